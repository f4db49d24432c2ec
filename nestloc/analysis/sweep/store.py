"""A sweep's folder. Later releases must open it, so any change but a new key needs a new `FORMAT`.

Each finished run is runs/KEY.json, where KEY is a hash of everything that its answer depends on. So a run is
found again by any sweep with the same tables and options, and by no other.
"""

import dataclasses
import hashlib
import json
from pathlib import Path
from typing import Any

import numpy as np

from nestloc.analysis.daily import Daily
from nestloc.analysis.sweep.run import Job, JobResult, message_for_files
from nestloc.errors import InputError, NestlocError
from nestloc.files import output_folder, write_json
from nestloc.messages import Message, all_worded, as_flags, named
from nestloc.problem.check import check_plan
from nestloc.problem.instance import Instance
from nestloc.problem.places import Places
from nestloc.problem.result import PlanStatus
from nestloc.reading.results import parse_result

FORMAT = 1
_LABELS = {"names", "categories", "extra", "source", "rows", "warnings", "minutes", "zones", "edited"}
"""The parts of the tables that no plan of the paper's model depends on. `_inputs` adds those that do matter."""


class SweepFolder:
    """The runs kept in a folder for one set of places."""

    def __init__(self, folder: Path, places: Places) -> None:
        self._runs = output_folder(folder / "runs")
        self._places = places
        self._digest = _digest(places)

    def save(self, job: Job, outcome: JobResult) -> None:
        """A failed run is not kept, so that the next sweep tries it again."""
        if outcome.status is not PlanStatus.FAILED:
            result = outcome.result and outcome.result.to_dict()
            answer: dict[str, Any] = {
                "status": outcome.status,
                "result": result,
                "message": message_for_files(outcome.message),
            }
            if outcome.daily is not None:
                answer["daily"] = dataclasses.asdict(outcome.daily)
            if outcome.message is not None:
                answer["message_parts"] = Message(outcome.message).as_json()
            write_json(self._path(job), {"format": FORMAT, "question": self._inputs(job), **answer})

    def load(self, job: Job) -> JobResult | None:
        """The stored outcome, with its plan checked afresh. None if there is none, or it is damaged."""
        path = self._path(job)
        try:
            stored = json.loads(path.read_bytes())
            is_newer = stored["format"] > FORMAT
            outcome = None if is_newer or stored["question"] != self._inputs(job) else self._checked(job, stored, path)
        except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError, NestlocError):
            return None
        if is_newer:
            raise InputError(
                f"{path}: has format {stored['format']}, and this release reads format {FORMAT}. "
                f"Upgrade nestloc, or choose another {named('out')}."
            )
        return outcome

    def _checked(self, job: Job, stored: dict[str, Any], path: Path) -> JobResult | None:
        if stored["status"] == PlanStatus.INFEASIBLE:
            parts = stored.get("message_parts", [str(stored["message"])])  # Earlier releases stored only the text.
            return JobResult(PlanStatus.INFEASIBLE, message=Message.from_json(parts))
        result, instance = parse_result(stored["result"], path), Instance(self._places, job.problem, {})
        costs = check_plan(instance, result.plan(instance), result.total_cost)
        daily = None
        if "daily" in stored:  # Earlier releases stored none.
            daily = Daily(*(float(stored["daily"][entry.name]) for entry in dataclasses.fields(Daily)))
        return JobResult.of(instance, dataclasses.replace(result, costs=costs), daily)

    def _inputs(self, job: Job) -> dict[str, Any]:
        method = {name: str(value) for name, value in job.method.items() if name != "workers"}
        inputs = {"places": self._digest, "problem": job.problem.as_json(), "method": method}
        sources = (job.problem, self._places.sites, self._places.types)
        if any(getattr(one, name, None) is not None for one in sources for name in ("capacity_hours", "endurance")):
            inputs["minutes"] = _digest(self._places.points.minutes)
        if job.problem.zone_failure_prob is not None:
            inputs["zones"] = _digest(self._places.sites.zones)
        return inputs

    def _path(self, job: Job) -> Path:
        return self._runs / f"{_digest(self._inputs(job))[:20]}.json"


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
    content = {name: part for name, part in parts.items() if part is not None and name not in _LABELS}
    return all_worded(content, as_flags)  # Every release has hashed the command line's wording.
