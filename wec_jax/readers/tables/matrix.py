"""Tables with one axis along the top and one down the side: scatter diagrams and power matrices."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, permutations

import numpy as np

from wec_jax.errors import InputError
from wec_jax.readers.source import Source
from wec_jax.readers.tables.cells import (
    cell_at,
    clean,
    decimal_mark,
    is_date,
    is_missing,
    is_number,
    to_number,
)
from wec_jax.readers.tables.head import SPACES, find_decimal, find_separator, head_lines, is_comment, split
from wec_jax.readers.tables.table import Table

MAX_MATRIX_ROWS = 2000
_NUMBER = r"\d+(?:[.,]\d*)?"
_RANGE = re.compile(rf"[(\[]?({_NUMBER})\s*(?:-|–|to|, )\s*({_NUMBER})[)\]]?")
_SYMBOL = re.compile(r"^(hs|hm0|te|tp|tz)\s*[=_]\s*(?=\d*[1-9]|0[.,])", re.IGNORECASE)  # hs_0 is a place
_MARGIN = re.compile(r"(?<=\S)\s*[|(:]\s*[\d.,]+\s*%\)?$")  # a bin's total, beside its heading
_EDGES = re.compile(r"lower|from|min|start", re.IGNORECASE)
_AXIS_NAME = re.compile(r"\bh[sm_]|height|\bt[ep]\b|period|distance|\(m\)|cent|mid", re.IGNORECASE)
_TOTAL = re.compile(r"(grand )?(totals?|sum|all|σ).*", re.IGNORECASE)


class NotAMatrix(InputError):
    """The file has no row of ascending numbers over a block of values."""


@dataclass(frozen=True, eq=False)
class Matrix:
    """Values on two ascending axes."""

    label: str
    rows: np.ndarray
    columns: np.ndarray
    values: np.ndarray  # (row, column); NaN where a cell is empty
    corner: str  # the text left of the top axis
    above: list[list[str]]  # the cells of the lines above it
    side: str  # text beside the rows, which may name their axis
    name: str = ""  # in a library
    likely: str | None = None  # "te" or "tp", for one of two period axes that have no labels

    @property
    def heading(self) -> str:
        """All text above and beside the values."""
        return "\n".join([self.name, *(" ".join(row) for row in self.above), self.corner, self.side]).strip()


@dataclass(frozen=True)
class Sheet:
    """The cells of a file's first lines, by line number."""

    label: str
    rows: dict[int, list[str]]
    lines: dict[int, str]  # as written; empty for a block that was cut from a sheet
    separator: str
    decimal: str

    @classmethod
    def of(cls, source: Source) -> "Sheet":
        """As many lines as a matrix may have, and one more."""
        lines = head_lines(source, MAX_MATRIX_ROWS + 1)
        separator = find_separator(source, list(lines.values()))
        rows = {number: split(line, separator) for number, line in lines.items()}
        decimal = find_decimal(separator, rows.values()) or "."
        return cls(source.label, rows, lines, separator, decimal)

    def cell(self, line: int, column: int) -> str:
        """One cell, or "" beyond the end of its row."""
        return cell_at(self.rows[line], column)

    def number(self, cell: str) -> float | None:
        """The number in a cell, with or without a per cent sign, or the middle of its range."""
        return self.centre(_MARGIN.sub("", cell).removesuffix("%"))

    def centre(self, cell: str) -> float | None:
        """A number, or the middle of a range such as "0.5-1", with or without its symbol and unit."""
        text = re.sub(r"(?<=\d)\s*(m|s|sec)$", "", _SYMBOL.sub("", _MARGIN.sub("", clean(cell))))
        if ends := _RANGE.fullmatch(text):
            return sum(float(end.replace(",", ".")) for end in ends.groups()) / 2
        return self._plain(text)

    def value(self, line: int, column: int) -> float:
        """A cell of the matrix itself; NaN if it is empty."""
        cell = self.cell(line, column)
        if is_missing(cell):
            return np.nan
        number = self._plain(cell.removesuffix("%"))
        if number is None:
            raise InputError(
                f"{self.label}, line {line}, column {column + 1}: the value is {cell[:60]!r}. "
                "Write a plain number, or leave the cell empty."
            )
        return number

    def _plain(self, cell: str) -> float | None:
        """With the file's decimal mark, or else the other: axes and values are often typed apart."""
        return to_number(cell, decimal_mark([cell]) or self.decimal)


def parse_matrix(sheet: Sheet) -> Matrix:
    """The matrix of a sheet that holds nothing else but titles, totals and notes."""
    rows, separator = sheet.rows, sheet.separator
    remarks = {number for number, line in sheet.lines.items() if is_comment(line)}
    # A short remark is no axis, whatever numbers it lists; "# Hs/Te 6 8 10" may be one.
    width = len(rows[max(rows)])
    candidates = {n: row for n, row in rows.items() if n not in remarks or len(row) >= width}
    top, first, columns = _top_axis(sheet, candidates)
    if len(rows) > MAX_MATRIX_ROWS:
        raise NotAMatrix(f"{sheet.label}: a matrix may have {MAX_MATRIX_ROWS} rows at most. Use wider bins.")
    # With spaces for separators, a corner of any number of words stands over the first column.
    axis = 0 if separator == SPACES else max(first - 1, 0)
    body = {n: row for n, row in rows.items() if n > top and n not in remarks and len(row) > axis}
    down = _side_axis(sheet, body, axis)
    least, most = len(columns) * (separator == SPACES), len(rows[top]) - first  # `most` counts a total too
    values = []
    for line in down:
        if not least <= (count := len(rows[line]) - axis - 1) <= most:
            raise InputError(
                f"{sheet.label}, line {line}: {count} values under the {len(columns)} headings of line "
                f"{top}. Give one value under each."
            )
        values.append([sheet.value(line, axis + 1 + place) for place in range(len(columns))])
    beside = [[sheet.number(sheet.cell(line, column)) for line in down] for column in range(axis + 1)]
    if not any(_EDGES.search(cell) for cell in rows[top][:first]):  # 0, 1, 2 and so on only count the rows
        beside = [column for column in beside[:-1] if column != list(range(len(down)))] + beside[-1:]
    filled = [np.array(column) for column in beside if None not in column]
    centres, above = centres_of(filled), sheet.cell(top, axis)
    if centres is None and len(filled) > 1 and any(rows[top][:axis]) and not _AXIS_NAME.search(above):
        raise InputError(
            f"{sheet.label}, line {top}, column {axis + 1}: the heading is {above[:60]!r}. "
            "Write its number, or if the column heads the rows, its name, such as Hs or distance."
        )
    return Matrix(
        label=sheet.label,
        rows=np.array(list(down.values())) if centres is None else centres,
        columns=np.sort(columns),
        values=np.array(values)[:, np.argsort(columns)],
        corner=" ".join([*rows[top][:first], *_SYMBOL.findall(rows[top][first])]).strip(),
        above=[row for number, row in rows.items() if number < top],
        side=" ".join(cell for row in body.values() for cell in row[:axis] if cell and not is_number(cell)),
    )


def pivot(table: Table, down: str, across: str, value: str, may_repeat: bool = False) -> Matrix:
    """The matrix of a table that has a row for each cell, in its own units. Rows that agree `may_repeat`."""
    *axes, listed = table.numbers(down, across, value, complete=True, limit=10**6).T
    (rows, row), (columns, column) = (np.unique(axis, return_inverse=True) for axis in axes)
    if 4 * listed.size < rows.size * columns.size:
        raise InputError(
            f"{table.label}: its rows lie on no grid. Give {value} for each {down} and {across}."
        )
    _, first, cell = np.unique(row * columns.size + column, return_index=True, return_inverse=True)
    earlier = first[cell]
    clashes = listed != listed[earlier] if may_repeat else earlier != np.arange(cell.size)
    for clash in np.flatnonzero(clashes)[:1]:
        remedy = f"An earlier row, line {table.line(earlier[clash])}, has this {down} and {across}. Keep one."
        raise table.fault(clash, value, remedy)
    values = np.full((rows.size, columns.size), np.nan)
    values[row, column] = listed
    return Matrix(table.label, rows, columns, values, "", [], "")


def centres_of(axes: Sequence[np.ndarray]) -> np.ndarray | None:
    """The middles of the bins, if two of these are their lower and upper edges."""
    for lower, upper in permutations(axes[-3:], 2):
        if lower.size > 1 and np.all(lower < upper) and np.allclose(lower[1:], upper[:-1], atol=0.011):
            middles = (lower + upper) / 2
            return next((axis for axis in axes if np.all((lower < axis) & (axis < upper))), middles)
    return None


def _side_axis(sheet: Sheet, body: dict[int, list[str]], axis: int) -> dict[int, float]:
    """The heading of each row by its line number, in rising order. Totals and notes are no rows."""
    down = {}
    for number, row in body.items():
        if (centre := sheet.centre(row[axis])) is not None:
            down[number] = centre
        elif not _TOTAL.fullmatch(row[axis]) and any(map(is_number, row[axis + 1 :])):
            raise InputError(
                f"{sheet.label}, line {number}: {row[axis]!r} must be a number or a range like 1-2."
            )
    if not down:
        raise _not_a_matrix(sheet)
    order = sorted(down, key=down.__getitem__)
    for before, after in pairwise(order):
        if down[before] == down[after]:
            raise InputError(
                f"{sheet.label}, lines {before} and {after}: both rows are headed {down[after]:g}. Keep one."
            )
    return {number: down[number] for number in order}


def _top_axis(sheet: Sheet, rows: dict[int, list[str]]) -> tuple[int, int, np.ndarray]:
    """The line of the top axis, the index of its first cell, and its values."""
    for number, below in pairwise(list(rows)[:100]):
        row = rows[number]
        row = row[:-1] if _TOTAL.fullmatch(row[-1] if row else "") else row
        centres = [sheet.centre(cell) for cell in row]
        first = max((index + 1 for index, centre in enumerate(centres) if centre is None), default=0)
        # A number in the corner is a filler (SAM writes 0), unless the rows below are one cell longer.
        indent = next((index for index, cell in enumerate(rows[below]) if cell), 0)
        has_filler = (
            first == indent < len(row) and not any(row[:first]) and len(rows[below]) <= len(rows[number])
        )
        steps = np.diff(np.array(centres[first + has_filler :], float))
        # Neither a row of a table whose values happen to rise, nor the tail of an axis with a typo.
        is_axis = not any(map(is_date, row)) and not any(centres[: first + has_filler])
        if is_axis and steps.size and (np.all(steps > 0) or np.all(steps < 0)):
            return number, first + has_filler, np.array(centres[first + has_filler :], float)
        if steps.size > 1:
            break
    raise _not_a_matrix(sheet)


def _not_a_matrix(sheet: Sheet) -> NotAMatrix:
    return NotAMatrix(
        f"{sheet.label}: no matrix was found. Put one axis in a row along the top, in rising order, "
        "the other down the first column, and their names in the corner, as in 'Hs (m) / Te (s)'."
    )
