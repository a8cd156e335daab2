"""A site's arrays: one table says what each is, in memory and in the file. A new one needs a row here
and a field of `Site`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from wec_jax.errors import InputError, warn
from wec_jax.waves.arrays import as_numbers

GRID, LOCAL = ("y", "x"), ("state", "y", "x")
FROM_DIRECTION = "sea_surface_wave_from_direction"


@dataclass(frozen=True)
class Variable:
    """One array of a site."""

    dims: tuple[str, ...]
    units: str
    long_name: str
    standard_name: str | None = None  # CF's
    dtype: Any = np.float64  # in memory
    wrong_units: tuple[str, ...] = ()  # how the names of likely slips start

    def in_wrong_unit(self, stated: Any) -> bool:
        """Whether a `units` attribute names a likely slip."""
        return str(stated).lower().startswith(self.wrong_units)


_NOT_METRES = ("deg", "km", "f")
VARIABLES = {
    "x": Variable(("x",), "m", "easting", "projection_x_coordinate", wrong_units=_NOT_METRES),
    "y": Variable(("y",), "m", "northing", "projection_y_coordinate", wrong_units=_NOT_METRES),
    "depth": Variable(GRID, "m", "depth", "sea_floor_depth_below_sea_surface", wrong_units=_NOT_METRES),
    "wave_power": Variable(GRID, "W/m", "mean wave power", wrong_units=("kw",)),
    "state_weight": Variable(("state",), "1", "share of the time"),
    "state_hs": Variable(("state",), "m", "offshore significant wave height"),
    "state_tp": Variable(("state",), "s", "offshore peak period"),
    "state_direction": Variable(("state",), "degree", "offshore direction, from", FROM_DIRECTION),
    "hs": Variable(LOCAL, "m", "significant wave height", "sea_surface_wave_significant_height", np.float32),
    "te": Variable(LOCAL, "s", "energy period", dtype=np.float32),
    "monthly_wave_power": Variable(("month",), "W/m", "offshore mean wave power"),
    "monthly_direction": Variable(("month",), "degree", "offshore mean direction, from", FROM_DIRECTION),
    "direction": Variable(LOCAL, "degree", "mean direction, from, clockwise from +y", dtype=np.float32),
    "years": Variable(("year",), "1", "calendar year", dtype=np.int64),
    "year_weight": Variable(("year", "state"), "1", "share of the year's time"),
    "storm_hs": Variable(GRID, "m", "50-year significant wave height"),
    "storm_breaks": Variable(GRID, "1", "whether the 50-year sea breaks", dtype=bool),
}
REQUIRED = ("x", "y", "depth", "wave_power")
STATE_COLUMNS = ("state_weight", "state_hs", "state_tp", "state_direction")
MONTH_COLUMNS = ("monthly_wave_power", "monthly_direction")
LOCAL_FIELDS = tuple(name for name, variable in VARIABLES.items() if variable.dims == LOCAL)

_AXIS_NAMES = {
    **dict.fromkeys(("x", "xp", "xc", "east", "easting", "lon", "longitude", "column", "col"), "x"),
    **dict.fromkeys(("y", "yp", "yc", "north", "northing", "lat", "latitude", "row"), "y"),
}


def as_arrays(given: Mapping[str, Any]) -> dict[str, np.ndarray]:
    """Plain arrays in the site's order, from lists, masked arrays or DataArrays.

    A DataArray goes by its own dimension names and coordinates; any other array follows `x` and `y`.
    """
    axes = {axis: _plain(axis, given[axis]) for axis in GRID}
    labelled = any(hasattr(values, "coords") for values in given.values())
    flipped = [a for a in GRID if labelled and axes[a].ndim == 1 and (np.diff(axes[a]) < 0).all()]
    ascending = {axis: values[::-1] if axis in flipped else values for axis, values in axes.items()}
    arrays = dict(ascending)
    for name, values in given.items():
        dims, placed = VARIABLES[name].dims, set[str]()
        if hasattr(values, "coords") and VARIABLES[name].in_wrong_unit(values.attrs.get("units", "")):
            warn(
                f"'{name}' says that it is in {values.units}, but a site takes it as {VARIABLES[name].units}."
            )
        if name in GRID:
            continue
        if hasattr(values, "coords") and values.ndim == len(dims):
            values, placed = _by_labels(name, values, ascending)
        array = _plain(name, values)
        turn = [dims.index(axis) for axis in flipped if axis in dims and axis not in placed]
        arrays[name] = np.flip(array, tuple(turn)) if turn and array.ndim == len(dims) else array
    return arrays


def as_points(points: Any) -> np.ndarray:
    """Substations as (n, 2), from pairs, shapely points or a table with the columns x and y."""
    if hasattr(points, "columns") and {"x", "y"} <= set(points.columns):
        points = points[["x", "y"]]
    elif any(
        hasattr(point, "geom_type") for point in (points if isinstance(points, list | tuple) else [points])
    ):
        import shapely

        points = shapely.get_coordinates(points)
    return np.atleast_2d(as_numbers("substations", points))


def _plain(name: str, values: Any) -> np.ndarray:
    dtype = VARIABLES[name].dtype
    if np.issubdtype(dtype, np.floating):
        return as_numbers(name, values, dtype)
    numbers = as_numbers(name, values)
    if dtype is bool:
        return np.nan_to_num(numbers) != 0
    if not (np.isfinite(numbers).all() and (numbers == np.round(numbers)).all()):
        raise InputError(f"'{name}' must hold whole numbers.")
    return numbers.astype(dtype)


def _by_labels(name: str, array: Any, axes: Mapping[str, np.ndarray]) -> tuple[Any, set[str]]:
    """A DataArray in the site's order, and the axes along which its own coordinates placed it."""
    dims = VARIABLES[name].dims
    own = {_AXIS_NAMES.get(str(dim).lower(), str(dim).lower()): dim for dim in array.dims}
    unnamed = iter(dim for dim in array.dims if dim not in [own.get(wanted) for wanted in dims])
    order = {wanted: own[wanted] if wanted in own else next(unnamed) for wanted in dims}
    array, placed = array.transpose(*order.values()), set()
    for axis, nodes in axes.items():
        dim = order.get(axis)
        if dim not in array.coords or array[dim].dtype.kind not in "iuf" or nodes.ndim != 1 or nodes.size < 2:
            continue
        if not array.indexes[dim].is_monotonic_increasing:
            array = array.sortby(dim)
        labels = array[dim].to_numpy()
        if np.array_equal(labels, np.arange(labels.size)) and not np.array_equal(labels, nodes):
            continue  # mere indices
        placed.add(axis)
        if labels.size == nodes.size and np.abs(labels - nodes).max() > np.ptp(nodes) / nodes.size / 2:
            warn(
                f"'{name}' has its own {dim} from {labels[0]:.8g} to {labels[-1]:.8g}, but the site's {axis} "
                f"runs from {nodes[0]:.8g} to {nodes[-1]:.8g}. It is laid on the site node for node: "
                "interpolate it first if it covers another area."
            )
    return array, placed
