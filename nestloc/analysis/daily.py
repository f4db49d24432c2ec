"""What a plan under capacity costs day by day.

A capacity limits the average day, so a nest that is full on average overflows when its neighbour is down. Each state
of the nests then needs an LP; see `dispatch.py`. A few nests have so few states that all are solved. Otherwise states
are drawn, and two control variates make a few LPs go far:

1. Following the chains has a known mean cost, the plan's. So only what dispatching adds to it is estimated.
2. That rises with the overflow: the hours that the chains put on nests above their capacity. The overflow needs no
   LP, so it is measured on every draw. The line fitted to the solved draws is read off at its mean over all of them.
   This is the regression estimator in double sampling: Cochran, Sampling Techniques (1977), chapter 12.
"""

import math
import time
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nestloc.analysis.dispatch import Dispatcher
from nestloc.analysis.states import ChainWalk, all_states
from nestloc.problem.arrays import Bools, Floats
from nestloc.problem.instance import Instance
from nestloc.problem.plan import NO_NEST, Plan, crew_share, plan_costs, service

_LINKS_PER_DRAW = 200
"""Each draw pays for so many columns of LP, at any size of plan. Higher: a smaller error, and a longer wait."""
_FEWEST_STATES = 30
"""However large the plan, so many states are solved. With fewer, the standard error is itself too uncertain."""
_MOST_DRAWS = 100_000
"""More would take minutes, for an error that is already far below that of any input."""


@dataclass(frozen=True)
class Daily:
    """A plan under capacity, with each day's visits shared at least cost among its working nests and the crews.

    >>> town = nestloc.from_distance_matrix(
    ...     [[1, 2], [2, 1]], 365, years=1, manual_cost_per_visit=30, capacity_hours=1.25, visit_minutes=60, speed="inf"
    ... )
    >>> daily = nestloc.simulate(town, ["1", "2"]).daily  # When one nest is down, the other has work for two hours.
    >>> round(daily.short_share, 2), round(daily.crew_share, 2), daily.std_error
    (0.2, 0.16, 0.0)
    """

    mean_cost: float
    """The mean over the days, on the scale of the whole horizon, construction included."""
    std_error: float
    """The standard error of `mean_cost`; 0 if every state of the nests was solved."""
    crew_share: float
    """The share of all visits that crews make."""
    short_share: float
    """The share of working nest-days on which following the chains alone would overload the nest."""


class Estimate(NamedTuple):
    daily: Daily
    draws: int
    """How many were dispatched; 0 if every state was."""


class _Days(NamedTuple):
    """By state: what comes of following the chains."""

    down: Bools
    cost: Floats
    crew_visits: Floats
    overflow: Floats
    """In hours, over all the nests."""
    short_nests: Floats


def day_by_day(instance: Instance, plan: Plan, draws: int, seed: int = 0, seconds: float = math.inf) -> Estimate | None:
    """None without capacity, or if the `seconds` run out too soon. Only that limit depends on the computer."""
    if instance.capacity_hours is None:
        return None
    deadline = time.monotonic() + seconds
    walk, capacity = ChainWalk(instance, plan), instance.capacity_hours[plan.is_open]
    draws = min(max(draws, _FEWEST_STATES), _MOST_DRAWS)
    links = max(int((plan.chains != NO_NEST).sum()), _LINKS_PER_DRAW)
    most_states = max(draws * _LINKS_PER_DRAW // links, _FEWEST_STATES)

    if 2 ** len(walk.nests) <= most_states:
        down, chance = all_states(instance.failures, walk.nests)
        cost, crew_visits = _dispatched(instance, plan, down, most_states, deadline)
        if len(cost) < len(chance):
            return None
        crews = _share(float(chance @ crew_visits), instance.visits.sum())
        short = _short_share(_followed(walk, capacity, down), chance)
        return Estimate(Daily(float(chance @ cost), 0.0, crews, short), draws=0)

    batches = [_followed(walk, capacity, down) for down in walk.drawn(instance.failures, draws, seed)]
    days = _Days(*map(np.hstack, zip(*batches, strict=True)))
    cost, crew_visits = _dispatched(instance, plan, days.down, most_states, deadline)
    if (solved := len(cost)) < _FEWEST_STATES:
        return None
    extra_cost, error = _regression_estimate(cost - days.cost[:solved], days.overflow)
    extra_visits, _ = _regression_estimate(crew_visits - days.crew_visits[:solved], days.overflow)
    visits = instance.visits.sum()
    crews = _share(crew_share(instance, service(instance, plan)) * visits + extra_visits, visits)
    daily = Daily(plan_costs(instance, plan).total + extra_cost, error, crews, _short_share(days, np.ones(draws)))
    return Estimate(daily, solved)


def _followed(walk: ChainWalk, capacity: Floats, down: Bools) -> _Days:
    hours, limit = walk.hours(down), capacity[:, None]
    is_short = hours > limit * (1 + 1e-6) + 1e-6  # The margin of the plan check.
    return _Days(down, *walk.outcomes(down), np.where(is_short, hours - limit, 0).sum(axis=0), is_short.sum(axis=0))


def _dispatched(
    instance: Instance, plan: Plan, down: Bools, most_states: int, deadline: float
) -> tuple[Floats, Floats]:
    """The cost and the crews' visits of the first states, until so many distinct ones are solved or time is up."""
    from nestloc.methods.runtime.backends import solver_errors  # The solver layer, which `--help` does not need.

    dispatcher, known, outcomes = Dispatcher(instance, plan), dict[bytes, tuple[float, float]](), []
    with solver_errors():
        for state in down.T:
            if (key := state.tobytes()) not in known:
                if len(known) == most_states or time.monotonic() > deadline:
                    break
                known[key] = dispatcher.outcome(state)
            outcomes.append(known[key])
    cost, crew_visits = np.reshape(outcomes, (-1, 2)).T
    return cost, crew_visits


def _regression_estimate(y: Floats, all_x: Floats) -> tuple[float, float]:
    """The mean of y and its standard error, where y is known for the first draws and x for all of them."""
    n, x = len(y), all_x[: len(y)]
    if np.ptp(x) <= 1e-9 * x.max():
        return float(y.mean()), float(y.std(ddof=1) / np.sqrt(n))
    centred = x - x.mean()
    spread = centred @ centred
    weights = 1 / n + (all_x.mean() - x.mean()) * centred / spread  # The estimate is linear in y.
    slope = centred @ y / spread
    residuals = y - y.mean() - slope * centred
    # Days with more overflow scatter more, so each residual stands for its own variance (the HC3 estimator).
    leverage = np.minimum(1 / n + centred**2 / spread, 0.99)
    variance = np.sum((weights * residuals / (1 - leverage)) ** 2) + slope**2 * all_x.var(ddof=1) / len(all_x)
    return float(weights @ y), float(np.sqrt(variance))


def _short_share(days: _Days, weight: Floats) -> float:
    return _share(float(weight @ days.short_nests), weight @ (~days.down).sum(axis=0))


def _share(part: float, whole: float) -> float:
    """An estimate is kept between 0 and 1."""
    return float(np.clip(part / whole, 0, 1)) if whole else 0.0
