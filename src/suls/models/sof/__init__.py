"""StochOptFormat 1.0, the field's format for benchmark problems. See docs/models.md."""

from suls.files import PathLike

SUFFIXES = (".sof.json", ".sof.json.gz")


def is_model_file(path: PathLike) -> bool:
    return str(path).lower().endswith(SUFFIXES)
