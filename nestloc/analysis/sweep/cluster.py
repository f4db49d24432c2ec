"""Runs a sweep's jobs on a Dask cluster. Dask gives the job of a lost worker to another."""

import contextlib
import logging
import uuid
from collections.abc import Iterator, Mapping
from typing import Any

from nestloc.analysis.sweep.run import Job, Outcome, Outcomes
from nestloc.analysis.sweep.worker import Pool
from nestloc.errors import InputError, SolverError

PATIENCE = 10
"""Seconds to wait for the scheduler, and then for its first worker."""

_pools: dict[str, Pool] = {}
"""On a Dask worker: the processes of each sweep under way."""


def run_on_cluster(solver: bytes, jobs: Mapping[int, Job], address: str) -> Outcomes:
    """Yield each job's number and outcome as it finishes. Closing the generator cancels the rest."""
    try:
        import distributed
    except ImportError:
        raise SolverError('--scheduler needs Dask. In the nestloc folder, run: pip install ".[cluster]"') from None

    with _without_logged_tracebacks(), _connect(distributed, address) as client:
        # As a task, the places are sent once and survive the loss of a worker; scattered data would not.
        shared, token = client.submit(bytes, solver, pure=False), uuid.uuid4().hex
        futures = {client.submit(_perform, shared, token, job, pure=False): k for k, job in jobs.items()}
        try:
            for future in distributed.as_completed(futures, loop=client.loop):
                yield futures[future], _outcome(future)
        finally:
            if client.status == "running":
                with contextlib.suppress(OSError):
                    client.cancel(list(futures))
                    client.run(_release, token, on_error="ignore")


@contextlib.contextmanager
def _without_logged_tracebacks() -> Iterator[None]:
    """Dask's client logs a lost connection at length; here each run that it costs says so in a line."""
    logger = logging.getLogger("distributed.client")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)


def _outcome(future: Any) -> Outcome:
    try:
        return future.result()
    except Exception as error:
        return Outcome("failed", message=f"The cluster lost this run. {type(error).__name__}: {error}")


def _connect(distributed: Any, address: str) -> Any:
    try:
        distributed.comm.get_address_host_port(address)  # A client given a bad address hangs on closing.
        client = distributed.Client(address, timeout=PATIENCE, set_as_default=False)
    except ValueError as error:
        raise InputError(f"--scheduler {address}: not an address such as tcp://HOST:8786 ({error}).") from error
    except OSError as error:
        raise SolverError(f"No Dask scheduler answers at {address}. Start one with: dask scheduler") from error
    try:
        client.wait_for_workers(1, timeout=PATIENCE)
    except TimeoutError as error:
        client.close()
        raise SolverError(f"The scheduler has no workers. Start one with: dask worker {address}") from error
    return client


def _perform(solver: bytes, token: str, job: Job) -> Outcome:
    """Dask calls this in a thread, which can be neither stopped nor left to crash, so the job goes on to a process."""
    return _pools.setdefault(token, Pool(solver)).perform(job)


def _release(token: str) -> None:
    if pool := _pools.pop(token, None):
        pool.close()
