"""The units in which a solver gets each row and each continuous column of a model.

A solver's tolerances are absolute, so coefficients should come near 1 and quantities near
2^QUANTITY. Each number of the model is a wish on the exponents u of two units: a coefficient
2^e becomes 2^(e + u[column] - u[row]), a side 2^(e - u[row]), and a bound 2^(e - u[column]). A wish
has a price for each bit by which its number ends up too small, and one for too large. An LP finds
the exponents of the least total price.

A change of the user's units only shifts those exponents, so the solver sees the same model. Unlike
a geometric mean, they are not dragged along by a few numbers such as a generous bound or a big M.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike

from suls.arrays import Floats, Ints, floor_log2
from suls.clock import Clock
from suls.errors import OutOfTime
from suls.milp import highs
from suls.milp.milp import Milp

Key = tuple[int, int]  # A stage and an outcome.


class Wish(NamedTuple):
    exponent: int
    price_if_small: float
    price_if_large: float


QUANTITY = 4
COEFFICIENT = Wish(0, 1 / 8, 1)  # A term may well be small beside the others of its row.
NEED = Wish(QUANTITY, 1, 1 / 4)  # A side or a bound that rules out 0, such as a demand.
LIMIT = Wish(QUANTITY, 1, 1 / 128)  # Any other, and a binary's coefficient, may be generous.
COUNT = Wish(0, 1 / 16, 1 / 128)  # The coefficient of another integer, which may count millions.
LEAST_COUNT = Wish(-10, 4, 0)  # Even so, one more of it must show in its row.
COST = Wish(QUANTITY, 2**-11, 2**-13)  # It decides only where nothing else does.
# A number that is written this small is mostly a rounding error, as sin(π) is, and may stay small.
NOISE, NOISE_WEIGHT = 1e-13, 2**-9
# Outcomes share their units, unless a number of theirs is so many bits from the usual one.
UNUSUAL = 12
# The units that are not a row's or a column's: that of integers, which is 1, and that of money.
FIXED, MONEY = 0, 1


class Units(NamedTuple):
    """What the solver's 1 stands for in each column and each row of a program."""

    columns: Floats
    rows: Floats


def choose_units(
    programs: Mapping[Key, Milp],
    sizes: Mapping[Key, Floats],
    used: Mapping[Key, Floats],
    initial: Floats,
    clock: Clock,
    keeps_states: bool = False,
) -> tuple[dict[Key, Units], float]:
    """Powers of two, so that no number loses a digit. Also returns a first guess for money.

    `sizes` are the largest values that the columns can reach, and `used` any that plans are
    known to need. If it `keeps_states`, their unit is 1.
    """
    wishes, count = Wishes(), len(initial)
    sides = np.array([program.integer[: 2 * count] for program in programs.values()])
    states = wishes.new_units(
        is_fixed=np.logical_or(*np.split(sides.any(axis=0), 2)) | keeps_states
    )
    wishes.add(NEED, initial, FIXED, states)
    places: list[tuple[list[Key], Ints, Ints]] = []
    for keys in _alike(programs):
        group = [programs[key] for key in keys]
        columns = np.concatenate((states, states, wishes.new_units(group[0].integer[2 * count :])))
        rows = wishes.new_units(np.zeros(len(group[0].lengths), bool))
        _add_wishes(wishes, group, np.max([sizes[key] for key in keys], axis=0), columns, rows)
        for key in filter(used.__contains__, keys):
            wishes.add(NEED, used[key], FIXED, columns, len(keys))
        places.append((keys, columns, rows))
    units = np.ldexp(1.0, wishes.best_exponents(clock))
    chosen: dict[Key, Units] = {}
    for keys, columns, rows in places:
        chosen |= dict.fromkeys(keys, Units(units[columns], units[rows]))
    return chosen, float(units[MONEY])


class Wishes:
    """Each is on a number that is multiplied by one unit and divided by another."""

    def __init__(self) -> None:
        self._unit_count = 2
        self._lines: list[Floats] = []

    def new_units(self, is_fixed: np.ndarray) -> Ints:
        first = self._unit_count
        self._unit_count += int((~is_fixed).sum())
        return np.where(is_fixed, FIXED, first + np.cumsum(~is_fixed) - 1)

    def add(
        self, wish: Wish, numbers: Floats, times: ArrayLike, over: ArrayLike, weight: ArrayLike = 1
    ) -> None:
        weights = np.broadcast_to(weight, numbers.shape)
        doubts = np.where(abs(numbers) < NOISE, NOISE_WEIGHT, 1.0)
        excess = _exponents(numbers) - wish.exponent
        prices = weights * doubts * wish.price_if_small, weights * wish.price_if_large
        lines = np.column_stack(np.broadcast_arrays(times, over, excess, *prices))
        self._lines.append(lines[~np.isnan(excess) & (weights > 0) & (lines[:, 0] != lines[:, 1])])

    def best_exponents(self, clock: Clock) -> Ints:
        """They are the duals of a circulation, with a node for each unit and an arc for each wish.

        So they are whole numbers, and the LP has only as many rows as there are units.
        """
        times, over, excess, if_small, if_large = np.vstack(self._lines).T
        if not (arcs := len(excess)):
            return np.zeros(self._unit_count, np.int64)
        balance = np.where(np.arange(self._unit_count) == FIXED, np.inf, 0.0)
        lp = highspy.HighsLp()
        lp.num_col_, lp.num_row_ = arcs, self._unit_count
        # Even the least price must stand well above the solver's tolerance.
        lp.col_cost_, lp.col_lower_, lp.col_upper_ = -excess, -1024 * if_small, 1024 * if_large
        lp.row_lower_, lp.row_upper_ = -balance, balance
        lp.a_matrix_.start_ = 2 * np.arange(arcs + 1)
        lp.a_matrix_.index_ = np.column_stack((times, over)).ravel().astype(np.int32)
        lp.a_matrix_.value_ = np.tile([1.0, -1.0], arcs)
        solver = highs.new_solver()
        highs.check(solver.passModel(lp))
        if not highs.run(solver, clock.remaining()):
            raise OutOfTime
        return np.round(solver.getSolution().row_dual).astype(np.int64)


def _add_wishes(
    wishes: Wishes, group: list[Milp], sizes: Floats, columns: Ints, rows: Ints
) -> None:
    """Those of the usual numbers of some outcomes. `columns` and `rows` name their units."""
    first, votes = group[0], len(group)

    def usual(part: str) -> Floats:
        return _usual(np.array([getattr(program, part) for program in group]))

    values, lower, upper = usual("values"), usual("lower"), usual("upper")
    is_binary = first.integer & (upper - lower <= 1)
    is_count = first.integer & ~is_binary
    kinds = [(COEFFICIENT, ~first.integer), (LIMIT, is_binary)]
    for wish, applies in [*kinds, (COUNT, is_count), (LEAST_COUNT, is_count)]:
        units = columns[first.columns], rows[first.entry_rows]
        wishes.add(wish, values, *units, votes * applies[first.columns])
    # A bound that nothing comes near says nothing.
    lower, upper = (np.where(abs(bound) / 2 > sizes, 0.0, bound) for bound in (lower, upper))
    for least, most, over in ((lower, upper, columns), (usual("least"), usual("most"), rows)):
        for numbers, is_need in ((least, least > 0), (most, most < 0)):
            wishes.add(NEED, numbers, FIXED, over, votes * is_need)
            wishes.add(LIMIT, numbers, FIXED, over, votes * ~is_need)
    wishes.add(COST, usual("cost"), columns, MONEY, votes)


def _alike(programs: Mapping[Key, Milp]) -> list[list[Key]]:
    """Groups of a stage's outcomes that differ in their numbers alone, and not by too much."""
    by_pattern = defaultdict(list)
    for key, program in programs.items():
        by_pattern[key[0], program.pattern].append(key)
    groups = []
    for keys in by_pattern.values():
        numbers = np.array([programs[key].numbers() for key in keys])
        distances = abs(_exponents(numbers) - _exponents(_usual(numbers)))
        is_unusual = np.any(distances > UNUSUAL, axis=1).tolist()
        groups.append([key for key, apart in zip(keys, is_unusual, strict=True) if not apart])
        groups += [[key] for key, apart in zip(keys, is_unusual, strict=True) if apart]
    return list(filter(None, groups))


def _usual(numbers: Floats) -> Floats:
    """Of each column, the number of the median size. Zeros count only if there is nothing else."""
    sizes = _exponents(numbers)
    middle = (~np.isnan(sizes)).sum(axis=0) // 2
    each = np.arange(numbers.shape[1])
    usual: Floats = numbers[np.argsort(sizes, axis=0, kind="stable")[middle, each], each]
    return usual


def _exponents(numbers: Floats) -> Floats:
    """NaN for 0 and infinity, which have none."""
    return np.where((numbers != 0) & np.isfinite(numbers), floor_log2(numbers), np.nan)


def power_of_two_below(size: float) -> float:
    return math.ldexp(1.0, math.frexp(size)[1] - 1)
