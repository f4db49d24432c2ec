"""All of a planner's work as one value, and the manifest that lists it, in an archive and in saved work alike."""

import json
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from nestloc.errors import InputError
from nestloc.reading.results import parse_result
from nestloc.reading.versions import reject_other_version
from nestloc.version import __version__
from nestloc.web.state.inputs import Inputs
from nestloc.web.state.numbering import NO_NUMBERS, Numbers
from nestloc.web.state.plans import MAX_CURVE_RUNS, MAX_KEPT, Curve, CurveRun, Kept, Nest, Solved
from nestloc.web.state.reliability import MAX_TRADEOFF_PLANS, Loss, LossStudy, TradeoffPoint, TradeoffStudy

FORMAT = 1
MANIFEST = "nestloc-archive.json"
MALFORMED = (KeyError, IndexError, TypeError, ValueError, AttributeError, OverflowError, RecursionError)
"""What reading a damaged manifest may raise."""


class Contents(NamedTuple):
    inputs: Inputs
    solved: Solved | None = None
    kept: tuple[Kept, ...] = ()
    curve: Curve | None = None
    tradeoff: TradeoffStudy | None = None
    worst_loss: LossStudy | None = None
    numbers: Numbers = NO_NUMBERS
    """Those on the map. They outlast a refusal or a search, during which there is no plan to hold them."""


WritePlan = Callable[[str, Inputs, Solved | None, bool], dict[str, Any]]
"""Stores a plan's inputs and result, and says where. It is given a folder's name, and whether to add the reports."""


def manifest_of(contents: Contents, write: WritePlan) -> dict[str, Any]:
    """A key that came after the first release is left out where it would say nothing."""

    def entry(place: str, inputs: Inputs, solved: Solved | None, in_full: bool = False) -> dict[str, Any]:
        written = write(place, inputs, solved, in_full)
        if solved is None:
            return written
        written |= {"visits_flown": solved.visits_flown, "nests": solved.nests}
        if in_full and solved.numbers not in (None, _in_order(solved)):
            written["numbers"] = solved.numbers
        return written

    inputs, solved, kept, curve, tradeoff, worst, numbers = contents
    manifest: dict[str, Any] = {
        "format": FORMAT,
        "nestloc": __version__,
        "plan": entry("", inputs, solved, in_full=True),
        "kept": [
            {"name": name} | entry(f"kept/{k}/", own.inputs, own, in_full=True)
            for k, (name, own) in enumerate(kept, start=1)
        ],
        "curve": None,
    }
    if solved is None and numbers:
        manifest["numbers"] = [[*key, number] for key, number in numbers.items()]
    if curve and curve.runs:
        manifest["curve"] = [
            {"message": message} | entry(f"curve/{limit}/", curve.base.with_options({"max_nests": limit}), own)
            for limit, own, message in curve.runs
        ]
    if tradeoff and tradeoff.points:
        plans = [
            {"normal_cost": normal, "failure_cost": failure} | entry(f"tradeoff/{k}/", own.inputs, own)
            for k, (normal, failure, own) in enumerate(tradeoff.points, start=1)
        ]
        manifest["tradeoff"] = {"complete": tradeoff.complete, "stopped_by": tradeoff.stopped_by, "plans": plans}
    if worst and worst.loss:
        plan = entry("worst-loss/", worst.plan.inputs, worst.plan)
        manifest["worst_loss"] = {"lose": worst.lose, "protect": worst.protect, **worst.loss._asdict(), "plan": plan}
    return manifest


class ManifestReader(ABC):
    """A subclass says where the files are."""

    def __init__(self, manifest: Any) -> None:
        reject_other_version("format", manifest["format"], FORMAT)
        self.manifest = manifest
        self.notices: list[str] = []
        self.is_as_saved = True
        """Of the files of the plan that is being read."""

    @abstractmethod
    def inputs(self, entry: Any) -> Inputs:
        """Those of a plan. Their files are put into the `Store`."""

    @abstractmethod
    def fetch(self, path: str) -> bytes | None:
        """The content of a file that the manifest names."""

    def contents(self) -> Contents:
        manifest, kept = self.manifest, []
        if len(manifest["kept"]) > MAX_KEPT:
            raise InputError(f"it keeps more than the limit of {MAX_KEPT} plans.")
        inputs, solved = self._plan(manifest["plan"])
        if not self.is_as_saved:
            self.notices.append("its files were changed after it was saved, so its plan is solved again.")
        for entry in manifest["kept"]:
            if (plan := self._plan(entry)[1]) is not None:
                kept.append(Kept(str(entry["name"]), _with_numbers(plan, entry)))
            else:
                self.notices.append(f"the kept plan “{entry['name']}” is left out, since its files were changed.")
        return Contents(
            inputs,
            solved and _with_numbers(solved, manifest["plan"]),
            tuple(kept),
            self._curve(manifest["curve"]) if manifest["curve"] else None,
            self._tradeoff(manifest["tradeoff"]) if "tradeoff" in manifest else None,
            self._worst_loss(manifest["worst_loss"]) if "worst_loss" in manifest else None,
            self._numbers(),
        )

    def _numbers(self) -> Numbers:
        """They hold even where the plan itself must be solved again."""
        plan = self.manifest["plan"]
        if plan["result"]:
            keys = [(nest.id, nest.at) for nest in _nests(plan)]
            return dict(zip(keys, _stated_numbers(plan), strict=True))
        rows = self.manifest.get("numbers", [])
        keys = [(str(id_), at and _position(*at)) for id_, at, _ in rows]
        return dict(zip(keys, _checked_numbers([number for _, _, number in rows]), strict=True))

    def _curve(self, entries: list[Any]) -> Curve | None:
        if len(entries) > MAX_CURVE_RUNS:
            raise InputError(f"its curve has more than the limit of {MAX_CURVE_RUNS} plans.")
        runs = []
        for entry in entries:
            inputs, solved = self._plan(entry)
            if not self.is_as_saved:
                self.notices.append("the curve is left out, since its files were changed.")
                return None
            runs.append(CurveRun(int(inputs.options["max_nests"]), solved, str(entry["message"])))
        return Curve(inputs, [run.limit for run in runs], tuple(runs))

    def _tradeoff(self, curve: Any) -> TradeoffStudy | None:
        if len(curve["plans"]) > MAX_TRADEOFF_PLANS:
            raise InputError(f"its trade-off curve has more than the limit of {MAX_TRADEOFF_PLANS} plans.")
        points = []
        for entry in curve["plans"]:
            if (solved := self._plan(entry)[1]) is None:
                self.notices.append("the trade-off curve is left out, since its files were changed.")
                return None
            points.append(TradeoffPoint(_finite(entry["normal_cost"]), _finite(entry["failure_cost"]), solved))
        stopped_by = curve["stopped_by"] and str(curve["stopped_by"])
        return TradeoffStudy(points[0].solved.inputs, tuple(points), bool(curve["complete"]), stopped_by)

    def _worst_loss(self, worst: Any) -> LossStudy | None:
        if (plan := self._plan(worst["plan"])[1]) is None:
            self.notices.append("the worst loss is left out, since its files were changed.")
            return None
        loss = Loss(
            tuple(map(str, worst["lost"])),
            tuple(map(str, worst["protected"])),
            _finite(worst["base_cost"]),
            _finite(worst["total_cost"]),
            None if worst["upper_bound"] is None else _finite(worst["upper_bound"]),
            worst["stopped_by"] and str(worst["stopped_by"]),
        )
        return LossStudy(plan, int(worst["lose"]), int(worst["protect"]), loss)

    def _plan(self, entry: Any) -> tuple[Inputs, Solved | None]:
        """A result only counts beside the very files that it was found for: its bound holds for no others."""
        self.is_as_saved = True
        inputs = self.inputs(entry)
        stored = entry["result"] and self.fetch(entry["result"])
        if not stored or not self.is_as_saved:
            return inputs, None
        result = parse_result(json.loads(stored), entry["result"])
        solved = Solved.of(inputs, result, _finite(entry["visits_flown"]), _nests(entry))
        _finite(solved.costs.total)
        if {nest.id for nest in solved.nests} != set(result.nests):
            raise ValueError("the nests of a plan are not those of its result")
        return inputs, solved


def _in_order(solved: Solved) -> tuple[int, ...]:
    return tuple(range(1, len(solved.nests) + 1))


def _with_numbers(solved: Solved, entry: Any) -> Solved:
    return replace(solved, numbers=_stated_numbers(entry))


def _stated_numbers(entry: Any) -> tuple[int, ...]:
    numbers = _checked_numbers(entry.get("numbers", range(1, len(entry["nests"]) + 1)))
    if len(numbers) != len(entry["nests"]):
        raise ValueError("each nest must have a number")
    return numbers


def _checked_numbers(numbers: Any) -> tuple[int, ...]:
    if len(set(numbers)) < len(numbers) or not all(type(number) is int and 0 < number < 10**9 for number in numbers):
        raise ValueError("the nests' numbers must be whole, positive and different")
    return tuple(numbers)


def _nests(entry: Any) -> tuple[Nest, ...]:
    return tuple(Nest(str(id_), str(label), at and _position(*at)) for id_, label, at in entry["nests"])


def _position(x: float, y: float) -> tuple[float, float]:
    return _finite(x), _finite(y)


def _finite(number: Any) -> float:
    if not math.isfinite(float(number)):
        raise ValueError(f"{number} is no finite number")
    return float(number)
