"""A result as files: result.json, nests.csv, assignments.csv, trace.csv, and the tables that options add."""

import dataclasses
from collections.abc import Container, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nestloc.files import Sheet, write_csv, write_json
from nestloc.output import docks
from nestloc.output.vocabulary import vocabulary
from nestloc.problem.arrays import Floats, Ints
from nestloc.problem.candidates import Candidates
from nestloc.problem.instance import Instance
from nestloc.problem.places import CutFeatures, Sites, Table
from nestloc.problem.plan import NO_NEST, Plan, Service, point_costs, service
from nestloc.problem.result import Result, Round

RESULT_FILES = (
    "result.json",
    "nests.csv",
    "assignments.csv",
    "trace.csv",
    "shopping-list.csv",
    "by-feature.csv",
    "left-out-rows.csv",
)


def write_result_files(instance: Instance, result: Result, folder: Path, nests: Sheet) -> None:
    write_json(folder / "result.json", result.to_dict())
    plan = result.plan(instance)
    write_csv(folder / "nests.csv", *nests)
    write_csv(folder / "assignments.csv", *assignments_sheet(instance, plan))
    write_csv(folder / "trace.csv", *trace_sheet(result))
    if isinstance(instance.sites, Candidates):
        write_csv(folder / "shopping-list.csv", *shopping_sheet(instance, docks.shopping_list(instance, plan)))
    if (features := instance.places.features) is not None:
        write_csv(folder / "by-feature.csv", *features_sheet(instance, plan, features))
    if left_out := instance.places.left_out:
        write_csv(folder / "left-out-rows.csv", ["table", "row", "cause"], list(map(dataclasses.astuple, left_out)))


def nests_sheet(instance: Instance, plan: Plan, hours: Floats, numbers: Mapping[int, int]) -> Sheet:
    """One row per open nest. Its hours and its number are by site."""
    sites, used, served = instance.sites, plan.chains != NO_NEST, service(instance, plan)
    flights = instance.points.visits_per_year[:, None] * served.probability
    columns: dict[str, Any] = {"id": sites.ids, "name": sites.names}
    if sites.coords is not None:
        axes = ("lon", "lat") if instance.places.geographic else ("x_km", "y_km")
        columns |= dict(zip(axes, sites.coords.T.tolist(), strict=True))
    columns |= {
        "status": _statuses(sites),
        "zone": sites.zones,
        "radius": None if sites.radius is None else _with_inf(instance.radius),
        "failure_prob": instance.failure_prob.tolist(),
        "fixed_cost": instance.fixed_cost.tolist(),
        "primary_points": np.bincount(plan.chains[:, 0][used[:, 0]], minlength=len(sites)).tolist(),
        "backup_points": np.bincount(plan.chains[:, 1:][used[:, 1:]], minlength=len(sites)).tolist(),
        "flights_per_year": np.bincount(plan.chains[used], flights[used], len(sites)).round(3).tolist(),
        "hours_per_day": hours.round(3).tolist(),
    }
    if instance.places.outages is not None:
        columns["time_down"] = _tidy(instance.failures.downtime)
    if instance.capacity_hours is not None:
        columns["capacity_hours"] = _with_inf(instance.capacity_hours)
        columns["capacity_used"] = capacity_used(instance, hours).round(4).tolist()
    columns |= _dock_columns(instance, plan, served)
    columns = _rows_of(_with_extra(vocabulary(instance).renamed(columns), sites), np.flatnonzero(plan.is_open))
    return appended(Sheet.of(columns), "number", list(numbers.values()))


def appended(sheet: Sheet, header: str, cells: Sequence[Any]) -> Sheet:
    """With a last column about the nests. A column of the user's own keeps its header, and this one gives way."""
    while header in sheet.header:
        header = "nest_" + header
    return Sheet([*sheet.header, header], [(*row, cell) for row, cell in zip(sheet.rows, cells, strict=True)])


def _statuses(sites: Sites) -> Sequence[str] | None:
    """No one candidate is required where the type is still to be chosen, but its site is."""
    if sites.status is None or not isinstance(sites, Candidates):
        return sites.status
    return list(np.where(sites.site_is_required, "required", sites.status).tolist())


def _dock_columns(instance: Instance, plan: Plan, served: Service) -> dict[str, Any]:
    """By nest, each only with the option that it speaks of."""
    nests, drones = instance.sites, instance.drones
    columns: dict[str, Any] = {}
    if isinstance(nests, Candidates):
        columns["site"] = [instance.places.sites.ids[site] for site in nests.site.tolist()]
        columns["type"] = nests.nest_type
        columns["nests_at_site"] = docks.nests_at_site(instance, plan).tolist()
    if docks.shows_reach(instance):
        columns["reach_km"] = _with_inf(instance.reach_km.round(6))
    if drones.have_batteries:
        columns["endurance"] = _with_inf(drones.endurance)
        columns["recharge"] = drones.recharge.tolist()
        columns["sorties_per_visit"] = [
            mean or None for mean in docks.mean_sorties(instance, plan, served).round(3).tolist()
        ]
    if instance.options.headroom:
        columns["headroom"] = [instance.options.headroom] * len(nests)
    return columns


def shopping_sheet(instance: Instance, purchases: Sequence[docks.Purchase]) -> Sheet:
    """One row per line of the shopping list. `cost_each` is a mean, since a site may add costs of its own."""
    columns: dict[str, Any] = {
        "status": ["existing" if line.exists else "new" for line in purchases],
        "nests": [line.nests for line in purchases],
        "cost_each": _tidy(np.array([line.cost / line.nests for line in purchases])),
        "cost": _tidy(np.array([line.cost for line in purchases])),
    }
    if (types := instance.places.types) is None:
        return Sheet.of(columns)
    rows = np.array([line.nest_type for line in purchases], dtype=np.int64)
    if types.purchase_cost is not None:
        prices = zip(purchases, types.purchase_cost[rows].tolist(), strict=True)
        columns["price_each"] = [None if line.exists or np.isnan(price) else price for line, price in prices]
    of_type = _rows_of(_with_extra({"type": types.ids, "name": types.names}, types, taken=columns), rows)
    first = {header: of_type.pop(header) for header in (("type", "name") if types.names else ("type",))}
    return Sheet.of(first | columns | of_type)


def capacity_used(instance: Instance, hours: Floats) -> Floats:
    """By site: its hours on a day when it works, as a share of its whole capacity; 0 if it has none."""
    allowed = instance.hours_allowed() / (1 - (instance.options.headroom or 0))
    return np.divide(hours, allowed, out=np.zeros_like(hours), where=allowed > 0)


def points_sheet(instance: Instance, plan: Plan) -> Sheet:
    """One row per point, with its chain across the columns."""
    points, served = instance.points, service(instance, plan)
    columns: dict[str, Any] = {"id": points.ids, "name": points.names, "category": points.categories}
    columns["feature"] = _feature_ids(instance)
    columns["visits_per_year"] = points.visits_per_year.tolist()
    for level, nests in enumerate(plan.chains.T, start=1):
        if (nests != NO_NEST).any():
            columns[f"nest_{level}"] = _nest_ids(instance, nests)
    columns["crew_probability"] = _tidy(served.crew_probability)
    columns["expected_cost"] = _tidy(point_costs(instance, served))
    if (instance.min_levels != 1).any():
        columns["min_levels"] = instance.min_levels.tolist()
        columns["served_by"] = np.where(plan.chains[:, 0] == NO_NEST, vocabulary(instance).stand_in, "nest").tolist()
    return Sheet.of(_with_extra(vocabulary(instance).renamed(columns), points))


def features_sheet(instance: Instance, plan: Plan, features: CutFeatures) -> Sheet:
    """One row per line or area, summed over its pieces."""
    points, served, feature = instance.points, service(instance, plan), features.of_point
    first, pieces = np.searchsorted(feature, np.arange(len(features))), np.bincount(feature)
    first_choices = (_nest_ids(instance, nests) for nests in np.split(plan.chains[:, 0], first[1:]))
    columns = {
        "id": features.ids,
        "name": features.names,
        "category": points.categories and [points.categories[i] for i in first.tolist()],
        "length_km": features.length_km.round(4).tolist() if features.length_km.any() else None,
        "area_km2": features.area_km2.round(6).tolist() if features.area_km2.any() else None,
        "visits_per_year": points.visits_per_year[first].tolist(),
        "pieces": pieces.tolist(),
        "pieces_with_no_backup": np.add.reduceat((plan.chains != NO_NEST).sum(axis=1) < 2, first).tolist(),
        "nests": ["|".join(dict.fromkeys(filter(None, ids))) for ids in first_choices],
        "crew_probability": _tidy(np.add.reduceat(served.crew_probability, first) / pieces),
        "expected_cost": _tidy(np.add.reduceat(point_costs(instance, served), first)),
    }
    return Sheet.of(_with_extra(columns, features))


def assignments_sheet(instance: Instance, plan: Plan) -> Sheet:
    """One row per link of each chain, then one for the crew. A point's probabilities add up to 1."""
    points, served = instance.points, service(instance, plan)
    chains = np.column_stack([plan.chains, np.full(len(points), NO_NEST)])
    length = (chains != NO_NEST).sum(axis=1)
    point, level = np.nonzero(np.arange(chains.shape[1]) <= length[:, None])
    by_crew = level == length[point]
    link = point, np.where(by_crew, 0, level)
    chance = np.where(by_crew, served.crew_probability[point], served.probability[link])
    cost = np.where(by_crew, instance.crew_cost[point], served.flight_cost[link])
    columns = {
        "point": [points.ids[i] for i in point.tolist()],
        "level": (level + 1).tolist(),
        "served_by": np.where(by_crew, vocabulary(instance).stand_in, "nest").tolist(),
        "nest": _nest_ids(instance, chains[point, level]),
        "probability": _tidy(chance),
        "distance_km": np.where(by_crew, None, _tidy(served.km[link])).tolist(),  # type: ignore[call-overload]
        "expected_cost": _tidy(chance * cost),
    }
    about = {"name": points.names, "category": points.categories, "feature": _feature_ids(instance)}
    columns |= _rows_of(_present(about), point)
    for header, of_links in link_columns(instance, plan, served).items():
        columns[header] = np.where(by_crew, None, of_links[link]).tolist()  # type: ignore[call-overload]
    columns = vocabulary(instance).renamed(columns)
    return Sheet.of(columns | _rows_of(_with_extra({}, points, taken=columns), point))


def link_columns(instance: Instance, plan: Plan, served: Service) -> dict[str, NDArray[Any]]:
    """What types, a room and batteries add to each link. The arrays match `Plan.chains`."""
    nests, columns = instance.sites, {}
    if isinstance(nests, Candidates):
        columns["site"] = np.array(instance.places.sites.ids, dtype=object)[nests.site[plan.chains]]
        if nests.nest_type is not None:
            columns["type"] = np.array(nests.nest_type, dtype=object)[plan.chains]
    if instance.drones.have_batteries:
        columns["sorties_per_visit"] = docks.link_sorties(instance, plan, served).astype(object)
    return columns


def trace_sheet(result: Result) -> Sheet:
    header = [entry.name for entry in dataclasses.fields(Round)] + ["gap"]
    return Sheet(header, [[getattr(row, name) for name in header] for row in result.trace])


def _with_extra(columns: dict[str, Any], table: Table, taken: Container[str] = ()) -> dict[str, Any]:
    """Drop absent columns and append the user's own, renamed where a header is taken."""
    merged = _present(columns)
    for header, column in table.extra.items():
        while header in merged or header in taken:
            header = "input_" + header
        merged[header] = column
    return merged


def _present(columns: dict[str, Any]) -> dict[str, Any]:
    return {header: column for header, column in columns.items() if column is not None}


def _with_inf(values: Floats) -> list[float | str]:
    """Neither JSON nor a spreadsheet has an infinite number."""
    return [value if value < np.inf else "inf" for value in values.tolist()]


def _rows_of(columns: dict[str, Any], rows: Ints) -> dict[str, Any]:
    return {header: [column[k] for k in rows.tolist()] for header, column in columns.items()}


def _feature_ids(instance: Instance) -> list[str] | None:
    """By point, where the points are pieces."""
    features = instance.places.features
    return None if features is None else [features.ids[k] for k in features.of_point.tolist()]


def _nest_ids(instance: Instance, nests: Ints) -> list[str | None]:
    ids = instance.sites.ids
    return [None if j == NO_NEST else ids[j] for j in nests.tolist()]


def _tidy(values: Floats) -> list[float]:
    """Twelve digits: 0.16 rather than 0.16000000000000003."""
    return [float(f"{value:.12g}") for value in values.tolist()]
