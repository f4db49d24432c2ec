"""Monte Carlo of nest failures.

A draw says which nests are down. Each point then walks its chain to the first nest that works, or calls a
crew. No probability enters that cost, so the mean over the draws is an independent check on the cost formula.
"""

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from nestloc.analysis.daily import Daily, day_by_day
from nestloc.analysis.evaluate import Assignments, evaluate
from nestloc.analysis.losses import NestLoss, nest_losses
from nestloc.analysis.states import ChainWalk
from nestloc.options import Options, option, reject_unknown
from nestloc.options.keywords import SimulationKeywords
from nestloc.options.signatures import shows_keywords
from nestloc.problem.failures import Independent
from nestloc.problem.instance import Instance, joint_failures
from nestloc.problem.options import ProblemOptions
from nestloc.problem.plan import Plan, plan_costs

FORMAT = 1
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
    daily: Daily | None = None
    """The cost when no nest may pass its hours on any day. The other figures ignore that. None without capacity."""
    daily_draws: int | None = None
    """How many of the draws were dispatched for `daily`; 0 if every state of the nests was."""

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
    `zone_failure_prob` changes only the draws, so it tests chains that were chosen without it. Under capacity, `daily`
    is the cost with each day's visits shared among the working nests, none of them above its hours.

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
    daily, daily_draws = day_by_day(instance, plan, chosen.draws, chosen.seed) or (None, None)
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
        daily=daily,
        daily_draws=daily_draws,
    )


def _sample(instance: Instance, plan: Plan, failures: Independent, options: SimulationOptions) -> Sample:
    walk, visits = ChainWalk(instance, plan), instance.visits
    batches = [walk.outcomes(down) for down in walk.drawn(failures, options.draws, options.seed)]
    costs = np.concatenate([batch.cost for batch in batches])
    crew_visits = sum(batch.crew_visits.sum() for batch in batches)
    return Sample(
        mean_cost=float(costs.mean()),
        std_error=float(costs.std(ddof=1) / np.sqrt(options.draws)),
        p95_cost=float(np.percentile(costs, 95, method="inverted_cdf")),
        crew_share=float(crew_visits / (options.draws * visits.sum())) if visits.any() else 0.0,
    )
