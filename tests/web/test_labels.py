"""The page speaks a planner's words: it shows no flag, and no option or role by its keyword."""

import re

import shapely

from nestloc.messages.labels import LABELS
from nestloc.reading.weather.options import WeatherOptions
from nestloc.web.state.fields import GROUP
from tests import terrain
from tests.zones import collection, feature, saved

JARGON = re.compile(r"(?<![\w-])--[a-z][\w-]*|\b[a-z]+(?:_[a-z]+)+\b|`\w+`")
ALL_TEXT = """() => {
    const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), texts = [];
    while (walker.nextNode()) texts.push(walker.currentNode.data);
    for (const name of ["title", "placeholder", "aria-label", "aria-description"]) {
        for (const element of document.querySelectorAll(`[${name}]`)) texts.push(element.getAttribute(name));
    }
    return texts.join(" ");
}"""
"""Folded groups, hidden tabs, the choices of menus and tooltips count too."""


def jargon(planner):
    """In every tab. The headers of the planner's own files are shown as they are."""
    found = set()
    for tab in planner.page.get_by_role("tab").all():
        tab.click()
        found.update(JARGON.findall(planner.settled().page.evaluate(ALL_TEXT)))
    planner.tab("Plan")
    return found - {"x_m", "y_m"}


def test_every_field_has_its_own_label_and_a_line_of_help():
    labels = [LABELS[name] for name in {*GROUP, *WeatherOptions.specs()}]
    assert len({label.name for label in labels}) == len(labels)
    assert all(label.help.endswith(".") and not JARGON.search(" ".join(label)) for label in labels)
    assert JARGON.findall("Use --max-nests, min_levels or `gap`.") == ["--max-nests", "min_levels", "`gap`"]


def test_no_flag_or_keyword_is_shown(planner, tmp_path):
    points = [(300, 1500), (2000, 1500), (2000, 1600)]
    tables = {
        "points": terrain.table(points, "P", **{"Visits per year": 100, "Min levels": [1, None, None]}),
        "sites": terrain.table([(0, 1500), (2900, 1500)], "S", **{"Fixed cost": [1000, 9000]}),
        "depots": terrain.table([(0, 0)], "D"),
    }
    files = {name: tmp_path / f"{name}.csv" for name in (*tables, "types")}
    for name, table in tables.items():
        table.to_csv(files[name], index=False)
    files["types"].write_text("id,Failure probability,Endurance\nsmall,0.2,30\nlarge,0.1,50\n")
    zone = shapely.box(502_400, 4_701_400, 502_500, 4_701_550)
    zones = saved(tmp_path / "zones.json", collection(feature(zone, name="Prison")))
    planner.give(**files, no_fly=zones, terrain=terrain.wall(tmp_path))
    planner.set("time_limit", 5).set("capacity_hours", 8).press("Keep plan")
    planner.set("purchase_cost", 10_000).set("zone_failure_prob", 0.05).set("currency", "EUR").press("Keep plan")
    assert [cost.endswith(" EUR") for cost in planner.tab("Compare").rows("#compare")["Total cost"]] == [False, True]
    assert planner.status == "Proven best"
    assert jargon(planner) == set()

    shown = planner.tab("Data").text("#data")
    assert "“Price of a nest” has no effect, since every site in sites.csv has a whole cost of its own." in shown
    assert "Whole cost of a nest" in planner.text("#used") and "Price of a nest" not in planner.text("#used")
    assert (
        planner.text(".field:has([name=failure_prob]) .field-note")
        == "Not used, since every type in types.csv has its own."
    )
    assert planner.tab("Compare").rows("#compare")["Shared downtime (share)"] == ["–", "0.05"]
    assert planner.text(".field:has([name=flight_cost]) label") == "Flight cost (EUR per km)"

    for name, value in {"capacity_hours": 0.001, "radius": 0.1, "min_levels": 4, "max_nests": 0}.items():
        planner.set(name, value)
        assert planner.page.locator("#refusal").is_visible() and jargon(planner) == set(), name
        planner.set(name, "")
    planner.set("method", "anneal").set("subproblem", "dp")
    assert "“Method for each point” has no effect with “Search method: annealing”" in planner.text("#refusal")
    assert jargon(planner) == set()
    planner.set("column", "sites.fixed_cost=Fixed cost")  # This becomes the name of the step to undo.
    assert jargon(planner) == set()

    for width in (1366, 400):
        planner.page.set_viewport_size({"width": width, "height": 768})
        planner.page.evaluate("for (const group of document.querySelectorAll('#settings details')) group.open = true")
        assert planner.page.evaluate("settings.scrollWidth <= settings.clientWidth")
        helps = planner.page.locator("#settings .field > small:first-of-type:visible")
        assert helps.count() == len(GROUP)
    planner.page.evaluate("for (const group of document.querySelectorAll('#settings details')) group.open = false")
    for name in ("method", "subproblem", "column", "time_limit", "purchase_cost", "zone_failure_prob", "currency"):
        planner.set(name, "")
