"""The solver layer's errors: which of them leave a plan standing, and the rest as nestloc's own."""

import contextlib
import logging
from collections.abc import Callable, Iterator

from nestloc.errors import SolverError
from nestloc.methods.runtime.run import Run
from nestloc.problem.result import StoppedBy
from nestloc_solvers import BackendError, UnavailableError


@contextlib.contextmanager
def solver_errors() -> Iterator[None]:
    try:
        yield
    except BackendError as error:
        raise SolverError(str(error)) from error


def outlive_breakdown(method: Callable[[], StoppedBy], run: Run) -> StoppedBy:
    """Run a method, and say why it stopped. Once there is a plan, a solver that breaks down only ends the search."""
    try:
        return method()
    except (BackendError, MemoryError) as error:
        if run.best is None or isinstance(error, UnavailableError):
            raise
        if not run.interrupted:
            cause = "Out of memory." if isinstance(error, MemoryError) else error
            logging.getLogger("nestloc").warning("Warning: %s\nThe result is the best plan found before that.", cause)
        return StoppedBy.SOLVER_ERROR
