"""Small synthetic instances for the tests of analysis and report, built without the readers."""

import itertools

import numpy as np

from nestloc.problem.instance import Instance
from nestloc.problem.options import ProblemOptions
from nestloc.problem.places import Distances, Places, Points, Sites, Table

SITES = ["S1", "S2", "S3", "S4", "S5", "S6"]


def town(seed=0, *, size=14, unequal=False, origin=None, points=None, sites=None, **options):
    """Points and six sites in a square of 3 km. With `origin`, they are in lon and lat around it.

    `points` and `sites` hold further columns.
    """
    random = np.random.default_rng(seed)

    def coords(count):
        km = random.uniform(-1.5, 1.5, (count, 2))
        if origin is None:
            return km
        lon, lat = (origin + km / 111.2 / [np.cos(np.radians(origin[1])), 1]).T
        return np.column_stack([(lon + 180) % 360 - 180, lat])

    own = {"failure_prob": random.uniform(0.1, 0.5, len(SITES))} if unequal else {}
    point_columns = {
        "ids": tuple(f"P{i + 1}" for i in range(size)),
        "coords": coords(size),
        "visits_per_year": random.choice([52.0, 365.0, 730.0], size),
    }
    places = Places(
        Points(**point_columns | (points or {})),
        Sites(**{"ids": tuple(SITES), "coords": coords(len(SITES))} | own | (sites or {})),
        depots=Table(ids=("D1", "D2"), coords=coords(2)),
        geographic=origin is not None,
    )
    return Instance(places, ProblemOptions(**{"radius": 3.0, "fixed_cost": 4000.0} | options), {})


def one_point(*, points=None, sites=None, **options):
    """100 visits a year. N1 is 1 km away and down 10% of the time, N2 0.5 km and 20%; the depot 3 km."""
    nests = {"coords": np.array([[1.0, 0], [0.5, 0]]), "failure_prob": np.array([0.1, 0.2])}
    places = Places(
        Points(ids=("P1",), coords=np.zeros((1, 2)), visits_per_year=np.array([100.0]), **points or {}),
        Sites(ids=("N1", "N2"), **nests | (sites or {})),
        depots=Table(ids=("D1",), coords=np.array([[3.0, 0]])),
    )
    return Instance(places, ProblemOptions(**options), {})


def without_coordinates():
    points = Points(ids=("P1",), visits_per_year=np.array([100.0]), manual_cost_per_visit=np.array([30.0]))
    distances = Distances(np.array([0]), np.array([0]), np.array([1.0]))
    return Instance(Places(points, Sites(ids=("N1",)), distances=distances), ProblemOptions(), {})


def km(instance, i, j):
    return float(np.hypot(*(instance.points.coords[i] - instance.sites.coords[j])))


def states(instance, result, down_prob=None):
    """Every way for the nests to be up or down: its probability, its cost, and the visits left to crews."""
    index = instance.sites.index
    down_prob = down_prob or {nest: instance.failure_prob[index[nest]] for nest in result.nests}
    for flags in itertools.product([False, True], repeat=len(result.nests)):
        down = dict(zip(result.nests, flags, strict=True))
        chance = np.prod([down_prob[nest] if down[nest] else 1 - down_prob[nest] for nest in down])
        cost, crew_visits = result.costs.construction, 0.0
        for i, chain in enumerate(result.assignments.values()):
            if working := [nest for nest in chain if not down[nest]]:
                cost += instance.cost_per_km[i] * km(instance, i, index[working[0]])
            else:
                cost += instance.crew_cost[i]
                crew_visits += instance.visits[i]
        yield chance, cost, crew_visits


def write_town(folder):
    """Three points in a row as files, and the arguments that name them. C is 3 km from B, 4 km from A."""
    (folder / "points.csv").write_text(
        "id,x,y,visits_per_year,zone\nA,0,0,365,west\nB,1,0,730,west\nC,4,0,52,east\n", encoding="utf-8"
    )
    (folder / "depots.csv").write_text("id,x,y\nD,0,3\n", encoding="utf-8")
    return [folder / "points.csv", "--depots", folder / "depots.csv"]
