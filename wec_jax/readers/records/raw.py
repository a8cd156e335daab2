"""What every format's reader hands on: a file's columns at one place, as the file has them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from wec_jax.constants import MAX_WAVE_RECORDS
from wec_jax.errors import InputError
from wec_jax.readers.records.points import Point

Rows = slice | np.ndarray  # all of a file's, or the indices of some


class NoWaves(InputError):
    """A file holds no waves at all. In an archive or a workbook, it is passed over."""


class NoMeasurements(NoWaves):
    """A file has a column of wave heights with nothing in it. Among other files, it is passed over."""


@dataclass(frozen=True)
class Heading:
    """What a file says of a column or variable."""

    name: str
    unit: str = ""
    standard: str = ""  # its CF standard name
    note: str = ""  # its description
    attrs: Mapping[str, Any] = field(default_factory=dict)
    is_numeric: bool = True


@dataclass
class Field:
    """A column or variable as the file has it."""

    name: str
    values: np.ndarray  # (row,), or (row, frequency)
    unit: str = ""
    note: str = ""  # the file's description of it
    convention: str | None = None  # of a direction, if its provider's is known
    frequency: np.ndarray | None = None  # Hz
    width: np.ndarray | None = None  # Hz, of each band, if the file states it


@dataclass(eq=False)
class RawSeries:
    """What a format's reader found."""

    label: str
    fields: dict[str, Field]  # by quantity: "hs", "tp", "density", or for a partition "swell 1:hs"
    seconds: np.ndarray | None  # since 1970
    time_source: str | None
    place_of: Callable[[int], str]  # of a row, for messages
    listing: str = ""  # a sentence that names the file's columns
    position: Point | None = None
    station: str | None = None
    depth: float | None = None
    weight: np.ndarray | None = None
    failed: np.ndarray | None = None  # the rows in which a quality flag took a value away
    is_model: bool = False  # if so, it has no gaps but those that land and ice make
    period: str | None = None  # the kind that the format gives to a column called only "period"

    @property
    def has_heights(self) -> bool:
        """Whether it gives the height of the whole sea, or spectra that do."""
        return "hs" in self.fields or "density" in self.fields

    def __len__(self) -> int:
        return len(next(iter(self.fields.values())).values)


def in_file(rows: Rows, row: Any) -> Any:
    """Where one of the chosen rows, or several, stand among all the file's."""
    return row if isinstance(rows, slice) else rows[row]


def too_many_records(label: str) -> InputError:
    """The refusal of input past the stated limit."""
    return InputError(
        f"{label}: this makes more than the limit of {MAX_WAVE_RECORDS:,} wave records. "
        "Give fewer years, or every third row."
    )


def no_heights(label: str, listing: str) -> NoWaves:
    """The refusal of a file without wave heights."""
    return NoWaves(
        f"{label}: no column holds the significant wave height. {listing} Name it with --column hs=NAME "
        "(or its number), and the period with --column tp=NAME or te=NAME; or add the file that holds it."
    )
