"""How soon the page of `nestloc serve` answers, in headless Chromium. Browser, server and solver share the cores."""

import math
import re
import statistics
import time
from pathlib import Path

import numpy as np

import nestloc
from nestloc.synthetic import example_folder
from tests.benchmarks.harness import compile_kernels, header, row
from tests.browser import chromium, find_chromium
from tests.web.planner import PATIENCE_MS, Planner, serving

SCREEN = {"width": 1366, "height": 768}
CLICKS = 10
OVERHEAD_SECONDS = 0.3
USABLE_SECONDS = 1.0
"""For the map to answer the mouse, while the solver runs."""

_STOPWATCH = """(condition) => {
    const isMet = new Function(`return ${condition}`);
    const frame = () => new Promise(requestAnimationFrame);
    window.lap = new Promise((begin) => {
        for (const type of ["pointerup", "keydown"]) addEventListener(type, begin, { once: true, capture: true });
    }).then(async ({ timeStamp }) => {
        do await frame(); while (!isMet());
        await new Promise((painted) => setTimeout(painted));
        return (performance.now() - timeStamp) / 1000;
    });
}"""


def serve(bench):
    if not find_chromium():
        return bench.target("Chromium is installed, to time the page", False)
    compile_kernels(bench)
    with serving() as server, chromium() as browser:
        planner = Planner(browser.new_page(viewport=SCREEN, bypass_csp=True)).open(server.address)
        _small_town(bench, planner)
        _large_town(bench, planner)


def _timed(planner, action, condition):
    """The seconds from a click or a key to the end of the first frame in which the condition holds."""
    planner.page.evaluate(_STOPWATCH, condition)
    action()
    return planner.page.evaluate("window.lap")


def _timed_click(planner, position, condition):
    pixel = planner.pixel(position)
    return _timed(planner, lambda: planner.page.mouse.click(*pixel), condition)


def _small_town(bench, planner):
    """Each click forbids a nest of the plan on the map, so each gives a new plan."""
    planner.press("285 points").tool("Forbid")
    files = {table: example_folder(285) / f"{table}.csv" for table in ("points", "depots")}
    sites, forbidden, totals, solver = nestloc.read(**files).sites, [], [], []
    for _ in range(CLICKS):
        forbidden.append(nest := min(planner.marked("Nest", sites)))
        totals.append(_timed_click(planner, sites.coords[sites.index[nest]], "document.body.ariaBusy === 'false'"))
        assert planner.status == "Proven best" and nest not in planner.marked("Nest", sites)
        solver.append(float(re.search(r"[\d.]+", planner.text("#status-figures"))[0]))
    best = nestloc.solve(nestloc.read(**files, edits={"status": dict.fromkeys(forbidden, "forbidden")}))
    assert math.isclose(planner.cost, best.total_cost, rel_tol=1e-4), "the page shows another plan"
    overheads = [total - own for total, own in zip(totals, solver, strict=True)]
    header(f"285 points, {CLICKS} clicks", "Median seconds", "Most")
    for title, seconds in {"Click to proven plan": totals, "The solver": solver, "All else": overheads}.items():
        row(title, f"{statistics.median(seconds):.2f}", f"{max(seconds):.2f}")
    most = max(overheads)
    bench.target(f"each click within the solver's time plus {OVERHEAD_SECONDS} s: {most:.2f}", most <= OVERHEAD_SECONDS)


def _large_town(bench, planner):
    page, case, waits, answers = planner.page, bench.case("fresh-20000"), {}, {}

    def wait(title, selector):
        page.wait_for_selector(selector, state="attached", timeout=PATIENCE_MS)
        waits[title] = time.monotonic() - started

    def key(name):
        before = page.evaluate("`${map.layout.xaxis.range}`")
        page.focus("#stage")
        return _timed(planner, lambda: page.keyboard.press(name), f"`${{map.layout.xaxis.range}}` !== '{before}'")

    started = time.monotonic()
    planner.give(Path(case["points"]), Path(case["depots"]), wait=False)
    wait("Files to the town on the map", "#zoom-in:not([hidden])")
    wait("Files to a first plan", "#subtitle:has-text('20,000 points')")
    answers["Move the whole map"] = max(key(name) for name in ("ArrowLeft", "ArrowRight") * 2)
    answers["Zoom in"] = max(key("+") for _ in range(6))
    nests = planner.layer("Nest")
    central = nests[np.abs(nests - nests.mean(axis=0)).sum(axis=1).argmin()]
    answers["Click to its mark"] = _timed_click(planner, central, "map.data.some(({ name }) => name === 'Forbidden')")
    started = time.monotonic()
    wait("Click to a new plan", "body:not(.stale)")
    started = time.monotonic()
    planner.press("Stop", wait=False)
    wait("Stop to the best plan", "body[aria-busy=false]")
    assert planner.text("#status-words") == "Best plan found"
    started = time.monotonic()
    planner.download(bench.scratch / "large.zip")
    waits["Download the archive"] = time.monotonic() - started
    for title in ("Report", "Workbook", "Map as PNG", "KML"):
        started = time.monotonic()
        planner.download_one(title, bench.scratch)
        waits[f"Download: {title}"] = time.monotonic() - started
    keep = page.get_by_role("button", name="Keep plan").click
    waits["Keep plan, saved"] = _timed(planner, keep, "document.body.ariaBusy === 'false'")
    assert planner.text("#saving") == "All changes saved"

    header("20,000 points", "Most seconds")
    for title, seconds in (answers | waits).items():
        row(title, f"{seconds:.2f}")
    slowest = max(answers.values())
    bench.target(
        f"the map answers within {USABLE_SECONDS:g} s during a search: {slowest:.2f}", slowest <= USABLE_SECONDS
    )
