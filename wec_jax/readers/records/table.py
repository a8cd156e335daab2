"""Wave records in tables: a column for each variable, a row for each, or a column for each frequency."""

import logging
import re
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from wec_jax.errors import warn
from wec_jax.readers.aliases import is_name, split_unit, words_of
from wec_jax.readers.places.positions import by_hemisphere
from wec_jax.readers.records.diagram import shares_of_year
from wec_jax.readers.records.meaning import BESIDE, PLACE, WAVES, Choice
from wec_jax.readers.records.merge import rows_at
from wec_jax.readers.records.options import RecordOptions
from wec_jax.readers.records.providers import known_layout, recognise
from wec_jax.readers.records.raw import Heading, RawSeries, in_file, no_heights, too_many_records
from wec_jax.readers.records.stated import legend_of, read_preamble
from wec_jax.readers.records.stations import choose_rows
from wec_jax.readers.records.times import TimeReader
from wec_jax.readers.records.values import plausible
from wec_jax.readers.spectra.tables import band_columns, band_field, ndbc_station
from wec_jax.readers.tables import cells
from wec_jax.readers.tables.table import Block, Table

EXPECTED = (*WAVES, "weight", "time", "date", "year", "month", "day", "hour", "variable", "value")
COMPASS = ("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW")
_MOST_STATES = 2000  # rows; a longer table without weights is a record
_NOT_OF_WAVES = re.compile("w(i?n)?d|cur|gust|spr|vent|vient|coef|flag|qc", re.IGNORECASE)
_LONG = ("variable", "value", "unit")

log = logging.getLogger(__name__)


def read_record_table(
    table: Table, options: RecordOptions, limit: int, seen: list[Sequence[str]]
) -> RawSeries:
    """The wave columns of a table, at one place. Its names are added to `seen`."""
    headings = _headings(table, options)
    seen.append([heading.name for heading in headings])
    provider = recognise([*table.names, *(cell for row in table.preamble[:1] for cell in row)])
    times = TimeReader(table, options, provider.date_order)
    is_dated = times.describe() is not None
    choice = Choice(table.label, headings, provider, options, (*PLACE, *(_LONG if is_dated else ["weight"])))
    bands = band_columns(table.names) if is_dated else {}
    long = _take_long(choice)
    # Without heights, a table is of use only if its times can join it to another.
    if not (bands or long or "hs" in choice.columns or (is_dated and choice.waves)):
        raise no_heights(table.label, _listing(table))
    values = _read_columns(table, choice, [*bands, *long[1:2]], long[::2], times, limit)
    stated, seconds = read_preamble(table.preamble), times.result()
    for column in values.values() if stated.missing else ():
        if isinstance(column, np.ndarray):
            column[np.isin(column, stated.missing)] = np.nan

    where = _places(choice, values)
    leading = values[long[1] if long else next(iter(bands), None) or min(choice.waves)]
    leading = values[choice.columns["hs"][0]] if "hs" in choice.columns else leading
    rows, position, station = choose_rows(
        table.label, where, seconds, plausible("hs", leading), options, stated.stations
    )
    del where, leading
    values = {index: column[rows] for index, column in values.items()}
    seconds = None if seconds is None else seconds[rows]
    if long and seconds is not None:
        choice, values, seconds, kept = _widen(choice, long, values, seconds)
        seen.append(choice.names)
        rows = in_file(rows, kept)
    more = band_field(table, bands, values) if bands else {}
    fields, failed = choice.gather(values, more, table.remarks)
    depth, offset, weight = (fields.pop(key, None) for key in ("depth", "utc_offset", "weight"))
    is_sheet = options.station and table.source.is_sheet and ":" in table.label
    sheet = table.label.rpartition(":")[2] if is_sheet else None
    raw = RawSeries(
        label=table.label,
        fields=fields,
        seconds=None if seconds is None else seconds - (offset.values if offset else stated.utc_offset),
        time_source=times.describe(),
        place_of=lambda row: f"line {table.line(in_file(rows, row))}",
        listing=_listing(table),
        position=position or stated.position,
        station=station or (ndbc_station(table.label) if bands else sheet),
        depth=stated.depth_with(depth),
        failed=failed,
        is_model=choice.provider.is_model,
        period=provider.period,
    )
    if weight is not None and "hs" in fields:
        for row in np.flatnonzero(~(weight.values >= 0) & np.isfinite(fields["hs"].values))[:1]:
            remedy = "Give each sea state its share of time, 0 or more."
            raise table.fault(in_file(rows, row), choice.columns["weight"][0], remedy)
        raw.weight = shares_of_year(table.label, weight.values, f"{weight.name} {weight.unit}")
    elif seconds is None and not options.leaves_out("time"):
        _check_unused_columns(choice, len(raw))
    _check_direction(choice)
    return raw


def _headings(table: Table, options: RecordOptions) -> list[Heading]:
    if not table.names and "hs" not in options.column and (layout := known_layout(table.sample[0])):
        log.info(f"{table.label}: it has no header, and is read as {layout[0]} by the shape of its rows.")
        table.names = layout[1]
    if "".join(table.names[-1:]).upper() == "TIDE":  # NDBC added this column in the middle of 2000
        table.least_width = min(table.least_width, table.width - 1)
    headings = []
    for index, name in enumerate(table.headings):
        sample = table.first_cells(index)
        is_numeric = not sample or any(re.search(r"\d", cell) for cell in sample)
        headings.append(Heading(name, table.unit(index), "", legend_of(name, table.preamble), {}, is_numeric))
    return headings


def _listing(table: Table) -> str:
    if "gid" in table.names:
        return "It only describes a WPTO hindcast point, and is not the file with the time series."
    return table.listing() if table.names else f"The table has {table.width} columns and no header row."


def _take_long(choice: Choice) -> list[int]:
    """The columns of names, values and perhaps units, if the table has one variable a row."""
    found = [indices[0] for key in _LONG if (indices := choice.columns.pop(key, None))]
    names = [choice.headings[index] for index in found]
    is_long = len(found) > 1 and "hs" not in choice.columns and not is_name(names[0].name, "value")
    return found if is_long and names[1].is_numeric else []


def _places(choice: Choice, values: dict[int, Any]) -> dict[str, Any]:
    where = {key: values.pop(index) for key in PLACE if (index := choice.first(key)) is not None}
    for axis in {"lon", "lat"} & set(where):
        heading = choice.headings[choice.columns[axis][0]]
        words = "west" if choice.provider.west_positive else ""
        where[axis] = by_hemisphere(where[axis], f"{heading.name} {heading.unit} {words}", axis)
    return where


def _read_columns(
    table: Table, choice: Choice, numbers: Sequence[int], words: Sequence[int], times: TimeReader, limit: int
) -> dict[int, Any]:
    """Numbers as arrays, and names and flags as pandas' categories."""
    import pandas as pd

    words = [*words, *choice.flags, *choice.columns.get("station", ())]
    needed = [
        *numbers,
        *(found[0] for key, found in choice.columns.items() if key in (*WAVES, *PLACE, "weight")),
    ]
    # Buffers that grow in place: a list of blocks would leave as much again behind in the heap.
    parts = {i: bytearray() for i in (*numbers, *chain(*choice.columns.values())) if i not in words}
    compass = [i for i in parts if any(cell.upper() in COMPASS for cell in table.first_cells(i))]
    labels: dict[int, list[Any]] = {index: [] for index in words}
    texts, count = [*compass, *words, *times.text_columns], 0
    for block in table.blocks([i for i in (*parts, *times.number_columns) if i not in texts], texts):
        if (count := count + len(block)) > limit:
            raise too_many_records(table.label)
        times.add(block)
        for index, part in parts.items():
            read = _compass_degrees if index in compass else Block.numbers
            part += read(block, index, index not in needed).tobytes()
        for index, pieces in labels.items():
            codes, distinct = pd.factorize(block.text(index))
            pieces.append(pd.Categorical.from_codes(codes, pd.Index(distinct, object)))
    joined = {index: pd.api.types.union_categoricals(pieces) for index, pieces in labels.items()}
    return {index: np.frombuffer(part) for index, part in parts.items()} | joined


def _compass_degrees(block: Block, column: int, lenient: bool) -> np.ndarray:
    bearings = {point: 22.5 * index for index, point in enumerate(COMPASS)}
    texts = [cell.strip().upper() for cell in block.text(column)]
    for text in dict.fromkeys(texts):
        if text not in bearings and not cells.is_missing(text) and not lenient:
            raise block.fault(
                texts.index(text), column, "Write a point of the compass, as in the other rows."
            )
    return np.array([bearings.get(text, np.nan) for text in texts])


def _widen(
    choice: Choice, long: Sequence[int], values: Mapping[int, Any], seconds: np.ndarray
) -> tuple[Choice, dict[int, Any], np.ndarray, np.ndarray]:
    """One variable a row as one a column. Also the new rows' times, and their places among the old."""
    names, amounts, *unit = (values[index] for index in long)
    rows = {str(name).strip(): np.flatnonzero(names == name) for name in names.unique()}
    flag = next((index for index, owner in choice.flags.items() if owner is None), None)
    headings = [
        Heading(name, str(unit[0][own[0]]) if unit else split_unit(name)[1]) for name, own in rows.items()
    ]
    if flag is not None:
        headings += [Heading(f"{name} {choice.names[flag].lower().replace('value', '')}") for name in rows]
    named = {key: name for key, name in choice.options.column.items() if key in WAVES}
    options = choice.options.model_copy(update={"column": named})
    wide = Choice(choice.label, headings, recognise(heading.name for heading in headings), options)
    if not wide.waves:
        raise no_heights(choice.label, f"Its variables are {', '.join(map(repr, list(rows)[:25]))}.")
    groups = list(rows.values())
    kept = np.concatenate([groups[index] for index in wide.columns.get("hs", wide.waves)])
    if len(wide.columns.get("hs", ())) != 1:
        kept = kept[np.unique(seconds[kept], return_index=True)[1]]
    columns: dict[int, Any] = {}
    for index, own in enumerate(groups):
        source = np.arange(kept.size) if np.array_equal(own, kept) else rows_at(seconds[kept], seconds[own])
        columns[index] = np.where(source >= 0, amounts[own[source]], np.nan)
        if flag is not None:
            columns[len(groups) + index] = values[flag][own].take(source, allow_fill=True)
    wide.flags = {} if flag is None else {len(groups) + index: index for index in range(len(groups))}
    return wide, columns, seconds[kept], kept


def _check_direction(choice: Choice) -> None:
    """Loggers write a bare "direction" after each speed, of the wind or of the current."""
    names, column = choice.names, choice.first("direction")
    if "direction" in choice.options.column or "hs" not in choice.columns:
        return
    if column is None:
        likely = (name for name in _unused(choice) if re.search("dir|θ|theta", name, re.IGNORECASE))
        if name := next((name for name in likely if not _NOT_OF_WAVES.search(name)), None):
            warn(
                f"{choice.label}: if '{name}' is the waves' direction, name it with --column direction=NAME."
            )
        return
    before = names[column - 1] if column else ""
    if words_of(names[column]) in (["direction"], ["dir"]) and re.search("speed|spd|gust", before.lower()):
        warn(
            f"{choice.label}: '{names[column]}' is taken as the waves' direction, but it follows "
            f"'{before}'. If it belongs to that, give --column direction=NAME, or direction=none."
        )


def _unused(choice: Choice, *known: str) -> list[str]:
    used = {*choice.flags, *chain(*choice.columns.values())}
    return [
        name for i, name in enumerate(choice.names) if name and i not in used and not is_name(name, *known)
    ]


def _check_unused_columns(choice: Choice, rows: int) -> None:
    """A short table without dates holds sea states, whose weights may go by a name that is not known."""
    others = [f"'{name}'" for name in _unused(choice, *WAVES, *BESIDE, "name")]
    if others and rows <= _MOST_STATES:
        warn(
            f"{choice.label}: it has no dates and no weights, so its {rows:,} rows count alike. If "
            f"{' or '.join(others[:4])} holds their shares of the time, give --column weight=NAME."
        )
