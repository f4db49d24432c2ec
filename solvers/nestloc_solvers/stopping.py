"""Makes long Python work, such as building or writing a model, obey a request to stop."""

import ctypes
import logging
import threading
import weakref
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

T = TypeVar("T")
_ended: weakref.WeakSet[threading.Thread] = weakref.WeakSet()


def unless_stopped(work: Callable[[], T], should_stop: Callable[[], bool]) -> T | None:
    """Do work that never asks `should_stop`, on a thread of its own. None if it had to be ended."""
    outcome: Future[T] = Future()

    def perform() -> None:
        try:
            outcome.set_result(work())
        except SystemExit:
            pass
        except Exception as error:
            outcome.set_exception(error)

    if should_stop():
        return None
    thread = threading.Thread(target=perform, daemon=True)
    thread.start()
    try:
        while not wait([outcome], timeout=0.05).done:
            if should_stop():
                return None
        return outcome.result()
    finally:
        if not outcome.done():
            _end(thread)


def _end(thread: threading.Thread) -> None:
    """Raise `SystemExit` in a thread. Left to run, it would go on filling the memory and slow all else down."""
    _ended.add(thread)
    logging.getLogger("pyomo.core").addFilter(_is_from_live_work)
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread.ident or 0), ctypes.py_object(SystemExit))
    thread.join(1.0)


def _is_from_live_work(record: logging.LogRecord) -> bool:
    """Pyomo takes the end for a failure, and would print all the data of the component that it was building."""
    return threading.current_thread() not in _ended
