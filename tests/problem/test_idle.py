"""An option is called idle if and only if changing it leaves the numbers of the model as they are."""

from collections import Counter

import numpy as np
import pytest
import shapely

import nestloc
from nestloc.problem.options import ProblemOptions
from tests import terrain
from tests.zones import collection, feature

TWO_VALUES = {
    "radius": (0.01, 30),
    "levels": (2, 3),
    "failure_prob": (0.11, 0.33),
    "years": (3, 7),
    "lifetime": (4, 9),
    "purchase_cost": (8000, 9000),
    "install_cost": (100, 200),
    "maintenance_cost": (10, 20),
    "salvage": (1, 2),
    "fixed_cost": (777, 888),
    "flight_cost": (2, 3),
    "manual_cost": (7, 8),
    "round_trip": (False, True),
    "min_levels": (0, 2),
    "capacity_hours": (5, 6),
    "speed": (40, 50),
    "visit_minutes": (3, 4),
    "endurance": (2, 60),
    "recharge": (10, 20),
    "room": (1, 2),
    "headroom": (0.1, 0.2),
}
NEVER_IDLE = {"levels", "years", "round_trip"}
BY_NEST = {name: TWO_VALUES[name][1] for name in ("radius", "failure_prob", "capacity_hours", "endurance", "recharge")}
COSTS = {"fixed_cost": 999, "purchase_cost": 7000, "install_cost": 50, "maintenance_cost": 5, "salvage": 3}
COSTS |= {"lifetime": 6}


def random_tables(rng):
    """Three points and three sites, all in reach. Each column is absent, full, or has empty cells."""

    def columns(values, rows, share):
        chosen = [name for name in values if rng.random() < share]
        return {name: [values[name] if rng.random() < 0.75 else None for _ in range(rows)] for name in chosen}

    points = {"id": list("abc"), "x": [0, 0.3, 0.6], "y": [0, 0, 0], "visits_per_year": [50, 60, 70]}
    points |= columns({"manual_cost_per_visit": 40, "minutes": 9, "min_levels": 1, "depot_distance": 4}, 3, 0.5)
    sites = {"id": list("ABC"), "x": [0, 0.3, 0.6], "y": [0.5, 0.5, 0.5]}
    sites["status"] = rng.choice(["candidate", "existing", "forbidden"], 3, p=[0.5, 0.35, 0.15]).tolist()
    sites["status"][0] = sites["status"][0].replace("forbidden", "required")
    sites |= columns(BY_NEST | COSTS | {"room": 2}, 3, 0.3)
    tables = {"points": points, "sites": sites, "depot": "5,5", "radius": 20}
    if rng.random() < 0.4:
        own = {name: value for name, value in (BY_NEST | COSTS).items() if name not in sites}
        tables["types"] = {"id": ["s", "l"]} | columns(own | {"speed": 60, "flight_cost": 4}, 2, 0.4)
        sites["types"] = ["s" if status == "existing" else rng.choice(["s", "l", ""]) for status in sites["status"]]
    extras = {"fixed_cost": 555, "endurance": rng.choice([70, np.inf]), "capacity_hours": rng.choice([7, np.inf])}
    return tables | {name: value for name, value in extras.items() if rng.random() < 0.4}


def numbers(instance):
    """All that the methods and the outputs take from the options, for the nests that can open."""
    usable = ~instance.forbidden
    by_nest = [instance.fixed_cost, instance.failure_prob, instance.hours_allowed(), instance.site_of]
    by_pair = [instance.reach.point, instance.reach.km, instance.flight_cost(), instance.flight_hours()]
    arrays = [*(values[usable] for values in by_nest), *by_pair, instance.crew_cost, instance.min_levels]
    return [instance.levels, *(values.tolist() for values in arrays)]


def test_an_option_is_idle_exactly_where_its_value_changes_nothing():
    assert ProblemOptions.specs().keys() - TWO_VALUES.keys() == {
        *("max_nests", "budget", "zone_failure_prob"),  # No column stands for these.
        *("altitude", "clearance", "mast"),  # These have tests of their own.
    }
    seen = Counter()
    for seed in range(250):
        try:
            town = nestloc.read(**random_tables(np.random.default_rng(seed)))
        except nestloc.InputError:
            continue
        for name, values in TWO_VALUES.items():
            try:
                first, second = (town.with_options(**{name: value}) for value in values)
            except nestloc.InputError:
                continue
            is_idle = numbers(first) == numbers(second)
            assert (name in first.idle_options) == (name in second.idle_options) == is_idle, (seed, name)
            assert any(warning.startswith(f"`{name}` has no effect") for warning in first.warnings) == is_idle
            seen[name, is_idle] += 1
    assert all(seen[name, False] for name in TWO_VALUES)
    assert {name for name in TWO_VALUES if not seen[name, True]} == NEVER_IDLE


POINTS = {"id": ["a", "b"], "x": [0, 1], "y": [0, 0], "visits_per_year": [50, 60]}
SITES = {"id": ["A", "B"], "x": [0, 1], "y": [0.5, 0.5]}


def town(points=(), sites=(), **options):
    return nestloc.read(POINTS | dict(points), sites=SITES | dict(sites), **{"depot": "2,2"} | options)


@pytest.mark.parametrize(
    ("sites", "name", "cause"),
    [
        ({"fixed_cost": [1, 2]}, "purchase_cost", "every site in sites has a whole cost of its own"),
        (
            {"fixed_cost": [1, None], "lifetime": [None, 2]},
            "lifetime",
            "every site in sites has its own, or a whole cost",
        ),
        ({"radius": [1, None], "status": ["", "forbidden"]}, "radius", "every site in sites that can open has its own"),
        ({"status": ["existing", "forbidden"]}, "salvage", "every nest that can open exists already"),
        ({"status": ["forbidden", "forbidden"]}, "flight_cost", "every site is forbidden"),
        ({"salvage": [10_000, 10_000]}, "lifetime", "a nest is worth as much at the end of its life as it cost to buy"),
    ],
)
def test_only_an_option_that_was_given_has_a_warning_even_at_its_default(sites, name, cause):
    assert town(sites=sites).warnings == () and town(sites=sites).idle_options[name] == cause
    given = town(sites=sites, **{name: getattr(ProblemOptions, name)})
    assert given.warnings == given.with_options(years=2).warnings == (f"`{name}` has no effect, since {cause}.",)
    assert given.with_options(**{name: None}).warnings == ()


@pytest.mark.parametrize("prices", [[9, 9], [9, None]])
@pytest.mark.parametrize("km", [{}, {"depot_distance": [3, 3]}, {"depot_distance": [None, 3]}])
def test_a_depot_is_idle_where_moving_it_changes_nothing(prices, km):
    near, far = (town({"manual_cost_per_visit": prices} | km, depot=at) for at in ("2,2", "3,3"))
    assert any("`depot` has no effect" in text for text in near.warnings) == (numbers(near) == numbers(far))


@pytest.mark.parametrize("floor", [0, 80])
@pytest.mark.parametrize("permit", [None, "Z"])
@pytest.mark.parametrize(("name", "values"), [("altitude", (50, 100)), ("clearance", (0, 50))])
def test_the_options_of_zones(floor, permit, name, values):
    limits = {"lowerLimit": floor, "uomDimensions": "M", "lowerVerticalReference": "AGL"}
    zones = collection(feature(shapely.box(0.4, 0.1, 0.6, 0.4), id="Z", **limits))
    first, second = (town(no_fly=zones, permit=permit, **{name: value}) for value in values)
    assert (name in first.idle_options) == (numbers(first) == numbers(second))


@pytest.mark.parametrize("masts", [[5, 5], [None, 5]])
def test_the_mast(tmp_path, masts):
    places = (terrain.wall(tmp_path), [(2000, 1500)], [(0, 1500), (2900, 1500)], {"mast": masts})
    low, high = (terrain.town(*places, mast=mast) for mast in (5, 300))
    assert ("mast" in low.idle_options) == (numbers(low) == numbers(high)) == (None not in masts)


def test_a_unit_and_a_coordinate_system_with_nothing_to_apply_to():
    degrees = {"lon": [10.2, 10.21], "lat": [50.3, 50.31], "visits_per_year": [5, 6]}
    (warning,) = nestloc.read(degrees, depot="centre", unit="km", crs="wgs84").warnings
    assert warning == "`unit` has no effect, since the positions are in degrees, and no distances are given."
    assert nestloc.read(degrees | {"depot_distance": [3, 4]}, unit="km").warnings == town(unit="km").warnings == ()
    bare, km = {"id": ["a"], "visits_per_year": [5], "depot_distance": [3]}, {"point": ["a"], "site": ["a"]}
    (warning,) = nestloc.read(bare, distances=km | {"distance": [0]}, unit="km", crs="wgs84").warnings
    assert warning == "`crs` has no effect, since the places have no coordinates."


def test_a_result_keeps_its_options_and_names_the_idle_ones():
    document = nestloc.evaluate(town(sites={"radius": [3, 3]}, radius=9), ["A"]).to_dict()
    assert (document["options"]["radius"], document["idle_options"]) == (9, ["radius"])
    assert nestloc.Result.from_dict(document).idle_options == ["radius"]
    assert "idle_options" not in nestloc.evaluate(town(), ["A"]).to_dict()


def test_a_sweep_warns_unless_another_varied_option_brings_it_into_play(recwarn):
    standing = town(sites={"status": ["existing", "existing"]})
    nestloc.sweep(standing, {"purchase_cost": [1], "room": [1, 2]}, workers=1)
    assert not [warning for warning in recwarn if "no effect" in str(warning.message)]
    with pytest.warns(UserWarning, match="`purchase_cost` has no effect, since every nest that can open exists"):
        assert len(nestloc.sweep(standing, {"purchase_cost": [1]}, workers=1)) == 1
