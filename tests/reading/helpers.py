"""A small synthetic town, and ways to write it down and to compare what was read."""

import csv
import io
import re
from pathlib import Path

import numpy as np
import pytest

from nestloc.errors import InputError
from nestloc.messages import Message, embedded
from nestloc.reading.read import read

HEADER = ["id", "name", "lon", "lat", "visits_per_year"]
ROWS = [
    ["007", "Harbour School", 121.6146, 38.914, 730],
    ["060750479.01", 'The "Old" Market, east', 121.6201, 38.9172, 104],
    ["P3", "Café; Müller", 121.6088, 38.9103, 52],
    ["P4", "", 121.6255, 38.9091, 1460],
    ["P5", "Hill Park", 121.6172, 38.9215, 12],
]
LON_LAT = np.array([row[2:4] for row in ROWS])
KM = [[0.5, 0.25], [1.75, 1.0], [3.0, 2.5], [2.25, 0.5], [1.0, 2.0], [0.25, 1.5]]


def as_text(rows, **dialect) -> str:
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def save(folder: Path, content, name="points.csv", encoding="utf-8") -> Path:
    """Write bytes, text or rows to a file."""
    content = as_text(content) if isinstance(content, list) else content
    path = folder / name
    path.write_bytes(content.encode(encoding) if isinstance(content, str) else content)
    return path


def table(coords, axes=("lon", "lat"), **columns) -> dict:
    return dict(zip(axes, np.array(coords, dtype=float).T, strict=True)) | columns


def town(**columns) -> dict:
    return dict(zip(HEADER, map(list, zip(*ROWS, strict=True)), strict=True)) | columns


def load(points, **options):
    """`read`, for tests that are not about depots."""
    return read(points, **{"failure_prob": 0} | options)


def assert_is_town(instance, names=True):
    points = instance.points
    assert points.ids == tuple(row[0] for row in ROWS)
    assert not names or points.names == tuple(row[1] for row in ROWS)
    np.testing.assert_allclose(points.coords, LON_LAT, rtol=0, atol=1e-9)
    assert points.visits_per_year.tolist() == [row[4] for row in ROWS]


def refused(*parts: str):
    """Expect an `InputError` whose message has these parts, in this order."""
    return pytest.raises(InputError, match="(?s)" + ".*".join(map(re.escape, parts)))


def pairs(instance) -> dict:
    """The km of each (point, site) in reach."""
    reach, points, sites = instance.reach, instance.points.ids, instance.sites.ids
    return {(points[i], sites[j]): km for i, j, km in zip(reach.point, reach.site, reach.km, strict=True)}


def warnings(instance) -> Message:
    return Message("\n".join(map(embedded, instance.places.warnings)))


def advice(message: Message, *beginnings: str) -> dict:
    """Remedies of a message, as keywords. Each option is picked by how it begins: `column=lat_lon`."""
    offers = [
        (name, value)
        for remedy in message.remedies
        for name, values in remedy.items()
        for value in (values if isinstance(values, list) else [values])
    ]
    keywords = {}
    for beginning in beginnings:
        name, value = next(offer for offer in offers if "{}={}".format(*offer).startswith(beginning))
        keywords[name] = [*keywords.get(name, []), value] if name == "column" else value
    return keywords


def refusal(points, **options) -> Message:
    with pytest.raises(InputError) as error:
        load(points, **options)
    return error.value.message
