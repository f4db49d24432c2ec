"""The errors that nestloc raises. Each knows its exit code on the command line."""

from collections.abc import Sequence


class NestlocError(Exception):
    """Base of every error that nestloc raises on purpose."""

    exit_code = 1


class InputError(NestlocError, ValueError):
    """A file, table or option cannot be used. The message names the place and the cause."""

    exit_code = 2


class InfeasibleError(NestlocError):
    """No plan exists. `points` holds the ids of the points out of reach, where that is the cause."""

    exit_code = 3

    def __init__(self, message: str, points: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.points = tuple(points)


class SolverError(NestlocError):
    """The solver is unavailable, or it found no plan."""

    exit_code = 4


class PlanError(SolverError):
    """A plan or a bound failed the independent check, so it is not shown."""
