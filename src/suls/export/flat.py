"""One MILP as free MPS, or in CPLEX's LP format. Numbers keep all their digits."""

from collections.abc import Iterator
from itertools import groupby

from suls.planning.program import Program, Terms

OBJECTIVE, RIGHT_SIDE = "obj", "RHS"
_MARKER = "'MARKER'"
_SENSES = {"<=": "L", ">=": "G", "=": "E"}


def spell(number: float) -> str:
    return repr(float(number) + 0.0).removesuffix(".0")


def card(kind: str, first: str, second: str = "", number: float | None = None) -> str:
    """A line of MPS. Short names fall into the columns of the fixed format."""
    return f" {kind:2} {first:8}  {second:8}  {'' if number is None else spell(number)}".rstrip()


def write_mps(program: Program, name: str) -> str:
    entries = {column: [(OBJECTIVE, program.costs[column])] for column in program.columns}
    for row, (terms, _, _) in program.rows.items():
        for column, coefficient in terms.items():
            entries[column].append((row, coefficient))

    lines = [f"NAME          {name}", "ROWS", card("N", OBJECTIVE)]
    lines += [card(_SENSES[row.sense], key) for key, row in program.rows.items()]
    lines.append("COLUMNS")
    for is_binary, columns in groupby(entries, lambda column: program.columns[column].is_binary):
        cards = [card("", column, *entry) for column in columns for entry in entries[column]]
        start, end = (card("", "MARKER", f"{_MARKER:25}'INT{word}'") for word in ("ORG", "END"))
        lines += [start, *cards, end] if is_binary else cards
    lines.append("RHS")
    lines += [card("", RIGHT_SIDE, key, row.bound) for key, row in program.rows.items()]
    lines.append("BOUNDS")
    for column, (low, high, _) in program.columns.items():
        if low:
            lines.append(card("LO", "BOUND", column, low))
        lines.append(card("UP", "BOUND", column, high))
    return "\n".join([*lines, "ENDATA", ""])


def write_lp(program: Program) -> str:
    lines = ["Minimize", f" {OBJECTIVE}:", *_sum(program.costs), "Subject To"]
    for name, (terms, sense, bound) in program.rows.items():
        lines.append(f" {name}:{''.join(_sum(terms))} {sense} {spell(bound)}")
    lines.append("Bounds")
    for name, (low, high, is_binary) in program.columns.items():
        if not is_binary:
            lines.append(f" {spell(low)} <= {name} <= {spell(high)}")
    lines += ["Binaries", *(f" {name}" for name, c in program.columns.items() if c.is_binary)]
    return "\n".join([*lines, "End", ""])


def _sum(terms: Terms) -> Iterator[str]:
    return (f" {'-' if a < 0 else '+'} {spell(abs(a))} {name}" for name, a in terms.items())
