"""The suites for types of nest with room for two, and for the cost day by day."""

import csv
import random
from pathlib import Path

from tests.benchmarks.harness import cell, header, percent, row

COLUMNS = ("id", "radius", "failure_prob", "fixed_cost", "speed", "flight_cost", "endurance", "recharge")
TYPES = (
    ("small", 2.5, 0.22, 6500, 36, 1, 28, 30),
    ("medium", 4, 0.16, 9000, 45, 1.2, 35, 30),
    ("large", 6, 0.09, 14000, 54, 1.5, 48, 35),
)
"""Synthetic."""


def _fresh(bench, name, types, sites=None, **options):
    """A generated town with these types and a room of 2. So many of its points are sites, or all."""
    case = bench.case(name)
    folder = Path(case["points"]).parent
    tables = {"types": [COLUMNS, *types]}
    if sites:
        points = list(csv.DictReader(Path(case["points"]).read_text(encoding="utf-8-sig").splitlines()))
        chosen = random.Random(bench.seed).sample(points, sites)
        tables["sites"] = [("id", "lon", "lat"), *((own["id"], own["lon"], own["lat"]) for own in chosen)]
    for role, lines in tables.items():
        (folder / f"dock-{role}.csv").write_text("".join(",".join(map(str, line)) + "\n" for line in lines))
        case[role] = str(folder / f"dock-{role}.csv")
    return case | {"room": 2} | options


def types(bench):
    few = _fresh(bench, "fresh-285", TYPES[::2], sites=60, min_levels=0)
    rows = [("fresh-285, 60 sites", 2, few, 30, 0.002), ("fresh-2000", 3, _fresh(bench, "fresh-2000", TYPES), 60, 0.01)]
    if bench.reference:
        files = {"points": "points.csv", "depots": "depots.csv", "sites": "sites-few.csv", "types": "types.csv"}
        real = {role: str(bench.reference / "docks" / "las-palmas-285" / file) for role, file in files.items()}
        rows.insert(0, ("las-palmas-285, 60 sites", 2, real | {"room": 2, "min_levels": 0}, 30, 0.002))
    bench.one("ours", few, time_limit=2)
    header("Case, room for 2", "Types", "Limit", "Nests", "exact")
    met = []
    for name, count, case, limit, target in rows:
        found = bench.one("ours", case, time_limit=limit)
        row(name, count, f"{limit} s", found.nests, cell(found))
        met.append(found.gap <= target and found.seconds <= 1.1 * limit and found.mib < 2048)
    bench.target("0.2% at 285 points and 1% at 2,000, in time and under 2 GiB", all(met))


def daily(bench):
    """Each plan gets 20 s."""
    name = bench.present("las-palmas-285", "fresh-285")[0]
    case = bench.case(name, capacity_hours=5, visit_minutes=30, column="minutes=none" if "fresh" in name else None)
    bench.one("day_by_day", case, time_limit=2)
    header(f"{name}, headroom", "Nests", "Average day", "Gap", "Day by day", "By crews", "Short", "`simulate`")
    met = []
    for headroom in (0, 0.025, 0.05, 0.1, 0.2):
        found = bench.one("day_by_day", case | {"headroom": headroom}, time_limit=20)
        cost = f"{found.mean_cost:,.0f} ± {found.std_error:,.0f}"
        shares = f"{found.crew_share:.1%}", f"{found.short_share:.1%}"
        row(headroom, found.nests, f"{found.cost:,.0f}", percent(found.gap), cost, *shares, f"{found.seconds:.1f} s")
        met.append(found.std_error <= 0.005 * found.mean_cost and found.seconds <= 10)
    bench.target("a standard error of 0.5% within 10 s", all(met))
