"""What the time domain takes from the multiple-scattering model, and its cache."""

import contextlib
import functools
import hashlib
import logging
import zipfile
from dataclasses import asdict, dataclass, fields

import numpy as np
from jaxtyping import Complex, Float, Int
from scipy.interpolate import CubicSpline

from wec_jax import __version__
from wec_jax.cache import cache_folder
from wec_jax.colocation.dynamics.memory import Memory, fit_memory
from wec_jax.errors import InputError, warn
from wec_jax.files import atomic_path
from wec_jax.hydro import builtin
from wec_jax.hydro.array import WaveArray
from wec_jax.hydro.body import Body
from wec_jax.hydro.hull import PLANAR, PLANAR_DOFS
from wec_jax.waves.dispersion import wavenumber

FREQUENCIES = np.linspace(0.06, 3.0, 197)  # rad/s; the terms between distant bodies oscillate fast
CACHE_FORMAT = 2
DOUBTFUL_FIT, USELESS_FIT = 0.02, 0.10  # rms errors of the memory

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Hydrodynamics:
    """A group of bodies in head seas, with the time factor exp(-iωt). Flat axes run over (body, dof).

    Two converters that mirror each other move alike, so one is simulated for both. `twin` gives each
    body's place among those simulated, and `memory` is theirs, with the forces on a pair summed.
    """

    omega: Float[np.ndarray, " omega"]
    x: Float[np.ndarray, " body"]
    excitation: Complex[np.ndarray, "omega body 3"]
    added_mass: Float[np.ndarray, "omega dof dof"]
    damping: Float[np.ndarray, "omega dof dof"]
    twin: Int[np.ndarray, " body"]
    memory: Memory

    def excitation_at(self, omega: np.ndarray, shift: float = 0.0) -> Complex[np.ndarray, "omega body 3"]:
        """Force on each simulated body for each metre of amplitude, all moved `shift` m down-wave."""
        simulated = np.unique(self.twin, return_index=True)[1]
        x = self.x[simulated]

        def passing(omega: np.ndarray, x: np.ndarray) -> np.ndarray:
            return np.exp(1j * np.outer(wavenumber(omega), x))[:, :, None]

        # Without the incident wave's phase, what is left is smooth enough to interpolate.
        local = CubicSpline(self.omega, self.excitation[:, simulated] / passing(self.omega, x))
        return local(omega) * passing(omega, x + shift)

    def added_mass_at(self, omega: np.ndarray | float) -> np.ndarray:
        """The added mass, held constant beyond the computed frequencies."""
        return self._added_mass(np.clip(omega, self.omega[0], self.omega[-1]))

    @functools.cached_property
    def _added_mass(self) -> CubicSpline:
        return CubicSpline(self.omega, (self.added_mass + self.added_mass.mT) / 2)


def _twins(positions: np.ndarray) -> np.ndarray:
    """Each body's place among those simulated: all of them, unless the layout is its own mirror image."""
    mirrored = np.linalg.norm(positions[:, None] - positions[None] * [1, -1], axis=-1)
    own = np.arange(len(positions))
    if mirrored.min(axis=1).max() > 1e-6:
        return own
    return np.unique(np.minimum(own, mirrored.argmin(axis=1)), return_inverse=True)[1]


def _fitted(
    positions: np.ndarray, excitation: np.ndarray, added_mass: np.ndarray, damping: np.ndarray
) -> Hydrodynamics:
    shape, twin = (len(FREQUENCIES), 3 * len(positions), 3 * len(positions)), _twins(positions)
    added_mass, damping = added_mass.reshape(shape), damping.reshape(shape)
    spread = np.kron(np.eye(twin.max() + 1)[twin], np.eye(3))
    memory = fit_memory(FREQUENCIES, spread.T @ added_mass @ spread, spread.T @ damping @ spread)
    return Hydrodynamics(FREQUENCIES, positions[:, 0], excitation, added_mass, damping, twin, memory)


@functools.cache
def alone(body: Body) -> Hydrodynamics:
    """A body at the origin, with nothing near it."""
    mass = body.lone_added_mass(FREQUENCIES)[:, PLANAR][..., PLANAR]
    excitation = body.lone_excitation(FREQUENCIES)[:, None, PLANAR]
    return _fitted(np.zeros((1, 2)), excitation, mass.real, mass.imag * FREQUENCIES[:, None, None])


def _solve(positions: np.ndarray) -> Hydrodynamics:
    log.info("Solving this layout at %d frequencies and fitting its memory, once.", len(FREQUENCIES))
    bodies = [builtin.platform(), *[builtin.cylinder()] * (len(positions) - 1)]
    found = WaveArray(bodies, FREQUENCIES, dofs=PLANAR_DOFS).coefficients(positions)
    return _fitted(positions, found.excitation, found.added_mass, found.damping)


def colocated(positions: Float[np.ndarray, "body 2"]) -> Hydrodynamics:
    """The platform, which comes first, and the converters. Each layout is solved once and kept on disk."""
    inputs = positions, FREQUENCIES, builtin.platform().radiation, builtin.cylinder().radiation
    key = hashlib.sha256(f"{CACHE_FORMAT} {__version__}".encode() + b"".join(a.tobytes() for a in inputs))
    path = cache_folder("time-domain") / f"{key.hexdigest()[:32]}.npz"
    with (
        contextlib.suppress(OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile),
        np.load(path) as kept,
    ):
        memory = Memory(*(kept[f"memory_{field.name}"][()] for field in fields(Memory)))
        return Hydrodynamics(
            **{field.name: kept[field.name] for field in fields(Hydrodynamics)[:-1]}, memory=memory
        )
    solved = _solve(positions)
    arrays = asdict(solved)
    arrays |= {f"memory_{name}": value for name, value in arrays.pop("memory").items()}
    with contextlib.suppress(InputError), atomic_path(path) as scratch:  # a read-only cache only costs time
        np.savez(scratch, **arrays)
    return solved


def check_memory(memory: Memory, name: str) -> dict[str, float]:
    """Refuse a model that is unstable or far off, warn of a doubtful one, and return its figures."""
    remedy = "Bring the row nearer to the platform, or use fewer converters or another spacing."
    stable = (memory.poles.real < 0).all() and np.linalg.eigvalsh(memory.infinite_added_mass).min() > 0
    least_damping = memory.least_damping() if stable else -np.inf
    if least_damping < -1e-9:
        raise InputError(f"The radiation memory fitted for {name} could create energy. {remedy}")
    message = (
        f"The radiation memory of {name} misses its added mass and damping by {memory.rms_error:.1%} rms."
    )
    if not memory.rms_error < USELESS_FIT:
        raise InputError(f"{message} The limit is {USELESS_FIT:.0%}. {remedy}")
    if memory.rms_error > DOUBTFUL_FIT:
        warn(f"{message} Above {DOUBTFUL_FIT:.0%}, motions near resonance are doubtful. {remedy}")
    return {
        "pole_pairs": len(memory.poles),
        "slowest_decay_per_s": float(-memory.poles.real.max()),
        "least_damping_per_s": least_damping,
        "rms_error": float(memory.rms_error),
        "worst_error": float(memory.worst_error),
    }
