"""One run of a sweep: what is asked, and what comes back."""

import functools
import pickle
from collections.abc import Generator, Iterable
from dataclasses import asdict, dataclass, field, replace
from typing import Any, NamedTuple

from nestloc.analysis.daily import Daily, day_by_day
from nestloc.errors import InfeasibleError, NestlocError
from nestloc.messages import as_flags, worded
from nestloc.problem.instance import Instance
from nestloc.problem.options import ProblemOptions
from nestloc.problem.places import Places
from nestloc.problem.plan import crew_share, service
from nestloc.problem.result import FORMAT, PlanStatus, Result, StoppedBy

Values = dict[str, float]
_DAILY_DRAWS = 2_000
"""For each run's cost day by day, always from the seed 0. Higher: a smoother chart, and a longer run."""


class Job(NamedTuple):
    """All that a worker needs, besides the places."""

    problem: ProblemOptions
    method: dict[str, Any]


class JobResult(NamedTuple):
    """What a worker sends back. The fields are those of `SweepRow`."""

    status: PlanStatus
    result: Result | None = None
    message: str | None = None
    visits_flown: float | None = None
    daily: Daily | None = None

    @classmethod
    def of(cls, instance: Instance, result: Result, daily: Daily | None = None) -> "JobResult":
        """`daily` is worked out unless it is given."""
        plan = result.plan(instance)
        if daily is None and (estimate := day_by_day(instance, plan, _DAILY_DRAWS)):
            daily = estimate.daily
        return cls(result.status, result, None, 1 - crew_share(instance, service(instance, plan)), daily)


JobResults = Generator[tuple[int, JobResult], None, None]
"""Each job's number and outcome, as they finish."""


@dataclass(frozen=True)
class SweepRow:
    """One run of `sweep`: the options that it was given, and its result or the reason for none.

    >>> [row] = nestloc.sweep(nestloc.example(43), {"max_nests": [1]})
    >>> row.varied, row.status, row.result
    ({'max_nests': 1}, 'infeasible', None)
    """

    varied: Values
    """The value of each varied option."""
    status: PlanStatus
    """`optimal` or `feasible` as in a result; else `infeasible` or `failed`."""
    result: Result | None = None
    """None if there is no plan."""
    message: str | None = None
    """Why there is no plan."""
    tied: Values = field(default_factory=dict)
    """The options that followed the varied ones."""
    reused: bool = False
    """Whether it was found in the sweep's folder, not solved again."""
    visits_flown: float | None = None
    """The share of all visits that drones make."""
    daily: Daily | None = None
    """The plan day by day, as in `simulate` with 2,000 draws. None without capacity."""

    def to_dict(self) -> dict[str, Any]:
        """A result's JSON form plus `varied`. With no plan, the same keys are there, and empty."""
        if self.result is not None:
            document = self.result.to_dict()
        else:
            unknown = (
                "stopped_by",
                "method",
                "solver",
                "total_cost",
                "lower_bound",
                "gap",
                "seconds",
                "costs",
            )
            document = {"format": FORMAT, "status": str(self.status), "message": message_for_files(self.message)}
            document |= dict.fromkeys(unknown) | {"nests": [], "assignments": {}}
        return document | {
            "varied": json_values(self.varied),
            "tied": json_values(self.tied),
            "visits_flown": self.visits_flown,
            "daily": self.daily and asdict(self.daily),
        }


def message_for_files(message: str | None) -> str | None:
    """A sweep's files name options as the command line does, whoever wrote them."""
    return None if message is None else worded(message, as_flags)


def json_values(values: Values) -> dict[str, Any]:
    """JSON has no infinity, so that is the text `inf`."""
    return {name: "inf" if value == float("inf") else value for name, value in values.items()}


def perform(places: Places, job: Job) -> JobResult:
    """Solve one job. Whatever goes wrong is an outcome too, since one run must not end a sweep."""
    from nestloc.methods.solve import solve

    try:
        result = solve(instance := Instance(places, job.problem, {}), **job.method)
        if result.stopped_by is StoppedBy.INTERRUPT:
            return JobResult(PlanStatus.FAILED, message="The run was interrupted.")
        return JobResult.of(instance, result)
    except InfeasibleError as error:
        return JobResult(PlanStatus.INFEASIBLE, message=error.message)
    except NestlocError as error:
        return JobResult(PlanStatus.FAILED, message=error.message)
    except Exception as error:
        return JobResult(PlanStatus.FAILED, message=f"{type(error).__name__}: {error}")


def pickled_perform(places: Places) -> bytes:
    """`perform` on these places, pickled once for all the workers."""
    return pickle.dumps(functools.partial(perform, places))


def series(runs: Iterable[SweepRow]) -> dict[tuple[tuple[str, float], ...], list[SweepRow]]:
    """Group the runs that differ only in the first varied option, by the values of the others."""
    groups: dict[tuple[tuple[str, float], ...], list[SweepRow]] = {}
    for run in runs:
        groups.setdefault(tuple(run.varied.items())[1:], []).append(run)
    return groups


def along(runs: Iterable[SweepRow], option: str) -> list[SweepRow]:
    """The same runs, as if this option had been the first to be varied."""
    return [replace(run, varied={option: run.varied[option]} | run.varied) for run in runs]


def cheapest_day_by_day(runs: Iterable[SweepRow]) -> SweepRow | None:
    """None if no run has such a cost."""
    costed = [(run.daily.mean_cost, run) for run in runs if run.daily is not None]
    return min(costed, key=lambda pair: pair[0])[1] if costed else None
