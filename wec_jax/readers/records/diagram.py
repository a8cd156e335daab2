"""Ready sea states and scatter diagrams: seas that come with their share of the year."""

import logging
import re

import numpy as np

from wec_jax.constants import HOURS_PER_YEAR
from wec_jax.errors import InputError, warn
from wec_jax.readers import units
from wec_jax.readers.aliases import split_unit
from wec_jax.readers.records.options import RecordOptions
from wec_jax.readers.records.series import Series
from wec_jax.readers.records.stated import read_preamble
from wec_jax.readers.records.values import choose_periods
from wec_jax.readers.source import Source
from wec_jax.readers.tables.blocks import read_matrix
from wec_jax.readers.tables.sea_matrix import PERIOD_NAMES, sea_matrix

log = logging.getLogger(__name__)


def shares_of_year(label: str, weights: np.ndarray, name: str) -> np.ndarray:
    """Fractions, per cent, hours or counts as shares of the year.

    A table that falls a little short of the whole year is left so, as SAM leaves it: the rest yields nothing.
    """
    total = float(np.nansum(weights))
    if not 0 < total < np.inf:
        raise InputError(f"{label}: its weights sum to {total:g}. Give each sea state its share of time.")
    words = set(re.findall(r"[a-z]+|%", f"{name} {split_unit(name)[1]}".lower()))
    wholes = {"fractions": 1.0, "per cent": 100.0, "per mille": 1000.0, "hours a year": HOURS_PER_YEAR}
    if words & {"%", "percent", "percentage", "hours"}:
        unit, least = ("hours a year" if "hours" in words else "per cent"), 0.5
        wholes = {unit: wholes[unit]}
    else:
        is_counted = bool(words & {"count", "counts"}) or (total > 101 and not np.any(weights % 1 > 0))
        wholes, least = ({} if is_counted else wholes), 0.8
    for unit, whole in wholes.items():
        if least * whole <= total <= 1.02 * whole:
            log.info(f"{label}: its weights are {unit}, and cover {min(total / whole, 1):.1%} of the year.")
            return weights / max(total, whole)
    if np.any(weights % 1 > 0):
        warn(
            f"{label}: its weights sum to {total:.6g}, neither 1 nor 100. "
            "They are scaled to cover the whole year."
        )
    else:
        log.info(
            f"{label}: its weights are counts, {total:,.0f} in all, and are scaled to cover the whole year."
        )
    return weights / total


def read_scatter_diagram(source: Source, options: RecordOptions) -> Series:
    """The filled cells of a joint-probability table as sea states."""
    matrix = read_matrix(source, "share", options.wave_period or options.period)
    sea = sea_matrix(matrix)
    values = np.nan_to_num(sea.values)
    for row, column in np.argwhere(values < 0)[:1]:
        raise InputError(
            f"{matrix.label}: the cell at Hs {sea.hs[row]:g} m and {sea.periods[column]:g} s is "
            f"{values[row, column]:g}. Give a share of time, 0 or more."
        )
    # A WEC gives most in the highest seas, which are the rarest.
    if values.sum() > 102 and values.shape[0] > 3 and values[-1].sum() > values.sum(axis=1).mean():
        raise InputError(
            f"{matrix.label}: its values grow with Hs and sum to {values.sum():,.0f}, "
            "so it looks like a power "
            "matrix. Give it to --power-matrix, or write a scatter diagram in per cent."
        )
    names = {sea.period if sea.period and sea.is_labelled else "period": "the top row"}
    (kind,) = choose_periods(matrix.label, names, options, implied=sea.period)
    weight = shares_of_year(matrix.label, values, matrix.corner)
    row, column = np.nonzero(weight * sea.periods)
    if not row.size:
        raise InputError(f"{matrix.label}: only the column for a period of 0 s is filled. Check the top row.")
    origin = " (SAM's layout)" if sea.period == kind and not sea.is_labelled else ""
    log.info(
        f"{matrix.label}: a scatter diagram of Hs and {PERIOD_NAMES[kind]}{origin} with {row.size} filled "
        "cells."
    )
    return Series(
        label=matrix.label,
        hs=sea.hs[row] * units.factor(options.height_unit or "m", "length", matrix.label),
        periods={kind: sea.periods[column]},
        direction=np.full(row.size, np.nan),
        weight=weight[row, column],
        position=read_preamble(matrix.above).position,
        is_diagram=True,
    )
