"""Coordinate systems. GeoPandas makes the input, and one published position checks it too."""

import json

import geopandas as gpd
import numpy as np
import pytest
import shapely

from tests.reading.helpers import LON_LAT, advice, load, pairs, refusal, refused, save, table, warnings

SHAPE = LON_LAT - LON_LAT[0]
NEW_YORK, VIENNA = SHAPE + np.array([-73.98, 40.75]), SHAPE + np.array([16.37, 48.21])
WGS84, GCJ02, BD09 = (116.404, 39.915), (116.4102444992, 39.9164042815), (116.4166272438, 39.9226995522)


def layer(lon_lat, crs):
    return gpd.GeoDataFrame(geometry=shapely.points(lon_lat), crs=4326).to_crs(crs)


def projected(lon_lat, crs):
    return layer(lon_lat, crs).get_coordinates().to_numpy()


def read(points, **options):
    return load(points, frequency="daily", **options)


def assert_at(places, lon_lat):
    np.testing.assert_allclose(places.coords, lon_lat, rtol=0, atol=2e-7)


def test_a_worked_example_of_the_ordnance_survey():
    """Caister water tower, from its guide to coordinate systems. Without a grid file the datum is good to metres."""
    found = read({"Easting": 651409.903, "Northing": 313177.270}, crs=27700).points
    np.testing.assert_allclose(found.coords, [[1.71605, 52.65798]], rtol=0, atol=1e-4)


@pytest.mark.parametrize(
    ("lon_lat", "crs"),
    [(NEW_YORK, "EPSG:2263"), (NEW_YORK, "epsg:3857"), (NEW_YORK, "ESRI:102718"), (VIENNA, 31256), (VIENNA, "4312")],
)
def test_crs_takes_any_code_for_every_table(lon_lat, crs):
    coords = projected(lon_lat, int(crs) if str(crs).isdigit() else crs)
    instance = read(table(coords, "xy"), sites=table(coords[:2], "xy"), depot=coords[3], crs=crs)
    assert_at(instance.points, lon_lat)
    assert_at(instance.sites, lon_lat[:2])
    assert_at(instance.places.depots, lon_lat[3:4])
    assert (instance.places.geographic, warnings(instance)) == (True, "")


def test_degrees_may_stand_beside_a_grid():
    instance = read(table(projected(NEW_YORK, 2263), "xy"), sites=table(NEW_YORK), depot=NEW_YORK[1], crs=2263)
    assert_at(instance.sites, NEW_YORK)
    assert_at(instance.places.depots, NEW_YORK[1:2])


@pytest.mark.parametrize("crs", [2263, 32618, 4267])
def test_a_layer_names_its_own_system(tmp_path, crs):
    assert_at(read(save(tmp_path, layer(NEW_YORK, crs).to_json(), "a.geojson")).points, NEW_YORK)


def test_bare_tables_follow_the_grid_of_the_points(tmp_path):
    path = save(tmp_path, layer(NEW_YORK, 2263).to_json(), "a.geojson")
    assert_at(read(path, sites=table(projected(NEW_YORK, 2263), "xy")).sites, NEW_YORK)
    with refused("a unit of its own, which is not m", "Drop `unit`"):
        read(path, unit="m")
    with refused("`crs` has no effect"):
        read(path, crs=32618)


def test_a_layer_with_its_unit_given_stays_on_the_plane_only_if_that_is_true_to_scale(tmp_path):
    coords = projected(VIENNA, 32633)
    path = save(tmp_path, layer(VIENNA, 32633).to_json(), "a.geojson")
    instance = read(path, sites=table(coords, "xy"), depot=coords[0], unit="m")
    np.testing.assert_allclose(instance.sites.coords, coords / 1000)
    assert (instance.places.geographic, warnings(instance)) == (False, "")
    assert_at(read(save(tmp_path, layer(VIENNA, 3395).to_json(), "b.geojson"), unit="m").points, VIENNA)


@pytest.mark.parametrize(
    ("above", "header", "last"),
    [
        ("", "X (EPSG:32633),Y (EPSG:32633)", ""),
        ("", "Easting UTM 33N,Northing UTM 33N", ""),
        ("", "x,y,srid", ",32633"),
        ("", "lon,lat,crs", ",EPSG:32633"),
        ("Coordinates: WGS 84 / UTM zone 33N\n", "x,y", ""),
        ("CRS,EPSG:32633\n", "x,y", ""),
    ],
)
def test_a_table_states_its_grid(tmp_path, above, header, last):
    rows = "".join(f"{x},{y}{last}\n" for x, y in projected(VIENNA, 32633))
    assert_at(read(save(tmp_path, f"{above}{header}\n{rows}")).points, VIENNA)


@pytest.mark.parametrize(
    "text",
    [
        "经度（GCJ-02坐标系）,纬度（GCJ-02坐标系）\n{},{}\n",
        "坐标来源：高德地图\n经度,纬度\n{},{}\n",
        "lng,lat,coord_type\n{},{},gcj02ll\n",
        '坐标(高德)\n"{},{}"\n',
        "编号,GCJ02坐标,\n,经度,纬度\n1,{},{}\n",
    ],
)
def test_a_table_states_a_chinese_system(tmp_path, text):
    instance = read(save(tmp_path, text.format(*GCJ02)), depot=GCJ02)
    assert_at(instance.points, [WGS84])
    assert_at(instance.places.depots, [WGS84])


def test_each_row_may_have_its_own_system():
    points = table([BD09, WGS84, GCJ02, GCJ02], coord_type=["bd09ll", "WGS84", "GCJ-02", ""])
    assert_at(read(points, crs="gcj02").points, [WGS84] * 4)
    with refused("row 2, column 'coord_type'", "'mars' is no system"):
        read(table([BD09, BD09], coord_type=["bd09", "mars"]))
    assert "'3' is no known coordinate system" in warnings(read(table([BD09], coord_type=3)))


def test_a_system_in_a_column_of_remarks_is_pointed_out():
    points = table([GCJ02], 数据来源="高德地图")
    assert_at(read(points, **advice(warnings(read(points)), "column=crs=数")).points, [WGS84])
    assert not warnings(read(points, **advice(warnings(read(points)), "column=crs=none")))


def test_what_only_resembles_a_statement_shifts_nothing(tmp_path):
    assert_at(read(save(tmp_path, "百度大厦周边学校\nlon,lat\n{},{}\n".format(*WGS84))).points, [WGS84])
    assert_at(read(table([WGS84] * 2, crs=["WGS84", "unknown"], epsg=4326)).points, [WGS84] * 2)


def test_a_grid_that_a_table_names_does_not_touch_its_degrees():
    assert_at(read(table(VIENNA, epsg=32633)).points, VIENNA)


def test_the_option_wins_over_a_note_and_says_so(tmp_path):
    instance = read(save(tmp_path, "Source: Baidu\nlon,lat\n{},{}\n".format(*WGS84)), crs="wgs84")
    assert_at(instance.points, [WGS84])
    assert 'name bd09, but crs="WGS-84" is used' in warnings(instance)


@pytest.mark.parametrize("lon_lat", [NEW_YORK, SHAPE + np.array([4.9, 52.37]), SHAPE + np.array([151.2, -33.9])])
def test_web_mercator_is_not_taken_for_metres_in_silence(lon_lat):
    points = table(projected(lon_lat, 3857), "xy")
    assert_at(read(points, **advice(refusal(points, frequency="daily"), "crs")).points, lon_lat)
    remedy = advice(warnings(read(points, unit="m")), "crs=EPSG")
    assert_at(read(points, unit="m", **remedy).points, lon_lat)


def test_feet_on_a_plane_and_km_on_a_grid():
    assert pairs(read({"x": [0, 5280], "y": 0}, unit="ft"))["1", "2"] == pytest.approx(1.609344)
    assert_at(read(table(projected(VIENNA, 32633) / 1000, ("x_km", "y_km")), crs=32633).points, VIENNA)


def test_a_northing_called_x():
    points = table(projected(LON_LAT, 4550)[:, ::-1], "XY")
    remedy = advice(refusal(points, frequency="daily", crs=4550), "column=x", "column=y")
    assert_at(read(points, crs=4550, **remedy).points, LON_LAT)


@pytest.mark.parametrize(
    ("coords", "crs", "words"),
    [
        (VIENNA, 32633, "look like degrees"),
        (projected(NEW_YORK, 3857), 27700, "no row lies in the area"),
        (VIENNA, "EPSG:999999", "no known system"),
        (VIENNA, "EPSG:5703", "no known system"),
        (VIENNA, "mercator", "no known system"),
    ],
)
def test_a_system_that_cannot_be_right(coords, crs, words):
    with refused(words):
        read(table(coords, "xy"), crs=crs)


def test_the_results_of_projected_input_are_in_wgs84(tmp_path, cli):
    path = save(tmp_path, [["x", "y"], *projected(NEW_YORK, 2263).tolist()])
    ran = cli(
        "evaluate", path, "--crs", 2263, "--frequency", "daily", "--depot", "centre", "--nests", 1, "--out", tmp_path
    )
    assert ran.code == 0, ran.err
    features = json.loads((tmp_path / "plan.geojson").read_bytes())["features"]
    (nest,) = [feature for feature in features if feature["properties"]["kind"] == "nest"]
    assert nest["geometry"]["coordinates"] == pytest.approx([-73.98, 40.75])
