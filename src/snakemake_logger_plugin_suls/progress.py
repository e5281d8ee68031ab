"""A bar on a terminal, and a line at every tenth elsewhere."""

import sys
from collections.abc import Mapping
from typing import TextIO

from tqdm import tqdm

LAYOUT = "{percentage:3.0f}% |{bar}| {desc}, {elapsed} so far, about {remaining} left"


class Progress:
    """Counts expected seconds and not jobs, since the longest jobs go first."""

    def __init__(self, seconds: Mapping[int, float], hidden: bool) -> None:
        self._waiting, self._jobs = dict(seconds), len(seconds)
        self._total, self._tenths, self._hidden = sum(seconds.values()), 0, hidden or not seconds
        self._bar = tqdm(
            total=self._total,
            desc=f"0 of {self._jobs:,} jobs",
            bar_format=LAYOUT,
            smoothing=0,
            miniters=0,
            disable=self._hidden or not sys.stderr.isatty(),
        )

    def finish(self, job: int) -> None:
        if self._hidden or self._waiting.pop(job, None) is None:
            return
        left = sum(self._waiting.values())
        words = f"{self._jobs - len(self._waiting):,} of {self._jobs:,} jobs"
        tenths = int(10 * (1 - left / self._total))
        if not self._bar.disable:
            self._bar.set_description_str(words, refresh=False)
            self._bar.update(self._total - left - self._bar.n)
        elif tenths > self._tenths:
            print(f"{10 * tenths:3}%  {words}", file=sys.stderr, flush=True)
        self._tenths = tenths

    def write(self, text: str, stream: TextIO) -> None:
        tqdm.write(text, stream)
        stream.flush()

    def close(self) -> None:
        self._bar.close()
