"""The child process of `extensive`. It drives either formulation, and reports as it goes."""

import os
import pickle
import sys
import threading
import time
from collections.abc import Callable
from typing import Any

from suls.errors import InputError, SolverError
from suls.extensive.bounds import Bounds, Send
from suls.extensive.protocol import Formulation
from suls.instance.scale import Scale
from suls.methods.settings import Settings
from suls.methods.stop_reason import StopReason
from suls.milp.solvers import Tolerances
from suls.models.extensive_form import ModelForm, WholeModel
from suls.paper.grid import Grid
from suls.planning.horizon import Horizon

Whole = Grid | Horizon | WholeModel


def solve(
    problem: Whole, scale: Scale, settings: Settings, seconds: float, send: Send
) -> StopReason:
    """Returns why the solver stopped. It gets a second, safer attempt if it fails."""
    formulation = _load(problem, settings)
    send({"is_loaded": True})
    deadline, bounds = time.time() + seconds, Bounds(send)
    form = formulation(problem, scale, settings)
    form.start(bounds)
    send({"has_started": True})
    tolerances = Tolerances.choose(settings.mip_gap, form.stock_levels)
    for attempt in (tolerances, tolerances.safer()):
        try:
            has_finished = form.solve(attempt, deadline, bounds)
        except SolverError as error:
            bounds.withdraw_search()
            detail = str(error)
        else:
            finished = StopReason.SOLVER_TOLERANCE if settings.search else StopReason.ROOT_SOLVED
            return finished if has_finished else StopReason.TIME_LIMIT
    send({"detail": detail})
    return StopReason.SOLVER_FAILURE


def _load(problem: Whole, settings: Settings) -> Callable[..., Formulation]:
    """Each formulation imports libraries that the other does without, before the clock starts."""
    if isinstance(problem, WholeModel):
        return ModelForm
    if isinstance(problem, Grid):
        from suls.paper.extensive import form as paper_form

        paper_form.load_code(problem, settings)
        return paper_form.PaperForm
    from suls.paper.milp import interfaces
    from suls.planning.extensive_form import PlanningForm

    interfaces.load_code(settings.solver)
    return PlanningForm


def main() -> None:
    # Solvers print banners, which must not land among the messages.
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)

    def send(message: dict[str, Any]) -> None:
        pickle.dump(message, channel)
        channel.flush()

    def end_with_parent() -> None:
        os.read(0, 1)
        os._exit(1)

    problem, scale, settings, seconds = pickle.load(sys.stdin.buffer)
    threading.Thread(target=end_with_parent, daemon=True).start()
    try:
        send({"stop_reason": solve(problem, scale, settings, seconds, send)})
    except MemoryError:
        send({"stop_reason": StopReason.OUT_OF_MEMORY})
    except InputError as error:
        send({"stop_reason": StopReason.SOLVER_FAILURE, "error": error})


if __name__ == "__main__":
    main()
