"""A WEC's power by sea state: SAM, InVEST and plain CSV layouts."""

import logging
import os
import re
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from wec_jax.constants import GRAVITY, SEAWATER_DENSITY
from wec_jax.errors import InputError, warn
from wec_jax.files import PathLike, write_text
from wec_jax.readers import units
from wec_jax.readers.aliases import find_name
from wec_jax.readers.source import Source, sources
from wec_jax.readers.tables.blocks import read_matrix, split_choice
from wec_jax.readers.tables.frames import frame_source, is_instance
from wec_jax.readers.tables.matrix import MAX_MATRIX_ROWS, Matrix, NotAMatrix, pivot
from wec_jax.readers.tables.sea_matrix import PERIOD_NAMES, sea_matrix
from wec_jax.readers.tables.table import Table

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

POWER_MATRIX_FORMAT = 1
# Wave Dragon, 300 m wide and among the largest designs, is rated 7 MW and captures about 100 m.
_LARGEST_RATING = 50e6  # W
_WIDEST_CAPTURE = 400.0  # m, in the median cell
_NARROWEST_CAPTURE = 0.25  # m, in the best cell
_UNIT = re.compile(r"(?:[(\[]|\bin )\s*([kM]?W|[kK][wW]|watts)\b(?!/)|(?<![\d.])(?<!\d )\b([kM]W)\b(?!/)")
_NOT_POWER = re.compile(r"%|per ?cent|capture|efficiency|normali[sz]ed|\b[kmg]wh\b|w/m\b", re.IGNORECASE)

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False, kw_only=True)
class PowerMatrix:
    """The mean power of one WEC in each sea state.

    Call it with Hs and the period that `period` names:

    >>> matrix = PowerMatrix(hs=[1, 2], periods=[8, 10], power=[[1e4, 2e4], [4e4, 8e4]], period="te")
    >>> float(matrix(1.5, 9.0))
    37500.0
    """

    hs: np.ndarray  # m, ascending
    periods: np.ndarray  # s, ascending
    power: np.ndarray  # W, (hs, period)
    period: str  # "te" or "tp"
    name: str = ""

    def __post_init__(self) -> None:
        for field in ("hs", "periods", "power"):
            object.__setattr__(self, field, np.array(getattr(self, field), np.float64))
        title = self.name or "The power matrix"
        if self.period not in ("te", "tp"):
            raise InputError(
                f"{title}: the period cannot be {self.period!r}. Give --period te or --period tp."
            )
        for field, axis in (("hs", self.hs), ("periods", self.periods)):
            if (
                axis.ndim != 1
                or axis.size < 2
                or not (np.all(np.diff(axis) > 0) and 0 <= axis[0] < axis[-1] < np.inf)
            ):
                raise InputError(
                    f"{title}: '{field}' is {axis.tolist()}. Give two or more rising values from 0 up."
                )
        if self.power.shape != (self.hs.size, self.periods.size):
            raise InputError(
                f"{title}: 'power' has the shape {self.power.shape}. "
                f"Give {self.hs.size} rows, one for each Hs, of {self.periods.size} values."
            )
        for row, column in np.argwhere(~(np.isfinite(self.power) & (self.power >= 0)))[:1]:
            raise InputError(
                f"{title}: the power at Hs {self.hs[row]:g} m and {self.periods[column]:g} s is "
                f"{self.power[row, column] / 1e3:g} kW. Write 0 where the WEC gives nothing."
            )
        if not self.power.any():
            raise InputError(f"{title}: every power is 0. Check that it is the right file.")

    @property
    def rated_power(self) -> float:
        """The largest power, W."""
        return float(self.power.max())

    def __call__(self, hs: ArrayLike, period: ArrayLike) -> np.ndarray:
        """Power in W: bilinear between cells, 0 outside the matrix, NaN for NaN. Arguments broadcast."""
        hs, period = np.broadcast_arrays(np.asarray(hs, np.float64), np.asarray(period, np.float64))
        row, _ = _cell(self.hs, hs)
        power = between_cells(self.hs, self.power, hs, row, *_cell(self.periods, period))
        return np.where(self.outside(hs, period), 0.0, power)

    def outside(self, hs: ArrayLike, period: ArrayLike) -> np.ndarray:
        """Where a sea state lies beyond the bins of the matrix."""
        return _beyond(self.hs, np.asarray(hs)) | _beyond(self.periods, np.asarray(period))

    def share_outside(self, hs: ArrayLike, period: ArrayLike, weight: ArrayLike = 1.0) -> float:
        """The share of the total weight that lies beyond the bins of the matrix."""
        outside, weight = np.broadcast_arrays(self.outside(hs, period), np.asarray(weight, np.float64))
        return float(weight[outside].sum() / weight.sum())


def between_cells(heights: Any, power: Any, hs: Any, row: Any, column: Any, right: Any) -> Any:
    """A matrix's power at `hs`, above `row` and `right` of the way past `column`; in NumPy or in JAX."""
    xp, width = power.__array_namespace__(), power.shape[1]
    take = partial(xp.take, mode="clip")
    low, high = take(heights, row), take(heights, row + 1)
    below, above = (
        take(power.ravel(), at) * (1 - right) + take(power.ravel(), at + 1) * right
        for at in (row * width + column, (row + 1) * width + column)
    )
    up = xp.clip((hs - low) / (high - low), 0, 1)
    first = xp.maximum(heights[0], 1e-30)  # below the first row, power falls with the energy of the sea
    return (below * (1 - up) + above * up) * xp.where(hs < heights[0], xp.minimum(hs, first) / first, 1) ** 2


def _cell(axis: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    index = np.clip(np.searchsorted(axis, values) - 1, 0, axis.size - 2)
    return index, np.clip((values - axis[index]) / np.diff(axis)[index], 0, 1)


def _beyond(axis: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Headings are the centres of bins, unless they start at 0 (InVEST): then the last is the cut-out."""
    if axis[0] == 0:
        return (values < 0) | (values > axis[-1])
    return (values < 1.5 * axis[0] - 0.5 * axis[1]) | (values > 1.5 * axis[-1] - 0.5 * axis[-2])


@np.errstate(over="ignore")  # an absurd value becomes infinite, and is refused
def read_power_matrix(
    path: "PathLike | PowerMatrix | pd.DataFrame | xr.DataArray", period: str | None = None
) -> PowerMatrix:
    """Read a power matrix, in kW unless its heading names another unit.

    `period` is "te" or "tp". It is needed if the file does not say, and wins if it does. Of several matrices
    in a file, "book.xlsx#electrical" takes the one with that word in its title. A DataFrame has Hs as its
    index and periods as its columns; a DataArray has them as dimensions, named such as "hs" and "te".
    """
    if isinstance(path, PowerMatrix):
        if period is not None and period.lower() != path.period:
            raise InputError(
                f"The power matrix is on {PERIOD_NAMES[path.period]}. Leave out period={period!r}."
            )
        return path
    file, words = split_choice(path) if isinstance(path, str | os.PathLike) else (_object_source(path), "")
    table = None if words else _long_table(file)
    grid = read_matrix(file, "power", period and period.lower(), words) if table is None else _pivot(table)
    sea = sea_matrix(grid)
    stated = _UNIT.search(grid.heading)
    title = " ".join([*(cell for row in grid.above[-2:] for cell in row), grid.corner])
    if not stated and (other := _NOT_POWER.search(title)):
        raise InputError(
            f"{grid.label}: its title says {other[0]!r}, so it seems not to hold power. Convert its values "
            "to kW, and put a line 'Power (kW)' above them."
        )
    unit = (stated[1] or stated[2]) if stated else "kW"
    matrix = PowerMatrix(
        hs=sea.hs,
        periods=sea.periods,
        power=np.nan_to_num(sea.values) * units.factor(unit, "power", grid.label),
        period=_period(grid.label, sea.period, sea.is_labelled, period),
        name=grid.label,
    )
    _check_plausible(matrix, unit, is_stated=bool(stated))
    origin = "" if period or sea.is_labelled else " (SAM's layout)"
    log.info(
        f"{grid.label}: a power matrix in {unit} on {PERIOD_NAMES[matrix.period]}{origin}, "
        f"Hs {sea.hs[0]:g} to {sea.hs[-1]:g} m, periods {sea.periods[0]:g} to {sea.periods[-1]:g} s, "
        f"rated {matrix.rated_power / 1e3:,.6g} kW."
    )
    return replace(matrix, name=grid.name or ("" if isinstance(file, Source) else Path(file).stem))


def write_power_matrix(path: PathLike, matrix: PowerMatrix, note: str = "") -> None:
    """Write a CSV file that `read_power_matrix` reads back with its period and unit."""
    lines = [f"# wecjax power matrix, format {POWER_MATRIX_FORMAT}: mean power (kW)"]
    lines += [
        "# " + re.sub(r'[,;"\t]', " ", line) for line in note.splitlines()
    ]  # one cell, so never a formula
    corner = f"Hs (m) / {PERIOD_NAMES[matrix.period]} (s)"
    lines.append(",".join([corner, *(f"{period:.12g}" for period in matrix.periods)]))
    for hs, row in zip(matrix.hs, matrix.power, strict=True):
        lines.append(",".join(f"{value:.12g}" for value in (hs, *(row / 1e3))))
    write_text(path, "\n".join(lines) + "\n")


def _object_source(given: Any) -> Source:
    if is_instance(given, "pandas", "DataFrame"):
        return frame_source(given, "The power matrix")
    if not is_instance(given, "xarray", "DataArray"):
        raise InputError(
            f"A power matrix cannot be a {type(given).__name__}. Give a path, a DataFrame or a DataArray."
        )
    grid = given.squeeze(drop=True)
    hs = find_name(grid.dims, "hs")
    if grid.ndim != 2 or hs is None or not set(grid.dims) <= set(grid.coords):
        raise InputError(
            f"The power matrix has the dimensions {grid.dims}. Give it two, named 'hs' and 'te' or 'tp', "
            "each with its coordinate."
        )
    grid = grid.transpose(grid.dims[hs], ...)
    (down, across), frame = grid.dims, grid.to_pandas()
    frame.index = frame.index * units.factor(grid[down].attrs.get("units", ""), "length", "The power matrix")
    unit = str(grid.attrs.get("units", ""))
    frame = frame * (units.factor(unit, "power", "The power matrix") / 1e3 if unit else 1)
    return frame_source(
        frame.rename_axis(index="Hs", columns=f"{across}{' (kW)' * bool(unit)}"), "The power matrix"
    )


def _long_table(path: PathLike | Source) -> Table | None:
    """The file's table with one sea state a row, if it has one."""
    for source in sources(path):
        try:
            table = Table(source, ("hs", "power", "period", *PERIOD_NAMES))
        except InputError:
            continue
        if {"capmax", "hsmax"} <= {row[0].casefold() for row in table.sample if row} and not source.is_sheet:
            raise NotAMatrix(
                f"{table.label}: this is InVEST's table of parameters. Give its performance table instead."
            )
        if table.has("hs") and table.has("power"):
            return table
    return None


def _pivot(table: Table) -> Matrix:
    kind = next(filter(table.has, PERIOD_NAMES), "period")
    grid, unit = pivot(table, "hs", kind, "power"), table.unit("power")
    if max(grid.values.shape) > MAX_MATRIX_ROWS:
        raise InputError(f"{table.label}: a matrix may have {MAX_MATRIX_ROWS} rows at most. Use wider bins.")
    return replace(
        grid,
        rows=grid.rows * table.factor("hs", "length"),
        values=grid.values * (table.factor("power", "power") / 1e3 if unit else 1),
        corner=f"Hs / {PERIOD_NAMES.get(kind, '')} {'(kW)' if unit else ''}",
    )


def _period(label: str, found: str | None, is_labelled: bool, given: str | None) -> str:
    if given is not None:
        given = given.lower()
        if found and is_labelled and found != given:
            warn(f"{label} is labelled {PERIOD_NAMES[found]}, but is read on --period {given}.")
        return given
    if found is None:
        raise InputError(
            f"{label}: the matrix does not say whether its periods are energy periods or peak periods, which "
            "differ by a tenth or more. Give --period te or --period tp, "
            "or write 'Hs/Te' or 'Hs/Tp' in its corner."
        )
    if found not in ("te", "tp"):
        raise InputError(
            f"{label}: the matrix is on {PERIOD_NAMES[found]}, and must be on Te or Tp. "
            "Convert its top row (Te is about 1.16 Tz, or 1.08 Tm01) and write 'Hs/Te' in its corner."
        )
    return found


def _check_plausible(matrix: PowerMatrix, unit: str, is_stated: bool) -> None:
    """A wrong unit is a factor of 1000, which shows in the width of wave crest that the WEC would absorb."""
    incident = SEAWATER_DENSITY * GRAVITY**2 / (64 * np.pi) * np.outer(matrix.hs**2, matrix.periods)
    working = (incident > 0) & (matrix.power > 0)
    width = matrix.power[working] / incident[working] if working.any() else np.array([np.inf])
    problem = (
        f"{matrix.name}: read as {unit}, the WEC is rated {matrix.rated_power / 1e3:,.6g} kW and absorbs"
    )
    if matrix.rated_power > _LARGEST_RATING or np.median(width) > _WIDEST_CAPTURE:
        raise InputError(
            f"{problem} {np.median(width):,.0f} m of wave crest, which is implausible. "
            "If the values are in W, "
            "divide them by 1000, or put a line 'Power (W)' above the matrix."
        )
    if width.max() < _NARROWEST_CAPTURE and not is_stated:
        raise InputError(
            f"{problem} at most {width.max():.2g} m of wave crest, which is implausible. "
            "Put a line 'Power (MW)' "
            "above the matrix if the values are in MW, or 'Power (kW)' if the WEC is that small."
        )
