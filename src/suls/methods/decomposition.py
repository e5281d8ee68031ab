"""A decomposition run from start to finish: train, save, evaluate."""

from pathlib import Path

from suls.clock import Clock
from suls.methods import checkpoint
from suls.methods.catalogue import Method
from suls.methods.evaluation import evaluate
from suls.methods.result import Progress, Result
from suls.methods.sddip import Sddip
from suls.methods.settings import Settings
from suls.problem.grid import Grid

# After Ctrl-C the milp engine has this long to cost its policy.
HURRIED_SECONDS = 2.0


def solve_decomposed(
    grid: Grid,
    method: Method,
    groups: list[range],
    settings: Settings,
    progress: Progress | None = None,
    resume: checkpoint.SavedRun | None = None,
    save: Path | None = None,
) -> Result:
    clock = Clock(settings.time_limit)
    with clock.ended_by_ctrl_c():
        run = Sddip(grid, method, groups, settings, clock)
        if resume:
            checkpoint.restore(run, resume)
        earlier_seconds = run.history[-1].seconds if run.history else 0.0
        reason = run.run(progress)
        if save:
            checkpoint.save(run, save)

    limit = HURRIED_SECONDS if clock.interrupted else settings.evaluation_time_limit
    evaluation_clock = Clock(limit)
    with evaluation_clock.ended_by_ctrl_c():
        evaluation = evaluate(run.engine, settings, evaluation_clock)
    hurried = settings.engine == "milp" and not evaluation_clock.remaining()
    return Result(
        engine=settings.engine,
        solver=settings.solver if settings.engine == "milp" else "highs",
        lower_bound=run.lower_bound,
        **evaluation._asdict(),
        iterations=settings.count_iterations_from + len(run.history),
        inequalities=run.history[-1].inequalities if run.history else 0,
        seconds=earlier_seconds + clock.elapsed(),
        stop_reason=reason,
        detail="the clock cut the policy's evaluation short" if hurried else None,
        history=tuple(run.history),
        # Costs from a hurried evaluation belong to the plans that it had time for.
        policy=run.engine.policy(evaluation_clock if hurried else Clock()),
    )
