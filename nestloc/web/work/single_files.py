"""The files that download on their own. Each is written by the writer that `--out` uses, and no other is made."""

from pathlib import Path

from nestloc.errors import InputError
from nestloc.output.facts import Facts
from nestloc.output.geojson import on_the_globe
from nestloc.output.kml import write_kml
from nestloc.output.page import write_page
from nestloc.output.workbook import write_workbook
from nestloc.problem.instance import Instance

REPORT, WORKBOOK, MAP, KML = "report.html", "plan.xlsx", "plan.png", "plan.kml"
CONTENT_TYPES = {
    REPORT: "text/html",
    WORKBOOK: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    MAP: "image/png",
    KML: "application/vnd.google-earth.kml+xml",
}


def unavailable(instance: Instance) -> dict[str, str]:
    """Those that do not apply, and why."""
    if not instance.places.has_coordinates:
        return dict.fromkeys((MAP, KML), "These places have no coordinates, so there is no map.")
    return {} if on_the_globe(instance) else {KML: "KML needs longitudes and latitudes. These places are on a plane."}


def write_single_file(facts: Facts, name: str, path: Path) -> None:
    if reason := unavailable(facts.instance).get(name):
        raise InputError(reason)
    if name == REPORT:
        write_page(facts, path, None)
    elif name == WORKBOOK:
        write_workbook(facts, path)
    elif name == KML:
        write_kml(facts, path)
    else:
        from nestloc.output.figure_files import plan_figure, save_figure

        save_figure(plan_figure(facts), path)
