"""Plans a sweep's jobs, finds those already done, and hands out the rest."""

import contextlib
import dataclasses
import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, Unpack

from nestloc.analysis.sweep.effect import idle_warnings, require_effect
from nestloc.analysis.sweep.grid import Grid
from nestloc.analysis.sweep.run import Job, JobResult, JobResults, SweepRow, pickled_perform
from nestloc.analysis.sweep.store import FORMAT, SweepFolder
from nestloc.analysis.sweep.table import sweep_sheet
from nestloc.errors import InputError
from nestloc.files import output_folder, require_replaceable, write_csv, write_json, write_together
from nestloc.messages import named
from nestloc.methods.runtime.signals import postponed
from nestloc.options.keywords import MethodKeywords, NumberOrInf
from nestloc.options.method import APPLIES, MethodOptions, resolve
from nestloc.options.signatures import shows_keywords
from nestloc.problem.instance import Instance
from nestloc.problem.result import Result, StoppedBy

_FILES = ("sweep.json", "sweep.csv", "sweep.png", "sweep.svg")
"""The charts are listed so that those of an earlier sweep are removed when its tables are replaced."""


@shows_keywords(MethodOptions)
def sweep(
    instance: Instance,
    vary: Mapping[str, Iterable[NumberOrInf]],
    *,
    tie: Mapping[str, str] | None = None,
    out: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    callback: Callable[[SweepRow], object] | None = None,
    **method_options: Unpack[MethodKeywords],
) -> list[SweepRow]:
    """Solve the instance once for each combination of the varied options, the first changing fastest.

    `vary={"flight_cost": [0.5, 1, 2]}, tie={"manual_cost": "10*flight_cost"}` gives three runs. One that is
    infeasible or crashes has no `result`, and a `message`. Runs go to `workers` local processes, or to the
    Dask `scheduler`. Each is passed to `callback`, and kept in the folder `out` for a later sweep to find.
    Under capacity each also has its cost day by day.

    >>> rows = nestloc.sweep(nestloc.example(43), {"failure_prob": [0.1, 0.4]}, workers=1)
    >>> rows[0].result.total_cost < rows[1].result.total_cost
    True
    """
    grid = Grid(vary, tie)
    planned = Sweep(instance, grid, out, scheduler, method_options)
    for warning in idle_warnings(instance, grid):
        warnings.warn(warning, stacklevel=2)
    planned.finish(callback)
    return planned.runs


class Sweep:
    """A sweep under way. Building one checks every option; `runs` grows until `finish` returns or raises."""

    def __init__(
        self,
        instance: Instance,
        grid: Grid,
        out: str | os.PathLike[str] | None,
        scheduler: str | None,
        method_options: Mapping[str, Any],
    ) -> None:
        if scheduler is not None and method_options.get("workers") is not None:
            raise InputError(
                f"{named('workers')} has no effect with {named('scheduler')}: the cluster's own workers are used."
            )
        if scheduler is not None and not scheduler.strip():
            raise InputError(f"{named('scheduler')} is empty. Give an address such as tcp://HOST:8786.")
        given = {**instance.method_options, **{k: v for k, v in method_options.items() if v is not None}}
        self._processes = MethodOptions(workers=given.pop("workers", None)).cores
        method = _one_thread(given)
        self._values = list(grid)
        self._jobs = [
            Job(dataclasses.replace(instance.options, **varied, **tied), method)  # type: ignore[arg-type]
            for varied, tied in self._values
        ]
        require_effect(instance, grid, self._jobs[0].problem)
        self._places, self._scheduler = instance.places, scheduler
        self._folder = None if out is None else output_folder(out)
        if self._folder is not None:
            require_replaceable(self._folder, _FILES)
        self._done: dict[int, SweepRow] = {}

    def __len__(self) -> int:
        return len(self._jobs)

    @property
    def runs(self) -> list[SweepRow]:
        """The finished runs, in the order of the grid."""
        return [self._done[number] for number in sorted(self._done)]

    def to_dict(self) -> dict[str, Any]:
        """The content of sweep.json."""
        return {
            "format": FORMAT,
            "complete": len(self._done) == len(self),
            "runs": [r.to_dict() for r in self.runs],
        }

    def finish(self, callback: Callable[[SweepRow], object] | None = None) -> None:
        store = None if self._folder is None else SweepFolder(self._folder, self._places)

        def record(number: int, outcome: JobResult, reused: bool) -> None:
            varied, tied = self._values[number]
            self._done[number] = SweepRow(varied, **outcome._asdict(), tied=tied, reused=reused)
            if callback is not None:
                callback(self._done[number])

        for number, job in enumerate(self._jobs):
            if store and (outcome := store.load(job)):
                record(number, outcome, reused=True)
        try:
            with contextlib.closing(self._outcomes()) as outcomes:
                for number, outcome in outcomes:
                    with postponed():
                        try:
                            if store and not broke_down(outcome.result):
                                store.save(self._jobs[number], outcome)
                        finally:
                            record(number, outcome, reused=False)
        finally:
            if self._folder is not None:
                with postponed():
                    write_together(self._folder, _FILES, self._write)

    def _write(self, folder: Path) -> None:
        write_json(folder / "sweep.json", self.to_dict())
        write_csv(folder / "sweep.csv", *sweep_sheet(self.runs))

    def _outcomes(self) -> JobResults:
        # These load the solver layer, which `nestloc --help` does not need.
        from nestloc.analysis.sweep.cluster import run_on_cluster
        from nestloc.analysis.sweep.local import run_locally

        jobs = {number: job for number, job in enumerate(self._jobs) if number not in self._done}
        if self._scheduler is not None and jobs:
            return run_on_cluster(pickled_perform(self._places), jobs, self._scheduler)
        return run_locally(pickled_perform(self._places), jobs, self._processes)


def broke_down(result: Result | None) -> bool:
    """Whether this is only the plan found before the solver broke down. Such a run is tried again."""
    return result is not None and result.stopped_by is StoppedBy.SOLVER_ERROR


def _one_thread(given: dict[str, Any]) -> dict[str, Any]:
    """The method options of each run. One thread each makes the plans the same wherever they are found."""
    settled = resolve(given)
    method = {name: getattr(settled, name) for name in given if given[name] != "auto"} | {"method": settled.method}
    return method | ({"workers": 1} if "workers" in APPLIES[settled.method] else {})
