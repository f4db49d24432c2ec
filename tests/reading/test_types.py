"""The table of types, and the site columns that go with it."""

import numpy as np
import pandas as pd
import pytest

import nestloc
from nestloc.analysis.sweep.store import _digest
from nestloc.reading.reader import network
from tests.reading.helpers import KM, advice, load, pairs, refusal, refused, save, table, town, warnings

TYPES = {"id": ["small", "large"], "radius": [1.5, 4], "purchase_cost": [4000, 9000]}
NEW_SITE = {"coordinates": "km", "sites": {"New": [1, 1]}}
QUOTE = [
    ["No.", "Model", "Range (km)", "Unit price (EUR)", "Max flight time (min)", "Charging time (h)", "Weight"],
    [1, "Mini", 3, "4,000.00", 30, 0.5, "34 kg"],
    [2, "Maxi", 7, "9,500.00", 50, 0.75, "55 kg"],
]


def types_of(given, **options):
    return load(town(), types=given, endurance=60, **options).places.types


def test_a_path_a_frame_a_dict_a_sheet_and_a_scenario_give_the_same(tmp_path):
    frame = pd.DataFrame(TYPES)
    frame.to_csv(tmp_path / "types.csv", index=False, sep=";", decimal=",", encoding="utf-16")
    with pd.ExcelWriter(book := tmp_path / "all.xlsx") as writer:
        for name, cells in {"points": town(), "types": TYPES, "Old": TYPES | {"radius": [1, 2]}}.items():
            pd.DataFrame(cells).to_excel(writer, sheet_name=name, index=False)
    scenario = save(tmp_path, 'points = "all.xlsx"\ntypes = "types.csv"', "run.toml")
    for types in (*map(types_of, (TYPES, frame, tmp_path / "types.csv", book)), load(scenario).places.types):
        assert types.ids == ("small", "large")
        assert (types.radius.tolist(), types.purchase_cost.tolist()) == ([1.5, 4], [4000, 9000])
    assert types_of(book, sheet="types=Old").radius.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("header", "cell", "role", "value"),
    [
        ("speed", 54, "speed", 54),
        ("Speed (km/h)", 54, "speed", 54),
        ("Cruise speed (m/s)", 15, "speed", 54),
        ("speed_mph", 10, "speed", 16.09344),
        ("speed", "15 m/s", "speed", 54),
        ("Speed (m/s)", "54km/h", "speed", 54),
        ("巡航速度(米/秒)", 10, "speed", 36),
        ("Endurance (h)", 0.75, "endurance", 45),
        ("endurance_hrs", 0.5, "endurance", 30),
        ("endurance", "40 min", "endurance", 40),
        ("Recharge time (hours)", 1.5, "recharge", 90),
        ("Flight cost (€/km)", 1.5, "flight_cost", 1.5),
        ("flight_cost", "$1.5/km", "flight_cost", 1.5),
        ("flight_cost_per_mile", 1.609344, "flight_cost", 1),
        ("radius_m", 2500, "radius", 2.5),
    ],
)
def test_units(header, cell, role, value):
    assert getattr(types_of({"id": ["a"], header: [cell]}), role)[0] == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize("header", ["ID", "Type", "Model", "Name", "型号", "nest_type", "Dock type", "type_id"])
def test_headers_of_the_id(header):
    assert types_of({"No.": [1, 2], header: ["007", "B"], "radius": [1, 2]}).ids == ("007", "B")


@pytest.mark.parametrize(
    ("columns", "parts"),
    [
        ({"radius": [1, 2]}, ["no column for the id of each type", "types.id="]),
        ({"id": ["a", "a"], "radius": [1, 2]}, ["row 2", "repeated id", "row 1"]),
        ({"model": ["a", ""], "radius": [1, 2]}, ["row 2", "'model'", "is empty"]),
        ({"id": ["a|b"], "radius": [1]}, ["holds a |"]),
        ({"id": ["a"], "colour": ["red"]}, ["no column for any quantity"]),
        ({"id": ["a"], "speed": [0]}, ["'speed'", "more than 0"]),
        ({"id": ["a"], "radius": [1], "endurence": [30]}, ["'endurence'", "looks like endurance"]),
    ],
)
def test_bad_types(columns, parts):
    with refused("types", *parts):
        types_of(columns)


def test_a_quote_is_refused_once_with_a_remedy_for_all_its_columns(tmp_path):
    quote = save(tmp_path, QUOTE, "quote.csv")
    use, leave = refusal(town(), types=quote).remedies
    instance = load(town(), types=quote, **use)
    types = instance.places.types
    assert types.ids == ("Mini", "Maxi")
    read = [types.radius, types.purchase_cost, types.endurance, types.recharge]
    assert np.array(read).tolist() == [[3, 7], [4000, 9500], [30, 50], [30, 45]]
    assert "'Weight' not used" in warnings(instance)
    with refused("no column for any quantity"):
        load(town(), types=quote, **leave)


def test_a_row_of_units_and_a_row_of_totals_are_no_types(tmp_path):
    rows = [
        ["id", "purchase_cost", "speed", "flight_cost", "endurance", "recharge"],
        ["", "k€", "m/s", "€/km", "h", "h"],
        ["a", 4, 10, 1, 0.5, 1],
        ["b", 9, 15, 2, 1, 1],
        ["Total", 13, "", "", "", ""],
    ]
    types = types_of(save(tmp_path, rows, "types.csv"))
    assert types.ids == ("a", "b")
    assert np.array([types.purchase_cost, types.speed, types.endurance]).tolist() == [[4000, 9000], [36, 54], [30, 60]]


def test_each_header_of_a_quote_gets_its_own_role():
    quote = {
        "id": ["a"],
        "Temperature range": ["-20 to 45"],
        "Installation price": [1],
        "Price per km": [2],
        "Price": [3],
    }
    (option,) = refusal(town(), types=quote).remedies[0].values()
    assert option == [
        "types.purchase_cost=Price",
        "types.install_cost=Installation price",
        "types.flight_cost=Price per km",
    ]


def test_an_option_that_sets_a_column_of_the_places_aside_leaves_the_types_alone():
    types = types_of(TYPES, column=["id=none", "radius=none"])
    assert types.ids == ("small", "large") and types.radius.tolist() == [1.5, 4]


def test_allowed_types_and_room():
    sites = table(KM[:3], ("x", "y"), id=["A", "B", "C"], types=["large", "", " small | large"], room=[2, "", 1])
    instance = load(table(KM, ("x", "y")), frequency="daily", sites=sites, types=TYPES, edits=NEW_SITE)
    assert instance.sites.ids == (
        *("A:large", "A:large#2", "B:small", "B:large", "C:small", "C:large"),
        *("New:small", "New:large"),
    )


@pytest.mark.parametrize(
    ("column", "cell", "parts"),
    [
        ("types", "smal", ["'smal' is not an id", "The nearest is 'small'"]),
        ("types", "small|Large", ["lists 'Large'", "The nearest is 'large'"]),
        ("types", "small, large", ["Join several with |", "small|large"]),
        ("room", 0, ["more than 0"]),
        ("room", 1.5, ["not a whole number"]),
        ("room", 21, ["above the limit of 20"]),
    ],
)
def test_bad_site_columns(column, cell, parts):
    with refused("sites, row 2", f"'{column}'", *parts):
        load(town(), sites=town(**{column: ["", cell, "", "", ""]}), types=TYPES)


def test_types_of_sites_are_never_ignored_in_silence():
    allowed = ["small", "large", "", "", ""]
    assert "'types' is not used without `types`" in warnings(load(town(), sites=town(types=allowed)))
    with refused("'types' has no effect without"):
        load(town(types=allowed), column="types=types")
    sites = town(dock=allowed)
    option = advice(warnings(load(town(), sites=sites, types=TYPES)), "column=sites.types=dock")
    assert load(town(), sites=sites, types=TYPES, **option).sites.ids[:2] == ("007:small", "060750479.01:large")


@pytest.mark.parametrize("room", [[101, 102, "3b", "", 5], [1, 2, 3, 2, 1]])
def test_the_points_own_room_and_types_change_nothing(room):
    own = {"room": room, "types": ["school|point_of_interest", "park", "", "store", "park"]}
    instance = load(town(**own))
    assert instance.sites is instance.places.sites and list(instance.points.extra) == ["room", "types"]
    assert len(instance.warnings) == 1 and "'room' is not used" in instance.warnings[0]
    # A stored sweep was hashed by a release in which these columns had no role.
    assert _digest(instance.places) == _digest(load(town(**own), column=["room=none", "types=none"]).places)


def test_the_points_as_sites_take_a_room_when_asked_or_beside_types():
    points = town(room=[2, 1, 1, 1, 1], types=["school", "park", "", "store", "park"])
    assert len(load(points, column="room=room").sites) == 6
    assert len((instance := load(points, types=TYPES)).sites) == 12
    assert "names no type" in warnings(instance) and "read as the most nests" in warnings(instance)


@pytest.mark.parametrize(("of_site", "reach"), [(None, 4), (3, 3), (9, 4)])
def test_paths_are_followed_as_far_as_the_widest_nest(monkeypatch, of_site, reach):
    monkeypatch.setattr(network, "_SMALL_GRAPH", 0)
    monkeypatch.setattr(network, "_SMALL_SEARCH", 0)
    edges = {"from": range(6), "to": range(1, 7), "length": [1] * 6}
    sites = {"id": [0], "radius": [of_site]}
    instance = load({"id": range(7), "visits_per_year": [1] * 7}, sites=sites, network=edges, types=TYPES)
    assert instance.places.distances.complete_to == reach
    assert {point for point, nest in pairs(instance) if nest == "0:large"} == set(map(str, range(reach + 1)))


def test_arrays():
    keywords = {"types": TYPES, "site_types": [["small"], "small|large"], "room": [2, 1], "endurance": [20, 30]}
    for instance in (
        nestloc.from_arrays(KM[:2], 52, failure_prob=0, **keywords),
        nestloc.from_distance_matrix([[1, 2], [2, 1]], 52, failure_prob=0, **keywords),
    ):
        assert instance.sites.ids == ("1:small", "1:small#2", "2:small", "2:large")
        assert instance.drones.endurance.tolist() == [20, 20, 30, 30]
