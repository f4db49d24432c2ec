"""Other programs and their temporary folders, none of which outlives this process."""

import atexit
import contextlib
import json
import math
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from nestloc_solvers import warden
from nestloc_solvers.backend import BackendError, Settings

_POLL_SECONDS = 0.05


class _Charges:
    """The process ids and folders that `warden.py` is to end and remove if this process ends."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._lock, self._charges = threading.Lock(), list[int | str]()
        self._warden: Any = None

    @contextlib.contextmanager
    def holding(self, charge: int | str) -> Iterator[None]:
        self._change(list.append, charge)
        try:
            yield
        finally:
            self._change(list.remove, charge)

    def close(self) -> None:
        """Have it tidy up now, so that nothing is left by the time this process is seen to end."""
        if self._warden is not None:
            with contextlib.suppress(subprocess.TimeoutExpired, ValueError):  # A fork may hold the pipe open.
                self._warden.communicate(timeout=2)

    def _change(self, change: Callable[[list[Any], Any], None], charge: int | str) -> None:
        with self._lock, contextlib.suppress(OSError, ValueError):  # An orderly end needs no warden.
            change(self._charges, charge)
            if self._warden is None:
                command, quiet = [sys.executable, "-I", "-S", warden.__file__], subprocess.DEVNULL
                self._warden = subprocess.Popen(
                    command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, start_new_session=True
                )
            self._warden.stdin.write(json.dumps(self._charges).encode() + b"\n")
            self._warden.stdin.flush()


_charges = _Charges()
atexit.register(_charges.close)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_charges.reset)


@contextlib.contextmanager
def scratch_folder(solver: str) -> Iterator[Path]:
    """A temporary folder. An `OSError` within the block is reported as a fault of this folder."""
    with _folder_errors(solver):
        name, owner = tempfile.mkdtemp(prefix=f"nestloc-{solver}-"), os.getpid()
        with _charges.holding(name):
            try:
                yield Path(name)
            finally:
                if os.getpid() == owner:  # A forked child must not remove its parent's folder.
                    shutil.rmtree(name, ignore_errors=True)


def require_room(solver: str, folder: Path) -> None:
    """On a full disk, solvers cut their files short and say nothing."""
    with _folder_errors(solver):
        (folder / "room").write_bytes(b"room")
        (folder / "room").unlink()


@contextlib.contextmanager
def _folder_errors(solver: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise BackendError(
            f"Solver '{solver}' cannot use the temporary folder {tempfile.tempdir or 'of this system'} "
            f"({error.strerror}). Make room there, or set TMPDIR to another folder."
        ) from error


class ChildProcess:
    """A running command, with all the processes that it starts. Signals from the terminal do not reach it."""

    def __init__(self, command: Sequence[str], **popen: Any) -> None:
        try:
            self.process: Any = subprocess.Popen(command, start_new_session=True, **popen)
        except OSError as error:
            raise BackendError(f"{command[0]} could not be started ({error.strerror}).") from error
        self.asked_to_stop = False
        self._until_killed = contextlib.ExitStack()
        self._until_killed.enter_context(_charges.holding(self.process.pid))
        self._until_killed.callback(warden.kill_tree, self.process.pid)

    def wait(self, finished: Callable[[float], object], settings: Settings, deadline: float, grace: float) -> bool:
        """Wait until `finished(timeout)`. When it is time to stop, send Ctrl-C; False if `grace` seconds then pass."""
        give_up = math.inf
        while not finished(_POLL_SECONDS):
            settings.on_progress(None, None)
            if time.monotonic() > give_up:
                return False
            if not self.asked_to_stop and (settings.should_stop() or time.monotonic() > deadline):
                self.asked_to_stop, give_up = True, time.monotonic() + grace
                if sys.platform != "win32":
                    with contextlib.suppress(OSError):
                        os.killpg(self.process.pid, signal.SIGINT)
        return True

    def ended(self, timeout: float) -> bool:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(timeout)
        return self.process.returncode is not None

    def how_it_ended(self) -> str:
        code = self.process.returncode
        return f"signal {-code}" if code < 0 else f"exit code {code}"

    def kill(self) -> None:
        """This may be called from any thread, and more than once."""
        self._until_killed.pop_all().close()
        self.process.kill()
        self.process.wait()
