"""Small random instances, and their true values by plain enumeration."""

import math
from functools import cache
from itertools import product

import numpy as np
from hypothesis import strategies as st

from suls import Instance, Stage
from suls.clock import Clock
from suls.methods.catalogue import find_method
from suls.methods.extensive import worker
from suls.methods.sddip.loop import Sddip
from suls.methods.settings import Settings
from suls.problem.grid import make_grid
from suls.problem.scale import choose_scale
from suls.problem.subtree import macro_stages

PRODUCTION_TERMS = ("setup_cost", "production_cost", "overtime_cost", "capacity", "min_production")


@st.composite
def instances(draw, min_stages=2, max_stages=4, max_demand=6):
    """With equal or unequal probabilities, stage-dependent R and b, zeros, and initial stock."""
    generator = np.random.default_rng(draw(st.integers(0, 2**32)))

    def values(shape, high):
        return generator.integers(1, high + 1, shape) * (generator.random(shape) > 0.15)

    stages, most_weight = [], draw(st.sampled_from([5, 5, 1]))
    for index in range(draw(st.integers(min_stages, max_stages))):
        shape = (generator.integers(1, 4) if index else 1, generator.integers(1, 3))
        weights = generator.integers(1, most_weight + 1, shape[0])
        data = (values(shape, high) for high in (max_demand, 60, 6, 4))
        stages.append(Stage(*data, probability=weights / weights.sum()))
    return Instance(stages, initial_stock=draw(st.sampled_from([0, 0, 2, 9])))


cut_settings = st.fixed_dictionaries(
    {
        "scenarios_per_iteration": st.integers(1, 3),
        "level_stall_rule": st.sampled_from(["each", "together"]),
        "level_stall_iterations": st.integers(1, 2),
        "lagrangian_every": st.integers(1, 2),
        "lagrangian_step_rule": st.sampled_from(["polyak", "doubled"]),
        "bit_duals": st.sampled_from(["proportional", "clipped"]),
        "trees_at_level_one": st.booleans(),
        "training_stream": st.sampled_from(["numpy", "glibc"]),
        "upper_bound_sample": st.sampled_from(["independent", "batches", "listed_batches"]),
        "separation": st.sampled_from(["together", "in_turn"]),
        "tree_distances": st.sampled_from(["exact", "whole"]),
        "lagrangian_count": st.sampled_from(["phase_two", "both_phases"]),
    }
)


def cost_to_go(instance):
    """The least expected cost from the start of a stage, by trying every production."""
    most = int(sum(stage.demand.sum(axis=1).max() for stage in instance.stages))

    @cache
    def from_stage(index, stock):
        if index == len(instance.stages):
            return 0.0
        shares = enumerate(instance.stages[index].probability)
        return sum(share * from_period(index, r, 0, stock) for r, share in shares)

    @cache
    def from_period(index, realization, period, stock):
        stage, at = instance.stages[index], (realization, period)
        if period == stage.periods:
            return from_stage(index + 1, stock)
        demand = int(stage.demand[at])
        return min(
            stage.setup_cost[at] * (made > 0)
            + stage.production_cost[at] * made
            + stage.holding_cost[at] * (stock + made - demand)
            + from_period(index, realization, period + 1, stock + made - demand)
            for made in range(max(demand - stock, 0), max(most - stock, 0) + 1)
        )

    return from_stage


def optimum(instance):
    return cost_to_go(instance)(0, int(instance.initial_stock))


def scenarios(instance):
    """Every scenario's realizations, with its probability."""
    for indices in product(*(range(stage.realizations) for stage in instance.stages)):
        shares = (stage.probability[i] for stage, i in zip(instance.stages, indices, strict=True))
        yield indices, math.prod(shares)


def start_run(instance, method, size, **settings):
    grid = make_grid(instance)
    groups = macro_stages(len(grid.stages), size)
    return Sddip(grid, find_method(method), groups, Settings(**settings), Clock())


def extensive_here(instance, **settings):
    """All that the extensive form's worker reports, without the cost of a process for it."""
    grid, news = make_grid(instance), {}
    scale = choose_scale(grid)
    reason = worker.solve(grid, scale, Settings(**settings), 1e10, news.update)
    return news | {"stop_reason": reason}


@st.composite
def wider_instances(draw, laws=True):
    """Any mix of limits, shortages, a final value, deciding first, laws, trees and chains."""
    generator = np.random.default_rng(draw(st.integers(0, 2**32)))

    def happens(chance=0.35):
        return generator.random() < chance

    is_first, is_linked, unit = happens(), happens(), generator.choice([1, 1, 0.5, 20])
    law = generator.choice(["normal", "poisson"]) if laws and happens(0.15) else None
    highs = {"capacity": 9, "min_production": 6, "max_stock": 9}
    highs = {name: high for name, high in highs.items() if happens()}
    if "capacity" in highs and happens(0.5):
        highs["overtime_cost"] = 9
    if law or happens(0.7):
        highs[generator.choice(["backlog_cost", "lost_sale_cost"])] = 15
    stages, names = [], []
    for index in range(generator.integers(1, 3 if law else 5)):
        own = list("abc"[: generator.integers(1, 3 if law else 4) if index or is_first else 1])
        periods = 1 if is_first or law else generator.integers(1, 3)
        tables = {}
        everything = highs | {
            "demand": 5,
            "setup_cost": 30,
            "production_cost": 6,
            "holding_cost": 3,
        }
        for name, high in everything.items():
            is_shared = is_first and name in PRODUCTION_TERMS
            table = generator.integers(0, high + 1, (1 if is_shared else len(own), periods)) * 1.0
            if name in highs and name != "capacity" and not law:
                table[generator.random(table.shape) < 0.2] = np.nan
            is_quantity = name in ("demand", "capacity", "min_production", "max_stock")
            table *= unit if is_quantity and not law else 1
            tables[name] = np.broadcast_to(table, (len(own), periods))
        if law == "normal":
            tables["demand_sd"] = np.full((len(own), 1), 0.4)
        if law == "poisson":
            tables["demand"] = tables["demand"] * 0.1 * (index == 0)
        lines = [(k, None) for k in range(len(own))]
        if is_linked and names:
            lines = [(k, parent) for parent in names for k in range(len(own)) if happens(0.6)]
            lines += [(0, parent) for parent in names if parent not in [p for _, p in lines]]
        weights = generator.integers(1, 6, len(lines))
        family = [
            sum(w for w, (_, p) in zip(weights, lines, strict=True) if p == q) for _, q in lines
        ]
        picked, parents = map(list, zip(*lines, strict=True))
        stages.append(
            Stage(
                probability=weights / family,
                names=[own[k] for k in picked],
                parent=parents if parents[0] else None,
                **{name: table[picked] for name, table in tables.items()},
            )
        )
        names = sorted({*stages[-1].names})
    return Instance(
        stages,
        generator.choice([0, 0, 3]) * (1 if law else unit),
        final_value=generator.integers(1, 5) * happens(),
        decide="before" if is_first else "after",
        distribution=law,
    )
