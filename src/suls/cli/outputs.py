"""The files that `suls solve` writes."""

import os
import sys
from argparse import Namespace
from typing import Any

import suls
from suls.cli import answer as answers
from suls.cli import replacing
from suls.errors import InputError
from suls.files import require_writable
from suls.formats.writer import require_table_name, write_table
from suls.plots.run import image_format

TRACED_SCENARIOS = 1000


def check_names(options: Namespace) -> None:
    tables = list(filter(None, (options.plan, options.policy, options.trace)))
    figures = list(filter(None, (options.plot, options.plot_cuts)))
    outputs = [*tables, *figures, *filter(None, [options.save])]
    places = [os.path.realpath(path) for path in (options.file, *outputs) if path]
    for path in outputs:
        require_writable(path)
        if places.count(os.path.realpath(path)) > 1:
            raise InputError(f"{path}: is named twice, so one use would overwrite the other")
    for path in tables:
        require_table_name(path)
    for path in figures:
        image_format(path)
    for path, is_ours in (
        (options.plan, replacing.is_plan),
        (options.policy, replacing.is_policy),
        (options.trace, replacing.is_trace),
        (options.plot, replacing.is_figure),
        (options.plot_cuts, replacing.is_figure),
        (options.save, replacing.is_saved_run),
    ):
        if path:
            replacing.require_replaceable(path, is_ours, options.force)


def write_plan(rows: list[dict[str, Any]], path: str) -> None:
    """Items may differ in their columns. All that any has are written, with `cost` last."""
    header = sorted(dict.fromkeys(name for row in rows for name in row), key="cost".__eq__)
    write_table([[*header], *([row.get(name) for name in header] for row in rows)], path)
    _report(path)


def write_files(options: Namespace, result: suls.Result, answer: answers.Answer) -> None:
    if options.save:
        _report(options.save)
    if not (policy := result.policy):
        return
    if options.plan:
        write_plan(answers.plan_rows(policy.instance, answer), options.plan)
    if options.policy:
        _write_frame(policy.table(), options.policy)
    if options.trace:
        count = options.simulate or TRACED_SCENARIOS
        trace = policy.trace(count, seed=options.simulation_seed, duals=options.duals)
        outcomes = trace.columns[2]  # They may be any objects.
        _write_frame(trace.assign(**{outcomes: trace[outcomes].map(_as_cell)}), options.trace)
    if options.plot:
        scenario = answer.get("scenario") or answers.followed(options)
        suls.plot(result, options.plot, scenario=scenario, seed=options.simulation_seed)
        _report(options.plot)
    if options.plot_cuts:
        suls.plot_cuts(result, options.plot_cuts, macro_stage=options.macro_stage)
        _report(options.plot_cuts)


def _write_frame(frame: Any, path: str) -> None:
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    write_table([list(frame.columns), *cells], path)
    _report(path)


def _as_cell(outcome: Any) -> Any:
    return outcome if isinstance(outcome, int | float | None) else " ".join(str(outcome).split())


def _report(path: str) -> None:
    print(f"Wrote {path}", file=sys.stderr)
