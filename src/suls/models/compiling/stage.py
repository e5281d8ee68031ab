"""One stage in one outcome: the user's Pyomo block, and the same as arrays."""

import math
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr.relational_expr import RelationalExpression
from pyomo.repn import generate_standard_repn

from suls import limits
from suls.arrays import Floats
from suls.errors import InputError
from suls.milp.milp import Milp, Row
from suls.models.model import Model

# Any other kind of component would be passed over in silence, were it not refused.
KNOWN = (pyo.Var, pyo.Constraint, pyo.Block, pyo.Param, pyo.Expression, pyo.Suffix)
SETS = (pyo.Set, pyo.RangeSet, pyo.SetOf, pyo.BuildAction, pyo.BuildCheck)
SOS_SUFFIXES = ("sosno", "ref", "sos", "sosref")


class StageBlock:
    """Its `variables` are the entering states, the leaving ones, and then the block's own."""

    def __init__(self, model: Model, t: int, index: int) -> None:
        self.t, self.outcome, self._place = t, model.outcomes[t][index], model.place(t, index)
        self.parent: StageBlock | None = None
        self._states = states = list(model.states.values())
        self._pyomo = whole = pyo.ConcreteModel()
        for side in ("before", "after"):
            for name, state in model.states.items():
                domain = pyo.Integers if state.integer else pyo.Reals
                variable = pyo.Var(within=domain, bounds=(state.lower, state.upper))
                whole.add_component(f"{side}[{name!r}]", variable)
        ours = list(whole.component_data_objects(pyo.Var))
        self.before = dict(zip(model.states, ours[: len(states)], strict=True))
        self.after = dict(zip(model.states, ours[len(states) :], strict=True))
        self.block = whole.stage = pyo.Block()
        before, after = dict(self.before), dict(self.after)
        try:
            self._cost = model.stage(self.block, t, self.outcome, before, after)
        except Exception as error:
            error.add_note(f"This happened in {self._place}.")
            raise
        self._require_unchanged("before", before, self.before)
        self._require_unchanged("after", after, self.after)
        own = whole.component_data_objects(pyo.Var)
        self.variables = list({id(variable): variable for variable in (*ours, *own)}.values())

    def _require_unchanged(self, side: str, lent: dict[Any, Any], ours: dict[Any, Any]) -> None:
        for name, variable in lent.items():
            if variable is not ours.get(name):
                raise InputError(
                    f"{self._place}: assigning to {side}[{name!r}] sets no state; write a "
                    f"constraint, such as pyo.Constraint(expr={side}[{name!r}] == ...)"
                )

    def names(self) -> list[str]:
        """Of the variables after the entering states. A state goes by its key, if that is free."""
        count = len(self.after)
        own = [self._name(variable) for variable in self.variables[2 * count :]]
        is_free = [isinstance(key, str) and key not in own for key in self.after]
        keys = zip(self.after, is_free, strict=True)
        return [*(str(key) if free else f"after[{key!r}]" for key, free in keys), *own]

    def labels(self) -> tuple[list[str], list[str]]:
        """What a message calls each column and each row of its arrays."""
        rows = [self._name(constraint) for constraint in self._constraints()]
        rows += [f"the bounds of {self._name(variable)}" for variable in self._narrowed()]
        return [self._name(variable) for variable in self.variables], rows

    def _constraints(self) -> list[Any]:
        """Also those that the function has put on the block's model."""
        return list(self._pyomo.component_data_objects(pyo.Constraint, active=True))

    def _narrowed(self) -> list[Any]:
        """The entering states on which the function has set bounds."""
        pairs = zip(self.before.values(), self._states, strict=True)
        return [one for one, state in pairs if self._bounds(one) != (state.lower, state.upper)]

    def arrays(self) -> Milp:
        self._check_components()
        columns = {id(variable): column for column, variable in enumerate(self.variables)}
        if self._cost is None:
            raise InputError(f"{self._place}: the function must return the stage's cost")
        cost, constant = linear_terms(self._cost, columns, f"{self._place}: the cost")
        lower, upper = np.array([self._bounds(v) for v in self.variables]).reshape(-1, 2).T
        integer = np.array([variable.is_integer() for variable in self.variables], bool)
        rows = [
            inequality(constraint, columns, f"{self._place}: {self._name(constraint)}")
            for constraint in self._constraints()
        ]
        # The stage before owns these columns, so a bound that this one has set becomes a row.
        rows += [({columns[id(one)]: 1.0}, *self._bounds(one)) for one in self._narrowed()]
        for column, state in enumerate(self._states):
            if integer[column] and not state.integer:
                raise InputError(
                    f"{self._place}: {self._name(self.variables[column])} cannot be made integer "
                    "here; declare the state with integer=True, or set the domain of `after` in "
                    "the stage before"
                )
            for side in (column, column + len(self._states)):
                lower[side], upper[side] = (
                    max(lower[side], state.lower),
                    min(upper[side], state.upper),
                )
                integer[side] |= state.integer
        costs = np.zeros(len(columns))
        costs[list(cost)] = list(cost.values())
        return Milp(costs, lower, upper, integer, constant=constant).with_rows(rows)

    def _check_components(self) -> None:
        for component in self._pyomo.component_objects(active=True):
            if component.ctype is pyo.Objective:
                cause = "is an objective; return the cost in its place"
            elif component.ctype is pyo.Suffix and component.local_name in SOS_SUFFIXES:
                cause = "declares special ordered sets; write them with binaries"
            elif component.ctype not in (*KNOWN, *SETS):
                cause = f"is a {component.ctype.__name__}; write it as linear constraints"
            else:
                continue
            raise InputError(f"{self._place}: {self._name(component)} {cause}")

    def _bounds(self, variable: Any) -> tuple[float, float]:
        is_plain = variable.is_integer() or variable.is_continuous()
        if not is_plain or (variable.fixed and variable.value is None):
            cause = (
                "is fixed, but has no value" if is_plain else "is neither integer nor continuous"
            )
            raise InputError(f"{self._place}: {self._name(variable)} {cause}")
        try:
            lower, upper = (variable.value,) * 2 if variable.fixed else variable.bounds
        except ValueError as error:
            raise InputError(f"{self._place}: {error}") from None
        lower, upper = -math.inf if lower is None else lower, math.inf if upper is None else upper
        if not (lower < limits.MODEL_NUMBER and upper > -limits.MODEL_NUMBER):
            raise InputError(
                f"{self._place}: {self._name(variable)} has the bounds {lower:g} and {upper:g}"
            )
        if variable.is_integer():
            return float(np.ceil(lower - 1e-9)), float(np.floor(upper + 1e-9))
        return float(lower), float(upper)

    def _name(self, component: Any) -> str:
        return str(component.name).removeprefix("stage.")

    def hold(self, values: Floats) -> None:
        for variable, value in zip(self.variables, values.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)


def linear_terms(
    expression: Any, columns: dict[int, int], place: str
) -> tuple[dict[int, float], float]:
    """A number for each column that occurs, and the constant. `columns` is by a variable's id."""
    try:
        parts = generate_standard_repn(expression, quadratic=False)
    except (AttributeError, TypeError, ValueError):
        raise InputError(f"{place} must be a number or a linear expression") from None
    if not parts.is_linear() or isinstance(expression, RelationalExpression):
        raise InputError(f"{place} is not linear: {str(expression)[:200]}")
    terms: dict[int, float] = {}
    for variable, factor in zip(parts.linear_vars, parts.linear_coefs, strict=True):
        if id(variable) not in columns:
            raise InputError(
                f"{place} uses {variable.name}, a variable from outside the block; only `before` "
                "and `after` link the stages"
            )
        terms[columns[id(variable)]] = terms.get(columns[id(variable)], 0.0) + factor
    for number in (*terms.values(), parts.constant):
        if not abs(number) < limits.MODEL_NUMBER:
            raise InputError(
                f"{place} holds the number {number:g}; all must be below {limits.MODEL_NUMBER:g}"
            )
    return {column: factor for column, factor in terms.items() if factor}, float(parts.constant)


def inequality(constraint: Any, columns: dict[int, int], place: str) -> Row:
    try:
        least, body, most = constraint.to_bounded_expression(evaluate_bounds=True)
    except ValueError as error:
        raise InputError(f"{place} has a bound that is no number: {error}") from None
    terms, constant = linear_terms(body, columns, place)
    least, most = -math.inf if least is None else least, math.inf if most is None else most
    if not (least < limits.MODEL_NUMBER and most > -limits.MODEL_NUMBER):
        raise InputError(f"{place} has the bounds {least:g} and {most:g}")
    return terms, least - constant, most - constant
