import os
from types import SimpleNamespace

import pytest
from snakemake.cli import get_argument_parser
from support import run_workflow

from suls.experiment.scheduling.snakemake_internals import lift_rate_limit


@pytest.mark.parametrize(
    ("arguments", "limiter"), [([], None), (["--max-jobs-per-timespan", "5/1m"], "kept")]
)
def test_snakemakes_own_rate_limit_is_lifted_and_a_users_is_kept(arguments, limiter):
    settings = get_argument_parser().parse_args(arguments)
    workflow = SimpleNamespace(scheduling_settings=settings)
    scheduler = SimpleNamespace(workflow=workflow, job_rate_limiter="kept")
    lift_rate_limit(scheduler)
    assert scheduler.job_rate_limiter == limiter


def test_the_workflow_needs_no_home(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", os.devnull)
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    assert "solve_run" in run_workflow(tmp_path, {}, "set2", "--dry-run")
