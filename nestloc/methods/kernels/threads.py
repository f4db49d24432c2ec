"""Spreads a kernel over batches of points. The kernels release the interpreter lock, so threads run at once."""

import collections
import functools
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from nestloc.methods.kernels.problem import Problem

T = TypeVar("T")
R = TypeVar("R")


@functools.cache
def _helpers(count: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(count, thread_name_prefix="nestloc")


if hasattr(os, "register_at_fork"):  # Threads do not survive a fork, so their pools must not.
    os.register_at_fork(after_in_child=_helpers.cache_clear)


def each(work: Callable[[T], R], items: Sequence[T], threads: int) -> list[R]:
    """Each thread, this one among them, takes the next item when it is free. `work` itself must use one thread."""
    waiting, results = collections.deque(enumerate(items)), {}

    def take_turns() -> None:
        while True:
            try:
                place, item = waiting.popleft()
            except IndexError:
                return
            results[place] = work(item)

    others = [_helpers(threads - 1).submit(take_turns) for _ in range(min(threads, len(items)) - 1)]
    try:
        take_turns()
    finally:
        waiting.clear()
    for other in others:
        if not other.cancel():
            other.result()
    return [results[place] for place in range(len(items))]


class Batches:
    """The points in runs of about equal work, one per thread. Small problems stay on the calling thread."""

    def __init__(self, problem: Problem, threads: int, least_pairs: int) -> None:
        pairs = len(problem.site)
        count = max(1, min(threads, pairs // least_pairs))
        edges = np.searchsorted(problem.start, np.linspace(0, pairs, count + 1)).tolist()
        edges[-1] = problem.n_points  # The last points may have no pairs.
        self._runs = list(zip(range(count), edges[:-1], edges[1:], strict=True))
        self._threads = threads

    def __len__(self) -> int:
        return len(self._runs)

    def run(self, work: Callable[[int, int, int], None]) -> None:
        """Call `work(batch, first, last)` for every batch, and wait for all."""
        each(lambda run: work(*run), self._runs, self._threads)
