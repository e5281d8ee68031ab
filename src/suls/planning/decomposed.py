"""Lot-sizing with planning terms, set up for the loop as a model like a user's."""

from collections.abc import Sequence
from typing import Any

from suls.errors import InputError
from suls.hooks import Hooks
from suls.instance.instance import Instance
from suls.methods.catalogue import Method
from suls.methods.settings import Settings
from suls.models.compiling.compiled import CompiledModel
from suls.models.decomposed import OwnModel
from suls.models.older_runs import OlderModel
from suls.models.policy.rule import CutRule
from suls.planning.as_model import DecomposedPolicy, HorizonModel
from suls.planning.horizon import make_horizon
from suls.sddip.checkpoint import SavedRun
from suls.sddip.loop import Sddip


class WithPlanningTerms(OwnModel):
    def __init__(
        self,
        instance: Instance,
        groups: Sequence[range],
        method: Method,
        settings: Settings,
        hooks: Hooks,
    ) -> None:
        if method.level or set(hooks.given) - {"stop"}:
            what = (
                f"{method.name} has inequalities that need" if method.level else "your hook needs"
            )
            raise InputError(
                f"{what} the paper's model, which has no {', '.join(instance.features)}; use the "
                "method exact, or one of level 0 such as extSDDiP-I-0"
            )
        self._header = {"instance": instance.fingerprint(), "G": len(groups[0])}
        self._horizon = HorizonModel(make_horizon(instance).in_whole_units())
        # The model has a stage before the instance's first, which joins the first macro-stage.
        later = [range(stages.start + 1, stages.stop + 1) for stages in groups]
        shifted = [range(later[0].stop), *later[1:]]
        super().__init__(CompiledModel(self._horizon), shifted, method, settings, hooks)

    def header(self) -> dict[str, Any]:
        return super().header() | self._header

    def _is_unproven(self, run: Sddip, saved: SavedRun) -> bool:
        """An instance's fingerprint has always held its costs."""
        if saved.header["version"] > 1:
            return super()._is_unproven(run, saved)
        return not OlderModel(self.model).was_solved_soundly()

    def _policy(self, rule: CutRule) -> DecomposedPolicy:
        return DecomposedPolicy(self._horizon, rule)
