"""What one cell of a table holds: a number in any local spelling, a date, nothing, or text."""

import math
import re
from collections.abc import Iterable, Sequence

MISSING = (
    "",
    "NaN",
    "nan",
    "NAN",
    "-nan",
    "NA",
    "N/A",
    "n/a",
    "#N/A",
    "MM",
    "null",
    "NULL",
    "None",
    "-",
    "--",
)
_MISSING = {word.casefold() for word in (*MISSING, "<NA>", "NaT", "–", "—", "missing")}

# Not NFKC, which would turn a footnote's ² into a digit.
_TYPOGRAPHIC = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | str.maketrans(
    "\u2212\u2019\xa0\u2009\u202f\u3000", "-'    ", "\ufeff"
)
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([ed][-+]?\d+)?", re.IGNORECASE | re.ASCII)
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}([, ']\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}([. ']\d{3})+(,\d*)?"),
}
_DATE = re.compile(
    r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}([T _].*)?|\d{8}[T _][\d:]+Z?|\d{1,2}[- ][^\W\d]{3,9}[- ]\d{2,4}.*"
    r"|[^\W\d]{3,9} \d{1,2},? \d{4}.*|(19|20)\d\d [01]\d [0-3]\d( [0-2]\d([ :][0-5]\d)?)?"
)
CLOCK = re.compile(r"\d{1,2}:\d\d(:\d\d(\.\d+)?)?(Z|[-+]\d\d:?\d\d)?")


def cell_at(row: Sequence[str], column: int) -> str:
    """One cell, or "" beyond the end of its row."""
    return row[column] if column < len(row) else ""


def clean(cell: str) -> str:
    """Plain digits, signs and spaces for their typographic forms."""
    return (cell if cell.isascii() else cell.translate(_TYPOGRAPHIC)).strip()


def is_missing(cell: str) -> bool:
    """Whether the cell says that there is no value."""
    return clean(cell).casefold() in _MISSING


def to_number(cell: str, decimal: str = ".") -> float | None:
    """The finite number in a cell whose decimal mark is `decimal`, or None."""
    text = clean(cell)
    if not text.isdigit() and _GROUPED[decimal].fullmatch(text):
        text = re.sub(r"[, ']" if decimal == "." else r"[. ']", "", text)
    if decimal == ",":
        text = "" if "." in text else text.replace(",", ".")
    if not _PLAIN.fullmatch(text):
        return None
    number = float(text.lower().replace("d", "e"))
    return number if math.isfinite(number) else None


def is_number(cell: str) -> bool:
    """Whether the cell is a number with either decimal mark."""
    return to_number(cell) is not None or to_number(cell, ",") is not None


def is_date(cell: str) -> bool:
    """Whether the cell is a date in figures or words, with or without its time."""
    return bool(_DATE.fullmatch(cell)) and not is_number(cell)


def is_value(cell: str) -> bool:
    """Whether the cell is a number, a date or a time of day."""
    return is_number(cell) or bool(_DATE.fullmatch(cell) or CLOCK.fullmatch(cell))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark of the first cell that can be read in one way only. "1,234" decides nothing."""
    for cell in cells:
        if "." in cell or "," in cell:
            point, comma = to_number(cell, "."), to_number(cell, ",")
            if (point is None) != (comma is None):
                return "," if point is None else "."
    return None


def to_degrees(cell: str) -> float | None:
    """A longitude or latitude, signed or with its hemisphere: "-124.2", "124.2 W", "124,2° W"."""
    parts = re.fullmatch(r"(.*?)\s*°?\s*([NSEW]?)", clean(cell).upper(), re.DOTALL)
    number = to_number(parts[1].replace(",", ".")) if parts else None
    return -abs(number) if parts and number is not None and parts[2] in ("S", "W") else number
