"""What a worker can be asked to do. Each job is a function of a `Link`, and of what the server sends with it."""

import contextlib
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

import nestloc
from nestloc.analysis.workload import WorkloadOptions
from nestloc.errors import InputError, NestlocError
from nestloc.messages import as_labels, given, worded
from nestloc.options.method import MethodOptions
from nestloc.output.facts import Facts
from nestloc.output.page import trace_row
from nestloc.problem.check import check_plan
from nestloc.problem.options import ProblemOptions
from nestloc.reading.options import ReadOptions
from nestloc.synthetic import example_folder
from nestloc.web.state.inputs import Inputs
from nestloc.web.state.manifest import Contents
from nestloc.web.state.numbering import Numbers, numbered, numbers_of
from nestloc.web.state.plans import CurveRun, Solved
from nestloc.web.state.reliability import LossStudy, TradeoffStudy
from nestloc.web.state.reporting import problem_of
from nestloc.web.state.store import folder_with
from nestloc.web.work import views
from nestloc.web.work.link import Link
from nestloc.web.work.reliability import find_tradeoff, find_worst_loss
from nestloc.web.work.single_files import write_single_file
from nestloc.web.work.watching import Watch

_LARGE_PAIRS = 100_000
"""With more pairs in reach, a new town is drawn before it is solved."""
_last_read: list[tuple[Inputs, nestloc.Instance]] = []


def warm_up(link: Link) -> None:
    """Load the libraries and the kernels, so that the first click does not wait for them."""
    folder = example_folder(43)
    instance = nestloc.read(folder / "points.csv", depots=folder / "depots.csv")
    views.of_plan(Facts(instance, nestloc.solve(instance), WorkloadOptions()))
    import nestloc.output.no_fly as _  # noqa: F401


def solve(link: Link, inputs: Inputs, numbers: Numbers, is_new_town: bool) -> tuple[str, Solved | None]:
    """The view, and the plan if there is one. Meanwhile it tells of each `round`, and of a better `plan`.

    The `numbers` of the plan before are reserved until the search ends, since their nests may yet come back.
    """
    instance, shown = None, numbers

    def show(result: nestloc.Result) -> None:
        nonlocal shown
        assert instance is not None
        before = views.among_the_sites(numbers, instance)
        plan = numbered(views.solved(inputs, instance, result), shown, reserved=before.values())
        shown = {**before, **numbers_of(plan)}
        link.tell("plan", views.of_plan(views.facts_of(plan, instance, replace(result, stopped_by=None))), plan, shown)

    def on_round(row: nestloc.Round) -> bool:
        link.tell("round", trace_row(row))
        watch.look()
        return link.hear(row)

    try:
        instance = _read(link, inputs)
        link.tell("read", views.of_town(instance) if is_new_town and len(instance.reach) > _LARGE_PAIRS else None)
        with (watch := Watch(show)).catching_the_run():
            result = _solve(link, instance, inputs, on_round)
    except NestlocError as error:
        return views.of_refusal(error, inputs, instance), None
    plan = numbered(views.solved(inputs, instance, result), shown)
    return views.of_plan(views.facts_of(plan, instance, result)), plan


def solve_for_curve(link: Link, inputs: Inputs) -> CurveRun:
    limit = inputs.options["max_nests"]
    try:
        instance = _read(link, inputs)
        result = _solve(link, instance, inputs, link.hear)
    except NestlocError as error:
        return CurveRun(limit, None, worded(error, as_labels))
    return CurveRun(limit, views.solved(inputs, instance, result))


def tradeoff(link: Link, study: TradeoffStudy, seconds: float) -> TradeoffStudy:
    instance = _read(link, study.base)
    return find_tradeoff(link, instance, study, _method_options(study.base) | {"time_limit": seconds})


def worst_loss(link: Link, study: LossStudy, seconds: float) -> LossStudy:
    return find_worst_loss(link, _read(link, study.plan.inputs), study, seconds)


def show(link: Link, solved: Solved, off: Collection[str]) -> str:
    """The view of a plan that was found earlier. It is checked again, since it may come from an archive."""
    instance = None
    try:
        facts = views.facts_of(solved, instance := _read(link, solved.inputs))
        check_plan(instance, facts.plan, facts.result.total_cost)
    except NestlocError as error:
        return views.of_refusal(error, solved.inputs, instance)
    return views.of_plan(facts, off)


def pack(link: Link, contents: Contents, to: Path) -> None:
    from nestloc.web.work.packing import Packer

    Packer(link.folder, to.with_suffix(".draft"), lambda inputs: _read(link, inputs)).pack(contents, to)


def write_one(link: Link, solved: Solved, name: str, to: Path) -> None:
    write_single_file(views.facts_of(solved, _read(link, solved.inputs)), name, to)


def _read(link: Link, inputs: Inputs) -> nestloc.Instance:
    """From within the files' folder, so that messages call them as the planner does."""
    inputs = problem_of(inputs)
    if not _last_read or _last_read[0][0] != inputs:
        _last_read.clear()
        options = ReadOptions.pick(inputs.options) | ProblemOptions.pick(inputs.options)
        with contextlib.chdir(folder_with(link.folder, inputs.files)):
            instance = nestloc.read(**inputs.paths(), **options, edits=inputs.edits.to_dict() if inputs.edits else None)
        _last_read.append((inputs, instance))
    return _last_read[0][1]


def _solve(link: Link, instance: nestloc.Instance, inputs: Inputs, callback: Any) -> nestloc.Result:
    link.end_if_abandoned()
    result = nestloc.solve(instance, callback=callback, **_method_options(inputs))
    link.end_if_abandoned()
    return result


def _method_options(inputs: Inputs) -> dict[str, Any]:
    if "solver" in inputs.options:
        _refuse_unknown_solver(inputs.options["solver"])
    return MethodOptions.pick(inputs.options)


def _refuse_unknown_solver(name: str) -> None:
    """Pyomo takes a name that it does not know for that of a program, and runs it. An archive must not."""
    import pyomo.environ as pyo

    from nestloc_solvers.generic import PyomoSolver
    from nestloc_solvers.registry import find_backend

    if name != "auto" and isinstance(find_backend(name), PyomoSolver) and name.lower() not in pyo.SolverFactory:
        raise InputError(
            f"{given(solver=name)}: this page runs only the solvers that nestloc or Pyomo knows. Drop it."
        ).fixed_by({"solver": None})
