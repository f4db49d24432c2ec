"""Numbers that are typed into the page, or sent to its server."""

import json

import pytest

import nestloc
from nestloc.synthetic import example_folder
from nestloc.web.state.fields import GROUP


def test_the_page_reads_numbers_as_tables_do_and_asks_in_doubt(planner, server):
    assert server.command(do="example", size=43) is None
    planner.page.wait_for_selector("#headline dd")
    planner.set("radius", "2,5").set("failure_prob", "10%")
    before = planner.cost
    planner.set("purchase_cost", "45.000")
    question = ".field:has([name=purchase_cost]) .error"
    assert planner.text(question) == "45.000 can be read in two ways. Do you mean 45 or 45000?"
    assert planner.cost == before
    planner.press("45000", within=question)
    assert planner.shows(nestloc.solve(nestloc.example(43, radius=2.5, failure_prob=0.1, purchase_cost=45_000)))
    assert (planner.page.input_value("[name=purchase_cost]"), planner.text(question)) == ("45000", "")

    planner.set("flight_cost", "1.125").press("1.125", within=".field:has([name=flight_cost])")
    options = {"radius": 2.5, "failure_prob": 0.1, "purchase_cost": 45_000, "flight_cost": 1.125}
    assert planner.shows(nestloc.solve(nestloc.example(43, **options)))
    for name in options:
        planner.set(name, "")


def test_the_page_tells_of_a_doubt_in_a_scenario(planner, tmp_path):
    (tmp_path / "town.toml").write_text('points = "points.csv"\ndepot = "centre"\nfixed_cost = 45.000')
    planner.give_whole(tmp_path / "town.toml", example_folder(43) / "points.csv")
    assert "“Whole cost of a nest” 45.000 is read as 45." in planner.text("body")
    planner.set("fixed_cost", "")


@pytest.mark.parametrize("number", [10**400, -(10**400), float("nan")], ids=["huge", "negative", "nan"])
def test_an_odd_number_is_refused_wherever_it_stands(server, number):
    commands = [
        {"do": "example", "size": number},
        {"do": "open", "kept": number},
        {"do": "curve", "first": 1, "last": number, "crews": False},
        {"do": "add", "kind": "sites", "at": [number, 0], "coordinates": "km"},
    ]
    names = [name for name in GROUP if isinstance(number, int) or not GROUP[name].specs()[name].repeatable]
    commands += [{"do": verb, "values": {name: number}} for name in names for verb in ("options", "remedy")]
    for command in commands:
        assert server.ask("POST", server.prefix + "command", json.dumps(command))[0] == 400, command


def test_a_remedy_may_hold_numbers_where_text_is_usual(server):
    assert server.command(do="remedy", values={"depot": [1, 2], "edits": [0]}) is None
    assert server.command(do="undo") is None
