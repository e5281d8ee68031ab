"""What the Snakefile does before any job runs."""

import fcntl
import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NoReturn

from suls import bundle
from suls.errors import InputError
from suls.experiment.config import validate
from suls.experiment.plan import Plan


def _refuse(message: str) -> NoReturn:
    print(f"error: {message}", file=sys.stderr, flush=True)
    os._exit(2)  # Snakemake would wrap any exception in a traceback.


def load_plan(raw: Mapping[str, Any], overlays: Sequence[Path]) -> Plan:
    try:
        return Plan(validate(raw))
    except InputError as error:
        names = [
            os.path.relpath(path) for path in overlays if path != bundle.CONFIG / "config.yaml"
        ]
        _refuse(f"{', '.join(dict.fromkeys(names)) or 'config'}: {error}")


def lock(plan: Plan) -> None:
    """Keep a second campaign out of this folder, until this process ends in whatever way."""
    Path(plan.folder).mkdir(parents=True, exist_ok=True)
    descriptor = os.open(f"{plan.folder}/.lock", os.O_CREAT | os.O_RDWR, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        _refuse(f"another workflow is writing to {plan.folder}; wait for it, or stop it")
    except OSError:
        print(f"warning: this file system cannot lock {plan.folder}", file=sys.stderr)


def compile_kernels() -> None:
    """Fill Numba's cache once, so that jobs which start together do not all compile."""
    subprocess.run([sys.executable, "-P", "-c", "import suls.methods.sddip"], check=True)
