"""The assignment subproblem (33) of one point, solved exactly by dynamic programming.

Each site in reach has a price mu; find the chain with the least expected cost plus prices. Go through the
sites from dear to cheap, and keep for each level the *tails* that could start there. A tail has prices M and an
expected cost V. A visit gets to it with a probability q that is not known yet, so it will add M + q V: a line
in q. Only the lower envelope of these lines matters, over the values that q can take. With equal failure
probabilities q is known, one tail survives per level, and the work is O(reach x L).
"""

from typing import Any, NamedTuple

import numpy as np

from nestloc.methods.kernels.chains.rules import cost_with_first, crew_after, failure_prob
from nestloc.methods.kernels.compile import helper, inlined
from nestloc.methods.kernels.problem import END, Problem
from nestloc.problem.arrays import Floats, Ints


class Tails(NamedTuple):
    """Working memory: one envelope per level, counted from 0. Line t lies between knots t and t + 1."""

    lines: Ints
    prices: Floats
    expected: Floats
    link: Ints
    knot: Floats
    height: Floats
    links: Ints
    """Linked lists of pairs: each row is (pair, row of the rest of the tail)."""
    q_range: Floats
    pairs: Ints
    """Those that are not dominated, cheapest first."""
    lowest_p: Floats
    search: Any
    """What `joint.py` works in, or None."""


def new_tails(problem: Problem, size: int, search: Any = None) -> Tails:
    shape = (problem.levels + 1, size + 2)
    q_range = np.array([problem.p.min(initial=1), problem.p.max(initial=0)]) ** np.arange(problem.levels + 1)[:, None]
    prices, expected, knot, height = np.empty((4, *shape))
    count, link, links = (
        np.empty(shape[0], np.int64),
        np.empty(shape, np.int64),
        np.empty((size, 2), np.int64),
    )
    pairs = np.empty(int(np.diff(problem.start).max(initial=0)), np.int64)
    return Tails(count, prices, expected, link, knot, height, links, q_range, pairs, np.empty(problem.levels), search)


@helper
def cheapest_chain(problem: Problem, i: int, mu: Floats, scale: float, tails: Tails, chain: Ints) -> float:
    """The least cost of point i at `scale` times mu, with its pairs written to `chain`. NaN if `tails` is too small."""
    _start_with_crew(problem, i, tails)
    best, head, behind, used = crew_after(problem, i, 0), END, END, 0
    for place in range(_shortlist(problem, i, mu, tails) - 1, -1, -1):
        k = tails.pairs[place]
        price = scale * mu[k]
        if price > best:
            continue
        p, c = failure_prob(problem, k), problem.cost[k]
        for t in range(tails.lines[1]):  # As the first level.
            value = price + tails.prices[1, t] + cost_with_first(p, c, tails.expected[1, t])
            if value <= best:
                best, head, behind = value, k, tails.link[1, t]
        # A nest that is dearer than the crew is a backup only where the chain may not end yet.
        for level in range(1, problem.levels if c < problem.crew[i] else problem.min_levels[i]):
            for t in range(tails.lines[level + 1]):
                prices = price + tails.prices[level + 1, t]
                if _lower_envelope(tails, level, prices, cost_with_first(p, c, tails.expected[level + 1, t]), used):
                    if used == len(tails.links):
                        return np.nan
                    tails.links[used, 0], tails.links[used, 1] = k, tails.link[level + 1, t]
                    used += 1
    for level in range(problem.levels):
        chain[level] = head
        head, behind = (END, END) if behind == END else (tails.links[behind, 0], tails.links[behind, 1])
    return best


@inlined
def _shortlist(problem: Problem, i: int, mu: Floats, tails: Tails) -> int:
    """Leave out a site if L with no price are both cheaper and as reliable: one of those could take its place."""
    count, lowest_p, last = 0, tails.lowest_p, problem.levels - 1
    for level in range(problem.levels):
        lowest_p[level] = np.inf
    for k in range(problem.start[i], problem.start[i + 1]):
        p = failure_prob(problem, k)
        if p < lowest_p[last] or (problem.cost[k] >= problem.crew[i] and problem.min_levels[i] > 0):
            tails.pairs[count] = k
            count += 1
            for level in range(problem.levels if mu[k] == 0 else 0):
                lowest_p[level], p = min(lowest_p[level], p), max(lowest_p[level], p)
    return count


@helper
def _start_with_crew(problem: Problem, i: int, tails: Tails) -> None:
    for level in range(1, len(tails.lines)):
        tails.lines[level] = 0
        if crew_after(problem, i, level) < np.inf:
            _first_line(tails, level, 0.0, problem.crew[i], END)


@inlined
def _first_line(tails: Tails, level: int, prices: float, expected: float, link: int) -> None:
    tails.lines[level] = 1
    tails.prices[level, 0], tails.expected[level, 0], tails.link[level, 0] = prices, expected, link
    for end in range(2):
        tails.knot[level, end] = tails.q_range[level, end]
        tails.height[level, end] = prices + expected * tails.q_range[level, end]


@inlined
def _lower_envelope(tails: Tails, level: int, prices: float, expected: float, link: int) -> bool:
    """Add a line to the envelope if it is below it anywhere, which it is only if it is below at a knot."""
    count, knot, height = tails.lines[level], tails.knot, tails.height
    if count == 0:
        _first_line(tails, level, prices, expected, link)
        return True
    left, right = 0, count
    while left <= count and prices + knot[level, left] * expected >= height[level, left]:
        left += 1
    if left > count:
        return False
    while prices + knot[level, right] * expected >= height[level, right]:
        right -= 1
    q_from = knot[level, 0] if left == 0 else _crossing(tails, level, left, left - 1, prices, expected)
    q_to = knot[level, count] if right == count else _crossing(tails, level, right, right + 1, prices, expected)

    # The lines left:right go. The new one takes slot `left`, and those from `right` on close up behind it.
    shift = left + 1 - right
    for step in range(count - right):
        t = count - 1 - step if shift > 0 else right + step
        tails.prices[level, t + shift], tails.expected[level, t + shift] = (
            tails.prices[level, t],
            tails.expected[level, t],
        )
        tails.link[level, t + shift] = tails.link[level, t]
        knot[level, t + 1 + shift], height[level, t + 1 + shift] = knot[level, t + 1], height[level, t + 1]
    tails.lines[level] = count + shift
    tails.prices[level, left], tails.expected[level, left], tails.link[level, left] = prices, expected, link
    knot[level, left], height[level, left] = q_from, prices + q_from * expected
    knot[level, left + 1], height[level, left + 1] = q_to, prices + q_to * expected
    return True


@inlined
def _crossing(tails: Tails, level: int, beaten: int, unbeaten: int, prices: float, expected: float) -> float:
    """Where the line meets the envelope, between a knot that it is below and one that it is not."""
    q, other = tails.knot[level, beaten], tails.knot[level, unbeaten]
    below = tails.height[level, beaten] - (prices + q * expected)
    above = prices + other * expected - tails.height[level, unbeaten]
    return q + (other - q) * below / (below + above)
