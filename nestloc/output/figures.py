"""Figures like those of Gao and Yu (2026). Each draws on the given Axes, or a new one, and returns it."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.image import AxesImage
from matplotlib.patches import Ellipse, PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import ScaledTranslation, Transform

from nestloc.errors import InputError
from nestloc.output import docks, style
from nestloc.output.axes import add_legend, cost_axis, styled
from nestloc.output.fonts import families_for
from nestloc.output.scene import Scene, east_west_scale, on_map
from nestloc.output.vocabulary import vocabulary
from nestloc.problem.arrays import Floats
from nestloc.problem.instance import Instance
from nestloc.problem.plan import NO_NEST, Plan
from nestloc.problem.result import Result

MOST_NUMBERED = 40
"""With more nests than this, their numbers would cover the map."""


def plot_plan(instance: Instance, result: Result, ax: Axes | None = None, *, level: int = 1) -> Axes:
    """Map who serves each point at one level of its chain, as in the paper's Figure 4.

    Level 1 is the first choice. After a point's last nest comes its crew, drawn to the nearest depot.
    The axes are in the instance's coordinates, and the nests are numbered in the order of `result.nests`, or by their
    ids if those are numbers below 1,000. Each type has its own colour, and the nests of one site stand side by side.

    >>> town = nestloc.example(43)
    >>> ax = nestloc.plot_plan(town, nestloc.solve(town), level=2)
    >>> ax.figure.savefig("backups.png")
    """
    return draw_plan(instance, result.plan(instance), ax, level, numbers_from_ids(result.nests))


def draw_plan(instance: Instance, plan: Plan, ax: Axes | None, level: int, numbers: list[str]) -> Axes:
    """`plot_plan`, with these numbers on the open nests."""
    scene = Scene.of(instance, plan)
    if scene is None:
        raise InputError(f"{instance.points.source}: a map needs coordinates for the points and the sites.")
    if level not in range(1, instance.levels + 2):
        raise InputError(f"level must be a whole number from 1 to {instance.levels + 1}, not {level!r}.")
    ax = styled(ax)
    _draw_ground(ax, instance, plan, with_reach=level == 1)
    if level == 1 and scene.reach.any():
        _draw_reach(ax, scene)
    _draw_assignments(ax, scene, int(level), vocabulary(instance).stand_in)
    _draw_places(ax, scene, _nest_looks(instance, plan), numbers)
    return _as_map(ax, instance, scene)


def plot_instance(instance: Instance, ax: Axes) -> Axes:
    """Map the places before there is a plan. A point's area shows its share of the work."""
    no_plan = Plan(np.zeros(len(instance.sites), dtype=bool), np.full((len(instance.points), 1), NO_NEST))
    scene, sites = Scene.of(instance, no_plan), instance.places.sites.coords
    assert scene is not None and sites is not None
    _draw_ground(styled(ax), instance, no_plan, with_reach=False)

    def mark(at: Floats, label: str, **look: Any) -> None:
        ax.scatter(at[:, 0], at[:, 1], label=label, lw=0, **look)

    size, visits = float(np.clip(6000 / len(scene.points), 0.4, 60)), instance.visits
    areas = size * np.maximum(visits / (visits.max() or 1), 0.1)
    label = f"Point, sized by {vocabulary(instance).demand.lower()}"
    mark(scene.points, label, s=areas, color=style.level_colour(1), zorder=3)
    if not np.array_equal(sites := on_map(instance.places, sites), scene.points):
        mark(sites, "Site", s=np.clip(3000 / len(sites), 0.4, 30), marker="^", color=style.INK, zorder=2)
    if len(scene.depots):
        mark(scene.depots, "Depot", s=30, marker="s", color=style.CREW, zorder=4)
    return _as_map(ax, instance, scene)


def numbers_from_ids(nests: Sequence[str]) -> list[str]:
    """For a map with no table beside it. Where the ids are numbers, any other number would be taken for an id."""
    if all(nest.isascii() and nest.isdigit() and len(nest) <= 3 for nest in nests):
        return list(nests)
    return [str(k + 1) for k in range(len(nests))]


def _as_map(ax: Axes, instance: Instance, scene: Scene) -> Axes:
    ax.margins(0.06)
    if instance.places.geographic:
        ax.set(xlabel="Longitude", ylabel="Latitude")
        ax.set_aspect(1 / float(east_west_scale(scene.points[:, 1].mean())), adjustable="datalim")
    else:
        ax.set(xlabel="x (km)", ylabel="y (km)")
        ax.set_aspect(1, adjustable="datalim")
    ax.ticklabel_format(useOffset=False, style="plain")
    ax.locator_params(nbins=5)
    add_legend(ax)
    return ax


def plot_convergence(result: Result, ax: Axes | None = None) -> Axes:
    """Chart the best plan and the lower bound, round by round, as in the paper's Figure 3.

    >>> result = nestloc.solve(nestloc.example(43), preset="paper", max_iterations=30)
    >>> [line.get_label() for line in nestloc.plot_convergence(result).lines]
    ['Best plan found', 'Lower bound']
    """
    if not result.trace:
        raise InputError("This result has no trace to draw: its layout was given, not searched for.")
    ax = styled(ax)
    for name, label, colour in (
        ("best_cost", "Best plan found", style.INK),
        ("lower_bound", "Lower bound", style.BOUND),
    ):
        # A bound of 0 says nothing, and would flatten the chart.
        rows = [(row.round, getattr(row, name)) for row in result.trace if getattr(row, name)]
        if rows:
            marker = "o" if len(rows) < 40 else None
            ax.step(*zip(*rows, strict=True), where="post", label=label, color=colour, marker=marker, ms=4)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    cost_axis(ax, "Round", "Total cost")
    add_legend(ax)
    return ax


def _draw_ground(ax: Axes, instance: Instance, plan: Plan, with_reach: bool) -> None:
    if instance.airspace is not None:
        _draw_zones(ax, instance, plan)
    if instance.sight is not None:
        _draw_terrain(ax, instance, plan, with_reach)
    if instance.places.features is not None:
        _draw_features(ax, instance)


def _draw_zones(ax: Axes, instance: Instance, plan: Plan) -> None:
    from nestloc.output.no_fly import merged_rings, shown_zones

    if rings := merged_rings(shown_zones(instance, plan)):
        _draw_area(ax, rings, style.NO_FLY, "No-fly zone", rim=0.6)


def _draw_features(ax: Axes, instance: Instance) -> None:
    from nestloc.output.features import outlines

    lines, rings = outlines(instance.places)
    if rings:
        _draw_area(ax, rings, style.FEATURE, "Area to inspect", rim=0.6)
        ax.update_datalim(np.vstack(rings))
    if lines:
        ax.add_collection(LineCollection(lines, color=style.FEATURE, lw=1.4, zorder=0.6, label="Line to inspect"))


def _draw_terrain(ax: Axes, instance: Instance, plan: Plan, with_reach: bool) -> None:
    from nestloc.output.relief import covered_ground, relief

    pixels, (west, south), (east, north) = relief(instance.places, mercator=False)
    image = AxesImage(ax, origin="upper", extent=(west, east, south, north), zorder=0)
    image.set_data(pixels)
    ax.add_image(image)  # Unlike `imshow`, this does not change the view.
    image.set_clip_path(ax.patch)
    if with_reach and (rings := [ring for own in covered_ground(instance, plan.is_open) for ring in own]):
        _draw_area(ax, rings, style.COVERED, "Reach", rim=0.2)


def _draw_area(ax: Axes, rings: list[Floats], colour: str, label: str, rim: float) -> None:
    look: dict[str, Any] = {"facecolor": colour + "26", "edgecolor": colour, "lw": rim}
    outline = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))
    ax.add_artist(PathPatch(outline, zorder=0.5, **look))  # As an artist, it does not widen the view.
    ax.scatter([], [], s=80, marker="s", label=label, **look)


def _draw_reach(ax: Axes, scene: Scene) -> None:
    look: dict[str, Any] = {"facecolor": "none", "edgecolor": "#cdd6e3", "lw": 0.7}
    rings = [Ellipse(at, *(2 * half)) for at, half in zip(scene.nests, scene.reach, strict=True)]
    ax.add_collection(PatchCollection(rings, **look), autolim=False)
    ax.scatter([], [], s=120, label="Reach", **look)


def _draw_assignments(ax: Axes, scene: Scene, level: int, stand_in: str) -> None:
    length = (scene.chains != NO_NEST).sum(axis=1)
    by_nest, by_crew, earlier = length >= level, length == level - 1, length < level - 1
    size = float(np.clip(6000 / len(length), 0.4, 16))

    def spokes(lines: list[Floats], colour: str, alpha: float) -> None:
        ax.add_collection(LineCollection(lines, color=colour, lw=0.2 + size / 30, alpha=alpha))

    if by_nest.any():
        spokes([scene.way(i, level - 1) for i in np.flatnonzero(by_nest).tolist()], style.level_colour(level), 0.6)
    if scene.crew_from is not None:
        spokes(list(np.stack([scene.points[by_crew], scene.depots[scene.crew_from[by_crew]]], axis=1)), style.CREW, 0.3)
    for chosen, colour, label in (
        (by_nest, style.level_colour(level), "Point served by a nest"),
        (by_crew, style.CREW, "Point served by a crew" if stand_in == "crew" else f"Point left to a {stand_in}"),
        (earlier, "#b9c3d1", f"{stand_in.capitalize()} at an earlier level"),
    ):
        if chosen.any():
            ax.scatter(
                scene.points[chosen, 0],
                scene.points[chosen, 1],
                s=size,
                color=colour,
                lw=0,
                label=label,
                zorder=3,
            )


def _nest_looks(instance: Instance, plan: Plan) -> list[tuple[str, str]]:
    """By open nest: its entry in the legend, which says how many there are of its type, and its colour."""
    looks, types = [], instance.places.types
    rows = [docks.type_row(instance, j) for j in np.flatnonzero(plan.is_open).tolist()]
    bought = Counter(rows)
    for row in rows:
        label = "Nest"
        if types is not None and row is not None:
            # A legend has one font, and reads a pair of dollar signs as mathematics.
            names = (name for name in (types.label(row), types.ids[row]) if families_for(name) == families_for("Nest"))
            name = next(names, f"type {row + 1}").replace("$", r"\$")
            label = f"Nest: {name} ({bought[row]:,})"
        looks.append((label, style.type_colour(row)))
    return looks


def _draw_places(ax: Axes, scene: Scene, looks: list[tuple[str, str]], numbers: list[str]) -> None:
    numbered = len(scene.nests) <= MOST_NUMBERED
    size = 150 if numbered else float(np.clip(5000 / len(scene.nests), 5, 50))
    rim: dict[str, Any] = {"edgecolor": "white", "lw": size / 200, "zorder": 4}
    if len(scene.depots):
        look: dict[str, Any] = rim | {"marker": "s"}
        ax.scatter(
            scene.depots[:, 0],
            scene.depots[:, 1],
            s=max(size / 2, 14),
            color=style.CREW,
            label="Depot",
            **look,
        )

    def shifted(widths: float) -> Transform:
        """A marker is the square root of its size wide, in points of 1/72 inch."""
        if not widths:
            return ax.transData
        return ax.transData + ScaledTranslation(widths * size**0.5 / 72, 0, ax.figure.dpi_scale_trans)

    for label, colour in dict.fromkeys(looks):
        alike = np.array([look == (label, colour) for look in looks])
        for k, shift in enumerate(np.unique(scene.shift[alike]).tolist()):
            x, y = scene.nests[alike & (scene.shift == shift)].T
            ax.scatter(x, y, s=size, color=colour, label=None if k else label, transform=shifted(shift), **rim)
    ax.update_datalim(scene.nests)  # Shifted markers do not count towards the view.
    if not numbered:
        return
    for number, (x, y), shift in zip(numbers, scene.nests, scene.shift.tolist(), strict=True):
        ax.text(
            x,
            y,
            number,
            color="white",
            size=7 if len(number) < 3 else 5,
            ha="center",
            va="center_baseline",
            zorder=6,
            clip_on=True,
            transform=shifted(shift),
        )
