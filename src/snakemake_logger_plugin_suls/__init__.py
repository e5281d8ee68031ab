"""`snakemake --logger suls`: one progress bar, each failure with its cause, and little else.

Snakemake finds a plugin by its package's name. Its own log file keeps all that is left out here.
"""

import logging
import re
import sys
from collections import Counter
from itertools import takewhile
from pathlib import Path
from subprocess import CalledProcessError
from typing import Any

from snakemake.common import NOTHING_TO_BE_DONE_MSG
from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

from snakemake_logger_plugin_suls.progress import Progress

FAILURES_SHOWN = 5
LOG_LINES_SHOWN = 12
# Where Snakemake warns that it has kept the earlier result of a job that failed.
_RESTORING_FUNCTIONS = ("restore_output", "postprocess")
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
        self._hides_progress = bool(quiet & {"all", "progress"})
        self._progress = Progress({}, hidden=True)
        self._is_running = self._has_ended = False
        self._failures: set[str] = set()
        self._why_due: dict[str, str] = {}
        self._reasons: Any = None

    def emit(self, record: Any) -> None:
        event, message = getattr(record, "event", None), str(record.msg)
        if event == LogEvent.WORKFLOW_STARTED:
            self._is_running = self._is_brief and not self.common_settings.dryrun
        if event == LogEvent.JOB_INFO:
            record.reason = self._reason(record.output, record.reason)
        if hasattr(record, "reasons"):
            self._reasons = record.reasons
        elif hasattr(record, "due"):
            self._why_due |= dict.fromkeys(record.due, record.why)
        elif event == LogEvent.ERROR and (hint := config_hint(sys.argv)):
            self._say(f"error: {hint}")
        elif self._is_running:
            self._emit_briefly(record, event, message)
        elif event == LogEvent.RUN_INFO and self._reasons:
            self._say(f"{message}\n{self._tally()}\nThis was a dry run.")
        elif self._usual.filter(record) and not (self._is_brief and event in _JOB_EVENTS):
            self._say(self.format(record))

    def _reason(self, outputs: list[str], snakemakes: str) -> str:
        """To Snakemake, a job whose files are out of date is merely forced."""
        paths = (path.removesuffix(" (update)") for path in outputs)
        return next((self._why_due[path] for path in paths if path in self._why_due), snakemakes)

    def _tally(self) -> str:
        counts = Counter((rule, self._reason(files, why)) for rule, files, why in self._reasons())
        lines = [f"{count:7,} {rule}: {why}" for (rule, why), count in sorted(counts.items())]
        return "\n".join(["Why the jobs are due (--quiet host names each):", *lines])

    def _emit_briefly(self, record: Any, event: Any, message: str) -> None:
        if hasattr(record, "expected_work"):
            self._progress = Progress(record.expected_work, self._hides_progress)
        elif event == LogEvent.JOB_FINISHED:
            self._progress.finish(record.job_id)
        elif event == LogEvent.JOB_ERROR:
            self._progress.finish(record.jobid)
            self._show_failure(record)
        elif hasattr(record, "is_last_word"):
            self._progress.close()
            self._has_ended = True
            self._say(message)
        elif message == NOTHING_TO_BE_DONE_MSG or (
            record.levelno >= logging.WARNING and not self._is_repeat(record, event)
        ):
            self._say(message)

    def _is_repeat(self, record: Any, event: Any) -> bool:
        """Whether this says again what a failed job's JOB_ERROR, or our last word, says."""
        if event == LogEvent.GROUP_ERROR or record.funcName in _RESTORING_FUNCTIONS:
            return True
        if getattr(record, "exception", None) == "RuleException":
            return CalledProcessError.__name__ in record.msg
        return self._has_ended or (record.funcName == "schedule" and bool(self._failures))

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


def config_hint(arguments: list[str]) -> str | None:
    """If --config has an entry that Snakemake cannot read, how to spell it."""
    flags = [place for place, word in enumerate(arguments) if word in ("--config", "-C")]
    after = arguments[flags[-1] + 1 :] if flags else []
    for entry in takewhile(lambda word: not word.startswith("-"), after):
        if nested := re.fullmatch(r"(\w+)((?:[.:]\w+)+)[=:](.*)", entry):
            value = nested[3]
            for key in reversed(re.findall(r"\w+", nested[2])):
                value = f"{{{key}: {value}}}"
            return f"--config cannot read {entry}; write '{nested[1]}={value}'"
        if not re.match(r"[a-zA-Z_][\w-]*\w=", entry):
            return "--config takes KEY=VALUE, such as seed=7 or 'settings={max_iterations: 5}'"
    return None
