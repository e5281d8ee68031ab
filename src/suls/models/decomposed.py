"""A user's model, set up for the loop."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from suls import limits
from suls.clock import Clock
from suls.errors import InputError, LimitError, OutOfTime, SolverError
from suls.hooks import Hooks
from suls.methods.catalogue import DEFAULT_FOR_MODELS, LP_CUTS, Method
from suls.methods.cut import BinaryCode
from suls.methods.settings import UPPER_BOUND_STREAM, Settings
from suls.milp.solvers import backend_of
from suls.models import older_runs as older_model_runs
from suls.models.compiling.compiled import CompiledModel
from suls.models.engine.engine import ModelEngine
from suls.models.engine.inequalities import ModelInequalities
from suls.models.policy import ModelPolicy
from suls.models.tree import require_room
from suls.sddip import checkpoint
from suls.sddip.evaluation import Evaluation, estimate
from suls.sddip.loop import Sddip
from suls.sddip.problem import Judgement
from suls.sddip.sampling import OurStream

# The share of the evaluation's time that may go to listing the policy, before it is simulated.
LISTING_SHARE = 0.75


@dataclass
class OwnModel:
    model: CompiledModel
    groups: Sequence[range]
    method: Method
    settings: Settings
    hooks: Hooks
    judges_by_milps = True

    def __post_init__(self) -> None:
        method, states = self.method, self.model.model.states
        if self.hooks.cuts:
            raise InputError("cuts of your own need the paper's model on the dp engine")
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
        has_pools = bool(saved and any(name.startswith("inequalities/") for name in saved.arrays))
        proves = self.method.makes_lp_cuts
        engine = ModelEngine(
            self.model,
            self.groups,
            self._code,
            settings,
            clock,
            own,
            proves,
            bool(own) or has_pools,
        )
        source = self.model.model
        stream = OurStream(
            source, len(source.outcomes), source.draw, source.allows, settings, hooks.sampler
        )
        run = Sddip(engine, stream, self.method, settings, clock, hooks.stop)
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

    def judge(self, run: Sddip, clock: Clock) -> Judgement:
        """The policy's exact cost if its states can be listed, and otherwise a simulation."""
        engine, failure, evaluation = cast(ModelEngine, run.engine), None, Evaluation()
        seconds, policy = clock.remaining(), engine.policy(clock)
        try:
            clock.set_limit(LISTING_SHARE * seconds)
            with suppress(LimitError, OutOfTime):
                cost = policy.expected_cost()
                evaluation = Evaluation(cost, cost)
            if evaluation.policy_cost is None and not clock.interrupted:
                clock.set_limit(seconds)
                evaluation = self._simulated(policy)
        except SolverError as error:
            failure = error
        is_short = (
            evaluation.policy_cost is None and evaluation.sample_size != run.settings.scenarios
        )
        notes = ["the clock cut the policy's evaluation short"] * is_short
        wants_proofs = run.schedule.ladder or self.method.cut_families[0] == LP_CUTS
        if wants_proofs and (unproven := engine.unproven_inequalities):
            notes.append(
                f"{unproven:,} of the {engine.inequalities:,} inequalities could not be proven, "
                "so they gave only the slopes of cuts"
            )
        detail = "; ".join(notes) or None
        figures = evaluation._asdict() | {"engine": "milp", "solver": self.settings.solver}
        return Judgement(engine.policy(Clock()), figures, detail, failure)

    def _simulated(self, policy: ModelPolicy) -> Evaluation:
        settings, costs = self.settings, list[float]()
        scenarios = policy.draw(settings.scenarios, settings.seed, UPPER_BOUND_STREAM)
        batch = 1 if settings.threads == 1 else 2 * settings.threads
        with suppress(OutOfTime):
            for first in range(0, len(scenarios), batch):
                costs += policy.costs_along(scenarios[first : first + batch]).tolist()
        return estimate(np.array(costs)) if len(costs) > 1 else Evaluation()


def _code_of_reach(model: CompiledModel, method: Method) -> BinaryCode:
    lowest, highest = np.min(model.reach, axis=(0, 1)), np.max(model.reach, axis=(0, 1))
    spans = [int(span) for span in highest - lowest]
    for name, span in zip(model.model.states, spans, strict=True):
        what = f"values of the state {name!r} for {method.name} to write in bits"
        limits.require(span, limits.CODED_VALUES, what, f"use {DEFAULT_FOR_MODELS.name}")
    return BinaryCode(lowest, [span.bit_length() for span in spans])
