"""A model that stays alive in a solver, from one solve to the next."""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from suls.arrays import Floats
from suls.clock import Clock
from suls.errors import SolverError
from suls.milp.branching import Search
from suls.milp.budget import PATIENT, Patience, SearchBudget
from suls.milp.milp import Milp, Solution
from suls.milp.mirror import Mirror
from suls.milp.outliers import ENDLESS, FAR, ROUNDING, Outliers
from suls.milp.pseudocosts import Pseudocosts
from suls.milp.solvers import NAMES, Listener, NoOptimum, Tolerances, as_our_error, backend_of
from suls.milp.variants import VariedLp

# Past these, HiGHS's own search pays for the time that it takes to set itself up.
MOST_INTEGERS, MOST_COLUMNS = 200, 2000
# In units of work, as measured with HiGHS: an LP's simplex step for each of its coefficients, a
# call of the solver's own search, and a simplex step of that, with all that goes on around it.
STEP_WORK, SEARCH_WORK, SEARCH_STEP_WORK = 1 / 4000, 8, 0.8
HOLD_WORK, LOAD_WORK = 1, 4  # Of sending a solver what has changed, and of sending it all.
STEEP = 2.0**16  # At such a slope, what a solver's tolerance lets pass can show in a bound.


class Task(NamedTuple):
    """The terms of one attempt at a MILP."""

    clock: Clock
    tolerances: Tolerances
    listener: Listener | None = None
    known: float = math.inf


class WarmModel:
    """It solves any MILP, and the faster the more that one resembles the one before.

    Which of several optima it finds depends on its solves so far, and on nothing else. `work`
    counts what they took, in units of about one tiny LP, alike on any machine.

    Unless it `is_repeated`, the solver keeps its usual options.
    """

    def __init__(
        self,
        solver: str,
        tolerances: Tolerances,
        is_repeated: bool = True,
        patience: Patience = PATIENT,
    ) -> None:
        self._patience = patience
        self._solver, self._tolerances, self._is_repeated = solver, tolerances, is_repeated
        self._budget, self._pseudocosts = SearchBudget(self._patience), Pseudocosts()
        self.work = 0.0

    @cached_property
    def _mirror(self) -> Mirror:
        """Made on first use, as many a warm model is never needed."""
        return self._new_mirror(self._tolerances)

    def _new_mirror(self, tolerances: Tolerances) -> Mirror:
        return Mirror(backend_of(self._solver)(tolerances, self._is_repeated))

    def forget(self) -> None:
        """Let the next solve depend on none before it."""
        self._mirror.held = None
        self._budget, self._pseudocosts = SearchBudget(self._patience), Pseudocosts()

    def drop_rows(self, is_dropped: np.ndarray) -> None:
        """Of the MILP that it solved last, ahead of one that lacks them."""
        if self._mirror.held:
            self._mirror.drop_rows(is_dropped)

    def solve(
        self,
        milp: Milp,
        seconds: float = math.inf,
        listener: Listener | None = None,
        known: float = math.inf,
    ) -> Solution:
        """Its integers are exactly whole. A failure, or no optimum, gets a second opinion.

        If the caller has a solution of a `known` cost, and none is better, it may return no point.
        """
        if not milp.size:  # No solver takes a model without a column.
            found = self.solve(milp.with_columns([0.0], 0.0, 0.0), seconds)
            return found._replace(point=np.empty(0)) if found.is_optimal else found
        clock = Clock(seconds)
        try:
            return self._attempt(milp, Task(clock, self._tolerances, listener, known))
        except SolverError:
            if listener or not self._is_repeated:  # The caller must withdraw what it has heard.
                raise
        usual, careful = self._mirror, self._tolerances.safer()
        usual.held, self._mirror = None, self._new_mirror(careful)
        try:
            return self._attempt(milp, Task(clock, careful))
        finally:
            self._mirror = usual

    def solve_variants(
        self,
        varied: VariedLp,
        chosen: Sequence[int],
        state: Floats,
        with_points: bool,
        clock: Clock,
    ) -> list[Solution | None]:
        """Each of the `chosen` LPs with its first columns at `state`, or None if it has no optimum.

        A run spends most of its time here, so the solver is sent the differences directly.
        """

        def lp_of(variant: int) -> Milp:
            return varied.exactly(variant).entered_with(state)

        solutions: list[Solution | None] = []
        if not varied.needs_care and varied.lp.size and clock.remaining():
            solutions += self._solve_directly(varied, chosen, state, with_points, clock)
        for variant in chosen[len(solutions) :]:
            try:
                solutions.append(self.solve(lp_of(variant), clock.remaining()))
            except NoOptimum:
                solutions.append(None)
        for place, found in enumerate(solutions):
            slopes = found and found.reduced_costs
            if found and slopes is not None and abs(slopes[: len(state)]).max(initial=0.0) > STEEP:
                solutions[place] = self._checked_cold(found, lp_of(chosen[place]), clock)
        return solutions

    def _checked_cold(self, warm: Solution, lp: Milp, clock: Clock) -> Solution:
        """Just past a kink, an old basis can still pass for feasible, and give far too little."""
        self._mirror.held = None
        with suppress(NoOptimum):
            if (cold := self.solve(lp, clock.remaining())).is_optimal and cold.bound > warm.bound:
                return cold
        return warm

    def _solve_directly(
        self,
        varied: VariedLp,
        chosen: Sequence[int],
        state: Floats,
        with_points: bool,
        clock: Clock,
    ) -> list[Solution]:
        """It stops at the first that needs more care."""
        lp, variants, backend = varied.lp.entered_with(state), varied.variants, self._mirror.backend
        solutions = []
        try:
            self._hold(lp)
            for variant in chosen:
                variants.send(variant, backend)
                value = self._run_lp(lp, clock.remaining())
                if value is None or abs(value) > FAR:
                    break
                point = backend.point() if with_points else None
                slopes = backend.reduced_costs(len(state))
                solutions.append(Solution(value + variants.constants[variant], point, True, slopes))
            variants.send(0, backend)  # That is what the mirror takes it to hold.
        except Exception:  # The careful way meets the same fault, and names it.
            self._mirror.held = None
        return solutions

    def _hold(self, milp: Milp) -> None:
        self.work += HOLD_WORK if self._mirror.held else LOAD_WORK
        self._mirror.hold(milp)

    def _attempt(self, milp: Milp, task: Task) -> Solution:
        """Far limits cost a solver its precision, so it gets them only if it would pass them."""
        outliers = Outliers(milp, ENDLESS)
        if outliers.rest is not milp and milp.without_limits_from(ENDLESS) is not milp:
            with suppress(NoOptimum):
                # Only its point can tell that, so a known solution must not spare it one.
                found = self._solve_rest(milp, outliers, task._replace(known=math.inf))
                if found.point is None or abs(found.point).max() < ENDLESS:
                    return found
            outliers = Outliers(milp)
        return self._solve_rest(milp, outliers, task)

    def _solve_rest(self, milp: Milp, outliers: Outliers, task: Task) -> Solution:
        if not task.clock.remaining():
            return Solution()
        backend = self._mirror.backend
        try:
            self._hold(outliers.rest)
            if not milp.integer.any():
                found = self._solve_lp(milp, task.clock.remaining())
                if found.is_optimal:
                    reduced_costs = backend.reduced_costs(milp.size)
                    found = found._replace(reduced_costs=reduced_costs, duals=backend.duals())
            elif not (found := self._search_on_lps(milp, outliers, task)).is_optimal:
                found = self._search_on_milps(milp, outliers, task)
        except Exception as error:
            self._mirror.held = None
            raise as_our_error(self._solver, error) from None
        lacks_point = found.is_optimal and found.point is None and task.known == math.inf
        if not found.bound < math.inf or lacks_point:
            raise SolverError(f"{NAMES[self._solver]} gave no usable bound")
        if found.point is None:
            return found
        point = found.point.clip(milp.lower, milp.upper) + 0.0
        bound = _less_rounding(found.bound, float(abs(milp.cost * point).sum()))
        return found._replace(bound=bound, point=point)

    def _solve_lp(self, milp: Milp, seconds: float) -> Solution:
        if (value := self._run_lp(milp, seconds)) is None:
            return Solution()
        return Solution(value + milp.constant, self._mirror.backend.point(), True)

    def _run_lp(self, lp: Milp, seconds: float) -> float | None:
        backend = self._mirror.backend
        self.work += 1
        steps = backend.steps
        value = backend.solve_lp(seconds)
        self.work += (backend.steps - steps) * len(lp.values) * STEP_WORK
        return value

    def _run_search(self, milp: Milp, seconds: float, listener: Listener | None) -> Solution:
        backend = self._mirror.backend
        steps = backend.steps
        found = backend.search(np.flatnonzero(milp.integer), milp.constant, seconds, listener)
        work = SEARCH_WORK + (backend.steps - steps) * SEARCH_STEP_WORK
        self._budget.note_theirs(work)
        self.work += work
        return found

    def _search_on_lps(self, milp: Milp, outliers: Outliers, task: Task) -> Solution:
        """It gives up on all but a tiny MILP."""
        integers, backend = np.flatnonzero(milp.integer), self._mirror.backend
        is_tiny = len(integers) <= MOST_INTEGERS and milp.size <= MOST_COLUMNS
        is_slow_to_start = self._solver == "highs" and self._is_repeated
        if not (is_tiny and is_slow_to_start) or task.tolerances.is_careful:
            return Solution()
        if not (nodes := self._budget.nodes()):
            return Solution()

        def send(lower: Floats, upper: Floats) -> None:
            if outliers.rest is milp:
                backend.set_bounds(integers, lower[integers], upper[integers])
            else:
                self._mirror.hold(outliers.rest_within(lower, upper))

        def solve_node(lower: Floats, upper: Floats) -> Solution | None:
            send(lower, upper)
            try:
                return self._solve_lp(milp, task.clock.remaining())
            except NoOptimum:
                return None
            except SolverError:
                return Solution()

        search = Search(milp, outliers, task.tolerances, self._pseudocosts, task.known)
        search.run(solve_node, nodes)
        send(milp.lower, milp.upper)
        self._budget.note_ours(has_finished=not search.waiting)
        found = search.solution()
        # Whether it has no solution at all is left to the solver's own search.
        return (
            found
            if found.bound < math.inf and (search.best is not None or task.known < math.inf)
            else Solution()
        )

    def _search_on_milps(self, milp: Milp, outliers: Outliers, task: Task) -> Solution:
        """Mostly it ends with its first node, the whole MILP."""
        clock, listener = task.clock, task.listener

        def report(bound: float, point: Floats | None) -> None:
            assert listener
            if point is None:
                listener(bound, None)
            elif outliers.spoiler(point, milp.lower, milp.upper) is None:
                listener(bound, np.where(milp.integer, point.round(), point))

        def solve_node(lower: Floats, upper: Floats, is_lp: bool = False) -> Solution | None:
            if not (is_root := lower is milp.lower):
                self._mirror.hold(outliers.rest_within(lower, upper))
            try:
                if is_lp:  # Even a plan that came at the last moment is worth its repair.
                    return self._solve_lp(milp, math.inf)
                if not clock.remaining():
                    return Solution()
                return self._run_search(
                    milp, clock.remaining(), report if is_root and listener else None
                )
            except NoOptimum:
                if is_root:
                    raise
                return None

        search = Search(milp, outliers, task.tolerances, Pseudocosts())
        search.run(solve_node, math.inf, repair=partial(solve_node, is_lp=True))
        if search.best is None and not search.waiting:
            raise NoOptimum(f"{NAMES[self._solver]} found it infeasible with whole integers")
        return search.solution()


def _less_rounding(bound: float, terms: float) -> float:
    """Far out, a bound is a difference of large `terms`, and is known only to their rounding."""
    return bound - ROUNDING * terms if terms > FAR else bound
