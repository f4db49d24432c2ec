"""The trade-off curve and the worst loss on the page, and what switching a nest off is said to cost."""

import itertools

import numpy as np
import pytest
from playwright.sync_api import expect

import nestloc
from nestloc.analysis.workload import WorkloadOptions
from nestloc.output.facts import Facts
from nestloc.web.work.takeover import takeover, without
from tests.web.planner import PATIENCE_MS


@pytest.fixture
def planner(planner, small):
    return planner.give(*small.files.values())


def wait_for(planner, selector, words):
    expect(planner.page.locator(selector)).to_contain_text(words, timeout=PATIENCE_MS)


def test_the_trade_off_curve(planner, small, tmp_path):
    page, curve = planner.page, nestloc.tradeoff(small.town)
    planner.study("Trade-off").press("Draw the trade-off")
    wait_for(planner, "#tradeoff-words", "Click a plan")
    assert ("Proven: no plan lies below" in planner.text("#tradeoff-words")) == curve.complete
    drawn = page.evaluate("document.getElementById('tradeoff-chart').data.map(({ x, y }) => [x, y])[0]")
    assert np.transpose(drawn) == pytest.approx(np.array([(p.normal_cost, p.failure_cost) for p in curve.plans]))

    with page.expect_response("**/command"):
        page.locator("#tradeoff-chart .point").last.click(force=True, delay=150)
    assert planner.settled().marked("Nest", small.sites) == set(curve.plans[-1].nests)
    assert planner.cost == pytest.approx(curve.plans[-1].total_cost, abs=0.5) and planner.cost > small.best.total_cost
    assert planner.status == "Trade-off plan" and "cheaper plan may exist" in planner.text("#status")
    planner.set("title", "Still current").download(tmp_path / "plan.zip")
    assert page.locator("#tradeoff-rows .is-open").count() == 1 and page.locator(".outdated:visible").count() == 0
    rows = planner.rows("#tradeoff-rows")
    assert planner.press("Solve again").shows(small.best)

    planner.set("radius", 2.5)
    expect(page.locator("#tradeoff-study.outdated")).to_contain_text("of earlier settings")
    assert planner.press("Open plan 1").marked("Nest", small.sites) == set(curve.plans[0].nests)
    assert planner.text("#heading") == "Still current" and page.input_value("#settings [name=radius]") == ""

    planner.set("capacity_hours", 20).press("Draw the trade-off")
    wait_for(planner, "#tradeoff-words .warning", "cannot honour “Capacity”")
    assert planner.give_whole(tmp_path / "plan.zip").rows("#tradeoff-rows") == rows
    assert planner.status == "Trade-off plan"


def cost_without(town, nests, lost):
    """From the definition: each point flies from its nearest nests that are left, and then a crew goes."""
    left, p = [town.sites.index[id_] for id_ in nests if id_ not in lost], town.options.failure_prob
    total, flights = town.fixed_cost[[town.sites.index[id_] for id_ in nests]].sum(), town.flight_cost()
    for i, crew in enumerate(town.crew_cost):
        costs = sorted(flights[(town.reach.point == i) & np.isin(town.reach.site, left)])
        total += min(
            sum(cost * (1 - p) * p**level for level, cost in enumerate(costs[:size])) + crew * p**size
            for size in range(min(1, len(costs)), min(town.levels, len(costs)) + 1)
        )
    return total


def test_the_worst_loss(planner, small):
    page, sites = planner.page, small.sites
    numbers = planner.tool("Forbid").click(small.at[small.best.nests[0]]).numbers(sites)
    costs = {pair: cost_without(small.town, numbers, pair) for pair in itertools.combinations(numbers, 2)}
    worst = {safe: max((pair for pair in costs if safe not in pair), key=costs.get) for safe in numbers}
    least = min(costs[pair] for pair in worst.values())

    planner.set("currency", "€").study("Worst loss").page.fill("[name=protect]", "1")
    planner.press("Find the worst loss")
    wait_for(planner, "#worst-loss-found", "Proven: no loss of up to 2 nests costs more, and no other choice")
    (safe,), lost = planner.settled().marked("Protected", sites), planner.marked("Lost", sites)
    assert lost == set(worst[safe]) and costs[worst[safe]] == pytest.approx(least)
    assert f"to €{least:,.0f}" in planner.text("#worst-loss-found")
    for fate, ids in {"lost": lost, "protected": [safe]}.items():
        named = [f"{numbers[id_]}{sites.label(sites.index[id_])}" for id_ in sorted(ids, key=numbers.get)]
        assert page.locator(f"#worst-loss-found .{fate} li").all_text_contents() == named
    assert planner.press("Switch them off").marked("Switched off", sites) == lost

    planner.set("capacity_hours", 20).study("Worst loss")
    expect(page.locator("#worst-loss-study.outdated")).to_contain_text("of an earlier plan")
    assert len(planner.layer("Lost")) == 0 and page.locator("#worst-loss-found .number").count() == 0
    planner.press("Find the worst loss")
    wait_for(planner, "#worst-loss-words .warning", "cannot honour “Capacity”")


def test_stopping_and_the_time_limit(planner, server, hard):
    page = planner.page
    planner.set("time_limit", 0.5).give(*hard).study("Worst loss")
    for name, value in {"lose": "12", "protect": "12", "seconds": "0.2"}.items():
        page.fill(f"#worst-loss-form [name={name}]", value)
    planner.press("Find the worst loss")
    wait_for(planner, "#worst-loss-found", "The time limit passed. This is the worst loss found, with no proof.")

    page.fill("#worst-loss-form [name=seconds]", "600")
    planner.press("Find the worst loss")
    wait_for(planner, "#worst-loss-found", "worst loss so far")
    assert "Wait for it, or stop it" in server.command(do="tradeoff", seconds=1)
    assert "Stopped early" in planner.press("Stop the search").text("#worst-loss-found")

    planner.study("Trade-off").page.fill("#tradeoff-form [name=seconds]", "8")
    planner.press("Draw the trade-off")
    expect(page.locator("#tradeoff-rows tbody tr").first).to_be_visible(timeout=PATIENCE_MS)
    assert "Plans may be missing" in planner.press("Stop the trade-off").text("#tradeoff-words")
    page.evaluate("for (const form of document.querySelectorAll('.study-form')) form.reset()")


def test_crews_with_no_price_are_not_free():
    def words(**crews):
        town = nestloc.from_distance_matrix([[1, 9], [9, 1]], [52, 52], failure_prob=0, radius=2, **crews)
        facts = Facts(town, nestloc.solve(town), WorkloadOptions())
        return takeover(facts, without(facts, ["1"]), ["1"])["words"]

    assert "not known: 1 point would need crews, which have no price" in words()
    assert words(depot_distance=4).endswith(" more.")
