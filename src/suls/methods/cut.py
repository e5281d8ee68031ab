"""Cuts: lower bounds on the expected cost after a macro-stage."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from suls.arrays import Floats


class Cut(NamedTuple):
    """θ ≥ intercept + slopes · x + bit_slopes · (the bits of x)."""

    intercept: float
    slopes: Floats
    bit_slopes: Floats

    @classmethod
    def from_array(cls, array: Floats, states: int = 1) -> "Cut":
        return cls(float(array[0]), array[1 : 1 + states].copy(), array[1 + states :].copy())

    def to_array(self) -> Floats:
        return np.hstack(self)

    def in_units(self, units: Floats) -> "Cut":
        """The same cut, where 1 stands for so much of each state."""
        return self._replace(slopes=self.slopes * units)

    def at(self, state: Floats, code: "BinaryCode") -> float:
        on_bits = (self.bit_slopes * code.bits_of(state)).sum()
        return float(self.intercept + (self.slopes * state).sum() + on_bits)


class BentCut(NamedTuple):
    """θ ≥ height + left · min(x - state, 0) + right · max(x - state, 0): a ReLU cut on a vector."""

    state: Floats
    height: float
    left: Floats
    right: Floats

    @classmethod
    def from_array(cls, array: Floats, states: int = 1) -> "BentCut":
        return cls(array[:states], float(array[states]), *np.split(array[states + 1 :], 2))

    def to_array(self) -> Floats:
        return np.hstack(self)

    def in_units(self, units: Floats) -> "BentCut":
        return BentCut(self.state / units, self.height, self.left * units, self.right * units)


class LinearCuts(NamedTuple):
    """Several of `Cut`, with a line of each field for each."""

    intercepts: Floats
    slopes: Floats
    bit_slopes: Floats

    @classmethod
    def of(cls, lines: Floats, states: int, money: float) -> "LinearCuts":
        """From the lines of a `CutPool`, counted in units of `money`."""
        lines = lines / money
        return cls(lines[:, 0], lines[:, 1 : 1 + states], lines[:, 1 + states :])

    def at(self, states: Floats, code: "BinaryCode") -> Floats:
        """A line for each cut, and a column for each state."""
        # Not a matrix product, whose rounding would depend on the BLAS library.
        heights: Floats = self.intercepts[:, None] + np.einsum("ci,si->cs", self.slopes, states)
        if code.size:
            heights += np.einsum("cb,sb->cs", self.bit_slopes, code.bits_of(states))
        return heights


class BentCuts(NamedTuple):
    """Several of `BentCut`, with a line of each field for each."""

    kinks: Floats
    heights: Floats
    left: Floats
    right: Floats

    @classmethod
    def of(cls, lines: Floats, states: int, money: float) -> "BentCuts":
        """From the lines of a `CutPool`, counted in units of `money`."""
        kinks, costs = lines[:, :states], lines[:, states:] / money
        return cls(kinks, costs[:, 0], costs[:, 1 : 1 + states], costs[:, 1 + states :])

    def at(self, states: Floats) -> Floats:
        """A line for each cut, and a column for each state."""
        distances = states - self.kinks[:, None]
        slopes = np.where(distances < 0, self.left[:, None], self.right[:, None])
        return np.array(self.heights[:, None] + (slopes * distances).sum(axis=2))


def cuts_in(linear: Iterable[Floats], bent: Iterable[Floats], states: int) -> list[Cut | BentCut]:
    """The cuts that a `CutPool` holds as lines."""
    return [
        *(Cut.from_array(line, states) for line in linear),
        *(BentCut.from_array(line, states) for line in bent),
    ]


class _ReluFields(NamedTuple):
    stock: Any
    height: float
    left: Any
    right: Any


class ReluCut(_ReluFields):
    """θ ≥ two half-lines that meet at (`stock`, `height`), with the slopes `left` and `right`.

    On a `Model` the first is called `state`. It and the slopes are then arrays, with a number for
    each state, and the half-lines of all states add up.

    >>> import numpy as np
    >>> suls.ReluCut(stock=10, height=50, left=-2, right=-1).at(np.array([0, 10, 20])).tolist()
    [70, 50, 40]
    >>> float(suls.ReluCut(state=[10, 0], height=50, left=[-2, 0], right=[-1, 3]).at([0, 1]))
    73.0
    """

    __slots__ = ()

    def __new__(cls, *parts: Any, **named: Any) -> Self:
        if "state" in named:
            named["stock"] = named.pop("state")
        return super().__new__(cls, *parts, **named)

    @property
    def state(self) -> Any:
        return self.stock

    def at(self, stocks: ArrayLike) -> Floats:
        """At some stocks, or at one state or a line for each of several."""
        distance = np.subtract(stocks, self.stock)
        rises = distance * np.where(distance < 0, self.left, self.right)
        return np.asarray(self.height + (rises.sum(axis=-1) if np.ndim(self.stock) else rises))


class CutSet(NamedTuple):
    """The cuts after one macro-stage: a `Cut`, or a `BentCut`, to a line."""

    linear: Floats
    relu: Floats

    def in_units(self, units: Floats) -> "CutSet":
        """The same cuts, where 1 stands for so much of each state."""
        linear = self.linear.copy()
        linear[:, 1 : 1 + len(units)] *= units
        return CutSet(linear, self.relu * np.hstack((1 / units, 1.0, units, units)))

    def heights(self, stocks: Floats) -> Iterator[Floats]:
        """Each cut at these whole stocks, where a stock is the only state."""
        bits = (stocks.astype(np.int64)[:, None] >> np.arange(self.linear.shape[1] - 2)) & 1
        yield from (line[0] + line[1] * stocks + bits @ line[2:] for line in self.linear)
        yield from (ReluCut(*line).at(stocks) for line in self.relu)


class BinaryCode:
    """Whole states in binary: each as its excess over `lower`, in `widths` bits, lowest first."""

    def __init__(self, lower: ArrayLike, widths: Sequence[int]) -> None:
        self.lower, self.widths = np.array(lower, np.float64), list(widths)
        self.owners = np.repeat(np.arange(len(widths)), widths)
        self.weights: Floats = 2.0 ** np.array(
            [place for width in widths for place in range(width)]
        )
        self.size = len(self.owners)

    def bits_of(self, state: Floats) -> Floats:
        excess = (state - self.lower)[..., self.owners].round()
        return np.array(excess // self.weights % 2)


class CutPool:
    """ψ, which bounds the cost from a node on: its `linear` and its `bent` cuts, one to a line.

    Linear cuts count as the same if they differ by a billionth of themselves, or of `unit`.
    """

    def __init__(self, unit: Cut) -> None:
        self._unit = unit.to_array()
        self.linear = np.empty((0, len(self._unit)))
        self.bent = np.empty((0, 3 * len(unit.slopes) + 1))

    def __len__(self) -> int:
        return len(self.linear) + len(self.bent)

    @property
    def cuts(self) -> CutSet:
        return CutSet(self.linear, self.bent)

    def add(self, cut: Cut | BentCut) -> bool:
        """Add a cut unless it is there already. Returns whether it was new."""
        line = cut.to_array()
        if isinstance(cut, BentCut):
            if is_new := not (self.bent == line).all(axis=1).any():
                self.bent = np.vstack((self.bent, line))
            return is_new
        is_close = abs(self.linear - line) <= 1e-9 * (self._unit + abs(line))
        if is_new := not is_close.all(axis=1).any():
            self.linear = np.vstack((self.linear, line))
        return is_new
