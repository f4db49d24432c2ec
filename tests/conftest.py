import functools
import gc
import json
import os
import signal
from dataclasses import dataclass
from pathlib import Path

import pytest
import typer.main

from nestloc.cli.main import run
from tests.support import BACKENDS, need_backend


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="run only the first test of each file")


def pytest_collection_modifyitems(config, items):
    """The tests mirror the source, so `--quick` reaches every package. Begin a file with a broad, fast test."""
    if config.getoption("quick"):
        first = {}
        for item in items:
            first.setdefault(item.path, item)
        config.hook.pytest_deselected(items=[item for item in items if item is not first[item.path]])
        items[:] = first.values()


def pytest_collection_finish():
    """Keep the garbage collector from searching all the libraries again and again, as the command line does."""
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def _ctrl_c_is_heard():
    """A shell starts a job in the background with SIGINT ignored, and nestloc then leaves it so."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def one_parser():
    """Typer builds its parser anew for each command line, which takes longer than most commands here."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(typer.main, "get_command", functools.cache(typer.main.get_command))
        yield


@pytest.fixture(scope="session", autouse=True)
def temporary_work_folder(tmp_path_factory):
    """No server that a test or a block of the docs starts may see, or add to, the user's own saved work."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NESTLOC_WORK_FOLDER", str(tmp_path_factory.mktemp("work")))
        yield


@pytest.fixture(scope="session")
def reference():
    """The folder of reference cases and public data, which is not part of the project."""
    if not (folder := os.environ.get("NESTLOC_REFERENCE_DATA")):
        pytest.skip("NESTLOC_REFERENCE_DATA is not set")
    return Path(folder).resolve()


@pytest.fixture(params=BACKENDS)
def solver(request):
    need_backend(request.param)
    return request.param


@dataclass
class Ran:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capfd):
    """Run a command line in this process."""

    def call(*arguments):
        capfd.readouterr()
        code = run([str(argument) for argument in arguments])
        return Ran(code, *capfd.readouterr())

    return call
