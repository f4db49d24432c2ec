"""Spreads a kernel over batches of points. The kernels release the interpreter lock, so threads run at once."""

import functools
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from nestloc.methods.kernels.problem import Problem


@functools.cache
def pool(threads: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(threads, thread_name_prefix="nestloc")


class Batches:
    """The points in runs of about equal work, one per thread. Small problems stay on the calling thread."""

    def __init__(self, problem: Problem, threads: int, least_pairs: int) -> None:
        pairs = len(problem.site)
        count = max(1, min(threads, pairs // least_pairs))
        edges = np.searchsorted(problem.start, np.linspace(0, pairs, count + 1)).tolist()
        self._runs = list(zip(range(count), edges[:-1], edges[1:], strict=True))
        self._threads = threads

    def __len__(self) -> int:
        return len(self._runs)

    def run(self, work: Callable[[int, int, int], None]) -> None:
        """Call `work(batch, first, last)` for every batch, and wait for all."""
        others = [pool(self._threads).submit(work, *run) for run in self._runs[1:]]
        work(*self._runs[0])
        for other in others:
            other.result()
