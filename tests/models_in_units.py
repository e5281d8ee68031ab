"""Small random models in random units, and their optima by trying every whole stock."""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from suls import Model, State

# No best plan takes a stock further from 0 than this.
FARTHEST = 28
STOCKS = np.arange(-FARTHEST, FARTHEST + 1)


class Data(NamedTuple):
    """Of one item in one outcome. `buy` is None where nothing can be bought."""

    demand: int
    least_lot: int
    most_lot: int
    market: int
    setup: float
    make: float
    hold: float
    owe: float
    lose: float
    sell: float
    buy: float | None


def model_in_units(seed, has_units=True):
    """Returns a model and its optimum.

    Items share a machine that sets up one of them in a stage. Given the set-ups, each item is a
    flow with whole data, so some best plan has whole stocks. A stock is bounded only generously.
    Where any amount can be bought, it can even reach that bound.
    """
    rng = np.random.default_rng(seed)
    items, stages = range(rng.integers(1, 3)), rng.integers(2, 5)
    may_buy, may_owe, is_integer = rng.random((3, len(items))) < [[0.5], [0.3], [0.25]]
    initial = rng.integers(0, 4, len(items))

    def data(i):
        demand, least_lot, more, market = rng.integers([0, 0, 1, 0], [5, 3, 5, 3]).tolist()
        costs = 10 ** rng.uniform(
            [0, -1, -1.5, -0.5, 0.5, -1, 0.5], [1.5, 0.5, 0.3, 1, 2, 0.5, 1.5]
        )
        return Data(
            demand,
            least_lot,
            least_lot + more,
            market,
            *costs[:6],
            costs[6] if may_buy[i] else None,
        )

    sizes = [1, *rng.integers(1, 4, stages - 1)]
    outcomes = [[[data(i) for i in items] for _ in range(size)] for size in sizes]
    chances = [rng.dirichlet(np.ones(size)) for size in sizes]

    @cache
    def unit(*name):
        return 10 ** rng.uniform(-9, 12) if has_units else 1.0

    stock_units = [1.0 if is_integer[i] else unit("stock", i) for i in items]
    rooms = [round(10 ** rng.uniform(2, 9)) if has_units else FARTHEST for _ in items]

    def stage(block, t, outcome, before, after):
        when = t if seed % 2 else None

        def amount(name, i, most=None):
            factor = unit(name, i, when)
            variable = pyo.Var(bounds=(0, None if most is None else most * factor))
            block.add_component(f"{name}{i}", variable)
            return variable / factor

        def require(name, least, body, most):
            factor = unit(name, when)
            sides = [None if side is None else side * factor for side in (least, most)]
            block.add_component(name, pyo.Constraint(expr=(sides[0], factor * body, sides[1])))

        block.setup, cost = pyo.Var(items, within=pyo.Binary), 0
        for i, d in enumerate(outcome):
            made, lost, sold = (
                amount("make", i),
                amount("lose", i, d.demand),
                amount("sell", i, d.market),
            )
            bought = amount("buy", i, None if d.buy else 0)
            held, owed = amount("hold", i), amount("owe", i, None if may_owe[i] else 0)
            entering, leaving = before[i] / stock_units[i], after[i] / stock_units[i]
            require(
                f"flow{i}", d.demand, entering + made + bought + lost - sold - leaving, d.demand
            )
            require(f"parts{i}", 0, leaving - held + owed, 0)
            require(f"most{i}", None, made - d.most_lot * block.setup[i], 0)
            require(f"least{i}", 0, made - d.least_lot * block.setup[i], None)
            cost += d.setup * block.setup[i] + d.make * made + d.hold * held + d.owe * owed
            cost += d.lose * lost - d.sell * sold + (d.buy or 0) * bought
        require("machine", None, sum(block.setup.values()), 1)
        return unit("money") * cost

    states = {
        i: State(initial[i] * size, -room * size * may_owe[i], room * size, is_integer[i])
        for i, (size, room) in enumerate(zip(stock_units, rooms, strict=True))
    }
    for t, listed in enumerate(outcomes):  # Every unit is drawn now, in one order.
        stage(pyo.Block(concrete=True), t, listed[0], *[dict.fromkeys(items, 0)] * 2)
    model = Model(stage, states, outcomes, chances)
    return model, unit("money") * _optimum(outcomes, chances, may_owe, initial)


def _optimum(outcomes, chances, may_owe, initial):
    later = np.zeros([len(STOCKS)] * len(initial))
    for listed, shares in zip(outcomes[::-1], chances[::-1], strict=True):
        values = []
        for outcome in listed:
            choices = []
            for chosen in (None, *range(len(initial))):
                value = later
                for i, d in enumerate(outcome):
                    moves = _costs_of_moves(d, i == chosen, may_owe[i])
                    by_last = np.moveaxis(value, i, -1)[..., None, :]
                    value = np.moveaxis((by_last + moves).min(axis=-1), -1, i)
                choices.append(value)
            values.append(np.min(choices, axis=0))
        later = np.average(values, axis=0, weights=shares)
    return float(later[tuple(initial + FARTHEST)])


def _costs_of_moves(d, is_set_up, may_owe):
    """From each stock, a line each, to each stock."""
    changes = STOCKS - STOCKS[:, None]
    least = np.full(changes.shape, np.inf)
    lots = range(d.least_lot, d.most_lot + 1) if is_set_up else [0]
    for made, lost, sold in product(lots, range(d.demand + 1), range(d.market + 1)):
        bought = changes + d.demand + sold - made - lost
        cost = d.setup * is_set_up + d.make * made + d.lose * lost - d.sell * sold
        is_allowed = bought >= 0 if d.buy else bought == 0
        least = np.minimum(least, np.where(is_allowed, cost + (d.buy or 0) * bought, np.inf))
    owing = -d.owe * STOCKS if may_owe else np.inf
    return least + np.where(STOCKS >= 0, d.hold * STOCKS, owing)
