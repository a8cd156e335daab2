"""Nodes that no bathymetry covers. Surveys leave out land, but also deep water and unsounded patches."""

import numpy as np
from scipy import ndimage

from wec_jax.errors import warn

_SHORE_DEPTH = 10.0  # m: a survey that ends in less has reached the shore
_SHORE_SHARE = 0.3  # of the median depth: the same, for a survey that is shallow throughout
_STEEP_SHORE = 0.65  # of the mean depth nearby: a survey that ends on such a rise has, too
_SMOOTHING_PASSES = 4


def fill_gaps(depth: np.ndarray, policy: str, spacing: float) -> np.ndarray:
    """The depths with each gap made water or land (NaN), and a warning that says which.

    `spacing` is that of the data, in nodes.
    """
    gaps = np.isnan(depth)
    if not gaps.any() or policy == "land":
        return depth
    if policy == "water":
        return _extended(depth, gaps, depth > 0)
    land = gaps & _behind_a_shore(depth, gaps, spacing)
    water = gaps & ~land
    outcomes = [
        f"{land.sum():,} lie behind a shore and become land" * bool(land.any()),
        f"{water.sum():,} border open water and take the depths around them, which is a guess"
        * bool(water.any()),
    ]
    warn(
        f"The bathymetry has no data at {gaps.sum():,} nodes ({gaps.mean():.1%} of the grid): "
        f"{'; '.join(filter(None, outcomes))}. Check with `wecjax site show`. To settle it, add a second "
        "--bathymetry that covers them, narrow --bbox, or give --gaps land or --gaps water."
    )
    return _extended(depth, water, depth > 0) if water.any() else depth


def joined(depth: np.ndarray, other: np.ndarray, width: float) -> np.ndarray:
    """`depth` with its gaps taken from `other`, whose sea is bent to meet it over `width` nodes."""
    gaps, sea = np.isnan(depth), depth > 0
    if not sea.any() or not gaps.any():
        return np.where(gaps, other, depth)
    share = np.maximum(1 - ndimage.distance_transform_edt(~sea) / max(width, 1), 0) * (other > 0)
    return np.where(gaps, other + share * (from_nearest(depth, sea) - other), depth)


def from_nearest(values: np.ndarray, sources: np.ndarray) -> np.ndarray:
    """A field (y, x, ...) in which each node has the value of the nearest of `sources`."""
    indices = ndimage.distance_transform_edt(~sources, return_distances=False, return_indices=True)
    return values[tuple(indices)]


def _local_mean(values: np.ndarray, among: np.ndarray, radius: float) -> np.ndarray:
    size = 2 * int(np.clip(radius, 1, max(values.shape))) + 1
    total, count = (ndimage.uniform_filter(v, size) for v in (np.where(among, values, 0.0), among * 1.0))
    return total / np.maximum(count, 1e-12)


def _behind_a_shore(depth: np.ndarray, gaps: np.ndarray, spacing: float) -> np.ndarray:
    """Each node follows the nearest stretch of the data's rim; an enclosed gap follows its whole rim."""
    rim = ndimage.binary_dilation(gaps) & ~gaps
    shallow = min(_SHORE_DEPTH, _SHORE_SHARE * float(np.median(depth[depth > 0])))
    nearby = _local_mean(depth, depth > 0, 3 * max(spacing, 1))
    shore = (depth < shallow) | (depth < _STEEP_SHORE * nearby)
    votes = _extended(_local_mean(shore, rim, 2 * max(spacing, 1)), gaps, rim)
    labels, count = ndimage.label(gaps)
    margin = gaps & ndimage.binary_dilation(~gaps)
    tally, length = (np.bincount(labels[margin], v, count + 1) for v in (votes[margin], None))
    enclosed = np.ones(count + 1, bool)
    enclosed[np.concatenate([labels[0], labels[-1], labels[:, 0], labels[:, -1]])] = False
    return np.where(enclosed[labels], (tally / np.maximum(length, 1))[labels], votes) >= 0.5


def _extended(values: np.ndarray, targets: np.ndarray, sources: np.ndarray) -> np.ndarray:
    """The values at the rim, carried smoothly over the targets: seams would refract waves as cliffs do."""
    rim = sources & ndimage.binary_dilation(targets, np.ones((3, 3), bool))
    filled = np.where(targets, from_nearest(values, rim if rim.any() else sources), values)
    distance = ndimage.distance_transform_edt(targets)
    radius = float(distance.max()) / 2
    while radius >= 0.5:
        far = distance > radius  # the farther from the data, the longer the stretch of rim that counts
        for _ in range(_SMOOTHING_PASSES):
            filled[far] = _local_mean(filled, targets | rim, radius)[far]
        radius /= 2
    return filled
