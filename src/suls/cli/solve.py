"""`suls solve`."""

import json
import os
import sys
from argparse import Namespace
from typing import Any

import numpy as np

import suls
from suls import bundle
from suls.cli import summary
from suls.errors import InputError, LimitError, SolverError
from suls.files import require_writable, write_atomically
from suls.formats.table import format_rows
from suls.methods.plots import image_format
from suls.policies.base import find_scenario, require_simulation

_PASSED_ON = (
    *("G", "engine", "solver", "seed", "scenarios_per_iteration", "save", "resume"),
    *("max_iterations", "time_limit", "evaluation_time_limit"),
    *("stall_iterations", "lagrangian_every"),
)


def run(options: Namespace) -> None:
    instance = suls.read_instance(
        bundle.local_or_shipped(options.file),
        initial_stock=options.initial_stock,
        decimal=options.decimal,
        encoding=options.encoding,
        sheet=options.sheet,
    )
    if options.stock_unit is not None:
        instance = suls.coarsen(instance, options.stock_unit)
        print(
            f"Note: demands are rounded up, and the initial stock down, to multiples of "
            f"{options.stock_unit:g}. All figures are for the rounded problem.",
            file=sys.stderr,
        )
    scenario = None if options.follow is None else _split(options.follow)
    _check_requests(options, instance, scenario)

    settings = {name: value for name in _PASSED_ON if (value := getattr(options, name)) is not None}
    log = None if options.quiet else summary.IterationLog()
    try:
        result = suls.solve(instance, options.method, progress=log, **settings)
    except LimitError as error:
        raise LimitError(f"{options.file}: {error}") from None

    answer = result.to_dict() | {"stock_unit": options.stock_unit, "produce_now": None}
    if policy := result.policy:
        answer["produce_now"] = policy.produce_now()
        if scenario is not None:
            answer["plan"] = policy.follow(scenario).to_dict("records")
        if options.simulate:
            answer["simulation"] = _simulate(policy, options.simulate, options.simulation_seed)
    print(json.dumps(answer) if options.json else summary.describe(options.file, instance, answer))
    _write_files(options, result, scenario)
    if result.stop_reason in ("solver_failure", "contradiction"):
        raise SolverError(result.detail)


def _split(names: str) -> list[str]:
    import csv

    return next(csv.reader([names], skipinitialspace=True), [])


def _check_requests(
    options: Namespace, instance: suls.Instance, scenario: list[str] | None
) -> None:
    """Find what would fail after the solve, before it."""
    outputs = [path for path in (options.policy, options.plot, options.save) if path]
    places = [os.path.realpath(path) for path in (options.file, *outputs)]
    for path in outputs:
        require_writable(path)
        if places.count(os.path.realpath(path)) > 1:
            raise InputError(f"{path}: is named twice, so one use would overwrite the other")
    if options.plot:
        image_format(options.plot)
    if options.policy and (options.engine == "milp" or str(options.method).lower() == "extensive"):
        raise InputError("--policy needs the method exact or the dp engine; try --follow")
    if scenario is not None:
        find_scenario(instance, scenario)
    require_simulation(
        instance, 1 if options.simulate is None else options.simulate, options.simulation_seed
    )


def _simulate(policy: suls.Policy, count: int, seed: int) -> dict[str, Any]:
    costs = policy.simulate(count, seed=seed)
    levels = {"min": 0, "5%": 5, "median": 50, "95%": 95, "max": 100}
    quantiles = dict(zip(levels, np.percentile(costs, list(levels.values())).tolist(), strict=True))
    return {"scenarios": count, "seed": seed, "mean": float(costs.mean()), "quantiles": quantiles}


def _write_files(options: Namespace, result: suls.Result, scenario: list[str] | None) -> None:
    written = [options.save] if options.save else []
    if result.policy is None and (options.policy or options.plot or options.simulate or scenario):
        print("No plan was found, so there is none to write, follow or simulate.", file=sys.stderr)
    if result.policy and options.policy:
        table = result.policy.table()
        cells = table.astype(object).where(table.notna(), None).to_numpy().tolist()
        write_atomically(options.policy, format_rows([table.columns, *cells]))
        written.append(options.policy)
    if result.policy and options.plot:
        suls.plot(result, options.plot, scenario=scenario, seed=options.simulation_seed)
        written.append(options.plot)
    for path in written:
        print(f"Wrote {path}", file=sys.stderr)
