from types import SimpleNamespace

import pytest

import nestloc
from nestloc.synthetic import example_folder, generate
from tests.browser import chromium, find_chromium, tile_server
from tests.support import need
from tests.web.planner import PATIENCE_MS, Planner, discard_offers, serving

SMALL_LAPTOP = {"width": 1280, "height": 640}


@pytest.fixture(scope="module")
def browser():
    need(find_chromium(), "Chromium")
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def elsewhere(tmp_path_factory):
    """Another site on this computer, which also stands in for the street map's server."""
    with tile_server(folder := tmp_path_factory.mktemp("site")) as (port, referers):
        yield SimpleNamespace(folder=folder, address=f"http://127.0.0.1:{port}/", referers=referers)


@pytest.fixture(scope="session")
def shared_server(elsewhere, tmp_path_factory):
    temporary, work = tmp_path_factory.mktemp("temporary"), tmp_path_factory.mktemp("work")
    tiles = elsewhere.address + "tiles/{z}/{x}/{y}.png"
    with serving("--tiles", tiles, TMPDIR=temporary, NESTLOC_WORK_FOLDER=work) as server:
        server.temporary, server.work = temporary, work
        yield server


@pytest.fixture
def server(shared_server):
    """With no files, no options and no kept plans, and no earlier work on offer."""
    shared_server.clear()
    discard_offers(shared_server)
    return shared_server


@pytest.fixture(scope="module")
def shared_page(browser, shared_server, elsewhere):
    """Loading it takes longer than most tests. Its faults are errors in scripts, and requests to anyone else."""
    page, faults = browser.new_page(), []
    allowed = (shared_server.address, elsewhere.address, "blob:", "data:")
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda said: "Content Security Policy" in said.text and faults.append(said.text))
    page.on("request", lambda request: request.url.startswith(allowed) or faults.append(request.url))
    page.goto(shared_server.address)
    return page, faults


@pytest.fixture
def planner(shared_page, server):
    """At the start screen, with the first tool, tab and study."""
    page, faults = shared_page
    page.set_viewport_size(SMALL_LAPTOP)
    page.wait_for_selector("body[aria-busy=false] #start", timeout=PATIENCE_MS)
    firsts = ["#tools input", "#tabs button", "#study-choice input"]
    page.evaluate("(firsts) => { for (const id of firsts) document.querySelector(id).click() }", firsts)
    yield Planner(page)
    found, faults[:] = faults[:], []
    assert found == []


@pytest.fixture
def demo():
    return _town(117)


@pytest.fixture
def small():
    return _town(43)


def _town(size):
    """A demo town's files, its instance and its best plan."""
    files = {table: example_folder(size) / f"{table}.csv" for table in ("points", "depots")}
    town = nestloc.read(**files)
    at = dict(zip(town.sites.ids, town.sites.coords, strict=True))
    return SimpleNamespace(files=files, town=town, sites=town.sites, at=at, best=nestloc.solve(town))


@pytest.fixture(scope="session")
def hard(tmp_path_factory):
    """The files of a town that is not proven within any test's time."""
    generate(1500, 1, folder := tmp_path_factory.mktemp("hard"))
    return [folder / f"{table}.csv" for table in ("points", "sites", "depots")]
