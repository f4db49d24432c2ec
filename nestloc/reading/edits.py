"""Changes made on a map, kept apart from the files that they change: statuses, new sites and depots, drawn zones."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from nestloc.errors import InputError
from nestloc.messages import embedded
from nestloc.options import reject_unknown
from nestloc.problem import geometry
from nestloc.problem.no_fly.zones import Volume, Zone
from nestloc.problem.places import STATUSES, Sites, Table
from nestloc.reading.tables.encoding import decode, read_bytes
from nestloc.reading.tables.geojson import parse_json
from nestloc.reading.tables.source import as_path
from nestloc.reading.versions import reject_other_version

FORMAT = 1
DEGREES, KM = "lon,lat", "km"
_FARTHEST_KM = 1e9

Position = list[float]
T = TypeVar("T", bound=Table)


@dataclass(frozen=True)
class Edits:
    """Each member is by id. Positions are those of the results, whatever system the files are in."""

    coordinates: str | None = None
    """`DEGREES` of WGS-84, or `KM` on a plane."""
    status: Mapping[str, str] = field(default_factory=dict)
    sites: Mapping[str, Position] = field(default_factory=dict)
    depots: Mapping[str, Position] = field(default_factory=dict)
    zones: Mapping[str, list[Position]] = field(default_factory=dict)
    source: str = field(default="the edits", compare=False)

    def __len__(self) -> int:
        return len(self.status) + len(self.sites) + len(self.depots) + len(self.zones)

    def to_dict(self) -> dict[str, Any]:
        """The content of edits.json."""
        return {"format": FORMAT} | {name: getattr(self, name) for name in _KEYS}

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.source}: {cause}").fixed_by({"edits": None})

    def require_system(self, geographic: bool | None) -> None:
        """`geographic` is None for places that have no coordinates."""
        if not (self.sites or self.depots or self.zones):
            return
        if geographic is None:
            raise self.error("a new site, depot or zone needs coordinates for the points and the sites. Remove it.")
        if self.coordinates != (own := DEGREES if geographic else KM):
            raise self.error(f"its positions are in {self.coordinates}, but the points are in {own}. Remove it.")

    def with_sites(self, sites: Sites) -> Sites:
        """A new site takes the options in place of columns, and the failure group of the site nearest to it."""
        if not self.sites:
            return sites
        more = self._extended(sites, self.sites, "site")
        if sites.zones is not None and sites.coords is not None and more.coords is not None:
            nearest, _ = geometry.nearest(more.coords[len(sites) :], sites.coords, self.coordinates == DEGREES)
            more = replace(more, zones=(*sites.zones, *(sites.zones[j] for j in nearest)))
        more = replace(more, types=sites.types and (*sites.types, *[()] * len(self.sites)))
        return replace(more, status=sites.status and (*sites.status, *["candidate"] * len(self.sites)))

    def with_statuses(self, sites: Sites) -> Sites:
        if not self.status:
            return sites
        for id_ in self.status:
            if id_ not in sites.index:
                raise self.error(f"it gives a status to {id_!r}, which is no site of {sites.source}. Remove that.")
        before = sites.status or ["candidate"] * len(sites)
        return replace(sites, status=tuple(map(self.status.get, sites.ids, before)))

    def with_depots(self, depots: Table | None) -> Table:
        if depots is None:
            depots = Table(ids=(), coords=np.empty((0, 2)), source=self.source, row_word="depot")
        return self._extended(depots, self.depots, "depot")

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

    def _extended(self, table: T, new: Mapping[str, Position], noun: str) -> T:
        """The table with a row for each new place. It is empty but for the id and the position."""
        if taken := [id_ for id_ in new if id_ in table.index]:
            raise self.error(f"the new {noun} {taken[0]!r} has the id of one in {embedded(table.source)}. Remove it.")
        if table.coords is None:
            raise self.error(f"a new {noun} needs coordinates for those of {table.source} too. Remove it.")
        coords, blank = np.array(list(new.values()), dtype=np.float64), [""] * len(new)
        if self.coordinates == DEGREES:
            coords = geometry.unwrapped(coords, 0.0)
        columns: dict[str, Any] = {
            entry.name: np.append(column, [np.nan] * len(new))
            for entry in dataclasses.fields(table)
            if isinstance(column := getattr(table, entry.name), np.ndarray) and entry.name not in ("coords", "rows")
        }
        return replace(
            table,
            ids=(*table.ids, *new),
            coords=np.vstack([table.coords, coords]),
            names=table.names and (*table.names, *blank),
            extra={header: [*cells, *blank] for header, cells in table.extra.items()},
            rows=None if table.rows is None else np.append(table.rows, table.rows[-1] + 1 + np.arange(len(new))),
            **columns,
        )


_KEYS = [entry.name for entry in dataclasses.fields(Edits) if entry.compare]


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
    reject_other_version("format", document.get("format", FORMAT), FORMAT)
    reject_unknown(map(str, document), ["format", *_KEYS])
    status, sites, depots, zones = (_by_id(document, key) for key in ("status", "sites", "depots", "zones"))
    system = document.get("coordinates")
    if system not in (DEGREES, KM) and (system is not None or sites or depots or zones):
        raise InputError(f'"coordinates" must be "{DEGREES}" or "{KM}", not {system!r}.')
    for id_, word in status.items():
        if word not in STATUSES:
            raise InputError(f"the status of {id_!r} must be one of {', '.join(STATUSES)}, not {word!r}.")
    for id_, corners in zones.items():
        if not isinstance(corners, list | tuple) or len(corners) < 3:
            raise InputError(f"the zone {id_!r} must be a list of three corners or more.")
    return Edits(
        system,
        status,
        {id_: _position(at, id_, system) for id_, at in sites.items()},
        {id_: _position(at, id_, system) for id_, at in depots.items()},
        {id_: [_position(at, id_, system) for at in corners] for id_, corners in zones.items()},
        source,
    )


def _by_id(document: Mapping[str, Any], key: str) -> dict[str, Any]:
    entries = document.get(key, {})
    if not isinstance(entries, Mapping) or not all(isinstance(id_, str) and id_.strip() for id_ in entries):
        raise InputError(f'"{key}" must hold an entry for each id, as in {{"S1": ...}}.')
    return dict(entries)


def _position(at: Any, id_: str, system: str | None) -> Position:
    is_pair = isinstance(at, list | tuple) and len(at) == 2
    is_pair = is_pair and all(isinstance(part, int | float) and not isinstance(part, bool) for part in at)
    widest = (540, 90) if system == DEGREES else (_FARTHEST_KM, _FARTHEST_KM)
    if not (is_pair and abs(at[0]) <= widest[0] and abs(at[1]) <= widest[1]):
        raise InputError(f"a position of {id_!r} must be two numbers, in {system}, not {str(at)[:60]}.")
    return [float(at[0]), float(at[1])]
