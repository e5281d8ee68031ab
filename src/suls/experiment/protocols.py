"""The settings that each protocol gives a row. See docs/method.md."""

import csv
from functools import cache
from typing import Any

from suls import bundle
from suls.experiment.cases import Shape
from suls.experiment.config import Config
from suls.methods.catalogue import Method

REPLAY_LAGRANGIAN_EVERY = 5
PAPER_SECONDS = 900.0


def protocol_settings(config: Config, shape: Shape, size: int, method: Method) -> dict[str, Any]:
    if config.protocol == "paper":
        return {
            "engine": "milp",
            "time_limit": PAPER_SECONDS,
            "evaluation_time_limit": PAPER_SECONDS,
        }
    if config.protocol == "replay" and 2 in method.phases:
        return {
            "max_iterations": published_budget(shape, size, method.name)
            or config.unpublished_budget,
            "stall_iterations": None,
            "lagrangian_every": REPLAY_LAGRANGIAN_EVERY,
        }
    return {}


def published_budget(shape: Shape, size: int, method: str) -> int | None:
    """The row's published mean iteration count, or else that of the next smaller G."""
    counts = _published_iterations().get((*shape[:3], method), {})
    return counts.get(max((printed for printed in counts if printed <= size), default=0))


@cache
def _published_iterations() -> dict[tuple[int, int, int, str], dict[int, int]]:
    counts: dict[tuple[int, int, int, str], dict[int, int]] = {}
    with (bundle.CONFIG / "published.csv").open() as stream:
        for line in csv.DictReader(stream):
            key = (
                int(line["stages"]),
                int(line["periods"]),
                int(line["realizations"]),
                line["method"],
            )
            if line["iterations"]:
                counts.setdefault(key, {})[int(line["G"])] = int(line["iterations"])
    return counts
