"""Rasters of heights: their formats, units, tiles and voids, and what is refused."""

import gzip
import re
import zipfile

import numpy as np
import pytest
import rasterio
import rasterio.shutil
from rasterio import fill, warp
from rasterio.transform import Affine

import nestloc
from nestloc.errors import InputError
from nestloc.problem import limits
from tests.terrain import ORIGIN, UTM, andorra, raster, sampled, table, town, wall, walled_town

SPOTS = [(0, 0), (725, 1310), (1490, 1500), (1510, 20), (3000, 3000)]
EXPECTED = [200 + x / 10 + y / 20 for x, y in SPOTS]


def slope(at=(0, 0), **size):
    return sampled(lambda east, north: 200 + (east + at[0]) / 10 + (north + at[1]) / 20, **size)


def heights(terrain, spots=SPOTS, **options):
    terrain = town(terrain, spots, spots[:1], **options).places.terrain
    return terrain.height_at(terrain.points)


def refused(terrain, cause, **options):
    with pytest.raises(InputError, match=cause):
        heights(terrain, **options)


def zipped(path, *files):
    with zipfile.ZipFile(path, "w") as archive:
        for file in files:
            archive.write(file, f"data/{file.name}")
    return path


def on_globe(terrain, lon, lat):
    points = {"lon": lon, "lat": lat, "visits_per_year": [1] * len(lon)}
    return nestloc.read(points, depot="centre", terrain=terrain, radius="inf", trust_coordinates=True)


def ground(instance):
    return instance.places.terrain.height_at(instance.places.terrain.points)


def hgt(path, heights):
    path.write_bytes(np.broadcast_to(heights, (1201, 1201)).astype(">i2").tobytes())
    return path


def test_each_format_gives_the_same_heights(tmp_path):
    tiff, grid = raster(tmp_path / "a.tif", slope()), raster(tmp_path / "b.asc", slope(), driver="AAIGrid")
    upside_down = Affine(50, 0, ORIGIN[0] - 25, 0, 50, ORIGIN[1] - 25)
    packed = raster(tmp_path / "packed.tif", (10 * slope() - 20_000).astype(np.int16))
    with rasterio.open(packed, "r+") as file:
        file.scales, file.offsets = [0.1], [2000]
    for terrain in (
        tiff,
        grid,
        packed,
        zipped(tmp_path / "a.zip", tiff),
        zipped(tmp_path / "b.zip", grid, tmp_path / "b.prj"),
        raster(tmp_path / "山 #1!.tif", slope()[::-1], transform=upside_down),
    ):
        assert heights(terrain) == pytest.approx(EXPECTED, abs=1e-3), terrain


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_grid_that_windows_saved(tmp_path, encoding):
    grid = raster(tmp_path / "b.asc", slope(), driver="AAIGrid")
    grid.write_bytes(grid.read_text().replace(".", ",").replace("\n", "\r\n").encode(encoding))
    assert heights(grid) == pytest.approx(EXPECTED)


def test_srtm_tiles_across_the_date_line(tmp_path):
    west = hgt(tmp_path / "s17e179 (1).hgt", np.arange(1201))
    east = zipped(tmp_path / "S17W180.SRTMGL3.hgt.zip", hgt(tmp_path / "S17W180.hgt", 1200 + np.arange(1201)))
    for tiles in ([west, east], [east, west]):
        assert ground(on_globe(tiles, [179.99, -179.99], [-16.5, -16.5])) == pytest.approx([1188, 1212])


def test_tiles_on_other_lattices_and_in_other_systems(tmp_path):
    west = raster(tmp_path / "west.tif", slope(cells=(30, 61)))
    east = raster(tmp_path / "east.tif", slope((1500, 0), cells=(31, 61)), at=(1500, 0))
    assert heights([east, west]) == pytest.approx(EXPECTED)
    transform, degrees = Affine(0.001, 0, 2.99, 0, -0.001, 42.49), np.zeros((50, 60), np.float32)
    with rasterio.open(
        raster(tmp_path / "wide.tif", slope((-1500, -1500), cells=(121, 121)), at=(-1500, -1500))
    ) as file:
        warp.reproject(rasterio.band(file, 1), degrees, dst_transform=transform, dst_crs="EPSG:4326", resampling=1)
    coarse = raster(tmp_path / "degrees.tif", degrees, crs="EPSG:4326", transform=transform)
    assert heights([coarse, west]) == pytest.approx(EXPECTED, abs=1)
    assert heights([coarse, west])[:2] == pytest.approx(EXPECTED[:2])


def test_units(tmp_path):
    feet = slope() / 0.3048
    assert heights(raster(tmp_path / "a.tif", feet, unit="US survey foot")) == pytest.approx(EXPECTED, abs=0.01)
    assert heights(raster(tmp_path / "b.tif", feet, crs=f"{UTM}+8228")) == pytest.approx(EXPECTED, abs=0.01)
    assert heights(raster(tmp_path / "c.tif", feet), terrain_unit="ft") == pytest.approx(EXPECTED, abs=0.01)
    assert heights(raster(tmp_path / "d.tif", slope(), unit="ft"), terrain_unit="m") == pytest.approx(EXPECTED)
    refused(raster(tmp_path / "e.tif", slope(), unit="degrees"), "'degrees', which is neither metres nor feet")
    refused(raster(tmp_path / "f.tif", 20 * slope()), "which no ground does.*terrain_unit=.ft")
    west = raster(tmp_path / "west.tif", slope(cells=(30, 61)))
    east = raster(tmp_path / "east.tif", slope((1500, 0), cells=(31, 61)) / 0.3048, at=(1500, 0))
    refused([west, east], r"east.tif: where it meets .*west.tif, its heights are 3.3 times .* feet")


def test_voids_are_filled_and_counted(tmp_path):
    holed = np.full((61, 61), 300, np.float32)
    holed[30, 28:32], holed[5, 5], holed[50, 50] = -1, np.nan, -32768
    instance = town(raster(tmp_path / "a.tif", holed, nodata=-1), SPOTS, SPOTS)
    assert "filled from their neighbours: 6 of the 3,721 cells" in instance.places.assumptions[-1]
    known = instance.places.terrain.heights[np.isfinite(instance.places.terrain.heights)]
    assert known == pytest.approx(300) and len(known) >= 61 * 61 and not instance.warnings
    holed[:, 10:] = -1
    instance = town(raster(tmp_path / "b.tif", holed, nodata=-1), SPOTS, SPOTS[:1])
    assert ground(instance) == pytest.approx(300) and instance.warnings[0].endswith("a guess: P3, P4, P5.")
    refused(raster(tmp_path / "c.tif", np.full((61, 61), -1.0), nodata=-1), "only voids")


def test_a_place_off_the_rasters(tmp_path):
    spots = [(0, 0), (3100, 0), (4000, 500)]
    cause = r"\(P2\): no raster covers this place \(and 1 more\).* x 503.100 to 504.000 km, y 4700.000 to 4700.500 km"
    refused(wall(tmp_path), cause, spots=spots)
    with pytest.raises(InputError, match=r"missing for longitude -87.0000 to 93.0000, latitude 0.0000 to 0.0000"):
        on_globe(wall(tmp_path), [93, -87], [0, 0])


def test_a_huge_raster_costs_only_its_window(tmp_path):
    size = {"width": 200_000, "height": 200_000, "count": 1, "dtype": "int16", "blockxsize": 1024, "blockysize": 1024}
    transform = Affine(1, 0, ORIGIN[0] - 1000, 0, -1, ORIGIN[1] + 100_000)
    with rasterio.open(tmp_path / "a.tif", "w", crs=UTM, transform=transform, tiled=True, sparse_ok=True, **size):
        pass
    assert town(tmp_path / "a.tif", [(0, 0)], [(100, 100)]).places.terrain.heights.size < 700**2
    limit = f"90,008 by 90,008 cells, and the limit is {limits.MAX_TERRAIN_CELLS:,}"
    refused(tmp_path / "a.tif", limit, spots=[(0, 0), (90_000, 90_000)])


def test_files_that_hold_no_heights(tmp_path):
    (tmp_path / "table.csv").write_text("x,y,z\n0,0,1\n0,1,2\n1,0,3\n1,1,4\n")
    (tmp_path / "empty.tif").touch()
    refused(tmp_path / "table.csv", "table.csv: this is no raster of heights")
    refused(tmp_path / "empty.tif", "is empty")
    refused(tmp_path / "absent.tif", "no such file")
    refused(tmp_path, "cannot be read")
    refused([], "names no file")
    refused(slope(), "takes the paths of raster files")
    refused(zipped(tmp_path / "a.zip", tmp_path / "table.csv"), "must hold one raster")
    refused(hgt(tmp_path / "hills.hgt", 0), "Name it like N42E001.hgt")
    refused(raster(tmp_path / "rgb.tif", np.zeros((3, 61, 61), np.uint8)), "has 3 bands, as a picture has")
    refused(raster(tmp_path / "a.png", np.zeros((61, 61), np.uint8)), "this is a picture")
    refused(raster(tmp_path / "nowhere.tif", slope(), crs=None), "has no coordinate system")
    refused(raster(tmp_path / "nowhere.asc", slope(), crs=None), r"has no coordinate system. Add the \.prj")
    grid = raster(tmp_path / "a.asc", slope())
    grid.write_text(grid.read_text().replace(" 205 ", " n/a "))
    refused(grid, r"line 66: 'n/a' is no height")


@pytest.mark.parametrize("share", [0.02, 0.5, 0.97])
def test_files_that_are_cut_short(tmp_path, share):
    """The places lie in the part that is left."""
    tiff = raster(tmp_path / "a.tif", slope(cells=(61, 900)), at=(0, -839 * 50))
    grid, srtm = raster(tmp_path / "a.asc", slope()), hgt(tmp_path / "N42E003.hgt", 0)
    for path in (zipped(tmp_path / "a.zip", tiff), tiff, grid, srtm):
        path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
        refused(path, re.escape(path.name) + ": .*cut short")


def test_no_file_can_point_at_another(tmp_path):
    """Each mask would make every cell a void, if it were followed."""
    tiff, grid = raster(tmp_path / "a.tif", slope()), raster(tmp_path / "a.asc", slope())
    rasterio.shutil.copy(tiff, tmp_path / "a.vrt", driver="VRT")
    for name in ("a.vrt", "disguised.tif", "N42E003.hgt", "disguised.dem"):
        (tmp_path / name).write_bytes((tmp_path / "a.vrt").read_bytes())
        refused(tmp_path / name, "points to other files or addresses")
    refused(zipped(tmp_path / "a.zip", tmp_path / "disguised.tif"), "points to other files or addresses")
    refused(f"/vsizip/{zipped(tmp_path / 'b.zip', tiff)}/data/a.tif", "no such file")
    with rasterio.open(linked := raster(tmp_path / "linked.tif", slope()), "r+") as file:
        file.update_tags(ns="OVERVIEWS", OVERVIEW_FILE=str(tiff))
    refused(linked, "points to other files or addresses")

    with rasterio.open(mask := raster(tmp_path / "mask.tif", np.zeros((61, 61), np.uint8)), "r+") as file:
        file.update_tags(INTERNAL_MASK_FLAGS_1="2")
    for path in (tiff, grid):
        rasterio.shutil.copy(mask, f"{path}.msk", driver="VRT")
        with rasterio.open(path) as file:
            assert not file.read_masks(1).any()
        assert heights(path) == pytest.approx(EXPECTED)


def test_what_terrain_needs_and_what_needs_terrain(tmp_path):
    plane = {"x": [0, 1], "y": [0, 0], "visits_per_year": [1, 1]}
    with pytest.raises(InputError, match="`terrain` needs places on the globe"):
        nestloc.read(plane, depot="centre", terrain=wall(tmp_path))
    distances = {"point": ["a"], "site": ["a"], "distance": [0]}
    with pytest.raises(InputError, match="`terrain` needs coordinates"):
        nestloc.read({"id": ["a"], "visits_per_year": [1]}, distances=distances, terrain=wall(tmp_path))
    for name, value in {"mast": 10, "terrain_unit": "ft", "altitude": 50}.items():
        with pytest.raises(InputError, match=f"`{name}` has no effect without .*`terrain`"):
            nestloc.read(plane, depot="centre", **{name: value})


def test_the_column_of_masts(tmp_path):
    terrain, types = wall(tmp_path), {"id": ["a", "b"], "radius": [1, 2], "mast": [20, None]}
    assert town(terrain, SPOTS, SPOTS[:2], {"Mast height (ft)": [100, None]}).sight.mast == pytest.approx([30.48, 5])
    assert town(terrain, SPOTS, SPOTS[:1], types=types, mast=9).sight.mast.tolist() == [20, 9]
    with pytest.raises(InputError, match=r"it gives mast, and .* gives mast"):
        town(terrain, SPOTS, SPOTS[:1], {"mast": [3]}, types=types)
    (warning,) = town(None, SPOTS, SPOTS[:1], types=types, radius=None).warnings
    assert "'mast' is not used without `terrain`" in warning

    pylons = table(SPOTS[:2], "P", visits_per_year=1, manual_cost_per_visit=1, Mast=["17", "18"])
    assert "'Mast' is read as the height of each antenna" in nestloc.read(pylons, terrain=terrain).warnings[0]
    plain = nestloc.read(pylons.assign(Mast=["M17", "M18"]))
    assert list(plain.points.extra["Mast"]) == ["M17", "M18"] and not plain.warnings


def test_a_scenario_finds_its_tiles_beside_it(tmp_path):
    walled_town(tmp_path)
    lines = 'points = "points.csv"\nsites = "sites.csv"\nterrain = ["wall.tif"]\nradius = 3\nmast = 101\n'
    (tmp_path / "town.toml").write_text(lines)
    assert len(nestloc.read(tmp_path / "town.toml").sight.hidden) == 0
    assert len(nestloc.read(tmp_path / "town.toml", mast=5).sight.hidden) == 3


def test_three_formats_give_andorra_the_same_cost(reference, tmp_path):
    towers, tile = andorra(reference)
    projected, transform = np.zeros((2200, 2800), np.float32), Affine(15, 0, 365_000, 0, -15, 4_724_000)
    with rasterio.open(tile) as file:
        grid = raster(tmp_path / "a.asc", file.read(1), crs=file.crs, transform=file.transform, nodata=file.nodata)
        filled = fill.fillnodata(file.read(1).astype(np.float32), file.read_masks(1))
        where = {"src_transform": file.transform, "src_crs": file.crs, "dst_transform": transform, "dst_crs": UTM}
    warp.reproject(filled, projected, resampling=warp.Resampling.bilinear, **where)
    tiff = raster(tmp_path / "a.tif", projected, transform=transform)
    costs = [
        nestloc.solve(nestloc.read(towers, depot="centre", radius=5, terrain=terrain)).total_cost
        for terrain in (tile, tiff, grid)
    ]
    assert costs == pytest.approx([costs[0]] * 3, rel=0.01)


def test_the_tiles_of_san_francisco_join_without_a_step(reference, tmp_path):
    tiles = [reference / "data" / "terrain" / f"san-francisco-{half}.dem" for half in ("north", "south")]
    places = {"lon": [-122.49, -122.39], "lat": [37.73, 37.77], "visits_per_year": [1, 1]}
    terrain = nestloc.read(places, depot="centre", terrain=tiles).places.terrain
    (west, south), (east, north) = terrain.points.astype(int)
    steps = abs(np.diff(terrain.heights[north:south, west:east], axis=0)).mean(axis=1)
    seam = steps[len(steps) // 2 - 6 : len(steps) // 2 + 6]
    assert seam.max() < 1.5 * np.median(steps) and steps.max() < 5
    with pytest.raises(InputError, match="seems to be in feet"):
        nestloc.read(places, depot="centre", terrain=tiles, terrain_unit="m")
    for share in (0.0005, 0.5, 0.99):
        (tmp_path / "cut.dem").write_bytes(tiles[0].read_bytes()[: int(share * tiles[0].stat().st_size)])
        with pytest.raises(InputError, match="cut short"):
            nestloc.read(places, depot="centre", terrain=[tmp_path / "cut.dem", tiles[1]])


def test_packed_rasters(tmp_path):
    tiff = raster(tmp_path / "a.tif", slope())
    (tmp_path / "a.tif.gz").write_bytes(gzip.compress(tiff.read_bytes()))
    assert heights(tmp_path / "a.tif.gz") == pytest.approx(EXPECTED)
    with zipfile.ZipFile(path := tmp_path / "a.zip", "w", zipfile.ZIP_LZMA) as archive:
        archive.write(tiff, "a.tif")
    path.write_bytes(path.read_bytes()[:50] + b"\xff" * 20 + path.read_bytes()[70:])
    refused(path, "a.tif: cannot be unpacked")


def test_an_unstated_void_among_scaled_heights(tmp_path):
    decimetres = sampled(lambda east, north: np.where(east == 1500, -32768, 2000)).astype(np.int16)
    with rasterio.open(path := raster(tmp_path / "a.tif", decimetres), "r+") as file:
        file.scales = [0.1]
    assert heights(path) == pytest.approx([200] * len(SPOTS))


def test_places_over_the_sea_floor(tmp_path):
    coast = raster(tmp_path / "a.tif", sampled(lambda east, north: -east / 10))
    (warning,) = town(coast, [(70, 0), (2000, 0)], [(0, 0)]).warnings
    assert "below sea level at these places, down to -200 m: P2." in warning


@pytest.mark.parametrize(("code", "is_ballpark"), [(3828, True), (3826, False)])
def test_a_raster_with_no_datum_shift(tmp_path, code, is_ballpark):
    where = {"crs": f"EPSG:{code}", "transform": Affine(200, 0, 298_000, 0, -200, 2_775_000)}
    instance = on_globe(raster(tmp_path / "a.tif", slope(), **where), [121.526, 121.53], [25.04, 25.04])
    assert ("a.tif: POSITIONS MAY BE" in " ".join(instance.warnings)) == is_ballpark


def test_places_from_arrays(tmp_path):
    lon_lat = np.column_stack(warp.transform(UTM, "EPSG:4326", *(ORIGIN + np.array([(300, 1500), (2000, 1500)])).T))
    given = {"geographic": True, "depot_distance": 1, "terrain": wall(tmp_path), "mast": [5, 5]}
    assert len(nestloc.from_arrays(lon_lat, 52, **given).sight.hidden) == 2
    assert len(nestloc.from_arrays(lon_lat, 52, terrain_unit="ft", **given).sight.hidden) == 0
    with pytest.raises(InputError, match="'terrain' needs coordinates"):
        nestloc.from_distance_matrix([[1]], 52, terrain=given["terrain"])
