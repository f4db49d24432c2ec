"""The failure model: A(S), the chance that all nests of a set S are down. Every cost and load follows from it."""

from dataclasses import dataclass

import numpy as np

from nestloc.problem.arrays import Floats, Ints

NO_NEST = -1
"""Pads a chain."""


@dataclass(frozen=True, eq=False)
class Independent:
    """The paper's model: A(S) is the product of the p_j. `joint_failures.py` has the others."""

    alone: Floats
    """By site: the chance that it fails by itself."""

    @property
    def downtime(self) -> Floats:
        """A({j}), by site."""
        return self.alone

    def all_down(self, row: Ints, site: Ints, rows: int) -> Floats:
        """A(S) for so many sets. Set `row[k]` holds `site[k]`."""
        chance = np.ones(rows)
        np.multiply.at(chance, row, self.alone[site])
        return chance

    def along(self, chains: Ints) -> Floats:
        """Column l: the chance that the first l nests of each chain are all down."""
        row, level = np.nonzero(chains != NO_NEST)
        heads = (level < length for length in range(chains.shape[1] + 1))
        return np.column_stack([self.all_down(row[head], chains[row, level][head], len(chains)) for head in heads])
