"""A separate process that solves jobs one at a time, so that a crash costs one run and no more.

It is a fresh interpreter: forking would hang HiGHS, and `multiprocessing` would run the user's script again.
Jobs and outcomes travel as pickles over its standard input and output.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import tempfile
import threading
from typing import Any

from nestloc.analysis.sweep.run import Job, Outcome, perform

_START = f"from {__name__} import serve; serve()"


class Pool:
    """Lends each calling thread a worker, and keeps it for the next job, since starting one takes seconds."""

    def __init__(self, places: bytes) -> None:
        self._places, self._lock, self._closed = places, threading.Lock(), False
        self._idle: list[Worker] = []
        self._busy: set[Worker] = set()

    def perform(self, job: Job) -> Outcome:
        with self._lock:
            if self._closed:
                return Outcome("failed", message="The sweep was stopped.")
            try:
                worker = self._idle.pop() if self._idle else Worker(self._places)
            except OSError as error:
                return Outcome(
                    "failed", message=f"No process could be started ({error}). Use fewer --workers."
                )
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


class Worker:
    """The parent's end. `places` is a pickled `Places`; it is sent once, with the first job."""

    def __init__(self, places: bytes) -> None:
        self._unsent = places
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 (`close` closes it)
        self._process: Any = subprocess.Popen(
            [sys.executable, "-P", "-c", _START],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        )

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def perform(self, job: Job) -> Outcome:
        try:
            self._process.stdin.write(self._unsent + pickle.dumps(job))
            self._process.stdin.flush()
            self._unsent = b""
            return pickle.load(self._process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            return Outcome("failed", message=self._cause_of_death())

    def kill(self) -> None:
        """This may be called from another thread, and makes `perform` return."""
        self._process.kill()
        self._process.wait()

    def close(self) -> None:
        self.kill()
        for stream in (self._process.stdin, self._process.stdout, self._errors):
            with contextlib.suppress(OSError):
                stream.close()

    def _cause_of_death(self) -> str:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(timeout=2)
        self.kill()
        code = self._process.returncode
        self._errors.seek(0)
        last_words = self._errors.read().decode(errors="replace").strip().splitlines()[-1:]
        how = f"signal {-code}" if code < 0 else f"exit code {code}"
        return " ".join([f"The run's process crashed ({how}).", *last_words])


def serve() -> None:
    """The child's end. It stops when the parent closes the pipe, or dies."""
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # What a solver prints must not get among the replies.
    with contextlib.suppress(EOFError):
        places = pickle.load(sys.stdin.buffer)
        while True:
            pickle.dump(perform(places, pickle.load(sys.stdin.buffer)), replies)
            replies.flush()
