"""Matrices over wave height and period: which axis is which, in what unit, on which period."""

import logging
import re
from dataclasses import dataclass

import numpy as np

from wec_jax.errors import InputError
from wec_jax.readers import units
from wec_jax.readers.aliases import has_name
from wec_jax.readers.tables.cells import to_number
from wec_jax.readers.tables.matrix import Matrix

PERIOD_NAMES = {"te": "Te", "tp": "Tp", "tz": "Tz", "tm": "Tm01"}
LARGEST_HS = 30.0  # m; the highest ever measured is about 19 m
LONGEST_PERIOD = 40.0  # s
_HEIGHT_UNIT = re.compile(r"\b(?:hs|hm0|height)\s*[(\[]\s*(\w+)", re.IGNORECASE)
_SAM_HS, _SAM_TE = np.arange(0.25, 10, 0.5), np.arange(0.5, 21)

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class SeaMatrix:
    """Values by Hs (rows, m) and period (columns, s)."""

    hs: np.ndarray
    periods: np.ndarray
    values: np.ndarray
    period: str | None  # a key of PERIOD_NAMES, or None if the file does not say
    is_labelled: bool  # false if `period` follows from the layout alone


def sea_matrix(matrix: Matrix) -> SeaMatrix:
    """Give a matrix's axes their meaning."""
    hs, periods, values = matrix.rows, matrix.columns, matrix.values
    in_corner = _quantities(matrix.corner)
    period_first = bool(in_corner) and in_corner[0] != "hs" and "hs" in in_corner
    if hs.mean() > periods.mean() and (period_first or hs[0] >= 2 > periods[0]):
        log.info(f"{matrix.label}: periods run down the side, and wave heights along the top.")
        hs, periods, values = periods, hs, values.T
    stated = _HEIGHT_UNIT.findall(matrix.corner) or _HEIGHT_UNIT.findall(matrix.heading)[:1]
    if stated and units.kind_of(stated[-1]) == "length":  # of two columns of heights, the last is read
        hs = hs * units.factor(stated[-1], "length", matrix.label)
    if periods[-1] < 1 or re.search(r"\bHz\b|rad/s", matrix.corner):
        raise InputError(f"{matrix.label}: its top row seems to hold frequencies. Write periods in seconds.")
    for name, axis, largest in (("wave heights", hs, LARGEST_HS), ("periods", periods, LONGEST_PERIOD)):
        if axis[0] < 0 or axis[-1] > largest:
            raise InputError(
                f"{matrix.label}: its {name} run from {axis[0]:g} to {axis[-1]:g}, outside 0 to {largest:g}. "
                "Put Hs in metres down the first column and periods in seconds along the top."
            )
    if kind := stated_period(matrix):
        return SeaMatrix(hs, periods, values, kind, is_labelled=True)
    # SAM fixes its bins, fills the corner with 0, and knows no period but Te.
    is_sam = (
        to_number(matrix.corner) == 0 and np.array_equal(hs, _SAM_HS) and np.array_equal(periods, _SAM_TE)
    )
    return SeaMatrix(hs, periods, values, "te" if is_sam else None, is_labelled=False)


def stated_period(matrix: Matrix) -> str | None:
    """The kind of period that the corner names, or else the titles, if they name one."""
    kinds = set(_quantities(matrix.corner)) & set(PERIOD_NAMES)
    kinds = kinds or set(_quantities(matrix.heading)) & set(PERIOD_NAMES)
    return kinds.pop() if len(kinds) == 1 else None


def _quantities(text: str) -> list[str]:
    """The heights and periods that a text names, in its order."""
    words = re.findall(r"[^\W_]+(?:[-_]1?0|_[epzs]\b)?", text)
    found = []
    for index in range(len(words)):
        phrases = ["".join(words[index : index + length]) for length in (1, 2, 3)]
        found += [quantity for quantity in ("hs", "period", *PERIOD_NAMES) if has_name(phrases, quantity)]
    return found
