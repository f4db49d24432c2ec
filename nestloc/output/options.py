"""The options that shape the files of `--out`, and the labels of a report."""

import unicodedata
from dataclasses import dataclass
from urllib.parse import urlsplit

from nestloc.errors import InputError
from nestloc.messages import named
from nestloc.options import Options, option

OPENSTREETMAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
SERVE = "python -m http.server --bind 127.0.0.1"
SERVED_AT = "http://127.0.0.1:8000/"
FIGURE_FORMATS = ("png", "svg")
_PANEL = "Output (with --out)"
_LONGEST = {"title": 120, "currency": 12}
_NOT_TEXT = ("Cc", "Cs", "Zl", "Zp")
"""Unicode's categories of control characters, halves of a pair, and breaks of a line or a paragraph."""
_REORDERING = ("LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI")
"""The controls of the direction of writing. In a currency they would turn the digits beside it round."""


@dataclass(frozen=True)
class ReportOptions(Options):
    """The labels of a plan's outputs. They change no figure."""

    title: str | None = option(None, "The heading of the report and the other outputs.", metavar="TEXT", panel="Report")
    currency: str | None = option(
        None,
        "A symbol or a code, such as EUR, to show with amounts. Nothing is converted.",
        metavar="TEXT",
        panel="Report",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, longest in _LONGEST.items():
            if (text := getattr(self, name)) is not None:
                object.__setattr__(self, name, _one_line(name, text, longest) or None)


@dataclass(frozen=True)
class OutputOptions(Options):
    """What to write beyond the tables and the offline report."""

    figures: str | None = option(None, "Draw the figures in this format.", choices=FIGURE_FORMATS, panel=_PANEL)
    street_map: bool = option(
        False, "Open the report with its street map ticked. The browser fetches it.", panel=_PANEL
    )
    tiles: str | None = option(
        None,
        "Take the street map from this server, such as https://host/{z}/{x}/{y}.png, not OpenStreetMap.",
        metavar="URL",
        panel=_PANEL,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.tiles is not None and not _is_tile_url(self.tiles):
            raise InputError(
                f"{named('tiles')} must be a web address with {{z}}, {{x}} and {{y}} in its path, not {self.tiles!r}."
            )

    @property
    def tile_url(self) -> str | None:
        """Where the street map comes from, if there is one. Naming a server asks for one."""
        return self.tiles or (OPENSTREETMAP if self.street_map else None)


def is_openstreetmap(tile_url: str | None) -> bool:
    """Its servers refuse a request with no Referer, and a page opened from disk sends none. A served page does."""
    return f".{urlsplit(tile_url or '').hostname}".endswith(f".{urlsplit(OPENSTREETMAP).hostname}")


def _one_line(name: str, text: object, longest: int) -> str:
    if not isinstance(text, str):
        raise InputError(f"{named(name)} must be text, not {type(text).__name__}.")
    if len(text := text.strip(" ")) > longest:
        raise InputError(f"{named(name)} may have at most {longest} characters, not {len(text):,}.")
    for place, character in enumerate(text, start=1):
        is_control = unicodedata.category(character) in _NOT_TEXT or unicodedata.bidirectional(character) in _REORDERING
        if is_control or character in "\ufffe\uffff":
            raise InputError(
                f"{named(name)} must be one line of plain text, but character {place} is the control character "
                f"U+{ord(character):04X}. Remove it."
            )
    return text.strip()


def _is_tile_url(url: str) -> bool:
    try:
        parts = urlsplit(str(url))
    except ValueError:
        return False
    has_host = parts.scheme in ("http", "https") and bool(parts.netloc) and "{" not in parts.netloc
    return has_host and all(field in url for field in ("{z}", "{x}", "{y}"))
