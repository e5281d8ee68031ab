"""SMPS: a core, a time and a stoch file, with a block of independent outcomes for each stage."""

from suls.errors import InputError
from suls.export.aligned import aligned
from suls.export.flat import OBJECTIVE, RIGHT_SIDE, card, write_mps
from suls.planning.horizon import Horizon
from suls.planning.program import Program
from suls.planning.stages import steps

SUFFIXES = (".cor", ".tim", ".sto")


def write(horizon: Horizon, name: str) -> list[str]:
    if "parent" in horizon.instance.features:
        raise InputError(
            "SMPS blocks are independent of each other, so they cannot hold the column parent; "
            "export to .sof.json, .mps or .lp"
        )
    core, stages = Program(), steps(horizon)
    core.amount(stages[0].entering, horizon.initial_stock, least=horizon.initial_stock)
    times, blocks = [f"TIME          {name}", "PERIODS       IMPLICIT"], []
    for step in stages:
        programs = aligned([outcome.program for outcome in step.outcomes])
        first, period = programs[0], f"STAGE{step.number}"
        column = next(iter(first.columns)) if step.number else step.entering
        times.append(card("", column, f"{next(iter(first.rows)):25}{period}"))
        core.columns |= first.columns
        core.rows |= first.rows
        core.costs |= first.costs
        if not step.number:
            continue
        entries = list(map(_entries, programs))
        random = [key for key, a in entries[0].items() if any(e[key] != a for e in entries)]
        # A certain stage has a block too: some readers build only the stages that have one.
        for outcome, own in zip(step.outcomes, entries, strict=True) if random else ():
            blocks.append(card("BL", f"BLOCK{step.number}", period, outcome.chances[0]))
            blocks += [card("", *key, own[key]) for key in random]
        if not random:
            key = RIGHT_SIDE, f"link{step.number}"
            blocks += [card("BL", f"BLOCK{step.number}", period, 1), card("", *key, 0)]
    stoch = [f"STOCH         {name}", "BLOCKS        DISCRETE", *blocks]
    return [write_mps(core, name), *("\n".join([*lines, "ENDATA", ""]) for lines in (times, stoch))]


def _entries(program: Program) -> dict[tuple[str, str], float]:
    entries = {(column, OBJECTIVE): cost for column, cost in program.costs.items()}
    for name, row in program.rows.items():
        entries |= {(column, name): coefficient for column, coefficient in row.terms.items()}
        entries[RIGHT_SIDE, name] = row.bound
    return entries
