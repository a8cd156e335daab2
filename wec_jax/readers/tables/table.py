"""The one reader of tables: CSV, text in columns, and workbooks, streamed in blocks."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from wec_jax.errors import InputError, warn
from wec_jax.files import PathLike
from wec_jax.readers import aliases, units
from wec_jax.readers.source import Source, sources
from wec_jax.readers.tables import cells
from wec_jax.readers.tables.head import SPACES, read_head
from wec_jax.readers.tables.rows import Rows, stream_rows

Column = int | str  # an index, or a quantity of the alias table


def read_table(path: PathLike | Source, expect: Sequence[str] = ()) -> "Table":
    """Open a table. Of several sheets or members, take the one with most of the expected quantities."""
    tables, faults = [], []
    for source in sources(path):
        try:
            tables.append(Table(source, expect))
        except InputError as fault:
            faults.append(fault)
    if not tables:
        raise faults[0]
    scores = [(sum(map(table.has, expect)), len(table.sample) > 2) for table in tables]
    best, *equals = [table for table, score in zip(tables, scores, strict=True) if score == max(scores)]
    if equals:
        warn(f"Only {best.label} is read, and not {equals[0].label}. Save the one you want on its own.")
    return best


class Table:
    """A table whose header is known. Its rows stay on disk until columns are asked for."""

    def __init__(self, source: Source, expect: Sequence[str] = ()) -> None:
        self.source, self.label = source, source.label
        self.head = read_head(source, expect)
        self.names, self.width = self.head.names, self.head.width
        self.preamble, self.sample = self.head.preamble, self.head.sample
        self.least_width = self.width if self.head.separator == SPACES else 0

    @property
    def headings(self) -> list[str]:
        """A name for each column, empty if the table has no header."""
        return list(self.names) or [""] * self.width

    @property
    def remarks(self) -> str:
        """The text above the header."""
        return "\n".join(" ".join(row) for row in self.preamble)

    def name(self, column: int) -> str:
        """A column's heading, or ""."""
        return cells.cell_at(self.names, column)

    def first_cells(self, column: int) -> list[str]:
        """What a column holds in the first rows, without its gaps."""
        return [cell for row in self.sample if not cells.is_missing(cell := cells.cell_at(row, column))]

    def has(self, *quantities: str) -> bool:
        """Whether a column stands for one of these quantities."""
        return aliases.has_name(self.names, *quantities)

    def find(self, quantity: str) -> int | None:
        """The column of a quantity of the alias table, or None."""
        found = aliases.find_names(self.names, quantity)
        if len(found) > 1 and len({self.unit(index) for index in found}) == 1:
            first, second = found[:2]
            raise InputError(
                f"{self.label}: columns {first + 1} ('{self.names[first]}') and {second + 1} "
                f"('{self.names[second]}') both stand for {quantity}. Rename or remove one."
            )
        return found[0] if found else None

    def require(self, column: Column) -> int:
        """The index of a column, or an error that lists the columns there are."""
        if not isinstance(column, str):
            if column >= self.width:
                raise InputError(
                    f"{self.label}: column {column + 1} is needed, but the table has only {self.width}. "
                    "Check that it is the right file."
                )
            return column
        index = self.find(column)
        if index is None:
            raise InputError(
                f"{self.label}: no column holds {column}. {self.listing()} "
                f"Head the right column with one of: {aliases.examples(column)}."
            )
        return index

    def listing(self) -> str:
        """A sentence that says which columns there are."""
        if not self.names:
            return "The table has no header row."
        shown = ", ".join(repr(name[:40]) for name in self.names[:25] if name)
        return f"The columns are {shown}{' and more' if self.width > 25 else ''}."

    def describe(self, column: int) -> str:
        """A column as messages name it."""
        name = self.name(column)
        return f"column '{name}'" if name else f"column {column + 1}"

    def unit(self, column: Column) -> str:
        """The unit in a column's heading or in the row below it, or ""."""
        index = self.require(column)
        in_heading = aliases.split_unit(self.name(index))[1]
        return in_heading or cells.cell_at(self.head.units, index).strip("()[]")

    def factor(self, column: Column, kind: str) -> float:
        """What turns a column of "length", "time" or "power" into SI, or of "angle" into degrees."""
        index = self.require(column)
        return units.factor(self.unit(index), kind, f"{self.label}, {self.describe(index)}")

    def blocks(self, numbers: Sequence[int], texts: Sequence[int] = ()) -> Iterator["Block"]:
        """The table piece by piece, with these columns parsed. There is at least one row."""
        empty = True
        for rows in stream_rows(self.source, self.head, self.least_width):
            empty = False
            yield Block(self, rows, _parse(rows, self.width, self.head.decimal, numbers, texts))
        if empty:
            raise InputError(f"{self.label}: there are no rows below the header. Export the table again.")

    def numbers(self, *columns: Column, complete: bool = False, limit: int | None = None) -> np.ndarray:
        """Columns as written, (row, column). An empty cell is NaN, or an error if `complete`."""
        indices = [self.require(column) for column in columns]
        parts, count = [], 0
        for block in self.blocks(indices):
            count += len(block)
            if limit is not None and count > limit:
                raise InputError(f"{self.label}: it has more than the limit of {limit:,} rows. Use fewer.")
            parts.append(np.column_stack([block.numbers(index) for index in indices]))
            if complete and np.isnan(parts[-1]).any():
                row, place = np.argwhere(np.isnan(parts[-1]))[0]
                raise block.fault(row, indices[place], "Give a number, or remove the row.")
        return np.concatenate(parts)

    def text(self, column: Column) -> list[str]:
        """A column's cells as text."""
        index = self.require(column)
        return [cell.strip() for block in self.blocks((), [index]) for cell in block.text(index)]

    def line(self, row: int) -> int:
        """The file's line number of a row of data."""
        block, place = self._locate(row)
        return int(block.rows.numbers[place])

    def fault(self, row: int, column: Column, remedy: str) -> InputError:
        """An error that names the file, line, column and value, then gives `remedy`."""
        block, place = self._locate(row)
        return block.fault(place, self.require(column), remedy)

    def _locate(self, row: int) -> tuple["Block", int]:
        for block in self.blocks([0]):
            if row < len(block):
                return block, row
            row -= len(block)
        raise IndexError(row)


@dataclass(frozen=True)
class Block:
    """Some consecutive rows of a table."""

    table: Table
    rows: Rows
    frame: Any  # a pandas DataFrame whose columns are labelled by index

    def __len__(self) -> int:
        return len(self.rows.lines)

    def text(self, column: int) -> np.ndarray:
        """A column that was asked for as text."""
        return self.frame[column].to_numpy(object, na_value="")

    def numbers(self, column: int, lenient: bool = False) -> np.ndarray:
        """A column as float64, with NaN where a cell is empty or, if `lenient`, holds no number."""
        if self.frame[column].dtype.kind in "iuf":
            values = self.frame[column].to_numpy(np.float64, copy=True)
            if not np.isinf(values).any():
                return values
        return self._spelt_numbers(column, lenient)

    def fault(self, row: int, column: int, remedy: str) -> InputError:
        """An error about one cell."""
        cell = self.rows.cell(row, column)
        line = f"{'row' if self.table.source.is_sheet else 'line'} {self.rows.numbers[row]}"
        value = f"the value is {cell[:60]!r}" if cell else "the cell is empty"
        return InputError(f"{self.table.label}, {line}, {self.table.describe(column)}: {value}. {remedy}")

    def _spelt_numbers(self, column: int, lenient: bool) -> np.ndarray:
        """The slow way, for thousands marks, units in cells and mistakes: once per distinct cell."""
        import pandas as pd

        written = _parse(self.rows, self.table.width, None, (), [column])[column]
        codes, distinct = pd.factorize(written.to_numpy(object, na_value=""))
        texts = [self._without_unit(cells.clean(cell), column) for cell in distinct]
        decimal = cells.decimal_mark(texts) or self.table.head.decimal
        is_position = aliases.is_name(self.table.name(column), "lon", "lat")
        values = np.full(len(texts), np.nan)
        for index, text in enumerate(texts):
            if cells.is_missing(text):
                continue
            number = cells.to_degrees(text) if is_position else cells.to_number(text, decimal or ".")
            if number is None:
                remedy = "Write a plain number, such as 12.5, or leave the cell empty."
            elif decimal is None and "," in text and "." not in text and not is_position:
                remedy = "Its comma may mark decimals or thousands. Write it with a decimal point only."
            else:
                values[index] = number
                continue
            if not lenient:
                raise self.fault(int(np.argmax(codes == index)), column, remedy)
        return values[codes]

    def _without_unit(self, cell: str, column: int) -> str:
        """Drop a unit typed beside the number, if it is the one that the column has anyway."""
        parts = re.fullmatch(r"(.*\d)\s*([^\d\s.,]+)", cell)
        stated = self.table.unit(column)
        return parts[1] if parts and parts[2] in ([stated] if stated else ["m", "s", "°", "deg"]) else cell


def _parse(rows: Rows, width: int, decimal: str | None, numbers: Sequence[int], texts: Sequence[int]) -> Any:
    import pandas as pd

    header = rows.separator.join(map(str, range(width)))
    frame = pd.read_csv(
        io.BytesIO("\n".join([header, *rows.lines, ""]).encode(errors="replace")),
        sep=r"\s+" if rows.separator == SPACES else rows.separator,
        usecols=sorted({*numbers, *texts}),
        dtype={str(column): object for column in texts},
        na_values={str(column): cells.MISSING for column in numbers},
        keep_default_na=False,
        decimal=decimal if decimal and decimal != rows.separator else ".",
        quoting=csv.QUOTE_NONE,
        index_col=False,
        skip_blank_lines=False,
        low_memory=False,
    )
    return frame.rename(columns=int)
