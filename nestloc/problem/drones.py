"""The drone of each nest: whether its battery lasts the way to a point, and the sorties and minutes of a visit."""

from dataclasses import dataclass

import numpy as np

from nestloc.errors import InputError
from nestloc.messages import named, to_drop
from nestloc.problem.arrays import Bools, Floats, Ints, freeze_arrays
from nestloc.problem.options import SPEED, ProblemOptions
from nestloc.problem.places import Sites
from nestloc.problem.pricing import per_site


@dataclass(frozen=True, eq=False)
class Drones:
    """The arrays are by nest. The methods take nests, one-way distances in km, and the minutes of a visit."""

    speed: Floats
    flight_cost: Floats
    """Per km."""
    endurance: Floats
    """E: the minutes in the air on one charge. It is infinite in the paper's model."""
    recharge: Floats
    """The minutes to put that much charge back."""

    def __post_init__(self) -> None:
        freeze_arrays(self)

    @property
    def have_batteries(self) -> bool:
        return bool(np.isfinite(self.endurance).any())

    @property
    def cost_follows_distance(self) -> bool:
        return not self.have_batteries and bool((self.flight_cost == self.flight_cost[:1]).all())

    @property
    def range_km(self) -> Floats:
        """The distance at which the way out and back takes the whole charge."""
        return self.endurance * self.speed / 120

    def travel_minutes(self, nest: Ints, km: Floats) -> Floats:
        """t: out and back."""
        return 120 * km / self.speed[nest]

    def can_fly(self, nest: Ints, km: Floats) -> Bools:
        """t < E. A way that takes the whole charge is too long, whatever rounding did to it."""
        return self.travel_minutes(nest, km) < self.endurance[nest] * (1 - 1e-9)

    def sorties(self, nest: Ints, km: Floats, minutes: Floats) -> Floats:
        """s: a drone whose charge runs out flies home, recharges and comes back."""
        return np.maximum(np.ceil(minutes / (self.endurance[nest] - self.travel_minutes(nest, km)) - 1e-9), 1)

    def busy_hours(self, nest: Ints, km: Floats, minutes: Floats) -> Floats:
        """What one visit keeps a nest busy for: (m + s t) (1 + recharge / E)."""
        flying = minutes / 60 + self.sorties(nest, km, minutes) * 2 * km / self.speed[nest]
        return flying * (1 + self.recharge / self.endurance)[nest]


def drones_of(nests: Sites, options: ProblemOptions) -> Drones:
    """Each quantity from the nest's own column, else from the option."""
    endurance = per_site(nests, options, "endurance")
    drones = Drones(
        speed=per_site(nests, options, "speed", SPEED),
        flight_cost=per_site(nests, options, "flight_cost"),
        endurance=np.where(np.isnan(endurance), np.inf, endurance),
        recharge=per_site(nests, options, "recharge", 0),
    )
    if options.recharge is not None and options.endurance is None and not drones.have_batteries:
        raise InputError(f"{to_drop('recharge')} has no effect without {named('endurance')}. Add that, or drop it.")
    if nests.recharge is not None and (idle := (nests.recharge > 0) & np.isnan(endurance)).any():
        raise InputError(
            f"{nests.where(idle.argmax())}: its nest has a recharge but no endurance. Give it one in an "
            f"endurance column, or with {named('endurance')}."
        )
    return drones
