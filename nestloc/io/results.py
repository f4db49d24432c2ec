"""A result as files: result.json, nests.csv, assignments.csv and trace.csv."""

import dataclasses
import json
import math
import os
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from nestloc.errors import InputError
from nestloc.io.files import write_csv, write_json
from nestloc.problem.arrays import Floats, Ints
from nestloc.problem.instance import Instance
from nestloc.problem.places import Table
from nestloc.problem.plan import NO_NEST, Plan, point_costs, service
from nestloc.problem.result import FORMAT, Result, Round

RESULT_FILES = ("result.json", "nests.csv", "assignments.csv", "trace.csv")


class Sheet(NamedTuple):
    """A table on its way to a file."""

    header: list[str]
    rows: Sequence[Sequence[Any]]

    @classmethod
    def of(cls, columns: Mapping[str, Iterable[Any]]) -> "Sheet":
        return cls(list(columns), list(zip(*columns.values(), strict=True)))

    def records(self) -> Iterator[dict[str, Any]]:
        return (dict(zip(self.header, row, strict=True)) for row in self.rows)


def write_result_files(instance: Instance, result: Result, folder: Path, hours: Floats | None = None) -> None:
    """`hours` is the workload by site, for a column of nests.csv."""
    write_json(folder / "result.json", result.to_dict())
    plan = result.plan(instance)
    write_csv(folder / "nests.csv", *nests_sheet(instance, plan, hours))
    write_csv(folder / "assignments.csv", *assignments_sheet(instance, plan))
    write_csv(folder / "trace.csv", *trace_sheet(result))


def load_result(path: str | os.PathLike[str]) -> Result:
    """Open a result.json written by this or an earlier release."""
    try:
        document = json.loads(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not a result.json, since it is not valid JSON ({error}).") from error
    return parse_result(document, path)


def parse_result(document: Any, path: str | os.PathLike[str]) -> Result:
    """The result that a JSON document holds. `path` is where it came from, for messages."""
    version = document.get("format") if isinstance(document, dict) else None
    if not isinstance(version, int | float):
        raise InputError(f'{path}: not a result.json, since it has no "format" number.')
    if version != FORMAT:
        raise InputError(f"{path}: has format {version}, and this release reads format {FORMAT}. Upgrade nestloc.")
    if "runs" in document:
        raise InputError(f"{path}: holds a sweep, not one plan. Give the nests of one of its runs to --nests.")
    required = [entry.name for entry in dataclasses.fields(Result) if entry.name not in ("options", "trace")]
    if missing := [name for name in required if name not in document]:
        raise InputError(f'{path}: holds no complete plan, since it has no "{missing[0]}".')
    try:
        result = Result.from_dict(document)
        lists = [result.nests, *result.assignments.values()]
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path}: holds no complete plan ({error}).") from error
    if not all(isinstance(ids, list) and all(isinstance(id_, str) for id_ in ids) for ids in lists):
        raise InputError(f'{path}: "nests" and each of the "assignments" must be a list of ids in quotes.')
    figures = [result.total_cost, result.seconds, result.lower_bound or 0, result.gap or 0]
    if not all(isinstance(figure, int | float) and math.isfinite(figure) for figure in figures):
        raise InputError(f'{path}: "total_cost", "lower_bound", "gap" and "seconds" must be numbers.')
    if not isinstance(result.options, dict):
        raise InputError(f'{path}: "options" must hold names and their values.')
    return result


def nests_sheet(instance: Instance, plan: Plan, hours: Floats | None = None) -> Sheet:
    """One row per open nest."""
    sites, used = instance.sites, plan.chains != NO_NEST
    flights = instance.points.visits_per_year[:, None] * service(instance, plan).probability
    columns: dict[str, Any] = {"id": sites.ids, "name": sites.names}
    if sites.coords is not None:
        axes = ("lon", "lat") if instance.places.geographic else ("x_km", "y_km")
        columns |= dict(zip(axes, sites.coords.T.tolist(), strict=True))
    columns |= {
        "status": sites.status,
        "zone": sites.zones,
        "radius": None if sites.radius is None else [r if r < np.inf else "inf" for r in instance.radius.tolist()],
        "failure_prob": instance.failure_prob.tolist(),
        "fixed_cost": instance.fixed_cost.tolist(),
        "primary_points": np.bincount(plan.chains[:, 0], minlength=len(sites)).tolist(),
        "backup_points": np.bincount(plan.chains[:, 1:][used[:, 1:]], minlength=len(sites)).tolist(),
        "flights_per_year": np.bincount(plan.chains[used], flights[used], len(sites)).round(3).tolist(),
        "hours_per_day": None if hours is None else hours.round(3).tolist(),
    }
    return Sheet.of(_rows_of(_with_extra(columns, sites), np.flatnonzero(plan.is_open)))


def points_sheet(instance: Instance, plan: Plan) -> Sheet:
    """One row per point, with its chain across the columns."""
    points, served = instance.points, service(instance, plan)
    columns: dict[str, Any] = {"id": points.ids, "name": points.names, "category": points.categories}
    columns["visits_per_year"] = points.visits_per_year.tolist()
    for level, nests in enumerate(plan.chains.T, start=1):
        if (nests != NO_NEST).any():
            columns[f"nest_{level}"] = _nest_ids(instance, nests)
    columns["crew_probability"] = _tidy(served.crew_probability)
    columns["expected_cost"] = _tidy(point_costs(instance, served))
    return Sheet.of(_with_extra(columns, points))


def assignments_sheet(instance: Instance, plan: Plan) -> Sheet:
    """One row per link of each chain, then one for the crew. A point's probabilities add up to 1."""
    points, served = instance.points, service(instance, plan)
    chains = np.column_stack([plan.chains, np.full(len(points), NO_NEST)])
    length = (chains != NO_NEST).sum(axis=1)
    point, level = np.nonzero(np.arange(chains.shape[1]) <= length[:, None])
    by_crew = level == length[point]
    link = point, np.where(by_crew, 0, level)
    chance = np.where(by_crew, served.crew_probability[point], served.probability[link])
    cost = np.where(by_crew, instance.crew_cost[point], instance.cost_per_km[point] * served.km[link])
    columns = {
        "point": [points.ids[i] for i in point.tolist()],
        "level": (level + 1).tolist(),
        "served_by": np.where(by_crew, "crew", "nest").tolist(),
        "nest": _nest_ids(instance, chains[point, level]),
        "probability": _tidy(chance),
        "distance_km": np.where(by_crew, None, _tidy(served.km[link])).tolist(),  # type: ignore[call-overload]
        "expected_cost": _tidy(chance * cost),
    }
    carried = _with_extra({"name": points.names, "category": points.categories}, points, taken=columns)
    return Sheet.of(columns | _rows_of(carried, point))


def trace_sheet(result: Result) -> Sheet:
    header = [entry.name for entry in dataclasses.fields(Round)] + ["gap"]
    return Sheet(header, [[getattr(row, name) for name in header] for row in result.trace])


def _with_extra(columns: dict[str, Any], table: Table, taken: Container[str] = ()) -> dict[str, Any]:
    """Drop absent columns and append the user's own, renamed where a header is taken."""
    merged = {header: column for header, column in columns.items() if column is not None}
    for header, column in table.extra.items():
        while header in merged or header in taken:
            header = "input_" + header
        merged[header] = column
    return merged


def _rows_of(columns: dict[str, Any], rows: Ints) -> dict[str, Any]:
    return {header: [column[k] for k in rows.tolist()] for header, column in columns.items()}


def _nest_ids(instance: Instance, nests: Ints) -> list[str | None]:
    ids = instance.sites.ids
    return [None if j == NO_NEST else ids[j] for j in nests.tolist()]


def _tidy(values: Floats) -> list[float]:
    """Twelve digits: 0.16 rather than 0.16000000000000003."""
    return [float(f"{value:.12g}") for value in values.tolist()]
