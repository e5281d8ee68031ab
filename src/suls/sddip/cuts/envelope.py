"""The Lagrangian cut on the state as it is. At best it touches the convex envelope of V.

It is a strengthened Benders' cut with better slopes than the LP's, and needs no bits.
"""

from typing import Protocol

from suls.arrays import Floats
from suls.methods.cut import Cut
from suls.methods.settings import Settings
from suls.sddip.cuts import strengthened_benders
from suls.sddip.cuts.trial import Trial
from suls.sddip.engine import Engine


class EnvelopeEngine(Engine, Protocol):
    def envelope_cut(self, node: int, state: Floats) -> Cut | None:
        """It starts from the latest `relax`, and is None if Benders' cut touches V already."""


def make_cut(engine: EnvelopeEngine, trial: Trial, settings: Settings) -> Cut:
    cut = engine.envelope_cut(trial.node, trial.state)
    return cut or strengthened_benders.make_cut(engine, trial, Settings())
