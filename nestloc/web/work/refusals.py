"""An error as the page shows it: its words, the points at fault, and what the planner can do about it."""

from collections.abc import Mapping
from typing import Any

from nestloc.errors import InfeasibleError, InputError, NestlocError
from nestloc.messages import Remedy, as_labels, worded
from nestloc.web.state.changes import dropped_files, remedy_in_words
from nestloc.web.state.fields import GROUP, checked

_TITLES = {InfeasibleError: "No plan exists", InputError: "This input cannot be used as it is"}


def refusal(error: NestlocError, options: Mapping[str, Any], index: Mapping[str, int]) -> dict[str, Any]:
    """`options` include the files. `index` gives the position of each point's id."""
    mentioned = [name for mention in error.message.mentions for name in mention.options if name in GROUP]
    remedies = [values for remedy in error.remedies if (values := _on_the_page(remedy, options))]
    buttons = {remedy_in_words(values): values for values in remedies}
    return {
        "title": next((title for kind, title in _TITLES.items() if isinstance(error, kind)), "No plan was found"),
        "message": worded(error, as_labels),
        "notes": [worded(note, as_labels) for note in getattr(error, "__notes__", [])],
        "points": [index[id_] for id_ in getattr(error, "points", ())],
        "remedies": [{"label": label, "values": values} for label, values in buttons.items()],
        "fields": list(dict.fromkeys(mentioned)) if isinstance(error, InputError) else [],
    }


def _on_the_page(remedy: Remedy, options: Mapping[str, Any]) -> Remedy | None:
    """A remedy with its values as the fields hold them. None if no field can take it, or it would change nothing."""
    if "edits" in remedy:  # They have no field, but a button can remove them.
        return remedy
    dropped = dropped_files(remedy)
    try:
        values = checked({name: value for name, value in remedy.items() if name not in dropped}) | dropped
    except InputError:
        return None
    return None if all(_is_set(name, value, options) for name, value in values.items()) else values


def _is_set(name: str, value: Any, options: Mapping[str, Any]) -> bool:
    if isinstance(value, list):
        return set(value) <= set(options.get(name, ()))
    return value == options.get(name)
