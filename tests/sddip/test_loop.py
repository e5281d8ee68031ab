"""The loop knows no model: here it drives an engine that shares no code with ours."""

from functools import cache
from itertools import product

import numpy as np
import pytest

from suls.clock import Clock
from suls.methods.catalogue import find_method
from suls.methods.cut import BinaryCode, Cut, CutPool
from suls.methods.settings import Settings
from suls.sddip.loop import Sddip
from suls.sddip.trial import Relaxed

STAGES, STATES = 4, list(product([-1, 0, 1, 2], [0, 1]))
CHAIN = np.array([[0.9, 0.1], [0.3, 0.7]])
# By stage, outcome, entering state and leaving state.
COSTS = np.random.default_rng(1).integers(-30, 10, (STAGES, 2, len(STATES), len(STATES)))


@cache
def optimum(stage=0, last=0, state=0):
    if stage == STAGES:
        return 0.0
    return sum(
        chance
        * min(COSTS[stage, k, state, s] + optimum(stage + 1, k, s) for s in range(len(STATES)))
        for k, chance in enumerate(CHAIN[last])
    )


class Tables:
    """Node 2t - 1 + k is stage t after outcome k. Each subproblem is solved by looking."""

    groups = tuple(range(stage, stage + 1) for stage in range(STAGES))
    initial, code = np.array(STATES[0], float), BinaryCode([-1, 0], [2, 1])
    points = np.array([[1, a, b, (a + 1) % 2, (a + 1) // 2, b] for a, b in STATES])
    effort, inequalities, feasibility_cuts, has_integers, is_profit = 0, 0, 0, True, False

    def __init__(self):
        self.pools = [CutPool(Cut(1.0, np.ones(2), np.ones(3))) for _ in range(2 * STAGES)]

    def floor(self, node):
        return -30.0 * (STAGES - (node + 1) // 2)

    def probabilities(self, node):
        return CHAIN[(node + 1) % 2 if node else 0]

    def totals(self, node, outcome):
        stage = (node + 1) // 2
        after = min(2 * stage + 1 + outcome, len(self.pools) - 1)
        psi = (self.pools[after].linear @ self.points.T).max(axis=0, initial=self.floor(after))
        return after, COSTS[stage, outcome] + psi

    def step(self, node, outcomes, state):
        after, totals = self.totals(node, outcomes[0])
        return after, np.array(STATES[totals[STATES.index(tuple(state))].argmin()], float)

    def value(self, node, realization, state):
        return self.totals(node, realization)[1][STATES.index(tuple(state))].min()

    def values(self, node, state):
        return np.array([self.value(node, k, state) for k in (0, 1)])

    def risk(self, node):
        return None

    def lower_bound(self):
        return self.probabilities(0) @ self.values(0, self.initial)

    def relax(self, node, state, rounds, is_lifted):
        slopes = np.array([[1.0, -2.0], [-3.0, 0.5]])  # Any slopes give valid cuts.
        return Relaxed(slopes, np.zeros(2), *np.zeros((2, 2), bool))

    def benders_intercept(self, node, realization, slopes):
        return (self.totals(node, realization)[1].min(axis=1) - self.points[:, 1:3] @ slopes).min()

    def lagrangian_dual(self, node, realization, state, start, ascent):
        values = self.totals(node, realization)[1].min(axis=1)
        return (values - self.points[:, 3:] @ start).min(), start

    def for_each(self, node, realizations, function):
        return list(map(function, realizations))

    def add_cut(self, node, cut):
        self.pools[node].add(cut)

    def start_phase_two(self, on_bits):
        assert on_bits

    def weak_paths(self):
        return []


class EveryScenario:
    def scenarios(self, completed):
        return [list(outcomes) for outcomes in product((0, 1), repeat=STAGES - 1)]


@pytest.mark.parametrize("method", ["SDDiP", "extSDDiP-I/II-0"])
def test_two_states_a_markov_chain_and_negative_costs(method):
    settings = Settings(stall_iterations=8, level_stall_iterations=2)
    run = Sddip(Tables(), EveryScenario(), find_method(method), settings, Clock())
    assert run.run() == "stalled"
    assert run.history[0].lower_bound < run.lower_bound == pytest.approx(optimum())
    assert optimum() < -60
