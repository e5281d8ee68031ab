"""Compiled searches for the rows that an LP solution violates."""

import numpy as np

from suls.arrays import Floats, Indices, Ints
from suls.compiling import kernel

_ROWS = "f8[::1], i4[::1], i4[::1], f8[::1]"


@kernel(f"f8[::1]({_ROWS}, f8[::1], i8)")
def violations(
    lower: Floats, starts: Indices, columns: Indices, values: Floats, point: Floats, first: int
) -> Floats:
    """By how much `point` falls short of each row from `first` on."""
    shortfall = np.empty(len(lower) - first)
    for row in range(first, len(lower)):
        left = lower[row]
        # Unsigned indices spare the test for a negative one, which halves the time.
        for entry in range(np.uint32(starts[row]), np.uint32(starts[row + 1])):
            left -= values[entry] * point[np.uint32(columns[entry])]
        shortfall[row - first] = left
    return shortfall


@kernel(f"i8[::1]({_ROWS}, i8[::1], f8[::1], f8[::1], f8[::1], i8)")
def pick_batch(
    lower: Floats,
    starts: Indices,
    columns: Indices,
    values: Floats,
    violated: Ints,
    shortfall: Floats,
    point: Floats,
    ease: Floats,
    entries: int,
) -> Ints:
    """Of the `violated` rows, some that are deep and unlike each other: about `entries` non-zeros.

    `ease` says how cheaply each variable moves. Each row taken moves a copy of the point part of
    the way towards it, and a row that these moves have mostly satisfied is passed over.
    """
    norm = np.full(len(violated), 1e-300)
    for index, row in enumerate(violated):
        for entry in range(np.uint32(starts[row]), np.uint32(starts[row + 1])):
            norm[index] += values[entry] ** 2 * ease[np.uint32(columns[entry])]

    moved, batch, count = point.copy(), np.empty(len(violated), np.int64), 0
    for place in np.argsort(-shortfall / np.sqrt(norm), kind="mergesort"):
        row = violated[place]
        left = lower[row]
        for entry in range(np.uint32(starts[row]), np.uint32(starts[row + 1])):
            left -= values[entry] * moved[np.uint32(columns[entry])]
        if left < 0.3 * shortfall[place]:
            continue
        for entry in range(starts[row], starts[row + 1]):
            moved[columns[entry]] += (
                0.08 * left * values[entry] * ease[columns[entry]] / norm[place]
            )
        batch[count] = row
        count += 1
        entries -= starts[row + 1] - starts[row]
        if entries < 0:
            break
    return batch[:count]


@kernel(f"Tuple(({_ROWS}))({_ROWS}, i8[::1])")
def take_rows(
    lower: Floats, starts: Indices, columns: Indices, values: Floats, chosen: Ints
) -> tuple[Floats, Indices, Indices, Floats]:
    new_lower, new_starts = np.empty(len(chosen)), np.zeros(len(chosen) + 1, np.int32)
    for index, row in enumerate(chosen):
        new_lower[index] = lower[row]
        new_starts[index + 1] = new_starts[index] + starts[row + 1] - starts[row]
    new_columns, new_values = np.empty(new_starts[-1], np.int32), np.empty(new_starts[-1])
    for index, row in enumerate(chosen):
        for step in range(starts[row + 1] - starts[row]):
            new_columns[new_starts[index] + step] = columns[starts[row] + step]
            new_values[new_starts[index] + step] = values[starts[row] + step]
    return new_lower, new_starts, new_columns, new_values


@kernel(f"Tuple(({_ROWS}))(f8[:, ::1], f8[::1], i8[:, ::1], i8)")
def violated_cuts(
    cuts: Floats, point: Floats, leaves: Ints, bits: int
) -> tuple[Floats, Indices, Indices, Floats]:
    """The row of the most violated cut at each leaf that violates one.

    A line of `cuts` is a `Cut` as an array; a line of `leaves` holds the columns of a leaf's
    θ, stock and first bit.
    """
    lower, starts = np.empty(len(leaves)), np.zeros(len(leaves) + 1, np.int32)
    columns = np.empty(len(leaves) * (bits + 2), np.int32)
    values = np.empty(len(columns))
    rows = 0
    for leaf in range(len(leaves)):
        theta, stock, first_bit = leaves[leaf, 0], leaves[leaf, 1], leaves[leaf, 2]
        highest, chosen = point[theta] + 1e-6 * (1.0 + point[theta]), -1
        for cut in range(len(cuts)):
            height = cuts[cut, 0] + cuts[cut, 1] * point[stock]
            for bit in range(bits):
                height += cuts[cut, 2 + bit] * point[first_bit + bit]
            if height > highest:
                highest, chosen = height, cut
        if chosen < 0:
            continue
        end = starts[rows]
        columns[end], values[end] = theta, 1.0
        end += 1
        for term in range(bits + 1):
            if cuts[chosen, 1 + term] != 0:
                columns[end] = first_bit + term - 1 if term else stock
                values[end] = -cuts[chosen, 1 + term]
                end += 1
        lower[rows] = cuts[chosen, 0]
        rows += 1
        starts[rows] = end
    return lower[:rows], starts[: rows + 1], columns[: starts[rows]], values[: starts[rows]]
