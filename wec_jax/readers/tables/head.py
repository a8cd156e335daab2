"""What the first lines of a table show: its separator, header, units and decimal mark."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

from wec_jax.errors import InputError
from wec_jax.readers.aliases import has_name, is_name
from wec_jax.readers.source import Source
from wec_jax.readers.tables.aligned import Spans, spans_of, under, units_under
from wec_jax.readers.tables.cells import CLOCK, decimal_mark, is_date, is_missing, is_number, is_value
from wec_jax.readers.units import kind_of

SPACES = " "  # as a separator: any run of spaces and tabs
_HEAD_CHARACTERS = 1 << 19
_HEAD_LINES = 400
_SAMPLE_ROWS = 40
_COMMENT = re.compile(r"\s*(#(?!N/A|DIV/0|VALUE!|REF!|NUM!|NAME\?|NULL!|##+[,;\t])|%|!|//|```)")
_KEY_AND_VALUE = re.compile(r"[^\d,;\t]+[:=]\s")
_OPEN_QUOTE = re.compile(r'(^|[,;\t])"[^"]*$')
_RULE = re.compile(r"[\s|:,;]*[-=_]{3}[-=_\s|:,;+]*")
_FREQUENCY = re.compile(r"(?:\w+\(|[a-z]+_?)?([01]?[.,]\d+) ?(?:hz)?\)?", re.IGNORECASE)

Row = list[str]


@dataclass(frozen=True)
class Head:
    """How a table is laid out."""

    separator: str
    decimal: str | None  # None if no cell shows it
    names: tuple[str, ...]
    units: tuple[str, ...]
    width: int
    preamble: list[Row]
    first_line: int  # of the data, counted from 1
    header_lines: frozenset[str]  # they come again where files were joined end to end
    numbered_names: bool  # rows start with "#1", "#2": names, not comments
    sample: list[Row]  # the first rows of data
    spans: Spans  # of the names in their line, if spaces part them


def is_comment(line: str) -> bool:
    """Whether a line is a remark or a rule, rather than cells."""
    return bool(_COMMENT.match(line) or _RULE.fullmatch(line))


def split(line: str, separator: str) -> Row:
    """The cells of one line, without quotes, padding or empty cells at the end."""
    if separator == SPACES:
        line = " ".join(line.split())
    if '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def head_lines(source: Source, count: int = _HEAD_LINES) -> dict[int, str]:
    """The first lines that hold anything, by line number."""
    with source.text() as stream:
        text = stream.read(_HEAD_CHARACTERS * count // _HEAD_LINES)
        lines = text.replace("\0", "").split("\n")[: -1 if stream.read(1) else None]
    for index in range(min(len(lines), count)):  # a spreadsheet quotes a heading that has a line break
        ahead = "".join(lines[index + 1 : index + 3])
        if lines[index].count('"') % 2 and _OPEN_QUOTE.search(lines[index]) and '"' in ahead:
            lines[index : index + 2] = ["", f"{lines[index]} {lines[index + 1]}"]
    filled = ((number, line) for number, line in enumerate(lines, 1) if line.strip(' \t,;|"\xa0\x1a'))
    found = dict(islice(filled, count))
    if not found:
        problem = "its first line is too long for a table" if text and not lines else "the file is empty"
        raise InputError(f"{source.label}: {problem}. Check that it is the right file, or export it again.")
    if re.match(r"\s*<(!doctype|html|\?xml)", text, re.IGNORECASE):
        raise InputError(
            f"{source.label}: this is a web page or XML, not a table. Download the data file itself again."
        )
    return found


def find_separator(source: Source, lines: Sequence[str]) -> str:
    """The separator that the last of these lines use, since the first may be a title."""
    if source.is_sheet:
        return "\t"
    if stated := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE):
        return stated[1]
    numbered = [line for line in lines if re.search(r"\d", line) and not is_comment(line)]
    lines = [line for line in numbered if not _KEY_AND_VALUE.match(line)] or numbered or lines
    lines = lines[len(lines) // 2 :][-_SAMPLE_ROWS:]
    present = [mark for mark in "\t;|," if 2 * sum(mark in line for line in lines) >= len(lines)]
    return max([*present, SPACES], key=lambda separator: _fit(lines, separator))


def _fit(lines: Sequence[str], separator: str) -> tuple[float, int]:
    """The share of cells that are values; 2 and their count for a mark that runs no numbers together."""
    rows = [(split(line, separator), separator != SPACES and line.endswith(2 * separator)) for line in lines]
    filled = [cell for row, is_padded in rows if len(row) > 1 or is_padded for cell in row if cell]
    values = sum(is_missing(cell) or (is_value(cell) and cell.count(" ") < 4) for cell in filled)
    run_together = any(re.search(r"\d[\s;|]+[-+]?\d", cell) and not is_value(cell) for cell in filled)
    is_clean = separator != SPACES and values and not run_together
    return (2.0, values) if is_clean else (values / max(len(filled), 1), 0)


def read_head(source: Source, expect: Sequence[str]) -> Head:
    """Find the header among titles and remarks, with the help of the quantities to expect."""
    numbered = head_lines(source)
    separator = find_separator(source, list(numbered.values()))
    numbered = _without_later_tables(numbered, separator)
    numbers, lines = list(numbered), list(numbered.values())
    rows = [split(line, separator) for line in lines]
    numbered_names = all(re.match(r"#\d", line) for line in lines[-2:])
    remarks = [is_comment(line) and not (numbered_names and line[1:2].isdigit()) for line in lines]
    shape = _Shape([row for row, remark in zip(rows, remarks, strict=True) if not remark], separator)
    is_data = [
        not remark and shape.fits(row) and row[0] != "Unit" and not ("time" in expect and _heads_spectra(row))
        for row, remark in zip(rows, remarks, strict=True)
    ]
    headings = [[] if data else shape.as_names(line) for line, data in zip(lines, is_data, strict=True)]

    header = _header_row(headings, is_data, remarks, shape, expect)
    if header is None and not any(is_data):
        raise InputError(
            f"{source.label}: no table of numbers was found. Line {numbers[0]} reads {lines[0][:60]!r}. "
            "Check that it is the right file."
        )
    top = is_data.index(True) if header is None else header
    names = () if header is None else tuple(headings[header])
    has_units = bool(names) and top + 1 < len(rows) and _is_units_row(rows[top + 1])
    start = top + bool(names) + has_units
    start += (
        has_units and start + 1 < len(rows) and not any(map(is_value, rows[start])) and is_data[start + 1]
    )
    spans = spans_of(lines[top]) if separator == SPACES else ()
    spans = spans if len(spans) == len(names) else ()
    if has_units and len(headings[top + 1]) < len(spans) and "  " in lines[top + 1]:
        headings[top + 1] = units_under(spans, lines[top + 1])
    for index in range(start, len(rows)):
        rows[index] = (len(rows[index]) < len(spans) and under(spans, lines[index])) or rows[index]
    sample = [row for row, data in zip(rows[start:], is_data[start:], strict=True) if data]
    return Head(
        separator=separator,
        decimal=find_decimal(separator, sample),
        names=names,
        units=tuple(headings[top + 1]) if has_units and rows[top + 1][0] != "Unit" else (),
        width=len(names) or shape.width,
        preamble=rows[:top],
        first_line=numbers[start - 1] + 1 if start else 1,
        header_lines=frozenset(line.strip() for line in lines[top:start]),
        numbered_names=numbered_names,
        sample=sample,
        spans=spans,
    )


def starts_table(row: Row, below: Row) -> bool:
    """Whether a row that follows a blank line is the header of a table."""
    return len(row) > 1 and not any(map(is_value, row)) and sum(map(is_value, below)) > 1


def _without_later_tables(lines: dict[int, str], separator: str) -> dict[int, str]:
    """The lines down to the end of the longest table, where several with other headers follow each other."""
    rows = {number: split(line, separator) for number, line in lines.items() if not is_comment(line)}
    first = min(lines)
    starts = [
        n
        for n, row in rows.items()
        if n > first and n - 1 not in lines and starts_table(row, rows.get(n + 1, []))
        if all(rows[earlier] != row for earlier in rows if earlier < n)
    ]
    spans = list(pairwise([first, *starts, max(lines) + 1]))
    end = max(
        spans, key=lambda span: sum(any(map(is_value, rows.get(n, ()))) for n in lines if n in range(*span))
    )[1]
    return {number: line for number, line in lines.items() if number < end}


def frequency_of(name: str) -> float | None:
    """The frequency in a heading such as ".0325", "0.05 Hz" or "S(0.05)", or None."""
    found = _FREQUENCY.fullmatch(name.strip())
    return float(found[1].replace(",", ".")) if found else None


def _heads_spectra(row: Row) -> bool:
    is_timed = not row[0] or is_name(row[0], "time", "date", "year")
    bands = [hertz for cell in row if (hertz := frequency_of(cell))]
    return is_timed and len(bands) > 2 and bands == sorted(set(bands)) and not any(map(is_date, row))


def find_decimal(separator: str, rows: Iterable[Row]) -> str | None:
    """The decimal mark that the cells show, or else the one that goes with the separator."""
    cells = [cell for row in rows for cell in row]
    mark = decimal_mark(cells)
    if mark is None and separator == ";":
        return "," if any("," in cell and is_number(cell) for cell in cells) else None
    return mark


class _Shape:
    """Which columns hold values, going by the last rows of the head."""

    def __init__(self, rows: Sequence[Row], separator: str) -> None:
        rows = [row for row in rows if any(map(is_value, row)) and not row[0].endswith(":")][-_SAMPLE_ROWS:]
        rows = rows[len(rows) // 2 :]
        counts = Counter(index for row in rows for index, cell in enumerate(row) if is_value(cell))
        self.separator = separator
        self.columns = [index for index, count in counts.items() if 2 * count >= len(rows)]
        widths = Counter(map(len, rows))
        commonest = max(widths, key=lambda width: (widths[width], width), default=0)
        self.width = commonest if separator == SPACES else max(widths, default=0)
        self.clock = next((i for row in rows[-1:] for i, cell in enumerate(row) if CLOCK.fullmatch(cell)), 0)

    def fits(self, row: Row) -> bool:
        cells = [row[index] for index in self.columns if index < len(row)]
        values, gaps = sum(map(is_value, cells)), sum(map(is_missing, cells))
        return values > 0 and 2 * (values + gaps) > len(self.columns)

    def as_names(self, line: str) -> Row:
        line = re.sub(r"^\s*(#+|%|!|//) *(\w+: +)?", "", line)
        if self.separator != SPACES:
            return split(line, self.separator)
        names = split(re.sub(r"(?<=[^\s)\]])\s+(?=[(\[])", "", line), SPACES)  # "Hs (m)" is one name
        if len(names) != self.width:
            spaced = re.split(r"\s{2,}|\t|,\s*", line.strip())  # names may hold single spaces
            names = spaced if len(spaced) == self.width else names
        if self.clock and len(names) == self.width - 1:  # one name over a date and its time of day
            names[self.clock - 1 : self.clock] = ["date", "time"]
        return names


def _is_units_row(row: Row) -> bool:
    if row[:1] == ["Unit"]:  # MIKE gives them as numbers
        return True
    units = [cell for cell in row if not is_missing(cell) and kind_of(cell.lstrip("#"))]
    return bool(units) and not any(is_value(cell) and cell != "1" for cell in row)  # CF writes no unit as 1


def _header_row(
    headings: Sequence[Row],
    is_data: Sequence[bool],
    remarks: Sequence[bool],
    shape: _Shape,
    expect: Sequence[str],
) -> int | None:
    """The row of names: one right above the data before any other, then the one with most known names."""
    ranked: list[tuple[bool, int, int, int]] = []
    data_rows = 0
    for index, names in enumerate(headings):
        data_rows += is_data[index]
        known = sum(has_name(names, quantity) for quantity in expect) if names else 0
        spans = len(names) == shape.width or (shape.separator != SPACES and len(names) > shape.width)
        plain = spans and bool(names) and not any(map(is_value, names))
        if (
            (plain and (known or not data_rows))
            or (known > 1 and not remarks[index])
            or known > 4
            or (known and _heads_spectra(names))
        ):
            below = range(index + 1, len(headings))
            first = next((i for i in below if not remarks[i] and not _is_units_row(headings[i])), None)
            adjoins = first is not None and is_data[first]
            if (known or adjoins) and (known or not _is_units_row(names) or not ranked):
                ranked.append((adjoins and known > 0, known, -index if known else index, index))
    return max(ranked)[-1] if ranked else None
