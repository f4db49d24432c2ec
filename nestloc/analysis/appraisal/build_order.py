"""A greedy order in which to build a plan's nests, for money that comes in stages."""

import heapq
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nestloc.analysis.evaluate import evaluate
from nestloc.problem.arrays import Floats, Ints
from nestloc.problem.instance import Instance
from nestloc.problem.plan import NO_NEST, Plan, plan_costs

MOST_STAGES = 300
"""The last stage takes all the nests that are left."""


class Stage(NamedTuple):
    nests: list[int]
    """Those that it adds, as positions of sites."""
    cost: float
    """Over the whole horizon, if building stopped here and crews made every visit that these nests cannot."""


class BuildOrder(NamedTuple):
    today: Stage
    """The nests that exist already. With none, its cost is that of crews alone."""
    stages: list[Stage]
    """The last one completes the plan, and has its cost."""


def build_order(instance: Instance, plan: Plan, is_hurried: bool = False) -> BuildOrder:
    """Next comes the nest that saves most for its cost. Every point needs a price for its crews.

    A nest saves less the more are built. So what it saved when it was last tried is a limit on what it saves now,
    and only the nest at the head of the queue is tried again: the lazy greedy method of Minoux (1978).

    Under capacity these chains can cost some percent too much. The saving of all new nests is measured from today's
    cost, so unless it `is_hurried`, that gets a real search.
    """
    built, existing = _Built(instance, plan), np.flatnonzero(plan.is_open & instance.existing).tolist()
    for j in existing:
        built.add(j, built.gain(j))
    today = Stage(existing, built.cost)
    queue = [(-math.inf, j) for j in np.flatnonzero(plan.is_open & ~instance.existing).tolist()]
    if existing and queue and instance.capacity_hours is not None and not is_hurried:
        today = Stage(existing, min(today.cost, _cost_of_existing(instance)))
    stages: list[Stage] = []
    while len(queue) > 1 and len(stages) + 1 < MOST_STAGES:
        _, j = heapq.heappop(queue)
        gain, cost = built.gain(j), instance.fixed_cost[j]
        entry = (-gain.saving / cost if cost else -math.inf, j)
        if entry > queue[0]:
            heapq.heappush(queue, entry)
        else:
            built.add(j, gain)
            left_idle = (stages[-1] if stages else today).cost + float(cost)
            stages.append(Stage([j], min(built.cost, left_idle)))
    whole_cost = plan_costs(instance, plan).total
    if not queue:
        return BuildOrder(Stage(existing, whole_cost), [])
    return BuildOrder(today, [*stages, Stage(sorted(j for _, j in queue), whole_cost)])


def _cost_of_existing(instance: Instance) -> float:
    """With no other nest required, and crews free to serve any point alone."""
    places = instance.places
    status = tuple("candidate" if own == "required" else own for own in places.sites.status or ())
    places = replace(places, points=replace(places.points, min_levels=None), sites=replace(places.sites, status=status))
    return evaluate(Instance(places, replace(instance.options, min_levels=0), {}), []).total_cost


class _Gain(NamedTuple):
    """The points that would take a new nest into their chains, and how they would then be served."""

    points: Ints
    chains: Ints
    link_costs: Floats
    point_costs: Floats
    saving: float


class _Built:
    """The chains among the nests so far. They keep every capacity, so each stage's cost is that of a real plan."""

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self._instance, reach = instance, instance.reach.only(plan.is_open[instance.reach.site])
        link_cost = instance.link_cost(reach.point, reach.site, reach.km)
        pairs = np.flatnonzero(link_cost < instance.crew_cost[reach.point])
        pairs = pairs[np.argsort(reach.site[pairs], kind="stable")]
        self._first = np.searchsorted(reach.site[pairs], np.arange(len(instance.sites) + 1))
        self._point, self._km, self._link_cost = reach.point[pairs], reach.km[pairs], link_cost[pairs]
        self._hours_allowed = instance.hours_allowed()

        levels = min(instance.levels, int(np.diff(reach.start).max(initial=0)))
        shape = len(instance.points), levels
        self._chains, self._link_costs = np.full(shape, NO_NEST), np.full(shape, np.inf)
        # To drop any place but the last gives more work to the nests behind it, and only pays if nests fail unequally.
        are_alike = instance.equal_failure_prob and not instance.fails_together
        self._dropped = [levels] if are_alike or instance.capacity_hours is not None else list(range(levels + 1))
        self._point_costs = instance.crew_cost.copy()
        self.cost = float(instance.crew_cost.sum())

    def add(self, j: int, gain: _Gain) -> None:
        self._chains[gain.points], self._link_costs[gain.points] = gain.chains, gain.link_costs
        self._point_costs[gain.points] = gain.point_costs
        self.cost += float(self._instance.fixed_cost[j]) - gain.saving

    def gain(self, j: int) -> _Gain:
        pairs = slice(self._first[j], self._first[j + 1])
        points = self._point[pairs]
        chains, link_costs = self._with_nest(j, points, self._link_cost[pairs])
        ways, _, levels = chains.shape
        down = self._instance.failures.along(chains.reshape(ways * len(points), levels))
        down = down.reshape(ways, len(points), levels + 1)
        flies = down[..., :-1] - down[..., 1:]
        costs = (flies * np.where(chains == NO_NEST, 0, link_costs)).sum(axis=2)
        costs += down[..., -1] * self._instance.crew_cost[points]

        best = costs.argmin(axis=0), np.arange(len(points))
        chains, saving = chains[best], self._point_costs[points] - costs[best]
        share = (flies[best] * (chains == j)).sum(axis=1)
        taken = np.flatnonzero((saving > 0) & (share > 0))
        if self._hours_allowed[j] < np.inf:
            hours = share * self._instance.link_hours(points, np.full(len(points), j), self._km[pairs])
            taken = taken[np.argsort(hours[taken] / saving[taken], kind="stable")]
            taken = taken[hours[taken].cumsum() <= self._hours_allowed[j]]
        return _Gain(points[taken], chains[taken], link_costs[best][taken], costs[best][taken], saving[taken].sum())

    def _with_nest(self, j: int, points: Ints, link_cost: Floats) -> tuple[Ints, Floats]:
        """By way, point and level: the chains with nest j put in by its cost, and one place dropped to make room."""
        chains = np.column_stack([self._chains[points], np.full(len(points), j)])
        link_costs = np.column_stack([self._link_costs[points], link_cost])
        order = np.argsort(link_costs, axis=1, kind="stable")
        kept, rows = np.stack([np.delete(order, k, axis=1) for k in self._dropped]), np.arange(len(points))[:, None]
        return chains[rows, kept], link_costs[rows, kept]
