"""Bathymetry as a table of points: scattered soundings, or a grid written out node by node."""

import re

import numpy as np

from wec_jax.errors import InputError, suggestion, warn
from wec_jax.readers import units
from wec_jax.readers.aliases import ALIASES, is_name, split_unit
from wec_jax.readers.bathymetry.masks import MASK_NAME
from wec_jax.readers.bathymetry.survey import MAX_SOUNDINGS, BathymetryOptions, LandMask, Sign, Survey
from wec_jax.readers.places.positions import column_by_hemisphere
from wec_jax.readers.source import Source
from wec_jax.readers.tables.table import Table, read_table

_EMO_COLUMNS = (0, 1, 4)  # EMODnet lists the least, the greatest and the mean depth of each cell
_UNIT_SAID = re.compile(  # above the table
    r"\b(?:depth|elevation|sounding|vertical|z\b)[^\n]{0,20}?\b(?:in|units?)\W+(feet|ft|fathoms?|cm)\b",
    re.IGNORECASE,
)
_REMEDY = "Give the numbers of its x, y and depth columns with --xyz-columns X Y Z."


def read_xyz(source: Source, options: BathymetryOptions) -> Survey:
    """Points from a table, by its column names, or else from its three columns."""
    table = read_table(source, expect=("x", "y", "lon", "lat", "depth", "elevation"))
    is_emo = not table.names and table.width > 4 and source.label.lower().endswith(".emo")
    east, north, vertical = _EMO_COLUMNS if is_emo and not options.xyz_columns else _columns(table, options)
    x, y, z = table.numbers(east, north, vertical, limit=MAX_SOUNDINGS).T
    unordered = not table.names and options.xyz_columns is None and not is_emo
    if unordered and _latitude_first(x, y):
        warn(
            f"{table.label}: the second column cannot be a latitude, so the columns are read as latitude, "
            "longitude and depth. If they are local metres, give --xyz-columns 1 2 3 --bathymetry-crs local."
        )
        x, y, east, north, unordered = y, x, north, east, False
    measures = units.kind_of(table.unit(east))
    in_degrees = (
        measures == "angle" if measures in ("angle", "length") else (east == table.find("lon") or None)
    )
    written = x, y
    if in_degrees is not False:
        x, y = column_by_hemisphere(table, east, x, "lon"), column_by_hemisphere(table, north, y, "lat")
    counts_back = bool(np.any(x * written[0] < 0)), bool(np.any(y * written[1] < 0))
    axis_unit = table.factor(east, "length") if measures == "length" else None
    if axis_unit and table.unit(north):
        y = y * table.factor(north, "length") / axis_unit
    shown = [f"'{table.names[i]}'" if table.names else str(i + 1) for i in (east, north, vertical)]
    said = _UNIT_SAID.search(table.remarks)
    return Survey(
        label=table.label,
        description=f"a table, x, y and z in columns {shown[0]}, {shown[1]} and {shown[2]}",
        x=x,
        y=y,
        z=z,
        in_degrees=in_degrees,
        counts_back=counts_back,
        unordered=unordered,
        axis_unit=axis_unit,
        named_sign=_named_sign(table.names[vertical]) if table.names else "down" if is_emo else None,
        unit=table.unit(vertical) or (said[1] if said else ""),
        mask=_mask(table, options.land_mask),
    )


def _mask(table: Table, wanted: str | None) -> LandMask | None:
    for index, name in enumerate(table.names):
        if name == wanted or (wanted is None and MASK_NAME.fullmatch(name)):
            return LandMask(name, table.numbers(index)[:, 0], None)
    return None


def _columns(table: Table, options: BathymetryOptions) -> tuple[int, int, int]:
    if table.width < 3:
        raise InputError(
            f"{table.label} has {table.width} column(s), but bathymetry as text needs x, y and depth. "
            "Check that it is the right file; a SWAN bottom file needs its deck beside it."
        )
    if options.xyz_columns is not None:
        if len(set(options.xyz_columns)) < 3 or not all(1 <= i <= table.width for i in options.xyz_columns):
            raise InputError(
                f"--xyz-columns is {options.xyz_columns}. Give three different columns of {table.label}, "
                f"from 1 to {table.width}."
            )
        east, north, vertical = options.xyz_columns
        return east - 1, north - 1, vertical - 1
    if not table.names:
        if table.width > 3:
            raise InputError(
                f"{table.label} has {table.width} columns and no header. {_REMEDY} If it is a bare matrix of "
                "depths, put its SWAN deck beside it, or give it an ESRI ASCII header."
            )
        return 0, 1, 2
    east, north = _named_coordinates(table)
    return east, north, _named_depth(table, options.depth_variable, {*range(table.width)} - {east, north})


def _named_coordinates(table: Table) -> tuple[int, int]:
    """Longitude and latitude come first: unlike eastings, they need no CRS."""
    for quantities in (("lon", "lat"), ("x", "y")):
        east, north = map(table.find, quantities)
        if east is not None and north is not None:
            return east, north
    letters = [split_unit(name)[0].lower() for name in table.names]
    if "e" in letters and "n" in letters:
        return letters.index("e"), letters.index("n")
    raise InputError(f"{table.label} has no columns lon and lat, or x and y. {table.listing()} {_REMEDY}")


def _named_depth(table: Table, wanted: str | None, others: set[int]) -> int:
    if wanted is not None:
        names = [name.strip().lower() for name in table.names]
        if wanted.lower() not in names:
            raise InputError(f"{table.label} has no column '{wanted}'. {suggestion(wanted, table.names)}")
        return names.index(wanted.lower())
    for quantity in ("depth", "elevation"):
        if (index := table.find(quantity)) is not None:
            return index
    named = [index for index, name in enumerate(table.names) if _named_sign(name)]
    if len(named) == 1 and table.names[named[0]].lower().startswith(("depth", "elev")):
        return named[0]
    if len(others) == 1 and not is_name(table.names[min(others)], *ALIASES.keys() - {"value"}):
        (index,) = others
        warn(
            f"{table.label}: {table.describe(index)} is the only one beside the coordinates, and is taken as "
            "the seabed. Confirm it with --depth-variable."
        )
        return index
    raise InputError(
        f"{table.label} has no column of depth or elevation. {table.listing()} "
        "If one of them is the seabed, name it with --depth-variable."
    )


def _named_sign(name: str) -> Sign | None:
    word = name.strip().lower()
    if word.startswith(("z", "bath", "band")):
        return None
    if "depth" in word or is_name(name, "depth"):
        return "down"
    return "up" if "elev" in word or is_name(name, "elevation") else None


def _latitude_first(first: np.ndarray, second: np.ndarray) -> bool:
    known = np.isfinite(first) & np.isfinite(second)
    if not known.any():
        return False
    first, second = first[known], second[known]
    return bool(np.abs(first).max() <= 90 < np.abs(second).max() <= 360 and np.ptp(first) < 20)
