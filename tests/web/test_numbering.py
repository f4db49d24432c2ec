"""A nest keeps its number while it stays open, and the title changes no plan."""

import asyncio
import csv
import json
import random
import zipfile
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from types import SimpleNamespace

from aiohttp import ClientSession

from nestloc.web.state.inputs import Inputs
from nestloc.web.state.numbering import numbered, numbers_of
from nestloc.web.state.plans import Nest, Solved


def follows(before, after):
    """The rule, for a plan that is new."""
    kept = {id_: number for id_, number in before.items() if id_ in after}
    free = [number for number in range(1, len(before) + len(after) + 1) if number not in kept.values()]
    new = sorted(number for id_, number in after.items() if id_ not in kept)
    return kept.items() <= after.items() and new == free[: len(new)]


def test_the_rule_on_random_plans():
    chance, held, earlier = random.Random(1), {}, []
    for _ in range(300):
        nests = tuple(Nest(id_, id_, None) for id_ in sorted(chance.sample("abcdefghij", chance.randrange(8))))
        is_new = not earlier or chance.random() < 0.7
        plan = Solved(Inputs(), None, None, False, 0, nests, {}, False, 0, b"") if is_new else chance.choice(earlier)
        earlier.append(shown := numbered(plan, held))
        now = numbers_of(shown)
        assert len(set(now.values())) == len(shown.nests) and all(now[key] == held[key] for key in now.keys() & held)
        if is_new:
            assert follows(held, now)
        else:
            taken = {held[key] for key in now.keys() & held}
            assert all(now[key] == own for key, own in numbers_of(plan).items() if key not in held and own not in taken)
        held = now


def test_numbers_on_the_page_and_in_the_archive(planner, server, demo, small, tmp_path):
    sites, nests = demo.sites, demo.best.nests
    first = planner.press("Demo town, 117 points").press("Keep plan").numbers(sites)
    assert first == {id_: k for k, id_ in enumerate(nests, start=1)}
    second = planner.tool("Forbid").click(demo.at[nests[0]]).numbers(sites)
    assert follows(first, second) and list(second.values()) != sorted(second.values())
    assert planner.press("Undo").numbers(sites) == first
    assert planner.press("Redo").numbers(sites) == second

    assert planner.set("max_nests", 1).status == "No plan"
    (tmp_path / "refused.zip").write_bytes(server.ask("POST", server.prefix + "archive")[1])
    assert planner.set("max_nests", "").numbers(sites) == second
    third = planner.set("radius", 3).numbers(sites)
    assert follows(second, third)

    moved = max(third, key=third.get)
    planner.tool("Switch off").click(demo.at[moved])
    assert planner.text("#takeover h2") == f"Nest {third[moved]} is off"
    assert planner.marked("Switched off", sites) == {moved}

    folder = planner.download(tmp_path / "plan.zip", unpacked=True)
    for place, numbers in {".": third, "kept/1": first}.items():
        with (folder / place / "results/nests.csv").open(encoding="utf-8-sig") as table:
            assert {row["id"]: int(row["number"]) for row in csv.DictReader(table)} == numbers
    opened = planner.tab("Compare").press("Open: Plan A").numbers(sites)
    assert all(opened[id_] == third[id_] for id_ in opened.keys() & third)

    assert server.command(do="example", size=43) is None
    planner.page.wait_for_selector("#subtitle:has-text('43 points')")
    assert planner.settled().numbers(small.sites) == {id_: k for k, id_ in enumerate(small.best.nests, start=1)}
    assert planner.give_whole(tmp_path / "plan.zip").numbers(sites) == third
    assert planner.give_whole(tmp_path / "refused.zip").set("max_nests", "").numbers(sites) == second


def test_a_title_and_a_currency_solve_nothing_again(planner, server, tmp_path):
    def archived():
        (tmp_path / "plan.zip").write_bytes(server.ask("POST", server.prefix + "archive")[1])
        with zipfile.ZipFile(tmp_path / "plan.zip") as archive:
            names = ("nestloc-archive.json", "results/result.json", "results/report.html")
            manifest, result, report = (archive.read(name).decode() for name in names)
        return SimpleNamespace(plan=json.loads(manifest)["plan"], result=result, report=report)

    planner.press("Demo town, 117 points")
    before, labels = archived(), {"title": "<i>Harbour</i>", "currency": "EUR"}
    planner.set("title", labels["title"]).set("currency", "EUR")
    assert planner.text("#heading") == labels["title"] and "EUR" in planner.text("#headline")
    after = archived()
    assert after.result == before.result  # Its seconds would differ.
    assert after.plan["report_options"] == labels and "&lt;i&gt;Harbour" in after.report
    server.clear()
    assert planner.give_whole(tmp_path / "plan.zip").text("#heading") == labels["title"]


def test_numbers_and_the_title_during_a_search(server, hard):
    """It listens as a page does, since a browser may skip a plan that it has no time to draw."""

    async def watch():
        plans, state = [], {}
        async with ClientSession() as client, client.ws_connect(server.address + "state", max_msg_size=0) as socket:

            async def until(condition):
                while not (state and condition()):
                    state.update(news := await socket.receive_json(timeout=240))
                    if "nests" in news.get("view", {}):
                        plans.append({nest["id"]: nest["number"] for nest in news["view"]["nests"]})

            files = [server.upload(path.name, path.read_bytes()) | {"role": path.stem} for path in hard]
            assert server.command(do="files", files=files) is None
            await until(lambda: plans)
            started = state["progress"]["seconds"]
            assert server.command(do="options", values={"title": "Hard"}) is None
            await until(lambda: "title" in state["inputs"]["options"])
            assert state["progress"]["seconds"] > started and state["progress"]["stage"] == "solving"
            assert server.command(do="stop") is None
            await until(lambda: state["progress"]["stage"] == "idle")
            finished = len(plans)

            assert server.command(do="options", values={"years": 2}) is None
            await until(lambda: len(plans) > finished)
            assert server.command(do="stop") is None
            await until(lambda: state["progress"]["stage"] == "idle")
        return plans, finished

    with ThreadPoolExecutor() as pool:  # Playwright may have a loop of its own running in this thread.
        plans, finished = pool.submit(asyncio.run, watch()).result()
    assert sorted(plans[0].values()) == list(range(1, len(plans[0]) + 1)) and plans[-1] != plans[finished - 1]
    for before, after in [*pairwise(plans), (plans[finished - 1], plans[-1])]:
        assert before.keys() & after and all(before[id_] == after[id_] for id_ in before.keys() & after)
        assert len(set(after.values())) == len(after)
