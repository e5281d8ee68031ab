"""Small random instances, and their true values by plain enumeration."""

import math
from functools import cache
from itertools import product
from unittest import mock

import numpy as np
from hypothesis import strategies as st

import suls
from suls import Instance, Stage
from suls.clock import Clock
from suls.extensive import supervisor, worker
from suls.hooks import Hooks
from suls.methods.catalogue import find_method, macro_stages
from suls.methods.cut import CutSet
from suls.methods.settings import Settings
from suls.paper.decomposed import LotSizing
from suls.paper.grid import make_grid
from suls.sddip import cuts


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
        "phase_one_stocks": st.sampled_from(["whole", "fractional"]),
        "kink_slopes": st.sampled_from(["right", "cplex"]),
        "repeated_paths": st.booleans(),
        "second_tree_round": st.booleans(),
        "lagrangian_rejected": st.sampled_from([0, 0.35, 1]),
        "last_iteration": st.sampled_from(["whole", "whole", "cut_short"]),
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
    return LotSizing(grid, groups, find_method(method), Settings(**settings), Hooks()).start(
        Clock()
    )


def at(stock):
    """The state with this stock."""
    return np.array([float(stock)])


def cut_at(run, *stocks):
    """Make the cuts of Phase II for the second macro-stage at each of these stocks."""
    run.engine.start_phase_two(run.method.on_bits)
    for stock in stocks:
        run.backward([[(0, at(0)), (1, at(stock))]], run.method.cut_families[1])


def assert_cuts_are_valid(instance, run):
    grid, truth = run.engine.grid, cost_to_go(instance)
    stocks = np.arange(grid.max_stock + 1.0)
    for stages, pool in zip(run.engine.groups[1:], run.engine.pools[1:], strict=False):
        true_values = np.array([truth(stages.start, int(s * float(grid.unit))) for s in stocks])
        heights = np.array(list(CutSet(pool.linear, pool.bent).heights(stocks)))
        assert len(heights)
        assert (heights <= true_values + 1e-5).all()


def supervise_here(load, options, clock, memory_gb):
    reported = {}
    return worker.solve(load, options, 1e10, reported.update), reported


def extensive_here(instance, **settings):
    """The extensive form's result, without the cost of a process for its worker."""
    with mock.patch.object(supervisor, "_supervise", supervise_here):
        return suls.solve(instance, "extensive", **settings)


def cut_of(family, engine, trial, settings=None):
    return cuts.family(family).make_cuts(engine, trial, settings).combined(trial, engine.code)
