"""Live progress on standard error: a status line in a terminal, a line now and then in a log."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator

from rich.live import Live
from rich.text import Text

from nestloc.cli.terminal import stderr, tell
from nestloc.problem.result import Round

_QUIET_SECONDS = 2.0
_LOG_EVERY_SECONDS = 5.0


class _Progress:
    def __init__(self) -> None:
        self._started = time.monotonic()
        self._figures = ""

    def update(self, row: Round) -> None:
        parts = [] if row.best_cost is None else [f"best {row.best_cost:,.0f}"]
        if row.lower_bound and row.gap is not None:
            parts += [f"bound {row.lower_bound:,.0f}", f"gap {row.gap:.3%}"]
        self._figures = "   ".join(parts)

    def line(self) -> str:
        return f"{time.monotonic() - self._started:4.0f} s   {self._figures}".rstrip()

    def status(self) -> Text:
        return Text(f"{self.line()}   (Ctrl-C stops)" if time.monotonic() > self._started + _QUIET_SECONDS else "")

    def log_until(self, done: threading.Event) -> None:
        pause = _QUIET_SECONDS
        while not done.wait(pause):
            pause = _LOG_EVERY_SECONDS
            if self._figures:
                tell(self.line())


@contextlib.contextmanager
def live_progress() -> Iterator[Callable[[Round], None]]:
    """Yield a callback for `solve`. A short run shows nothing."""
    progress, done = _Progress(), threading.Event()
    if stderr.is_terminal:
        with Live(get_renderable=progress.status, console=stderr, transient=True, redirect_stdout=False):
            yield progress.update
        return
    threading.Thread(target=progress.log_until, args=[done], daemon=True).start()
    try:
        yield progress.update
    finally:
        done.set()
