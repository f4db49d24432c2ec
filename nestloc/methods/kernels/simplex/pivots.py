"""One pivot: find what z violates most, move the thresholds that way while the bound rises, and change the basis."""

from typing import NamedTuple

import numpy as np

from nestloc.methods.kernels.compile import helper, inlined, kernel, summing
from nestloc.methods.kernels.simplex.basis import OUT, Basis, LinearProgram, evaluate, exchange, find_z
from nestloc.problem.arrays import Floats, Ints

_VIOLATED = 1e-7
"""In nests. Less counts as rounding error."""
_MOVING = 1e-7
"""A threshold or reduced cost that moves more slowly stands still. Lower: pivots that spoil the inverse."""
_FADING = 0.97
"""A remembered length shrinks by this at each look, until it is worked out again. Lower: fewer pivots, each slower."""
_WATCHED = 0.05
"""A row is watched while its score is this share of the best. Lower: longer lists, and fewer looks at all rows."""
_STALE = 0.1
"""All rows are looked at again once the best score has fallen to this share. Higher: fewer pivots, each slower."""


class Ray(NamedTuple):
    """Working memory: a direction in which the bound rises."""

    speed: Floats
    """By slot: how fast its row's threshold rises."""
    rate: Floats
    """By site: how fast its reduced cost falls."""
    when: Floats
    """By site, and then by slot: the time at which it meets its next kink."""


class Pricing(NamedTuple):
    """Working memory: what is remembered of the rows, so that few need a look at each pivot."""

    length: Floats
    """By row: the squared length of its ray when that was last worked out."""
    watched: Ints
    """How many rows were badly violated at the last look, and then those rows."""


@kernel
def optimise(
    program: LinearProgram, basis: Basis, ray: Ray, pricing: Pricing, cutoff: float, most: int
) -> tuple[float, int]:
    """Pivot until z is feasible, the bound reaches `cutoff`, or `most` are done. Returns the bound and the pivots."""
    value, pivots, usual = evaluate(program, basis), 0, np.inf
    while value < cutoff and pivots < most:
        find_z(program, basis)
        slot, short, usual = _steepest(program, basis, pricing, usual)
        if short == 0:
            break
        _aim(program, basis, ray, slot, 1.0 if short > 0 else -1.0)
        gain, blocker = _follow(program, basis, ray, abs(short))
        if blocker == OUT:  # Every threshold has a cap, so the inverse is spoilt.
            break
        _change_basis(program, basis, ray, slot, blocker)
        value, pivots = value + gain, pivots + 1
    return evaluate(program, basis), pivots


@helper
def _steepest(program: LinearProgram, basis: Basis, pricing: Pricing, usual: float) -> tuple[int, float, float]:
    """The violation that raises the bound most per length of step: its slot, and the z that it lacks.

    It is a basic z beyond its bounds, or a row that is not basic, which is put in the spare slot. `usual` is the best
    score at the last look at all rows, and is returned too.
    """
    count, chosen, worst, best, watched = basis.used[0], OUT, 0.0, 0.0, pricing.watched
    for slot in range(count):
        j = basis.site_at[slot]
        short = min(max(basis.z[j], basis.lower[j]), basis.upper[j]) - basis.z[j]
        score = short**2 / _length(basis, slot) if abs(short) > _VIOLATED else 0.0
        if score > best:
            chosen, worst, best = slot, short, score
    for everywhere in range(int(usual == np.inf), 2):
        rows, watched[0] = len(basis.edge) if everywhere else watched[0], 0
        for place in range(rows):
            t = place if everywhere else watched[place + 1]
            short = _shortfall(program, basis, t) if basis.row_slot[t] == OUT else 0.0
            pricing.length[t] = max(_FADING * pricing.length[t], 1.0)
            if short**2 > best * pricing.length[t]:
                _express(program, basis, t, basis.edge[t] + int(short > 0))
                pricing.length[t] = _length(basis, count)
                if short**2 > best * pricing.length[t]:
                    chosen, worst, best, basis.row_at[count] = count, short, short**2 / pricing.length[t], t
            if short**2 > _WATCHED * best * pricing.length[t]:
                watched[0] += 1
                watched[watched[0]] = t
        if everywhere:
            usual = best
        elif best > _STALE * usual:
            break
    if chosen == count:
        t = basis.row_at[count]
        basis.edge[t] += int(worst > 0)
        _express(program, basis, t, basis.edge[t] + 0)
    return chosen, worst, usual


@inlined
def _shortfall(program: LinearProgram, basis: Basis, t: int) -> float:
    """The z that a row lacks even with the site on its edge; negative if it has too much even without.

    Among equal kinks the edge moves freely, since the threshold stays as it is.
    """
    edge, last, short = basis.edge[t], program.start[t + 1] - 1, program.demand[t]
    for q in range(program.start[t], edge):
        short -= program.size[q] * basis.z[program.site[q]]
    while short < -_VIOLATED and edge > program.floor[t]:
        if program.kink[edge - 1] < program.kink[edge]:
            return short
        edge = basis.edge[t] = edge - 1
        short += basis.z[program.site[edge]]
    while edge < last and short - basis.z[program.site[edge]] > _VIOLATED:
        short -= basis.z[program.site[edge]]
        if program.kink[edge + 1] > program.kink[edge]:
            return short
        edge = basis.edge[t] = edge + 1
    return 0.0


@inlined
def _express(program: LinearProgram, basis: Basis, t: int, edge: int) -> None:
    """Write to the spare slot how the z inside a row follows the basic rows' demands."""
    count, inverse = basis.used[0], basis.inverse
    for u in range(count):
        inverse[count, u] = 0.0
    for q in range(program.start[t], edge):
        slot, size = basis.site_slot[program.site[q]], program.size[q]
        if slot != OUT:
            for u in range(count):
                inverse[count, u] += size * inverse[slot, u]


@summing
def _length(basis: Basis, slot: int) -> float:
    squares = 1.0
    for u in range(basis.used[0]):
        squares += basis.inverse[slot, u] ** 2
    return squares


@helper
def _aim(program: LinearProgram, basis: Basis, ray: Ray, slot: int, sign: float) -> None:
    """The direction that mends the violation, and keeps the reduced costs of the other basic sites at 0."""
    count, sites = basis.used[0], len(basis.z)
    for j in range(sites):
        ray.rate[j] = 0.0
    for u in range(count + 1):
        speed = -sign * basis.inverse[slot, u] if u < count else sign * (slot == count)
        ray.speed[u], ray.when[sites + u] = speed, np.inf
        if abs(speed) > 1e-13:
            t = basis.row_at[u]
            for q in range(program.start[t], basis.edge[t]):
                ray.rate[program.site[q]] += speed * program.size[q]
            ray.when[sites + u] = _when_row(program, basis, t, speed)
    for j in range(sites):
        ray.when[j] = _when_site(program, basis, j, ray.rate[j])


@inlined
def _when_row(program: LinearProgram, basis: Basis, t: int, speed: float) -> float:
    """The `tolerance` lets the faster of two win a tie, which keeps the pivots large and ends cycles."""
    distance = program.kink[basis.edge[t]] - basis.threshold[t]
    if speed < 0:
        distance = basis.threshold[t] - program.kink[basis.edge[t] - 1]
    return (max(distance, 0.0) + program.tolerance) / abs(speed) if abs(speed) > _MOVING else np.inf


@inlined
def _when_site(program: LinearProgram, basis: Basis, j: int, rate: float) -> float:
    side = 1.0 - 2.0 * basis.z[j]
    can_turn = (basis.site_slot[j] == OUT) & (basis.lower[j] < basis.upper[j]) & (side * rate > _MOVING)
    return (max(side * basis.reduced[j], 0.0) + program.tolerance) / abs(rate) if can_turn else np.inf


@helper
def _follow(program: LinearProgram, basis: Basis, ray: Ray, slope: float) -> tuple[float, int]:
    """Go along the ray, past every kink that leaves the bound rising. Returns the rise, and the kink that ends it."""
    count, sites, time, gain = basis.used[0], len(basis.z), 0.0, 0.0
    while True:
        event, soonest = 0, np.inf
        for other in range(sites + count + 1):
            if ray.when[other] < soonest:
                event, soonest = other, ray.when[other]
        if soonest == np.inf:
            return 0.0, OUT
        gain, time = gain + slope * (soonest - time), soonest
        if event < sites:  # A reduced cost changes sign, and its site goes to the other bound.
            slope -= abs(ray.rate[event])
            if slope <= _VIOLATED:
                break
            basis.z[event], ray.when[event] = 1.0 - basis.z[event], np.inf
            continue
        t, speed = basis.row_at[event - sites], ray.speed[event - sites]
        q = basis.edge[t] - int(speed < 0)
        j = program.site[q]
        at_an_end = q == (program.floor[t] if speed < 0 else program.start[t + 1] - 1)
        slope -= abs(speed) * basis.z[j]
        if at_an_end or basis.site_slot[j] != OUT or slope <= _VIOLATED:
            break
        basis.edge[t] = q + int(speed > 0)  # A site at one of its bounds enters or leaves a row: the inverse stays.
        ray.rate[j] += abs(speed)
        basis.reduced[j] += abs(speed) * (program.kink[q] - basis.threshold[t]) / speed
        ray.when[event] = _when_row(program, basis, t, speed)
        ray.when[j] = max(time, _when_site(program, basis, j, ray.rate[j]))
    for j in range(sites):
        basis.reduced[j] -= time * ray.rate[j]
    for u in range(count + 1):
        if ray.speed[u] != 0:
            basis.threshold[basis.row_at[u]] += time * ray.speed[u]
    return gain, event


@helper
def _change_basis(program: LinearProgram, basis: Basis, ray: Ray, slot: int, blocker: int) -> None:
    """Exchange what was violated, in `slot`, for the site or row that blocked the ray."""
    count, sites, inverse = basis.used[0], len(basis.z), basis.inverse
    column = count if blocker < sites else blocker - sites
    if blocker < sites:
        _write_column(program, basis, blocker, slot)
    else:
        t = basis.row_at[column]
        basis.edge[t] -= ray.speed[column] < 0
        basis.threshold[t], basis.row_slot[t] = program.kink[basis.edge[t]], OUT
        if column == count:  # The row has only gone from one kink to another.
            return
        for s in range(count + 1):
            inverse[s, count] = 0.0
    if slot < count:
        j = basis.site_at[slot]
        basis.z[j], basis.site_slot[j] = min(max(basis.z[j], basis.lower[j]), basis.upper[j]), OUT
        for u in range(count + 1):
            inverse[count, u] = 0.0
    exchange(inverse, count + 1, slot, column)

    site, row = blocker, basis.row_at[count]
    if blocker >= sites and slot < count:  # A site and a row have left. The last of each fill their slots.
        count = basis.used[0] = count - 1
        site, row = basis.site_at[count], basis.row_at[count]
        for u in range(count + 1):
            inverse[slot, u] = inverse[count, u]
        for s in range(count):
            inverse[s, column] = inverse[s, count]
        if slot < count:
            basis.site_at[slot], basis.site_slot[site] = site, slot
        if column < count:
            basis.row_at[column], basis.row_slot[row] = row, column
        return
    if blocker < sites:
        basis.site_at[slot], basis.site_slot[site] = site, slot
    if slot == count:
        basis.row_at[column], basis.row_slot[row] = row, column
        basis.used[0] += blocker < sites


@inlined
def _write_column(program: LinearProgram, basis: Basis, j: int, slot: int) -> None:
    """Write to the spare column how the basic z follow that of site j, and so does the row in the spare slot."""
    count, inverse = basis.used[0], basis.inverse
    for s in range(count + 1):
        inverse[s, count] = 0.0
    for u in range(count + int(slot == count)):
        t = basis.row_at[u]
        for q in range(program.start[t], basis.edge[t]):
            if program.site[q] == j and u == count:
                inverse[count, count] += program.size[q]
            elif program.site[q] == j:
                for s in range(count + 1):
                    inverse[s, count] -= program.size[q] * inverse[s, u]
