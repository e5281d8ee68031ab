"""The engine for a user's model: each subproblem is a MILP, made of copies of their stages."""

import threading
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from suls import limits
from suls.arrays import ArrayBundle, Floats
from suls.clock import Clock
from suls.errors import LimitError, OutOfTime
from suls.methods.cut import BentCut, BinaryCode, Cut, CutPool
from suls.methods.settings import Settings
from suls.milp.solvers import Tolerances
from suls.milp.warm import WarmModel
from suls.models.compiling.compiled import CompiledModel
from suls.models.engine import saving
from suls.models.engine.envelope_dual import Tangent, envelope_slopes
from suls.models.engine.future import Future
from suls.models.engine.inequalities import ModelInequalities
from suls.models.engine.pieces import with_bits
from suls.models.engine.relaxations import Relaxations
from suls.models.engine.relu_dual import relu_cut
from suls.models.engine.subproblem import Subproblem, optimum
from suls.models.engine.subproblems import Joint, Subproblems
from suls.models.policy import Arrival, ModelPolicy, Step
from suls.models.tree import Tree
from suls.sddip.ascent import ascend
from suls.sddip.engine import Ascent, Rounds, Value, Visit
from suls.sddip.trial import Relaxed, Trial, weighted
from suls.threads import map_in_lanes

# While it trains, a run lists as many plans of its policy as it has done work, or else so many.
CHEAP_LISTING = 2000
WORK_PER_PLAN = 20  # It lists this many times fewer while cheap cuts still gain.
WEAK_PATHS = 10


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
        settings: Settings,
        clock: Clock,
        own: ModelInequalities | None = None,
        proves: bool = False,
        has_inequalities: bool = False,
    ) -> None:
        self.model, self.groups, self.code = model, groups, code
        self.initial, self.state_units = model.initial, model.state_units
        self.has_integers = any(program.integer.any() for program in model.programs.values())
        self._gap, self._threads = settings.mip_gap, settings.threads
        self._clock, self._money, self._is_in_phase_two = clock, model.money, False
        self._relaxations = Relaxations(own, proves, clock, settings.threads)
        # Each node as its first stage, and an outcome of the stage before.
        starts = [*(stages[0] for stages in groups), len(model.stages)]
        self._nodes = [(t, last) for t in starts for last in model.chain.distinct_lasts(t)]
        self._numbers = {node: number for number, node in enumerate(self._nodes)}
        self.futures = [
            Future(model.entry(t), code, model.floor(t, last), model.money)
            for t, last in self._nodes
        ]
        self.pools: Sequence[CutPool] = [future.pool for future in self.futures]
        self._subproblems = Subproblems(
            model,
            groups,
            lambda t, last: self.futures[self._node_after(t, last)],
            settings.solver,
            Tolerances(settings.mip_gap, is_threaded=settings.threads > 1),
            are_apart=has_inequalities,
        )
        self._deciders: dict[int, WarmModel] = {}  # The policy's solver in each thread.
        self._building = threading.Lock()

    def _node_after(self, t: int, last: int) -> int:
        return self._numbers[t, self.model.chain.first_alike[t][last]]

    def subproblems(self, node: int) -> list[Subproblem]:
        """One for each realization."""
        return self._subproblems.after(*self._nodes[node], self._clock)

    @property
    def effort(self) -> float:
        own = self._relaxations.own
        return self._subproblems.work + (own.work if own else 0.0)

    @property
    def inequalities(self) -> int:
        return sum(len(one.pool) for one in self._subproblems.built.values())

    @property
    def unproven_inequalities(self) -> int:
        return sum(one.unproven for one in self._subproblems.built.values())

    def floor(self, node: int) -> float:
        return self.model.in_money(self.model.floor(*self._nodes[node]))

    def probabilities(self, node: int) -> Floats:
        return self.model.chain.after(*self._nodes[node]).chances

    def for_each(
        self, node: int, realizations: Sequence[int], function: Callable[[int], Value]
    ) -> list[Value]:
        subproblems = self.subproblems(node)
        lanes = [subproblems[realization].ready_lane() for realization in realizations]
        return map_in_lanes(function, realizations, lanes, self._threads)

    def _values(self, node: int, state: Floats) -> Floats:
        each = self.subproblems(node)
        return np.array(
            self.for_each(node, range(len(each)), lambda r: each[r].plan(state, self._clock).bound)
        )

    def _expected(self, node: int, state: Floats) -> float:
        return float(weighted(self._values(node, state), self.probabilities(node)))

    def lower_bound(self) -> float:
        return self.model.in_money(self._expected(0, self.initial))

    def start_phase_two(self, on_bits: bool) -> None:
        """Bits and kinks enter a MILP with the first cut that needs them."""
        self._is_in_phase_two = True

    def add_cut(self, node: int, cut: Cut | BentCut) -> None:
        self.futures[node].add(cut)

    def step(self, node: int, outcomes: Sequence[int], state: Floats) -> Visit:
        subproblem = self._subproblems.get(self._nodes[node][0], outcomes[0], self._clock)
        return self._next_visit(
            subproblem.tree, subproblem.plan(state, self._clock).point, outcomes
        )

    def relaxed_step(self, node: int, outcomes: Sequence[int], state: Floats) -> Visit:
        subproblem = self._subproblems.get(self._nodes[node][0], outcomes[0], self._clock)
        # The user's function is never asked about the first node, whose LP would be far weaker.
        if node == 0 and self._relaxations.own:
            point = subproblem.adjusted_plan(state, self._clock)
        else:
            point = self._relaxations.plan(subproblem, state)
        return self._next_visit(subproblem.tree, point, outcomes)

    def _next_visit(self, tree: Tree, point: Floats, outcomes: Sequence[int]) -> Visit:
        leaving = tree.leaving(tree.path(outcomes)[-1], point)
        return self._node_after(tree.stages.stop, outcomes[-1]), leaving

    def value(self, node: int, realization: int, state: Floats) -> float:
        return self._money * self.subproblems(node)[realization].plan(state, self._clock).bound

    def relax(self, node: int, state: Floats, rounds: Rounds, is_lifted: bool) -> Relaxed:
        self.futures[node].note_trial(state)
        found = self._relaxations.of_node(self.subproblems(node), state, is_lifted)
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

        target = self.value(node, realization, state)
        return ascend(dual, self.code.bits_of(state), target, self._gap, start, ascent)

    def relu_cuts(self, trial: Trial) -> list[BentCut]:
        if not self._shortfall(trial.node, trial.state):
            return []
        money, subproblems = self._money, self.subproblems(trial.node)

        def cut(r: int) -> BentCut:
            found = relu_cut(subproblems[r], trial.state, trial.slopes[r] / money, self._clock)
            return BentCut(
                trial.state, money * found.height, money * found.left, money * found.right
            )

        return self.for_each(trial.node, trial.realizations, cut)

    def _shortfall(self, node: int, state: Floats) -> float:
        """By how much ψ is below the node's expected V, or 0 if that is within tolerances."""
        expected = self._expected(node, state)
        shortfall = expected - float(self.futures[node].at(state[None])[0])
        return shortfall if shortfall > 1e-8 * (1 + abs(expected)) else 0.0

    def policy(self, clock: Clock) -> ModelPolicy:
        return ModelPolicy(self.model, self.groups, partial(self._decide, clock), self._threads)

    def _decide(self, clock: Clock, t: int, outcome: int, state: Floats) -> tuple[Tree, Floats]:
        with self._building:
            subproblem = self._subproblems.get(t, outcome, clock)
            subproblem.ready_lane()
            if (thread := threading.get_ident()) not in self._deciders:
                self._deciders[thread] = self._subproblems.new_solver()
        return subproblem.tree, subproblem.decide(state, self._deciders[thread], clock)

    def _listing(self, clock: Clock, is_urgent: bool) -> Iterator[Step]:
        """The policy's steps, as far as the run's work so far can pay for them."""
        affordable = max(self.effort, CHEAP_LISTING) / (1 if is_urgent else WORK_PER_PLAN)
        return self.policy(clock).steps(min(int(affordable), limits.LISTED_PLANS), looks_ahead=True)

    def policy_cost(self, clock: Clock) -> float | None:
        with suppress(LimitError, OutOfTime):
            steps = self._listing(clock, self._is_in_phase_two)
            return self.model.in_money(sum(step.cost for step in steps))
        return None

    def weak_paths(self) -> list[list[Visit]]:
        """The gap is the sum of ψ's shortfalls at the states that the policy reaches, by chance."""
        chances: dict[Arrival, float] = defaultdict(float)
        came_from: dict[Arrival, Arrival] = {}

        def visit(arrival: Arrival) -> Visit:
            return self._numbers[arrival.t, arrival.last], np.array(arrival.state)

        def path_to(arrival: Arrival) -> list[Visit]:
            way = [arrival]
            while way[-1].t:
                way.append(came_from[way[-1]])
            return list(map(visit, reversed(way)))

        try:
            for step in self._listing(self._clock, is_urgent=True):
                chances[step.arrival] += step.chance
                came_from |= dict.fromkeys(step.following, step.arrival)
            shares = {
                at: chance * self._shortfall(*visit(at)) for at, chance in chances.items() if at.t
            }
        except (LimitError, OutOfTime):
            return []
        weakest = sorted(filter(shares.get, shares), key=lambda arrival: -shares[arrival])
        return list(map(path_to, weakest[:WEAK_PATHS]))

    def export(self) -> ArrayBundle:
        return saving.export(self.model, self.futures, self._subproblems)

    def restore(self, arrays: ArrayBundle) -> None:
        saving.restore(arrays, self.model, self.futures, self._subproblems)
