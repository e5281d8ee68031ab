"""The extensive form of a user's model."""

from dataclasses import replace

from suls.arrays import Floats
from suls.extensive.supervisor import supervised
from suls.methods.result import Result
from suls.methods.settings import Settings
from suls.milp.outliers import relaxation
from suls.milp.rays import falling_ray
from suls.milp.solvers import Tolerances
from suls.milp.warm import WarmModel
from suls.models import dead_ends
from suls.models.compiling.compiled import CompiledModel
from suls.models.extensive_form import ModelForm
from suls.models.policy.policy import ModelPolicy
from suls.models.policy.rule import WholeRule
from suls.models.tree import Tree, require_room


def solve_whole_model(model: CompiledModel, settings: Settings, spent: float) -> Result:
    stages, (roots, chances) = model.stages, model.chain.after(0, 0)
    require_room(model, [stages])
    tree = Tree(model, stages, roots.tolist(), chances)
    # Chances make the costs of a large tree tiny, and a solver's tolerances are absolute.
    factor = 1.0 if tree.nesting else 2.0 ** (len(tree.leaves).bit_length() - 1)
    milp = tree.milp.entered_with(model.initial).scaled(factor)
    form = ModelForm(milp, factor * model.floor(0, 0), model.money / factor, settings.solver)

    def policy_of(point: Floats) -> ModelPolicy:
        return ModelPolicy(WholeRule(tree, point, settings))

    result = replace(supervised(form.load, settings, policy_of, spent), engine=None)
    if any(word in (result.detail or "") for word in ("infeasible", "unbounded")):
        _blame_the_model(tree)
    if tree.nesting and result.policy:  # Short of the optimum, its rows can overstate a risk.
        cost = result.policy.expected_cost() * model.model.sign
        result = replace(result, policy_cost=cost, upper_bound=cost)
    return result


def _blame_the_model(tree: Tree) -> None:
    """Unless the solver has failed."""
    model = tree.model
    for root in tree.outcome[tree.parent < 0].tolist():
        if fault := dead_ends.describe(Tree(model, tree.stages, [root], [1.0]), model.initial):
            raise model.model.no_plan(fault)
    lp = relaxation(tree.milp).entered_with(model.initial)
    if (ray := falling_ray(lp, WarmModel("highs", Tolerances(0.0)))) is not None:
        raise tree.unbounded(ray)
