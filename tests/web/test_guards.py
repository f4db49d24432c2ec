"""The server is for one person's own computer, and keeps to its own folder."""

import socket

import psutil
import pytest
from playwright.sync_api import expect

from nestloc.errors import InputError
from nestloc.messages import label
from nestloc.web.state import store
from tests.web.planner import PATIENCE_MS

ROUTES = [("GET", ""), ("GET", "main.js"), ("GET", "state")]
ROUTES += [("POST", to) for to in ("command", "upload", "archive", "download/plan.kml")]


def test_it_listens_on_loopback_only(server):
    processes = [psutil.Process(server.process.pid), *server.workers()]
    listening = [own.laddr for process in processes for own in process.net_connections() if own.status == "LISTEN"]
    assert listening == [("127.0.0.1", server.port)]


def test_every_route_needs_the_token_the_host_and_the_origin(server):
    assert server.ask("GET", server.prefix, Host=f"localhost:{server.port}")[0] == 200
    for method, route in ROUTES:
        path = server.prefix + route
        assert server.ask(method, path)[0] != 403
        for wrong in (f"/{route}", f"{server.prefix[:-2]}/{route}", f"/other{path}"):
            assert server.ask(method, wrong)[0] == 403
        for headers in ({"Host": f"other.test:{server.port}"}, {"Origin": "http://other.test"}, {"Origin": "null"}):
            assert server.ask(method, path, **headers)[0] == 403


def test_another_page_can_do_nothing_even_with_the_token(planner, browser, server, elsewhere):
    attempts = """async (address) => {
        await fetch(`${address}command`, { method: "POST", mode: "no-cors", body: '{"do": "example", "size": 43}' })
            .catch(() => {});
        const socket = new WebSocket(`${address.replace("http", "ws")}state`);
        return new Promise((end) => {
            socket.onmessage = () => end("heard");
            socket.onerror = () => end("refused");
        });
    }"""
    with browser.new_page() as other:
        assert other.goto(f"http://127.0.0.1:{server.port}/").status == 403
        expect(other.locator("body")).to_contain_text("lacks the right token")
        other.goto(elsewhere.address)
        assert other.evaluate(attempts, server.address) == "refused"
    assert server.ask("POST", server.prefix + "archive")[0] == 400  # There are still no points.
    assert planner.page.evaluate(attempts, server.address) == "heard"
    expect(planner.page.locator("#subtitle")).to_contain_text("43 points", timeout=PATIENCE_MS)


def test_only_the_pages_own_files_are_served(server):
    for name in ("../server.py", "%2e%2e/server.py", "..%2fserver.py", "index.html/../../guard.py"):
        assert server.ask("GET", server.prefix + name)[0] == 404


def test_the_name_of_an_upload_is_no_path(planner, server, demo, tmp_path):
    for name in ("../../escaped.csv", str(tmp_path / "escaped.csv")):
        entry = server.upload(name, demo.files["points"].read_bytes())
        assert server.command(do="files", files=[entry | {"name": name}]) is None
        expect(planner.page.locator("#refusal")).to_contain_text("escaped.csv: a crew must go", timeout=PATIENCE_MS)
    (own,) = server.temporary.glob("nestloc-serve-*")
    assert {path.parent.parent for path in server.temporary.rglob("escaped.csv")} == {own}
    assert list(tmp_path.iterdir()) == []
    outside = {"role": "points", "name": "p.csv", "digest": str(demo.files["points"])}
    assert "has not been uploaded" in server.command(do="files", files=[outside])


def test_no_scenario_or_option_reads_a_file_that_was_not_given(planner, server, demo, tmp_path):
    (scenario := tmp_path / "run.toml").write_text(f"points = '{demo.files['points']}'\ndepot = 'centre'\n")
    planner.give_whole(scenario)
    assert "did not come with it" in planner.text("#toast")
    as_table = server.upload("run.toml", scenario.read_bytes()) | {"role": "points"}
    assert "a scenario is no table" in server.command(do="files", files=[as_table])
    for name in ("sites", "edits", "no_fly", "crs", "solver"):
        answer = server.command(do="options", values={name: str(demo.files["points"])})
        assert answer.startswith((f"Unknown option '{name}'", f"“{label(name)}” must be"))
    expect(planner.page.locator("#start")).to_be_visible()
    planner.press("Demo town, 117 points").set("solver", "true")
    assert "only the solvers that nestloc or Pyomo knows" in planner.text("#refusal")


def test_uploads_have_stated_limits(planner, server, tmp_path):
    assert "250 MB" in planner.text("#limits")
    with (large := tmp_path / "large.csv").open("wb") as file:
        file.truncate(store.MAX_FILE_BYTES + 1)
    planner.page.set_input_files("#picker", large)
    expect(planner.page.locator("#toast")).to_contain_text("large.csv: larger than the limit of 250 MB")
    status, body, _ = server.ask("POST", f"{server.prefix}upload?name=a.csv", Content_Length=str(large.stat().st_size))
    assert status == 400 and b"limit of 250 MB" in body


def test_an_upload_of_no_stated_length_is_cut_off(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "MAX_FILE_BYTES", 10)
    monkeypatch.setattr(store, "MAX_TOTAL_BYTES", 15)
    files = store.Store(tmp_path)
    with pytest.raises(InputError, match=r"a\.csv: larger than the limit"), files.receiving("a.csv") as (write, _):
        for _ in range(2):
            write(b"123456")
    kept = files.put("b.csv", b"123456789")
    with pytest.raises(InputError, match=r"c\.csv: all uploads together"):
        files.put("c.csv", b"987654321")
    assert [path.name for path in tmp_path.iterdir()] == [kept]


def test_the_command_line_refuses_what_it_cannot_use(cli, demo):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        refusals = {
            f"--port {port} cannot be used": ["--port", port],
            "--radius has no effect without POINTS": ["--port", 0, "--radius", 3],
            "none.csv: no such file": ["--port", 0, demo.files["points"], "--sites", "none.csv"],
        }
        for cause, arguments in refusals.items():
            ran = cli("serve", "--no-browser", *arguments)
            assert ran.code == 2 and cause in " ".join(ran.err.split())
