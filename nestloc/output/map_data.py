"""What the scripts of the map are given. The report and `nestloc serve` both draw from this."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

import numpy as np

from nestloc.output import docks, style
from nestloc.output.facts import Facts
from nestloc.output.options import SERVE, SERVED_AT, is_openstreetmap
from nestloc.output.scene import Scene, on_map
from nestloc.problem.geometry import KM_PER_DEGREE
from nestloc.problem.instance import Instance
from nestloc.problem.places import Places, Table

if TYPE_CHECKING:
    from nestloc.output.no_fly import MappedZone

COLOURS = {
    "ink": style.INK,
    "muted": style.MUTED,
    "rule": style.RULE,
    "crew": style.CREW,
    "bound": style.BOUND,
    "noFly": style.NO_FLY,
    "covered": style.COVERED,
    "feature": style.FEATURE,
}


def town_map(places: Places, zones: "Sequence[MappedZone]" = ()) -> dict[str, Any] | None:
    """The places with no plan. None where the points or the sites have no coordinates."""
    if not places.has_coordinates:
        return None
    return {
        "kmPerDegree": KM_PER_DEGREE if places.geographic else None,
        "levels": [],
        "points": _located(places, places.points) | {"visits": places.points.visits_per_year.round(2).tolist()},
        "bends": {},
        "zones": _zones(zones),
        "nests": {"at": [], "number": [], "label": [], "reach": [], "hours": []},
        "depots": _located(places, places.depots),
        **_features(places),
    }


def plan_map(facts: Facts) -> dict[str, Any] | None:
    """The places with a plan. A chain holds positions in `nests`, padded with -1."""
    places = facts.instance.places
    town, scene = town_map(places, facts.zones), Scene.of(facts.instance, facts.plan)
    if town is None or scene is None:
        return None
    levels = scene.chains.shape[1]
    nests = np.flatnonzero(facts.plan.is_open).tolist()
    served = {
        "chain": scene.chains.tolist(),
        "km": facts.served.km[:, :levels].round(2).tolist(),
        "chance": facts.served.probability[:, :levels].round(7).tolist(),
        "crewChance": facts.served.crew_probability.round(7).tolist(),
        "depot": None if scene.crew_from is None else scene.crew_from.tolist(),
    }
    town |= terrain_members(facts.instance, facts)
    if facts.instance.stated_by_costs:
        town["statedByCosts"] = True
    return town | {
        "levels": [{"name": style.level_name(k), "colour": style.level_colour(k)} for k in range(1, levels + 1)],
        "points": town["points"] | served,
        "bends": {f"{i},{level}": corners.round(7).tolist() for (i, level), corners in scene.bends.items()},
        "nests": {
            "at": scene.nests.round(6).tolist(),
            "number": list(facts.nest_numbers.values()),
            "label": [docks.nest_label(facts.instance, j) for j in nests],
            "reach": scene.reach.round(6).tolist(),
            "hours": facts.hours[nests].round(1).tolist(),
            **_docks(facts, scene, nests),
        },
    }


def terrain_members(instance: Instance, facts: Facts | None = None) -> dict[str, Any]:
    """What terrain adds to a map, with a plan or without."""
    if instance.sight is None:
        return {}
    from nestloc.output.terrain_map import terrain_map

    return terrain_map(instance, facts)


def _docks(facts: Facts, scene: Scene, nests: list[int]) -> dict[str, Any]:
    """What types, a room and batteries add to the nests. `type` holds positions in `types`."""
    instance, types = facts.instance, facts.instance.places.types
    if not docks.shows_reach(instance):
        return {}
    about = []
    for j in nests:
        words = [f"Reach: {docks.reach_in_words(instance.reach_km[j])}"]
        if label := docks.type_label(instance, j):
            words.insert(0, f"Type: {label}")
        if there := facts.shared_sites.get(instance.site_of[j]):
            words.append(f"One of {len(there)} nests at this site")
        about.append(". ".join(words))
    added: dict[str, Any] = {"about": about, "shift": scene.shift.tolist()}
    if types is not None:
        added["type"] = [docks.type_row(instance, j) for j in nests]
        added["types"] = [{"name": types.label(t), "colour": style.type_colour(t)} for t in range(len(types))]
    return added


def tiles(url: str) -> dict[str, str]:
    """What tiles.js needs. `fromDisk` is shown in place of the street map where the page is not served."""
    if not is_openstreetmap(url):
        return {"url": url, "credit": f"Map: {urlsplit(url).hostname}"}
    return {
        "url": url,
        "credit": "© OpenStreetMap contributors",
        "licence": "https://www.openstreetmap.org/copyright",
        "fromDisk": "OpenStreetMap gives no street map to a page opened from disk. "
        f"In this file's folder, run “{SERVE}”, and open {SERVED_AT}report.html",
    }


def _located(places: Places, table: Table | None) -> dict[str, Any]:
    if table is None or table.coords is None:
        return {"at": [], "label": []}
    return {"at": on_map(places, table.coords).round(6).tolist(), "label": list(map(table.label, range(len(table))))}


def _features(places: Places) -> dict[str, Any]:
    if places.features is None:
        return {}
    from nestloc.output.features import outlines

    lines, rings = ([corners.round(6).tolist() for corners in paths] for paths in outlines(places))
    return {"features": {"lines": lines, "rings": rings}}


def _zones(zones: "Sequence[MappedZone]") -> dict[str, list[Any]]:
    if not zones:
        return {"rings": [], "at": []}
    from nestloc.output.no_fly import inner_point, merged_rings

    return {
        "rings": [ring.round(7).tolist() for ring in merged_rings(list(zones))],
        "at": [inner_point(entry) for entry in zones],
        "label": [entry.zone.label for entry in zones],
        "kind": [entry.zone.kind for entry in zones],
    }
