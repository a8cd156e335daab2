"""Means of directions, taken as vectors: 359° and 1° give 0°. Unknown ones (NaN) do not count."""

import numpy as np


def direction_sums(direction: np.ndarray, weight: np.ndarray, group: np.ndarray, count: int) -> np.ndarray:
    """The weighted unit vectors of each group, summed: (east and north, group)."""
    angle = np.radians(direction)
    parts = (np.nan_to_num(part(angle) * weight, copy=False) for part in (np.sin, np.cos))
    return np.stack([np.bincount(group, part, count) for part in parts])


def direction_of(east: np.ndarray, north: np.ndarray) -> np.ndarray:
    """The direction of summed vectors, in degrees from 0 up to 360; NaN where there were none."""
    degrees = np.degrees(np.arctan2(east, north)).round(9) % 360
    return np.where(np.hypot(east, north) > 0, degrees, np.nan)


def mean_direction(direction: np.ndarray, weight: np.ndarray) -> float:
    """The mean of a list of directions."""
    return direction_of(*direction_sums(direction, weight, np.zeros(direction.size, np.int8), 1)).item()
