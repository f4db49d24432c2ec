"""Why each nest is there: what it serves, whom it backs up, and what its loss would cost."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from nestloc.analysis.losses import NestLoss, nest_losses
from nestloc.problem import geometry
from nestloc.problem.instance import Instance
from nestloc.problem.plan import NO_NEST, Plan

_NEAR = 0.2
"""Nests are side by side within this share of the way to the farthest point of either. Higher: more are said to be."""


class Duty(NamedTuple):
    serves: list[int]
    """The points whose first choice it is, the most visited first."""
    backs_up: list[tuple[int, int]]
    """Each nest that it stands behind, as the position of its site, and at how many points. The most come first."""
    loss: NestLoss


class Neighbour(NamedTuple):
    """A nest that stands so near another that one of them seems needless."""

    nest: int
    km: float
    shared_points: int
    """Those with both in their chain."""


def duties(instance: Instance, plan: Plan) -> dict[int, Duty]:
    """By the position of the nest's site."""
    nests = np.flatnonzero(plan.is_open).tolist()
    serves: dict[int, list[int]] = {j: [] for j in nests}
    behind: dict[int, Counter[int]] = {j: Counter() for j in nests}
    chains = plan.chains.tolist()
    for i in np.argsort(-instance.visits, kind="stable").tolist():
        if chain := [j for j in chains[i] if j != NO_NEST]:
            serves[chain[0]].append(i)
            for j in chain[1:]:
                behind[j][chain[0]] += 1
    loss = {instance.sites.index[found.nest]: found for found in nest_losses(instance, plan)}
    return {j: Duty(serves[j], behind[j].most_common(), loss[j]) for j in nests}


def neighbours(instance: Instance, plan: Plan) -> dict[int, Neighbour]:
    """By site: the nearest of those that stand side by side with a nest. It goes by straight lines, as on a map."""
    points, sites, geographic = instance.points.coords, instance.sites.coords, instance.places.geographic
    nests = np.flatnonzero(plan.is_open)
    if points is None or sites is None or len(nests) < 2:
        return {}
    point, level = np.nonzero(plan.chains != NO_NEST)
    nest, near = plan.chains[point, level], np.zeros(len(sites))
    np.maximum.at(near, nest, _NEAR * geometry.distance(points[point], sites[nest], geographic))
    points_of: dict[int, set[int]] = {j: set() for j in nests.tolist()}
    for i, j in zip(point.tolist(), nest.tolist(), strict=True):
        points_of[j].add(i)

    found: dict[int, Neighbour] = {}
    search = geometry.radius_search(sites[nests], sites[nests], near[nests], geographic)
    for first, second in search.batches(len(nests)):
        apart = geometry.distance(sites[nests[first]], sites[nests[second]], geographic)
        for j, k, km in zip(nests[first].tolist(), nests[second].tolist(), apart.tolist(), strict=True):
            if j != k and km <= min(near[j], near[k]) and (j not in found or km < found[j].km):
                found[j] = Neighbour(k, km, len(points_of[j] & points_of[k]))
    return found
