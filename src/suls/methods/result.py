"""What a run returns."""

from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from suls.errors import InputError
from suls.methods.cut import CutSet
from suls.methods.stop_reason import StopReason

# Costs that differ by this share or less count as equal.
TOLERANCE = 1e-6


class Iteration(NamedTuple):
    """The state of a run after one iteration, or in phase 0 after a gain of the extensive form."""

    iteration: int
    seconds: float
    phase: int
    level: int
    lower_bound: float
    inequalities: int


@dataclass(frozen=True, kw_only=True)
class Result:
    """Three kinds of figure, kept apart; each is None where the run did not reach one.

    `lower_bound` is proven. `policy_cost` is the exact expected cost of `policy`, and so a proven
    upper bound. `upper_bound` follows the paper: on a large tree it is the top of a confidence
    interval around `sample_mean`, and can fall below the optimum.

    A lower bound above the policy's cost is false. It is withdrawn, with the history that led to
    it, and `stop_reason` is then "contradiction".

    `left_out` is the instance's. If it names anything, all figures are for the file without that.
    `fingerprint` is a digest of all the numbers of a `Model`, and tells which one was solved.

    >>> result = suls.Result(lower_bound=90.0, upper_bound=100.0, policy_cost=96.0)
    >>> result.gap, result.certified_gap
    (10.0, 6.25)
    """

    method: str = ""
    G: int | None = None
    engine: str | None = None
    solver: str | None = None
    lower_bound: float | None = None
    upper_bound: float | None = None
    policy_cost: float | None = None
    sample_mean: float | None = None
    sample_size: int | None = None
    iterations: int | None = None
    inequalities: int | None = None
    seconds: float = 0.0
    stop_reason: str = StopReason.FINISHED
    detail: str | None = None
    left_out: tuple[str, ...] = ()
    fingerprint: str | None = None
    history: tuple[Iteration, ...] = field(default=(), repr=False)
    policy: Any = field(default=None, repr=False)
    cuts: tuple[CutSet, ...] = field(default=(), repr=False, compare=False)

    def __post_init__(self) -> None:
        bound, cost = self.lower_bound, self.policy_cost
        for name, value in (("lower_bound", bound), ("policy_cost", cost)):
            if isinstance(value, str):
                raise InputError(f"a Result's {name} must be a number or None, not {value!r}")
        if bound is None or cost is None or not bound > cost:
            return
        # Within the tolerance the excess is rounding, and the lesser figure is the bound.
        changes: dict[str, Any] = {"lower_bound": cost}
        if not bounds_meet(bound, cost):
            detail = f"the lower bound {bound:.10g} exceeded the policy's cost {cost:.10g}"
            changes = {"lower_bound": None, "history": ()}
            changes |= {"stop_reason": StopReason.CONTRADICTION, "detail": detail}
        for name, value in changes.items():
            object.__setattr__(self, name, value)

    @classmethod
    def optimal(cls, cost: float, policy: Any) -> "Result":
        bounds: dict[str, Any] = dict.fromkeys(("lower_bound", "upper_bound", "policy_cost"), cost)
        return cls(**bounds, stop_reason=StopReason.OPTIMAL, policy=policy)

    @property
    def gap(self) -> float | None:
        """The paper's 100 |UB - LB| / UB. None only if the run could not start."""
        if self.stop_reason == StopReason.TOO_LARGE:
            return None
        if self.lower_bound is None or self.upper_bound is None:
            return 100.0
        return _percent(abs(self.upper_bound - self.lower_bound), self.upper_bound)

    @property
    def certified_gap(self) -> float | None:
        """The most by which the policy can miss the optimum, in percent of its cost."""
        if self.lower_bound is None or self.policy_cost is None:
            return None
        return _percent(self.policy_cost - self.lower_bound, self.policy_cost)

    def to_dict(self) -> dict[str, Any]:
        """The figures as plain values, without the history, the policy and the cuts."""
        figures = {item.name: getattr(self, item.name) for item in fields(self) if item.repr}
        figures["stop_reason"] = str(self.stop_reason)
        figures["left_out"] = list(self.left_out)
        return figures | {"gap": self.gap, "certified_gap": self.certified_gap}


def bounds_meet(bound: float | None, cost: float | None) -> bool:
    return bound is not None and cost is not None and abs(cost - bound) <= TOLERANCE * abs(cost)


def is_within(gap: float | None, bound: float | None, cost: float | None) -> bool:
    """Whether a policy of this `cost` is proven to miss the optimum by `gap` percent at most."""
    if gap is None or bound is None or cost is None:
        return False
    return cost - bound <= max(gap / 100, TOLERANCE) * abs(cost)


def _percent(difference: float, whole: float) -> float:
    if whole == 0:
        return 100.0 if difference > 0 else 0.0
    return 100 * difference / abs(whole)
