"""What the page draws, as one JSON text: the map, the sites, the report's cards, and how the files were read."""

import json
from collections.abc import Collection, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from nestloc.analysis.workload import WorkloadOptions
from nestloc.errors import NestlocError
from nestloc.messages import all_worded, as_labels
from nestloc.output.assumptions import option_notes
from nestloc.output.docks import nest_label, type_label
from nestloc.output.facts import Facts
from nestloc.output.map_data import plan_map, terrain_members, town_map
from nestloc.output.options import ReportOptions
from nestloc.output.page import cards
from nestloc.output.scene import on_map
from nestloc.problem.instance import Instance
from nestloc.problem.places import Places, Provenance
from nestloc.problem.plan import Plan, crew_share, service
from nestloc.problem.result import Result
from nestloc.web.state.inputs import Inputs
from nestloc.web.state.numbering import Numbers
from nestloc.web.state.plans import Nest, Solved
from nestloc.web.work.directory import chains_without_map, point_list
from nestloc.web.work.refusals import refusal
from nestloc.web.work.single_files import unavailable
from nestloc.web.work.takeover import takeover, without


def of_plan(facts: Facts, off: Collection[str] = ()) -> str:
    """With nests `off`, the map shows who takes over. The cards stay those of the plan."""
    instance, flown = facts.instance, without(facts, off) if off else facts
    return _text(
        _town(instance.places, instance),
        unavailable=unavailable(instance),
        map=plan_map(flown),
        cards=cards(facts),
        nests=_nests(facts),
        chains=chains_without_map(flown),
        takeover=takeover(facts, flown, off) if off else None,
    )


def of_town(instance: Instance) -> str:
    return _text(_town(instance.places, instance), map=_bare_map(instance))


def of_refusal(error: NestlocError, inputs: Inputs, instance: Instance | None) -> str:
    """With as much of the town as had been read."""
    options = {**inputs.options, **inputs.paths()}
    if (places := instance.places if instance else getattr(error, "places", None)) is None:
        read = {"reading": _reading(getattr(error, "tables", ()))}
        return _text(read, refusal=refusal(error, options, {}))
    return _text(
        _town(places, instance),
        map=_bare_map(instance) if instance else town_map(places),
        refusal=refusal(error, options, places.points.index),
    )


def solved(inputs: Inputs, instance: Instance, result: Result) -> Solved:
    """Its nests have no numbers yet."""
    plan, at, nests = result.plan(instance), _positions(instance.places), []
    for j in np.flatnonzero(plan.is_open).tolist():
        site = instance.site_of[j]
        nests.append(Nest(instance.sites.ids[j], nest_label(instance, j), (at[site][0], at[site][1]) if at else None))
    return Solved.of(inputs, result, 1 - crew_share(instance, service(instance, plan)), tuple(nests))


def among_the_sites(numbers: Numbers, instance: Instance) -> Numbers:
    """Those of the nests that could be in a plan of this instance."""
    at, index = _positions(instance.places), instance.sites.index
    return {
        (id_, position): number
        for (id_, position), number in numbers.items()
        if id_ in index and position == (tuple(at[instance.site_of[index[id_]]]) if at else None)
    }


def facts_of(plan: Solved, instance: Instance, result: Result | None = None) -> Facts:
    """All that the page shows and downloads is made from these. Give the `result` where it is at hand, unpacked."""
    options = plan.inputs.options
    workload, report = WorkloadOptions(**WorkloadOptions.pick(options)), ReportOptions(**ReportOptions.pick(options))
    return Facts(instance, result or plan.result(), workload, report=report, numbers=plan.numbers_by_id)


def _nests(facts: Facts) -> list[dict[str, Any]]:
    """In the order of the map's nests. `site` is a position among the view's sites, which may have several nests."""
    instance = facts.instance
    return [
        {"id": instance.sites.ids[j], "number": k, "site": int(instance.site_of[j]), "type": type_label(instance, j)}
        for j, k in facts.nest_numbers.items()
    ]


def _text(common: dict[str, Any], **parts: Any) -> str:
    return json.dumps(common | parts, separators=(",", ":"), allow_nan=False)


def _bare_map(instance: Instance) -> dict[str, Any] | None:
    zones = []
    if instance.airspace is not None:
        from nestloc.output.no_fly import shown_zones

        zones = shown_zones(instance, Plan.from_ids(instance, [], {}))
    town = town_map(instance.places, zones)
    return None if town is None else town | terrain_members(instance)


def _town(places: Places, instance: Instance | None) -> dict[str, Any]:
    sites, points = places.sites, places.points
    are_points = sites.coords is not None and np.array_equal(sites.coords[: len(points)], points.coords)  # type: ignore[arg-type]
    in_zone = instance.airspace.holds_site if instance and instance.airspace else ()
    return {
        "sites": {
            "id": sites.ids,
            "label": list(map(sites.label, range(len(sites)))),
            "at": _positions(places),
            "status": {j: status for j, status in enumerate(sites.status or ()) if status != "candidate"},
            "inZone": np.flatnonzero(in_zone).tolist(),
            "firstApart": len(points) if are_points else 0,  # Those before it stand on the points.
        },
        "points": point_list(places),
        "reading": _reading(places.provenance, places.assumptions, (instance or places).warnings),
        "optionNotes": option_notes(instance) if instance else {},
    }


def _positions(places: Places) -> list[list[float]]:
    coords = places.sites.coords
    return [] if coords is None else on_map(places, coords).round(6).tolist()


def _reading(tables: Sequence[Provenance], assumptions: Sequence[str] = (), warnings: Sequence[str] = ()) -> Any:
    reading = {"tables": list(map(asdict, tables)), "assumptions": assumptions, "warnings": warnings}
    return all_worded(reading, as_labels)
