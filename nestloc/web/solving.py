"""The plan of the present step: it is searched for, or shown again, and its nests are numbered."""

import asyncio
import time
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from typing import Any

from nestloc.errors import SolverError
from nestloc.web.state.history import Step
from nestloc.web.state.numbering import Numbers, is_same_town, numbered, numbers_of
from nestloc.web.state.plans import Solved
from nestloc.web.state.reporting import problem_of
from nestloc.web.workers import Workers

NO_VIEW = "{}"


@dataclass
class Progress:
    """Of the work on the present step."""

    stage: str = "idle"
    """Else `reading`, `solving`, `stopping` or `opening`."""
    started: float = field(default_factory=time.monotonic)
    trace: list[list[float | None]] = field(default_factory=list)
    busy: str = ""
    """What the worker says that it is doing, such as compiling."""
    notices: list[str] = field(default_factory=list)
    stop: asyncio.Event = field(default_factory=asyncio.Event)


class Solving:
    """`on_change` is told whether the news is urgent."""

    def __init__(self, workers: Workers, step: Step, on_change: Callable[[bool], None]) -> None:
        self.progress = Progress()
        self.view, self.shown = NO_VIEW, step
        """What the page draws, and the step that it is of. It stays until the next is ready."""
        self.off: set[str] = set()
        self.numbers: Numbers = {}
        """Those of the last finished plan, and of the plan on the map while a search goes on."""
        self._workers, self._step, self._on_change = workers, step, on_change
        self._task: asyncio.Task[None] | None = None

    def begin(self, step: Step, off: Collection[str] = (), numbers: Numbers | None = None) -> None:
        """Cancel the run before, and solve this step, or show the plan that it has.

        `numbers` come with work that was made elsewhere, and take the place of those on the map.
        """
        before, self._step = self._step, step
        is_only_reworded = step.inputs != before.inputs and problem_of(step.inputs) == problem_of(before.inputs)
        if is_only_reworded and step.solved is None and numbers is None:
            if self.progress.stage in ("reading", "solving", "stopping"):
                self.shown = step if self.shown is before else self.shown
                return
            step.solved = before.solved and replace(before.solved, inputs=step.inputs)
        if numbers is not None:
            self.numbers = numbers
        elif not is_same_town(before.inputs, step.inputs):
            self.numbers = {}
        self.cancel()
        self.off, self.progress = set(off), Progress()
        if step.inputs.file("points") is None:
            self.view, self.shown = NO_VIEW, step
            return
        if step.solved is not None:
            self._settle(numbered(step.solved, self.numbers))
        self.progress.stage = "opening" if step.solved else "reading"
        self._task = asyncio.create_task(self._work(self.progress))

    def stop(self) -> None:
        progress = self.progress
        if progress.stage not in ("reading", "solving"):
            return
        if any(best is not None for _, best, _ in progress.trace):
            progress.stage = "stopping"
            progress.stop.set()
        else:
            self.cancel()
            progress.stage = "idle"
            progress.notices.append("Stopped before there was a plan.")

    def cancel(self) -> None:
        if self._task is not None:
            self._task.cancel()

    async def close(self) -> None:
        self.cancel()
        if self._task is not None:
            await asyncio.wait([self._task])

    def hear(self, kind: str, *content: Any) -> None:
        progress = self.progress
        progress.busy = content[0] if kind == "busy" else ""
        if kind == "read" and progress.stage == "reading":
            progress.stage = "solving"
        elif kind == "round":
            progress.trace.append(content[0])
        elif kind == "notice":
            progress.notices.append(content[0])
        self._on_change(False)

    async def _work(self, progress: Progress) -> None:
        inputs = self._step.inputs
        so_far: Solved | None = None

        def hear(kind: str, *content: Any) -> None:
            nonlocal so_far
            if progress is not self.progress:  # It was cancelled a moment ago.
                return
            if kind in ("read", "plan") and content[0] is not None:
                self.view, self.shown = content[0], self._step
            if kind == "plan":
                so_far, self.numbers = content[1:]
            self.hear(kind, *content)

        try:
            view = None
            if self._step.solved is None:
                is_new_town = self.view == NO_VIEW or self.shown.inputs.files != inputs.files
                view, solved = await self._workers.run(
                    "solve", inputs, self.numbers, is_new_town, listener=hear, stop=progress.stop
                )
                if solved is not None:
                    self._settle(solved)
                    if self._step.inputs != inputs:  # The title, say, was changed during the search.
                        view, progress.stage = None, "opening"
            if view is None:
                view = await self._workers.run("show", self._step.solved, self.off, listener=hear)
            self.view, self.shown = view, self._step
        except SolverError as error:
            kept = " The plan shown is the best that was found before that." if so_far else ""
            progress.notices.append(f"{error}{kept}")
            if so_far is not None and self._step.solved is None:
                self._settle(so_far)
        progress.stage = "idle"
        self._on_change(True)

    def _settle(self, solved: Solved) -> None:
        self._step.solved = replace(solved, inputs=self._step.inputs)
        self.numbers = numbers_of(solved)
