"""Runs a sweep's jobs on a Dask cluster. Dask gives the job of a lost worker to another."""

import contextlib
import logging
import queue
import uuid
from collections.abc import Iterator, Mapping
from typing import Any

from nestloc.analysis.sweep import dask_worker
from nestloc.analysis.sweep.run import Job, JobResult, JobResults
from nestloc.errors import InputError, SolverError
from nestloc.messages import given, named
from nestloc.problem.result import PlanStatus

PATIENCE = 10
"""Seconds to wait for the scheduler, and then for its first worker."""
REPLACEMENT_PATIENCE = 30
"""Seconds to wait for a new worker once the last one is lost."""


def run_on_cluster(function: bytes, jobs: Mapping[int, Job], address: str) -> JobResults:
    """Yield each job's number and outcome as it finishes. Closing the generator cancels the rest."""
    try:
        import distributed
    except ImportError:
        raise SolverError(
            f'{named("scheduler")} needs Dask. In the nestloc folder, run: pip install ".[cluster]"'
        ) from None

    with _without_logged_tracebacks(), _connect(distributed, address) as client:
        # As a task, the places are sent once and survive the loss of a worker; scattered data would not.
        shared, token = client.submit(bytes, function, pure=False), uuid.uuid4().hex
        futures = {client.submit(dask_worker.perform, shared, token, job, pure=False): k for k, job in jobs.items()}
        try:
            yield from _outcomes(client, dict(futures), address)
        finally:
            if client.status == "running":
                with contextlib.suppress(OSError):
                    client.cancel(list(futures))
                    client.run(dask_worker.release, token, on_error="ignore")


def _outcomes(client: Any, waiting: dict[Any, int], address: str) -> JobResults:
    """Dask itself would wait for ever on a cluster with no workers. Here the runs that are left then fail."""
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    for future in waiting:
        future.add_done_callback(finished.put)
    while waiting:
        try:
            future = finished.get(timeout=1)
        except queue.Empty:
            if loss := _loss(client, address):
                yield from ((number, JobResult(PlanStatus.FAILED, message=loss)) for number in waiting.values())
                return
        else:
            yield waiting.pop(future), _outcome(future)


def _loss(client: Any, address: str) -> str | None:
    """Why the cluster can do no more, if so."""
    try:
        if not client.nthreads():
            logging.getLogger("nestloc").warning(
                "Warning: the cluster has no workers left. Waiting %g s for one: dask worker %s",
                REPLACEMENT_PATIENCE,
                address,
            )
            client.wait_for_workers(1, timeout=REPLACEMENT_PATIENCE)
    except Exception as error:  # A client without its scheduler fails in many ways.
        lost = "all its workers" if isinstance(error, TimeoutError) and client.status == "running" else "its scheduler"
        return f"The cluster lost {lost}."
    return None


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


def _outcome(future: Any) -> JobResult:
    try:
        return future.result()
    except Exception as error:
        return JobResult(PlanStatus.FAILED, message=f"The cluster lost this run. {type(error).__name__}: {error}")


def _connect(distributed: Any, address: str) -> Any:
    try:
        distributed.comm.get_address_host_port(address)  # A client given a bad address hangs on closing.
        client = distributed.Client(address, timeout=PATIENCE, set_as_default=False)
    except ValueError as error:
        raise InputError(f"{given(scheduler=address)}: not an address such as tcp://HOST:8786 ({error}).") from error
    except OSError as error:
        raise SolverError(f"No Dask scheduler answers at {address}. Start one with: dask scheduler") from error
    try:
        client.wait_for_workers(1, timeout=PATIENCE)
    except TimeoutError as error:
        client.close()
        raise SolverError(f"The scheduler has no workers. Start one with: dask worker {address}") from error
    return client
