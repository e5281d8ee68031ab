"""The progress bar goes by the expected time, and not by the count of jobs."""

import sys

from snakemake_logger_plugin_suls.progress import Progress


def test_a_log_gets_a_line_at_each_tenth_and_is_full_only_at_the_end(capsys):
    bar = Progress({0: 1000.0, 1: 0.1, 2: 0.1}, hidden=False)
    for job in (0, 0, 1, 2):
        bar.finish(job)
    assert capsys.readouterr().err == " 90%  1 of 3 jobs\n100%  3 of 3 jobs\n"


def test_a_terminal_gets_a_bar(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    bar = Progress({0: 3.0, 1: 1.0}, hidden=False)
    bar.finish(0)
    bar.close()
    last = capsys.readouterr().err.split("\r")[-1]
    assert last.startswith(" 75% |")
    assert "| 1 of 2 jobs, 00:00 so far" in last
