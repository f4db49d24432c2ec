"""What a file holds is guessed from its content, under a name that says nothing."""

import gzip
import io
import json
import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from nestloc.reading.guessing import formats
from nestloc.reading.guessing.formats import START_BYTES, guess_file
from tests.terrain import wall
from tests.zones import collection, feature

BOX = shapely.box(10, 50, 10.01, 50.01)
MANY = "".join(f"{k},10.{k},50.{k}\n" for k in range(1, 30))
HOURS = [f"2024-01-01T{hour:02}:00" for hour in range(5)]
ED269 = {"identifier": "Z", "geometry": [{"horizontalProjection": BOX.__geo_interface__}]}
TEXTS = [
    ("points", "id,lon,lat,frequency\n1,10,50,daily\n"),
    ("points", "Survey of 2024\n\n编号;经度;纬度;巡查频率\n1;121,6;38,9;每日2次\n"),
    ("points", "id,visits_per_year,manual_cost_per_visit\nP1,700,40\n"),
    ("points", "name,category,lon,lat\nA,school,10,50\n"),
    ("points", "date,lon,lat\n2024-01-01 10:00,10,50\n"),
    ("points", "id,lon,lat\n" + MANY),
    ("points", json.dumps(collection(feature(BOX, frequency="weekly")))),
    ("points", json.dumps(collection(shapely.LineString([(10, 50), (11, 50)])))),
    ("sites", "id,x,y,failure_prob\nS1,0,0,0.1\n"),
    ("sites", "id,x,y,zone\nS1,0,0,west\n"),
    ("sites", "id,status\nS1,required\n"),
    ("depots", "id,lon,lat\nD1,10,50\n"),
    ("types", "id,radius,purchase_cost\nsmall,1.5,3000\n"),
    ("types", "Model,Range (km),Price\nsmall,1.5,3000\n"),
    ("distances", "point,site,distance\nP1,S1,0.8\n"),
    ("distances", "from,to,distance\nS1,P1,1\nS1,P2,2\nS2,P1,3\n"),
    ("distances", "km,Roof,Yard\nP1,0.8,1.9\nP2,,0.4\n"),
    ("distances", "id,S1,S2\nP1,0.8,1.9\nP2,1,0.4\n"),
    ("network", "u,v,length\n1,2,0.5\n"),
    ("network", "from,to,length\nA,B,1\nB,C,1\nC,D,1\nD,A,1\n"),
    ("outages", "period,weight,Coast,Windmill\ncalm,8000,0,0\ngale,500,1,0\n"),
    ("outages", "time,Windmill\n" + "".join(f"{hour},{k % 2}\n" for k, hour in enumerate(HOURS))),
    ("outages", "R1,R2\nyes,no\nno,no\n"),
    ("weather", "station,time,wind (km/h),rain (mm)\n" + "".join(f"A,{hour},12.5,0\n" for hour in HOURS)),
    ("weather", 'DATE,LATITUDE,LONGITUDE,WND\n2024-01-01T00:00,50,10,"100,1,N,0050,1"\n'),
    ("weather", json.dumps({"latitude": 50, "hourly": {"time": HOURS, "wind_speed_10m": [3] * 5}})),
    ("no_fly", json.dumps(collection(BOX))),
    ("no_fly", json.dumps({"UASZoneList": [ED269]})),
    ("no_fly", json.dumps([ED269])),
    ("no_fly", json.dumps(collection(feature(shapely.Point(10, 50), variant="COMMON", type="PROHIBITED")))),
    ("no_fly", f'name,wkt\nAirport,"{BOX.wkt}"\n'),
    ("no_fly", "name,lon,lat,radius_m,type\nPrison,10,50,300,PROHIBITED\n"),
    ("no_fly", "AC P\nAN Prison\nV X=50:00:00 N 010:00:00 E\nDC 1\n"),
    ("terrain", "ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n5 6\n"),
    ("terrain", f"{'A synthetic DEM':<144}{1:6}{1:6}{1:6}{10:6}"),
    ("edits", '{"status": {"S1": "required"}}'),
    ("edits", '{"format": 2, "coordinates": "km", "centre": [0, 0]}'),
    ("scenario", '# A run\npoints = "p.csv"\nradius = 2\n'),
]


def zipped(**members):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


@pytest.fixture
def guess(tmp_path):
    def likeliest(data):
        (path := tmp_path / "file1.csv").write_bytes(data)
        return next((alike[0] for alike in guess_file(path)), None)

    return likeliest


@pytest.mark.parametrize(("role", "text"), TEXTS, ids=[f"{role}-{k}" for k, (role, _) in enumerate(TEXTS)])
def test_a_text_is_known_plain_and_packed(guess, role, text):
    data = text.encode()
    assert [guess(data), guess(gzip.compress(data)), guess(zipped(table=data, licence="Free"))] == [role] * 3


def test_rasters_are_known(guess, tmp_path):
    tile = np.full((1201, 1201), 300, ">i2").tobytes()
    contents = [wall(tmp_path).read_bytes(), tile, gzip.compress(tile, 1), zipped(**{"N42E001.hgt": tile})]
    assert list(map(guess, contents)) == ["terrain"] * 4
    assert guess((b"x,y,visits\n" + b"1,2,3\n" * len(tile))[: len(tile)]) == "points"


@pytest.mark.parametrize("driver", ["GPKG", "KML", "ESRI Shapefile"])
@pytest.mark.parametrize(("role", "shape"), [("no_fly", BOX), ("depots", BOX.centroid)])
def test_layers_are_known_by_their_shapes(guess, tmp_path, driver, role, shape):
    (folder := tmp_path / "layer").mkdir()
    name = {"GPKG": "a.gpkg", "KML": "a.kml"}.get(driver, "a.shp")
    gpd.GeoDataFrame({"name": ["A"], "geometry": [shape]}, crs=4326).to_file(folder / name, driver=driver)
    assert guess(zipped(**{path.name: path.read_bytes() for path in folder.iterdir()})) == role


def test_a_workbook_is_known_by_its_first_table(guess):
    with pd.ExcelWriter(content := io.BytesIO(), engine="xlsxwriter") as book:
        pd.DataFrame({"time": HOURS, "wind (m/s)": 4.5}).to_excel(book, sheet_name="One", index=False)
        pd.DataFrame({"x": [1], "y": [2]}).to_excel(book, sheet_name="Two", index=False)
    assert guess(content.getvalue()) == "weather"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_only_the_start_of_a_long_text_is_read(guess, monkeypatch, encoding):
    monkeypatch.setattr(formats, "read_bytes", lambda path: pytest.fail("The whole file was read."))
    table = "time,wind (m/s),Straße\n" + "2024-01-01T00:00,4.5,é\n" * (START_BYTES // 10)
    assert guess(table.encode(encoding)) == "weather"
    assert guess(json.dumps(collection(*[BOX] * (START_BYTES // 100))).encode(encoding)) == "no_fly"


def test_a_first_feature_that_is_longer_than_the_start_is_read_whole(guess):
    assert guess(json.dumps(collection(BOX.segmentize(0.04 * 10 / START_BYTES))).encode()) == "no_fly"


@pytest.mark.parametrize(
    "data",
    [b"", b"id,x,y\n", b"\0\1\2" * 99, b"PK\x03\x04 cut", b"\x1f\x8b cut", b'{"a": ', b"[1, 2]", b"Dear all,\nhello\n"],
)
def test_what_cannot_be_read_gives_no_guess(guess, data):
    assert guess(data) is None
