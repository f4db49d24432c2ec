"""What a sweep runs on a Dask worker. Its processes there end once nobody waits for them."""

import threading
import time
from typing import Any

from nestloc.analysis.sweep.run import Job, JobResult
from nestloc.analysis.sweep.worker import Pool

_UNWANTED_SECONDS = 3.0
"""How long a sweep's processes are kept with no job that is still wanted. Starting one again takes about as long."""

_lock = threading.Lock()
_sweeps: dict[str, "_SweepPool"] = {}


def perform(function: bytes, token: str, job: Job) -> JobResult:
    """Dask calls this in a thread, which can be neither stopped nor left to crash, so the job goes on to a process."""
    import distributed

    worker = distributed.get_worker()
    task = worker.get_current_task()
    with _lock:
        if (sweep := _sweeps.get(token)) is None:
            sweep = _sweeps[token] = _SweepPool(function)
            threading.Thread(target=_watch, args=(worker, token, sweep), daemon=True).start()
        sweep.tasks.add(task)
        sweep.last_wanted = time.monotonic()
    try:
        return sweep.pool.perform(job)
    finally:
        with _lock:
            sweep.tasks.discard(task)


def release(token: str) -> None:
    if sweep := _sweeps.pop(token, None):
        sweep.pool.close()


class _SweepPool:
    """One sweep's processes on this worker, and the keys of its tasks under way."""

    def __init__(self, function: bytes) -> None:
        self.pool, self.last_wanted = Pool(function), time.monotonic()
        self.tasks: set[Any] = set()


def _watch(worker: Any, token: str, sweep: _SweepPool) -> None:
    """A client that dies calls no `release`. Dask then cancels its tasks, but cannot stop one that has begun."""
    while _sweeps.get(token) is sweep:
        time.sleep(0.5)
        with _lock:
            if any(_is_wanted(worker, task) for task in sweep.tasks):
                sweep.last_wanted = time.monotonic()
            elif time.monotonic() > sweep.last_wanted + _UNWANTED_SECONDS:
                release(token)


def _is_wanted(worker: Any, task: Any) -> bool:
    """A worker that has lost its scheduler closes."""
    state = getattr(worker.state.tasks.get(task), "state", "cancelled")
    return state != "cancelled" and worker.status.name not in ("closing", "closed", "failed")
