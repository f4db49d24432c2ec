"""Which headers of an input table are understood, found by reading small tables that have them."""

import contextlib
import dataclasses
import io
import json
import tempfile
from pathlib import Path

import nestloc
from nestloc.cli.main import run

PLACE = {"id": ["A", "B"], "lon": [121.6, 121.61], "lat": [38.92, 38.925]}
POINTS = PLACE | {"frequency": ["weekly", "daily"]}
WITHOUT_POSITION = {"id": ["A", "B"], "frequency": ["weekly", "daily"]}
WEATHER = {"station": ["A", "A"], "wind": ["3 m/s", "14 m/s"], "rain": ["0 mm", "1 mm"]}
SAMPLES = {
    "points": [
        POINTS | {"name": ["a", "b"], "category": ["school", "park"], "crs": ["gcj02", "gcj02"], "min_levels": [0, 1]},
        POINTS | {"minutes": [5, 6], "manual_cost_per_visit": [7, 8], "depot_distance": [1, 2]},
        WITHOUT_POSITION | {"x": [0, 1], "y": [1, 0]},
        WITHOUT_POSITION | {"position": ["POINT (121.6 38.92)", "POINT (121.61 38.925)"]},
        WITHOUT_POSITION | {"lat_lon": ["38.92 121.6", "38.925 121.61"]},
        WITHOUT_POSITION | {"lon_lat": ["121.6 38.92", "121.61 38.925"]},
    ],
    "sites": [
        PLACE | {"name": ["a", "b"], "failure_prob": [0.1, 0.2], "radius": [2, 3], "zone": ["W", "E"]},
        PLACE | {"fixed_cost": [9000, 8000], "capacity_hours": [4, 5], "status": ["existing", "candidate"]},
        PLACE | {"purchase_cost": [9000, 8000], "install_cost": [900, 800], "maintenance_cost": [90, 80]},
        PLACE | {"salvage": [9, 8], "lifetime": [5, 6], "existing": [1, 0]},
        PLACE | {"required": [1, 0], "forbidden": [0, 1]},
    ],
    "depots": [PLACE | {"name": ["a", "b"]}],
    "distances": [{"point": ["A", "B"], "site": ["B", "A"], "distance": [1, 1.5]}],
    "network": [{"from": ["A", "B"], "to": ["B", "A"], "length": [1, 1.5], "oneway": [1, 1]}],
    "outages": [{"period": ["calm", "gale"], "weight": [0.9, 0.1], "A": [0, 1], "B": [0, 1]}],
    "weather": [
        WEATHER | {"time": ["2024-01-01T00:00", "2024-01-01T01:00"], "gust": ["4 m/s"] * 2},
        WEATHER | {"date": ["2024-01-01", "2024-01-01"], "hour": [0, 1]},
        WEATHER | {"year": [2024, 2024], "month": [1, 1], "day": [1, 1], "hour": [0, 1], "minute": [0, 0]},
    ],
}
"""Tables that hold each role between them. A column's header is the name of its role."""
WITH_UNITS = {
    "frequency": ["visits_per_year", "visits_per_week", "visits_per_day", "interval_days"],
    "x": ["x_km", "x_m"],
    "y": ["y_km", "y_m"],
    "radius": ["radius_km", "radius_m"],
    "depot_distance": ["depot_distance_km"],
    "distance": ["distance_km", "distance_m"],
    "length": ["length_km", "length_m"],
}


def is_read_as(table, role, header):
    sample = next(sample for sample in SAMPLES[table] if role in sample)
    columns = {header if name == role else name: values for name, values in sample.items()}
    if header in WITH_UNITS["frequency"]:
        columns[header] = [12, 52]
    if (read := _read_weather(columns) if table == "weather" else _read(table, columns)) is None:
        return False
    if role == "crs":  # It shows only in the note on the coordinates.
        return any("GCJ" in use["note"].upper() for use in read["columns"])
    listed_as = "lon" if role in ("position", "lat_lon", "lon_lat") else role
    return any((use["role"], use["header"]) == (listed_as, header) for use in read["columns"])


def understood():
    """For each table and role, the headers that are read as it. Only the record of a release needs this."""
    from nestloc.reading.reader.roles import ROLES

    found = {}
    for table, samples in SAMPLES.items():
        for role in dict.fromkeys(role for sample in samples for role in sample if role in ROLES):
            if table != "points" and role in ("lon", "lat"):
                continue  # All tables of places share them.
            words = f"{role} {ROLES[role].names} {ROLES[role].fallbacks} {ROLES[role].weak}".split()
            headers = dict.fromkeys([*words, *WITH_UNITS.get(role, [])])
            found[f"{table} {role}"] = [header for header in headers if is_read_as(table, role, header)]
            assert role in found[f"{table} {role}"], f"the sample of {table} with {role} cannot be read"
    return found


def _read(table, columns):
    """How the table was read, as `nestloc check --json` gives it. None if it is refused."""
    tables = {"points": POINTS, table: columns}
    try:
        instance = nestloc.read(**tables, **({} if table == "depots" else {"depot": "centre"}))
    except nestloc.InputError:
        return None
    return next(dataclasses.asdict(read) for read in instance.places.provenance if read.table == table)


def _read_weather(columns):
    rows = [columns, *zip(*columns.values(), strict=True)]
    with tempfile.TemporaryDirectory() as scratch, contextlib.redirect_stdout(io.StringIO()) as printed:
        path = Path(scratch, "weather.csv")
        path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows), encoding="utf-8")
        if run(["outages", str(path), "--max-wind", "12", "--max-rain", "2", "--json"]) != 0:
            return None
    return json.loads(printed.getvalue())["table"]
