"""The user's tables once they are read: task points, candidate sites, depots and distances.

Nothing here depends on a problem option, so one `Places` serves a whole sweep. Coordinates are WGS-84
(lon, lat) or planar km, and distances are km. An optional numeric column is `None` where it is absent, and
holds NaN for an empty cell, which then takes the option's value. `reading/reader/roles.py` describes each column.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from nestloc.messages import Message, embedded
from nestloc.problem.arrays import Bools, Floats, Index, Ints, freeze_arrays
from nestloc.problem.no_fly.zones import NoFly, Shape

if TYPE_CHECKING:
    from nestloc.problem.terrain.ground import Terrain

STATUSES = ("candidate", "required", "forbidden", "existing")
NO_ROW = 0
"""The row of a place that an edit added."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Table:
    """Places with ids, one per row: the depots, and the base of `Points` and `Sites`.

    >>> depots = nestloc.example(43).places.depots
    >>> depots.ids, depots.label(0)
    (('D1',), 'Synthetic depot 1')
    """

    ids: tuple[str, ...]
    coords: Floats | None = None
    """One (x, y) or (lon, lat) per row."""
    names: tuple[str, ...] | None = None
    extra: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The other columns, by header. They are carried along to the output."""
    source: str = "table"
    """The file's name, for messages. Typed depots have a `Message` that names their option."""
    rows: Ints | None = None
    """The row of the file that each entry came from, as a spreadsheet numbers it."""
    row_word: str = "row"
    """What the file calls a row: a GeoJSON file has features."""

    def __post_init__(self) -> None:
        freeze_arrays(self)

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def index(self) -> dict[str, int]:
        """The position of each id."""
        return {id_: k for k, id_ in enumerate(self.ids)}

    def label(self, k: Index) -> str:
        """The name of an entry, or its id where it has none."""
        return (self.names[k] if self.names else "") or self.ids[k]

    def of_rows(self, positions: Ints) -> Self:
        """The table of these entries, which may repeat."""

        def taken(column: Any) -> Any:
            if isinstance(column, np.ndarray):
                return column[positions]
            return tuple(column[k] for k in positions.tolist()) if isinstance(column, tuple | list) else column

        columns = {entry.name: taken(getattr(self, entry.name)) for entry in fields(self)}
        columns["extra"] = {header: taken(cells) for header, cells in self.extra.items()}
        return replace(self, **columns)

    def where(self, k: Index) -> str:
        """How a message points at an entry: `points.csv, row 14 (Harbour School)`."""
        row = k + 1 if self.rows is None else self.rows[k]
        if row == NO_ROW:
            return Message(f"{self.label(k)}, added on the map")
        return Message(f"{embedded(self.source)}, {self.row_word} {row} ({self.label(k)})")


@dataclass(frozen=True, eq=False, kw_only=True)
class Points(Table):
    """The places to inspect.

    >>> points = nestloc.from_arrays([[0, 0], [1, 0]], [52, 12], depots=[3, 0], point_ids=["a", "b"]).points
    >>> float(points.visits_per_year[points.index["b"]])
    12.0
    """

    visits_per_year: Floats
    categories: tuple[str, ...] | None = None
    minutes: Floats | None = None
    manual_cost_per_visit: Floats | None = None
    depot_distance: Floats | None = None
    """To the nearest depot, where that is not the straight line (on a network, say)."""
    min_levels: Floats | None = None
    """The fewest nests in the point's chain: a whole number, 0 or more."""


@dataclass(frozen=True, eq=False, kw_only=True)
class CutFeatures(Table):
    """The lines and areas whose pieces are the points."""

    spacing: float
    """Metres: the most that a piece measures."""
    shapes: tuple[Shape | None, ...]
    """Shapely collections, in which longitudes run on across the date line. None for a feature that is a point."""
    length_km: Floats
    area_km2: Floats
    of_point: Ints
    """By point: the position of its feature. The pieces of a feature stand together."""


@dataclass(frozen=True, eq=False, kw_only=True)
class NestColumns:
    """What either a site or a type can say about a nest."""

    failure_prob: Floats | None = None
    radius: Floats | None = None
    fixed_cost: Floats | None = None
    purchase_cost: Floats | None = None
    install_cost: Floats | None = None
    maintenance_cost: Floats | None = None
    salvage: Floats | None = None
    lifetime: Floats | None = None
    capacity_hours: Floats | None = None
    """The hours that a nest can fly on a day when it works; inf for no limit."""
    endurance: Floats | None = None
    recharge: Floats | None = None
    mast: Floats | None = None
    """Metres from the terrain up to the antenna."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Sites(Table, NestColumns):
    """The places where a nest may stand. A column that the input lacks is None.

    >>> sites = nestloc.from_arrays([[0, 0], [1, 0]], 52, depots=[3, 0], failure_prob=[0.1, 0.3]).sites
    >>> sites.failure_prob.tolist(), sites.radius
    ([0.1, 0.3], None)
    """

    status: tuple[str, ...] | None = None
    """One of `STATUSES` for each site."""
    zones: tuple[str, ...] | None = None
    """The failure group of each site; empty for none. The sites of a group can be made to fail together."""
    room: Floats | None = None
    """The most nests at the site: a whole number, 1 or more."""
    types: tuple[tuple[str, ...], ...] | None = None
    """The ids of the types that each site allows; empty for all."""


@dataclass(frozen=True, eq=False, kw_only=True)
class NestTypes(Table, NestColumns):
    """The types of nest that can be bought."""

    speed: Floats | None = None
    flight_cost: Floats | None = None


@dataclass(frozen=True, eq=False)
class Distances:
    """The user's own distances: finite, each pair at most once. A missing pair is out of reach."""

    point: Ints
    site: Ints
    km: Floats
    complete_to: float = math.inf
    """The paths of a large network are only followed this many km, so no radius may be larger."""

    def __post_init__(self) -> None:
        freeze_arrays(self)


@dataclass(frozen=True, eq=False)
class Outages:
    """A history of the periods in which failure groups or sites were down."""

    down: Bools
    """One row per period, and one column per failure group or site that the file names."""
    weight: Floats
    """By period: 0 or more, and not all 0."""
    columns_of_site: Ints
    """Two for each site: its own column of `down` and its failure group's, each -1 where there is none."""
    source: str = "outages"

    def __post_init__(self) -> None:
        freeze_arrays(self)


@dataclass(frozen=True)
class ColumnUse:
    """A column that was given a role, and how its cells were understood."""

    role: str
    header: str
    note: str = ""


@dataclass(frozen=True)
class Provenance:
    """How one table was read. `nestloc check` shows it."""

    table: str
    source: str
    format: str
    rows: int
    columns: tuple[ColumnUse, ...] = ()
    other_columns: tuple[str, ...] = ()


@dataclass(frozen=True)
class LeftOutRow:
    """A row that could not be read, and that the user chose to do without."""

    table: str
    row: int
    cause: str


@dataclass(frozen=True, eq=False)
class Places:
    """All the tables of one problem.

    >>> places = nestloc.example(43).places
    >>> len(places.points), len(places.depots), places.geographic
    (43, 1, True)
    """

    points: Points
    sites: Sites
    depots: Table | None = None
    distances: Distances | None = None
    geographic: bool = False
    """Whether coordinates are (lon, lat)."""
    warnings: tuple[str, ...] = ()
    """What the reader found doubtful but usable. The command line prints these."""
    provenance: tuple[Provenance, ...] = ()
    assumptions: tuple[str, ...] = ()
    """What the reader supplied because the input did not say, such as the sites or the ids.

    A stored sweep's hash covers these texts and the provenance. To reword one makes such a sweep run again.
    """
    outages: Outages | None = None
    no_fly: NoFly | None = None
    types: NestTypes | None = None
    terrain: "Terrain | None" = None
    features: CutFeatures | None = None
    left_out: tuple[LeftOutRow, ...] | None = None
    edited: Mapping[str, tuple[str, ...]] | None = None
    """The ids that the edits add or change, by the member of edits.json that holds them."""

    @property
    def has_coordinates(self) -> bool:
        """Whether both the points and the sites do, so that they can be drawn on a map."""
        return self.points.coords is not None and self.sites.coords is not None
