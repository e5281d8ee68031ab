"""`suls export`."""

import os
import sys
from argparse import Namespace

from suls.cli import inputs, replacing
from suls.errors import InputError
from suls.export import export, files_of


def run(options: Namespace) -> None:
    written = files_of(options.output)
    if os.path.realpath(options.file) in map(os.path.realpath, written):
        raise InputError(f"{options.file}: would be overwritten; choose another output")
    for path in written:
        replacing.require_replaceable(path, replacing.is_export, options.force)
    instance, _ = inputs.read(options)
    try:
        warnings = export(instance, options.output)
    except InputError as error:
        raise type(error)(f"{options.file}: {error}") from None
    for warning in warnings:
        print(f"Warning: {warning}.", file=sys.stderr)
    for note in instance.notes:
        print(f"Note: {note}", file=sys.stderr)
    if instance.left_out:
        print(f"Left out of the model: {', '.join(instance.left_out)}", file=sys.stderr)
    if instance.unused_columns:
        print(f"Not used: {', '.join(instance.unused_columns)}", file=sys.stderr)
    print(f"Wrote {', '.join(map(str, written))}", file=sys.stderr)
