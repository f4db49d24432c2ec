"""The best that a dispatcher can do on one day, knowing which nests are down.

With x_ij the share of point i's visits that nest j of its chain flies, and crews making the rest:

    minimise    sum of (c_ij - m_i) x_ij
    subject to  sum over j of x_ij <= 1          for each point
                sum over i of t_ij x_ij <= H_j   for each nest
                0 <= x_ij <= 1, and 0 if j is down
"""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from nestloc.problem.arrays import Bools, Floats
from nestloc.problem.instance import Instance
from nestloc.problem.plan import NO_NEST, Plan, link_hours, service
from nestloc.problem.pricing import stated_crew_costs

if TYPE_CHECKING:
    from nestloc_solvers.warm_lp import WarmLP

_TIE_BREAK = 1e-6
"""A drone is preferred to a crew that costs the same, by this share of the mean saving. HiGHS sees 1e-7."""


class Dispatcher:
    """Shares a day's visits among the working nests of each point's chain and the crews, at least cost."""

    def __init__(self, instance: Instance, plan: Plan) -> None:
        assert instance.capacity_hours is not None
        served, self._visits = service(instance, plan), instance.visits
        self._all_by_crews = instance.fixed_cost[plan.is_open].sum() + instance.crew_cost.sum()
        self._must_fly = np.isnan(stated_crew_costs(instance.places, instance.options))  # These have no crew.
        extra_cost = served.flight_cost - instance.crew_cost[:, None]

        # The links that could be worth flying, point by point and the cheapest first.
        point, level = np.nonzero((plan.chains != NO_NEST) & ((extra_cost <= 0) | self._must_fly[:, None]))
        order = np.lexsort((extra_cost[point, level], point))
        point, level = point[order], level[order]
        self._point, self._nest = point, (np.cumsum(plan.is_open) - 1)[plan.chains[point, level]]
        self._extra_cost, self._hours = extra_cost[point, level], link_hours(instance, plan, served)[point, level]

        # A plan may pass a capacity by a rounding error, and what no crew can take must still fit.
        unavoidable = self._load(self._must_fly[point] & (level == 0), int(plan.is_open.sum()))
        self._capacity = np.maximum(instance.capacity_hours[plan.is_open], unavoidable)

    def outcome(self, down: Bools) -> tuple[float, float]:
        """The cost and the visits by crews, over a horizon of such days. `down` is by open nest."""
        works = ~down[self._nest]
        flown = self._cheapest(works)
        if (self._load(flown, len(down)) > self._capacity).any():
            flown = self._program.solve(works.astype(float))
        crew_visits = self._visits.sum() - self._visits[self._point] @ flown
        return float(self._all_by_crews + self._extra_cost @ flown), float(crew_visits)

    def _cheapest(self, works: Bools) -> Floats:
        """By link: x without the capacities. Where it fits them, no LP is needed."""
        links, flown = np.flatnonzero(works), np.zeros(len(works))
        flown[links[np.diff(self._point[links], prepend=-1) > 0]] = 1
        return flown

    def _load(self, flown: Floats | Bools, nests: int) -> Floats:
        return np.bincount(self._nest, self._hours * flown, nests).astype(float)

    @cached_property
    def _program(self) -> "WarmLP":
        from scipy import sparse

        from nestloc_solvers.warm_lp import WarmLP

        points, nests, links = len(self._visits), len(self._capacity), np.arange(len(self._point))
        shares = sparse.csr_array((np.ones(len(links)), (self._point, links)), (points, len(links)))
        hours = sparse.csr_array((self._hours, (self._nest, links)), (nests, len(links)))
        return WarmLP(
            self._extra_cost / (np.abs(self._extra_cost).mean() or 1) - _TIE_BREAK,
            sparse.vstack([shares, hours]),
            row_lower=np.append(np.where(self._must_fly, 1, -np.inf), np.full(nests, -np.inf)),
            row_upper=np.append(np.ones(points), self._capacity),
        )
