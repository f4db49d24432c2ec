"""A plan whose case can be worked by hand. All stands on one line, and a drone flies 1 km a minute, at 1 a km.

    point   km  visits  crew  chain
    School  -1  300     50    Fire station (1 km), Library (1.1 km)
    Clinic  -2  100     40    Fire station (2 km), Library (2.1 km)
    Farm    12  50      180   Mill (2 km)

A nest is down 20% of the time. It costs 4,000 and lasts two years, 1,000 to install, and 500 a year: 8,500 in the
three years. In a year:

    crews alone  15,000 + 4,000 + 9,000                                  = 28,000
    flights      300 (0.8 + 0.16 1.1) + 100 (1.6 + 0.16 2.1) + 50 1.6    = 566.40
    crews        0.04 19,000 + 0.2 9,000                                 = 2,560

Over the three years, before its own cost, each nest in turn saves:

    Fire station  3 0.8 (300 49 + 100 38)        = 44,400
    Mill          3 0.8 50 178                   = 21,360
    Library       3 0.16 (300 48.9 + 100 37.9)   = 8,860.80
"""

import numpy as np

from nestloc.analysis.evaluate import evaluate
from nestloc.problem.geometry import KM_PER_DEGREE
from nestloc.problem.instance import Instance
from nestloc.problem.options import ProblemOptions
from nestloc.problem.places import Places, Points, Sites, Table

PRICES = {"years": 3, "lifetime": 2, "purchase_cost": 4000, "install_cost": 1000, "maintenance_cost": 500}


def village(*, nests="ABC", points=None, sites=None, warnings=(), prices=PRICES, **options):
    """The instance, on the equator, and its result."""

    def at(*km):
        return np.column_stack([km, np.zeros(len(km))]) / KM_PER_DEGREE

    columns = {
        "ids": ("P1", "P2", "P3"),
        "names": ("School", "Clinic", "Farm"),
        "categories": ("public", "public", "private"),
        "extra": {"district": ("Centre", "Edge", "Edge")},
        "coords": at(-1, -2, 12),
        "visits_per_year": np.array([300.0, 100, 50]),
    }
    own = {"ids": ("A", "B", "C"), "names": ("Fire station", "Library", "Mill"), "coords": at(0, 0.1, 10)}
    places = Places(
        Points(**columns | (points or {})),
        Sites(**own | (sites or {})),
        depots=Table(ids=("D",), coords=at(-6)),
        geographic=True,
        warnings=tuple(warnings),
    )
    instance = Instance(places, ProblemOptions(**{"radius": 3, "speed": 60} | prices | options), {})
    return instance, evaluate(instance, list(nests))
