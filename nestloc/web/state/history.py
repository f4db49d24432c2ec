"""Undo and redo."""

from dataclasses import dataclass

from nestloc.web.state.inputs import Inputs
from nestloc.web.state.plans import Solved

MAX_STEPS = 200


@dataclass(eq=False)
class Step:
    label: str
    """The change that led here."""
    inputs: Inputs
    solved: Solved | None = None


class UndoHistory:
    def __init__(self, first: Step) -> None:
        self.past, self.now, self.future = list[Step](), first, list[Step]()

    def add(self, step: Step) -> None:
        self.past, self.now, self.future = [*self.past[1 - MAX_STEPS :], self.now], step, []

    def undo(self) -> bool:
        return self._move(self.past, self.future)

    def redo(self) -> bool:
        return self._move(self.future, self.past)

    def _move(self, source: list[Step], target: list[Step]) -> bool:
        if not source:
            return False
        target.append(self.now)
        self.now = source.pop()
        return True
