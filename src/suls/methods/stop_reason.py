"""Why a run ended."""

from enum import StrEnum, auto


class StopReason(StrEnum):
    """Each is its name in lower case, and compares, prints and is stored as that text."""

    OPTIMAL = auto()
    GAP_REACHED = auto()
    ROUNDED = auto()
    STALLED = auto()
    ITERATION_LIMIT = auto()
    TIME_LIMIT = auto()
    INTERRUPTED = auto()
    OUT_OF_MEMORY = auto()
    TOO_LARGE = auto()
    SOLVER_TOLERANCE = auto()
    SOLVER_FAILURE = auto()
    CONTRADICTION = auto()
    FINISHED = auto()  # A user's own method that gave no reason.

    def __repr__(self) -> str:
        return repr(self.value)
