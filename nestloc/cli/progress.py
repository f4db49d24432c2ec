"""Live progress on standard error: a status line in a terminal, a line now and then in a log."""

import contextlib
import time
from collections.abc import Callable, Iterator

from rich.live import Live
from rich.text import Text

from nestloc.cli.terminal import stderr, tell
from nestloc.problem.result import Round

_QUIET_SECONDS = 1.0
_LOG_EVERY_SECONDS = 5.0


class _Progress:
    def __init__(self) -> None:
        self._started = time.monotonic()
        self._figures = "searching"
        self._logged = _QUIET_SECONDS - _LOG_EVERY_SECONDS

    def update(self, row: Round) -> None:
        parts = [] if row.best_cost is None else [f"best {row.best_cost:,.0f}"]
        parts += [] if row.lower_bound is None else [f"bound {row.lower_bound:,.0f}"]
        parts += [] if row.gap is None else [f"gap {row.gap:.3%}"]
        self._figures = "   ".join(parts) or self._figures
        if not stderr.is_terminal and row.seconds >= self._logged + _LOG_EVERY_SECONDS:
            self._logged = row.seconds
            tell(f"{row.seconds:4.0f} s   {self._figures}")

    def line(self) -> Text:
        seconds = time.monotonic() - self._started
        return Text(f"{seconds:4.0f} s   {self._figures}   (Ctrl-C stops)" if seconds > _QUIET_SECONDS else "")


@contextlib.contextmanager
def live_progress() -> Iterator[Callable[[Round], None]]:
    """Yield a callback for `solve`. A short run shows nothing."""
    progress = _Progress()
    display = Live(get_renderable=progress.line, console=stderr, transient=True, redirect_stdout=False)
    with display if stderr.is_terminal else contextlib.nullcontext():
        yield progress.update
