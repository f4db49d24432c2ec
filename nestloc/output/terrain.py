"""What the outputs say about terrain: how much it hides, and the profiles of the pairs that it blocks."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from nestloc.output.docks import nest_label
from nestloc.output.wording import count, ends, span
from nestloc.problem import limits
from nestloc.problem.arrays import Floats
from nestloc.problem.instance import Instance
from nestloc.problem.terrain.sight import CAVEAT

MOST_PAIRS = 2_000
"""Hidden pairs that get a profile. More: a larger page."""
_STEPS, _MOST_SAMPLES_PER_STEP = 64, 32
"""A profile is drawn in so many steps. Each shows the highest of its samples, so that a thin ridge is not lost."""


class HiddenPair(NamedTuple):
    point: int
    nest: int
    km: float
    mast: float
    """The least that would clear the ground."""
    label: str
    """Of the nest, with its number if it is open."""

    @property
    def mast_in_words(self) -> str:
        return f"over {limits.MAX_MAST:,} m" if self.mast == np.inf else f"{self.mast:g} m"


def in_words(instance: Instance) -> list[str]:
    """What the terrain does to the pairs, and what is not promised."""
    sight = instance.sight
    assert sight is not None
    in_range = count(len(instance.reach) + len(sight.hidden), "pair")
    heights = f"with a mast of {span(ends(sight.mast))} m and the drone at {sight.altitude:g} m"
    return [f"The terrain hides {len(sight.hidden):,} of the {in_range} in range, {heights}.", CAVEAT]


def hidden_pairs(instance: Instance, numbers: Mapping[int, int]) -> tuple[list[HiddenPair], int]:
    """Those worth a look, point by point, and how many there are before they are cut to `MOST_PAIRS`.

    They are the pairs of the open nests, and all those of a point that too few sites see. Where some must go, each
    point keeps its nearest. `numbers` has those of the open nests, by site.
    """
    sight = instance.sight
    assert sight is not None
    is_short = np.diff(instance.reach.start) < np.maximum(instance.min_levels, 1)
    wanted = is_short[sight.hidden.point] | np.isin(sight.hidden.site, list(numbers))
    pairs = sight.hidden.only(wanted)
    rank = np.arange(len(pairs)) - pairs.start[pairs.point]
    kept = np.sort(np.lexsort((pairs.km, ~is_short[pairs.point], rank))[:MOST_PAIRS])
    point, nest = pairs.point[kept], pairs.site[kept]
    labels = [
        f"Nest {numbers[j]}: {nest_label(instance, j)}" if j in numbers else f"Site {nest_label(instance, j)}"
        for j in nest.tolist()
    ]
    columns = [column.tolist() for column in (point, nest, sight.km(point, nest), sight.mast_needed(point, nest))]
    return [HiddenPair(*row) for row in zip(*columns, labels, strict=True)], len(pairs)


def profiles(instance: Instance, pairs: list[HiddenPair]) -> list[dict[str, Any]]:
    """As terrain.js draws them: the ground at even steps, and the two ends of the line of sight, in metres."""
    sight = instance.sight
    assert sight is not None
    if not pairs:
        return []
    point, nest = np.array([pair[:2] for pair in pairs]).T
    per_step = min(2 * sight.cells_between(point, nest) // _STEPS + 1, _MOST_SAMPLES_PER_STEP)
    profile = sight.profile(point, nest, _STEPS * per_step)
    clearance = np.fmin.reduce((profile.line - profile.ground).reshape(len(pairs), _STEPS, per_step), axis=2)
    ground: Floats = np.linspace(profile.line[:, 0], profile.line[:, -1], _STEPS, axis=1) - clearance
    ground[:, [0, -1]] = profile.ground[:, [0, -1]]
    return [
        {"ground": [None if np.isnan(height) else round(height, 1) for height in heights], "line": line}
        for heights, line in zip(ground.tolist(), profile.line[:, [0, -1]].round(1).tolist(), strict=True)
    ]
