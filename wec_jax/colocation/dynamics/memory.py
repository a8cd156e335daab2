"""Radiation memory: a stable and passive state-space model of added mass and damping.

With the time factor exp(st), the complex added mass H(s) = A + B / s is fitted by

    H(s) = A∞ + floor / s + Σ R / (s - p) + conjugate

with poles p common to all entries (vector fitting: Gustavsen and Semlyen 1999). Stable poles alone do
not make a stable system, so the model is also made passive: its damping matrix has no negative
eigenvalue at any frequency, and it can then never feed energy to the bodies, whatever they are.
"""

from dataclasses import dataclass

import numpy as np
from jaxtyping import Complex, Float
from scipy.linalg import block_diag

POLE_COUNTS = (8, 16, 32, 56)
GOOD_FIT = 0.002  # no more poles are tried once the rms error is below this
RELOCATIONS = 14
SHAPES = 30  # the poles are placed for this many principal components of the entries
# Vector fitting spends its poles on sharp features. These, in units of the highest frequency, are
# always there to carry the smooth trend and what lies beyond the data.
BROAD_POLES = np.array(
    [-0.05 + 0.02j, -0.17 + 0.1j, -0.1 + 0.87j, -0.08 + 1.03j, -0.23 + 1.23j, -0.67 + 1.5j]
)
PASSIVITY_ROUNDS = 60
LEAST_INFINITE_MASS = 0.3  # as a share of the mean added mass
ERROR_BAND = (0.2, 2.1)  # rad/s: where the errors are measured


@dataclass(frozen=True)
class Memory:
    """A fitted model. Its errors are shares of the bodies' own mean added mass."""

    poles: Complex[np.ndarray, " pole"]
    residues: Complex[np.ndarray, "pole dof dof"]
    infinite_added_mass: Float[np.ndarray, "dof dof"]
    floor: Float[np.ndarray, "dof dof"]  # the constant damping that completes passivity
    rms_error: float = 0.0
    worst_error: float = 0.0

    def coefficients(self, omega: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The model's added mass and damping, each (omega, dof, dof)."""
        weights = np.concatenate([self.residues.real, self.residues.imag])
        total = np.tensordot(_fractions(omega, self.poles), weights, axes=1)
        return self.infinite_added_mass + total.real, self.floor - omega[:, None, None] * total.imag

    def least_damping(self) -> float:
        """The lowest eigenvalue of the damping at any frequency, over the added mass (1/s)."""
        scale = np.diag(self.infinite_added_mass) ** -0.5
        damping = self.coefficients(_check_frequencies(self.poles, 5))[1]
        return float(np.linalg.eigvalsh(damping * np.outer(scale, scale)).min())


def _fractions(omega: np.ndarray, poles: np.ndarray) -> np.ndarray:
    """The partial fractions that the residues' real parts, then their imaginary parts, multiply."""
    upper, lower = (1 / (1j * omega[:, None] - side[None, :]) for side in (poles, poles.conj()))
    return np.concatenate([upper + lower, 1j * (upper - lower)], axis=1)


def _basis(omega: np.ndarray, poles: np.ndarray) -> np.ndarray:
    return np.concatenate([_fractions(omega, poles), np.ones((len(omega), 1))], axis=1)


def _real_rows(values: np.ndarray) -> np.ndarray:
    return np.concatenate([values.real, values.imag], axis=-2)


def _check_frequencies(poles: np.ndarray, density: int) -> np.ndarray:
    """Frequencies from near 0 to far beyond the poles, closest where a pole is sharp."""
    offsets = np.tan(np.linspace(-1.2, 1.2, 4 * density + 1))
    near_poles = np.abs(poles.imag[:, None] + poles.real[:, None] * offsets).ravel()
    top = np.abs(poles).max()
    spread = np.linspace(0, top, 60 * density)[1:], np.geomspace(1e-3, 100 * top, 30 * density)
    return np.unique(np.concatenate([near_poles[near_poles > 1e-3], *spread]))


def _span(omega: np.ndarray, weight: np.ndarray, poles: np.ndarray) -> np.ndarray:
    """An orthonormal basis of all that these poles and the broad ones can fit."""
    return np.linalg.qr(
        _real_rows(_basis(omega, np.append(poles, omega[-1] * BROAD_POLES)) * weight[:, None])
    )[0]


def _relocate(omega: np.ndarray, shapes: np.ndarray, weight: np.ndarray, poles: np.ndarray) -> np.ndarray:
    """One step of vector fitting: the zeros of the common denominator become the poles."""
    fractions = _fractions(omega, poles) * weight[:, None]
    span = _span(omega, weight, poles)
    system = np.concatenate([-fractions, weight[:, None]], axis=1)[None] * shapes.T[:, :, None]
    system = _real_rows(system)
    system = (system - span @ (span.T @ system)).reshape(-1, system.shape[-1])
    triangle = np.asarray(np.linalg.qr(system, mode="r"))
    denominator = np.linalg.lstsq(triangle[:, :-1], triangle[:, -1], rcond=1e-10)[0]
    real, imaginary = np.diag(poles.real), np.diag(poles.imag)
    entry = np.concatenate([np.full(len(poles), 2.0), np.zeros(len(poles))])
    zeros = np.linalg.eigvals(
        np.block([[real, imaginary], [-imaginary, real]]) - np.outer(entry, denominator)
    )
    on_axis = np.sort(np.abs(zeros[zeros.imag == 0].real))
    paired = -(on_axis[1::2] + on_axis[::2]) / 2 + 0.5j * (on_axis[1::2] - on_axis[::2])
    found = np.concatenate([zeros[zeros.imag > 0], paired])
    # A pole sharper than the data's step could hide between two samples.
    decay = np.clip(np.abs(found.real), np.median(np.diff(omega)) / 2, omega[-1])
    return -decay + 1j * np.minimum(found.imag, 1.5 * omega[-1])


def _place_poles(omega: np.ndarray, entries: np.ndarray, weight: np.ndarray, good: float) -> np.ndarray:
    """The fewest poles that fit the entries to `good`, or the most that the data can fix."""
    varying = entries - entries.real.mean(axis=0)
    shapes = varying @ np.linalg.svd(_real_rows(varying * weight[:, None]), full_matrices=False)[2][:SHAPES].T
    target = _real_rows(entries * weight[:, None])
    for count in [n for n in POLE_COUNTS if n <= max(len(omega) / 3, POLE_COUNTS[0])]:
        poles = np.linspace(omega[0], omega[-1], count + 1)[1:] * 1j - omega[-1] / count
        for _ in range(RELOCATIONS):
            poles = _relocate(omega, shapes, weight, poles)
        span = _span(omega, weight, poles)
        if np.linalg.norm(target - span @ (span.T @ target)) < good:
            break
    return np.append(poles, omega[-1] * BROAD_POLES)


def _passive_weights(
    omega: np.ndarray, mass: np.ndarray, weight: np.ndarray, poles: np.ndarray
) -> np.ndarray:
    """Least squares subject to damping without negative eigenvalues, by alternating directions."""
    design, size = _real_rows(_basis(omega, poles) * weight[:, None]), mass.shape[-1]
    gram = design.T @ design
    # This keeps near-equal poles from taking huge, cancelling residues. A∞, the last, is left free.
    gram += 1e-5 * np.diag(np.append(np.diag(gram)[:-1], 0.0))
    pull = design.T @ _real_rows(mass.reshape(len(omega), -1) * weight[:, None])

    checks = _check_frequencies(poles, 2)
    damping = -_basis(checks, poles).imag * checks[:, None]
    # Beyond the data a margin costs nothing, and covers what happens between two checks.
    margin = 0.02 * np.clip(checks / omega[-1] - 0.9, 0.0, 0.5)
    # One more row keeps A∞ positive, which a resonance just beyond the data could otherwise undo.
    damping, margin = np.vstack([damping, np.eye(len(gram))[-1]]), np.append(margin, LEAST_INFINITE_MASS)
    # Each check is scaled by how freely the fit moves it; without that the rounds barely converge.
    freedom = np.sqrt(np.einsum("ij,ji->i", damping, np.linalg.solve(gram, damping.T)))
    scale = np.sqrt(30 * len(gram) / len(checks)) / freedom
    damping, margin = damping * scale[:, None], (margin * scale)[:, None]

    inverse, weights = np.linalg.inv(gram + damping.T @ damping), np.linalg.solve(gram, pull)
    allowed, debt = damping @ weights, 0.0
    for _ in range(PASSIVITY_ROUNDS):
        wanted = 1.6 * (damping @ weights) - 0.6 * allowed + debt
        values, vectors = np.linalg.eigh(wanted.reshape(-1, size, size))
        debt = ((vectors * np.minimum(values - margin, 0)[:, None, :]) @ vectors.mT).reshape(wanted.shape)
        allowed = wanted - debt
        weights = inverse @ (pull + damping.T @ (allowed - debt))
    return weights.reshape(-1, size, size)


def _body_scale(added_mass: np.ndarray) -> np.ndarray:
    """The square root of each body's own mean added mass, which makes all entries comparable."""
    mean = added_mass.mean(axis=0)
    blocks = [mean[start : start + 3, start : start + 3] for start in range(0, len(mean), 3)]
    return block_diag(*(np.linalg.cholesky(block) for block in blocks))


def fit_memory(
    omega: Float[np.ndarray, " omega"],
    added_mass: Float[np.ndarray, "omega dof dof"],
    damping: Float[np.ndarray, "omega dof dof"],
) -> Memory:
    """Fit the memory of bodies with three degrees of freedom each."""
    added_mass, damping = (added_mass + added_mass.mT) / 2, (damping + damping.mT) / 2
    scale = _body_scale(added_mass)
    unscale, size = np.linalg.inv(scale), len(scale)
    mass = unscale @ (added_mass - 1j * damping / omega[:, None, None]) @ unscale.T
    weight = 1 / (1 + (omega / 2.0) ** 8)  # seas hold little energy above 2 rad/s
    enough = GOOD_FIT * np.linalg.norm(weight) * np.sqrt(size)
    poles = _place_poles(omega, mass.reshape(len(omega), -1), weight, enough)
    weights = _passive_weights(omega, mass, weight, poles)
    weights = (weights + weights.mT) / 2

    checks = _check_frequencies(poles, 12)  # `least_damping` tests the result on another grid
    lowest = np.linalg.eigvalsh(np.tensordot(-_basis(checks, poles).imag * checks[:, None], weights, 1)).min()
    floor = 1.1 * max(-lowest, 0.0) * np.eye(size)
    miss = np.tensordot(_basis(omega, poles), weights, 1) - 1j * floor / omega[:, None, None] - mass
    in_band = (omega >= ERROR_BAND[0]) & (omega <= ERROR_BAND[1])
    error = np.linalg.norm(miss[in_band], axis=(1, 2)) / np.sqrt(size)
    real, imaginary, infinite = np.split(scale @ weights @ scale.T, [len(poles), 2 * len(poles)])
    rms_error = float(np.sqrt(np.mean(error**2)))
    return Memory(
        poles, real + 1j * imaginary, infinite[0], scale @ floor @ scale.T, rms_error, float(error.max())
    )
