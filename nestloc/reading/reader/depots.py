"""Depots that are typed into the option `depot`: `X,Y` or `centre`."""

from numbers import Real
from typing import Any

import numpy as np

from nestloc.errors import InputError
from nestloc.messages import Message, given, named
from nestloc.problem import geometry
from nestloc.problem.arrays import Floats
from nestloc.problem.places import Table
from nestloc.reading.reader.context import Context
from nestloc.reading.reader.positions import Positions
from nestloc.reading.values.angles import degrees, two_parts
from nestloc.reading.values.numbers import plain
from nestloc.reading.values.systems import WGS84, is_projected, km_per_unit, to_wgs84


def typed_depots(context: Context, points: Positions | None) -> Table | None:
    """They are written as the points are: in the same unit, or the same system."""
    typed = context.options.depot
    typed = typed.tolist() if isinstance(typed, np.ndarray) else typed
    is_list = isinstance(typed, list | tuple) and not any(isinstance(item, Real) for item in typed)
    entries = typed if is_list else [typed]
    if typed is None or not entries:
        return None
    if points is None:
        raise InputError(
            f"{named('depot')} needs points with coordinates. Without them, give a depot_distance or a "
            f"manual_cost_per_visit column, or {named('depots')} with ids that your distances name."
        )
    coords = np.array([_position(context, entry, points) for entry in entries])
    names = [entry if isinstance(entry, str) else ",".join(map(str, entry)) for entry in entries]
    ids = tuple(f"depot {k + 1}" for k in range(len(entries)))
    return Table(ids=ids, coords=coords, names=tuple(names), source=Message(named("depot")), row_word="value")


def _position(context: Context, entry: Any, points: Positions) -> Floats:
    if isinstance(entry, str) and plain(entry) in ("centre", "center"):
        return geometry.centre(points.coords, points.geographic)
    try:
        x, y = _two_parts(entry)
        if points.geographic:
            pair = np.array([degrees(x, "lon"), degrees(y, "lat")])
        else:
            pair = np.array([float(part.replace(",", ".")) for part in (x, y)])
        if not (abs(pair) < 1e12).all():
            raise ValueError(entry)
    except (ValueError, TypeError, OverflowError):
        example = "LON,LAT, as in 121.61,38.91" if points.geographic else "X,Y, as in 2.5,4"
        raise InputError(f"{named('depot')} must be {example}, or centre; not {entry!r}.") from None
    if not points.geographic:
        return pair * context.km_per_unit(points.unit)
    if context.grid and (on_grid := _on_grid(pair, points, context.grid)) is not None:
        return on_grid
    system = next((own for own in (points.system, context.crs) if own and not is_projected(own)), WGS84)
    if not (-180 <= pair[0] <= 360 and abs(pair[1]) <= 90):
        option = given(depot=f"{x},{y}")
        raise InputError(f"{option} is not on the globe. Give LON,LAT in degrees, the longitude first.")
    if pair[0] > 180:
        pair[0] -= 360
    return to_wgs84(pair[None], context.system(system))[0]


def _on_grid(pair: Floats, points: Positions, grid: str) -> Floats | None:
    """The position on the points' grid, unless it lies nearer to them when it is read as degrees."""
    position = to_wgs84(pair[None] * (points.unit / km_per_unit(grid) if points.unit else 1), grid)[0]
    if not np.isfinite(position).all():
        return None
    km = geometry.distance(np.array([position, pair]), points.coords[0], geographic=True)
    return None if (abs(pair) <= (360, 90)).all() and km[1] < km[0] else position


def _two_parts(entry: Any) -> list[str]:
    if not isinstance(entry, str):
        return [np.format_float_positional(float(part)) for part in entry]
    return two_parts(plain(entry))
