"""The progress bar, against campaigns whose true length is known."""

import heapq
import re

import pytest
from support import make_plan

from snakemake_logger_plugin_suls import progress
from snakemake_logger_plugin_suls.forecast import Forecast
from suls.experiment.scheduling import resources


def forecasts(jobs, cores):
    """Plays (kind, guess, true seconds) in order. Returns the times and what was left by then."""
    forecast = Forecast({number: job[:2] for number, job in enumerate(jobs)}, cores)
    waiting, running, now, said = list(enumerate(jobs)), [], 0.0, []
    while waiting or running:
        while waiting and len(running) < cores:
            number, (*_, seconds) = waiting.pop(0)
            forecast.start(number, now)
            heapq.heappush(running, (now + seconds, number))
        said.append((now, forecast.seconds_left(now)))
        now, number = heapq.heappop(running)
        forecast.finish(number, now)
    return now, said


@pytest.mark.parametrize("error", [1 / 3, 1, 3])
def test_guesses_that_are_all_off_are_soon_corrected(error):
    jobs = [(f"row {n}", error * (20 - n), 20 - n) for n in range(20) for _ in range(10)]
    end, said = forecasts(jobs, cores=4)
    for now, left in said:
        if 0.2 * end < now < 0.9 * end:
            assert left == pytest.approx(end - now, rel=0.15)


def test_a_tree_too_large_to_start_is_not_timed_like_the_other_of_its_set():
    plan = make_plan()
    rows = [run.row for run in plan.runs.values() if run.row.folder == "set20/extensive"]
    jobs = [
        (
            resources.kind_of_work(row),
            resources.likely_seconds(plan.config, row),
            60 if row.shape.realizations == 2 else 1,
        )
        for row in rows
    ]
    end, said = forecasts(jobs, cores=2)
    for now, left in said:
        if now < 0.8 * end:
            assert left == pytest.approx(end - now, rel=0.15)


def test_the_bar_is_full_only_when_the_last_job_has_ended(monkeypatch, capsys):
    clock = [0.0]
    monkeypatch.setattr(progress.time, "monotonic", lambda: clock[0])
    bar = progress.Progress(hidden=False)
    bar.begin({0: ("run", 1000.0), 1: ("page", 0.1)}, cores=1)
    bar.start(0)
    clock[0] = 1000
    bar.finish(0)
    assert re.fullmatch(
        r" 99%  1 of 2 jobs, 16:40 so far, about 00:01 left\n", capsys.readouterr().err
    )
    clock[0] = 1016
    bar.finish(1)
    assert capsys.readouterr().err == "100%  2 of 2 jobs in 16:56\n"
