"""The user's table of a pair's interaction factor q, by distance and angle."""

import re
from dataclasses import dataclass

import numpy as np
from jaxtyping import Float

from wec_jax.errors import InputError
from wec_jax.files import PathLike
from wec_jax.readers import units
from wec_jax.readers.tables.blocks import read_matrix
from wec_jax.readers.tables.matrix import NotAMatrix, pivot
from wec_jax.readers.tables.table import Table, read_table

_PLAUSIBLE = 3.0
_FORMS = (
    "Give the columns distance (m), angle (degrees from the waves' direction) and q; or a matrix with "
    "distances down its side and angles along its top."
)


@dataclass(frozen=True, eq=False)
class PairFactors:
    """q of two WECs. A pair's line has no sense, so the angles lie in [0, 180)."""

    label: str
    distance: Float[np.ndarray, " distance"]  # m, ascending
    angle: Float[np.ndarray, " angle"]  # degrees clockwise, ascending
    q: Float[np.ndarray, "distance angle"]
    from_north: bool  # the angles are bearings; otherwise they count from the waves' direction


def read_q_table(path: PathLike) -> PairFactors:
    """Read columns of distance, angle (or bearing) and q, or a matrix of q.

    Angles that stop at 90° are mirrored; those half a turn apart are averaged.
    """
    table = read_table(path, expect=("distance", "angle", "bearing", "q"))
    listed = table.has("distance") and table.has("q")
    distance, angle, q, from_north = _from_columns(table) if listed else _from_matrix(path, table.label)
    _check(table.label, distance, angle, q)
    if angle.min() >= 0 and angle.max() <= 90 and not from_north:
        angle, q = np.append(angle, -angle), np.hstack([q, q])
    folded, which = np.unique(angle.round(6) % 180, return_inverse=True)
    merged = which[:, None] == np.arange(folded.size)[None, :]
    return PairFactors(table.label, distance, folded, q @ (merged / merged.sum(axis=0)), from_north)


def _from_columns(table: Table) -> tuple[np.ndarray, np.ndarray, np.ndarray, bool]:
    from_north = table.has("bearing") and not table.has("angle")
    name = "bearing" if from_north else "angle"
    grid = pivot(table, "distance", name, "q", may_repeat=True)
    distance, angle = (
        grid.rows * table.factor("distance", "length"),
        grid.columns * table.factor(name, "angle"),
    )
    return distance, angle, grid.values, from_north


def _from_matrix(path: PathLike, label: str) -> tuple[np.ndarray, np.ndarray, np.ndarray, bool]:
    try:
        matrix = read_matrix(path)
    except NotAMatrix:
        raise InputError(f"{label}: this is not a table of q. {_FORMS}") from None
    heading = matrix.heading.lower()
    axes = re.findall(r"dist|angle|theta|θ|bearing", matrix.corner.lower())
    sideways = (len(axes) > 1 and axes[0] != "dist") or matrix.columns.max() > 360
    distance, angle = (matrix.columns, matrix.rows) if sideways else (matrix.rows, matrix.columns)
    for unit in re.findall(r"(?<![a-z])(km|ft|feet|rad|radians)(?![a-z])", heading)[:2]:
        if unit.startswith("rad"):
            angle = np.degrees(angle)
        else:
            distance = distance * units.factor(unit, "length", label)
    return distance, angle, matrix.values.T if sideways else matrix.values, "bearing" in heading


def _check(label: str, distance: np.ndarray, angle: np.ndarray, q: np.ndarray) -> None:
    if distance.size < 2 or distance[0] < 0:
        raise InputError(f"{label}: it needs at least two distances, none of them negative. {_FORMS}")
    if distance[-1] < 10:
        raise InputError(
            f"{label}: its greatest distance is {distance[-1]:g} m. Give metres, not diameters or "
            "wavelengths, or name the unit, as in 'distance (km)'. Every row needs its distance."
        )
    if np.abs(angle).max() > 360:
        raise InputError(f"{label}: it has an angle of {angle[np.abs(angle).argmax()]:g}°. {_FORMS}")
    if angle.size > 1 and np.abs(angle).max() < 2 * np.pi + 0.01:
        raise InputError(
            f"{label}: its angles stop at {angle.max():g}, so they look like radians. "
            "Give degrees, or name the unit, as in 'angle (rad)'."
        )
    for row, column in np.argwhere(~((q > 0) & (q <= _PLAUSIBLE)))[:1]:
        found = "missing" if np.isnan(q[row, column]) else f"{q[row, column]:g}"
        raise InputError(
            f"{label}: q at {distance[row]:g} m and {angle[column]:g}° is {found}. Give every pair's energy "
            f"over that of two lone WECs: near 1, above 0 and up to {_PLAUSIBLE:g}, and not in per cent."
        )
