"""Lays the figures out on pages and saves them. It uses no pyplot, so it opens no window."""

import math
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from nestloc.analysis.sweep.run import SweepRow, along, series
from nestloc.files import replacing
from nestloc.output import docks, style
from nestloc.output.facts import Facts
from nestloc.output.figures import MOST_NUMBERED, draw_plan, numbers_from_ids, plot_convergence
from nestloc.output.fonts import families_for
from nestloc.output.sweep_figure import plot_sweep
from nestloc.output.vocabulary import COSTS, vocabulary
from nestloc.output.wording import count, money, percent, setting, shortened
from nestloc.problem.instance import Instance

_MOST_PANELS = 11
_NAME_WIDTH = 36


def write_figures(facts: Facts, folder: Path, suffix: str) -> None:
    """The maps need coordinates, and the convergence chart needs a search."""
    if facts.instance.places.has_coordinates:
        save_figure(plan_figure(facts), folder / f"plan.{suffix}")
        save_figure(_levels_figure(facts), folder / f"levels.{suffix}")
    if (result := facts.result).trace:
        figure, (ax,) = _titled_page(facts, 1, (7.5, 4.5))
        gap = "" if result.gap is None else f", gap {percent(round(result.gap, 6))}"
        set_title(plot_convergence(result, ax), f"Convergence: total cost {_total_cost(facts)}{gap}")
        save_figure(figure, folder / f"convergence.{suffix}")


def write_sweep_figure(runs: Sequence[SweepRow], path: Path) -> None:
    """A panel of the totals if there are several series, then one of the cost parts and nests for each series.

    Where `max_nests` or `budget` varies, a last panel shows the share of visits flown. Where `headroom` does, a
    first one shows the cost day by day.
    """
    groups = series(runs)
    shown = groups if len(groups) <= _MOST_PANELS else {}
    limited = "max_nests" in runs[0].varied or "budget" in runs[0].varied
    has_daily = "headroom" in runs[0].varied and any(run.daily for run in runs)
    needed = len(shown)
    if has_daily:
        needed += 1
    if len(groups) > 1:
        needed += 1
    if limited:
        needed += 1
    figure, panels = new_page(needed, (7.5 if len(groups) == 1 else 6.2, 4.6))
    if has_daily:
        set_title(plot_sweep(along(runs, "headroom"), panels.pop(0), daily=True), "Cost day by day")
    if limited:
        work = "demand served" if vocabulary(*(run.result for run in runs)) is COSTS else "visits flown"
        set_title(plot_sweep(runs, panels.pop(), flown=True), f"Share of {work}")
    cost_panels = list(panels)
    if len(groups) > 1:
        set_title(plot_sweep(runs, panels.pop(0)), "Total cost")
    for ax, (others, members) in zip(panels, shown.items(), strict=True):
        set_title(plot_sweep(members, ax), "Cost parts and nests" + (f": {setting(dict(others))}" if others else ""))
    if panels:
        top = max(ax.get_ylim()[1] for ax in panels)
        for ax in cost_panels:
            ax.set_ylim(0, top)
    save_figure(figure, path)


def plan_figure(facts: Facts) -> Figure:
    """The map of the first choices, with the key to the nests' numbers."""
    instance, numbers = facts.instance, list(map(str, facts.nest_numbers.values()))
    figure, (ax,) = _titled_page(facts, 1, (9.5, 6.8))
    nests, points = count(len(numbers), "nest"), count(len(instance.points), "point")
    set_title(draw_plan(instance, facts.plan, ax, 1, numbers), f"{nests} for {points}: total cost {_total_cost(facts)}")
    list_nests(ax, instance, [instance.sites.ids[j] for j in facts.nest_numbers], numbers)
    return figure


def _total_cost(facts: Facts) -> str:
    """A currency that no installed font can draw is left out."""
    text = facts.money(facts.result.total_cost)
    return text if families_for(text) else money(facts.result.total_cost)


def _titled_page(facts: Facts, panels: int, inches: tuple[float, float]) -> tuple[Figure, list[Axes]]:
    """A title that no installed font can draw is left out."""
    figure, axes = new_page(panels, inches)
    if (title := facts.report.title) and families_for(title):
        figure.suptitle(textwrap.fill(title, 30 if _is_wide(title) else 60), size=13, **_heading_look(title))
    return figure, axes


def _is_wide(text: str) -> bool:
    """Whether it has Chinese, Japanese or Korean, whose characters take the room of two."""
    return max(text, default="") >= "\u2e80"


def list_nests(ax: Axes, instance: Instance, nests: Sequence[str], numbers: list[str] | None = None) -> None:
    """The key to the numbers, where one is needed. A name that no installed font can draw is replaced by the id."""
    numbers = numbers or numbers_from_ids(nests)
    names = [" ".join(docks.nest_label(instance, instance.sites.index[nest]).split()) for nest in nests]
    if len(nests) > MOST_NUMBERED or names == numbers:
        return
    step = min(0.04, 1 / len(nests))
    entries = sorted(zip(numbers, nests, names, strict=True), key=lambda entry: int(entry[0]))
    for k, (number, nest, name) in enumerate(entries):
        text = next((text for text in (name, nest) if families_for(text)), "")
        width = _NAME_WIDTH // 2 if _is_wide(text) else _NAME_WIDTH
        text = shortened(f"Site {text}" if text.isdigit() else text, width)
        look: dict[str, Any] = {"transform": ax.transAxes, "size": 8, "va": "baseline", "color": style.INK}
        ax.text(1.05, 1 - (k + 0.7) * step, number, ha="right", weight="bold", **look)
        ax.text(1.065, 1 - (k + 0.7) * step, text, family=families_for(text), parse_math=False, **look)


def _levels_figure(facts: Facts) -> Figure:
    instance, lengths, numbers = facts.instance, facts.backups + 1, list(map(str, facts.nest_numbers.values()))
    figure, panels = _titled_page(facts, lengths.max() + 1, (6.2, 5.4))
    for level, ax in enumerate(panels, start=1):
        served = {
            "a nest": np.sum(lengths >= level),
            f"a {vocabulary(instance).stand_in}": np.sum(lengths == level - 1),
        }
        parts = ", ".join(f"{count(int(points), 'point')} to {who}" for who, points in served.items() if points)
        set_title(draw_plan(instance, facts.plan, ax, level, numbers), f"Level {level}: {parts}")
    return figure


def new_page(panels: int, inches: tuple[float, float]) -> tuple[Figure, list[Axes]]:
    """A figure with the given number of panels, each of the given size."""
    columns = 2 if panels == 4 else min(panels, 3)
    rows = math.ceil(panels / columns)
    figure = Figure(
        figsize=(inches[0] * columns, inches[1] * rows),
        layout=ConstrainedLayoutEngine(h_pad=0.12, w_pad=0.12),
    )
    return figure, [figure.add_subplot(rows, columns, k + 1) for k in range(panels)]


def set_title(ax: Axes, text: str) -> None:
    ax.set_title(textwrap.fill(text, 70), loc="left", size=11, **_heading_look(text))


def _heading_look(text: str) -> dict[str, Any]:
    """It may hold users' text, in which two dollar signs are no mathematics."""
    look: dict[str, Any] = {"weight": "bold", "color": style.INK, "parse_math": False}
    return look if text.isascii() else look | {"family": families_for(text)}


def save_figure(figure: Figure, path: Path) -> None:
    with replacing(path) as draft:
        figure.savefig(draft, dpi=160)
