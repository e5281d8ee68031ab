"""Sizes past which we refuse at once, before any memory is spent. See docs/solving.md."""

from suls.errors import LimitError

FILE_BYTES = 10_000_000
WORKBOOK_BYTES = 20_000_000
MODEL_FILE_BYTES = 50_000_000
ROWS = 20_000
ITEM_ROWS = 500_000
COLUMNS = 1_100
STAGES = 1_000
REALIZATIONS = 1_000
OUTCOMES = 100_000
TRANSITIONS = 25_000_000
NUMBER = 10**14
MODEL_NUMBER = 1e100
COST_SPREAD = 1_000_000_000
DEMAND_SPREAD = 100_000_000
SUBTREE_NODES = 1_000_000
MODEL_VARIABLES = 5_000_000
CODED_VALUES = 2_000_000_000
LISTED_PLANS = 20_000
LISTED_DECISIONS = 2_000_000
GRIDLESS_NODES = 4_000
FOLLOWED_NODES = 300_000
EXPORTED_NODES = 500_000
STOCK_LEVELS = 10_000_000
SWEEP_STEPS = 5_000_000_000
STORED_VALUES = 100_000_000
SIMULATED_PERIODS = 10_000_000
JOBS = 500_000
SAVED_RUN_BYTES = 2_000_000_000


def require(amount: int, limit: int, what: str, way_out: str) -> None:
    """Refuse `amount` of `what` if it passes `limit`."""
    if amount > limit:
        raise LimitError(f"{spell(amount)} {what}, over the limit of {limit:,}; {way_out}")


def spell(count: int) -> str:
    """A count in digits, or as a power of ten where digits would fill the screen."""
    if count < 10**16:
        return f"{count:,}"
    return f"about 1e{int(count.bit_length() * 0.30103)}"
