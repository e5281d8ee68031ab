"""How long our own search may try a MILP before HiGHS's gets it."""

from typing import NamedTuple

FEWEST_NODES = 10
# Each time that ours gives up, it sits out twice as many solves, up to so many.
LONGEST_REST = 32


class Patience(NamedTuple):
    """Ours gets `first_nodes`, and later so many `times` the work that HiGHS's lately needed."""

    first_nodes: int
    times: float


# Ours tends to win on a user's model, and HiGHS's on the paper's subtrees.
PATIENT, BRIEF = Patience(1000, 2), Patience(30, 0.5)


class SearchBudget:
    """Ours has no cost to set up, and HiGHS's has cuts. Neither wins on all MILPs of one model."""

    def __init__(self, patience: Patience) -> None:
        self._patience = patience
        self._their_work: float | None = None
        self._rest = self._rest_left = 0

    def nodes(self) -> int:
        """For the next solve."""
        if self._rest_left:
            self._rest_left -= 1
            return 0
        if self._their_work is None:
            return self._patience.first_nodes
        return max(int(self._patience.times * self._their_work), FEWEST_NODES)

    def note_ours(self, has_finished: bool) -> None:
        if has_finished:
            self._rest //= 2
        else:
            self._rest_left, self._rest = self._rest, min(2 * self._rest + 1, LONGEST_REST)

    def note_theirs(self, work: float) -> None:
        self._their_work = work if self._their_work is None else (3 * self._their_work + work) / 4
