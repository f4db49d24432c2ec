"""Which nests may open together: the required and forbidden sites, the limit on nests, and the budget.

Everything else asks `OpeningRules`, and reads none of those limits itself. Its compiled side is
`methods/kernels/opening`.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nestloc.messages import named
from nestloc.problem.arrays import Bools, Floats, Ints
from nestloc.problem.options import ProblemOptions
from nestloc.problem.places import Sites


class OpeningRules(NamedTuple):
    """The arrays are by site. A layout is a Boolean array that says which sites are open."""

    required: Bools
    """The sites that are open in every plan: required or existing."""
    forbidden: Bools
    cost: Floats
    """What each site takes from the budget."""
    max_nests: int
    """N_max of (6). The number of sites, or more, means no limit."""
    budget: float
    min_nests: int = 0
    """No user asks for this. A branch of the tree may."""

    @property
    def limits_totals(self) -> bool:
        """Whether the count or the budget ties distant sites together."""
        return self.max_nests < len(self.cost) or self.budget < self.cost.sum()

    def allows(self, is_open: Bools) -> bool:
        """Whether a layout keeps every rule. `min_nests` is aside, since a layout with fewer is still a plan."""
        within = is_open.sum() <= self.max_nests and self.cost[is_open].sum() <= self.budget
        return bool(within and is_open[self.required].all() and not is_open[self.forbidden].any())

    def allows_some(self) -> bool:
        """False if it is plain that no layout keeps every rule."""
        return self.allows(self.required) and self.min_nests <= min(self.max_nests, len(self.cost))

    def first_that_fit(self, order: Ints) -> Bools:
        """The layout that opens sites in this order until a limit is reached. The required ones must come first."""
        order, is_open = order[: self.max_nests], self.required.copy()
        is_open[order[self.cost[order].cumsum() <= self.budget]] = True
        return is_open

    def rows(self) -> Iterator[tuple[Ints, Floats, float]]:
        """Each limit that can bind, as a row of an LP: its sites, their coefficients, and the most in all."""
        sites = np.arange(len(self.cost))
        for sizes, most in ((np.ones(len(sites)), self.max_nests), (self.cost, self.budget)):
            if most < sizes.sum():
                yield sites, sizes, most

    def of_sites(self, sites: Ints, required: Bools) -> "OpeningRules":
        """The rules for some of the sites, once the others are closed and the `required` ones are open."""
        return self._replace(required=required[sites], forbidden=self.forbidden[sites], cost=self.cost[sites])

    def beside(self, held: Bools, sites: Ints) -> "OpeningRules":
        """The rules for some of the sites, while the `held` nests stay open, among them or elsewhere."""
        return self.of_sites(sites, held)._replace(
            cost=np.where(held[sites], 0.0, self.cost[sites]),
            max_nests=min(len(sites), int(self.max_nests - held.sum() + held[sites].sum())),
            budget=float(self.budget - self.cost[held].sum()),
        )

    def without_totals(self) -> "OpeningRules":
        return self._replace(max_nests=len(self.cost), budget=np.inf)

    def with_count(self, least: int, most: int) -> "OpeningRules":
        return self._replace(min_nests=least, max_nests=min(most, self.max_nests))

    def widened(self) -> "OpeningRules":
        """With room for a rounding error in the sum of the costs."""
        return self._replace(budget=self.budget * (1 + 1e-12))

    def tightened(self) -> "OpeningRules":
        """Round the limits down to what whole nests can use. No plan is lost, and relaxations get stronger."""
        budget, required = self.budget, int(self.required.sum())
        if budget >= self.cost.sum():
            return self._replace(budget=np.inf)
        spare, prices = budget - self.cost[self.required].sum(), np.sort(self.cost[~self.required])
        affordable = min(self.max_nests - required, int(np.searchsorted(prices.cumsum(), spare, "right")))
        if spare >= 0 and prices[len(prices) - max(affordable, 0) :].sum() <= spare:
            budget = np.inf
        elif spare >= 0 and (prices == prices.round()).all():
            budget -= (spare % np.gcd.reduce(prices.astype(np.int64))) * (1 - 1e-9)
        return self._replace(max_nests=affordable + required, budget=float(budget))

    def breach(self, sites: Sites, is_open: Bools) -> str | None:
        """The first rule that a layout breaks, in words. No method calls this, so it can check them."""
        if (closed := self.required & ~is_open).any():
            return f"{sites.where(closed.argmax())}: this site must be open."
        if (opened := self.forbidden & is_open).any():
            return f"{sites.where(opened.argmax())}: this site is forbidden."
        if (count := int(is_open.sum())) > self.max_nests:
            return f"The layout has {count} nests, but {named('max_nests')} is {self.max_nests}."
        if (cost := self.cost[is_open].sum()) > self.budget * (1 + 1e-9):
            return f"The layout costs {cost:,.2f} to build, but {named('budget')} is {self.budget:,.2f}."
        return None


def opening_rules(sites: Sites, options: ProblemOptions, cost: Floats) -> OpeningRules:
    """From the sites' statuses and the options."""
    status = np.array(sites.status or ["candidate"] * len(sites))
    return OpeningRules(
        required=np.isin(status, ["required", "existing"]),
        forbidden=status == "forbidden",
        cost=cost,
        max_nests=len(sites) if options.max_nests is None else min(options.max_nests, len(sites)),
        budget=np.inf if options.budget is None else options.budget,
    )
