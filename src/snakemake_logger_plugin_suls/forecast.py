"""How long the remaining jobs will take, learnt from those that have finished."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple


class Work(NamedTuple):
    """Jobs of one `kind` take about as long as each other. `seconds` is a first guess."""

    kind: str
    seconds: float


class Forecast:
    """All times are seconds since the first job could start."""

    def __init__(self, jobs: Mapping[int, tuple[str, float]], cores: int) -> None:
        self.waiting = {job: Work(*work) for job, work in jobs.items()}
        self._cores = cores
        self._started: dict[int, float] = {}
        self._left = Counter(work.kind for work in self.waiting.values())
        self._guesses = {work.kind: work.seconds for work in self.waiting.values()}
        self._taken: dict[str, list[float]] = defaultdict(list)

    def start(self, job: int, now: float) -> None:
        if job in self.waiting:
            self._started[job] = now

    def finish(self, job: int, now: float, succeeded: bool = True) -> None:
        work = self.waiting.pop(job)
        self._left[work.kind] -= 1
        started = self._started.pop(job, None)
        if succeeded and started is not None:
            self._taken[work.kind].append(now - started)

    def seconds_left(self, now: float) -> float:
        each = self._seconds_each()
        left = sum(count * each[kind] for kind, count in self._left.items())
        longest = max((each[kind] for kind, count in self._left.items() if count), default=0.0)
        spent = sum(map(sum, self._taken.values()))
        for job, started in self._started.items():
            # A job that overruns is taken to be nearly done, and never quite.
            done = min(now - started, 0.9 * each[self.waiting[job].kind])
            left, spent = left - done, spent + now - started
        # Jobs at work on average. Queues and the scheduler keep it below the number of cores.
        at_once = (spent + 5 * self._cores) / (now + 5)
        return max(left / at_once, min(left, longest))

    def _seconds_each(self) -> dict[str, float]:
        """A kind's mean so far. For one not yet seen, its guess at the typical pace."""
        means = {kind: sum(taken) / len(taken) for kind, taken in self._taken.items()}
        paces = sorted([1.0, *(mean / self._guesses[kind] for kind, mean in means.items())])
        pace = paces[len(paces) // 2]
        return {kind: means.get(kind, pace * guess) for kind, guess in self._guesses.items()}
