"""A kind of body: how it scatters and radiates waves when it is alone."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from jaxtyping import Complex, Float

from wec_jax.constants import GRAVITY, SEAWATER_DENSITY
from wec_jax.errors import InputError
from wec_jax.hydro.hull import Hydrostatics
from wec_jax.hydro.modes import Modes
from wec_jax.waves.dispersion import wavenumber

_STENCIL = 6  # solved frequencies behind each interpolated one


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Body:
    """A hull's response at the frequencies `omega`, in the waves of `modes`, about its axis at still water.

    Waves that arrive with amplitudes a, and rigid velocities V, send out `transfer` a + `radiation` V.
    Those that arrive exert the force iωρ `radiation`ᵀ a.
    """

    name: str
    sectors: int  # the hull looks the same after 1/sectors of a turn
    modes: Modes
    omega: Float[np.ndarray, " omega"]  # rad/s, ascending
    transfer: Complex[np.ndarray, "omega wave wave"]
    radiation: Complex[np.ndarray, "omega wave 6"]
    added_mass: Complex[np.ndarray, "omega 6 6"]  # A + iB/ω
    infinite_added_mass: Float[np.ndarray, "6 6"]
    hydrostatics: Hydrostatics
    outline: Complex[np.ndarray, "panel 4"]  # the hull from above in its own axes, as x + iy, for pictures
    yaw: float = 0.0  # degrees from +x to the body's own x axis, in which everything above is written

    def __repr__(self) -> str:
        return f"Body({self.name!r}, {self.omega[0]:g} to {self.omega[-1]:g} rad/s)"

    @property
    def radius(self) -> float:
        """Of the least vertical cylinder about its axis that holds the hull, m."""
        return self.modes.radius

    def turned(self, degrees: float) -> "Body":
        """The body turned anticlockwise about its axis. Its degrees of freedom turn with it."""
        return replace(self, yaw=self.yaw + degrees) if degrees else self

    def lone_added_mass(self, omega: np.ndarray) -> Complex[np.ndarray, "omega 6 6"]:
        """A + iB/ω with no neighbour."""
        return np.tensordot(self.interpolation(omega), self.added_mass, axes=1)

    def lone_excitation(self, omega: np.ndarray, heading: float = 0.0) -> Complex[np.ndarray, "omega 6"]:
        """Loads with no neighbour, for each metre of a wave that goes `heading` degrees from +x."""
        far = slice(self.modes.propagating_count)
        radiation = np.tensordot(self.interpolation(omega), self.radiation[:, far], axes=1)
        k = wavenumber(omega)[:, None]
        phases = np.exp(1j * self.modes.orders[far] * np.radians(180 + self.yaw - heading))
        waves = phases / self.modes.far_sizes(k)
        return SEAWATER_DENSITY * GRAVITY * np.einsum("wm,wmd->wd", waves * np.sqrt(np.pi / k), radiation)

    def covers(self, omega: np.ndarray) -> np.ndarray:
        """Which of these frequencies lie within the solved ones."""
        return (omega > self.omega[0] * (1 - 1e-9)) & (omega < self.omega[-1] * (1 + 1e-9))

    def interpolation(self, omega: np.ndarray) -> Float[np.ndarray, "wanted omega"]:
        """Weights on the solved frequencies that give the values at others, by local polynomials."""
        outside = ~self.covers(omega)
        if outside.any():
            raise InputError(
                f"The {self.name} is solved from {self.omega[0]:g} to {self.omega[-1]:g} rad/s, so "
                f"{omega[outside][0]:g} rad/s is beyond it. Stay in that range, or solve it over a wider one."
            )
        width = min(_STENCIL, self.omega.size)
        first = np.clip(np.searchsorted(self.omega, omega) - width // 2, 0, self.omega.size - width)
        stencil = first[:, None] + np.arange(width)[None, :]
        nodes, own = self.omega[stencil], np.eye(width, dtype=bool)[None]
        gaps = np.where(own, 1, nodes[:, :, None] - nodes[:, None, :])
        lagrange = np.where(own, 1, (omega[:, None] - nodes)[:, None, :] / gaps).prod(axis=2)
        weights = np.zeros((omega.size, self.omega.size))
        np.put_along_axis(weights, stencil, np.where(np.abs(lagrange) < 1e-9, 0, lagrange), axis=1)
        return weights


class Overlap(NamedTuple):
    """Two bodies whose enclosing cylinders overlap: the series of cylindrical waves diverge there."""

    one: int
    other: int
    distance: float  # m, axis to axis
    needed: float  # m: the cylinders then touch. Rounded up to 0.1 m

    @property
    def reason(self) -> str:
        """Why they are refused."""
        return (
            f"Multiple scattering needs at least {self.needed:g} m, "
            "so that the circles around the hulls do not overlap."
        )


def worst_overlap(bodies: Sequence[Body], layouts: Float[np.ndarray, "... body 2"]) -> Overlap | None:
    """The pair that most lacks room in any of the layouts, if one does."""
    (first, second), radii = np.triu_indices(len(bodies), 1), np.array([body.radius for body in bodies])
    needed = np.ceil(10 * (radii[first] + radii[second]) - 1e-9) / 10
    places = layouts.reshape(-1, len(bodies), 2)
    nearest = np.linalg.norm(places[:, first] - places[:, second], axis=-1).min(axis=0)
    if not (nearest < needed - 1e-9).any():
        return None
    pair = np.argmax(needed - nearest)
    return Overlap(first[pair], second[pair], nearest[pair], needed[pair])
