"""Short runs keep their very bounds and cuts, which on the dp engine are those of release 0.4.0."""

import json
from pathlib import Path

import numpy as np
import pytest

import suls
from suls.experiment.plan.as_run import as_run
from suls.methods.catalogue import find_method

PINS = Path(__file__).with_name("pins.json")
METHODS = ["SDDiP", "extSDDiP-I-2", "extSDDiP-I/II-1", "extSDDiP-II-2", "extSDDiP-ReLU"]
RUNS = [
    f"{engine} {protocol} {method}"
    for engine in ("dp", "milp")
    for protocol in ("converged", "replay")
    for method in METHODS
]


def figures(run):
    engine, protocol, method = run.split()
    settings = as_run(5, find_method(method), False) if protocol == "replay" else {}
    settings |= {"engine": engine, "level_stall_iterations": 1, "level_stall_gain": 50.0}
    if engine == "dp":
        instance, settings["max_iterations"] = suls.generate(5, 9), 8
    else:
        instance = suls.generate(5, 2, max_demand=12)
        settings |= {"max_iterations": 5, "lagrangian_steps": 4}
    result = suls.solve(instance, method, **settings)
    return {
        "history": [list(entry[2:6]) for entry in result.history],
        "cost": [result.policy_cost],
        "linear": np.concatenate([cuts.linear for cuts in result.cuts]).tolist(),
        "relu": np.concatenate([cuts.relu for cuts in result.cuts]).tolist(),
    }


@pytest.mark.parametrize("run", RUNS)
def test_bounds_and_cuts_are_the_pinned_ones(run):
    pinned, tolerance = json.loads(PINS.read_text())[run], 0 if run.startswith("dp") else 1e-9
    for name, found in figures(run).items():
        np.testing.assert_allclose(found, pinned[name], tolerance, tolerance, err_msg=name)
