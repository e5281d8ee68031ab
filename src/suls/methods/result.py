"""What a run returns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, NamedTuple

from suls.errors import InputError
from suls.methods.cut import CutSet
from suls.methods.stop_reason import StopReason
from suls.methods.summary import figures_of
from suls.wording import labelled

# Costs that differ by this share or less count as equal.
TOLERANCE = 1e-6

Sense = Literal["min", "max"]


class Iteration(NamedTuple):
    """The state of a run after one iteration, or in phase 0 after a gain of the extensive form.

    `upper_bound` is from the latest check of the policy, and rests on a sample if there is a
    `sample_mean`. Where a profit is maximised, the two bounds change roles.
    """

    iteration: int
    seconds: float
    phase: int
    level: int
    lower_bound: float
    inequalities: int
    upper_bound: float = math.inf
    sample_mean: float | None = None

    def negated(self) -> "Iteration":
        return self._replace(
            lower_bound=0.0 - self.upper_bound,
            upper_bound=0.0 - self.lower_bound,
            sample_mean=_negated(self.sample_mean),
        )

    def to_list(self) -> list[Any]:
        """With None for a bound that is not known yet, as JSON has no infinity."""
        return [None if value in (-math.inf, math.inf) else value for value in self]

    @classmethod
    def from_list(cls, values: Sequence[Any]) -> "Iteration":
        entry: Any = cls(*values)
        lower = -math.inf if entry.lower_bound is None else entry.lower_bound
        upper = math.inf if entry.upper_bound is None else entry.upper_bound
        return cls(*entry._replace(lower_bound=lower, upper_bound=upper))


@dataclass(frozen=True, kw_only=True)
class Result:
    """Three kinds of figure, kept apart; each is None where the run did not reach one.

    `lower_bound` is proven. `policy_cost` is the exact expected cost of `policy`, and so a proven
    upper bound. `upper_bound` follows the paper: on a large tree it is the top of a confidence
    interval around `sample_mean`, and can fall below the optimum.

    If `sense` is "max", all figures are profits. `upper_bound` is then the proven one, and
    `lower_bound` is the policy's profit or the bottom of its interval. If it `is_risk_averse`, all
    are nested risks, and none comes from a sample.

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
    sense: Sense = "min"
    is_risk_averse: bool = False
    history: tuple[Iteration, ...] = field(default=(), repr=False)
    policy: Any = field(default=None, repr=False)
    cuts: tuple[CutSet, ...] = field(default=(), repr=False, compare=False)

    def __post_init__(self) -> None:
        bound, cost = self.proven_bound, self.policy_cost
        side = "upper" if self.sense == "max" else "lower"
        for name, value in ((f"{side}_bound", bound), ("policy_cost", cost)):
            if isinstance(value, str):
                raise InputError(f"a Result's {name} must be a number or None, not {value!r}")
        if bound is None or cost is None or not self._sign * (bound - cost) > 0:
            return
        # Within the tolerance the excess is rounding, and the policy's figure is the bound.
        changes: dict[str, Any] = {f"{side}_bound": cost}
        if not bounds_meet(bound, cost):
            fault = "exceeded the policy's cost" if self._sign > 0 else "was below the profit"
            detail = f"the {side} bound {bound:.10g} {fault} {cost:.10g}"
            changes = {f"{side}_bound": None, "history": ()}
            changes |= {"stop_reason": StopReason.CONTRADICTION, "detail": detail}
        for name, value in changes.items():
            object.__setattr__(self, name, value)

    def __str__(self) -> str:
        return labelled(figures_of(self.to_dict()))

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        """What a notebook shows."""
        printer.text(str(self))

    @classmethod
    def optimal(cls, cost: float, policy: Any) -> "Result":
        bounds: dict[str, Any] = dict.fromkeys(("lower_bound", "upper_bound", "policy_cost"), cost)
        return cls(**bounds, stop_reason=StopReason.OPTIMAL, policy=policy)

    def as_profits(self) -> "Result":
        """Of a run that has minimised the negative of a profit."""
        return replace(
            self,
            sense="max",
            lower_bound=_negated(self.upper_bound),
            upper_bound=_negated(self.lower_bound),
            policy_cost=_negated(self.policy_cost),
            sample_mean=_negated(self.sample_mean),
            history=tuple(entry.negated() for entry in self.history),
        )

    @property
    def _sign(self) -> int:
        return -1 if self.sense == "max" else 1

    @property
    def proven_bound(self) -> float | None:
        """The one that no policy can beat."""
        return self.upper_bound if self.sense == "max" else self.lower_bound

    @property
    def gap(self) -> float | None:
        """The paper's 100 |UB - LB| / UB, or over LB for a profit. None if the run never began."""
        if self.stop_reason == StopReason.TOO_LARGE:
            return None
        if self.lower_bound is None or self.upper_bound is None:
            return 100.0
        of_policy = self.lower_bound if self.sense == "max" else self.upper_bound
        return _percent(abs(self.upper_bound - self.lower_bound), of_policy)

    @property
    def certified_gap(self) -> float | None:
        """The most by which the policy can miss the optimum, in percent of its cost."""
        if self.proven_bound is None or self.policy_cost is None:
            return None
        return _percent(abs(self.policy_cost - self.proven_bound), self.policy_cost)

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


def _negated(figure: float | None) -> float | None:
    return None if figure is None else 0.0 - figure
