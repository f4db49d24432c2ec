"""The worst case as a figure, and as the files of `--out`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from nestloc.analysis.evaluate import evaluate
from nestloc.analysis.stress import Stress
from nestloc.files import write_csv, write_json
from nestloc.output import style
from nestloc.output.axes import add_legend, cost_axis, styled
from nestloc.output.figure_files import list_nests, new_page, save_figure, set_title
from nestloc.output.figures import plot_plan
from nestloc.output.scene import on_map
from nestloc.output.vocabulary import vocabulary
from nestloc.output.wording import count, money
from nestloc.problem.instance import Instance
from nestloc.problem.result import Result


def plot_stress(instance: Instance, worst: Stress, ax: Axes | None = None) -> Axes:
    """Map the first choice of each point after the loss, with a ring round each nest that is lost or protected.

    >>> town = nestloc.example(43)
    >>> worst = nestloc.stress(town, nestloc.solve(town).nests, lose=2, protect=1)
    >>> nestloc.plot_stress(town, worst).figure.savefig("worst.png")
    """
    ax = plot_plan(instance, _after_the_loss(instance, worst), ax)
    sites = instance.sites
    assert sites.coords is not None
    for label, nests, colour, marker in (
        ("Lost", worst.lost, style.NO_FLY, "o"),
        ("Protected", worst.protected, style.level_colour(2), "s"),
    ):
        if nests:
            x, y = on_map(instance.places, sites.coords[[sites.index[nest] for nest in nests]]).T
            look: dict[str, Any] = {"marker": marker, "facecolor": "none", "edgecolor": colour, "lw": 2}
            ax.scatter(x, y, s=300, zorder=5, **look)
            ax.scatter([], [], s=60, label=label, **look)  # At full size it would overlap the legend's other rows.
    add_legend(ax)
    return ax


def write_stress(instance: Instance, worst: Stress, suffix: str, folder: Path) -> None:
    """The figure has the costs, and the map where there are coordinates."""
    write_json(folder / "stress.json", worst.to_dict())
    fate = dict.fromkeys(worst.lost, "lost") | dict.fromkeys(worst.protected, "protected")
    sites = instance.sites
    rows = [[nest, sites.label(sites.index[nest]), fate.get(nest, "left")] for nest in worst.nests]
    write_csv(folder / "stress.csv", ["nest", "name", "state"], rows)

    figure, panels = new_page(2 if instance.places.has_coordinates else 1, (7.0, 5.6))
    _draw_costs(panels[0], instance, worst)
    which = "The worst loss" if worst.status == "optimal" else "The worst loss found"
    set_title(panels[0], f"{which}: {count(len(worst.lost), 'nest')} of {len(worst.nests):,}")
    if instance.places.has_coordinates:
        set_title(plot_stress(instance, worst, panels[1]), "First choices after the loss")
        list_nests(panels[1], instance, worst.nests)
    save_figure(figure, folder / f"stress.{suffix}")


def _after_the_loss(instance: Instance, worst: Stress) -> Result:
    """Only for drawing: its chains may be shorter than a plan's must be."""
    return replace(evaluate(instance, worst.nests), assignments=worst.assignments)


def _draw_costs(ax: Axes, instance: Instance, worst: Stress) -> None:
    words, base = vocabulary(instance), np.zeros(2)
    before, after = words.cost_parts(worst.base_costs), words.cost_parts(worst.costs)
    for part, colour in zip(words.parts, style.PARTS, strict=True):
        costs = [before[part], after[part]]
        bars = styled(ax).bar(["No loss", "After the loss"], costs, 0.55, bottom=base, color=colour, label=part)
        base = base + costs
    ax.bar_label(bars, list(map(money, base)), padding=3, size=9, color=style.INK)
    ax.set_ylim(0, 1.1 * base.max() or 1)
    cost_axis(ax, "", "Expected cost")
    add_legend(ax)
