"""`snakemake --logger suls`: one progress bar, each failure with its cause, and little else.

Snakemake finds a plugin by its package's name. Its own log file keeps all that is left out here.
"""

import logging
import re
import sys
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

from snakemake_logger_plugin_suls.progress import Progress

FAILURES_SHOWN = 5
LOG_LINES_SHOWN = 12
# What Snakemake says of a failed job besides its JOB_ERROR, and of files that it was told to keep.
_REPEATS = re.compile(
    "RuleException:\nCalledProcessError|Exiting because a job|WorkflowError:\nAt least one job"
    "|Cannot restore |Restored previous |--keep-incomplete mode"
)
_JOB_EVENTS = (LogEvent.JOB_INFO, LogEvent.GROUP_INFO)


class LogHandler(LogHandlerBase):  # type: ignore[misc]
    writes_to_stream = has_filter = True
    writes_to_file = has_formatter = needs_rulegraph = False

    def __post_init__(self) -> None:
        from snakemake.logging import DefaultFilter

        given = self.common_settings
        quiet = {str(item) for item in given.quiet or ()}
        self._usual = DefaultFilter(
            given.quiet, given.debug_dag, given.verbose, given.dryrun, given.printshellcmds
        )
        # The profiles hide reasons, so whoever asks for them wants to see each job.
        self._is_brief = "reason" in quiet and not (given.verbose or given.printshellcmds)
        self._is_silent = "all" in quiet
        self._progress = Progress(hidden=bool(quiet & {"all", "progress"}))
        self._is_running = False
        self._failures: set[str] = set()

    def emit(self, record: Any) -> None:
        event, message = getattr(record, "event", None), str(record.msg)
        if event == LogEvent.WORKFLOW_STARTED:
            self._is_running = self._is_brief and not self.common_settings.dryrun
        if "Invalid config definition" in message:
            self._say(f"error: {config_hint(sys.argv)}")
        elif self._is_running:
            self._emit_briefly(record, event, message)
        elif self._usual.filter(record) and not (self._is_brief and event in _JOB_EVENTS):
            self._say(self.format(record))

    def _emit_briefly(self, record: Any, event: Any, message: str) -> None:
        if hasattr(record, "expected_seconds"):
            self._progress.start(record.expected_seconds)
        elif event == LogEvent.JOB_FINISHED:
            self._progress.finish(record.job_id)
        elif event == LogEvent.JOB_ERROR:
            self._show_failure(record)
        elif hasattr(record, "is_last_word"):
            self._progress.close()
            self._say(message)
        elif message.startswith("Nothing to be done") or (
            record.levelno >= logging.WARNING
            and event != LogEvent.GROUP_ERROR
            and not _REPEATS.match(message)
        ):
            self._say(message)

    def _show_failure(self, record: Any) -> None:
        """A failed group reports all its members, also those that finished or never began."""
        log = record.log[0] if record.log else ""
        lines = _last_lines(log)
        if record.indent and (not lines or lines[-1] == "}"):
            return
        name = record.output[0] if record.output else record.rule_name
        if name in self._failures:
            return
        self._failures.add(name)
        if len(self._failures) <= FAILURES_SHOWN:
            cause = [*([record.rule_msg] if record.rule_msg else []), *lines]
            indented = "".join(f"\n    {line}" for line in cause or ["it ended without a word"])
            self._say(f"Failed: {name}{indented}\n  Log: {', '.join(record.log)}")
        elif len(self._failures) == FAILURES_SHOWN + 1:
            self._say("More jobs failed; Snakemake's log in .snakemake/log/ lists them all.")

    def _say(self, text: str) -> None:
        if text and text != "None" and (self.common_settings.dryrun or not self._is_silent):
            self._progress.write(text, sys.stdout if self.common_settings.stdout else sys.stderr)

    def close(self) -> None:
        self._progress.close()
        super().close()


def _last_lines(log: str) -> list[str]:
    try:
        lines = Path(log).read_text(errors="replace").splitlines()
    except OSError:
        return []
    return [line for line in lines if line and not line.startswith("recipe ")][-LOG_LINES_SHOWN:]


def config_hint(arguments: list[str]) -> str:
    """Spell `a.b=1` or `a:b=1` as Snakemake wants it."""
    for argument in arguments:
        if nested := re.fullmatch(r"(\w+)((?:[.:]\w+)+)[=:](.*)", argument):
            value = nested[3]
            for key in reversed(re.findall(r"\w+", nested[2])):
                value = f"{{{key}: {value}}}"
            return f"--config cannot read {argument}; write '{nested[1]}={value}'"
    return "--config takes KEY=VALUE, such as seed=7 or 'settings={max_iterations: 5}'"
