"""Every public name has a docstring with an example that runs, and docs/api.md is made from those."""

import doctest
import inspect
import runpy
import typing
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import nestloc

NAMES = [name for name in nestloc.__all__ if name != "__version__"]


@pytest.fixture(scope="module")
def script():
    return runpy.run_path(str(Path(__file__).parents[2] / "docs" / "make_api.py"))


@pytest.mark.parametrize("name", NAMES)
def test_the_examples_run(name, tmp_path, monkeypatch):
    """With no name but `nestloc`, so that a reader can paste them."""
    monkeypatch.chdir(tmp_path)
    thing = getattr(nestloc, name)
    assert ">>>" in thing.__doc__ and not thing.__doc__.lstrip().startswith(">>>"), "Define it, and give an example."
    runner, report = doctest.DocTestRunner(verbose=False), []
    for examples in doctest.DocTestFinder().find(thing, name, globs={"nestloc": nestloc}):
        runner.run(examples, out=report.append)
    plt.close("all")
    assert runner.tries and not runner.failures, "".join(report)


def classes_in(annotation):
    if isinstance(annotation, list):  # The arguments of a Callable.
        return {cls for part in annotation for cls in classes_in(part)}
    if parts := typing.get_args(annotation):
        return classes_in(list(parts))
    return {annotation} if inspect.isclass(annotation) and annotation.__module__.startswith("nestloc.") else set()


@pytest.mark.parametrize("name", NAMES)
def test_what_a_call_returns_or_passes_to_a_callback_is_public(name):
    thing, annotations = getattr(nestloc, name), []
    functions = [thing]
    if inspect.isclass(thing):
        members = inspect.getmembers(thing, inspect.isroutine)
        functions = [f for key, f in members if not key.startswith("_") and hasattr(f, "__annotations__")]
        if name in ("Result", "ComparisonRow", "SweepRow", "Simulation"):
            annotations += typing.get_type_hints(thing).values()
    for function in functions:
        annotations += [function.__annotations__.get(key) for key in ("return", "callback")]
    private = {cls.__name__ for cls in classes_in(annotations) if getattr(nestloc, cls.__name__, None) is not cls}
    assert private <= {"Spec"}  # `ProblemOptions.specs` serves the command line.


def test_the_reference_has_every_public_name_once(script):
    assert sorted(" ".join(script["SECTIONS"].values()).split()) == sorted(NAMES)


def test_the_reference_is_current(script):
    assert script["PAGE"].read_text(encoding="utf-8") == script["page"](), "Run: python docs/make_api.py"
