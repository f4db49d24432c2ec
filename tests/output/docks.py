"""A plan with two types, batteries and a shared site, small enough to work by hand.

A visit takes 20 minutes. With t the minutes out and back, and s = ceil(20 / (E - t)) the sorties:

    point  nest      km    t    s  cost a visit  probability  busy minutes
    P1     S1:small  1.5   5    2   3            0.8          (20 + 10) 2  = 60
           S1:large  1.5   3    2   6            0.18         20 + 6       = 26
    P2     S1:large  3.5   7    3  21            0.9          20 + 21      = 41
    P3     S2:small  0.6   2    2   1.2          0.8          (20 + 4) 2   = 48
           S1:large  4.6   9.2  3  27.6          0.18         20 + 27.6    = 47.6

Each point has one visit a day, for five years. A crew costs 100 a visit.
"""

import numpy as np

from nestloc.analysis.evaluate import evaluate
from nestloc.problem.geometry import KM_PER_DEGREE
from nestloc.problem.instance import Instance
from nestloc.problem.options import ProblemOptions
from nestloc.problem.places import NestTypes, Places, Points, Sites

NESTS = ["S1:small", "S1:large", "S2:small"]
LARGE = "Large <b>$\\frac{$"


def docks(*, geographic=False, sites=None, **options):
    """The large type's battery lasts for 8 km, which is less than its radius. On the globe, all is at the equator."""
    unit = KM_PER_DEGREE if geographic else 1
    points = Points(
        ids=("P1", "P2", "P3"),
        coords=np.array([[1.5, 0], [0, 3.5], [4.6, 0]]) / unit,
        visits_per_year=np.full(3, 365.0),
        manual_cost_per_visit=np.full(3, 100.0),
    )
    own = {"names": ("Fire station", ""), "install_cost": np.array([5000.0, 3000])} | (sites or {})
    columns = {
        "radius": [2, 10],
        "failure_prob": [0.2, 0.1],
        "purchase_cost": [5000, 12000],
        "speed": [36, 60],
        "flight_cost": [1, 2],
        "endurance": [20, 16],
        "recharge": [20, 0],
    }
    types = NestTypes(
        ids=("small", "large"),
        names=("", LARGE),
        extra={"part": ("A-1", "B-2")},
        source="quotes/types.csv",
        **{name: np.array(values, dtype=float) for name, values in columns.items()},
    )
    two_sites = Sites(ids=("S1", "S2"), coords=np.array([[0.0, 0], [4, 0]]) / unit, **own)
    places = Places(points, two_sites, geographic=geographic, types=types)
    return Instance(places, ProblemOptions(**{"room": 2, "visit_minutes": 20} | options), {})


def planned(**keywords):
    instance = docks(**keywords)
    return instance, evaluate(instance, NESTS)
