"""Sending the whole tree of a user's model to the worker."""

from dataclasses import replace
from functools import partial

from suls.extensive.supervisor import supervised
from suls.instance.scale import Scale
from suls.methods.result import Result
from suls.methods.settings import Settings
from suls.milp.solvers import Tolerances
from suls.milp.warm import ArraySolver
from suls.models.compiling.compiled import CompiledModel
from suls.models.extensive_form import WholeModel
from suls.models.policy import WholePlan
from suls.models.tree import Tree, require_room, require_solution


def solve_whole_model(model: CompiledModel, settings: Settings, spent: float) -> Result:
    stages, (roots, chances) = model.stages, model.chain.after(0, 0)
    require_room(model, [stages])
    tree = Tree(model, stages, roots.tolist(), chances)
    # Chances make the costs of a large tree tiny, and a solver's tolerances are absolute.
    factor = 2.0 ** (len(tree.leaves).bit_length() - 1)
    milp = tree.milp.entered_with(model.initial).scaled(factor)
    whole = WholeModel(milp, model.in_money(model.floor(0, 0)))
    result = supervised(
        whole, Scale(model.money / factor), settings, partial(WholePlan, tree), spent
    )
    for root in roots.tolist() if "infeasible" in (result.detail or "") else ():
        require_solution(
            model, stages, root, model.initial, ArraySolver("highs", Tolerances(0, 1e-6))
        )
    return replace(result, engine=None)
