"""Every format of no-fly zones."""

import json

import geopandas
import numpy as np
import pytest
import shapely

import nestloc
from nestloc.errors import InputError
from nestloc.problem import limits
from tests.zones import WALL, among, collection, feature, saved

SQUARE = shapely.box(9.0, 47.0, 9.01, 47.01)
POLYGON = SQUARE.__geo_interface__
POINTS = {"lon": [9.005, 9.005, 9.03], "lat": [47.005, 47.012, 47.005]}
"""In the square; 778 m north of its middle; 1.9 km east."""


def read(zones, **options):
    return nestloc.read(POINTS, frequency="daily", depot="centre", no_fly=zones, **options)


def held(zones, **options):
    return np.flatnonzero(read(zones, **options).min_levels == 0).tolist()


def ed269(shape=POLYGON, restriction="REQ_AUTHORISATION", **limits):
    volume = {"uomDimensions": "M", "lowerVerticalReference": "AGL", "horizontalProjection": shape} | limits
    return {"identifier": "A1", "name": "Castle", "type": "COMMON", "restriction": restriction, "geometry": [volume]}


@pytest.mark.parametrize("key", ["features", "UASZoneList", None])
def test_ed269(tmp_path, key):
    zones = [ed269({"type": "Circle", "center": [9.005, 47.005], "radius": 800})]
    path = saved(tmp_path / "zones.txt", {key: zones} if key else zones)
    assert held(path) == [0, 1]
    for permit in ("A1", "castle", "REQ_AUTHORIZATION", "req_authorisation", ["PROHIBITED", "A1"]):
        assert held(path, permit=permit) == []


@pytest.mark.parametrize(
    ("limits", "blocks"),
    [
        ({"lowerLimit": 101}, False),
        ({"lowerLimit": "120"}, False),
        ({"lowerLimit": 100}, True),
        ({"lowerLimit": None}, True),
        ({"lowerLimit": "GND"}, True),
        ({"lowerLimit": "FL195"}, True),
        ({"lowerLimit": 300, "uomDimensions": "FT"}, True),
        ({"lowerLimit": 400, "uomDimensions": "FT"}, False),
        ({"lowerLimit": 300, "uomDimensions": None}, True),
        ({"lowerLimit": 900, "lowerVerticalReference": "AMSL"}, True),
        ({"lowerLimit": 0, "upperLimit": 30}, True),
    ],
)
def test_only_a_sure_floor_lets_a_drone_pass(limits, blocks):
    as_properties = feature(SQUARE, **{"uomDimensions": "M", "lowerVerticalReference": "AGL"} | limits)
    assert held({"features": [ed269(**limits)]}) == held(collection(as_properties)) == [0] * blocks


@pytest.mark.parametrize(("kind", "blocks"), [("NO_RESTRICTION", 0), ("USPACE", 0), ("CONDITIONAL", 1), ("odd", 1)])
def test_kinds(kind, blocks):
    assert held({"features": [ed269(restriction=kind)]}) == held(collection(feature(SQUARE, type=kind))) == [0] * blocks


def test_ed318_layers_and_circles():
    def layer(lower):
        return {"layer": {"lower": lower, "lowerReference": "AGL", "uom": "m"}}

    circle = {"type": "Point", "coordinates": [9.005, 47.005], "extent": {"subType": "Circle", "radius": 800}}
    zone = feature(
        {"type": "GeometryCollection", "geometries": [POLYGON | layer(0), circle | layer(50)]},
        identifier="B2",
        type="PROHIBITED",
        restrictionConditions="Ask first",
        name=[{"text": "Burg", "lang": "de"}, {"text": "Castle", "lang": "en-GB"}],
        limitedApplicability=[{"endDateTime": "2019-12-31T15:59:59Z"}],
    )
    instance = read(collection(zone))
    assert [(z.label, z.kind) for z in instance.airspace.zones] == [("Castle (B2)", "PROHIBITED")]
    assert "always in force: B2 until 2019-12-31" in instance.warnings[-1]
    assert instance.forbidden.tolist() == [True, True, False]
    assert instance.with_options(altitude=40).forbidden.tolist() == [True, False, False]


@pytest.mark.parametrize(("feet", "blocks"), [(0, 1), (300, 1), (400, 0)])
def test_the_faa_s_ceiling_is_a_floor(feet, blocks):
    assert held(collection(feature(SQUARE, CEILING=feet, APT1_ICAO="KXYZ"))) == [0] * blocks
    assert held(collection(feature(SQUARE, CEILING=feet, FLOOR=0))) == [0]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["zones.shp", "zones.gpkg", "zones.geojson", None])
def test_layers_on_a_grid(tmp_path, name):
    fields = {"lowerLimit": [60], "uomDimensions": ["M"], "lowerVerticalReference": ["AGL"], "restriction": ["X"]}
    zones = geopandas.GeoDataFrame(fields, geometry=[SQUARE], crs=4326).to_crs(2056)
    if name:
        zones.to_file(tmp_path / name)
        zones = tmp_path / name
    assert held(zones) == [0]
    assert held(zones, altitude=50) == held(zones, permit="X") == []


def test_every_folder_of_kml(tmp_path):
    def folder(name, shape):
        ring = " ".join(f"{x},{y},0" for x, y in shape.exterior.coords)
        polygon = f"<Polygon><outerBoundaryIs><LinearRing><coordinates>{ring}</coordinates></LinearRing></outerBoundaryIs></Polygon>"  # noqa: E501
        return f"<Folder><name>{name}</name><Placemark><name>{name}</name>{polygon}</Placemark></Folder>"

    pin = "<Placemark><name>Pin</name><Point><coordinates>9,47</coordinates></Point></Placemark>"
    folders = folder("West", SQUARE) + folder("East", shapely.box(9.02, 47, 9.04, 47.01))
    path = tmp_path / "zones.kml"
    path.write_text(f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{folders}{pin}</Document></kml>')
    assert held(path) == [0, 2]
    assert held(path, layer="no_fly=East") == held(path, permit="West") == [2]
    assert "block nothing: Pin" in read(path).warnings[0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f'name,outline\nA,"{SQUARE.wkt}"', [0]),
        (f'WKT,radius_m\n"{SQUARE.wkt}",\nPOINT (9.03 47.005),10', [0, 2]),
        ("id,lon,lat,radius_m\nA,9.005,47.005,800", [0, 1]),
        ("id;lat;lon;radius\nA;47,005;9,005;0,7", [0]),
        ("id,lon,lat,radius\nA,9.005,47.005,800 m", [0, 1]),
        ("id,lon,lat,radius\nA,9.005,47.005,800", "row 2.*has no unit"),
        ("id,lon,lat\nA,9.005,47.005", "no column for the radius"),
        ("id,x,y,radius\nA,1,2,1", "on a plane, but the points have lon and lat"),
        ('WKT\n"POLYGON ((9 47, 9.1"', "row 2.*no valid shape"),
    ],
)
def test_tables(tmp_path, text, expected):
    (path := tmp_path / "zones.csv").write_text(text)
    if isinstance(expected, str):
        with pytest.raises(InputError, match=expected):
            read(path)
    else:
        assert held(path) == expected


def test_planar_zones_are_in_the_unit_of_the_points():
    zones = collection(shapely.transform(WALL, lambda km: 1000 * km))
    for points, unit in (({"x": [-400, 400], "y": [0, 0]}, "m"), ({"x_m": [-400, 400], "y_m": [0, 0]}, None)):
        instance = nestloc.read(points, unit=unit, frequency="daily", depot="centre", no_fly=zones)
        assert instance.reach.km.max() == pytest.approx(1.2)


def test_a_ring_that_crosses_itself_is_repaired_by_name():
    bow = {"type": "Polygon", "coordinates": [[[9, 47], [9.04, 47.01], [9.04, 47], [9, 47.01]]]}
    assert held(collection(feature(bow, name="Bow"))) == [0, 2]
    assert "are repaired: Bow" in read(collection(feature(bow, name="Bow"))).warnings[0]


@pytest.mark.parametrize(
    ("geometry", "cause"),
    [
        (None, "no geometry"),
        ({"type": "Polygon"}, "incomplete"),
        ({"type": "Polygon", "coordinates": []}, "empty"),
        ({"type": "Polygon", "coordinates": [[[9, 47], [9, 48]]]}, "three corners"),
        ({"type": "Polygon", "coordinates": [[[9, 47], [9, 48], [9, 49], [9, 47]]]}, "no area"),
        ({"type": "Polygon", "coordinates": [[[9, 47], [9, None], [8, 49]]]}, "pairs of numbers"),
        ({"type": "Point", "coordinates": [9, 47]}, "no radius"),
        ({"type": "Point", "coordinates": [9, 47], "extent": {"radius": -1}}, "radius of -1"),
        ({"type": "Arc", "coordinates": [9, 47]}, "unknown type"),
        (shapely.box(2.7e6, 1.2e6, 2.8e6, 1.3e6), "give `crs`"),
    ],
)
def test_a_zone_that_cannot_be_used_is_refused_by_name(geometry, cause):
    with pytest.raises(InputError, match=rf"feature 2 \(Odd\): .*{cause}"):
        read(collection(SQUARE, feature(geometry, name="Odd", type="PROHIBITED")))


def test_a_file_far_from_every_point_is_questioned(tmp_path):
    swapped = saved(tmp_path / "swapped.json", collection(shapely.box(47, 9, 47.01, 9.01)))
    far = [text for text in read([collection(SQUARE), swapped]).warnings if "another coordinate system" in text]
    assert len(far) == 1 and far[0].startswith(str(swapped))
    assert "another coordinate system" in among([SQUARE], [[0, 0], [1, 1]]).warnings[0]


@pytest.mark.parametrize(("limit", "most", "noun"), [("MAX_ZONES", 1, "zones"), ("MAX_CORNERS", 9, "corners")])
def test_limits_hold_over_all_files(monkeypatch, limit, most, noun):
    monkeypatch.setattr(limits, limit, most)
    assert held(collection(SQUARE)) == [0]
    with pytest.raises(InputError, match=f"more than {most} {noun}"):
        read([collection(SQUARE)] * 2)


def test_options_with_nothing_to_apply_to():
    for option in ({"altitude": 50}, {"clearance": 5}, {"permit": "A1"}):
        with pytest.raises(InputError, match=f"`{next(iter(option))}` has no effect without `no_fly`"):
            read(None, **option)
    with pytest.raises(InputError, match=r"no zone has this kind, id or name\. Did you mean 'A1'"):
        read({"features": [ed269()]}, permit="A11")
    with pytest.raises(InputError, match="'no_fly' needs coordinates"):
        nestloc.from_distance_matrix([[1]], 1, no_fly=collection(SQUARE))
    with pytest.raises(InputError, match="it holds no zone"):
        read(collection())


def test_every_reference_file_is_read(reference):
    paths = sorted((reference / "data" / "zones").iterdir())
    assert len(paths) >= 10
    for path in paths:
        zones = read(path).airspace.zones
        assert len(zones) == len(json.loads(path.read_bytes())["features"])
        assert all(zone.volumes for zone in zones)


@pytest.mark.parametrize(
    ("town", "zones", "inside"), [("liechtenstein", "ed318-liechtenstein.json", 9), ("helsinki", "helsinki.geojson", 8)]
)
def test_real_places_in_real_zones(reference, town, zones, inside):
    points, zones = reference / "data" / "osm" / f"{town}_poi.csv", reference / "data" / "zones" / zones
    instance = nestloc.read(points, frequency="weekly", depot="centre", no_fly=zones, radius=0.3)
    assert (instance.min_levels == 0).sum() == inside


def test_zones_from_a_chinese_map_are_shifted_with_the_points():
    points, small = {"lon": [121.6, 121.61], "lat": [38.9, 38.9]}, shapely.box(121.5995, 38.8995, 121.6005, 38.9005)
    centres = {"lon": [121.6], "lat": [38.9], "radius_m": [50]}
    for zones in (small, centres, geopandas.GeoDataFrame(geometry=[small], crs=4326).to_crs(3857)):
        instance = nestloc.read(points, frequency="daily", depot="centre", crs="gcj02", no_fly=zones)
        assert instance.forbidden.tolist() == [True, False]
