"""Speed, as ratios measured side by side. Each measurement has a fresh process of its own."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import peers
from measuring import apart
from own_models import model_bounds, model_growth, model_race, model_speed

import suls
from suls.machine import peak_memory_mb
from suls.report.render import DASH, PlainTable, figure

SEED = 2022
PROOF_SECONDS, PROOF_GAP = 60, 0.1
# Each set's shapes as (Σ, R, b).
SHAPES = {
    "set1": [(4, 10, 1), (4, 20, 1)],
    "set2": [(6, 10, 1), (6, 20, 1)],
    "set3": [(8, 5, 2), (8, 5, 5)],
    "set4": [(12, 3, 1)],
    "set20": [(20, 2, 1), (20, 3, 1)],
}


class Measurement(NamedTuple):
    result: suls.Result
    memory_mb: float

    @property
    def training_seconds(self) -> float:
        return self.result.history[-1].seconds


def _measure_here(instance: suls.Instance, method: str, settings: dict[str, Any]) -> Measurement:
    if method != "extensive":  # Imports are no part of either engine's time.
        engine = settings.get("engine", "dp")
        suls.solve(suls.generate(3, 2), method, engine=engine, max_iterations=1)
    result = suls.solve(instance, method, **settings)
    return Measurement(replace(result, policy=None), peak_memory_mb())


def measure(instance: suls.Instance, method: str, **settings: Any) -> Measurement:
    return apart(_measure_here, instance, method, settings)


def _label(name: str, shape: tuple[int, int, int]) -> str:
    return f"{name}, R={shape[1]}, b={shape[2]}"


def engines() -> PlainTable:
    """The policy's evaluation is left out: with MILPs it would take longer than the training."""
    rows = {"SDDiP": 5, "extSDDiP-I-1": 20, "extSDDiP-II-1": 5}
    lines, ratios = [], []
    for name, (shape, *_) in SHAPES.items():
        for method, iterations in rows.items():
            settings = {"max_iterations": iterations, "lagrangian_every": 5}
            instance = suls.generate(*shape, seed=SEED)
            dp = measure(instance, method, **settings)
            milp = measure(instance, method, engine="milp", evaluation_time_limit=1e-6, **settings)
            ratios.append(milp.training_seconds / dp.training_seconds)
            times = [figure(run.training_seconds, 3) for run in (dp, milp)]
            bounds = [figure(run.result.lower_bound, 1) for run in (dp, milp)]
            key = [_label(name, shape), method, str(iterations)]
            lines.append([*key, *bounds, *times, figure(ratios[-1], 0)])
    lines.append(["Geometric mean", *[""] * 6, figure(geometric_mean(ratios), 0)])
    header = ["Instance", "Method", "# ite", "dp bound", "milp bound", "dp (s)", "milp (s)"]
    return PlainTable("dp against milp", [*header, "Ratio"], lines, text=(0, 1))


def proofs() -> PlainTable:
    """Every variant has the same clock. HiGHS and SCIP have to expand the tree."""
    patient = {"max_iterations": 10**6, "stall_iterations": None}
    limits = {"time_limit": PROOF_SECONDS, "gap": PROOF_GAP}
    lines, ratios = [], []
    for name, shape in ((name, shape) for name, shapes in SHAPES.items() for shape in shapes):
        instance = suls.generate(*shape, seed=SEED)
        theirs, relu = (
            measure(instance, method, **limits, **patient).result
            for method in ("extSDDiP-I/II-2", "SDDiP-ReLU")
        )
        highs = measure(instance, "extensive", **limits).result
        scip = peers.scip(instance, PROOF_SECONDS, PROOF_GAP)
        ratios.append(theirs.seconds / relu.seconds)
        cells = [_proof(run.certified_gap, run.seconds) for run in (theirs, relu, highs)]
        cells.insert(2, figure(ratios[-1], 1))
        lines.append([_label(name, shape), f"{instance.nodes:,}", *cells, _proof(*scip)])
    lines.append(["Geometric mean", "", "", "", figure(geometric_mean(ratios), 1), "", ""])
    header = ["Instance", "Nodes", "extSDDiP-I/II-2, G=2", "SDDiP-ReLU", "Ratio", "HiGHS", "SCIP"]
    title = f"Time to a proven {PROOF_GAP}%, or the gap left after {PROOF_SECONDS} s"
    return PlainTable(title, header, lines, text=(0,))


def _proof(gap: float | None, seconds: float) -> str:
    if gap is None:
        return DASH
    return f"{seconds:.2f} s" if gap <= PROOF_GAP else f"{gap:.1f}%"


def relu_engines() -> PlainTable:
    iterations, lines = 20, []
    for name, (shape, *_) in SHAPES.items():
        instance, settings = suls.generate(*shape, seed=SEED), {"max_iterations": iterations}
        dp = measure(instance, "SDDiP-ReLU", **settings)
        milp = measure(
            instance, "SDDiP-ReLU", engine="milp", evaluation_time_limit=1e-6, **settings
        )
        bounds = [figure(run.result.lower_bound, 1) for run in (dp, milp)]
        times = [figure(run.training_seconds, 3) for run in (dp, milp)]
        ratio = figure(milp.training_seconds / dp.training_seconds, 0)
        lines.append([_label(name, shape), *bounds, *times, ratio])
    header = ["Instance", "dp bound", "milp bound", "dp (s)", "milp (s)", "Ratio"]
    return PlainTable(f"SDDiP-ReLU over {iterations} iterations", header, lines, text=(0,))


def _plan_here(periods: int, mean: float) -> tuple[float | None, float, float]:
    suls.solve(peers.normal_demand(2, 10))
    start = time.perf_counter()
    cost = suls.solve(peers.normal_demand(periods, mean)).policy_cost
    return cost, time.perf_counter() - start, peak_memory_mb()


def planning() -> PlainTable:
    """stockpyl would take too long on the largest, which is there for its time and memory."""
    lines = []
    for periods, mean in ((5, 100), (52, 100), (52, 1000)):
        cost, seconds, memory = apart(_plan_here, periods, mean)
        line = [str(periods), f"{mean:,}", figure(cost, 2), figure(seconds, 3), figure(memory, 0)]
        if mean == 100:
            theirs, taken = apart(peers.stockpyl, periods, mean)
            line += [figure(theirs, 2), figure(taken, 1), figure(taken / seconds, 0)]
        lines.append(line + [DASH] * (8 - len(line)))
    header = ["Periods", "Mean", "Cost", "Seconds", "MB", "stockpyl’s cost", "Seconds", "Ratio"]
    return PlainTable("Normal demand, against stockpyl", header, lines)


def _plan_large(size: int, capacity: float | None) -> float:
    """The seconds to solve three periods of normal demand, and to find their shortage."""
    suls.solve(peers.normal_demand(2, 10))
    terms: dict[str, Any] = {"backlog_cost": 10, "capacity": capacity and capacity * size}
    stages = [
        suls.Stage(mean * size, 50 * size, 0, 1, demand_sd=mean * size / 5, **terms)
        for mean in (30, 25, 35)
    ]
    start = time.perf_counter()
    policy = suls.solve(suls.Instance(stages)).policy
    assert policy
    policy.service()
    return time.perf_counter() - start


def quantities() -> PlainTable:
    """Each time is the least of five."""
    cases = {"Means near 3,000": (100, None), "Ten times the quantities": (1000, None)}
    times = {name: min(apart(_plan_large, *case) for _ in range(5)) for name, case in cases.items()}
    times["And a capacity"] = min(apart(_plan_large, 1000, 40) for _ in range(5))
    before = [None, *times.values()]
    lines = [
        [name, figure(seconds, 3), figure(earlier and seconds / earlier, 1)]
        for (name, seconds), earlier in zip(times.items(), before, strict=False)
    ]
    header = ["Instance", "Seconds", "Ratio to the line above"]
    return PlainTable("Large quantities", header, lines, text=(0,))


def scaling() -> PlainTable:
    base: dict[str, Any] = {"stages": 6, "realizations": 10, "max_demand": 100}
    changes = {"Σ=6, R=10, d≤100": {}, **{f"{k} × 10": {k: 10 * v} for k, v in base.items()}}
    iterations, lines, times = 100, [], []
    for label, change in changes.items():
        instance = suls.generate(**base | change, seed=SEED)
        run = measure(instance, "SDDiP-1", max_iterations=iterations, stall_iterations=None)
        times.append(1000 * run.training_seconds / iterations)
        growth = times[-1] / times[0]
        lines.append([label, figure(times[-1], 1), figure(growth, 1), figure(run.memory_mb, 0)])
    header = ["Instance", "ms per iteration", "Growth", "Peak memory (MB)"]
    return PlainTable(
        f"Growth of SDDiP-1 (G=1) over {iterations} iterations", header, lines, text=(0,)
    )


def overhead() -> PlainTable:
    from suls.experiment.runs import read_runs

    def timed(*arguments: str) -> float:
        start = time.perf_counter()
        command = [sys.executable, "-m", "suls", *arguments]
        subprocess.run(command, cwd=folder, capture_output=True, check=True)
        return time.perf_counter() - start

    with TemporaryDirectory() as folder:
        answer, dry_run = timed("--help"), timed("workflow", "--dry-run", "tables")
        total = timed("workflow", "--cores", "1", "tables", "--configfile", "config/tiny.yaml")
        results = Path(folder, "results", "tiny")
        solving = read_runs(results / "runs.csv")["seconds"].sum()
        jobs = sum(len(files) for _, _, files in os.walk(results / "logs"))
    lines = [
        ["suls --help", figure(answer, 2)],
        ["Dry run of the default campaign", figure(dry_run, 2)],
        [
            "Tiny pipeline on one core: all but solving, per job",
            figure((total - solving) / jobs, 2),
        ],
    ]
    return PlainTable("Overhead", ["Measure", "Seconds"], lines, text=(0,))


PARTS: dict[str, Callable[[], PlainTable]] = {
    part.__name__: part
    for part in (
        *(engines, proofs, relu_engines, planning, quantities, scaling, overhead),
        *(model_speed, model_race, model_bounds, model_growth),
    )
}


def run_parts(names: list[str]) -> Iterator[PlainTable]:
    for name in names:
        if name not in PARTS:
            raise suls.InputError(f"there is no part {name!r}; choose from {', '.join(PARTS)}")
    for name in names or PARTS:
        print(f"Measuring {name} ...", file=sys.stderr)
        yield PARTS[name]()
