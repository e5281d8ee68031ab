"""An instance from its source: the generator's arguments, or a file and its digest."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from suls.errors import InputError
from suls.files import digest
from suls.instance.instance import Instance


def load_instance(source: Mapping[str, Any]) -> Instance:
    """Each run does this for itself, so no copy in between can be out of date."""
    if "file" not in source:
        from suls.instance.generator import generate

        return generate(**source)
    from suls.formats import read_instance  # The readers are a tenth of a short job's time.

    instance = read_instance(source["file"], ignore_rest=True)  # The plan has seen to any doubt.
    if digest(Path(source["file"]).read_bytes()) != source["digest"]:
        raise InputError(f"{source['file']}: has changed since the workflow began; run it again")
    return instance


def prepare_instance(source: Mapping[str, Any], output: str) -> None:
    from suls.formats import write_instance

    write_instance(load_instance(source), output)
