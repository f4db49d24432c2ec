"""A worker process. It does one job after another, until the server closes its input."""

import gc
import logging
import signal
import sys
from pathlib import Path
from typing import Any

from nestloc.errors import NestlocError
from nestloc.messages import as_labels, given, named, worded
from nestloc.web.work.link import AbandonedError, Link


class _PageLog(logging.Handler):
    def __init__(self, link: Link) -> None:
        super().__init__()
        self._link = link

    def emit(self, record: logging.LogRecord) -> None:
        self._link.tell("notice" if record.levelno >= logging.WARNING else "busy", record.getMessage())


def _perform(link: Link, name: str, arguments: tuple[Any, ...]) -> tuple[str, Any]:
    """Any other error ends the process, and the server reports the last line of its traceback."""
    from nestloc.web.work import jobs

    try:
        return "done", getattr(jobs, name)(link, *arguments)
    except (AbandonedError, KeyboardInterrupt):
        return "failed", "The search was stopped before it had a plan."
    except NestlocError as error:
        return "failed", worded(error, as_labels)
    except MemoryError:
        advice = f"Out of memory. Use a smaller {named('radius')}, fewer sites or {given(method='exact')}."
        return "failed", worded(advice, as_labels)


def main() -> None:
    signal.signal(signal.SIGINT, lambda *_: None)  # `solve` puts its own in place. One that comes late does nothing.
    gc.set_threshold(100_000)
    link = Link(Path(sys.argv[1]))
    logging.getLogger("nestloc").setLevel(logging.INFO)
    logging.getLogger("nestloc").addHandler(_PageLog(link))
    while True:
        link.tell(*_perform(link, *link.next_job()))


main()
