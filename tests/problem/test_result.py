"""`status` and `stopped_by` are enums that a program cannot tell from the strings of earlier releases."""

import copy
import csv
import dataclasses
import json
import pickle

import openpyxl
import pytest

import nestloc
from nestloc import PlanStatus, StoppedBy

STATUSES = ["optimal", "feasible", "infeasible", "failed"]
REASONS = ["gap", "time_limit", "max_iterations", "step_size", "temperature", "interrupt", "solver_error", "kept"]


@pytest.fixture(scope="module")
def town():
    return nestloc.example(43)


@pytest.fixture(scope="module")
def result(town):
    return nestloc.evaluate(town, town.sites.ids)


@pytest.mark.parametrize(("enum", "text"), [(PlanStatus, s) for s in STATUSES] + [(StoppedBy, s) for s in REASONS])
def test_a_member_behaves_as_its_string(enum, text):
    member = enum(text)
    assert member == text and {text: 1}[member] == 1
    for show in (str, repr, json.dumps, "{:>20}".format, lambda value: str([value])):
        assert show(member) == show(text)
    assert pickle.loads(pickle.dumps(member)) is copy.deepcopy(member) is member


@pytest.mark.parametrize("reason", [*REASONS, None, "a reason of my own"])
def test_a_stored_reason_opens(result, tmp_path, reason):
    stored = result.to_dict() | {"stopped_by": reason}
    (tmp_path / "result.json").write_text(json.dumps(stored))
    loaded = nestloc.load_result(tmp_path / "result.json")
    assert loaded.status is PlanStatus.FEASIBLE and loaded.to_dict() == stored
    assert isinstance(loaded.stopped_by, StoppedBy) == (reason in REASONS)
    assert type(loaded.to_dict()["stopped_by"]) is type(reason) and type(loaded.to_dict()["status"]) is str


def test_the_workbook_holds_the_plain_string(town, result, tmp_path):
    nestloc.write(town, dataclasses.replace(result, status="optimal"), tmp_path)
    assert dict(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Summary"].values)["Status"] == "optimal"


def test_the_rows_of_a_sweep_hold_members_whether_solved_or_reused(town, tmp_path):
    for reused in (False, True):
        none, best = nestloc.sweep(town, {"max_nests": [1, 40]}, out=tmp_path, workers=1)
        assert (none.reused, best.reused) == (reused, reused)
        assert none.status is PlanStatus.INFEASIBLE and best.status is PlanStatus.OPTIMAL
        assert best.result.stopped_by is StoppedBy.GAP
        lines = (tmp_path / "sweep.csv").read_text().splitlines(keepends=True)
        assert [row[1] for row in csv.reader(lines)] == ["status", "infeasible", "optimal"]
