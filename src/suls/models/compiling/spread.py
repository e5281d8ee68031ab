"""What is left to do where a program's numbers lie far apart even in the best units."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from suls import limits
from suls.arrays import Floats, floor_log2
from suls.errors import LimitError
from suls.milp.milp import Milp
from suls.milp.outliers import FAR, HUGE, TINY
from suls.models.compiling.scaling import QUANTITY, Units
from suls.models.compiling.stage import StageBlock

# In a solver's units: the least coefficient that a row is left with, and a term that cannot matter.
SMALL, NEGLIGIBLE = 2.0**-20, 2.0**-22
DEAR = 2.0**16


class Labels(NamedTuple):
    """What a message calls a program, its columns and its rows, and its costs as written."""

    place: str
    columns: list[str]
    rows: list[str]
    costs: Floats


def labels_of(block: StageBlock) -> Labels:
    return Labels(block.place, *block.labels(), block.arrays().cost)


def too_far_apart(place: str, large: str, small: str, way_out: str) -> LimitError:
    return LimitError(
        f"{place}: {large} and {small} lie too far apart: in any units, their spread is over the "
        f"limit of {limits.COST_SPREAD:,} that doubles resolve; {way_out}"
    )


def with_every_term_resolved(
    program: Milp, units: Units, sizes: Floats, labels: Callable[[], Labels]
) -> Units:
    """Finer units for the rows that need them to show their least term, or a refusal.

    `sizes` are the largest values that the columns can reach.
    """
    scaled, rows = program.in_units(*units), program.entry_rows
    _require_resolved_bounds(program, units, labels)
    entries, needs = abs(scaled.values), _needs(scaled.least, scaled.most) / 2**QUANTITY
    largest_terms = entries * np.minimum(sizes / units.columns, FAR)[program.columns]
    # Branching takes care of an integer's huge coefficient.
    counts = (largest_terms > NEGLIGIBLE) & ~(program.integer[program.columns] & (entries > HUGE))
    least, most = np.full(len(needs), np.inf), needs.copy()
    np.minimum.at(least, rows[counts], entries[counts])
    np.maximum.at(most, rows[counts], entries[counts])

    for row in np.flatnonzero(most > limits.COST_SPREAD * least)[:1].tolist():
        named = labels()
        terms = {
            entries[entry]: f"the coefficient {abs(program.values[entry]):.3g} of "
            + named.columns[program.columns[entry]]
            for entry in np.flatnonzero(counts & (rows == row))
        }
        terms[needs[row]] = f"the constant {_needs(program.least, program.most)[row]:.3g}"
        way_out = "leave out a term that cannot matter, and do not count large amounts as integers"
        place = f"{named.place}: {named.rows[row]}"
        raise too_far_apart(place, terms[most[row]], terms[least[row]], way_out)
    if (least >= SMALL).all():
        return units
    shortfall = floor_log2(np.minimum(least / SMALL, 1.0))
    return units._replace(rows=np.ldexp(units.rows, shortfall))


def without_negligible_terms(scaled: Milp) -> Milp:
    """Once every term that can matter is resolved, those with a tiny coefficient are the others."""
    is_tiny = abs(scaled.values) < TINY
    return scaled.without_entries(is_tiny) if is_tiny.any() else scaled


def _require_resolved_bounds(program: Milp, units: Units, labels: Callable[[], Labels]) -> None:
    needs, usual = _needs(program.lower, program.upper), units.columns * 2**QUANTITY
    for column in np.flatnonzero(needs > limits.COST_SPREAD * usual)[:1].tolist():
        named = labels()
        raise too_far_apart(
            f"{named.place}: {named.columns[column]}",
            f"its least size of {needs[column]:.3g}",
            f"the amounts of about {usual[column]:.3g} in its constraints",
            "count it from that size on",
        )


def _needs(least: Floats, most: Floats) -> Floats:
    """How far each of these ranges keeps from 0."""
    return np.maximum(np.maximum(least, -most), 0.0)


def with_dear_columns_refined(program: Milp, units: Units, states: int) -> tuple[Milp, Units]:
    """Each is counted in a share of its unit. The costs are the solver's.

    A solver may take a column a little past its bound, which at a forbidding price would earn more
    than a plan costs.
    """
    if abs(program.cost).max(initial=0.0) <= DEAR:
        return program, units
    least_entries = np.full(program.size, 1.0)
    np.minimum.at(least_entries, program.columns, abs(program.values))
    excess = np.minimum(abs(program.cost) / DEAR, least_entries / SMALL).clip(1.0)
    excess[program.integer] = excess[: 2 * states] = 1.0
    shares = np.ldexp(1.0, -floor_log2(excess))
    refined = program.in_units(shares, np.ones(len(program.lengths)))
    return refined, Units(units.columns * shares, units.rows)
