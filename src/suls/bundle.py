"""Where the workflow, its scripts and its configs are: in a wheel, or in a checkout."""

import os
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
ROOT = PACKAGE / "_bundle" if (PACKAGE / "_bundle").is_dir() else PACKAGE.parents[1]
CONFIG = ROOT / "config"
TEMPLATES = ROOT / "workflow" / "templates"
REFERENCE = ROOT / "results" / "reference"


def controls() -> list[Path]:
    """The reference runs that the reproduction report draws on: all of them, or none."""
    names = ["as_described", "independent", "independent_milp", "equal_clocks"]
    names += ["baselines", "long_extensive"]
    paths = [REFERENCE / name / "runs.csv" for name in names]
    return paths if all(path.exists() for path in paths) else []


def local_or_shipped(name: str) -> str:
    """`name` itself, unless it is missing here and names a shipped config, profile or example."""
    is_shipped = Path(name).parts[:1] in (("config",), ("profiles",), ("examples",))
    if is_shipped and not os.path.exists(name) and os.path.exists(ROOT / name):
        return str(ROOT / name)
    return name
