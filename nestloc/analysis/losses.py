"""What the loss of each single nest would cost."""

from dataclasses import dataclass

import numpy as np

from nestloc.problem.instance import Instance
from nestloc.problem.plan import NO_NEST, Plan, point_costs, service


@dataclass(frozen=True)
class NestLoss:
    """What it costs if one nest is down for the whole horizon. It is still paid for, and every chain skips it.

    >>> town = nestloc.from_distance_matrix([[1]], 1, years=1, failure_prob=0, manual_cost_per_visit=30)
    >>> nestloc.simulate(town, ["1"]).losses  # A visit by a crew at 30 replaces a flight at 1.
    [NestLoss(nest='1', extra_cost=29.0, points_affected=1, points_left_to_crews=1)]
    """

    nest: str
    """Its id."""
    extra_cost: float | None
    """The rise in the plan's expected cost. None if it leaves a point to crews that have no price."""
    points_affected: int
    """Those with this nest in their chain."""
    points_left_to_crews: int
    """Those with no other nest in it."""


def nest_losses(instance: Instance, plan: Plan) -> list[NestLoss]:
    """The dearest loss first, after those that have no price.

    A chain holds a nest at most once, so one pass per level prices the loss of every nest.
    """
    chains, size = plan.chains, len(instance.sites)
    used = chains != NO_NEST
    planned = point_costs(instance, service(instance, plan))
    extra = np.zeros(size)
    for level in np.flatnonzero(used.any(axis=0)):
        skipping = chains.copy()
        skipping[:, level] = NO_NEST
        rise = point_costs(instance, service(instance, Plan(plan.is_open, skipping))) - planned
        extra += np.bincount(chains[used[:, level], level], rise[used[:, level]], size)
    affected = np.bincount(chains[used], minlength=size)
    has_one_nest = used.sum(axis=1) == 1
    left = np.bincount(chains[has_one_nest, 0], minlength=size)
    extra[chains[has_one_nest & instance.has_no_crew_price, 0]] = np.inf
    nests = sorted(np.flatnonzero(plan.is_open), key=lambda j: -extra[j])
    return [
        NestLoss(instance.sites.ids[j], float(extra[j]) if extra[j] < np.inf else None, int(affected[j]), int(left[j]))
        for j in nests
    ]
