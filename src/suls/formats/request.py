"""What the user has said besides the file."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from suls.errors import InputError
from suls.formats.text.names import SETTABLE, Names
from suls.formats.time.spans import PER_YEAR
from suls.instance.instance import checked_amount
from suls.instance.terms import CHOICES


class Request(NamedTuple):
    """`values` hold for all periods, and `every` is the length of a period."""

    names: Names
    only: Mapping[str, str]
    values: Mapping[str, Any]
    decimal: str | None = None
    every: str | None = None
    ignore_rest: bool = False

    @property
    def changes_anything(self) -> bool:
        return bool(self.values or self.only or self.names.assigned)


def make_request(
    columns: Mapping[str, str] | None,
    only: Mapping[str, str] | None,
    values: Mapping[str, Any],
    decimal: str | None = None,
    every: str | None = None,
    ignore_rest: bool = False,
) -> Request:
    if decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark must be '.' or ',', not {decimal!r}")
    if every not in (None, *PER_YEAR):
        raise InputError(f"every must be one of {', '.join(PER_YEAR)}, not {every!r}")
    if unknown := sorted(values.keys() - {*SETTABLE}):
        known = ", ".join(SETTABLE)
        raise TypeError(f"there is no argument {unknown[0]!r}; a value is one of {known}")
    given = {
        name: value if name in CHOICES else checked_amount(name, value)
        for name, value in values.items()
        if value is not None
    }
    return Request(Names(columns or {}), only or {}, given, decimal, every, ignore_rest)
