"""Lines, logs and bad rows on the page, and in its archive."""

from playwright.sync_api import expect

import nestloc


def test_a_planner_cuts_a_line_into_pieces(planner, tmp_path):
    (path := tmp_path / "points.csv").write_text('wkt,frequency\n"LINESTRING (10.2 50.3, 10.26 50.31)",weekly\n')
    planner.give(path).press("Set spacing to 500").press("Start crews from the centre")
    assert planner.shows(best := nestloc.solve(nestloc.read(path, spacing=500, depot="centre")))
    assert planner.page.evaluate("map.data.find((trace) => trace.name === 'Line to inspect').x") == [10.2, 10.26, None]
    expect(planner.tab("Nests").page.locator("#features")).to_contain_text("4.40 km")
    archive = planner.download(tmp_path / "nestloc-plan.zip", unpacked=True)
    assert nestloc.solve(nestloc.read(archive / "scenario.toml")).total_cost == best.total_cost


def test_a_planner_reads_a_log_with_a_bad_row(planner, tmp_path):
    path = tmp_path / "points.csv"
    path.write_text("lon,lat,date\n10.2,50.3,2024-01-01\n,,2024-01-09\n10.21,50.3,2024-01-20\n")
    planner.give(path).press("Switch on log of events").press("Switch on skipping of bad rows")
    planner.press("Start crews from the centre")
    assert planner.shows(nestloc.solve(nestloc.read(path, events=True, skip_bad_rows=True, depot="centre")))
    expect(planner.tab("Data").page.locator("body")).to_contain_text("1 of 3 rows left out: row 3")
