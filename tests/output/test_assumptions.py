"""All that was assumed, by key for the workbook and in a planner's words for the report."""

import re

import pandas as pd
import shapely

import nestloc
from nestloc.analysis.workload import WorkloadOptions
from nestloc.output.assumptions import inputs_in_words, inputs_used
from nestloc.output.facts import Facts
from nestloc.output.options import ReportOptions
from tests import terrain
from tests.output.docks import NESTS, docks
from tests.zones import collection, feature, saved

POINTS = {"id": ["a", "b"], "x": [0, 1], "y": [0, 0], "visits_per_year": [50, 60]}


def assumed(instance, nests, **report):
    facts = Facts(instance, nestloc.evaluate(instance, nests), WorkloadOptions(), report=ReportOptions(**report))
    words = inputs_in_words(facts)
    assert not re.search(r"--[a-z]|[a-z]_[a-z]|`", " ".join([*words, *words.values()]))
    return inputs_used(facts), words


def test_statuses_zones_and_failures_by_name_and_no_folder(tmp_path):
    sites = {"id": list("ABCD"), "name": ["Town hall", "", "School", "Pier"], "x": [0, 1, 2, 3], "y": 0.5}
    sites |= {"status": ["required", "existing", "forbidden", ""], "zone": ["North", "North", "South", "South"]}
    pd.DataFrame(sites).to_csv(tmp_path / "sites.csv", index=False)
    (tmp_path / "storms.csv").write_text("North,South\n1,0\n0,0\n0,1\n0,0\n")
    zones = [feature(shapely.box(x - 0.1, 0.4, x + 0.1, 0.6), id=id_) for x, id_ in ((3, "Port"), (0.5, "Park"))]
    files = {"sites": tmp_path / "sites.csv", "outages": tmp_path / "storms.csv"}
    files["no_fly"] = saved(tmp_path / "zones.json", collection(*zones))
    values, words = assumed(nestloc.read(POINTS, depot="2,2", permit="Park", clearance=30, **files), ["A", "B"])
    expected = {
        "Required sites": "Town hall",
        "Existing sites": "B",
        "Forbidden sites": "School",
        "No-fly zones": "2 from zones.json",
        "Zones in force": "Port",
        "Zones with a permit": "Park",
        "Sites closed by zones": "Pier",
        "Distance from zones": "30 m",
        "Outages": "4 periods from storms.csv",
        "Failure zones": "North, South",
        "Nest downtime": "20%",
    }
    assert {label: words[label] for label in expected} == expected
    assert "have a site out 25.0% of the time" in words["Failures"]
    assert (values["required sites"], values["clearance"], values["radius"]) == ("Town hall", 30, 2)
    assert tmp_path.name not in str(values) + str(words)


def test_a_long_list_says_how_many_more():
    status = ["candidate", *["forbidden"] * 23]
    instance = nestloc.from_distance_matrix([[1] * 24], 5, depot_distance=3, status=status)
    assert assumed(instance, ["1"])[1]["Forbidden sites"] == ", ".join(map(str, range(2, 22))) + " and 3 more"


def test_an_idle_option_keeps_its_key_but_is_not_listed_as_used():
    points = POINTS | {"fixed_cost": [100, 2500], "manual_cost_per_visit": [40, None]}
    values, words = assumed(nestloc.read(points, depot="2,2", purchase_cost=123, years=1), ["a"], currency="EUR")
    assert (values["purchase_cost"], values["salvage"], values["fixed_cost"]) == ("not used", "not used", "by site")
    assert not {"Price of a nest", "Resale value", "Upkeep"} & words.keys()
    assert words["Whole cost of a nest"] == "100 EUR to 2,500 EUR, by site"
    assert (values["manual_cost"], words["Crew cost"]) == (10, "40 EUR a visit, by point; else 10 EUR per km")
    assert words["Planning period"] == "1 year"


def test_each_type_with_its_figures():
    values, words = assumed(docks(), NESTS)
    assert "nest downtime 20%; radius 2 km; price of a nest 5,000" in words["Type small"]
    assert (values["radius"], words["Radius"]) == ("by type", "2 km to 10 km, by type")


def test_terrain_brings_its_defaults(tmp_path):
    _, words = assumed(nestloc.read(**terrain.walled_town(tmp_path), radius=9), ["S1", "S2"])
    assert (words["Terrain"], words["Antenna height"], words["Flight height"]) == ("wall.tif", "5 m", "100 m")


def test_the_edits():
    edits = {"coordinates": "km", "status": {"b": "forbidden"}, "sites": {"Roof": [1, 1]}, "depots": {"Yard": [2, 2]}}
    edits["zones"] = {"Fair": [[0.4, 0.2], [0.6, 0.2], [0.5, 0.3]]}
    _, words = assumed(nestloc.read(POINTS | {"name": ["", "Mill"]}, edits=edits), ["a"])
    assert {label: text for label, text in words.items() if label.endswith("on the map")} == {
        "Sites added on the map": "Roof",
        "Depots added on the map": "Yard",
        "Zones drawn on the map": "Fair",
        "Statuses changed on the map": "Mill",
    }
