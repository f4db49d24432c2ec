"""Headers, `--column`, and the numbers in the cells."""

import numpy as np
import pytest

from nestloc.reading.read import read
from tests.reading.helpers import KM, ROWS, assert_is_town, load, refused, save, table, town, warnings


def sites_with(header, *cells):
    return read(town(), depot="centre", sites={"lon": 121.61, "lat": 38.91, header: list(cells)}).sites


@pytest.mark.parametrize(
    "headers",
    [
        [" ID ", "NAME", "Longitude", "Latitude", "Visits per year"],
        ["point_id", "Label", "lng", "LAT", "annual visits"],
        ["Code", "Place name", "Long (deg)", "Lat.", "Frequency (per year)"],
        ["编号", "名称", "经度（度）", "纬度（度）", "巡查频率（次/年）"],
        ["ＩＤ", "name", "lon_wgs84", "lat_wgs84", "visitsPerYear"],
    ],
)
def test_headers(tmp_path, headers):
    assert_is_town(load(save(tmp_path, [headers, *ROWS])))


def test_column_option_names_the_rest(tmp_path):
    path = save(tmp_path, [["Title"], ["Key", "Wo", "Ost", "Nord", "Zahl"], *ROWS])
    roles = {"id": "key", "name": "Wo", "longitude": "Ost", "lat": "Nord", "visits_per_year": "Zahl"}
    assert_is_town(load(path, column=roles))
    assert_is_town(load(path, column=[f"{role}={header}" for role, header in roles.items()]))


def test_column_option_can_aim_at_a_table_and_say_none():
    instance = load(town(), sites=town(name=list("abcde")), column=["sites.id=name", "id=none"])
    assert (instance.points.ids, instance.sites.ids) == (tuple("12345"), tuple("abcde"))
    assert instance.points.extra["id"][0] == "007"


@pytest.mark.parametrize(
    ("column", "words"),
    [
        ("lon", "ROLE=HEADER"),
        ("radios=name", "Did you mean 'radius'"),
        ("places.id=name", "no table 'places'"),
        ("lon=East", "no column 'East'"),
        ("radius=Reach", "no column 'Reach'"),
        ("depots.id=name", "no table that is read"),
        (["id=name", "id=lon"], "given twice"),
    ],
)
def test_a_column_option_is_never_ignored(column, words):
    with refused(words):
        load(town(), column=column)


@pytest.mark.parametrize("options", [{"unit": "m"}, {"sheet": "A"}, {"encoding": "cp1252"}, {"sheet": "sites=A"}])
def test_an_option_with_no_effect_is_an_error(options):
    with refused(f"`{next(iter(options))}` has no effect"):
        load(town(), **options)


def test_unknown_keywords():
    with refused("Did you mean 'radius'"):
        load(town(), raduis=2)
    with refused("nestloc.solve"):
        load(town(), method="milp")


def test_two_columns_for_one_role():
    assert_is_town(load(town(lng=town()["lon"])))
    with refused("'lon' and 'lng' could both be", 'column="lon=lon"'):
        load(town(lng=[121.0] * 5))


def test_other_columns_are_carried_and_rows_are_numbered():
    instance = load(table(KM, "xy", visits_per_year=1, owner="town", number=[7] * 6))
    assert instance.points.ids == tuple("123456")
    assert instance.points.extra == {"owner": ["town"] * 6, "number": ["7"] * 6}
    assert not warnings(instance)


@pytest.mark.parametrize("header", ["failure_porb", "fixedcots", "raduis", "manual cost per vist"])
def test_a_misspelt_role_is_refused_until_it_is_settled(header):
    with refused(f"'{header}' is not used, but looks like", "=none") as error:
        load(town(**{header: 0.5}))
    role = str(error.value).split("looks like ")[1].split(".")[0]
    assert header in load(town(**{header: 0.5}), column=f"{role}=none").points.extra
    assert header not in read(town(**{header: 0.5}), depot="centre", column=f"{role}={header}").points.extra


@pytest.mark.parametrize("header", ["cost", "radius (yards)", "failure rate", "staus"])
def test_a_header_that_hints_at_a_role_is_warned_of(header):
    assert f"'{header}' is not used" in warnings(load(town(**{header: 0.5})))


def test_site_columns_of_the_points_apply_only_where_they_are_the_sites():
    points = town(failure_prob=[0.1, None, "30%", "", "n/a"], status=["Required", "", "已建", "forbidden", ""])
    instance = read(points, depot="centre", failure_prob=0.25)
    assert instance.failure_prob.tolist() == [0.1, 0.25, 0.3, 0.25, 0.25]
    assert instance.sites.status == ("required", "candidate", "existing", "forbidden", "candidate")
    assert "'failure_prob', 'status' not used" in warnings(load(points, sites=town()))


def test_a_status_that_is_the_points_own_is_carried():
    instance = load(town(status="active"))
    assert instance.sites.status is None
    assert "'status' is not used" in warnings(instance)
    with refused("row 2, column 'status'", "'requierd' is not a status"):
        load(town(status=["required", "requierd", "", "", ""]))


@pytest.mark.parametrize(
    ("header", "cells", "role", "expected"),
    [
        ("failure_prob", ["20%", "35 %", "0,05", 0.5], "failure_prob", [0.2, 0.35, 0.05, 0.5]),
        ("Failure probability (%)", [20, "0.5", "5%"], "failure_prob", [0.2, 0.005, 0.05]),
        ("fixed_cost", ["$20,000.50", "1,500", "2e4"], "fixed_cost", [20000.5, 1500, 20000]),
        ("fixed_cost", ["20.000,50 €", "1.500", "18\u202f000"], "fixed_cost", [20000.5, 1500, 18000]),
        ("fixed_cost", ["20'000", "1,20,000", "2万", "３０"], "fixed_cost", [20000, 120000, 20000, 30]),
        ("建设成本（万元）", [2, 1.5], "fixed_cost", [20000, 15000]),
        ("radius_m", [1500, "2 km", "inf", None], "radius", [1.5, 2, np.inf, np.nan]),
        ("Radius (miles)", [1], "radius", [1.609344]),
    ],
)
def test_numbers_as_people_write_them(header, cells, role, expected):
    np.testing.assert_array_equal(getattr(sites_with(header, *cells), role), expected)


@pytest.mark.parametrize(
    ("header", "cell", "words"),
    [
        ("failure_prob", 1, "not a probability below 1"),
        ("failure_prob", "20", "20%"),
        ("failure_prob", -0.1, "negative"),
        ("failure_prob", "NaN", "not a number"),
        ("fixed_cost", "-5", "negative"),
        ("fixed_cost", "(500)", "not a number"),
        ("fixed_cost", "1,2,3", "not a number"),
        ("fixed_cost", "10-20", "not a number"),
        ("fixed_cost", "inf", "finite"),
        pytest.param("fixed_cost", "1 " * 50_000 + "x", "not a number", id="a very long cell"),
        ("fixed_cost", True, "not a number"),
        ("radius", "2 kg", "not a number"),
        ("lifetime", 0, "more than 0"),
    ],
)
def test_bad_values(header, cell, words):
    with refused(f"sites, row 2, column '{header}'", words):
        sites_with(header, 0.5, cell)


@pytest.mark.parametrize(
    ("row", "plain", "with_point", "with_comma"),
    [
        ("1,5;2;1.500", 1500, 1.5, 1500),
        ("1,5;2;1,500", 1.5, 1500, 1.5),
        ("1;2;1.500", None, 1.5, 1500),
        ("1.5;2;1.500", None, 1.5, 1500),
        ("1;2;1,500", None, 1500, 1.5),
    ],
)
def test_the_decimal_mark_comes_from_evidence_or_the_option(tmp_path, row, plain, with_point, with_comma):
    def visits(**options):
        return load(save(tmp_path, f"x;y;visits_per_year\n{row}\n"), **options).points.visits_per_year[0]

    assert (visits(decimal="point"), visits(decimal="comma")) == (with_point, with_comma)
    if plain is None:
        with refused("row 2, column 'visits_per_year'", 'decimal="point"'):
            visits()
    else:
        assert visits() == plain


def test_three_decimals_in_a_plain_csv_are_decimals(tmp_path):
    instance = load(save(tmp_path, 'x,y,visits_per_year\n4.654,4.694,"1,460"\n4.6,1,1\n'))
    assert instance.points.coords[0].tolist() == [4.654, 4.694]
    assert instance.points.visits_per_year[0] == 1460
