"""Why a run ended."""

from enum import StrEnum
from typing import Self


class StopReason(StrEnum):
    """Each compares, prints and is stored as its first text, and has a `sentence` for people."""

    OPTIMAL = "optimal", "solved to optimality"
    ROUNDED = "rounded", "demands were rounded, so a better plan may exist"
    STALLED = "stalled", "the bound stalled; the optimum lies between the proven bounds"
    GAP_REACHED = "gap_reached", "the gap is proven to be within the one asked for"
    SAMPLED_GAP = (
        "sampled_gap",
        "a sample put the gap within the one asked for; the estimate is from a fresh one",
    )
    ITERATION_LIMIT = "iteration_limit", "the iteration limit was reached"
    OWN_RULE = "own_rule", "your own stopping rule ended the run"
    TIME_LIMIT = "time_limit", "the time limit was reached"
    INTERRUPTED = "interrupted", "interrupted; this is the best result so far"
    OUT_OF_MEMORY = "out_of_memory", "out of memory; this is the best result so far"
    TOO_LARGE = "too_large", "the tree is too large for the extensive form; try the method exact"
    SOLVER_TOLERANCE = "solver_tolerance", "the solver finished, but its tolerances leave this gap"
    ROOT_SOLVED = "root_solved", "the search is turned off, so the run ended with its relaxation"
    SOLVER_FAILURE = "solver_failure", "the solver failed twice; the figures above hold"
    CONTRADICTION = (
        "contradiction",
        "a bound failed its check, and is withdrawn; any cost above holds",
    )
    FINISHED = "finished", "a method of your own finished, and gave no reason"

    sentence: str

    def __new__(cls, value: str, sentence: str = "") -> Self:
        reason = str.__new__(cls, value)
        reason._value_, reason.sentence = value, sentence
        return reason

    def __repr__(self) -> str:
        return repr(self.value)
