"""The one way in to every method. Sizes are checked here, before any solver is imported."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from suls import limits
from suls.clock import Clock
from suls.errors import InputError, LimitError, OutOfTime
from suls.files import PathLike, require_writable
from suls.hooks import Hook, Hooks
from suls.instance.instance import Instance
from suls.instance.scenarios import require_simulation
from suls.methods.catalogue import (
    DEFAULT_FOR_MODELS,
    EXACT,
    EXTENSIVE,
    OWN_CUTS,
    Method,
    find_method,
    macro_stages,
)
from suls.methods.progress import Progress, bars_for, listener_for
from suls.methods.result import Result
from suls.methods.settings import Settings
from suls.methods.stop_reason import StopReason
from suls.milp.solvers import require_installed
from suls.models.model import Model
from suls.paper.grid import Grid, make_grid
from suls.paper.scale import choose_scale
from suls.paper.subtree import require_expandable

if TYPE_CHECKING:
    from suls.models.compiling.compiled import CompiledModel
    from suls.sddip.checkpoint import SavedRun
    from suls.sddip.problem import Problem

SHORT_PLAN_NODES = 200
MODEL_GAP = 0.01  # In percent, as MILP solvers have it.
LADDER_ITERATIONS = 10_000  # Most of them are cheap.
LEAST_COMPILING_SECONDS = 1.0  # However short its time limit, a small model gets a bound.
NOT_COMPILED = Result(
    iterations=0, stop_reason=StopReason.TIME_LIMIT, detail="the model was still being compiled"
)


def solve(
    instance: Instance | Model,
    method: str | None = None,
    *,
    G: int | None = None,
    save: PathLike | None = None,
    resume: PathLike | None = None,
    progress: Progress | bool | None = None,
    cuts: Hook | None = None,
    inequalities: Hook | None = None,
    stop: Hook | None = None,
    sampler: Hook | None = None,
    **settings: Any,
) -> Result:
    """Solve `instance` by `method`: "exact" (the default), "extensive" or a name from the paper.

    Given no method, a short plan whose limits are too fine for the grid of "exact" goes to
    "extensive". For a `Model` the default is "extSDDiP-I/ReLU", which runs to a proven 0.01%.

    `G` is the number of stages in a macro-stage: by default 2, and 1 for a `Model`. `settings` are
    those listed in config/README.md, such as `seed`, `engine` and `time_limit`.

    A long decomposition prints a log in a terminal or a notebook. `progress` may be True or False
    to decide that, or a function to call after each iteration. A decomposition can `save` its state
    to a file and `resume` from one, and returns the best result so far on Ctrl-C.

    `cuts` is a cut family of your own: it joins those of `method`, or without one runs alone.
    `inequalities`, `stop` and `sampler` are functions of your own too; see docs/extending.md.

    >>> instance = suls.generate(stages=4, realizations=3)
    >>> optimum = suls.solve(instance).policy_cost
    >>> result = suls.solve(instance, "extSDDiP-I-2", G=2, seed=1)
    >>> result.lower_bound <= optimum <= result.policy_cost
    True
    """
    if not isinstance(instance, Instance | Model):
        raise TypeError("solve needs an Instance or a Model; see read_instance and read_model")
    saved = None
    if resume:
        from suls.sddip import checkpoint

        saved = checkpoint.load(Path(resume))
        method, G, settings = method or saved.method, G or saved.G, saved.settings | settings
    chosen = find_method(method or _default_method(instance, cuts))
    if isinstance(instance, Model):
        settings = defaults_on_a_model(chosen) | settings
        G = 1 if G is None and chosen.chooses_g else G
    options, hooks = Settings.from_mapping(settings), Hooks(cuts, inequalities, stop, sampler)
    _check_hooks(hooks, chosen, isinstance(instance, Model) or options.engine == "dp")
    is_profit = isinstance(instance, Model) and instance.sense == "max"
    listener = listener_for(progress, options.gap is not None, is_profit)
    if chosen.name == EXACT and options.engine == "milp":
        chosen = find_method(EXTENSIVE)
    stages = len(instance.outcomes if isinstance(instance, Model) else instance.stages)
    size = chosen.stages_per_macro_stage(G, stages)
    if save:
        if not chosen.phases:
            raise InputError(f"only a decomposition can be saved, and {chosen.name} is none")
        require_writable(save)
    require_installed(options.solver)

    given: Instance | CompiledModel
    if isinstance(instance, Instance):
        given, spent = with_unit(instance), 0.0
    else:
        from suls.models.compiling import compiled

        clock = Clock(options.time_limit and max(options.time_limit, LEAST_COMPILING_SECONDS))
        try:
            given = compiled.CompiledModel(instance, clock, bars_for(progress))
        except OutOfTime:
            result = replace(NOT_COMPILED, method=chosen.name, G=size, seconds=clock.elapsed())
            return _in_terms_of(instance, result)
        spent = clock.elapsed()
    if saved:
        saved.require_instance(_fingerprint_in(saved, given))
        saved.require_same({"method": chosen.name, "G": size} | options.as_dict())

    if chosen.phases:
        problem = decompose(given, chosen, size, options, hooks)
        from suls.sddip.decomposition import solve_decomposed

        path = Path(save) if save else None
        try:
            result = solve_decomposed(problem, options, listener, saved, path, spent)
        except OutOfTime:  # Before its LPs were bounded.
            result = replace(NOT_COMPILED, seconds=options.time_limit or spent)
    elif chosen.name == EXTENSIVE:
        result = _solve_extensive(given, options, spent)
    elif isinstance(given, Instance):
        try:
            result = _solve_exact(given)
        except LimitError:
            if method or not _suits_a_milp(given):
                raise
            settings.setdefault("mip_gap", 1e-9)
            return solve(given, EXTENSIVE, **settings)
    else:
        raise InputError("exact solves lot-sizing alone; for a model, use extensive or no method")
    result = replace(result, method=chosen.name, G=size)
    if isinstance(given, Instance):
        return replace(result, left_out=tuple(given.left_out))
    return _in_terms_of(given.model, replace(result, fingerprint=given.fingerprint))


def _in_terms_of(model: Model, result: Result) -> Result:
    result = replace(result, is_risk_averse=model.is_risk_averse)
    return result.as_profits() if model.sense == "max" else result


def load_policy(path: PathLike, instance: Instance | Model) -> Any:
    """The policy of a run that was saved for `instance`, with no training and no evaluation.

    >>> instance = suls.generate(stages=4, realizations=3)
    >>> result = suls.solve(instance, "SDDiP", save="run.npz")
    >>> suls.load_policy("run.npz", instance).expected_cost() == result.policy_cost
    True
    """
    from suls.sddip import checkpoint

    if not isinstance(instance, Instance | Model):
        raise InputError("load_policy takes a saved run, and then its Model or its Instance")
    saved = checkpoint.load(Path(path))
    given: Instance | CompiledModel
    if isinstance(instance, Instance):
        given = with_unit(instance)
    else:
        from suls.models.compiling import compiled

        given = compiled.CompiledModel(instance)
    saved.require_instance(_fingerprint_in(saved, given))
    options, method = Settings.from_mapping(saved.settings), find_method(saved.method)
    require_installed(options.solver)
    # A policy needs no inequalities, and is made the same way whatever cuts there are.
    problem = decompose(given, replace(method, level=0), saved.G, options, Hooks())
    return problem.saved_policy(saved)


def expected_cost(instance: Instance | Model, production: Any, *, like: Any = None) -> float:
    """The exact expected cost of a policy on other data, or of a function as a policy.

    For a `Model`, `production` is the policy of one with the same stages and states, and `like`
    is as in its `follow`. For an `Instance`, it is a `Policy` for the same horizon, or a function
    `production(stage, realization, period, stock)`.

    Its three indices count from 0, as in `instance.stages[stage].demand[realization, period]`,
    and `stock` is the stock before production. Every reachable stock is visited once.
    Deciding first, `realization` is that of the parent, or 0 where there is none. Deciding after a
    normal or Poisson demand, the function is also given `demand=`.

    >>> instance = suls.Instance([suls.Stage(10, 50, 0, 1), suls.Stage([5, 15], 50, 0, 1)])
    >>> def as_needed(stage, realization, period, stock):
    ...     return instance.stages[stage].demand[realization, period] - stock
    >>> suls.expected_cost(instance, as_needed)
    100.0
    """
    is_of_a_model = isinstance(getattr(production, "model", None), Model)
    if isinstance(instance, Model) and is_of_a_model:
        return float(production.expected_cost(instance, like=like))
    if not isinstance(instance, Instance) or is_of_a_model or like is not None:
        raise InputError(
            "expected_cost takes a Model and the policy of a model, such as result.policy, or else "
            "an Instance and a lot-sizing policy or function"
        )
    from suls.planning import function

    return function.expected_cost(instance, production)


def _default_method(instance: Instance | Model, cuts: Hook | None) -> str:
    if cuts:
        return OWN_CUTS.name
    return DEFAULT_FOR_MODELS.name if isinstance(instance, Model) else EXACT


def defaults_on_a_model(method: Method) -> dict[str, Any]:
    """The settings that differ from those on lot-sizing."""
    return (
        {"gap": MODEL_GAP, "max_iterations": LADDER_ITERATIONS}
        if method is DEFAULT_FOR_MODELS
        else {}
    )


def _fingerprint_in(saved: "SavedRun", given: "Instance | CompiledModel") -> str:
    """The one that this run would hold, had it been saved for `given`."""
    if isinstance(given, Instance):
        return given.fingerprint()
    from suls.models.older_runs import OlderModel

    return given.fingerprint if saved.header["version"] > 1 else OlderModel(given).fingerprint()


def _check_hooks(hooks: Hooks, method: Method, takes_cuts: bool) -> None:
    if hooks.cuts and not takes_cuts:
        raise InputError("on lot-sizing, cuts of your own need a decomposition on the dp engine")
    for name in hooks.given:
        if not callable(getattr(hooks, name)):
            raise InputError(f"{name} must be a function, not {getattr(hooks, name)!r}")
        if not method.phases:
            raise InputError(f"{name}= needs a decomposition, and {method.name} is none")
    if method is OWN_CUTS and not hooks.cuts:
        raise InputError("a run of your own cuts needs their function: suls.solve(..., cuts=)")


def _solve_extensive(given: "Instance | CompiledModel", options: Settings, spent: float) -> Result:
    options = replace(options, mip_gap=max(options.mip_gap, (options.gap or 0) / 100))
    if not isinstance(given, Instance):
        from suls.models.extensive import solve_whole_model

        return solve_whole_model(given, options, spent)
    if given.features:
        from suls.planning.extensive import solve_extensive
    else:
        from suls.paper.extensive import solve_extensive
    return solve_extensive(given, options)


def _solve_exact(instance: Instance) -> Result:
    from suls.compiling import finish_loading

    if instance.features:
        from suls.planning.exact import solve_exact
    else:
        from suls.paper.exact import solve_exact
    finish_loading()
    clock = Clock()
    found = solve_exact(instance)
    return replace(found, engine="dp", iterations=0, inequalities=0, seconds=clock.elapsed())


def with_unit(instance: Instance) -> Instance:
    """With the unit of its normal or Poisson demands. Other instances load no solver here."""
    if not instance.has_laws:
        return instance
    from suls.planning.law_unit import with_law_unit

    return with_law_unit(instance)


def _suits_a_milp(instance: Instance) -> bool:
    """A short plan needs no grid of stocks, if a solver can resolve its demands."""
    demands = [float(d) for stage in instance.stages for d in stage.demand.ravel() if d > 0]
    is_resolved = sum(demands) <= limits.DEMAND_SPREAD * min(demands, default=1.0)
    return not instance.has_laws and instance.nodes <= SHORT_PLAN_NODES and is_resolved


def decompose(
    given: "Instance | CompiledModel", method: Method, size: int, options: Settings, hooks: Hooks
) -> "Problem":
    """Set the problem up for the loop, unless the method cannot take it."""
    groups = macro_stages(len(given.stages), size)
    if not isinstance(given, Instance):
        from suls.models.decomposed import OwnModel

        return OwnModel(given, groups, method, options, hooks)
    if given.features:
        from suls.planning.decomposed import WithPlanningTerms

        return WithPlanningTerms(given, groups, method, options, hooks)
    grid = checked_grid(given, groups, method, options)
    from suls.paper.decomposed import LotSizing

    return LotSizing(grid, groups, method, options, hooks)


def checked_grid(
    instance: Instance, groups: list[range], method: Method, options: Settings
) -> Grid:
    if method is DEFAULT_FOR_MODELS:
        raise InputError(f"{method.name} is for other models than the paper's; use extSDDiP-ReLU")
    grid = make_grid(instance)
    if method.solves_lps or options.engine == "milp":
        require_expandable(grid, groups)
    if options.engine == "dp":
        grid.require_sweep(grid.stored_arrays(groups))
    elif 2 in method.phases and not grid.integral:
        grid.require_sweep()
    require_simulation(grid.instance, options.scenarios_per_iteration, options.seed)
    if grid.instance.scenarios > options.enumerate_up_to:
        require_simulation(grid.instance, options.scenarios, options.seed)
    choose_scale(grid)
    return grid
