"""A finished plan as the server keeps it, and the curve of such plans against the number of nests."""

import hashlib
import json
import zlib
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from nestloc.errors import InputError
from nestloc.output.wording import at_most, count, money, percent
from nestloc.problem.plan import Costs
from nestloc.problem.result import Result
from nestloc.web.state.inputs import Inputs
from nestloc.web.state.reporting import problem_of

MAX_KEPT = 12
MAX_CURVE_RUNS = 25


class Nest(NamedTuple):
    id: str
    label: str
    at: tuple[float, float] | None


@dataclass(frozen=True)
class Solved:
    """The few figures that tables show, and the whole result packed small, since every step of the undo has one."""

    inputs: Inputs
    costs: Costs
    gap: float | None
    is_optimal: bool
    visits_flown: float
    nests: tuple[Nest, ...]
    types: Mapping[str, int]
    """How many nests there are of each type, if there are types."""
    is_given: bool
    """Whether its layout was not chosen for its total cost, as on the trade-off curve."""
    seconds: float = field(compare=False)
    packed: bytes = field(compare=False)
    numbers: tuple[int, ...] | None = field(default=None, compare=False)
    """Those of `nests`. None until the plan has been on the map."""

    @classmethod
    def of(cls, inputs: Inputs, result: Result, visits_flown: float, nests: tuple[Nest, ...]) -> "Solved":
        packed = zlib.compress(json.dumps(result.to_dict()).encode(), 1)
        is_optimal = result.status == "optimal"
        types = Counter(id_ for nest in (result.placed or {}).values() if (id_ := nest.get("type")))
        figures = result.costs, result.gap, is_optimal, visits_flown, nests, types
        return cls(inputs, *figures, result.method == "evaluate", result.seconds, packed)

    def result(self) -> Result:
        return Result.from_dict(json.loads(self.result_json()))

    def result_json(self) -> bytes:
        return zlib.decompress(self.packed)

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.result_json()).hexdigest()

    @property
    def numbers_by_id(self) -> dict[str, int] | None:
        if self.numbers is None:
            return None
        return {nest.id: number for nest, number in zip(self.nests, self.numbers, strict=True)}

    def money(self, amount: float) -> str:
        return money(amount, self.inputs.options.get("currency"))

    def is_same_plan(self, other: "Solved | None") -> bool:
        """Whatever their titles and other report options."""
        if other is None or problem_of(other.inputs) != problem_of(self.inputs):
            return False
        return replace(other, inputs=self.inputs) == self

    @property
    def proof(self) -> str:
        return "optimal" if self.is_optimal else "none" if self.gap is None else f"gap {at_most(self.gap)}"


class Kept(NamedTuple):
    name: str
    solved: Solved


class CurveRun(NamedTuple):
    limit: int
    solved: Solved | None
    message: str = ""
    """Why there is no plan."""


@dataclass(frozen=True)
class Curve:
    """The best plan for each of several values of `max_nests`."""

    base: Inputs
    limits: list[int]
    runs: tuple[CurveRun, ...] = ()

    @classmethod
    def between(cls, base: Inputs, first: int, last: int) -> "Curve":
        """Every number of nests, or as many as are allowed, evenly spread."""
        if not 0 <= first <= last <= 10**6:
            raise InputError(f"The curve cannot run from {first:,} to {last:,} nests. Give the smaller number first.")
        steps = min(last - first, MAX_CURVE_RUNS - 1)
        return cls(base, [first + round(k * (last - first) / max(steps, 1)) for k in range(steps + 1)])

    def is_about(self, inputs: Inputs) -> bool:
        varied = dict.fromkeys(("max_nests", "min_levels"))
        return problem_of(inputs).with_options(varied) == problem_of(self.base).with_options(varied)

    def rows(self) -> list[Mapping[str, Any]]:
        """What curve.js draws."""
        rows: list[Mapping[str, Any]] = []
        for limit, solved, message in self.runs:
            if solved is None:
                rows.append({"limit": limit, "message": message})
                continue
            words = [count(len(solved.nests), "nest"), solved.money(solved.costs.total), percent(solved.visits_flown)]
            figures = {"cost": solved.costs.total, "flown": solved.visits_flown, "optimal": solved.is_optimal}
            rows.append({"limit": limit, "words": [*words, solved.proof], **figures})
        return rows
