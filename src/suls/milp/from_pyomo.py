"""Pyomo's variables, expressions and constraints as the numbers of a MILP."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from pyomo.core.expr.relational_expr import RelationalExpression
from pyomo.repn import generate_standard_repn

from suls import limits
from suls.errors import InputError
from suls.milp.milp import Milp, Row


class Columns:
    """The column of each of some variables. A `place` opens the message of a fault."""

    def __init__(self, numbers: Iterable[tuple[Any, int]] = ()) -> None:
        self._numbers = {id(variable): number for variable, number in numbers}

    def __getitem__(self, variable: Any) -> int:
        return self._numbers[id(variable)]

    def add_to(self, milp: Milp, variables: Iterable[Any], place: str = "") -> Milp:
        """With a column, at no cost, for each of the `variables` that has none yet."""
        new = list({id(one): one for one in variables if id(one) not in self._numbers}.values())
        self._numbers |= {id(one): number for number, one in enumerate(new, start=milp.size)}
        lower, upper = np.array([bounds_of(one, place) for one in new]).reshape(-1, 2).T
        return milp.with_columns(
            0.0, lower, upper, np.array([one.is_integer() for one in new], bool)
        )

    def with_cost(self, milp: Milp, expression: Any, place: str = "") -> Milp:
        terms, constant = self._terms(expression, place)
        cost = np.zeros(milp.size)
        cost[list(terms)] = list(terms.values())
        return replace(milp, cost=cost, constant=constant)

    def row(self, constraint: Any, place: str = "") -> Row:
        try:
            least, body, most = constraint.to_bounded_expression(evaluate_bounds=True)
        except ValueError as error:
            raise InputError(f"{place} has a bound that is no number: {error}") from None
        terms, constant = self._terms(body, place)
        least, most = _limits(least, most, place)
        return Row(terms, least - constant, most - constant)

    def _terms(self, expression: Any, place: str) -> tuple[dict[int, float], float]:
        """A number for each column that occurs, and the constant."""
        try:
            parts = generate_standard_repn(expression, quadratic=False)
        except (AttributeError, TypeError, ValueError):
            raise InputError(f"{place} must be a number or a linear expression") from None
        if not parts.is_linear() or isinstance(expression, RelationalExpression):
            raise InputError(f"{place} is not linear: {str(expression)[:200]}")
        terms: dict[int, float] = {}
        for variable, factor in zip(parts.linear_vars, parts.linear_coefs, strict=True):
            if (column := self._numbers.get(id(variable))) is None:
                raise InputError(
                    f"{place} uses {variable.name}, a variable from outside the block; only "
                    "`before` and `after` link the stages"
                )
            terms[column] = terms.get(column, 0.0) + factor
        for number in (*terms.values(), parts.constant):
            if not abs(number) < limits.MODEL_NUMBER:
                raise InputError(
                    f"{place} holds the number {number:g}, and all must be below "
                    f"{limits.MODEL_NUMBER:g}"
                )
        return {column: factor for column, factor in terms.items() if factor}, float(parts.constant)


def name_of(component: Any) -> str:
    """As the user wrote it, without the block that we lent them."""
    return str(component.name).removeprefix("stage.").strip("\"'")


def bounds_of(variable: Any, place: str) -> tuple[float, float]:
    try:
        is_integer = variable.is_integer()
        if not (is_integer or variable.is_continuous()):
            raise ValueError("is neither integer nor continuous")
        if variable.fixed and variable.value is None:
            raise ValueError("is fixed, but has no value")
        lower, upper = (variable.value,) * 2 if variable.fixed else variable.bounds
        lower, upper = _limits(lower, upper, "")
    except ValueError as error:
        raise InputError(f"{place}: {name_of(variable)} {str(error).strip()}") from None
    if is_integer:
        return float(np.ceil(lower - 1e-9)), float(np.floor(upper + 1e-9))
    return lower, upper


def _limits(least: float | None, most: float | None, place: str) -> tuple[float, float]:
    least, most = -math.inf if least is None else least, math.inf if most is None else most
    if not (least < limits.MODEL_NUMBER and most > -limits.MODEL_NUMBER):
        raise InputError(f"{place} has the bounds {least:g} and {most:g}")
    return float(least), float(most)
