"""A row's message names options as keywords in Python, and as flags in files."""

import json

import pytest

import nestloc
from nestloc.messages import as_flags, worded


def test_a_sweeps_message_whether_solved_reused_or_stored_as_plain_text(tmp_path):
    def row():
        town = nestloc.from_distance_matrix([[1]], 1, depot_distance=1)
        [only] = nestloc.sweep(town, {"radius": [0.5]}, out=tmp_path, workers=1)
        assert all("--radius 1" in (tmp_path / name).read_text() for name in ("sweep.json", "sweep.csv"))
        return only

    solved, reused = row(), row()
    assert reused.reused and reused.message == solved.message and "radius=1" in solved.message

    [path] = (tmp_path / "runs").iterdir()
    stored = json.loads(path.read_bytes())
    del stored["message_parts"]
    path.write_text(json.dumps(stored))
    assert row().message == stored["message"] == worded(solved.message, as_flags)


def test_a_comparisons_error():
    town = nestloc.from_distance_matrix([[1]], 1, depot_distance=1, capacity_hours=8)
    _, failed = nestloc.compare(town, ["exact", "anneal"])
    assert failed.status is nestloc.PlanStatus.FAILED
    assert "`capacity_hours`" in failed.error and "--capacity-hours" in failed.to_dict()["error"]
    with pytest.raises(nestloc.SolverError, match="`capacity_hours`") as raised:
        nestloc.compare(town, ["anneal"])
    assert "--capacity-hours" in worded(raised.value, as_flags)
