"""Runs a sweep's jobs on a Dask cluster. Dask gives the job of a lost worker to another."""

import contextlib
from collections.abc import Mapping
from concurrent.futures import CancelledError
from typing import Any

from nestloc.analysis.sweep.run import Job, Outcome, Outcomes
from nestloc.analysis.sweep.worker import Worker
from nestloc.errors import InputError, SolverError

PATIENCE = 10
"""Seconds to wait for the scheduler, and then for its first worker."""


def run_on_cluster(places: bytes, jobs: Mapping[int, Job], address: str) -> Outcomes:
    """Yield each job's number and outcome as it finishes. Closing the generator cancels the rest."""
    try:
        import distributed
    except ImportError:
        raise SolverError(
            '--scheduler needs Dask. In the nestloc folder, run: pip install ".[cluster]"'
        ) from None

    with _connect(distributed, address) as client:
        # As a task, the places are sent once and survive the loss of a worker; scattered data would not.
        shared = client.submit(bytes, places, pure=False)
        futures = {client.submit(_perform, shared, job, pure=False): number for number, job in jobs.items()}
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                outcome = future.result()
            except (Exception, CancelledError) as error:
                outcome = Outcome(
                    "failed", message=f"The cluster lost this run. {type(error).__name__}: {error}"
                )
            yield futures[future], outcome


def _connect(distributed: Any, address: str) -> Any:
    try:
        client = distributed.Client(address, timeout=PATIENCE, set_as_default=False)
    except ValueError as error:
        raise InputError(
            f"--scheduler {address}: not an address such as tcp://HOST:8786 ({error})."
        ) from error
    except OSError as error:
        raise SolverError(
            f"No Dask scheduler answers at {address}. Start one with: dask scheduler"
        ) from error
    try:
        client.wait_for_workers(1, timeout=PATIENCE)
    except TimeoutError as error:
        client.close()
        raise SolverError(f"The scheduler has no workers. Start one with: dask worker {address}") from error
    return client


def _perform(places: bytes, job: Job) -> Outcome:
    """Dask calls this in a thread, where Pyomo with HiGHS hangs, so the job gets a process of its own."""
    with contextlib.closing(Worker(places)) as worker:
        return worker.perform(job)
