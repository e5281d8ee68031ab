"""The extensive form of the paper's model."""

from collections.abc import Callable
from functools import partial

from suls.arrays import Floats
from suls.extensive.protocol import Formulation
from suls.extensive.supervisor import memory_allowed_gb, supervised
from suls.instance.footprint import too_large
from suls.instance.instance import Instance
from suls.instance.scale import Scale
from suls.methods.result import Result
from suls.methods.settings import Settings
from suls.paper.grid import Grid, make_grid
from suls.paper.policies.trees import TreePolicy
from suls.paper.scale import choose_scale
from suls.paper.subtree import expand


def solve_extensive(instance: Instance, settings: Settings) -> Result:
    grid = make_grid(instance)
    if refusal := too_large(instance, settings.solver, memory_allowed_gb(settings)):
        return refusal
    load = partial(_load, grid, choose_scale(grid), settings)
    return supervised(load, settings, partial(_policy, grid))


def _load(grid: Grid, scale: Scale, settings: Settings) -> Callable[[], Formulation]:
    from suls.paper.extensive import form

    form.load_code(grid, settings)
    return partial(form.PaperForm, grid, scale, settings)


def _policy(grid: Grid, plan: tuple[Floats, Floats]) -> TreePolicy:
    stages = range(len(grid.stages))
    return TreePolicy(grid, [stages], lambda *_: (expand(grid, stages, 0), *plan))
