"""Places in a table: metres, or longitude and latitude as people write them."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wec_jax.errors import InputError
from wec_jax.files import PathLike
from wec_jax.readers.source import Source, sources
from wec_jax.readers.tables.cells import cell_at
from wec_jax.readers.tables.table import Table, read_table

_MOST_ROWS = 100_000
_MOST_CHARACTERS = 30_000_000
_QUANTITIES = ("x", "y", "lon", "lat")
_NUMBER = r"\d{1,3}(?:\.\d+|,\d+(?=\s?[°º˚'′’\"″”]))?"
_ANGLES = [  # each has a hemisphere before or after, a sign, degrees, minutes and seconds
    re.compile(
        rf"""(?P<quote>")?(?<![\w.])(?P<before>[NSEW]\ ?)?(?P<sign>[-−+])?(?P<d>{_NUMBER})\ ?[°º˚]
        (?:\ ?(?P<m>{_NUMBER})\ ?['′’]
           (?:\ ?(?P<s>{_NUMBER})\ ?(?:''|′′|’’|[″”'’]|(?(quote)""|")|(?=[NSEW])))?)?
        (?(before)|(?:\ ?(?P<after>[NSEW])\b)?)(?(quote)")""",
        re.VERBOSE,
    ),
    re.compile(  # without marks, only as a whole cell
        rf"""(?:^|(?<=[,;\t"]))\ *(?P<before>[NSEW]\ ?(?=\d+[ .:-]\d))?(?P<sign>)(?P<d>{_NUMBER})
        (?:[ :-](?P<m>{_NUMBER})(?:[ :-](?P<s>{_NUMBER}))?)?
        (?(before)|\ ?(?P<after>[NSEW]))\ *(?=[,;\t"]|$)""",
        re.VERBOSE | re.MULTILINE,
    ),
]
_COUNTS_BACK = {
    axis: re.compile(rf"(?:(?<![^\W_])|deg|[º˚])(?:{words})(?![^\W_])", re.IGNORECASE)
    for axis, words in (("lon", "w|west"), ("lat", "s|south"))
}
_BOTH_WAYS = re.compile(
    r"(?<![a-z])(e|east|n|north)(?![a-z])|negative|neg\b|-\s*(?:ve|[=ws])|[=ws]\s*-", re.I
)


class Points(NamedTuple):
    """The points of a layout, or the corners of areas."""

    label: str
    metres: np.ndarray | None  # (point, 2), where the file has x and y
    degrees: np.ndarray | None  # (point, 2) longitude and latitude, where it has those
    crs: str | None  # of `metres`, where the file names it
    tags: list[tuple[str, ...]]  # what tells each point's layout or area; empty text where there is none


def by_hemisphere(values: np.ndarray, heading: str, axis: str) -> np.ndarray:
    """Degrees east or north, from a column whose heading may count west or south: "Longitude (°W)".

    Values that are all negative already say so themselves.
    """
    counts_back = _COUNTS_BACK[axis].search(heading) and not _BOTH_WAYS.search(heading)
    return -values if counts_back and (values > 0).any() else values


def column_by_hemisphere(table: Table, column: int, values: np.ndarray, axis: str) -> np.ndarray:
    """`by_hemisphere` for a column, which minutes, seconds and a letter may follow in their own."""
    following = column + 1
    for pattern, parts in ((r"^(l[oa][a-z]*)?\W*_?min(ute)?s?\W*$", 60), (r"sec(ond)?s?\W*$", 3600)):
        if re.search(pattern, table.name(following), re.IGNORECASE):
            values = values + np.copysign(table.numbers(following, complete=True)[:, 0] / parts, values)
            following += 1
    letters = {cell_at(row, following).upper() for row in table.sample}
    if letters and letters <= set("EW" if axis == "lon" else "NS"):
        return np.where(np.isin(np.char.upper(table.text(following)), ("W", "S")), -np.abs(values), values)
    return by_hemisphere(values, f"{table.name(column)} {cell_at(table.head.units, column)}", axis)


def read_positions(path: PathLike | Source, tags: Sequence[str]) -> Points:
    """A table with x and y, or lon and lat in decimal degrees or in degrees, minutes and seconds.

    `tags` are the names of the columns that may tell its layouts or areas apart.
    """
    table = _table(path)
    x, y, lon, lat = map(table.find, _QUANTITIES)
    metres = degrees = None
    if x is not None and y is not None:
        factors = [[table.factor(x, "length"), table.factor(y, "length")]]
        metres = table.numbers(x, y, complete=True, limit=_MOST_ROWS) * factors
    if lon is not None and lat is not None:
        east, north = table.numbers(lon, lat, complete=True, limit=_MOST_ROWS).T
        for row in np.flatnonzero(np.abs(north) > 90).tolist():
            raise table.fault(row, lat, "A latitude lies between -90 and 90: are the columns swapped?")
        degrees = np.column_stack(
            [column_by_hemisphere(table, lon, east, "lon"), column_by_hemisphere(table, lat, north, "lat")]
        )
    points = degrees if metres is None else metres
    if points is None:
        seen = f"its columns are {', '.join(table.names)}" if table.names else "it has no header"
        raise InputError(
            f"{table.label}: {seen}. Name two columns x and y (the site's metres), or lon and lat."
        )
    names = [name.strip().lower() for name in table.names]
    crs, *texts = (
        table.text(names.index(name)) if name in names else [""] * len(points) for name in ("crs", *tags)
    )
    return Points(table.label, metres, degrees, crs[0] or None, list(zip(*texts, strict=True)))


def _table(path: PathLike | Source) -> Table:
    """The table with its angles in decimal degrees, which is how the reader of tables knows its rows."""
    members = sources(path)
    try:
        chosen = members[0] if len(members) == 1 else read_table(path, _QUANTITIES).source
    except InputError:
        chosen = members[0]
    with chosen.text() as stream:
        text = stream.read(_MOST_CHARACTERS)
        if stream.read(1):
            raise InputError(f"{chosen.label}: it has more than the limit of {_MOST_ROWS:,} rows. Use fewer.")
    text = text.replace("\xa0", " ")
    for angle in _ANGLES:
        text = angle.sub(_decimal, text)
    return read_table(Source.of_text(chosen.label, text, chosen.is_sheet), _QUANTITIES)


def _decimal(angle: re.Match[str]) -> str:
    degrees, minutes, seconds = (float((angle[part] or "0").replace(",", ".")) for part in "dms")
    if max(minutes, seconds) >= 60:
        return angle[0]
    back = angle["sign"] in ("-", "−") or (angle["before"] or angle["after"] or "").strip() in ("S", "W")
    return f"{(degrees + minutes / 60 + seconds / 3600) * (-1 if back else 1):.9f}"
