"""What tests in several folders share."""

import os

import pytest

from nestloc_solvers.registry import find_backend

BACKENDS = ("highs", "cbc", "gurobi")


def need(available, what):
    """Skip a test whose tool is missing. In CI, where everything is installed, fail it instead."""
    if not available:
        if os.environ.get("CI", "").lower() == "true":
            pytest.fail(f"{what} is missing")
        pytest.skip(f"{what} is missing")


def need_backend(name):
    need(find_backend(name).availability().usable, f"the solver {name}")
