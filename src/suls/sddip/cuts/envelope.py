"""The Lagrangian cut on the state as it is. At best it touches the convex envelope of V.

It is a strengthened Benders' cut with better slopes than the LP's, and needs no bits.
"""

from typing import Protocol

from suls.methods.cut import Cut
from suls.methods.settings import Settings
from suls.sddip.cuts import strengthened_benders
from suls.sddip.engine import Engine
from suls.sddip.trial import OutcomeCuts, Trial


class EnvelopeEngine(Engine, Protocol):
    def envelope_cuts(self, trial: Trial) -> list[Cut]:
        """Realizations that share a copy of the state each get the cut on their mean."""


def make_cuts(engine: EnvelopeEngine, trial: Trial, settings: Settings) -> OutcomeCuts:
    if trial.relaxed.is_exact.all():
        return strengthened_benders.make_cuts(engine, trial, Settings())
    return OutcomeCuts.of(engine.envelope_cuts(trial))
