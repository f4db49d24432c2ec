"""The methods side by side on one instance: the paper's Table 3."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from nestloc.errors import InputError, SolverError
from nestloc.methods.runtime.run import Callback
from nestloc.methods.solve import solve
from nestloc.options import flag
from nestloc.options.method import APPLIES, MethodOptions, resolve
from nestloc.problem.instance import Instance
from nestloc.problem.result import PlanStatus, Result, StoppedBy

INTERRUPTED = "Interrupted."


@dataclass(frozen=True)
class Entry:
    """One method's row. The paper's "gap 1" is `result.gap`, and its "gap 2" is `gap_to_best`."""

    method: str
    result: Result | None
    error: str | None = None
    """Why there is no result: the model was too large, say."""
    gap_to_best: float | None = None

    @property
    def status(self) -> PlanStatus:
        """That of the result, or `failed` if there is none."""
        return PlanStatus.FAILED if self.result is None else self.result.status

    def to_dict(self) -> dict[str, Any]:
        if self.result is None:
            return {"method": self.method, "status": str(self.status), "error": self.error}
        return self.result.to_dict() | {"gap_to_best": self.gap_to_best}


def compare(
    instance: Instance,
    methods: Sequence[str] = ("lagrangian", "milp", "anneal", "exact"),
    *,
    callback: Callback | None = None,
    **method_options: Any,
) -> list[Entry]:
    """Solve with each method in turn. Each option goes to the methods that use it.

    `solver` and `formulation` are for the MILP; they reach the Lagrangian only with `subproblem="milp"`.
    """
    given = {name: value for name, value in {**instance.method_options, **method_options}.items() if value is not None}
    if "method" in method_options:
        raise InputError("compare takes a list, `methods`, in place of `method`.")
    given.pop("method", None)
    MethodOptions.from_keywords(given)
    keywords = {method: _options_for(method, given) for method in methods}
    for name in method_options.keys() & given.keys() - {name for used in keywords.values() for name in used}:
        raise InputError(f"{flag(name)} has no effect on {', '.join(methods)}.")

    instance = replace(instance, method_options={}) if instance.method_options else instance
    entries = []
    for method, options in keywords.items():
        try:
            result = solve(instance, callback=callback, **options)
        except (InputError, SolverError) as error:
            entries.append(Entry(method, None, str(error)))
            continue
        except KeyboardInterrupt:  # Before this method had a plan. Those of the others are kept.
            if not any(entry.result for entry in entries):
                raise
            entries.append(Entry(method, None, INTERRUPTED))
            break
        entries.append(Entry(method, result))
        if result.stopped_by is StoppedBy.INTERRUPT:
            break
    if not (costs := [entry.result.total_cost for entry in entries if entry.result]):
        raise SolverError("\n".join(f"{entry.method}: {entry.error}" for entry in entries))
    best = min(costs)
    return [replace(e, gap_to_best=(e.result.total_cost - best) / (best or 1.0)) if e.result else e for e in entries]


def _options_for(method: str, given: dict[str, Any]) -> dict[str, Any]:
    if method not in APPLIES:
        raise InputError(f"--methods must list some of {', '.join(APPLIES)}, not {method!r}.")
    applies = APPLIES[method]
    if method == "lagrangian" and given.get("subproblem") != "milp":
        applies = applies - {"solver", "formulation"}
    options = {name: value for name, value in given.items() if name in applies} | {"method": method}
    resolve(options)
    return options
