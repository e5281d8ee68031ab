"""Every term of the planning model, declared once.

The flags, the arguments, the readers, the writer, rounding and the manual's table follow from this
list. planning/period_data.py states what a term means, and planning/program.py its MILP rows.
"""

import math
from collections.abc import Collection, Iterable
from enum import StrEnum
from typing import Literal, NamedTuple

from suls.errors import InputError

NEVER = math.inf  # The limit where there is none, and the cost of what is not allowed.


class Kind(StrEnum):
    COST = "cost"
    LIMIT = "limit"
    QUANTITY = "quantity"


class Term(NamedTuple):
    """`default` is what an empty cell stands for; a term without one needs a value.

    `rounds` is the direction in which a coarser unit leaves every plan feasible.
    """

    name: str
    kind: Kind
    default: float | None
    help: str
    rounds: Literal["up", "down"] | None = None
    is_per_unit: bool = False
    shapes_production: bool = False
    is_in_plan: bool = False


# The paper's model. Every stage has these four.
PAPER_TERMS = (
    Term(
        "demand",
        Kind.QUANTITY,
        default=None,
        help="what is asked for in the period",
        rounds="up",
    ),
    Term(
        "setup_cost",
        Kind.COST,
        default=None,
        help="paid in a period with any production",
        shapes_production=True,
    ),
    Term(
        "production_cost",
        Kind.COST,
        default=0.0,
        help="per unit made",
        is_per_unit=True,
        shapes_production=True,
    ),
    Term(
        "holding_cost",
        Kind.COST,
        default=None,
        help="per unit in stock at the end of a period",
        is_per_unit=True,
    ),
)

# What a period may have beyond the paper's model.
OPTIONAL_TERMS = (
    Term(
        "capacity",
        Kind.LIMIT,
        default=NEVER,
        help="the most that a period can make at the production cost",
        rounds="down",
        shapes_production=True,
    ),
    Term(
        "overtime_cost",
        Kind.COST,
        default=NEVER,
        help="per unit made beyond the capacity, in place of the production cost",
        is_per_unit=True,
        shapes_production=True,
    ),
    Term(
        "min_production",
        Kind.LIMIT,
        default=0.0,
        help="a period makes nothing, or at least this",
        rounds="up",
        shapes_production=True,
    ),
    Term(
        "max_stock",
        Kind.LIMIT,
        default=NEVER,
        help="the most stock at the end of a period, whatever the demand was",
        rounds="down",
    ),
    Term(
        "min_stock",
        Kind.LIMIT,
        default=0.0,
        help="the least stock at the end of a period, whatever the demand was: a safety stock",
        rounds="up",
        is_in_plan=True,
    ),
    Term(
        "backlog_cost",
        Kind.COST,
        default=NEVER,
        help="per unit owed at the end of a period",
        is_per_unit=True,
    ),
    Term(
        "lost_sale_cost",
        Kind.COST,
        default=NEVER,
        help="per unit of demand that is not met in its period, and is then gone",
        is_per_unit=True,
    ),
    Term(
        "receipts",
        Kind.QUANTITY,
        default=0.0,
        help="units already ordered and paid for, which arrive at the start of the period",
        rounds="down",
        is_in_plan=True,
    ),
    Term(
        "demand_sd",
        Kind.QUANTITY,
        default=0.0,
        help="the standard deviation of a normal demand",
    ),
)

# These have one value for the whole instance.
INSTANCE_TERMS = (
    Term(
        "initial_stock",
        Kind.QUANTITY,
        default=0.0,
        help="the stock on hand at the start",
        rounds="down",
    ),
    Term(
        "final_value",
        Kind.COST,
        default=0.0,
        help="earned by each unit left after the last period, which still pays its holding cost",
        is_per_unit=True,
    ),
)

TERMS = {term.name: term for term in (*PAPER_TERMS, *OPTIONAL_TERMS, *INSTANCE_TERMS)}
PAPER_NAMES = tuple(term.name for term in PAPER_TERMS)
OPTIONAL_NAMES = tuple(term.name for term in OPTIONAL_TERMS)
# All but demand can be given once for all periods, as a flag or an argument.
SETTABLE_TERMS = tuple(term for term in TERMS.values() if term.name != "demand")
CHOICES = {"decide": ("after", "before"), "distribution": (None, "normal", "poisson")}


def require_handled(used: Iterable[str], handled: Collection[str], model: str) -> None:
    """A model that left a term out would answer another problem."""
    unhandled = [name for name in used if name in TERMS and name not in handled]
    if unhandled:
        raise InputError(f"{model} does not handle {', '.join(unhandled)}")
