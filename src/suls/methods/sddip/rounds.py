"""Which inequalities a backward step looks for, and when it solves its LP again."""

from suls.methods.catalogue import Method
from suls.methods.settings import Settings
from suls.relaxation.separation import Round


def separation_rounds(method: Method, phase: int, level: int, settings: Settings) -> list[Round]:
    """As described, Algorithm 1 has one round. The authors' program has up to three."""
    if level == 0:
        return []
    paths = Round(paths=True)
    if level == 1:
        return [paths]
    trees = Round(trees=True, truncated=settings.tree_distances == "whole")
    if settings.separation == "together":
        return [trees._replace(paths=True)]
    if phase == 2 and method.level == 2:
        return [paths, trees, trees]
    return [paths, trees]
