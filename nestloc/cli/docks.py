"""What `nestloc check` says of the candidate nests, their types and their batteries."""

from dataclasses import replace
from typing import Any

import numpy as np

from nestloc.cli.terminal import print_table, say
from nestloc.errors import InputError
from nestloc.output.docks import pairs_within_room
from nestloc.output.wording import count, ends, span
from nestloc.problem.candidates import Candidates
from nestloc.problem.capacity import visit_minutes
from nestloc.problem.instance import Instance

_BY_TYPE = {"reach_km": "Reach (km)", "failure_prob": "Failure probability", "fixed_cost": "Cost of a nest"}


def dock_facts(instance: Instance) -> dict[str, Any]:
    """The members `candidates`, `types` and `batteries` of the JSON document, each only where it applies."""
    facts: dict[str, Any] = {}
    if isinstance(nests := instance.sites, Candidates):
        facts["candidates"] = _candidates(instance, nests)
        if instance.places.types is not None:
            facts["types"] = [_type(instance, nests, id_) for id_ in instance.places.types.ids]
    if instance.drones.have_batteries:
        facts["batteries"] = _batteries(instance)
    return facts


def show_docks(facts: dict[str, Any]) -> None:
    if "types" in facts:
        rows = [
            [
                row["id"],
                f"{row['sites']:,}",
                *(span(row[name]) if row[name] else "-" for name in _BY_TYPE),
                f"{row['points_in_reach']:,}",
            ]
            for row in facts["types"]
        ]
        print_table(["Type", "Sites", *_BY_TYPE.values(), "Points in reach"], rows)
        say()
    if batteries := facts.get("batteries"):
        endurance, recharge = span(batteries["endurance"]), span(batteries["recharge"])
        say(f"Batteries: an endurance of {endurance} min, and a recharge of {recharge} min")
        if batteries["pairs_removed"] is not None:
            say(f"  Pairs within the radius, but too far for one charge: {batteries['pairs_removed']:,}")
            say(f"  Points that this leaves with no site: {batteries['points_removed']:,}")
        say(f"  Pairs whose visit takes several sorties: {batteries['pairs_with_several_sorties']:,}")
        say(f"  A visit takes up to {count(batteries['most_sorties'], 'sortie')}.")
        say()


def _candidates(instance: Instance, nests: Candidates) -> dict[str, Any]:
    usable = ~instance.forbidden
    buildable = np.bincount(instance.reach.point[pairs_within_room(instance)], minlength=len(instance.points))
    return {
        "nests": int(usable.sum()),
        "room": ends(nests.room),
        "pairs": len(instance.reach),
        "points_with_no_backup": int((buildable == 1).sum()),
    }


def _type(instance: Instance, nests: Candidates, id_: str) -> dict[str, Any]:
    """A type that no usable site allows has no figures."""
    own = (np.array(nests.nest_type) == id_) & ~instance.forbidden
    return {
        "id": id_,
        "sites": len(np.unique(nests.site[own])),
        **{name: ends(getattr(instance, name)[own]) if own.any() else None for name in _BY_TYPE},
        "points_in_reach": int((instance.reach.count(own) > 0).sum()),
    }


def _batteries(instance: Instance) -> dict[str, Any]:
    reach, drones = instance.reach, instance.drones
    sorties = drones.sorties(reach.site, reach.km, visit_minutes(instance.points, instance.options)[reach.point])
    pairs_removed = points_removed = None
    if (ideal := _without_batteries(instance)) is not None:
        pairs_removed = len(ideal.reach) - len(reach)
        points_removed = int(((np.diff(ideal.reach.start) > 0) & (np.diff(reach.start) == 0)).sum())
    return {
        "endurance": ends(drones.endurance),
        "recharge": ends(drones.recharge),
        "pairs_removed": pairs_removed,
        "points_removed": points_removed,
        "pairs_with_several_sorties": int((sorties > 1).sum()),
        "most_sorties": int(sorties.max(initial=1)),
    }


def _without_batteries(instance: Instance) -> Instance | None:
    """None if only the batteries keep the input within nestloc's limits, as with a large town and no radius."""
    none: dict[str, Any] = {"endurance": None, "recharge": None}
    places = instance.places
    types = None if places.types is None else replace(places.types, **none)
    places = replace(places, sites=replace(places.sites, **none), types=types)
    try:
        return Instance(places, replace(instance.options, **none), {})
    except InputError:
        return None
