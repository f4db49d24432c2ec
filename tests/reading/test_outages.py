"""Reading `--outages`."""

import numpy as np
import pytest

import nestloc
from nestloc.errors import InputError

ZONED = {"id": ["A", "B", "C"], "zone": ["West", "West", "East"]}
PLAIN = {"id": ["A", "B", "C"]}
NUMBERED = {"id": ["1", "2", "3"]}


@pytest.fixture
def read(tmp_path):
    def read(history, sites=ZONED, **options):
        if isinstance(history, str):
            (tmp_path / "outages.csv").write_text(history, encoding="utf-8")
            history = tmp_path / "outages.csv"
        sites = sites | {"x": [0, 1, 2], "y": [0, 0, 0]}
        points = {"id": ["P"], "x": [1], "y": [1], "visits_per_year": [52]}
        return nestloc.read(points, sites=sites, depot=(0, 1), outages=history, **options)

    return read


def by_site(instance):
    """For each site, a digit for each period."""
    history = instance.places.outages
    return [
        "".join(str(int(any(period[k] for k in columns if k >= 0))) for period in history.down)
        for columns in history.columns_of_site
    ]


@pytest.mark.parametrize(
    "text",
    [
        "West,East\n1,0\n0,0\n0,1\n",
        "period,East,West\n1,0,1\n2,0,0\n3,1,0\n",
        ",West,East\n0,1,0\n1,0,0\n2,0,1\n",
        "Storm,West,East\nAnna,yes,no\nBert,No,N\nCarl,FALSE,true\n",
        "nr,West,East\n0,1.0,0.0\n1,0.0,0.0\n2,0.0,1.0\n",
        "date;hour;West;East\n1.1.2024;0;1;0\n1.1.2024;1;0;0\n1.1.2024;2;0;1\n",
        "Outages of 2024\n\nWest,East,time\n1,0,day\n0,0,night\n0,1,day\n",
        "A,B,zone:East\n1,1,0\n0,0,0\n0,0,1\n",
    ],
)
def test_ways_to_write_one_history(read, text):
    instance = read(text)
    assert by_site(instance) == ["100", "100", "001"]
    assert instance.places.outages.weight.tolist() == [1, 1, 1]
    assert not instance.places.warnings


def test_a_site_is_down_by_its_own_column_or_its_zones(read):
    instance = read("West,East,A,weight\n1,0,0,1\n0,0,1,2\n0,1,0,3\n0,0,0,4\n", failure_prob=0.5)
    assert by_site(instance) == ["1100", "1000", "0010"]
    assert instance.failures.downtime == pytest.approx([0.65, 0.55, 0.65])
    uses = instance.places.provenance[-1].columns
    assert [(use.role, use.header) for use in uses][:2] == [("weight", "weight"), ("zone", "West")]
    assert uses[-1].note == "down 20.0% of the time"


@pytest.mark.parametrize(
    ("ids", "text", "expected"),
    [
        ("123", ",3\n1,1\n2,0\n3,1\n", ["000", "000", "101"]),
        ("123", "1\n1\n0\n1\n", ["101", "000", "000"]),
        ("012", "0,1\n0,1\n1,1\n0,0\n", ["010", "110", "000"]),
        ("123", "period,3.0,1.0,2.0\n1,1,0,0\n2,0,0,1\n3,0,1,0\n", ["001", "010", "100"]),
        ("NYX", "N,Y\nN,Y\nY,N\nN,N\n", ["010", "100", "000"]),
        (["007", "7", "07"], "7,007,07\n1,0,0\n0,1,0\n0,0,1\n", ["010", "100", "001"]),
        (["day", "weight", "C"], "day,weight,C\n1,0,0\n0,1,0\n0,0,1\n", ["100", "010", "001"]),
    ],
)
def test_ids_that_look_like_cells_or_roles(read, ids, text, expected):
    assert by_site(read(text, {"id": list(ids)})) == expected


def test_a_name_of_both_a_site_and_a_zone(read):
    sites = NUMBERED | {"zone": ["2", "2", "1"]}
    zones, own = read("1,2\n1,0\n0,0\n", sites), read("1,2,3\n1,0,0\n0,0,0\n", sites)
    assert by_site(zones) == ["00", "00", "10"]
    assert "taken as a zone" in zones.places.warnings[0]
    assert by_site(own) == ["10", "00", "00"]
    assert "taken as a site" in own.places.warnings[0]
    with pytest.raises(InputError, match="Call it 'zone:2' or 'site:2'"):
        read("period,2\n1,1\n2,0\n", sites)
    assert by_site(read("period,zone:2\n1,1\n2,0\n", sites)) == ["10", "10", "00"]
    assert by_site(read("period,site:2\n1,1\n2,0\n", sites)) == ["00", "10", "00"]


@pytest.mark.parametrize("sites", [PLAIN, PLAIN | {"zone": [""] * 3}])
@pytest.mark.parametrize("text", ["city\n1\n0\n", "when,JFK\nMonday,1\nTuesday,0\n", "time,weight,all\n1,2,1\n2,5,0\n"])
def test_one_column_holds_for_all_sites_with_no_zones(read, sites, text):
    instance = read(text, sites)
    assert by_site(instance) == ["10"] * 3
    assert not instance.places.warnings


def test_sites_that_no_column_covers(read):
    assert "no column covers 1 of 3 sites (C)" in read("West\n1\n0\n").places.warnings[0]
    assert not read("West\n1\n0\n", ZONED | {"status": ["", "", "forbidden"]}).places.warnings
    assert "call it 'all'" in read("B\n1\n0\n", PLAIN).places.warnings[0]
    assert "down in every period" in read("city\n1\n\n1\n", PLAIN).places.warnings[0]


@pytest.mark.parametrize(
    ("text", "sites", "message"),
    [
        ("Wset,East\n0,0\n1,1\n", ZONED, "'Wset' names no site or zone.*nearest is 'West'"),
        ("Wset,East\n0,0\n2,1\n1,1\n0,1\n", ZONED, "'Wset' names no site or zone"),
        ("period,west,East\n1,0,0\n", ZONED, "nearest is 'West'"),
        ("JFK,LGA\n0,0\n1,1\n", PLAIN, "give the sites a column zone"),
        ("JFK\n0\n1\n", ZONED, 'column="zone=none"'),
        ("hours,West,East\n10,1,1\n8000,0,0\n", ZONED, 'column="outages.weight=hours"'),
        ("wieght,West,East\n1,1,1\n2,0,0\n", ZONED, 'column="outages.weight=wieght"'),
        ("period,weight,West,Remarks\n1,1,1,gale\n", ZONED, "'Remarks' names no site or zone of sites. Remove it"),
        ("West,East\n1,\n0,\n", ZONED, r"row 2, column 'East': the cell does not say.*1 more"),
        ("West,East\n1,0\n0.5,0\n", ZONED, "row 3, column 'West': '0.5' is neither"),
        ("West,East,West\n1,0,0\n", ZONED, "for the same zone"),
        ("West,,East\n1,0,0\n", ZONED, "column 2 has no header"),
        ("0\n1\n0\n", PLAIN, "row of zones or site ids"),
        ("period,weight\n1,1\n", ZONED, "no column for a zone or a site"),
        ("West,weight\n1,0\n0,0\n", ZONED, "all 0"),
        ("West,weight\n1,1e308\n0,1e308\n", ZONED, "too large"),
        ("West,weight\n1,-1\n0,2\n", ZONED, "row 2.*negative"),
        ("West,weight\n1,\n0,2\n", ZONED, "row 2.*no number"),
        ("West,East\n", ZONED, "no rows"),
    ],
)
def test_refusals(read, text, sites, message):
    with pytest.raises(InputError, match=message):
        read(text, sites)


def test_the_remedies_work(read):
    text = "hours,West,East\n10,1,1\n8000,0,0\n"
    for option in ("outages.weight=hours", "weight=hours"):
        assert read(text, column=option).places.outages.weight.tolist() == [10, 8000]
    assert read(text, column="outages.period=hours").places.outages.weight.tolist() == [1, 1]
    assert by_site(read("JFK\n0\n1\n", column="zone=none")) == ["01"] * 3


def test_sheet_and_encoding(read, tmp_path):
    import xlsxwriter

    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        for name, first in (("wet", True), ("dry", False)):
            sheet = book.add_worksheet(name)
            for k, row in enumerate([["day", 1, 2, 3], [1, first, 0, 0], [2, False, 0, 1]]):
                sheet.write_row(k, 0, row)
    assert by_site(read(tmp_path / "book.xlsx", NUMBERED, sheet="outages=wet")) == ["10", "00", "01"]
    assert by_site(read(tmp_path / "book.xlsx", NUMBERED, sheet="dry")) == ["00", "00", "01"]
    (tmp_path / "old.csv").write_bytes("Юг,Север\n1,0\n0,0\n".encode("cp1251"))
    sites = PLAIN | {"zone": ["Юг", "Север", "Юг"]}
    assert by_site(read(tmp_path / "old.csv", sites, encoding="outages=cp1251")) == ["10", "00", "10"]


def test_a_year_of_hours_in_a_data_frame(read):
    pd = pytest.importorskip("pandas")
    down = np.random.default_rng(1).random((8760, 2)) < 0.1
    frame = pd.DataFrame(down, pd.date_range("2023-01-01", periods=8760, freq="h"), ["West", "East"])
    instance = read(frame, failure_prob=0)
    assert instance.failures.downtime == pytest.approx(down.mean(axis=0)[[0, 0, 1]])
    with pytest.raises(InputError, match="row 1, column 'West'"):
        read({"West": np.array([np.nan, 1]), "East": [0, 1]})


def test_arrays_take_a_history():
    history = {"N": [1, 0, 0, 0], "S": np.array([1, 1, 0, 0])}
    options = {"zones": ["N", "S"], "outages": history, "manual_cost_per_visit": 9, "failure_prob": 0}
    for instance in (
        nestloc.from_arrays([[0, 0], [1, 0]], 52, **options),
        nestloc.from_distance_matrix([[1, 2]], 52, **options),
    ):
        assert instance.failures.downtime.tolist() == [0.25, 0.5]


def test_a_scenario_finds_its_history_beside_itself(tmp_path):
    (tmp_path / "points.csv").write_text("x,y,visits_per_year\n0,0,52\n1,0,52\n")
    (tmp_path / "down.csv").write_text("city\n1\n0\n")
    (tmp_path / "run.toml").write_text('points = "points.csv"\ndepot = "centre"\noutages = "down.csv"\n')
    assert by_site(nestloc.read(tmp_path / "run.toml")) == ["10", "10"]
    assert nestloc.read(tmp_path / "run.toml", zone_failure_prob=0.01).places.outages is None


def test_weight_still_names_the_length_of_an_edge():
    edges = {"from": ["A"], "to": ["B"], "w": [1.5]}
    points = {"id": ["A", "B"], "visits_per_year": [1, 1]}
    assert nestloc.read(points, network=edges, column="weight=w", failure_prob=0).reach.km.max() == 1.5
