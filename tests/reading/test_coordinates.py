"""Angles, units, Chinese systems, depots, and the classic slips."""

import numpy as np
import pytest

from nestloc.reading.read import read
from nestloc.reading.values import china
from tests.reading.helpers import KM, LON_LAT, load, pairs, refused, table, warnings

ATLANTIC = LON_LAT - (137, 10.8)  # Here lon and lat are both valid when swapped.


def at(coords, axes=("lon", "lat"), **options):
    return load(table(coords, axes, visits_per_year=1), **options)


@pytest.mark.parametrize(
    ("lon", "lat", "expected"),
    [
        ("121.6146° E", "38.914°N", (121.6146, 38.914)),
        ("W 15,42", "28,1 s", (-15.42, -28.1)),
        ("121°36'54\"E", "38° 54′ 36″ N", (121.615, 38.91)),
        ("-15 30", "−0°30.6'", (-15.5, -0.51)),
        ("东经121度36分54秒", "北纬38.91", (121.615, 38.91)),
        ("121,614", "38.914", (121.614, 38.914)),
        (190, 10, (-170, 10)),
    ],
)
def test_angles(lon, lat, expected):
    assert load({"lon": lon, "lat": lat}, frequency="daily").points.coords[0] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("lon", "words"),
    [("38.9 N", "swapped"), ("-15 E", "disagree"), ("15°70'", "minutes"), ("1.216.146", "not an angle")],
)
def test_bad_angles(lon, words):
    with refused("row 1, column 'lon'", words):
        load({"lon": lon, "lat": 10}, frequency="daily")


def test_the_date_line():
    instance = read(table([[179.995, 0], [-179.995, 0]]), frequency="daily", depot="centre")
    assert pairs(instance)["1", "2"] == pytest.approx(6371.0088 * np.radians(0.01))
    assert abs(instance.places.depots.coords[0, 0]) == pytest.approx(180)
    assert not warnings(instance)


@pytest.mark.parametrize(
    ("crs", "shifted"),
    # What the coordtransform libraries publish for WGS-84 (116.404, 39.915).
    [("gcj02", (116.41024449916938, 39.91640428150164)), ("bd09", (116.41662724378733, 39.922699552216216))],
)
def test_chinese_systems_are_turned_into_wgs84(crs, shifted):
    instance = at([shifted], crs=crs, depot=shifted)
    by_header = at([shifted], (f"lon_{crs}", "lat"))
    for coords in (instance.points.coords, instance.places.depots.coords, by_header.points.coords):
        np.testing.assert_allclose(coords, [[116.404, 39.915]], rtol=0, atol=1e-8)


def test_a_chinese_system_elsewhere():
    with refused("no row is in China"):
        at(ATLANTIC, crs="gcj02")


def test_the_same_places_in_two_chinese_systems():
    amap = china.from_wgs84(LON_LAT, "gcj02")
    with refused("different systems", "lon_gcj02"):
        at(amap, sites=table(LON_LAT), crs="gcj02")
    instance = at(amap, sites=table(LON_LAT, ("lon_wgs84", "lat")), crs="gcj02")
    np.testing.assert_allclose(instance.points.coords, instance.sites.coords, rtol=0, atol=1e-8)


@pytest.mark.parametrize(("unit", "km"), [("m", 0.001), ("mi", 1.609344)])
def test_the_unit_applies_to_x_y_and_depot_but_never_to_a_radius(unit, km):
    coords = np.array(KM) / km
    sites = table(coords, "xy", radius=[1, None, 1, 1, 1, 1])
    instance = at(coords, "xy", sites=sites, unit=unit, depot=f"{1 / km},0", radius=3)
    np.testing.assert_allclose(instance.points.coords, KM)
    np.testing.assert_allclose(instance.places.depots.coords, [[1, 0]])
    assert instance.radius.tolist() == [1, 3, 1, 1, 1, 1]
    np.testing.assert_allclose(at(coords, (f"X ({unit})", "Y")).points.coords, KM)


@pytest.mark.parametrize(
    ("depot", "expected"),
    [
        ("1.5,2", [[1.5, 2]]),
        ("1,5; 2", [[1.5, 2]]),
        ((1, -2), [[1, -2]]),
        (["center", [0, 1]], [np.mean(KM, axis=0), [0, 1]]),
    ],
)
def test_depot_option(depot, expected):
    np.testing.assert_allclose(at(KM, "xy", depot=depot).places.depots.coords, expected)


@pytest.mark.parametrize("depot", ["1", "1,5,2", "nan,1", "middle", 7, [1, 2, 3], {"x": 1}])
def test_bad_depot_option(depot):
    with refused("`depot` must be X,Y"):
        at(KM, "xy", depot=depot)


def test_swapped_columns_and_the_remedy_that_the_message_gives():
    with refused("row 1, column 'lat'", "swapped", 'column=["lon=lat", "lat=lon"]'):
        at(LON_LAT[:, ::-1])
    assert (at(LON_LAT[:, ::-1], column=["lon=lat", "lat=lon"]).points.coords == LON_LAT).all()


@pytest.mark.parametrize(
    ("stray", "words"),
    [((0, 0), "address look-up"), (ATLANTIC[0, ::-1], "swapped"), (ATLANTIC[0] * (-1, 1), "wrong sign")],
)
def test_a_stray_with_a_known_cause_is_refused_unless_trusted(stray, words):
    with refused("points, row 6", words, "trust_coordinates=True"):
        at([*ATLANTIC, stray])
    with refused("depots, row 1", words):
        at(ATLANTIC, depots=table([stray]))
    assert words in warnings(at([*ATLANTIC, stray], trust_coordinates=True))


def test_a_point_that_is_only_far_is_warned_of():
    assert "row 6 (6): 122.615, 38.914 is 86 km" in warnings(at([*LON_LAT, LON_LAT[0] + (1, 0)]))


def test_degrees_under_x_and_y():
    with refused("look like degrees", 'crs="wgs84"', 'unit="km"'):
        at(LON_LAT, "xy")
    assert pairs(at(LON_LAT, "xy", crs="wgs84")) == pairs(at(LON_LAT))
    assert not at(LON_LAT, "xy", unit="km").places.geographic


@pytest.mark.parametrize("origin", [(0, 0), (380_000, 4_310_000)])
def test_metres_read_as_km(origin):
    metres = np.array(KM) * 1000 + origin
    with refused('unit="m"', 'unit="km"'):
        at(metres, "xy")
    assert pairs(at(metres, "xy", unit="m")) == pytest.approx(pairs(at(KM, "xy")))
    assert len(at(metres, "xy", unit="km").reach) == len(KM)


def test_metres_under_lon_and_lat():
    with refused("not a latitude", 'column=["x=lon", "y=lat"], unit="m"'):
        at(np.array(KM) * 1000 + 5000)


def test_tables_in_different_systems():
    with refused("points has lon and lat, but sites has x and y"):
        at(LON_LAT, sites=table(KM, "xy"))
    with refused("depots, row 1", "in metres and the points in km"):
        at(KM, "xy", depots=table(np.array(KM) * 1000, "xy"))
    with refused("sites, row 1", "same system"):
        at(LON_LAT, sites=table(ATLANTIC))


@pytest.mark.parametrize(
    ("coords", "axes", "radius"),
    [
        pytest.param([[0, 0], *KM], "xy", 2, id="a town with a point at its origin"),
        pytest.param(np.array(KM) / 7, "xy", 2, id="a campus"),
        pytest.param(np.array(KM) * 1.001 + (380, 4310), "xy", 2, id="a map grid in km"),
        pytest.param(np.array(KM) * 1000, "xy", 800, id="a country in km"),
        pytest.param([*KM, *np.add(KM[:3], 90)], "xy", 2, id="two towns"),
        pytest.param(np.array(KM) * 12 + (-110, 20), ("lon", "lat"), 2, id="a country in degrees"),
        pytest.param(np.array(KM) / 100 + (-0.01, 51.5), ("lon", "lat"), 2, id="across the prime meridian"),
    ],
)
def test_real_layouts_pass_without_a_word(coords, axes, radius):
    assert not warnings(at(coords, axes, radius=radius, depot="centre"))


def test_crs_does_not_turn_a_local_grid_into_degrees():
    with refused("local grid", "drop `crs`"):
        at(KM, "xy", crs="wgs84")


def test_sites_in_km_beside_points_in_metres():
    metres = np.array(KM) * 1000
    with refused("sites: read as metres", "x_km"):
        at(metres, "xy", sites=table(KM, "xy"), unit="m")
    assert at(metres, "xy", sites=table(KM, ("x_km", "y_km")), unit="m").sites.coords.tolist() == KM
