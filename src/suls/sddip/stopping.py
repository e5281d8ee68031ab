"""The stopping rules. Each takes the run before an iteration, and gives its reason or None."""

from suls.methods.result import is_within
from suls.methods.stop_reason import StopReason
from suls.sddip.run_state import RunState


def own_rule(run: RunState) -> StopReason | None:
    is_met = run.stop and run.history and run.stop(tuple(run.history))
    return StopReason.OWN_RULE if is_met else None


def solved_whole(run: RunState) -> StopReason | None:
    """One macro-stage is the whole problem. It is optimal once the bounds are seen to meet."""
    is_done = run.history and len(run.engine.groups) == 1 and run.clock.remaining()
    return StopReason.SOLVER_TOLERANCE if is_done else None


def gap_reached(run: RunState) -> StopReason | None:
    """With a `gap` to reach, the policy is costed exactly now and then."""
    done, gap, engine = len(run.history), run.settings.gap, run.engine
    if gap is None or done < run.schedule.next_check or not run.clock.remaining():
        return None
    effort = engine.effort
    cost = engine.policy_cost(run.clock)
    if is_within(gap, run.lower_bound, cost) and run.clock.remaining():
        return StopReason.GAP_REACHED
    subproblems = sum(len(engine.probabilities(node)) for node in range(len(engine.pools) - 1))
    run.schedule.plan_check(done, engine.effort - effort, effort, subproblems)
    if cost is not None and run.schedule.phase == 2:
        run.weak_paths = engine.weak_paths()
    return None


def interrupted(run: RunState) -> StopReason | None:
    return StopReason.INTERRUPTED if run.clock.interrupted else None


def out_of_time(run: RunState) -> StopReason | None:
    return None if run.clock.remaining() else StopReason.TIME_LIMIT


def stalled(run: RunState) -> StopReason | None:
    """Sampling can miss a rare state. An engine that finds such states gets as long again."""
    schedule, patience = run.schedule, run.settings.stall_iterations
    if not schedule.has_stalled(run.settings):
        return None
    if schedule.phase == 2 and patience and schedule.iterations_without_gain < 2 * patience:
        run.weak_paths = run.engine.weak_paths()
    return None if run.weak_paths else StopReason.STALLED


def out_of_iterations(run: RunState) -> StopReason | None:
    is_spent = run.history and run.counted_iterations >= run.settings.max_iterations
    return StopReason.ITERATION_LIMIT if is_spent else None


# The first that holds ends the run. Clocks come early, as running out may have altered a bound.
RULES = [own_rule, solved_whole, gap_reached, interrupted, out_of_time, stalled, out_of_iterations]


def reason_to_stop(run: RunState) -> StopReason | None:
    return next(filter(None, (rule(run) for rule in RULES)), None)
