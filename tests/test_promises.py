"""What users stored or wrote against a release must keep working. Never edit `stored/`; add a folder."""

import json
from pathlib import Path

import pytest

import nestloc

STORED = Path(__file__).parent / "stored" / "format-1"


def test_a_stored_result_opens_whole():
    stored = json.loads((STORED / "result.json").read_text(encoding="utf-8"))
    assert nestloc.load_result(STORED / "result.json").to_dict() == stored


def test_a_stored_scenario_gives_the_stored_plan(cli):
    stored = nestloc.load_result(STORED / "result.json")
    again = cli("solve", STORED / "scenario.toml", "--json").json
    assert (again["nests"], again["assignments"]) == (stored.nests, stored.assignments)
    for name in ("radius", "levels", "max_nests", "round_trip", "method", "gap", "seed"):
        assert again["options"][name] == stored.options[name]
    evaluated = cli("evaluate", STORED / "scenario.toml", "--plan", STORED / "result.json", "--json").json
    assert evaluated["total_cost"] == pytest.approx(stored.total_cost)


def test_every_released_name_is_still_there():
    released = (STORED / "public-names.txt").read_text().split()
    assert set(released) <= set(nestloc.__all__)
    assert all(getattr(nestloc, name) for name in nestloc.__all__)


def test_every_released_flag_is_still_there(cli):
    for line in (STORED / "flags.txt").read_text().splitlines():
        command, *flags = line.split()
        assert set(flags) <= set(cli(command, "--help").out.split()), command
