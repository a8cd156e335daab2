"""The site's grid for SWAN's nodes, which may be rotated, curved or in degrees."""

import logging
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from pyproj import CRS
from scipy.spatial import KDTree

from wec_jax.errors import InputError
from wec_jax.readers.swan.run import Output
from wec_jax.site.grid import Grid, convert, lean, site_crs
from wec_jax.waves.arrays import check_grid_size

_log = logging.getLogger(__name__)

_ROUNDING = 1.01  # m: a TABLE rounds coordinates to the metre, at the ends as well


@dataclass(frozen=True, eq=False)
class Regridding:
    """For each node of the site, the index of SWAN's node, or -1 outside SWAN's grid."""

    grid: Grid
    own_crs: CRS | None  # of SWAN's coordinates
    source: np.ndarray

    def __call__(self, values: np.ndarray) -> np.ndarray:
        return np.where(self.source < 0, np.nan, values.ravel()[self.source])

    @cached_property
    def turn(self) -> float:
        """What a direction from SWAN's y axis gains when counted from the site's, degrees."""
        return self.grid.lean - lean(self.own_crs, *self.grid.middle(self.own_crs))


def regridding(output: Output, given: CRS | None) -> Regridding:
    """SWAN's own grid if it runs along the axes in metres; else an upright one of its nearest nodes."""
    x, y = output.x, output.y
    spherical = output.deck.spherical if output.deck else bool(np.hypot(*np.gradient(x)).max() < 0.5)
    if given is not None and given.is_geographic and not spherical:
        raise InputError(
            f"SWAN's grid is in metres, but {given.name} is in degrees. Give its projected --crs."
        )
    own = CRS.from_epsg(4326) if spherical else given
    crs = site_crs(own, (np.nanmean(x), np.nanmean(y)), given)
    across, along = np.linspace(x[0, 0], x[0, -1], x.shape[1]), np.linspace(y[0, 0], y[-1, 0], y.shape[0])
    slack = 1e-6 if output.deck else _ROUNDING
    upright = np.abs(x - across[None]).max() <= slack and np.abs(y - along[:, None]).max() <= slack
    if crs == own and upright and across[0] < across[-1] and along[0] < along[-1]:
        return Regridding(Grid(across, along, crs), own, np.arange(x.size).reshape(x.shape))
    return _nearest_nodes(output, own, crs)


def _nearest_nodes(output: Output, own: CRS | None, crs: CRS | None) -> Regridding:
    x, y = convert(output.x, output.y, own, crs)
    steps = np.hypot(np.gradient(x), np.gradient(y))  # (2, rows, columns): the length of each mesh's sides
    known = np.isfinite(x + y)
    if not np.isfinite(steps).any() or np.nanmin(steps) == 0:
        raise InputError(
            f"{output.files[0]}: its coordinates have too few digits to tell the nodes apart. "
            "Put the deck (INPUT or *.swn) beside it."
        )
    cell = float(f"{np.nanmedian(steps, axis=(1, 2)).min():.3g}")
    columns, rows = (int(np.ptp(values[known]) / cell) + 1 for values in (x, y))
    check_grid_size(columns, rows)
    grid = Grid(np.nanmin(x) + cell * np.arange(columns), np.nanmin(y) + cell * np.arange(rows), crs)
    distance, index = KDTree(np.column_stack([x[known], y[known]])).query(
        np.dstack(np.meshgrid(grid.x, grid.y))
    )
    reach = 0.5 * np.nan_to_num(np.hypot(*steps)[known], nan=cell * 2**0.5)
    source = np.where(distance <= 1.01 * reach[index], np.flatnonzero(known)[index], -1)
    _log.info(
        f"SWAN's grid is not upright in metres: its nearest nodes go onto {columns} × {rows} nodes {cell:g} "
        f"m apart, of which {(source < 0).mean():.0%} lie outside it and are closed to WECs."
    )
    return Regridding(grid, own, source)
