"""The usual headers for each term of the model. A term's own name needs no entry here."""

from collections.abc import Iterable
from typing import NamedTuple

from suls.problem.terms import Term

# Parts of the patterns for headers. In a pattern, a space is one that a header may leave out.
COST = "(costs?|charges?|fee|penalty)"
STOCK = "(stocks?|inventory|inv|storage|warehouse)"
MAKING = "(production|prod|order|lot|output)"
WANTED = "(demands?|forecast(s|ed)?|fcst|requirements?)"
DEVIATION = "(sd|std|st(d|andard)? dev(iation)?|sigma)"


class Spelling(NamedTuple):
    """A header that matches `usual` gives the term. One that holds `resembles` is asked about."""

    usual: str
    resembles: str = ""


SPELLINGS = {
    "demand": Spelling(
        "((expected|mean|average|avg|predicted|projected|customer|sales|gross|daily"
        f"|point|weekly|monthly|period) )?{WANTED}( ({WANTED}|mean|sales))?",
    ),
    "setup_cost": Spelling(
        f"(fixed )?(set up|order(ing)?|fixed|changeover|replenishment|start up) {COST}"
        f"|fixed production {COST}|{COST} (set up|order(ing)?|per (order|set up))|set up",
        resembles="set up|ordering|fixed.*cost",
    ),
    "production_cost": Spelling(
        "(unit |variable )*(unit|variable|var|prod(uction)?|purchas(e|ing)|item"
        f"|manufacturing|procurement) {COST}|(purchase|buying) price|{COST} (production|per unit)",
        resembles="(prod|unit|variable|purchas|manufactur|material).*cost|^costs?$",
    ),
    "holding_cost": Spelling(
        f"(unit )?({STOCK}|({STOCK} )?(hold(ing)?|carry(ing)?)) {COST}"
        f"|{COST} (holding|carrying)|holding|carrying",
        resembles=f"hold(ing)?\\b|carrying|{STOCK}.*cost",
    ),
    "capacity": Spelling(
        f"(max(imum)? )?({MAKING} |regular )?cap(acity)?|max(imum)? {MAKING}|{MAKING} (max|limit)",
        resembles=f"[ck]apa[cz]it|cap$|^limit$|(max(imum)?|upper) ({MAKING}|supply)|supply limit",
    ),
    "overtime_cost": Spelling(
        f"(unit )?over time (unit |production )?{COST}",
        resembles="over time",
    ),
    "min_production": Spelling(
        f"min(imum)? {MAKING}( size)?|moq|{MAKING} min",
        resembles=f"min(imum)? ({MAKING}|batch)",
    ),
    "max_stock": Spelling(
        f"max(imum)? {STOCK}|{STOCK} (cap(acity)?|limit|max)",
        resembles=f"max(imum)? {STOCK}",
    ),
    "min_stock": Spelling(
        f"(safety|buffer|min(imum)?) {STOCK}|{STOCK} min(imum)?|ss",
        resembles="safety|buffer|reserve",
    ),
    "backlog_cost": Spelling(
        f"(unit )?back (log(ging)?|order(s|ing)?) {COST}",
        resembles="back (log|order)",
    ),
    "lost_sale_cost": Spelling(
        f"(unit )?lost sales? {COST}",
        resembles="lost (sale|demand)",
    ),
    "receipts": Spelling(
        "((scheduled|confirmed|firm|expected) )(receipts?|arrivals?)"
        "|open (purchase )?(orders?|pos?)|incoming( (stock|orders|supply))?",
        resembles="receipt|in transit|on order|inbound|arriv|\\bpos?$",
    ),
    "demand_sd": Spelling(
        f"({WANTED} )?{DEVIATION}|{DEVIATION} {WANTED}",
        resembles=f"{DEVIATION}$",
    ),
    "initial_stock": Spelling(
        f"(init(ial)?|start(ing)?|opening|beginning|current) ({STOCK}|on hand)"
        f"|({STOCK} )?on hand( {STOCK})?|opening( balance)?|[sq]oh",
        resembles=f"^{STOCK}( level)?$|^(i|s|inv) 0$|on hand"
        f"|(init(ial)?|start(ing)?|opening|beginning) {STOCK}",
    ),
    "final_value": Spelling(
        "(salvage|terminal|residual) value|salvage",
        resembles="salvage",
    ),
}


def resemblances(terms: Iterable[Term]) -> dict[str, str]:
    """Each pattern that makes a header worth a question, and the term that it resembles."""
    known = (term.name for term in terms if term.name in SPELLINGS)
    return {SPELLINGS[name].resembles: name for name in known if SPELLINGS[name].resembles}
