"""The longer searches beside the plan: the curve of nest counts, the trade-off curve and the worst loss."""

import asyncio
from collections.abc import Callable, Coroutine
from dataclasses import replace
from typing import Any

from nestloc.errors import InputError, SolverError
from nestloc.web.state.inputs import Inputs
from nestloc.web.state.manifest import Contents
from nestloc.web.state.plans import Curve, CurveRun, Solved
from nestloc.web.state.reliability import LossStudy, TradeoffStudy
from nestloc.web.workers import Workers

_NOUNS = {"curve": "The curve of nest counts", "tradeoff": "The trade-off curve", "worst_loss": "The worst loss"}


class Studies:
    """One runs at a time, so that a worker is always free for the plan. One that is stopped keeps what it has found."""

    def __init__(self, workers: Workers, on_change: Callable[[bool], None]) -> None:
        self.curve: Curve | None = None
        self.tradeoff: TradeoffStudy | None = None
        self.worst_loss: LossStudy | None = None
        self.running: str | None = None
        """The name of one of the three."""
        self._workers, self._on_change = workers, on_change
        self._task: asyncio.Task[None] | None = None

    def take(self, contents: Contents) -> None:
        """Those of an archive or of saved work take the place of those that are here."""
        for name in _NOUNS:
            if (study := getattr(contents, name)) is not None:
                if self.running == name:
                    self.stop()
                setattr(self, name, study)

    def draw_curve(self, curve: Curve) -> None:
        async def solve_each() -> None:
            runs = []
            for limit in curve.limits:
                inputs = curve.base.with_options({"max_nests": limit})
                try:
                    runs.append(await self._workers.run("solve_for_curve", inputs))
                except SolverError as error:
                    runs.append(CurveRun(limit, None, str(error)))
                self.curve = replace(curve, runs=tuple(runs))
                self._on_change(False)

        self._start("curve", curve, curve.base, solve_each)

    def draw_tradeoff(self, inputs: Inputs, seconds: float) -> None:
        study = TradeoffStudy(inputs)
        self._start("tradeoff", study, inputs, lambda: self._follow("tradeoff", study, seconds))

    def find_worst_loss(self, study: LossStudy, seconds: float) -> None:
        self._start("worst_loss", study, study.plan.inputs, lambda: self._follow("worst_loss", study, seconds))

    def stop_if_stale(self, inputs: Inputs, solved: Solved | None) -> None:
        if self.running is not None:
            about = solved if self.running == "worst_loss" else inputs
            if not getattr(self, self.running).is_about(about):
                self.stop()

    def stop(self) -> None:
        if self._task is not None:
            self._task.cancel()
        self.running = None

    async def close(self) -> None:
        self.stop()
        if self._task is not None:
            await asyncio.wait([self._task])

    def _start(self, name: str, study: Any, inputs: Inputs, search: Callable[[], Coroutine[Any, Any, None]]) -> None:
        async def run() -> None:
            await search()
            self.running = None
            self._on_change(True)

        if inputs.file("points") is None:
            raise InputError(f"{_NOUNS[name]} needs the points. Add them first.")
        if self.running is not None and self.running != name:
            raise InputError(f"{_NOUNS[self.running]} is still being worked out. Wait for it, or stop it.")
        self.stop()
        setattr(self, name, study)
        self.running, self._task = name, asyncio.create_task(run())

    async def _follow(self, name: str, study: TradeoffStudy | LossStudy, seconds: float) -> None:
        """Do the job of this name. It tells of the study `so_far`, and returns it finished."""
        task = asyncio.current_task()

        def hear(kind: str, *content: Any) -> None:
            if kind == "so_far" and self.running is not None and task is self._task:
                setattr(self, name, content[0])
                self._on_change(False)

        try:
            setattr(self, name, await self._workers.run(name, study, seconds, listener=hear))
        except SolverError as error:
            setattr(self, name, replace(getattr(self, name), refusal=str(error)))
