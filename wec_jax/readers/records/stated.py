"""What the lines above a table, or a file's attributes, state about the whole record."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from wec_jax.readers import units
from wec_jax.readers.aliases import find_name, has_name, key_of, split_unit
from wec_jax.readers.places.positions import by_hemisphere
from wec_jax.readers.records.points import Point, as_point
from wec_jax.readers.records.raw import Field
from wec_jax.readers.tables import cells

_PAIR = re.compile(
    r"([^\W\d][\w ()°\[\]]{0,40}?)\s*[:=][\s,]*([-+]?\d[\d.]*(?:,\d+)?\s*°?\s*(?:[NSEW]|m|ft)?)(?![\w°'])"
)
_MISSING = re.compile(r"missing|nodata|null|nulo|fill|absent|manquant|fehl")
_GOING_TO = re.compile(r"(going|travell?ing|propagat\w+|heading)[ -]to|towards?\b|oceanographic convention")
_PHRASES = {
    "cartesian": "cartesian",
    "from": r"coming.from|from_direction|nautical|meteorological",
    "going to": rf"to_direction|^\s*oceanographic\s*$|{_GOING_TO.pattern}",
}
_SHALLOWEST = 5.0  # m: a smaller "depth" is the instrument's


@dataclass
class Stated:
    """Facts about a record that stand outside its rows."""

    position: Point | None = None
    stations: dict[str, Point] = field(default_factory=dict)
    depth: float | None = None
    utc_offset: float = 0.0  # s
    missing: list[float] = field(default_factory=list)  # codes

    def depth_with(self, column: Field | None) -> float | None:
        """The depth of water by the record's own column, or else as stated."""
        return (column and _water_depth(column.values, column.unit)) or self.depth


def read_preamble(rows: Sequence[Sequence[str]]) -> Stated:
    """Pairs such as "Latitude: 50.5 N", a key beside its value, or a row of keys over rows of values."""
    pairs = {key.strip(): value for row in rows for key, value in _PAIR.findall(", ".join(row))}
    pairs |= {key.strip(): value for row in rows for key, value in _PAIR.findall(" ".join(row))}
    pairs |= {
        row[0].strip("#%: "): row[1] for row in rows if len(row) == 2 and cells.to_degrees(row[1]) is not None
    }
    top = next((i for i, row in enumerate(rows) if len(row) > 2 and has_name(row, "lat")), None)
    listed = [] if top is None else [dict(zip(rows[top], row, strict=False)) for row in rows[top + 1 :]]
    stated = read_pairs(pairs | next(iter(listed), {}))
    for entry in listed:
        name, position = _value(entry, "station")[1], read_pairs(entry).position
        stated.stations |= {name: position} if name and position else {}
    return stated


def read_pairs(pairs: Mapping[str, Any]) -> Stated:
    """Keys with their values, as text or numbers."""
    lon, lat = (_degrees(*_value(pairs, axis), axis) for axis in ("lon", "lat"))
    key, text = _value(pairs, "depth")
    parts = re.fullmatch(r"([-\d.,]+)\s*([a-z]*)", text)
    depth = None if parts is None else cells.to_degrees(parts[1])
    codes = [cells.to_degrees(str(value)) for key, value in pairs.items() if _MISSING.search(key_of(key))]
    return Stated(
        position=as_point(lon, lat) if lon is not None and lat is not None and abs(lat) <= 90 else None,
        depth=_water_depth(np.array([depth]), parts[2] or split_unit(key)[1]) if parts and depth else None,
        utc_offset=cells.to_number(_value(pairs, "utc_offset")[1]) or 0.0,
        missing=[code for code in codes if code and re.search(r"99|^-", f"{code:g}")],  # and not a count
    )


def _value(pairs: Mapping[str, Any], quantity: str) -> tuple[str, str]:
    keys = list(pairs)
    index = find_name(keys, quantity)
    if index is None and quantity in ("lon", "lat"):  # "Buoy latitude"
        index = find_name([key.rpartition(" ")[2] for key in keys], quantity)
    return ("", "") if index is None else (keys[index], str(pairs[keys[index]]).strip())


def _degrees(key: str, text: str, axis: str) -> float | None:
    value = cells.to_degrees(text)
    return None if value is None else float(by_hemisphere(np.array(value), key, axis))


def _water_depth(values: np.ndarray, unit: str) -> float | None:
    """The depth of water in metres, if these values can be one."""
    known = np.abs(values[np.isfinite(values)])
    scale = units.factor(unit, "length", "") if units.kind_of(unit) == "length" else 1.0
    depth = float(np.median(known)) * scale if known.size else 0.0
    return depth if _SHALLOWEST < depth < 9000 else None


def legend_of(name: str, rows: Sequence[Sequence[str]]) -> str:
    """What the lines above a table say of one column, or else of all wave directions."""
    lines = [" ".join(row).lstrip("#%! ") for row in rows]
    bare = re.sub(r"\s*[(\[].*", "", name)
    own = [line for line in lines if bare and re.match(rf"{re.escape(bare)}\s*[;:=(\[ ]", line)]
    general = [
        "going to"
        for line in map(str.lower, lines)
        if "direction" in line
        and _GOING_TO.search(line)
        and not re.search(r"wind|current|from\b(?! (true )?north)", line)
    ]
    return next(iter([*filter(None, map(convention_in, own)), *general]), "")


def convention_in(text: str) -> str:
    """How free text says that directions count. Only a phrase does: "0 to 360 from north" says nothing."""
    said = [phrase for phrase, pattern in _PHRASES.items() if re.search(pattern, text.lower())]
    return said[0] if len(said) == 1 or said == ["cartesian", "going to"] else ""
