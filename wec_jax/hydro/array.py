"""Bodies together in waves: any layout's excitation, added mass and damping."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import jax
import numpy as np
from jaxtyping import Complex, Float
from numpy.typing import ArrayLike

from wec_jax.errors import InputError
from wec_jax.hydro.body import Body, worst_overlap
from wec_jax.hydro.hull import DOFS, dof_indices
from wec_jax.hydro.reduction import ReducedBody, reduce_body
from wec_jax.hydro.scattering import scatter
from wec_jax.waves.dispersion import wavenumber

MAX_UNKNOWNS = 6000  # a system of that size takes several GB while it is built and solved
_MAX_RESULT_BYTES = 2e9


@dataclass(frozen=True, eq=False)
class Coefficients:
    """Linear loads about each body's own axis at still water, with the time factor exp(−iωt).

    Batches of layouts, then of headings (in `excitation` alone), come as leading axes.
    """

    omega: Float[np.ndarray, " omega"]  # rad/s
    dofs: tuple[str, ...]
    excitation: Complex[np.ndarray, "... omega body dof"]  # N or N m for each metre of wave amplitude
    added_mass: Float[np.ndarray, "... omega body dof body dof"]
    damping: Float[np.ndarray, "... omega body dof body dof"]


class WaveArray:
    """Some bodies in deep water, prepared at some frequencies (rad/s) for any number of layouts.

    A smaller `tolerance` keeps more of the near field, and is slower.
    """

    def __init__(
        self, bodies: Sequence[Body], omega: ArrayLike, dofs: Sequence[str] = DOFS, tolerance: float = 8e-3
    ) -> None:
        self.bodies, self.dofs = tuple(bodies), tuple(dofs)
        self.omega = np.atleast_1d(np.asarray(omega, float))
        if not (self.bodies and self.dofs and self.omega.size and self.omega.ndim == 1):
            raise InputError("An array needs at least one body, one degree of freedom and one frequency.")
        chosen = dof_indices(self.dofs)
        kinds = list(dict.fromkeys(self.bodies))
        self._members = [np.flatnonzero([body is kind for body in self.bodies]) for kind in kinds]
        # A transfer matrix's entries fall as 1/(κ × radius), so a larger body needs a finer cut.
        cut = tolerance * min(kind.radius for kind in kinds)
        self._kinds = [_reduced(kind, tuple(self.omega), tuple(chosen), cut / kind.radius) for kind in kinds]
        if self.unknowns > MAX_UNKNOWNS:
            raise InputError(
                f"{len(self.bodies)} bodies make {self.unknowns} unknowns at each frequency, more than the "
                f"limit of {MAX_UNKNOWNS}. Use fewer bodies, lower frequencies or a larger tolerance."
            )
        self._own = [body.lone_added_mass(self.omega)[:, chosen][..., chosen] for body in self.bodies]

    @property
    def unknowns(self) -> int:
        """The size of the linear system at each frequency."""
        return sum(len(at) * kind.far.shape[2] for kind, at in zip(self._kinds, self._members, strict=True))

    def coefficients(self, positions: ArrayLike, heading: ArrayLike = 0.0) -> Coefficients:
        """Loads with the bodies' axes at `positions` (..., body, 2), in metres.

        `heading` is where the waves go, in degrees anticlockwise from +x: a number or a list.
        Their phase is 0 at the origin.
        """
        layouts, headings = self._checked(positions), np.asarray(heading, float)
        if not np.isfinite(headings).all():
            raise InputError(f"The heading must be a finite number of degrees, not {headings}.")
        plan = (layouts[..., 0] + 1j * layouts[..., 1]).reshape(-1, len(self.bodies))
        with jax.enable_x64():
            places = [plan[:, members] for members in self._members]
            found = scatter(wavenumber(self.omega), self._kinds, places, np.radians(headings).ravel())
            excitation, mass = (np.asarray(part) for part in found)

        batch, each = layouts.shape[:-2], (len(self.bodies), len(self.dofs))
        given_order = np.argsort(np.concatenate(self._members))
        excitation = excitation.swapaxes(1, 2).reshape(*batch, *headings.shape, -1, *each)
        excitation = excitation[..., given_order, :]
        mass = mass.reshape(-1, self.omega.size, *each, *each)[:, :, given_order][..., given_order, :]
        for index, own in enumerate(self._own):
            mass[:, :, index, :, index, :] += own[None]
        damping = mass.imag * self.omega.reshape(1, -1, 1, 1, 1, 1)
        shape = (*batch, *mass.shape[1:])
        return Coefficients(
            self.omega, self.dofs, excitation, mass.real.reshape(shape), damping.reshape(shape)
        )

    def _checked(self, positions: ArrayLike) -> np.ndarray:
        layouts = np.asarray(positions, float)
        if layouts.shape[-2:] != (len(self.bodies), 2) or not layouts.size or not np.isfinite(layouts).all():
            raise InputError(
                f"Give a finite (x, y) in metres for each of the {len(self.bodies)} bodies; "
                f"these positions have the shape {layouts.shape}."
            )
        count = math.prod(layouts.shape[:-2])
        if 16 * count * self.omega.size * (len(self.bodies) * len(self.dofs)) ** 2 > _MAX_RESULT_BYTES:
            raise InputError(
                f"The added mass of {count} layout(s) at {self.omega.size} frequencies would take over 2 GB. "
                "Ask for fewer layouts at a time, fewer frequencies or fewer degrees of freedom."
            )
        if overlap := worst_overlap(self.bodies, layouts):
            one, other = (f"{index} ({self.bodies[index].name})" for index in (overlap.one, overlap.other))
            raise InputError(
                f"Body {one} and body {other} are {overlap.distance:.2f} m apart, axis to axis. "
                f"{overlap.reason} Move them apart."
            )
        return layouts


@functools.lru_cache(maxsize=8)
def _reduced(body: Body, omega: tuple[float, ...], dofs: tuple[int, ...], tolerance: float) -> ReducedBody:
    return reduce_body(body, np.array(omega), list(dofs), tolerance)
