"""Which inequalities a backward step looks for, and when it solves its LP again."""

from suls.methods.catalogue import LEVELS, Method
from suls.methods.settings import Settings


def separation_rounds(
    method: Method, phase: int, level: int, settings: Settings
) -> list[tuple[str, ...]]:
    """The families of each round. The paper has one round, and its program up to three."""
    families = LEVELS[level]
    if settings.separation == "together":
        return [families] if families else []
    rounds: list[tuple[str, ...]] = [(family,) for family in families]
    if phase == 2 and method.level >= 2 and settings.second_tree_round:
        rounds += rounds[-1:]
    return rounds
