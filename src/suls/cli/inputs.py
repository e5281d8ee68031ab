"""The instance that a command's file and flags describe."""

import sys
from argparse import Namespace
from dataclasses import replace

import suls
from suls import bundle
from suls.errors import InputError
from suls.problem.terms import CHOICES, SETTABLE_TERMS


def read(options: Namespace) -> tuple[suls.Instance, bool]:
    """The instance, and whether --stock-unit has made it another than the one given."""
    given = _as_given(options)
    if options.stock_unit is None:
        return given, False
    try:
        instance = suls.coarsen(given, options.stock_unit)
    except InputError as error:
        raise InputError(f"{options.file}: {error}") from None
    # A normal demand has no other form than a rounded one, so its unit is part of the problem.
    if given.distribution != "poisson":
        given = replace(given, stock_unit=instance.stock_unit)
    if is_rounded := given.fingerprint() != instance.fingerprint():
        print(
            f"Note: demands are rounded up, and the initial stock and any limits inwards, to "
            f"multiples of {options.stock_unit:g}. All figures are for the rounded problem.",
            file=sys.stderr,
        )
    return instance, is_rounded


def _as_given(options: Namespace) -> suls.Instance:
    flags = vars(options)
    passed_on = (*(term.name for term in SETTABLE_TERMS), *CHOICES, "decimal", "encoding", "sheet")
    return suls.read_instance(
        bundle.local_or_shipped(options.file),
        columns=_mapping("--column", options.column),
        only=_mapping("--only", options.only),
        **{name: flags[name] for name in passed_on},
    )


def _mapping(flag: str, pairs: list[tuple[str, str]] | None) -> dict[str, str]:
    mapping: dict[str, str] = {}
    for header, value in pairs or ():
        if mapping.setdefault(header, value) != value:
            raise InputError(f"{flag} gives {header} twice: {mapping[header]} and {value}")
    return mapping
