import numpy as np
import pytest

from nestloc.analysis.evaluate import evaluate
from nestloc.analysis.workload import WorkloadOptions, overload_warning
from nestloc.problem.plan import hours_per_day
from tests.analysis.towns import one_point


@pytest.mark.parametrize(("column", "minutes"), [(None, 12), (np.array([np.nan]), 12), (np.array([30.0]), 30)])
@pytest.mark.parametrize("round_trip", [False, True])
def test_hours_by_hand(column, minutes, round_trip):
    """The drone flies back whether or not the way back is paid for."""
    instance = one_point(points={"minutes": column}, round_trip=round_trip, speed=20, visit_minutes=12)
    plan = evaluate(instance, ["N1", "N2"]).plan(instance)
    hours = hours_per_day(instance, plan)
    backup = 100 / 365 * 0.2 * 0.9 * (minutes / 60 + 2 * 1.0 / 20)
    first_choice = 100 / 365 * 0.8 * (minutes / 60 + 2 * 0.5 / 20)
    assert hours == pytest.approx([backup, first_choice])


def test_only_nests_beyond_the_working_day_are_named():
    options = WorkloadOptions(working_day=8)
    assert overload_warning(one_point(), np.array([8.0, 1.0]), options) is None
    warning = overload_warning(one_point(), np.array([8.0, 9.26]), options)
    assert "N2 (9.3 h)" in warning
    assert "N1" not in warning
    assert "capacity_hours=8" in warning
