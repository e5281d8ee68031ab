"""A bar on a terminal, and a line at every tenth elsewhere."""

import math
import sys
import time
from collections.abc import Mapping
from typing import Any, TextIO

from snakemake_logger_plugin_suls.forecast import Forecast


class Progress:
    """Shows the share of the time and not of the jobs, since the longest jobs go first."""

    def __init__(self, hidden: bool) -> None:
        self._hidden = hidden
        self._forecast: Forecast | None = None
        self._bar: Any = None
        self._began = self._shown_at = 0.0
        self._jobs = self._percent = 0

    def begin(self, work: Mapping[int, tuple[str, float]], cores: int) -> None:
        if self._hidden:
            return
        self._forecast, self._jobs = Forecast(work, cores), len(work)
        self._began = time.monotonic()
        if sys.stderr.isatty():
            from tqdm import tqdm

            layout = "{percentage:3.0f}% |{bar}| {desc}"
            self._bar = tqdm(total=100, bar_format=layout, dynamic_ncols=True, file=sys.stderr)
        self._show(self._forecast)

    def start(self, job: int) -> None:
        if self._forecast:
            self._forecast.start(job, self._now())

    def finish(self, job: int, succeeded: bool = True) -> None:
        if self._forecast and job in self._forecast.waiting:
            self._forecast.finish(job, self._now(), succeeded)
            if not self._forecast.waiting or self._now() - self._shown_at > 0.2:
                self._show(self._forecast)

    def write(self, text: str, stream: TextIO) -> None:
        if self._bar is not None:
            self._bar.clear()
        print(text, file=stream, flush=True)
        if self._bar is not None:
            self._bar.refresh()

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
        self._bar = self._forecast = None

    def _now(self) -> float:
        return time.monotonic() - self._began

    def _show(self, forecast: Forecast) -> None:
        now = self._shown_at = self._now()
        words = f"{self._jobs - len(forecast.waiting):,} of {self._jobs:,} jobs"
        if forecast.waiting:
            left = math.ceil(forecast.seconds_left(now))
            percent = max(self._percent, min(int(100 * now / (now + left)), 99))
            words += f", {_clock(now)} so far, about {_clock(left)} left"
        else:
            percent, words = 100, f"{words} in {_clock(now)}"
        if self._bar is not None:
            self._bar.n = percent
            self._bar.set_description_str(words)
        elif percent // 10 > self._percent // 10:
            print(f"{percent:3}%  {words}", file=sys.stderr, flush=True)
        self._percent = percent


def _clock(seconds: float) -> str:
    minutes, seconds = divmod(int(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{seconds:02}" if hours else f"{minutes:02}:{seconds:02}"
