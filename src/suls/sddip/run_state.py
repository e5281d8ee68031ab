"""All that stopping rules and saved runs see of a run."""

from dataclasses import dataclass, field

from suls.clock import Clock
from suls.hooks import Hook
from suls.methods.catalogue import Method
from suls.methods.result import Iteration
from suls.methods.settings import Settings
from suls.sddip.engine import Engine, Visit
from suls.sddip.evaluation import Evaluation
from suls.sddip.schedule import Schedule

NOT_CHECKED = Evaluation()


@dataclass
class RunState:
    engine: Engine
    method: Method
    settings: Settings
    clock: Clock
    schedule: Schedule
    stop: Hook | None = None
    history: list[Iteration] = field(default_factory=list)
    reported: list[Iteration] = field(default_factory=list)  # The same with the user's signs.
    weak_paths: list[list[Visit]] = field(default_factory=list)  # For the next backward pass.
    evaluation: Evaluation = NOT_CHECKED  # Of the present policy.
    was_cut_short: bool = False  # Whether its last iteration is counted, but was not made.
    unproven: bool = False  # Whether it took over cuts that may be false.

    def note(self, entry: Iteration) -> None:
        """It takes the place of any entry of the same number."""
        self.history[entry.iteration - 1 :] = [entry]
        self.reported[entry.iteration - 1 :] = [entry.negated() if self.engine.is_profit else entry]

    @property
    def lower_bound(self) -> float:
        return self.history[-1].lower_bound if self.history else self.engine.floor(0)

    @property
    def counted_iterations(self) -> int:
        return self.settings.count_iterations_from + len(self.history)
