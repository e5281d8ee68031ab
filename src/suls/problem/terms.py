"""Every term of the planning model, declared once.

The flags, the arguments, the readers, the writer, rounding and the manual's table follow from this
list. What a term means is stated in planning/state.py and, as MILP rows, in planning/program.py.
"""

import math
from collections.abc import Collection, Iterable
from enum import StrEnum
from typing import Literal, NamedTuple

from suls.errors import InputError

NEVER = math.inf  # The limit where there is none, and the cost of what is not allowed.

# Parts of the patterns for headers. In a pattern, a space is one that a header may leave out.
COST = "(costs?|charges?|fee|penalty)"
STOCK = "(stocks?|inventory|inv|storage|warehouse)"
MAKING = "(production|prod|order|lot|output)"
WANTED = "(demands?|forecast(s|ed)?|fcst|requirements?)"
DEVIATION = "(sd|std|st(d|andard)? dev(iation)?|sigma)"


class Kind(StrEnum):
    COST = "cost"
    LIMIT = "limit"
    QUANTITY = "quantity"


class Term(NamedTuple):
    """`default` is what an empty cell stands for; a term without one needs a value.

    A header that matches `spellings` gives the term. One that only holds a match of `resembles` is
    asked about. `rounds` is the direction in which a coarser unit leaves every plan feasible.
    """

    name: str
    kind: Kind
    default: float | None
    help: str
    spellings: str
    resembles: str = ""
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
        spellings="((expected|mean|average|avg|predicted|projected|customer|sales|gross|daily"
        f"|point|weekly|monthly|period) )?{WANTED}( ({WANTED}|mean|sales))?",
        rounds="up",
    ),
    Term(
        "setup_cost",
        Kind.COST,
        default=None,
        help="paid in a period with any production",
        spellings=f"(fixed )?(set up|order(ing)?|fixed|changeover|replenishment|start up) {COST}"
        f"|fixed production {COST}|{COST} (set up|order(ing)?|per (order|set up))|set up",
        resembles="set up|ordering|fixed.*cost",
        shapes_production=True,
    ),
    Term(
        "production_cost",
        Kind.COST,
        default=0.0,
        help="per unit made",
        spellings="(unit |variable )*(unit|variable|var|prod(uction)?|purchas(e|ing)|item"
        f"|manufacturing|procurement) {COST}|(purchase|buying) price|{COST} (production|per unit)",
        resembles="(prod|unit|variable|purchas|manufactur|material).*cost|^costs?$",
        is_per_unit=True,
        shapes_production=True,
    ),
    Term(
        "holding_cost",
        Kind.COST,
        default=None,
        help="per unit in stock at the end of a period",
        spellings=f"(unit )?({STOCK}|({STOCK} )?(hold(ing)?|carry(ing)?)) {COST}"
        f"|{COST} (holding|carrying)|holding|carrying",
        resembles=f"hold(ing)?\\b|carrying|{STOCK}.*cost",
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
        spellings=f"(max(imum)? )?({MAKING} |regular )?cap(acity)?|max(imum)? {MAKING}"
        f"|{MAKING} (max|limit)",
        resembles=f"[ck]apa[cz]it|cap$|^limit$|(max(imum)?|upper) ({MAKING}|supply)|supply limit",
        rounds="down",
        shapes_production=True,
    ),
    Term(
        "overtime_cost",
        Kind.COST,
        default=NEVER,
        help="per unit made beyond the capacity, in place of the production cost",
        spellings=f"(unit )?over time (unit |production )?{COST}",
        resembles="over time",
        is_per_unit=True,
        shapes_production=True,
    ),
    Term(
        "min_production",
        Kind.LIMIT,
        default=0.0,
        help="a period makes nothing, or at least this",
        spellings=f"min(imum)? {MAKING}( size)?|moq|{MAKING} min",
        resembles=f"min(imum)? ({MAKING}|batch)",
        rounds="up",
        shapes_production=True,
    ),
    Term(
        "max_stock",
        Kind.LIMIT,
        default=NEVER,
        help="the most stock at the end of a period, whatever the demand was",
        spellings=f"max(imum)? {STOCK}|{STOCK} (cap(acity)?|limit|max)",
        resembles=f"max(imum)? {STOCK}",
        rounds="down",
    ),
    Term(
        "min_stock",
        Kind.LIMIT,
        default=0.0,
        help="the least stock at the end of a period, whatever the demand was: a safety stock",
        spellings=f"(safety|buffer|min(imum)?) {STOCK}|{STOCK} min(imum)?|ss",
        resembles="safety|buffer|reserve",
        rounds="up",
        is_in_plan=True,
    ),
    Term(
        "backlog_cost",
        Kind.COST,
        default=NEVER,
        help="per unit owed at the end of a period",
        spellings=f"(unit )?back (log(ging)?|order(s|ing)?) {COST}",
        resembles="back (log|order)",
        is_per_unit=True,
    ),
    Term(
        "lost_sale_cost",
        Kind.COST,
        default=NEVER,
        help="per unit of demand that is not met in its period, and is then gone",
        spellings=f"(unit )?lost sales? {COST}",
        resembles="lost (sale|demand)",
        is_per_unit=True,
    ),
    Term(
        "receipts",
        Kind.QUANTITY,
        default=0.0,
        help="units already ordered and paid for, which arrive at the start of the period",
        spellings="((scheduled|confirmed|firm|expected) )(receipts?|arrivals?)"
        "|open (purchase )?(orders?|pos?)|incoming( (stock|orders|supply))?",
        resembles="receipt|in transit|on order|inbound|arriv|\\bpos?$",
        rounds="down",
        is_in_plan=True,
    ),
    Term(
        "demand_sd",
        Kind.QUANTITY,
        default=0.0,
        help="the standard deviation of a normal demand",
        spellings=f"({WANTED} )?{DEVIATION}|{DEVIATION} {WANTED}",
        resembles=f"{DEVIATION}$",
    ),
)

# These have one value for the whole instance.
INSTANCE_TERMS = (
    Term(
        "initial_stock",
        Kind.QUANTITY,
        default=0.0,
        help="the stock on hand at the start",
        spellings=f"(init(ial)?|start(ing)?|opening|beginning|current) ({STOCK}|on hand)"
        f"|({STOCK} )?on hand( {STOCK})?|opening( balance)?|[sq]oh",
        resembles=f"^{STOCK}( level)?$|^(i|s|inv) 0$|on hand"
        f"|(init(ial)?|start(ing)?|opening|beginning) {STOCK}",
        rounds="down",
    ),
    Term(
        "final_value",
        Kind.COST,
        default=0.0,
        help="earned by each unit left after the last period, which still pays its holding cost",
        spellings="(salvage|terminal|residual) value|salvage",
        resembles="salvage",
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
