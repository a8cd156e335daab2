"""Tables for people. The same one goes on a page, to the terminal and into a notebook."""

import html
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from wec_jax.report.frame.text import MISSING, Result, number

Cells = Mapping[str, object]  # of one record, by their labels; None where it has no value


class Table(NamedTuple):
    """Its numbers are formatted already. A page sets the caption's first sentence as the title."""

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]


def by_row(caption: str, records: Sequence[Cells]) -> Table:
    """A row for each record, and a column for each label that any of them has a value for.

    >>> by_row("Depths", [{"WEC": 1, "m": None, "Note": None}, {"WEC": 2, "m": 30, "Note": None}])
    Table(caption='Depths', header=['WEC', 'm'], rows=[[1, '–'], [2, 30]])
    """
    labels = dict.fromkeys(label for cells in records for label in cells)
    header = [label for label in labels if any(cells.get(label) is not None for cells in records)]
    rows = ([cells.get(label, "") for label in header] for cells in records)
    return Table(caption, header, [[MISSING if cell is None else cell for cell in row] for row in rows])


def by_column(caption: str, names: Iterable[str], records: Sequence[Cells]) -> Table:
    """The same records side by side, each under its name."""
    _, labels, columns = by_row(caption, records)
    return Table(caption, ["", *names], list(zip(labels, *columns, strict=True)))


def of_series(
    caption: str, label: str, names: Iterable[object], series: Mapping[str, tuple[Iterable[float], int]]
) -> Table:
    """A column of `names`, and one for each series: its numbers, and how many decimals they get."""
    columns = ([number(value, digits) for value in values] for values, digits in series.values())
    return Table(caption, [label, *series], list(zip(names, *columns, strict=True)))


def formatted(result: Result, lines: Iterable[tuple[str, str, str]]) -> Cells:
    """A cell for each (label, key, format). What rounds to zero has no sign."""
    cells: dict[str, str | None] = {}
    for label, key, style in lines:
        if (value := result.get(key)) is None:
            cells[label] = None
        else:
            cells[label] = (
                format(value, "z" + style if "." in style else style) if value == value else MISSING
            )
    return cells


def notebook_html(table: Table, remarks: Iterable[str] = ()) -> str:
    """A table and the remarks under it, with all text escaped."""

    def tags(name: str, texts: Iterable[object]) -> str:
        return "".join(f"<{name}>{html.escape(str(text))}</{name}>" for text in texts)

    rows = "".join(f"<tr>{tags('td', row)}</tr>" for row in (table.header, *table.rows))
    inside = f"<table>{tags('caption', [table.caption])}{rows}</table>{tags('p', remarks)}"
    return f'<div class="tex2jax_ignore mathjax_ignore">{inside}</div>'
