"""The ways round no-fly zones, against a plain and complete visibility graph."""

import itertools

import numpy as np
import pytest
import shapely
from pyproj import Geod, Transformer
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

import nestloc
from nestloc.errors import InputError, PlanError
from nestloc.problem import limits
from nestloc.problem.check import check_plan
from nestloc.problem.no_fly.airspace import Airspace
from nestloc.problem.no_fly.obstacles import Obstacles
from nestloc.problem.plan import Plan
from tests.zones import WALL, among, feature

SPHERE = Geod(a=6371008.8, b=6371008.8)


def plain_distances(places, zones, slack=1e-9):
    """Every corner is joined to every other that it sees. A place inside a zone sees nothing."""
    merged = shapely.union_all(zones)
    nodes = np.vstack([places, shapely.get_coordinates(merged)])
    inside = merged.buffer(-slack)
    shapely.prepare(inside)
    a, b = np.triu_indices(len(nodes))
    free = ~shapely.intersects(inside, shapely.linestrings(np.stack([nodes[a], nodes[b]], axis=1)))
    km = np.full((len(nodes), len(nodes)), np.inf)
    km[a[free], b[free]] = np.hypot(*(nodes[a] - nodes[b])[free].T)
    found = shortest_path(csgraph_from_dense(km, null_value=np.inf), directed=False, indices=range(len(places)))
    found = found[:, : len(places)]
    np.fill_diagonal(found, km.diagonal()[: len(places)])
    return found


def matrix(instance):
    km = np.full((len(instance.points), len(instance.sites)), np.inf)
    km[instance.reach.point, instance.reach.site] = instance.reach.km
    return km


def ways(instance):
    point, site = instance.reach.point, instance.reach.site
    for i, j, bends in zip(point, site, instance.airspace.bends(point, site), strict=True):
        yield np.vstack([instance.sites.coords[j], bends, instance.points.coords[i]])


def random_zones(rng):
    """A ring with an island, a pocket, ragged stars and a circle, overlapping as they fall."""
    box = shapely.box
    ring = box(-1, -1, 1, 1) - box(-0.8, -0.8, 0.8, 0.8) | box(-0.2, -0.2, 0.2, 0.2)
    pocket = box(-0.8, -0.8, 0.8, 0.8) - box(-0.6, -0.6, 0.6, 0.6) - box(0, -0.1, 1, 0.1)
    angles = (np.arange(9) + rng.random((4, 9))) * 2 * np.pi / 9
    stars = shapely.polygons(np.stack([np.cos(angles), np.sin(angles)], axis=2) * rng.uniform(0.1, 0.9, (4, 9, 1)))
    shapes = [ring, pocket, *stars, shapely.Point(0, 0).buffer(0.4, quad_segs=5)]
    turned = [shapely.affinity.rotate(shape, rng.uniform(0, 360)) for shape in shapes]
    return [shapely.affinity.translate(shape, *rng.uniform(-2, 2, 2)) for shape in turned]


@pytest.mark.parametrize("seed", range(24))
def test_ways_are_free_and_shortest(seed):
    rng = np.random.default_rng(seed)
    zones, places, radius = random_zones(rng), rng.uniform(-2.5, 2.5, (45, 2)), [1.5, 3, np.inf][seed % 3]
    instance, expected = among(zones, places, radius=radius), plain_distances(places, zones)
    np.testing.assert_allclose(matrix(instance), np.where(expected <= radius, expected, np.inf), atol=1e-6)
    lines = [shapely.LineString(way) for way in ways(instance)]
    assert not shapely.intersects(shapely.union_all(zones).buffer(-1e-9), lines).any()
    np.testing.assert_allclose(shapely.length(lines), instance.reach.km, atol=1e-9)
    assert (shapely.get_num_points(lines) > 2).any()


@pytest.mark.parametrize("seed", range(16))
def test_cells_that_share_edges_and_corners(seed):
    """The places stand on edges and corners, and many ways run along them."""
    rng = np.random.default_rng(seed)
    zones = [shapely.box(x, y, x + 1, y + 1) for x, y in itertools.product(range(6), repeat=2) if rng.random() < 0.55]
    places = np.unique(rng.integers(-1, 14, (30, 2)) / 2, axis=0)
    instance = among(zones, places, radius=np.inf)
    np.testing.assert_allclose(matrix(instance), plain_distances(places, zones), atol=1e-6)


@pytest.mark.parametrize(("seed", "lon", "lat"), [(0, 9, 47), (1, -70, -53), (2, 180, -17), (3, 25, 69), (4, 0, 0)])
def test_on_the_globe(seed, lon, lat):
    rng = np.random.default_rng(seed)
    zones, places = random_zones(rng), rng.uniform(-2.5, 2.5, (25, 2))
    local = Transformer.from_pipeline(f"+proj=aeqd +R=6371008.8 +lon_0={lon} +lat_0={lat} +units=km")

    def on_globe(km):
        return np.column_stack(local.transform(*km.T, direction="INVERSE"))

    instance = among(shapely.transform(zones, on_globe), on_globe(places), geographic=True, radius=np.inf)
    np.testing.assert_allclose(matrix(instance), plain_distances(places, zones), atol=2e-3)
    assert nestloc.evaluate(instance, np.array(instance.sites.ids)[~instance.forbidden]).total_cost > 0


@pytest.mark.parametrize("seed", range(4))
def test_circles_and_clearance_are_kept_and_cost_little(seed):
    rng = np.random.default_rng(seed)
    centres, radii, places = rng.uniform(-1, 1, (2, 2)), rng.uniform(200, 500, 2), rng.uniform(-2, 2, (20, 2))
    circles = [feature(shapely.Point(at), radius_m=radius) for at, radius in zip(centres, radii, strict=True)]
    instance = among([*circles, WALL], places, radius=np.inf, clearance=50)
    lines = [shapely.LineString(way) for way in ways(instance)]
    cores, margins = [*shapely.points(centres), WALL], [*(radii / 1000 + 0.05), 0.05]
    assert all(shapely.distance(core, lines).min() >= margin for core, margin in zip(cores, margins, strict=True))
    np.testing.assert_allclose(
        matrix(instance), plain_distances(places, shapely.buffer(cores, margins, quad_segs=20)), rtol=3e-3
    )


def test_a_circle_on_the_globe_is_contained():
    zone = feature({"type": "Point", "coordinates": [25, 65], "extent": {"subType": "Circle", "radius": 3000}})
    rim = [Geod(ellps="WGS84").fwd(25, 65, bearing, m)[:2] for m in (2999.9, 3003) for bearing in range(0, 360, 7)]
    assert among([zone], rim, geographic=True).forbidden.tolist() == [True] * 52 + [False] * 52


def test_a_long_edge_follows_its_parallel_and_may_be_touched():
    places = [[10, 60], [10.0113, 60], [10.005, 59.99999]]
    instance = among([shapely.box(5, 55, 15, 60)], places, geographic=True)
    assert instance.forbidden.tolist() == [False, False, True]
    assert matrix(instance)[0, 1] == pytest.approx(SPHERE.inv(*places[0], *places[1])[2] / 1000, abs=1e-5)


def test_a_mask_over_the_world_with_two_openings():
    mask = shapely.box(-180, -90, 180, 90) - shapely.box(9, 47, 9.1, 47.1) - shapely.box(9.11, 47, 9.2, 47.1)
    instance = among([mask], [[9.01, 47.05], [9.09, 47.05], [9.12, 47.05], [9.105, 47]], geographic=True, radius=np.inf)
    assert np.isfinite(matrix(instance)).sum(axis=1).tolist() == [2, 2, 1, 0]


def test_with_no_radius_a_way_may_be_far_longer_than_the_straight_line():
    instance = among([shapely.box(-0.1, -40, 0.1, 30)], [[-0.4, 0], [0.4, 0]], radius=np.inf)
    assert matrix(instance)[0, 1] == pytest.approx(2 * np.hypot(0.3, 30) + 0.2)


def test_each_radius_applies_to_the_way():
    instance = among([WALL], [[0.4, 0]], sites=[[-0.4, 0]] * 2, radius=[1.2, 1.199])
    assert matrix(instance).tolist() == [[pytest.approx(1.2), np.inf]]


@pytest.mark.parametrize("geographic", [False, True])
@pytest.mark.parametrize(("options", "north"), [({}, 0), ({"clearance": 200}, 0.5)])
def test_the_check_catches_a_flight_through_a_zone(monkeypatch, geographic, options, north):
    monkeypatch.setattr(Obstacles, "block", lambda self, starts, ends: np.zeros(len(starts), bool))
    scale = 0.009 if geographic else 1
    wall, places = shapely.transform(WALL, lambda at: at * scale), np.array([[0.4, north], [-0.4, north]]) * scale
    instance = among([wall], places, geographic=geographic, **options)
    with pytest.raises(PlanError, match=r"row 2 .*enters a no-fly zone"):
        check_plan(instance, Plan.from_ids(instance, ["1"], {"1": ["1"], "2": ["1"]}))


def test_the_check_catches_a_way_that_is_costed_too_short(monkeypatch):
    measure = Airspace.measure
    monkeypatch.setattr(Airspace, "measure", lambda *arguments: 0.99 * measure(*arguments))
    with pytest.raises(PlanError, match="not as long as costed"):
        nestloc.evaluate(among([WALL], [[0.4, 0], [-0.4, 0]]), ["1"])


def test_too_much_work_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_LEGS", 5)
    with pytest.raises(InputError, match=r"2 corners near the points .* smaller `radius`"):
        among([WALL], [[0.4, 0], [-0.4, 0]])
    with pytest.raises(InputError, match="Split the area"):
        among([WALL], [[-100, 40], [100, 40]], geographic=True)


def test_the_clearance_of_a_long_zone_does_not_depend_on_the_radius():
    places = [[10.009 + k * 4e-6, 60] for k in range(150)]
    narrow, wide = (
        among([shapely.box(9, 55, 10, 65)], places, geographic=True, clearance=500, radius=r) for r in (1, 9)
    )
    assert 0 < narrow.forbidden.sum() < 150
    assert len(narrow.reach) == len(wide.reach) == (~narrow.forbidden).sum() ** 2
