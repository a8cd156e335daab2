"""Whether a record's waves can reach a site: a wrong convention of directions sends them from the land."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from wec_jax.errors import warn
from wec_jax.waves.directions import mean_direction

_EDGES: dict[str, tuple[Any, float]] = {  # side: (its nodes, the direction that it faces)
    "west": (np.s_[:, 0], 270.0),
    "south": (np.s_[0], 180.0),
    "east": (np.s_[:, -1], 90.0),
    "north": (np.s_[-1], 0.0),
}
_SHELTERED = 0.25  # of the exposure to the most open quarter


def wet_sides(wet: np.ndarray, sides: Sequence[str]) -> list[str]:
    """Those of the sides that have any water."""
    return [side for side in dict.fromkeys(sides) if wet[_EDGES[side][0]].any()]


def exposure(wet: np.ndarray, sides: Sequence[str], direction: np.ndarray) -> np.ndarray:
    """For each direction, the share of the grid's up-wave edge that is open water."""
    facing = {
        side: np.maximum(np.cos(np.radians(direction - angle)), 0) * wet[nodes].size
        for side, (nodes, angle) in _EDGES.items()
    }
    open_water = np.sum([facing[side] * wet[_EDGES[side][0]].mean() for side in set(sides)], axis=0)
    return open_water / sum(facing.values())


def mean_exposure(wet: np.ndarray, sides: Sequence[str], direction: np.ndarray, weight: np.ndarray) -> float:
    """The share of the up-wave edge that is open water, over all the time."""
    return float(np.average(exposure(wet, sides, direction), weights=weight))


def warn_if_from_land(
    wet: np.ndarray, sides: Sequence[str], direction: np.ndarray, weight: np.ndarray
) -> None:
    """Warn when the waves come from land for most of the time."""
    compass = np.arange(0.0, 360, 5)
    openness = exposure(wet, sides, compass)
    landward = exposure(wet, sides, direction) <= _SHELTERED * openness.max()
    share = weight[landward].sum() / weight.sum()
    if share <= 0.5:
        return
    warn(
        f"Most waves would come from land: {share:.0%} of the time they come from around "
        f"{_mean_angle(direction[landward], weight[landward])}°, while the site is open towards "
        f"{_mean_angle(compass, openness)}°. Directions are read as where waves come from, clockwise "
        "from north; if the record counts otherwise, give --direction-convention to or cartesian. Check "
        "--depth-sign and --bbox too."
    )


def _mean_angle(direction: np.ndarray, weight: np.ndarray) -> int:
    return round(np.nan_to_num(mean_direction(direction, weight))) % 360
