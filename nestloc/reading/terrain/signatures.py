"""How each format of raster begins. Telling them apart needs no GDAL."""

import re

TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_SRTM_BYTES = {2 * rows * columns for rows, columns in ((1201, 1201), (3601, 1801), (3601, 3601), (7201, 7201))}
_USGS_DEM = re.compile(rb"[^\r\n]{150} {5}[14](?: {5}[0-3]| -9999)")
"""After the title of its first record come the codes of the pattern of heights, and of the coordinate system."""


def is_ascii_grid(data: bytes) -> bool:
    return bool(re.match(rb"\W*n(cols|rows)", data[:64].replace(b"\0", b""), re.IGNORECASE))


def is_raster(start: bytes, size: int) -> bool:
    """`size` is that of the whole file. An SRTM tile has no header, but only a few sizes."""
    is_srtm = size in _SRTM_BYTES and any(byte < ord("\t") or byte == 0x80 for byte in start[:4096])
    return is_srtm or start.startswith(TIFF) or is_ascii_grid(start) or bool(_USGS_DEM.match(start))
