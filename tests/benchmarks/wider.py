"""The suites for capacity, levels of service and nests that fail together."""

import csv
from pathlib import Path

import numpy as np

from tests.benchmarks.harness import cell, header, percent, row


def busy_case(bench, name, unequal, hours):
    """With visits of 30 minutes, in place of those that a generated town has."""
    own_minutes_aside = {"column": "minutes=none"} if name.startswith("fresh-") else {}
    return bench.case(name, unequal, capacity_hours=hours, visit_minutes=30, **own_minutes_aside)


def capacity(bench):
    """Beside the strong MILP on HiGHS, for the same time."""
    for unequal in (False, True):
        bench.one("ours", busy_case(bench, "fresh-43", unequal, 3), time_limit=3)
    header("Case, 30-minute visits", "Hours", "Limit", "Nests", "Cost", "Gap", "Peak memory", "Strong MILP, HiGHS")
    met = []
    for name, unequal, hours, limit, target in (
        ("las-palmas-285", False, 5, 30, 0.0075),
        ("fresh-285", False, 5, 30, 0.0075),
        ("fresh-285", True, 5, 30, 1),
        ("las-palmas-1394", False, 8, 120, 0.02),
        ("fresh-20000", False, 5, 300, 1),
    ):
        if bench.present(name):
            case, title = busy_case(bench, name, unequal, hours), f"{name}, unequal" if unequal else name
            found, peer = bench.one("ours", case, time_limit=limit), "not run"
            if found.seconds is None:
                row(title, hours, f"{limit} s", found.note)
                met.append(False)
                continue
            if target < 1:
                theirs = bench.one("milp", case, solver="highs", formulation="strong", time_limit=limit)
                peer = (
                    f"{theirs.cost:,.0f}, gap {percent(theirs.gap)}"
                    if getattr(theirs, "cost", None)
                    else getattr(theirs, "note", "no plan")
                )
            figures = found.nests, f"{found.cost:,.0f}", percent(found.gap), f"{found.mib:.0f} MiB"
            row(title, hours, f"{limit} s", *figures, peer)
            met.append(found.gap <= target and found.bound > 0 and found.seconds <= 1.1 * limit and found.mib < 2048)
    bench.target("0.75% at 285 points, 2% at 1,394, and a bound at 20,000, in time and under 2 GiB", all(met))


def orlib_capacitated(bench):
    if not bench.reference:
        return
    folder = bench.reference / "data" / "orlib"
    published = csv.DictReader((folder / "capacitated" / "optima.csv").read_text().splitlines())
    sets = {
        "capacitated": {line["name"]: float(best) for line in published if (best := line["optimum_single_source"])},
        "pmedcap": {path.stem: float(path.read_text().split()[1]) for path in sorted(folder.glob("pmedcap/*.txt"))},
    }
    bench.one("ours", {"orlib": "capacitated", "path": str(folder / "capacitated" / "cap63.txt")})
    header("Set, 10 s each", "At the published optimum", "Proven", "Slowest", "Widest gap", "Furthest above it")
    reached, contradicted = {}, 0
    for kind, optima in sets.items():
        runs = bench.run(
            "ours", [{"orlib": kind, "path": str(folder / kind / f"{n}.txt")} for n in optima], time_limit=10
        )
        pairs = list(zip(runs, optima.values(), strict=True))
        reached[kind] = sum(abs(found.cost - best) < 0.02 for found, best in pairs)
        contradicted += sum(not found.bound - 0.02 <= best <= found.cost + 0.02 for found, best in pairs)
        worst = f"{max(found.seconds for found in runs):.1f} s", percent(max(found.gap for found in runs))
        above = percent(max(found.cost / best - 1 for found, best in pairs))
        row(kind, f"{reached[kind]} of {len(runs)}", sum(found.gap <= 1e-4 for found in runs), *worst, above)
    bench.target(
        "all 24 single-source optima, and none contradicted", reached["capacitated"] == 24 and not contradicted
    )


def cases_of_285(bench, options_at):
    """`options_at` gives the options for a failure probability."""
    towns = bench.present("town-285", "las-palmas-285", "fresh-285")
    return [bench.case(name, **options_at(p)) for name in towns for p in (0.1, 0.2, 0.4)]


def one_zone(p):
    """All sites are down a tenth of the time, and otherwise fail alone at the rate `p`."""
    return {"failure_prob": 0.1 + 0.9 * p, "zone_failure_prob": 0.1}


def _beside_the_default(bench, variants):
    """The summed seconds at 285 points of each variant, over those of the first."""
    header("285 points, summed", *(f"`{name}`" for name in variants))
    runs = [[bench.run("ours", cases_of_285(bench, options)) for options in variants.values()] for _ in range(2)]
    seconds = np.min([[[found.seconds for found in column] for column in turn] for turn in runs], axis=0).sum(axis=1)
    row(f"{len(runs[0][0])} cases", *(f"{total:.2f} s" for total in seconds))
    return (
        seconds / seconds[0] if all(found.gap <= 1e-4 for column in runs[0] for found in column) else seconds * np.inf
    )


def levels(bench):
    """A radius of 2.5 km gives every point two sites."""
    variants = {
        f"--min-levels {k}": lambda p, k=k: {"failure_prob": p, "min_levels": k, "radius": 2.5} for k in (1, 0, 2)
    }
    bench.target("all proven, in at most half as long again", max(_beside_the_default(bench, variants)) <= 1.5)


def zoned_case(bench, name, law, repeats=1):
    """A case with three zones. A generated town gets stripes, and 60 synthetic periods."""
    case = bench.case(name)
    folder = Path(case["points"]).parent
    sites, history = folder / "sites-zoned.csv", folder / "outages.csv"
    if not sites.exists():
        heads, *rows = csv.reader((folder / "sites.csv").read_text().splitlines())
        lon, p = (np.array([float(line[heads.index(column)]) for line in rows]) for column in ("lon", "failure_prob"))
        stripes = np.array(list("WME"))[np.digitize(lon, np.quantile(lon, [1 / 3, 2 / 3]))]
        lines = (
            f"{line[0]},{x},{line[heads.index('lat')]},{z},{max(q, 0.12)}\n"
            for line, x, z, q in zip(rows, lon, stripes, p, strict=True)
        )
        sites.write_text("id,lon,lat,zone,failure_prob\n" + "".join(lines))
        rng = np.random.default_rng(bench.seed)
        out = (rng.random((60, 3)) < 0.1) | (rng.random((60, 1)) < 0.05)
        history.write_text(
            "period,W,M,E\n" + "".join(f"{t},{w:d},{m:d},{e:d}\n" for t, (w, m, e) in enumerate(out.tolist()))
        )
    if law == "zones":
        return case | {"sites": str(sites), "zone_failure_prob": 0.12}
    heads, *periods = history.read_text().splitlines()
    lines = (f"{t},{line.split(',', 1)[1]}" for t, line in enumerate(periods * repeats))
    (longer := bench.scratch / f"{name}-{repeats}.csv").write_text("\n".join([heads, *lines]))
    return case | {"sites": str(sites), "outages": str(longer)}


def joint(bench):
    """One zone at Q = 0.1 is compared with the independent problem at the same rate of failing alone."""
    variants = {
        "independent": lambda p: {"failure_prob": p},
        "--zone-failure-prob 0.1": one_zone,
    }
    bench.target("one zone is proven in at most half as long again", max(_beside_the_default(bench, variants)) <= 1.5)

    bench.one("ours", zoned_case(bench, "fresh-117", "zones"))
    header("Case, three zones", "Limit", "`--zone-failure-prob 0.12`", "`--outages`, 60 periods")
    met = []
    for name, limit, target in (("town-285", 30, 0.002), ("fresh-285", 30, 0.002), ("town-2000", 60, 0.01)):
        if bench.present(name):
            runs = [bench.one("ours", zoned_case(bench, name, law), time_limit=limit) for law in ("zones", "history")]
            row(name, f"{limit} s", *map(cell, runs))
            met += [found.gap <= target for found in runs]
    bench.target("0.2% at 285 points and 1% at 2,000", all(met))

    name = bench.present("town-285", "fresh-285")[0]
    header(f"{name}, to a gap of 0.5%", "60 periods", "The same 146 times: 8,760")
    cases = [zoned_case(bench, name, "history", repeats) for repeats in (1, 146)]
    short, long = np.min([[found.seconds for found in bench.run("ours", cases, gap=0.005)] for _ in range(3)], axis=0)
    row("Solving", f"{short:.2f} s", f"{long:.2f} s")
    bench.target("a year of hours costs no more than its patterns, beyond a quarter for noise", long <= 1.25 * short)
