"""What a decomposition needs of the model that it solves, before and after the loop."""

from typing import Any, NamedTuple, Protocol

from suls.clock import Clock
from suls.errors import SolverError
from suls.sddip.checkpoint import SavedRun
from suls.sddip.loop import Sddip


class Judgement(NamedTuple):
    """The final policy, its fields of a `Result`, and what went wrong in costing it."""

    policy: Any
    figures: dict[str, Any]
    detail: str | None = None
    failure: SolverError | None = None


class Problem(Protocol):
    judges_by_milps: bool  # If it does, costing its policy takes time.
    saves_its_policy: bool  # If it does, the run is saved again once the best policy is known.

    def load_code(self) -> None:
        """Import what a run will use, kernels included, so that its clock counts solving alone."""

    def start(self, clock: Clock, saved: SavedRun | None) -> Sddip: ...

    def header(self) -> dict[str, Any]:
        """What a saved run says of the model."""

    def judge(self, run: Sddip, clock: Clock) -> Judgement: ...

    def saved_policy(self, saved: SavedRun) -> Any:
        """With no training, and no evaluation."""
