"""Watches a long search, and hands out its best plan now and then."""

import contextlib
import importlib
import math
from collections.abc import Callable, Iterator
from typing import Any

from nestloc.methods.runtime.run import Run
from nestloc.methods.runtime.task import Task
from nestloc.problem.result import Result, StoppedBy

_FIRST_SECONDS = 0.8
"""A search that ends sooner shows only its final plan, and is not slowed at all."""
_PATIENCE = 10
"""Between two plans, search for this many times as long as it took to show one. Lower: livelier, and slower."""


class Watch:
    """`solve` tells a callback of costs only. The layouts are in its `Run`, which is caught here on its way in."""

    def __init__(self, show: Callable[[Result], None]) -> None:
        self._show, self._shown_cost, self._due = show, math.inf, _FIRST_SECONDS
        self._search: tuple[Task, Run] | None = None

    @contextlib.contextmanager
    def catching_the_run(self) -> Iterator[None]:
        module: Any = importlib.import_module("nestloc.methods.solve")
        feasible_task = module.feasible_task

        def noted(instance: Any, options: Any, run: Run) -> Task:
            self._search = feasible_task(instance, options, run), run
            return self._search[0]

        module.feasible_task = noted
        try:
            yield
        finally:
            module.feasible_task = feasible_task

    def look(self) -> None:
        """Call this from the callback. The result says that the solver broke down, since only then is it kept."""
        if self._search is None:
            return
        task, run = self._search
        if run.seconds < self._due or run.cost >= self._shown_cost or run.stop_reason():
            return
        started, self._shown_cost = run.seconds, run.cost
        how: dict[str, Any] = {"method": task.options.method, "solver": run.solver, "options": task.options.as_json()}
        how |= {"stopped_by": StoppedBy.SOLVER_ERROR, "seconds": started}
        self._show(Result.checked(task.instance, task.plan(run), bound=run.bound, **how))
        self._due = run.seconds + max(_FIRST_SECONDS, _PATIENCE * (run.seconds - started))
