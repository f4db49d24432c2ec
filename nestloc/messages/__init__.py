"""Errors, warnings and notes that speak of options, in words that suit whoever reads them.

One option is `--radius 2.31` on the command line, `radius=2.31` in Python, and a labelled field on the page. So a
message never spells an option. It is an f-string that mentions it with one of four functions:

    named("radius")         the option alone
    given(method="anneal")  with a value: one that the user gave, or an example such as `column="id=HEADER"`
    advised(radius=2.31)    with a value that would do. That is a remedy, which the page offers as a button
    to_drop("unit")         the option alone, where to drop it is a remedy

>>> message = Message(f"No site is near. Use {advised(radius=2.31)} or more, or drop {to_drop('no_fly')}.")
>>> print(message)
No site is near. Use radius=2.31 or more, or drop `no_fly`.
>>> print(worded(message, as_flags))
No site is near. Use --radius 2.31 or more, or drop --no-fly.
>>> message.remedies
({'radius': 2.31}, {'no_fly': None})

True is the value of a switch, and a list that of a repeatable option. Several keywords make one remedy.

>>> print(worded(advised(column=["lon=E", "lat=N (deg)"], trust_coordinates=True), as_flags))
--column lon=E --column "lat=N (deg)" --trust-coordinates

The four functions return a placeholder, which may pass through any f-string or helper until `Message(text)` resolves
it. nestloc's errors do that themselves, for their notes too. Whatever else keeps a text for the user, such as a list
of warnings, must call `Message`. A message is a `str` in Python's wording, so within another it needs `embedded`:

>>> print(worded(f"town.toml: {embedded(message)}", as_flags))
town.toml: No site is near. Use --radius 2.31 or more, or drop --no-fly.
"""

import json
import re
import secrets
import shlex
import sys
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, Self

from nestloc.messages.labels import column_label, value_label
from nestloc.messages.labels import label as label

Remedy = Mapping[str, Any]
"""Options to change together. None drops one, and a list adds to a repeatable one."""


class Mention(NamedTuple):
    """The options that a message speaks of at one place. One whose value is None is only named."""

    options: dict[str, Any]
    is_remedy: bool


Wording = Callable[[Mapping[str, Any]], str]
"""Puts the options of a mention into words: `as_keywords`, `as_flags` or `as_labels`."""

_KEY = secrets.token_hex(8)
"""Part of every placeholder. It is random, so that no file name or cell can pass for one."""
_PLACEHOLDER = re.compile(f"<{_KEY}:([0-9a-f]+)>")
_FILES = {
    "sites": "a file of sites",
    "types": "a file of types",
    "depots": "a file of depots",
    "distances": "a file of distances",
    "network": "a file of a network",
    "outages": "a file of outages",
    "no_fly": "a file of no-fly zones",
    "terrain": "a file of terrain",
}
"""The options that have no field on the page, where a file is added in their place."""


def named(name: str) -> str:
    return _placeholder(Mention({name: None}, is_remedy=False))


def given(**options: Any) -> str:
    return _placeholder(Mention(options, is_remedy=False))


def advised(**options: Any) -> str:
    return _placeholder(Mention(options, is_remedy=True))


def to_drop(name: str) -> str:
    return _placeholder(Mention({name: None}, is_remedy=True))


class Message(str):
    """A text in Python's wording, which remembers where it mentions options. It can be pickled."""

    parts: tuple[str | Mention, ...]

    def __new__(cls, text: str | BaseException = "") -> Self:
        if isinstance(text, BaseException):
            text = text.args[0] if text.args and isinstance(text.args[0], Message) else str(text)
        if isinstance(text, Message):
            return cls._of(text.parts)
        pieces = _PLACEHOLDER.split(str(text))  # Words and placeholders take turns.
        return cls._of(_mention(piece) if k % 2 else piece for k, piece in enumerate(pieces))

    @classmethod
    def _of(cls, parts: Iterable[str | Mention]) -> Self:
        parts = tuple(parts)
        message = str.__new__(cls, _joined(parts, as_keywords))
        message.parts = parts
        return message

    @property
    def mentions(self) -> list[Mention]:
        return [part for part in self.parts if isinstance(part, Mention)]

    @property
    def remedies(self) -> tuple[Remedy, ...]:
        return tuple(mention.options for mention in self.mentions if mention.is_remedy)

    def as_json(self) -> list[Any]:
        """For a file that is to be worded when it is read."""
        return [part if isinstance(part, str) else part._asdict() for part in self.parts]

    @classmethod
    def from_json(cls, parts: Iterable[Any]) -> Self:
        return cls._of(part if isinstance(part, str) else Mention(**part) for part in parts)


def embedded(text: str | BaseException) -> str:
    """A message or an error with its placeholders back, to be part of another message."""
    return "".join(part if isinstance(part, str) else _placeholder(part) for part in Message(text).parts)


def worded(text: str | BaseException, wording: Wording) -> str:
    """A message or an error as one kind of reader is to see it. Any other text stays as it is."""
    return _joined(Message(text).parts, wording)


def all_worded(document: Any, wording: Wording) -> Any:
    """A document that is to become JSON, with every `Message` in it worded."""
    if isinstance(document, Message):
        return worded(document, wording)
    if isinstance(document, dict):
        return {key: all_worded(value, wording) for key, value in document.items()}
    if isinstance(document, list | tuple):
        return [all_worded(value, wording) for value in document]
    return document


def as_keywords(options: Mapping[str, Any]) -> str:
    """For Python."""
    words = []
    for name, value in options.items():
        if isinstance(value, list) and len(value) == 1:
            value = value[0]
        if value is None:
            words.append(f"`{name}`")
        elif isinstance(value, str | list):
            words.append(f"{name}={json.dumps(value, ensure_ascii=False)}")
        else:
            words.append(f"{name}={_plain(value)}")
    return ", ".join(words)


def as_flags(options: Mapping[str, Any]) -> str:
    """For the command line."""
    words = []
    for name, values in options.items():
        for value in values if isinstance(values, list) else [values]:
            words.append(flag(name))
            if value is not None and value is not True:
                words.append(shell_word(_plain(value)))
    return " ".join(words)


def as_labels(options: Mapping[str, Any]) -> str:
    """For the page and the report. `labels.py` has the words."""
    words = []
    for name, value in options.items():
        values = value if isinstance(value, list) else [value]
        if name in _FILES:
            words.append(_FILES[name])
        elif value is None or value is True:
            words.append(f"“{label(name)}”")
        elif name == "column":
            words.append(" and ".join(column_label(str(choice)) for choice in values))
        else:
            words.append(f"“{label(name)}: {', '.join(_plain(value_label(name, own)) for own in values)}”")
    return " with ".join(words)


def shell_word(text: str) -> str:
    """A value as it must be typed in this system's shell. Double quotes where they are enough, since all know them."""
    if sys.platform == "win32":
        return _cmd_word(text)
    if re.fullmatch(r"[\w.,:=/+@%-]+", text):
        return text
    return shlex.quote(text) if re.search(r'["$`!]|\\\\|\\$', text) else f'"{text}"'


def flag(name: str) -> str:
    """The command-line spelling of an option: `max_nests` is `--max-nests`."""
    return "--" + name.replace("_", "-")


def _placeholder(mention: Mention) -> str:
    return f"<{_KEY}:{json.dumps(mention, default=_for_json).encode().hex()}>"


def _for_json(value: Any) -> Any:
    """NumPy's values become Python's, and anything else, such as a path, its text."""
    return value.tolist() if hasattr(value, "tolist") else str(value)


def _mention(digits: str) -> Mention:
    return Mention(*json.loads(bytes.fromhex(digits)))


def _joined(parts: Iterable[str | Mention], wording: Wording) -> str:
    return "".join(part if isinstance(part, str) else wording(part.options) for part in parts)


def _plain(value: Any) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _cmd_word(text: str) -> str:
    """cmd.exe knows no single quotes, and puts a variable in place of %NAME% even within double ones."""
    if re.fullmatch(r"[\w.,:=/+\\-]+", text):
        return text
    pieces = text.split("%") if re.search(r"%\w+%", text) else [text]
    # A quote is doubled, and so is each backslash before a quote, be it the closing one.
    pieces = [re.sub(r'(\\+)(?="|$)', r"\1\1", piece).replace('"', '""') for piece in pieces]
    return "^%".join(f'"{piece}"' for piece in pieces)
