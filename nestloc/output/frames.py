"""The tables of `--out` as pandas data frames. pandas is optional, and is imported on first use."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from nestloc.analysis.sweep.run import SweepRow
from nestloc.analysis.sweep.table import sweep_sheet
from nestloc.analysis.tradeoff import Tradeoff, tradeoff_sheet
from nestloc.analysis.workload import WorkloadOptions
from nestloc.errors import InputError
from nestloc.files import Sheet
from nestloc.output.facts import Facts
from nestloc.output.tables import assignments_sheet, trace_sheet
from nestloc.problem.instance import Instance
from nestloc.problem.result import Result

if TYPE_CHECKING:
    from pandas import DataFrame

_UNLIMITED = ("radius", "reach_km", "capacity_hours", "endurance")
"""The columns in which a file has the text `inf` for no limit."""


def nests_frame(instance: Instance, result: Result) -> "DataFrame":
    """The table of nests.csv: one row for each open nest. Like the other frames, it needs pandas.

    >>> town = nestloc.from_costs([[1, 4], [4, 1]], [10, 8], fixed_cost=30, penalty=50, failure_prob=0.1)
    >>> nestloc.nests_frame(town, nestloc.solve(town))[["id", "demand_served"]].values.tolist()
    [['1', 9.72], ['2', 8.1]]
    """
    frame = _frame(_facts(instance, result).nests)
    for header in frame.columns.intersection(_UNLIMITED).difference(list(instance.sites.extra)):
        frame[header] = [math.inf if cell == "inf" else cell for cell in frame[header]]
    return frame


def assignments_frame(instance: Instance, result: Result) -> "DataFrame":
    """The table of assignments.csv: one row for each link of a point's chain, then one for its crew or penalty.

    >>> town = nestloc.from_costs([[1]], 10, fixed_cost=100, penalty=50, failure_prob=0.1)
    >>> nestloc.assignments_frame(town, nestloc.solve(town))[["served_by", "probability"]].values.tolist()
    [['nest', 0.9], ['penalty', 0.1]]
    """
    return _frame(assignments_sheet(instance, _facts(instance, result).plan))


def trace_frame(result: Result) -> "DataFrame":
    """The table of trace.csv: one row for each `Round` of the search.

    >>> result = nestloc.solve(nestloc.example(43), preset="paper", max_iterations=3)
    >>> nestloc.trace_frame(result)["round"].tolist()
    [1, 2, 3]
    """
    _require(result, Result, "solve")
    return _frame(trace_sheet(result))


def sweep_frame(runs: Sequence[SweepRow]) -> "DataFrame":
    """The table of sweep.csv: one row for each run.

    >>> runs = nestloc.sweep(nestloc.example(43), {"max_nests": [1]})
    >>> nestloc.sweep_frame(runs)[["max_nests", "status"]].values.tolist()
    [[1, 'infeasible']]
    """
    if not isinstance(runs, Sequence) or not all(isinstance(run, SweepRow) for run in runs):
        raise InputError("Expected a list of SweepRow, such as nestloc.sweep gives.")
    return _frame(sweep_sheet(runs))


def tradeoff_frame(curve: Tradeoff) -> "DataFrame":
    """The table of tradeoff.csv: one row for each plan of the curve.

    >>> town = nestloc.from_costs([[1, 4], [4, 1]], [10, 8], fixed_cost=30, penalty=50, failure_prob=0.1)
    >>> nestloc.tradeoff_frame(nestloc.tradeoff(town))[["ids", "normal_cost"]].values.tolist()
    [['1', 72.0], ['1, 2', 78.0]]
    """
    _require(curve, Tradeoff, "tradeoff")
    return _frame(tradeoff_sheet(curve))


def _facts(instance: Instance, result: Result) -> Facts:
    _require(instance, Instance, "read")
    _require(result, Result, "solve")
    return Facts(instance, result, WorkloadOptions())


def _require(given: object, kind: type, source: str) -> None:
    if not isinstance(given, kind):
        raise InputError(f"Expected the {kind.__name__} that nestloc.{source} gives, not {type(given).__name__}.")


def _frame(sheet: Sheet) -> "DataFrame":
    try:
        import pandas
    except ImportError as error:
        raise InputError("A data frame needs pandas. Run: python -m pip install pandas") from error
    return pandas.DataFrame(list(sheet.rows), columns=sheet.header)
