"""Small random problems with batteries, types and room, for `brute_force.py` to enumerate."""

import functools
import math
import random
from collections import Counter
from dataclasses import dataclass, replace

import nestloc
from tests.brute_force import Case, capacity_case, joint_case, levels_case, random_case

MOST_NESTS = 7


@dataclass(frozen=True, eq=False)
class DockCase(Case):
    """Each "site" of the `Case` is one nest that could be built. `town` has the real sites, for the product."""

    town: Case = None
    types: tuple = ()
    """A dict of its own quantities for each."""
    allows: tuple = ()
    room: tuple = ()
    battery: tuple = (None, None)
    """The options `endurance` and `recharge`."""
    headroom: float | None = None
    nests: tuple = ()
    """For each nest: its id, its real site, and its drone's speed, cost per km, endurance and recharge."""

    __hash__ = object.__hash__

    def instance(self, **changes):
        town, by_types = self.town, {name for own in self.types for name in own}
        points = {"id": [f"P{i}" for i in range(len(town.points))], "visits_per_year": town.visits}
        sites = {"id": [f"S{j}" for j in range(len(town.sites))], "status": town.status, "room": self.room}
        sites |= {"failure_prob": town.p, "fixed_cost": town.fixed} if not self.types else {}
        sites |= {"radius": town.radius, "capacity_hours": town.capacity, "zone": town.zones}
        if self.types:
            sites["types"] = [
                "|".join(f"T{t}" for t in own) if len(own) < len(self.types) else "" for own in self.allows
            ]
            sites |= {"failure_prob": None if "failure_prob" in by_types else town.p}
        for table, places in ((points, town.points), (sites, town.sites)):
            table["x_km"], table["y_km"] = zip(*places, strict=True)
        types = {"id": [f"T{t}" for t in range(len(self.types))]}
        types |= {name: [own.get(name) for own in self.types] for name in sorted(by_types)}
        options = {
            "sites": {name: list(column) for name, column in sites.items() if column is not None},
            "depots": {"x_km": [town.depot[0]], "y_km": [town.depot[1]]},
            "types": types if self.types else None,
            "outages": town.history and town.outages(),
            "trust_coordinates": True,
            "maintenance_cost": 100,
            "visit_minutes": self.minutes,
            "zone_failure_prob": town.together,
            "endurance": self.battery[0],
            "recharge": self.battery[1],
            "headroom": self.headroom,
        }
        options |= {
            name: getattr(self, name)
            for name in ("levels", "max_nests", "budget", "manual_cost", "round_trip", "speed")
        }
        points |= {"min_levels": self.min_levels} if self.min_levels else {}
        return nestloc.read({name: list(column) for name, column in points.items()}, **options | changes)

    def name(self, j):
        return f"S{self.nests[j][1]}"

    def number(self, nest):
        return [own[0] for own in self.nests].index(nest)

    def _travel(self, i, j):
        return 2 * math.dist(self.points[i], self.sites[j]) / self.nests[j][2] * 60

    def _sorties(self, i, j):
        """Fly out, work until only the way home is left, and come back for the rest."""
        left, sorties = self.minutes, 0
        while left > 1e-9 or not sorties:
            left, sorties = left - (self.nests[j][4] - self._travel(i, j)), sorties + 1
        return sorties

    def near(self, i):
        return [j for j in super().near(i) if self._travel(i, j) < self.nests[j][4] - 1e-9]

    def flight_cost(self, i, j):
        return self._sorties(i, j) * self.nests[j][3] * math.dist(self.points[i], self.sites[j])

    def busy_hours(self, i, j):
        *_, endurance, recharge = self.nests[j]
        flying = self.minutes + self._sorties(i, j) * self._travel(i, j)
        return (flying + flying / endurance * recharge) / 60

    def allowed(self, nests):
        there = Counter(self.nests[j][1] for j in nests)
        needs = [status in ("required", "existing") for status in self.town.status]
        return super().allowed(nests) and all(needs[s] <= there[s] <= room for s, room in enumerate(self.room))


def _type(rng, town, with_p, with_hours):
    own = {"fixed_cost": round(max(town.fixed) * rng.uniform(0.3, 1.5), rng.choice([-2, 2]))}
    own |= {"failure_prob": max(rng.choice([0.0, 0.1, 0.3, 0.5]), town.together or 0)} if with_p else {}
    choices = {"radius": [1.5, 2.5, 4, 9], "speed": [20, 36, 60], "flight_cost": [0.5, 1, 2], "endurance": [12, 20, 45]}
    choices |= {"capacity_hours": [0.5, 1, 2]} if with_hours else {}
    own |= {name: rng.choice(values) for name, values in choices.items() if rng.random() < 0.5}
    return own | ({"recharge": 30} if "endurance" in own and rng.random() < 0.5 else {})


@functools.cache
def dock_case(seed, most_points=5, most_nests=MOST_NESTS):
    """Types, room and batteries, each at random, on top of any of the other kinds of case."""
    rng = random.Random(f"docks {seed}")
    town = rng.choice([random_case, random_case, levels_case, capacity_case, joint_case])(
        seed, most_points=most_points, most_sites=max(3, most_nests // 2)
    )
    pins = [rng.choice(["required", "existing", *["candidate"] * 8]) for _ in town.sites]
    town = replace(
        town, status=tuple(pin if own == "candidate" else own for pin, own in zip(pins, town.status, strict=True))
    )
    with_p, with_hours = rng.random() < 0.6, town.capacity is not None and rng.random() < 0.5
    types = tuple(_type(rng, town, with_p, with_hours) for _ in range(rng.choice([0, 1, 2, 2, 2, 3])))
    kinds = range(len(types) or 1)
    allows = [
        sorted(rng.sample(kinds, 1 if s == "existing" else rng.choice([len(kinds), rng.randint(1, len(kinds))])))
        for s in town.status
    ]
    room = [rng.choice([1, 1, 2, 2, 3]) for _ in town.sites]
    while sum(len(own) * count for own, count in zip(allows, room, strict=True)) > (6 if town.capacity else most_nests):
        s = rng.randrange(len(room))
        room[s], allows[s] = (room[s] - 1, allows[s]) if room[s] > 1 else (1, allows[s][:-1] or allows[s])
    battery = rng.choice([(None, None), (None, None), (25, None), (18, 20)])
    speed, minutes = town.speed or 36, town.minutes or rng.choice([0, 5, 30])
    rows = []
    for s, status in enumerate(town.status):
        for t, copy in ((t, copy) for t in allows[s] for copy in range(room[s])):
            own = types[t] if types else {}
            id_ = f"S{s}" + (f":T{t}" if types else "") + (f"#{copy + 1}" if copy else "")
            is_pinned = status == "forbidden" or (copy == 0 and len(allows[s]) == 1)
            drone = own.get("speed", speed), own.get("flight_cost", 1), own.get("endurance", battery[0] or math.inf)
            rows.append({
                "nests": (id_, s, *drone, own.get("recharge", battery[1] or 0)),
                "sites": town.sites[s],
                "p": own.get("failure_prob", town.p[s]),
                "fixed": own.get("fixed_cost", town.fixed[s]),
                "radius": min(own.get("radius", math.inf), town.radius[s]),
                "status": status if is_pinned else "candidate",
                "zones": town.zones and town.zones[s],
                "capacity": town.capacity and min(own.get("capacity_hours", math.inf), town.capacity[s]),
            })  # fmt: skip
    by_nest = {name: tuple(row[name] for row in rows) for name in rows[0]}
    by_nest |= {name: None for name in ("zones", "capacity") if getattr(town, name) is None}
    headroom = 0.25 if town.capacity and min(by_nest["capacity"]) < math.inf and rng.random() < 0.3 else None
    if headroom:
        by_nest["capacity"] = tuple(0.75 * hours for hours in by_nest["capacity"])
    shared = {name: getattr(town, name) for name in Case.__dataclass_fields__} | {"speed": speed, "minutes": minutes}
    return DockCase(
        **shared | by_nest,
        town=town,
        types=types,
        allows=tuple(allows),
        room=tuple(room),
        battery=battery,
        headroom=headroom,
    )
