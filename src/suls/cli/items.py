"""`suls solve --each`: a plan for each item of a file."""

import gc
import json
import sys
from argparse import Namespace
from collections import Counter
from collections.abc import Iterable
from typing import Any

from suls.cli import answer as answers
from suls.cli import inputs, outputs, summary
from suls.cli.answer import Answer
from suls.errors import InputError, SolverError
from suls.formats.text.numbers import listed
from suls.methods.stop_reason import StopReason
from suls.wording import aligned, count, labelled, money, quantity

_FOR_ONE_ITEM = ("policy", "plot", "plot_cuts", "save", "resume")
INDEPENDENT = "items are independent: they share no set-up, and each has any limit to itself"


def run(options: Namespace) -> None:
    for name in _FOR_ONE_ITEM:
        if vars(options)[name]:
            flag = name.replace("_", "-")
            raise InputError(f"--{flag} serves one item; pick it with --only, or use --plan")
    outputs.check_names(options)
    # The cells and plans pile up and hold no garbage, so the collector would search in vain.
    gc.set_threshold(200_000)
    instances = inputs.read_items(options)
    solved: dict[str, Answer] = {}
    failed: dict[str, str] = {}
    plan: list[dict[str, Any]] = []
    for name in _with_progress(instances, len(instances), options.quiet):
        place = f"{options.file}, item {name!r}"
        try:
            instance, is_rounded = inputs.in_stock_units(instances[name], options.stock_unit, place)
            answers.check_questions(instance, options)
            result, answer = answers.solve(instance, is_rounded, options, place)
            if result.stop_reason == StopReason.INTERRUPTED:
                raise KeyboardInterrupt
            summary.require_answer(result)
        except (InputError, SolverError) as error:
            failed[name] = str(error).partition(f"item {name!r}")[2].lstrip(":, ") or str(error)
            continue
        solved[name] = answer
        if options.plan:
            plan += [{"item": name} | row for row in answers.plan_rows(instance, answer)]

    if not solved and len(set(failed.values())) == 1:  # The fault is the file's.
        raise InputError(f"{options.file}: {next(iter(failed.values()))}")
    if any(answer["rounded_problem"] for answer in solved.values()):
        inputs.note_rounding(options.stock_unit)
    if options.json:
        print(json.dumps({"items": solved, "failed": failed, "notes": [INDEPENDENT]}))
    elif solved:
        print(_describe(options.file, solved, failed))
    if plan:
        outputs.write_plan(plan, options.plan)
    if failed:
        raise InputError(f"{options.file}: {_faults(failed, len(instances))}")


def _with_progress(names: Iterable[str], total: int, is_quiet: bool) -> Iterable[str]:
    if is_quiet or not sys.stderr.isatty():
        return names
    from tqdm import tqdm

    bar: Iterable[str] = tqdm(names, total=total, unit=" items", leave=False, delay=0.3)
    return bar


def _faults(failed: dict[str, str], total: int) -> str:
    """Items with the same fault are named together."""
    by_fault: dict[str, list[str]] = {}
    for name, fault in failed.items():
        by_fault.setdefault(fault, []).append(name)
    lines = [f"{listed(names, 5)}: {fault}" for fault, names in by_fault.items()]
    return "\n  ".join([f"{len(failed):,} of {count(total, 'item')} got no plan:", *lines])


def _describe(file: str, solved: dict[str, Answer], failed: dict[str, str]) -> str:
    rows = [["item", "periods", "demand", "produce now", "cost", ""]]
    kinds = {name: summary.kind_of_cost(answer) for name, answer in solved.items()}
    are_alike = len(set(kinds.values())) == 1
    for name, answer in solved.items():
        read, now = answer["read"], answer["produce_now"]
        rows.append(
            [
                name,
                f"{read['first_period']} to {read['last_period']}",
                quantity(read["total_demand"]),
                quantity(now[0]) if now else "depends",
                money(answer["policy_cost"]),
                "" if are_alike else f"({kinds[name]})",
            ]
        )
    total = money(sum(answer["policy_cost"] for answer in solved.values()))
    kind = next(iter(kinds.values())) if are_alike else "each as its line says"
    if failed:
        kind = f"for {len(solved):,} items only, without {listed(failed, 3)}"
    entries = [("Expected cost", f"{total}  ({kind})")]
    left_out = [name for answer in solved.values() for name in answer["left_out"]]
    if left_out:
        entries.append(("Left out", ", ".join(dict.fromkeys(left_out))))
    notes = Counter(note for answer in solved.values() for note in answer["notes"])
    entries.append(("Note", INDEPENDENT))
    for note, items in notes.most_common(summary.NOTES_SHOWN):
        entries.append(
            ("Note", note if items == len(solved) else f"{note} ({count(items, 'item')})")
        )

    first = next(iter(solved))
    heading = f"{file}: {count(len(solved) + len(failed), 'item')}"
    reading = summary.reading(solved[first]["read"], f"Read for {first!r}:", is_certain=True)
    return "\n\n".join([f"{heading}\n{reading}", aligned(rows, text=(0, 5)), labelled(entries)])
