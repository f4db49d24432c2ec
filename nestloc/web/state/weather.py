"""Weather records on the page. Three stored files stand for them, so they are undone, saved and packed like any other.

The outages that follow from the records are an ordinary table. Beside it lies its recipe: a JSON file of the same stem
that names the records, and holds the limits and the shares of time lost.
"""

import hashlib
import json
from collections.abc import Callable, Mapping
from pathlib import PurePosixPath
from typing import Any

from nestloc.errors import InputError
from nestloc.messages import named
from nestloc.messages.labels import LABELS, value_label
from nestloc.options import reject_unknown
from nestloc.reading.values.typed import typed_number
from nestloc.reading.weather.options import WeatherOptions
from nestloc.web.state.inputs import RECIPE, WEATHER, File
from nestloc.web.state.store import Store, safe_name

FORMAT = 1
_LIMITS = ("max_wind", "max_rain")
_OWN_HELP = {
    "column": "Where a header is not understood: wind=FF, or gust=none.",
    "sheet": "The name of the sheet to read.",
    "encoding": "If names look garbled: cp1251, say.",
}
"""The options of these names are about several tables elsewhere on the page."""


def weather_fields() -> list[dict[str, Any]]:
    """What weather.js builds its form from."""
    return [
        {
            "name": name,
            "label": LABELS[name].name,
            "unit": LABELS[name].unit,
            "help": _OWN_HELP.get(name, LABELS[name].help),
            "kind": "lines" if spec.repeatable else WeatherOptions.kind(name).__name__,
            "choices": [(choice, value_label(name, choice)) for choice in spec.choices],
            "main": name in _LIMITS,
        }
        for name, spec in WeatherOptions.specs().items()
    ]


def typed_options(typed: Mapping[str, Any]) -> WeatherOptions:
    """From the fields, each of which gives its text or its tick. An empty one is not given."""
    reject_unknown(typed, WeatherOptions.specs())
    given: dict[str, Any] = {}
    for name, value in typed.items():
        if WeatherOptions.kind(name) is bool:
            given[name] = value
        elif not isinstance(value, str):
            raise InputError(f"{named(name)} must be text, not {value!r}.")
        elif WeatherOptions.specs()[name].repeatable:
            given[name] = [line.strip() for line in value.splitlines() if line.strip()] or None
        elif text := value.strip():
            given[name] = typed_number(WeatherOptions, name, text) if name in _LIMITS else text
    return WeatherOptions.from_keywords(given)


def stored_weather(records: File, options: WeatherOptions, history: bytes, facts: Any, store: Store) -> list[File]:
    """The three files. The name of the outages tells the limits, wherever plans are compared or reported."""
    limits = [
        f"-{name.removeprefix('max_')}-{value:g}" for name in _LIMITS if (value := vars(options)[name]) is not None
    ]
    name = f"outages{''.join(limits)}.csv"
    outages = File("outages", name, store.put(name, history))
    recipe = {"format": FORMAT, "records": records.name, "options": options.as_json(), "facts": facts}
    recipe["sha256"] = {"records": records.digest, "outages": outages.digest}
    digest = store.put(_recipe_name(name), json.dumps(recipe, indent=1).encode())
    return [records, outages, File(RECIPE, _recipe_name(name), digest)]


def weather_behind(name: str, digest: str, beside: Callable[[str], bytes | None]) -> list[tuple[str, str, bytes]]:
    """The role, name and content of the records and the recipe of a file of outages, if it was made from them.

    `beside` gives the content of a file in the same folder.
    """
    if (content := beside(_recipe_name(name))) is None:
        return []
    match _parsed(content):
        case {"format": 1, "records": str(records), "sha256": {"records": expected, "outages": made}} if made == digest:
            data = beside(safe_name(records))
            if data is not None and hashlib.sha256(data).hexdigest() == expected:
                return [(WEATHER, safe_name(records), data), (RECIPE, _recipe_name(name), content)]
    return []


def read_recipe(digest: str, store: Store) -> dict[str, Any]:
    match _parsed(store.path(digest).read_bytes()):
        case {"options": dict(options), "facts": dict(facts)}:
            return {"options": options, "facts": facts}
    raise InputError("The limits of the weather records cannot be read. Give them again.")


def _recipe_name(outages: str) -> str:
    return f"{PurePosixPath(outages).stem}.json"


def _parsed(content: bytes) -> Any:
    try:
        return json.loads(content)
    except (ValueError, RecursionError):
        return None
