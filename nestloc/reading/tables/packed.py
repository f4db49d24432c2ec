"""The files inside a zip archive, or inside a file that gzip, bzip2 or xz has compressed."""

import bz2
import gzip
import io
import lzma
import re
from collections import Counter
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from nestloc.errors import InputError
from nestloc.problem import limits
from nestloc.reading.tables.archive import damage_explained, open_zip

ZIP = b"PK\x03\x04"
_COMPRESSED = {rb"\x1f\x8b": gzip, rb"BZh\d1AY": bz2, rb"\xfd7zXZ\0": lzma}
_IN_A_WORKBOOK = {"[Content_Types].xml", "xl/workbook.xml", "content.xml"}
_LEFT_BY_A_DESKTOP = re.compile(r"(.*/)?(\._[^/]*|\.DS_Store|Thumbs\.db|desktop\.ini|)")


class Member(NamedTuple):
    """A file and its content. One that was packed is called like `zones.zip/north.kml`."""

    path: Path
    data: bytes


def is_packed(start: bytes) -> bool:
    return start.startswith(ZIP) or any(re.match(signature, start) for signature in _COMPRESSED)


def unpack(file: Member) -> list[Member] | None:
    """None if the file is not packed. A workbook is a zip archive too, but counts as one file."""
    source = str(file.path)
    if library := next((library for start, library in _COMPRESSED.items() if re.match(start, file.data)), None):
        with damage_explained(source), library.open(io.BytesIO(file.data)) as stream:
            data = stream.read(limits.MAX_FILE_BYTES + 1)
        if len(data) > limits.MAX_FILE_BYTES:
            raise InputError(
                f"{source}: unpacks to more than the limit of {limits.MAX_FILE_BYTES / 1e6:g} MB. "
                "Leave out what is not needed."
            )
        return [Member(file.path / file.path.stem, data)]
    if not file.data.startswith(ZIP) or file.path.suffix.lower() in (".xlsx", ".ods"):
        return None
    with damage_explained(source):
        archive = open_zip(file.data, source)
    if _IN_A_WORKBOOK & set(archive.namelist()):
        return None
    entries = [entry for entry in archive.infolist() if not _LEFT_BY_A_DESKTOP.fullmatch(entry.filename)]
    if repeated := [name for name, count in Counter(entry.filename for entry in entries).items() if count > 1]:
        raise InputError(
            f"{source}: several of its files are called {repeated[0]}. Pack them again, each by its own name."
        )
    return [Member(file.path / PurePosixPath(entry.filename.lstrip("/")), archive.read(entry)) for entry in entries]
