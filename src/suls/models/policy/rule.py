"""How a policy decides: it plans a subtree, and follows that plan as long as it applies."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import NamedTuple

from suls.arrays import Floats
from suls.clock import Clock
from suls.errors import InputError
from suls.methods.settings import Settings
from suls.milp.milp import Milp, Row
from suls.milp.solvers import Tolerances
from suls.milp.warm import WarmModel
from suls.models.compiling.compiled import Program
from suls.models.compiling.scaling import Key
from suls.models.compiling.written import Written, floors_for_any_state, own_stage
from suls.models.cost_to_go import CostToGo
from suls.models.dead_ends import EDGE, describe, solved_from
from suls.models.policy.worlds import Event
from suls.models.tree import Subtrees, Tree
from suls.threads import map_in_lanes

REMEMBERED_VALUES = 10_000_000  # Of all the plans that a rule keeps.


@dataclass(frozen=True, eq=False)
class Plan:
    """A solution of a subtree. `bound` is proven for it, with the cuts at its leaves."""

    tree: Tree
    point: Floats
    bound: float


class Decision(NamedTuple):
    """What the policy does in one stage: a node of a plan."""

    plan: Plan
    node: int

    @property
    def leaving(self) -> Floats:
        return self.plan.tree.leaving(self.node, self.plan.point)

    @property
    def like(self) -> int:
        """The known outcome whose future it plans for."""
        return int(self.plan.tree.outcome[self.node])

    @property
    def cost(self) -> float:
        """In the solver's money."""
        tree = self.plan.tree
        return tree.program(self.node).milp.cost_of(self.plan.point[tree.columns(self.node)])

    @property
    def variables(self) -> dict[str, float]:
        """By name, and in the user's units."""
        tree = self.plan.tree
        own = tree.values(self.node, self.plan.point)[len(tree.model.initial) :]
        return dict(zip(tree.program(self.node).names, own.tolist(), strict=True))


class Situation(NamedTuple):
    """An `event` that meets the policy in some `state`, after its `latest` decision."""

    event: Event
    state: Floats
    latest: Decision | None = None

    @property
    def as_planned(self) -> Decision | None:
        if self.latest is None or self.event.unseen:
            return None
        plan, parent = self.latest
        node = plan.tree.children.get((parent, self.event.like))
        return None if node is None else Decision(plan, node)

    @property
    def key(self) -> Hashable:
        """All that a new plan depends on."""
        event = self.event
        return event if event.unseen else (event.t, event.like), self.state.tobytes()


class DeadEnd(InputError):
    """The policy has no plan in these `situations`."""

    def __init__(self, message: str, situations: Sequence[Situation] = ()) -> None:
        super().__init__(message)
        self.situations = situations


class NoRule(InputError):
    def __str__(self) -> str:
        return (
            "the policy of extensive is a plan for each node of its own tree, and has no rule for "
            "other outcomes or states; use a decomposition, such as the default method"
        )


class Rule(ABC):
    """`futures` has ψ by the first stage that it covers, and the outcome before that."""

    def __init__(
        self, subtrees: Subtrees, futures: Mapping[Key, CostToGo], settings: Settings
    ) -> None:
        self.subtrees, self.model, self.futures = subtrees, subtrees.model, futures
        self.settings, self.work = settings, 0.0
        self.written = cache(partial(own_stage, self.model))

    @abstractmethod
    def plans(self, situations: Sequence[Situation], clock: Clock) -> list[Plan]:
        """For each, of the subtree that its event roots. It may raise `DeadEnd`."""

    def decide(self, situations: Sequence[Situation], clock: Clock) -> list[Decision]:
        planned = [situation.as_planned for situation in situations]
        new = {one.key: one for one, old in zip(situations, planned, strict=True) if not old}
        plans = dict(zip(new, self.plans(list(new.values()), clock), strict=True))

        def at_root(situation: Situation) -> Decision:
            plan = plans[situation.key]
            return Decision(plan, plan.tree.children[-1, situation.event.like])

        return [old or at_root(one) for one, old in zip(situations, planned, strict=True)]

    @cached_property
    def open_floors(self) -> dict[Key, float]:
        return floors_for_any_state(self.model)

    def is_reached(self, t: int, state: Floats) -> bool:
        """Whether training could have entered stage t with it."""
        lowest, highest = self.model.reach[t]
        return bool(((lowest - EDGE <= state) & (state <= highest + EDGE)).all())

    def root_of(self, event: Event) -> Written:
        return event.unseen or self.written(event.t, event.like)

    def open_tree(self, event: Event) -> Tree:
        """The rest of the event's macro-stage, right for any entering state."""

        def program_of(t: int, outcome: int) -> Program:
            return (self.root_of(event) if t == event.t else self.written(t, outcome)).program

        return Tree(self.model, self.subtrees.stages_from(event.t), [event.like], [1.0], program_of)

    def open_milp(self, tree: Tree, keeps_limits: bool = True) -> Milp:
        """Such a tree with its cuts. Unless it `keeps_limits`, they rule no state out."""
        entry = self.model.entry(0).entered_within(*self.model.declared)
        copies, lower = [], tree.milp.lower.copy()
        for last, places in tree.leaves_by_future.items():
            lower[tree.onward[places]] = self.open_floors[tree.stages.stop, last]
            future = self.futures[tree.stages.stop, last]
            future = future if keeps_limits else future.for_any_state()
            copies.append(tree.copies_at_leaves(future.as_milp(entry), last))
        return tree.milp.with_numbers(lower=lower).with_copies(copies)

    def new_solver(self) -> WarmModel:
        settings = self.settings
        tolerances = Tolerances(settings.mip_gap, is_threaded=settings.threads > 1)
        return WarmModel(settings.solver, tolerances)


class Task(NamedTuple):
    """If it `is_on_the_tree`, training could have met it."""

    tree: Tree
    state: Floats
    is_on_the_tree: bool


class CutRule(Rule):
    """It solves each subtree under fixed cuts. Proven `inequalities` only shorten that.

    Each solve starts cold. A warm model's choice among equally good plans would depend on what it
    was asked before, and a policy that changed with that would have no cost.
    """

    def __init__(
        self,
        subtrees: Subtrees,
        futures: Mapping[Key, CostToGo],
        inequalities: Mapping[Key, Sequence[Row]],
        settings: Settings,
    ) -> None:
        super().__init__(subtrees, futures, settings)
        self.inequalities = inequalities
        self._remembered: dict[Hashable, Plan] = {}
        self._remembered_values = 0
        self._solvers: dict[int, WarmModel] = {}  # One for each thread.

    @cached_property
    def _future_milps(self) -> dict[Key, Milp]:
        return {
            key: future.as_milp(self.model.entry(key[0])) for key, future in self.futures.items()
        }

    def plans(self, situations: Sequence[Situation], clock: Clock) -> list[Plan]:
        plans = {one.key: self._remembered.get(one.key) for one in situations}
        new = [one for one in situations if not plans[one.key]]
        # The user's function runs on this thread alone, and the others only read what it builds.
        tasks, _ = list(map(self._task, new)), self._future_milps
        if not all(task.is_on_the_tree for task in tasks):
            _ = self.open_floors
        solve, lanes = partial(self._solve, clock), range(len(tasks))
        stuck = []
        for one, task, (plan, work) in zip(
            new, tasks, map_in_lanes(solve, tasks, lanes, self.settings.threads), strict=True
        ):
            self.work += work
            if plan:
                plans[one.key] = self._remember(one.key, plan)
            else:
                stuck.append((one, task.tree))
        if stuck:
            raise DeadEnd(_in_words(*stuck[0]), [one for one, _ in stuck])
        return list(filter(None, (plans[one.key] for one in situations)))

    def _task(self, situation: Situation) -> Task:
        event, state = situation.event, situation.state
        if self.subtrees.is_first(event.t) and self.is_reached(event.t, state) and not event.unseen:
            return Task(self.subtrees.get(event.t, event.like), state, True)
        return Task(self.open_tree(event), state, False)

    def _solve(self, clock: Clock, task: Task) -> tuple[Plan | None, float]:
        tree, state, is_on_the_tree = task
        if (thread := threading.get_ident()) not in self._solvers:
            self._solvers[thread] = self.new_solver()
        solver = self._solvers[thread]
        solver.forget()
        solver.work = 0.0
        milp = self._own_milp(tree) if is_on_the_tree else self.open_milp(tree)
        found = solved_from(state, milp, solver, clock)
        if not (found or is_on_the_tree):
            # It cannot serve every future that it knows, but may yet serve the one that comes.
            found = solved_from(state, self.open_milp(tree, keeps_limits=False), solver, clock)
        if not found or found.point is None:
            return None, solver.work
        return Plan(tree, found.point[: tree.milp.size], found.bound), solver.work

    def _own_milp(self, tree: Tree) -> Milp:
        rows = self.inequalities.get((tree.stages[0], int(tree.outcome[0])))
        copies = [
            tree.copies_at_leaves(self._future_milps[tree.stages.stop, last], last)
            for last in tree.leaves_by_future
        ]
        return (tree.milp.with_rows(rows) if rows else tree.milp).with_copies(copies)

    def _remember(self, key: Hashable, plan: Plan) -> Plan:
        if self._remembered_values > REMEMBERED_VALUES:
            self._remembered, self._remembered_values = {}, 0
        self._remembered[key] = plan
        self._remembered_values += len(plan.tree.milp.values) + len(plan.point) + 100
        return plan


class WholeRule(Rule):
    """One solution of the whole tree."""

    def __init__(self, tree: Tree, point: Floats, settings: Settings) -> None:
        super().__init__(Subtrees(tree.model, [tree.stages]), {}, settings)
        self.plan = Plan(tree, point, float(tree.costs_of(point[None])[0]))

    def plans(self, situations: Sequence[Situation], clock: Clock) -> list[Plan]:
        for event, state, _ in situations:
            if event.t or event.unseen or (state != self.model.initial).any():
                raise NoRule
        return [self.plan] * len(situations)


def _in_words(situation: Situation, tree: Tree) -> str:
    event, state, _ = situation
    fault = describe(tree, state, (event.source, event.index)) or (
        f"from {event.source.place(event.t, event.index)}, no plan serves every later outcome"
    )
    return f"the policy meets a dead end: {fault}"
