"""A worker's end of the pipes to the server."""

import _thread
import os
import pickle
import queue
import sys
import threading
from pathlib import Path
from typing import Any

from nestloc.problem.result import Round

STOP, ABANDON = "stop", "abandon"
"""Requests about the job under way: to end with its best plan, or with nothing."""


class AbandonedError(Exception):
    """Nobody waits for this job any more."""


class Link:
    """It takes over the standard streams, and reads the server's requests while the main thread works."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        """That of the `Store`."""
        self._requests = os.fdopen(os.dup(0), "rb")
        self._replies = os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(sys.stderr.fileno(), 1)  # What a solver prints must not get among the replies.
        self._jobs: queue.SimpleQueue[tuple[str, tuple[Any, ...]]] = queue.SimpleQueue()
        self._writing = threading.Lock()
        self._asked: str | None = None
        self._has_plan = False
        threading.Thread(target=self._listen, daemon=True).start()

    def next_job(self) -> tuple[str, tuple[Any, ...]]:
        return self._jobs.get()

    def tell(self, kind: str, *content: Any) -> None:
        with self._writing:
            self._replies.write(pickle.dumps((kind, *content)))
            self._replies.flush()

    def hear(self, row: Round) -> bool:
        """A callback for `solve`: whether to stop."""
        self._has_plan |= row.best_cost is not None
        return self.is_asked_to_end()

    def is_asked_to_end(self) -> bool:
        return self._asked is not None

    def end_if_abandoned(self) -> None:
        if self._asked == ABANDON:
            raise AbandonedError

    def _listen(self) -> None:
        while True:
            try:
                request = pickle.load(self._requests)
            except (EOFError, OSError):
                os._exit(0)
            if request not in (STOP, ABANDON):
                self._asked, self._has_plan = None, False
                self._jobs.put(request)
                continue
            is_first, self._asked = self._asked is None, request
            if is_first and self._has_plan:  # Ctrl-C stops a run within a round, but raises if there is no plan yet.
                _thread.interrupt_main()
