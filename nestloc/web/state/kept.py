"""The plans that are kept under Compare."""

from collections.abc import Sequence

from nestloc.errors import InputError
from nestloc.web.state.plans import MAX_KEPT, Kept, Solved

_NAME_LENGTH = 60


class KeptPlans:
    def __init__(self, plans: Sequence[Kept]) -> None:
        self.plans = list(plans)
        self.against: Kept | None = None
        """The one whose differences are on the map."""

    def keep(self, name: str, solved: Solved) -> None:
        names = [kept.name for kept in self.plans]
        unused = next(own for letter in "ABCDEFGHIJKLMNOPQRSTUVWXYZ" if (own := f"Plan {letter}") not in names)
        self.add([Kept(name.strip()[:_NAME_LENGTH] or unused, solved)])

    def add(self, plans: Sequence[Kept]) -> None:
        if len(self.plans) + len(plans) > MAX_KEPT:
            raise InputError(f"At most {MAX_KEPT} plans can be kept. Remove some under Compare.")
        self.plans += plans

    def contrast(self, k: int) -> None:
        self.against = None if self.against is self.plans[k] else self.plans[k]

    def rename(self, k: int, name: str) -> None:
        self._replace(k, self.plans[k]._replace(name=name.strip()[:_NAME_LENGTH] or self.plans[k].name))

    def forget(self, k: int) -> None:
        if self.plans.pop(k) is self.against:
            self.against = None

    def renumber(self, shown: Solved) -> None:
        """A kept plan that is on the map takes the map's numbers, so that its report agrees with the page."""
        for k, kept in enumerate(self.plans):
            if kept.solved == shown:
                self._replace(k, kept._replace(solved=shown))

    def _replace(self, k: int, kept: Kept) -> None:
        if self.against is self.plans[k]:
            self.against = kept
        self.plans[k] = kept
