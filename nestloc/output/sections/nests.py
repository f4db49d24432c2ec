"""The nests: the order to build them in, why each is there, and their figures."""

import math
from html import escape

import numpy as np

from nestloc.analysis.appraisal.duties import Duty, Neighbour
from nestloc.output import docks
from nestloc.output.facts import Facts
from nestloc.output.sections.markup import nest_title, note, priced, row, section, table, words
from nestloc.output.wording import count, listed, money, percent

_DUTIES_SHOWN = 200
_NAMED = 3
"""Of the points that a nest serves, and of the nests that it backs up."""
_NO_CAPACITY_NOTE = "This plan has no limit on them."
_CAPACITY_NOTE = "Its capacity is for a day on which it works, so the load leaves out the days on which it is down."


def build_order(facts: Facts) -> str:
    """In a large town it takes longer than all the other sections, so it waits for the end of the search."""
    if facts.is_searching:
        return ""
    order, crews_alone = facts.appraisal.build_order, facts.appraisal.crews_alone
    if order is None or crews_alone is None or not order.stages:
        return ""
    rows, so_far = [], 0.0
    if today := order.today.nests:
        rows.append(row(count(len(today), "existing nest"), ["", "0", money(crews_alone - order.today.cost)]))
    for step, (added, cost) in enumerate(order.stages, start=1):
        so_far += facts.appraisal.cash_flow.outlays[added].sum()
        cells = [f"{step:,}", money(so_far), money(crews_alone - cost)]
        if len(added) == 1:
            rows.append(row(nest_title(facts, added[0]), cells, _finds(facts, added[0])))
        else:
            rows.append(row(f"The other {len(added):,} nests", cells))
    header = ["Next nest", "Step", priced(facts, "Outlay so far"), priced(facts, "Saving")]
    over = "" if facts.instance.stated_by_costs else " over the whole horizon"
    said = (
        "The order is greedy: next comes the nest that saves most for its cost. The first few need not be the best "
        f"few. Each saving is against {facts.words.alone.lower()}{over}, if building stopped there."
    )
    if facts.instance.capacity_hours is not None and len(order.stages) > 1:
        said += " Under capacity, the savings before the last are low estimates, so the last nest seems to add more."
    return section("order", "If the money comes in stages", table(header, rows), note(said))


def duties(facts: Facts) -> str:
    if not facts.result.nests:
        return ""
    by_nest, rows = facts.appraisal.duties, []
    dearest = set(sorted(by_nest, key=lambda j: -_cost_if_lost(by_nest[j]))[:_DUTIES_SHOWN])
    for j in filter(dearest.__contains__, facts.nests_by_number):
        loss = _cost_if_lost(by_nest[j])
        title = f'{nest_title(facts, j)}<p class="duty">{escape(_duty_in_words(facts, j))}</p>'
        rows.append(row(title, [money(loss) if loss < math.inf else "no price"], _finds(facts, j)))
    said = "A lost nest is down for good, and is still paid for. Its points go to their next nests, or to "
    said += f"{facts.words.fallback}. Nothing is planned anew."
    if len(rows) < len(by_nest):
        said += f" These are the {len(rows):,} dearest to lose, of {len(by_nest):,}. The workbook has all."
    header = ["Nest", priced(facts, "Extra cost if it is lost")]
    return section("duties", "Why each nest is there", table(header, rows), note(said))


def figures(facts: Facts) -> str:
    if not facts.result.nests:
        return section("nests", "Nests", "<p>The plan has none.</p>")
    instance, downtime, rows = facts.instance, facts.instance.failures.downtime, []
    added, has_hours, records = _dock_columns(facts), not instance.stated_by_costs, list(facts.nests.records())
    for j in facts.nests_by_number:
        position = facts.nest_positions[j]
        nest = records[position]
        cells = [
            *(column[position] for column in added.values()),
            money(nest["fixed_cost"]),
            percent(downtime[j]),
            f"{nest['primary_points']:,}",
            f"{nest['backup_points']:,}",
            f"{nest[facts.words.header('flights_per_year')]:,.0f}",
        ]
        if has_hours:
            cells += [f'<span class="hours">{facts.hours[j]:.1f}</span>', *_load(facts, j)]
        busy = ' class="busy"' if has_hours and facts.hours[j] > facts.workload.working_day else ""
        rows.append(row(nest_title(facts, j), cells, f'data-nest="{position}"{busy}'))
    header = ["Nest", *added, priced(facts, "Cost"), "Time down", "First choice of", "Backup of"]
    header.append(facts.words.served_demand)
    if has_hours:
        header.append("Hours a day")
    if instance.capacity_hours is not None:
        header += ["Capacity (h)", "Load"]
    return section("nests", "Nests", table(header, rows), *map(note, [_small_print(facts), *facts.dock_notes]))


def _finds(facts: Facts, j: int) -> str:
    """For a row that finds its nest on the report's map. Only one row of each nest has `data-nest`."""
    return f'data-finds="{facts.nest_positions[j]}"'


def _cost_if_lost(duty: Duty) -> float:
    return math.inf if duty.loss.extra_cost is None else duty.loss.extra_cost


def _duty_in_words(facts: Facts, j: int) -> str:
    duty, numbers, said = facts.appraisal.duties[j], facts.nest_numbers, []
    if duty.serves:
        names = listed(facts.best_known(duty.serves, _NAMED), len(duty.serves))
        said.append(f"First choice of {count(len(duty.serves), 'point')}: {names}.")
    if duty.backs_up:
        backed = [f"nest {numbers[k]} ({count(points, 'point')})" for k, points in duty.backs_up[:_NAMED]]
        said.append(f"{'Backs' if duty.serves else 'Only a backup: it backs'} up {listed(backed, len(duty.backs_up))}.")
    if alone := duty.loss.points_left_to_crews:
        said.append(f"The only nest of {count(alone, 'point')}.")
    if not said:
        return "It serves no point" + (", but is required or exists already." if facts.instance.required[j] else ".")
    if beside := facts.appraisal.neighbours.get(j):
        said.append(_side_by_side(facts, beside))
    return " ".join(said)


def _side_by_side(facts: Facts, beside: Neighbour) -> str:
    reasons = []
    if beside.shared_points:
        reasons.append(f"at {count(beside.shared_points, 'point')}, one steps in when the other is down")
    if facts.instance.capacity_hours is not None:
        reasons.append("they share the work, since each has a capacity")
    where = f"{1000 * beside.km:,.0f} m away" if beside.km < 1 else f"{beside.km:,.1f} km away"
    if facts.instance.stated_by_costs or beside.km == 0:
        where = "close by" if beside.km else "on the same spot"
    why = ", and ".join(reasons) or "they serve different points"
    return f"Side by side with nest {facts.nest_numbers[beside.nest]}, {where}: {why}."


def _small_print(facts: Facts) -> str:
    instance = facts.instance
    if instance.stated_by_costs:
        return "A nest is an open facility, and a point is a customer."
    flying = (
        "inspecting, flying back and recharging" if instance.drones.have_batteries else "inspecting and flying back"
    )
    capacity = _NO_CAPACITY_NOTE if instance.capacity_hours is None else _CAPACITY_NOTE
    return (
        f"A nest has one drone. Its hours are a daily average of flying out, {flying}, backup duty included. {capacity}"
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
    instance, numbers, columns = facts.instance, facts.nest_numbers, {}
    nests = list(numbers)
    if instance.places.types is not None:
        columns["Type"] = [words(docks.type_label(instance, j) or "") for j in nests]
    if docks.shows_reach(instance):
        columns["Reach"] = list(map(docks.reach_in_words, instance.reach_km[nests].tolist()))
    if facts.shared_sites:
        columns["Shares its site with"] = [
            words(", ".join(f"nest {numbers[k]}" for k in facts.shared_sites.get(instance.site_of[j], ()) if k != j))
            for j in nests
        ]
    if instance.drones.have_batteries:
        sorties = docks.mean_sorties(instance, facts.plan, facts.served)
        columns["Sorties a visit"] = [f"{sorties[j]:.2f}" if sorties[j] else "" for j in nests]
    return columns
