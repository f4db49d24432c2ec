"""What a long run says while it works."""

import pytest

import nestloc
from nestloc.cli import progress
from nestloc.problem.result import Round


@pytest.fixture
def clock(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(progress, "time", type("Clock", (), {"monotonic": lambda: now[0]}))
    return now


def test_a_stalled_run_names_the_gap_that_would_have_ended_it(clock):
    shown = progress._ProgressLine()
    for number, (seconds, bound) in enumerate([(1, 900), (3, 995.75), (9, 995.8), (12, 995.9)], start=1):
        clock[0] = seconds
        shown.update(Round(number, seconds, 1000, bound))
        assert shown.advice() is None
    clock[0] = 13.5
    assert "Ctrl-C stops and keeps this plan; --gap 0.0043 would have ended the run after 3 s." in shown.status().plain
    shown.update(Round(5, 13.5, 1000, 998))
    assert shown.advice() is None


def test_a_run_with_no_bound_gets_no_advice(clock):
    shown = progress._ProgressLine()
    shown.update(Round(1, 0, 1000, None))
    clock[0] = 100
    assert shown.advice() is None


def test_the_advised_gap_ends_the_run_no_later(clock):
    instance, shown = nestloc.example(285, failure_prob=0.05), progress._ProgressLine()

    def watch(row):
        shown.update(row)
        return bool(row.lower_bound) and row.gap < 0.02

    stopped = nestloc.solve(instance, callback=watch)
    clock[0] = 100
    again = nestloc.solve(instance, gap=float(shown.advice().split("--gap ")[1].split()[0]))
    assert again.stopped_by == "gap" and again.gap < 0.023 and stopped.stopped_by == "interrupt"
