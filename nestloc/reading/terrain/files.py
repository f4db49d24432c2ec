"""Opens one raster file, such that nothing in it or beside it can make GDAL open another.

Only four drivers may be used, and none of them follows a link. GDAL also looks beside a file for masks and
overviews, which may be in any format. So a GeoTIFF is opened with that search switched off, and the other formats,
whose drivers do not heed the switch, from a copy in memory.
"""

import contextlib
import re
import uuid
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import rasterio
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.io import DatasetReader, MemoryFile

from nestloc.errors import InputError
from nestloc.problem import limits
from nestloc.reading.tables.encoding import decode, read_bytes
from nestloc.reading.tables.packed import ZIP, Member, unpack
from nestloc.reading.terrain.signatures import TIFF, is_ascii_grid

FORMATS = {"GTiff": "GeoTIFF", "SRTMHGT": "SRTM .hgt", "AAIGrid": "ASCII grid", "USGSDEM": "USGS DEM"}
"""By the name of GDAL's driver."""
_SETTINGS = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO", "GTIFF_REPORT_COMPD_CS": "YES"}
_PICTURES = (b"\x89PNG", b"\xff\xd8\xff", b"GIF8")
_SUFFIXES = (".hgt", ".tif", ".tiff", ".asc", ".dem")
_CORNER = re.compile(r"[NS]\d\d[EW]\d\d\d", re.IGNORECASE)
_GRID_HEADER = re.compile(
    rb"(?:\s*(?:n(?:cols|rows)|[xy]llc(?:orner|enter)|cellsize|d[xy]|nodata_value)\s+\S+)+", re.IGNORECASE
)
_NO_NUMBER = re.compile(rb"[^-+.,\deE\s]+")
_GET_ANOTHER = "Download or export it again."


@contextlib.contextmanager
def open_raster(path: Path) -> Iterator[DatasetReader]:
    """The dataset can be read until the context ends."""
    with contextlib.ExitStack() as stack:
        stack.enter_context(rasterio.Env(**_SETTINGS))
        if _is_tiff(path):  # It may be far too large to load.
            address = str(path.resolve())
        else:
            folder, files = uuid.uuid4().hex, _contents(path)
            copies = [stack.enter_context(MemoryFile(data, folder, name)) for name, data in files.items()]
            address = copies[0].name
        try:
            with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning):
                dataset = stack.enter_context(DatasetReader(address, driver=list(FORMATS)))
        except (RasterioError, UnicodeError):
            raise _why_unread(path, address) from None
        if dataset.tags(ns="OVERVIEWS"):
            raise _points_elsewhere(path)
        yield dataset


def cut_short(path: Path | str) -> InputError:
    return InputError(f"{path}: this raster is cut short, or damaged. {_GET_ANOTHER}")


def _is_tiff(path: Path) -> bool:
    if path.is_file():
        with contextlib.suppress(OSError), path.open("rb") as file:
            return file.read(4) in TIFF
    return False  # `read_bytes` says what is wrong.


def _contents(path: Path) -> dict[str, bytes]:
    """The raster, and then its .prj if it has one, under names that their driver knows."""
    name, data = path.name, read_bytes(path)
    if data.startswith(ZIP) and not zipfile.is_zipfile(path):  # Its list of members is at its end.
        raise cut_short(path)
    if (members := unpack(Member(path, data))) is not None:
        name, data, prj = _only_raster(path, members)
    else:
        beside = (path.parent / (path.stem + suffix) for suffix in (".prj", ".PRJ"))
        prj = next((read_bytes(file) for file in beside if file.is_file()), b"")
    if not data:
        raise InputError(f"{path}: this file is empty. {_GET_ANOTHER}")
    if data.startswith(TIFF):
        return {"raster.tif": data}
    if data.startswith(_PICTURES):
        raise InputError(f"{path}: this is a picture, and holds no heights. Give an elevation model.")
    if re.match(rb"(\xef\xbb\xbf)?\s*<", data):
        raise _points_elsewhere(path) if re.search(rb"VRTDataset|<GDAL", data[:4096]) else _no_raster(path)
    if name.lower().endswith(".hgt"):
        if not (corner := _CORNER.search(name)):
            raise InputError(f"{path}: only its name says where an .hgt file lies. Name it like N42E001.hgt.")
        return {f"{corner[0]}.hgt": data}
    if is_ascii_grid(data):
        files = {"raster.asc": _checked_grid(path, _as_plain_text(path, data))}
        return files | {"raster.prj": _as_plain_text(path, prj)} if prj else files
    return {"raster.dem" if name.lower().endswith(".dem") else "unknown": data}


def _only_raster(path: Path, members: list[Member]) -> tuple[str, bytes, bytes]:
    """The name and the content of the one raster in a packed file, and the content of its .prj."""
    files = {Path(str(member.path).lower()): member.data for member in members}
    rasters = [name for name in files if name.suffix in _SUFFIXES]
    if len(rasters) != 1:
        raise InputError(
            f"{path}: a packed file must hold one raster ({', '.join(_SUFFIXES)}), and this has {len(rasters)}. "
            "Unpack it, and give each tile."
        )
    if len(data := files[rasters[0]]) > limits.MAX_FILE_BYTES:
        raise InputError(
            f"{path}: unpacks to more than the limit of {limits.MAX_FILE_BYTES / 1e6:g} MB. "
            "Give it as a GeoTIFF that is not packed, which may have any size."
        )
    return rasters[0].name, data, files.get(rasters[0].with_suffix(".prj"), b"")


def _as_plain_text(path: Path, data: bytes) -> bytes:
    """GDAL knows no byte-order mark, and no UTF-16."""
    if data.isascii() and b"\0" not in data:
        return data.lstrip()
    return decode(data, str(path), None, lambda _: None)[0].lstrip().encode()


def _checked_grid(path: Path, data: bytes) -> bytes:
    """GDAL would read a word as 0, and shift every height after one that is missing."""
    header = _GRID_HEADER.match(data)
    sizes = re.findall(rb"n(?:cols|rows)\s+(\d{1,9})\s", header[0], re.IGNORECASE) if header else []
    if header is None or len(sizes) != 2:
        raise InputError(f"{path}: the header of this ASCII grid is damaged. {_GET_ANOTHER}")
    body = data[header.end() :].rstrip(b"\x1a")
    if body.translate(None, b"0123456789-+.,eE \t\r\n"):
        for word in _NO_NUMBER.finditer(body):
            if word[0].lower() not in (b"nan", b"null"):
                line = data.count(b"\n", 0, header.end() + word.start()) + 1
                text = word[0][:20].decode(errors="replace")
                raise InputError(f"{path}, line {line}: {text!r} is no height. Correct it.")
    is_space = np.frombuffer(body, np.uint8) <= ord(" ")
    found, expected = np.count_nonzero(is_space[:-1] & ~is_space[1:]), int(sizes[0]) * int(sizes[1])
    if found != expected:
        fault = "is cut short" if found < expected else "does not match its header"
        raise InputError(f"{path}: this ASCII grid {fault}: it has {found:,} heights of {expected:,}. {_GET_ANOTHER}")
    return data


def _why_unread(path: Path, address: str) -> InputError:
    if address.endswith("/unknown"):
        return _no_raster(path)
    if address.endswith(".hgt"):
        return InputError(f"{path}: this is cut short, or no SRTM tile, since it has the size of none. {_GET_ANOTHER}")
    return cut_short(path)


def _no_raster(path: Path) -> InputError:
    return InputError(f"{path}: this is no raster of heights. Give one of these: {', '.join(FORMATS.values())}.")


def _points_elsewhere(path: Path) -> InputError:
    return InputError(
        f"{path}: this raster points to other files or addresses, and they are not followed. "
        "Give the tiles themselves, or save them as one GeoTIFF."
    )
