"""From records to stages: chains of periods, their parents and their probabilities."""

import re
from collections import Counter, defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from suls import limits
from suls.arrays import Floats
from suls.errors import InputError
from suls.formats.build.timeline import UNCERTAIN, adding_up, is_no_parent
from suls.formats.build.values import Cells
from suls.formats.text.names import column_flag, series_kind
from suls.formats.text.numbers import quote, spell_name
from suls.formats.time.record import Record
from suls.instance.instance import Stage, require_size

Chain = list[Record]  # The periods of one realization.
# A law whose far tail is cut off still adds up to 100.0%.
TAIL = 0.0005


def build_stages(
    records: list[Record], cells: Cells, decides_first: bool
) -> tuple[list[Stage], list[str]]:
    """The stages and the labels of their periods, from records in any order."""
    by_stage: dict[int, list[Record]] = defaultdict(list)
    for record in records:
        by_stage[record.stage].append(record)
    require_size(len(by_stage), len(records))
    _check_counting({n: group[0] for n, group in by_stage.items()}, "stage", "", cells)
    layers = [_chains(by_stage[number], cells) for number in sorted(by_stage)]
    if "path" in cells:
        layers = _merge_paths(layers, cells)
    if len(layers[0]) > 1 and not decides_first:
        raise cells.fault(
            layers[0][1][0].line,
            "realization",
            "stage 1 is the present and has one realization; put what is uncertain in later "
            "stages, or fix production before demand is seen with --decide before",
        )

    stages, chances = [], {"": 1.0}
    for chains in layers:
        heads = [chain[0] for chain in chains]
        parents = _parents(heads, chances, cells)
        shares = _probabilities(chains, parents, chances, cells)
        amounts: dict[str, Any] = {
            n: [[r.amounts[n] for r in chain] for chain in chains] for n in heads[0].amounts
        }
        names = [head.realization or "1" for head in heads]
        stage = Stage(probability=shares, names=names, parent=parents, **amounts)
        stages.append(stage)
        earlier, chances = chances, defaultdict(float)
        for index, name in enumerate(names):
            chances[name] += stage.probability[index] * (earlier[parents[index]] if parents else 1)
    titles = [record.label for chains in layers for record in chains[0]]
    return stages, titles if all(titles) else []


def _check_counting(firsts: dict[int, Record], name: str, within: str, cells: Cells) -> None:
    for expected, number in enumerate(sorted(firsts), start=min(*firsts, 1)):
        if number != expected:
            why = f"there is a {name} {number} but no {name} {expected}{within}"
            raise cells.fault(firsts[number].line, name, f"{why}; count from 1 without gaps")


def _chains(records: list[Record], cells: Cells) -> list[Chain]:
    stage = records[0].stage
    if _lists_a_law(records, cells):
        ordered = sorted(records, key=lambda record: record.amounts["demand"])
        records = [replace(r, realization=str(n)) for n, r in enumerate(ordered, start=1)]
    chains: dict[tuple[str, str], dict[int, Record]] = defaultdict(dict)
    spellings: dict[str, str] = {}
    for record in records:
        name = record.realization.casefold()
        record.realization = spellings.setdefault(name, record.realization)
        chain = chains[name, record.parent.casefold()]
        if (earlier := chain.setdefault(record.period, record)) is not record:
            raise _duplicate(record, earlier, cells)
    way_out = "merge similar ones"
    limits.require(len(chains), limits.REALIZATIONS, f"realizations in stage {stage}", way_out)
    periods = max(map(len, chains.values()))
    for (name, _), chain in chains.items():
        _check_counting(chain, "period", f" in stage {stage}, realization {name or 1}", cells)
        last = chain[len(chain)]
        if not name and len(chains) > 1:
            raise cells.fault(last.line, "realization", "the value is missing")
        if len(chain) < periods:
            why = f"realization {last.realization} of stage {stage} ends with period {len(chain)}"
            raise cells.fault(last.line, "period", f"{why}, but another has {periods} periods")
    # Sorting makes the instance, and so a seeded run, independent of the order of the rows.
    keys = sorted(chains, key=lambda k: (not k[0].isdigit(), k[0].zfill(20 * k[0].isdigit()), k[1]))
    return [[chains[key][period] for period in sorted(chains[key])] for key in keys]


def _lists_a_law(records: list[Record], cells: Cells) -> bool:
    """Lines of one period that each have a probability need no names."""
    is_nameless = all(not r.realization and r.probability is not None for r in records)
    if not is_nameless or len(records) < 2 or len({record.period for record in records}) > 1:
        return False
    return not any(
        series_kind(cells.columns.title(p)) for p in _differing(records[0], records[1], cells)
    )


def _differing(one: Record, other: Record, cells: Cells) -> list[int]:
    """The unused columns that tell two lines apart, a scenario's or an item's first."""
    first, second = (cells.table.lines[record.line] for record in (one, other))
    found = [p for p in cells.columns.idle if spell_name(first.at(p)) != spell_name(second.at(p))]
    found = [p for p in found if not cells.request.names.is_assigned(cells.columns.title(p))]
    return sorted(found, key=lambda position: not series_kind(cells.columns.title(position)))


def _duplicate(record: Record, earlier: Record, cells: Cells) -> InputError:
    what = f"stage {record.stage}, realization {record.realization or 1}, period {record.period}"
    keys = "s stage, realization and period"
    if "stage" not in cells:
        what, keys = quote(record.label), " period"
    message = f"{record.place}, {cells.table.across}{keys}: duplicate of {earlier.place} ({what})"
    # Dated lines may be orders, which add up. A column that groups lines was asked about before.
    advice = None if cells.columns.positions.keys() & UNCERTAIN else adding_up(cells.times)
    if not advice and (differing := _differing(record, earlier, cells)):
        return cells.columns.several_series(differing[0], message)
    return InputError(f"{message}; {advice}" if advice else message)


def _merge_paths(layers: list[list[Chain]], cells: Cells) -> list[list[Chain]]:
    """Whole scenarios become a tree, in which they share a node for as long as they agree."""
    paths: dict[str, list[Chain]] = defaultdict(list)
    for chain in (chain for chains in layers for chain in chains):
        paths[chain[0].realization.casefold()].append(chain)
    for chains in paths.values():
        if len(chains) < len(layers):
            why = f"{quote(chains[0][0].realization)} has {len(chains)} of {len(layers)} stages"
            raise cells.fault(chains[0][0].line, "path", why)
    stated = _stated([[r for chain in chains for r in chain] for chains in paths.values()], cells)
    shares = np.ones(len(paths)) / len(paths) if stated is None else stated
    weights, parents = dict(zip(paths, shares.tolist(), strict=True)), dict.fromkeys(paths, "")
    merged = []
    for index in range(len(layers)):
        groups: dict[tuple[str, str], list[str]] = defaultdict(list)
        for name, chains in paths.items():
            groups[parents[name], repr([record.amounts for record in chains[index]])].append(name)
        nodes = []
        for (parent, _), members in groups.items():
            first, *others = (paths[name][index][0].realization for name in members)
            node = "+".join([first, *(others if len(others) < 3 else [f"{len(others)} more"])])
            share = sum(weights[name] for name in members)
            changes: dict[str, Any] = {"realization": node, "parent": parent, "probability": share}
            nodes.append([replace(record, **changes) for record in paths[members[0]][index]])
            parents |= dict.fromkeys(members, node)
        merged.append(nodes)
    return merged


def _parents(heads: list[Record], earlier: dict[str, float], cells: Cells) -> list[str] | None:
    known = {name.casefold(): name for name in earlier if name}
    for head in heads:
        is_root = not known and (is_no_parent(head.parent) or head.parent == head.realization)
        if head.parent and not is_root and head.parent.casefold() not in known:
            why = f"{quote(head.parent)} is no realization of the stage before"
            raise cells.fault(head.line, "parent", why)
    if not known or not any(head.parent for head in heads):
        return None
    for head in heads:
        if not head.parent:
            raise cells.fault(head.line, "parent", "the value is missing")
    return [known[head.parent.casefold()] for head in heads]


def _stated(chains: list[Chain], cells: Cells) -> Floats | None:
    given = [[record for record in chain if record.probability is not None] for chain in chains]
    if not any(given):
        return None
    for chain, stated in zip(chains, given, strict=True):
        if not stated:
            raise cells.fault(chain[0].line, "probability", "the value is missing")
        for record in stated:
            if abs((record.probability or 0) - (stated[0].probability or 0)) > 1e-9:
                why = f"differs from {stated[0].place}, another period of the same realization"
                raise cells.fault(record.line, "probability", why)
    return np.array([stated[0].probability for stated in given], dtype=np.float64)


def _probabilities(
    chains: list[Chain],
    parents: list[str] | None,
    earlier: dict[str, float],
    cells: Cells,
) -> Floats | None:
    """Given each parent, or None for equal shares."""
    heads, stage = [chain[0] for chain in chains], chains[0][0].stage
    if (shares := _stated(chains, cells)) is None:
        # With equal shares, only a gap in the numbering can show that a row was lost.
        if "parent" not in cells and all(re.fullmatch(r"[0-9]{1,9}", h.realization) for h in heads):
            firsts = {int(head.realization): head for head in heads}
            _check_counting(firsts, "realization", f" in stage {stage}", cells)
        return None
    families = np.array(parents or [""] * len(heads))
    sums = np.array([shares[families == parent].sum() for parent in families])
    sizes = np.array(list(map(Counter(families).__getitem__, families)))
    # The children of a parent add up to 1, or else to the parent's own probability.
    wholes = [np.ones(len(heads)), *([np.array([earlier[p] for p in parents])] if parents else [])]
    for whole in wholes:
        for scale in (1, 100):
            excess = sums / scale - whole
            is_near = abs(excess) < _rounding_allowance(shares / scale, sizes)
            if (is_near | ((excess < 0) & (-excess < TAIL * whole))).all():
                return _scaled(shares / scale, sums / scale, sizes, parents is None)
    if "weight" in cells:
        if not sums.all():
            raise cells.fault(heads[int(sums.argmin())].line, "weight", "the weights are all 0")
        return _scaled(shares, sums, sizes, parents is None)
    worst = len(heads) - 1 - int(abs(sums / (100 if sums.max() > 50 else 1) - 1)[::-1].argmax())
    after = f" after {quote(parents[worst])}" if parents else ""
    raise cells.fault(
        heads[worst].line,
        "probability",
        f"the probabilities of stage {stage}{after} add up to {sums[worst]:.10g}, not to 1 or 100%"
        + (", nor all to their parents' own" if parents else "")
        + f"; to scale them, give {column_flag(cells.columns.header('probability'), 'weight')}",
    )


def _scaled(shares: Floats, sums: Floats, sizes: Floats, is_one_family: bool) -> Floats | None:
    if is_one_family and (shares == shares[0]).all():
        return None
    if (abs(sums - 1) < 1e-12).all():
        return shares
    return np.divide(shares, sums, out=1 / sizes, where=sums > 0)


def _rounding_allowance(shares: Floats, counts: Floats) -> Floats:
    """How far rounding can take a sum: 0.33 three times passes, 0.5 and 0.49 do not."""
    digits = next((d for d in range(2, 7) if np.allclose(shares.round(d), shares, 0, 1e-12)), 6)
    return np.minimum(counts * 0.5 * 10.0**-digits, 0.0201) - 1e-12
