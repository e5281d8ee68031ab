"""The families of cuts, a file each. Each averages over the realizations of a macro-stage."""

from importlib import import_module
from typing import Protocol, cast

from suls.methods.cut import BentCut, Cut
from suls.methods.settings import Settings
from suls.sddip.cuts.trial import Trial
from suls.sddip.engine import Engine


class Family(Protocol):
    """What a family's file offers. It gets the settings that name it as their reader."""

    def make_cut(self, engine: Engine, trial: Trial, settings: Settings) -> Cut | BentCut | None:
        """A cut that holds at every state, or None if the family sits this iteration out."""


def family(name: str) -> Family:
    return cast(Family, import_module(f"{__name__}.{name}"))
