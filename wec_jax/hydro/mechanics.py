"""What a moving body opposes to the waves: its inertia, springs, losses and power take-off."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from jaxtyping import Complex, Float

from wec_jax.constants import GRAVITY
from wec_jax.errors import InputError
from wec_jax.hydro.body import Body
from wec_jax.hydro.hull import dof_indices


@dataclass(frozen=True, eq=False, kw_only=True)
class Mechanics:
    """Matrices in SI units about the body's axis at still water. It is held in whatever is not `free`."""

    free: tuple[str, ...]
    mass: Float[np.ndarray, "6 6"]
    stiffness: Float[np.ndarray, "6 6"]  # buoyancy, weight, moorings and any spring of the take-off
    losses: Float[np.ndarray, "6 6"]  # linear damping that yields nothing
    take_off: Float[np.ndarray, "6 6"]  # linear damping that yields power

    def dynamic_stiffness(self, omega: np.ndarray) -> Complex[np.ndarray, "omega 6 6"]:
        """Force for each unit of motion, without the water's added mass and damping."""
        omega = omega[:, None, None]
        return self.stiffness - omega**2 * self.mass - 1j * omega * (self.losses + self.take_off)


def floating(
    body: Body,
    free: Sequence[str],
    *,
    take_off: Mapping[str, float] | None = None,
    springs: Mapping[str, float] | None = None,
    losses: Mapping[str, float] | None = None,
    gravity_z: float | None = None,
    gyration: float | None = None,
) -> Mechanics:
    """A body that weighs what it displaces, with dampers and springs by degree of freedom.

    Its centre of gravity lies at the height `gravity_z` (m), by default at the centre of buoyancy. Its
    radius of `gyration` about that centre (m) is by default that of a solid cylinder of its size.
    """
    dof_indices(free)
    buoyancy = body.hydrostatics.buoyancy_centre
    centre = np.append(buoyancy[:2], buoyancy[2] if gravity_z is None else gravity_z)
    if gyration is None:
        gyration = np.sqrt(body.radius**2 / 4 + buoyancy[2] ** 2 / 3)
    weight = body.hydrostatics.displacement
    to_centre = np.hstack([np.eye(3), np.cross(np.eye(3), centre).T])  # the centre's velocity in each dof
    mass = weight * (to_centre.T @ to_centre + np.diag([0, 0, 0, *[gyration**2] * 3]))
    stiffness = body.hydrostatics.stiffness + _diagonal(springs)
    stiffness[[3, 4], [3, 4]] -= weight * GRAVITY * centre[2]
    stiffness[3:5, 5] += weight * GRAVITY * centre[:2]
    dampers = {"losses": _diagonal(losses), "take_off": _diagonal(take_off)}
    if not (np.isfinite([mass, stiffness]).all() and np.min([*dampers.values()]) >= 0):
        raise InputError("A body's masses and springs must be finite, and its dampers at least 0.")
    return Mechanics(free=tuple(free), mass=mass, stiffness=stiffness, **dampers)


def _diagonal(values: Mapping[str, float] | None) -> np.ndarray:
    diagonal = np.zeros(6)
    diagonal[dof_indices(values or {})] = list((values or {}).values())
    return np.diag(diagonal)


def best_damper(
    omega: np.ndarray, variance: np.ndarray, force: np.ndarray, stiffness: np.ndarray
) -> tuple[float, float]:
    """The linear damper that takes most from one degree of freedom in a sea, and its mean power (W).

    `variance` is the sea's at each frequency (m²); `force` and the dynamic `stiffness` are the body's.
    """
    matched = np.abs(stiffness) / omega  # the best damper for each frequency alone: the answer lies between
    dampers = np.geomspace(matched.min(), matched.max(), 400)[:, None]
    power = (dampers * np.abs(omega * force / (stiffness - 1j * omega * dampers)) ** 2) @ variance
    return float(dampers[power.argmax(), 0]), float(power.max())
