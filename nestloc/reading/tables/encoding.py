"""From a file to its text: the size limit, the byte-order mark and the line ends."""

import codecs
import re
from collections.abc import Callable
from pathlib import Path

from nestloc.errors import InputError
from nestloc.messages import advised, named
from nestloc.problem import limits
from nestloc.reading.tables.code_pages import KnownHeaders, decoded, guess_encoding

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    ("\ufeff".encode("gb18030"), "gb18030"),
)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            # A pipe has no size, so the read is capped as well.
            too_large = path.stat().st_size > limits.MAX_FILE_BYTES
            data = b"" if too_large else file.read(limits.MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({cause}). Give the path of a file.") from error
    if too_large or len(data) > limits.MAX_FILE_BYTES:
        raise InputError(
            f"{path}: larger than the limit of {limits.MAX_FILE_BYTES / 1e6:g} MB. "
            "Leave out what is not needed, or split the area."
        )
    return data


def decode(
    data: bytes, source: str, given: str | None, warn: Callable[[str], None], known_headers: KnownHeaders | None = None
) -> tuple[str, str]:
    """The text, with Unix line ends, and the name of its encoding. A byte-order mark wins over `given`."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding, sure = (marked or given, True) if marked or given else guess_encoding(data, known_headers)
    option = named("encoding")
    if encoding is None:
        raise InputError(f"{source}: not text in any encoding that is known. Save it as UTF-8, or give {option}.")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"{source}, line {line}: not valid {encoding} text. Save the file as UTF-8, or give the right {option}."
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"{option}: '{encoding}' is not a text encoding. Try cp1252, gb18030 or utf-8.") from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise InputError(f"{source}: not a text file, or a damaged one. Save it as CSV, xlsx, ods or GeoJSON.")
    if not sure:
        example = re.search(r"\w{0,12}[^\x00-\x7f]\w{0,12}", text)
        warn(
            f"{source}: not Unicode, so it is read as {encoding}, which gives {example and example[0]!r}. "
            f"If that is wrong, give {option}, such as cp1251 (Cyrillic), cp932 (Japanese) or cp949 (Korean)."
        )
    elif given and not marked and decoded(data, "utf-8") not in (None, data.decode(encoding)) and b"\0" not in data:
        aimed = advised(encoding=[f"points={given}"])
        warn(f"{source}: read as {given}, but it looks like UTF-8. Aim the option at a table: {aimed}.")
    return text, encoding
