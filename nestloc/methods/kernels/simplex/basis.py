"""The LP in the form that the simplex method takes, and a basis of it.

Each row t has a threshold R_t, and a list of entries (site j, size a, kink b) by rising kink. The dual is

    max  sum_t demand_t R_t + sum_j min(r_j lower_j, r_j upper_j),      r_j = F_j - sum_t a max(0, R_t - b).

The entries whose kink lies below R_t are *inside*. A row is *basic* if R_t lies between two kinks: the z inside it
must then add up to its demand. A site is basic if r_j = 0: its z is then free. There are as many of the one as of
the other, and far fewer than there are rows, so their matrix is kept as a dense inverse.
"""

from typing import NamedTuple

from nestloc.methods.kernels.compile import helper, kernel
from nestloc.problem.arrays import Floats, Ints

OUT = -1
"""The slot of a row or site that is not basic."""


class LinearProgram(NamedTuple):
    start: Ints
    """The entries of row t are `start[t]:start[t + 1]`. The last is no site, and its kink caps the threshold."""
    floor: Ints
    """By row: the entry whose kink is the least threshold. Those before it are always inside."""
    demand: Floats
    site: Ints
    size: Floats
    kink: Floats
    fixed: Floats
    """By site, and 0 for a last one that stands for none."""
    tolerance: float
    """A cost too small to matter."""


class Basis(NamedTuple):
    threshold: Floats
    edge: Ints
    """By row: its first entry that is not inside. Unless the row is basic, its threshold is that entry's kink."""
    row_slot: Ints
    lower: Floats
    upper: Floats
    z: Floats
    reduced: Floats
    site_slot: Ints
    row_at: Ints
    """By slot."""
    site_at: Ints
    used: Ints
    """One number: the slots in use. The next is working space, here and in `inverse`."""
    inverse: Floats
    """How the z of the site in one slot follows the demand of the row in another."""


@helper
def evaluate(program: LinearProgram, basis: Basis) -> float:
    """The bound of the thresholds, from nothing else: it holds whatever has gone wrong with the basis."""
    value = 0.0
    for j in range(len(basis.z)):
        basis.reduced[j] = program.fixed[j]
    for t in range(len(basis.edge)):
        edge = basis.edge[t]
        R = max(basis.threshold[t], program.kink[max(edge - 1, program.floor[t])])
        R = basis.threshold[t] = min(R, program.kink[edge])
        value += program.demand[t] * R
        for q in range(program.start[t], edge):
            basis.reduced[program.site[q]] -= program.size[q] * (R - program.kink[q])
    for j in range(len(basis.z)):
        r = basis.reduced[j]
        value += min(r * basis.lower[j], r * basis.upper[j])
        if basis.site_slot[j] == OUT:
            is_up = r < -100 * program.tolerance or (r < 100 * program.tolerance and basis.z[j] > 0.5)
            basis.z[j] = basis.upper[j] if is_up else basis.lower[j]
    return value


@helper
def find_z(program: LinearProgram, basis: Basis) -> None:
    """Move the basic z so that each basic row meets its demand. After a pivot, few do not."""
    count = basis.used[0]
    for column in range(count):
        t = basis.row_at[column]
        lacking = program.demand[t]
        for q in range(program.start[t], basis.edge[t]):
            lacking -= program.size[q] * basis.z[program.site[q]]
        if abs(lacking) > 1e-10:
            for slot in range(count):
                basis.z[basis.site_at[slot]] += basis.inverse[slot, column] * lacking


@helper
def exchange(table: Floats, size: int, row: int, column: int) -> None:
    """Jordan's exchange. A table gives its rows' variables in terms of its columns'; these two change places."""
    factor = -1 / table[row, column]
    table[row, column] = -1.0
    for u in range(size):
        table[row, u] *= factor
    for s in range(size):
        factor = table[s, column]
        if s != row and abs(factor) > 1e-13:
            table[s, column] = 0.0
            for u in range(size):
                table[s, u] += factor * table[row, u]


@kernel
def invert(program: LinearProgram, basis: Basis) -> bool:
    """Work out the inverse afresh, from the basic rows and sites. False if their matrix is singular."""
    count, table = basis.used[0], basis.inverse
    for slot in range(count):
        for other in range(count):
            table[slot, other] = 0.0
        t = basis.row_at[slot]
        for q in range(program.start[t], basis.edge[t]):
            if basis.site_slot[program.site[q]] != OUT:
                table[slot, basis.site_slot[program.site[q]]] = program.size[q]
    for slot in range(count):
        best = slot
        for other in range(slot + 1, count):
            if abs(table[slot, other]) > abs(table[slot, best]):
                best = other
        if abs(table[slot, best]) < 1e-9:
            return False
        for other in range(count):
            table[other, slot], table[other, best] = table[other, best], table[other, slot]
        basis.site_at[slot], basis.site_at[best] = basis.site_at[best], basis.site_at[slot]
        basis.site_slot[basis.site_at[slot]] = slot
        exchange(table, count, slot, slot)
    return True
