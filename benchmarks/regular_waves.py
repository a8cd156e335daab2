"""Small regular waves in the time domain, and the frequency domain's motions that check them."""

import numpy as np
from jaxtyping import Complex
from scipy.linalg import block_diag

from wec_jax.colocation.dynamics.batch import run_batch
from wec_jax.colocation.dynamics.converter import Converters, converter_matrices
from wec_jax.colocation.dynamics.hydrodynamics import Hydrodynamics
from wec_jax.colocation.dynamics.seas import Clock, Forcing
from wec_jax.colocation.dynamics.turbine import Turbine, turbine_stiffness

AMPLITUDE = 0.01  # m
RAMP = 300.0  # s


def linear_response(
    turbine: Turbine, converters: Converters, water: Hydrodynamics
) -> Complex[np.ndarray, "lane omega coordinate"]:
    """Motions for each metre of amplitude at `water.omega`, without wind, in each lane's tuning.

    The coordinates are the turbine's surge, heave and pitch, then each converter's and its slide.
    """
    count, at_rest = len(water.x) - 1, np.zeros((3, len(turbine.wind)))
    mass, damping, stiffness = (
        np.pad(np.kron(np.eye(count)[None], matrix), ((0, 0), (3, 0), (3, 0)))[:, None]
        for matrix in converter_matrices(converters)
    )
    mass[..., :3, :3], stiffness[..., :3, :3] = turbine.mass, turbine_stiffness(turbine, at_rest)[0]
    wet = block_diag(np.eye(3), *[np.eye(4, 3)] * count)  # the slider is dry
    omega = water.omega[:, None, None]
    impedance = (
        stiffness
        - omega**2 * (mass + wet @ water.added_mass @ wet.T)
        - 1j * omega * (damping + wet @ water.damping @ wet.T)
    )
    return np.linalg.solve(impedance, wet @ water.excitation.reshape(len(omega), -1, 1))[..., 0]


def regular_response(
    turbine: Turbine, converters: Converters, water: Hydrodynamics, omega: np.ndarray, step: float = 0.1
) -> Complex[np.ndarray, "lane coordinate"]:
    """Steady motions for each metre of amplitude, in the coordinates of `linear_response`.

    Each lane has one wave, whose frequency is one of `water.omega`.
    """
    clock = Clock.fitting(RAMP + 2 * np.pi / (water.omega[1] - water.omega[0]), RAMP, step)
    harmonics = clock.frequencies(water.omega[-1] + 1e-9)
    amplitudes = AMPLITUDE * np.isclose(harmonics[:, None], omega[None, :])
    forcing = Forcing.of(clock, amplitudes, water.excitation_at(harmonics).mT)
    run = run_batch(turbine, converters, water.memory, forcing, twin=water.twin, stride=1)
    wecs = np.concatenate([run.record["wec_motion"], run.record["slide"][:, None]], axis=1)
    wecs = wecs[:, :, water.twin[1:] - 1].swapaxes(1, 2).reshape(len(run.time), -1, len(omega))
    motions = np.concatenate([run.record["platform_motion"], wecs], axis=1)[clock.ramp_steps :]
    # The taper keeps the platform's slow, lightly damped start-up motion out of the projection.
    taper = np.hanning(len(motions)) ** 2
    waves = np.exp(1j * np.outer(run.time[clock.ramp_steps :], omega)) * taper[:, None]
    return 2 * np.einsum("tcl,tl->lc", motions, waves) / (taper.sum() * AMPLITUDE)
