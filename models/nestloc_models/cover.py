"""Set covering: the cheapest sites that reach every point, whatever serving them would cost."""

from typing import Any

import pyomo.environ as pyo

from nestloc_models.location import location_model

model = location_model("cover")
model.price = pyo.Param(model.SITES, default=1, doc="1 to count nests; F to find the least budget")


@model.Constraint(model.POINTS)
def every_point_is_reached(m: Any, i: Any) -> Any:
    return sum(m.z[j] for j in m.NEAR[i]) >= 1


@model.Objective(sense=pyo.minimize)
def total_price(m: Any) -> Any:
    return sum(m.price[j] * m.z[j] for j in m.SITES)
