import json
import os
from dataclasses import dataclass
from pathlib import Path

import pytest

from nestloc.cli.main import run
from tests.support import BACKENDS, need_backend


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
