"""One subproblem of a file, which is linear once its random variables have their values."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import pyomo.environ as pyo

from suls.errors import InputError
from suls.models.sof import document as sof

SIDES = {
    "ZeroOne": (0.0, 1.0),
    "Zeros": (0.0, 0.0),
    "Nonnegatives": (0.0, math.inf),
    "Nonpositives": (-math.inf, 0.0),
}


class Monomial(NamedTuple):
    """A `coefficient` times its `factors`, of which at most one is a decision."""

    coefficient: float
    factors: tuple[str, ...] = ()


class Requirement(NamedTuple):
    """It `is_on_variable` if its sum is no more than one variable."""

    name: str
    terms: list[Monomial]
    least: float
    most: float
    is_whole: bool
    is_on_variable: bool


class Template:
    """`place` opens the message of a fault in it."""

    def __init__(self, subproblem: sof.Subproblem, states: Sequence[str], place: str) -> None:
        problem, self._place = subproblem.subproblem, place
        self._links, self.random = subproblem.state_variables, subproblem.random_variables
        self._variables = dict.fromkeys(variable.name for variable in problem.variables)
        if len(self._variables) < len(problem.variables):
            raise InputError(f"{place}.subproblem.variables: has two of the same name")
        if self._links.keys() != set(states):
            raise InputError(
                f"{place}.state_variables: must be those of the root, {list(states)[:20]}, not "
                f"{list(self._links)[:20]}"
            )
        linked = [name for link in self._links.values() for name in (link.entering, link.out)]
        self._require_declared(linked, f"{place}.state_variables")
        self._require_declared(self.random, f"{place}.random_variables")
        self._parameters = {
            one.function.name: one.set.value
            for one in problem.constraints
            if isinstance(one.function, sof.Variable) and one.set.type == "Parameter"
            if isinstance(one.set, sof.Value)
        }
        self._given = {*self.random, *self._parameters}

        objective, self._cost = problem.objective, list[Monomial]()
        self.sense = None if objective.sense == "feasibility" else objective.sense
        if self.sense and objective.function:
            (self._cost,) = self._sums(objective.function, f"{place}.subproblem.objective")
        self._requirements = [
            requirement
            for number, constraint in enumerate(problem.constraints)
            for requirement in self._requirements_of(constraint, number)
        ]
        self._whole = {
            one.terms[0].factors[0]
            for one in self._requirements
            if one.is_whole and one.is_on_variable
        }

    def leaves_whole(self, state: str) -> bool:
        return self._links[state].out in self._whole

    def _require_declared(self, names: Sequence[str], place: str) -> None:
        for name in names:
            if name not in self._variables:
                raise InputError(f"{place}: {name[:80]!r} is not among the subproblem's variables")

    def _sums(self, function: sof.Function, place: str) -> list[list[Monomial]]:
        """One for each of the function's rows."""
        match function:
            case sof.Variable(name=name):
                sums = [[Monomial(1.0, (name,))]]
            case sof.Variables(variables=names):
                sums = [[Monomial(1.0, (name,))] for name in names]
            case sof.Affine() | sof.Quadratic():
                sums = [[Monomial(function.constant), *map(_monomial, _terms(function))]]
            case _:
                sums = [[Monomial(constant)] for constant in function.constants]
                for term in _terms(function):
                    if term.output_index > len(sums):
                        raise InputError(f"{place}: an output_index passes its {len(sums)} rows")
                    sums[int(term.output_index) - 1].append(_monomial(term.scalar_term))
        for coefficient, factors in (term for terms in sums for term in terms):
            self._require_declared(factors, place)
            if coefficient and len(factors) > 1 and self._given.isdisjoint(factors):
                raise InputError(
                    f"{place}: the quadratic term {factors[0]!r} × {factors[1]!r} is nonlinear; "
                    "only a random variable may multiply another"
                )
        return [[term for term in terms if term.coefficient] for terms in sums]

    def _requirements_of(self, constraint: sof.Constraint, number: int) -> Iterator[Requirement]:
        place, allowed = f"{self._place}.subproblem.constraints.{number}", constraint.set
        sums, name = self._sums(constraint.function, place), constraint.name or f"c{number}"
        if isinstance(allowed, sof.Box):
            if not len(allowed.lower) == len(allowed.upper) == len(sums):
                raise InputError(f"{place}: its set must have bounds for its {len(sums)} rows")
            sides = list(zip(allowed.lower, allowed.upper, strict=True))
        elif isinstance(allowed, sof.Value):
            sides = [(allowed.value, allowed.value)] * len(sums)
        else:
            own = getattr(allowed, "lower", None), getattr(allowed, "upper", None)
            sides = [SIDES.get(allowed.type, own)] * len(sums)
        is_whole = allowed.type in ("ZeroOne", "Integer")
        is_on_variable = isinstance(constraint.function, sof.Variable | sof.Variables)
        for row, (terms, (least, most)) in enumerate(zip(sums, sides, strict=True), start=1):
            least, most = -math.inf if least is None else least, math.inf if most is None else most
            label = name if len(sums) == 1 else f"{name}[{row}]"
            yield Requirement(label, terms, least, most, is_whole, is_on_variable)

    def fill(self, block: Any, support: Mapping[str, float], before: Any, after: Any) -> Any:
        """As a `Model`'s stage does. Returns the objective."""
        meanings: dict[str, Any] = self._parameters | dict(support)
        for state, link in self._links.items():
            for name, ours in ((link.out, after[state]), (link.entering, before[state])):
                if meanings.setdefault(name, ours) is not ours:
                    _add(block, f"link[{state}]", pyo.Constraint(expr=ours == meanings[name]))
        for name in self._variables:
            if name not in meanings:
                meanings[name] = _add(block, name, pyo.Var())

        def total(terms: list[Monomial]) -> Any:
            products = (math.prod(map(meanings.__getitem__, names), start=a) for a, names in terms)
            return pyo.quicksum(products)

        not_ours = self._given | {link.entering for link in self._links.values()}
        for name, terms, least, most, is_whole, is_on_variable in self._requirements:
            if is_on_variable and terms[0].factors[0] not in not_ours:
                _narrow(meanings[terms[0].factors[0]], least, most, is_whole)
                continue
            body = total(terms)
            if is_whole or pyo.is_constant(body):  # Pyomo takes no constraint without a variable.
                level = _add(block, f"level[{name}]", pyo.Var())
                _narrow(level, least, most, is_whole)
                _add(block, name, pyo.Constraint(expr=body - level == 0))
            elif least > -math.inf or most < math.inf:
                _add(block, name, pyo.Constraint(expr=(least, body, most)))
        return total(self._cost)


def _terms(function: Any) -> list[Any]:
    kinds = "terms", "affine_terms", "quadratic_terms"
    return [term for kind in kinds for term in getattr(function, kind, ())]


def _monomial(term: sof.Term | sof.Product) -> Monomial:
    """MathOptFormat counts a square's coefficient twice."""
    if isinstance(term, sof.Term):
        return Monomial(term.coefficient, (term.variable,))
    share = 0.5 if term.variable_1 == term.variable_2 else 1.0
    return Monomial(share * term.coefficient, (term.variable_1, term.variable_2))


def _narrow(variable: Any, least: float, most: float, is_whole: bool) -> None:
    lower, upper = variable.bounds
    variable.setlb(least if lower is None else max(lower, least))
    variable.setub(most if upper is None else min(upper, most))
    if is_whole:
        variable.domain = pyo.Integers


def _add(block: Any, name: str, component: Any) -> Any:
    """Under the file's name, unless Pyomo or an earlier component has taken that."""
    while hasattr(block, name) or not name:
        name += "_"
    block.add_component(name, component)
    return component
