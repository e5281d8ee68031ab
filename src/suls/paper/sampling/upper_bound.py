"""The scenarios whose costs give an upper bound: independent ones, or the authors' batches."""

from collections.abc import Iterator, Sequence
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from suls.arrays import Floats, Ints
from suls.instance.policy import Policy
from suls.methods.settings import UPPER_BOUND_STREAM, Settings
from suls.paper.sampling.training import AuthorsStream

LEAVES_PER_BATCH = 10
LISTED_PER_BATCH = 20

Scenario = list[int]


class Sample(NamedTuple):
    """With `endings`, a line's periods from `ending_from` on are costed along that scenario."""

    scenarios: Ints
    endings: Ints | None = None
    ending_from: int = 0

    def costs(self, policy: Policy, lines: slice = slice(None)) -> Floats:
        by_period = policy.trace(self.scenarios[lines])["cost"]
        if self.endings is not None:
            ending = policy.trace(self.endings[lines])["cost"]
            by_period[:, self.ending_from :] = ending[:, self.ending_from :]
        totals: Floats = by_period.sum(axis=1)
        return totals


def draw_sample(
    policy: Policy, groups: Sequence[range], settings: Settings, iterations: int
) -> Sample:
    """Batches take up the authors' stream where `iterations` of training leave it."""
    instance, size = policy.instance, settings.scenarios
    kind = sample_kind(settings.upper_bound_sample, groups, instance.has_equal_probabilities)
    if kind == "independent":
        return Sample(policy.draw(size, settings.seed, UPPER_BOUND_STREAM))

    stream = AuthorsStream(instance, groups, settings)
    stream.move_past(iterations)
    if kind == "batches":
        return Sample(np.array(list(islice(_drawn_batches(stream), size))))
    scenarios, endings = zip(*islice(_listed_batches(stream), size), strict=True)
    ending_from = sum(stage.periods for stage in instance.stages[: groups[-1].start])
    return Sample(np.array(scenarios), np.array(endings), ending_from)


def sample_kind(wanted: str, groups: Sequence[range], has_equal_probabilities: bool) -> str:
    """Batches need equal shares. With two macro-stages the authors' program always draws them."""
    if wanted == "independent" or len(groups) == 1 or not has_equal_probabilities:
        return "independent"
    return wanted if len(groups) > 2 else "batches"


def _drawn_batches(stream: AuthorsStream) -> Iterator[Scenario]:
    """A batch shares all but its last leaf. The mean is unbiased; the interval is too narrow."""
    while True:
        shared = [*stream.draw_prefix(), stream.draw_realization(-1)]
        stream.draw_leaf(-1)  # Their program draws this one and does not use it.
        for _ in range(min(stream.leaves(-1), LEAVES_PER_BATCH)):
            yield shared + stream.draw_leaf(-1)


def _listed_batches(stream: AuthorsStream) -> Iterator[tuple[Scenario, Scenario]]:
    """A batch takes the start of a fixed list of ways to finish a drawn prefix.

    The last macro-stage is entered with the stock of the drawn leaf, whichever leaf is listed
    before it. So with subtrees, these are not the costs of scenarios.
    """
    # No more of a factor than this can be reached, and a subtree may have billions of leaves.
    leaves = [range(min(stream.leaves(macro), LISTED_PER_BATCH)) for macro in (-2, -1)]
    ways = product(leaves[0], reversed(range(stream.realizations(-1))), leaves[1])
    listed = [
        (stream.leaf(-2, before), [realization, *stream.leaf(-1, last)])
        for before, realization, last in islice(ways, LISTED_PER_BATCH)
    ]
    while True:
        drawn = stream.draw_prefix()
        shared = drawn[: stream.groups[-2].start + 1]
        for leaf, ending in listed:
            yield shared + leaf + ending, drawn + ending
