"""The job that writes an instance, from the generator or from a file."""

from collections.abc import Mapping
from typing import Any

from suls.formats import read_instance, write_instance


def prepare_instance(source: Mapping[str, Any], output: str) -> None:
    if "file" in source:
        write_instance(read_instance(source["file"]), output)
    else:
        from suls.problem.generator import generate

        write_instance(generate(**source), output)
