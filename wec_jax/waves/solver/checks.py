"""What the wave solver refuses, and where it warns that its physics falls short."""

import os

import numpy as np
from numpy.typing import ArrayLike

from wec_jax.errors import InputError, warn
from wec_jax.waves.arrays import as_numbers, check_grid_size
from wec_jax.waves.solver.seabed import Seabed
from wec_jax.waves.states import SeaStates

LARGEST_DOMAIN = 50e3  # m: over this fetch a moderate breeze adds about 1 kW/m
LARGEST_CELL = 500.0  # m
_SMALLEST_CELL = 0.5  # m
_STEEP = 0.15  # change of ln c between neighbouring nodes, which turns oblique waves by some 10°
_STEEP_SHARE = 0.05  # of the links in water that could hold a WEC
_PARK_DEPTH = 10.0  # m
_STATE_RANGES = {"hs": (0, 30, "m"), "tp": (1, 40, "s"), "direction": (-360, 720, "degrees")}


def checked_grid(x: ArrayLike, y: ArrayLike, depth: ArrayLike) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The grid as float arrays, or an error that says what is wrong with it."""
    x, y = _checked_axis("x", x), _checked_axis("y", y)
    check_grid_size(x.size, y.size)
    depth = as_numbers("depth", depth)
    if depth.shape != (y.size, x.size):
        raise InputError(
            f"'depth' has the shape {depth.shape}, but the grid needs (y, x) = {y.size, x.size}."
        )
    if not (depth > 0).any():
        raise InputError(
            "No node has a depth above 0. Depth is positive down: change the sign of elevations."
        )
    return x, y, depth


def _checked_axis(name: str, values: ArrayLike) -> np.ndarray:
    axis = as_numbers(name, values)
    steps = np.diff(axis) if axis.ndim == 1 and np.isfinite(axis).all() else np.zeros(0)
    if not steps.size or steps.min() <= 0 or np.ptp(steps) > 0.1 * steps.mean():
        raise InputError(f"'{name}' must hold two or more coordinates, ascending and evenly spaced.")
    if steps.mean() <= _SMALLEST_CELL:
        raise InputError(
            f"The nodes are {steps.mean():.3g} apart in '{name}', and the wave solver needs more than "
            f"{_SMALLEST_CELL:g} m. If these are degrees or kilometres, project them to metres."
        )
    return axis


def check_states(seas: SeaStates) -> None:
    """Refuse values that no sea has."""
    for name, (least, most, unit) in _STATE_RANGES.items():
        column = getattr(seas, name)
        wrong = np.flatnonzero(~((column >= least) & (column <= most)))
        if wrong.size:
            raise InputError(
                f"'{name}' is {column[wrong[0]]:g} in sea state {wrong[0] + 1}. "
                f"Give a value from {least} to {most} {unit}."
            )


def check_memory(nodes: int, states: int) -> None:
    """Refuse a job whose results and work arrays cannot fit in this machine."""
    needed = nodes * (20 * states + 600)
    if hasattr(os, "sysconf") and needed > (
        present := os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    ):
        raise InputError(
            f"{states:,} sea states on {nodes:,} nodes need about {needed / 1e9:,.0f} GB, and this "
            f"machine has {present / 1e9:.0f} GB. Use larger cells, a smaller area or fewer states."
        )


def check_domain(seabed: Seabed, seas: SeaStates) -> None:
    """Refuse a domain that no wave can enter; warn of one that the solver's physics does not suit."""
    if not seabed.inlet.any():
        raise InputError(
            f"No waves can enter: the open edges ({', '.join(seabed.physics.open_sides)}) are all land. "
            "Extend the grid to the open sea, or open another side."
        )
    length = max(seabed.dx * (seabed.depth.shape[0] - 1), seabed.dy * (seabed.depth.shape[1] - 1))
    if length > LARGEST_DOMAIN:
        warn(
            f"The domain is {length / 1000:.0f} km across. The wave solver leaves out wind growth and takes "
            f"one offshore sea for all edges, which suits up to {LARGEST_DOMAIN / 1000:.0f} km. "
            "Choose a smaller area, or run SWAN."
        )
    deepest = seabed.depth[seabed.inlet].max()
    if seas.hs.max() > 0.5 * deepest:
        warn(
            f"The open edges are at most {deepest:.3g} m deep, too shallow for offshore waves of up to "
            f"{seas.hs.max():.3g} m. Extend the grid to the depth at which the waves were recorded."
        )
    _check_resolution(seabed, float(np.median(seas.tp)))


def _check_resolution(seabed: Seabed, period: float) -> None:
    cell = max(seabed.dx, seabed.dy)
    field = np.where(seabed.wet & (seabed.depth > _PARK_DEPTH), seabed.log_celerity(1 / period), np.nan)
    changes = np.abs(np.concatenate([np.diff(field, axis=axis).ravel() for axis in (0, 1)]))
    steep = (changes > _STEEP).sum() / max(np.isfinite(changes).sum(), 1)
    if cell > LARGEST_CELL:
        warn(
            f"Cells of {cell:.0f} m are too coarse for the reefs and headlands that shape the waves. "
            f"Use {LARGEST_CELL:.0f} m or less."
        )
    elif steep > _STEEP_SHARE:
        warn(
            f"Cells of {cell:.0f} m are too coarse for this seabed: the speed of {period:.3g} s waves "
            f"changes by over {_STEEP:.0%} across {steep:.0%} of them, so refraction is poorly resolved. "
            "Use smaller cells."
        )
