import dataclasses
import functools
import itertools
import math

import numpy as np
import pytest
from scipy.optimize import linprog

import nestloc
from nestloc.analysis import daily
from nestloc.analysis.daily import day_by_day
from nestloc.problem.instance import Instance
from nestloc.problem.options import ProblemOptions
from nestloc.problem.places import NestTypes, Outages
from nestloc.problem.plan import NO_NEST, Plan
from tests.analysis.towns import SITES, km, one_point, town

ZONES = ("a", "a", "b", "b", "b", "")
TYPES = {"small": {"speed": 30.0, "flight_cost": 0.7}, "large": {"speed": 50.0, "flight_cost": 1.6}}


def random_plan(seed, nests, law=None):
    """A town with the other additions switched on at random, and chains in any order, which need not fit."""
    random = np.random.default_rng(seed)
    law = law or ("alone", "groups", "history")[seed % 3]
    options = {"radius": 9.0, "min_levels": 0, "visit_minutes": 30.0, "manual_cost": random.choice([1.5, 10.0])}
    options |= {"capacity_hours": 9 / nests, "round_trip": bool(random.random() < 0.3)}
    for addition in ({"endurance": 32.0, "recharge": 10.0}, {"headroom": 0.3}, {"room": 2}):
        if random.random() < 0.5:
            options |= addition
    if nests > len(SITES):
        options["room"] = 2
    own_hours = random.choice([np.nan, np.nan, np.nan, 0.5, 0, np.inf], len(SITES))
    places = town(seed, unequal=True, sites={"zones": ZONES, "capacity_hours": own_hours}).places
    if random.random() < 0.5:
        columns = {name: np.array([own[name] for own in TYPES.values()]) for name in ("speed", "flight_cost")}
        places = dataclasses.replace(places, types=NestTypes(ids=tuple(TYPES), **columns))
    if law == "groups":
        options["zone_failure_prob"] = 0.08
    if law == "history":  # The first site has a column of its own, and so has each failure group.
        columns = np.array([[2, 0], [-1, 0], [-1, 1], [-1, 1], [-1, 1], [-1, -1]])
        history = Outages(random.random((6, 3)) < 0.25, np.array([5.0, 1, 1, 2, 0, 1]), columns)
        places = dataclasses.replace(places, outages=history)
    instance = Instance(places, ProblemOptions(**options), {})
    opened = random.choice(len(instance.sites), nests, replace=False)
    chains = np.full((len(instance.points), 3), NO_NEST)
    for chain in chains:
        length = min(random.choice([0, 1, 2, 3, 3, 3]), nests)
        chain[:length] = random.choice(opened, length, replace=False)
    return instance, Plan(np.isin(np.arange(len(instance.sites)), opened), chains)


def chance_of(instance, down):
    """Of just these nests being down, from the tables and the options. `down` is by open nest's position."""
    p, together = instance.places.sites.failure_prob, instance.options.zone_failure_prob
    weathers = [(1.0, set())]
    if together:
        p = [(own - together) / (1 - together) if zone else own for own, zone in zip(p, ZONES, strict=True)]
        weathers = [
            (together ** len(out) * (1 - together) ** (2 - len(out)), {j for j in range(6) if ZONES[j] in out})
            for out in ([], ["a"], ["b"], ["a", "b"])
        ]
    if history := instance.places.outages:
        weathers = [
            (weight, {j for j, own in enumerate(history.columns_of_site) if period[own[own >= 0]].any()})
            for weight, period in zip(history.weight / history.weight.sum(), history.down, strict=True)
        ]
    total = 0.0
    for weight, out in weathers:
        for nest, is_down in down.items():
            fails = 1.0 if (site := instance.site_of[nest]) in out else p[site]
            weight *= fails if is_down else 1 - fails
        total += weight
    return total


def cost_and_hours(instance, i, j):
    """Of nest j making all the visits of point i."""
    options, name = instance.options, instance.sites.ids[j].split("#")[0].partition(":")[2]
    drone = TYPES.get(name, {"speed": 36, "flight_cost": 1})
    travel, endurance = 120 * km(instance, i, j) / drone["speed"], options.endurance or math.inf
    sorties, visits = max(1, math.ceil(30 / (endurance - travel))), instance.points.visits_per_year[i]
    cost = 5 * visits * sorties * drone["flight_cost"] * km(instance, i, j) * (2 if options.round_trip else 1)
    return cost, visits / 365 * (30 + sorties * travel) * (1 + (options.recharge or 0) / endurance) / 60


def by_every_state(instance, plan):
    """The mean cost, the crews' share and the share of short nests, with a new LP for each state."""
    nests, points = np.flatnonzero(plan.is_open).tolist(), len(instance.points)
    own = instance.places.sites.capacity_hours[instance.site_of]
    capacity = np.minimum(np.where(np.isnan(own), instance.options.capacity_hours, own), 1e6)
    link = functools.cache(functools.partial(cost_and_hours, instance))
    totals = np.zeros(4)
    for flags in itertools.product([False, True], repeat=len(nests)):
        down = dict(zip(nests, flags, strict=True))
        working = [[j for j in chain if j != NO_NEST and not down[j]] for chain in plan.chains.tolist()]
        links = [(i, j) for i, chain in enumerate(working) for j in chain]
        shares = np.hstack([np.eye(points), np.eye(points)[:, [i for i, _ in links]]])  # The crews come first.
        hours = [[0] * points + [link(i, j)[1] * (j == nest) for i, j in links] for nest in nests]
        costs = [*instance.crew_cost, *(link(i, j)[0] for i, j in links)]
        best = linprog(costs, hours, capacity[nests], shares, np.ones(points))
        loads = {j: sum(link(i, j)[1] for i, chain in enumerate(working) if chain[:1] == [j]) for j in nests}
        short = sum(load > capacity[j] for j, load in loads.items())
        crews = best.x[:points] @ instance.visits / instance.visits.sum()
        totals += chance_of(instance, down) * np.array([best.fun, crews, short, flags.count(False)])
    return instance.fixed_cost[nests].sum() + totals[0], totals[1], totals[2] / totals[3]


@functools.cache
def seven_nests(law):
    instance, plan = random_plan(("alone", "groups", "history").index(law), 7, law)
    return instance, plan, by_every_state(instance, plan)


@pytest.mark.parametrize("seed", range(24))
def test_few_nests_are_solved_in_every_state(seed):
    instance, plan = random_plan(seed, nests=1 + seed % 4)
    found, draws = day_by_day(instance, plan, draws=100)
    assert (found.std_error, draws) == (0, 0)
    expected = by_every_state(instance, plan)
    assert (found.mean_cost, found.crew_share, found.short_share) == pytest.approx(expected, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("law", ["alone", "groups", "history"])
def test_drawn_states_agree_with_every_state_and_the_standard_error_is_honest(law, monkeypatch):
    instance, plan, (cost, crew_share, short_share) = seven_nests(law)
    monkeypatch.setattr(daily, "_LINKS_PER_DRAW", 2)  # As in a large town, only some of the draws are dispatched.
    estimates = [day_by_day(instance, plan, 600, seed) for seed in range(60)]
    assert all(30 <= draws < 600 for _, draws in estimates)
    mean, error, crews, short = np.array([dataclasses.astuple(found) for found, _ in estimates]).T
    assert np.mean(abs(mean - cost) < 2 * error) >= 0.87  # 95% is expected, and 60 trials miss that by 3% or so.
    assert 0.7 < np.sqrt(np.mean((mean - cost) ** 2) / np.mean(error**2)) < 1.3
    for found, expected in ((mean, cost), (crews, crew_share), (short, short_share)):
        assert abs(found.mean() - expected) < 4 * found.std() / np.sqrt(len(found))


def test_the_overflow_allows_for_rare_days_that_were_not_dispatched():
    """One day in twenty is like none of the first thirty: all nests are down, and dispatching adds nothing."""
    random = np.random.default_rng(0)
    overflow = random.normal(100, 5, 10_000)
    overflow[500:1000] = 0
    extra_cost = 3 * overflow + random.normal(0, 4, len(overflow))
    mean, error = daily._regression_estimate(extra_cost[:30], overflow)
    assert abs(mean - extra_cost.mean()) < 2 * error < abs(extra_cost[:30].mean() - extra_cost.mean())


def test_a_seed_fixes_the_estimate():
    instance, plan = random_plan(0, 7)
    first, again, other = (day_by_day(instance, plan, 60, seed) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("nests", [2, 7])
def test_no_figure_is_given_if_time_runs_out(nests):
    assert day_by_day(*random_plan(0, nests), draws=60, seconds=-1) is None


def test_simulate_has_it_only_under_capacity():
    plain = nestloc.simulate(one_point(), ["N1", "N2"], draws=50)
    roomy = nestloc.simulate(one_point(capacity_hours=8), ["N1", "N2"], draws=50)
    assert (plain.to_dict()["daily"], plain.daily_draws) == (None, None)
    assert dataclasses.replace(roomy, daily=None, daily_draws=None) == plain
    assert dataclasses.astuple(roomy.daily) == pytest.approx((plain.expected_cost, 0, 0.1 * 0.2, 0))


def test_a_plan_with_no_nest_leaves_all_to_crews():
    simulation = nestloc.simulate(one_point(capacity_hours=8, min_levels=0), [], draws=2)
    assert dataclasses.astuple(simulation.daily) == pytest.approx((500 * 30, 0, 1, 0))


def test_a_drone_is_preferred_to_a_crew_that_costs_the_same():
    hours = {"capacity_hours": 1.25, "visit_minutes": 60, "speed": math.inf}
    instance = nestloc.from_distance_matrix([[1, 1], [1, 1]], 365, manual_cost_per_visit=1, levels=2, **hours)
    found = nestloc.simulate(instance, ["1", "2"], {"1": ["1", "2"], "2": ["2", "1"]}).daily
    assert found.crew_share == pytest.approx(0.2 * 0.2 + 2 * 0.2 * 0.8 * 0.75 / 2)


def test_a_crew_that_has_no_price_is_not_free():
    """The first point has only a nest that never fails. On the days when the other is down, the second gives way."""
    columns = {"manual_cost_per_visit": 30, "radius": 3, "failure_prob": [0, 0.2], "fixed_cost": 0, "years": 1}
    hours = {"capacity_hours": 1.25, "visit_minutes": 60, "speed": math.inf}
    instance = nestloc.from_distance_matrix([[1, 9], [2, 1]], 365, **columns, **hours)
    points = dataclasses.replace(instance.points, manual_cost_per_visit=np.array([np.nan, 30]))
    instance = Instance(dataclasses.replace(instance.places, points=points), instance.options, {})
    found = nestloc.simulate(instance, ["1", "2"]).daily
    assert found.mean_cost == pytest.approx(365 * (1 + 0.8 * 1 + 0.2 * (0.25 * 2 + 0.75 * 30)))


def test_the_simulation_prices_sorties_and_types():
    instance, plan = next(
        case for seed in range(99) if (case := random_plan(seed, 4))[0].options.endurance and case[0].places.types
    )
    instance = instance.with_options(capacity_hours=None, headroom=None)
    places = dataclasses.replace(instance.places.sites, capacity_hours=None)
    instance = Instance(dataclasses.replace(instance.places, sites=places), instance.options, {})
    first_of_site = np.unique(instance.site_of[plan.is_open], return_index=True)[1]
    nests = [instance.sites.ids[j] for j in np.flatnonzero(plan.is_open)[first_of_site]]
    simulation = nestloc.simulate(instance, nests, draws=100_000)
    assert abs(simulation.mean_cost - simulation.expected_cost) < 4 * simulation.std_error
