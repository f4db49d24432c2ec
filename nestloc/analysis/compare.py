"""The methods side by side on one instance: the paper's Table 3."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Unpack

from nestloc.errors import InputError, SolverError
from nestloc.messages import as_flags, embedded, named, worded
from nestloc.methods.runtime.run import Callback
from nestloc.methods.solve import solve
from nestloc.options.keywords import CompareKeywords
from nestloc.options.method import APPLIES, MethodOptions, resolve
from nestloc.options.signatures import shows_keywords
from nestloc.problem.instance import Instance
from nestloc.problem.result import PlanStatus, Result, StoppedBy

INTERRUPTED = "Interrupted."


@dataclass(frozen=True)
class ComparisonRow:
    """What one method achieved in `compare`. The paper's "gap 1" is `result.gap`, and its "gap 2" is `gap_to_best`.

    >>> [row] = nestloc.compare(nestloc.example(43), ["exact"])
    >>> row.method, row.status, row.gap_to_best
    ('exact', 'optimal', 0.0)
    """

    method: str
    """Its name."""
    result: Result | None
    """None if the method failed."""
    error: str | None = None
    """Why there is no result: the model was too large, say."""
    gap_to_best: float | None = None
    """By what share the plan costs more than the cheapest that any method found."""

    @property
    def status(self) -> PlanStatus:
        """That of the result, or `failed` if there is none."""
        return PlanStatus.FAILED if self.result is None else self.result.status

    def to_dict(self) -> dict[str, Any]:
        """The row as compare.json holds it, where an error names options as the command line does."""
        if self.result is None:
            error = None if self.error is None else worded(self.error, as_flags)
            return {"method": self.method, "status": str(self.status), "error": error}
        return self.result.to_dict() | {"gap_to_best": self.gap_to_best}


@shows_keywords(MethodOptions)
def compare(
    instance: Instance,
    methods: Sequence[str] = ("lagrangian", "milp", "anneal", "exact"),
    *,
    callback: Callback | None = None,
    **method_options: Unpack[CompareKeywords],
) -> list[ComparisonRow]:
    """Solve with each method in turn. Each option goes to the methods that use it.

    `solver` and `formulation` are for the MILP; they reach the Lagrangian only with `subproblem="milp"`.

    >>> rows = nestloc.compare(nestloc.example(43), ["exact", "anneal"], time_limit=60)
    >>> [(row.method, row.status) for row in rows]
    [('exact', 'optimal'), ('anneal', 'feasible')]
    """
    given = {name: value for name, value in {**instance.method_options, **method_options}.items() if value is not None}
    if "method" in method_options:
        raise InputError("compare takes a list, `methods`, in place of `method`.")
    given.pop("method", None)
    MethodOptions.from_keywords(given)
    keywords = {method: _options_for(method, given) for method in methods}
    used = {name for options in keywords.values() for name in options}
    if unused := [name for name in method_options if name in given and name not in used]:
        raise InputError(f"{named(unused[0])} has no effect on {', '.join(methods)}.")

    instance = replace(instance, method_options={}) if instance.method_options else instance
    rows = []
    for method, options in keywords.items():
        try:
            result = solve(instance, callback=callback, **options)
        except (InputError, SolverError) as error:
            rows.append(ComparisonRow(method, None, error.message))
            continue
        except KeyboardInterrupt:  # Before this method had a plan. Those of the others are kept.
            if not any(row.result for row in rows):
                raise
            rows.append(ComparisonRow(method, None, INTERRUPTED))
            break
        rows.append(ComparisonRow(method, result))
        if result.stopped_by is StoppedBy.INTERRUPT:
            break
    if not (costs := [row.result.total_cost for row in rows if row.result]):
        raise SolverError("\n".join(f"{row.method}: {embedded(row.error or '')}" for row in rows))
    best = min(costs)
    return [replace(e, gap_to_best=(e.result.total_cost - best) / (best or 1.0)) if e.result else e for e in rows]


def _options_for(method: str, given: dict[str, Any]) -> dict[str, Any]:
    if method not in APPLIES:
        raise InputError(f"{named('methods')} must list some of {', '.join(APPLIES)}, not {method!r}.")
    applies = APPLIES[method]
    if method == "lagrangian" and given.get("subproblem") != "milp":
        applies = applies - {"solver", "formulation"}
    options = {name: value for name, value in given.items() if name in applies} | {"method": method}
    resolve(options)
    return options
