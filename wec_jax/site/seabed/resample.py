"""Depths at the nodes of a grid: interpolated from coarser data, averaged from finer."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import map_coordinates
from scipy.spatial import Delaunay, KDTree, QhullError

from wec_jax.readers.bathymetry.survey import Bathymetry, near_longitude
from wec_jax.site.grid import Grid, convert

_ROWS_AT_ONCE = 256
_LONGEST_EDGE = 6.0  # times the spacing of the soundings nearby: a longer triangle spans a gap
_HIGH_AND_DRY = -1000.0  # m: land of unknown height, which no water level may flood
_MOST_TRIANGULATED = 500_000


def resample(bathymetry: Bathymetry, grid: Grid) -> tuple[np.ndarray, float]:
    """Depth (y, x), NaN where the data do not reach, and the spacing of the data in metres."""
    interpolate = _from_grid if bathymetry.is_grid else _from_points
    depth, spacing = interpolate(bathymetry, grid)
    land = bathymetry.depth <= 0
    marks = bathymetry.depth[land]
    if marks.size and np.ptp(marks) == 0:
        # One value for all land is a mark, not a height: the shore lies half way, or headlands would drown.
        share, _ = interpolate(replace(bathymetry, depth=land + 0 * bathymetry.depth), grid)
        depth[share > 0.5] = _HIGH_AND_DRY
    return depth, spacing


def _from_grid(bathymetry: Bathymetry, grid: Grid) -> tuple[np.ndarray, float]:
    steps = _steps_in_metres(bathymetry, grid)
    x, y, depth = bathymetry.x, bathymetry.y, bathymetry.depth
    known = np.isfinite(depth).astype(np.float32)
    total = np.nan_to_num(depth)
    block = int(grid.cell / steps[0]), int(grid.cell / steps[1])
    x, total, known = _averaged(x, total, known, block[0], axis=1)
    y, total, known = _averaged(y, total, known, block[1], axis=0)
    result = np.empty((grid.y.size, grid.x.size))
    for start in range(0, grid.y.size, _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        east, north = np.meshgrid(grid.x, grid.y[rows])
        east, north = convert(east, north, grid.crs, bathymetry.crs)
        east = near_longitude(east, x.mean()) if bathymetry.in_degrees else east
        at = np.array([_fractional_index(north, y), _fractional_index(east, x)])
        inside = np.isfinite(at).all(axis=0)
        # Bilinear among the known corners alone, so that a gap neither spreads nor drags depths to zero.
        sums, weights = (map_coordinates(v, np.nan_to_num(at), np.float64, order=1) for v in (total, known))
        result[rows] = np.where(inside & (weights > 0.499), sums / np.maximum(weights, 0.1), np.nan)
    return result, max(steps)


def _steps_in_metres(bathymetry: Bathymetry, grid: Grid) -> tuple[float, float]:
    east, north = grid.middle(bathymetry.crs)
    dx, dy = np.median(np.diff(bathymetry.x)), np.median(np.diff(bathymetry.y))
    x, y = convert([east, east + dx, east], [north, north, north + dy], bathymetry.crs, grid.crs)
    lengths = np.nan_to_num(np.hypot(x[1:] - x[0], y[1:] - y[0]), nan=grid.cell, posinf=grid.cell)
    return float(lengths[0]), float(lengths[1])


def _averaged(
    nodes: np.ndarray, total: np.ndarray, known: np.ndarray, block: int, axis: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Means over blocks along one axis: sampling a finer grid would turn its ripples into false slopes."""
    if block < 2 or nodes.size < 2 * block:
        return nodes, total, known
    # The two end nodes stay blocks of their own, so that the extent is kept.
    starts = np.unique([0, *range(1, nodes.size - 1, block), nodes.size - 1])
    counts = np.diff([*starts, nodes.size]).astype(np.float32)
    total, known = (
        np.add.reduceat(v, starts, axis) / np.expand_dims(counts, 1 - axis) for v in (total, known)
    )
    return np.add.reduceat(nodes, starts) / counts, total, known


def _fractional_index(values: np.ndarray, axis: np.ndarray) -> np.ndarray:
    """NaN beyond the half cell that each end node stands for."""
    low, high = axis[0] - (axis[1] - axis[0]) * 0.501, axis[-1] + (axis[-1] - axis[-2]) * 0.501
    return np.where((values >= low) & (values <= high), np.interp(values, axis, np.arange(axis.size)), np.nan)


def _from_points(bathymetry: Bathymetry, grid: Grid) -> tuple[np.ndarray, float]:
    """Linear in the triangles between soundings, except in those that bridge a gap."""
    result = np.full((grid.y.size, grid.x.size), np.nan)
    points, depth = _thinned(bathymetry, grid)
    try:
        mesh = Delaunay(points)
    except (QhullError, ValueError):
        return result, grid.cell
    usable, spacing = _short_triangles(mesh)
    tree = KDTree(points)
    for start in range(0, grid.y.size, _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        nodes = np.stack(np.meshgrid(grid.x - grid.x[0], grid.y[rows] - grid.y[0]), axis=-1).reshape(-1, 2)
        triangle = mesh.find_simplex(nodes, tol=1e-9)
        affine = mesh.transform[triangle]
        shares = np.einsum("nij,nj->ni", affine[:, :2], nodes - affine[:, 2])
        shares = np.column_stack([shares, 1 - shares.sum(axis=1)])
        values = np.einsum("ni,ni->n", shares, depth[mesh.simplices[triangle]])
        lost = (triangle < 0) | ~usable[triangle] | np.isnan(values)
        distance, nearest = tree.query(nodes[lost])
        values[lost] = np.where(distance <= 0.6 * spacing, depth[nearest], np.nan)
        result[rows] = values.reshape(-1, grid.x.size)
    return result, spacing


def _thinned(bathymetry: Bathymetry, grid: Grid) -> tuple[np.ndarray, np.ndarray]:
    """The soundings around the grid, from its south-west corner, with those in one small square averaged."""
    x, y = convert(bathymetry.x, bathymetry.y, bathymetry.crs, grid.crs)
    with np.errstate(invalid="ignore"):
        distance = np.nan_to_num(grid.distance(x, y), nan=np.inf)
    reach = 0.2 * max(np.ptp(grid.x), np.ptp(grid.y))
    near = distance <= max(reach, np.sort(distance)[min(200, distance.size - 1)])
    near &= np.isfinite(distance)
    x, y, depth = x[near] - grid.x[0], y[near] - grid.y[0], bathymetry.depth[near]
    square = grid.cell / 2
    while True:
        keys = np.round(x / square).astype(np.int64) * 2**31 + np.round(y / square).astype(np.int64)
        _, group = np.unique(2 * keys + np.isnan(depth), return_inverse=True)
        counts = np.bincount(group)
        if counts.size <= max(_MOST_TRIANGULATED, grid.x.size * grid.y.size):
            x, y, depth = (np.bincount(group, values) / counts for values in (x, y, depth))
            return np.column_stack([x, y]), depth
        square *= 1.5


def _short_triangles(mesh: Delaunay) -> tuple[np.ndarray, float]:
    """Which triangles are of the size of their neighbours, and the usual size."""
    corners = mesh.points[mesh.simplices]
    longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=-1).max(axis=1)
    spacing = float(np.median(longest))
    local = np.full(len(mesh.points), np.inf)
    np.minimum.at(local, mesh.simplices.ravel(), np.repeat(longest, 3))
    return longest <= _LONGEST_EDGE * np.maximum(local[mesh.simplices].max(axis=1), spacing), spacing
