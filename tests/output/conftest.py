import dataclasses
import io

import numpy as np
import pytest
from matplotlib.image import imsave

from nestloc.analysis.evaluate import evaluate
from nestloc.output.write import write
from nestloc.problem.result import Round
from tests.analysis.towns import SITES, town
from tests.browser import chromium, find_chromium
from tests.support import need

AWKWARD = (
    "</script><script>window.hacked=1</script>",
    "<img src=x onerror=window.hacked=1>",
    "=1+1",
    "中山广场",
    r"$\frac{$ %{x} ${css} &amp;",
    "<r><t>markup</t></r>",
)
TILES = "http://127.0.0.1/tiles/"


@pytest.fixture(scope="module")
def browser():
    need(find_chromium(), "Chromium")
    with chromium() as launched:
        yield launched


@pytest.fixture
def report(browser, tmp_path):
    """Opens a plan's report. The test fails on any console error or request, bar those for stand-in tiles."""
    context = browser.new_context(viewport={"width": 1366, "height": 768}, offline=True)
    page, faults, tile = context.new_page(), [], io.BytesIO()
    imsave(tile, np.zeros((2, 2)))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.route("http*://**", lambda route: (faults.append(route.request.url), route.abort()))
    page.route(TILES + "**", lambda route: route.fulfill(body=tile.getvalue()))

    def open_report(instance, result, **options):
        write(instance, result, tmp_path, **options)
        page.goto((tmp_path / "report.html").as_uri())
        page.wait_for_selector("body.ready")
        return page

    yield open_report
    context.close()
    assert faults == []


@pytest.fixture
def awkward():
    """Six names that a browser, a spreadsheet, a template or matplotlib might take for instructions."""
    return AWKWARD


@pytest.fixture
def solved():
    """A lon/lat instance with awkward names, and a result with a trace."""
    points = {"names": AWKWARD + ("",) * 8, "extra": {"kind": ["@SUM(1)"] * 14, "level": ["-7"] * 14}}
    instance = town(origin=(121.6, 38.9), points=points, sites={"names": AWKWARD})
    result = evaluate(instance, SITES)
    cost = result.total_cost
    trace = [
        Round(1, 0.1, None, 0.5 * cost),
        Round(2, 0.2, 1.2 * cost, 0.8 * cost),
        Round(3, 0.3, cost, 0.9 * cost),
    ]
    return instance, dataclasses.replace(result, method="lagrangian", trace=trace, lower_bound=0.9 * cost, gap=0.1)
