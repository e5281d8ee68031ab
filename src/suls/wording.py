"""Numbers and tables as the terminal shows them."""

import math
from collections.abc import Container

from suls import limits


def money(cost: float) -> str:
    """Two decimals, or four digits where that is more."""
    is_plain = abs(cost) >= 10 or math.isclose(cost, round(cost, 2), rel_tol=1e-9)
    return f"{cost + 0.0:,.2f}" if is_plain else f"{cost:.4g}"


def percent(gap: float) -> str:
    return f"{gap:.2g}%" if 1e-7 < gap < 0.01 else f"{gap:.2f}%"


def quantity(amount: float) -> str:
    return f"{amount:,.12g}"


def count(number: int, noun: str) -> str:
    return f"{limits.spell(number)} {noun}{'' if number == 1 else 's'}"


def aligned(rows: list[list[str]], text: Container[int] = ()) -> str:
    """The columns listed in `text` are set left, and the others right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]

    def padded(column: int, cell: str) -> str:
        return cell.ljust(widths[column]) if column in text else cell.rjust(widths[column])

    return "\n".join("  ".join(map(padded, range(len(row)), row)).rstrip() for row in rows)


def labelled(entries: list[tuple[str, str]]) -> str:
    width = max(len(label) for label, _ in entries)
    return "\n".join(f"{label:{width}}  {text}" for label, text in entries)
