"""edits.json gives the instance that the same changes to the files would."""

import json

import pytest
import shapely

import nestloc
from nestloc.errors import InputError

POINTS = {"id": ["A", "B", "C"], "x": [0, 1, 2], "y": [0, 0.5, 0], "visits_per_year": [700, 300, 500]}
CORNERS = [[0.4, -0.5], [0.6, -0.5], [0.6, 0.6], [0.4, 0.6]]
EDITS = {
    "coordinates": "km",
    "status": {"B": "forbidden", "N": "required"},
    "sites": {"N": [1.2, -0.3]},
    "depots": {"D": [0, 2]},
    "zones": {"Z": CORNERS},
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("options", [{}, {"clearance": 50}, {"permit": "Z"}], ids=str)
def test_edits_equal_the_same_changes_to_the_tables(tmp_path, encoding, options):
    (path := tmp_path / "edits.json").write_text(json.dumps(EDITS), encoding=encoding)
    statuses = ["candidate", "forbidden", "candidate", "required"]
    sites = {"id": [*"ABCN"], "x": [0, 1, 2, 1.2], "y": [0, 0.5, 0, -0.3], "status": statuses}
    zones = {} if "permit" in options else {"no_fly": shapely.Polygon(CORNERS), **options}
    by_hand = nestloc.solve(nestloc.read(POINTS, sites=sites, depots={"x": [4, 0], "y": [0, 2]}, **zones))
    edited = nestloc.solve(nestloc.read(POINTS, depot=(4, 0), edits=path, **options))
    assert (edited.total_cost, edited.assignments) == (pytest.approx(by_hand.total_cost), by_hand.assignments)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": 3}, "it has format 3"),
        ({"format": "1"}, "without quotes"),
        ({"stattus": {}}, "stattus"),
        ({"status": {"Q": "required"}}, "'Q', which is no site"),
        ({"status": {"A": "open"}}, "the status of 'A' must be one of"),
        ({"coordinates": "lon,lat"}, "in lon,lat, but the points are in km"),
        ({"sites": {"A": [5, 5]}}, "the new site 'A' has the id of one"),
        ({"sites": {"N": [1, "2"]}}, "a position of 'N' must be two numbers"),
        ({"depots": {"D": [1, float("nan")]}}, "a position of 'D' must be two numbers"),
        ({"zones": {"Z": [[0, 0], [1, 1]]}}, "three corners or more"),
        ({"zones": {"Z": [[0, 0], [1, 1], [2, 2]]}}, "has no area"),
    ],
)
def test_faulty_edits_are_refused_by_name(tmp_path, change, cause):
    (path := tmp_path / "edits.json").write_text(json.dumps(EDITS | change))
    with pytest.raises(InputError, match=rf"edits\.json: .*{cause}"):
        nestloc.read(POINTS, depot=(4, 0), edits=path)


def test_a_site_with_two_statuses_is_refused(tmp_path):
    (path := tmp_path / "edits.json").write_text('{"status": {"A": "required", "A": "forbidden"}}')
    with pytest.raises(InputError, match="gives 'A' twice"):
        nestloc.read(POINTS, depot=(4, 0), edits=path)


def test_edits_that_your_own_distances_would_ignore_are_refused():
    distances = {"point": [*"ABC"], "site": [*"AAA"], "distance": [0, 1, 2]}
    with pytest.raises(InputError, match="give no way to a new site"):
        nestloc.read(POINTS, depot=(4, 0), distances=distances, edits=EDITS)
    with pytest.raises(InputError, match="a new depot has no effect"):
        nestloc.read(POINTS | {"manual_cost_per_visit": [9, 9, 9]}, edits=EDITS)
