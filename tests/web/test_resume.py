"""Work outlives its server, in a real browser."""

import json
import shutil

from playwright.sync_api import expect

from nestloc.web.state.manifest import MANIFEST
from tests.processes import eventually
from tests.web.planner import PATIENCE_MS, Planner, serving
from tests.web.test_beginning import add_place, begin
from tests.web.test_weather import fill, records, use

TITLE = "<b>Harbour</b> & =co"


def snapshot(planner, sites):
    seen = [planner.status, planner.cost, planner.text("#heading"), planner.text("#edits"), planner.numbers(sites)]
    seen += [planner.text("#status-figures"), planner.tab("Compare").text("#compare")]
    panels = {"Nest counts": "#curve-rows", "Trade-off": "#tradeoff-rows", "Worst loss": "#worst-loss-found"}
    return seen + [planner.study(name).text(panel) for name, panel in panels.items()]


def test_a_killed_server_is_resumed_with_its_edits_and_kept_plans(browser, small, tmp_path):
    town, folder = [small.files["points"], "--depots", small.files["depots"]], tmp_path / "work"
    with (
        serving(*town, NESTLOC_WORK_FOLDER=folder) as first,
        serving(*town, "--work-folder", folder) as second,
        browser.new_page() as page,
    ):
        planner = Planner(page).open(first.address)
        assert planner.shows(small.best) and not folder.exists()
        planner.press("Keep plan").tool("Forbid").click(small.at[small.best.nests[0]]).set("title", TITLE)
        planner.study("Nest counts").page.fill("[name=last]", "1")
        for name, start, end in [
            ("Nest counts", "Draw the curve", "Click on the curve"),
            ("Trade-off", "Draw the trade-off", "Click a plan"),
            ("Worst loss", "Find the worst loss", "Proven"),
        ]:
            planner.study(name).press(start)
            expect(page.locator("#curve")).to_contain_text(end, timeout=PATIENCE_MS, use_inner_text=True)
        with browser.new_page() as other:
            beside = Planner(other).open(second.address)
            assert not other.is_visible("#offers")  # Its server lives.
            (held,) = (path.name for path in folder.iterdir() if path.is_dir())
            for verb in ("resume", "discard"):
                assert "open in another nestloc serve" in second.command(do=verb, work=held)
            beside.set("radius", 2.5)

        planner.press("Keep plan")
        before = snapshot(planner, small.sites)
        first.process.kill()
        expect(page.locator("#offline")).to_contain_text("resume your work", timeout=PATIENCE_MS)

        planner.open(second.address).press("Earlier work (1)")
        expect(page.locator("#offer-list li")).to_contain_text([f"{TITLE} 1 edit, 2 kept plans. Saved"])
        assert snapshot(planner.press(f"Resume: {TITLE}"), small.sites) == before
        assert planner.tab("Compare").press("Open: Plan A").shows(small.best)

        planner.press("Earlier work (1)").press("Resume: Synthetic demo town")  # What the second had made is not lost.
        assert page.input_value("#settings [name=radius]") == "2.5" and planner.text("#heading") == "nestloc"
    assert len([path for path in folder.iterdir() if path.is_dir()]) == 2


def test_the_offer_discarding_and_newer_work(planner, server, small):
    page = planner.page
    planner.press("Demo town, 117 points").set("title", "Mine")
    (own,) = (path for path in server.work.iterdir() if path.is_dir())
    good, newer = (shutil.copytree(own, server.work / f"work-{digit * 32}") for digit in "12")
    (newer / MANIFEST).write_text(json.dumps({"format": 2}))
    server.clear()
    try:
        page.reload()
        expect(page.locator("#start")).to_be_visible(timeout=PATIENCE_MS)
        expect(page.locator("#offers")).to_contain_text("it has format 2")
        assert page.locator("#offers").get_by_role("button", name="Resume").count() == 1

        with serving(small.files["points"], "--depot", "centre", NESTLOC_WORK_FOLDER=server.work) as other:
            with page.context.browser.new_page() as second:
                with_points = Planner(second).open(other.address)
                expect(second.locator("#offers")).to_contain_text("Mine 0 edits, 0 kept plans")
                with_points.press("Resume: Mine")
            expect(page.locator("#offer-list li")).to_have_count(1, timeout=PATIENCE_MS)  # It is taken.

        page.reload()
        planner.settled().press("Discard: Mine").press("Keep it")
        assert good.exists()
        planner.press("Discard: Mine").press("Discard for good")
        expect(page.locator("#offer-list li")).to_have_count(1)
        assert not good.exists() and (newer / MANIFEST).exists()
    finally:
        for folder in (good, newer):
            server.command(do="discard", work=folder.name)
    expect(page.locator("#offers")).to_be_hidden()


def test_another_town_does_not_take_the_place_of_one_with_edits(planner, server, demo):
    planner.press("Demo town, 117 points").tool("Forbid").click(demo.at[demo.best.nests[0]])
    before = planner.cost, planner.text("#edits")
    for size in (43, 117, 43):  # These have no edits, and leave nothing behind.
        assert server.command(do="example", size=size) is None
    planner.page.reload()
    planner.settled().press("Earlier work (1)").press("Resume: Synthetic demo town")
    assert (planner.cost, planner.text("#edits")) == before


def test_a_town_from_an_empty_map_is_resumed_with_its_weather(planner, server, tmp_path):
    def seen():
        return planner.status, planner.cost, [planner.text(part) for part in ("#files", "#edits", "#weather-card")]

    add_place(begin(planner), (0.5, 1), "Mill", "2/day").press("Add a depot").click((-2, -2))
    use(fill(planner.give(records(tmp_path / "weather.csv")), max_wind=12))
    before, (own,) = seen(), (path for path in server.work.iterdir() if path.is_dir())
    assert before[0] == "Proven best"
    shutil.copytree(own, server.work / f"work-{'3' * 32}")
    planner.press("Undo").press("Undo").page.reload()
    try:
        planner.settled().press("Earlier work (1)").press("Resume: Town begun on an empty map")
        assert seen() == before
    finally:
        server.command(do="discard", work=own.name)


def test_a_folder_that_cannot_be_written_is_warned_of(planner, server, demo):
    page = planner.press("Demo town, 117 points").page
    shutil.rmtree(server.work)
    server.work.touch()  # Not even an administrator can make a folder within a file.
    try:
        planner.press("Keep plan")
        expect(page.locator("#not-saved")).to_contain_text("Your latest changes are not saved")
        assert planner.text("#saving") == "Not saved"
        assert not planner.set("radius", 2.5).shows(demo.best) and planner.status == "Proven best"
    finally:
        server.work.unlink()
    planner.press("Undo")
    expect(page.locator("#not-saved")).to_be_hidden()
    (manifest,) = eventually(lambda: list(server.work.glob(f"*/{MANIFEST}")))
    assert len(json.loads(manifest.read_text())["kept"]) == 1
