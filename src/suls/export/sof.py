"""StochOptFormat 1.0: a policy graph whose subproblems are in MathOptFormat."""

import json
from collections import defaultdict
from typing import Any

from suls.export.aligned import aligned
from suls.planning.horizon import Horizon
from suls.planning.program import Program, Terms
from suls.planning.stages import ModelStage, Outcome, steps

_SETS = {"<=": ("LessThan", "upper"), ">=": ("GreaterThan", "lower"), "=": ("EqualTo", "value")}


def write(horizon: Horizon, name: str) -> str:
    nodes: dict[str, Any] = {}
    subproblems: dict[str, Any] = {}
    root: dict[str, Any] = {"state_variables": {"stock": horizon.initial_stock}}
    earlier = [(root, 0)]
    for step in steps(horizon):
        groups, reached = _groups(step), []
        for index, outcomes in enumerate(groups, start=1):
            title = f"stage_{step.number}_{index}" if len(groups) > 1 else f"stage_{step.number}"
            for node, context in earlier:
                if chance := sum(outcome.chances.get(context, 0.0) for outcome in outcomes):
                    node.setdefault("successors", {})[title] = min(chance, 1.0)
            subproblems[title], supports = _subproblem(step, [o.program for o in outcomes])
            nodes[title] = {"subproblem": title}
            if supports[0]:
                weights = [max(outcome.chances.values()) for outcome in outcomes]
                whole = sum(weights)
                nodes[title]["realizations"] = [
                    {"probability": weight / whole, "support": support}
                    for weight, support in zip(weights, supports, strict=True)
                ]
            reached.append((nodes[title], outcomes[0].context))
        earlier = reached
    document = {"name": name, "version": {"major": 1, "minor": 0}, "root": root, "nodes": nodes}
    return json.dumps(document | {"subproblems": subproblems}, allow_nan=False) + "\n"


def _groups(step: ModelStage) -> list[list[Outcome]]:
    """Outcomes share a node if they are reached and left alike, and have the same matrix.

    SDDP.jl lets a random variable multiply another only in the objective.
    """
    groups: dict[str, list[Outcome]] = defaultdict(list)
    for outcome in step.outcomes:
        most = max(outcome.chances.values())
        reached = {context: round(chance / most, 12) for context, chance in outcome.chances.items()}
        matrix = {name: row.terms for name, row in outcome.program.rows.items()}
        groups[repr([reached, outcome.context, matrix])].append(outcome)
    return list(groups.values())


def _subproblem(step: ModelStage, programs: list[Program]) -> tuple[dict[str, Any], list[Terms]]:
    """A cost or a right-hand side that differs is a random variable. Also returns their values."""
    programs = aligned(programs)
    first, supports = programs[0], [Terms() for _ in programs]

    def is_random(name: str, values: list[float]) -> bool:
        if differs := len(set(values)) > 1:
            for support, value in zip(supports, values, strict=True):
                support[name] = value
        return differs

    fixed, products = {}, []
    for name, cost in first.costs.items():
        if is_random(f"cost_{name}", [program.costs[name] for program in programs]):
            products.append({"coefficient": 1.0, "variable_1": f"cost_{name}", "variable_2": name})
        elif cost:
            fixed[name] = cost
    objective = _affine(fixed)
    if products:
        terms = {"affine_terms": objective["terms"], "quadratic_terms": products}
        objective = {"type": "ScalarQuadraticFunction", **terms, "constant": 0.0}

    constraints = []
    for name, (row, sense, bound) in first.rows.items():
        if is_random(f"rhs_{name}", [program.rows[name].bound for program in programs]):
            row, bound = row | {f"rhs_{name}": -1.0}, 0.0
        kind, key = _SETS[sense]
        constraints.append(
            {"name": name, "function": _affine(row), "set": {"type": kind, key: bound}}
        )
    for name, (low, high, is_binary) in first.columns.items():
        ends = [{"type": "GreaterThan", "lower": low}, {"type": "LessThan", "upper": high}]
        for domain in [{"type": "ZeroOne"}] if is_binary else ends:
            constraints.append({"function": {"type": "Variable", "name": name}, "set": domain})
    return {
        "state_variables": {"stock": {"in": step.entering, "out": step.leaving}},
        "random_variables": list(supports[0]),
        "subproblem": {
            "version": {"major": 1, "minor": 2},
            "variables": [{"name": n} for n in (step.entering, *first.columns, *supports[0])],
            "objective": {"sense": "min", "function": objective},
            "constraints": constraints,
        },
    }, supports


def _affine(terms: Terms) -> dict[str, Any]:
    listed = [{"variable": name, "coefficient": a} for name, a in terms.items()]
    return {"type": "ScalarAffineFunction", "terms": listed, "constant": 0.0}
