"""How long our own search may try a MILP before HiGHS's gets it."""

# Until HiGHS's search has been tried, and after that at least.
FIRST_NODES, FEWEST_NODES = 1000, 10
# Ours may spend so many times the work that HiGHS's has lately needed.
SHARE = 2
# Each time that ours gives up, it sits out twice as many solves, up to so many.
LONGEST_REST = 32


class SearchBudget:
    """Ours has no cost to set up, and HiGHS's has cuts. Neither wins on all MILPs of one model."""

    def __init__(self) -> None:
        self._their_work: float | None = None
        self._rest = self._rest_left = 0

    def nodes(self) -> int:
        """For the next solve."""
        if self._rest_left:
            self._rest_left -= 1
            return 0
        if self._their_work is None:
            return FIRST_NODES
        return max(int(SHARE * self._their_work), FEWEST_NODES)

    def note_ours(self, has_finished: bool) -> None:
        if has_finished:
            self._rest //= 2
        else:
            self._rest_left, self._rest = self._rest, min(2 * self._rest + 1, LONGEST_REST)

    def note_theirs(self, work: float) -> None:
        self._their_work = work if self._their_work is None else (3 * self._their_work + work) / 4
