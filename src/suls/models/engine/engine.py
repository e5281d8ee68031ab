"""The engine for a user's model: each subproblem is a MILP, made of copies of their stages."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from suls.arrays import ArrayBundle, Floats
from suls.clock import Clock
from suls.errors import InputError, LimitError, OutOfTime, SolverError
from suls.methods.cut import BentCut, BinaryCode, Cut, CutPool
from suls.methods.risk import CVaR, risk_of, worst_weights
from suls.methods.settings import Settings
from suls.milp.solvers import Tolerances
from suls.models.engine import saving
from suls.models.engine.bounding import make_bounded
from suls.models.engine.envelope_dual import Tangent, envelope_slopes
from suls.models.engine.feasibility import Feasibility
from suls.models.engine.future import Future
from suls.models.engine.inequalities import ModelInequalities
from suls.models.engine.relaxations import Relaxations, Unserved
from suls.models.engine.relu_dual import relu_cut
from suls.models.engine.subproblem import Subproblem, optimum
from suls.models.engine.subproblems import Joint, Subproblems
from suls.models.pieces import with_bits
from suls.models.policy.judge import Judge, TooDear
from suls.models.policy.listing import Arrival
from suls.models.policy.rule import CutRule, DeadEnd
from suls.models.tree import Subtrees, Tree
from suls.sddip.ascent import ascend
from suls.sddip.engine import Ascent, Rounds, StateExcluded, Value, Visit
from suls.sddip.evaluation import Evaluation
from suls.sddip.trial import Relaxed, Trial, weighted
from suls.threads import map_in_lanes

# Listing the policy may take this share of the training so far while cheap cuts still gain, and
# this many times that training once they are exact. It may always take a little work.
EARLY_LISTING, LATE_LISTING, LITTLE_WORK = 0.25, 10, 5000
SAMPLING = 0.05  # The share of the training since the last check that an estimate gets.
WEAK_PATHS = 3


class ModelEngine:
    """A node is a macro-stage after any of the outcomes that have the same future.

    It speaks the user's money to the loop, and the solver's to its subproblems. States are in the
    solver's units throughout. Only subproblems that `have_pools` can take inequalities.
    """

    def __init__(
        self,
        subtrees: Subtrees,
        code: BinaryCode,
        settings: Settings,
        clock: Clock,
        own: ModelInequalities | None = None,
        proves: bool = False,
        have_pools: bool = False,
    ) -> None:
        self.model = model = subtrees.model
        self.subtrees, self.groups, self.code = subtrees, subtrees.groups, code
        self.initial, self.state_units = model.initial, model.state_units
        self.has_integers = any(program.integer.any() for program in model.programs.values())
        self.is_profit = model.model.sense == "max"
        self._settings, self._threads = settings, settings.threads
        self._clock, self._money, self._is_in_phase_two = clock, model.money, False
        self._relaxations = Relaxations(own, proves, clock, settings.threads)
        self._plain_lps = Relaxations(None, False, clock, settings.threads)
        self._feasibility = Feasibility(model, code.size)
        # Each node as its first stage, and an outcome of the stage before.
        end = len(model.stages)
        self._nodes = [(0, 0), *subtrees.futures, (end, model.chain.distinct_lasts(end)[0])]
        self._numbers = {node: number for number, node in enumerate(self._nodes)}
        self._floors = [model.floor(*node) for node in self._nodes]
        self.futures: Sequence[Future] = [
            Future(model.entry(t), code, model.floor(t, last), model.money)
            for t, last in self._nodes
        ]
        self.pools: Sequence[CutPool] = [future.pool for future in self.futures]
        self._subproblems = Subproblems(
            subtrees,
            self.future_after,
            settings.solver,
            Tolerances(settings.mip_gap, is_threaded=settings.threads > 1),
            are_apart=have_pools,
        )
        self.judge = Judge(model, self, settings)
        self._rule: tuple[tuple[int, int], CutRule] | None = None
        self._training_at_check = 0.0
        if self._floors[0] == -math.inf:
            self._make_bounded()

    def _make_bounded(self) -> None:
        for node in reversed(range(len(self._nodes) - 1)):
            for subproblem in self.subproblems(node) if self._floors[node] == -math.inf else ():
                make_bounded(subproblem, self, self._clock)
        self._floors[0] = self.lp_cut(0, 0, self.initial).at(self.initial, self.code) / self._money

    def lp_cut(self, t: int, last: int, state: Floats) -> Cut:
        node = self._node_after(t, last)
        with self._excluding(node, state):
            lps = self._plain_lps.of_node(self.subproblems(node), state, finds_exact=False)
        weights = self._money * worst_weights(self.risk(node), self.probabilities(node), lps.values)
        slopes = weighted(lps.slopes, weights)
        intercept = weighted(lps.values, weights) - (slopes * state).sum()
        return Cut(float(intercept), slopes, np.zeros(self.code.size))

    def lp_plans(self, t: int, last: int, state: Floats) -> list[tuple[Tree, Floats]]:
        node = self._node_after(t, last)
        with self._excluding(node, state):
            return [(one.tree, self._plain_lps.plan(one, state)) for one in self.subproblems(node)]

    def no_plan(self) -> InputError:
        return self._feasibility.no_plan()

    def future_after(self, t: int, last: int) -> Future:
        return self.futures[self._node_after(t, last)]

    def _node_after(self, t: int, last: int) -> int:
        return self._numbers[t, self.model.chain.first_alike[t][last]]

    def subproblems(self, node: int) -> list[Subproblem]:
        """One for each realization."""
        return self._subproblems.after(*self._nodes[node], self._clock)

    @property
    def _training(self) -> float:
        own = self._relaxations.own
        return self._subproblems.work + (own.work if own else 0.0)

    @property
    def effort(self) -> float:
        return self._training + self.judge.work

    @property
    def feasibility_cuts(self) -> int:
        return sum(len(future.feasibility) for future in self.futures)

    @property
    def inequalities(self) -> int:
        return sum(len(one.pool) for one in self._subproblems.built.values())

    @property
    def unproven_inequalities(self) -> int:
        return sum(one.unproven for one in self._subproblems.built.values())

    def floor(self, node: int) -> float:
        return self.model.in_money(self._floors[node])

    def probabilities(self, node: int) -> Floats:
        return self.model.chain.after(*self._nodes[node]).chances

    def risk(self, node: int) -> CVaR | None:
        return self.model.model.risks[self._nodes[node][0]]

    def for_each(
        self, node: int, realizations: Sequence[int], function: Callable[[int], Value]
    ) -> list[Value]:
        subproblems = self.subproblems(node)
        lanes = [subproblems[realization].ready_lane() for realization in realizations]
        return map_in_lanes(function, realizations, lanes, self._threads)

    @contextmanager
    def _excluding(self, node: int, state: Floats) -> Iterator[None]:
        """If a subproblem has no solution from the `state`, cut that off."""
        try:
            yield
        except Unserved as fault:
            if self._feasibility.exclude(self.futures[node], fault.subproblems, state, self._clock):
                raise StateExcluded from None
            if not (own := self._relaxations.own):
                raise SolverError("a solver found no solution of an LP that has one") from None
            raise InputError(
                f"{own.place} left an LP without a solution; each of its inequalities must hold "
                "for every feasible plan of the subtree, with any entering state"
            ) from None

    def _values(self, node: int, state: Floats) -> Floats:
        each = self.subproblems(node)
        plans = self.for_each(node, range(len(each)), lambda r: each[r].plan(state, self._clock))
        with self._excluding(node, state):
            if not all(plans):
                raise Unserved([one for one, plan in zip(each, plans, strict=True) if not plan])
        return np.array([plan.bound for plan in plans if plan])

    def values(self, node: int, state: Floats) -> Floats:
        return self._money * self._values(node, state)

    def _expected(self, node: int, state: Floats) -> float:
        return float(risk_of(self.risk(node), self.probabilities(node), self._values(node, state)))

    def lower_bound(self) -> float:
        return self.model.in_money(self._expected(0, self.initial))

    def start_phase_two(self, on_bits: bool) -> None:
        """Bits and kinks enter a MILP with the first cut that needs them."""
        self._is_in_phase_two = True

    def add_cut(self, node: int, cut: Cut | BentCut) -> None:
        self.futures[node].add(cut)

    def step(self, node: int, outcomes: Sequence[int], state: Floats) -> Visit:
        subproblem = self._subproblems.get(self._nodes[node][0], outcomes[0], self._clock)
        with self._excluding(node, state):
            if not (plan := subproblem.plan(state, self._clock)):
                raise Unserved([subproblem])
        return self._next_visit(subproblem.tree, plan.point, outcomes)

    def relaxed_step(self, node: int, outcomes: Sequence[int], state: Floats) -> Visit:
        subproblem = self._subproblems.get(self._nodes[node][0], outcomes[0], self._clock)
        if node or not self._relaxations.own:
            with self._excluding(node, state):
                point = self._relaxations.plan(subproblem, state)
        # The user's function is never asked about the first node, whose LP would be far weaker.
        elif (adjusted := subproblem.adjusted_plan(state, self._clock)) is None:
            return self.step(node, outcomes, state)
        else:
            point = adjusted
        return self._next_visit(subproblem.tree, point, outcomes)

    def _next_visit(self, tree: Tree, point: Floats, outcomes: Sequence[int]) -> Visit:
        leaving = tree.leaving(tree.path(outcomes)[-1], point)
        return self._node_after(tree.stages.stop, outcomes[-1]), leaving

    def relax(self, node: int, state: Floats, rounds: Rounds, is_lifted: bool) -> Relaxed:
        with self._excluding(node, state):
            found = self._relaxations.of_node(self.subproblems(node), state, is_lifted)
        self.futures[node].note_trial(state)
        return found._replace(slopes=self._money * found.slopes, values=self._money * found.values)

    def benders_intercept(self, node: int, realization: int, slopes: Floats) -> float:
        subproblem = self.subproblems(node)[realization]
        return self._money * subproblem.tilted(slopes / self._money, self._clock)

    def envelope_cuts(self, trial: Trial) -> list[Cut]:
        money, lps, values = self._money, trial.relaxed, self._values(trial.node, trial.state)

        def cut(joint: Joint) -> Cut:
            chosen, shares, subproblem = joint.realizations, joint.shares, joint.subproblem
            value = float(weighted(values[chosen], shares))
            height = float(weighted(lps.values[chosen], shares)) / money
            of_lp = Tangent(height, weighted(lps.slopes[chosen], shares) / money)
            slopes = envelope_slopes(subproblem, trial.state, value, of_lp, self._clock)
            intercept = subproblem.tilted(slopes, self._clock)
            return Cut(money * intercept, money * slopes, np.zeros(self.code.size))

        joints = self._subproblems.joints_after(*self._nodes[trial.node], self._clock)
        lanes = [joint.subproblem.ready_lane().scratch for joint in joints]
        cuts = map_in_lanes(cut, joints, lanes, self._threads)
        return [one for one, joint in zip(cuts, joints, strict=True) for _ in joint.realizations]

    def lagrangian_dual(
        self, node: int, realization: int, state: Floats, start: Floats, ascent: Ascent
    ) -> tuple[float, Floats]:
        subproblem = self.subproblems(node)[realization]
        milp = with_bits(subproblem.milp, self.code, are_whole=False)
        first_bit = milp.size - self.code.size

        def dual(multipliers: Floats) -> tuple[float, Floats]:
            rewards = np.append(np.zeros(first_bit), multipliers / self._money)
            bound, point = optimum(subproblem.lane.main, milp.tilted(rewards), self._clock)
            return self._money * bound, point[first_bit:]

        plan = subproblem.plan(state, self._clock)
        assert plan, "an earlier family has found the state feasible"
        target, bits = self._money * plan.bound, self.code.bits_of(state)
        return ascend(dual, bits, target, self._settings.mip_gap, start, ascent)

    def relu_cuts(self, trial: Trial) -> list[BentCut]:
        height = float(self.futures[trial.node].held.at(trial.state[None])[0])
        if not _shortfall(height, self._expected(trial.node, trial.state)):
            return []
        money, subproblems = self._money, self.subproblems(trial.node)

        def cut(r: int) -> BentCut:
            found = relu_cut(subproblems[r], trial.state, trial.slopes[r] / money, self._clock)
            return BentCut(
                trial.state, money * found.height, money * found.left, money * found.right
            )

        return self.for_each(trial.node, trial.realizations, cut)

    def rule(self) -> CutRule:
        stamp = sum(future.version for future in self.futures), self.inequalities
        if not self._rule or self._rule[0] != stamp:
            futures = {
                at: self.futures[self._numbers[at]].for_a_policy() for at in self.subtrees.futures
            }
            built = self._subproblems.built.items()
            rows = {key: list(one.siblings.rows) for key, one in built if one.siblings.rows}
            self._rule = stamp, CutRule(self.subtrees, futures, rows, self._settings)
        return self._rule[1]

    def cut_off(self, dead_end: DeadEnd, clock: Clock) -> None:
        """From each node that can meet the outcomes which failed."""
        failed: dict[tuple[int, bytes], list[int]] = defaultdict(list)
        for event, state, _ in dead_end.situations:
            failed[event.t, state.tobytes()].append(event.like)
        for (t, packed), outcomes in failed.items():
            state = np.frombuffer(packed)
            for last in self.model.chain.distinct_lasts(t):
                future, each = (
                    self.futures[self._numbers[t, last]],
                    self._subproblems.after(t, last, clock),
                )
                unserved = [one for one in each if one.tree.outcome[0] in outcomes]
                if unserved and future.held.at(state[None])[0] < math.inf:
                    self._feasibility.exclude(future, unserved, state, clock)

    def check_policy(self, iteration: int, lower_bound: float, clock: Clock) -> Evaluation:
        share = LATE_LISTING if self._is_in_phase_two else EARLY_LISTING
        since, self._training_at_check = self._training - self._training_at_check, self._training
        for_listing = max(share * self._training, LITTLE_WORK)
        return self.judge.check(iteration, lower_bound, for_listing, SAMPLING * since, clock)

    def weak_paths(self) -> list[list[Visit]]:
        """The gap is the sum of ψ's shortfalls at the states that the policy reaches, by chance."""
        try:
            listing = self.judge.listing(
                self._clock, max(LATE_LISTING * self._training, LITTLE_WORK)
            )
        except (LimitError, TooDear, DeadEnd, OutOfTime):
            return []
        futures, shares = self.rule().futures, dict[tuple[int, Arrival], float]()
        for t in (stages[0] for stages in self.groups[1:]):
            for at, chance in listing.chances[t].items():
                height = float(futures[t, at.last].at(np.array([at.state]))[0])
                shares[t, at] = chance * _shortfall(height, listing.bound_at(t, at))

        def path_to(t: int, at: Arrival) -> list[Visit]:
            way = enumerate(listing.way_to(t, at))
            firsts = [(t, at) for t, at in way if self.subtrees.is_first(t)]
            return [(self._numbers[t, at.last], np.array(at.state)) for t, at in firsts]

        weakest = sorted(filter(shares.get, shares), key=lambda place: -shares[place])
        return [path_to(*place) for place in weakest[:WEAK_PATHS]]

    def export(self) -> ArrayBundle:
        return saving.export(self.futures, self._subproblems) | self.judge.export()

    def restore(self, arrays: ArrayBundle) -> None:
        saving.restore(arrays, self.futures, self._subproblems, self.code)
        self.judge.restore(arrays, self.subtrees, self.code)


def _shortfall(height: float, expected: float) -> float:
    """By how much ψ's `height` is below the `expected` V, or 0 if that is within tolerances."""
    return expected - height if expected - height > 1e-8 * (1 + abs(expected)) else 0.0
