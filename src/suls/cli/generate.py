"""`suls generate`."""

import sys
from argparse import Namespace

import suls
from suls import limits
from suls.cli import replacing


def run(options: Namespace) -> None:
    given = {name: value for name, value in vars(options).items() if value is not None}
    del given["command"], given["output"], given["force"]
    replacing.require_replaceable(options.output, replacing.is_generated, options.force)
    instance = suls.generate(**given)
    suls.write_instance(instance, options.output)
    print(
        f"Wrote {options.output}: a tree of {limits.spell(instance.nodes)} nodes", file=sys.stderr
    )
