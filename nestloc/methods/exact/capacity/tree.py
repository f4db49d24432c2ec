"""Branch and bound under capacity. It branches on the number of nests too, and leaves whole chains to a MILP."""

import heapq
from collections.abc import Callable

from nestloc.methods.exact import tuning
from nestloc.methods.exact.ascent import Ascent, Bound
from nestloc.methods.exact.branching import fractional_count
from nestloc.methods.exact.capacity.node_milp import MilpAnswer, chains_in_question, solve_listed
from nestloc.methods.exact.incumbent import Incumbent
from nestloc.methods.exact.tree import Node, Tree
from nestloc.methods.kernels.problem import restrict
from nestloc.methods.mathematics.solution import MILP_MARGIN, from_chains
from nestloc.methods.runtime.effort import Steps, Upcoming
from nestloc.problem.arrays import Floats


class CapacityTree(Tree):
    def __init__(self, best: Incumbent, ascent: Ascent, should_stop: Callable[[], bool]) -> None:
        super().__init__(best, ascent, should_stop)
        self.hint: Floats | None = None
        """The z of a recent node, for the search to start from."""
        self.gave_up = False
        """Whether a layout was left unsettled, for having too many chains in question."""
        self._most_chains, self._leaf_nodes = tuning.MILP_CHAINS // 4, tuning.MILP_NODES

    def _round(self, z: Floats) -> bool:
        self.hint = z
        return False

    def _children(self, node: Node, z: Floats) -> list[Node]:
        """Work that fills 2.4 nests takes 3, whichever they are. Branching on sites would be slow to see that."""
        least, most = _count_limits(node)
        if (fewer := fractional_count(z, least, most)) is None:
            return super()._children(node, z)
        return [node._replace(nests=(least, fewer)), node._replace(nests=(fewer + 1, most))]

    def _finish(self, node: Node, ascent: Ascent, top: Bound) -> Steps[Bound]:
        """Where few chains are in question, try the MILP. Later ones may be larger if it succeeds, else smaller."""
        if top.value >= self._best.cutoff or node.required.all():
            return top
        if fractional_count(top.z, *_count_limits(node)) is not None:
            return top
        if (answer := (yield from self._solve_milp(node, ascent, top, self._most_chains, tuning.MILP_NODES))) is None:
            return top
        if answer.bound < self._best.cutoff:
            self._most_chains = min(self._most_chains, answer.columns) // 2
            return top
        self._most_chains = min(max(self._most_chains, 2 * answer.columns), tuning.MILP_CHAINS)
        return top._replace(value=answer.bound)

    def _settle_leaf(self, node: Node, ascent: Ascent) -> Steps[None]:
        """The nests are decided, so only the MILP can go on. If that is not enough, the node waits for another try."""
        found = yield from self._bound(node, ascent)
        bound, answer = max(found.value, node.bound), None
        if bound < self._best.cutoff and (
            answer := (yield from self._solve_milp(node, ascent, found, tuning.LEAF_CHAINS, self._leaf_nodes))
        ):
            bound = max(bound, answer.bound)
        if answer is None or answer.finished or bound >= self._best.cutoff:
            self._best.discard(bound)
            self.gave_up |= answer is None and bound < self._best.cutoff
        else:
            self._leaf_nodes *= tuning.MILP_GROWTH
            heapq.heappush(self._heap, node._replace(bound=bound, order=-next(self._order), start=None))

    def _solve_milp(self, node: Node, ascent: Ascent, top: Bound, most: int, nodes: int) -> Steps[MilpAnswer | None]:
        """Solve the node as a MILP, and keep its plan. None if it has more than `most` chains in question."""
        best, cutoff = self._best, self._best.cutoff
        if self._should_stop() or (listed := chains_in_question(ascent.problem, top, cutoff, most)) is None:
            return None
        effort = tuning.MILP_EFFORT * min(len(listed), tuning.MILP_CHAINS) * (nodes / tuning.MILP_NODES) ** 0.5
        yield Upcoming(effort)
        answer = solve_listed(ascent.problem, listed, cutoff, best.gap, nodes, self._should_stop)
        if answer.chains is not None:
            chains = restrict(best.problem, node.sites).outer_chains(answer.chains)
            best.offer(from_chains(best.problem, chains, MILP_MARGIN))
        yield effort if answer.finished else tuning.MILP_FAILURE * effort
        return answer._replace(bound=min(answer.bound, cutoff))  # The plans with other chains cost that much at least.


def _count_limits(node: Node) -> tuple[int, int]:
    return node.nests or (0, len(node.sites))
