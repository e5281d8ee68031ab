"""A decomposition run from start to finish: train, save, evaluate."""

import math
from pathlib import Path

from suls.clock import Clock
from suls.errors import SolverError
from suls.hooks import name_of
from suls.methods.progress import Progress
from suls.methods.result import Result, bounds_meet, is_within
from suls.methods.settings import Settings
from suls.methods.stop_reason import StopReason
from suls.sddip import checkpoint
from suls.sddip.problem import Problem

# After Ctrl-C, MILPs have this long to cost the policy.
HURRIED_SECONDS = 2.0
# The share of the time limit that is kept for this, unless it has a clock of its own.
EVALUATION_SHARE = 0.25
UNCHECKED = (
    StopReason.TIME_LIMIT,
    StopReason.ITERATION_LIMIT,
    StopReason.STALLED,
    StopReason.SAMPLED_GAP,
)
CONVERGED = (StopReason.SOLVER_TOLERANCE, StopReason.STALLED, StopReason.GAP_REACHED)


def solve_decomposed(
    problem: Problem,
    settings: Settings,
    progress: Progress | None = None,
    resume: checkpoint.SavedRun | None = None,
    save: Path | None = None,
    spent: float = 0.0,
) -> Result:
    """`spent` seconds of the time limit have gone to compiling the model."""
    training_seconds, evaluation_seconds = _share_time(settings, problem.judges_by_milps)
    problem.load_code()
    clock, failure = Clock(training_seconds, spent), None
    with clock.ended_by_ctrl_c(or_sigterm=bool(save)):
        run = problem.start(clock, resume)
        earlier_seconds = run.history[-1].seconds if run.history else 0.0
        saver = save and checkpoint.Saver(run, problem.header(), save)
        if saver:
            run.at_rest = saver.save_if_due
        try:
            reason = run.run(progress)
        except SolverError as error:
            reason, failure = StopReason.SOLVER_FAILURE, error
        if saver:
            saver.save(reason)

    if settings.evaluation_time_limit is None:
        evaluation_seconds += clock.remaining() - max(spent - training_seconds, 0.0)
    evaluation_clock = Clock(HURRIED_SECONDS if clock.interrupted else evaluation_seconds)
    with evaluation_clock.ended_by_ctrl_c(or_sigterm=bool(save)):
        policy, figures, detail, late_failure = problem.judge(run, evaluation_clock)
        if saver and problem.saves_its_policy:
            saver.save(reason)

    if failure or late_failure:
        reason, detail = StopReason.SOLVER_FAILURE, str(failure or late_failure)
    elif run.unproven:
        detail = "no lower bound: an earlier release saved cuts that may be false; start anew"
    elif reason == StopReason.OWN_RULE and run.stop:
        detail = detail or f"the rule {name_of(run.stop)} ended the run"
    else:
        reason = _strongest_reason(reason, settings.gap, run.lower_bound, figures["policy_cost"])
    return Result(
        lower_bound=None if run.unproven else run.lower_bound,
        **figures,
        iterations=run.counted_iterations,
        inequalities=run.history[-1].inequalities if run.history else 0,
        seconds=earlier_seconds + clock.elapsed(),
        stop_reason=reason,
        detail=detail,
        history=tuple(run.history),
        policy=policy,
        cuts=tuple(
            pool.cuts.in_units(1 / run.engine.state_units) for pool in run.engine.pools[1:-1]
        ),
    )


def _strongest_reason(reason: str, gap: float | None, bound: float, cost: float | None) -> str:
    """The gap is checked only now and then, so a run may have reached it before it ended."""
    if reason in UNCHECKED and is_within(gap, bound, cost):
        reason = StopReason.GAP_REACHED
    return StopReason.OPTIMAL if reason in CONVERGED and bounds_meet(bound, cost) else reason


def _share_time(settings: Settings, judges_by_milps: bool) -> tuple[float, float]:
    """Seconds for training and for evaluation, which takes no time without MILPs."""
    limit = settings.time_limit or math.inf
    if settings.evaluation_time_limit or not judges_by_milps:
        return limit, settings.evaluation_time_limit or math.inf
    return (1 - EVALUATION_SHARE) * limit, EVALUATION_SHARE * limit
