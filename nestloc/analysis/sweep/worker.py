"""Separate processes that solve jobs one at a time, so that a crash costs one run and no more."""

import threading

from nestloc.analysis.sweep.run import Job, JobResult
from nestloc.messages import Message, named
from nestloc.problem.result import PlanStatus
from nestloc_solvers import BackendError
from nestloc_solvers.remote import RemoteFunction


class Pool:
    """Lends each calling thread a worker, and keeps it for the next job, since starting one takes seconds."""

    def __init__(self, function: bytes) -> None:
        self._function, self._lock, self._closed = function, threading.Lock(), False
        self._idle: list[Worker] = []
        self._busy: set[Worker] = set()

    def perform(self, job: Job) -> JobResult:
        with self._lock:
            if self._closed:
                return JobResult(PlanStatus.FAILED, message="The sweep was stopped.")
            try:
                worker = self._idle.pop() if self._idle else Worker(self._function)
            except BackendError as error:
                return JobResult(PlanStatus.FAILED, message=Message(f"{error} Use fewer {named('workers')}."))
            self._busy.add(worker)
        outcome = worker.perform(job)
        with self._lock:
            self._busy.remove(worker)
            if worker.alive:
                self._idle.append(worker)
            else:
                worker.close()
        return outcome

    def close(self) -> None:
        """Stop every worker, even in the middle of a job."""
        with self._lock:
            self._closed = True
            for worker in self._busy:
                worker.kill()
            while self._idle:
                self._idle.pop().close()


class Worker(RemoteFunction):
    """A process that calls the function that `run.pickled_perform` gives."""

    def perform(self, job: Job) -> JobResult:
        try:
            return self(job)
        except BackendError as crash:
            return JobResult(PlanStatus.FAILED, message=str(crash))
