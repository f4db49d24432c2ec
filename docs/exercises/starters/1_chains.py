"""Exercise 1: see ../1-chains.md. Replace each `raise` with your code. The checks at the end must pass."""

import math

import nestloc

NESTS = {"A": (0.6, 0.25), "B": (1.5, 0.1)}  # km, failure probability
VISITS, CREW = 1000, 40


def shares(chain):
    """The share of the visits that each nest of the chain makes, and last the crew's."""
    raise NotImplementedError("Your turn")


def chain_cost(chain):
    """The expected cost of all the visits."""
    raise NotImplementedError("Your turn")


for chain in ("AB", "BA"):
    print(chain, shares(chain), chain_cost(chain))

km, p = zip(*NESTS.values(), strict=True)
instance = nestloc.from_distance_matrix([km], 200, site_ids=list(NESTS), failure_prob=p, manual_cost_per_visit=CREW)
costs = nestloc.evaluate(instance, NESTS).costs
assert math.isclose(chain_cost("AB"), costs.flight + costs.manual)
