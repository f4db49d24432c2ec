"""The numbers of the nests. A nest keeps its number from one plan to the next, for as long as it stays open."""

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import replace

from nestloc.web.state.inputs import Inputs
from nestloc.web.state.intake import example_digests
from nestloc.web.state.plans import Solved

Numbers = Mapping[tuple[str, tuple[float, float] | None], int]
"""By a nest's id and position, since two files may give one id to different places."""
NO_NUMBERS: Numbers = {}


def numbers_of(solved: Solved) -> Numbers:
    """Empty for a plan that was never on the map."""
    if solved.numbers is None:
        return {}
    return {(nest.id, nest.at): number for nest, number in zip(solved.nests, solved.numbers, strict=True)}


def numbered(solved: Solved, before: Numbers, reserved: Iterable[int] = ()) -> Solved:
    """A nest keeps the number that it had `before`. Any other takes the lowest that is free and not `reserved`.

    A plan that comes back, by undo or from among the kept ones, first gives those others their old numbers, if free.
    """
    keys = [(nest.id, nest.at) for nest in solved.nests]
    numbers = {key: before[key] for key in keys if key in before}
    taken = {*numbers.values(), *reserved}
    for key, number in numbers_of(solved).items():
        if key not in numbers and number not in taken:
            numbers[key] = number
            taken.add(number)
    free = (number for number in itertools.count(1) if number not in taken)
    return replace(solved, numbers=tuple(numbers[key] if key in numbers else next(free) for key in keys))


def is_same_town(one: Inputs, other: Inputs) -> bool:
    """A file of points that is added again under its name is a new version of the same town."""
    old, new = one.file("points"), other.file("points")
    if old is None or new is None:
        return False
    return old.digest == new.digest or (old.name == new.name and not {old.digest, new.digest} & example_digests())
