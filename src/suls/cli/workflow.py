"""`suls workflow`: Snakemake on the shipped workflow, writing under the current folder."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import NoReturn

import yaml

from suls import bundle
from suls.errors import InputError
from suls.files import require_writable

_CONFIG_FLAGS = ("--configfile", "--configfiles")
_PATH_FLAGS = (*_CONFIG_FLAGS, "--profile", "--workflow-profile")


def run(arguments: list[str]) -> NoReturn:
    if find_spec("fcntl") is None:
        raise InputError("the workflow needs Linux or macOS; on Windows, run it under WSL")
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(bundle.ROOT / "Snakefile")]
    flag, overlays = "", []
    for argument in arguments:
        name, equals, value = argument.partition("=")
        for word in (name, value) if equals and name in _PATH_FLAGS else (argument,):
            if word.startswith("-"):
                flag = word
            if flag in _CONFIG_FLAGS:
                # Snakemake would keep only the last of several --configfile flags.
                overlays += [] if word == flag else [_checked(bundle.local_or_shipped(word))]
            else:
                command.append(bundle.local_or_shipped(word) if flag in _PATH_FLAGS else word)
    if overlays:
        command += ["--configfile", *overlays]
    _provide_cache()
    os.execv(sys.executable, command)


def _provide_cache() -> None:
    """Snakemake cannot start without a cache folder, and without one every job would compile."""
    usual = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    try:
        require_writable(Path(usual, "probe"))
    except InputError:
        os.environ["XDG_CACHE_HOME"] = os.path.abspath(".snakemake/cache")


def _checked(path: str) -> str:
    """Snakemake meets a missing or malformed config file with a traceback."""
    try:
        content = yaml.safe_load(Path(path).read_bytes())
    except OSError as error:
        hint = "" if "." in path else "; put targets before --configfile"
        raise InputError(f"{path}: cannot be read: {error.strerror}{hint}") from None
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        raise InputError(f"{path}: {line}is not valid YAML: {error.problem}") from None
    except yaml.YAMLError:
        raise InputError(f"{path}: is not UTF-8 text") from None
    if not isinstance(content, dict):
        raise InputError(f"{path}: must hold lines of the form `key: value`")
    return path
