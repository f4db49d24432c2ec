"""Changes made on a map, kept apart from the files that they change: statuses, new places and drawn zones.

This is the file edits.json. `additions.py` applies it to the tables.
"""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from nestloc.errors import InputError
from nestloc.messages import embedded
from nestloc.options import reject_unknown
from nestloc.problem.limits import MAX_COST
from nestloc.problem.no_fly.zones import Volume, Zone
from nestloc.problem.places import STATUSES
from nestloc.reading.tables.cells import text_of
from nestloc.reading.tables.encoding import decode, read_bytes
from nestloc.reading.tables.geojson import parse_json
from nestloc.reading.tables.source import as_path
from nestloc.reading.values.frequency import visits_per_year
from nestloc.reading.values.numbers import LONGEST, plain
from nestloc.reading.versions import reject_other_version

FORMAT = 2
_SINCE_FORMAT_2 = ("points", "frequency", "names", "costs", "centre")
DEGREES, KM = "lon,lat", "km"
COSTS = ("purchase_cost", "install_cost", "maintenance_cost", "fixed_cost")
"""The columns in which a new site can be priced."""
_FARTHEST_KM = 1e9

Position = list[float]


@dataclass(frozen=True)
class Edits:
    """Each member is by id. Positions are those of the results, whatever system the files are in."""

    coordinates: str | None = None
    """`DEGREES` of WGS-84, or `KM` on a plane."""
    status: Mapping[str, str] = field(default_factory=dict)
    sites: Mapping[str, Position] = field(default_factory=dict)
    depots: Mapping[str, Position] = field(default_factory=dict)
    zones: Mapping[str, list[Position]] = field(default_factory=dict)
    points: Mapping[str, Position] = field(default_factory=dict)
    frequency: Mapping[str, str] = field(default_factory=dict)
    """Of each new point, as it was typed: `2/week`."""
    names: Mapping[str, str] = field(default_factory=dict)
    """Of new points, sites and depots."""
    costs: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """Of new sites, by the names in `COSTS`."""
    centre: Position | None = None
    """Where the page opens the map of a town that was begun with no points. No plan depends on it."""
    source: str = field(default="the edits", compare=False)

    def __len__(self) -> int:
        count = sum(map(len, self.ids().values()))
        return count if self.centre is None else count + 1

    def ids(self) -> dict[str, tuple[str, ...]]:
        """Of all that is added or changed, by the member that holds it."""
        members = ("points", "sites", "depots", "zones", "status")
        return {name: tuple(entries) for name in members if (entries := getattr(self, name))}

    def to_dict(self) -> dict[str, Any]:
        """The content of edits.json. It has format 1 where that can hold it, so that earlier releases read it."""
        members = {name: getattr(self, name) for name in KEYS}
        if any(members[name] for name in _SINCE_FORMAT_2):
            return {"format": FORMAT} | members
        return {"format": 1} | {name: member for name, member in members.items() if name not in _SINCE_FORMAT_2}

    def label(self, id_: str) -> str:
        """The name of a new place, or its id where it has none."""
        return self.names.get(id_) or id_

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.source}: {cause}").fixed_by({"edits": None})

    def require_system(self, geographic: bool | None) -> None:
        """`geographic` is None for places that have no coordinates."""
        if not (self.points or self.sites or self.depots or self.zones):
            return
        if geographic is None:
            raise self.error("a new place or zone needs coordinates for the points and the sites. Remove it.")
        if self.coordinates != (own := DEGREES if geographic else KM):
            raise self.error(f"its positions are in {self.coordinates}, but the points are in {own}. Remove it.")

    def visits_per_year(self) -> list[float]:
        """Of each new point."""
        return [_visits(self.frequency[id_], id_) for id_ in self.points]

    def drawn_zones(self) -> list[Zone]:
        """They start at the ground. An outline that crosses itself holds all that it goes round."""
        import shapely

        zones = []
        for id_, corners in self.zones.items():
            shape = shapely.make_valid(shapely.Polygon(corners), method="structure", keep_collapsed=False)
            if not shape.area > 0:
                raise self.error(f"the zone {id_!r} has no area, since its corners lie on one line. Remove it.")
            zones.append(Zone(id_, "", "", (Volume(shape, 0.0),), self.source))
        return zones


KEYS = [entry.name for entry in dataclasses.fields(Edits) if entry.compare]


def read_edits(given: Any) -> Edits:
    """From the path of an edits.json, or from its content."""
    if given is None:
        return Edits()
    if (path := as_path(given)) is None:
        return _from_document(given, Edits.source)
    return parse_edits(read_bytes(path), str(path))


def parse_edits(data: bytes, source: str) -> Edits:
    text, _ = decode(data, source, None, lambda _: None)
    return _from_document(parse_json(text, source), source)


def _from_document(document: Any, source: str) -> Edits:
    try:
        return _checked(document, source)
    except InputError as error:
        raise InputError(f"{source}: {embedded(error)}") from None


def _checked(document: Any, source: str) -> Edits:
    if not isinstance(document, Mapping):
        raise InputError('not a file of edits, which looks like {"status": {"S1": "required"}}.')
    if document.get("format") != 1:
        reject_other_version("format", document.get("format", FORMAT), FORMAT)
    reject_unknown(map(str, document), ["format", *KEYS])
    status, sites, depots, zones = (_by_id(document, key) for key in ("status", "sites", "depots", "zones"))
    points, frequency, names, costs = (_by_id(document, key) for key in ("points", "frequency", "names", "costs"))
    system, centre = document.get("coordinates"), document.get("centre")
    if system not in (DEGREES, KM) and (system is not None or points or sites or depots or zones or centre):
        raise InputError(f'"coordinates" must be "{DEGREES}" or "{KM}", not {system!r}.')
    for id_, word in status.items():
        if word not in STATUSES:
            raise InputError(f"the status of {id_!r} must be one of {', '.join(STATUSES)}, not {word!r}.")
    for id_, corners in zones.items():
        if not isinstance(corners, list | tuple) or len(corners) < 3:
            raise InputError(f"the zone {id_!r} must be a list of three corners or more.")
    _require_new("frequency", frequency, points, "point")
    _require_new("names", names, points | sites | depots, "point, site or depot")
    _require_new("costs", costs, points | sites, "point or site")
    for id_ in points:
        _visits(frequency.get(id_), id_)
    return Edits(
        system,
        status,
        {id_: _position(at, id_, system) for id_, at in sites.items()},
        {id_: _position(at, id_, system) for id_, at in depots.items()},
        {id_: [_position(at, id_, system) for at in corners] for id_, corners in zones.items()},
        {id_: _position(at, id_, system) for id_, at in points.items()},
        frequency,
        {id_: _name(name, id_) for id_, name in names.items()},
        {id_: _costs(own, id_) for id_, own in costs.items()},
        None if centre is None else _position(centre, "centre", system),
        source,
    )


def _by_id(document: Mapping[str, Any], key: str) -> dict[str, Any]:
    entries = document.get(key, {})
    if not isinstance(entries, Mapping) or not all(isinstance(id_, str) and id_.strip() for id_ in entries):
        raise InputError(f'"{key}" must hold an entry for each id, as in {{"S1": ...}}.')
    return dict(entries)


def _require_new(key: str, entries: Mapping[str, Any], new: Mapping[str, Any], noun: str) -> None:
    if others := [id_ for id_ in entries if id_ not in new]:
        raise InputError(f'"{key}" has an entry for {others[0]!r}, which is no new {noun}. Remove that.')


def _visits(text: Any, id_: str) -> float:
    if not isinstance(text, str) or not text.strip() or len(text) > LONGEST:
        raise InputError(f'the new point {id_!r} needs a frequency, written like "2/week".')
    try:
        rates = {visits_per_year(plain(text), mark) for mark in ("point", "comma")}
    except ValueError as error:
        raise InputError(f"the frequency of {id_!r}: {text!r} {error}.") from None
    if len(rates) > 1:
        raise InputError(f"the frequency of {id_!r}: {text!r} can be read in two ways. Write it like 1500 or 1.5.")
    return rates.pop()


def _name(name: Any, id_: str) -> str:
    if not isinstance(name, str):
        raise InputError(f"the name of {id_!r} must be text, in quotes, not {str(name)[:60]}.")
    return text_of(name)


def _costs(costs: Any, id_: str) -> dict[str, float]:
    if not isinstance(costs, Mapping) or not costs.keys() <= set(COSTS):
        raise InputError(f'the costs of {id_!r} must be among {", ".join(COSTS)}, as in {{"install_cost": 8000}}.')
    for name, cost in costs.items():
        if not (_is_number(cost) and 0 <= cost <= MAX_COST):
            raise InputError(f"the {name} of {id_!r} must be a number from 0 to {MAX_COST:g}, not {repr(cost)[:60]}.")
    if "fixed_cost" in costs and len(costs) > 1:
        raise InputError(f"{id_!r} has both a whole cost and parts of it, which would have no effect. Give one.")
    return {name: float(cost) for name, cost in costs.items()}


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _position(at: Any, id_: str, system: str | None) -> Position:
    is_pair = isinstance(at, list | tuple) and len(at) == 2 and all(map(_is_number, at))
    widest = (540, 90) if system == DEGREES else (_FARTHEST_KM, _FARTHEST_KM)
    if not (is_pair and abs(at[0]) <= widest[0] and abs(at[1]) <= widest[1]):
        raise InputError(f"a position of {id_!r} must be two numbers, in {system}, not {str(at)[:60]}.")
    return [float(at[0]), float(at[1])]
