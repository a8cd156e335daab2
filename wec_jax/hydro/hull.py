"""A wetted hull as flat panels, and its hydrostatics."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from jaxtyping import Complex, Float

from wec_jax.constants import GRAVITY, SEAWATER_DENSITY
from wec_jax.errors import refuse_unknown

Panels = Float[np.ndarray, "panel 4 3"]  # corners, anticlockwise seen from the water; a triangle repeats one
DOFS = ("surge", "sway", "heave", "roll", "pitch", "yaw")
PLANAR_DOFS, PLANAR = DOFS[::2], [0, 2, 4]  # those in the plane of a head sea, and where they stand


def levers(radius: float) -> Float[np.ndarray, "6"]:
    """Brings a body's forces and moments to one size."""
    return np.repeat([1.0, radius], 3)


def points(plan: np.ndarray, z: np.ndarray | float) -> Float[np.ndarray, "... 3"]:
    """From places x + iy and their heights."""
    return np.stack(np.broadcast_arrays(plan.real, plan.imag, z), axis=-1)


def vector_areas(panels: Panels) -> Float[np.ndarray, "panel 3"]:
    """Each panel's area times its normal into the water."""
    return np.cross(panels[:, 2] - panels[:, 0], panels[:, 3] - panels[:, 1]) / 2


def dof_indices(names: Iterable[str]) -> list[int]:
    """Where these degrees of freedom stand among the six."""
    refuse_unknown(names := list(names), DOFS, "There is no degree of freedom")
    return [DOFS.index(name) for name in names]


class Hydrostatics(NamedTuple):
    """What still water does to a hull. Moments are about its axis at the still-water level."""

    volume: float  # m³
    buoyancy_centre: Float[np.ndarray, "3"]  # m
    stiffness: Float[np.ndarray, "6 6"]  # buoyancy alone: add −m g z_G in roll and pitch for the weight

    @property
    def displacement(self) -> float:
        """The mass of the water displaced, kg."""
        return SEAWATER_DENSITY * self.volume

    @property
    def metacentre(self) -> float:
        """Its z in pitch, m."""
        return self.stiffness[4, 4] / (SEAWATER_DENSITY * GRAVITY * self.volume)

    @property
    def waterplane_area(self) -> float:
        """m²."""
        return float(self.stiffness[2, 2] / (SEAWATER_DENSITY * GRAVITY))


@dataclass(frozen=True, eq=False)
class Hull:
    """`sectors` copies of `panels`, turned evenly about the z axis. z is up, and 0 at still water.

    The `lid` covers the waterplane inside the hull and faces down; it removes irregular frequencies.
    """

    name: str
    panels: Panels
    lid: Panels
    sectors: int = 1

    def all_round(self, panels: Panels) -> Float[np.ndarray, "sector panel 4 3"]:
        """Every copy of one sector's panels."""
        turn = np.exp(2j * np.pi * np.arange(self.sectors) / self.sectors)[:, None, None]
        return points((panels[..., 0] + 1j * panels[..., 1]) * turn, panels[..., 2])

    @property
    def radius(self) -> float:
        """Of the least vertical cylinder about the z axis that holds the hull, m."""
        return float(np.hypot(self.panels[..., 0], self.panels[..., 1]).max())

    @property
    def draft(self) -> float:
        """m."""
        return float(-self.panels[..., 2].min())

    @property
    def fingerprint(self) -> str:
        """The same for the same geometry."""
        digest = hashlib.sha256(repr((self.sectors, len(self.panels))).encode())
        digest.update((np.concatenate([self.panels, self.lid]).round(6) + 0.0).tobytes())
        return digest.hexdigest()[:24]

    def outline(self) -> Complex[np.ndarray, "panel 4"]:
        """The panels that face down, as x + iy: together they cover the hull as seen from above."""
        plan = self.all_round(self.panels[vector_areas(self.panels)[:, 2] < -1e-9]).reshape(-1, 4, 3)
        return (plan[..., 0] + 1j * plan[..., 1]).astype(np.complex64)

    def hydrostatics(self) -> Hydrostatics:
        """By the divergence theorem; the rule of edge midpoints is exact for these quadratics."""
        quads = self.all_round(self.panels).reshape(-1, 4, 3)
        triangles = np.concatenate([quads[:, [0, 1, 2]], quads[:, [0, 2, 3]]])
        upward_area = np.cross(*np.moveaxis(triangles[:, 1:] - triangles[:, :1], 1, 0))[:, 2] / 2
        x, y, z = np.moveaxis(triangles + np.roll(triangles, 1, axis=1), -1, 0) / 2

        def flux(values: np.ndarray) -> float:
            return float(values.mean(axis=1) @ upward_area)

        volume = flux(z)
        moment = np.array([flux(x * z), flux(y * z), flux(z * z) / 2])
        rises = (np.ones_like(x), y, -x)  # the rise of the waterplane in heave, roll and pitch
        stiffness = np.zeros((6, 6))
        stiffness[2:5, 2:5] = [[-flux(one * other) for other in rises] for one in rises]
        stiffness[[3, 4], [3, 4]] += moment[2]
        stiffness[3:5, 5] = -moment[:2]
        centre = moment / volume if volume else moment
        return Hydrostatics(volume, centre, SEAWATER_DENSITY * GRAVITY * stiffness)
