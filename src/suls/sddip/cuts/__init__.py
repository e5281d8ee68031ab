"""The families of cuts, a file each. Each gives a cut for each realization of a node."""

from importlib import import_module
from typing import Protocol, cast

from suls.methods.settings import Settings
from suls.sddip.engine import Engine
from suls.sddip.trial import OutcomeCuts, Trial


class Family(Protocol):
    """What a family's file offers. It gets the settings that name it as their reader."""

    def make_cuts(self, engine: Engine, trial: Trial, settings: Settings) -> OutcomeCuts | None:
        """Cuts that hold at every state, or None if the family sits this iteration out."""


def family(name: str) -> Family:
    return cast(Family, import_module(f"{__name__}.{name}"))
