"""The case that the report makes, in Chromium and in the workbook, against the figures of village.py."""

import datetime
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from playwright.sync_api import expect

import nestloc
from nestloc.analysis.workload import WorkloadOptions
from nestloc.output import alerts, case
from nestloc.output.facts import Facts
from nestloc.output.page import cards
from nestloc.output.sections import inputs, nests, points
from nestloc.problem.result import StoppedBy
from tests.analysis.towns import SITES, town
from tests.output.docks import LARGE, planned
from tests.output.village import village


def cells(page, section):
    return page.locator(f"{section} tbody tr").evaluate_all(
        "rows => rows.map((row) => [...row.cells].map((cell) => cell.textContent))"
    )


def terms(page, section):
    return dict(zip(*(page.locator(f"{section} {tag}").all_inner_texts() for tag in ("dt", "dd")), strict=True))


def facts_of(instance, result):
    return Facts(instance, result, WorkloadOptions())


def test_the_report_shows_the_figures_worked_by_hand(report):
    page = report(*village(), title="Drones for the village", currency="€")
    expect(page.locator("h1")).to_have_text("Drones for the village")
    dated = datetime.datetime.strptime(page.locator("time").inner_text(), "%d %B %Y").date()
    assert (datetime.date.today() - dated).days in (0, 1)  # Midnight may have passed.
    expect(page.locator("#alerts")).to_have_count(0)
    expect(page.locator(".lead")).to_have_text(
        "Buying 3 nests for €15,000 saves €49,121 over 3 years, against crews alone."
    )
    assert terms(page, "#case") == {
        "Crews alone": "€84,000",
        "This plan": "€34,879",
        "Saving": "€49,121",
        "Outlay": "€15,000",
        "Time to pay back": "8 months",  # 15,000 / (28,000 - 1,500 - 566.40 - 2,560) = 0.64 years
    }
    for words in ("Nothing is discounted", "€10 per km from the nearest depot, one way", "a trip of its own"):
        expect(page.locator("#case")).to_contain_text(words)
    assert cells(page, "#budget") == [
        ["Year 1", "15,000", "1,500", "566", "2,560", "19,626", "28,000", "8,374"],
        ["Year 2", "", "1,500", "566", "2,560", "4,626", "28,000", "31,747"],
        ["Year 3", "12,000", "1,500", "566", "2,560", "16,626", "28,000", "43,121"],
        ["Value left at the end", "-6,000", "", "", "", "-6,000", "", "49,121"],
        ["Total", "21,000", "4,500", "1,699", "7,680", "34,879", "84,000", "49,121"],
    ]
    assert cells(page, "#shopping")[0] == ["Nest", "3", "8,500", "25,500", "15,000"]
    assert cells(page, "#order") == [
        ["1Fire station A", "1", "5,000", "35,900"],
        ["3Mill C", "2", "10,000", "48,760"],
        ["2Library B", "3", "15,000", "49,121"],
    ]
    expect(page.locator("#order")).to_contain_text("The order is greedy")
    expect(page.locator("#order thead")).to_contain_text("Saving (€)")
    assert cells(page, "#service") == [
        ["All points", "3", "450", "94.2%", "1.0", "2.0"],
        ["By category"],
        ["public", "2", "400", "96.0%", "1.0", "2.0"],
        ["private", "1", "50", "80.0%", "2.0", "\N{EN DASH}"],
        ["By district"],
        ["Centre", "1", "300", "96.0%", "1.0", "1.1"],
        ["Edge", "2", "150", "90.7%", "2.0", "2.1"],
    ]
    beside = "Side by side with nest {}, 100 m away: at 2 points, one steps in when the other is down."
    expect(page.locator(".duty")).to_have_text(
        [
            f"First choice of 2 points: School and Clinic. {beside.format(2)}",
            f"Only a backup: it backs up nest 1 (2 points). {beside.format(1)}",
            "First choice of 1 point: Farm. The only nest of 1 point.",
        ]
    )
    # Without the fire station: 3 (0.8 (330 + 210) + 0.2 19,000 - 486.40 - 760).
    expect(page.locator("#duties td")).to_have_text(["8,957", "8,861", "21,360"])
    page.locator("#order tbody tr", has_text="Mill").click()
    expect(page.locator("#tip b")).to_have_text("Nest 3: Mill")


def test_the_workbook_holds_the_same_figures_as_numbers(tmp_path):
    nestloc.write(*village(), tmp_path)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames[:4] == ["Summary", "Nests", "Points", "Inputs"]

    def column(sheet, name):
        header, *rows = book[sheet].values
        return [row[header.index(name)] for row in rows]

    summary = dict(book["Summary"].values)
    figures = [summary[name] for name in ("Crews alone", "Saving", "Outlay", "Years to pay back")]
    assert figures == pytest.approx([84_000, 49_120.8, 15_000, 15_000 / 23_373.6])
    assert column("Budget", "total") == pytest.approx([19_626.4, 4626.4, 16_626.4, -6000, 34_879.2])
    assert column("Budget", "saving_so_far") == pytest.approx([8373.6, 31_747.2, 43_120.8, 49_120.8, 49_120.8])
    assert column("Shopping list", "outlay") == [15_000]
    assert column("Greedy order", "name") == ["Fire station", "Mill", "Library"]
    assert column("Greedy order", "saving") == pytest.approx([35_900, 48_760, 49_120.8])
    assert column("Service", "share_flown") == pytest.approx([424 / 450, 0.96, 0.8, 0.96, 136 / 150])
    assert column("Service", "90th_percentile_minutes") == pytest.approx([2, 2, None, 1.1, 2.1])
    assert column("Why each nest", "cost_if_lost") == pytest.approx([8956.8, 8860.8, 21_360])
    assert column("Why each nest", "side_by_side_with") == [2, 1, None]


def test_what_exists_already_does_not_pay_back_the_new_nests(report):
    """The fire station costs only its upkeep: 84,000 - 44,400 + 1,500 with nothing bought."""
    page = report(*village(sites={"status": ("existing", "candidate", "candidate")}))
    expect(page.locator(".lead")).to_have_text(
        "Buying 2 nests for 10,000, beside 1 existing nest, saves 13,221 over 3 years, against buying nothing."
    )
    assert list(terms(page, "#case").values()) == ["84,000", "41,100", "27,879", "13,221", "10,000", "14 months"]
    assert cells(page, "#budget")[-1][-3:] == ["27,879", "41,100", "13,221"]
    assert cells(page, "#order")[0] == ["1 existing nest", "", "0", "42,900"]


def unpriced():
    instance = nestloc.from_distance_matrix([[1]], 100, failure_prob=0)
    return instance, nestloc.evaluate(instance, ["1"])


def textbook():
    instance = nestloc.from_costs([[1]], 10, fixed_cost=100, penalty=50, failure_prob=0.1)
    return instance, nestloc.evaluate(instance, ["1"])


@pytest.mark.parametrize(
    ("plan", "said", "absent"),
    [
        (
            lambda: village(nests="", min_levels=0),
            ["It leaves everything to crews, for 84,000 over 3 years."],
            "#order, #duties, #shopping, #service, #case dt:text('pay back')",
        ),
        (
            unpriced,
            ["Buying 1 nest for 15,000 comes to 20,500 in all", "Crews have no price at 1 point"],
            "#order, #case dt:text('Saving'), #case dt:text('pay back'), #budget th:text('Saving')",
        ),
        (
            lambda: village(sites={"status": ("existing",) * 3}),
            ["Nothing is bought. Keeping 3 existing nests saves 70,121 over 3 years, against crews alone."],
            "#order, #case dt:text('pay back')",
        ),
        (
            lambda: village(prices={"years": 3, "fixed_cost": 9000}),
            ["Buying 3 nests for 27,000 saves 47,621", "For 3 nests only a whole cost is given"],
            "#budget th:text('Value left')",
        ),
        (
            textbook,
            ["Opening 1 nest for 100.00 saves 341.00, against penalties alone."],
            "#budget, #service, #case dt:text('pay back')",
        ),
    ],
    ids=["no nests", "no crew price", "all exist", "whole cost", "textbook"],
)
def test_only_what_is_known_is_claimed(report, plan, said, absent):
    page = report(*plan())
    for words in said:
        expect(page.locator("#case")).to_contain_text(words)
    expect(page.locator(absent)).to_have_count(0)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"round_trip": True, "manual_cost": 2.5}, "2.5 per km from the nearest depot, there and back"),
        ({"points": {"depot_distance": np.ones(3)}}, "one way, by the distances of the input"),
        ({"points": {"manual_cost_per_visit": np.ones(3)}}, "priced at each point's own cost per visit"),
        ({"points": {"manual_cost_per_visit": np.array([1, np.nan, np.nan])}}, "At 1 point, the point's own cost"),
    ],
)
def test_crews_are_described_as_this_plan_prices_them(options, words):
    assert words in case.basis(facts_of(*village(**options)))[1]


def test_the_warnings_that_matter_and_the_case_fit_the_first_screen(report):
    minor = [f"points.csv, row {row}: 'Source' is taken as a note, not an entry." for row in range(30)]
    doubts = [f"points.csv: the column '{name}' is read as the most nests at each site." for name in "abc"]
    instance, result = village(manual_cost=1, warnings=[*minor, *doubts, "P3 is far away. Check the coordinates."])
    result = replace(result, method="exact", stopped_by=StoppedBy.TIME_LIMIT, gap=0.2, lower_bound=1.0)
    page = report(instance, result, working_day=0.05, title="A long title " * 6, currency="EUR")
    expect(page.locator("#alerts .warning")).to_contain_text(
        [
            "does not pay: it costs 19,567 EUR more than crews alone",  # 25,500 + 3 (566.40 + 256) - 8,400
            "Fire station (nest 1, 0.1 h)",
            "up to 20.00% less",
            "Check the coordinates",
            *doubts[:2],
        ]
    )
    expect(page.locator("#alerts .warning")).to_have_count(6)
    expect(page.locator("#alerts")).to_contain_text("34 warnings in full")
    expect(page.locator("#warnings .warning")).to_have_count(34)
    assert terms(page, "#case")["Time to pay back"] == "not within 3 years"
    for part in ("h1", "#alerts", "#case", "#frame"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)


def test_the_readers_own_warnings_are_ranked(tmp_path):
    rows = "id,x,y,visits_per_year\nA,0,0,10\nB,1,0,20\nC,oops,0,5\nD,1,1,30\nTotal,,,65\n"
    (tmp_path / "points.csv").write_text(rows)
    warnings = nestloc.read(tmp_path / "points.csv", depot="centre", skip_bad_rows=True).warnings
    assert any("row of totals" in text for text in warnings)
    first, second = alerts.of_input(["A doubt of a new kind.", *warnings])
    assert "left out: " in first and second == "A doubt of a new kind."


def test_the_sentence_says_which_types_to_buy():
    said = case.in_a_sentence(facts_of(*planned()))
    assert said.startswith(f"Buying 3 nests (2 small, 1 {LARGE}) for 35,000 saves")


def test_a_running_search_gets_no_warning_of_its_gap_and_no_order(monkeypatch):
    instance, result = village()
    monkeypatch.delattr("nestloc.analysis.appraisal.appraisal.build_order")
    shown = cards(facts_of(instance, replace(result, method="exact", gap=0.5, lower_bound=1.0)))
    assert "saves 49,121" in shown["summary"] and 'id="alerts"' not in shown["summary"]


def test_nests_that_share_the_work_are_told_apart_from_backups():
    instance, result = village(capacity_hours=0.1, levels=1, min_levels=0)
    assert "100 m away: they share the work, since each has a capacity." in cards(facts_of(instance, result))["tables"]


def test_long_lists_are_cut_and_say_so(monkeypatch):
    instance = town(size=25, points={"categories": tuple(f"kind {k}" for k in range(25))})
    facts = facts_of(instance, nestloc.evaluate(instance, SITES))
    service = points.service(facts)
    assert service.count(">kind ") == 20 and "the largest 20 of 25" in service
    monkeypatch.setattr(nests, "_DUTIES_SHOWN", 1)
    duties = nests.duties(facts_of(*village()))
    assert "Mill" in duties and "Library" not in duties and "the 1 dearest to lose, of 3" in duties


def test_every_assumption_is_shown_whole(report, monkeypatch):
    used = {"Pinned <b>": "Mill, Library", "Weather": "A long sentence. " * 30 + "End."}
    monkeypatch.setattr(inputs, "inputs_in_words", lambda _: used)
    page = report(*village())
    expect(page.locator("#inputs h2")).to_have_text("What was assumed")
    assert terms(page, "#inputs") == used


def test_the_pages_cards_open_with_the_warnings_and_the_case():
    summary = cards(facts_of(*village(manual_cost=1)))["summary"]
    places = [summary.index(f'id="{name}"') for name in ("alerts", "case", "budget", "shopping", "service")]
    assert places == sorted(places)
