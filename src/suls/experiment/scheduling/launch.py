"""What the Snakefile does before any job runs."""

import argparse
import fcntl
import gc
import os
import shlex
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

import yaml
from snakemake.utils import update_config

from suls import bundle
from suls.errors import InputError
from suls.experiment.authors import fetch
from suls.experiment.authors.archive import CLONE, Archive, listed_files
from suls.experiment.digests import sources
from suls.experiment.plan.campaign import Campaign
from suls.experiment.plan.config import validate
from suls.experiment.plan.yaml_file import value_of
from suls.files import digest
from suls.methods.catalogue import LEVELS


def refuse(message: str) -> NoReturn:
    print(f"error: {message}", file=sys.stderr, flush=True)
    os._exit(2)  # Snakemake would wrap any exception in a traceback.


def with_typed_parameters(given: Any, flagged: Any, is_parameter: bool = False) -> Any:
    """All that is nested in `--config` arrives as text, and a model's parameters have no schema.

    `flagged` is the part of `given` that came that way.
    """
    if isinstance(given, dict) and isinstance(flagged, dict):
        return {
            key: with_typed_parameters(value, flagged.get(key), is_parameter or key == "parameters")
            for key, value in given.items()
        }
    if not is_parameter or given != flagged:
        return given
    if isinstance(given, list):
        return [with_typed_parameters(value, value, is_parameter) for value in given]
    return value_of(given) if isinstance(given, str) else given


def load_campaign(given: Mapping[str, Any], overlays: Sequence[Path], is_whole: bool) -> Campaign:
    """A module is given only an overlay: Snakemake skips its `configfile:`."""
    # Snakemake now builds thousands of jobs, among which the collector would search in vain.
    gc.set_threshold(200_000)
    default = bundle.CONFIG / "config.yaml"
    raw = {} if is_whole else yaml.safe_load(default.read_bytes())
    update_config(raw, given)
    try:
        config = validate(raw)
        # No rule can do this: the campaign, and so every rule, is made from the authors' files.
        if config.archive and config.archive_url:
            fetch.provide(config.archive, config.archive_url)
        return Campaign(config)
    except InputError as error:
        names = [os.path.relpath(path) for path in overlays if path != default]
        refuse(f"{', '.join(dict.fromkeys(names)) or 'config'}: {error}")


def has_flag(flag: str) -> bool:
    return any(word.partition("=")[0] == flag for word in sys.argv)


def require_profile(started_in: Path, snakefile: Path) -> None:
    """Snakemake passes over a profile that it cannot find, and starts the jobs on this machine."""
    parser = argparse.ArgumentParser(add_help=False)
    parser.add_argument("--workflow-profile")
    name = parser.parse_known_args()[0].workflow_profile
    folders = [started_in, started_in / "profiles", snakefile.parent / "profiles"]
    if name and name != "none" and not any((folder / name).exists() for folder in folders):
        shipped = ", ".join(sorted(path.name for path in (bundle.ROOT / "profiles").iterdir()))
        refuse(f"--workflow-profile {name}: there is no such profile; ours are {shipped}")


def job_variables() -> str:
    """What each job is told of the code, as the shell sets it. Call this before any digest."""
    planned = sources.stamp(sources.all_files())
    return f"{sources.STAMP}={planned} {sources.COMMIT}={shlex.quote(_commit())}"


def _commit() -> str:
    """Empty outside a git checkout."""
    command = ["git", "-C", str(bundle.ROOT), "describe", "--always", "--dirty"]
    if (bundle.ROOT / ".git").exists():
        with suppress(OSError, subprocess.CalledProcessError):
            return subprocess.check_output(command, text=True, stderr=subprocess.DEVNULL).strip()
    return ""


def job_python(under_conda: bool) -> str:
    """How a job starts Python. Its conda environment has the libraries, and is lent this suls."""
    if not under_conda:
        return f"exec {shlex.quote(sys.executable)} -P"
    # The package's own parent may be another environment's site-packages.
    link = Path(".snakemake", f"suls-{digest(str(bundle.PACKAGE))}", "suls").absolute()
    link.parent.mkdir(parents=True, exist_ok=True)
    with suppress(FileExistsError):
        link.symlink_to(bundle.PACKAGE)
    return f"PYTHONPATH={shlex.quote(str(link.parent))} exec python -P"


def workbooks(campaign: Campaign) -> list[str]:
    """The files that hold the authors' runs, if the experiment has them."""
    archive = Archive(campaign.config.archive) if campaign.config.archive else None
    try:
        return list(map(str, archive.workbooks())) if archive and archive.has_workbooks() else []
    except InputError as error:
        refuse(str(error))


def audited_files(campaign: Campaign) -> list[Path]:
    if not campaign.config.archive:
        refuse(f"the audit needs --configfile config/archive.yaml, and before that\n  {CLONE}")
    archive = Archive(campaign.config.archive)
    try:
        return [*archive.workbooks(), *(archive.instance(line["file"]) for line in listed_files())]
    except InputError as error:
        refuse(str(error))


def lock(campaign: Campaign) -> None:
    """Keep a second campaign out of this folder, until this process ends in whatever way."""
    Path(campaign.folder).mkdir(parents=True, exist_ok=True)
    descriptor = os.open(f"{campaign.folder}/.lock", os.O_CREAT | os.O_RDWR, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        refuse(f"another workflow is writing to {campaign.folder}; wait for it, or stop it")
    except OSError:
        print(f"warning: this file system cannot lock {campaign.folder}", file=sys.stderr)


def compile_kernels() -> None:
    """Fill Numba's cache once, so that jobs which start together do not all compile."""
    families = (f"suls.paper.relaxation.inequalities.{name}" for level in LEVELS for name in level)
    modules = ["suls.paper.dp.engine", "suls.paper.decomposed", *dict.fromkeys(families)]
    modules.append("suls.paper.extensive.local_search")
    subprocess.run([sys.executable, "-P", "-c", f"import {', '.join(modules)}"], check=True)
