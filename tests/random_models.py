"""Small random models, and their optima by trying every decision."""

import math
from functools import cache
from itertools import pairwise, product

import numpy as np
import pyomo.environ as pyo

from suls import Model, State


def random_model(seed):
    """Returns a model and its optimum.

    Its chain has zeros, its states may be negative, and each kind of cost has a scale of its own.
    A stage moves each state by a random shift plus a decision, pays for a switch to move it by
    more than one, and pays by the unit for what then falls outside the bounds.
    """
    rng = np.random.default_rng(seed)
    count, stages = rng.integers(1, 3), rng.integers(2, 5)
    lower = rng.integers(-3, 2, count)
    upper = lower + rng.integers(1, 5, count)
    initial = rng.integers(lower, upper + 1)
    scales = 10.0 ** rng.uniform(-3, 6, 1 if seed % 2 else 5) * np.ones(5)

    def outcome():
        costs = scales[:, None] * rng.uniform(-1, 1, (5, count))
        costs[3] = abs(costs[3])
        return rng.integers(-3, 4, count), costs

    sizes = [1, *rng.integers(1, 4, stages)]
    outcomes = [[outcome() for _ in range(size)] for size in sizes[1:]]
    chances = []
    for rows, columns in pairwise(sizes):
        weights = rng.random((rows, columns)) ** 3 * (rng.random((rows, columns)) > 0.3)
        weights[range(rows), rng.integers(columns, size=rows)] += 0.2
        chances.append(weights / weights.sum(axis=1, keepdims=True))

    def stage(block, t, outcome, before, after):
        shift, (moving, switching, keeping, spilling, arriving) = outcome
        each = range(count)
        block.move = pyo.Var(each, within=pyo.Integers, bounds=(0, 3))
        block.switch = pyo.Var(each, within=pyo.Binary)
        block.spill = pyo.Var(each, [-1, 1], within=pyo.NonNegativeReals)
        block.rules, cost = pyo.ConstraintList(), scales[0]
        for i in each:
            spilt = block.spill[i, 1] - block.spill[i, -1]
            block.rules.add(after[i] == before[i] + shift[i] + block.move[i] - spilt)
            block.rules.add(block.move[i] <= 1 + 2 * block.switch[i])
            cost += moving[i] * block.move[i] + switching[i] * block.switch[i]
            cost += keeping[i] * after[i] + arriving[i] * before[i]
            cost += spilling[i] * (block.spill[i, 1] + block.spill[i, -1])
        block.one_switch = pyo.Constraint(expr=sum(block.switch.values()) <= 1)
        return cost

    def cost_of(outcome, before, after):
        shift, (moving, switching, keeping, spilling, arriving) = outcome
        moves = np.array(list(product(range(4), repeat=count)))
        least = math.inf
        for switch in np.vstack((np.zeros(count), np.eye(count))):
            allowed = moves[(moves <= 1 + 2 * switch).all(axis=1)]
            costs = allowed @ moving + abs(shift + before + allowed - after) @ spilling
            least = min(least, costs.min() + switch @ switching)
        return scales[0] + least + keeping @ after + arriving @ before

    points = list(product(*map(range, lower, upper + 1)))

    @cache
    def from_stage(t, last, state):
        if t == stages:
            return 0.0
        return sum(
            chance
            * min(cost_of(outcomes[t][k], state, x) + from_stage(t + 1, k, x) for x in points)
            for k, chance in enumerate(chances[t][last])
            if chance
        )

    bounds = zip(initial, lower, upper, strict=True)
    states = {i: State(*numbers, integer=True) for i, numbers in enumerate(bounds)}
    return Model(stage, states, outcomes, chances), from_stage(0, 0, tuple(initial))
