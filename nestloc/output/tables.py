"""A result as files: result.json, nests.csv, assignments.csv and trace.csv."""

import dataclasses
from collections.abc import Container
from pathlib import Path
from typing import Any

import numpy as np

from nestloc.files import Sheet, write_csv, write_json
from nestloc.problem.arrays import Floats, Ints
from nestloc.problem.instance import Instance
from nestloc.problem.places import Table
from nestloc.problem.plan import NO_NEST, Plan, point_costs, service
from nestloc.problem.result import Result, Round

RESULT_FILES = ("result.json", "nests.csv", "assignments.csv", "trace.csv")


def write_result_files(instance: Instance, result: Result, folder: Path, hours: Floats | None = None) -> None:
    """`hours` is the workload by site, for a column of nests.csv."""
    write_json(folder / "result.json", result.to_dict())
    plan = result.plan(instance)
    write_csv(folder / "nests.csv", *nests_sheet(instance, plan, hours))
    write_csv(folder / "assignments.csv", *assignments_sheet(instance, plan))
    write_csv(folder / "trace.csv", *trace_sheet(result))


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
        "primary_points": np.bincount(plan.chains[:, 0][used[:, 0]], minlength=len(sites)).tolist(),
        "backup_points": np.bincount(plan.chains[:, 1:][used[:, 1:]], minlength=len(sites)).tolist(),
        "flights_per_year": np.bincount(plan.chains[used], flights[used], len(sites)).round(3).tolist(),
        "hours_per_day": None if hours is None else hours.round(3).tolist(),
    }
    if instance.places.outages is not None:
        columns["time_down"] = _tidy(instance.failures.downtime)
    if hours is not None and instance.capacity_hours is not None:
        columns["capacity_hours"] = [h if h < np.inf else "inf" for h in instance.capacity_hours.tolist()]
        columns["capacity_used"] = capacity_used(instance, hours).round(4).tolist()
    return Sheet.of(_rows_of(_with_extra(columns, sites), np.flatnonzero(plan.is_open)))


def capacity_used(instance: Instance, hours: Floats) -> Floats:
    """By site: its hours on a day when it works, as a share of its capacity; 0 if it has none."""
    allowed = instance.hours_allowed()
    return np.divide(hours, allowed, out=np.zeros_like(hours), where=allowed > 0)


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
    if (instance.min_levels != 1).any():
        columns["min_levels"] = instance.min_levels.tolist()
        columns["served_by"] = np.where(plan.chains[:, 0] == NO_NEST, "crew", "nest").tolist()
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
