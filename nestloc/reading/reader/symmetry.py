"""Distances between places that are given one way only, as in half a matrix."""

import numpy as np

from nestloc.errors import InputError
from nestloc.messages import advised, to_drop
from nestloc.problem.arrays import Bools
from nestloc.problem.places import Distances, Table
from nestloc.reading.reader.context import Context
from nestloc.reading.reader.identity import positions_of


def both_ways(context: Context, given: Distances, points: Table, sites: Table, source: str) -> Distances:
    """With `symmetric`, a missing pair takes the distance of its reverse. Without, half a table is warned of."""
    symmetric = context.options.symmetric
    if not symmetric and points.index.keys() != sites.index.keys():
        return given
    point = positions_of(sites.ids, points.index)[given.site]  # These two make the reverse of each pair.
    site = positions_of(points.ids, sites.index)[given.point]
    turns = (point >= 0) & (site >= 0) & (point != given.point)
    is_positive = turns & (given.km > 0)
    reverse = point.astype(np.int64) << 32 | site
    is_half = is_positive.sum() > 2 and not _is_among(reverse[is_positive], given, is_positive).any()
    is_filler = turns & (given.km == 0) & is_half  # Some programs fill the unused half with zeros.
    is_filler[is_filler] = _is_among(reverse[is_filler], given, is_positive)
    if not symmetric:
        if is_half:
            rest = "0 km, as it says" if is_filler.any() else "out of reach"
            context.warn(
                f"{source}: every distance is given one way only, as in half a matrix, and the way back is taken "
                f"as {rest}. If they hold both ways, add {advised(symmetric=True)}."
            )
        return given
    if not turns.any():
        option = to_drop("symmetric")
        raise InputError(f"{option} has no effect, since no pair in {source} can be turned round. Drop it.")
    kept = ~is_filler
    added = turns & kept & ~_is_among(reverse, given, kept)
    parts = ((given.point, point), (given.site, site), (given.km, given.km))
    all_points, all_sites, km = (np.concatenate([own[kept], turned[added]]) for own, turned in parts)
    return Distances(all_points, all_sites, km)


def _is_among(pairs: np.ndarray, given: Distances, among: Bools) -> Bools:
    """Which of the pairs, each packed into one number, are among these of the given ones."""
    if not pairs.size or not among.any():
        return np.zeros(len(pairs), dtype=bool)
    known = np.sort(given.point[among].astype(np.int64) << 32 | given.site[among])
    return known[np.searchsorted(known, pairs) % len(known)] == pairs
