"""Reads the tables of one problem in turn, and puts them together as `Places`."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import numpy as np

from nestloc.errors import InputError, NestlocError
from nestloc.messages import advised, embedded, given, named, to_drop
from nestloc.problem import geometry
from nestloc.problem.arrays import Floats
from nestloc.problem.no_fly.zones import NoFly
from nestloc.problem.options import refuse_idle_options
from nestloc.problem.places import CutFeatures, Distances, Places, Points, Sites, Table
from nestloc.reading import additions
from nestloc.reading.edits import read_edits
from nestloc.reading.options import ReadOptions
from nestloc.reading.reader import entries, events, slips
from nestloc.reading.reader.bad_rows import BadRows, ReadAgainError
from nestloc.reading.reader.context import Context, as_list
from nestloc.reading.reader.depots import typed_depots
from nestloc.reading.reader.distances import DistanceTable
from nestloc.reading.reader.headers import match_header
from nestloc.reading.reader.identity import positions_of
from nestloc.reading.reader.nest_types import read_types
from nestloc.reading.reader.network import Network
from nestloc.reading.reader.outages import read_outages, warn_of_alike_groups
from nestloc.reading.reader.positions import Positions
from nestloc.reading.reader.roles import tables_without
from nestloc.reading.reader.slips import Located
from nestloc.reading.reader.symmetry import both_ways
from nestloc.reading.reader.table import OpenTable
from nestloc.reading.tables.cells import text_of
from nestloc.reading.tables.source import NoRowsError
from nestloc.reading.values.systems import is_projected

if TYPE_CHECKING:
    from nestloc.problem.terrain.ground import Terrain


def read_places(points: Any, options: ReadOptions, radius: float) -> Places:
    """`radius` helps to tell metres from km, and limits the search for paths on a large network."""
    _refuse_clashes(options)
    needs = {"mast": options.terrain is not None, "event_date": options.events}
    tables, bad_rows = tables_without(*(role for role in needs if not needs[role])), BadRows(options.skip_bad_rows)
    while True:  # Each attempt that fails has found more bad rows: all those with one kind of fault.
        context = Context(options, radius, tables, bad_rows)
        with explained_by(context.warnings):
            try:
                return _Assembly(context, points).finish()
            except ReadAgainError as again:
                bad_rows.causes |= again.causes
            except InputError as error:
                error.tables = context.tables_so_far()
                raise


def _refuse_clashes(options: ReadOptions) -> None:
    if options.distances is not None and options.network is not None:
        raise InputError(f"{to_drop('distances')} and {to_drop('network')} both give the distances. Drop one.")
    ways = "distances" if options.distances is not None else "network" if options.network is not None else None
    if ways and (options.events or options.spacing):
        maker = "events" if options.events else "spacing"
        raise InputError(f"{to_drop(maker)} makes new points, to which {to_drop(ways)} gives no way. Drop one.")
    if options.events and as_list(options.frequency):
        raise InputError(f"{to_drop('frequency')} and {to_drop('events')} both give the visits. Drop one.")
    if options.date_order and not options.events:
        raise InputError(f"{to_drop('date_order')} has no effect without {named('events')}. Drop it.")


@contextlib.contextmanager
def explained_by(warnings: Sequence[str]) -> Iterator[None]:
    """Add the warnings to any error as its notes, since one of them may be its cause."""
    try:
        yield
    except NestlocError as error:
        for warning in warnings:
            error.add_note(f"Warning: {embedded(warning)}")
        raise


class _Assembly:
    def __init__(self, context: Context, points: Any) -> None:
        self.context, self.options = context, context.options
        self.straight_lines = self.options.distances is None and self.options.network is None
        self.located: list[Located] = []
        self.distances: Distances | None = None
        self.features: CutFeatures | None = None
        self.edits = read_edits(self.options.edits)
        self.types = None if self.options.types is None else read_types(context)
        self.has_points_to_add = bool(self.edits.points)
        self._read_points_and_sites(points)
        if self.has_points_to_add:
            self._add_points()
        self._read_depots()
        if self.options.distances is not None:
            self._join_distances()
        if self.options.network is not None:
            self._follow_network()
        self.points_are_sites = self.sites.ids is self.points.ids
        self._apply_edits()
        warn_of_alike_groups(context, self.sites)
        self.outages = None if self.options.outages is None else read_outages(context, self.sites)
        self.no_fly = self._read_no_fly_with_drawn() if self.edits.zones else self._read_no_fly()
        refuse_idle_options(
            ReadOptions.pick(vars(self.options)), self.no_fly is not None, self.options.terrain is not None
        )

    def finish(self) -> Places:
        context = self.context
        context.refuse_unused_options()
        slips.refuse_mixed_systems(self.located)
        if self.points.coords is not None:
            slips.look_for_slips(context, self.located, self.straight_lines)
        self._look_at_sizes()
        if self.points_are_sites:
            context.assumptions.append("Every point is a candidate site, since no sites are given.")
        if self.depots is not None and self.points.depot_distance is None and not self.straight_lines:
            context.assumptions.append("Crews go in a straight line, since your distances name no depot.")
        terrain = self._read_terrain()  # Last, since a slip in the coordinates would show here as a missing tile.
        return Places(
            self.points,
            self.sites,
            self.depots,
            self.distances,
            geographic=any(table.positions.geographic for table in self.located),
            warnings=tuple(context.warnings),
            provenance=tuple(context.provenance),
            assumptions=tuple(context.assumptions),
            outages=self.outages,
            no_fly=self.no_fly,
            types=self.types,
            terrain=terrain,
            features=self.features,
            left_out=context.bad_rows.listed() or None,
            edited=self.edits.ids() or None,
        )

    def _read_points_and_sites(self, source: Any) -> None:
        are_sites = self.options.sites is None and not self.options.events  # A log says nothing of nests.
        table = self._open_points(source, ("points", "sites") if are_sites else ("points",))
        common, self.positions = entries.read_common(table, self.straight_lines)
        if self.positions is not None and self.positions.geographic:
            system = self.positions.system
            self.context.on_globe, self.context.grid = True, system if system and is_projected(system) else None
        for_points = entries.point_columns(table)
        for_sites = entries.site_columns(table, self.types) if are_sites else {}
        common["extra"] = table.close(carry=not self.options.events)
        if "mast" in for_sites and not table.is_settled("mast"):  # It may hold the numbers of pylons.
            header, aside = table.fields("mast")[0].header, table.option("mast", "none")
            table.warn(f"the column '{header}' is read as the height of each antenna. If it is not, give {aside}.")
        self.points = Points(**common, **for_points)
        if are_sites:
            self.sites = Sites(**common, **for_sites)
            self.has_site_columns = any(column is not None for column in for_sites.values())
        if self.options.spacing is not None and not self.options.events:
            self._cut_features(table)
        self._locate("points", self.points, self.positions)  # Before any pooling, so that a slip is traced to its row.
        if self.options.events:
            self._pool_events()
        if self.options.sites is not None:
            table = OpenTable(self.context, self.options.sites, "sites")
            common, positions = entries.read_common(table, self.straight_lines)
            self.sites = Sites(**common, **entries.site_columns(table, self.types), extra=table.close())
            self._locate("sites", self.sites, positions)

    def _open_points(self, source: Any, tables: tuple[str, ...]) -> OpenTable:
        """A table with no rows will do if the edits add points. They are then read in its place."""
        if self.edits.points and not self.straight_lines:
            raise self._no_way_to("point")
        try:
            return OpenTable(self.context, source, *tables)
        except NoRowsError:
            if not self.edits.points or self.options.events:
                raise
        self.has_points_to_add = False
        return OpenTable(self.context, additions.points_as_table(self.edits), *tables)

    def _add_points(self) -> None:
        """Where the points are the sites, so is each new one."""
        edits, are_sites = self.edits, self.sites.ids is self.points.ids
        assert self.positions is not None
        edits.require_system(self.positions.geographic)
        if self.points.depot_distance is not None:
            raise edits.error("the column depot_distance gives no way to a new point. Remove it, or add it there.")
        self.points = additions.with_points(edits, self.points)
        assert self.points.coords is not None
        self.positions = replace(self.positions, coords=self.points.coords, shapes=None)
        if self.features is not None:
            self.features = additions.with_features(edits, self.features)
        if are_sites:
            self.sites = replace(additions.with_sites(edits, self.sites, edits.points), ids=self.points.ids)

    def _no_way_to(self, noun: str) -> InputError:
        options = f"{named('distances')} and {named('network')}"
        return self.edits.error(f"{options} give no way to a new {noun}. Remove it, or add it to the files.")

    def _cut_features(self, table: OpenTable) -> None:
        if self.positions is None or self.positions.shapes is None:
            raise table.error(
                f"{to_drop('spacing')} has no effect, since its positions are no lines or areas. Drop it. If a column "
                f"holds them as WKT, give {table.option('position')}; if it is a log, {named('events')}."
            )
        from nestloc.reading.reader import features

        self.points, self.features = features.in_pieces(self.context, self.points, self.positions)
        assert self.points.coords is not None
        self.positions = replace(self.positions, coords=self.points.coords, shapes=None)
        if self.options.sites is None:
            self.sites = features.sites_on_pieces(self.sites, self.points, self.features)

    def _pool_events(self) -> None:
        assert self.positions is not None
        log, spacing = self.points, self.options.spacing
        self.points = events.pooled(log, self.positions, spacing)
        assert self.points.coords is not None
        self.positions = replace(self.positions, coords=self.points.coords, shapes=None)
        place = "position" if spacing is None else f"cell of {spacing:g} m"
        self.context.assumptions.append(
            f"The {len(log):,} events of {log.source} are pooled into {len(self.points):,} points, one per {place}."
        )
        if self.options.sites is None:
            self.sites = Sites(**{entry.name: getattr(self.points, entry.name) for entry in fields(Table)})

    def _look_at_sizes(self) -> None:
        """Of lines, areas and cells, beside the radius. With the user's own distances, they only serve the map."""
        shaped = [table for table in self.located if table.positions.shapes is not None and self.straight_lines]
        if (spacing := self.options.spacing) is None and not shaped:
            return
        from nestloc.reading.reader.features import look_at_sizes

        radius = float(np.median(self._radii()))
        if spacing is not None and spacing > 1000 * radius:
            self.context.warn(
                f"{given(spacing=spacing)} is more than the radius of {radius:g} km, so much of what a point stands "
                "for may be out of reach. Lower it."
            )
        for located in shaped:
            look_at_sizes(self.context, located, radius)

    def _read_depots(self) -> None:
        self.depots: Table | None = None
        self.depots_have_ids = False
        typed = typed_depots(self.context, self.positions)
        if typed is not None and self.options.depots is not None:
            raise InputError(f"{to_drop('depot')} and {to_drop('depots')} both give the depots. Drop one.")
        if typed is not None and self.positions is not None and typed.coords is not None:
            self.depots = typed
            self._locate("depots", typed, replace(self.positions, coords=typed.coords))
        elif self.options.depots is not None:
            table = OpenTable(self.context, self.options.depots, "depots")
            common, positions = entries.read_common(table, self.straight_lines)
            self.depots, self.depots_have_ids = Table(**common, extra=table.close()), bool(table.fields("id"))
            self._locate("depots", self.depots, positions)

    def _apply_edits(self) -> None:
        edits, points = self.edits, self.points
        edits.require_system(None if self.positions is None or self.sites.coords is None else self.positions.geographic)
        if edits.sites and not self.straight_lines:
            raise self._no_way_to("site")
        if edits.depots:
            own_cost = points.manual_cost_per_visit
            if points.depot_distance is not None or (own_cost is not None and not np.isnan(own_cost).any()):
                raise edits.error(
                    "a new depot has no effect, since the files give the crews' ways or costs. Remove it."
                )
            self.depots = additions.with_depots(edits, self.depots)
        if edits.sites or (self.has_points_to_add and self.points_are_sites):
            group = ", and the zone of the nearest other site" if self.sites.zones else ""
            what = "what the edits do not give" if edits.costs else "its cost, radius and the like"
            self.context.assumptions.append(f"A new site takes {what} from the options{group}.")
        sites = additions.with_sites(edits, self.sites, edits.sites)
        self.sites = additions.with_statuses(edits, additions.with_costs(edits, sites))

    def _read_no_fly_with_drawn(self) -> NoFly:
        """Permits for drawn zones are applied here. Only the others are looked for in the files."""
        permits = list(map(text_of, as_list(self.options.permit)))
        drawn = [replace(zone, permitted=zone.id in permits) for zone in self.edits.drawn_zones()]
        others = [word for word in permits if word not in self.edits.zones]
        self.context.options = self.options = replace(self.options, permit=others or None)
        files = self._read_no_fly() or NoFly((), ())
        return NoFly((*files.areas, *drawn), (*files.source, self.edits.source))

    def _read_no_fly(self) -> NoFly | None:
        if self.options.no_fly is None:
            return None
        positions = self._positions_for("no_fly")
        from nestloc.reading.no_fly.zones import read_no_fly

        return read_no_fly(self.context, positions)

    def _read_terrain(self) -> "Terrain | None":
        if self.options.terrain is None:
            self._warn_of_masts()
            return None
        positions = self._positions_for("terrain")
        if not positions.geographic and positions.system is None:
            raise InputError(
                f"{self.points.source}: {to_drop('terrain')} needs places on the globe, but x and y are on a plane "
                f"with no coordinate system. Name it, as in {given(crs='EPSG:32631')}, or give lon and lat."
            )
        if find_spec("rasterio") is None:
            raise InputError(f'{named("terrain")} needs rasterio. In the nestloc folder, run: pip install ".[gis]"')
        from nestloc.reading.terrain.heights import read_terrain

        return read_terrain(self.context, self.points, self.sites, None if positions.geographic else positions.system)

    def _warn_of_masts(self) -> None:
        """Of the sites or the types. A point's mast is more likely the thing to inspect."""
        for table in (None if self.points_are_sites else self.sites, self.types):
            if table is not None and (headers := [h for h in table.extra if match_header(h, ("mast",))]):
                self.context.warn(f"{table.source}: the column '{headers[0]}' is not used without {named('terrain')}.")

    def _positions_for(self, option: str) -> Positions:
        if self.positions is None or self.sites.coords is None:
            table = self.points if self.positions is None else self.sites
            raise InputError(
                f"{table.source}: {named(option)} needs coordinates for the points and the sites. Add them."
            )
        return self.positions

    def _locate(self, name: str, table: Table, positions: Positions | None) -> None:
        if positions is not None:
            self.located.append(Located(name, table, positions))

    def _join_distances(self) -> None:
        own_sites = self.options.sites is not None
        given = DistanceTable(self.context, self.points, self.sites if own_sites else None)
        depots = self.depots if self.depots_have_ids else None
        ids = [id_ for id_ in given.site_ids() if depots is None or id_ not in depots.index]
        names_no_point = (positions_of(ids, self.points.index) < 0).all()
        if not own_sites and ids and not self.has_site_columns and names_no_point:
            self.sites = Sites(ids=tuple(ids), source=given.table.source, row_word="site")
            self.context.assumptions.append(f"The sites are the {len(ids):,} that {given.table.source} names.")
        one_way, to_depot = given.join(self.sites, depots)
        self.distances = both_ways(self.context, one_way, self.points, self.sites, given.table.source)
        self._take_depot_distances(to_depot)
        if self.sites.ids is self.points.ids and not (self.distances.point == self.distances.site).any():
            self.context.warn(
                f"{given.table.source}: no point has a distance to itself, so a nest cannot serve the point "
                "that it stands on. Add those pairs, with distance 0, if it can."
            )
        self._check_unit(self.distances, given.table.source, given.unit_is_named)

    def _follow_network(self) -> None:
        network = Network(self.context, {*self.points.ids, *self.sites.ids, *(self.depots.ids if self.depots else ())})
        self.distances = network.distances(self.points, self.sites, float(self._radii().max()))
        if self.depots is not None and self.depots_have_ids:
            self._take_depot_distances(network.depot_distances(self.points, self.depots))
        self._check_unit(self.distances, network.table.source, network.unit_is_named)

    def _radii(self) -> Floats:
        """Of any nest. It has the smaller of its site's radius and its type's, and failing both the option's."""
        own = [np.nan if t is None or t.radius is None else np.unique(t.radius) for t in (self.sites, self.types)]
        return np.nan_to_num(np.fmin.outer(*own), nan=self.context.radius, posinf=np.inf)

    def _take_depot_distances(self, km: Floats | None) -> None:
        """A point's own `depot_distance` wins."""
        if km is not None:
            own = self.points.depot_distance
            self.points = replace(self.points, depot_distance=km if own is None else np.where(np.isnan(own), km, own))

    def _check_unit(self, given: Distances, source: str, unit_is_named: bool) -> None:
        """Refuse distances that are hundreds of times the straight lines: they must be metres."""
        points, sites = self.points.coords, self.sites.coords
        systems = {table.positions.geographic for table in self.located}
        if points is None or sites is None or len(systems) > 1 or unit_is_named or self.options.unit:
            return
        some = slice(None, None, len(given.km) // 5000 + 1)
        straight = geometry.distance(points[given.point[some]], sites[given.site[some]], systems.pop())
        ratios = given.km[some][straight > 0] / straight[straight > 0]
        if ratios.size and np.median(ratios) > 300:
            shrinks_x_and_y = any(not t.positions.geographic and t.positions.unit is None for t in self.located)
            by_option = "" if shrinks_x_and_y else f"add {advised(unit='m')}, or "
            raise InputError(
                f"{source}: read as km, its distances are about {np.median(ratios):,.0f} times the straight "
                f"lines. If they are metres, {by_option}write distance_m as their header or in the corner of the "
                f"matrix. If they are km, add {advised(unit='km')}."
            )
