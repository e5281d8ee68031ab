"""SDDiP and extSDDiP: Algorithms 2 and 3 of the paper, for any model that an engine holds."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple, TypeVar

from suls.arrays import Floats
from suls.clock import Clock
from suls.errors import OutOfTime
from suls.hooks import Hook
from suls.methods.catalogue import LP_CUTS, Method
from suls.methods.cut import BentCut, Cut
from suls.methods.progress import Progress
from suls.methods.result import Iteration
from suls.methods.settings import Settings
from suls.sddip import cuts, stopping
from suls.sddip.engine import Engine, StateExcluded, Visit
from suls.sddip.parts import cut_settings, separation_rounds
from suls.sddip.run_state import NOT_CHECKED, RunState
from suls.sddip.sampling import TrainingStream
from suls.sddip.schedule import Schedule
from suls.sddip.trial import Trial

Item = TypeVar("Item")
Step = Callable[[int, Sequence[int], Floats], Visit]
# A check that could not have ended the run counts so many times, so that such are rare.
GLANCE_WEIGHT = 4


class Mark(NamedTuple):
    """A moment of a run, by its iterations and the engine's effort until then."""

    iteration: int
    effort: float


class Sddip(RunState):
    def __init__(
        self,
        engine: Engine,
        stream: TrainingStream,
        method: Method,
        settings: Settings,
        clock: Clock,
        stop: Hook | None = None,
        own_cuts: Callable[[Engine, Trial], list[Cut | BentCut]] | None = None,
    ) -> None:
        schedule = Schedule.start(method, settings, engine.floor(0), engine.has_integers)
        super().__init__(engine, method, settings, clock, schedule, stop)
        self._stream, self._own_cuts = stream, own_cuts
        # Called wherever the run could be saved, and told whether that is within an iteration.
        self.at_rest: Callable[[bool], None] = lambda _: None
        self._families = {
            name: (cuts.family(name), cut_settings(name, settings))
            for names in (*method.cut_families, *method.ladder)
            for name in names
        }

    def run(self, progress: Progress | None = None) -> str:
        """Iterate until a stopping rule holds, and return its name."""
        self._last_check = Mark(len(self.history), self.engine.effort)
        self._feasibility_cuts = self.engine.feasibility_cuts
        earlier_seconds = self.history[-1].seconds if self.history else 0.0
        bounds = [self.engine.floor(0), *(entry.lower_bound for entry in self.history)]
        self._learn_about_policy()
        while not (reason := stopping.reason_to_stop(self)):
            is_last = self.counted_iterations + 1 >= self.settings.max_iterations
            self.was_cut_short = is_last and self.settings.last_iteration == "cut_short"
            self.evaluation, effort = NOT_CHECKED, self.engine.effort
            try:
                bound = self.engine.lower_bound() if self.was_cut_short else self._iterate()
            except OutOfTime:
                self.was_cut_short = False
                continue
            self._note_iteration(bound, earlier_seconds)
            if not self.was_cut_short:
                bounds.append(self.lower_bound)
                self.schedule.record(
                    bounds, self.engine.effort - effort, self.method, self.settings
                )
            self._learn_about_policy()
            if progress:
                progress(self.reported[-1])
            self.at_rest(False)
        return reason

    def _note_iteration(self, bound: float, earlier_seconds: float) -> None:
        """It keeps the latest estimate of the policy's cost."""
        entry = Iteration(
            len(self.history) + 1,
            earlier_seconds + self.clock.elapsed() - self.clock.spent,
            self.schedule.phase,
            self.schedule.level,
            max(bound, self.lower_bound),
            self.engine.inequalities,
        )
        for last in self.history[-1:]:
            entry = entry._replace(upper_bound=last.upper_bound, sample_mean=last.sample_mean)
        self.note(entry)

    def _learn_about_policy(self) -> None:
        """As much as the stopping rules need to know."""
        if not self.clock.remaining():
            return
        if self.settings.gap is not None and self.schedule.is_check_due(len(self.history)):
            self._check_policy()
        if self.schedule.gets_second_chance(self.settings) and not self.weak_paths:
            self.weak_paths = self.engine.weak_paths()
        if (
            self._feasibility_cuts < self.engine.feasibility_cuts
        ):  # A gain, though not of the bound.
            self._feasibility_cuts = self.engine.feasibility_cuts
            self.schedule.iterations_without_gain = 0

    def _check_policy(self) -> None:
        """If its cost proves too little, find its weak states, and plan the next check."""
        engine, done, trained = self.engine, len(self.history), self.engine.effort
        self.evaluation = top, cost, mean, size = engine.check_policy(
            done, self.lower_bound, self.clock
        )
        if top is not None and self.history:
            self.note(self.history[-1]._replace(upper_bound=top, sample_mean=mean))
        if stopping.gap_reached(self):
            return
        # Each iteration meets all subproblems, though a resumed run has counted none of them yet.
        subproblems = sum(len(engine.probabilities(node)) for node in range(len(engine.pools) - 1))
        since = self._last_check
        per_iteration = max((trained - since.effort) / max(done - since.iteration, 1), subproblems)
        is_glance = cost is None and size != self.settings.scenarios
        work = (engine.effort - trained) * (GLANCE_WEIGHT if is_glance else 1)
        self.schedule.plan_check(done, work, per_iteration)
        if cost is not None and self.schedule.can_close_the_gap:
            self.weak_paths = engine.weak_paths()
        self._last_check = Mark(done, engine.effort)

    def _iterate(self) -> float:
        """Go forward and backward. Returns the lower bound."""
        engine, families = self.engine, self.schedule.cut_families(self.method)
        if self.schedule.phase == 2 and not self.schedule.phase_two_iterations:
            engine.start_phase_two(self.method.on_bits)
        # The clock may leave no time for the bound afterwards.
        before = self.lower_bound if self.history else engine.lower_bound()
        # LP cuts are made where the LPs' own plans lead, as their bound rests on those states.
        is_on_lps, start = self._needs_lps_alone(families), engine.effort
        paths = self.forward(engine.relaxed_step if is_on_lps else engine.step)
        if self.schedule.makes_its_best_cuts:
            paths, self.weak_paths = [*paths, *self.weak_paths], []
        self.backward(paths, families)
        work = engine.effort - start
        self.schedule.has_skipped_bound = is_on_lps and self._may_skip_bound(work)
        if self.schedule.has_skipped_bound:
            return before
        bound = engine.lower_bound()
        self.schedule.plan_bound(len(self.history), (engine.effort - start - work) / max(work, 1))
        return max(bound, before)

    def _needs_lps_alone(self, families: Sequence[str]) -> bool:
        return families == LP_CUTS and not self._own_cuts

    def _may_skip_bound(self, work: float) -> bool:
        """The first node's MILPs can take as long as a whole iteration on LPs."""
        is_last = self.counted_iterations + 1 >= self.settings.max_iterations
        return not is_last and self.schedule.may_skip_bound(work, self.settings)

    def forward(self, step: Step) -> list[list[Visit]]:
        """Sample K scenarios, and return the node and the state that each macro-stage meets.

        A path ends before a node that has no plan.
        """
        paths = []
        for scenario in self._in_time(self._stream.scenarios(len(self.history))):
            path = [(0, self.engine.initial)]
            try:
                for stages in self.engine.groups[:-1]:
                    node, state = path[-1]
                    path.append(step(node, scenario[stages.start : stages.stop], state))
            except StateExcluded:
                path.pop()
            paths.append(path)
        return paths

    def backward(self, paths: list[list[Visit]], families: Sequence[str]) -> None:
        """From the last macro-stage to the second, add the cuts at each path's visit to it."""
        for macro in reversed(range(1, len(self.engine.groups))):
            for node, state in self._in_time(path[macro] for path in paths if path[macro:]):
                with suppress(StateExcluded):
                    self._add_cuts(node, state, families)
                self.at_rest(True)

    def _add_cuts(self, node: int, state: Floats, families: Sequence[str]) -> None:
        engine = self.engine
        trial = self.trial(node, state, self.schedule.level, not self._needs_lps_alone(families))
        for family, settings in map(self._families.__getitem__, families):
            if made := family.make_cuts(engine, trial, settings):
                engine.add_cut(node, made.combined(trial, engine.code))
        for cut in self._own_cuts(engine, trial) if self._own_cuts else ():
            engine.add_cut(node, cut)

    def trial(self, node: int, state: Floats, level: int, is_lifted: bool = True) -> Trial:
        """Solve a node's LP relaxations at `state`, strengthened by Algorithm 1."""
        phase = self.schedule.phase
        rounds = separation_rounds(self.method, phase, level, self.settings)
        return Trial(
            node,
            state,
            self.engine.probabilities(node),
            relaxed=self.engine.relax(node, state, rounds, is_lifted),
            phase_two_iteration=self.schedule.phase_two_iterations + 1 if phase == 2 else 0,
            iteration=len(self.history) + 1,
            risk=self.engine.risk(node),
        )

    def _in_time(self, scenarios: Iterable[Item]) -> Iterator[Item]:
        """Once the clock has run out, an iteration is finished with its first scenario alone."""
        for scenario in scenarios:
            yield scenario
            if not self.clock.remaining():
                return
