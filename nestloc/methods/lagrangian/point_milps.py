"""The per-point MILPs that one process looks after. Each is built once; after that only its objective changes."""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from nestloc.errors import SolverError
from nestloc.methods.milp.formulations import abstract_model, read_chains
from nestloc.problem.arrays import Floats, Ints
from nestloc_models.subproblem import assignment_subproblem
from nestloc_solvers import Settings, Status, get_backend

Answer = tuple[float, Ints]
"""A lower bound on a subproblem's value, and the level of each of its pairs in its solution; 0 if unused."""


@functools.cache
def _subproblem(name: str) -> Any:
    return assignment_subproblem(abstract_model(name))


class PointMilp:
    """The subproblem of one point, or of a batch. `data` is from `pyomo_data`."""

    def __init__(self, name: str, data: dict[str, Any], solver: str) -> None:
        self.model = _subproblem(name).create_instance({None: data})
        self._backend = get_backend(solver)
        self._last: tuple[Floats, Answer] | None = None

    def solve(self, mu: Floats, hour_price: Mapping[str, float], should_stop: Callable[[], bool]) -> Answer | None:
        """`mu` is in the order of the pairs, and `hour_price` by site. None if the solver was stopped."""
        model, again = self.model, self._last is not None
        prices = np.append(mu, [hour_price.get(j, 0.0) for j in model.CAPPED])
        if self._last is not None and np.array_equal(prices, self._last[0]):
            return self._last[1]
        parameters = [*(model.mu[pair] for pair in model.REACH), *(model.hour_price[j] for j in model.CAPPED)]
        for parameter, value in zip(parameters, prices.tolist(), strict=True):
            parameter.set_value(value)
        settings = Settings(warm_start=again, only_objective_changed=again, small=True, should_stop=should_stop)
        outcome = self._backend.solve(model, settings)
        if outcome.status is Status.STOPPED:
            return None
        # Only the dual bound is safe to add to a lower bound. The objective of a solution may be too high.
        if outcome.bound is None or outcome.objective is None:
            raise SolverError(f"Solver '{self._backend.name}' gave no bound for a subproblem. Try another.")
        chains = read_chains(model)
        levels = [chains[i].index(j) + 1 if j in chains[i] else 0 for i, j in model.REACH]
        self._last = prices, (outcome.bound, np.array(levels, dtype=np.int64))
        return self._last[1]


class PointMilps:
    """Solves a list of subproblems in turn, building each when it is first needed."""

    def __init__(self, name: str, data: Sequence[dict[str, Any]], solver: str) -> None:
        self._name, self._data, self._solver = name, data, solver
        self._built: list[PointMilp] = []

    def __call__(
        self, mus: Sequence[Floats], hour_price: Mapping[str, float], should_stop: Callable[[], bool] = lambda: False
    ) -> list[Answer] | None:
        answers = []
        for position, mu in enumerate(mus):
            if position == len(self._built):
                self._built.append(PointMilp(self._name, self._data[position], self._solver))
            if should_stop() or (answer := self._built[position].solve(mu, hour_price, should_stop)) is None:
                return None
            answers.append(answer)
        return answers
