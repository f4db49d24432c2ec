"""What `nestloc check` says of the no-fly zones."""

from typing import Any

from nestloc.cli.terminal import say
from nestloc.problem.instance import Instance
from nestloc.problem.no_fly import notices
from nestloc.problem.no_fly.zones import Zone, listed


def zone_facts(instance: Instance) -> dict[str, Any]:
    """The member `no_fly` of the JSON document."""
    airspace = instance.airspace
    assert airspace is not None
    passed = [_about(zone) | {"reason": why} for why, zones in notices.passed_over(airspace).items() for zone in zones]
    return {
        "altitude": airspace.altitude,
        "clearance": airspace.clearance,
        "zones": len(airspace.zones),
        "in_force": len(airspace.zones) - len(passed),
        "passed_over": passed,
        "with_end_date": [_about(zone) | {"end_date": zone.ends} for zone in notices.with_end_date(airspace)],
        "points_inside": int(airspace.holds_point.sum()),
        "sites_inside": int(airspace.holds_site.sum()),
        "affected": [
            _about(zone)
            | {"points": [instance.points.ids[i] for i in airspace.points_by_zone.get(zone, ())]}
            | {"sites": [instance.places.sites.ids[j] for j in airspace.sites_by_zone.get(zone, ())]}
            for zone in airspace.points_by_zone | airspace.sites_by_zone
        ],
    }


def show_zones(facts: dict[str, Any]) -> None:
    say(
        f"No-fly zones: {facts['zones']:,} read, {facts['in_force']:,} in force at {facts['altitude']:g} m, "
        f"with a clearance of {facts['clearance']:g} m"
    )
    for reason in dict.fromkeys(zone["reason"] for zone in facts["passed_over"]):
        ids = [zone["id"] for zone in facts["passed_over"] if zone["reason"] == reason]
        say(f"  {len(ids):,} passed over ({reason}): {listed(ids)}")
    say(f"  Points inside, left to crews: {facts['points_inside']:,}")
    say(f"  Sites inside, forbidden: {facts['sites_inside']:,}")
    for zone in facts["affected"]:
        say(f"  {zone['id']}: {', '.join(filter(None, [zone['name'], zone['kind']]))}".rstrip(": "))
        for noun in ("points", "sites"):
            if zone[noun]:
                is_same = noun == "sites" and zone["sites"] == zone["points"]
                say(f"    {noun} ({len(zone[noun]):,}): {'the same' if is_same else listed(zone[noun])}")
    say(notices.CAVEAT)
    say()


def _about(zone: Zone) -> dict[str, Any]:
    return {"id": zone.id, "name": zone.name, "kind": zone.kind}
