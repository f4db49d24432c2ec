"""A sweep's folder. Later releases must open it, so any change to what is stored needs a new `FORMAT`.

Each finished run is runs/KEY.json, where KEY is a hash of everything that its answer depends on. So a run is
found again by any sweep that asks the same question, and by no other.
"""

import dataclasses
import hashlib
import json
from pathlib import Path
from typing import Any

import numpy as np

from nestloc.analysis.sweep.run import Job, Outcome
from nestloc.errors import InputError, NestlocError
from nestloc.files import output_folder, write_json
from nestloc.problem.check import check_plan
from nestloc.problem.instance import Instance
from nestloc.problem.places import Places
from nestloc.problem.result import PlanStatus
from nestloc.reading.results import parse_result

FORMAT = 1
_LABELS = {"names", "categories", "extra", "source", "rows", "warnings", "minutes", "zones"}
"""The parts of the tables that no plan of the paper's model depends on. `_question` adds those that do matter."""


class Store:
    """The runs kept in a folder for one set of places."""

    def __init__(self, folder: Path, places: Places) -> None:
        self._runs = output_folder(folder / "runs")
        self._places = places
        self._digest = _digest(places)

    def save(self, job: Job, outcome: Outcome) -> None:
        """A failed run is not kept, so that the next sweep tries it again."""
        if outcome.status is not PlanStatus.FAILED:
            result = outcome.result and outcome.result.to_dict()
            answer = {"status": outcome.status, "result": result, "message": outcome.message}
            write_json(self._path(job), {"format": FORMAT, "question": self._question(job), **answer})

    def load(self, job: Job) -> Outcome | None:
        """The stored outcome, with its plan checked afresh. None if there is none, or it is damaged."""
        path = self._path(job)
        try:
            stored = json.loads(path.read_bytes())
            is_newer = stored["format"] > FORMAT
            outcome = (
                None if is_newer or stored["question"] != self._question(job) else self._checked(job, stored, path)
            )
        except (OSError, ValueError, KeyError, TypeError, RecursionError, NestlocError):
            return None
        if is_newer:
            raise InputError(
                f"{path}: has format {stored['format']}, and this release reads format {FORMAT}. "
                "Upgrade nestloc, or choose another --out."
            )
        return outcome

    def _checked(self, job: Job, stored: dict[str, Any], path: Path) -> Outcome | None:
        if stored["status"] == PlanStatus.INFEASIBLE:
            return Outcome(PlanStatus.INFEASIBLE, message=str(stored["message"]))
        result, instance = parse_result(stored["result"], path), Instance(self._places, job.problem, {})
        costs = check_plan(instance, result.plan(instance), result.total_cost)
        return Outcome.of(instance, dataclasses.replace(result, costs=costs))

    def _question(self, job: Job) -> dict[str, Any]:
        method = {name: str(value) for name, value in job.method.items() if name != "workers"}
        question = {"places": self._digest, "problem": job.problem.as_json(), "method": method}
        if job.problem.capacity_hours is not None or self._places.sites.capacity_hours is not None:
            question["minutes"] = _digest(self._places.points.minutes)
        if job.problem.zone_failure_prob is not None:
            question["zones"] = _digest(self._places.sites.zones)
        return question

    def _path(self, job: Job) -> Path:
        return self._runs / f"{_digest(self._question(job))[:20]}.json"


def _digest(value: Any) -> str:
    """A hash of the content alone: the same on every computer, whatever the files were called."""
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=_content).encode()).hexdigest()


def _content(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return hashlib.sha256(value.astype("<f8").tobytes()).hexdigest()
    if isinstance(value, np.generic):
        return value.item()
    if hasattr(value, "wkb"):  # The shape of a no-fly zone.
        return hashlib.sha256(value.wkb).hexdigest()
    parts = {entry.name: getattr(value, entry.name) for entry in dataclasses.fields(value)}
    return {name: part for name, part in parts.items() if part is not None and name not in _LABELS}
