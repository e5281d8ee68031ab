"""The engine for a user's model: each subproblem is a MILP, made of copies of their stages."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import repeat

import numpy as np

from suls import limits
from suls.arrays import ArrayBundle, Floats, Ints
from suls.clock import Clock
from suls.errors import InputError, LimitError, OutOfTime
from suls.methods.cut import BentCut, BinaryCode, Cut, CutPool
from suls.milp.milp import MilpSolution, Row
from suls.milp.outliers import relaxation
from suls.milp.solvers import Tolerances
from suls.milp.warm import ArraySolver, NoOptimum
from suls.models.compiling.compiled import CompiledModel
from suls.models.engine.envelope_dual import envelope_line
from suls.models.engine.future import Future, with_bits
from suls.models.engine.inequalities import ModelInequalities, in_units_of
from suls.models.engine.relu_dual import relu_cut
from suls.models.engine.subproblem import TreeProblem
from suls.models.policy import Arrival, ModelPolicy
from suls.models.tree import Tree
from suls.sddip.ascent import ascend
from suls.sddip.engine import Ascent, Rounds, Visit

# While it trains, a run lists its policy in at most as many solves as it has made, or in these.
CHEAP_LISTING = 1000
WEAK_PATHS = 10
JOINT_INTEGERS = 50
CHECKED_TRIALS = 8


class ModelEngine:
    """A node is a macro-stage after any of the outcomes that have the same future.

    It speaks the user's money to the loop, and the solver's to its subproblems. States are in the
    solver's units throughout.
    """

    def __init__(
        self,
        model: CompiledModel,
        groups: Sequence[range],
        code: BinaryCode,
        solver: str,
        gap: float,
        clock: Clock,
        own: ModelInequalities | None = None,
    ) -> None:
        self.model, self.groups, self.initial = model, groups, model.initial
        self._gap, self._clock, self._own, self._money = gap, clock, own, model.money
        self.state_units, self.code = model.state_units, code
        self._solver = ArraySolver(solver, Tolerances(gap, 1e-6))
        self._stages = {stages[0]: stages for stages in groups}
        starts = [*self._stages, len(model.stages)]
        self._nodes = [(t, last) for t in starts for last in model.chain.distinct_lasts(t)]
        self._futures = [
            Future(model.entry(t), code, model.floor(t, last), model.money)
            for t, last in self._nodes
        ]
        self.pools: Sequence[CutPool] = [future.pool for future in self._futures]
        self._numbers = {node: number for number, node in enumerate(self._nodes)}
        self._subproblems: dict[tuple[int, int], TreeProblem] = {}
        self._joint: dict[int, list[tuple[Ints, TreeProblem]]] = {}
        # Of the latest trial, by realization: the LP's value and slopes.
        self._relaxed: list[float] = []
        self._slopes: list[Floats] = []
        self._intercepts: dict[tuple[int, int, bytes], float] = {}

    def _node_after(self, t: int, last: int) -> int:
        return self._numbers[t, self.model.chain.first_alike[t][last]]

    def _subproblem(self, t: int, outcome: int) -> TreeProblem:
        if (t, outcome) not in self._subproblems:
            tree = Tree(self.model, self._stages[t], [outcome], [1.0])
            self._subproblems[t, outcome] = self._with_futures(tree)
        return self._subproblems[t, outcome]

    def _with_futures(self, tree: Tree) -> TreeProblem:
        end = tree.stages.stop
        lasts = set(tree.outcome[tree.leaves].tolist()) if end in self.model.stages else ()
        futures = {last: self._futures[self._node_after(end, last)] for last in lasts}
        return TreeProblem(tree, futures, self._solver)

    def _of_node(self, node: int) -> Iterator[TreeProblem]:
        return (self._realization(node, number) for number in range(len(self.probabilities(node))))

    def _realization(self, node: int, number: int) -> TreeProblem:
        t, last = self._nodes[node]
        return self._subproblem(t, int(self.model.chain.after(t, last).outcomes[number]))

    @property
    def effort(self) -> int:
        return self._solver.solves

    @property
    def inequalities(self) -> int:
        return sum(len(subproblem.pool) for subproblem in self._subproblems.values())

    def floor(self, node: int) -> float:
        return self.model.in_money(self.model.floor(*self._nodes[node]))

    def probabilities(self, node: int) -> Floats:
        return self.model.chain.after(*self._nodes[node]).chances

    def _expected(self, node: int, state: Floats) -> float:
        bounds = [subproblem.plan(state, self._clock).bound for subproblem in self._of_node(node)]
        return float((self.probabilities(node) * bounds).sum())

    def lower_bound(self) -> float:
        return self.model.in_money(self._expected(0, self.initial))

    def start_phase_two(self, on_bits: bool) -> None:
        """Bits and kinks enter a MILP with the first cut that needs them."""

    def add_cut(self, node: int, cut: Cut | BentCut) -> None:
        self._futures[node].add(cut)

    def step(self, node: int, outcomes: Sequence[int], state: Floats) -> Visit:
        subproblem = self._subproblem(self._nodes[node][0], outcomes[0])
        tree, point = subproblem.tree, subproblem.plan(state, self._clock).point
        leaving = tree.leaving(tree.path(outcomes)[-1], point)
        return self._node_after(tree.stages.stop, outcomes[-1]), leaving

    def value(self, node: int, realization: int, state: Floats) -> float:
        return self._money * self._realization(node, realization).plan(state, self._clock).bound

    def relax(self, node: int, state: Floats, rounds: Rounds) -> Floats:
        self._futures[node].note_trial(state)
        self._intercepts, self._relaxed, self._slopes = {}, [], []
        for realization, subproblem in enumerate(self._of_node(node)):
            bound, point, _, duals = self._solve_relaxation(subproblem, state)
            assert point is not None
            if self._own and (found := self._own.violated(subproblem.tree, point)):
                subproblem.pool += found
                bound, point, _, duals = self._solve_relaxation(subproblem, state)
            assert point is not None
            assert duals is not None
            self._relaxed.append(bound)
            self._slopes.append(slopes := duals[: len(state)])
            if not subproblem.pool and subproblem.is_solved_by(point):
                # Benders' cut then touches V already, and no MILP could lift it.
                key = node, realization, (self._money * slopes).tobytes()
                self._intercepts[key] = bound - float((slopes * state).sum())
        return self._money * np.array(self._slopes)

    def envelope_cut(self, node: int, state: Floats) -> Cut | None:
        if len(self._intercepts) == len(self._slopes):
            return None
        chances, line = self.probabilities(node), np.zeros(1 + len(state))
        values = [subproblem.plan(state, self._clock).bound for subproblem in self._of_node(node)]
        figures = chances[:, None] * np.column_stack((values, self._relaxed, self._slopes))
        for batch, subproblem in self._batches(node):
            chance = chances[batch].sum()
            value, relaxed, *start = figures[batch].sum(axis=0) / chance
            found = envelope_line(subproblem, state, value, relaxed, np.array(start), self._clock)
            line += self._money * chance * found
        return Cut(float(line[0]), line[1:], np.zeros(self.code.size))

    def _batches(self, node: int) -> list[tuple[Ints, TreeProblem]]:
        """Realizations that share one copy of the state, as many as a quick MILP can take.

        The envelope of a mean lies above the mean of the envelopes, and often far above.
        """
        if node not in self._joint:
            t, last = self._nodes[node]
            (outcomes, chances), alone = self.model.chain.after(t, last), list(self._of_node(node))
            integers = max(one.tree.milp.integer[len(self.initial) :].sum() for one in alone)
            count = math.ceil(len(alone) / max(JOINT_INTEGERS // max(integers, 1), 1))
            self._joint[node] = []
            for batch in np.array_split(np.arange(len(alone)), count):
                subproblem = alone[batch[0]]
                if len(batch) > 1:
                    shares = chances[batch] / chances[batch].sum()
                    tree = Tree(self.model, self._stages[t], outcomes[batch].tolist(), shares)
                    subproblem = self._with_futures(tree)
                self._joint[node].append((batch, subproblem))
        return self._joint[node]

    def _solve_relaxation(self, subproblem: TreeProblem, state: Floats) -> MilpSolution:
        lp = relaxation(subproblem.milp.with_rows(subproblem.pool)).entered_with(state)
        try:
            found = self._solver.solve(lp, self._clock.remaining())
        except NoOptimum:
            subproblem.plan(state, self._clock)  # It says so if the fault is the model's.
            if not self._own:
                raise
            raise InputError(
                f"{self._own.place} left an LP without a solution; each of its inequalities must "
                "hold for every feasible plan of the subtree, with any entering state"
            ) from None
        if not found.is_optimal:
            raise OutOfTime
        return found

    def benders_intercept(self, node: int, realization: int, slopes: Floats) -> float:
        intercept = self._intercepts.get((node, realization, slopes.tobytes()))
        if intercept is None:
            intercept = self._realization(node, realization).tilted(
                slopes / self._money, self._clock
            )
        return self._money * intercept

    def lagrangian_dual(
        self, node: int, realization: int, state: Floats, start: Floats, ascent: Ascent
    ) -> tuple[float, Floats]:
        subproblem = self._realization(node, realization)
        first, milp = subproblem.milp.size, with_bits(subproblem.milp, self.code, are_whole=False)

        def dual(multipliers: Floats) -> tuple[float, Floats]:
            rewards = np.append(np.zeros(first), multipliers / self._money)
            bound, point = subproblem.solve(milp.tilted(rewards), self._clock)
            return self._money * bound, point[first:]

        target = self.value(node, realization, state)
        return ascend(dual, self.code.bits_of(state), target, self._gap, start, ascent)

    def relu_cuts(self, node: int, state: Floats) -> list[BentCut]:
        if not self._shortfall(node, state):
            return []
        cuts = [
            relu_cut(subproblem, state, slopes, self._clock)
            for subproblem, slopes in zip(self._of_node(node), self._slopes, strict=True)
        ]
        money = self._money
        return [
            BentCut(state, money * h, money * left, money * right) for _, h, left, right in cuts
        ]

    def _shortfall(self, node: int, state: Floats) -> float:
        """By how much ψ is below the node's expected V, or 0 if that is within tolerances."""
        expected = self._expected(node, state)
        shortfall = expected - float(self._futures[node].at(state[None])[0])
        return shortfall if shortfall > 1e-8 * (1 + abs(expected)) else 0.0

    def policy(self, clock: Clock) -> ModelPolicy:
        return ModelPolicy(self.model, self.groups, partial(self._plan, clock))

    def _plan(self, clock: Clock, t: int, outcome: int, state: Floats) -> tuple[Tree, Floats]:
        subproblem = self._subproblem(t, outcome)
        return subproblem.tree, subproblem.plan(state, clock).point

    @property
    def _affordable(self) -> int:
        return min(max(CHEAP_LISTING, self.effort), limits.LISTED_PLANS)

    def policy_cost(self, clock: Clock) -> float | None:
        with suppress(LimitError, OutOfTime):
            return self.policy(clock).expected_cost(self._affordable)
        return None

    def weak_paths(self) -> list[list[Visit]]:
        """The gap is the sum of ψ's shortfalls at the states that the policy reaches, by chance."""
        chances: dict[Arrival, float] = {}
        came_from: dict[Arrival, Arrival] = {}
        try:
            for step in self.policy(self._clock).steps(self._affordable):
                chances[step.arrival] = chances.get(step.arrival, 0.0) + step.chance
                came_from |= dict.fromkeys(step.following, step.arrival)
        except (LimitError, OutOfTime):
            return []

        def path_to(arrival: Arrival) -> list[Visit]:
            before = path_to(came_from[arrival]) if arrival.t else []
            return [*before, (self._numbers[arrival[:2]], np.array(arrival.state))]

        shares = {
            arrival: chance * self._shortfall(self._numbers[arrival[:2]], np.array(arrival.state))
            for arrival, chance in chances.items()
            if arrival.t
        }
        weakest = sorted(filter(shares.get, shares), key=lambda arrival: -shares[arrival])
        return [path_to(arrival) for arrival in weakest[:WEAK_PATHS]]

    def has_false_cut(self, bound: float) -> bool:
        """Whether `bound`, or ψ at some trial states, passes what a plan costs with all cuts."""
        claims = [(0, self.initial, bound / self._money)]
        for node, future in enumerate(self._futures[1:-1], start=1):
            states = future.trials[:: max(len(future.trials) // CHECKED_TRIALS, 1)]
            claims += zip(repeat(node), states, future.at(states).tolist())
        for node, state, claim in claims:
            costs = [one.value_with_all_cuts(state) for one in self._of_node(node)]
            if claim > (cost := float((self.probabilities(node) * costs).sum())) + 1e-5 * (
                1 + abs(cost)
            ):
                return True
        return False

    def export(self) -> ArrayBundle:
        """In the user's units."""
        futures = enumerate(self._futures)
        arrays = {f"trials/{node}": future.trials * self.state_units for node, future in futures}
        for (t, outcome), subproblem in self._subproblems.items():
            if not (pool := subproblem.pool):
                continue
            # A line for each entry: its row, its column and its value. Each row's two bounds.
            place, units = f"inequalities/{t}/{outcome}", subproblem.tree.column_units
            entries = [
                (row, column, value / units[column])
                for row, (terms, *_) in enumerate(pool)
                for column, value in terms.items()
            ]
            arrays[f"{place}/entries"] = np.reshape(entries, (-1, 3))
            arrays[f"{place}/bounds"] = np.reshape([row[1:] for row in pool], (-1, 2))
        return arrays

    def restore(self, arrays: ArrayBundle) -> None:
        for node, future in enumerate(self._futures):
            future.trials = arrays[f"trials/{node}"] / self.state_units
            future.select()
        for t, outcome in self.model.programs:
            if len(bounds := arrays.get(f"inequalities/{t}/{outcome}/bounds", ())):
                subproblem = self._subproblem(t, outcome)
                rows: list[Row] = [({}, least, most) for least, most in bounds]
                for row, column, value in arrays[f"inequalities/{t}/{outcome}/entries"]:
                    rows[int(row)][0][int(column)] = value
                subproblem.pool += [in_units_of(subproblem.tree, row) for row in rows]
