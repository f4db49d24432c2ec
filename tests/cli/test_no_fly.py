"""No-fly zones in every command, and beside the other options."""

import json
import re
import shlex
from pathlib import Path

import geopandas
import numpy as np
import pytest
import shapely

import nestloc
from tests.zones import WALL, among, collection, feature, saved

PROBLEM = ["points.csv", "--depot", "0,3", "--frequency", "daily", "--no-fly", "zones.json"]
APART = [*PROBLEM, "--sites", "sites.csv"]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("points.csv").write_text("id,x,y\nW,-0.4,0\nE,0.4,0\nIN,0,0\n")
    Path("sites.csv").write_text("id,x,y\nW,-0.4,0\nIN,0,0.1\n")
    limits = {"lowerLimit": 50, "uomDimensions": "M", "lowerVerticalReference": "AGL"}
    wall = feature(WALL, name="The wall", restriction="PROHIBITED", **limits)
    saved(Path("zones.json"), collection(wall, feature(shapely.box(-1, -1, 1, 1), name="Park", type="NO_RESTRICTION")))


def test_solve_evaluate_and_simulate_agree_with_a_sum_by_hand(cli):
    flights, crews = 0.8 * 1.2, 10 * (3 + 2 * 0.2 * np.hypot(0.4, 3))
    solved = cli("solve", *APART, "--json")
    assert solved.json["assignments"] == {"W": ["W"], "E": ["W"], "IN": []}
    assert solved.json["total_cost"] == pytest.approx(20_000 + 1825 * (flights + crews))
    assert "1 point lies in a no-fly zone, and is left to crews: 1 in The wall" in solved.err
    assert cli("evaluate", *APART, "--nests", "W", "--json").json["total_cost"] == solved.json["total_cost"]
    drawn = cli("simulate", *APART, "--nests", "W", "--draws", 4000, "--json").json
    assert abs(drawn["mean_cost"] - solved.json["total_cost"]) < 4 * drawn["std_error"]
    assert "no clearance to fly" in cli("solve", *APART).out


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"capacity_hours": 0.6},
        {"min_levels": 2},
        {"min_levels": 0, "max_nests": 1},
        {"budget": 40_000, "round_trip": True},
        {"zone_failure_prob": 0.1},
        {"outages": {"1": [1, 0, 0, 1], "2": [1, 0, 1, 0], "3": [0, 0, 0, 1], "4": [1, 0, 0, 0]}},
    ],
    ids=str,
)
@pytest.mark.parametrize("method", ["auto", "milp"])
def test_only_the_distances_change(options, method):
    """The twin has no zones, and its distances are worked out by hand."""
    points = [[-0.4, 0], [0.4, 0], [0.1, 0.4], [-0.4, 0.4], [0, 0]]
    km = [[0, 1.2, 0.7, 0.4], [1.2, 0, 0.5, 1.0], [0.7, 0.5, 0, 0.5], [0.4, 1.0, 0.5, 0], [np.inf] * 4]
    fewest = [options.get("min_levels", 1)] * 4 + [0]
    twin = nestloc.from_distance_matrix(km, 365, manual_cost_per_visit=50, **options | {"min_levels": fewest})
    expected = nestloc.solve(twin, method="milp").total_cost
    assert nestloc.solve(among([WALL], points, **options), method=method).total_cost == pytest.approx(
        expected, rel=1e-4
    )


def test_check(cli):
    facts = cli("check", *APART, "--json").json
    assert facts["sites_by_status"] == {"candidate": 1, "forbidden": 1}
    assert (facts["no_fly"]["zones"], facts["no_fly"]["in_force"]) == (2, 1)
    assert [(zone["points"], zone["sites"]) for zone in facts["no_fly"]["affected"]] == [(["IN"], ["IN"])]
    low = cli("check", *APART, "--altitude", 30).out
    assert "(floor above 30 m): The wall" in low and "(of the kind NO_RESTRICTION): Park" in low


def test_a_nest_in_a_zone_is_refused(cli):
    ran = cli("evaluate", *APART, "--nests", "IN")
    assert ran.code == 2 and "lies in the no-fly zone The wall" in ran.err
    Path("sites.csv").write_text("id,x,y,status\nW,-0.4,0,\nIN,0,0.1,existing\n")
    ran = cli("solve", *APART)
    assert ran.code == 2 and "row 3 (IN): this site is existing" in ran.err and '--permit "The wall"' in ran.err


@pytest.mark.parametrize(
    ("zone", "remedies"), [(WALL, 3), (shapely.box(0.2, -0.2, 0.6, 0.2) - shapely.box(0.3, -0.1, 0.5, 0.1), 2)]
)
@pytest.mark.parametrize("command", [["check"], ["evaluate", "--nests", "W"]])
def test_every_remedy_for_a_point_out_of_reach_works(cli, zone, remedies, command):
    saved(Path("zones.json"), collection(feature(zone, name="The wall")))
    Path("sites.csv").write_text("id,x,y\nW,-0.4,0\n")
    ran = cli(*command, *APART, "--radius", 1)
    offered = re.findall(r'--radius [\d.]+|--permit ".*?"|--min-levels 0', ran.err)
    assert ran.code == 3 and len(offered) == remedies
    assert ("--radius 1.2" in offered) == (zone is WALL)
    for remedy in offered:
        assert cli(*command, *APART, "--radius", 1, *shlex.split(remedy)).code == 0


@pytest.mark.parametrize("method", ["auto", "milp", "lagrangian", "anneal"])
def test_zones_that_cover_everything_are_named(cli, method):
    ran = cli("solve", *PROBLEM, "--clearance", 500, "--method", method, "--json", "--out", "out")
    assert ran.json["nests"] == []
    assert "cover every point" in ran.err and '--permit "The wall"' in ran.err


def test_own_distances_stand(cli):
    Path("km.csv").write_text("point,site,distance\nW,W,0\nE,W,0.8\nIN,W,0.4\nE,IN,0.4\n")
    ran = cli("solve", *APART, "--distances", "km.csv", "--json", "--out", "out")
    assert ran.json["assignments"] == {"W": ["W"], "E": ["W"], "IN": []}
    assert ran.json["costs"]["flight"] == pytest.approx(1825 * 0.8 * 0.8)
    assert "no way is checked against the no-fly zones" in ran.err


def test_export_holds_the_detours(cli):
    import highspy

    assert cli("export", *PROBLEM, "--formulation", "strong", "--to", "model.lp").code == 0
    highs = highspy.Highs()
    highs.readModel("model.lp")
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(cli("solve", *PROBLEM, "--json").json["total_cost"], rel=1e-4)


def test_a_sweep_is_reused_only_for_the_same_zones_and_permits(cli):
    def sweep(*more):
        ran = cli("sweep", *APART, "--vary", "altitude=30,100", "--workers", 1, "--out", "out", "--json", *more)
        return [run["assignments"]["IN"] != [] for run in ran.json["runs"]], ran.err.count("(reused)")

    assert sweep() == ([True, False], 0)
    assert sweep() == ([True, False], 2)
    assert sweep("--permit", "PROHIBITED") == ([True, True], 0)
    Path("zones.json").write_text(Path("zones.json").read_text().replace("-0.6", "0.2"))
    assert sweep() == ([True, True], 0)
    with pytest.raises(nestloc.InputError, match="`clearance` has no effect without `no_fly`"):
        nestloc.sweep(nestloc.example(43), {"clearance": [0, 10]})


def test_a_scenario_and_its_files_are_safe_from_out(cli):
    Path("case").mkdir()
    Path("zones.json").rename("case/plan.geojson")
    keys = 'points = "../points.csv"\ndepot = "0,3"\nfrequency = "daily"\nno-fly = ["plan.geojson"]\nclearance = 10\n'
    Path("case/run.toml").write_text(keys)
    assert cli("check", "case/run.toml", "--json").json["no_fly"]["points_inside"] == 1
    ran = cli("solve", "case/run.toml", "--out", "case")
    assert ran.code == 2 and "would overwrite this input" in ran.err
    Path("case/run.toml").write_text(keys + 'permit = "The wall"')
    assert cli("check", "case/run.toml", "--json").json["no_fly"]["points_inside"] == 0


@pytest.mark.parametrize("lon", [9, 180])
def test_map_files_hold_the_zones_and_the_ways(lon):
    def on_globe(km):
        east, north = np.array(km).T / 111.195
        return np.column_stack([(east + lon + 180) % 360 - 180, north])

    name = "<b>R&D</b>"
    instance = among(
        [feature(shapely.transform(WALL, on_globe), name=name)], on_globe([[-0.4, 0], [0.4, 0]]), geographic=True
    )
    nestloc.write(instance, nestloc.evaluate(instance, ["1"]), "out", figures="svg")
    zone, _, way = json.loads(Path("out/plan.geojson").read_bytes())["features"][:3]
    area, line = (shapely.geometry.shape(entry["geometry"]) for entry in (zone, way))
    assert zone["properties"]["name"] == name and area.area * 111.195**2 == pytest.approx(0.2)
    assert line.length * 111.195 == pytest.approx(1.2, abs=1e-4) and not line.intersects(area.buffer(-1e-7))
    drawn = geopandas.read_file("out/plan.kml", layer="No-fly zones")
    assert drawn["Name"][0] == name and drawn.geometry[0].area == pytest.approx(area.area, rel=1e-3)
    assert len(geopandas.read_file("out/plan.kml", layer="First choice").geometry[1].coords) == 4
    assert "No-fly zone" in Path("out/plan.svg").read_text()


def test_the_reference_optimum(cli, reference, monkeypatch):
    monkeypatch.chdir(reference / "cases" / "detours-40")
    row = next(line for line in Path("../optima-wider.csv").read_text().splitlines() if line.startswith("detours"))
    _, options, optimum = row.split(",")
    found = cli("solve", "points.csv", "--depots", "depots.csv", *options.split(), "--json").json
    assert found["total_cost"] == pytest.approx(float(optimum), rel=1e-3)
