"""An error as the page shows it: its words, the points at fault, and what the planner can do about it."""

import re
import shlex
from collections.abc import Iterator, Mapping
from typing import Any

from nestloc.errors import InfeasibleError, InputError, NestlocError, Remedy
from nestloc.messages import as_flags, worded
from nestloc.web.state.changes import remedy_in_words
from nestloc.web.state.fields import GROUP, checked

_TITLES = {InfeasibleError: "No plan exists", InputError: "This input cannot be used as it is"}
_FLAG = re.compile(r"--([a-z][a-z\d-]*)")
_VALUE = r"""(?: (?!--)(?:"[^"]*"|'[^']*'|[^\s,;"']+))?"""
_ADVICE = re.compile(rf"(?<!as in )--[a-z-]+{_VALUE}(?: --[a-z-]+{_VALUE})*")
"""Flags that stand together, as on a command line. Those after "as in" are mere examples."""
_SENSIBLE = {
    "column": r"[\w.]+=(?!HEADER$).+",
    "crs": r"wgs84|EPSG:\d+",
    "depot": "centre",
    "frequency": r"\d+/\w+",
    "permit": ".+",
}
"""The values of text options that can be advice. Others are placeholders, such as FILE, or the sentence's next word."""


def refusal(error: NestlocError, options: Mapping[str, Any], index: Mapping[str, int]) -> dict[str, Any]:
    """`index` gives the position of each point's id."""
    message = worded(error, as_flags)
    named = [name for found in _FLAG.findall(message) if (name := found.replace("-", "_")) in GROUP]
    remedies = list(error.remedies or _advised(message, options))
    if re.search(r"\b[Dd]rop |Give one\.", message):
        remedies += [{name: None} for name in named if name in options]
    offers = {remedy_in_words(remedy): remedy for remedy in remedies}
    return {
        "title": next((title for kind, title in _TITLES.items() if isinstance(error, kind)), "No plan was found"),
        "message": message,
        "notes": [worded(note, as_flags) for note in getattr(error, "__notes__", [])],
        "points": [index[id_] for id_ in getattr(error, "points", ())],
        "remedies": [{"label": label, "values": values} for label, values in offers.items()],
        "fields": list(dict.fromkeys(named)) if isinstance(error, InputError) else [],
    }


def _advised(message: str, options: Mapping[str, Any]) -> Iterator[Remedy]:
    """The reader's many messages advise flags, word for word as they are to be typed. Each is worth a button."""
    for advice in _ADVICE.findall(message):
        remedy: dict[str, Any] = {}
        for words in re.split(r" (?=--[a-z])", advice.rstrip(".")):
            name, _, text = words.removeprefix("--").partition(" ")
            if (value := _value(name := name.replace("-", "_"), text)) is None:
                break
            remedy[name] = remedy.get(name, []) + value if isinstance(value, list) else value
        else:
            if not all(_holds(name, value, options) for name, value in remedy.items()):
                yield remedy


def _value(name: str, text: str) -> Any:
    """None unless the text is a value of that option."""
    if name not in GROUP:
        return None
    group = GROUP[name]
    if group.kind(name) is bool:
        return True
    try:
        (text,) = shlex.split(text)
        is_free_text = group.kind(name) is str and not group.specs()[name].choices
        return None if is_free_text and not re.fullmatch(_SENSIBLE.get(name, ""), text) else checked({name: text})[name]
    except ValueError:
        return None


def _holds(name: str, value: Any, options: Mapping[str, Any]) -> bool:
    """A message also quotes the options that it complains of."""
    now = options.get(name, getattr(GROUP[name], name))
    return set(value) <= set(now or ()) if isinstance(value, list) else value == now
