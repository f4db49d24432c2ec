"""Branch and bound where chains have one level. Its bound gives each site a knapsack, so no point is ever split.

It branches on the number of nests, then on sites, and then on pairs. docs/engine.md derives the bound.
"""

import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np

from nestloc.methods.exact import tuning
from nestloc.methods.exact.branching import Pseudocosts, fractional_count
from nestloc.methods.exact.capacity.knapsack_bound import KnapsackBound
from nestloc.methods.exact.capacity.knapsack_plans import LocationAllocation
from nestloc.methods.exact.capacity.single_source import Remainder, SingleSource
from nestloc.methods.exact.incumbent import Incumbent
from nestloc.methods.runtime.effort import Steps
from nestloc.problem.arrays import Floats, Ints
from nestloc.problem.opening import OpeningRules

_ROOT_STEP = 0.05
"""The first step's length, as a share of the cost per point. Longer: a poor start is left sooner, a good one too."""
_NODE_STEP = 0.07
"""The same below the root, as a share of the parent's gap."""
_WIDEST_GAP = 0.02
"""Of the cost: a wider gap counts as this one there, since the plan is then more at fault than the rewards."""
_ROOT_ROUNDS, _NODE_ROUNDS = 7, 2
"""The fewest rounds. More: fewer nodes, each slower."""
_ROOT_STALL, _NODE_STALL = 0.02, 0.15
"""Branch once a round closes less than this share of the gap. Lower: fewer nodes, each slower."""
_WORTH_A_ROUND = 0.2
"""But go on while a round rules out this share of the undecided pairs."""
_LEAF_EFFORT = 2e-4
"""Of a node that needs no round."""
_NUMBERS_HELD = 20_000_000
"""Once the waiting nodes have so many numbers, the tree goes depth first. Memory for a bound that rises sooner."""
_NODE_OVERHEAD = 150
"""What Python takes for a node, in such numbers."""


class KnapsackNode(NamedTuple):
    bound: float
    order: int
    """It breaks ties, for the newest node. The root has 0."""
    pairs: Ints
    rules: OpeningRules
    reward: Floats
    branch: tuple[int, int, float] | None = None
    """The site that was branched on, whether it was opened, and its z before."""

    @property
    def size(self) -> int:
        return len(self.pairs) + len(self.reward) + _NODE_OVERHEAD


class KnapsackTree:
    gave_up = False
    """It can settle every node."""

    def __init__(self, best: Incumbent) -> None:
        self._best, self._source = best, SingleSource(best.problem)
        self._repair, self._pseudocosts = LocationAllocation(self._source, best), Pseudocosts(self._source.n_sites)
        self._heap: list[KnapsackNode] = []
        self._stack: list[KnapsackNode] = []
        self._order = itertools.count(-1, -1)
        self.hint: Floats | None = None
        """The z of a recent node, for the search to start from."""

    def explore(self) -> Steps[None]:
        """Best bound first, for as long as there is memory."""
        heap, stack = self._heap, self._stack
        heap.append(self._root())
        held = heap[0].size
        while heap or stack:
            node = stack.pop() if stack else heapq.heappop(heap)
            for child in (yield from self._solve(node)):
                held += child.size
                if stack or held > _NUMBERS_HELD:
                    stack.append(child)
                else:
                    heapq.heappush(heap, child)
            held -= node.size
            self._raise_bound(math.inf)

    def _root(self) -> KnapsackNode:
        """A point's first reward is its least cost, with its share of the nest."""
        source = self._source
        share = np.minimum(source.hours / source.capacity[source.site], 1.0)
        reward = source.table(source.cost + share * source.fixed[source.site], np.inf).min(axis=1)
        return KnapsackNode(-math.inf, 0, np.arange(len(source.site)), source.rules, np.append(reward, 0.0))

    def _raise_bound(self, in_hand: float) -> None:
        """The first node of the stack has its least bound, as has that of the heap."""
        self._best.raise_bound(min([in_hand, *(nodes[0].bound for nodes in (self._heap, self._stack) if nodes)]))

    def _solve(self, node: KnapsackNode) -> Steps[list[KnapsackNode]]:
        """Returns its children."""
        best, source, is_root = self._best, self._source, node.order == 0
        if node.bound >= best.cutoff:
            best.discard(node.bound)
            return []
        if is_root:
            length, rounds, stall = _ROOT_STEP * best.cost / source.n_points, _ROOT_ROUNDS, _ROOT_STALL
        else:
            length = _NODE_STEP * min(best.cutoff - node.bound, _WIDEST_GAP * best.cost)
            rounds, stall = _NODE_ROUNDS, _NODE_STALL
        relaxation, left = KnapsackBound(source, best, node.reward, length), source.remainder(node.pairs, node.rules)
        for count in itertools.count(1):
            if left is None or not len(left.undecided):
                break
            before, undecided = relaxation.value, len(left.undecided)
            ranking = yield from relaxation.ascend(left)
            self._raise_bound(max(relaxation.value, node.bound))
            if relaxation.value < best.cutoff and (is_root or count == rounds):
                yield from self._repair.offer_plans(ranking, relaxation.walk.x)
            if relaxation.value >= best.cutoff:
                best.discard(relaxation.value)
                left = None
                break
            left = yield from relaxation.fix(left)
            has_stalled = count >= rounds and relaxation.value - before <= stall * (best.cutoff - relaxation.value)
            if has_stalled and left and len(left.undecided) > (1 - _WORTH_A_ROUND) * undecided:
                break
        if left and not len(left.undecided):
            best.offer(source.solution(source.sites_of(left.decided)))
            left = None
        bound = max(relaxation.value, node.bound) if left else best.cutoff
        if node.branch:
            self._pseudocosts.learn(*node.branch, bound - node.bound)
        if left is None:
            yield _LEAF_EFFORT
            return []
        self.hint = relaxation.walk.z[:-1]
        parent = KnapsackNode(bound, 0, left.pairs, left.rules, relaxation.walk.best_reward)
        children = self._children(parent, left, relaxation.walk.x, relaxation.walk.z)
        return [child._replace(order=next(self._order)) for child in children]

    def _children(self, node: KnapsackNode, left: Remainder, x: Floats, z: Floats) -> list[KnapsackNode]:
        source, rules, pairs = self._source, node.rules, node.pairs
        if (whole := fractional_count(z, rules.min_nests, rules.max_nests)) is not None:
            counts = (rules.min_nests, whole), (whole + 1, rules.max_nests)
            return [node._replace(rules=rules.with_count(*count)) for count in counts]

        if len(sites := np.flatnonzero(left.free & (np.minimum(z, 1 - z) >= tuning.INTEGRAL))):
            site = int(sites[self._pseudocosts.scores(sites, z[sites], self._best.cutoff - node.bound).argmax()])
        else:  # The pair with the most hours in doubt. Its site comes first, so that identical copies stay alike.
            doubt = np.minimum(x, 1 - x)[left.undecided] + 1e-6
            pair = left.undecided[(doubt * (left.knapsacks.hours + 1e-9)).argmax()]
            if not left.free[site := int(source.site[pair])]:
                is_other = pairs != pair
                is_rival = is_other & (source.point[pairs] == source.point[pair])
                return [node._replace(pairs=pairs[is_other]), node._replace(pairs=pairs[~is_rival])]

        copies, required = rules.copies(site, left.free), rules.required.copy()
        required[copies[0]] = True
        return [
            node._replace(pairs=pairs[~np.isin(source.site[pairs], copies)], branch=(site, 0, z[site])),
            node._replace(rules=rules._replace(required=required), branch=(site, 1, z[site])),
        ]
