"""Splits a problem into regions that share no undecided site, and so can be solved one by one."""

import networkx as nx
import numpy as np

from nestloc.methods.kernels.problem import Part, Problem, ranges, restrict
from nestloc.problem.arrays import Ints


def label_regions(problem: Problem) -> tuple[Ints, Ints]:
    """The region of each point and of each site. A required site, or a point with only those, is alone."""
    free = ~problem.required[problem.site]
    point, site = problem.point_of_pair()[free], problem.site[free]
    nodes = problem.n_sites + problem.n_points

    # Let the lowest site nearby stand for each point and each site. That keeps the components, and leaves a
    # graph with far fewer edges than there are pairs.
    of_point, of_site = np.arange(problem.n_sites, nodes), np.arange(problem.n_sites)
    np.minimum.at(of_point, point, site.astype(np.int64))
    np.minimum.at(of_site, site, of_point[point])
    edges = np.unique(of_point[point] * nodes + of_site[site])
    graph = nx.Graph(np.column_stack(np.divmod(edges, nodes)).tolist())

    label = np.arange(nodes)
    for component in nx.connected_components(graph):
        label[list(component)] = min(component)
    return label[of_point], label[of_site]


def region(problem: Problem, points: Ints) -> Part:
    """The problem of some points and the sites in their reach. Required sites come free: they are shared."""
    sites = np.unique(problem.site[ranges(problem.start, points)[0]])
    part = restrict(problem, points, sites, problem.required)
    fixed = np.where(part.problem.required, 0.0, part.problem.fixed)
    return part._replace(problem=part.problem._replace(fixed=fixed, max_nests=len(sites), budget=np.inf))
