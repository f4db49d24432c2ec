"""Cuts a large problem into districts of a size that branch and bound can handle; see `parts.py`."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import eigsh

from nestloc.methods.exact.ascent import Bound
from nestloc.methods.kernels.problem import Problem
from nestloc.problem.arrays import Floats, Ints


def label_districts(problem: Problem, bound: Bound, nests: int) -> Ints:
    """Halve the points until each district has about so many nests. Borders avoid fractional sites."""
    z, mu, point = bound.z, bound.cuts.multipliers.mu, problem.point_of_pair()
    tie = (mu + 1e-3 * mu.mean() + 1e-12) * (z * (1 - z) + 0.05 * z)[problem.site]
    live = z[problem.site] > 0.01
    rank = live.cumsum()
    live &= (rank - (rank - live)[problem.start[point]] <= 20) | (mu > 0)  # Sparse even with no radius.
    ties = sparse.csr_array((tie[live], (point[live], problem.site[live])), (problem.n_points, problem.n_sites))
    worth = ties @ (z / np.maximum(ties.sum(axis=0), 1e-300))  # Each point's share of the nests.

    label, pending = np.zeros(problem.n_points, np.int64), [np.arange(problem.n_points)]
    while pending:
        points = pending.pop()
        label[points] = points.min()
        if (count := min(round(worth[points].sum() / nests), len(points))) > 1:
            pending += [points[half] for half in _bisect(ties[points], worth[points], count // 2 / count)]
    return label


def _bisect(ties: sparse.csr_array, worth: Floats, share: float) -> list[Ints]:
    """Order the points along the Fiedler vector of their sites, and cut near `share` where least is severed."""
    ties = ties[:, np.unique(ties.indices)]
    strength = ties.sum(axis=1) + 1e-300
    graph = ties.T @ sparse.diags_array(1 / strength) @ ties
    order = np.argsort(ties @ _positions(graph, ties.T @ (worth / strength)) / strength, kind="stable")

    ties, total = ties[order], ties.sum(axis=0)
    places = np.searchsorted(worth[order].cumsum(), worth.sum() * (share + np.linspace(-0.12, 0.12, 13)))
    places = np.clip(places, 1, len(order) - 1)
    severed = [np.minimum(left := ties[:place].sum(axis=0), total - left).sum() for place in places]
    return np.split(order, [places[np.argmin(severed)]])


def _positions(graph: sparse.csr_array, worth: Floats) -> Floats:
    """Each site's place on a line, on which sites that share points lie close together.

    The Fiedler vector of a graph in pieces only tells the pieces apart, and is noise within each. So it orders the
    main piece alone, and the others follow whole. Weighing by worth keeps it from dwelling on a light outskirt.
    """
    _, piece = csgraph.connected_components(graph, directed=False)
    positions = piece + 2.0
    main = np.flatnonzero(piece == np.bincount(piece, worth).argmax())
    if len(main) > 2:
        graph, mass = graph[main][:, main], worth[main] / worth[main].mean() + 1e-3
        laplacian = csgraph.laplacian(graph / graph.data.mean()).tocsc()
        start = np.cos(np.arange(len(main)))
        values, vectors = eigsh(laplacian, k=2, M=sparse.diags_array(mass).tocsc(), sigma=-1e-6, tol=1e-3, v0=start)
        positions[main] = (fiedler := vectors[:, np.argmax(values)]) / np.abs(fiedler).max()
    return positions
