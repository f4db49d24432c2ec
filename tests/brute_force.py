"""Small random problems and their optima by enumeration. Nothing here uses the product's mathematics."""

import functools
import itertools
import math
import random
from dataclasses import dataclass, replace

import nestloc

YEARS = 5


@dataclass(frozen=True)
class Case:
    points: tuple
    visits: tuple
    sites: tuple
    depot: tuple
    p: tuple
    fixed: tuple
    radius: tuple
    status: tuple
    levels: int
    max_nests: int | None = None
    budget: float | None = None
    manual_cost: float = 10
    round_trip: bool = False
    min_levels: tuple | None = None
    capacity: tuple | None = None
    minutes: float | None = None
    speed: float | None = None
    zones: tuple | None = None
    together: float | None = None
    history: tuple | None = None
    """Periods, each a weight and the names of the zones and sites that are out."""
    history_columns: tuple = ()

    def instance(self):
        return nestloc.from_arrays(
            self.points,
            self.visits,
            sites=self.sites,
            depots=[self.depot],
            point_ids=[f"P{i}" for i in range(len(self.points))],
            site_ids=[f"S{j}" for j in range(len(self.sites))],
            failure_prob=self.p,
            fixed_cost=self.fixed,
            radius=self.radius,
            status=self.status,
            maintenance_cost=100,
            levels=self.levels,
            max_nests=self.max_nests,
            budget=self.budget,
            manual_cost=self.manual_cost,
            round_trip=self.round_trip,
            min_levels=self.min_levels,
            capacity_hours=self.capacity,
            visit_minutes=self.minutes,
            speed=self.speed,
            zones=self.zones,
            zone_failure_prob=self.together,
            outages=self.history and self.outages(),
        )

    def outages(self):
        columns = {name: [int(name in out) for _, out in self.history] for name in self.history_columns}
        return {"weight": [weight for weight, _ in self.history]} | columns

    @functools.cached_property
    def states(self):
        """The chance of every set of sites being just those that are down."""
        m, zones = len(self.sites), self.zones or ("all",) * len(self.sites)
        if self.history:
            total = sum(weight for weight, _ in self.history)
            weather, alone = [(weight / total, out) for weight, out in self.history], self.p
        else:
            names, q = sorted(set(zones) - {""}), self.together
            outs = (set(out) for size in range(len(names) + 1) for out in itertools.combinations(names, size))
            weather = [(q ** len(out) * (1 - q) ** (len(names) - len(out)), out) for out in outs]
            alone = [(p - q) / (1 - q) if zone else p for p, zone in zip(self.p, zones, strict=True)]
        states = {}
        for chance, out in weather:
            fails = [1.0 if zones[j] in out or self.name(j) in out else alone[j] for j in range(m)]
            for bits in itertools.product((0, 1), repeat=m):
                down = frozenset(j for j in range(m) if bits[j])
                own = math.prod(f if bit else 1 - f for f, bit in zip(fails, bits, strict=True))
                states[down] = states.get(down, 0.0) + chance * own
        return states

    @functools.cached_property
    def shares(self):
        """From a chain to the share of the visits that each of its nests flies, and last the crew's."""

        @functools.cache
        def shares(chain):
            if self.together is None and not self.history:
                turn_comes = list(itertools.accumulate((self.p[j] for j in chain), lambda a, b: a * b, initial=1.0))
                return [*(turn * (1 - self.p[j]) for turn, j in zip(turn_comes, chain, strict=False)), turn_comes[-1]]
            flown = [0.0] * (len(chain) + 1)
            for down, chance in self.states.items():
                flown[next((level for level, j in enumerate(chain) if j not in down), -1)] += chance
            return flown

        return shares

    def near(self, i):
        usable = (j for j, status in enumerate(self.status) if status != "forbidden")
        return [j for j in usable if math.dist(self.points[i], self.sites[j]) <= self.radius[j] + 1e-10]

    def fewest(self, i):
        return self.min_levels[i] if self.min_levels else 1

    def busy_hours(self, i, j):
        """Of one visit."""
        return self.minutes / 60 + 2 * math.dist(self.points[i], self.sites[j]) / self.speed

    def flight_cost(self, i, j):
        """Of one visit, one way."""
        return math.dist(self.points[i], self.sites[j])

    def name(self, j):
        """Of its site."""
        return f"S{j}"

    def number(self, nest):
        return int(nest[1:])

    def hours(self, i, chain):
        """What each nest of the chain flies for this point, per day."""
        per_visit = (self.busy_hours(i, j) for j in chain)
        return {
            j: share * self.visits[i] / 365 * h
            for j, share, h in zip(chain, self.shares(tuple(chain)), per_visit, strict=False)
        }

    def fits(self, hours, margin=1e-9):
        return all(h <= 1e-13 or h <= self.shares((j,))[0] * self.capacity[j] * (1 + margin) for j, h in hours.items())

    def chain_cost(self, i, chain):
        """Straight from the definition: the first working nest flies, and if none works the crew goes."""
        trips = YEARS * self.visits[i] * (2 if self.round_trip else 1)
        km = [self.flight_cost(i, j) for j in chain]
        km.append(self.manual_cost * math.dist(self.points[i], self.depot))
        return trips * sum(share * way for share, way in zip(self.shares(tuple(chain)), km, strict=True))

    @functools.cache  # noqa: B019
    def chains(self, i):
        """Every chain of a point, in every order, cheapest first, as (cost, sites)."""
        orders = (itertools.permutations(self.near(i), size) for size in range(self.fewest(i), self.levels + 1))
        return sorted((self.chain_cost(i, chain), chain) for chain in itertools.chain.from_iterable(orders))

    def construction(self, nests):
        return sum(YEARS * 100 if self.status[j] == "existing" else self.fixed[j] for j in nests)

    def service(self, i, nests):
        return next((cost for cost, chain in self.chains(i) if nests.issuperset(chain)), math.inf)

    def cost(self, nests, to_beat=math.inf):
        """With capacity, anything from `to_beat` up may be given as infinite."""
        alone = [self.service(i, nests) for i in range(len(self.points))]
        if self.capacity is None or sum(alone) == math.inf:
            return self.construction(nests) + sum(alone)
        best = math.inf

        def choose(i, cost, hours):
            """Every chain for every point, leaving out only what cannot fit or cannot win."""
            nonlocal best
            if i == len(self.points):
                best = min(best, cost)
                return
            for own, chain in self.chains(i):
                if cost + own + sum(alone[i + 1 :]) >= min(best, to_beat):
                    break
                if nests.issuperset(chain) and self.fits(more := _added(hours, self.hours(i, chain))):
                    choose(i + 1, cost + own, more)

        choose(0, self.construction(nests), {})
        return best

    def layouts(self):
        """Every set of nests that keeps the sites' statuses, whatever the limits."""
        pinned = {j for j, status in enumerate(self.status) if status in ("required", "existing")}
        free = [j for j, status in enumerate(self.status) if status == "candidate"]
        for size in range(len(free) + 1):
            yield from (pinned | set(chosen) for chosen in itertools.combinations(free, size))

    def allowed(self, nests):
        few_enough = self.max_nests is None or len(nests) <= self.max_nests
        return few_enough and (self.budget is None or self.construction(nests) <= self.budget + 1e-9)

    @functools.cached_property
    def optimum(self):
        """Infinite if there is no plan."""
        best = math.inf
        for nests in filter(self.allowed, self.layouts()):
            best = min(best, self.cost(nests, to_beat=best))
        return best

    def cost_of(self, result):
        """The cost of a result's own nests and chains."""
        chains = [[self.number(j) for j in result.assignments[f"P{i}"]] for i in range(len(self.points))]
        nests = {self.number(j) for j in result.nests}
        assert self.allowed(nests)
        assert all(set(chain) <= nests & set(self.near(i)) for i, chain in enumerate(chains))
        assert all(self.fewest(i) <= len(set(chain)) == len(chain) <= self.levels for i, chain in enumerate(chains))
        if self.capacity is not None:
            assert self.fits(functools.reduce(_added, itertools.starmap(self.hours, enumerate(chains))), margin=1e-6)
        return self.construction(nests) + sum(self.chain_cost(i, chain) for i, chain in enumerate(chains))


def _added(hours, more):
    return hours | {j: hours.get(j, 0.0) + h for j, h in more.items()}


@functools.cache
def random_case(seed, most_points=8, most_sites=7):
    """Awkward on purpose: equal, unequal and zero p, coincident places, a depot next door, pins and limits."""
    rng = random.Random(seed)
    n, m = rng.randint(max(1, most_points - 7), most_points), rng.randint(max(1, most_sites - 4), most_sites)
    digits = rng.choice([0, 1, 3])

    def place():
        return round(rng.uniform(0, 4), digits), round(rng.uniform(0, 4), digits)

    points = [place() for _ in range(n)]
    if rng.random() < 0.3:
        points[-1] = points[0]
    sites = [rng.choice(points) if rng.random() < 0.3 else place() for _ in range(m)]
    equal = rng.choice([0.0, 0.05, 0.2, 0.4, 0.8])
    unequal = [rng.choice([0.0, 0.1, 0.5, 0.9, rng.random() * 0.6, rng.random() * 0.6]) for _ in sites]
    price = rng.choice([0, 300, 1000, 3000, 20000])
    fixed = (
        [price] * m
        if rng.random() < 0.4
        else [round(price * rng.uniform(0.5, 1.5), rng.choice([-2, 2])) for _ in sites]
    )
    reach = rng.choice([2.0, 2.5, 3.0, 4.0, 9.0])
    pins = ["candidate"] * 6 + (["required", "existing", "forbidden"] if rng.random() < 0.4 else [])
    return Case(
        points=tuple(points),
        visits=tuple(rng.choice([0, 52, 104, 365, 730]) for _ in points),
        sites=tuple(sites),
        depot=rng.choice(points) if rng.random() < 0.3 else place(),
        p=tuple([equal] * m if rng.random() < 0.5 else unequal),
        fixed=tuple(fixed),
        radius=tuple(reach * rng.choice([1, 1, 1, 0.7]) for _ in sites),
        status=tuple(rng.choice(pins) for _ in sites),
        levels=rng.randint(1, 4),
        max_nests=rng.randint(1, 4) if rng.random() < 0.35 else None,
        budget=round(price * rng.uniform(1, 4.5)) + 0.001 if rng.random() < 0.35 else None,
        manual_cost=rng.choice([10, 10, 10, 1, 0.3, 100]),
        round_trip=rng.random() < 0.2,
    )


@functools.cache
def levels_case(seed, **sizes):
    """With levels of service: one for all points, or their own. Some points are out of every site's reach."""
    rng, case = random.Random(f"levels {seed}"), random_case(seed, **sizes)
    choices = rng.choice([[0], [0], [2], [0, 1, 2], [0, 1, 2, 3], [1, 3]])
    shrink = rng.choice([1, 1, 0.5, 0.1]) if 0 in choices else 1.5
    case = replace(case, radius=tuple(shrink * radius for radius in case.radius))
    most = [
        case.levels if rng.random() < 0.02 else min(case.levels, len(case.near(i))) for i in range(len(case.points))
    ]
    return replace(case, min_levels=tuple(min(rng.choice(choices), levels) for levels in most))


@functools.cache
def capacity_case(seed, most_points=6, most_sites=5):
    """With capacities that mostly bind, and half the time with levels of service too."""
    rng = random.Random(f"capacity {seed}")
    case = rng.choice([random_case, levels_case])(seed, most_points=most_points, most_sites=most_sites)
    work = sum(case.visits) / 365 * 0.6
    usual = round(work * rng.choice([0.3, 0.5, 0.5, 0.7, 0.9]), rng.choice([0, 1, 3]))
    own = [rng.choice([usual, usual, usual / 2, 1.5 * usual, 0, math.inf]) for _ in case.sites]
    capacity = tuple(own if rng.random() < 0.5 else [usual] * len(own))
    return replace(case, capacity=capacity, minutes=30, speed=rng.choice([36, 15, math.inf]))


@functools.cache
def joint_case(seed, most_points=6, most_sites=6):
    """With zones or a history of outages, on top of any of the other kinds."""
    rng = random.Random(f"joint {seed}")
    kind = rng.choice([random_case, levels_case, capacity_case])
    case = kind(seed, most_points=most_points, most_sites=min(most_sites, 5) if kind is capacity_case else most_sites)
    names = rng.choice([["a", "b"], ["a", "b", "c", ""], ["a", ""], ["a"]])
    zones = ("a", *(rng.choice(names) for _ in case.sites[1:]))
    case = replace(case, status=("candidate", *case.status[1:]))
    if rng.random() < 0.5:
        together = rng.choice([0.02, 0.1, 0.3])
        p = tuple(max(own, together) for own in case.p)
        return replace(case, zones=zones if rng.random() < 0.8 else None, together=together, p=p)
    columns = [name for name in sorted(set(zones) - {""}) if name == "a" or rng.random() < 0.8]
    columns += [f"S{j}" for j in range(len(zones)) if rng.random() < 0.2]
    often = rng.choice([0.1, 0.3, 0.7])
    periods = [(rng.choice([1, 1, 2.5, 0]), frozenset(c for c in columns if rng.random() < often)) for _ in range(6)]
    return replace(case, zones=zones, history=((1, periods[0][1]), *periods[1:]), history_columns=tuple(columns))


def feasible_cases(count, first_seed=0, kind=random_case, **sizes):
    cases = (kind(seed, **sizes) for seed in itertools.count(first_seed))
    return list(itertools.islice((case for case in cases if case.optimum < math.inf), count))
