"""How much memory an extensive form takes, known before any of it is built."""

from suls import limits
from suls.instance.instance import Instance
from suls.methods.result import Result
from suls.methods.stop_reason import StopReason

INTERPRETER_MB = 400
GB_PER_MILLION_NODES = 3.7
# With planning terms a node has twice the columns, and each of them a name.
GB_PER_MILLION_NODES_WITH_TERMS = 12.8


def extensive_gb(nodes: int, has_terms: bool = False) -> float:
    rate = GB_PER_MILLION_NODES_WITH_TERMS if has_terms else GB_PER_MILLION_NODES
    return rate * min(nodes, 10**30) / 1e6


def too_large(instance: Instance, solver: str, memory_gb: float) -> Result | None:
    """The result of an extensive form that would not fit."""
    if extensive_gb(instance.nodes, bool(instance.features)) <= memory_gb:
        return None
    why = f"{limits.spell(instance.nodes)} nodes do not fit in {memory_gb:.3g} GB"
    return Result(solver=solver, stop_reason=StopReason.TOO_LARGE, detail=why)
