"""Nests that fail together. Sites belong to groups; a nest is down if its group is out, or else it fails alone."""

from dataclasses import dataclass

import numpy as np

from nestloc.errors import InputError
from nestloc.messages import advised, named, to_drop
from nestloc.problem.arrays import Bools, Floats, Ints
from nestloc.problem.failures import Independent
from nestloc.problem.places import Outages, Places, Sites

_CELLS_PER_BLOCK = 4_000_000
_LOG_OF_NEVER = -800.0
"""Its exponential is 0, but unlike minus infinity it can be multiplied by 0."""


@dataclass(frozen=True, eq=False)
class Joint(Independent):
    group: Ints
    """By site."""
    out: Floats
    """By group: the share of the time that it is out. The sites that only fail alone are a group that never is."""

    @property
    def downtime(self) -> Floats:
        return self.alone + (1 - self.alone) * self.out[self.group]


@dataclass(frozen=True, eq=False)
class IndependentGroups(Joint):
    """The groups go out independently: A(S) is the product over those in S of Q + (1 - Q) (the product of their p)."""

    def all_down(self, row: Ints, site: Ints, rows: int) -> Floats:
        parts, part = np.unique(row.astype(np.int64) * len(self.out) + self.group[site], return_inverse=True)
        row_of_part, group = np.divmod(parts, len(self.out))
        chance = np.ones(rows)
        np.multiply.at(
            chance, row_of_part, self.out[group] + (1 - self.out[group]) * super().all_down(part, site, len(parts))
        )
        return chance


@dataclass(frozen=True, eq=False)
class OutageHistory(Joint):
    """A(S) is the mean over the periods of the product of p over those of S whose group is not out."""

    pattern: Bools
    """One row for each distinct kind of period: which groups are out."""
    weight: Floats
    """They add up to 1."""

    def all_down(self, row: Ints, site: Ints, rows: int) -> Floats:
        from scipy import sparse

        alone = self.alone[site]
        logs = np.log(alone, out=np.full(len(site), _LOG_OF_NEVER), where=alone > 0)
        by_group = sparse.csr_array((logs, (row, self.group[site])), (rows, len(self.out)))
        blocks = np.array_split(np.arange(len(self.weight)), len(self.weight) * rows // _CELLS_PER_BLOCK + 1)
        return np.sum([np.exp(by_group @ (~self.pattern[t]).T) @ self.weight[t] for t in blocks], axis=0)


def joint_model(places: Places, failure_prob: Floats, together: float | None, usable: Bools) -> Joint:
    """The model of `--outages`, or else of `--zone-failure-prob`."""
    if places.outages is None:
        return _independent_groups(places.sites, failure_prob, together or 0.0, usable)
    if together is not None:
        raise InputError(
            f"{to_drop('zone_failure_prob')} and {to_drop('outages')} both say how nests fail together. Drop one."
        )
    return _history(places.outages, failure_prob)


def _independent_groups(sites: Sites, failure_prob: Floats, together: float, usable: Bools) -> IndependentGroups:
    """From 1 - p = (1 - Q) (1 - alone), so that each nest is still down a share p of the time."""
    names, group = np.unique(np.array(sites.zones or ["all"] * len(sites)), return_inverse=True)
    grouped = (names != "")[group] & usable
    if usable.any() and not grouped.any():
        raise InputError(
            f"{sites.source}: {named('zone_failure_prob')} needs a zone column, filled for some nest, or none at all."
        )
    if together > (least := failure_prob[grouped].min(initial=1)):
        most_reliable = np.flatnonzero(grouped & (failure_prob == least))[0]
        raise InputError(
            f"{sites.where(most_reliable)}: it is down {least:g} of the time in all, so its zone cannot be "
            f"down {together:g} of it. Use {advised(zone_failure_prob=least)} or less."
        )
    alone = np.where(grouped, (failure_prob - together) / (1 - together), failure_prob)
    return IndependentGroups(alone, group, np.where(names != "", together, 0.0))


def _history(outages: Outages, failure_prob: Floats) -> OutageHistory:
    """Sites that are out in the same periods are one group, and periods with the same groups out are one pattern."""
    kinds, kind = np.unique(outages.columns_of_site, axis=0, return_inverse=True)
    counted = outages.weight > 0
    down = np.column_stack([outages.down[counted], np.zeros(counted.sum(), dtype=bool)])  # Column -1 is never down.
    down, period = _distinct_rows(down)
    by_group, group = _distinct_rows((down[:, kinds[:, 0]] | down[:, kinds[:, 1]]).T)
    pattern, merged = _distinct_rows(by_group.T)
    weight = np.bincount(merged[period], outages.weight[counted]) / outages.weight.sum()
    return OutageHistory(failure_prob, group[kind], np.minimum(weight @ pattern, 1.0), pattern, weight)


def _distinct_rows(table: Bools) -> tuple[Bools, Ints]:
    """The distinct rows, and which of them each row is. Packed into bytes, they sort many times faster."""
    packed = np.ascontiguousarray(np.packbits(table, axis=1))
    _, first, which = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_index=True, return_inverse=True)
    return table[first], which
