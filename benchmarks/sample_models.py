"""Models to time, other than the shared machine of `examples/`."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from suls import Model, State

POSITIVE = pyo.NonNegativeReals


def _require(block: Any, *rows: Any) -> None:
    if not hasattr(block, "rows"):
        block.rows = pyo.ConstraintList()
    for row in rows:
        block.rows.add(row)


def hydro(committed: int = 0) -> Model:
    """A generated system with the shape of the Brazilian one in msppy's examples.

    It has four reservoirs, 95 thermal plants, and 82 inflows for each of 12 months. The
    `committed` largest plants are on or off, and then there are 20 inflows.
    """
    rng = np.random.default_rng(0)
    regions, hubs, plants, tiers = range(4), range(5), range(95), range(4)
    loads = np.array([45_000, 11_000, 10_000, 6_000])
    dams, turbines = (loads * [4.4, 1.8, 5, 2.1]).tolist(), (loads * [1, 1.2, 1, 1.3]).tolist()
    home = rng.choice(4, 95, p=[0.45, 0.18, 0.35, 0.02]).tolist()
    sizes = (rng.lognormal(5, 0.9, 95) * np.take([1.3, 0.9, 0.7, 0.7], home)).round().tolist()
    prices = rng.uniform(20, 1000, 95).round(2).tolist()
    lines = (rng.uniform(1000, 7000, (5, 5)).round() * (1 - np.eye(5))).tolist()
    switched = sorted(plants, key=lambda k: -sizes[k])[:committed]
    shortage = [(1100, 0.05), (2500, 0.05), (5100, 0.1), (5800, 0.8)]  # Its price and its share.

    def inflows(month: int) -> list[list[float]]:
        years = 20 if committed else 82
        season = 1 + 0.55 * np.cos((month - np.array([1, 8, 1.5, 2])) * np.pi / 6)
        weather = rng.lognormal(0, 0.2, (years, 1)) * rng.lognormal(0, 0.25, (years, 4))
        return list((0.68 * loads * season * weather).round().tolist())

    def stage(b: Any, t: int, inflow: list[float], before: Any, after: Any) -> Any:
        b.spill = pyo.Var(regions, within=POSITIVE)
        b.hydro = pyo.Var(regions, bounds=lambda _, i: (0, turbines[i]))
        b.thermal = pyo.Var(plants, bounds=lambda _, k: (0, sizes[k]))
        b.short = pyo.Var(regions, tiers, bounds=lambda _, i, j: (0, loads[i] * shortage[j][1]))
        b.sent = pyo.Var(hubs, hubs, bounds=lambda _, i, j: (0, lines[i][j]))
        b.start = pyo.Var(switched, bounds=(0, 1))
        net = [sum(b.sent[j, i] - b.sent[i, j] for j in hubs if j != i) for i in hubs]
        _require(b, net[4] == 0)
        for i in regions:
            made = b.hydro[i] + sum(b.thermal[k] for k in plants if home[k] == i)
            _require(b, made + sum(b.short[i, :]) + net[i] == loads[i])
            _require(b, after[i] + b.spill[i] + b.hydro[i] == before[i] + inflow[i])
        cost = 0.001 * (sum(b.spill.values()) + sum(b.sent.values()))
        cost += sum(prices[k] * b.thermal[k] for k in plants)
        cost += sum(shortage[j][0] * b.short[i, j] for i, j in b.short)
        for k in switched:
            is_on = after["on", k]
            _require(b, b.thermal[k] <= sizes[k] * is_on, b.thermal[k] >= sizes[k] / 2 * is_on)
            _require(b, b.start[k] >= is_on - before["on", k])
            cost += sizes[k] * prices[k] * (b.start[k] / 2 + is_on / 10)
        return 0.99**t * cost

    states: dict[Any, State] = {i: State(0.3 * dams[i], 0, dams[i]) for i in regions}
    states |= {("on", k): State(0, 0, 1, integer=True) for k in switched}
    return Model(stage, states, [inflows(0)[:1], *map(inflows, range(1, 12))])


def lead_time(periods: int = 12) -> Model:
    """An order has a fixed cost and takes two periods. Demand has three regimes.

    A recursion over all states gives the optimum 440.74.
    """
    chain = [[0.7, 0.25, 0.05], [0.2, 0.6, 0.2], [0.05, 0.25, 0.7]]
    noises = range(-4, 5, 2)
    outcomes = [(regime, mean + e) for regime, mean in enumerate((5, 10, 15)) for e in noises]
    matrix = [[chain[last][regime] / 5 for regime, _ in outcomes] for last, _ in outcomes]

    def stage(b: Any, t: int, outcome: tuple[int, int], before: Any, after: Any) -> Any:
        _, demand = outcome
        b.orders, b.lost = pyo.Var(within=pyo.Binary), pyo.Var(bounds=(0, demand))
        b.scrap = pyo.Var(within=POSITIVE)
        _require(
            b,
            after["stock"] == before["stock"] + before["due"] - demand + b.lost - b.scrap,
            after["due"] == before["ordered"],
            after["ordered"] <= 40 * b.orders,
        )
        return 60 * b.orders + after["stock"] + 9 * b.lost + 100 * b.scrap

    states = {"stock": State(25, 0, 80, integer=True)}
    states |= dict.fromkeys(("due", "ordered"), State(0, 0, 40, integer=True))
    chances = [[1], matrix[5], *[matrix] * (periods - 1)]
    return Model(stage, states, [[(1, 0)], *[outcomes] * periods], chances)


def ambulances(stages: int = 10) -> Model:
    """SDDP.jl's vehicle_location: three vehicles at six bases on a line.

    One serves each call and ends at base 0, and the others may move. A recursion over all states
    gives the optimum 1,708.3189.
    """
    bases, vehicles = range(0, 101, 20), range(3)

    def stage(b: Any, t: int, call: int, before: Any, after: Any) -> Any:
        b.send = pyo.Var(bases, vehicles, within=pyo.Binary)
        b.move = pyo.Var(bases, bases, vehicles, within=pyo.Binary)
        _require(b, sum(b.send[:, :]) == 1)
        cost = 0
        for base, v in before:
            gone = sum(b.move[base, :, v]) + b.send[base, v]
            come = sum(b.move[:, base, v]) + (sum(b.send[:, v]) if base == 0 else 0)
            _require(b, gone <= before[base, v], b.move[base, base, v] == 0)
            _require(b, after[base, v] == before[base, v] - gone + come)
            cost += 2 * (call + abs(call - base)) * b.send[base, v]
            cost += sum(abs(base - to) * b.move[base, to, v] for to in bases)
        return cost

    states = {(base, v): State(int(base == 0), 0, 1) for base in bases for v in vehicles}
    return Model(stage, states, [range(0, 101, 10)] * stages)
