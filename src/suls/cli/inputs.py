"""The instance that a command's file and flags describe."""

from argparse import Namespace

import suls
from suls import bundle
from suls.cli.main import AMOUNT_FLAGS
from suls.errors import InputError


def read(options: Namespace) -> suls.Instance:
    passed_on = (*AMOUNT_FLAGS, "decide", "distribution", "decimal", "encoding", "sheet")
    return suls.read_instance(
        bundle.local_or_shipped(options.file),
        columns=_mapping("--column", options.column),
        only=_mapping("--only", options.only),
        **{name: getattr(options, name) for name in passed_on},
    )


def _mapping(flag: str, pairs: list[tuple[str, str]] | None) -> dict[str, str]:
    mapping: dict[str, str] = {}
    for header, value in pairs or ():
        if mapping.setdefault(header, value) != value:
            raise InputError(f"{flag} gives {header} twice: {mapping[header]} and {value}")
    return mapping
