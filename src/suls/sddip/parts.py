"""The families that make up a method, and the settings that it reads through them."""

from functools import cache
from types import SimpleNamespace
from typing import cast

from suls.methods.catalogue import LEVELS, Method
from suls.methods.settings import DECLARED, Settings, Tag, tagged
from suls.sddip.engine import Rounds
from suls.sddip.schedule import phase_two_level


def inequality_families(method: Method) -> list[str]:
    """Of every level that the method can reach, under any settings."""
    top = phase_two_level(method, True) if 2 in method.phases else method.level
    return list(dict.fromkeys(name for level in LEVELS[: top + 1] for name in level))


def separation_rounds(method: Method, phase: int, level: int, settings: Settings) -> Rounds:
    """The families of each round. The paper has one round, and its program up to three."""
    families = LEVELS[level]
    if settings.separation == "together":
        return [families] if families else []
    rounds: list[tuple[str, ...]] = [(family,) for family in families]
    if phase == 2 and method.level >= 2 and settings.second_tree_round:
        rounds += rounds[-1:]
    return rounds


def cut_settings(family: str, settings: Settings) -> Settings:
    """Only those that name the family, so that a forgotten one cannot be lost in silence."""
    return cast(Settings, SimpleNamespace(**settings.read_by(family)))


@cache
def settings_read(method: Method, engine: str) -> set[str]:
    """Those of the method's families, and those of the loop whose tags all apply to it."""
    families = inequality_families(method)
    families += [name for phase in method.phases for name in method.cut_families[phase - 1]]
    families += [name for rung in method.ladder for name in rung]
    applies = {
        Tag.EXTENSIVE_ONLY: False,
        Tag.MILP_ENGINE: engine == "milp",
        Tag.PHASE_ONE: 1 in method.phases,
        Tag.PHASE_TWO: 2 in method.phases,
        Tag.INEQUALITIES: method.level > 0,
    }
    unread = set(tagged(*(tag for tag in applies if not applies[tag])))
    of_loop = {name for name, declared in DECLARED.items() if not declared.families}
    return (of_loop - unread) | set(tagged(*families))
