"""The service that a plan gives: the share of visits that drones fly, and how soon they arrive."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nestloc.problem.arrays import Floats, Ints
from nestloc.problem.instance import Instance
from nestloc.problem.places import Points
from nestloc.problem.plan import NO_NEST, Plan, Service
from nestloc.reading.reader.headers import key_of, keys_of

_DISTRICTS = keys_of(
    "district district_name ward borough neighbourhood neighborhood suburb municipality "
    "distrito barrio bezirk stadtteil arrondissement quartier 区 区县 行政区 所属区 街道"
)
"""The headers of a column that says which part of town a point is in."""
NOT_GIVEN = "(none)"


class Response(NamedTuple):
    """Of a group of points. Each visit counts once, and one that no drone flies counts as an endless wait."""

    group: str
    points: int
    visits_per_year: float
    share_flown: float
    median_minutes: float
    """From take-off to arrival. Infinite if drones fly less than half of the visits."""
    ninetieth_minutes: float
    """The 90th percentile, likewise."""


def groupings(points: Points) -> dict[str, Sequence[str]]:
    """The columns that sort the points into groups, by header: the category, and any district."""
    columns = {header: cells for header, cells in points.extra.items() if key_of(header) in _DISTRICTS}
    if points.categories is not None:
        columns = {"category": points.categories} | columns
    return {header: cells for header, cells in columns.items() if any(cells)}


def responses(instance: Instance, plan: Plan, served: Service, groups: Sequence[str]) -> list[Response]:
    """`groups` names the group of each point. The most visited comes first, and one with no visits is left out."""
    used = plan.chains != NO_NEST
    minutes = np.where(used, 60 * served.km / instance.drones.speed[plan.chains], 0)
    visits = instance.points.visits_per_year

    def response(name: str, members: Ints) -> Response:
        total = float(visits[members].sum())
        shares = (visits[members, None] * served.probability[members]).ravel() / total
        median, ninetieth = _percentiles(minutes[members].ravel(), shares, (0.5, 0.9))
        return Response(name, len(members), total, float(shares.sum()), median, ninetieth)

    members: dict[str, list[int]] = {}
    for i, name in enumerate(groups):
        members.setdefault(name.strip() or NOT_GIVEN, []).append(i)
    found = [response(name, np.array(own)) for name, own in members.items() if visits[own].any()]
    return sorted(found, key=lambda row: (-row.visits_per_year, row.group))


def _percentiles(minutes: Floats, shares: Floats, levels: Sequence[float]) -> list[float]:
    """For each level, the least time by which drones have come to that share of the visits."""
    order = np.argsort(minutes, kind="stable")
    places = np.searchsorted(shares[order].cumsum(), np.array(levels) - 1e-9)
    return [float(minutes[order[k]]) if k < len(order) else math.inf for k in places]
