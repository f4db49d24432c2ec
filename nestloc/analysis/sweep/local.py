"""Runs a sweep's jobs on processes of this computer."""

import contextlib
import queue
from collections.abc import Mapping
from concurrent.futures import Future, ThreadPoolExecutor

from nestloc.analysis.sweep.run import Job, JobResult, JobResults
from nestloc.analysis.sweep.worker import Pool


def run_locally(function: bytes, jobs: Mapping[int, Job], processes: int) -> JobResults:
    """Yield each job's number and outcome as it finishes. Closing the generator stops every process."""
    pool, threads = Pool(function), ThreadPoolExecutor(processes)  # A thread only waits for its process.
    finished: queue.SimpleQueue[Future[JobResult]] = queue.SimpleQueue()
    try:
        numbers = {threads.submit(pool.perform, job): number for number, job in jobs.items()}
        for future in numbers:
            future.add_done_callback(finished.put)
        while numbers:
            with contextlib.suppress(queue.Empty):
                future = finished.get(timeout=0.2)  # With no timeout, Windows would hold back Ctrl-C.
                yield numbers.pop(future), future.result()
    finally:
        pool.close()
        threads.shutdown(cancel_futures=True)
