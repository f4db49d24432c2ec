"""A sweep as a table, one row per run."""

from collections.abc import Sequence
from typing import Any

from nestloc.analysis.sweep.run import SweepRow, message_for_files, series
from nestloc.files import Sheet

_FIGURES = (
    "nests",
    "construction",
    "flight",
    "manual",
    "total_cost",
    "saving",
    "lower_bound",
    "gap",
    "seconds",
)
_DAILY = ("daily_cost", "daily_std_error", "daily_crew_share")


def sweep_sheet(runs: Sequence[SweepRow]) -> Sheet:
    """`saving` is the share saved against the first plan of the run's series, as in the paper's Table 2."""
    rows = []
    for members in series(runs).values():
        first = next((run.result.total_cost for run in members if run.result), 0.0)
        for run in members:
            values, message = (run.varied | run.tied).values(), message_for_files(run.message)
            rows.append([*values, run.status, *_figures(run, first), message, run.visits_flown, *_daily(run)])
    options = [*runs[0].varied, *runs[0].tied] if runs else []
    return Sheet([*options, "status", *_FIGURES, "message", "visits_flown", *_DAILY], rows)


def _figures(run: SweepRow, first: float) -> list[Any]:
    if (result := run.result) is None:
        return [None] * len(_FIGURES)
    costs, saving = result.costs, 1 - result.total_cost / first if first else None
    parts = [costs.construction, costs.flight, costs.manual, result.total_cost]
    return [len(result.nests), *parts, saving, result.lower_bound, result.gap, result.seconds]


def _daily(run: SweepRow) -> list[Any]:
    if (daily := run.daily) is None:
        return [None] * len(_DAILY)
    return [daily.mean_cost, daily.std_error, daily.crew_share]
