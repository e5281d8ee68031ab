"""`suls generate`."""

import sys
from argparse import Namespace

import suls
from suls import limits


def run(options: Namespace) -> None:
    given = {name: value for name, value in vars(options).items() if value is not None}
    del given["command"], given["output"]
    instance = suls.generate(**given)
    suls.write_instance(instance, options.output)
    print(
        f"Wrote {options.output}: a tree of {limits.spell(instance.nodes)} nodes", file=sys.stderr
    )
