"""What the page's search needs to know of the points, beyond what the map holds."""

from typing import Any

import numpy as np

from nestloc.output.facts import Facts
from nestloc.problem.places import Places
from nestloc.problem.plan import NO_NEST


def point_list(places: Places) -> dict[str, Any]:
    """A map has the labels already. If the points are sites, they are the first of them."""
    points, sites = places.points, places.sites
    return {
        "id": points.ids,
        "label": None if places.has_coordinates else list(map(points.label, range(len(points)))),
        "areSites": sites.source == points.source and sites.ids[: len(points)] == points.ids,
    }


def chains_without_map(facts: Facts) -> list[list[int]] | None:
    """As a map has them: by point, positions among the nests of the plan, padded with -1."""
    if facts.instance.places.has_coordinates:
        return None
    position, chains = np.cumsum(facts.plan.is_open) - 1, facts.plan.chains
    return list(np.where(chains == NO_NEST, -1, position[chains]).tolist())
