"""Our own runs of five suites, beside those of the last release: no slower, and no weaker.

The two sources take turns, and the best turn of each case counts, which keeps a busy host out of the comparison.
Some cases are shortened, so that all five take about 12 minutes on two cores.
"""

import math
from typing import NamedTuple

import numpy as np

from tests.benchmarks import wider
from tests.benchmarks.harness import PROBABILITIES, PROVEN_GAP, RELEASE, header, percent, row

TIME_NOISE = 0.05
"""The share by which the summed seconds may exceed the release's."""
COST_NOISE = 0.002
"""The same for the cost of plans that are not proven."""
GAP_NOISE = 0.2
"""The same for a gap that is not closed. `PROVEN_GAP` comes on top."""
DEFAULT_LIMIT = 300


class Group(NamedTuple):
    """Cases that share a process and a row of the table."""

    title: str
    cases: list
    turns: int
    options: dict


class Figures(NamedTuple):
    """Each case's best over the turns. A run that gives no bound has a gap of 1."""

    seconds: np.ndarray
    cost: np.ndarray
    gap: np.ndarray


def release_equal(bench):
    names = bench.present("town-285", "las-palmas-285", "fresh-200", "fresh-285")
    cases = [bench.case(name, failure_prob=p) for name in names for p in PROBABILITIES]
    _compare(bench, [Group(f"{len(cases)} cases", cases, 5, {})])


def release_unequal(bench):
    names = bench.present("town-117", "fresh-117", "town-285", "las-palmas-285", "fresh-285")
    _compare(bench, [Group(f"{len(names)} cases", [bench.case(name, unequal=True) for name in names], 5, {})])


def release_lagrangian(bench):
    if not (cases := [case for _, case, _ in bench.paper_sized_optima()]):
        print("\nLeft out: its cases are in the reference data.")
        return
    print(f"\nShortened: the two slow settings take every second of the {len(cases)} reference rows.")
    groups = [
        Group("lagrangian, paper", cases[::2], 2, {"preset": "paper", "gap": 0.005}),
        Group("lagrangian, tuned", cases, 3, {"preset": "tuned", "gap": 0.005}),
        Group("anneal, paper", cases, 2, {"method": "anneal", "preset": "paper"}),
        Group("anneal, tuned", cases[::2], 2, {"method": "anneal", "preset": "tuned"}),
    ]
    _compare(bench, groups)


def release_capacity(bench):
    print("\nShortened: 10 s for 30 s at 285 points, and one turn of 30 s for 120 s at 1,394. Left out: fresh-20000.")
    groups = []
    for name, unequal, hours, limit, turns in (
        ("las-palmas-285", False, 5, 10, 2),
        ("fresh-285", False, 5, 10, 2),
        ("fresh-285", True, 5, 10, 2),
        ("las-palmas-1394", False, 8, 30, 1),
    ):
        if bench.present(name):
            case = wider.busy_case(bench, name, unequal, hours)
            groups.append(Group(f"{name}, unequal" if unequal else name, [case], turns, {"time_limit": limit}))
    _compare(bench, groups)


def release_joint(bench):
    print("\nShortened: one turn of 12 s for 60 s at town-2000. Left out: the year of hours.")
    one_zone = wider.cases_of_285(bench, wider.one_zone)
    groups = [Group(f"one zone, {len(one_zone)} cases", one_zone, 5, {})]
    for law in ("zones", "history"):
        cases = [wider.zoned_case(bench, name, law) for name in bench.present("town-285", "fresh-285")]
        groups.append(Group(f"285 points, {law}", cases, 2, {"time_limit": 30}))
        if bench.present("town-2000"):
            groups.append(
                Group(f"town-2000, {law}", [wider.zoned_case(bench, "town-2000", law)], 1, {"time_limit": 12})
            )
    _compare(bench, groups)


SUITES = (release_equal, release_unequal, release_lagrangian, release_capacity, release_joint)


def _compare(bench, groups):
    if (earlier := bench.unpack(RELEASE)) is None:
        print(f"\nLeft out: this is no clone that has the commit {RELEASE}.")
        return
    header("Cases", "Turns", "Seconds now", RELEASE, "Ratio", "Cost, ratio", "Gap now", RELEASE, "Verdict")
    failed = []
    for group in groups:
        now, then = _take_turns(bench, group, earlier)
        found = faults(now, then, group.options.get("time_limit", DEFAULT_LIMIT))
        seconds = now.seconds.sum(), then.seconds.sum()
        times = f"{seconds[0]:.2f}", f"{seconds[1]:.2f}", f"{seconds[0] / seconds[1]:.2f}"
        quality = f"{np.mean(now.cost / then.cost):.4f}", percent(now.gap.mean()), percent(then.gap.mean())
        row(group.title, group.turns, *times, *quality, ", ".join(found) or "holds")
        failed += found
    noise = f"{TIME_NOISE:.0%} of the time, {COST_NOISE:.1%} of an unproven cost and {GAP_NOISE:.0%} of its gap"
    bench.target(f"no slower or weaker than {RELEASE}, beyond {noise}", not failed)


def faults(now, then, time_limit):
    """Time is judged unless the release ran to the limit. What it proved in less must be proven again."""
    ended_early = then.seconds.max() < 0.95 * time_limit
    if ended_early and then.gap.max() <= PROVEN_GAP:
        most_cost, most_gap = 1 / (1 - PROVEN_GAP), PROVEN_GAP
        gap = now.gap.max()
    else:
        most_cost, most_gap = 1 + COST_NOISE, (1 + GAP_NOISE) * then.gap.mean() + PROVEN_GAP
        gap = now.gap.mean()
    checks = {
        "slower": ended_early and now.seconds.sum() > (1 + TIME_NOISE) * then.seconds.sum(),
        "dearer": np.mean(now.cost / then.cost) > most_cost,
        "wider gap": gap > most_gap,
    }
    return [fault for fault, is_found in checks.items() if is_found]


def _take_turns(bench, group, earlier):
    """The figures of our source, and of the earlier one."""
    runs = {None: [], earlier: []}
    for source in runs:  # A short run compiles most of the kernels.
        bench.run("ours", group.cases[:1], source, **group.options | {"time_limit": 2})
    for turn in range(group.turns):
        for source in (earlier, None) if turn % 2 else (None, earlier):
            found = bench.run("ours", group.cases, source, **group.options)
            if any(run.compiled for run in found):
                found = bench.run("ours", group.cases, source, **group.options)
            runs[source].append([_figures(run) for run in found])
    return [Figures(*np.min(turns, axis=0).T) for turns in runs.values()]


def _figures(run):
    if run.seconds is None:
        print(f"\nNo plan: {run.note}")
        return math.inf, math.inf, 1
    return run.seconds, run.cost, 1 if run.gap is None else run.gap
