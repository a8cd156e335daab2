"""A linear stand-in for a converter that absorbs, tuned alone to one sea.

The hull floats in surge, heave and pitch, with the paper's soft mooring and viscous damping. A heaving
converter has a damper in heave. A pitching one has a damper in pitch and, like the paper's, moves its
pitch resonance to the peak of the pitch excitation spectrum. There is no end stop and no power limit.
"""

from dataclasses import replace

import numpy as np

from wec_jax.hydro.body import Body
from wec_jax.hydro.hull import DOFS, PLANAR, PLANAR_DOFS
from wec_jax.hydro.mechanics import Mechanics, best_damper, floating

_MOORING = 1800.0  # N/m in surge
_VISCOUS = 0.03  # of critical damping


def tuned_absorber(body: Body, kind: str, omega: np.ndarray, variance: np.ndarray) -> tuple[Mechanics, float]:
    """A "pitching" or "heaving" converter for a sea's variance (m²) by frequency, and its lone power (W)."""
    working = DOFS.index("pitch" if kind == "pitching" else "heave")
    excitation = body.lone_excitation(omega)
    water = omega[:, None, None] ** 2 * body.lone_added_mass(omega)

    def seen_by_take_off(mechanics: Mechanics) -> tuple[np.ndarray, np.ndarray]:
        """The force on, and the stiffness of, the working motion while the others follow freely."""
        compliance = np.linalg.inv((mechanics.dynamic_stiffness(omega) - water)[:, *np.ix_(PLANAR, PLANAR)])
        row = compliance[:, PLANAR.index(working)]
        stiffness = 1 / row[:, PLANAR.index(working)]
        return stiffness * (row * excitation[:, PLANAR]).sum(axis=1), stiffness

    mechanics = floating(body, PLANAR_DOFS, springs={"surge": _MOORING})
    one = np.diag(np.arange(6) == working)
    if kind == "pitching":
        peak = np.argmax(np.abs(excitation[:, working]) ** 2 * variance)
        spare = seen_by_take_off(mechanics)[1][peak].real
        mechanics = replace(mechanics, stiffness=mechanics.stiffness - one * spare)
    mechanics = replace(mechanics, losses=_viscous(body, mechanics))
    damper, power = best_damper(omega, variance, *seen_by_take_off(mechanics))
    return replace(mechanics, take_off=one * damper), power


def _viscous(body: Body, mechanics: Mechanics) -> np.ndarray:
    """Critical damping is 2 √(stiffness × inertia), with the inertia that is felt while the rest is free."""
    inertia = 1 / np.diag(np.linalg.inv((mechanics.mass + body.infinite_added_mass)[np.ix_(PLANAR, PLANAR)]))
    losses = np.zeros(6)
    losses[PLANAR] = 2 * _VISCOUS * np.sqrt(np.abs(np.diag(mechanics.stiffness)[PLANAR]) * inertia)
    return np.diag(losses)
