"""The few frequencies and directional patterns from which every sea state of a catalogue can be built."""

import numpy as np
from jaxtyping import Float

from wec_jax.waves.spectra import jonswap

LADDER_STEP = 1.3  # each solved frequency over the one below
# Hz. It spans every period that a record may hold, and only the rungs that some state needs are solved.
LADDER = 0.1 * LADDER_STEP ** np.arange(-8, 15)
_SOLVED_RANGE = (0.72, 2.5)  # f / fp: the 2 % of energy beyond is taken to behave as at these ends
_SOLVED_BANDS = (0.035, 0.5)  # Hz: the same for a measured spectrum

# Weights that integrate a response R(f), known on the ladder, over a spectrum S:
# the first sums R to ∫ S R df / m0, and the second to ∫ S R / f df / m0, in seconds.
Weights = Float[np.ndarray, "2 rung sea"]


def jonswap_weights(tp: Float[np.ndarray, " sea"], gamma: float) -> Weights:
    """The response is smooth where the spectrum is sharp, so only it is interpolated: by cubics in ln f."""
    ratio = np.geomspace(0.5, 30, 600)
    share = jonswap(ratio, 1.0, 1.0, gamma) * ratio
    share /= share.sum()
    frequency, moments = (
        np.clip(ratio, *_SOLVED_RANGE)[None] / tp[:, None],
        np.stack([share, share / ratio], 1),
    )
    weights = np.array([_cubic(frequency, rung) @ moments for rung in LADDER])
    return np.stack([weights[..., 0], weights[..., 1] * tp[None]])


def band_weights(frequency: Float[np.ndarray, " sea"]) -> Weights:
    """The same for seas of one frequency each."""
    weights = _cubic(np.clip(frequency, *_SOLVED_BANDS)[None], LADDER[:, None])
    return np.stack([weights, weights / frequency[None]])


def _cubic(frequency: np.ndarray, rung: np.ndarray) -> np.ndarray:
    """Lagrange's four-point weight of a rung."""
    distance = np.abs(np.log(frequency / rung)) / np.log(LADDER_STEP)
    return (
        (1 - distance)
        * np.maximum(2 - distance, 0)
        * np.where(distance < 1, 3 + 3 * distance, 3 - distance)
        / 6
    )


def direction_basis(
    shares: Float[np.ndarray, "sea direction"], tolerance: float
) -> Float[np.ndarray, "pattern direction"]:
    """The fewest orthonormal patterns that leave less than `tolerance` of any sea in the wrong bins."""
    # A bin without energy stays exactly empty, so that no sector is marched for rounding errors.
    patterns = np.linalg.svd(shares, full_matrices=False).Vh * shares.any(axis=0, keepdims=True)
    rest = shares
    for count, pattern in enumerate(patterns, 1):
        rest = rest - np.outer(rest @ pattern, pattern)
        if np.abs(rest).sum(axis=1).max() < tolerance:
            return patterns[:count]
    return patterns
