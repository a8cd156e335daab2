"""Bathymetry as a raster that GDAL reads (GeoTIFF, BAG, Surfer), and as an ESRI ASCII grid."""

import math
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from typing import Any

import numpy as np

from wec_jax.errors import InputError
from wec_jax.readers.bathymetry.survey import (
    Survey,
    as_sign,
    check_cells,
    check_soundings,
    parse_whole_crs,
    stated_unit,
)
from wec_jax.readers.source import Source

_DRIVERS = {  # how a file starts: GDAL's driver, and the format's name
    (b"II*\x00", b"MM\x00*", b"II+\x00", b"MM\x00+"): ("GTiff", "GeoTIFF"),
    (b"DSAA",): ("GSAG", "Surfer grid"),
    (b"DSBB",): ("GSBG", "Surfer grid"),
    (b"DSRB",): ("GS7BG", "Surfer grid"),
}
_BLANK = 1e38  # Surfer's, which its files round in several ways
_HDF5_INDEX = 1 << 16  # bytes at the start of an HDF5 file, which hold the names of its first groups
_ESRI_KEY = re.compile(r"[\s\"]*(ncols|nrows|[xy]ll(?:corner|center)|cellsize|d[xy]|nodata_value)\b", re.I)
_ESRI_START = re.compile(r"^[\s\"]*ncols[\s,;\"]+\d", re.IGNORECASE | re.MULTILINE)


Lines = Iterator[tuple[int, str]]  # each with its number


class _Band:
    """One band of an open raster, read window by window, unpacked, with NaN for no data."""

    ndim = 2

    def __init__(self, raster: Any, index: int) -> None:
        self.raster, self.index = raster, index

    def __getitem__(self, window: tuple[slice, slice]) -> np.ndarray:
        spans = tuple((int(part.start), int(part.stop)) for part in window)
        values = self.raster.read(self.index, window=spans, masked=True).astype(np.float32).filled(np.nan)
        values[values > _BLANK] = np.nan
        return values * self.raster.scales[self.index - 1] + self.raster.offsets[self.index - 1]


def raster_driver(source: Source) -> tuple[str, str] | None:
    """GDAL's driver for a file, and the format's name. No other is tried: some open further files or URLs."""
    head = source.head(_HDF5_INDEX)
    if head.startswith(b"\x89HDF") and b"BAG_root" in head:
        if len(head) < _HDF5_INDEX and b"metadata" not in head:
            raise InputError(
                f"{source.label} is a BAG without the metadata that place it. Export it as GeoTIFF."
            )
        return "BAG", "BAG"
    if head.startswith(b"\x89HDF") and b"BathymetryCoverage" in head:
        raise InputError(f"{source.label} is an S-102 surface, which is not read. Export it as GeoTIFF.")
    return next((driver for starts, driver in _DRIVERS.items() if head.startswith(starts)), None)


@contextmanager
def open_raster(source: Source, driver: str, kind: str, band: str | None) -> Iterator[Survey]:
    """The file's survey, whose values can be read for as long as the block lasts."""
    import rasterio
    from rasterio.errors import NotGeoreferencedWarning, RasterioError

    try:
        with (
            source.on_disk() as path,
            warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning),
            rasterio.open(path.absolute(), driver=driver) as raster,
        ):
            yield _raster_survey(raster, source.label, kind, band)
    except (RasterioError, UnicodeError) as error:
        reason = error.__cause__ or error
        raise InputError(
            f"{source.label}: not a readable {kind} ({reason}). Download or save it again."
        ) from error


def _raster_survey(raster: Any, label: str, kind: str, band: str | None) -> Survey:
    if raster.transform.is_identity:
        raise InputError(f"{label}: this {kind} has no coordinates. Export a GeoTIFF, or add its .tfw file.")
    if band is None and raster.colorinterp[0].name in ("red", "palette"):
        raise InputError(
            f"{label}: this is a colour picture, not a grid of depths. Download the grid itself."
        )
    bands = {str(name).lower(): index for index, name in enumerate(raster.descriptions, 1) if name}
    index = (bands | {str(number): number for number in raster.indexes}).get((band or "1").lower())
    if index is None:
        raise InputError(
            f"{label} has no band '{band}'. Give --depth-variable a number, 1 to {raster.count}."
        )
    columns, rows = np.arange(raster.width) + 0.5, np.arange(raster.height) + 0.5
    t, name = raster.transform, (raster.descriptions[index - 1] or "").lower()
    z: Any = _Band(raster, index)
    if t.b or t.d:  # rotated
        check_soundings(label, raster.width * raster.height)
        z = z[0 : raster.height, 0 : raster.width].ravel()
        columns, rows = (axis.ravel() for axis in np.meshgrid(columns, rows))
        x, y = t.c + t.a * columns + t.b * rows, t.f + t.d * columns + t.e * rows
    else:
        x, y = t.c + t.a * columns, t.f + t.e * rows
    is_on_earth = raster.crs and (raster.crs.is_geographic or raster.crs.is_projected)
    return Survey(
        label=label,
        description=f"{kind}, band {index} of {raster.count}",
        x=x,
        y=y,
        z=z,
        crs=parse_whole_crs(raster.crs.to_wkt(), label) if is_on_earth else None,
        named_sign="down" if "depth" in name else "up" if "elevation" in name else None,
        stated_sign="up" if kind == "BAG" else as_sign(raster.tags(index).get("positive")),
        unit=raster.units[index - 1]
        or ("m" if kind == "BAG" else stated_unit(raster.tags(index), {"name": name})),
    )


def looks_like_esri(text: str) -> bool:
    """Whether text starts as an ESRI ASCII grid."""
    return _ESRI_START.search(text[:1000]) is not None


def read_esri(source: Source) -> Survey:
    """An ESRI ASCII grid. GDAL is not used, as it reads a damaged number as 0, which is a shore."""
    with source.text() as stream:
        header, rest = _esri_header(enumerate(stream, 1), source.label)
        columns, rows = int(header["ncols"]), int(header["nrows"])
        check_cells(source.label, columns, rows, "Crop it, or save it as GeoTIFF and give --bbox.")
        values = _esri_values(rest, columns, rows, source.label)
    values[values == np.float32(header.get("nodata_value", np.nan))] = np.nan

    def axis(name: str, count: int) -> np.ndarray:
        step = header[f"d{name}"]
        start = header.get(f"{name}llcenter", header.get(f"{name}llcorner", 0.0) + step / 2)
        return start + step * np.arange(count)

    return Survey(
        label=source.label,
        description="ESRI ASCII grid",
        x=axis("x", columns),
        y=axis("y", rows),
        z=values.reshape(rows, columns)[::-1],
    )


def _words(line: str) -> list[str]:
    """Commas are decimal marks where blanks or semicolons part the numbers, and separators elsewhere."""
    line = line.replace('"', "").replace("−", "-").strip().strip(",;")
    decimal = "." not in line and not re.search(r",\s|[a-z],", line) and re.search(r"[\s;]", line)
    return line.replace(",", "." if decimal else " ").replace(";", " ").split()


def _esri_header(lines: Lines, label: str) -> tuple[dict[str, float], Lines]:
    """The header's values, and the lines below it."""
    header: dict[str, float] = {}
    for number, line in lines:
        if key := _ESRI_KEY.match(line):
            written = line[key.end() :].strip(' \t\n,;"')
            try:
                header[key[1].lower()] = float(written.replace(",", ".").replace("−", "-"))
            except ValueError:
                raise InputError(f"{label}, line {number}: {key[1]} is '{written}'. Give a number.") from None
        elif header and _words(line):
            lines = chain([(number, line)], lines)
            break
    for name in "xy":
        header.setdefault(f"d{name}", header.get("cellsize", math.nan))
        if not math.isfinite(header.get(f"{name}llcorner", header.get(f"{name}llcenter", math.nan))):
            raise InputError(f"{label}: the header lacks {name}llcorner. Export the grid again.")
    for name in ("ncols", "nrows", "dx", "dy"):
        if not (0 if name[0] == "d" else 1) < header.get(name, math.nan) < 1e12:
            shown = "cellsize" if name[0] == "d" else name
            raise InputError(f"{label}: the header's {shown} is missing or too small. Export the grid again.")
    return header, lines


def _esri_values(lines: Lines, columns: int, rows: int, label: str) -> np.ndarray:
    values, filled = np.empty(columns * rows, np.float32), 0
    for number, line in lines:
        try:
            with np.errstate(over="ignore"):
                row = np.array(_words(line.replace("\x1a", "")), np.float32)
        except ValueError as error:
            word = str(error).split(": ")[-1][:40]
            raise InputError(f"{label}, line {number}: {word} is not a number. Correct it.") from None
        if filled + row.size <= values.size:
            values[filled : filled + row.size] = row
        filled += row.size
    if filled != values.size:
        raise InputError(
            f"{label} holds {filled:,} values, but its header promises {columns} × {rows} = {values.size:,}. "
            "The file is cut short or its header is wrong: download or export it again."
        )
    return values
