"""All that a plan is made from: files, options and edits."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath
from typing import Any, NamedTuple

from nestloc.messages import label
from nestloc.reading.edits import Edits
from nestloc.reading.options import ReadOptions
from nestloc.web.state.fields import FILE_OPTIONS, in_words

TABLES = ("points", *(name for name in FILE_OPTIONS if name != "edits"))
PART = "part"
"""The role of a file that lies beside another, as a .dbf lies beside its .shp."""
WEATHER, RECIPE = "weather", "recipe"
"""The roles of weather records, and of the limits by which they became outages. No plan reads either."""
_PARTS = {".shp": (".shx", ".dbf", ".prj", ".cpg"), ".gpkg": (".gpkg-wal",), ".asc": (".prj",)}


class File(NamedTuple):
    role: str
    """One of `TABLES`, `PART`, `WEATHER` or `RECIPE`."""
    name: str
    digest: str
    """Its key in the `Store`."""


@dataclass(frozen=True)
class Inputs:
    files: tuple[File, ...] = ()
    options: Mapping[str, Any] = field(default_factory=dict)
    edits: Edits = field(default_factory=Edits)

    def file(self, role: str) -> File | None:
        return next((file for file in self.files if file.role == role), None)

    def paths(self, folder: str = "") -> dict[str, Any]:
        """The tables as keywords of `nestloc.read`, or as keys of a scenario."""
        paths: dict[str, Any] = {}
        for role in TABLES:
            if names := [folder + file.name for file in self.files if file.role == role]:
                paths[role] = names if takes_several(role) else names[0]
        return paths

    def with_options(self, changes: Mapping[str, Any]) -> "Inputs":
        """None drops an option."""
        options = {name: value for name, value in {**self.options, **changes}.items() if value is not None}
        return replace(self, options=options)

    def in_words(self) -> dict[str, str]:
        """Each setting, for a table of how plans differ."""
        words = {label(role): in_words(names) for role, names in self.paths().items()}
        words |= {label(name): in_words(value) for name, value in self.options.items()}
        for status in dict.fromkeys(self.edits.status.values()):
            words[f"Made {status}"] = ", ".join(id_ for id_, own in self.edits.status.items() if own == status)
        edits = self.edits
        added = {"New places": edits.points, "New sites": edits.sites, "New depots": edits.depots}
        words |= {title: ", ".join(map(edits.label, ids)) for title, ids in added.items() if ids}
        words |= {f"Visits to {edits.label(id_)}": text for id_, text in edits.frequency.items()}
        for id_, costs in edits.costs.items():
            words |= {f"{label(name)} at {edits.label(id_)}": in_words(cost) for name, cost in costs.items()}
        if edits.zones:
            words["Drawn zones"] = ", ".join(edits.zones)
        if records := self.file(WEATHER):
            words["Weather records"] = records.name
        return words


def takes_several(role: str) -> bool:
    return role in ReadOptions.specs() and ReadOptions.specs()[role].repeatable


def parts_of(name: str) -> list[str]:
    """The names that the files beside this one may have."""
    suffix = PurePosixPath(name).suffix
    stem = name.removesuffix(suffix)
    return [stem + spelt for part in _PARTS.get(suffix.lower(), ()) for spelt in (part, part.upper())]


def is_part(name: str) -> bool:
    return any(name.lower().endswith(parts) for parts in _PARTS.values())
