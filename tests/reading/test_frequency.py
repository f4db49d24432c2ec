"""Frequencies in cells and in the option."""

import pytest

from tests.reading.helpers import advice, load, refusal, refused, warnings

PER_YEAR = {
    730: [
        "2/day",
        "2 per day",
        "twice daily",
        "Twice a day",
        "2x/d",
        "每日2次",
        "一天两次",
        "2次/天",
        "每天巡查２次",
    ],
    365: ["daily", "every day", "once a day", "每天", "每日一次"],
    182.5: ["every other day", "once every 2 days", "两天一次"],
    156: ["three times a week", "3 visits per week", "3 x weekly", "每周三次", "每星期3次"],
    78: ["1,5/week", "1.5 / wk"],
    26: ["fortnightly", "every two weeks", "每两周1次"],
    144: ["每月十二次"],
    4: ["quarterly", "every 3 months", "每季度1次", "每3个月一次"],
    2: ["twice a year", "每半年一次", "semi-annual", "Semiannually", "half-yearly", "6 months", "6-monthly", "半年"],
    73: ["5天/次", "5 days", "每5天/1次", "5 days per visit"],
    104: ["twice-weekly", "semi-weekly"],
    0.5: ["biennial", "2 years"],
    0: ["0", "never"],
}


def visits(frequency=None, column=None, **columns):
    points = {"x": [0, 1, 2], "y": 0} | columns
    return load(points, frequency=frequency, column=column).points.visits_per_year.tolist()


@pytest.mark.parametrize(("text", "count"), [(t, count) for count, texts in PER_YEAR.items() for t in texts])
def test_text_means_the_same_in_a_cell_and_in_the_option(text, count):
    assert visits(text) == visits(巡查频率=text) == [count] * 3


@pytest.mark.parametrize(
    "text",
    [
        "2",
        "biweekly",
        "2-3 per week",
        "每周两三次",
        "每周一",
        "often",
        "6 monthly",
        "6月",
        "2024年",
        "-1/day",
        "every 0 days",
        "1,000/year",
    ],
)
def test_unclear_text_is_refused(text):
    with refused("`frequency`", text):
        visits(text)
    with refused("row 1, column 'freq'", text):
        visits(freq=text)


def test_a_bare_number_takes_its_unit_from_the_header_or_the_option():
    assert visits(visits_per_week=[1, "2/day", 3]) == [52, 730, 156]
    assert visits(每月巡查次数=2) == [24] * 3
    assert visits(column="visits_per_day=freq", freq=2) == [730] * 3
    assert visits(column="frequency=Rounds per month", **{"Rounds per month": 1}) == [12] * 3
    with refused("has no unit", 'column="visits_per_week=freq"'):
        visits("1/week", freq=2)


def test_a_cell_wins_over_its_category_which_wins_over_the_rest():
    columns = {"category": ["school", "School.", "park"], "visits_per_year": [5, None, None]}
    assert visits(["school=2/day", "weekly"], **columns) == [5, 730, 52]
    assert visits({"school": "2/day", "*": "weekly"}, **columns) == [5, 730, 52]
    with refused("row 3", "no frequency for the category 'park'"):
        visits("school=2/day", **columns)
    with refused("Did you mean 'school'"):
        visits(["shcool=2/day", "weekly"], **columns)
    with refused("no column for the category"):
        visits("school=2/day")
    with refused("given twice"):
        visits(["daily", "weekly"])


def test_two_columns_fill_each_other_but_must_agree():
    assert visits(visits_per_year=[52, None, 3], freq=["weekly", "daily", ""]) == [52, 365, 3]
    with refused("row 1, column 'freq'", "disagrees"):
        visits(visits_per_year=52, freq="daily")


def test_an_option_that_no_point_needs_is_warned_of():
    assert "`frequency` is not used" in warnings(load({"x": 0, "y": 0, "freq": "daily"}, frequency="weekly"))


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("Inspection interval (days)", [73, 36.5, 365]),
        ("interval_weeks", [10.4, 5.2, 52]),
        ("Months between visits", [2.4, 1.2, 12]),
        ("巡查周期（月）", [2.4, 1.2, 12]),
        ("巡检周期/天", [73, 36.5, 365]),
        ("Days between inspections", [73, 36.5, 365]),
        ("巡查次数/月", [60, 120, 12]),
        ("巡查频率(天/次)", [73, 36.5, 365]),
        ("Frequency (days per visit)", [73, 36.5, 365]),
        ("巡查频率(次/周)", [260, 520, 52]),
        ("visits_month", [60, 120, 12]),
        ("年巡查频次", [5, 10, 1]),
    ],
)
def test_a_header_tells_an_interval_from_a_rate(header, expected):
    instance = load({"x": [0, 1, 2], "y": 0, header: [5, 10, 1]})
    assert (instance.points.visits_per_year.tolist(), warnings(instance)) == (expected, "")


@pytest.mark.parametrize(
    ("header", "taken", "other", "remedy"),
    [
        ("Visit frequency (weeks)", 13, 208, "column=visits_per_week"),
        ("巡检频率(天)", 91.25, 1460, "column=visits_per_day"),
        ("Frequency / weeks", 13, 208, "column=visits_per_week"),
        ("巡查频率/月", 48, 3, "column=interval_months"),
        ("Frequency (month)", 48, 3, "column=interval_months"),
    ],
)
def test_a_header_with_two_readings_says_which_is_taken(header, taken, other, remedy):
    points = {"x": 0, "y": 0, header: 4}
    assert load(points).points.visits_per_year == taken
    settled = load(points, **advice(warnings(load(points)), remedy))
    assert (settled.points.visits_per_year, warnings(settled)) == (other, "")


def test_intervals_under_any_header():
    assert visits(column="frequency=Checked every (days)", **{"Checked every (days)": [5, "weekly", 1]}) == [
        73,
        52,
        365,
    ]
    with refused("row 2", "no interval"):
        visits(interval_days=[5, 0, 1])
    assert visits("weekly", interval_days=5) == [52] * 3


@pytest.mark.parametrize("cell", ["50", "16.7 Hz"])
def test_a_frequency_of_something_else_can_be_set_aside(cell):
    points = {"x": 0, "y": 0, "frequency": cell}
    remedy = advice(refusal(points, frequency="weekly"), "column=frequency=none")
    assert load(points, frequency="weekly", **remedy).points.visits_per_year == 52


@pytest.mark.parametrize("header", ["Visit frequency planned (days)", "检查周期(天)"])
def test_the_advice_for_an_unknown_header_keeps_its_unit(header):
    points = {"x": 0, "y": 0, header: 5}
    assert load(points, **advice(refusal(points), "column")).points.visits_per_year == 73


def test_an_option_that_overrules_a_clear_header_is_questioned():
    assert "overrules" in warnings(load({"x": 0, "y": 0, "Cycle (days)": 5}, column="visits_per_year=Cycle (days)"))
