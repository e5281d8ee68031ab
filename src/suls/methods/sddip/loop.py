"""SDDiP and extSDDiP: Algorithms 2 and 3 of the paper."""

from collections.abc import Iterable, Iterator
from importlib import import_module
from typing import TypeVar

from suls.arrays import Floats
from suls.clock import Clock
from suls.compiling import finish_loading
from suls.engines.protocol import Engine
from suls.errors import InputError, SolverError
from suls.methods.catalogue import Method
from suls.methods.hooks import Hooks
from suls.methods.result import Iteration, Progress
from suls.methods.sddip import cuts, stopping
from suls.methods.sddip.cuts.own import OwnFamily
from suls.methods.sddip.cuts.trial import Trial
from suls.methods.sddip.own_inequalities import OwnInequalities
from suls.methods.sddip.parts import cut_settings, inequality_families
from suls.methods.sddip.rounds import separation_rounds
from suls.methods.sddip.sampling.training import training_stream
from suls.methods.sddip.schedule import Schedule
from suls.methods.settings import Settings
from suls.problem.cut import Cut, ReluCut
from suls.problem.grid import Grid
from suls.problem.scale import choose_scale
from suls.problem.subtree import require_expandable
from suls.relaxation.inequalities import separator
from suls.relaxation.macro_stage import MacroStage
from suls.relaxation.warm_lp import new_solver

Item = TypeVar("Item")


def load_code(method: Method, settings: Settings) -> None:
    """Import what a run will use, kernels included, so that its clock counts solving alone."""
    for name in (*method.cut_families[0], *method.cut_families[1]):
        cuts.family(name)
    for name in inequality_families(method):
        separator(name, settings.as_dict())
    import_module(f"suls.engines.{settings.engine}.engine")
    if settings.engine == "milp":
        import_module("suls.engines.milp.interfaces").load_code(settings.solver)
    finish_loading()


class Sddip:
    """One run: its cuts, its inequalities and where it stands."""

    def __init__(
        self,
        grid: Grid,
        method: Method,
        groups: list[range],
        settings: Settings,
        clock: Clock,
        hooks: Hooks | None = None,
    ) -> None:
        self.grid = grid
        self.method = method
        self.settings = settings
        self.clock = clock
        self.scale = choose_scale(grid)
        self._families = [
            [(cuts.family(name), cut_settings(name, settings)) for name in names]
            for names in method.cut_families
        ]
        self._separators = {
            name: separator(name, settings.as_dict()) for name in inequality_families(method)
        }
        self.hooks = hooks = hooks or Hooks()
        self._own_cuts = OwnFamily(hooks.cuts, grid) if hooks.cuts else None
        self._own_inequalities = (
            OwnInequalities(hooks.inequalities, float(grid.unit)) if hooks.inequalities else None
        )
        has_lps = method.on_bits or bool(self._own_cuts and self._own_cuts.wants_slopes)
        if has_lps:
            require_expandable(grid, groups)
        elif hooks.inequalities:
            raise InputError(f"{method.name} solves no LP, so inequalities cannot strengthen it")
        solver = new_solver() if has_lps else None
        violation = grid.tolerance(settings.violation)
        self.macro_stages = [
            MacroStage(solver, grid, self.scale, stages, violation) for stages in groups
        ]
        self.engine = self._new_engine(groups)
        self._stream = training_stream(grid.instance, groups, settings, hooks.sampler)
        self.schedule = Schedule.start(method, settings)
        self.history: list[Iteration] = []
        self.unproven = False  # Whether it took over cuts that may be false.
        self.was_cut_short = False  # Whether its last iteration is counted, but was not made.
        self._is_in_phase_two = False

    def _new_engine(self, groups: list[range]) -> Engine:
        if self.settings.engine == "dp":
            from suls.engines.dp.engine import DpEngine

            return DpEngine(self.grid, groups, self.settings.phase_one_stocks == "fractional")
        from suls.engines.milp.engine import MilpEngine

        solver, gap = self.settings.solver, self.settings.mip_gap
        return MilpEngine(self.grid, self.macro_stages, solver, gap, self.clock)

    @property
    def lower_bound(self) -> float:
        return self.history[-1].lower_bound if self.history else 0.0

    def run(self, progress: Progress | None = None) -> str:
        """Iterate until a stopping rule holds, and return its name."""
        clock = self.clock
        earlier_seconds = self.history[-1].seconds if self.history else 0.0
        while not (reason := self._stop_reason()):
            self.was_cut_short = self._is_last() and self.settings.last_iteration == "cut_short"
            bound = max(self._bound() if self.was_cut_short else self._iterate(), self.lower_bound)
            self.history.append(
                Iteration(
                    len(self.history) + 1,
                    earlier_seconds + clock.elapsed(),
                    self.schedule.phase,
                    self.schedule.level,
                    bound,
                    sum(stage.inequalities for stage in self.macro_stages),
                )
            )
            if progress:
                progress(self.history[-1])
            if not self.was_cut_short:
                self.schedule.record(self.history, self.method, self.settings)
        return reason

    def _iterate(self) -> float:
        """Go forward and backward. Returns the lower bound."""
        if self.schedule.phase == 2:
            self.start_phase_two()
        before = self._bound()  # The clock may leave no time for the one after.
        self._backward(self._forward())
        return max(self._bound(), before)

    def _is_last(self) -> bool:
        """Whether the coming iteration uses up `max_iterations`."""
        counted = self.settings.count_iterations_from + len(self.history)
        return counted + 1 >= self.settings.max_iterations

    def _stop_reason(self) -> str | None:
        return next(filter(None, (rule(self) for rule in stopping.RULES)), None)

    def start_phase_two(self) -> None:
        if not self._is_in_phase_two:
            self._is_in_phase_two = True
            self.engine.start_phase_two(self.grid.bits if self.method.on_bits else 0)
            for stage in self.macro_stages:
                for relaxation in stage.relaxations if self.method.on_bits else ():
                    relaxation.start_phase_two(self.grid.bits)

    def add_cut(self, macro: int, cut: Cut | ReluCut) -> None:
        if self.macro_stages[macro].add_cut(cut):
            self.engine.add_cut(macro, cut)

    def _bound(self) -> float:
        return self.scale.floor(self.engine.value(0, 0, self.grid.initial_stock))

    def _forward(self) -> list[list[float]]:
        """Sample K scenarios, and return the stock that enters each macro-stage along each."""
        paths = []
        for scenario in self._in_time(self._stream.scenarios(len(self.history))):
            stocks = [self.grid.initial_stock]
            for macro, stage in enumerate(self.macro_stages[:-1]):
                realizations = scenario[stage.stages.start : stage.stages.stop]
                stocks.append(self.engine.leaving_stock(macro, realizations, stocks[-1]))
            paths.append(stocks)
        return paths

    def _backward(self, paths: list[list[float]]) -> None:
        """From the last macro-stage to the second, add each scenario's cuts to the one before."""
        for macro in reversed(range(1, len(self.macro_stages))):
            for stocks in self._in_time(paths):
                trial = self.trial(macro, stocks[macro], self.schedule.level)
                for family, settings in self._families[self.schedule.phase - 1]:
                    if cut := family.make_cut(self.engine, trial, settings):
                        self.add_cut(macro - 1, cut)
                for cut in self._own_cuts.make_cuts(self.engine, trial) if self._own_cuts else ():
                    self.add_cut(macro - 1, cut)

    def trial(self, macro: int, stock: float, level: int) -> Trial:
        """Solve a macro-stage's LP relaxations at `stock`, strengthened by Algorithm 1."""
        stage, phase = self.macro_stages[macro], self.schedule.phase
        return Trial(
            macro,
            stock,
            stage.probability,
            slopes=self._slopes(stage, stock, level),
            bits=self.grid.bits,
            phase_two_iteration=self.schedule.phase_two_iterations + 1 if phase == 2 else 0,
            max_stock=self.grid.max_stock,
            iteration=len(self.history) + 1,
        )

    def _slopes(self, stage: MacroStage, stock: float, level: int) -> Floats:
        names = separation_rounds(self.method, self.schedule.phase, level, self.settings)
        rounds = [[self._separators[name] for name in families] for families in names]
        own, as_cplex = self._own_inequalities, self.settings.kink_slopes == "cplex"
        if own and not rounds:
            rounds = [[]]  # Level 0 gets a round for the user's family alone.
        try:
            return stage.slopes(stock, rounds, self.clock, as_cplex, own)
        except SolverError as error:
            if own and "infeasible" in str(error):
                raise own.left_no_solution() from None
            raise

    def _in_time(self, scenarios: Iterable[Item]) -> Iterator[Item]:
        """Once the clock has run out, an iteration is finished with its first scenario alone."""
        for scenario in scenarios:
            yield scenario
            if not self.clock.remaining():
                return
