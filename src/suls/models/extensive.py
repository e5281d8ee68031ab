"""The extensive form of a user's model."""

from dataclasses import replace
from functools import partial

from suls.extensive.supervisor import supervised
from suls.methods.result import Result
from suls.methods.settings import Settings
from suls.models.compiling.compiled import CompiledModel
from suls.models.extensive_form import ModelForm
from suls.models.policy import WholePlan
from suls.models.tree import Tree, require_room, require_solution


def solve_whole_model(model: CompiledModel, settings: Settings, spent: float) -> Result:
    stages, (roots, chances) = model.stages, model.chain.after(0, 0)
    require_room(model, [stages])
    tree = Tree(model, stages, roots.tolist(), chances)
    # Chances make the costs of a large tree tiny, and a solver's tolerances are absolute.
    factor = 2.0 ** (len(tree.leaves).bit_length() - 1)
    milp = tree.milp.entered_with(model.initial).scaled(factor)
    form = ModelForm(milp, factor * model.floor(0, 0), model.money / factor, settings.solver)
    result = supervised(form.load, settings, partial(WholePlan, tree), spent)
    if "infeasible" in (result.detail or ""):
        for root in roots.tolist():
            require_solution(model, stages, root, model.initial)
    return replace(result, engine=None)
