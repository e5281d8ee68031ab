from itertools import combinations, product

import highspy
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from truth import instances

from suls.milp.highs import set_options
from suls.paper.grid import make_grid
from suls.paper.relaxation.inequalities import paths, trees
from suls.paper.relaxation.inequalities._shortest_paths import truncated_predecessors
from suls.paper.relaxation.model import Layout, build
from suls.paper.relaxation.solution import LpSolution
from suls.paper.subtree import expand

VIOLATION = 1e-3


def whole_tree(instance):
    grid = make_grid(instance)
    return expand(grid, range(len(grid.stages)), 0)


def random_point(tree, seed):
    generator = np.random.default_rng(seed)
    x = generator.random(tree.size) * 2 * (tree.demand + 1)
    return np.concatenate((x, generator.random(tree.size) ** 2, generator.random(1)))


def found(tree, point, level, truncated=False):
    solution = LpSolution(tree.parent, tree.demand[None], point[None], VIOLATION)
    rows = paths.separate(solution)
    return (
        rows
        if level == 1
        else rows.join(trees.separate(solution, "whole" if truncated else "exact"))
    )


def path_to(tree, node):
    return [] if node < 0 else [*path_to(tree, tree.parent[node]), node]


def shortfalls(rows, point):
    return [lower - sum(a * point[j] for j, a in terms) for lower, terms in rows.each()]


@given(instances(max_stages=3), st.integers(0, 999))
def test_path_separation_finds_each_violation_that_enumeration_finds(instance, seed):
    tree = whole_tree(instance)
    point, expected = random_point(tree, seed), []
    for last in tree.demand.nonzero()[0]:
        path = path_to(tree, last)
        ahead = tree.demand[path][::-1].cumsum()[::-1]
        choices = [(point[n], d * point[tree.size + n]) for n, d in zip(path, ahead, strict=True)]
        worst = max(ahead[0] - point[-1] - sum(terms) for terms in product(*choices))
        expected += [worst] if worst > VIOLATION else []
    assert shortfalls(found(tree, point, 1), point) == pytest.approx(expected)


@given(instances(max_stages=3), st.integers(0, 999), st.booleans())
def test_no_inequality_cuts_off_a_feasible_plan(instance, seed, truncated):
    """A MILP looks for the feasible plan, with any entering stock, that does worst."""
    tree = whole_tree(instance)
    point = random_point(tree, seed)
    rows = found(tree, point, 2, truncated)
    assume(rows.size)
    assert min(shortfalls(rows, point)) > VIOLATION

    layout = Layout(tree.size)
    model = build([tree], layout)
    set_options(model, mip_heuristic_run_feasibility_jump=False)
    model.changeColBounds(layout.z, 0, np.inf)
    for node in range(tree.size):
        model.changeColIntegrality(tree.size + node, highspy.HighsVarType.kInteger)
    for lower, terms in list(rows.each())[-8:]:
        cost = np.zeros(layout.width)
        for column, coefficient in terms:
            cost[column] = coefficient
        model.changeColsCost(layout.width, np.arange(layout.width, dtype=np.int32), cost)
        model.run()
        assert model.getObjectiveValue() >= lower - 1e-4


@given(instances(max_stages=2), st.integers(0, 999))
def test_tree_separation_follows_the_shortest_paths(instance, seed):
    """Where x is ample, no set O can be violated by more than the best that is found."""
    tree = whole_tree(instance)
    point = random_point(tree, seed)
    point[: tree.size], point[-1] = 1e6, 0
    point[tree.size : -1] /= 4
    paths = [path_to(tree, node) for node in range(tree.size)]
    totals = np.array([tree.demand[path].sum() for path in paths])
    setups = np.array([point[tree.size :][path].sum() for path in paths])
    order = [node for node in totals.argsort() if totals[node] > 0]
    best = VIOLATION
    for count in range(1, len(order) + 1):
        for members in map(list, combinations(order, count)):
            steps = np.diff(totals[members], prepend=0)
            best = max(best, totals[members[-1]] - (steps * setups[members]).sum())
    assert max([VIOLATION, *shortfalls(found(tree, point, 2), point)]) >= best - 1e-9


@given(st.integers(0, 999))
def test_truncated_paths_are_the_shortest_in_whole_numbers(seed):
    generator = np.random.default_rng(seed)
    total, setups = generator.integers(1, 40, 12) * 1.0, generator.integers(1, 40, 12) / 16
    predecessor = truncated_predecessors(total, setups)
    distance = {-1: 0}
    for node in total.argsort():
        start = {i: total[i] if i >= 0 else 0 for i in distance}
        through = {
            i: int(distance[i] + (total[node] - start[i]) * setups[node])
            for i in distance
            if start[i] < total[node]
        }
        distance[node] = min(through.values())
        assert through[predecessor[node]] == distance[node]


def test_truncation_misses_a_gain_of_less_than_one():
    # Straight to the second node costs 10 * 0.69 = 6.9, and by the first 3 + 5 * 0.69 = 6.45.
    assert truncated_predecessors(np.array([5.0, 10]), np.array([0.6, 0.69])).tolist() == [-1, -1]
    assert truncated_predecessors(np.array([5.0, 10]), np.array([0.4, 0.69])).tolist() == [-1, 0]
