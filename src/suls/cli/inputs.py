"""The instance that a command's file and flags describe."""

import sys
from argparse import Namespace
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import suls
from suls import bundle
from suls.errors import InputError
from suls.instance.terms import CHOICES, SETTABLE_TERMS
from suls.solving import with_unit

_PASSED_ON = (
    *(term.name for term in SETTABLE_TERMS),
    *(*CHOICES, "decimal", "encoding", "sheet", "every", "ignore_rest"),
)


def read(options: Namespace) -> tuple[suls.Instance, bool]:
    """The instance, and whether --stock-unit has made it another than the one given."""
    given = suls.read_instance(bundle.local_or_shipped(options.file), **_arguments(options))
    instance, is_rounded = in_stock_units(given, options.stock_unit, options.file)
    if is_rounded:
        note_rounding(options.stock_unit)
    return instance, is_rounded


def read_items(options: Namespace) -> Mapping[str, suls.Instance]:
    path = bundle.local_or_shipped(options.file)
    return suls.read_items(path, options.each, **_arguments(options))


def in_stock_units(
    given: suls.Instance, unit: float | None, place: str
) -> tuple[suls.Instance, bool]:
    try:
        if unit is None:
            return with_unit(given), False
        instance = suls.coarsen(given, unit)
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None
    # A normal demand has no other form than a rounded one, so its unit is part of the problem.
    if given.distribution != "poisson" or unit == 1:
        given = replace(given, stock_unit=instance.stock_unit)
    return instance, given.fingerprint() != instance.fingerprint()


def note_rounding(unit: float) -> None:
    print(
        f"Note: demands are rounded up, and the initial stock and any limits inwards, to "
        f"multiples of {unit:g}. All figures are for the rounded problem.",
        file=sys.stderr,
    )


def _arguments(options: Namespace) -> dict[str, Any]:
    flags = vars(options)
    return {name: flags[name] for name in _PASSED_ON} | {
        "columns": mapping_of("--column", options.column),
        "only": mapping_of("--only", options.only),
    }


def mapping_of(flag: str, pairs: list[tuple[str, str]] | None) -> dict[str, str]:
    """Of a flag that may be repeated, but not with another value for the same name."""
    mapping: dict[str, str] = {}
    for header, value in pairs or ():
        if mapping.setdefault(header, value) != value:
            raise InputError(f"{flag} gives {header} twice: {mapping[header]} and {value}")
    return mapping
