"""`nestloc compare`."""

import sys
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from nestloc.cli.deliver import writing_afterwards
from nestloc.cli.flags import Given, JsonFlag, OutFlag, PointsArgument, with_options
from nestloc.cli.hours import load_without_report
from nestloc.cli.progress import live_progress
from nestloc.cli.terminal import print_json, print_table, say
from nestloc.files import output_folder, require_replaceable, write_csv, write_json, write_together
from nestloc.options.method import MethodOptions
from nestloc.problem.options import ProblemOptions
from nestloc.reading.options import ReadOptions

_FILES = ("compare.json", "compare.csv")
_COLUMNS = ("method", "status", "total_cost", "lower_bound", "gap", "gap_to_best", "seconds", "error")


@with_options(ReadOptions, ProblemOptions, MethodOptions, without={"method"})
def compare(
    points: PointsArgument,
    given: Given,
    methods: Annotated[str, typer.Option(metavar="A,B", help="Which to run.")] = "lagrangian,milp,anneal,exact",
    as_json: JsonFlag = False,
    out: OutFlag = None,
) -> None:
    """Run the methods side by side, as in the paper's Table 3.

    Each method option goes to the methods that use it. The time limit is per method.
    """
    from nestloc.analysis.compare import INTERRUPTED, compare

    instance = load_without_report(points, given)
    if out is not None:
        require_replaceable(output_folder(out), _FILES)
    with live_progress() as callback, redirect_stdout(sys.stderr):  # What a solver prints is no result.
        entries = compare(
            instance, [m.strip() for m in methods.split(",")], callback=callback, **MethodOptions.pick(given)
        )
    runs = [entry.to_dict() for entry in entries]
    with writing_afterwards(out, lambda to: write_together(to, _FILES, partial(_write, runs))):
        if as_json:
            print_json({"runs": runs})
        else:
            _print(runs)
    if any(run.get("stopped_by") == "interrupt" or run.get("error") == INTERRUPTED for run in runs):
        raise typer.Exit(130)


def _print(runs: list[dict[str, Any]]) -> None:
    forms = {"total_cost": ",.2f", "lower_bound": ",.2f", "gap": ".3%", "gap_to_best": ".3%", "seconds": ".2f"}
    rows = [
        [run["method"], *("-" if run.get(k) is None else format(run[k], f) for k, f in forms.items())] for run in runs
    ]
    print_table(["Method", "Cost", "Lower bound", "Gap 1", "Gap 2", "Seconds"], rows)
    say("\nGap 1: from the cost to the method's own bound.\nGap 2: from the cost to the best that any method found.")
    for run in runs:
        if run.get("error"):
            say(f"{run['method']}: {run['error']}")


def _write(runs: list[dict[str, Any]], folder: Path) -> None:
    write_json(folder / "compare.json", {"runs": runs})
    write_csv(folder / "compare.csv", _COLUMNS, [[run.get(column) for column in _COLUMNS] for run in runs])
