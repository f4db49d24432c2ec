"""Explains which points are out of reach, and what would bring them in."""

import math

import numpy as np

from nestloc.errors import InfeasibleError
from nestloc.messages import Remedy, advised
from nestloc.problem import geometry
from nestloc.problem.arrays import Bools, Floats, Ints
from nestloc.problem.instance import Instance
from nestloc.problem.levels import crews_instead
from nestloc.problem.no_fly.zones import Zone, how_to_permit, listed
from nestloc.problem.places import Points
from nestloc.problem.reach import within

_POINTS_LISTED = 10


def require_reach(instance: Instance, sites: Bools, noun: str = "site") -> None:
    """Raise `InfeasibleError` unless each point is reached by as many of the marked sites as its chain needs."""
    reached = instance.reach.count(sites)
    stranded = np.flatnonzero(reached < instance.min_levels)
    if not len(stranded):
        return
    needed = instance.min_levels[stranded]
    nearest, km = _nearest(instance, stranded, np.flatnonzero(sites), needed)
    column = instance.sites.radius
    has_own_radius = np.zeros(len(stranded), bool) if column is None else ~np.isnan(column[nearest])

    lines, has_detours = [], instance.airspace is not None and instance.places.distances is None
    for i, j, gap, own in list(zip(stranded, nearest, km, has_own_radius, strict=True))[:_POINTS_LISTED]:
        found = f"The nearest is {instance.sites.ids[j]}, at {_rounded_up(gap)} km"
        if (least := instance.min_levels[i]) > 1:
            cause = f"its chain needs {least} nests, but the {noun}s in its reach number {reached[i]}."
            cause += "" if math.isinf(gap) else f" The {least} nearest are within {_rounded_up(gap)} km."
        elif math.isinf(gap) and has_detours:
            cause = f"no way round the no-fly zones leads to it from a {noun} that may be used."
        elif math.isinf(gap):
            cause = f"no {noun} that may be used has a distance to it."
        elif own:
            cause = f"no {noun} reaches it. {found}, and has its own radius of {instance.radius[j]:g} km."
        else:
            cause = f"no {noun} within {instance.radius[j]:g} km. {found}."
        lines.append(f"{instance.points.where(i)}: {cause}")
    if len(stranded) > _POINTS_LISTED:
        lines.append(f"... and {len(stranded) - _POINTS_LISTED:,} more points.")

    if np.isinf(km).any():
        lines.append(f"Add a {noun} that reaches each{'' if has_detours else ', or the missing distances'}.")
    elif has_own_radius.any() or (column is not None and needed.max() > 1):
        lines.append(f"Raise the radius of those {noun}s to the distance shown, or add a {noun}.")
    else:
        lines.append(f"Use {advised(radius=float(_rounded_up(km.max())))} or more, or add a {noun}.")
    remedies: list[Remedy] = []
    if has_detours:
        zones = _zones_to_blame(instance, stranded, sites)
        blame = f" In the way: {listed(zone.label for zone in zones)}. {how_to_permit(zones)}" if zones else ""
        lines.append(f"Distances go round the no-fly zones, and a site inside one is forbidden.{blame}")
        if zones:  # The message may be too short to name them all.
            remedies.append({"permit": list(dict.fromkeys(zone.id for zone in zones))})
    lines.append(crews_instead(instance.points))
    error = InfeasibleError("\n".join(lines), [instance.points.ids[i] for i in stranded])
    raise error.fixed_by(*remedies, leave_to_crews(instance.points))


def leave_to_crews(points: Points) -> Remedy:
    """What `crews_instead` says, as options."""
    if points.min_levels is not None and (points.min_levels > 0).any():
        return {"min_levels": 0, "column": ["points.min_levels=none"]}
    return {"min_levels": 0}


def _nearest(instance: Instance, points: Ints, sites: Ints, rank: Ints) -> tuple[Ints, Floats]:
    """Of `sites`, the `rank`-th nearest to each of `points`, whatever the radius; infinitely far if there is none."""
    places = instance.places
    site, km = np.zeros(len(points), dtype=np.int64), np.full(len(points), np.inf)
    if (given := places.distances) is not None:
        pairs = np.flatnonzero(np.isin(given.point, points) & np.isin(given.site, sites))
        pairs = pairs[np.lexsort((given.km[pairs], given.point[pairs]))]
        first, end = np.searchsorted(given.point[pairs], [points, points + 1])
        some = first + rank <= end
        chosen = pairs[(first + rank - 1)[some]]
        site[some], km[some] = given.site[chosen], given.km[chosen]
    elif instance.airspace is not None:
        return _nearest_round_zones(instance, points, sites, rank)
    elif places.points.coords is not None and places.sites.coords is not None:
        for k in np.unique(rank[rank <= len(sites)]).tolist():
            origins, targets = places.points.coords[points[rank == k]], places.sites.coords[sites]
            position, km[rank == k] = geometry.nearest(origins, targets, places.geographic, k)
            site[rank == k] = sites[position]
    return site, km


def _nearest_round_zones(instance: Instance, points: Ints, sites: Ints, rank: Ints) -> tuple[Ints, Floats]:
    """No way is shorter than the straight line, so more sites are tried only while one of them could be nearer."""
    places, airspace = instance.places, instance.airspace
    assert airspace is not None and places.points.coords is not None and places.sites.coords is not None
    site, km = np.zeros(len(points), dtype=np.int64), np.full(len(points), np.inf)
    left, count = np.flatnonzero(rank <= len(sites)), int(rank.max())
    while len(left):
        count, origins = min(4 * count, len(sites)), places.points.coords[points[left]]
        tried = sites[geometry.several_nearest(origins, places.sites.coords[sites], places.geographic, count)]
        ways = airspace.measure(np.repeat(points[left], count), tried.ravel()).reshape(tried.shape)
        rows = np.arange(len(left))
        chosen = rows, np.argsort(ways, axis=1, kind="stable")[rows, rank[left] - 1]
        site[left], km[left] = tried[chosen], ways[chosen]
        untried = geometry.distance(origins, places.sites.coords[tried[:, -1]], places.geographic)
        left = left[(km[left] > untried) & (count < len(sites))]
    return site, km


def _zones_to_blame(instance: Instance, points: Ints, marked: Bools) -> list[Zone]:
    """Those between the points and the sites that would reach them in a straight line."""
    places, airspace = instance.places, instance.airspace
    assert airspace is not None and places.points.coords is not None and places.sites.coords is not None
    if (marked == ~instance.forbidden).all():  # Then a site that only a zone forbids would do as well.
        marked = np.array(places.sites.status or ["candidate"] * len(marked)) != "forbidden"
    zones, sites = [], np.flatnonzero(marked)
    if count := min(int(instance.min_levels[points].max()), len(sites)):
        near = geometry.several_nearest(
            places.points.coords[points], places.sites.coords[sites], places.geographic, count
        )
        point, site = np.repeat(points, count), sites[near.ravel()]
        km = geometry.distance(places.points.coords[point], places.sites.coords[site], places.geographic)
        if (close := within(km, instance.radius[site])).any():
            zones = airspace.in_the_way(point[close], site[close])
    return zones


def _rounded_up(km: float) -> str:
    """Upward, so that the radius that a message suggests is really enough."""
    return f"{np.ceil(km * 100 - 1e-10) / 100:.10g}"
