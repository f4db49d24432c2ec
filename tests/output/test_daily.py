import dataclasses
import math
import signal
import sys

import pytest

import nestloc
from nestloc.analysis.daily import day_by_day
from nestloc.analysis.dispatch import Dispatcher
from nestloc.analysis.workload import WorkloadOptions
from nestloc.output import daily
from nestloc.output.facts import Facts
from nestloc.output.page import cards
from nestloc_solvers import BackendError
from tests.analysis.towns import write_town
from tests.processes import running

TIGHT = ["--capacity-hours", "2.2", "--visit-minutes", "45", "--radius", "5", "--nests", "A,B,C"]


def pair(capacity_hours=1.25, **options):
    """Two points, each an hour's work a day for its own nest. The other nest is its backup."""
    hours = {"capacity_hours": capacity_hours, "visit_minutes": 60, "speed": math.inf}
    town = nestloc.from_distance_matrix(
        [[1, 2], [2, 1]], 365, years=1, manual_cost_per_visit=30, fixed_cost=0, **hours, **options
    )
    return Facts(town, nestloc.evaluate(town, ["1", "2"]), WorkloadOptions())


def test_the_report_gives_both_costs_and_advises_headroom():
    facts = pair()
    average = 730 * (0.8 * 1 + 0.16 * 2 + 0.04 * 30)
    day_by_day = 365 * (0.64 * 2 + 0.32 * (1 + 0.25 * 2 + 0.75 * 30) + 0.04 * 60)
    summary = cards(facts)["summary"]
    assert f"Average day</th><td>{average:,.0f}</td><td></td><td>4.0%</td>" in summary
    assert f"Day by day</th><td>{day_by_day:,.0f}</td><td>0</td><td>16.0%</td>" in summary
    assert "“Headroom: 0.1”" in summary
    assert facts.headroom_advice.remedies == ({"headroom": 0.1},)
    assert pair(1.6, headroom=0.2).headroom_advice.remedies == ({"headroom": 0.3},)


def test_there_is_no_advice_where_the_hours_suffice_and_no_section_without_capacity():
    roomy = cards(pair(2))["summary"]
    assert "Day by day" in roomy and "Headroom" not in roomy
    assert "day by day" not in cards(pair(None))["summary"].lower()


def test_a_difference_within_the_error_brings_no_advice():
    facts = pair()
    dearer = nestloc.Daily(1.1 * facts.result.total_cost, 0.05 * facts.result.total_cost, 0.1, 0.1)
    assert daily.headroom_advice(facts.instance, facts.result, dearer) is None


def test_a_plan_is_dispatched_once_and_another_anew(monkeypatch):
    facts = pair()
    alone = dataclasses.replace(facts.result, assignments={"1": ["1"], "2": ["2"]})
    assert dataclasses.replace(facts, result=alone).daily.crew_share == pytest.approx(0.2)
    assert facts.daily.crew_share == pytest.approx(0.16)
    monkeypatch.delattr(Dispatcher, "outcome")
    assert dataclasses.replace(facts).daily == facts.daily


@pytest.mark.parametrize(("stopped_by", "words"), [(nestloc.StoppedBy.INTERRUPT, "interrupted"), (None, "search ends")])
def test_nobody_waits_for_an_interrupted_or_unfinished_plan(stopped_by, words, monkeypatch):
    facts = pair()
    monkeypatch.delattr(Dispatcher, "outcome")
    result = dataclasses.replace(facts.result, method="exact", stopped_by=stopped_by)
    assert words in cards(dataclasses.replace(facts, result=result))["summary"]


def test_a_slow_or_broken_estimate_is_left_out(monkeypatch):
    def break_down(*_):
        raise BackendError("HiGHS broke down.")

    monkeypatch.setattr(Dispatcher, "outcome", break_down)
    assert "HiGHS broke down" in cards(pair())["summary"]
    monkeypatch.setattr(daily, "_LINKS_PER_SECOND", 0)
    assert "would take too long" in cards(pair())["summary"]
    monkeypatch.undo()
    monkeypatch.setattr(daily, "day_by_day", lambda *given, seconds: day_by_day(*given, seconds=-1))
    assert "would take too long" in cards(pair())["summary"]


def test_the_summary_and_the_report_agree_with_simulate(cli, tmp_path):
    town = [*write_town(tmp_path), *TIGHT]
    expected = cli("simulate", *town, "--json").json["daily"]
    printed = cli("evaluate", *town, "--out", tmp_path / "out").out
    for text in (printed, (tmp_path / "out" / "report.html").read_text(encoding="utf-8")):
        assert f"{expected['mean_cost']:,.0f}" in text and f"{expected['crew_share']:.1%}" in text
    assert "--headroom 0.1" in printed


def test_ctrl_c_ends_the_estimate_and_costs_no_plan(cli, tmp_path, monkeypatch):
    states = []

    def press_ctrl_c(_, down):
        states.append(down)
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Dispatcher, "outcome", press_ctrl_c)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # It is ignored in a background job.
    try:
        ran = cli("evaluate", *write_town(tmp_path), *TIGHT, "--out", tmp_path / "out")
    finally:
        signal.signal(signal.SIGINT, before)
    assert (ran.code, len(states)) == (130, 1)
    for text in (ran.out, (tmp_path / "out" / "report.html").read_text(encoding="utf-8")):
        assert "left out, since the run was interrupted" in text


def test_a_plan_without_capacity_loads_no_lp(tmp_path):
    script = (
        "import atexit, sys; atexit.register(lambda: print(*sys.modules))\nfrom nestloc.cli.main import main; main()"
    )
    with running([sys.executable, "-c", script, "evaluate", *write_town(tmp_path), "--nests", "A,C"]) as process:
        loaded = set(process.communicate(timeout=120)[0].split())
    assert "nestloc.output.facts" in loaded
    assert not loaded & {"nestloc.output.daily", "nestloc_solvers.warm_lp"}
