"""The stopping rules. Each takes the run before an iteration, and only answers."""

from suls.methods.result import is_within
from suls.methods.stop_reason import StopReason
from suls.sddip.run_state import RunState


def own_rule(run: RunState) -> StopReason | None:
    is_met = run.stop and run.history and run.stop(tuple(run.reported))
    return StopReason.OWN_RULE if is_met else None


def solved_whole(run: RunState) -> StopReason | None:
    """One macro-stage is the whole problem. It is optimal once the bounds are seen to meet."""
    is_done = run.history and len(run.engine.groups) == 1 and run.clock.remaining()
    return StopReason.SOLVER_TOLERANCE if is_done else None


def gap_reached(run: RunState) -> StopReason | None:
    """A policy that the clock cut short is not the run's."""
    is_reached = is_within(run.settings.gap, run.lower_bound, run.evaluation.policy_cost)
    return StopReason.GAP_REACHED if is_reached and run.clock.remaining() else None


def sampled_gap(run: RunState) -> StopReason | None:
    """The top of the 95% interval of a whole sample is within the gap."""
    top, _, _, size = run.evaluation
    is_reached = size == run.settings.scenarios and is_within(
        run.settings.gap, run.lower_bound, top
    )
    return StopReason.SAMPLED_GAP if is_reached else None


def interrupted(run: RunState) -> StopReason | None:
    return StopReason.INTERRUPTED if run.clock.interrupted else None


def out_of_time(run: RunState) -> StopReason | None:
    return None if run.clock.remaining() else StopReason.TIME_LIMIT


def stalled(run: RunState) -> StopReason | None:
    """Not while the policy is known to have weak states, which the next iteration may mend."""
    has_stalled = run.schedule.has_stalled(run.settings) and not run.weak_paths
    return StopReason.STALLED if has_stalled else None


def out_of_iterations(run: RunState) -> StopReason | None:
    is_spent = run.history and run.counted_iterations >= run.settings.max_iterations
    return StopReason.ITERATION_LIMIT if is_spent else None


# The first that holds ends the run. Clocks come early, as running out may have altered a bound.
RULES = [
    own_rule,
    solved_whole,
    gap_reached,
    sampled_gap,
    interrupted,
    out_of_time,
    stalled,
    out_of_iterations,
]


def reason_to_stop(run: RunState) -> StopReason | None:
    return next(filter(None, (rule(run) for rule in RULES)), None)
