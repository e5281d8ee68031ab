"""A model's answer is the same in any unit, and with any generous bound."""

import math
import sys

import pyomo.environ as pyo
import pytest
from models_in_units import model_in_units
from published_models import FREE, overtime
from support import examples

import suls
from suls import Model, State

SEEDS = range(10, 10 + examples(8))


@pytest.fixture(params=[None, "extensive"])
def solve(request, solver, extensive_in_process):
    return lambda model: suls.solve(model, request.param, solver=solver)


def assert_solved(result, optimum):
    assert result.lower_bound <= optimum + 1e-6 * abs(optimum)
    assert result.policy_cost >= optimum - 1e-6 * abs(optimum)
    assert result.certified_gap <= 0.01
    assert result.stop_reason in ("optimal", "gap_reached")


@pytest.mark.parametrize("seed", SEEDS)
def test_random_models_in_random_units(solve, seed):
    model, optimum = model_in_units(seed)
    assert_solved(solve(model), optimum)


def lots(unit=1.0, room=100.0, big_m=100, is_integer=False):
    """Its optimum is 274.75 times the unit."""

    def stage(b, t, demand, before, after):
        b.make, b.lost = pyo.Var(**FREE), pyo.Var(bounds=(0, demand * unit))
        b.setup, b.open = pyo.Var(within=pyo.Binary), pyo.Var(within=pyo.Binary)
        b.flow = pyo.Constraint(expr=after[0] == before[0] + b.make + b.lost - demand * unit)
        b.needs_setup = pyo.Constraint(expr=b.make <= big_m * unit * b.setup)
        b.needs_opening = pyo.Constraint(expr=b.setup <= b.open)
        return 86 * unit * b.setup + [2, 1, 1][t] * b.make + 3 * after[0] + 30 * b.lost

    return Model(stage, {0: State(0, 0, room * unit, is_integer)}, [[18], [17, 16], [17, 2]])


@pytest.mark.parametrize(
    "given",
    [
        *({"unit": unit} for unit in (1e-9, 1e6, 1e8, 1e20)),
        {"unit": 1e6, "is_integer": True},
        {"room": 1e6},
        {"room": 1e30},
        {"room": 1e7, "is_integer": True},
        {"big_m": 1e12},
        {"big_m": 1e6, "room": 1e6},
        {"big_m": 1e9, "room": 1e9},
        {"big_m": 1e9, "room": 1e9, "is_integer": True},
        {"big_m": 1e15, "room": 1e15},
    ],
    ids=str,
)
def test_lot_sizing(solve, given):
    assert_solved(solve(lots(**given)), 274.75 * given.get("unit", 1))


def test_bits_cover_only_what_a_state_can_reach():
    result = suls.solve(lots(room=1e9, is_integer=True), "SDDiP", gap=0.01)
    assert_solved(result, 274.75)
    with pytest.raises(suls.LimitError, match="values of the state 'stock' for SDDiP to write"):
        suls.solve(overtime(most=1e12), "SDDiP")
    assert_solved(suls.solve(overtime(most=1e12)), 62_500)


def test_a_tiny_coefficient_is_not_dropped(solve):
    def stage(b, t, demand, before, after):
        b.watt_hours, b.short = pyo.Var(bounds=(0, 1e10)), pyo.Var(**FREE)
        b.meets = pyo.Constraint(expr=1e-9 * b.watt_hours + b.short >= demand)
        return 1e-9 * b.watt_hours + 10 * b.short

    assert_solved(solve(Model(stage, {}, [[1], [1, 2]])), 2.5)


@pytest.mark.parametrize("unit", [1, 1e9, 1e12])
def test_a_reservoir_in_cubic_kilometres_cubic_metres_and_litres(solve, unit):
    def stage(b, t, inflow, before, after):
        b.used, b.spill, b.coal = pyo.Var(bounds=(0, 3 * unit)), pyo.Var(**FREE), pyo.Var(**FREE)
        b.water = pyo.Constraint(expr=after[0] == before[0] + inflow * unit - b.used - b.spill)
        b.energy = pyo.Constraint(expr=250 / unit * b.used + b.coal >= 600)
        return 4e4 * b.coal

    assert_solved(solve(Model(stage, {0: State(2 * unit, 0, 5 * unit)}, [[1], [0.5, 1.5]])), 8e6)


def shortage_at(price, capacity=None, constant=0):
    def stage(b, t, demand, before, after):
        b.make, b.short = pyo.Var(bounds=(0, capacity)), pyo.Var(**FREE)
        b.flow = pyo.Constraint(expr=after[0] == before[0] + b.make + b.short - demand)
        return (0.23 + 0.15 * t) * b.make + 0.1 * after[0] + price * b.short + constant

    return Model(stage, {0: State(0, 0, 1000)}, [[100], [40, 130], [20, 170], [60, 90]])


@pytest.mark.parametrize("price", [1e3, 1e6, 1e9])
def test_a_cost_that_only_forbids(solve, price):
    assert_solved(solve(shortage_at(price)), 143.65)
    # With this capacity the first plans run short, and the best one does not.
    assert_solved(solve(shortage_at(price, 150)), suls.solve(shortage_at(99, 150)).policy_cost)


@pytest.mark.parametrize(("price", "shown"), [(1e12, r"1e\+12"), (1e14, r"1e\+14")])
def test_costs_that_no_scale_serves_are_refused(price, shown):
    with pytest.raises(suls.LimitError, match=rf"cost {shown} of short.* plan, about 1\d\d, lie"):
        suls.solve(shortage_at(price))


def test_terms_that_no_scale_serves_are_refused():
    def stage(b, t, outcome, before, after):
        b.x, b.y = pyo.Var(**FREE), pyo.Var(**FREE)
        b.alike = pyo.Constraint(range(3), rule=lambda _, k: b.x + b.y >= k + 1)
        b.apart = pyo.Constraint(expr=b.x + 3e-12 * b.y >= 1)
        return b.x + b.y

    with pytest.raises(suls.LimitError, match=r"apart: .* and the coefficient 3e-12 of y lie"):
        suls.solve(Model(stage, {}, [[None]]))


@pytest.mark.parametrize("night", [math.sin(math.pi), 1e-12, 1e-9])
def test_next_to_nothing_sets_no_unit(solve, night):
    """There is no demand, so only limits tell the unit."""

    def stage(b, t, price, before, after):
        sun = night if t else 1
        b.solar, b.sold = pyo.Var(bounds=(0, 8 * sun)), pyo.Var(bounds=(0, 5))
        b.panels, b.hired = pyo.Var(bounds=(0, 2)), pyo.Var(bounds=(0, sys.float_info.max))
        b.yields = pyo.Constraint(expr=b.hired <= sun * b.panels)
        b.flow = pyo.Constraint(expr=after[0] == before[0] + b.solar + b.hired - b.sold)
        return 0.5 * b.panels - price * b.sold

    assert_solved(solve(Model(stage, {0: State(0, 0, 4)}, [[1], [2, 4]])), 0.5 - 5 - 12)


def test_a_floor_far_below_the_optimum(solve):
    """Any amount can be bought and later sold, so the state does reach its generous bound."""

    def stage(b, t, price, before, after):
        b.buy, b.sell, b.dear = pyo.Var(**FREE), pyo.Var(**FREE), pyo.Var(bounds=(0, 7))
        b.orders = pyo.Var(within=pyo.Binary)
        b.flow = pyo.Constraint(expr=after[0] == before[0] + b.buy - b.sell - b.dear)
        b.needs_order = pyo.Constraint(expr=b.dear <= 7 * b.orders)
        return (2.3 + 9 * t) * b.buy - 1.1 * b.sell - t * price * b.dear + 3 * b.orders

    for room in (1e9, 1e12):
        model = Model(stage, {0: State(0, 0, room)}, [[0], [5, 7]])
        assert_solved(solve(model), 2.3 * 7 - 6 * 7 + 3)


def test_the_gap_of_the_extensive_form_counts_a_constant(solver, extensive_in_process):
    """The constant cancels most of the rest, so a solver that lacked it would stop too soon."""
    weights = [(37 * k * k + 11 * k) % 89 + 40 for k in range(30)]

    def stage(b, t, room, before, after):
        b.take = pyo.Var(range(210), within=pyo.Binary)
        b.fits = pyo.Constraint(expr=sum(weights[k % 30] * b.take[k] for k in b.take) <= room)
        return 3300 - sum((weights[k % 30] + 7 + k % 3) * b.take[k] for k in b.take)

    result = suls.solve(Model(stage, {}, [[2801.5]]), "extensive", gap=1, solver=solver)
    assert result.certified_gap <= 1


def test_an_inequality_is_found_violated_in_any_unit():
    def no_stock_without_setup(unit):
        return lambda nodes: [
            node.block.make - node.outcome * unit * node.block.setup <= node.after[0]
            for node in nodes
        ]

    runs = [
        suls.solve(lots(unit), "extSDDiP-I-0", inequalities=no_stock_without_setup(unit))
        for unit in (1, 2.0**-30, 2.0**30)
    ]
    assert runs[0].inequalities == runs[1].inequalities == runs[2].inequalities > 0
    assert runs[0].lower_bound == runs[1].lower_bound * 2**30 == runs[2].lower_bound / 2**30
