"""A bar on a terminal, and a line at every tenth elsewhere."""

import sys
from collections.abc import Mapping
from typing import Any, TextIO

BAR = "{percentage:3.0f}% |{bar}| {desc}, {elapsed} so far, about {remaining} left"


class Progress:
    """Counts expected seconds and not jobs: the longest jobs go first."""

    def __init__(self, hidden: bool) -> None:
        self._hidden = hidden
        self._bar: Any = None
        self._waiting: dict[int, float] = {}
        self._jobs = self._tenths = 0

    def start(self, expected_seconds: Mapping[int, float]) -> None:
        if self._hidden:
            return
        from tqdm import tqdm

        self._waiting, self._jobs = dict(expected_seconds), len(expected_seconds)
        self._bar = tqdm(
            desc=self._count(),
            total=sum(self._waiting.values()),
            bar_format=BAR,
            smoothing=0,
            miniters=0,
            dynamic_ncols=True,
            # Away from a terminal the bar still keeps the time, unseen.
            file=sys.stderr if sys.stderr.isatty() else _Nowhere(),
        )

    def finish(self, job: int) -> None:
        if self._bar is None or job not in self._waiting:
            return
        bar, seconds = self._bar, self._waiting.pop(job)
        bar.set_description_str(self._count(), refresh=False)
        bar.update(seconds if self._waiting else bar.total - bar.n)
        tenths = int(10 * bar.n / bar.total + 1e-9)
        if tenths > self._tenths and not sys.stderr.isatty():
            self._tenths = tenths
            line = bar.format_dict | {"bar_format": BAR.replace("|{bar}| ", " ")}
            print(bar.format_meter(**line), file=sys.stderr, flush=True)

    def write(self, text: str, stream: TextIO) -> None:
        if self._bar is not None:
            self._bar.clear()
        print(text, file=stream, flush=True)
        if self._bar is not None:
            self._bar.refresh()

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None

    def _count(self) -> str:
        return f"{self._jobs - len(self._waiting):,} of {self._jobs:,} jobs"


class _Nowhere:
    def write(self, text: str) -> None:
        pass

    def flush(self) -> None:
        pass
