"""The rows of a table in blocks of bounded size, each row with its line number."""

import csv
import logging
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import compress, islice

import numpy as np

from wec_jax.errors import InputError, warn
from wec_jax.readers.aliases import is_name
from wec_jax.readers.source import Source
from wec_jax.readers.tables.aligned import under
from wec_jax.readers.tables.cells import cell_at, is_value
from wec_jax.readers.tables.head import SPACES, Head, is_comment, split, starts_table

BLOCK_CHARACTERS = 1 << 22
_UNQUOTED = "\x1f"  # separates cells once their quotes are gone
_STARTS_WITH_NUMBER = re.compile(r' *"?[-+]?\d').match
_SUMMARY = re.compile(r"(grand |sub)?(totals?|sum|mean|average):?", re.IGNORECASE)
_AFTER_BLANK = re.compile(r'\n[ \t,;]*\n("?[^\W\d].*)(?=\n(.*))')
# Python and pandas must agree on what a space is.
_ODD_SPACES = re.compile(r"[^\S \t\n]")

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Rows:
    """Lines that each hold one row, with no quotes."""

    lines: list[str]
    numbers: np.ndarray
    separator: str

    def cells(self, row: int) -> list[str]:
        """The cells of one row."""
        line = self.lines[row]
        return line.split() if self.separator == SPACES else [c.strip() for c in line.split(self.separator)]

    def cell(self, row: int, column: int) -> str:
        """One cell, or "" if the row is too short."""
        return cell_at(self.cells(row), column)


def stream_rows(source: Source, head: Head, least_width: int) -> Iterator[Rows]:
    """The rows of data, without blank lines, remarks, repeated headers and notes below the table."""
    for text, first_line, is_last in _pieces(source, head.first_line):
        text = text.replace("\0", "").replace("\x1a", "")
        if not text.isascii() or any(char in text for char in "\v\f\x1c\x1d\x1e\x1f"):
            text = _ODD_SPACES.sub(" ", text.replace("\ufeff", ""))
        if (end := _next_table(source, head, text, first_line)) is not None:
            text, is_last = text[:end], True
        lines = text.split("\n")
        is_row = [bool(_STARTS_WITH_NUMBER(line)) or _holds_cells(line, head) for line in lines]
        rows = Rows(list(compress(lines, is_row)), first_line + np.flatnonzero(is_row), head.separator)
        if '"' in text:
            rows = _unquoted(source, rows, head.width)
        elif head.spans and "    " in text:
            rows = replace(rows, lines=[_with_blanks_named(line, head) for line in rows.lines])
        if is_last:
            rows = _without_footer(source, rows, head, cut_short=not text.endswith("\n"))
        if rows.lines:
            _check_widths(source, rows, least_width, head.width)
            yield rows
        if is_last:
            return


def _with_blanks_named(line: str, head: Head) -> str:
    placed = under(head.spans, line) if len(line.split()) < head.width else None
    return line if placed is None else " ".join(cell or "NaN" for cell in placed)


def _next_table(source: Source, head: Head, text: str, first_line: int) -> int | None:
    """Where a table of other things starts, such as daily values below the hourly ones."""
    has_gap = head.names and any(gap in text for gap in ("\n\n", f"\n{head.separator * 2}"))
    for found in _AFTER_BLANK.finditer(text) if has_gap else ():
        names, below = (split(line, head.separator) for line in found.groups())
        if names[:1] != list(head.names[:1]) or not starts_table(names, below):
            continue
        shared = set(names[1:]) & set(head.names)
        if all(is_name(name, "time") for name in shared):
            line = first_line + text.count("\n", 0, found.start(1))
            log.info(f"{source.label}, line {line}: another table starts here, and is not read.")
            return found.start() + 1
    return None


def count_lines(source: Source, first_line: int, stop: int) -> int:
    """The lines from `first_line` on that are neither empty nor remarks. Counting ends once past `stop`."""
    count = 0
    for text, _, _ in _pieces(source, first_line):
        characters = np.frombuffer(f"\n{text}".encode(errors="replace"), np.uint8)
        starts = characters[1:][characters[:-1] == ord("\n")]
        count += int(np.count_nonzero((starts != ord("\n")) & (starts != ord("#"))))
        if count > stop:
            break
    return count


def _pieces(source: Source, line: int) -> Iterator[tuple[str, int, bool]]:
    """Whole lines of text, the number of the first, and whether the file ends with them."""
    with source.text() as stream:
        for _ in islice(stream, line - 1):
            pass
        ahead = stream.read(BLOCK_CHARACTERS)
        while text := ahead:
            rest = stream.readline(BLOCK_CHARACTERS)
            if len(rest) == BLOCK_CHARACTERS:
                raise InputError(
                    f"{source.label}, line {line + text.count(chr(10))}: the line is too long for a table. "
                    "Check that it is the right file."
                )
            text += rest
            if text.count('"') % 2:  # a quoted cell goes on in the next line
                for more in islice(stream, 100):
                    text += more
                    if more.count('"') % 2:
                        break
            ahead = stream.read(BLOCK_CHARACTERS)
            if ahead and len(ahead) < BLOCK_CHARACTERS:  # so that the last piece holds all of a footer
                text, ahead = text + ahead, ""
            yield text, line, not ahead
            line += text.count("\n")


def _holds_cells(line: str, head: Head) -> bool:
    bare = line.strip()
    if not bare.strip(' \t,;|"') or bare in head.header_lines:
        return False
    return not is_comment(bare) or (head.numbered_names and bare[1:2].isdigit())


def _unquoted(source: Source, rows: Rows, width: int) -> Rows:
    lines = [" ".join(line.split()) for line in rows.lines] if rows.separator == SPACES else rows.lines
    reader = csv.reader((line + "\n" for line in lines), delimiter=rows.separator, skipinitialspace=True)
    joined, starts, start = [], [], 0
    try:
        for cells in reader:
            line = _UNQUOTED.join(cells)
            if "\n" in line:
                # A line break in a note is fine; whole rows inside quotes, or no closing quote, are not.
                swallowed = line.split("\n")[1].count(rows.separator) >= width - 1
                if swallowed or line.endswith("\n"):
                    raise csv.Error
                line = line.replace("\n", " ")
            joined.append(line)
            starts.append(start)
            start = reader.line_num
    except csv.Error:
        raise InputError(
            f"{source.label}, line {rows.numbers[start]}: a quotation mark is not closed in "
            f"{lines[start][:60]!r}. Close it or remove it."
        ) from None
    return Rows(joined, rows.numbers[starts], _UNQUOTED)


def _without_footer(source: Source, rows: Rows, head: Head, cut_short: bool) -> Rows:
    end = len(rows.lines)
    if cut_short and end > 3 and head.names and is_value(rows.cell(end - 1, 0)):
        widths = [len(rows.cells(end - back)) for back in (1, 2, 3)]
        if widths[0] < widths[1] == widths[2] > 2:
            end -= 1
            warn(
                f"{source.label}, line {rows.numbers[end]}: the file stops in mid-row, "
                "so that row is left out."
            )
    while end > 1 and _is_footer(rows.cells(end - 1), rows.cells(0), rows.separator):
        end -= 1
        note = " ".join(rows.cells(end)).strip()[:40]
        log.info(f"{source.label}, line {rows.numbers[end]}: {note!r} is read as a note below the table.")
    return Rows(rows.lines[:end], rows.numbers[:end], rows.separator)


def _is_footer(row: list[str], first_row: list[str], separator: str) -> bool:
    filled = [cell for cell in row if cell]
    if not filled or any(_SUMMARY.fullmatch(cell) for cell in filled[:1]):
        return True
    if separator == SPACES:
        return len(row) != len(first_row) and filled[0][0].isalpha() and is_value(first_row[0])
    return (
        len(filled) == 1 < len(first_row)
        and filled[0][0].isalpha()
        and (" " in filled[0] or is_value(first_row[0]))
    )


def _check_widths(source: Source, rows: Rows, least: int, most: int) -> None:
    """A row of another width would put values under the wrong names."""
    if rows.separator == SPACES:
        widths = np.array([len(line.split()) for line in rows.lines])
    else:
        padding = rows.separator + " \t"
        widths = np.array([line.rstrip(padding).count(rows.separator) + 1 for line in rows.lines])
        least = 0
    for row in np.flatnonzero((widths < least) | (widths > most))[:1]:
        remedy = (
            "Write NaN where a value is missing."
            if widths[row] < least
            else "Give every column a name, and write decimals with a point."
        )
        raise InputError(
            f"{source.label}, line {rows.numbers[row]}: {widths[row]} cells where the table has {most} "
            f"columns, in {' '.join(rows.cells(row))[:80]!r}. {remedy}"
        )
