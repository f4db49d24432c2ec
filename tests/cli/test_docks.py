"""Batteries, types and room in `check`, `evaluate`, `simulate`, `compare` and `solve`.

The town is that of `tests/output/docks.py`, as files. A fourth point, 9 km from S2, is within the large type's radius
but beyond its battery.
"""

import json

import pytest

NESTS = "S1:small,S1:large,S2:small"
A_DAY = 0.8 * 3 + 0.18 * 6 + 2 + 0.9 * 21 + 10 + 0.8 * 1.2 + 0.18 * 27.6 + 2 + 100
COST = 50_000 + 5 * 365 * A_DAY
PLACES = ["points.csv", "--sites", "sites.csv", "--min-levels", 0]
TYPED = [*PLACES, "--types", "types.csv", "--room", 2, "--visit-minutes", 20]
FILES = {
    "points.csv": "id,x,y,visits_per_year,manual_cost_per_visit\n"
    "P1,1.5,0,365,100\nP2,0,3.5,365,100\nP3,4.6,0,365,100\nP4,13,0,365,100\n",
    "sites.csv": "id,x,y,install_cost\nS1,0,0,5000\nS2,4,0,3000\n",
    "types.csv": "id,radius,failure_prob,purchase_cost,speed,flight_cost,endurance,recharge\n"
    "small,2,0.2,5000,36,1,20,20\nlarge,10,0.1,12000,60,2,16,0\n",
}


@pytest.fixture(autouse=True)
def town(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text, encoding="utf-8")


def lines(ran):
    return {" ".join(line.split()) for line in ran.out.splitlines()}


def test_a_layout_is_named_by_its_nests_or_by_a_stored_plan(cli):
    named = cli("evaluate", *TYPED, "--nests", NESTS, "--json", "--out", "plan").json
    assert named["total_cost"] == pytest.approx(COST)
    stored = cli("evaluate", *TYPED, "--plan", "plan/result.json", "--json")
    assert (stored.json["placed"], stored.json["total_cost"], stored.err) == (named["placed"], named["total_cost"], "")
    for layout in (["--nests", NESTS], ["--plan", "plan/result.json"]):
        assert cli("simulate", *TYPED, *layout, "--json").json["expected_cost"] == pytest.approx(COST)
    shorter = cli("evaluate", *TYPED[:-1], 5, "--plan", "plan/result.json")
    assert "--visit-minutes was 20.0 and is now 5.0" in shorter.err


@pytest.mark.parametrize(
    ("made_with", "nests", "now", "cause"),
    [
        (TYPED, NESTS, PLACES, "its nests have types (small, large). Add --types FILE"),
        (TYPED, NESTS, TYPED[:-4], "2 nests at the site 'S1', which has room for 1. Use --room 2 or more."),
        (TYPED, NESTS, [*PLACES, "--types", "few.csv"], "the type 'large', which few.csv does not list"),
        (PLACES, "S1", TYPED, "its nests have no types. Drop --types"),
        ([*PLACES, "--room", 3], "S2,S2#2,S2#3", PLACES, "Use --room 3 or more."),
    ],
)
def test_a_stored_plan_needs_its_types_and_its_room(cli, tmp_path, made_with, nests, now, cause):
    (tmp_path / "few.csv").write_text("id,radius\nsmall,2\n")
    (tmp_path / "plan.json").write_text(cli("evaluate", *made_with, "--nests", nests, "--json").out)
    for command in ("evaluate", "simulate"):
        ran = cli(command, *now, "--plan", "plan.json")
        assert ran.code == 2 and cause in ran.err


def test_check_tells_sites_from_candidate_nests_and_what_batteries_remove(cli):
    """P1 to P3 have a large nest at either site in reach, and P1 and P3 one small one. Each comes twice."""
    facts = cli("check", *TYPED, "--json").json
    assert (facts["sites"], facts["sites_by_status"], facts["reach"]["pairs"]) == (2, {"candidate": 2}, 6)
    assert facts["candidates"] == {"nests": 8, "room": [2, 2], "pairs": 16, "points_with_no_backup": 0}
    assert facts["batteries"] == {
        "endurance": [16, 20],
        "recharge": [0, 20],
        "pairs_removed": 2,
        "points_removed": 1,
        "pairs_with_several_sorties": 16,
        "most_sorties": 4,
    }
    assert {
        "small 2 2 0.2 13,000 to 15,000 2",
        "large 2 8 0.1 20,000 to 22,000 3",
        "Sites 2 candidate",
        "Candidate nests 8",
        "Pairs in reach 6 with a site, 16 with a candidate nest",
        "Pairs within the radius, but too far for one charge: 2",
    } <= lines(cli("check", *TYPED))
    assert not cli("check", *PLACES, "--json").json.keys() & {"candidates", "types", "batteries"}


@pytest.mark.parametrize(("room", "without"), [(1, 3), (2, 0)])
def test_two_types_are_no_backup_where_there_is_room_for_one(cli, tmp_path, room, without):
    (tmp_path / "sites.csv").write_text("id,x,y\nS1,0,0\n")
    assert f"Points with no backup {without}" in lines(cli("check", *PLACES, "--types", "types.csv", "--room", room))


def test_a_site_in_a_no_fly_zone_counts_once(cli, tmp_path):
    square = [[3.9, -0.1], [4.1, -0.1], [4.1, 0.1], [3.9, 0.1], [3.9, -0.1]]
    zone = {"type": "Feature", "properties": {}, "geometry": {"type": "Polygon", "coordinates": [square]}}
    (tmp_path / "zones.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [zone]}))
    facts = cli("check", *TYPED, "--no-fly", "zones.geojson", "--json").json
    assert facts["sites_by_status"] == {"candidate": 1, "forbidden": 1}
    assert (facts["no_fly"]["affected"][0]["sites"], facts["candidates"]["nests"]) == (["S2"], 4)
    ran = cli("evaluate", *TYPED, "--no-fly", "zones.geojson", "--nests", "S1:large,S1:large#2", "--out", "plan")
    assert "Ways that go round: 2 of 6" in ran.out


@pytest.mark.parametrize("option", ["--speed", "--visit-minutes"])
@pytest.mark.parametrize("command", [["export", "--to", "model.lp"], ["simulate", "--nests", "S1"]])
def test_batteries_give_speed_and_minutes_an_effect(cli, command, option):
    assert cli(*command, *PLACES, option, 30).code == 2
    assert cli(*command, *PLACES, option, 30, "--endurance", 20).code == 0


def test_compare_places_each_method_s_nests(cli):
    runs = cli("compare", *TYPED, "--methods", "milp,exact", "--json").json["runs"]
    assert runs[0]["total_cost"] == pytest.approx(runs[1]["total_cost"]) and runs[0]["total_cost"] <= COST
    assert [list(run["placed"]) for run in runs] == [run["nests"] for run in runs]


def test_a_solver_is_named_only_where_the_problem_is_handed_to_one(cli, tmp_path):
    for options, words in (([], "(exact)"), (["--solver", "highs"], "(milp on highs)")):
        said = cli("solve", *PLACES, *options, "--out", "plan").out
        assert words in said
        assert json.loads((tmp_path / "plan" / "result.json").read_bytes())["solver"] == "highs"
        report = (tmp_path / "plan" / "report.html").read_text(encoding="utf-8").split("</main>")[0]
        assert ("highs" in report.lower()) == bool(options)


def test_the_types_are_not_overwritten(cli, tmp_path):
    (tmp_path / "shopping-list.csv").write_text(FILES["types.csv"])
    ran = cli("evaluate", *PLACES, "--types", "shopping-list.csv", "--nests", "S1:large", "--out", ".")
    assert ran.code == 2 and "would overwrite this input" in ran.err
