"""Monte Carlo of nest failures.

A draw says which nests are down. Each point then walks its chain to the first nest that works, or calls a
crew. No probability enters that cost, so the mean over the draws is an independent check on the cost formula.
"""

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from nestloc.analysis.evaluate import Assignments, evaluate
from nestloc.analysis.losses import NestLoss, nest_losses
from nestloc.options import Options, option, reject_unknown
from nestloc.options.keywords import SimulationKeywords
from nestloc.options.signatures import shows_keywords
from nestloc.problem.arrays import Bools, Ints
from nestloc.problem.failures import Independent
from nestloc.problem.instance import Instance, joint_failures
from nestloc.problem.joint_failures import IndependentGroups
from nestloc.problem.options import ProblemOptions
from nestloc.problem.plan import NO_NEST, Plan, plan_costs, service

FORMAT = 1
_CELLS_PER_BATCH = 2_000_000
_PANEL = "Simulation"


@dataclass(frozen=True)
class SimulationOptions(Options):
    """How to draw the failures."""

    draws: int = option(10_000, "How many states of the nests to draw.", at_least=2, at_most=10**7, panel=_PANEL)
    seed: int = option(0, "Seed of the draws.", at_least=0, panel=_PANEL)


@dataclass(frozen=True)
class Sample:
    """The statistics of a set of draws. Each is priced as if it lasted the whole horizon, construction included.

    >>> town = nestloc.example(43)
    >>> simulation = nestloc.simulate(town, nestloc.solve(town).nests, zone_failure_prob=0.1)
    >>> simulation.zone_stress.crew_share > simulation.crew_share
    True
    """

    mean_cost: float
    """The mean over the draws."""
    std_error: float
    """The standard error of `mean_cost`."""
    p95_cost: float
    """Only one draw in twenty costs more."""
    crew_share: float
    """The share of all visits that crews make."""


@dataclass(frozen=True)
class Simulation(Sample):
    """What `simulate` found. Its own `Sample` is drawn from the history of outages, or else from independent failures.

    >>> town = nestloc.example(43)
    >>> simulation = nestloc.simulate(town, nestloc.solve(town).nests)
    >>> abs(simulation.mean_cost - simulation.expected_cost) < 4 * simulation.std_error
    True
    """

    expected_cost: float
    """What the cost formula gives for `mean_cost`."""
    draws: int
    """How many were made."""
    seed: int
    """The same seed gives the same draws."""
    nests: list[str]
    """The ids of the open sites."""
    zone_failure_prob: float | None
    """That of `zone_stress`."""
    zone_stress: Sample | None
    """A second sample, in which the sites of a zone fail together. None without `zone_failure_prob`."""
    losses: list[NestLoss] = dataclasses.field(repr=False)
    """What the loss of each single nest would cost, the dearest first."""
    zone_expected_cost: float | None = None
    """What the formula gives for `zone_stress`."""

    def to_dict(self) -> dict[str, Any]:
        """The content of simulation.json."""
        return {"format": FORMAT} | dataclasses.asdict(self)


@shows_keywords(SimulationOptions, ProblemOptions)
def simulate(
    instance: Instance,
    nests: Iterable[str],
    assignments: Assignments | None = None,
    **options: Unpack[SimulationKeywords],
) -> Simulation:
    """Draw nest failures for a layout, with the chains that `evaluate` gives it. A `seed` repeats its `draws`.

    A history of outages is drawn from. Zones are a second sample, `zone_stress`, in which each nest keeps its own
    overall failure probability. If the instance has a `zone_failure_prob`, the chains are chosen for it. The keyword
    `zone_failure_prob` changes only the draws, so it tests chains that were chosen without it.

    >>> town = nestloc.example(43)
    >>> simulation = nestloc.simulate(town, nestloc.solve(town).nests, draws=2000, seed=1)
    >>> simulation.p95_cost > simulation.mean_cost
    True
    """
    reject_unknown(options, [*SimulationOptions.specs(), "zone_failure_prob"])
    chosen, planned_for = SimulationOptions(**SimulationOptions.pick(options)), instance.options.zone_failure_prob
    together = ProblemOptions(**ProblemOptions.pick(options)).zone_failure_prob
    together = planned_for if together is None else together
    result = evaluate(instance, nests, assignments)
    plan, stress, stress_cost = result.plan(instance), None, None
    failures = instance.failures if planned_for is None else Independent(instance.failure_prob)
    if together is not None:
        grouped = instance.failures
        if together != planned_for:
            grouped = joint_failures(instance, together, usable=plan.is_open)
        stress, stress_cost = _sample(instance, plan, grouped, chosen), plan_costs(instance, plan, grouped).total
    return Simulation(
        **vars(_sample(instance, plan, failures, chosen)),
        expected_cost=plan_costs(instance, plan, failures).total,
        draws=chosen.draws,
        seed=chosen.seed,
        nests=result.nests,
        zone_failure_prob=together,
        zone_stress=stress,
        losses=nest_losses(instance, plan),
        zone_expected_cost=stress_cost,
    )


def _draw(instance: Instance, failures: Independent, nests: Ints, random: "np.random.Generator", draws: int) -> Bools:
    """Which nests are down: one row per nest, one column per draw."""
    down = random.random((len(nests), draws)) < failures.alone[nests, None]
    if isinstance(failures, IndependentGroups) and failures.out.any():
        groups, group = np.unique(failures.group[nests], return_inverse=True)
        down |= (random.random((len(groups), draws)) < failures.out[groups, None])[group]
    elif (history := instance.places.outages) is not None:  # From the periods as they were read, not as merged.
        periods = history.down[random.choice(len(history.weight), draws, p=history.weight / history.weight.sum())]
        for column in history.columns_of_site[instance.site_of[nests]].T:
            down |= periods[:, column].T & (column >= 0)[:, None]
    return down


def _sample(instance: Instance, plan: Plan, failures: Independent, options: SimulationOptions) -> Sample:
    # Points with the same chain fare alike in every draw, so their costs are added up first.
    chains, chain_of = np.unique(plan.chains, axis=0, return_inverse=True)
    flights = [np.bincount(chain_of, cost) for cost in service(instance, plan).flight_cost.T]
    crews, visits = np.bincount(chain_of, instance.crew_cost), np.bincount(chain_of, instance.visits)
    nests, row_of_site = np.flatnonzero(plan.is_open), np.cumsum(plan.is_open) - 1

    random = np.random.default_rng(options.seed)
    costs = np.full(options.draws, instance.fixed_cost[plan.is_open].sum())
    crew_visits = 0.0
    batch = max(1, _CELLS_PER_BATCH // max(len(chains), len(nests)))
    for start in range(0, options.draws, batch):
        cost = costs[start : start + batch]
        down = _draw(instance, failures, nests, random, len(cost))
        unserved = np.ones((len(chains), len(cost)), dtype=bool)
        for sites, flight in zip(chains.T, flights, strict=True):
            if (sites == NO_NEST).all():
                break
            flies = unserved & ~down[row_of_site[sites]] & (sites != NO_NEST)[:, None]
            cost += flight @ flies
            unserved &= ~flies
        cost += crews @ unserved
        crew_visits += float(visits @ unserved.sum(axis=1))
    return Sample(
        mean_cost=float(costs.mean()),
        std_error=float(costs.std(ddof=1) / np.sqrt(options.draws)),
        p95_cost=float(np.percentile(costs, 95, method="inverted_cdf")),
        crew_share=float(crew_visits / (options.draws * visits.sum())) if visits.any() else 0.0,
    )
