"""The families that make up a method, and the settings that it reads through them."""

import ast
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import cast

from suls import bundle
from suls.methods.catalogue import LEVELS, Method
from suls.methods.sddip.schedule import phase_two_level
from suls.methods.settings import DECLARED, Settings, Tag, tagged

CUTS = bundle.PACKAGE / "methods" / "sddip" / "cuts"
INEQUALITIES = bundle.PACKAGE / "relaxation" / "inequalities"


def inequality_families(method: Method) -> list[str]:
    """Of every level that the method can reach, under any settings."""
    top = phase_two_level(method, True) if 2 in method.phases else method.level
    return list(dict.fromkeys(name for level in LEVELS[: top + 1] for name in level))


@cache
def _declared_in(path: Path) -> tuple[str, ...]:
    """A family's `SETTINGS`. Importing its file would load Numba, which planning does without."""
    for statement in ast.parse(path.read_bytes()).body:
        if isinstance(statement, ast.Assign) and ast.unparse(statement.targets[0]) == "SETTINGS":
            return tuple(ast.literal_eval(statement.value))
    return ()


def cut_settings(family: str, settings: Settings) -> Settings:
    """Only those that the family declares, so that a forgotten one cannot be lost in silence."""
    names = _declared_in(CUTS / f"{family}.py")
    return cast(Settings, SimpleNamespace(**{name: getattr(settings, name) for name in names}))


@cache
def settings_read(method: Method, engine: str) -> set[str]:
    """Those of the method's families, and those of the loop whose tags all apply to it."""
    files = [INEQUALITIES / f"{name}.py" for name in inequality_families(method)]
    files += [
        CUTS / f"{name}.py" for phase in method.phases for name in method.cut_families[phase - 1]
    ]
    applies = {
        Tag.EXTENSIVE_ONLY: False,
        Tag.FAMILY: False,
        Tag.MILP_ENGINE: engine == "milp",
        Tag.PHASE_ONE: 1 in method.phases,
        Tag.PHASE_TWO: 2 in method.phases,
        Tag.INEQUALITIES: method.level > 0,
    }
    of_loop = set(DECLARED) - set(tagged(*(tag for tag in applies if not applies[tag])))
    return of_loop | {name for path in files for name in _declared_in(path)}
