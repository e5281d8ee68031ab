"""`suls solve`."""

import json
import os
import sys
from argparse import Namespace
from dataclasses import replace

import suls
from suls.cli import answer as answers
from suls.cli import inputs, summary
from suls.errors import InputError, LimitError, SolverError
from suls.files import require_writable, write_atomically
from suls.formats.writer import format_rows
from suls.methods.catalogue import EXACT, find_method
from suls.methods.cut_plot import require_cuts_after
from suls.methods.plots import image_format
from suls.methods.stop_reason import StopReason
from suls.problem.grid import make_grid
from suls.problem.scenarios import locate, require_simulation

_PASSED_ON = (
    *("G", "engine", "solver", "seed", "scenarios_per_iteration", "save", "resume"),
    *("max_iterations", "time_limit", "evaluation_time_limit"),
    *("gap", "stall_iterations", "lagrangian_every"),
)


def run(options: Namespace) -> None:
    instance, rounded = inputs.read(options)
    scenario = None if options.follow is None else _split(options.follow)
    _check_requests(options, instance, scenario)

    flags = vars(options)
    settings = {name: flags[name] for name in _PASSED_ON if flags[name] is not None}
    log = None if options.quiet else summary.IterationLog()
    try:
        result = suls.solve(instance, options.method, progress=log, **settings)
    except InputError as error:
        is_about_file = isinstance(error, LimitError) or instance.features
        if not is_about_file:
            raise
        if rounded and not isinstance(error, LimitError):
            advice = "a finer --stock-unit may be all that it takes"
            raise InputError(f"{options.file}, once rounded: {error}. But {advice}") from None
        place = f"{options.file}, once rounded" if rounded else options.file
        raise type(error)(f"{place}: {error}") from None
    if rounded and result.stop_reason == StopReason.OPTIMAL:
        result = replace(
            result,
            stop_reason=StopReason.ROUNDED,
            detail=f"to multiples of {options.stock_unit:.15g}",
        )

    answer = answers.compose(result, instance, options, scenario) | {"rounded_problem": rounded}
    print(json.dumps(answer) if options.json else summary.describe(options.file, instance, answer))
    _write_files(options, result, scenario)
    if result.stop_reason in (StopReason.SOLVER_FAILURE, StopReason.CONTRADICTION):
        raise SolverError(result.detail)
    if result.policy is None:
        raise SolverError(f"no plan was found: {summary.REASONS[result.stop_reason]}")


def _split(names: str) -> list[str]:
    import csv

    return next(csv.reader([names], skipinitialspace=True), [])


def _check_requests(
    options: Namespace, instance: suls.Instance, scenario: list[str] | None
) -> None:
    """Find what would fail after the solve, before it."""
    outputs = [
        path for path in (options.policy, options.plot, options.plot_cuts, options.save) if path
    ]
    places = [os.path.realpath(path) for path in (options.file, *outputs)]
    for path in outputs:
        require_writable(path)
        if places.count(os.path.realpath(path)) > 1:
            raise InputError(f"{path}: is named twice, so one use would overwrite the other")
    for path in filter(None, (options.plot, options.plot_cuts)):
        image_format(path)
    if options.plot_cuts and not options.resume:
        stages = len(instance.stages)
        size = find_method(options.method or EXACT).stages_per_macro_stage(options.G, stages)
        require_cuts_after(options.macro_stage, (stages - 1) // size)
        make_grid(instance).require_sweep()
    if options.policy and (options.engine == "milp" or str(options.method).lower() == "extensive"):
        raise InputError("--policy needs the method exact or the dp engine; try --follow")
    if scenario is not None:
        locate(instance, scenario)
    require_simulation(
        instance, 1 if options.simulate is None else options.simulate, options.simulation_seed
    )


def _write_files(options: Namespace, result: suls.Result, scenario: list[str] | None) -> None:
    written = [options.save] if options.save else []
    if result.policy and options.policy:
        table = result.policy.table()
        cells = table.astype(object).where(table.notna(), None).to_numpy().tolist()
        write_atomically(options.policy, format_rows([table.columns, *cells]))
        written.append(options.policy)
    if result.policy and options.plot:
        suls.plot(result, options.plot, scenario=scenario, seed=options.simulation_seed)
        written.append(options.plot)
    if result.policy and options.plot_cuts:
        suls.plot_cuts(result, options.plot_cuts, macro_stage=options.macro_stage)
        written.append(options.plot_cuts)
    for path in written:
        print(f"Wrote {path}", file=sys.stderr)
