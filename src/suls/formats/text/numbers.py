"""Numbers as people type them: decimal commas, grouped thousands, currencies, percentages."""

import math
import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal
from functools import lru_cache
from numbers import Real

from suls import limits
from suls.errors import InputError
from suls.files import from_spreadsheet_text

_PLAIN = re.compile(r"[0-9.,]+")
_CURRENCY = re.compile(r"^(?:[$€£¥]|USD|EUR|GBP|CHF) ?| ?(?:[$€£¥]|USD|EUR|GBP|CHF)$")
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_SPELLING = {
    mark: re.compile(
        rf"[-+]?(?:\d+|[1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})+|(?=[{mark}]\d))"
        rf"(?:[{mark}]\d*)?(?:[eE][-+]?\d{{1,3}})?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_NOTHING = ("", "-", "–", "—", "na", "n/a", "nan", "null", "none", "inf", "∞", "unlimited")
_WITH_UNIT = re.compile(r"(.*\d) ?((?:[^\W\d_]|[$€£¥/])[^\d%]*)")
# Words that change the value of the numbers that they speak of.
SCALE = re.compile(
    r"\b(thousand|[mb]illion|hundred|dozen|lakh|crore|cent|pence|tausend|millier|cumulat\w+|ytd|tsd"
    r"|mio|mln|mn|bn|[km] ?(eur|usd|gbp|unit|pc))s?\b|(?<![\d.,])000s?\b"
    r"|\b(in|x|of) ?(k|1[,.]?000s?)\b|\b[km] ?[$€£]|[$€£] ?[km]\b|\([km]\)"
)
_ERROR = re.compile(
    r"#[¡¿]?[A-ZÄÖÜ/0_]{2,}[!?]|#N/?[ABDV]|#{3,}|Err:\d{3}|=[\w(\['$+-].*", re.DOTALL
)


class Percentage(float):
    """A number that its workbook shows with a percent sign."""


def is_percentage(cell: object) -> bool:
    return isinstance(cell, Percentage) or (isinstance(cell, str) and _clean(cell).endswith("%"))


def is_empty(cell: object) -> bool:
    """Blank, or a word for no value or no limit."""
    return cell is None or str(cell).strip().casefold() in _NOTHING


def is_zero(cell: object) -> bool:
    return re.fullmatch(r"0+([.,]0*)? ?%?", _clean(str(cell))) is not None


def looks_numeric(cell: object) -> bool:
    """Whether it is meant as a number, even if it is one that cannot be used."""
    if not isinstance(cell, str):
        return isinstance(cell, Real | Decimal)
    if cell.isdecimal():
        return True
    return (
        re.fullmatch(r"[-+(]?[.,]?\d[\d.,'’ ]*([eE][-+]?\d+)?\D{0,20}", _clean(cell[:99]))
        is not None
    )


def is_error(cell: object) -> bool:
    """A spreadsheet's error, such as #REF!, or a formula in place of its value."""
    return isinstance(cell, str) and _ERROR.fullmatch(cell.strip()) is not None


def looks_like_value(cell: object) -> bool:
    return looks_numeric(cell) or is_error(cell)


def not_a_number(text: str) -> InputError:
    if not is_error(text):
        return InputError(f"{quote(text)} is not a number")
    if text.startswith("="):
        return InputError(
            f"the formula {quote(text)} has no saved value; open the file in a spreadsheet "
            "program, calculate it and save it"
        )
    return InputError(f"{quote(text)} is a spreadsheet's error; mend its formula")


def rough_numbers(cells: Sequence[object]) -> list[float]:
    """For a look at a column's shape: NaN for what is no number, where reading it would fail."""
    cells = without_unit(list(cells))
    mark = find_decimal_mark((cell for cell in cells if isinstance(cell, str)), None)
    values = []
    for cell in cells:
        try:
            values.append(parse_number(cell, mark if mark in _SPELLING else "."))
        except InputError:
            values.append(math.nan)
    return values


def without_unit(cells: list[object]) -> list[object]:
    """Takes off a unit, as in "40 pcs", if all the cells have the same one."""
    texts = {cell for cell in cells if isinstance(cell, str) and not is_empty(cell)}
    numbers: dict[object, object] = {}
    units = set()
    for text in texts:
        if not (match := _WITH_UNIT.fullmatch(_clean(text[:99]))):
            return cells
        numbers[text] = match[1]
        units.add(match[2].casefold().removesuffix("s"))
    if len(units) != 1 or SCALE.search(unit := units.pop()) or unit in ("k", "m", "mm", "b", "e"):
        return cells
    return [numbers.get(cell, cell) if isinstance(cell, str) else cell for cell in cells]


def spell_name(cell: object) -> str:
    """A name as text, in which 1, 01 and 1.0 are the same."""
    return _spell_text("" if cell is None else str(cell))


@lru_cache(maxsize=4096)
def _spell_text(text: str) -> str:
    name = " ".join(unicodedata.normalize("NFC", text).split())
    whole = re.fullmatch(r"0*(\d+)(?:[.,]0+)?", name, re.ASCII)
    return whole[1] if whole else from_spreadsheet_text(name)


def _clean(cell: str) -> str:
    text = cell.strip()
    if _PLAIN.fullmatch(text):
        return text
    # Full-width digits and odd spaces are folded, but not "2³" or "1½", which would change value.
    if not any(unicodedata.category(character) == "No" for character in text):
        text = unicodedata.normalize("NFKC", text)
    text = text.replace("\u2212", "-").replace("\u200b", "").removeprefix("'")
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    return _CURRENCY.sub("", text).strip()


def find_decimal_mark(cells: Iterable[str], delimiter: str | None) -> str | None:
    """The decimal mark that a file's numbers give away, or None if they leave it open."""
    votes = {".": 0, ",": 0}
    for cell in cells:
        if "." in cell or "," in cell:
            text = _clean(cell).rstrip("% ")
            marks = [mark for mark, spelling in _SPELLING.items() if spelling.fullmatch(text)]
            if len(marks) == 1:
                votes[marks[0]] += 1
    if votes["."] == votes[","] == 0:
        return "bare point" if delimiter in (",", None) else None
    if min(votes.values()) > 0:
        return "mixed"
    return max(votes, key=votes.__getitem__)


def parse_number(cell: object, mark: str | None) -> float:
    """Read a number that is finite and not negative."""
    if isinstance(cell, str) and len(cell) < 12 and cell.isascii() and cell.isdigit():
        return float(cell)  # Most cells, and ten times as fast.
    if isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
        value = float(cell)
    else:
        value = _parse_text(_clean(str(cell)), mark)
    if not math.isfinite(value):
        raise InputError(f"{quote(cell)} is not a finite number")
    if value < 0:
        raise InputError(f"{quote(cell)} is negative")
    limits.require(int(value), limits.NUMBER, "as a value", "count in larger units")
    return abs(value)


@lru_cache(maxsize=4096)
def _parse_text(text: str, mark: str | None) -> float:
    if text.casefold().lstrip("+-") in ("nan", "inf", "infinity", "∞"):
        return math.nan
    marks = [candidate for candidate, spelling in _SPELLING.items() if spelling.fullmatch(text)]
    if not marks:
        raise not_a_number(text)
    if mark in _SPELLING:
        if mark not in marks:
            raise InputError(f"{quote(text)} is not a number with {mark!r} as the decimal mark")
        marks = [mark]
    elif _EITHER_WAY.fullmatch(text.lstrip("+-")) and (mark != "bare point" or "," in text):
        raise InputError(
            f"{quote(text)} is ambiguous: its mark may be a decimal mark or may separate "
            "thousands; say which is the decimal mark with --decimal . or --decimal ,"
        )
    return float(re.sub(rf"[^-+\deE{marks[0]}]", "", text).replace(",", "."))


def parse_probability(cell: object, mark: str | None) -> float:
    """Read 0.25, 25% or 1/4."""
    if not isinstance(cell, str):
        return parse_number(cell, mark)
    text = _clean(cell)
    if fraction := re.fullmatch(r"(\d{1,9}) ?/ ?([1-9]\d{0,8})", text):
        return int(fraction[1]) / int(fraction[2])
    number = text.removesuffix("%").strip()
    if _EITHER_WAY.fullmatch(number):
        mark = number[-4]  # No probability runs into the thousands.
    return parse_number(number, mark) / (100 if text.endswith("%") else 1)


def quote(cell: object, most: int = 40) -> str:
    text = str(cell)
    return repr(text if len(text) <= most else f"{text[: most - 3]}...")


def listed(cells: Collection[object], most: int = 8, letters: int = 24) -> str:
    shown = [quote(cell, letters) for cell in list(cells)[:most]]
    rest = f" and {len(cells) - most} more" if len(cells) > most else ""
    return ", ".join(shown) + rest
