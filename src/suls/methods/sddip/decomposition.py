"""A decomposition run from start to finish: train, save, evaluate."""

import math
from pathlib import Path

from suls.clock import Clock
from suls.errors import SolverError
from suls.methods.catalogue import Method
from suls.methods.hooks import Hooks, name_of
from suls.methods.result import Progress, Result, bounds_meet
from suls.methods.sddip import checkpoint
from suls.methods.sddip.evaluation import evaluate
from suls.methods.sddip.loop import Sddip, load_code
from suls.methods.settings import Settings
from suls.methods.stop_reason import StopReason
from suls.problem.grid import Grid

# After Ctrl-C the milp engine has this long to cost its policy.
HURRIED_SECONDS = 2.0
# The share of the time limit that is kept for this, unless it has a clock of its own.
EVALUATION_SHARE = 0.25
CONVERGED = (StopReason.SOLVER_TOLERANCE, StopReason.STALLED, StopReason.GAP_REACHED)


def solve_decomposed(
    grid: Grid,
    method: Method,
    groups: list[range],
    settings: Settings,
    progress: Progress | None = None,
    resume: checkpoint.SavedRun | None = None,
    save: Path | None = None,
    hooks: Hooks | None = None,
) -> Result:
    training_seconds, evaluation_seconds = _share_time(settings)
    load_code(method, settings)
    clock, failure = Clock(training_seconds), None
    with clock.ended_by_ctrl_c():
        run = Sddip(grid, method, groups, settings, clock, hooks)
        if resume:
            checkpoint.restore(run, resume)
        earlier_seconds = run.history[-1].seconds if run.history else 0.0
        try:
            reason = run.run(progress)
        except SolverError as error:
            reason, failure = StopReason.SOLVER_FAILURE, error
        if save:
            checkpoint.save(run, reason, save)

    if settings.evaluation_time_limit is None:
        evaluation_seconds += clock.remaining()
    evaluation_clock = Clock(HURRIED_SECONDS if clock.interrupted else evaluation_seconds)
    policy = run.engine.policy(evaluation_clock)
    with evaluation_clock.ended_by_ctrl_c():
        try:
            evaluation = evaluate(policy, groups, len(run.history), settings, evaluation_clock)
        except SolverError as error:
            # Out of time, the policy asks no solver: it produces each demand as it comes.
            failure = failure or error
            evaluation_clock.set_limit(0.0)
            evaluation = evaluate(policy, groups, len(run.history), settings, evaluation_clock)

    detail = None
    if settings.engine == "milp" and not evaluation_clock.remaining():
        # The costs belong to the plans that there was time for, so the policy keeps to those.
        detail = "the clock cut the policy's evaluation short"
    else:
        evaluation_clock.set_limit(math.inf)
    if failure:
        reason, detail = StopReason.SOLVER_FAILURE, str(failure)
    elif run.unproven:
        detail = "no lower bound: an earlier release saved cuts that may be false; start anew"
    elif reason == StopReason.OWN_RULE and run.hooks.stop:
        detail = detail or f"the rule {name_of(run.hooks.stop)} ended the run"
    elif reason in CONVERGED and bounds_meet(run.lower_bound, evaluation.policy_cost):
        reason = StopReason.OPTIMAL
    return Result(
        engine=settings.engine,
        solver=settings.solver if settings.engine == "milp" else "highs",
        lower_bound=None if run.unproven else run.lower_bound,
        **evaluation._asdict(),
        iterations=settings.count_iterations_from + len(run.history),
        inequalities=run.history[-1].inequalities if run.history else 0,
        seconds=earlier_seconds + clock.elapsed(),
        stop_reason=reason,
        detail=detail,
        history=tuple(run.history),
        policy=policy,
        cuts=tuple(stage.cut_set for stage in run.macro_stages[:-1]),
    )


def _share_time(settings: Settings) -> tuple[float, float]:
    """Seconds for training and for evaluation, which takes the dp engine no time."""
    limit = settings.time_limit or math.inf
    if settings.evaluation_time_limit or settings.engine == "dp":
        return limit, settings.evaluation_time_limit or math.inf
    return (1 - EVALUATION_SHARE) * limit, EVALUATION_SHARE * limit
