"""Plans side by side: what each costs, how it was set up, and which nests differ."""

from collections.abc import Callable, Sequence
from typing import Any

from nestloc.messages.labels import column_label, label, label_with_unit, value_label
from nestloc.output.wording import percent
from nestloc.web.state.fields import GROUP, default_of, in_words
from nestloc.web.state.inputs import Inputs
from nestloc.web.state.plans import Nest, Solved

_NESTS_LISTED = 200
_FIGURES: dict[str, Callable[[Solved], str]] = {
    "Total cost": lambda plan: plan.money(plan.costs.total),
    "Construction": lambda plan: plan.money(plan.costs.construction),
    "Flights": lambda plan: plan.money(plan.costs.flight),
    "Crews": lambda plan: plan.money(plan.costs.manual),
    "Nests": lambda plan: f"{len(plan.nests):,}",
    "Visits flown": lambda plan: percent(plan.visits_flown),
    "Proof": lambda plan: plan.proof,
}
_WITH_UNIT = {label(name): label_with_unit(name) for name in GROUP}


def side_by_side(plans: Sequence[Solved]) -> dict[str, Any]:
    """Groups of rows. A row is a title, and a cell for each plan."""
    if not plans:
        return {"figures": [], "settings": [], "nests": [], "shared": 0, "unlisted": 0}
    figures = [[title, *map(figure, plans)] for title, figure in _FIGURES.items()]
    if len(plans) > 1:
        least = min(plan.costs.total for plan in plans)
        extra = [plan.costs.total - least for plan in plans]
        figures.insert(
            1,
            [
                "Above the cheapest",
                *(f"+{plan.money(more)}" if more >= 0.005 else "–" for plan, more in zip(plans, extra, strict=True)),
            ],
        )
    for id_ in dict.fromkeys(id_ for plan in plans for id_ in plan.types):
        figures.append([f"Type {id_}", *(f"{plan.types.get(id_, 0):,}" if plan.types else "–" for plan in plans)])
    held = [set(map(_key, plan.nests)) for plan in plans]
    nests = {_key(nest): nest for plan in plans for nest in plan.nests}
    differing = [key for key in nests if not all(key in own for own in held)]
    return {
        "figures": figures,
        "settings": _settings([plan.inputs for plan in plans]),
        "nests": [
            [nests[key].label, *("●" if key in own else "–" for own in held)] for key in differing[:_NESTS_LISTED]
        ],
        "shared": len(nests) - len(differing),
        "unlisted": max(0, len(differing) - _NESTS_LISTED),
    }


def only_in(plan: Solved, other: Solved) -> list[tuple[float, float]]:
    """Where the one has a nest and the other has none."""
    held = set(map(_key, other.nests))
    return [nest.at for nest in plan.nests if nest.at and _key(nest) not in held]


def _key(nest: Nest) -> tuple[str, tuple[float, float] | None]:
    """Two files may give one id to different places."""
    return nest.id, nest.at


def _settings(inputs: Sequence[Inputs]) -> list[list[str]]:
    """Only those that differ."""
    words = [own.in_words() | _options_in_words(own) for own in inputs]
    titles = dict.fromkeys(title for own in words for title in own)
    rows = [[_WITH_UNIT.get(title, title), *(own.get(title, "–") for own in words)] for title in titles]
    versions = [{file.name: file.digest for file in own.files} for own in inputs]
    for name in versions[0]:
        digests = [own[name] for own in versions if name in own]
        if len(distinct := list(dict.fromkeys(digests))) > 1:
            rows.append(
                [name, *(f"version {distinct.index(own[name]) + 1}" if name in own else "–" for own in versions)]
            )
    return [row for row in rows if len(set(row[1:])) > 1]


def _options_in_words(inputs: Inputs) -> dict[str, str]:
    """By label, each option that has a value or a default."""
    values = {name: default_of(name) for name in GROUP} | dict(inputs.options)
    if "column" in inputs.options:
        values["column"] = list(map(column_label, values["column"]))
    return {label(name): in_words(value_label(name, value)) for name, value in values.items() if value is not None}
