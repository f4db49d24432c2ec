"""The title, the currency and the nests' numbers, in every output."""

import csv
import json
from xml.etree import ElementTree

import openpyxl
import pytest
from playwright.sync_api import expect

import nestloc
from nestloc.analysis.workload import WorkloadOptions
from nestloc.output.facts import Facts
from nestloc.output.figure_files import plan_figure
from nestloc.output.options import OutputOptions, ReportOptions
from nestloc.output.wording import duration, money
from nestloc.output.write import write_facts
from tests.analysis.towns import write_town
from tests.output.docks import planned
from tests.output.village import village

TITLE = "=1+1 </title><img src=x onerror=window.hacked=1> \"$css\" $\\frac{$ %{x} &amp; 'a'"
CURRENCY = '=<i>"$x_\\$'


@pytest.mark.parametrize(
    ("currency", "written"),
    [(None, "-1,234"), ("€", "-€1,234"), ("R$", "-R$1,234"), ("EUR", "-1,234 EUR"), ("元", "-1,234 元")],
)
def test_a_symbol_stands_before_an_amount_and_a_word_after(currency, written):
    assert money(-1234.4, currency) == written


@pytest.mark.parametrize(
    ("years", "words"), [(0.01, "1 month"), (0.5, "6 months"), (2, "2 years"), (2.31, "2.4 years")]
)
def test_a_time_is_never_rounded_down(years, words):
    assert duration(years) == words


@pytest.mark.filterwarnings("error")
def test_markup_stays_text_in_every_output(report, awkward, tmp_path):
    groups = {"names": awkward[:3], "categories": awkward[:3], "extra": {"district": awkward[3:]}}
    instance, result = village(points=groups, sites={"names": (awkward[1], awkward[2], awkward[4])})
    page = report(instance, result, title=TITLE, currency=CURRENCY, working_day=0.01, figures="svg")
    assert page.title().startswith(TITLE)
    expect(page.locator("h1")).to_have_text(TITLE)
    expect(page.locator("#case dd").first).to_have_text(f"{CURRENCY}84,000")
    for part, words in {
        "#budget": f"Total ({CURRENCY})",
        "#costs": f"{CURRENCY}25,500",
        "#alerts": awkward[1],
        "#order": awkward[4],
        "#service": awkward[5],
        "#duties": awkward[0],
    }.items():
        expect(page.locator(part)).to_contain_text(words)
    page.locator("#duties tbody tr").first.click()
    expect(page.locator("#tip b")).to_have_text(f"Nest 1: {awkward[1]}")
    assert page.locator("img, main script").count() == 0 and page.evaluate("window.hacked") is None

    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book["Summary"]["A1"].value == TITLE
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= {"s", "n", "b"}
    literal = r'"=<i>"\""$x"\_\\"$"#,##0.00'
    assert book["Summary"]["B3"].number_format == book["Budget"]["B2"].number_format == literal
    assert ElementTree.parse(tmp_path / "plan.kml").findtext("{*}Document/{*}name") == TITLE
    for name in ("plan", "levels"):  # Matplotlib notes each text in a comment, and draws mathematics in italics.
        picture = (tmp_path / f"{name}.svg").read_text(encoding="utf-8")
        assert "<!-- =1+1 &lt;/title&gt;" in picture and "Oblique" not in picture and "<img" not in picture
    figure = plan_figure(Facts(instance, result, WorkloadOptions(), report=ReportOptions("$x$", "$y$")))
    texts = [text for text in figure.findobj(lambda part: hasattr(part, "get_parse_math")) if "$" in text.get_text()]
    assert len(texts) == 3 and not any(text.get_parse_math() for text in texts)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"title": "a\nb"}, "character 2 is the control character U.000A"),
        ({"currency": "\x1b[31m"}, "U.001B"),
        ({"currency": "\u202e€"}, "U.202E"),
        ({"title": "\udcff"}, "U.DCFF"),
        ({"title": "a" * 121}, "at most 120 characters, not 121"),
        ({"currency": "a" * 13}, "at most 12 characters"),
        ({"title": 2027}, "must be text"),
    ],
)
def test_what_is_no_line_of_text_is_refused(tmp_path, options, message):
    with pytest.raises(nestloc.InputError, match=message):
        nestloc.write(*village(), tmp_path, **options)
    assert not list(tmp_path.iterdir())


def test_the_commands_take_them(cli, tmp_path):
    town = write_town(tmp_path)
    for command in (["solve", *town], ["evaluate", *town, "--nests", "A,C"], ["demo", "--size", 43]):
        ran = cli(*command, "--title", "=Our town", "--currency", "[b]EUR", "--out", tmp_path / command[0])
        summary = dict(openpyxl.load_workbook(tmp_path / command[0] / "plan.xlsx")["Summary"].values)
        assert "=Our town" in summary
        assert f"{summary['Expected total cost']:,.2f} [b]EUR" in ran.out
        assert f"That is {summary['Saving']:,.0f} [b]EUR less than crews alone." in ran.out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--title", "Ours"], "--title has no effect without --out"),
        (["--currency", "EUR", "--json"], "--currency has no effect on the JSON"),
        (["--currency", "a" * 13], "--currency may have at most 12 characters"),
    ],
)
def test_the_commands_refuse_them_before_the_search(cli, tmp_path, flags, message):
    ran = cli("solve", *write_town(tmp_path), *flags)
    assert (ran.code, ran.out) == (2, "") and message in ran.err


def test_the_summary_works_out_no_order_of_building(cli, tmp_path, monkeypatch):
    monkeypatch.delattr("nestloc.analysis.appraisal.appraisal.build_order")
    assert "less than crews alone" in cli("solve", *write_town(tmp_path)).out


def test_a_nest_has_one_number_everywhere(browser, tmp_path):
    numbers = {"S1:small": 12, "S1:large": 4, "S2:small": 7}
    facts = Facts(*planned(geographic=True), WorkloadOptions(working_day=0.82), numbers=numbers)
    write_facts(facts, tmp_path, OutputOptions())
    with browser.new_page() as page:
        page.goto((tmp_path / "report.html").as_uri())
        page.wait_for_selector("body.ready")
        for picture in ("#map", "#printed-map"):
            assert sorted(page.locator(f"{picture} .textpoint").all_text_contents()) == ["12", "4", "7"]
        for table in ("#nests", "#duties"):
            expect(page.locator(f"{table} .number")).to_have_text(["4", "7", "12"])
        assert page.locator("#nests tbody tr").evaluate_all("rows => rows.map((row) => row.dataset.nest)") == [*"120"]
        expect(page.locator("#order tbody tr", has_text="S1:small").locator(".number")).to_have_text("12")
        expect(page.locator("#alerts")).to_contain_text("Fire station (nest 4, 0.8 h)")
        expect(page.locator(".duty").first).to_contain_text("Side by side with nest 12, on the same spot")
        expect(page.locator("[data-nest='1']")).to_contain_text("nest 12")
        page.locator("[data-nest='2']").click()
        expect(page.locator("#tip b")).to_have_text("Nest 7: S2:small")
        page.locator("[data-point='1']").click()
        expect(page.locator("#tip")).to_contain_text("Nest 4: Fire station (S1:large)")

    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    for name in ("Nests", "Greedy order", "Why each nest"):
        header, *rows = book[name].values
        assert {row[header.index("id")]: row[header.index("number")] for row in rows} == numbers
    with (tmp_path / "nests.csv").open(encoding="utf-8-sig") as file:
        assert {row["id"]: int(row["number"]) for row in csv.DictReader(file)} == numbers
    features = [feature["properties"] for feature in json.loads((tmp_path / "plan.geojson").read_bytes())["features"]]
    assert {own["id"]: own["number"] for own in features if own["kind"] == "nest"} == numbers
    assert "<name>Nest 7: S2:small</name>" in (tmp_path / "plan.kml").read_text(encoding="utf-8")
    texts = [text.get_text() for text in plan_figure(facts).axes[0].texts]
    assert texts[:3] == ["12", "4", "7"] and texts[3::2] == ["4", "7", "12"] and texts[6] == "S2:small"


def test_a_users_own_column_of_numbers_keeps_its_header():
    frame = nestloc.nests_frame(*village(sites={"extra": {"number": ("17a", "9", "3")}}))
    assert frame[["number", "nest_number"]].values.tolist() == [["17a", 1], ["9", 2], ["3", 3]]
