"""Three quasi-static catenary lines: elastic, on a flat seabed without friction."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax.scipy.ndimage import map_coordinates
from jaxtyping import Array, ArrayLike, Float
from pydantic import Field

from wec_jax.compiler import stage
from wec_jax.constants import GRAVITY, SEAWATER_DENSITY
from wec_jax.errors import InputError
from wec_jax.settings import Settings

LINE_BEARINGS = np.radians([180.0, 60.0, -60.0])  # from +x; the first line runs up-wave

# A fairlead's travel from rest (m) that the table of forces covers.
SPAN_CHANGES = np.linspace(-80.0, 80.0, 321)
HEIGHT_CHANGES = np.linspace(-25.0, 25.0, 51)


class Mooring(Settings):
    """The platform's lines. The defaults are those of VolturnUS-S (Allen et al. 2020)."""

    length: float = Field(850.0, gt=0, description="unstretched length of a line, m")
    mass_per_metre: float = Field(685.0, gt=0, description="mass of a line in air, kg/m")
    diameter: float = Field(0.333, ge=0, description="volume-equivalent diameter of a line, m")
    axial_stiffness: float = Field(3.27e9, gt=0, description="EA of a line, N")
    water_depth: float = Field(200.0, gt=0, description="depth of the anchors, m")
    anchor_radius: float = Field(837.6, gt=0, description="anchors' distance from the tower's axis, m")
    fairlead_radius: float = Field(58.0, ge=0, description="fairleads' distance from the tower's axis, m")
    fairlead_depth: float = Field(14.0, description="depth of the fairleads, m")

    @property
    def weight(self) -> float:
        """Weight in water, N/m."""
        return (self.mass_per_metre - SEAWATER_DENSITY * np.pi * self.diameter**2 / 4) * GRAVITY

    @property
    def rest(self) -> tuple[float, float]:
        """A fairlead's span and height from its anchor, at the design draft and in no wind, m."""
        return self.anchor_radius - self.fairlead_radius, self.water_depth - self.fairlead_depth


def _reach(forces: np.ndarray, line: Mooring) -> np.ndarray:
    """Span and height of the fairlead, on the last axis, at which a line pulls with these forces."""
    horizontal, vertical = forces[..., 0], forces[..., 1]
    weight, stiffness = line.weight, line.axial_stiffness
    lifted = vertical.real > weight * line.length
    at_anchor = np.where(lifted, vertical - weight * line.length, 0.0)
    hanging = (vertical - at_anchor) / weight
    arc = np.arcsinh(vertical / horizontal) - np.arcsinh(at_anchor / horizontal)
    span = line.length - hanging + horizontal * (arc / weight + line.length / stiffness)
    rise = np.sqrt(horizontal**2 + vertical**2) - np.sqrt(horizontal**2 + at_anchor**2)
    height = rise / weight + hanging * (vertical + at_anchor) / (2 * stiffness)
    return np.stack([span, height], axis=-1)


def catenary(span: ArrayLike, height: ArrayLike, line: Mooring) -> tuple[np.ndarray, np.ndarray]:
    """Horizontal and vertical pull (N) on a fairlead at a span and a height (m) from its anchor.

    Newton's method in the forces' logarithms. A line with length to spare hangs straight down.
    """
    span, height = np.broadcast_arrays(np.asarray(span, float), np.asarray(height, float))
    least_span = line.length - height * (1 - 1e-3)
    target = np.stack([np.maximum(span, least_span), height], axis=-1)
    logs = np.log(line.weight * np.stack([height, 1.7 * height], axis=-1))
    for _ in range(100):
        # A complex step gives the value and an exact derivative at once.
        probes = [_reach(np.exp(logs + 1e-20j * unit), line) for unit in np.eye(2)]
        miss = target - probes[0].real
        if np.abs(miss).max() < 1e-7:
            break
        step = np.linalg.solve(np.stack(probes, axis=-1).imag * 1e20, miss[..., None])[..., 0]
        logs += step / np.maximum(1.0, 2 * np.abs(step).max(axis=-1, keepdims=True))
    forces = np.where(np.abs(miss).max(axis=-1, keepdims=True) < 1e-4, np.exp(logs), np.nan)
    return np.where(span < least_span, 0.0, forces[..., 0]), forces[..., 1]


class Lines(NamedTuple):
    """The lines' places, and their pull tabulated over a fairlead's travel."""

    fairlead_x: Float[ArrayLike, "line 1"]
    fairlead_z: float
    anchor_x: Float[ArrayLike, "line 1"]
    sideways: Float[ArrayLike, "line 1"]
    rest_span: float
    horizontal: Float[ArrayLike, "span height"]
    vertical: Float[ArrayLike, "span height"]


def tabulate_lines(mooring: Mooring) -> Lines:
    """Solve the catenary once for every place that a fairlead may reach."""
    span, height = mooring.rest
    if mooring.weight <= 0:
        raise InputError("The mooring lines would float. Raise 'mass_per_metre' or lower 'diameter'.")
    if span <= SPAN_CHANGES[-1] or height <= HEIGHT_CHANGES[-1]:
        raise InputError(
            f"The anchors are {span:g} m beyond the fairleads and {height:g} m below them; the model needs "
            f"over {SPAN_CHANGES[-1]:g} m and {HEIGHT_CHANGES[-1]:g} m. "
            "Raise 'anchor_radius' or 'water_depth'."
        )
    if not np.hypot(span, height) / 1.05 < mooring.length < span + height:
        raise InputError(
            f"Mooring lines of {mooring.length:g} m would be slack or would snap. For these anchors "
            f"give a 'length' between {np.hypot(span, height):.0f} and {span + height:.0f} m."
        )
    forces = catenary(span + SPAN_CHANGES[:, None], height + HEIGHT_CHANGES[None, :], mooring)
    along, across = np.cos(LINE_BEARINGS)[:, None], np.sin(LINE_BEARINGS)[:, None]
    fairlead_x, anchor_x = mooring.fairlead_radius * along, mooring.anchor_radius * along
    return Lines(fairlead_x, -mooring.fairlead_depth, anchor_x, span * across, span, *forces)


def line_loads(
    lines: Lines, position: Float[Array, "3 lane"]
) -> tuple[Float[Array, "3 lane"], Float[Array, "line lane"]]:
    """The lines' force and moment on the platform, and their tensions; NaN beyond the table."""
    surge, heave, pitch = position[:, None]
    sin, cos = stage((jnp.sin(pitch), jnp.cos(pitch)))
    arm_x = lines.fairlead_x * cos + lines.fairlead_z * sin
    arm_z = lines.fairlead_z * cos - lines.fairlead_x * sin
    to_anchor = lines.anchor_x - surge - arm_x
    span = jnp.sqrt(to_anchor**2 + lines.sideways**2)
    index = [
        (change - grid[0]) / (grid[1] - grid[0])
        for change, grid in (
            (span - lines.rest_span, SPAN_CHANGES),
            (heave + arm_z - lines.fairlead_z, HEIGHT_CHANGES),
        )
    ]
    horizontal = map_coordinates(lines.horizontal, index, order=1, cval=np.nan)
    vertical = map_coordinates(lines.vertical, index, order=1, cval=np.nan)
    pull_x = horizontal * to_anchor / span
    load = jnp.stack([pull_x, -vertical, arm_z * pull_x + arm_x * vertical]).sum(axis=1)
    return load, jnp.sqrt(horizontal**2 + vertical**2)
