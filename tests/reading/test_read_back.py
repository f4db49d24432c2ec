"""What nestloc writes, nestloc reads."""

import numpy as np

import nestloc
from nestloc.files import write_csv
from tests.reading.helpers import load, town, warnings


def test_nests_csv_serves_as_sites(tmp_path):
    points = town(id=["007", "=A1", "-x", "中山", "1e3"], failure_prob=[0.1, 0.2, 0.3, 0.4, 0.5], owner="town")
    first = nestloc.read(points | {"status": "required"}, depot="centre")
    nestloc.write(first, nestloc.solve(first), tmp_path)

    again = nestloc.read(town(), sites=tmp_path / "nests.csv", depot="centre")
    assert (again.sites.ids, again.sites.names) == (first.sites.ids, first.sites.names)
    for name in ("failure_prob", "fixed_cost", "required", "crew_cost"):
        np.testing.assert_array_equal(getattr(again, name), getattr(first, name))
    np.testing.assert_array_equal(again.reach.km, first.reach.km)
    assert not warnings(again)


def test_text_that_was_guarded_after_a_separator_is_restored(tmp_path):
    ids = ("x;=3+3", "=a|-b", "it's;'fine'")
    write_csv(tmp_path / "a.csv", ["id", "x", "y"], [[id_, k, 0] for k, id_ in enumerate(ids)])
    assert load(tmp_path / "a.csv", frequency="daily").points.ids == ids
