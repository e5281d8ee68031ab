"""`suls workflow`: Snakemake on the shipped workflow, writing under the current folder."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import NoReturn

from suls import bundle
from suls.errors import InputError
from suls.experiment.plan.yaml_file import read_yaml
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
    if "." not in path and not os.path.exists(path):
        raise InputError(f"{path}: there is no such file; put targets before --configfile")
    read_yaml(path)
    return path
