"""A user's program. `test_typing.py` runs it, and mypy must find nothing wrong with it."""

import math
from pathlib import Path
from typing import Any, assert_type

import networkx as nx
import numpy as np
import pandas as pd
import pyproj
import shapely

import nestloc

columns = {"id": ["a", "b"], "x": [0, 1], "y": [0, 0], "category": ["school", "park"]}
frame = pd.DataFrame(columns)
frame.to_csv("points.csv", index=False)
common: dict[str, Any] = {"frequency": "2/week", "depot": "centre"}

nestloc.read("points.csv", **common)
nestloc.read(Path("points.csv"), sites=Path("points.csv"), depots="points.csv", frequency="1/day", depot=None)
nestloc.read(frame, sites=columns, depots=frame, frequency={"school": "2/day", "park": "weekly"}, radius="inf")
nestloc.read(columns, frequency=["school=2/day", "park=weekly"], depot=[(1, 0), "centre"], levels=None)
nestloc.read(columns, frequency=("1/day",), depot=np.array([1.0, 0.0]), column={"category": None}, radius=math.inf)
nestloc.read(columns, levels=np.int64(2), radius=np.float32(1.5), max_nests=2.0, round_trip=True, **common)
nestloc.read(columns, no_fly=[shapely.box(5, 5, 6, 6)], edits={"status": {"a": "required"}}, **common)
nestloc.read(columns, network=nx.Graph([("a", "b", {"length": 1})]), frequency="1/day", failure_prob=0)
for crs in (4326, "wgs84"):
    nestloc.read({"lon": [121.5], "lat": [38.9]}, crs=crs, **common)
nestloc.read({"lon": [121.5], "lat": [38.9]}, crs=pyproj.CRS(4326), **common)
nestloc.from_arrays(np.eye(2), np.array([1, 2]), depots=[3, 0], failure_prob=[0.1, None], radius="inf", minutes=5)
nestloc.from_distance_matrix([[1, 2]], 52, depot_distance=4, site_ids=range(2), fixed_cost=pd.Series([1, 2]))

town = nestloc.example(43, budget="inf").with_options(radius=3, budget=None)
for method in ["exact", "anneal"]:
    result = nestloc.solve(town, method=method, time_limit="inf", max_iterations=1e2, gap=None)
assert_type(result, nestloc.Result)
assert_type(result.costs, nestloc.Costs)
assert_type(result.plan(town), nestloc.Plan)
assert_type(town.points, nestloc.Points)
assert result.status == "feasible" and result.stopped_by in ("max_iterations", "temperature")
words: list[str | None] = [result.status, result.stopped_by]

rows: list[nestloc.Round] = []
assert_type(nestloc.compare(town, ["exact"], callback=rows.append, seed=1), list[nestloc.ComparisonRow])
assert_type(nestloc.sweep(town, {"radius": [2, "inf"]}, workers=1), list[nestloc.SweepRow])
assert_type(nestloc.simulate(town, result.nests, draws=2, zone_failure_prob=0.1).losses, list[nestloc.NestLoss])
nestloc.write(town, result, Path("plan"), figures=None, street_map=False, speed="inf", working_day=6)
nestloc.solve_model(town, nestloc.build_model(town), solver="highs", gap=0.01)
nestloc.Relaxation(town, seed=1, cooling=0.9)
