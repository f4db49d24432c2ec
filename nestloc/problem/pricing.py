"""What a nest costs over the horizon, equation (1), and what a crew costs per visit."""

import numpy as np

from nestloc.errors import InputError
from nestloc.messages import advised, given, named, to_drop
from nestloc.problem import geometry
from nestloc.problem.arrays import Bools, Floats
from nestloc.problem.options import ProblemOptions
from nestloc.problem.places import Places, Sites, Table

COST_PARTS = ("purchase_cost", "salvage", "lifetime", "install_cost", "maintenance_cost")


def per_site(sites: Sites, options: ProblemOptions, name: str, default: float = np.nan) -> Floats:
    """A site column, with the option of the same name in its empty cells, or `default` if that is not given."""
    column, option = getattr(sites, name, None), getattr(options, name)
    values = np.full(len(sites), default if option is None else option, dtype=np.float64)
    return values if column is None else np.where(np.isnan(column), values, column)


def nest_costs(sites: Sites, options: ProblemOptions, existing: Bools) -> Floats:
    """F_j of equation (1). An existing site pays maintenance only."""
    purchase, salvage, lifetime, install, maintenance = (per_site(sites, options, part) for part in COST_PARTS)
    upkeep = options.years * maintenance
    cost = options.years * (purchase - salvage) / lifetime + install + upkeep
    from_parts = priced_by_parts(sites, options, existing)
    if options.fixed_cost is not None and not from_parts.any():
        _refuse_unused_parts(options, COST_PARTS[:-1] if existing.any() else COST_PARTS)
    if (too_high := from_parts & (salvage > purchase)).any():
        j = int(too_high.argmax())
        is_in_table = filled(sites, "salvage")[j] or filled(sites, "purchase_cost")[j]
        place = sites.where(j) if is_in_table else named("salvage")
        raise InputError(f"{place}: a salvage of {salvage[j]:g} is above the purchase cost, {purchase[j]:g}.")
    return np.where(existing, upkeep, np.where(from_parts, cost, per_site(sites, options, "fixed_cost")))


def priced_by_parts(sites: Sites, options: ProblemOptions, existing: Bools) -> Bools:
    """The new nests whose cost is the sum of its parts.

    In order of precedence: the site's own `fixed_cost`; the parts, if the site gives any of them; the `fixed_cost`
    option; the parts' options.
    """
    from_parts = ~existing & ~filled(sites, "fixed_cost")
    if options.fixed_cost is not None:
        from_parts &= np.any([filled(sites, part) for part in COST_PARTS], axis=0)
    return from_parts


def stated_crew_costs(places: Places, options: ProblemOptions) -> Floats:
    """By point, per visit: its own manual cost, else beta times the way from the nearest depot, else NaN."""
    points, depots = places.points, places.depots
    km = points.depot_distance
    if km is None and depots is not None and depots.coords is not None and points.coords is not None:
        _, km = geometry.nearest(points.coords, depots.coords, places.geographic)
    if km is None:
        km = np.full(len(points), np.nan)
    cost = options.manual_cost * (2 if options.round_trip else 1) * np.where(np.isinf(km), np.nan, km)
    if (own := points.manual_cost_per_visit) is not None:
        cost = np.where(np.isnan(own), cost, own)
    return cost


def crew_costs_per_visit(places: Places, options: ProblemOptions, needed: Bools) -> Floats:
    """The same with 0 for NaN. A point that must have a nest, and whose nests cannot fail, never sees a crew."""
    points, depots, cost = places.points, places.depots, stated_crew_costs(places, options)
    if (unpriced := needed & np.isnan(cost)).any():
        place = points.source if np.isnan(cost).all() else points.where(int(unpriced.argmax()))
        if depots is None:
            cause = "there is no depot for it to start from"
            remedy = f"Add {given(depots='FILE')}, {given(depot='X,Y')} or {advised(depot=['centre'])}, or a"
        else:
            cause, remedy = "no depot has a distance to it", "Add a"
        raise InputError(
            f"{place}: a crew must go when all nests are down, but {cause}. {remedy} manual_cost_per_visit column."
        )
    return np.where(np.isnan(cost), 0.0, cost)


def filled(table: Table, name: str) -> Bools:
    """The rows that have a value in this column, which the table may lack."""
    column = getattr(table, name, None)
    return np.zeros(len(table), dtype=bool) if column is None else ~np.isnan(column)


def _refuse_unused_parts(options: ProblemOptions, parts: tuple[str, ...]) -> None:
    for part in parts:
        if getattr(options, part) != getattr(ProblemOptions, part):
            raise InputError(
                f"{to_drop('fixed_cost')} is a nest's whole cost, so {to_drop(part)} would have no effect. Give one."
            )
