"""The text and the tables of report.html. Every piece of users' text passes through `escape` here."""

from collections.abc import Iterable, Sequence
from html import escape

import numpy as np

from nestloc.analysis.workload import overload_warning
from nestloc.messages import as_labels, worded
from nestloc.output import docks, style
from nestloc.output.assumptions import inputs_in_words
from nestloc.output.facts import Facts
from nestloc.output.failures import failure_model_in_words, unavoidable_in_words
from nestloc.output.wording import count, money, percent, verdict
from nestloc.problem.places import Table

_WEAKEST_SHOWN = 10
_FEATURES_SHOWN = 1000
_NO_CAPACITY_NOTE = "This plan has no limit on them."
_CAPACITY_NOTE = "Its capacity is for a day on which it works, so the load leaves out the days on which it is down."
_DAILY_NOTE = (
    "The plan keeps each capacity on the average day. Day by day, no nest may pass its hours on any day, and the "
    "visits are shared at least cost among the working nests and the crews."
)


def sections(facts: Facts) -> dict[str, str]:
    """The HTML for each placeholder of the templates in assets/."""
    instance, result = facts.instance, facts.result
    warning = overload_warning(instance, facts.hours, facts.workload)
    years = f"{instance.options.years:g} year" + ("" if instance.options.years == 1 else "s")
    nests, points = count(len(result.nests), "nest"), count(len(instance.points), "point")
    return {
        "title": facts.words.title,
        "subtitle": f"{nests} for {points}" + ("" if instance.stated_by_costs else f", over {years}"),
        **_notes(facts),
        "headline": _headline(facts),
        "verdict": escape(verdict(result)),
        "costs": _costs(facts),
        "backups": _backups(facts),
        "weakest": _weakest(facts),
        "failures": _failures(facts),
        "failing": "together, as stated above" if instance.fails_together else "independently",
        "crews": _crews_alone(facts),
        "features": _features(facts),
        "no_fly": _no_fly(facts),
        "terrain": _terrain(facts),
        "dock_notes": "".join(f'<p class="note">{escape(note)}</p>' for note in facts.dock_notes),
        "daily": _daily(facts),
        "shopping": _shopping(facts),
        "overload": f'<p class="warning">{escape(worded(warning, as_labels))}</p>' if warning else "",
        "nests": _nests(facts),
        "inputs": "".join(
            f"<div><dt>{escape(name)}</dt><dd>{escape(value)}</dd></div>"
            for name, value in inputs_in_words(facts).items()
        ),
    }


def _notes(facts: Facts) -> dict[str, str]:
    """The small print under the costs, the nests and the inputs."""
    instance = facts.instance
    if instance.stated_by_costs:
        return {
            "costs_note": "Demand pays its penalty when all of its nests are down.",
            "nests_note": "A nest is an open facility, and a point is a customer.",
            "units_note": "Demand and money are in the units of the inputs.",
        }
    flying, minutes = "inspecting and flying back", ""
    if instance.drones.have_batteries:
        flying, minutes = "inspecting, flying back and recharging", "endurance and recharge in minutes, "
    capacity = _NO_CAPACITY_NOTE if instance.capacity_hours is None else _CAPACITY_NOTE
    return {
        "costs_note": "Construction covers buying, installing and maintaining the nests. "
        "A crew goes out when all of a point's nests are down.",
        "nests_note": f"A nest has one drone. Its hours are a daily average of flying out, {flying}, "
        f"backup duty included. {capacity}",
        "units_note": f"Distances are in km, speed in km/h, the working day in hours, {minutes}"
        "and money in the unit of the inputs.",
    }


def _headline(facts: Facts) -> str:
    figures = {
        "Expected total cost": money(facts.result.total_cost),
        "Nests": f"{len(facts.result.nests):,}",
        "Points with a backup nest": percent(float(np.mean(facts.backups > 0))),
        facts.words.served: percent(1 - facts.crew_share),
    }
    return "".join(f"<div><dt>{label}</dt><dd>{figure}</dd></div>" for label, figure in figures.items())


def _costs(facts: Facts) -> str:
    total = facts.result.total_cost or 1.0
    parts = zip(facts.cost_parts.items(), style.PARTS, strict=True)
    return _bars((part, money(cost), cost / total, colour) for (part, cost), colour in parts)


def _backups(facts: Facts) -> str:
    rows = [(f"{facts.words.parts[2]} alone", len(facts.crews_alone), style.INK)] if len(facts.crews_alone) else []
    for backups, points in enumerate(np.bincount(facts.backups[facts.backups >= 0]).tolist()):
        label, colour = count(backups, "backup"), style.level_colour(backups + 1)
        rows.append((label, points, colour) if backups else ("No backup", points, style.CREW))
    return _bars((label, f"{points:,}", points / len(facts.backups), colour) for label, points, colour in rows)


def _bars(rows: Iterable[tuple[str, str, float, str]]) -> str:
    """Each row is a label, a figure, its share of the whole, and a colour."""
    return "".join(
        f'<tr><th scope="row">{label}</th>'
        f'<td class="bar"><i style="width:{share:.2%};background:{colour}"></i></td>'
        f'<td>{figure}</td><td class="muted">{percent(share)}</td></tr>'
        for label, figure, share, colour in rows
    )


def _weakest(facts: Facts) -> str:
    points, chance = facts.instance.points, facts.served.crew_probability
    rows = [
        _row(
            f'data-point="{i}"',
            _label(points, i),
            [str(facts.backups[i]), percent(chance[i]), f"{chance[i] * points.visits_per_year[i]:,.1f}"],
        )
        for i in facts.weakest_points(_WEAKEST_SHOWN)
    ]
    if not rows:
        some = "other " if len(facts.crews_alone) else ""
        return f"<p>Every {some}point has a nest that never fails.</p>" if facts.result.nests else "<p>No nests.</p>"
    return _table(["Point", "Backups", "All nests down", facts.words.lost_demand], rows)


def _daily(facts: Facts) -> str:
    if (daily := facts.daily) is None:
        return ""
    if isinstance(daily, str):
        content = f"<p>{escape(daily)}</p>"
    else:
        rows = [
            _row("", "Average day", [money(facts.result.total_cost), "", percent(facts.crew_share)]),
            _row("", "Day by day", [money(daily.mean_cost), money(daily.std_error), percent(daily.crew_share)]),
        ]
        content = _table(["", "Cost", "Standard error", "Visits by crews"], rows) + f'<p class="note">{_DAILY_NOTE}</p>'
        if advice := facts.headroom_advice:
            content = f'<p class="warning">{escape(worded(advice, as_labels))}</p>{content}'
    return f'<section id="daily"><h2>The cost day by day</h2>{content}</section>'


def _shopping(facts: Facts) -> str:
    if facts.purchases is None:
        return ""
    rows = [
        _row(
            "",
            f'<i class="swatch" style="background:{style.type_colour(line.nest_type)}"></i>'
            + escape(line.label(facts.instance)),
            [f"{line.nests:,}", money(line.cost / line.nests), money(line.cost)],
        )
        for line in facts.purchases
    ]
    rows.append(
        _row('class="total"', "Total", [f"{len(facts.result.nests):,}", "", money(facts.result.costs.construction)])
    )
    shared = f" Sites with several nests: {len(facts.shared_sites):,}." if facts.shared_sites else ""
    return (
        f'<section id="shopping"><h2>Shopping list</h2>{_table(["Type", "Nests", "Each", "Cost"], rows)}'
        f'<p class="note">Costs are over the horizon, with installation and upkeep. “Each” is their mean.{shared}</p>'
        "</section>"
    )


def _failures(facts: Facts) -> str:
    if not facts.instance.fails_together:
        return ""
    chance = facts.served.crew_probability[facts.backups >= 0]
    words = [failure_model_in_words(facts.instance), unavoidable_in_words(facts.instance, facts.result.costs.manual)]
    if len(chance):
        span = " to ".join(dict.fromkeys(map(percent, (chance.min(), chance.max()))))
        words.insert(
            1, f"A point finds all its nests down {span} of the time. Point at it on the map for its own figure."
        )
    paragraphs = "".join(f"<p>{escape(text)}</p>" for text in words)
    return f'<section id="failures"><h2>Nests that fail together</h2>{paragraphs}</section>'


def _crews_alone(facts: Facts) -> str:
    if not len(alone := facts.crews_alone):
        return ""
    points, cost = facts.instance.points, facts.instance.crew_cost
    rows = [
        _row(f'data-point="{i}"', _label(points, i), [f"{points.visits_per_year[i]:,.0f}", money(cost[i])])
        for i in alone.tolist()
    ]
    return (
        f'<section class="wide" id="crews"><h2>{count(len(alone), "point")} left to {facts.words.fallback}</h2>'
        f'<div class="scroll">{_table(["Point", facts.words.demand, "Cost"], rows)}</div></section>'
    )


def warnings_section(facts: Facts) -> str:
    """Only for the report, since the page of `nestloc serve` has its own place for them."""
    paragraphs = "".join(f'<p class="warning">{escape(text)}</p>' for text in facts.warnings)
    return f'<section class="wide" id="warnings"><h2>About the input</h2>{paragraphs}</section>' if paragraphs else ""


def _features(facts: Facts) -> str:
    """The dearest first. A row leads to the piece that is most often left to crews."""
    features = facts.instance.places.features
    if features is None or facts.features is None:
        return ""
    records, rows = list(facts.features.records()), []
    by_weakness = np.lexsort((-facts.served.crew_probability, features.of_point))
    weakest = by_weakness[np.searchsorted(features.of_point, np.arange(len(features)))]
    for k in sorted(range(len(features)), key=lambda k: -records[k]["expected_cost"])[:_FEATURES_SHOWN]:
        record, sizes = records[k], {"km": features.length_km[k], "km²": features.area_km2[k]}
        figures = [
            ", ".join(f"{size:,.2f} {unit}" for unit, size in sizes.items() if size),
            f"{record['pieces']:,}",
            f"{record['pieces_with_no_backup']:,}",
            percent(record["crew_probability"]),
            money(record["expected_cost"]),
        ]
        rows.append(_row(f'data-point="{weakest[k]}"', _label(features, k), figures))
    header = ["Feature", "Size", "Pieces", "With no backup", "Visits by crews", "Flights and crews"]
    cut = f" These are the dearest {len(rows):,} of {len(features):,}." if len(rows) < len(features) else ""
    return (
        f'<section class="wide" id="features"><h2>Lines and areas</h2><div class="scroll">{_table(header, rows)}</div>'
        f'<p class="note">Each is cut into pieces of at most {features.spacing:g} m, and a piece is served at its '
        f"middle. Click a row to find its weakest piece.{cut}</p></section>"
    )


def _no_fly(facts: Facts) -> str:
    if facts.instance.airspace is None:
        return ""
    from nestloc.output.no_fly import in_words

    effect, caveat = map(escape, in_words(facts.instance, facts.plan))
    rows = [
        _row(
            f'data-zone="{k}"', escape(zone.label), [escape(zone.kind), escape(zone.ends), f"{points:,}", f"{sites:,}"]
        )
        for k, (zone, _, points, sites) in enumerate(facts.zones)
    ]
    header = ["Zone near the places", "Kind", "End date, not applied", "Points inside", "Sites inside"]
    table = f'<div class="scroll">{_table(header, rows)}</div>' if rows else ""
    return (
        f'<section class="wide" id="no-fly"><h2>No-fly zones</h2><p>{effect.removeprefix("No-fly zones: ")}</p>'
        f'<p class="warning">{caveat}</p>{table}</section>'
    )


def _terrain(facts: Facts) -> str:
    instance = facts.instance
    if instance.sight is None:
        return ""
    effect, caveat = map(escape, facts.terrain_notes)
    pairs, total = facts.hidden_pairs
    rows = []
    for k, pair in enumerate(pairs):
        figures = [escape(pair.label), f"{pair.km:.2f}", pair.mast_in_words]
        rows.append(_row(f'data-pair="{k}"', _label(instance.points, pair.point), figures))
    table = ""
    if rows:
        cut = f" These are the nearest {len(pairs):,} of {total:,}." if total > len(pairs) else ""
        table = (
            f'<div class="scroll">{_table(["Point", "Hidden from", "km", "Mast needed"], rows)}</div>'
            f'<p class="note">Click a row to see the ground and the line of sight.{cut}</p>'
        )
    return (
        f'<section class="wide" id="terrain"><h2>Terrain</h2><p>{effect}</p>'
        f'<p class="warning">{caveat}</p>{table}</section>'
    )


def _load(facts: Facts, j: int) -> list[str]:
    if (capacity := facts.instance.capacity_hours) is None:
        return []
    if capacity[j] == np.inf:
        return ["no limit", ""]
    gauge = f'<span class="gauge"><i style="width:{min(facts.load[j], 1):.1%}"></i></span>'
    return [f"{capacity[j]:,.4g}", f"{percent(facts.load[j])}{gauge}"]


def _dock_columns(facts: Facts) -> dict[str, list[str]]:
    """The cells that types, a room and batteries add to the table of nests, by heading."""
    instance, nests, columns = facts.instance, np.flatnonzero(facts.plan.is_open).tolist(), {}
    if instance.places.types is not None:
        columns["Type"] = [escape(docks.type_label(instance, j) or "") for j in nests]
    if docks.shows_reach(instance):
        columns["Reach"] = list(map(docks.reach_in_words, instance.reach_km[nests].tolist()))
    if facts.shared_sites:
        number = facts.nest_numbers
        columns["Shares its site with"] = [
            ", ".join(f"nest {number[k]}" for k in facts.shared_sites.get(instance.site_of[j], ()) if k != j)
            for j in nests
        ]
    if instance.drones.have_batteries:
        sorties = docks.mean_sorties(instance, facts.plan, facts.served)
        columns["Sorties a visit"] = [f"{sorties[j]:.2f}" if sorties[j] else "" for j in nests]
    return columns


def _nests(facts: Facts) -> str:
    sites, downtime, rows = facts.instance.sites, facts.instance.failures.downtime, []
    added, has_hours = _dock_columns(facts), not facts.instance.stated_by_costs
    for position, nest in enumerate(facts.nests.records()):
        j = sites.index[nest["id"]]
        busy = ' class="busy"' if has_hours and facts.hours[j] > facts.workload.working_day else ""
        figures = [
            *(cells[position] for cells in added.values()),
            money(nest["fixed_cost"]),
            percent(downtime[j]),
            f"{nest['primary_points']:,}",
            f"{nest['backup_points']:,}",
            f"{nest[facts.words.header('flights_per_year')]:,.0f}",
        ]
        if has_hours:
            figures += [f'<span class="hours">{facts.hours[j]:.1f}</span>', *_load(facts, j)]
        row = docks.type_row(facts.instance, j)
        tint = "" if row is None else f' style="background:{style.type_colour(row)}"'
        label = f'<b class="number"{tint}>{facts.nest_numbers[j]}</b>{_label(sites, j)}'
        rows.append(_row(f'data-nest="{position}"{busy}', label, figures))
    header = ["Nest", *added, "Cost", "Time down", "First choice of", "Backup of", facts.words.served_demand]
    if has_hours:
        header.append("Hours a day")
    if facts.instance.capacity_hours is not None:
        header += ["Capacity (h)", "Load"]
    return _table(header, rows)


def _label(table: Table, k: int) -> str:
    name, id_ = table.label(k), table.ids[k]
    return escape(name) + ("" if name == id_ else f" <small>{escape(id_)}</small>")


def _row(attributes: str, label: str, figures: Sequence[str]) -> str:
    cells = "".join(f"<td>{figure}</td>" for figure in figures)
    return f'<tr {attributes}><th scope="row">{label}</th>{cells}</tr>'


def _table(header: Sequence[str], rows: Sequence[str]) -> str:
    head = "".join(f'<th scope="col">{title}</th>' for title in header)
    return f'<table class="list"><thead><tr>{head}</tr></thead><tbody>{"".join(rows)}</tbody></table>'
