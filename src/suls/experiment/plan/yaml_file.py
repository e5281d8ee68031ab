"""Reading a YAML file of keys and values, with one clear message for each fault."""

from pathlib import Path
from typing import Any

import yaml

from suls.errors import InputError
from suls.files import PathLike


def value_of(text: str) -> Any:
    """A word from the command line, as a config file would have it."""
    try:
        return yaml.safe_load(text)
    except (yaml.YAMLError, ValueError):  # The second is for a date that does not exist.
        return text


def read_yaml(path: PathLike) -> dict[str, Any]:
    try:
        content = yaml.safe_load(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        raise InputError(f"{path}: {line}is not valid YAML: {error.problem}") from None
    except yaml.YAMLError:
        raise InputError(f"{path}: is not UTF-8 text") from None
    except ValueError as error:
        raise InputError(f"{path}: holds a date that does not exist: {error}") from None
    if not isinstance(content, dict):
        raise InputError(f"{path}: must hold lines of the form `key: value`")
    return content
