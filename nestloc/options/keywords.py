"""The keywords of the public functions, with the types that a caller may pass.

A type checker cannot read the options' dataclasses, so each option also has one line here. Its default, range and
help text stay in the dataclass. tests/api/test_keywords.py holds the two together, and prints any missing line.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, Protocol, SupportsFloat, TypedDict


class DataFrameLike(Protocol):
    """A pandas DataFrame or a GeoDataFrame."""

    @property
    def iloc(self) -> Any: ...
    @property
    def columns(self) -> Any: ...


class GraphLike(Protocol):
    """A networkx graph."""

    def is_directed(self) -> bool: ...


class ShapeLike(Protocol):
    """A shapely geometry or a GeoSeries."""

    @property
    def __geo_interface__(self) -> Any: ...


class CrsLike(Protocol):
    """A pyproj CRS."""

    def to_wkt(self) -> str: ...


Number = float | SupportsFloat
"""A number of Python or NumPy."""
NumberOrInf = Number | Literal["inf"]
"""A number, or `math.inf` or `"inf"` for no limit."""
WholeNumber = int | SupportsFloat
"""A number with no fraction, such as `3` or `1e6`."""
FilePath = str | os.PathLike[str]
"""The path of a file."""
TableLike = FilePath | DataFrameLike | Mapping[Any, Any]
"""A path, a data frame, a GeoDataFrame, a dict of columns, or GeoJSON as a dict."""
NoFlyZones = TableLike | ShapeLike | Sequence[TableLike | ShapeLike]
"""A table or a shapely polygon, or a list of these."""
Repeatable = str | float | Sequence[Any] | Mapping[Any, Any]
"""One value or a list of them. Texts such as `"KEY=VALUE"` may be given as a dict instead."""
OneOrEach = Number | Iterable[Any]
"""One value for all the points or sites, or a list, array or series with one for each."""


class _WholeProblemKeywords(TypedDict, total=False):
    """The problem options that no column can give point by point or site by site."""

    levels: WholeNumber | None
    max_nests: WholeNumber | None
    budget: NumberOrInf | None
    years: Number | None
    flight_cost: Number | None
    manual_cost: Number | None
    round_trip: bool | None
    zone_failure_prob: Number | None
    speed: NumberOrInf | None
    visit_minutes: Number | None
    altitude: Number | None
    clearance: Number | None
    headroom: Number | None


class ProblemKeywords(_WholeProblemKeywords, total=False):
    """Of `Instance.with_options`: every problem option."""

    radius: NumberOrInf | None
    failure_prob: Number | None
    lifetime: Number | None
    purchase_cost: Number | None
    install_cost: Number | None
    maintenance_cost: Number | None
    salvage: Number | None
    fixed_cost: Number | None
    min_levels: WholeNumber | None
    capacity_hours: NumberOrInf | None
    endurance: NumberOrInf | None
    recharge: Number | None
    room: WholeNumber | None
    mast: Number | None


class ArrayKeywords(_WholeProblemKeywords, total=False):
    """Of `from_arrays` and `from_distance_matrix`: the problem options, and the columns of the points and sites."""

    point_ids: Iterable[Any] | None
    names: OneOrEach | None
    categories: OneOrEach | None
    minutes: OneOrEach | None
    manual_cost_per_visit: OneOrEach | None
    depot_distance: OneOrEach | None
    min_levels: OneOrEach | None
    site_ids: Iterable[Any] | None
    status: OneOrEach | None
    zones: OneOrEach | None
    site_types: OneOrEach | None
    radius: OneOrEach | None
    failure_prob: OneOrEach | None
    lifetime: OneOrEach | None
    purchase_cost: OneOrEach | None
    install_cost: OneOrEach | None
    maintenance_cost: OneOrEach | None
    salvage: OneOrEach | None
    fixed_cost: OneOrEach | None
    capacity_hours: OneOrEach | None
    endurance: OneOrEach | None
    recharge: OneOrEach | None
    room: OneOrEach | None
    mast: OneOrEach | None


class CostKeywords(TypedDict, total=False):
    """Of `from_costs`: the problem options and the columns that mean something without drones."""

    failure_prob: OneOrEach | None
    levels: WholeNumber | None
    max_nests: WholeNumber | None
    budget: NumberOrInf | None
    min_levels: OneOrEach | None
    zone_failure_prob: Number | None
    point_ids: Iterable[Any] | None
    names: OneOrEach | None
    site_ids: Iterable[Any] | None
    status: OneOrEach | None
    zones: OneOrEach | None


class ExampleKeywords(ProblemKeywords, total=False):
    """Of `example`, which brings its own sites and depots."""

    depot: str | Iterable[Any] | None
    distances: TableLike | None
    network: TableLike | GraphLike | None
    format: str | None
    penalty: Number | None
    frequency: Repeatable | None
    spacing: Number | None
    events: bool | None
    date_order: str | None
    skip_bad_rows: bool | None
    unit: str | None
    crs: str | WholeNumber | CrsLike | None
    column: Repeatable | None
    sheet: Repeatable | None
    encoding: Repeatable | None
    decimal: str | None
    trust_coordinates: bool | None
    layer: Repeatable | None
    symmetric: bool | None
    outages: TableLike | None
    edits: FilePath | Mapping[str, Any] | None
    no_fly: NoFlyZones | None
    permit: Repeatable | None
    types: TableLike | None
    terrain: FilePath | Sequence[FilePath] | None
    terrain_unit: str | None


class ReadKeywords(ExampleKeywords, total=False):
    """Of `read`: every input option and problem option."""

    sites: TableLike | None
    depots: TableLike | None


class ModelKeywords(TypedDict, total=False):
    """Of `solve_model`."""

    solver: str | None
    gap: Number | None
    time_limit: NumberOrInf | None
    seed: WholeNumber | None
    workers: WholeNumber | None


class RelaxationKeywords(TypedDict, total=False):
    """Of `Relaxation`."""

    solver: str | None
    seed: WholeNumber | None
    formulation: str | None
    subproblem: str | None
    anneal_steps: WholeNumber | None
    repair_steps: WholeNumber | None
    eta1: Number | None
    eta2: Number | None
    eta3: Number | None
    epsilon: Number | None
    temperature: Number | None
    min_temperature: Number | None
    cooling: Number | None


class CompareKeywords(ModelKeywords, RelaxationKeywords, total=False):
    """Of `compare`: every method option but `method`."""

    preset: str | None
    max_iterations: WholeNumber | None
    step_factor: Number | None
    step_divisor: Number | None
    step_patience: WholeNumber | None
    min_step_factor: Number | None
    anneal_after: WholeNumber | None


class MethodKeywords(CompareKeywords, total=False):
    """Of `solve` and `sweep`: every method option."""

    method: str | None


class SimulationKeywords(TypedDict, total=False):
    """Of `simulate`."""

    draws: WholeNumber | None
    seed: WholeNumber | None
    zone_failure_prob: Number | None


class WriteKeywords(TypedDict, total=False):
    """Of `write`."""

    figures: str | None
    street_map: bool | None
    tiles: str | None
    title: str | None
    currency: str | None
    working_day: Number | None
    speed: NumberOrInf | None
    visit_minutes: Number | None
