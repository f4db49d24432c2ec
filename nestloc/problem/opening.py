"""Which nests may open together: the required and forbidden sites, the count, the budget, and each site's room.

The methods ask `OpeningRules`, or its compiled side in `methods/kernels/opening`.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nestloc.messages import named
from nestloc.problem.arrays import Bools, Floats, Ints
from nestloc.problem.candidates import Candidates
from nestloc.problem.options import ProblemOptions
from nestloc.problem.places import Sites

FIRST, LEAST, MOST, KIND = range(4)
"""The columns of `OpeningRules.groups`."""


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
    """No user asks for this. A branch of the tree may, or a search."""
    groups: Ints = np.empty((0, 4), np.int64)
    """Empty, unless a real site has several candidate nests. The "sites" here are then those, and each real site's
    are a group, side by side. A row has the position of its group's `FIRST` member, the `LEAST` and the `MOST` of the
    group that may open, and a `KIND` that identical copies share. Presolve states `LEAST` as a point to be covered, so
    no method reads it."""

    @property
    def limits_totals(self) -> bool:
        """Whether the count or the budget ties distant sites together."""
        return self.max_nests < len(self.cost) or self.budget < self.cost.sum()

    def allows(self, is_open: Bools) -> bool:
        """Whether a layout keeps the rules, `LEAST` aside. So is `min_nests`: a layout with fewer is still a plan."""
        within = is_open.sum() <= self.max_nests and self.cost[is_open].sum() <= self.budget
        within = within and (not len(self.groups) or (self._in_group(is_open) <= self.groups[:, MOST]).all())
        return bool(within and is_open[self.required].all() and not is_open[self.forbidden].any())

    def allows_some(self) -> bool:
        """False if it is plain that no layout keeps every rule."""
        places = len(self.within_room(np.arange(len(self.cost)))) if self.min_nests else 0
        return self.allows(self.required) and self.min_nests <= min(self.max_nests, places)

    def first_that_fit(self, order: Ints) -> Bools:
        """The layout that opens sites in this order until a limit is reached. The required ones must come first."""
        order, is_open = self.within_room(order)[: self.max_nests], self.required.copy()
        is_open[order[self.cost[order].cumsum() <= self.budget]] = True
        return is_open

    def within_room(self, order: Ints) -> Ints:
        """These sites, less those whose group is filled by the ones before them."""
        if not len(self.groups):
            return order
        return order[_alike_before(self.groups[order, FIRST]) < self.groups[order, MOST]]

    def pairs_within_room(self, point: Ints, site: Ints) -> Bools:
        """Which of these pairs are left if each point, in this order, takes no more of a group than may open."""
        if not len(self.groups):
            return np.ones(len(site), dtype=bool)
        return _alike_before(point.astype(np.int64) * len(self.cost) + self.groups[site, FIRST]) < self.room()[site]

    def room(self) -> Ints:
        """By site: the most of its group that may open."""
        return self.groups[:, MOST] if len(self.groups) else np.ones(len(self.cost), dtype=np.int64)

    def fullest(self, merit: Floats | Ints) -> Bools:
        """The layout that fills every group with its members of most merit, whatever the count and the budget."""
        is_open = np.zeros(len(self.cost), dtype=bool)
        is_open[self.within_room(np.lexsort((-merit, ~self.required)))] = True
        return is_open & ~self.forbidden

    def completed(self, nests: Bools, spare: Bools) -> Bools:
        """These nests, and the cheapest of the `spare` ones in each group that needs a nest and has none."""
        if not len(self.groups):
            return nests
        choices = np.flatnonzero(spare & (self._in_group(nests) < self.groups[:, LEAST]))
        choices, completed = choices[np.argsort(self.cost[choices], kind="stable")], nests.copy()
        completed[choices[np.unique(self.groups[choices, FIRST], return_index=True)[1]]] = True
        return completed

    def group_of_site(self) -> Ints:
        return self.groups[:, FIRST] if len(self.groups) else np.arange(len(self.cost))

    def copies(self, site: int, free: Bools) -> Ints:
        """The free sites that are just like this one. A branch opens the first of them, or closes them all."""
        if not len(self.groups):
            return np.array([site])
        return np.flatnonzero(free & (self.groups[:, KIND] == self.groups[site, KIND]))

    def copies_in_order(self, z: Floats) -> Floats:
        """A fractional layout with the z of identical copies moved to the first of them, up to 1 each."""
        if not len(self.groups):
            return z
        first = np.searchsorted(self.groups[:, KIND], self.groups[:, KIND])
        free = ~self.required
        before = free.cumsum() - free
        return np.where(free, np.clip(np.bincount(first, z * free)[first] - (before - before[first]), 0, 1), 1.0)

    def rows(self) -> Iterator[tuple[Ints, Floats, float]]:
        """Each limit that can bind, as a row of an LP: its sites, their coefficients, and the most in all."""
        sites = np.arange(len(self.cost))
        for sizes, most in ((np.ones(len(sites)), self.max_nests), (self.cost, self.budget)):
            if most < sizes.sum():
                yield sites, sizes, most
        for first, size in zip(*np.unique(self.groups[:, FIRST], return_counts=True), strict=True):
            if (most := self.groups[first, MOST]) < size:
                yield sites[first : first + size], np.ones(size), most

    def of_sites(self, sites: Ints, required: Bools) -> "OpeningRules":
        """The rules for some of the sites, in rising order. The `required` ones are open, among them or elsewhere."""
        rules = self._replace(required=required[sites], forbidden=self.forbidden[sites], cost=self.cost[sites])
        if not len(self.groups):
            return rules
        groups, elsewhere = self.groups[sites], required.copy()
        elsewhere[sites] = False
        groups[:, MOST] -= self._in_group(elsewhere)[sites]
        groups[:, FIRST] = np.searchsorted(groups[:, FIRST], groups[:, FIRST])
        return rules._replace(groups=groups)

    def beside(self, held: Bools, sites: Ints) -> "OpeningRules":
        """The rules for some of the sites, while the `held` nests stay open, among them or elsewhere."""
        return self.of_sites(sites, held)._replace(
            cost=np.where(held[sites], 0.0, self.cost[sites]),
            max_nests=min(len(sites), int(self.max_nests - held.sum() + held[sites].sum())),
            budget=float(self.budget - self.cost[held].sum()),
        )

    def without_totals(self) -> "OpeningRules":
        return self._replace(max_nests=len(self.cost), budget=np.inf)

    def without_groups(self) -> "OpeningRules":
        return self._replace(groups=self.groups[:0])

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
        if isinstance(sites, Candidates):
            there = np.bincount(sites.site, is_open)[sites.site]
            if (empty := sites.site_is_required & (there == 0)).any():
                j = empty.argmax()
                return f"{sites.where(j)}: this site is required, so it needs a nest, such as {sites.ids[j]}."
            if (crowded := is_open & (there > sites.room)).any():
                j = crowded.argmax()
                return f"{sites.where(j)}: its site has {there[j]:g} nests, but room for {sites.room[j]:g}."
        if (count := int(is_open.sum())) > self.max_nests:
            return f"The layout has {count} nests, but {named('max_nests')} is {self.max_nests}."
        if (cost := self.cost[is_open].sum()) > self.budget * (1 + 1e-9):
            return f"The layout costs {cost:,.2f} to build, but {named('budget')} is {self.budget:,.2f}."
        return None

    def _in_group(self, marked: Bools) -> Ints:
        """By site: how many of its group are marked."""
        first = self.groups[:, FIRST]
        return np.bincount(first[marked], minlength=len(first))[first]


def _alike_before(keys: Ints) -> Ints:
    """For each key, how many of those before it are the same."""
    order, rank = np.argsort(keys, kind="stable"), np.empty(len(keys), np.int64)
    rank[order] = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    return rank


def opening_rules(sites: Sites, options: ProblemOptions, cost: Floats) -> OpeningRules:
    """From the sites' statuses and the options."""
    status = np.array(sites.status or ["candidate"] * len(sites))
    rules = OpeningRules(
        required=np.isin(status, ["required", "existing"]),
        forbidden=status == "forbidden",
        cost=cost,
        max_nests=len(sites) if options.max_nests is None else min(options.max_nests, len(sites)),
        budget=np.inf if options.budget is None else options.budget,
    )
    if not isinstance(sites, Candidates) or len(sites) == sites.site[-1] + 1:
        return rules
    first, kind = np.searchsorted(sites.site, sites.site), np.arange(len(sites)) - sites.copy
    return rules._replace(groups=np.column_stack([first, sites.site_is_required, sites.room, kind]).astype(np.int64))
