"""A valid inequality, as a user's function gives it."""

from typing import NamedTuple

from numpy.typing import ArrayLike


class Inequality(NamedTuple):
    """x·x + y·y + stock·z ≥ at_least, on one subtree with production x, set-ups y and entering
    stock z. `x` and `y` have a coefficient for each node, or one for all.

    The root's demand is met from stock or by a set-up:

    >>> def at_the_root(parent, demand, x, y, stock):
    ...     return [suls.Inequality(y=demand * (parent < 0), stock=1, at_least=demand[0])]
    >>> instance = suls.generate(stages=4, realizations=3)
    >>> suls.solve(instance, "extSDDiP-I-0", inequalities=at_the_root).inequalities > 0
    True
    """

    x: ArrayLike = 0.0
    y: ArrayLike = 0.0
    stock: float = 0.0
    at_least: float = 0.0
