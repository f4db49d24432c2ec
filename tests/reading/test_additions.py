"""New points, names and costs in the edits give the instance that the same rows in the tables would."""

import json

import numpy as np
import pytest
import shapely

import nestloc
from nestloc.errors import InputError
from nestloc.reading.edits import read_edits
from tests.terrain import ORIGIN, walled_town
from tests.zones import collection, feature

POINTS = {"id": [*"ABC"], "x": [0, 1, 2], "y": [0, 0.5, 0], "visits_per_year": [700, 300, 500]}
EDITS = {"coordinates": "km", "points": {"N": [4.5, 1]}, "frequency": {"N": "2/day"}, "names": {"N": "=Mill <b>"}}
WITH_ROW = {key: [*POINTS[key], cell] for key, cell in zip(POINTS, ("N", 4.5, 1, 730), strict=True)}
TYPES = {"id": ["small", "large"], "radius": [1, 4], "purchase_cost": [2000, 9000]}


def assert_same_plan(edited, by_hand):
    ours, theirs = nestloc.solve(edited), nestloc.solve(by_hand)
    assert (ours.total_cost, ours.assignments) == (pytest.approx(theirs.total_cost), theirs.assignments)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"depot": "centre"},
        {"types": TYPES, "room": 2},
        {"sites": {"id": ["S", "T"], "x": [1, 4], "y": [0, 0]}},
        {"no_fly": shapely.box(3, -1, 3.2, 1.5), "radius": 4},
        {"outages": {"all": [1, 0, 0, 0]}},
        {"endurance": 30, "min_levels": 0},
    ],
    ids=lambda options: ",".join(options),
)
def test_a_new_point_equals_a_new_row(options):
    options = {"depot": (4, 0)} | options
    edited = nestloc.read(POINTS, edits=EDITS, **options)
    assert_same_plan(edited, nestloc.read(WITH_ROW, **options))
    assert list(map(edited.points.label, range(4))) == [*"ABC", "=Mill <b>"]


def test_a_new_point_takes_the_options_and_the_nearest_zone():
    columns = {"minutes": [5, 5, 5], "zone": ["west", "west", "east"], "category": [*"xyz"], "owner": [*"uvw"]}
    row = {"minutes": None, "zone": "east", "category": "", "owner": ""}
    options = {"depot": (4, 0), "outages": {"west": [1, 0, 0], "east": [0, 1, 0]}, "radius": 3}
    edited = nestloc.read(POINTS | columns, edits=EDITS, **options)
    assert_same_plan(edited, nestloc.read(WITH_ROW | {key: [*columns[key], row[key]] for key in row}, **options))
    assert (edited.points.categories[3], edited.points.extra["owner"][3], edited.sites.zones[3]) == ("", "", "east")


def test_a_new_point_behind_a_wall_is_hidden(tmp_path):
    files = walled_town(tmp_path)
    before = nestloc.read(**files, radius=9)
    edits = EDITS | {"points": {"N": (np.add(ORIGIN, (2000, 1500)) / 1000).tolist()}}
    edited = nestloc.read(**files, radius=9, depot="centre", edits=edits)
    (twin,) = np.flatnonzero(np.isclose(before.points.coords, edited.points.coords[-1], rtol=0).all(axis=1))
    reach = edited.reach
    own, others = (reach.site[reach.point == i].tolist() for i in (len(before.points), twin))
    assert own == others and len(own) < len(edited.sites)


def test_a_new_point_among_lines_is_a_feature_of_one_piece(tmp_path):
    line = feature(shapely.LineString([(10, 50), (10.02, 50)]), id="L", visits_per_year=52)
    edits = EDITS | {"coordinates": "lon,lat", "points": {"N": [10.01, 50.01]}}
    instance = nestloc.read(collection(line), spacing=500, depot="centre", edits=edits)
    assert instance.points.ids == instance.sites.ids == ("L_1", "L_2", "L_3", "N")
    nestloc.write(instance, nestloc.solve(instance), tmp_path)
    rows = (tmp_path / "by-feature.csv").read_text(encoding="utf-8").splitlines()
    assert [row.split(",")[:2] for row in rows[1:]] == [["L", ""], ["N", "'=Mill <b>"]]


def test_a_new_point_beside_a_log_keeps_its_own_visits():
    log = {"x": [0, 0, 1], "y": [0, 0, 1], "date": ["2023-01-01", "2023-06-01", "2023-12-31"]}
    instance = nestloc.read(log, events=True, depot=(4, 0), edits=EDITS)
    assert instance.points.visits_per_year.tolist() == pytest.approx([2, 1, 730])
    assert instance.sites.ids == ("1", "2", "N")


@pytest.mark.parametrize("system", ["km", "lon,lat"])
def test_a_table_with_no_rows_takes_all_its_points_from_the_edits(tmp_path, cli, system):
    """Positions near 0, 0 in km with many decimals would look like degrees in a file."""
    at = {"N": [10.012345, 50.01], "M": [10.02, 50.012345], "O": [10.03, 50.0]}
    edits = {"coordinates": system, "points": at, "frequency": dict.fromkeys(at, "daily"), "depots": {"D": [10, 50]}}
    (tmp_path / "edits.json").write_text(json.dumps(edits))
    (empty := tmp_path / "empty.csv").write_text("id,name\n")
    east, north = ("x_km", "y_km") if system == "km" else ("lon", "lat")
    table = {east: [x for x, _ in at.values()], north: [y for _, y in at.values()], "visits_per_year": 365}
    by_hand = nestloc.solve(nestloc.read(table, depot=(10, 50)))
    ran = cli("solve", empty, "--edits", tmp_path / "edits.json", "--json")
    assert ran.json["total_cost"] == pytest.approx(by_hand.total_cost)
    assert nestloc.read(empty, edits=edits).warnings == ()
    with pytest.raises(InputError, match="a header, but no rows"):
        nestloc.read(empty, edits={"coordinates": system, "centre": [10, 50]})


@pytest.mark.parametrize(
    ("costs", "options"),
    [
        ({"fixed_cost": 900}, {}),
        ({"purchase_cost": 10, "maintenance_cost": 5}, {}),
        ({"install_cost": 0}, {"types": TYPES}),
    ],
)
def test_the_costs_of_a_new_site_equal_its_cells(costs, options):
    edits = {"coordinates": "km", "sites": {"R": [1, 0]}, "names": {"R": "Roof"}, "costs": {"R": costs}}
    sites = {"id": [*"ABCR"], "x": [0, 1, 2, 1], "y": [0, 0.5, 0, 0]}
    sites |= {name: [None, None, None, cost] for name, cost in costs.items()}
    edited = nestloc.read(POINTS, depot=(4, 0), edits=edits, **options)
    assert_same_plan(edited, nestloc.read(POINTS, depot=(4, 0), sites=sites, **options))
    assert any(nest.startswith("R") for nest in nestloc.solve(edited).nests)
    assert edited.places.sites.label(3) == "Roof"


@pytest.mark.parametrize(
    ("change", "options", "cause"),
    [
        ({"frequency": {}}, {}, "the new point 'N' needs a frequency"),
        ({"frequency": {"N": "2"}}, {}, "'2' has no unit"),
        ({"frequency": {"N": "1.500/year"}}, {}, "can be read in two ways"),
        ({"frequency": {"N": "daily", "A": "daily"}}, {}, "'A', which is no new point"),
        ({"names": {"A": "School"}}, {}, "'A', which is no new point, site or depot"),
        ({"names": {"N": 7}}, {}, "the name of 'N' must be text"),
        ({"costs": {"N": 7}}, {}, "the costs of 'N' must be among"),
        ({"costs": {"N": {"install_cost": -1}}}, {}, "the install_cost of 'N' must be a number"),
        ({"costs": {"N": {"install_cost": 1, "fixed_cost": 2}}}, {}, "both a whole cost and parts"),
        ({"costs": {"N": {"install_cost": 1}}}, {"sites": POINTS}, "a cost to 'N', which is no site"),
        ({"costs": {"N": {"purchase_cost": 1}}}, {"types": TYPES}, "it gives purchase_cost, and"),
        ({"points": {"A": [1, 1]}, "frequency": {"A": "daily"}, "names": {}}, {}, "the new point 'A' has the id of"),
        ({"coordinates": "lon,lat"}, {}, "in lon,lat, but the points are in km"),
        ({"centre": [1]}, {}, "a position of 'centre' must be two numbers"),
        ({}, {"distances": {"point": ["A"], "site": ["A"], "distance": [0]}}, "give no way to a new point"),
        ({}, {"network": {"from": [*"AB"], "to": [*"BC"], "length": [1, 1]}}, "give no way to a new point"),
        ({}, {"points": POINTS | {"depot_distance": [1, 2, 3]}}, "depot_distance gives no way to a new point"),
    ],
)
def test_what_cannot_be_added_is_refused_by_name(change, options, cause):
    with pytest.raises(InputError, match=cause):
        nestloc.read(**{"points": POINTS, "depot": (4, 0)} | options, edits=EDITS | change)


def test_only_what_format_1_cannot_hold_is_written_as_format_2():
    plain = {"format": 1, "coordinates": "km", "status": {}, "sites": {"R": [1.0, 0.0]}, "depots": {}, "zones": {}}
    assert read_edits(plain).to_dict() == plain
    for more in (EDITS, {"names": {"R": "Roof"}}, {"costs": {"R": {"fixed_cost": 0}}}, {"centre": [0, 0]}):
        edits = read_edits(plain | more)
        assert edits.to_dict()["format"] == 2
        assert read_edits(json.loads(json.dumps(edits.to_dict()))) == edits


def test_the_places_say_what_the_edits_added():
    edits = EDITS | {"depots": {"D": [0, 2]}, "status": {"A": "required"}}
    assert nestloc.read(POINTS, edits=edits).places.edited == {"points": ("N",), "depots": ("D",), "status": ("A",)}
    assert nestloc.read(POINTS, depot=(4, 0)).places.edited is None


def test_a_message_gives_no_row_to_a_new_point():
    town = nestloc.read(POINTS, sites={"id": ["S"], "x": [1], "y": [0]}, depot=(4, 0), edits=EDITS)
    with pytest.raises(nestloc.InfeasibleError, match="=Mill <b>, added on the map: no site within 2 km"):
        nestloc.solve(town)
