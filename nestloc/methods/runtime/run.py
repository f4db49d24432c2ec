"""What every method shares: the deadline, Ctrl-C, the best plan and bound so far, and the trace."""

import contextlib
import math
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from nestloc.methods.runtime import signals
from nestloc.problem.result import Round, StoppedBy, relative_gap
from nestloc_solvers import stopping

if TYPE_CHECKING:
    from nestloc.methods.mathematics.solution import Solution

T = TypeVar("T")
Callback = Callable[[Round], object]


class Run:
    """A method offers its solutions and bounds here, and asks here whether to stop."""

    def __init__(self, time_limit: float = math.inf, gap: float = 0.0, callback: Callback | None = None) -> None:
        self.best: Solution | None = None
        self.bound: float | None = None
        self.solver: str | None = None
        self.trace: list[Round] = []
        self.interrupted = False
        self._target_gap, self._callback = gap, callback
        self._started = time.monotonic()
        self._deadline = self._started + time_limit

    @property
    def cost(self) -> float:
        return self.best.cost if self.best else math.inf

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    @property
    def seconds_left(self) -> float:
        return max(self._deadline - time.monotonic(), 0.0)

    def extend(self, seconds: float) -> None:
        self._deadline += seconds

    def offer(self, solution: "Solution | None") -> bool:
        """Keep a solution if it is the best so far."""
        better = solution is not None and solution.cost < self.cost * (1 - 1e-13)
        if better:
            self.best = solution
        return better

    def raise_bound(self, bound: float) -> None:
        self.bound = max(bound, self.bound or 0.0)

    def should_stop(self) -> bool:
        """Whether time is up or the user has had enough."""
        return self.interrupted or time.monotonic() >= self._deadline

    def stop_reason(self) -> StoppedBy | None:
        if self.interrupted:
            return StoppedBy.INTERRUPT
        if self.bound is not None and relative_gap(self.cost, self.bound) <= self._target_gap + 1e-12:
            return StoppedBy.GAP
        return StoppedBy.TIME_LIMIT if self.should_stop() else None

    def record(self, **details: Any) -> None:
        """Add a row to the trace."""
        self._append(self.cost, self.bound, details)

    def record_news(self) -> None:
        """Add a row to the trace, if there is news."""
        self.preview(self.cost, self.bound)

    def record_last(self) -> None:
        """Make sure that the trace ends with the final figures."""
        final = (self.cost, None if self.bound is None else min(max(self.bound, 0.0), self.cost))
        if not self.trace or (self.trace[-1].best_cost, self.trace[-1].lower_bound) != final:
            self.record()

    def preview(self, cost: float, bound: float | None) -> None:
        """Add a row for a better cost, or for a better bound unless the last row is still fresh."""
        last = self.trace[-1] if self.trace else Round(0, 0.0, None, None)
        cheaper = cost < (math.inf if last.best_cost is None else last.best_cost * (1 - 1e-12))
        if cheaper or (bound is not None and bound != last.lower_bound and self.seconds > 1.03 * last.seconds):
            self._append(cost, bound, {})

    def _append(self, cost: float, bound: float | None, details: dict[str, Any]) -> None:
        """A callback that returns True, Python's or NumPy's, stops the run. A count or a list does not."""
        bound = None if bound is None else min(max(bound, 0.0), cost)
        self.trace.append(Round(len(self.trace) + 1, self.seconds, cost if cost < math.inf else None, bound, **details))
        answer = self._callback and self._callback(self.trace[-1])
        if answer is True or answer is np.True_:
            self.interrupted = True

    def catching_interrupts(self, always_wait: bool = False) -> contextlib.AbstractContextManager[object]:
        """Make Ctrl-C and SIGTERM requests to stop. With no plan to save they act at once, unless `always_wait`."""

        def can_wait() -> bool:
            self.interrupted = True
            return always_wait or self.best is not None

        return signals.catching(can_wait)

    def unless_stopped(self, work: Callable[[], T]) -> T | None:
        """Do long work that never asks `should_stop`, such as building a model. None if it had to be ended."""
        return stopping.unless_stopped(work, self.should_stop)
