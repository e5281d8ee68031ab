"""Models from the examples of SDDP.jl, msppy and mpi-sppy, in our own words, with their optima."""

from itertools import product

import numpy as np
import pyomo.environ as pyo

from suls import Model, State

FREE = {"within": pyo.NonNegativeReals}


def overtime(chance=0.5, most=100):
    """SDDP.jl's air_conditioning, after Birge and Louveaux."""

    def stage(block, t, demand, before, after):
        block.make = pyo.Var(within=pyo.Integers, bounds=(0, 200))
        block.extra = pyo.Var(within=pyo.NonNegativeIntegers)
        block.balance = pyo.Constraint(
            expr=after["stock"] == before["stock"] + block.make + block.extra - demand
        )
        return 100 * block.make + 300 * block.extra + 50 * after["stock"]

    chances = [[1], *[[chance, 1 - chance]] * 2]
    return Model(stage, {"stock": State(0, 0, most, True)}, [[100], *[[100, 300]] * 2], chances)


def knapsack(points):
    """SDDP.jl's sldp_example_two, after Ahmed, Cabral and da Costa."""

    def stage(block, t, room, before, after):
        if t == 0:
            return -1.5 * after[0] - 4 * after[1]
        block.y = pyo.Var(range(4), within=pyo.Binary)
        block.fits = pyo.ConstraintList()
        for i, weights in enumerate([(2, 3, 4, 5), (6, 1, 3, 2)]):
            block.fits.add(
                sum(w * block.y[k] for k, w in enumerate(weights)) <= room[i] - before[i]
            )
        return -sum(worth * block.y[k] for k, worth in enumerate((16, 19, 23, 28)))

    rooms = list(product(np.linspace(5, 15, points), repeat=2))
    return Model(stage, dict.fromkeys(range(2), State(0, 0, 5, True)), [[None], rooms])


def generators(stages=5):
    """SDDP.jl's generation_expansion."""
    demands = [
        [2.5] * 8,
        [2, 1.5, 0.5, 1.5, 0, 4.5, 4, 8.5],
        [0, 4.5, 2, 1, 9.5, 9.5, 6.5, 3.5],
        [12.5, 5.5, 2, 7, 2, 3, 7.5, 6],
        [3, 3.5, 2.5, 1.5, 4, 2, 8.5, 6.5],
    ]

    def stage(block, t, demand, before, after):
        block.output, block.short = pyo.Var(**FREE), pyo.Var(**FREE)
        block.rules = pyo.ConstraintList()
        for i in range(5):
            block.rules.add(after[i] >= before[i])
        for i in range(4):
            block.rules.add(after[i] <= after[i + 1])
        block.rules.add(block.output <= sum(after.values()))
        block.rules.add(block.output + block.short >= demand)
        built = sum(after.values()) - sum(before.values())
        return 0.99**t * (10_000 * built + 4 * block.output) + 500_000 * block.short

    return Model(stage, dict.fromkeys(range(5), State(0, 0, 1, True)), demands[:stages])


def farmer():
    """Birge and Louveaux, section 1.1, as a loss."""
    crops = [
        (2.5, 200, 238, 170, None, 0),
        (3, 240, 210, 150, None, 0),
        (20, 0, 1000, 36, 6000, 10),
    ]

    def stage(block, t, weather, before, after):
        if t == 0:
            block.land = pyo.Constraint(expr=sum(after.values()) <= 500)
            return 150 * after[0] + 230 * after[1] + 260 * after[2]
        block.buy, block.beyond = pyo.Var(range(3), **FREE), pyo.Var(range(3), **FREE)
        block.sell = pyo.Var(range(3), bounds=lambda _, i: (0, crops[i][4]))
        block.feed, loss = pyo.ConstraintList(), 0
        for i, (harvest, feed, buying, selling, _, beyond) in enumerate(crops):
            traded = block.buy[i] - block.sell[i] - block.beyond[i]
            block.feed.add(weather * harvest * before[i] + traded >= feed)
            loss += buying * block.buy[i] - selling * block.sell[i] - beyond * block.beyond[i]
        return loss

    return Model(stage, dict.fromkeys(range(3), State(0, 0, 500)), [[None], [0.8, 1, 1.2]])


def trading():
    """msppy's newsvendor."""

    def stage(block, t, outcome, before, after):
        price, demand = outcome
        block.buy, block.sell = pyo.Var(**FREE), pyo.Var(bounds=(demand / 2, demand))
        block.balance = pyo.Constraint(expr=after["s"] == before["s"] + block.buy - block.sell)
        return price * block.buy - 7 * block.sell

    outcomes = [product([5], [10, 15]), product([5, 8], [12, 20]), product([5, 8], [8, 20])]
    chances = [[0.5, 0.5], [0.3, 0.3, 0.2, 0.2], [[0.15, 0.15, 0.35, 0.35]] * 4]
    return Model(stage, {"s": State(5, 0, 100)}, outcomes, chances)


def steering(stages=8):
    """SDDP.jl's sldp_example_one, after Ahmed, Cabral and da Costa."""
    sizes = [0.3089653673606697, 0.2718277412744214, 0.09611178608243474]
    sizes += [0.24645863921577763, 0.5204224537256875]

    def stage(block, t, noise, before, after):
        block.up, block.distance = pyo.Var(within=pyo.Binary), pyo.Var()
        block.move = pyo.Constraint(expr=after["x"] == before["x"] + 2 * block.up - 1 + noise)
        block.sides = pyo.Constraint([-1, 1], rule=lambda b, sign: b.distance >= sign * after["x"])
        return 0.9**t * block.distance

    return Model(stage, {"x": State(2, -20, 20)}, [[*sizes, *(-s for s in sizes)]] * stages)


def sampled_tree(has_setups):
    """mpi-sppy's aircond. Each demand is its parent's plus a draw seeded by the node's number."""
    demands, chances, number = [[200.0]], [[1]], 0
    for children in (4, 3, 2):
        parents = np.repeat(demands[-1], children)
        draws = [np.random.RandomState(number + 1 + k).normal(0, 40) for k in range(len(parents))]
        chances.append(np.kron(np.eye(len(demands[-1])), np.ones(children) / children))
        demands.append(list(parents + draws))
        number += len(parents)

    def stage(block, t, demand, before, after):
        block.make, block.extra = pyo.Var(bounds=(0, 200)), pyo.Var(bounds=(0, 5000))
        block.held, block.owed = pyo.Var(bounds=(0, 5000)), pyo.Var(bounds=(0, 5000))
        made = block.make + block.extra
        block.balance = pyo.Constraint(expr=after["s"] == before["s"] + made - demand)
        block.parts = pyo.Constraint(expr=after["s"] == block.held - block.owed)
        cost = block.make + 3 * block.extra + (0.5 if t < 3 else -0.8) * block.held + 5 * block.owed
        if not has_setups:
            return cost
        block.setup = pyo.Var(within=pyo.Binary)
        block.needs_setup = pyo.Constraint(expr=made <= 5000 * block.setup)
        return cost + 300 * block.setup

    return Model(stage, {"s": State(200, -5000, 5000)}, demands, chances)


def order_first(**bounds):
    """SDDP.jl's inventory tutorial, after Hillier and Lieberman. An order precedes its demand."""

    def stage(b, t, demand, before, after):
        b.sell = pyo.Var(bounds=(0, None if t else 0))
        b.stock = pyo.Constraint(expr=after["stock"] == before["stock"] + before["order"] - b.sell)
        b.owed = pyo.Constraint(expr=after["owed"] == before["owed"] + demand - b.sell)
        if t == 10:
            after["order"].setub(0)
            return 35 * (after["owed"] - after["stock"])
        return 35 * after["order"] + (after["stock"] + 15 * after["owed"] if t else 0)

    initial = {"stock": 10, "owed": 0, "order": 0}
    states = {name: State(value, lower=0, **bounds) for name, value in initial.items()}
    return Model(stage, states, [[0]] + [[800 * k / 19 for k in range(20)]] * 10)


def no_shortage(last_demand=17):
    """A rare last demand passes the capacity, so only feasibility asks for a stock."""

    def stage(b, t, demand, before, after):
        b.make, b.setup = pyo.Var(**FREE), pyo.Var(within=pyo.Binary)
        b.flow = pyo.Constraint(expr=after["stock"] == before["stock"] + b.make - demand)
        b.capacity = pyo.Constraint(expr=b.make <= 10 * b.setup)
        return 5 * b.setup + b.make + 2 * after["stock"]

    demands = [[4], [3, 8], [5, 9], [2, last_demand]]
    return Model(stage, {"stock": State(0, 0, 40, True)}, demands, [None] * 3 + [[0.99, 0.01]])


def valley(risk=None):
    """SDDP.jl's hydro_valley: two dams in a chain, with Markov prices and independent rain."""
    prices = [[1], [2, 1], [3, 4, 0]]
    chain = [None, [[0.6, 0.4]], [[0.6, 0.4, 0], [0.3, 0.7, 0]]]
    rain = [[(0, 0)]] + [[(0, 0), (20, 0), (50, 20)]] * 2
    outcomes = [list(product(range(len(prices[t])), rain[t])) for t in range(3)]
    chances = [[1]] + [
        [[chain[t][i][j] / 3 for j, _ in outcomes[t]] for i, _ in outcomes[t - 1]] for t in (1, 2)
    ]

    def stage(b, t, outcome, before, after):
        level, falling = outcome
        b.mix, b.spill = pyo.Var(range(2), range(3), bounds=(0, 1)), pyo.Var(range(2), **FREE)
        b.caught = pyo.Var(range(2), bounds=lambda _, dam: (0, falling[dam]))
        out = [b.spill[d] + sum((50 + 10 * k) * b.mix[d, k] for k in range(3)) for d in range(2)]
        b.upper = pyo.Constraint(expr=after[0] == before[0] + b.caught[0] - out[0])
        b.lower = pyo.Constraint(expr=after[1] == before[1] + b.caught[1] - out[1] + out[0])
        b.one_mix = pyo.Constraint(range(2), rule=lambda _, dam: sum(b.mix[dam, :]) <= 1)
        power = sum((55, 65, 70)[k] * b.mix[dam, k] for dam, k in b.mix)
        return prices[t][level] * power - 1000 * sum(b.spill.values())

    states = dict.fromkeys(range(2), State(200, 0, 200))
    return Model(stage, states, outcomes, chances, sense="max", risk=risk)


# Those whose states are all integer, or that have no integer at all.
CLOSED = {
    "overtime": (overtime, 62_500),
    "overtime with unequal chances": (lambda: overtime(0.4, 1000), 68_200),
    "knapsack 2": (lambda: knapsack(2), -57),
    "knapsack 3": (lambda: knapsack(3), -59.333333),
    "knapsack 6": (lambda: knapsack(6), -61.222222),
    "three generators": (lambda: generators(3), 918_723.5369),
    "generators": (generators, 2_079_457.1108),
    "farmer": (farmer, -108_390),
    "trading": (trading, -97.9),
    "sampled tree": (lambda: sampled_tree(False), 969.3521),
}
MIXED = {
    "sampled tree with set-ups": (lambda: sampled_tree(True), 1_930.3789),
    "steering, two stages": (lambda: steering(2), 1.324747),
    "steering, three stages": (lambda: steering(3), 1.787982),
    "steering": (steering, 3.258630),
}
