"""The user's table of a pair's interaction factor q, by distance and angle."""

import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from jaxtyping import Float

from wec_jax.errors import InputError, warn
from wec_jax.files import PathLike
from wec_jax.readers import units
from wec_jax.readers.source import Source
from wec_jax.readers.tables.blocks import read_matrix
from wec_jax.readers.tables.matrix import Matrix, NotAMatrix, pivot
from wec_jax.readers.tables.table import Table, read_table

_PLAUSIBLE = 3.0
_DEGREES = re.compile(r"(?<=\d) ?(°|º|deg(rees)?\b)")
_UNIT_IN_TITLE = re.compile(r"(\d[ -]?)?(?<![a-z])(km|kilomet\w+|ft|feet|rad|radians)(?![a-z])")
_BEARINGS = re.compile(r"bearing(?![ :=]*(of )?\d)")  # "bearing 270" is that of the waves
_RELATIVE = re.compile(r"[(\[] *[Dλ] *[)\]]|\bd */ *[Dλ]\b|diameters|wavelengths")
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
    distance, angle, q, from_north = _from_columns(table) if listed else _from_matrix(_matrix(path, table))
    _check(table.label, distance, angle, q)
    if angle.min() >= 0 and angle.max() <= 90 and not from_north:
        angle, q = np.append(angle, -angle), np.hstack([q, q])
    folded, which = np.unique(angle.round(6) % 180, return_inverse=True)
    merged = which[:, None] == np.arange(folded.size)[None, :]
    return PairFactors(table.label, distance, folded, q @ (merged / merged.sum(axis=0)), from_north)


def _from_columns(table: Table) -> tuple[np.ndarray, np.ndarray, np.ndarray, bool]:
    from_north = table.has("bearing") and not table.has("angle")
    name = "bearing" if from_north else "angle"
    _doubt_metres(table.label, table.name(table.require("distance")))
    grid = pivot(table, "distance", name, "q", may_repeat=True)
    distance, angle = (
        grid.rows * table.factor("distance", "length"),
        grid.columns * table.factor(name, "angle"),
    )
    return distance, angle, grid.values, from_north


def _matrix(path: PathLike, table: Table) -> Matrix:
    # Only here may a heading be "45°": elsewhere a wave rose would pass for a scatter diagram.
    unsigned = Source.of_text(table.label, _DEGREES.sub("", table.source.peek()), table.source.is_sheet)
    for source in (path, unsigned):
        with suppress(NotAMatrix):
            return read_matrix(source)
    raise InputError(f"{table.label}: this is not a table of q. {_FORMS}")


def _from_matrix(matrix: Matrix) -> tuple[np.ndarray, np.ndarray, np.ndarray, bool]:
    down, across = matrix.rows, matrix.columns
    axes = re.findall(r"dist|angle|theta|θ|bearing", matrix.corner.lower())
    # A name on its own may be that of either axis, but no pair is 0 m apart.
    angles_first = axes and axes[0] != "dist" and (len(axes) > 1 or down[0] <= 0 < across[0])
    sideways = angles_first or across.max() > 360
    distance, angle, q = (across, down, matrix.values.T) if sideways else (down, across, matrix.values)
    _doubt_metres(matrix.label, matrix.corner)
    from_north = _BEARINGS.search(matrix.heading.lower()) is not None
    return distance * _factor(matrix, "length"), angle * _factor(matrix, "angle"), q, from_north


def _factor(matrix: Matrix, kind: str) -> float:
    """By the unit in the corner, or else one in the titles that is no part of a figure such as "5 km"."""
    stated = [word for word in re.findall(r"[^\W\d_]+", matrix.corner) if units.kind_of(word) == kind]
    titled = [
        found for found in _UNIT_IN_TITLE.finditer(matrix.heading.lower()) if units.kind_of(found[2]) == kind
    ]
    stated += [found[2] for found in titled if not found[1]]
    if titled and not stated:
        warn(
            f"{matrix.label}: the '{titled[0][2]}' in its title follows a number, and is not taken as the "
            "unit of an axis. Name the units in the corner, as in 'distance (m) \\ angle (deg)'."
        )
    return units.factor(stated[0] if stated else "", kind, matrix.label)


def _doubt_metres(label: str, heading: str) -> None:
    if _RELATIVE.search(heading):
        warn(f"{label}: '{heading}' is read as metres. If it counts diameters or wavelengths, convert it.")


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
