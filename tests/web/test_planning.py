"""Options, clicks, kept plans and the curve. Each plan is checked against files that say the same."""

import re

import numpy as np
import pandas as pd
import pytest
import shapely
from playwright.sync_api import expect

import nestloc
from nestloc.options.method import MethodOptions
from nestloc.problem.options import ProblemOptions
from tests.web.planner import PATIENCE_MS


@pytest.fixture
def planner(planner):
    return planner.press("Demo town, 117 points")


def solved(demo, **options):
    return nestloc.solve(nestloc.read(**demo.files | options))


def sites_with(demo, **statuses):
    table = pd.DataFrame({"id": demo.sites.ids, "lon": demo.sites.coords[:, 0], "lat": demo.sites.coords[:, 1]})
    return table.assign(status=[statuses.get(id_, "candidate") for id_ in table.id])


def number(text):
    return float(text.strip("%+").replace(",", ""))


def test_options(planner, demo):
    page = planner.page
    fields = page.locator("#settings .field [name]").evaluate_all("all => all.map((field) => field.name)")
    assert {*ProblemOptions.specs(), *MethodOptions.specs()} <= set(fields)
    assert page.locator("#settings .field:visible").count() < 8
    planner.set("radius", 2.5).set("round_trip", True).set("method", "exact")
    page.get_by_label("Most nests per point slider").press("ArrowLeft")
    assert planner.settled().shows(best := solved(demo, radius=2.5, round_trip=True, levels=2))

    planner.set("failure_prob", "1,5")
    expect(page.locator(".field:has([name=failure_prob]) .error")).to_contain_text("less than 1, not 1.5")
    planner.set("failure_prob", "often")
    expect(page.locator(".field:has([name=failure_prob]) .error")).to_contain_text("must be a number")
    assert planner.shows(best)
    planner.set("formulation", "paper")
    assert "“Formulation” has no effect with “Search method: exact”" in planner.text("#refusal")
    assert planner.press("Drop formulation").shows(best)


def test_watching_changing_and_stopping_a_long_search(planner, hard, tmp_path, cli):
    page, patient = planner.page, {"timeout": PATIENCE_MS}
    planner.give(*hard, wait=False)
    expect(page.locator("#subtitle")).to_contain_text("1,500 points", **patient)
    expect(page.locator("#status-figures")).to_contain_text("gap", **patient)
    expect(page.locator("#status-figures")).not_to_have_text(planner.text("#status-figures"), **patient)
    expect(page.locator("#convergence")).to_be_visible()

    before = planner.cost
    planner.set("years", 1, wait=False)  # Were the run before not cancelled, this would wait five minutes.
    expect(page.locator("#subtitle")).to_contain_text("1 year", timeout=60_000)
    watched = planner.cost
    planner.press("Stop")
    assert planner.status == "Best plan found" and planner.cost <= watched < before
    archive = planner.download(tmp_path / "plan.zip", unpacked=True)
    again = cli("evaluate", archive / "scenario.toml", "--plan", archive / "results" / "result.json", "--json").json
    assert planner.cost == pytest.approx(again["total_cost"], abs=0.5)


def test_each_tool_and_undo(planner, demo):
    nest, lonely = demo.best.nests[0], max(set(demo.at) - set(demo.best.nests), key=lambda id_: demo.at[id_][0])
    tables, costs = {"sites": sites_with(demo, **{nest: "forbidden", lonely: "required"})}, [planner.cost]

    def check():
        assert planner.cost not in costs
        assert planner.cost == pytest.approx(solved(demo, **tables).total_cost, rel=1e-5)
        costs.append(planner.cost)

    costs.append(planner.tool("Forbid").click(demo.at[nest]).cost)
    planner.tool("Require").click(demo.at[lonely])
    assert planner.marked("Nest", demo.sites) & {nest, lonely} == {lonely}
    check()

    middle, pixel = np.median(demo.sites.coords, axis=0), 3e-4
    planner.tool("+ Site").click(middle)
    (site,) = planner.layer("Candidate site")
    assert site == pytest.approx(middle, abs=pixel)
    costs.append(planner.cost)
    planner.tool("Require").click(site)
    tables["sites"].loc[len(demo.sites)] = ["new", *site, "required"]
    check()

    planner.tool("+ Depot").click(middle - 0.01)
    tables["depots"] = pd.DataFrame(planner.layer("Depot"), columns=["lon", "lat"])
    assert tables["depots"].iloc[-1].tolist() == pytest.approx(middle - 0.01, abs=pixel)
    check()

    corners = middle + np.array([[0.004, 0.002], [0.016, 0.002], [0.012, -0.008]])
    planner.tool("+ Zone").click(*corners, corners[0])
    tables["no_fly"] = shapely.Polygon(planner.layer("No-fly zone"))
    assert tables["no_fly"].hausdorff_distance(shapely.Polygon(corners)) < 2 * pixel
    check()

    assert [planner.press("Undo").cost for _ in costs[1:]] == costs[-2::-1]
    planner.page.keyboard.press("Control+Shift+Z")
    assert planner.settled().cost == costs[1]


def test_who_takes_over(planner, demo):
    nest = demo.best.nests[2]
    chains = [chain for chain in demo.best.assignments.values() if chain[0] == nest]
    takers = [f"Nest {demo.best.nests.index(chain[1]) + 1}" if chain[1:] else "Crews" for chain in chains]
    planner.tool("Switch off").click(demo.at[nest])
    shown = {who.split(":")[0]: int(cells[0]) for who, cells in planner.rows("#takeover tbody").items()}
    assert shown == {who: takers.count(who) for who in takers}
    assert planner.marked("Switched off", demo.sites) == {nest}
    assert planner.shows(demo.best)
    assert len(planner.press("Switch all on again").layer("Taken over")) == 0


def test_plans_side_by_side(planner, demo):
    other = solved(demo, failure_prob=0.4)
    planner.press("Keep plan").set("failure_prob", 0.4).press("Keep plan")
    rows, first, second = planner.rows("#compare"), set(demo.best.nests), set(other.nests)
    assert list(map(number, rows["Total cost"])) == pytest.approx([demo.best.total_cost, other.total_cost], abs=0.5)
    assert rows["Nest downtime (share)"] == ["0.2", "0.4"]
    listed = {label: cells for label, cells in planner.rows("#compare .nests").items() if cells}
    assert listed == {
        demo.sites.label(demo.sites.index[id_]): ["●", "–"] if id_ in first else ["–", "●"] for id_ in first ^ second
    }
    planner.press("Contrast: Plan A")
    assert planner.marked("Only in this plan", demo.sites) == second - first
    assert planner.marked("Only in the kept plan", demo.sites) == first - second
    assert planner.press("Open: Plan A").shows(demo.best)


def test_the_curve(planner, demo):
    page, plans = planner.page, {limit: solved(demo, max_nests=limit, min_levels=0) for limit in range(4)}
    planner.tab("Curve").page.locator("[name=last]").fill("3")
    planner.press("Draw the curve")
    expect(page.locator("#curve-words")).to_contain_text("Click on the curve", timeout=PATIENCE_MS)
    costs, flown = page.evaluate("document.getElementById('curve-chart').data.map(({ y }) => y)")
    assert costs == pytest.approx([plan.total_cost for plan in plans.values()])
    points = nestloc.read(**demo.files).points
    served = [[1 - 0.2 ** len(plan.assignments[id_]) for id_ in points.ids] for plan in plans.values()]
    assert flown == pytest.approx(np.average(served, axis=1, weights=points.visits_per_year))

    with page.expect_response("**/command"):
        page.locator("#curve-chart .point").nth(2).click(force=True, delay=150)
    assert planner.settled().shows(plans[2])
    assert planner.marked("Nest", demo.sites) == set(plans[2].nests)


def test_no_plan_shows_the_points_at_fault_and_a_remedy(planner, demo):
    with pytest.raises(nestloc.InfeasibleError) as caught:
        solved(demo, radius=0.8, min_levels=2)
    planner.set("radius", 0.8).set("min_levels", 2)
    assert planner.status == "No plan"
    assert planner.marked("Point at fault", demo.sites) == set(caught.value.points)
    radius = re.search(r"radius=([\d.]+)", str(caught.value))[1]
    assert planner.press(f"Set radius to {radius}").shows(solved(demo, radius=float(radius), min_levels=2))

    planner.set("max_nests", 1).press(re.compile("Set nest limit to"))
    assert planner.status == "Proven best"
    planner.press("Undo").press("Let crews serve points alone")
    assert planner.shows(solved(demo, radius=float(radius), min_levels=0, max_nests=1))


def test_by_keyboard_alone_on_a_small_screen(planner, demo):
    page, nest = planner.page, demo.best.nests[0]

    def tab_to(selector, key="Tab"):
        for _ in range(60):
            page.keyboard.press(key)
            if page.locator(selector).and_(page.locator(":focus")).count():
                return
        pytest.fail(f"{key} does not reach {selector}")

    tab_to(".skip")
    page.keyboard.press("Enter")
    tab_to("#tools input")
    page.keyboard.press("ArrowRight")
    page.keyboard.press("ArrowRight")  # Forbid
    tab_to("#find")
    page.keyboard.type(f"{nest}\n")
    expect(page.locator("#stage")).to_be_focused()
    page.keyboard.press("Enter")  # The site that was found is under the cross.
    assert planner.settled().shows(solved(demo, sites=sites_with(demo, **{nest: "forbidden"})))
    tab_to("#keep", "Shift+Tab")
    page.keyboard.press("Enter")
    expect(page.locator("#compare")).to_contain_text("Total cost")

    planner.tab("Nests")
    for width in (1280, 1024):
        page.set_viewport_size({"width": width, "height": 640})
        cut = "all => all.filter((own) => own.scrollWidth > own.clientWidth).map((own) => own.id || own.innerText)"
        assert page.locator("html, header, #toolbar, #settings, #tabs, #tabs button").evaluate_all(cut) == []
        assert page.locator("#nests .scroll, #nests td").evaluate_all(cut) == []
        assert page.locator("#frame").bounding_box()["height"] > 300


def test_the_street_map_is_off_until_it_is_asked_for(planner, elsewhere, server):
    assert planner.page.locator("#map image").count() == 0 and elsewhere.referers == []
    with planner.page.expect_response("**/tiles/**") as tile:
        planner.page.get_by_label("Street map").check()
    assert tile.value.ok
    assert set(elsewhere.referers) == {f"http://127.0.0.1:{server.port}/"}  # With no token.
