"""What a notebook shows of an instance, a result, a curve and a worst loss: a short table and a picture.

Its size does not grow with the problem, and it holds no time, so that a stored notebook changes only with its answers.
"""

import base64
import io
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path

from matplotlib.axes import Axes

from nestloc.analysis.stress import Stress
from nestloc.analysis.tradeoff import Tradeoff, TradeoffPlan
from nestloc.output.figure_files import list_nests, new_page
from nestloc.output.figures import MOST_NUMBERED, plot_instance, plot_plan
from nestloc.output.stress import plot_stress
from nestloc.output.tradeoff import plot_tradeoff
from nestloc.output.vocabulary import vocabulary
from nestloc.output.wording import count, ends, money, percent, shortened, span, verdict
from nestloc.problem.arrays import Floats
from nestloc.problem.displayed import instance_of
from nestloc.problem.instance import Instance
from nestloc.problem.result import PlanStatus, Result

_MOST_IDS = 12
_MOST_PLANS = 8
_MOST_WARNINGS = 3
_ID_WIDTH = 40
_TEXT_WIDTH = 600
_INCHES = (6.8, 4.6)
_DPI = 90
_NO_COORDINATES = "There is no map, since the points or the sites have no coordinates."
_NO_INSTANCE = "There is no map, since this was loaded or copied without its instance. Draw one with nestloc.{}."

Rows = Iterable[Sequence[str]]


def as_html(subject: Instance | Result | Tradeoff | Stress) -> str:
    match subject:
        case Instance():
            parts = _instance(subject)
        case Result():
            parts = _result(subject)
        case Tradeoff():
            parts = _curve(subject)
        case Stress():
            parts = _worst_loss(subject)
    # Without these classes, Jupyter reads the text between two dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _instance(instance: Instance) -> list[str]:
    points, options, places = instance.points, instance.options, instance.places
    rows = {
        "Source": Path(points.source).name,
        vocabulary(instance).demand: money(float(points.visits_per_year.sum())),
        "Pairs in reach": f"{len(instance.reach):,}",
        "Cost of a nest": " to ".join(dict.fromkeys(map(money, _ends(instance.fixed_cost)))),
        "Time down": " to ".join(dict.fromkeys(map(percent, _ends(instance.failures.downtime)))),
        "Nests fail": "together" if instance.fails_together else "independently",
        "Most nests in a chain": str(instance.levels),
    }
    if not instance.stated_by_costs:
        rows["Reach in km"] = span(ends(instance.reach_km.round(2)))
    if places.types is not None:
        rows["Types of nest"] = _listed(places.types.ids)
    if instance.capacity_hours is not None:
        rows["Capacity in hours"] = span(ends(instance.capacity_hours))
    if options.max_nests is not None:
        rows["Most nests"] = f"{options.max_nests:,}"
    if options.budget is not None:
        rows["Budget"] = money(options.budget)

    warnings = instance.warnings
    parts = [_heading(f"{count(len(points), 'point')} and {count(len(places.sites), 'site')}"), _table(rows.items())]
    parts += [_note(f"Warning: {warning}") for warning in warnings[:_MOST_WARNINGS]]
    if len(warnings) > _MOST_WARNINGS:
        parts.append(_note(f"The instance's warnings hold {len(warnings) - _MOST_WARNINGS:,} more."))
    if not instance.places.has_coordinates:
        return [*parts, _note(_NO_COORDINATES)]
    return [*parts, _picture(plot_instance(instance, _axes()), "Map of the points and the sites")]


def _result(result: Result) -> list[str]:
    instance, chains = instance_of(result), result.assignments.values()
    costs = vocabulary(instance, result).cost_parts(result.costs) | {"Expected total cost": result.total_cost}
    said = verdict(result)
    if isinstance(result, TradeoffPlan):
        costs |= {"Normal cost": result.normal_cost, "Failure cost": result.failure_cost}
        said = "This plan is from a trade-off curve. It was not chosen for its total cost."
    rows = [
        ("Nests", _listed(result.nests)),
        *((name, money(cost)) for name, cost in costs.items()),
        ("Points with a backup nest", f"{sum(len(chain) > 1 for chain in chains):,}"),
    ]
    parts = [
        _heading(f"{count(len(result.nests), 'nest')} for {count(len(chains), 'point')}"),
        _table(rows),
        _note(said),
    ]
    if instance is None:
        return [*parts, _note(_NO_INSTANCE.format("plot_plan"))]
    if not instance.places.has_coordinates:
        return [*parts, _note(_NO_COORDINATES)]
    ax = plot_plan(instance, result, _axes(len(result.nests)))
    list_nests(ax, instance, result.nests)
    return [*parts, _picture(ax, "Map of each point's first choice")]


def _curve(curve: Tradeoff) -> list[str]:
    plans = curve.plans
    heading = _heading(f"A trade-off curve of {count(len(plans), 'plan')}")
    if not plans:  # As a callback may see it.
        return [heading]
    rows = [
        [str(number), f"{len(plan.nests):,}", *map(money, (plan.normal_cost, plan.failure_cost, plan.total_cost))]
        for number, plan in enumerate(plans[:_MOST_PLANS], start=1)
    ]
    said = "It is proven that no plan is missing." if curve.complete else "The curve may have more plans."
    if len(plans) > _MOST_PLANS:
        said += f" The table has the first {_MOST_PLANS}; nestloc.tradeoff_frame has all."
    return [
        heading,
        _table(rows, ["Plan", "Nests", "Normal cost", "Failure cost", "Total cost"]),
        _note(said),
        _picture(plot_tradeoff(curve, _axes()), "Failure cost against normal cost"),
    ]


def _worst_loss(worst: Stress) -> list[str]:
    rows = [
        ("Lost", _listed(worst.lost)),
        ("Protected", _listed(worst.protected)),
        ("Expected cost with no loss", money(worst.base_cost)),
        ("Expected cost after the loss", money(worst.total_cost)),
    ]
    if worst.status is PlanStatus.OPTIMAL:
        said = "It is proven that no loss costs more"
        said += ", and no protection does better." if worst.protected else "."
    else:
        said = f"The search did not finish. With these nests protected, no loss costs over {money(worst.upper_bound)}."
    heading = f"The loss of at most {worst.options['lose']:,} of {count(len(worst.nests), 'nest')}"
    parts = [_heading(heading), _table(rows), _note(said)]
    if (instance := instance_of(worst)) is None:
        return [*parts, _note(_NO_INSTANCE.format("plot_stress"))]
    if not instance.places.has_coordinates:
        return [*parts, _note(_NO_COORDINATES)]
    ax = plot_stress(instance, worst, _axes(len(worst.nests)))
    list_nests(ax, instance, worst.nests)
    return [*parts, _picture(ax, "Map of each point's first choice after the loss")]


def _ends(values: Floats) -> tuple[float, float]:
    return float(values.min()), float(values.max())


def _listed(ids: Sequence[str]) -> str:
    shown = ", ".join(shortened(id_, _ID_WIDTH) for id_ in ids[:_MOST_IDS]) or "none"
    return shown if len(ids) <= _MOST_IDS else f"{shown} and {len(ids) - _MOST_IDS:,} more"


def _element(tag: str, text: str) -> str:
    """All text passes through here."""
    return f"<{tag}>{escape(shortened(text, _TEXT_WIDTH))}</{tag}>"


def _heading(text: str) -> str:
    return f"<p>{_element('strong', text)}</p>"


def _note(text: str) -> str:
    return _element("p", text)


def _table(rows: Rows, header: Sequence[str] = ()) -> str:
    head = f"<thead><tr>{''.join(_element('th', title) for title in header)}</tr></thead>" if header else ""
    body = "".join(
        f"<tr>{_element('th', label)}{''.join(_element('td', cell) for cell in cells)}</tr>" for label, *cells in rows
    )
    return f"<table>{head}<tbody>{body}</tbody></table>"


def _axes(nests: int = 0) -> Axes:
    """Tall enough for a key to so many nests, at seven lines to the inch. A pyplot figure would be shown twice."""
    width, height = _INCHES
    if nests <= MOST_NUMBERED:
        height = max(height, 1.2 + nests / 7)
    return new_page(1, (width, height))[1][0]


def _picture(ax: Axes, description: str) -> str:
    png = io.BytesIO()
    ax.figure.figure.savefig(png, format="png", dpi=_DPI)
    return f'<img alt="{escape(description)}" src="data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}">'
