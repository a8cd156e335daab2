"""A body's hundreds of waves reduced to the few combinations that it really exchanges."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Complex

from wec_jax.hydro.body import Body
from wec_jax.hydro.hull import levers
from wec_jax.hydro.modes import propagating_order
from wec_jax.waves.dispersion import wavenumber


class ReducedBody(NamedTuple):
    """A body in an orthonormal basis of patterns. `far` and `near` hold each pattern's waves, over |K_m|.

    The arrays are NumPy's here, and JAX's inside `scatter`.
    """

    far: Complex[Any, "omega order pattern"]
    near: Complex[Any, "omega node near_order pattern"]
    transfer: Complex[Any, "omega pattern pattern"]
    radiation: Complex[Any, "omega pattern dof"]


def reduce_body(body: Body, omega: np.ndarray, dofs: list[int], tolerance: float) -> ReducedBody:
    """Keep the patterns whose singular value exceeds `tolerance`; zeros pad them to one number."""
    full, wavenumbers = body.modes, wavenumber(omega)
    needed = propagating_order(full.radius, wavenumbers.max(), full.evanescent_order)
    modes = replace(full, propagating_order=min(needed, full.propagating_order))
    kept = np.flatnonzero(np.abs(full.orders) <= modes.propagating_order)
    orders, operators, bases = modes.orders, [], []
    for weights in body.interpolation(omega):
        used = np.flatnonzero(weights)
        transfer = np.tensordot(weights[used], body.transfer[used], 1)[np.ix_(kept, kept)]
        radiation = np.tensordot(weights[used], body.radiation[used], 1)[kept]
        operators.append((transfer, radiation[:, dofs]))
        bases.append(_patterns(transfer, radiation, orders % body.sectors, body.radius, tolerance))

    count = max(1, *(basis.shape[1] for basis in bases))
    bases = [np.pad(basis, ((0, 0), (0, count - basis.shape[1]))) for basis in bases]
    waves = np.stack([basis / modes.sizes(k)[:, None] for basis, k in zip(bases, wavenumbers, strict=True)])
    waves *= np.exp(1j * np.radians(body.yaw) * orders)[None, :, None]
    pairs = [(basis.conj().T, *operator) for basis, operator in zip(bases, operators, strict=True)]
    return ReducedBody(
        far=waves[:, : modes.propagating_count],
        near=waves[:, modes.propagating_count :].reshape(len(omega), modes.nodes, -1, count),
        transfer=np.stack([adjoint @ transfer @ adjoint.T for adjoint, transfer, _ in pairs]),
        radiation=np.stack([adjoint @ radiation for adjoint, _, radiation in pairs]),
    )


def _patterns(
    transfer: np.ndarray, radiation: np.ndarray, classes: np.ndarray, radius: float, tolerance: float
) -> np.ndarray:
    """Left singular vectors of the two operators. Each symmetry class has its own, so it goes alone."""
    moments = radiation / levers(radius)
    both = np.hstack([transfer, moments / max(np.linalg.norm(moments, axis=0).max(), 1e-30)])
    patterns = []
    for group in np.unique(classes):
        rows = both[classes == group]
        rows = rows[:, rows.any(axis=0)]
        squares, vectors = np.linalg.eigh(rows @ rows.conj().T)
        strong = vectors[:, squares > tolerance**2]
        patterns.append(np.zeros((len(classes), strong.shape[1]), complex))
        patterns[-1][classes == group] = strong
    return np.hstack(patterns)
