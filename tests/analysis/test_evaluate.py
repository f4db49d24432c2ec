import itertools

import numpy as np
import pytest

from nestloc.analysis.evaluate import evaluate
from nestloc.errors import InfeasibleError, InputError
from tests.analysis.towns import SITES, km, one_point, town


def cheapest_chain(instance, i, nests):
    """By trying every ordered choice of the nests in reach."""
    in_reach = [j for j in nests if km(instance, i, j) <= instance.radius[j]]
    costs = []
    for length in range(1, instance.levels + 1):
        for chain in itertools.permutations(in_reach, length):
            cost = instance.crew_cost[i]
            for j in reversed(chain):
                p = instance.failure_prob[j]
                cost = (1 - p) * instance.cost_per_km[i] * km(instance, i, j) + p * cost
            costs.append(cost)
    return min(costs)


def test_a_layout_costed_by_hand():
    result = evaluate(one_point(), ["N1", "N2"])
    assert result.assignments == {"P1": ["N2", "N1"]}
    assert result.costs.construction == 40_000
    assert result.costs.flight == pytest.approx(500 * (0.8 * 0.5 + 0.2 * 0.9 * 1))
    assert result.costs.manual == pytest.approx(500 * 0.2 * 0.1 * 30)
    assert (result.status, result.lower_bound, result.gap) == ("feasible", None, None)


@pytest.mark.parametrize("unequal", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_the_chains_are_the_best_by_brute_force(seed, unequal):
    instance = town(seed, unequal=unequal, levels=2 + seed % 2, manual_cost=1.0 + 3 * seed)
    best = sum(cheapest_chain(instance, i, range(5)) for i in range(len(instance.points)))
    assert evaluate(instance, SITES[:5]).total_cost == pytest.approx(5 * 4000 + best)


def test_points_out_of_reach_are_named():
    instance = town(radius=1.5)
    stranded = [point for i, point in enumerate(instance.points.ids) if km(instance, i, 0) > 1.5]
    with pytest.raises(InfeasibleError, match=f"{stranded[0]}.*no nest within 1.5 km") as raised:
        evaluate(instance, ["S1"])
    assert list(raised.value.points) == stranded


def test_an_existing_site_is_open_without_being_named():
    result = evaluate(one_point(sites={"status": ("existing", "candidate")}), ["N2"])
    assert result.nests == ["N1", "N2"]
    assert result.costs.construction == 5_000 + 20_000


def test_ids_may_be_given_as_numbers():
    assert evaluate(town(sites={"ids": tuple("123456")}, radius=9), np.array([2, 5])).nests == ["2", "5"]


@pytest.mark.parametrize(
    ("nests", "message"),
    [
        (["N22"], "no site has the id 'N22'. Did you mean 'N2'"),
        (["Harbour"], "That is a name; its id is 'N2'"),
        (["N2", "N2"], "names 'N2' twice"),
        (["N1"], "row 1.*forbidden"),
        ([], "no nest"),
        ("N2", "must be a list"),
        (None, "must be a list"),
    ],
)
def test_a_bad_layout_is_refused(nests, message):
    instance = one_point(sites={"status": ("forbidden", "candidate"), "names": ("Hill", "Harbour")})
    with pytest.raises(InputError, match=message):
        evaluate(instance, nests)


@pytest.mark.parametrize(
    ("limit", "message"), [({"max_nests": 1}, "`max_nests` is 1"), ({"budget": 39_999}, "`budget`")]
)
def test_the_limits_hold_for_a_given_layout(limit, message):
    with pytest.raises(InfeasibleError, match=message):
        evaluate(one_point(**limit), ["N1", "N2"])
