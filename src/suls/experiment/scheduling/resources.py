"""What a job asks of the scheduler, estimated from its size before it runs."""

import math
from typing import NamedTuple

from suls import limits
from suls.experiment.plan.config import Config
from suls.experiment.plan.rows import Row
from suls.instance.footprint import INTERPRETER_MB, extensive_gb
from suls.instance.instance import count_nodes
from suls.methods.catalogue import EXACT, EXTENSIVE, macro_stages
from suls.methods.settings import EXTENSIVE_SECONDS
from suls.methods.stop_reason import StopReason
from suls.sddip.schedule import phase_two_level

# A job expected to take less than this is not worth a cluster submission of its own.
SHORT_SECONDS = 20
SAFETY_FACTOR = 10
# The median of our estimate over the time taken, on the rows of the default campaign.
CAUTION = 2.1
# A cluster's submission also holds two processes of Snakemake's.
SNAKEMAKE_MB = 280
# No node has more, so a model that needs more is not sent to wait for one.
LARGEST_GB = 4000


class JobRequest(NamedTuple):
    """`seconds` is a cautious estimate, which orders the jobs; `minutes` is a safe limit."""

    seconds: float
    minutes: int
    memory_mb: int

    @property
    def is_short(self) -> bool:
        return self.seconds < SHORT_SECONDS and self.memory_mb < 1000 + SNAKEMAKE_MB


class Allowance(NamedTuple):
    """The GB that an extensive form may take in this attempt, and in the best one to come."""

    now: float
    at_most: float


def request(config: Config, row: Row, budget_mb: int | None, attempt: int = 1) -> JobRequest:
    """`budget_mb` is what the jobs on this machine share, and None on a cluster."""
    if row.variant.function:
        own = config.methods[str(row.variant.declared_as)]
        wanted = JobRequest(30.0 * own.minutes, own.minutes, own.memory_mb)
    elif row.method.name == EXTENSIVE:
        wanted = _extensive(row, attempt)
    else:
        wanted = _recursive(row)
    if budget_mb is not None:
        return wanted._replace(memory_mb=min(wanted.memory_mb, budget_mb))
    more = 2 ** (attempt - 1)
    memory_mb = SNAKEMAKE_MB + wanted.memory_mb * (1 if row.method.name == EXTENSIVE else more)
    # A group asks for the sum of its members' times, in which each one's margin serves all.
    minutes = 1 if wanted.is_short and not row.variant.function else wanted.minutes
    return JobRequest(wanted.seconds, more * minutes, memory_mb)


def cores(row: Row) -> int:
    """Only the engine for a model has threads. Lot-sizing with planning terms runs on it too."""
    threads = 1 if row.variant.function else int(row.settings.get("threads", 1))
    return threads if threads > 1 and any(c.model or c.instance.features for c in row.cases) else 1


def likely_seconds(config: Config, row: Row) -> float:
    """For the progress bar. A user's function gives only a limit, which says little."""
    if row.variant.function:
        return 2.0
    seconds = request(config, row, None).seconds
    is_on_a_clock = row.method.name == EXTENSIVE or row.settings.get("engine") == "milp"
    return seconds if is_on_a_clock else seconds / CAUTION


def allowance(row: Row, budget_mb: int | None, attempt: int = 1) -> Allowance:
    """Here an estimate only spaces the jobs out. A cluster holds a job to it, so there it grows."""
    allowed = row.settings["memory_gb"] or math.inf
    if budget_mb is not None:
        granted = min(allowed, max(budget_mb - INTERPRETER_MB, 100) / 1000)
        return Allowance(granted, granted)
    # The search tree grows with time, whatever the size of the model.
    estimate = min(1.5 * _needed_gb(row) + 1 + _extensive_seconds(row) / 300, allowed, LARGEST_GB)
    at_most = allowed if math.isfinite(allowed) else min(4 * estimate, LARGEST_GB)
    return Allowance(estimate if attempt == 1 else at_most, at_most)


def would_go_further(row: Row, stop_reason: str, had_gb: float, offered_gb: float) -> bool:
    """Whether an extensive form that memory stopped is worth another run."""
    if stop_reason == StopReason.TOO_LARGE:
        return had_gb < _needed_gb(row) <= offered_gb
    return stop_reason == StopReason.OUT_OF_MEMORY and offered_gb > 1.05 * had_gb


def _needed_gb(row: Row) -> float:
    return extensive_gb(row.shape.nodes)


def _extensive_seconds(row: Row) -> float:
    return float(row.settings["time_limit"] or EXTENSIVE_SECONDS)


def _extensive(row: Row, attempt: int) -> JobRequest:
    memory = allowance(row, None, attempt)
    if _needed_gb(row) > memory.at_most:
        return JobRequest(1.0, 2, INTERPRETER_MB)
    seconds = _extensive_seconds(row)
    nodes_per_second = (
        100 if row.settings["search"] else 12_000 / (1 + (row.settings["root_rounds"] or 0))
    )
    expected = min(1 + row.shape.nodes / nodes_per_second, seconds)
    return JobRequest(
        expected, math.ceil(seconds / 60) + 3, INTERPRETER_MB + int(1000 * memory.now)
    )


def _recursive(row: Row) -> JobRequest:
    shape, settings = row.shape, row.settings
    levels = max(case.stock_levels for case in row.cases)
    sweep_seconds = 1e-8 * levels * shape.stages * shape.realizations * shape.periods
    if row.method.name == EXACT:
        return _padded(1 + sweep_seconds, INTERPRETER_MB + 6e-5 * levels)

    groups = macro_stages(shape.stages, row.G or 1)
    subtree = count_nodes([(shape.realizations, shape.periods)] * len(groups[0]))
    nodes = min(subtree * (len(groups) - 1), limits.SUBTREE_NODES)
    iterations = min(settings["max_iterations"], 1000 if 2 in row.method.phases else 100)
    if settings.get("stall_iterations", 1) is None:
        iterations = settings["max_iterations"]
    level = phase_two_level(row.method, settings.get("trees_at_level_one", False))
    if 1 in row.method.phases:  # A small budget ends the run before it reaches its level.
        level = min(level, iterations // settings["level_stall_iterations"])
    iterations *= settings["scenarios_per_iteration"]
    if not row.method.on_bits and settings["engine"] == "dp":
        nodes = 0  # No subtree is ever written out.
    seconds = 1 + iterations * (sweep_seconds + 1e-5 * nodes * (1 + level) ** 2 + 2e-3)
    memory = INTERPRETER_MB + 5 * math.sqrt(nodes) + 0.003 * nodes
    if level >= 2:  # Each iteration can add a long inequality for every node.
        memory += 3e-4 * nodes * min(iterations, 100)
    memory += 1e-5 * levels * len(groups) * (shape.realizations + 1)
    if settings["engine"] == "milp":
        seconds, memory = 300 * seconds, 1500 + 4 * memory
    if settings["time_limit"]:
        # Without a clock of its own, the milp engine's evaluation can take as long as it likes.
        evaluation = settings.get("evaluation_time_limit", 10) or seconds
        limit = settings["time_limit"] + evaluation
        return JobRequest(min(seconds, limit), math.ceil(1.2 * limit / 60) + 2, int(memory))
    return _padded(seconds, memory)


def _padded(seconds: float, memory_mb: float) -> JobRequest:
    return JobRequest(seconds, 1 + math.ceil(SAFETY_FACTOR * seconds / 60), int(memory_mb))
