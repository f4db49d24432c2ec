"""How kernels are compiled: on first use, once per installation, and with the interpreter lock released."""

import contextlib
import logging
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import overload

from nestloc.methods.kernels.cache import cache_for

F = TypeVar("F", bound=Callable[..., Any])
_HELPER = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}


def kernel(function: F) -> F:
    """Compile a function that only Python calls."""

    def refuse(*call: Any) -> None:
        raise numba.TypingError(f"{function.__name__} is called by a kernel, so it must be a `shared_kernel`.")

    compiled = _cached(function, linkable=False)
    compiled.get_call_template = refuse  # What Numba asks when it meets a call in compiled code.
    return compiled


def shared_kernel(function: F) -> F:
    """Compile a function that both Python and kernels call. It takes longer to load."""
    return _cached(function, linkable=True)


def _cached(function: F, *, linkable: bool) -> Any:
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    compiled._cache = cache_for(function, linkable=linkable)  # As `cache=True` does, with a cache of our own.
    return compiled


def helper(function: F) -> F:
    """Compile a function that only kernels call, and that allocates nothing.

    It need not count references to its arrays, which would take longer than the work itself.
    """
    return numba.njit(**_HELPER)(function)


def inlined(function: F) -> F:
    """A small helper on a hot path. It is copied into its callers, since passing it all its arrays outlasts its work.

    Each copy is compiled again, so a large one would make the first run slow.
    """
    return numba.njit(forceinline=True, **_HELPER)(function)


def summing(function: F) -> F:
    """A helper that may add in any order, so that the processor can add several numbers at once."""
    return numba.njit(forceinline=True, fastmath={"reassoc", "contract"}, **_HELPER)(function)


def by_failure_model(independent: F, joint: F) -> F:
    """One of two helpers, by whether their first argument, a `Problem`, has `joint` failures.

    That is part of its type, so the choice is made when a kernel is compiled, and the other is never compiled.
    """

    def either(*arguments: Any) -> Any:
        raise TypeError("Only kernels can call this.")

    forceinline = cast(Any, independent).targetoptions.get("forceinline", False)

    @overload(either, strict=False, jit_options=_HELPER | {"forceinline": forceinline})
    def choose(*types: Any) -> Any:
        groups = types[0][types[0].fields.index("joint")]
        return cast(Any, independent if isinstance(groups, numba.types.NoneType) else joint).py_func

    return cast(F, either)


class _Announcer(event.Listener):
    """Logs the first compilation of one of our kernels. Loading from the cache is none."""

    said = False

    def on_start(self, compiling: Any) -> None:
        if not self.said and compiling.data["dispatcher"].py_func.__module__.startswith("nestloc."):
            self.said = True
            logging.getLogger("nestloc").info("Compiling the solver for this machine, to be kept for later runs.")

    def on_end(self, compiling: Any) -> None:
        pass


class _Stopwatch(event.Listener):
    def __init__(self, report: Callable[[float], None]) -> None:
        self._report = report
        self._started: list[float] = []

    def on_start(self, compiling: Any) -> None:
        self._started.append(time.monotonic())

    def on_end(self, compiling: Any) -> None:
        if self._started and (started := self._started.pop()) and not self._started:
            self._report(time.monotonic() - started)


def timing_compilation(report: Callable[[float], None]) -> contextlib.AbstractContextManager[Any]:
    """Within this context, report the seconds of each compilation, so that they count against no time limit."""
    return event.install_listener("numba:compile", _Stopwatch(report))


event.register("numba:compile", _Announcer())
# Numba would otherwise finish importing itself during the first solve, on that solve's clock.
numba.core.registry.cpu_target.target_context.refresh()
