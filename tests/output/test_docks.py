"""Types, shared sites, batteries and headroom in the files of `--out`, against the figures in `docks.py`."""

import json
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest

from nestloc.analysis.evaluate import evaluate
from nestloc.analysis.workload import WorkloadOptions
from nestloc.cli.summary import print_summary
from nestloc.errors import InputError
from nestloc.output.facts import Facts
from nestloc.output.failures import unavoidable_crew_cost
from nestloc.output.write import write
from tests.analysis.towns import one_point
from tests.output.docks import LARGE, NESTS, docks, planned
from tests.output.test_write import rows


def cells(path, *columns):
    return [[row[name] for name in columns] for row in rows(path)]


def numbers(path, column):
    return [float(row[column]) for row in rows(path)]


def test_the_tables_of_a_plan_with_types_costed_by_hand(tmp_path):
    write(*planned(), tmp_path)
    nests, links = tmp_path / "nests.csv", tmp_path / "assignments.csv"
    assert cells(nests, "id", "site", "type", "nests_at_site", "x_km", "radius", "reach_km") == [
        ["S1:small", "S1", "small", "2", "0.0", "2.0", "2.0"],
        ["S1:large", "S1", "large", "2", "0.0", "10.0", "8.0"],
        ["S2:small", "S2", "small", "1", "4.0", "2.0", "2.0"],
    ]
    busy = [0.8 * 60, 0.18 * 26 + 0.9 * 41 + 0.18 * 47.6, 0.8 * 48]
    assert numbers(nests, "hours_per_day") == [round(minutes / 60, 3) for minutes in busy]
    assert numbers(nests, "sorties_per_visit") == [2, round((0.18 * 2 + 0.9 * 3 + 0.18 * 3) / 1.26, 3), 2]
    assert cells(links, "point", "site", "type", "sorties_per_visit") == [
        ["P1", "S1", "small", "2"],
        ["P1", "S1", "large", "2"],
        ["P1", "", "", ""],
        ["P2", "S1", "large", "3"],
        ["P2", "", "", ""],
        ["P3", "S2", "small", "2"],
        ["P3", "S1", "large", "3"],
        ["P3", "", "", ""],
    ]
    a_visit = [0.8 * 3, 0.18 * 6, 2, 0.9 * 21, 10, 0.8 * 1.2, 0.18 * 27.6, 2]
    assert numbers(links, "expected_cost") == pytest.approx([5 * 365 * cost for cost in a_visit])


def test_the_shopping_list_is_a_file_and_a_sheet(tmp_path):
    write(*planned(), tmp_path)
    expected = [
        ("type", "name", "status", "nests", "cost_each", "cost", "price_each", "part", "outlay"),
        ("small", None, "new", 2, 14_000, 15_000 + 13_000, 5000, "A-1", 10_000 + 8000),
        ("large", LARGE, "new", 1, 22_000, 22_000, 12_000, "B-2", 17_000),
    ]
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert list(book["Shopping list"].values) == expected
    assert cells(tmp_path / "shopping-list.csv", "type", "nests", "cost") == [
        ["small", "2", "28000.0"],
        ["large", "1", "22000.0"],
    ]
    inputs = dict(book["Inputs"].values)
    assert (inputs["types"], inputs["endurance"]) == ("2 from types.csv", "by type")
    assert inputs["install_cost"].startswith("by site") and inputs["speed"].startswith("by type")


def test_a_nest_that_exists_is_not_bought_again(tmp_path):
    instance = docks(sites={"status": ("required", "existing"), "types": ((), ("small",))})
    write(instance, evaluate(instance, [*NESTS, "S2:small#2"]), tmp_path)
    assert cells(tmp_path / "shopping-list.csv", "type", "status", "nests", "cost", "price_each") == [
        ["small", "new", "2", "28000.0", "5000.0"],
        ["large", "new", "1", "22000.0", "12000.0"],
        ["small", "existing", "1", "5000.0", ""],
    ]
    assert [row["status"] for row in rows(tmp_path / "nests.csv")] == ["required", "required", "existing", "candidate"]


def test_each_option_adds_only_its_own_columns_after_the_plain_ones(tmp_path):
    def headers(**options):
        instance = one_point(**options)
        written = {path.name for path in write(instance, evaluate(instance, ["N1"]), tmp_path)}
        assert ("shopping-list.csv" in written) == (tmp_path / "shopping-list.csv").exists() == ("room" in options)
        return [list(rows(tmp_path / name)[0]) for name in ("nests.csv", "assignments.csv")]

    with_room, with_battery, (nests, links) = headers(room=2), headers(endurance=30), headers()
    assert nests.pop() == "number"
    assert with_room == [[*nests, "site", "nests_at_site", "reach_km", "number"], [*links, "site"]]
    assert with_battery == [
        [*nests, "reach_km", "endurance", "recharge", "sorties_per_visit", "number"],
        [*links, "sorties_per_visit"],
    ]


def test_a_plan_with_no_nest_has_an_empty_shopping_list(tmp_path, capsys):
    instance = docks(min_levels=0, geographic=True)
    write(instance, result := evaluate(instance, []), tmp_path, figures="png")
    print_summary(Facts(instance, result, WorkloadOptions()))
    assert rows(tmp_path / "shopping-list.csv") == [] and "Nests: none" in capsys.readouterr().out


def test_loads_are_shares_of_the_whole_capacity(tmp_path, capsys):
    instance = docks(capacity_hours=1.25, headroom=0.2)
    chains = {"P1": NESTS[:2], "P2": ["S1:large"], "P3": ["S2:small", "S1:large"]}
    write(instance, result := evaluate(instance, NESTS, chains), tmp_path)
    working_minutes = [60, (0.18 * 26 + 0.9 * 41 + 0.18 * 47.6) / 0.9, 48]
    assert numbers(tmp_path / "nests.csv", "capacity_used") == [round(m / 75, 4) for m in working_minutes]
    assert numbers(tmp_path / "nests.csv", "headroom") == [0.2] * 3
    print_summary(Facts(instance, result, WorkloadOptions()))
    said = capsys.readouterr().out
    assert "Nests at over 76% of their capacity: 1" in said
    notes = [row[0] for row in openpyxl.load_workbook(tmp_path / "plan.xlsx")["Summary"].values]
    for text in (said, (tmp_path / "report.html").read_text(encoding="utf-8"), str(notes)):
        assert "A headroom of 20.0% is left free" in text


def test_the_map_files_put_each_nest_on_its_site(tmp_path):
    instance, result = planned(geographic=True)
    write(instance, result, tmp_path)
    features = json.loads((tmp_path / "plan.geojson").read_bytes())["features"]
    nests = [f for f in features if f["properties"]["kind"] == "nest"]
    assert [round(111.2 * nest["geometry"]["coordinates"][0], 2) for nest in nests] == [0, 0, 4]
    assert [(n["properties"]["type"], n["properties"]["reach_km"]) for n in nests] == [
        ("small", 2),
        ("large", 8),
        ("small", 2),
    ]
    links = [f["properties"] for f in features if f["properties"]["kind"] == "assignment"]
    assert [link["sorties_per_visit"] for link in links] == [2, 2, 3, 2, 3]
    folders = ElementTree.parse(tmp_path / "plan.kml").iterfind(".//{*}Folder")
    marks = next(folder for folder in folders if folder.findtext("{*}name") == "Nests").findall("{*}Placemark")
    assert [(mark.findtext("{*}name"), mark.findtext(".//{*}Data[@name='type']/{*}value")) for mark in marks] == [
        ("Nest 1: Fire station (S1:small)", "small"),
        ("Nest 2: Fire station (S1:large)", "large"),
        ("Nest 3: S2:small", "small"),
    ]


def test_the_summary_lists_types_reach_shared_sites_and_what_to_buy(capsys):
    print_summary(Facts(*planned(), WorkloadOptions()))
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert {
        "S1:small Fire station small 2 km",
        f"S1:large Fire station {LARGE} 8 km",
        "Sites with several nests: S1 (2)",
        "small 2 14,000.00 28,000.00",
        f"{LARGE} 1 22,000.00 22,000.00",
        "The drone flies home to recharge during 100.0% of the visits that drones make. A visit takes up to 3 sorties.",
    } <= set(lines)


@pytest.mark.parametrize(("room", "all_down"), [(1, [0.1, 0.1, 0.1**2]), (2, [0.1**2, 0.1**2, 0.1**4])])
def test_the_crews_that_no_nest_can_spare_count_only_what_a_site_can_hold(room, all_down):
    """Large nests fail least. With a radius of 2 km at S2, only P3 has both sites in reach."""
    instance = docks(room=room, sites={"radius": np.array([np.nan, 2])})
    assert unavoidable_crew_cost(instance) == pytest.approx(5 * 365 * 100 * sum(all_down))


@pytest.mark.parametrize("change", [{"speed": 50}, {"visit_minutes": 1}])
def test_a_plan_with_batteries_is_not_reported_at_other_hours(tmp_path, change):
    instance = one_point(endurance=30)
    with pytest.raises(InputError, match="sorties were counted at the instance's own"):
        write(instance, evaluate(instance, ["N1"]), tmp_path, **change)
