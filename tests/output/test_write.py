"""The files of `--out`, read back by other libraries than those that wrote them."""

import csv
import subprocess
import sys

import geopandas
import numpy as np
import openpyxl
import pytest

from nestloc.analysis.evaluate import evaluate
from nestloc.errors import InputError
from nestloc.output.write import write
from nestloc.reading.results import load_result
from tests.analysis.towns import SITES, one_point, town, without_coordinates

ALWAYS = {"result.json", "nests.csv", "assignments.csv", "trace.csv", "report.html", "plan.xlsx"}


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def names(folder):
    return {path.name for path in folder.iterdir()}


def test_the_tables_of_a_plan_costed_by_hand(tmp_path):
    instance = one_point()
    write(instance, evaluate(instance, ["N1", "N2"]), tmp_path, speed=20, visit_minutes=12)
    assert [list(row.values()) for row in rows(tmp_path / "assignments.csv")] == [
        ["P1", "1", "nest", "N2", "0.8", "0.5", "200.0"],
        ["P1", "2", "nest", "N1", "0.18", "1.0", "90.0"],
        ["P1", "3", "crew", "", "0.02", "", "300.0"],
    ]
    columns = ("id", "primary_points", "backup_points", "flights_per_year", "hours_per_day")
    assert [[row[name] for name in columns] for row in rows(tmp_path / "nests.csv")] == [
        ["N1", "0", "1", "18.0", "0.015"],
        ["N2", "1", "0", "80.0", "0.055"],
    ]


def test_every_file_tells_the_same_cost(solved, tmp_path):
    instance, result = solved
    assert (
        {path.name for path in write(instance, result, tmp_path)}
        == names(tmp_path)
        == ALWAYS | {"plan.geojson", "plan.kml"}
    )
    assert load_result(tmp_path / "result.json") == result
    serving = result.costs.flight + result.costs.manual
    assert sum(float(row["expected_cost"]) for row in rows(tmp_path / "assignments.csv")) == pytest.approx(serving)
    assert geopandas.read_file(tmp_path / "plan.geojson")["expected_cost"].sum() == pytest.approx(serving)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert dict(book["Summary"].values)["Expected total cost"] == pytest.approx(result.total_cost)
    header, *points = book["Points"].values
    assert sum(point[header.index("expected_cost")] for point in points) == pytest.approx(serving)


def test_text_stays_text_in_spreadsheets(solved, awkward, tmp_path):
    write(*solved, tmp_path)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert tuple(cell.value for cell in book["Nests"]["B"][1:]) == awkward
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= {"s", "n", "b"}
    assert rows(tmp_path / "nests.csv")[2]["name"] == "'=1+1"
    first = rows(tmp_path / "assignments.csv")[0]
    assert (first["kind"], first["level"], first["input_level"]) == ("'@SUM(1)", "1", "-7")


def test_geojson_holds_the_plan_in_wgs84(solved, awkward, tmp_path):
    instance, result = solved
    write(instance, result, tmp_path)
    frame = geopandas.read_file(tmp_path / "plan.geojson")
    assert frame.crs.to_epsg() == 4326
    links = sum(map(len, result.assignments.values()))
    assert frame["kind"].value_counts().to_dict() == {"assignment": links, "point": 14, "nest": 6, "depot": 2}
    nests = frame[frame["kind"] == "nest"]
    assert tuple(nests["name"]) == awkward
    assert np.column_stack([nests.geometry.x, nests.geometry.y]) == pytest.approx(instance.sites.coords, abs=1e-7)


def test_no_line_goes_round_the_world(tmp_path):
    instance = town(origin=(180, -17))
    write(instance, evaluate(instance, SITES), tmp_path)
    lines = geopandas.read_file(tmp_path / "plan.geojson").query("kind == 'assignment'").geometry
    assert "MultiLineString" in set(lines.geom_type)
    assert max(line.length for line in lines) < 0.03


def test_a_second_plan_leaves_nothing_of_the_first(solved, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    write(*solved, tmp_path, figures="svg")
    assert {"plan.svg", "levels.svg", "convergence.svg", "plan.geojson"} < names(tmp_path)
    write(town(), evaluate(town(), SITES), tmp_path)
    assert names(tmp_path) == ALWAYS | {"notes.txt"}


def test_a_plan_with_no_coordinates_has_no_map(tmp_path):
    instance = without_coordinates()
    write(instance, evaluate(instance, ["N1"]), tmp_path, figures="png")
    assert names(tmp_path) == ALWAYS


def test_the_plan_is_kept_when_a_street_map_is_impossible(tmp_path):
    with pytest.raises(InputError, match="needs lon and lat"):
        write(town(), evaluate(town(), SITES), tmp_path, street_map=True)
    assert names(tmp_path) == ALWAYS


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"figure": "png"}, "Did you mean 'figures'"),
        ({"figures": "gif"}, "one of png, svg"),
        ({"tiles": "javascript:{z}{x}{y}"}, "web address"),
        ({"tiles": "http://127.0.0.1/map.png"}, "web address"),
        ({"speed": 0}, "`speed` must be more than 0"),
    ],
)
def test_bad_options_are_refused(solved, tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        write(*solved, tmp_path, **options)


def test_a_result_of_another_instance_is_refused(solved, tmp_path):
    with pytest.raises(InputError, match="not in this instance"):
        write(one_point(), solved[1], tmp_path)
    assert not names(tmp_path)


def test_the_default_files_need_no_plotting_library():
    code = "import sys, nestloc.output.write; print({'matplotlib', 'plotly'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
