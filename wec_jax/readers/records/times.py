"""The times of a table's rows, however its dates are spelt."""

import re
import warnings
from collections.abc import Callable, Sequence
from datetime import date

import numpy as np

from wec_jax.errors import InputError, warn
from wec_jax.readers.aliases import find_names, is_name
from wec_jax.readers.records.meaning import named_columns
from wec_jax.readers.records.options import RecordOptions
from wec_jax.readers.tables import cells
from wec_jax.readers.tables.table import Block, Table

_DAY = 86400
_SECONDS_IN = {"hour": 3600, "minute": 60, "second": 1}
_EPOCH = date(1970, 1, 1)
_PARTS = {
    "year": (0, 2300),
    "month": (1, 12),
    "day": (1, 31),
    "day_of_year": (1, 366),
    "hour": (0, 24),
    "minute": (0, 59),
    "second": (0, 60),
}
_INITIALS = ("month", "day", "hour", "minute")
_BARE_CLOCK = re.compile(r"\d{1,6}|[012]\d[.h][0-5]\d")  # 6, 0630, 063000, 06.30
_CLOCK_AT_END = re.compile(r"(.*?)[T _,]*((?<![\d:])\d{1,2}:\d\d.*)?", re.DOTALL)
_NUMERIC_DATE = re.compile(r"(\d{1,4})([-/. ])(\d{1,2})\2(\d{1,4})(?:[T _](\d\d?))?", re.ASCII)
_REMEDY = "Write a real date, such as 2020-01-31 06:00, spelt as in the other rows."

# Dates as one number: its range, and the seconds in its unit and from its origin to 1970.
_COUNTS = {
    "spreadsheet day numbers": (1e4, 8e4, _DAY, 25569 * _DAY),
    "MATLAB day numbers": (69e4, 78e4, _DAY, 719529 * _DAY),
    "Unix seconds": (1e8, 5e9, 1, 0),
    "Unix milliseconds": (1e11, 5e12, 1e-3, 0),
}
_COMPACT = re.compile(r"(?:19|20|21)\d\d[01]\d[0-3]\d(?:\.\d{6}|[012]\d(?:[0-5]\d){0,2})?")


class TimeReader:
    """Finds a table's time columns, and reads them block by block into seconds since 1970 (UTC)."""

    def __init__(self, table: Table, options: RecordOptions, usual_order: str | None = None) -> None:
        self.table = table
        names, date_order = _names(table, options), options.date_order or usual_order
        self.parts = _part_columns(names)
        self.stamp, self.clock = _stamp_columns(table, names, self.parts)
        if options.leaves_out("time") or options.leaves_out("date") or "weight" in options.column:
            self.parts, self.stamp = {}, None
        sample = [] if self.stamp is None else table.first_cells(self.stamp)
        self.counting = _counting(sample)
        if self.stamp is None and not _is_whole_date(self.parts):
            self.parts, self.clock = {}, None
        elif self.stamp is not None:
            # Beside a stamp that has its own time of day, an hour column only repeats it.
            is_timed = any(":" in cell or (self.counting and len(cell) > 8) for cell in sample)
            wanted = () if is_timed or self.clock is not None else _SECONDS_IN
            self.parts = {name: column for name, column in self.parts.items() if name in wanted}
        # 01/02/2020 is read in both orders until a date rules one out.
        orders = [date_order] if date_order else ["dmy", "mdy"]
        self.readings = {order: bytearray() for order in orders}

    @property
    def number_columns(self) -> list[int]:
        """The columns to parse as numbers."""
        return [*self.parts.values(), *([self.stamp] if self.counting and self.stamp is not None else [])]

    @property
    def text_columns(self) -> list[int]:
        """The columns to keep as text."""
        return [c for c in (None if self.counting else self.stamp, self.clock) if c is not None]

    def describe(self) -> str | None:
        """Where the times come from, or None if the table has none."""
        columns = sorted(self.number_columns + self.text_columns)
        names = [self.table.name(column) or f"column {column + 1}" for column in columns]
        how = f" as {self.counting}" if self.counting else ""
        return f"'{' '.join(names)}'{how}" if names else None

    def add(self, block: Block) -> None:
        """Read the times of one block."""
        if self.describe() is None:
            return
        offset = self._time_of_day(block)
        same: np.ndarray | None  # in either order of day and month
        if self.stamp is None or self.counting:
            same = self._from_parts(block) if self.stamp is None else self._from_count(block, self.stamp)
        else:
            same = iso_seconds(block.text(self.stamp))
        if same is not None:
            same = same + offset
        for order in list(self.readings):
            try:
                seconds = self._from_text(block, [order]) + offset if same is None else same
                self.readings[order] += seconds.astype(np.float64).tobytes()
            except InputError:
                del self.readings[order]
                if not self.readings:
                    self._from_text(block, ["dmy", "mdy"])  # a date that fits neither order is the culprit
                    raise

    def result(self) -> np.ndarray | None:
        """Seconds since 1970 for every row, NaN where a row has no time; None if the table has none."""
        if self.describe() is None:
            return None
        first, *others = (np.frombuffer(seconds) for seconds in self.readings.values())
        if not others or np.array_equal(first, others[0], equal_nan=True):
            return first
        # A record is unbroken in its true order, and jumps by months in the other.
        month_first = np.nansum(np.abs(np.diff(others[0]))) < np.nansum(np.abs(np.diff(first)))
        warn(
            f"{self.table.label}: its dates could be day/month or month/day, and are read as "
            f"{'month/day' if month_first else 'day/month'}. If that is wrong, give --date-order "
            f"{'dmy' if month_first else 'mdy'}."
        )
        return others[0] if month_first else first

    def _part(self, block: Block, name: str) -> np.ndarray:
        values, (least, most) = block.numbers(self.parts[name]), _PARTS[name]
        for row in np.flatnonzero((values < least) | (values >= most + 1))[:1]:
            raise block.fault(row, self.parts[name], f"The {name} must lie between {least} and {most}.")
        return values

    def _time_of_day(self, block: Block) -> np.ndarray | float:
        if self.clock is not None:
            digits = max(map(len, self.table.first_cells(self.clock)))
            texts = block.text(self.clock)
            return _by_distinct(
                block, self.clock, texts, lambda text: _clock_seconds(_with_colons(text, digits))
            )
        given = [name for name in _SECONDS_IN if name in self.parts]
        return sum((self._part(block, name) * _SECONDS_IN[name] for name in given), 0.0)

    def _from_parts(self, block: Block) -> np.ndarray:
        year = self._part(block, "year")
        year = np.where(year < 100, year + np.where(year < 50, 2000, 1900), year)
        if {"month", "day"} <= set(self.parts):
            return _calendar(
                block, self.parts["day"], year, self._part(block, "month"), self._part(block, "day")
            )
        first = _calendar(block, self.parts["year"], year, np.ones_like(year), np.ones_like(year))
        return first + np.round((self._part(block, "day_of_year") - 1) * _DAY)

    def _from_count(self, block: Block, column: int) -> np.ndarray:
        values = block.numbers(column)
        if self.counting in _COUNTS:
            least, most, unit, origin = _COUNTS[self.counting]
            for row in np.flatnonzero((values < least) | (values > most))[:1]:
                raise block.fault(row, column, f"The other rows hold {self.counting}. {_REMEDY}")
            return np.round(values * unit - origin)
        digits = np.round(values * 10.0 ** (14 - len(str(self.counting).partition(".")[0])))
        month, day, hour, minute, second = (digits // 100**place % 100 for place in range(4, -1, -1))
        return _calendar(block, column, digits // 1e10, month, day) + hour * 3600 + minute * 60 + second

    def _from_text(self, block: Block, orders: Sequence[str]) -> np.ndarray:
        assert self.stamp is not None
        matches = (_CLOCK_AT_END.fullmatch(cell.strip()) for cell in block.text(self.stamp))
        halves = [match.groups("") for match in matches if match]  # any text matches
        days, clocks = (np.array(half, object) for half in zip(*halves, strict=True))
        midnight = _by_distinct(block, self.stamp, days, lambda text: _date_seconds(text, *orders))
        return midnight + np.nan_to_num(_by_distinct(block, self.stamp, clocks, _clock_seconds))


def _names(table: Table, options: RecordOptions) -> list[str]:
    """The table's headings, with the user's choices in the place of their rivals."""
    names = table.headings
    if not table.names and all(map(_COMPACT.fullmatch, table.first_cells(0))):
        names[0] = "time"
    for quantity, column in named_columns(table.headings, options).items():
        if quantity in ("time", "date", *_PARTS):
            names = ["" if is_name(name, quantity) and name != "mm" else name for name in names]
        names[column] = quantity
    return names


def _part_columns(names: Sequence[str]) -> dict[str, int]:
    found = {name: find_names(names, name) for name in _PARTS}
    # NDBC has MM for the month and mm for the minute. In any letter case, the month is beside the year.
    found["month"].sort(key=lambda column: abs(column - next(iter(found["year"]), 0)))
    others = [i for i, name in enumerate(names) if name.lower() == "mm" and i != found["month"][0]]
    found["minute"] = found["minute"] or others
    for year in found["year"][:1]:  # initials count only in their place: YEAR M D H
        for column, (name, part) in enumerate(zip(names[year + 1 :], _INITIALS, strict=False), year + 1):
            found[part] = found[part] or [column] * (name.lower() == part[0])
    return {name: columns[0] for name, columns in found.items() if columns}


def _is_whole_date(parts: dict[str, int]) -> bool:
    return "year" in parts and ("day_of_year" in parts or {"month", "day"} <= set(parts))


def _stamp_columns(
    table: Table, names: Sequence[str], parts: dict[str, int]
) -> tuple[int | None, int | None]:
    """The column that holds dates, and the one that holds only the time of day."""
    samples = {column: sample for column in range(table.width) if (sample := table.first_cells(column))}
    times = find_names(names, "time")
    named = [c for c in (*times, *find_names(names, "date")) if c in samples]
    dated = [c for c in samples if cells.is_date(samples[c][0])]  # under any name
    bare = [c for c in samples if all(map(_BARE_CLOCK.fullmatch, samples[c]))]
    clocks = [
        *(c for c in (*named, *parts.values()) if c in samples and re.match(r"\d{1,2}:\d\d", samples[c][0])),
        *(c for c in bare if c in times and not _counting(samples[c])),
        *(c for c in bare if c == parts.get("hour") and max(map(len, samples[c])) in (4, 6)),
        *(c for c in samples if c - 1 in dated and cells.CLOCK.fullmatch(samples[c][0])),
    ]
    for name in [name for name, column in parts.items() if column in clocks]:
        del parts[name]
    stamps = [
        c for c in named if c not in clocks and (_counting(samples[c]) or not cells.is_number(samples[c][0]))
    ]
    is_in_parts = _is_whole_date(parts) and ("hour" in parts or clocks)
    stamp = None if is_in_parts else next(iter(stamps + dated), None)
    has_own_clock = stamp is not None and any(
        re.search(r"[1-9]\d?:\d\d|:[1-9]", cell) for cell in samples[stamp]
    )
    return stamp, None if has_own_clock else next(iter(clocks), None)


def _counting(sample: list[str]) -> str | None:
    """How a column of numbers stands for dates, if it does."""
    if not sample:
        return None
    if all(map(_COMPACT.fullmatch, sample)):
        return "yyyymmdd.hhmmss" if "." in sample[0] else "yyyymmddhhmmss"[: len(sample[0])]
    decimal = cells.decimal_mark(sample) or "."
    return _count_of(np.array([cells.to_number(cell, decimal) for cell in sample], float))


def _count_of(values: np.ndarray) -> str | None:
    fitting = (name for name, (low, high, *_) in _COUNTS.items() if np.all((low < values) & (values < high)))
    return next(fitting, None)


def _calendar(block: Block, column: int, year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    known = np.isfinite(year + month + day)
    real = (year > 1000) & (year < 2400) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(real, (year - 1970) * 12 + month - 1, 0).astype(np.int64).astype("datetime64[M]")
    first, following = (
        start.astype("datetime64[D]").astype(np.int64) for start in (months, months + np.timedelta64(1, "M"))
    )
    for row in np.flatnonzero(known & ~(real & (first + day - 1 < following)))[:1]:
        raise block.fault(
            row, column, f"There is no date {year[row]:.0f}-{month[row]:02.0f}-{day[row]:02.0f}. Correct it."
        )
    return np.where(known, (first + day - 1) * float(_DAY), np.nan)


def counted_seconds(values: np.ndarray) -> np.ndarray | None:
    """Seconds since 1970 if these numbers are dates, such as 20200131 or Unix time, else None."""
    import pandas as pd

    texts = [f"{whole:.0f}" for whole in np.floor(values)]
    if all(_COMPACT.fullmatch(text) for text in texts):
        times = pd.to_datetime(
            [text.ljust(14, "0") for text in texts], format="%Y%m%d%H%M%S", errors="coerce"
        )
        return as_seconds(times.to_numpy()) + np.round(values % 1 * _DAY)
    if (counting := _count_of(values)) is None:
        return None
    *_, unit, origin = _COUNTS[counting]
    return np.round(values * unit - origin)


def iso_seconds(texts: np.ndarray) -> np.ndarray | None:
    """Seconds since 1970 if every text is ISO 8601 or empty, else None."""
    import pandas as pd

    try:
        return as_seconds(pd.to_datetime(texts, format="ISO8601", utc=True).tz_localize(None).to_numpy())
    except (ValueError, OverflowError):
        return None


def as_seconds(times: np.ndarray) -> np.ndarray:
    """NumPy's times as whole seconds since 1970, with NaN for none."""
    return np.where(np.isnat(times), np.nan, times.astype("datetime64[s]").astype(np.int64))


def _by_distinct(block: Block, column: int, texts: np.ndarray, parse: Callable[[str], float]) -> np.ndarray:
    import pandas as pd

    codes, distinct = pd.factorize(texts)
    seconds = np.full(len(distinct), np.nan)
    for index, text in enumerate(distinct):
        try:
            seconds[index] = np.nan if cells.is_missing(text) else parse(cells.clean(text))
        except (ValueError, OverflowError):
            raise block.fault(int(np.argmax(codes == index)), column, _REMEDY) from None
    return seconds[codes]


def _date_seconds(text: str, order: str, *others: str) -> float:
    """Midnight of a date, or the hour that follows it, in the first order that fits."""
    numeric = _NUMERIC_DATE.fullmatch(text)
    if numeric is None:
        if len(re.findall(r"\d", text)) < 3:  # the parser would fill in today's date
            raise ValueError(text)
        return _any_spelling(text)
    first, middle, last = (int(numeric[group]) for group in (1, 3, 4))
    if len(numeric[1]) > 2:
        year, month, day = first, middle, last
    elif order == "dmy" or numeric[2] == ".":  # nobody writes the month first with points
        year, month, day = last, middle, first
    else:
        year, month, day = last, first, middle
    year += 0 if year >= 100 else 2000 if year < 50 else 1900
    if others and month > 12:
        return _date_seconds(text, *others)
    return (date(year, month, day) - _EPOCH).days * _DAY + 3600 * int(numeric[5] or 0)


def _with_colons(text: str, digits: int) -> str:
    """A time of day in a column whose longest cell has so many digits: spreadsheets drop leading zeros."""
    if not _BARE_CLOCK.fullmatch(text):
        return text
    pairs = re.findall(r"\d\d", text.zfill(digits + digits % 2) if text.isdigit() else text)
    return ":".join([*pairs, "00"][:3])


def _clock_seconds(text: str) -> float:
    return _DAY if re.fullmatch(r"24:00(:00)?", text) else _any_spelling(f"2000-01-01 {text}") - 946684800


def _any_spelling(text: str) -> float:
    import pandas as pd

    with warnings.catch_warnings(action="ignore"):  # about names of time zones, which shift every row alike
        return float(pd.Timestamp(text).timestamp())
