"""One stage in one outcome: the user's Pyomo block, and the same as arrays."""

from collections.abc import Hashable
from typing import Any

import pyomo.environ as pyo

from suls.arrays import Floats
from suls.errors import InputError
from suls.milp.from_pyomo import Columns, bounds_of, name_of
from suls.milp.milp import Milp, Row
from suls.models.model import Model

# Any other kind of component would be passed over in silence, were it not refused.
KNOWN = (pyo.Var, pyo.Constraint, pyo.Block, pyo.Param, pyo.Expression, pyo.Suffix)
SETS = (pyo.Set, pyo.RangeSet, pyo.SetOf, pyo.BuildAction, pyo.BuildCheck)
SOS_SUFFIXES = ("sosno", "ref", "sos", "sosref")


class StageBlock:
    """Its `variables` are the entering states, the leaving ones, and then the block's own."""

    def __init__(self, model: Model, t: int, index: int) -> None:
        self.t, self.outcome, self.place = t, model.outcomes[t][index], model.place(t, index)
        self.parent: StageBlock | None = None
        self._sign = model.sign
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
            error.add_note(f"This happened in {self.place}.")
            raise
        self._require_unchanged("before", before, self.before)
        self._require_unchanged("after", after, self.after)
        own = whole.component_data_objects(pyo.Var)
        self.variables = list({id(variable): variable for variable in (*ours, *own)}.values())

    def _require_unchanged(self, side: str, lent: dict[Any, Any], ours: dict[Any, Any]) -> None:
        for name, variable in lent.items():
            if variable is not ours.get(name):
                raise InputError(
                    f"{self.place}: assigning to {side}[{name!r}] sets no state; write a "
                    f"constraint, such as pyo.Constraint(expr={side}[{name!r}] == ...)"
                )

    def names(self) -> list[str]:
        """Of the variables after the entering states. A state goes by its key, if that is free."""
        own = [name_of(variable) for variable in self.variables[2 * len(self.after) :]]
        is_free = [isinstance(key, str) and key not in own for key in self.after]
        keys = zip(self.after, is_free, strict=True)
        return [*(str(key) if free else f"after[{key!r}]" for key, free in keys), *own]

    @property
    def declarations(self) -> Hashable:
        """Blocks that agree in this have the same `names`, which are slow to spell."""
        declared = self._pyomo.component_objects(pyo.Var)
        return tuple((variable.name, *variable.keys()) for variable in declared)

    def labels(self) -> tuple[list[str], list[str]]:
        """What a message calls each column and each row of its arrays."""
        bounds = [f"the bounds of {name_of(variable)}" for variable in self._narrowed()]
        return [name_of(variable) for variable in self.variables], self.constraint_names() + bounds

    def constraint_names(self) -> list[str]:
        """They are the first rows of its arrays."""
        return [name_of(constraint) for constraint in self._constraints()]

    def _constraints(self) -> list[Any]:
        """Also those that the function has put on the block's model."""
        return list(self._pyomo.component_data_objects(pyo.Constraint, active=True))

    def _narrowed(self) -> list[Any]:
        """The entering states on which the function has set bounds."""
        pairs = zip(self.before.values(), self._states, strict=True)
        return [
            one for one, state in pairs if bounds_of(one, self.place) != (state.lower, state.upper)
        ]

    def arrays(self) -> Milp:
        self._check_components()
        if self._cost is None:
            raise InputError(f"{self.place}: the function must return the stage's cost")
        columns, place = Columns(), self.place
        milp = columns.with_cost(
            columns.add_to(Milp(), self.variables, place), self._cost, f"{place}: the cost"
        ).scaled(self._sign)
        rows = [columns.row(one, f"{place}: {name_of(one)}") for one in self._constraints()]
        # The stage before owns these columns, so a bound that this one has set becomes a row.
        rows += [Row({columns[one]: 1.0}, *bounds_of(one, place)) for one in self._narrowed()]
        return self._with_declared_states(milp).with_rows(rows)

    def _with_declared_states(self, milp: Milp) -> Milp:
        """What the function has said of a state holds beside its declaration."""
        for column, state in enumerate(self._states):
            if milp.integer[column] and not state.integer:
                raise InputError(
                    f"{self.place}: {name_of(self.variables[column])} cannot be made integer "
                    "here; declare the state with integer=True, or set the domain of `after` in "
                    "the stage before"
                )
            for side in (column, column + len(self._states)):
                milp.lower[side] = max(milp.lower[side], state.lower)
                milp.upper[side] = min(milp.upper[side], state.upper)
                milp.integer[side] |= state.integer
        return milp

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
            raise InputError(f"{self.place}: {name_of(component)} {cause}")

    def hold(self, values: Floats) -> None:
        for variable, value in zip(self.variables, values.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
