"""The paper's model, set up for the loop."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any, cast

from suls.clock import Clock
from suls.compiling import finish_loading
from suls.errors import InputError, SolverError
from suls.hooks import Hooks
from suls.instance.policy import Policy
from suls.methods.catalogue import Method
from suls.methods.cut import cuts_in
from suls.methods.settings import Settings
from suls.milp.solvers import backend_of
from suls.paper.engine import LotSizingEngine
from suls.paper.evaluation import evaluate
from suls.paper.grid import Grid
from suls.paper.older_runs import adapt
from suls.paper.own_cuts import OwnFamily
from suls.paper.relaxation.inequalities import Separator, separator
from suls.paper.relaxation.macro_stage_lps import LpRules, MacroStageLps
from suls.paper.relaxation.own_inequalities import OwnInequalities
from suls.paper.relaxation.warm_lp import new_solver
from suls.paper.sampling.training import training_stream
from suls.paper.scale import choose_scale
from suls.paper.subtree import require_expandable
from suls.sddip import checkpoint, cuts
from suls.sddip.loop import Sddip
from suls.sddip.parts import inequality_families
from suls.sddip.problem import Judgement


@dataclass
class LotSizing:
    grid: Grid
    groups: Sequence[range]
    method: Method
    settings: Settings
    hooks: Hooks
    saves_its_policy = False

    def __post_init__(self) -> None:
        self.solves_milps = self.settings.engine == "milp"
        self.judges_by_milps = self.solves_milps and self.settings.evaluation_engine == "same"
        if self.solves_milps and not self.judges_by_milps:
            self.grid.require_sweep(self.grid.stored_arrays(self.groups))

    def load_code(self) -> None:
        for name in (*self.method.cut_families[0], *self.method.cut_families[1]):
            cuts.family(name)
        self._separators()
        import_module(f"suls.paper.{self.settings.engine}.engine")
        if self.solves_milps:
            backend_of(self.settings.solver)
        finish_loading()

    def start(self, clock: Clock, saved: checkpoint.SavedRun | None = None) -> Sddip:
        method, settings, hooks = self.method, self.settings, self.hooks
        own_cuts = OwnFamily(hooks.cuts, self.grid) if hooks.cuts else None
        has_lps = method.solves_lps or bool(own_cuts and own_cuts.wants_slopes)
        if hooks.inequalities and not has_lps:
            raise InputError(f"{method.name} solves no LP, so inequalities cannot strengthen it")
        lps = self._lps(clock) if has_lps else {}
        engine: Any
        if self.solves_milps:
            from suls.paper.milp.engine import MilpEngine

            solver, gap = settings.solver, settings.mip_gap
            engine = MilpEngine(self.grid, self.groups, lps, solver, gap, clock)
        else:
            from suls.paper.dp.engine import DpEngine

            is_fractional = settings.phase_one_stocks == "fractional"
            engine = DpEngine(self.grid, self.groups, lps, is_fractional)
        stream = training_stream(self.grid.instance, self.groups, settings, hooks.sampler)
        run = Sddip(engine, stream, method, settings, clock, hooks.stop, own_cuts)
        if saved:
            checkpoint.restore(run, saved)
            run.unproven = adapt(engine, saved, self.solves_milps)
        return run

    def _separators(self) -> dict[str, Separator]:
        names = inequality_families(self.method)
        return {name: separator(name, self.settings.read_by(name)) for name in names}

    def _lps(self, clock: Clock) -> dict[int, MacroStageLps]:
        """The first macro-stage gives no cut, so it needs none."""
        grid, function, scale = self.grid, self.hooks.inequalities, choose_scale(self.grid)
        require_expandable(grid, self.groups)
        rules = LpRules(
            new_solver(),
            clock,
            self._separators(),
            own=OwnInequalities(function, float(grid.unit)) if function else None,
            violation=grid.tolerance(self.settings.violation),
            as_cplex=self.settings.kink_slopes == "cplex",
        )
        later = enumerate(self.groups[1:], start=1)
        return {node: MacroStageLps(grid, scale, stages, rules) for node, stages in later}

    def header(self) -> dict[str, Any]:
        return {
            "instance": self.grid.instance.fingerprint(),
            "G": len(self.groups[0]),
            "scale": choose_scale(self.grid),
            "relu_checked": True,
        }

    def _judging_engine(self, run: Sddip) -> LotSizingEngine:
        """The run's own, or the recursion with a copy of the cuts that MILPs made."""
        if self.judges_by_milps or not self.solves_milps:
            return cast(LotSizingEngine, run.engine)
        from suls.paper.dp.engine import DpEngine

        engine = DpEngine(self.grid, self.groups, {})
        for node, pool in enumerate(run.engine.pools):
            for cut in cuts_in(pool.linear, pool.bent, states=1):
                engine.add_cut(node, cut)
        return engine

    def saved_policy(self, saved: checkpoint.SavedRun) -> Policy:
        clock = Clock()
        return self._judging_engine(self.start(clock, saved)).policy(clock)

    def judge(self, run: Sddip, clock: Clock) -> Judgement:
        policy, failure, detail = self._judging_engine(run).policy(clock), None, None
        arguments = policy, self.groups, len(run.history), self.settings, clock
        try:
            evaluation = evaluate(*arguments)
        except SolverError as error:
            # Out of time, the policy asks no solver: it produces each demand as it comes.
            failure = error
            clock.set_limit(0.0)
            evaluation = evaluate(*arguments)
        if self.judges_by_milps and not clock.remaining():
            # The costs belong to the plans that there was time for, so the policy keeps to those.
            detail = "the clock cut the policy's evaluation short"
        else:
            clock.set_limit(math.inf)
        solver = self.settings.solver if self.solves_milps else "highs"
        figures = evaluation._asdict() | {"engine": self.settings.engine, "solver": solver}
        return Judgement(policy, figures, detail, failure)
