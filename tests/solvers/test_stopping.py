"""Long work that is ended leaves no trace."""

import logging
import threading

import pyomo.environ as pyo
import pytest

from nestloc_solvers.stopping import unless_stopped


@pytest.fixture
def logged():
    handler, records = logging.Handler(), []
    handler.emit = records.append
    logging.getLogger("pyomo").addHandler(handler)
    yield records
    logging.getLogger("pyomo").removeHandler(handler)


@pytest.mark.parametrize("component", [pyo.Constraint, pyo.Param, pyo.Var, pyo.Expression])
def test_a_model_that_is_ended_half_built_prints_nothing(component, logged):
    model, started, threads = pyo.AbstractModel(), threading.Event(), []

    def endless(model, index):
        threads.append(threading.current_thread())
        started.set()
        while True:
            threading.Event().wait(0.001)

    model.part = component([1], rule=endless)
    assert unless_stopped(model.create_instance, started.is_set) is None
    threads[0].join()
    assert logged == []


def test_a_real_failure_is_still_logged(logged):
    model = pyo.AbstractModel()
    model.part = pyo.Constraint(rule=lambda model: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        unless_stopped(model.create_instance, lambda: False)
    assert logged
