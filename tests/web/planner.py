"""A server of one's own, and a planner who works its page with the mouse and the keyboard."""

import contextlib
import http.client
import json
import math
import os
import re
import shutil
import signal
import subprocess
import tempfile
from urllib.parse import quote, urlsplit

import numpy as np
import psutil
import pytest
from playwright.sync_api import expect

from nestloc.web.state.saved import offers
from tests.processes import NESTLOC, running

PATIENCE_MS = 240_000
"""Only keeps a failing test from hanging. The first run compiles the solver."""


class Server:
    def __init__(self, process):
        self.process = process
        self.address = process.stdout.readline().strip()
        assert self.address.startswith("http"), process.communicate()
        self.port, self.prefix = urlsplit(self.address).port, urlsplit(self.address).path

    def ask(self, method, path, body=None, **headers):
        """The status, the body and the headers. `path` is sent as it is."""
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", self.port)) as connection:
            connection.request(method, path, body, {name.replace("_", "-"): value for name, value in headers.items()})
            response = connection.getresponse()
            return response.status, response.read(), response.headers

    def command(self, **command):
        """The error, if there is one."""
        return json.loads(self.ask("POST", self.prefix + "command", json.dumps(command))[1]).get("error")

    def upload(self, name, content):
        return json.loads(self.ask("POST", f"{self.prefix}upload?name={quote(name, safe='')}", content)[1])

    def clear(self):
        while self.command(do="forget", kept=0) is None:
            pass
        assert self.command(do="example", size=43) is None
        assert self.command(do="remove_file", role="points", name="points.csv") is None

    def workers(self):
        found = []
        for child in psutil.Process(self.process.pid).children():
            with contextlib.suppress(psutil.NoSuchProcess):
                found += [child] * ("nestloc.web.work" in child.cmdline())
        return found


def discard_offers(server):
    for offer in offers(server.work):
        assert server.command(do="discard", work=offer.name) is None


@contextlib.contextmanager
def serving(*arguments, **environment):
    """Its work is saved in a temporary folder of its own, unless `NESTLOC_WORK_FOLDER` is given here."""
    command = [*NESTLOC, "serve", "--port", 0, "--no-browser", *arguments]
    with tempfile.TemporaryDirectory() as work:
        own = {"NESTLOC_WORK_FOLDER": work} | {name: str(value) for name, value in environment.items()}
        with running(command, env=os.environ | own) as process:
            try:
                yield Server(process)
            finally:
                process.send_signal(signal.SIGINT)
                with contextlib.suppress(subprocess.TimeoutExpired):
                    process.wait(30)


class Planner:
    """Each action returns once the page has its outcome, unless `wait` is false."""

    def __init__(self, page):
        self.page = page

    def settled(self, wait=True):
        if wait:
            self.page.wait_for_selector("body[aria-busy=false]", timeout=PATIENCE_MS)
        return self

    def open(self, address, wait=True):
        self.page.goto(address)
        return self.settled(wait)

    def press(self, name, wait=True, within="body"):
        self.page.locator(within).get_by_role("button", name=name, exact=isinstance(name, str)).click()
        return self.settled(wait)

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()
        return self.settled()

    def set(self, option, value, wait=True):
        field = self.page.locator(f"#settings [name={option}]")
        if not field.is_visible():
            self.page.locator(f"#settings details:has([name={option}]) summary").click()
        if field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(value)
        elif isinstance(value, bool):
            field.set_checked(value)
        else:
            field.fill(str(value))
            field.blur()
        return self.settled(wait)

    def give(self, *paths, wait=True, **roles):
        """Choose files, and confirm the roles that are guessed for them, or the `roles` given."""
        self.page.set_input_files("#picker", [*paths, *roles.values()])
        expect(self.page.locator("#roles")).to_be_visible()
        for role, path in roles.items():
            self.page.locator("#roles").get_by_label(path.name, exact=True).select_option(role)
        return self.press("Use these files", wait)

    def give_whole(self, *paths):
        """An archive, or a scenario with its files."""
        with self.page.expect_response("**/command"):
            self.page.set_input_files("#picker", paths)
        return self.settled()

    def pixel(self, position):
        """Where lon and lat, or x and y, are on the screen. Worked out from Plotly's axes, not by the page's code."""
        x, y = map(float, position)
        return self.page.evaluate(
            """([x, y]) => {
                const { left, top } = map.getBoundingClientRect();
                return [left + map._fullLayout.xaxis.l2p(x), top + map._fullLayout.yaxis.l2p(y)];
            }""",
            [x, math.degrees(math.log(math.tan(math.radians(45 + y / 2)))) if self.is_geographic else y],
        )

    def tool(self, name):
        self.page.get_by_role("radio", name=name, exact=True).check()
        return self

    def click(self, *positions, wait=True):
        for position in positions:
            self.page.mouse.click(*self.pixel(position))
            self.settled(wait)
        return self

    def download(self, path, unpacked=False):
        with self.page.expect_download(timeout=PATIENCE_MS) as download:
            self.press("Download", wait=False)
        download.value.save_as(path)
        if unpacked:
            shutil.unpack_archive(path, path.with_suffix(""))
        return path.with_suffix("") if unpacked else path

    def download_one(self, title, folder):
        self.page.click("#choose-download")
        with self.page.expect_download(timeout=PATIENCE_MS) as download:
            self.press(re.compile(f"^{title}"), within="#download-menu")
        download.value.save_as(path := folder / download.value.suggested_filename)
        return path

    def study(self, name):
        return self.tab("Curves").tool(name).settled()

    def numbers(self, sites):
        """By id, the number that is drawn on each nest of the map."""
        texts = self.page.evaluate("map.data.find((trace) => trace.name === 'Nest').text")
        nearest = np.abs(self.layer("Nest")[:, None] - sites.coords).max(axis=2).argmin(axis=1)
        return {sites.ids[j]: int(text) for j, text in zip(nearest, texts, strict=True)}

    def shows(self, result):
        """Whether the page has this plan's cost, as proven."""
        return (self.status, self.cost) == ("Proven best", pytest.approx(result.total_cost, abs=0.5))

    def text(self, selector):
        return self.page.locator(selector).inner_text()

    def rows(self, selector):
        """The cells of a table, by the title of each row."""
        cells = self.page.locator(f"{selector} tr").evaluate_all(
            "rows => rows.map((r) => [...r.cells].map((c) => c.innerText))"
        )
        return {title: rest for title, *rest in cells}

    def layer(self, name):
        """The positions in a layer of the map, as lon and lat or as x and y."""
        x, y = self.page.evaluate(
            "(name) => ['x', 'y'].map((axis) => map.data.find((trace) => trace.name === name)?.[axis] ?? [])", name
        )
        at = np.array([x, y], dtype=float).T
        if self.is_geographic:
            at[:, 1] = np.degrees(2 * np.arctan(np.exp(np.radians(at[:, 1])))) - 90
        return at[~np.isnan(at[:, 0])]

    def marked(self, name, table):
        """The ids of the places that a layer of the map marks."""
        apart = np.abs(self.layer(name)[:, None] - table.coords).max(axis=2)
        assert (apart.min(axis=1) < 1e-5).all()
        return {table.ids[k] for k in apart.argmin(axis=1)}

    @property
    def is_geographic(self):
        return "Street map" in self.text("#layers")

    @property
    def status(self):
        return self.text("#status-words")

    @property
    def cost(self):
        return float(self.page.locator("#headline dd").first.inner_text().replace(",", ""))
