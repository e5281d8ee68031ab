"""A user's model, set up for the loop."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from suls import limits
from suls.clock import Clock
from suls.errors import InputError, SolverError
from suls.hooks import Hooks
from suls.methods.catalogue import DEFAULT_FOR_MODELS, LP_CUTS, OWN_CUTS, Method
from suls.methods.cut import BinaryCode
from suls.methods.settings import Settings
from suls.milp.solvers import backend_of
from suls.models import older_runs as older_model_runs
from suls.models.compiling.compiled import CompiledModel
from suls.models.engine.engine import ModelEngine
from suls.models.engine.feasibility import NoExactCut
from suls.models.engine.inequalities import ModelInequalities
from suls.models.engine.own_cuts import OwnModelCuts
from suls.models.engine.saving import has_pools
from suls.models.policy import saving
from suls.models.policy.policy import ModelPolicy
from suls.models.policy.rule import CutRule
from suls.models.tree import Subtrees, require_room
from suls.sddip import checkpoint
from suls.sddip.loop import Sddip
from suls.sddip.problem import Judgement
from suls.sddip.sampling import OurStream


@dataclass
class OwnModel:
    model: CompiledModel
    groups: Sequence[range]
    method: Method
    settings: Settings
    hooks: Hooks
    judges_by_milps = saves_its_policy = True

    def __post_init__(self) -> None:
        method, states = self.method, self.model.model.states
        if method.level and not self.hooks.inequalities:
            raise InputError(
                f"{method.name} uses the paper's inequalities, which hold for its model alone; use "
                "a method of level 0 such as extSDDiP-I-0, or give inequalities of your own"
            )
        fractional = [name for name, state in states.items() if not state.integer]
        if fractional and method.on_bits and 2 in method.phases:
            raise InputError(
                f"{method.name} writes each state in bits, so it needs integer states, and "
                f"{fractional[0]!r} is not one; declare it with integer=True, or use "
                f"{DEFAULT_FOR_MODELS.name} or extSDDiP-I-0"
            )
        require_room(self.model, self.groups)
        self._code = BinaryCode(np.zeros(len(states)), [0] * len(states))
        if method.on_bits and 2 in method.phases:
            self._code = _code_of_reach(self.model, method)

    def load_code(self) -> None:
        backend_of(self.settings.solver)

    def start(self, clock: Clock, saved: checkpoint.SavedRun | None = None) -> Sddip:
        settings, hooks = self.settings, self.hooks
        if saved:
            self._code = self._code_of(saved)
        own = hooks.inequalities and ModelInequalities(hooks.inequalities, settings.violation)
        have_pools = bool(own or (saved and has_pools(saved.arrays)))
        subtrees, proves = (
            Subtrees(self.model, self.groups),
            self.method.makes_lp_cuts or self.method is OWN_CUTS,
        )
        engine = ModelEngine(subtrees, self._code, settings, clock, own, proves, have_pools)
        source = self.model.model
        stream = OurStream(
            source, len(source.outcomes), source.draw, source.allows, settings, hooks.sampler
        )
        own_cuts = OwnModelCuts(hooks.cuts, clock) if hooks.cuts else None
        run = Sddip(engine, stream, self.method, settings, clock, hooks.stop, own_cuts)
        if saved:
            checkpoint.restore(run, saved)
            run.unproven = self._is_unproven(run, saved)
        return run

    def _code_of(self, saved: checkpoint.SavedRun) -> BinaryCode:
        if saved.header["version"] == 1:
            return older_model_runs.code_of_declared_bounds(self.model)
        with checkpoint.reading(saved.path):
            return BinaryCode(**saved.header["bits"])

    def _is_unproven(self, run: Sddip, saved: checkpoint.SavedRun) -> bool:
        if saved.header["version"] > 1:
            return bool(saved.header.get("unproven"))
        if not older_model_runs.OlderModel(self.model).was_solved_soundly():
            return True
        with checkpoint.reading(saved.path):
            older_model_runs.require_same_costs(cast(ModelEngine, run.engine), run.history)
        return False

    def header(self) -> dict[str, Any]:
        bits = {"lower": self._code.lower.tolist(), "widths": self._code.widths}
        return {"instance": self.model.fingerprint, "G": len(self.groups[0]), "bits": bits}

    def saved_policy(self, saved: checkpoint.SavedRun) -> Any:
        if saved.header["version"] < 3:  # It holds no policy apart from its cuts.
            return self._policy(cast(ModelEngine, self.start(Clock(), saved).engine).rule())
        subtrees, code = Subtrees(self.model, self.groups), self._code_of(saved)
        with checkpoint.reading(saved.path):
            return self._policy(saving.restore(saved.arrays, subtrees, code, self.settings))

    def _policy(self, rule: CutRule) -> Any:
        return ModelPolicy(rule)

    def judge(self, run: Sddip, clock: Clock) -> Judgement:
        engine, failure = cast(ModelEngine, run.engine), None
        try:
            rule, evaluation, shortcoming = engine.judge.verdict(run.lower_bound, clock)
        except NoExactCut as fault:  # The bound stands, so this must not end the run.
            rule, evaluation, _ = engine.judge.best_verdict()
            shortcoming = None if engine.judge.best else f"the policy meets a dead end: {fault}"
        except SolverError as error:
            (rule, evaluation, shortcoming), failure = engine.judge.best_verdict(), error
        notes = [shortcoming] if shortcoming else []
        wants_proofs = run.schedule.ladder or self.method.cut_families[0] == LP_CUTS
        if wants_proofs and (unproven := engine.unproven_inequalities):
            notes.append(
                f"{unproven:,} of the {engine.inequalities:,} inequalities could not be proven, "
                "so they gave only the slopes of cuts"
            )
        detail = "; ".join(notes) or None
        figures = evaluation._asdict() | {"engine": "milp", "solver": self.settings.solver}
        return Judgement(self._policy(rule), figures, detail, failure)


def _code_of_reach(model: CompiledModel, method: Method) -> BinaryCode:
    entered = model.reach[:-1]
    lowest, highest = np.min(entered, axis=(0, 1)), np.max(entered, axis=(0, 1))
    for name, span in zip(model.model.states, highest - lowest, strict=True):
        if np.isinf(span):
            raise InputError(
                f"{method.name} writes each state in bits, so it needs a finite range, and the "
                f"state {name!r} has none; give it both bounds, or use {DEFAULT_FOR_MODELS.name}"
            )
    spans = [int(span) for span in highest - lowest]
    for name, span in zip(model.model.states, spans, strict=True):
        what = f"values of the state {name!r} for {method.name} to write in bits"
        limits.require(span, limits.CODED_VALUES, what, f"use {DEFAULT_FOR_MODELS.name}")
    return BinaryCode(lowest, [span.bit_length() for span in spans])
