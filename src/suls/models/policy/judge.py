"""What a run's policies cost, for as little work as will tell, and which of them is the best."""

import math
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple, Protocol

import numpy as np

from suls.arrays import ArrayBundle, Floats
from suls.clock import Clock
from suls.errors import LimitError, OutOfTime
from suls.methods.cut import BinaryCode
from suls.methods.result import is_within
from suls.methods.settings import CHECK_STREAM, UPPER_BOUND_STREAM, Settings
from suls.models.compiling.compiled import CompiledModel
from suls.models.policy import saving
from suls.models.policy.listing import Listing, Watch
from suls.models.policy.rule import CutRule, DeadEnd
from suls.models.policy.walks import costs_along, draw
from suls.models.policy.worlds import World
from suls.models.tree import Subtrees
from suls.sddip.evaluation import NORMAL_QUANTILE, Evaluation, estimate, student_quantile

# The share of the final evaluation's time that may go to listing the policy, before a simulation.
LISTING_SHARE = 0.75
TIMED_PLANS = 10  # After so many, a listing's pace is taken to be known.
MOST_REPAIRS = 20  # A listing starts anew so many times, once its dead ends are cut off.
PILOT = 10  # After so many scenarios, a sample may tell that a whole one could reach the gap.
# A sample goes on while it could end within the gap, if it were lucky by so many standard errors.
LUCK = 1.5
COST = f"{saving.PLACE}/cost"


class TooDear(Exception):
    """A listing would take more work than it is worth now."""


class Costed(NamedTuple):
    rule: CutRule
    cost: float


class Verdict(NamedTuple):
    """The policy that a run returns, and why its `evaluation` may be less than was asked for."""

    rule: CutRule
    evaluation: Evaluation
    shortcoming: str | None = None


class Trainer(Protocol):
    def rule(self) -> CutRule:
        """The policy of the present cuts. It is the same object until they change."""

    def cut_off(self, dead_end: DeadEnd, clock: Clock) -> None:
        """Add feasibility cuts against its states."""


class Judge:
    """`best` is the policy of the least exact cost so far, and `work` what all checks took."""

    def __init__(self, model: CompiledModel, trainer: Trainer, settings: Settings) -> None:
        self._model, self._trainer, self._settings = model, trainer, settings
        self._world = World(model)
        self.best: Costed | None = None
        self.work = 0.0
        self._listed: tuple[CutRule, Listing] | None = None

    def listing(self, clock: Clock, allowance: float = math.inf) -> Listing:
        """Of the present policy. It raises `TooDear` rather than pass an `allowance` of work."""
        limit, repairs = self.work + allowance, 0
        while not self._listed or self._listed[0] is not self._trainer.rule():
            rule = self._trainer.rule()
            before = rule.work
            try:
                listing = Listing(rule, self._world, clock, _watch(rule, limit - self.work, clock))
            except DeadEnd as dead_end:
                self._trainer.cut_off(dead_end, clock)
                if (repairs := repairs + 1) > MOST_REPAIRS or self._trainer.rule() is rule:
                    raise
                continue
            finally:
                self.work += rule.work - before
            self._listed, cost = (rule, listing), self._model.in_money(listing.cost())
            if not self.best or cost <= self.best.cost:
                self.best = Costed(rule, cost)
        return self._listed[1]

    def check(
        self, iteration: int, bound: float, for_listing: float, for_sample: float, clock: Clock
    ) -> Evaluation:
        """In mid-run, with so much work `for_listing` or a pilot, and then `for_sample`.

        A sample that may reach the gap is finished whatever that takes.
        """
        with suppress(OutOfTime, DeadEnd):
            with suppress(LimitError, TooDear):
                self.listing(clock, for_listing)
                return self._of_best()
            return self._sampled_check(iteration, bound, for_listing, for_sample, clock)
        return self._of_best()

    def _sampled_check(
        self, iteration: int, bound: float, for_pilot: float, allowance: float, clock: Clock
    ) -> Evaluation:
        rule, settings = self._trainer.rule(), self._settings
        if self._model.model.is_risk_averse:  # A mean is no bound on a risk.
            return self._of_best()
        scenarios = draw(
            self._model.model, settings.scenarios, settings.seed, CHECK_STREAM, iteration
        )
        before, costs = rule.work, list[float]()
        try:
            for cost in costs_along(rule, self._world, scenarios, clock):
                costs.append(cost)
                is_spent = rule.work - before > (for_pilot if len(costs) < PILOT else allowance)
                if is_spent and not _may_reach_gap(np.array(costs), bound, settings):
                    break
        except DeadEnd as dead_end:
            self._trainer.cut_off(dead_end, clock)
            raise
        finally:
            self.work += rule.work - before
        sampled = self._or_best(_estimate(costs, bound))
        if len(costs) == settings.scenarios and is_within(settings.gap, bound, sampled.upper_bound):
            with suppress(LimitError):  # No sample may end a run whose policy can be listed.
                self.listing(clock)
                return self._of_best()
        return sampled

    def verdict(self, bound: float, clock: Clock) -> Verdict:
        """At a run's end: the exact cost if the policy can be listed, or else a fresh sample."""
        seconds, costs, shortcoming = clock.remaining(), list[float](), None
        try:
            clock.set_limit(LISTING_SHARE * seconds)
            if self._could_list(clock):
                return self.best_verdict()
            if not clock.interrupted:
                clock.set_limit(seconds)
            with suppress(OutOfTime):
                costs.extend(self._fresh_costs(clock))
            # A clock may have time left, and the sample has made the likeliest plans.
            if 0 < clock.remaining() < math.inf and self._could_list(clock):
                return self.best_verdict()
            if len(costs) < self._settings.scenarios:
                shortcoming = "the clock cut the policy's evaluation short"
            if self._model.model.is_risk_averse:
                shortcoming = "the policy could not be listed, and no sample bounds a risk"
        except DeadEnd as dead_end:
            costs, shortcoming = [], str(dead_end)
        sampled = _estimate(costs, bound)
        if self._or_best(sampled) is sampled:
            self.best = None
        if self.best:
            return self.best_verdict()
        return Verdict(self._trainer.rule(), sampled, shortcoming)

    def _could_list(self, clock: Clock) -> bool:
        with suppress(LimitError, OutOfTime):
            self.listing(clock)
            return True
        return False

    def _fresh_costs(self, clock: Clock) -> Iterable[float]:
        model, settings = self._model, self._settings
        if model.model.is_risk_averse:
            return []
        scenarios = draw(model.model, settings.scenarios, settings.seed, UPPER_BOUND_STREAM)
        costs = costs_along(self._trainer.rule(), self._world, scenarios, clock)
        return (next(costs) for _ in model.meter(range(len(scenarios)), "Simulating"))

    def best_verdict(self) -> Verdict:
        """With no more work."""
        return Verdict(self.best.rule if self.best else self._trainer.rule(), self._of_best())

    def export(self) -> ArrayBundle:
        """The policy that the run would return now, with its cost if that is known."""
        cost = {COST: np.array(self.best.cost)} if self.best else {}
        return saving.export(self.best_verdict().rule) | cost

    def restore(self, arrays: ArrayBundle, subtrees: Subtrees, code: BinaryCode) -> None:
        if COST in arrays:
            rule = saving.restore(arrays, subtrees, code, self._settings)
            self.best = Costed(rule, float(arrays[COST]))

    def _of_best(self) -> Evaluation:
        return Evaluation.exact(self.best.cost) if self.best else Evaluation()

    def _or_best(self, sampled: Evaluation) -> Evaluation:
        """An earlier policy of known cost stands, unless the sample shows the latest is better."""
        top = math.inf if sampled.upper_bound is None else sampled.upper_bound
        return self._of_best() if self.best and self.best.cost <= top else sampled


def _watch(rule: CutRule, allowance: float, clock: Clock) -> Watch:
    """It gives a listing up as soon as its pace shows that work or time will not do."""
    first_work, first_seconds = rule.work, clock.elapsed()

    def watch(done: int, expected: float) -> None:
        work, seconds = rule.work - first_work, clock.elapsed() - first_seconds
        times = expected / done if done >= TIMED_PLANS else 0.0
        if work * (1 + times) > allowance:
            raise TooDear
        if seconds * times > 2 * clock.remaining():
            raise OutOfTime

    return watch


def _estimate(costs: list[float], bound: float) -> Evaluation:
    """No policy costs less than the `bound`, so no interval may end below it."""
    if len(costs) < 2:
        return Evaluation()
    sampled = estimate(np.array(costs), student_quantile(len(costs) - 1))
    return sampled._replace(upper_bound=max(sampled.upper_bound or 0.0, bound))


def _may_reach_gap(costs: Floats, bound: float, settings: Settings) -> bool:
    """Whether a whole sample that starts with these costs could end within the gap."""
    if len(costs) < PILOT:
        return False
    spread = float(costs.std(ddof=1))
    least_mean = max(float(costs.mean()) - 2 * spread / math.sqrt(len(costs)), bound)
    margin = (NORMAL_QUANTILE - LUCK) * spread / math.sqrt(settings.scenarios)
    return is_within(settings.gap, bound, least_mean + margin)
