"""An instance from arrays."""

from typing import Any

import numpy as np

from nestloc.problem.instance import Instance
from nestloc.problem.options import ProblemOptions
from nestloc.problem.places import Distances, Places, Points, Sites, Table

_PER_SITE = ("failure_prob", "radius", "fixed_cost", "purchase_cost", "install_cost", "maintenance_cost")


def from_arrays(
    points: Any,
    visits_per_year: Any,
    *,
    sites: Any = None,
    depots: Any = None,
    geographic: bool = False,
    **given: Any,
) -> Instance:
    """An instance from coordinates, one row per place."""
    xy = np.array(points, dtype=float)
    site_xy = xy if sites is None else np.array(sites, dtype=float)
    if sites is None:
        given.setdefault("site_ids", given.get("point_ids"))
    crews = None if depots is None else np.array(depots, dtype=float).reshape(-1, 2)
    rest = {"depots": None if crews is None else Table(ids=_ids(None, len(crews)), coords=crews)}
    return _build(len(xy), len(site_xy), xy, site_xy, visits_per_year, given, geographic=geographic, **rest)


def from_distance_matrix(distances: Any, visits_per_year: Any, **given: Any) -> Instance:
    """An instance from km, points by sites. NaN or inf is out of reach."""
    km = np.array(distances, dtype=float)
    point, site = np.nonzero(np.isfinite(km))
    pairs = Distances(point, site, km[point, site])
    return _build(len(km), km.shape[1], None, None, visits_per_year, given, distances=pairs)


def _build(
    n: int, m: int, xy: Any, site_xy: Any, visits: Any, given: dict[str, Any], **rest: Any
) -> Instance:
    manual, status = given.pop("manual_cost_per_visit", None), given.pop("status", None)
    points = Points(
        ids=_ids(given.pop("point_ids", None), n),
        coords=xy,
        visits_per_year=np.full(n, visits, dtype=float),
        manual_cost_per_visit=None if manual is None else np.full(n, manual, dtype=float),
    )
    own: Any = {
        name: np.array(given.pop(name), dtype=float) for name in _PER_SITE if np.ndim(given.get(name))
    }
    status = None if status is None else tuple(np.broadcast_to(status, m).tolist())
    sites = Sites(ids=_ids(given.pop("site_ids", None), m), coords=site_xy, status=status, **own)
    return Instance(Places(points, sites, **rest), ProblemOptions.from_keywords(given), {})


def _ids(given: Any, count: int) -> tuple[str, ...]:
    return tuple(map(str, range(1, count + 1) if given is None else given))
