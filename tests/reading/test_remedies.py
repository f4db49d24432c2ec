"""The reader's refusals carry their advice as data, and to follow it ends the refusal."""

import pytest

from nestloc.errors import InputError
from nestloc.messages import as_flags, worded
from tests.reading.helpers import KM, LON_LAT, load, refusal, table, town, warnings

IN_METRES = table([[1000 * x, 1000 * y] for x, y in KM], "xy", visits_per_year=52)


@pytest.mark.parametrize(
    ("points", "options", "remedy"),
    [
        (table(LON_LAT), {}, {"frequency": ["2/week"]}),
        (town(failure_porb=0), {}, {"column": ["failure_prob=failure_porb"]}),
        (town(failure_porb=0), {}, {"column": ["failure_prob=none"]}),
        (town(visits_per_year="1,500"), {}, {"decimal": "comma"}),
        (table(LON_LAT[:, ::-1], visits_per_year=52), {}, {"column": ["lon=lat", "lat=lon"]}),
        (table(LON_LAT, "xy", visits_per_year=52), {}, {"crs": "wgs84"}),
        (table([*LON_LAT, [0, 0]], visits_per_year=52), {}, {"trust_coordinates": True}),
        (IN_METRES, {}, {"unit": "m"}),
        (town(), {"unit": "m"}, {"unit": None}),
        (town(), {"sheet": "Tasks"}, {"sheet": None}),
        (town(), {"symmetric": True}, {"symmetric": None}),
        (town(), {"column": "depots.id=name"}, {"column": None}),
        (town(), {"depot": "centre", "depots": table(LON_LAT)}, {"depot": None}),
        (town(), {"no_fly": []}, {"no_fly": None}),
    ],
    ids=lambda value: ",".join(value),
)
def test_a_remedy_ends_its_refusal(points, options, remedy):
    with pytest.raises(InputError) as error:
        load(points, **options)
    assert remedy in error.value.remedies
    assert "--" not in str(error.value)
    assert load(points, **options | remedy).points.ids


def test_an_example_is_no_remedy():
    message = refusal({"east": [1, 2], "north": [1, 2]}, frequency="daily")
    assert 'column="lon=HEADER"' in message
    assert not message.remedies


def test_a_typed_depot_is_named_by_its_option():
    said = warnings(load(town(), depot="120,38"))
    assert said.startswith("`depot`, value 1")
    assert worded(said, as_flags).startswith("--depot, value 1")
