"""A subproblem in Pyomo, written to be read beside the paper's equations."""

from typing import Any

import pyomo.environ as pyo

from suls.methods.cut import Cut
from suls.paper.relaxation.rows import Rows
from suls.paper.subtree import Subtree

Model = Any  # Pyomo attaches components at run time, so a type would tell nothing.


def build(tree: Subtree, max_stock: float, has_future: bool, bits: int = 0) -> Model:
    """Formulation (1)-(4) on a subtree, entered with stock z and followed by the cost θ.

    With `bits`, the entering and leaving stocks are written in binary, as in Phase II. To impose
    the copy constraint, fix z; to dualise it, free z and reward it or its bits.
    """
    rho, d, big_m = tree.probability.tolist(), tree.demand.tolist(), tree.big_m.tolist()
    f, g, h = tree.setup_cost.tolist(), tree.production_cost.tolist(), tree.holding_cost.tolist()
    parent, weight = tree.parent.tolist(), [tree.unit * 2**k for k in range(bits)]

    m = pyo.ConcreteModel()
    m.nodes = pyo.RangeSet(0, tree.size - 1)
    m.leaves = pyo.Set(initialize=tree.leaves.tolist() if has_future else [])
    m.bits = pyo.Set(initialize=range(bits))

    m.x = pyo.Var(m.nodes, within=pyo.NonNegativeReals, doc="production")
    m.y = pyo.Var(m.nodes, within=pyo.Binary, doc="set-up")
    m.s = pyo.Var(m.nodes, bounds=(0, max_stock), doc="leaving stock")
    m.z = pyo.Var(bounds=(0, max_stock), doc="copy of the entering stock")
    m.theta = pyo.Var(m.leaves, within=pyo.NonNegativeReals, doc="expected cost-to-go")
    m.u = pyo.Var(m.leaves, m.bits, within=pyo.Binary, doc="bits of the leaving stock")
    m.z_bit = pyo.Var(m.bits, bounds=(0, 1), doc="copies of the entering stock's bits")

    m.cost = pyo.Objective(
        expr=sum(rho[n] * (f[n] * m.y[n] + g[n] * m.x[n] + h[n] * m.s[n]) for n in m.nodes)
        + sum(rho[leaf] * m.theta[leaf] for leaf in m.leaves)
    )

    def balance(m: Model, n: int) -> Any:
        entering = m.z if n == 0 else m.s[parent[n]]
        return m.s[n] == entering + m.x[n] - d[n]

    def setup(m: Model, n: int) -> Any:
        return m.x[n] <= big_m[n] * m.y[n]

    def expansion(m: Model, leaf: int) -> Any:
        return m.s[leaf] == sum(weight[k] * m.u[leaf, k] for k in m.bits)

    m.balance = pyo.Constraint(m.nodes, rule=balance)
    m.setup = pyo.Constraint(m.nodes, rule=setup)
    if bits:
        m.leaving_expansion = pyo.Constraint(m.leaves, rule=expansion)
        m.entering_expansion = pyo.Constraint(
            expr=m.z == sum(weight[k] * m.z_bit[k] for k in m.bits)
        )
    m.sides = pyo.VarList(within=pyo.Binary)
    m.cuts = pyo.ConstraintList()
    m.inequalities = pyo.ConstraintList()
    return m


def add_cut(m: Model, cut: Cut) -> list[Any]:
    """θ ≥ the cut, at every leaf."""
    slope, on_bits = cut.slopes.item(), [(k, a) for k, a in enumerate(cut.bit_slopes.tolist()) if a]
    return [
        m.cuts.add(
            m.theta[leaf]
            >= cut.intercept + slope * m.s[leaf] + sum(a * m.u[leaf, k] for k, a in on_bits)
        )
        for leaf in m.leaves
    ]


def make_stocks_whole(m: Model, unit: float) -> None:
    """For cuts that hold at whole stocks alone, where no bits see to that."""
    m.units = pyo.Var(m.leaves, within=pyo.NonNegativeIntegers, bounds=(0, round(m.z.ub / unit)))
    m.whole = pyo.Constraint(m.leaves, rule=lambda m, leaf: m.s[leaf] == unit * m.units[leaf])


def add_lesser_of(m: Model, lines: list[list[float]]) -> list[Any]:
    """θ ≥ the lesser of two lines, each (intercept, slope, the most that it passes the other).

    A new binary chooses the line at each leaf.
    """
    sides = [m.sides.add() for _ in m.leaves]
    return [
        m.cuts.add(m.theta[leaf] >= intercept + slope * m.s[leaf] - excess * is_off)
        for leaf, side in zip(m.leaves, sides, strict=True)
        for (intercept, slope, excess), is_off in zip(lines, (side, 1 - side), strict=True)
    ]


def columns(m: Model) -> list[Any]:
    """The variables that `Rows` index."""
    return [*m.x.values(), *m.y.values(), m.z, *m.s.values()]


def add_inequalities(m: Model, rows: Rows) -> list[Any]:
    """Path inequalities (31) and tree inequalities (32)."""
    variables = columns(m)
    return [
        m.inequalities.add(sum(a * variables[column] for column, a in terms) >= demand)
        for demand, terms in rows.each()
    ]
