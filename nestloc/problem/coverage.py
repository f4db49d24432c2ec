"""Explains which points are out of reach, and what would bring them in."""

import math

import numpy as np

from nestloc.errors import InfeasibleError
from nestloc.problem import geometry
from nestloc.problem.arrays import Bools, Floats, Ints
from nestloc.problem.instance import Instance

_POINTS_LISTED = 10


def require_reach(instance: Instance, sites: Bools, noun: str = "site") -> None:
    """Raise `InfeasibleError` unless one of the marked sites reaches each point."""
    stranded = np.flatnonzero(instance.reach.count(sites) == 0)
    if not len(stranded):
        return
    nearest, km = _nearest(instance, stranded, np.flatnonzero(sites))
    column = instance.sites.radius
    has_own_radius = np.zeros(len(stranded), bool) if column is None else ~np.isnan(column[nearest])

    lines = []
    for i, j, gap, own in list(zip(stranded, nearest, km, has_own_radius, strict=True))[:_POINTS_LISTED]:
        found = f"The nearest is {instance.sites.ids[j]}, at {_rounded_up(gap)} km"
        if math.isinf(gap):
            cause = f"no {noun} that may be used has a distance to it."
        elif own:
            cause = f"no {noun} reaches it. {found}, and has its own radius of {instance.radius[j]:g} km."
        else:
            cause = f"no {noun} within {instance.radius[j]:g} km. {found}."
        lines.append(f"{instance.points.where(i)}: {cause}")
    if len(stranded) > _POINTS_LISTED:
        lines.append(f"... and {len(stranded) - _POINTS_LISTED:,} more points.")

    if np.isinf(km).any():
        lines.append(f"Add a {noun} that reaches each, or the missing distances.")
    elif has_own_radius.any():
        lines.append(f"Raise the radius of those {noun}s to the distance shown, or add a {noun}.")
    else:
        lines.append(f"Use --radius {_rounded_up(km.max())} or more, or add a {noun}.")
    raise InfeasibleError("\n".join(lines), [instance.points.ids[i] for i in stranded])


def _nearest(instance: Instance, points: Ints, sites: Ints) -> tuple[Ints, Floats]:
    """The nearest of `sites` to each of `points`, whatever the radius; infinitely far if there is none."""
    places = instance.places
    site, km = np.zeros(len(places.points), dtype=np.int64), np.full(len(places.points), np.inf)
    if (given := places.distances) is not None:
        pairs = np.flatnonzero(np.isin(given.point, points) & np.isin(given.site, sites))
        pairs = pairs[np.argsort(given.km[pairs], kind="stable")]
        found, first = np.unique(given.point[pairs], return_index=True)
        site[found], km[found] = given.site[pairs[first]], given.km[pairs[first]]
    elif len(sites) and places.points.coords is not None and places.sites.coords is not None:
        origins, targets = places.points.coords[points], places.sites.coords[sites]
        position, km[points] = geometry.nearest(origins, targets, places.geographic)
        site[points] = sites[position]
    return site[points], km[points]


def _rounded_up(km: float) -> str:
    """Upward, so that the radius that a message suggests is really enough."""
    return f"{np.ceil(km * 100 - 1e-10) / 100:.10g}"
