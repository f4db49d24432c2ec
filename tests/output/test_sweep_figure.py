import numpy as np
import pytest
from matplotlib.figure import Figure

from nestloc import Daily, InputError, SweepRow, evaluate, plot_sweep
from nestloc.output.figure_files import write_sweep_figure
from tests.analysis.towns import one_point


def runs(**others):
    result = evaluate(one_point(), ["N1"])
    days = {0.0: Daily(30_000, 100, 0.2, 0.3), 0.1: Daily(25_000, 50, 0.1, 0.1), 0.2: None}
    return [
        SweepRow(others | {"headroom": share}, "optimal" if daily else "infeasible", daily and result, daily=daily)
        for share, daily in days.items()
    ]


def test_the_cost_day_by_day_stands_beside_the_average_days():
    ax = plot_sweep(runs(), Figure().add_subplot(), daily=True)
    daily, average = (line.get_ydata() for line in ax.lines if "day" in line.get_label().lower())
    assert daily == pytest.approx([30_000, 25_000, np.nan], nan_ok=True)
    assert average == pytest.approx([21_950, 21_950, np.nan], nan_ok=True)
    assert ax.collections[0].get_segments()[1].tolist() == [[1, 24_900], [1, 25_100]]
    assert [text.get_text() for text in ax.texts] == ["Best: headroom 0.1\n25,000"]


def test_a_grid_names_the_best_headroom_of_each_series(tmp_path):
    write_sweep_figure(runs(levels=2) + runs(levels=3), tmp_path / "sweep.svg")
    assert (tmp_path / "sweep.svg").read_text().count("Best: headroom 0.1") == 2


@pytest.mark.parametrize(("rows", "flown", "message"), [(runs()[2:], False, "capacity"), (runs(), True, "two charts")])
def test_a_chart_that_cannot_be_drawn_is_refused(rows, flown, message):
    with pytest.raises(InputError, match=message):
        plot_sweep(rows, daily=True, flown=flown)
