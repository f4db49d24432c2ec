import dataclasses
import io
import math
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread

import nestloc
from nestloc.analysis.evaluate import evaluate
from nestloc.analysis.sweep.run import SweepRow
from nestloc.analysis.workload import WorkloadOptions
from nestloc.errors import InputError
from nestloc.output.facts import Facts
from nestloc.output.figure_files import plan_figure, write_figures, write_sweep_figure
from nestloc.output.figures import plot_convergence, plot_plan
from nestloc.output.sweep_figure import plot_sweep
from nestloc.output.wording import verdict
from tests.analysis.towns import SITES, one_point, town, without_coordinates
from tests.output.docks import planned

BOTH = ["N1", "N2"]


@pytest.fixture
def ax():
    return Figure().add_subplot()


def runs(**others):
    layouts = {math.inf: BOTH, 0.1: None, 1.0: ["N1"]}
    return [
        SweepRow(
            {"radius": radius, **others},
            "feasible" if nests else "infeasible",
            nests and evaluate(one_point(), nests),
        )
        for radius, nests in layouts.items()
    ]


@pytest.mark.parametrize(("level", "served_from"), [(1, [0.5, 0]), (2, [1, 0]), (3, [3, 0]), (4, None)])
def test_each_level_joins_a_point_to_who_serves_it(ax, level, served_from):
    assert plot_plan(one_point(), evaluate(one_point(), BOTH), ax, level=level) is ax
    lines = [
        line.tolist() for drawn in ax.collections if hasattr(drawn, "get_segments") for line in drawn.get_segments()
    ]
    assert lines == ([[[0, 0], served_from]] if served_from else [])


def test_nests_of_one_site_stand_side_by_side_with_their_types_and_reach(ax):
    plot_plan(*planned(), ax).figure.savefig(io.BytesIO())
    labels = [text.get_text() for text in ax.get_legend().get_texts()]
    assert labels[-2:] == ["Nest: small (2)", r"Nest: Large <b>\$\frac{\$ (1)"]
    rings = [path.get_extents().intervalx for path in ax.collections[0].get_paths()]
    assert np.allclose(rings, [[-2, 2], [-8, 8], [2, 6]])
    numbers = np.array([text.get_transform().transform(text.get_position()) for text in ax.texts])
    half = 150**0.5 / 72 * ax.figure.dpi / 2
    assert np.allclose(numbers - ax.transData.transform([[0, 0], [0, 0], [4, 0]]), [[-half, 0], [half, 0], [0, 0]])
    dots = [dot.get_offset_transform().transform(dot.get_offsets())[0] for dot in ax.collections[-3:]]
    assert np.allclose(dots, numbers[[0, 2, 1]])


def test_a_town_on_the_date_line_stays_in_one_piece(ax):
    instance = town(origin=(180, -17))
    assert np.ptp(plot_plan(instance, evaluate(instance, SITES), ax).get_xlim()) < 0.1


def test_convergence_draws_both_bounds(ax, solved):
    result = solved[1]
    upper, lower = plot_convergence(result, ax).lines
    assert upper.get_xydata() / [1, result.total_cost] == pytest.approx(np.array([[2, 1.2], [3, 1]]))
    assert lower.get_ydata() == pytest.approx(np.array([0.5, 0.8, 0.9]) * result.total_cost)


def test_a_sweep_stacks_the_cost_parts_and_counts_the_nests(ax):
    plot_sweep(runs(), ax)
    assert [label.get_text() for label in ax.get_xticklabels()] == ["0.1", "1", "inf"]
    heights = np.array([[bar.get_height() for bar in part] for part in ax.containers])
    assert heights == pytest.approx(np.array([[0, 20_000, 40_000], [0, 450, 290], [0, 1500, 300]]))
    assert [text.get_text().split() for text in ax.texts] == [["no", "plan"], ["1", "nest"], ["2", "nests"]]


def test_a_grid_has_one_line_per_series(ax, tmp_path):
    grid = runs(levels=2) + runs(levels=3)
    assert [line.get_label() for line in plot_sweep(grid, ax).lines] == ["levels 2", "levels 3"]
    write_sweep_figure(grid, tmp_path / "sweep.svg")
    assert (tmp_path / "sweep.svg").read_text().count('id="axes_') == 3


@pytest.mark.filterwarnings("error")
def test_any_name_is_drawn_without_missing_glyphs(solved, tmp_path):
    write_figures(Facts(*solved, WorkloadOptions()), tmp_path, "svg")
    assert not [tag for tag in ElementTree.parse(tmp_path / "plan.svg").iter() if tag.tag.endswith("script")]
    write_figures(Facts(*solved, WorkloadOptions()), tmp_path, "png")
    assert imread(tmp_path / "plan.png").std() > 0.05


def test_what_cannot_be_drawn_is_explained(ax):
    result = evaluate(one_point(), BOTH)
    with pytest.raises(InputError, match="from 1 to 4"):
        plot_plan(one_point(), result, ax, level=0)
    with pytest.raises(InputError, match="needs coordinates"):
        plot_plan(without_coordinates(), evaluate(without_coordinates(), ["N1"]), ax)
    with pytest.raises(InputError, match="no trace"):
        plot_convergence(result, ax)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"status": "optimal", "gap": 0.0}, "proven optimal"),
        ({"gap": 0.01231, "stopped_by": "time_limit"}, "at most 1.24%. The search stopped at its time limit"),
        ({"gap": None, "lower_bound": None}, "Nothing is proven"),
        ({"method": "evaluate"}, "given, not searched for"),
    ],
)
def test_the_verdict_claims_no_more_than_is_proven(solved, changes, words):
    assert words in verdict(dataclasses.replace(solved[1], **changes))


def test_the_key_tells_the_nests_of_one_site_apart():
    instance, result = planned()
    named = replace(instance.places.sites, names=("Depot roof",) * len(instance.places.sites))
    instance = nestloc.Instance(replace(instance.places, sites=named), instance.options, {})
    key = [
        text.get_text()
        for text in plan_figure(Facts(instance, result, WorkloadOptions())).axes[0].texts
        if "Depot roof" in text.get_text()
    ]
    assert len(set(key)) == len(result.nests) == 3
