"""report.html: one file that holds its own style, scripts and data, and so works with no network."""

import json
from html import escape
from importlib import resources
from pathlib import Path
from string import Template
from urllib.parse import urlsplit

from nestloc.files import replacing
from nestloc.output import options
from nestloc.output.facts import Facts
from nestloc.output.geojson import on_the_globe
from nestloc.output.map_data import COLOURS, plan_map, tiles
from nestloc.output.sections import sections
from nestloc.output.sections.inputs import warnings_section
from nestloc.output.sections.opening import alerts_section
from nestloc.problem.result import Round
from nestloc.version import __version__

_SCRIPTS = ("tiles.js", "terrain.js", "hover.js", "layers.js", "map.js", "convergence.js")
_STYLES = ("cards.css", "map.css")
_CARDS = {
    "title": ["title"],
    "subtitle": ["subtitle"],
    "headline": ["headline"],
    "summary": ["alerts", "case", "budget", "shopping", "costs", "daily", "service", "failures", "backups", "weakest"],
    "tables": ["nests", "duties", "order", "features", "no_fly", "terrain", "crews"],
    "inputs": ["inputs"],
}
"""The sections of each card of `nestloc serve`. The report has its own order, in page.html."""


def write_page(facts: Facts, path: Path, tile_url: str | None) -> None:
    """With a `tile_url`, the street map starts ticked. Without, OpenStreetMap is only offered."""
    offered = (tile_url or options.OPENSTREETMAP) if on_the_globe(facts.instance) else None
    data = {
        "map": plan_map(facts),
        "tiles": offered and tiles(offered),
        "streetMap": bool(offered and tile_url),
        "trace": list(map(trace_row, facts.result.trace)),
        "colours": COLOURS,
    }
    page = Template(asset("page.html")).substitute(
        sections(facts),
        date=facts.date,
        alerts=alerts_section(facts, facts.warnings),
        warnings=warnings_section(facts.warnings),
        failing="together, as stated above" if facts.instance.fails_together else "independently",
        version=__version__,
        image_host=escape(origin(offered)) if offered else "",
        css=shared_style() + asset("page.css") + asset("print.css"),
        frame=asset("frame.html"),
        # No "<" is left in the data, so no name can close the script element.
        data=json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c"),
        plotly=plotly_script(),
        scripts=shared_scripts() + asset("print.js") + asset("page.js"),
    )
    with replacing(path) as draft:
        draft.write_text(page, encoding="utf-8")


def cards(facts: Facts) -> dict[str, str]:
    """The HTML of all that is said about a plan, by card."""
    parts = sections(facts) | {"alerts": alerts_section(facts)}
    return {card: "".join(parts[name] for name in names) for card, names in _CARDS.items()}


def trace_row(row: Round) -> list[float | None]:
    """As convergence.js takes it."""
    return [row.round, row.best_cost, row.lower_bound or None]


def origin(url: str) -> str:
    return "{0.scheme}://{0.netloc}".format(urlsplit(url))


def shared_scripts() -> str:
    return "\n".join(map(asset, _SCRIPTS))


def shared_style() -> str:
    return "\n".join(map(asset, _STYLES))


def plotly_script() -> str:
    return (resources.files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")


def asset(name: str) -> str:
    return (resources.files("nestloc.output") / "assets" / name).read_text(encoding="utf-8")
