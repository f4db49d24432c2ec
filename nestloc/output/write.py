"""Writes every file of `--out`."""

import json
import math
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Unpack

from nestloc.analysis.workload import WorkloadOptions
from nestloc.errors import InputError
from nestloc.files import write_together
from nestloc.messages import to_drop
from nestloc.options import reject_unknown
from nestloc.options.keywords import WriteKeywords
from nestloc.options.signatures import shows_keywords
from nestloc.output.facts import Facts
from nestloc.output.geojson import on_the_globe, write_geojson
from nestloc.output.kml import write_kml
from nestloc.output.options import FIGURE_FORMATS, OutputOptions, ReportOptions
from nestloc.output.page import write_page
from nestloc.output.tables import RESULT_FILES, write_result_files
from nestloc.output.workbook import write_workbook
from nestloc.problem.cost_options import refuse_for_costs
from nestloc.problem.instance import Instance
from nestloc.problem.options import ProblemOptions
from nestloc.problem.result import Result

REPORT = "report.html"
_HOURS = ("speed", "visit_minutes")
_FIGURES = [f"{name}.{suffix}" for name in ("plan", "levels", "convergence") for suffix in FIGURE_FORMATS]
FILES = (*RESULT_FILES, REPORT, "plan.xlsx", "plan.geojson", "plan.kml", *_FIGURES)
"""Every name that `write` may use."""


@shows_keywords(OutputOptions, ReportOptions, WorkloadOptions, ProblemOptions)
def write(
    instance: Instance, result: Result, folder: str | os.PathLike[str], **options: Unpack[WriteKeywords]
) -> list[Path]:
    """Write a result as tables, a report, a spreadsheet and, for lon/lat input, GeoJSON and KML. Return the paths.

    Files that an earlier plan left in the folder are replaced or removed. If one cannot be, none is, and the error
    says where the new files are.

    >>> town = nestloc.example(43)
    >>> [path.name for path in nestloc.write(town, nestloc.solve(town), "plan")][:3]
    ['result.json', 'nests.csv', 'assignments.csv']
    """
    reject_unknown(options, [*OutputOptions.specs(), *ReportOptions.specs(), *WorkloadOptions.specs(), *_HOURS])
    if instance.stated_by_costs:
        refuse_for_costs(WorkloadOptions.pick(options))
    instance = _with_hours(instance, options)
    output = OutputOptions(**OutputOptions.pick(options))
    workload, report = WorkloadOptions(**WorkloadOptions.pick(options)), ReportOptions(**ReportOptions.pick(options))
    facts = Facts(instance, result, workload, report=report)
    return write_facts(facts, Path(folder), output)


def write_facts(facts: Facts, folder: Path, output: OutputOptions) -> list[Path]:
    instance, result = facts.instance, facts.result
    nests = facts.nests  # A result of another instance is refused here, before any file is touched.

    def write_files(drafts: Path) -> None:
        write_result_files(instance, result, drafts, nests)
        write_page(facts, drafts / REPORT, output.tile_url)
        write_workbook(facts, drafts / "plan.xlsx")
        if on_the_globe(instance):
            write_geojson(facts, drafts / "plan.geojson")
            write_kml(facts, drafts / "plan.kml")
        if output.figures:
            from nestloc.output.figure_files import write_figures

            write_figures(facts, drafts, output.figures)

    write_together(folder, [*FILES, *stale_simulation(folder, result)], write_files)
    check_street_map(instance, output)  # Last, so that a slip in an option does not cost the plan.
    return [folder / name for name in FILES if (folder / name).exists()]


def _with_hours(instance: Instance, options: Mapping[str, Any]) -> Instance:
    """The hours may be reported at another speed or length of visit, unless the plan was made to fit them."""
    changes = {
        name: options[name] for name in _HOURS if options.get(name) not in (None, getattr(instance.options, name))
    }
    if changes and (instance.capacity_hours is not None or instance.drones.have_batteries):
        name = next(iter(changes))
        fitted = "sorties were counted" if instance.capacity_hours is None else "capacities were kept"
        raise InputError(f"This plan's {fitted} at the instance's own {name}. Give it to nestloc.read.")
    return instance.with_options(**changes) if changes else instance


def stale_simulation(folder: Path, result: Result | None = None) -> Sequence[str]:
    """The files of `nestloc simulate --out` in a folder, unless they are about this very plan."""
    try:
        simulation = json.loads((folder / "simulation.json").read_bytes())
        nests, cost = simulation["nests"], simulation["expected_cost"]
        current = result is not None and nests == result.nests and math.isclose(cost, result.total_cost)
    except (OSError, ValueError, KeyError, TypeError):
        return ()  # There is none, or it is not ours.
    return () if current else ("simulation.json", "losses.csv")


def check_street_map(instance: Instance, output: OutputOptions) -> None:
    if output.tile_url and not on_the_globe(instance):
        raise InputError(
            f"{instance.points.source}: a street map needs lon and lat. "
            f"Drop {to_drop('street_map')} and {to_drop('tiles')}."
        )
