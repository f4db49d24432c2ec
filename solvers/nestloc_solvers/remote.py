"""A function that lives in a fresh Python process and is called through a pipe.

The process is started anew, never forked, since solvers hang after a fork. Unlike `multiprocessing`, it does not
import the caller's script again, so that needs no `if __name__ == "__main__"` guard.
"""

import collections
import contextlib
import os
import pickle
import subprocess
import sys
import threading
from typing import Any

from nestloc_solvers.backend import BackendError
from nestloc_solvers.programs import ChildProcess

# Ctrl-C is for the parent, which then ends its children.
_START = f"import signal; signal.signal(signal.SIGINT, signal.SIG_IGN); import {__name__} as own; own.serve()"


class RemoteFunction(ChildProcess):
    """`function` is a pickled callable. It is sent once, with the first call, and may keep state."""

    def __init__(self, function: bytes, **environment: str) -> None:
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))} | environment
        super().__init__([sys.executable, "-P", "-c", _START], env=environment, **pipes)
        self._unsent = function
        self._last_words: collections.deque[bytes] = collections.deque(maxlen=1)
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    @property
    def alive(self) -> bool:
        return self.process.poll() is None

    def __call__(self, *arguments: Any) -> Any:
        """Raises `BackendError` if the process dies, which it does on any exception, or is killed meanwhile."""
        try:
            self.process.stdin.write(self._unsent + pickle.dumps(arguments))
            self.process.stdin.flush()
            self._unsent = b""
            return pickle.load(self.process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            raise BackendError(self._cause_of_death()) from None

    def close(self) -> None:
        self.kill()
        for stream in (self.process.stdin, self.process.stdout):
            with contextlib.suppress(OSError):
                stream.close()

    def _listen(self) -> None:
        with self.process.stderr as lines:
            self._last_words.extend(filter(bytes.strip, lines))

    def _cause_of_death(self) -> str:
        self.ended(timeout=2)
        self.kill()
        self._listener.join(timeout=2)
        last_words = [line.decode(errors="replace").strip() for line in self._last_words.copy()]
        return " ".join([f"The run's process crashed ({self.how_it_ended()}).", *last_words])


def serve() -> None:
    """The child's end. It stops when the parent closes the pipe."""
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # What a solver prints must not get among the replies.
    with contextlib.suppress(EOFError):
        function = pickle.load(sys.stdin.buffer)
        while True:
            pickle.dump(function(*pickle.load(sys.stdin.buffer)), replies)
            replies.flush()
