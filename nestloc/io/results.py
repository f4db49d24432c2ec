"""A result as files: result.json, nests.csv, assignments.csv and trace.csv."""

import dataclasses
import json
import os
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from nestloc.errors import InputError
from nestloc.io.files import write_csv, write_json
from nestloc.problem.instance import Instance
from nestloc.problem.places import Table
from nestloc.problem.plan import NO_NEST, service
from nestloc.problem.result import FORMAT, Result, Round


class Sheet(NamedTuple):
    """A table on its way to a file."""

    header: list[str]
    rows: list[list[Any]]


def write_result_files(instance: Instance, result: Result, folder: Path) -> None:
    write_json(folder / "result.json", result.to_dict())
    write_csv(folder / "nests.csv", *nests_sheet(instance, result))
    write_csv(folder / "assignments.csv", *assignments_sheet(instance, result))
    write_csv(folder / "trace.csv", *trace_sheet(result))


def load_result(path: str | os.PathLike[str]) -> Result:
    """Open a result.json written by this or an earlier release."""
    try:
        document = json.loads(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not a result.json, since it is not valid JSON ({error}).") from error
    version = document.get("format") if isinstance(document, dict) else None
    if not isinstance(version, int):
        raise InputError(f'{path}: not a result.json, since it has no "format" number.')
    if version != FORMAT:
        raise InputError(f"{path}: has format {version}, and this release reads format {FORMAT}. Upgrade nestloc.")
    try:
        result = Result.from_dict(document)
        lists = [result.nests, *result.assignments.values()]
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path}: holds no complete plan ({error}).") from error
    if not all(isinstance(ids, list) and all(isinstance(id_, str) for id_ in ids) for ids in lists):
        raise InputError(f'{path}: "nests" and each of the "assignments" must be a list of ids in quotes.')
    return result


def nests_sheet(instance: Instance, result: Result) -> Sheet:
    """One row per open nest."""
    plan, sites = result.plan(instance), instance.sites
    used = plan.chains != NO_NEST
    flights = instance.points.visits_per_year[:, None] * service(instance, plan).probability
    columns: dict[str, Any] = {"id": sites.ids, "name": sites.names}
    if sites.coords is not None:
        columns |= dict(zip(("lon", "lat") if instance.places.geographic else "xy", sites.coords.T.tolist(), strict=True))
    columns |= {
        "status": sites.status,
        "zone": sites.zones,
        "failure_prob": instance.failure_prob.tolist(),
        "fixed_cost": instance.fixed_cost.tolist(),
        "primary_points": np.bincount(plan.chains[:, 0], minlength=len(sites)).tolist(),
        "backup_points": np.bincount(plan.chains[:, 1:][used[:, 1:]], minlength=len(sites)).tolist(),
        "flights_per_year": np.bincount(plan.chains[used], flights[used], len(sites)).round(3).tolist(),
    }
    columns = _with_extra(columns, sites, taken=[])
    return Sheet(list(columns), [[column[j] for column in columns.values()] for j in np.flatnonzero(plan.is_open)])


def assignments_sheet(instance: Instance, result: Result) -> Sheet:
    """One row per link of each chain, then one for the crew. A point's probabilities add up to 1."""
    plan, points = result.plan(instance), instance.points
    served = service(instance, plan)
    header = ["point", "level", "served_by", "nest", "probability", "distance_km", "expected_cost"]
    carried = _with_extra({"name": points.names, "category": points.categories}, points, taken=header)
    rows = []
    for i, point in enumerate(points.ids):
        about = [column[i] for column in carried.values()]
        chain = [j for j in plan.chains[i].tolist() if j != NO_NEST]
        for level, j in enumerate(chain):
            chance, km = float(served.probability[i, level]), float(served.km[i, level])
            figures = _tidy(chance, km, chance * km * instance.cost_per_km[i])
            rows.append([point, level + 1, "nest", instance.sites.ids[j], *figures, *about])
        chance, cost = _tidy(served.crew_probability[i], served.crew_probability[i] * instance.crew_cost[i])
        rows.append([point, len(chain) + 1, "crew", None, chance, None, cost, *about])
    return Sheet(header + list(carried), rows)


def trace_sheet(result: Result) -> Sheet:
    header = [entry.name for entry in dataclasses.fields(Round)] + ["gap"]
    return Sheet(header, [[getattr(row, name) for name in header] for row in result.trace])


def _with_extra(columns: dict[str, Any], table: Table, taken: list[str]) -> dict[str, Any]:
    """Drop absent columns and append the user's own, renamed where a header is taken."""
    merged = {header: column for header, column in columns.items() if column is not None}
    for header, column in table.extra.items():
        while header in merged or header in taken:
            header = "input_" + header
        merged[header] = column
    return merged


def _tidy(*values: float) -> list[float]:
    """Twelve digits: 0.16 rather than 0.16000000000000003."""
    return [float(f"{value:.12g}") for value in values]
