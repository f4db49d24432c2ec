"""What the outputs say about batteries, types of nest, shared sites and headroom. A plain plan has none of it."""

from typing import NamedTuple

import numpy as np

from nestloc.output.wording import count, percent
from nestloc.problem.arrays import Bools, Floats, Ints
from nestloc.problem.candidates import Candidates
from nestloc.problem.instance import Instance
from nestloc.problem.plan import NO_NEST, Plan, Service, by_link


class Purchase(NamedTuple):
    """A line of the shopping list. The nests that exist are on lines of their own, since they cost only upkeep."""

    nest_type: int | None
    """Its row in `places.types`."""
    exists: bool
    sites: list[int]
    """Those of its nests."""
    cost: float
    """Of them all, over the horizon. The lines add up to the plan's construction cost."""

    @property
    def nests(self) -> int:
        return len(self.sites)

    def label(self, instance: Instance) -> str:
        types = instance.places.types
        label = "Nest" if types is None or self.nest_type is None else types.label(self.nest_type)
        return f"{label} (existing)" if self.exists else label


def shopping_list(instance: Instance, plan: Plan) -> list[Purchase]:
    """In the order of the types table, the new nests first."""
    lines: dict[tuple[bool, int | None], list[int]] = {}
    for j in np.flatnonzero(plan.is_open).tolist():
        lines.setdefault((bool(instance.existing[j]), type_row(instance, j)), []).append(j)
    return [
        Purchase(row, exists, sites, float(instance.fixed_cost[sites].sum()))
        for (exists, row), sites in sorted(lines.items())
    ]


def type_row(instance: Instance, nest: int) -> int | None:
    """The row of a nest's type in `places.types`; None without types."""
    nests, types = instance.sites, instance.places.types
    if types is None or not isinstance(nests, Candidates) or nests.nest_type is None:
        return None
    return types.index[nests.nest_type[nest]]


def type_label(instance: Instance, nest: int) -> str | None:
    types, row = instance.places.types, type_row(instance, nest)
    return None if types is None or row is None else types.label(row)


def nest_label(instance: Instance, nest: int) -> str:
    """The nests of a site all bear its name, so the id is added where there may be several."""
    nests = instance.sites
    label, id_ = nests.label(nest), nests.ids[nest]
    return f"{label} ({id_})" if isinstance(nests, Candidates) and label != id_ else label


def shared_sites(instance: Instance, plan: Plan) -> dict[int, list[int]]:
    """The open nests of each site that has several, by its row in `places.sites`."""
    there: dict[int, list[int]] = {}
    for j in np.flatnonzero(plan.is_open).tolist():
        there.setdefault(int(instance.site_of[j]), []).append(j)
    return {site: nests for site, nests in there.items() if len(nests) > 1}


def nests_at_site(instance: Instance, plan: Plan) -> Ints:
    """By nest: the open nests at its site."""
    return np.bincount(instance.site_of[plan.is_open], minlength=len(instance.places.sites))[instance.site_of]


def pairs_within_room(instance: Instance) -> Bools:
    """By pair of `reach`: whether its nest is among the most reliable that the site could hold for that point."""
    reach, within = instance.reach, np.ones(len(instance.reach), dtype=bool)
    if isinstance(instance.sites, Candidates):
        order = np.argsort(instance.failure_prob[reach.site], kind="stable")
        within[order] = instance.opening.pairs_within_room(reach.point[order], reach.site[order])
    return within


def shows_reach(instance: Instance) -> bool:
    """Whether each nest's own reach is stated. In a plain plan it is the radius that the user gave."""
    return isinstance(instance.sites, Candidates) or instance.drones.have_batteries


def reach_in_words(km: float) -> str:
    return "no limit" if km == np.inf else f"{round(km, 2):,g} km"


def link_sorties(instance: Instance, plan: Plan, served: Service) -> Ints:
    """The sorties per visit of every link of every chain; 0 where it has no nest."""
    return by_link(instance.link_sorties, plan, served.km).astype(np.int64)


def mean_sorties(instance: Instance, plan: Plan, served: Service) -> Floats:
    """By nest: the sorties per visit, over the visits that it makes; 0 if it makes none."""
    used, size = plan.chains != NO_NEST, len(instance.sites)
    flown = instance.visits[:, None] * served.probability
    visits = np.bincount(plan.chains[used], flown[used], size)
    sorties = np.bincount(plan.chains[used], (flown * link_sorties(instance, plan, served))[used], size)
    return np.divide(sorties, visits, out=np.zeros(size), where=visits > 0)


def batteries_in_words(instance: Instance, plan: Plan, served: Service) -> str:
    flown, sorties = instance.visits[:, None] * served.probability, link_sorties(instance, plan, served)
    if not (again := flown[sorties > 1].sum()):
        return "One charge lasts for every visit that drones make."
    return (
        f"The drone flies home to recharge during {percent(again / flown.sum())} of the visits that drones make. "
        f"A visit takes up to {count(int(sorties[flown > 0].max()), 'sortie')}."
    )


def headroom_in_words(headroom: float) -> str:
    return (
        f"A headroom of {percent(headroom)} is left free, so each nest is planned up to {percent(1 - headroom)} "
        "of its capacity. Loads are shares of the whole capacity."
    )
