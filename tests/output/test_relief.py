"""The relief, and the ground that a nest covers."""

import math

import numpy as np
import pytest
import shapely
from matplotlib.figure import Figure

import nestloc
from nestloc.output import terrain
from nestloc.output.relief import covered_ground, relief
from tests.terrain import ORIGIN, raster, sampled, town, wall

EVERY = np.array([True])


def area(rings):
    """Holes run the other way, and so count against it."""
    return sum(shapely.Polygon(ring).area * (1 if shapely.LinearRing(ring).is_ccw else -1) for ring in rings)


def test_a_wall_cuts_a_segment_from_the_circle(tmp_path):
    """With the drone at 10 m, nothing shows behind the wall, whose top is 0.5 km from the nest."""
    instance = town(wall(tmp_path), [(1500, 1500)], [(1500, 1500)], radius=1, altitude=10)
    (rings,) = covered_ground(instance, EVERY)
    assert area(rings) == pytest.approx(math.pi - (math.acos(0.5) - 0.5 * math.sqrt(0.75)), rel=0.01)
    assert min(ring[:, 0].min() for ring in rings) == pytest.approx(ORIGIN[0] / 1000 + 1, abs=0.02)
    (rings,) = covered_ground(instance.with_options(altitude=500), EVERY)
    assert area(rings) == pytest.approx(math.pi, rel=0.01)
    (rings,) = covered_ground(instance.with_options(radius="inf", altitude=5000), EVERY)
    assert area(rings) == pytest.approx(3.2**2, rel=0.1)
    assert area(covered_ground(instance.with_options(radius=0), EVERY)[0]) < 1e-6


def test_the_sun_shines_from_the_north_west(tmp_path):
    cone = raster(tmp_path / "cone.tif", sampled(lambda x, y: 1000 - np.hypot(x - 1500, y - 1500) / 2))
    instance = town(cone, [(1500, 1500)], [(1500, 1500)])
    pixels, low, high = relief(instance.places, mercator=True)

    def pixel(x, y):
        across, up = ((ORIGIN + np.array([x, y])) / 1000 - low) / (high - low)
        return pixels[int((1 - up) * len(pixels)), int(across * pixels.shape[1])]

    assert pixel(1000, 2000)[0] > pixel(2000, 2000)[0] == pixel(1000, 1000)[0] > pixel(2000, 1000)[0]
    assert pixel(100, 100)[3] == 1 and pixel(-500, 100)[3] == 0

    ax = nestloc.plot_plan(instance, nestloc.solve(instance), Figure().add_subplot())
    assert ax.images[0].get_extent() == pytest.approx((low[0], high[0], low[1], high[1]))
    assert [text.get_text() for text in ax.get_legend().get_texts()].count("Reach") == 1


def test_each_point_keeps_its_nearest_hidden_pair(tmp_path, monkeypatch):
    monkeypatch.setattr(terrain, "MOST_PAIRS", 2)
    instance = town(wall(tmp_path), [(2000, 0), (3000, 3000)], [(0, 0), (100, 0), (0, 3000)])
    pairs, total = terrain.hidden_pairs(instance, {})
    assert [(pair.point, pair.label) for pair in pairs] == [(0, "Site S2"), (1, "Site S3")] and total == 6
