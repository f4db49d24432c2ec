"""The role that is offered for each dropped file: what its content says, with its name to break a tie."""

import re
from collections.abc import Sequence

from nestloc.reading.guessing.columns import Guess
from nestloc.reading.tables.cells import TABLE_NAMES
from nestloc.web.state.inputs import PART, TABLES, WEATHER, File, Inputs, is_part, takes_several
from nestloc.web.state.intake import EDITS, SCENARIO, example_digests

_OTHER_NAMES = {
    "no_fly": ("nofly", "no fly", "airspace"),
    "sites": ("candidate",),
    "distances": ("matrix",),
    "types": ("catalog", "quote"),
}


def role_by_name(name: str) -> str:
    """For a file whose content is not known."""
    return next(iter(_named(name)), "points")


def roles_for(uploads: Sequence[File], guesses: Sequence[Guess], inputs: Inputs) -> list[str]:
    """Files that come together get different roles where their content allows. The clearest chooses first."""
    choices = [_ranked(file.name, guess, inputs) for file, guess in zip(uploads, guesses, strict=True)]

    def doubt(k: int) -> tuple[bool, bool, bool]:
        return not guesses[k], bool(guesses[k]) and len(guesses[k][0]) > 1, choices[k][0] not in _named(uploads[k].name)

    roles: dict[int, str] = {}
    for k in sorted(range(len(uploads)), key=doubt):
        free = [role for role in choices[k] if role not in roles.values() or takes_several(role)]
        roles[k] = (free or choices[k])[0]
    return [roles[k] for k in range(len(uploads))]


def _ranked(name: str, guess: Guess, inputs: Inputs) -> list[str]:
    """In a tie, a new version of a file keeps its role, and the planner's own points are the last to be replaced."""
    if not guess or is_part(name):
        return [role_by_name(name)]
    before, named = [file.role for file in inputs.files if file.name == name], _named(name)
    points = inputs.file("points")
    has_points = points is not None and points.digest not in example_digests()

    def rank(role: str) -> tuple[bool, bool, bool]:
        return role not in before, role not in named, has_points and role == "points"

    return [role for alike in guess for role in sorted(alike, key=rank)]


def _named(name: str) -> list[str]:
    """The roles that a file's name suggests."""
    lower = name.lower()
    if is_part(lower):
        return [PART]
    if lower.endswith(".toml"):
        return [SCENARIO]
    if re.fullmatch(r"edits.*\.json", lower):
        return [EDITS]
    if re.search(r"\.(tiff?|hgt|asc|dem|vrt)(\.zip|\.gz)?$", lower):
        return ["terrain"]
    words = {role: (*TABLE_NAMES.get(role, ()), *_OTHER_NAMES.get(role, ())) for role in (*TABLES, WEATHER)}
    return [role for role, own in words.items() if any(word.removesuffix("s") in lower for word in own)]
