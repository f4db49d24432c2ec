import numpy as np
import pytest

from nestloc.analysis.evaluate import evaluate
from nestloc.analysis.simulate import simulate
from nestloc.errors import InputError
from tests.analysis.towns import SITES, one_point, states, town

BOTH = ["N1", "N2"]


@pytest.mark.parametrize("unequal", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_the_mean_is_within_four_standard_errors_of_the_formula(seed, unequal):
    instance = town(seed, unequal=unequal, levels=1 + seed, round_trip=seed == 2)
    simulation = simulate(instance, SITES, draws=20_000, seed=seed)
    assert simulation.expected_cost == evaluate(instance, SITES).total_cost
    assert abs(simulation.mean_cost - simulation.expected_cost) < 4 * simulation.std_error


def test_the_statistics_match_a_list_of_every_state():
    instance, draws = town(3, unequal=True), 400_000  # More draws than one batch holds.
    chance, cost, crew_visits = np.array(sorted(states(instance, evaluate(instance, SITES)), key=lambda s: s[1])).T
    simulation = simulate(instance, SITES, draws=draws)
    deviation = np.sqrt(chance @ (cost - chance @ cost) ** 2)
    assert simulation.std_error == pytest.approx(deviation / np.sqrt(draws), rel=0.02)
    assert simulation.crew_share == pytest.approx(chance @ crew_visits / instance.visits.sum(), rel=0.03)
    low, high = cost[np.searchsorted(np.cumsum(chance), [0.948, 0.952])]
    assert low - 1e-6 <= simulation.p95_cost <= high + 1e-6


def test_a_seed_fixes_the_draws():
    first, again, other = (simulate(town(), SITES, draws=500, seed=seed) for seed in (1, 1, 2))
    assert first == again
    assert first.mean_cost != other.mean_cost


def test_nests_that_never_fail_leave_nothing_to_chance():
    simulation = simulate(town(failure_prob=0), SITES, draws=10)
    assert simulation.mean_cost == pytest.approx(simulation.expected_cost)
    assert (simulation.std_error, simulation.crew_share) == pytest.approx((0, 0), abs=1e-9)


def test_the_loss_of_each_nest_matches_a_list_of_every_state():
    instance = town(1, unequal=True, radius=2.2)
    result, losses = evaluate(instance, SITES), simulate(instance, SITES, draws=2).losses
    assert sorted(loss.nest for loss in losses) == SITES
    assert [loss.extra_cost for loss in losses] == sorted((loss.extra_cost for loss in losses), reverse=True)
    for loss in losses:
        down_prob = dict(zip(SITES, instance.failure_prob, strict=True)) | {loss.nest: 1.0}
        without = sum(chance * cost for chance, cost, _ in states(instance, result, down_prob))
        assert loss.extra_cost == pytest.approx(without - result.total_cost, abs=1e-6)
        assert loss.points_affected == sum(loss.nest in chain for chain in result.assignments.values())


def test_a_point_with_one_nest_is_left_to_crews():
    (loss,) = simulate(one_point(), ["N2"], draws=2).losses
    assert loss.points_left_to_crews == 1
    assert loss.extra_cost == pytest.approx(0.8 * 500 * (30 - 0.5))


def test_nests_in_one_zone_fail_together():
    simulation = simulate(one_point(sites={"zones": ("a", "a")}), BOTH, draws=400_000, zone_failure_prob=0.05)
    both_down = 0.05 + (0.1 - 0.05) * (0.2 - 0.05) / 0.95
    expected = 40_000 + 500 * (0.8 * 0.5 + (0.2 - both_down) * 1 + both_down * 30)
    assert simulation.zone_stress.crew_share == pytest.approx(both_down, rel=0.03)
    assert abs(simulation.zone_stress.mean_cost - expected) < 4 * simulation.zone_stress.std_error
    assert simulation.crew_share == pytest.approx(0.1 * 0.2, rel=0.05)


@pytest.mark.parametrize("zones", [("a", "b"), ("a", ""), ("", "b")])
def test_nests_in_different_zones_stay_independent(zones):
    simulation = simulate(one_point(sites={"zones": zones}), BOTH, draws=200_000, zone_failure_prob=0.1)
    assert abs(simulation.zone_stress.mean_cost - simulation.expected_cost) < 4 * simulation.zone_stress.std_error


def test_each_nest_keeps_its_own_rate_in_a_zone():
    """With one level, the mean depends on each nest's own rate alone, while the spread grows."""
    instance = town(unequal=True, levels=1, sites={"zones": tuple("aaaabb")})
    simulation = simulate(instance, SITES, draws=100_000, zone_failure_prob=0.1)
    stress = simulation.zone_stress
    assert abs(stress.mean_cost - simulation.expected_cost) < 4 * stress.std_error
    assert stress.std_error > 1.05 * simulation.std_error


@pytest.mark.parametrize(
    ("zones", "options", "message"),
    [
        (("", ""), {"zone_failure_prob": 0.05}, "needs a zone column"),
        (("a", "a"), {"zone_failure_prob": 0.15}, r"\(N1\).*zone_failure_prob=0.1 or less"),
        (None, {"draws": 1}, "`draws` must be at least 2"),
        (None, {"draw": 9}, "Did you mean 'draws'"),
    ],
)
def test_bad_options_are_refused(zones, options, message):
    with pytest.raises(InputError, match=message):
        simulate(one_point(sites={"zones": zones}), BOTH, **options)
