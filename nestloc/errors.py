"""The errors that nestloc raises. Each knows its exit code on the command line.

`nestloc.messages` shows how to write a message that speaks of an option.
"""

from collections.abc import Sequence
from typing import Any, Self

from nestloc.messages import Message
from nestloc.messages import Remedy as Remedy


class NestlocError(Exception):
    """Base of every error that nestloc raises on purpose.

    >>> try:
    ...     nestloc.solve(nestloc.from_distance_matrix([[3]], 52, depot_distance=4))
    ... except nestloc.NestlocError as error:
    ...     print(error.exit_code, error.remedies[0]["radius"] >= 3)
    3 True
    """

    exit_code = 1
    message = Message()
    """`str(error)`, in a form that the command line and the page can word in their own way."""
    remedies: tuple[Remedy, ...] = ()
    """What the message advises, for a program to offer: each maps options to the values that would do."""

    def __init__(self, *args: object) -> None:
        if len(args) == 1 and isinstance(args[0], str):
            self.message = Message(args[0])
            args = (self.message,)
        super().__init__(*args)
        self.fixed_by(*self.message.remedies)

    def fixed_by(self, *remedies: Remedy) -> Self:
        """Add remedies that the message does not spell out."""
        for remedy in remedies:
            if remedy not in self.remedies:
                self.remedies += (remedy,)
        return self

    def add_note(self, note: str) -> None:
        super().add_note(Message(note))


class InputError(NestlocError, ValueError):
    """A file, table or option cannot be used. The message names the place and the cause.

    >>> nestloc.example(43, radious=3)
    Traceback (most recent call last):
    nestloc.errors.InputError: Unknown option 'radious'. Did you mean 'radius'?
    """

    exit_code = 2
    tables: Sequence[Any] = ()
    """The `Provenance` of each table that was opened before the refusal."""
    places: Any = None
    """The `Places`, if all were read and it is the problem that cannot be made of them."""


class InfeasibleError(NestlocError):
    """No plan exists. `points` holds the ids of the points out of reach, where that is the cause.

    >>> try:
    ...     nestloc.solve(nestloc.from_distance_matrix([[1], [3]], 52, depot_distance=4, point_ids=["near", "far"]))
    ... except nestloc.InfeasibleError as error:
    ...     print(error.points)
    ('far',)
    """

    exit_code = 3

    def __init__(self, message: str, points: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.points = tuple(points)


class SolverError(NestlocError):
    """The solver is unavailable, or it found no plan.

    >>> try:
    ...     nestloc.solve(nestloc.example(43), solver="no_such_solver")
    ... except nestloc.SolverError as error:
    ...     print(error.exit_code)
    4
    """

    exit_code = 4


class PlanError(SolverError):
    """A plan or a bound failed the independent check, so it is not shown.

    >>> town = nestloc.example(43)
    >>> plan = nestloc.solve(town).plan(town)
    >>> try:
    ...     nestloc.Result.checked(town, plan, claimed_cost=1.0)
    ... except nestloc.PlanError:
    ...     print("The plan does not cost what was claimed.")
    The plan does not cost what was claimed.
    """
