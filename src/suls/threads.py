"""Sharing work among threads. The solvers let go of Python's lock while they run."""

import os
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from typing import TypeVar

Item = TypeVar("Item")
Value = TypeVar("Value")


@cache
def _pool(threads: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(threads, thread_name_prefix="suls")


# A forked process has none of these threads.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)


def map_in_lanes(
    function: Callable[[Item], Value],
    items: Sequence[Item],
    lanes: Sequence[Hashable],
    threads: int,
) -> list[Value]:
    """Items of one lane run in their order and never at once, so `threads` changes no value."""
    if threads == 1 or len(set(lanes)) == 1:
        return list(map(function, items))
    places: dict[Hashable, list[int]] = defaultdict(list)
    for place, lane in enumerate(lanes):
        places[lane].append(place)

    waiting, values = deque(places.values()), dict[int, Value]()

    def work() -> None:
        while True:
            try:
                own = waiting.popleft()
            except IndexError:
                return
            values.update((place, function(items[place])) for place in own)

    # The caller works too, as waking a thread takes as long as a small LP.
    helpers = [_pool(threads - 1).submit(work) for _ in range(min(threads, len(places)) - 1)]
    try:
        work()
    finally:
        waiting.clear()
        wait(helpers)  # None may still be at work when another's error is raised.
    for helper in helpers:
        helper.result()
    return [values[place] for place in range(len(items))]
