"""The job that solves one instance by one method, and writes the result file."""

import json
import os
import platform
import sys
import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from suls import __version__
from suls.errors import InputError, LimitError
from suls.experiment.digests import sources
from suls.experiment.job import result_file
from suls.experiment.job.instance import load_instance
from suls.instance.instance import Instance
from suls.machine import cpu_name, peak_memory_mb
from suls.methods.catalogue import EXACT, EXTENSIVE
from suls.methods.result import Iteration, Result
from suls.methods.stop_reason import StopReason
from suls.milp.solvers import PACKAGES
from suls.models.model import Model, build_model
from suls.solving import solve

_PACKAGES = ("numpy", "numba", "highspy", "pyomo", "gurobipy", "cplex")


def solve_run(
    job: Mapping[str, Any],
    source: Mapping[str, Any],
    output: str,
    stamp: str = "",
    memory_gb: float | None = None,
    may_ask_for_gb: float = 0.0,
) -> None:
    """`stamp` is that of the solvers' code when the job began.

    `memory_gb` holds an extensive form, which fails on purpose if a retry would get more.
    """
    places = [job["function"], source.get("model"), *job.get("hooks", {}).values()]
    places += [job.get("test", {}).get(key) for key in ("model", "like")]
    imported, test = {}, None
    if any(places) or "model_file" in source:
        from suls.experiment.digests.own_modules import witnessed
        from suls.experiment.job.own_code import call_own_method

        with witnessed({place.partition(":")[0] for place in places if place}) as witness:
            instance = _load(source)
            if job["function"]:
                result = call_own_method(job, instance)
            else:
                result = _solve(job, instance, memory_gb)
            if isinstance(instance, Model):
                place = source.get("model") or source["model_file"]
                result = _of_the_planned_model(result, instance, job, place)
                test = _out_of_sample(result, instance, job, source)
        if any(places):
            job = {**job, "own_code": job.get("own_code", {}) | witness.digests}
        imported = witness.imported
    else:
        result = _solve(job, _load(source), memory_gb)
    if result.stop_reason == StopReason.INTERRUPTED:
        raise KeyboardInterrupt  # Unfinished work must not pass for a result.
    commit = os.environ.get(sources.COMMIT) or None
    if not sources.is_as_planned():
        code = sources.solver_code()
        if sources.stamp(sources.solver_files()) != stamp:
            code = "edited while it ran"
        if code != job["code"]:
            job, commit = {**job, "code": code}, None
    more = {"commit": commit, "imported": imported, "allowed_gb": memory_gb}
    result_file.write_result(output, job, result, _provenance(job) | more, test)
    print(json.dumps(result.to_dict(), indent=2))
    if (
        result.stop_reason == StopReason.OUT_OF_MEMORY
        and memory_gb
        and may_ask_for_gb > 1.05 * memory_gb
    ):
        raise InputError(f"{result.detail}; with --retries, the next attempt gets more")


def _load(source: Mapping[str, Any]) -> Instance | Model:
    if "model" in source:
        return build_model(source["model"], source["parameters"], source["seed"])
    if "model_file" in source:
        from suls.models.sof.graph import read_model

        return read_model(source["model_file"])
    return load_instance(source)


def _out_of_sample(
    result: Result, model: Model, job: Mapping[str, Any], source: Mapping[str, Any]
) -> dict[str, Any] | None:
    if "test" not in job or result.stop_reason == StopReason.INTERRUPTED:
        return None
    from suls.experiment.job.out_of_sample import tested, validated

    return (
        tested(result, job["test"], source) if "model" in job["test"] else validated(result, model)
    )


def _of_the_planned_model(
    result: Result, model: Model, job: Mapping[str, Any], place: str
) -> Result:
    """A model may read data that we know nothing of, so only what it came to can tell."""
    from suls.models.compiling.compiled import CompiledModel

    found = CompiledModel(model).fingerprint if job["function"] else result.fingerprint
    if found not in (job["source"], None):  # A run that never had the model gives no figure.
        raise InputError(
            f"{place}: gives another model than when the workflow began. If its data have changed, "
            "run the workflow again; if it draws at random, draw from its `seed`"
        )
    return replace(
        result, fingerprint=found, sense=model.sense, is_risk_averse=model.is_risk_averse
    )


def _solve(job: Mapping[str, Any], instance: Instance | Model, memory_gb: float | None) -> Result:
    settings = dict(job["settings"])
    method = job.get("base", None if "hooks" in job else job["method"])
    if method == EXTENSIVE and memory_gb:
        settings["memory_gb"] = memory_gb
    if "hooks" in job:
        from suls.experiment.job.own_code import load_hooks

        settings |= load_hooks(job["hooks"], job["options"])
    try:
        result = solve(instance, method, G=job["G"], seed=job["seed"], progress=_log, **settings)
        return replace(result, method=job["method"])
    except LimitError as error:
        if method != (EXTENSIVE if isinstance(instance, Model) else EXACT):
            raise
        # The instance is too large for this yardstick, but other methods may solve it.
        reason = StopReason.TOO_LARGE
        return Result(method=job["method"], G=job["G"], stop_reason=reason, detail=str(error))


def _log(iteration: Iteration) -> None:
    figures = zip(Iteration._fields, iteration.to_list(), strict=True)
    print(*(f"{name}={value:.10g}" for name, value in figures if value is not None))


def _version(package: str) -> str:
    if known := getattr(sys.modules.get(package), "__version__", None):
        return str(known)
    from importlib.metadata import version

    return version(package)


def _provenance(job: Mapping[str, Any]) -> dict[str, Any]:
    versions = {"suls": __version__, "python": platform.python_version()}
    wanted = {name for name in _PACKAGES if name in sys.modules}
    if solver := job["settings"].get("solver") if not job["function"] else None:
        wanted.add(PACKAGES[solver])
    versions |= {name: _version(name) for name in sorted(wanted)}
    used = os.times()
    return {
        "versions": versions,
        "cpu": cpu_name(),
        "threads": 1 if job["function"] else job["settings"].get("threads", 1),
        "cpu_seconds": round(time.process_time() + used.children_user + used.children_system, 3),
        "peak_memory_mb": round(peak_memory_mb()),
    }
