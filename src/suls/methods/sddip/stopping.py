"""The stopping rules. Each takes the run before an iteration, and gives its reason or None."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from suls.methods.result import is_within
from suls.methods.stop_reason import StopReason

if TYPE_CHECKING:
    from suls.methods.sddip.loop import Sddip


def own_rule(run: "Sddip") -> StopReason | None:
    is_met = run.hooks.stop and run.history and run.hooks.stop(tuple(run.history))
    return StopReason.OWN_RULE if is_met else None


def solved_whole(run: "Sddip") -> StopReason | None:
    """One macro-stage is the whole problem. It is optimal once the bounds are seen to meet."""
    is_done = run.history and len(run.macro_stages) == 1 and run.clock.remaining()
    return StopReason.SOLVER_TOLERANCE if is_done else None


def gap_reached(run: "Sddip") -> StopReason | None:
    """With a `gap` to reach, the policy is costed exactly now and then."""
    done, gap, engine = len(run.history), run.settings.gap, run.engine
    if gap is None or done < run.schedule.next_check or not run.clock.remaining():
        return None
    effort = engine.effort
    cost = engine.policy(run.clock).expected_cost()
    if is_within(gap, run.lower_bound, cost) and run.clock.remaining():
        return StopReason.GAP_REACHED
    subproblems = sum(len(stage.probability) for stage in run.macro_stages)
    run.schedule.plan_check(done, engine.effort - effort, effort, subproblems)
    return None


def interrupted(run: "Sddip") -> StopReason | None:
    return StopReason.INTERRUPTED if run.clock.interrupted else None


def out_of_time(run: "Sddip") -> StopReason | None:
    return None if run.clock.remaining() else StopReason.TIME_LIMIT


def stalled(run: "Sddip") -> StopReason | None:
    return StopReason.STALLED if run.schedule.has_stalled(run.settings) else None


def out_of_iterations(run: "Sddip") -> StopReason | None:
    counted = run.settings.count_iterations_from + len(run.history)
    is_spent = run.history and counted >= run.settings.max_iterations
    return StopReason.ITERATION_LIMIT if is_spent else None


StoppingRule = Callable[["Sddip"], StopReason | None]
# The first that holds ends the run. Clocks come early, as running out may have altered a bound.
RULES: list[StoppingRule] = [
    own_rule,
    solved_whole,
    gap_reached,
    interrupted,
    out_of_time,
    stalled,
    out_of_iterations,
]
