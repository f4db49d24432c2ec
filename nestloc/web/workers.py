"""The processes that read and solve, so that a crash costs one run and the server is never kept busy."""

import asyncio
import collections
import contextlib
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Coroutine
from pathlib import Path
from typing import Any

from nestloc.errors import SolverError
from nestloc.web.work.link import ABANDON, STOP
from nestloc_solvers.programs import ChildProcess

_WORKERS = 2
"""A change goes to the idle one at once, while the other lets go of the run before."""
_ABANDON_SECONDS = 3.0
"""For a run that nobody waits for to end by itself. Starting a new process takes about as long."""
_STOP_SECONDS = 20.0
"""For a run that is stopped to hand over its best plan."""

Listener = Callable[..., None]
"""It gets the kind and the content of all that a job tells on its way."""


class _PageWorker(ChildProcess):
    def __init__(self, folder: Path) -> None:
        path = os.pathsep.join(str(Path(entry).resolve()) for entry in sys.path)
        environment = os.environ | {"PYTHONPATH": path} | dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(folder))
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        super().__init__([sys.executable, "-P", "-m", "nestloc.web.work", str(folder)], env=environment, **pipes)
        self.loop = asyncio.get_running_loop()
        self.listener: Listener | None = None
        self.answer: asyncio.Future[tuple[str, Any]] = self.loop.create_future()
        self.death: str | None = None
        self.has_worked = False
        self._last_line: collections.deque[bytes] = collections.deque(maxlen=1)
        self._hearing = threading.Thread(target=self._hear, daemon=True)
        self._hearing.start()
        threading.Thread(target=self._read, daemon=True).start()

    def begin(self, job: str, arguments: tuple[Any, ...], listener: Listener | None) -> None:
        self.listener, self.answer = listener, self.loop.create_future()
        if self.death is not None:
            self.answer.set_result(("failed", self.death))
        self.send((job, arguments))

    def send(self, request: Any) -> None:
        with contextlib.suppress(OSError, ValueError):  # If it is dead, `_read` says so.
            self.process.stdin.write(pickle.dumps(request))
            self.process.stdin.flush()

    def close(self) -> None:
        self.kill()
        with contextlib.suppress(OSError):
            self.process.stdin.close()

    def _hear(self) -> None:
        with self.process.stderr as lines:
            self._last_line.extend(filter(bytes.strip, lines))

    def _read(self) -> None:
        with contextlib.suppress(RuntimeError), self.process.stdout as replies:  # The loop may have closed.
            with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
                while True:
                    self.loop.call_soon_threadsafe(self._receive, *pickle.load(replies))
            self.ended(timeout=2)
            self.kill()
            self._hearing.join(timeout=2)
            words = [line.decode(errors="replace").strip() for line in self._last_line.copy()]
            death = " ".join([f"The solver's process ended ({self.how_it_ended()}).", *words])
            self.loop.call_soon_threadsafe(self._receive, "died", death)

    def _receive(self, kind: str, *content: Any) -> None:
        self.has_worked |= kind == "done"
        if kind == "died":
            self.death = content[0]
        if kind in ("done", "failed", "died"):
            if not self.answer.done():
                self.answer.set_result((kind, content[0]))
        elif self.listener is not None:
            self.listener(kind, *content)


class Workers:
    """`listener` hears what a worker says while it starts, which takes long only when the kernels are compiled."""

    def __init__(self, folder: Path, listener: Listener) -> None:
        self._folder, self._listener = folder, listener
        self._all: set[_PageWorker] = set()
        self._idle: asyncio.LifoQueue[_PageWorker] = asyncio.LifoQueue()  # The last to work still has its instance.
        self._chores: set[asyncio.Task[None]] = set()
        self._spawn(self._start(_WORKERS))

    async def run(
        self, job: str, *arguments: Any, listener: Listener | None = None, stop: asyncio.Event | None = None
    ) -> Any:
        """Do a function of `work/jobs.py`, or raise `SolverError`. To cancel this is to abandon the job."""
        worker = await self._idle.get()
        while worker.death is not None and worker.has_worked:  # It died while idle. One that never started says why.
            self._spawn(self._recycle(worker))
            worker = await self._idle.get()
        worker.begin(job, arguments, listener)
        stopped = asyncio.ensure_future((stop or asyncio.Event()).wait())
        try:
            await asyncio.wait({worker.answer, stopped}, return_when=asyncio.FIRST_COMPLETED)  # type: ignore[type-var]
            if not worker.answer.done():
                worker.send(STOP)
                await asyncio.wait([worker.answer], timeout=_STOP_SECONDS)
            kind, content = worker.answer.result() if worker.answer.done() else ("failed", "The solver did not stop.")
        finally:
            stopped.cancel()
            worker.listener = None
            self._spawn(self._recycle(worker))
        if kind != "done":
            raise SolverError(content)
        return content

    def close(self) -> None:
        for chore in self._chores:
            chore.cancel()
        for worker in self._all:
            worker.close()
        self._all.clear()

    async def _start(self, count: int = 1) -> None:
        """One after the other, so that only the first compiles."""
        for _ in range(count):
            self._all.add(worker := _PageWorker(self._folder))
            worker.begin("warm_up", (), self._listener)
            await asyncio.wait([worker.answer])
            self._idle.put_nowait(worker)

    async def _recycle(self, worker: _PageWorker) -> None:
        if not worker.answer.done():
            worker.send(ABANDON)
            await asyncio.wait([worker.answer], timeout=_ABANDON_SECONDS)
        if worker.answer.done() and worker.death is None:
            self._idle.put_nowait(worker)
        elif worker in self._all:
            self._all.remove(worker)
            worker.close()
            await self._start()

    def _spawn(self, chore: Coroutine[Any, Any, None]) -> None:
        task = asyncio.create_task(chore)
        self._chores.add(task)
        task.add_done_callback(self._chores.discard)
