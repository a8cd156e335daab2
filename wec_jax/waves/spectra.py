"""The JONSWAP spectrum, its periods and its power, and cosine-power spreading.

Frequencies are in Hz. A peak enhancement `gamma` of 1 gives the Pierson-Moskowitz spectrum.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from wec_jax.constants import GRAVITY, SEAWATER_DENSITY
from wec_jax.waves.dispersion import group_velocity

DEFAULT_GAMMA = 3.3
DEFAULT_SPREAD = 25.0  # degrees

_RATIOS = np.geomspace(0.4, 300.0, 4001)  # f / fp: wide enough for the second moment to converge


def _shape(ratio: np.ndarray, gamma: float) -> np.ndarray:
    ratio = np.maximum(ratio, 0.05)  # the spectrum is exactly zero long before this
    width = np.where(ratio <= 1, 0.07, 0.09)
    return ratio**-5 * np.exp(-1.25 * ratio**-4) * gamma ** np.exp(-0.5 * ((ratio - 1) / width) ** 2)


@lru_cache(maxsize=256)
def _moment(order: int, gamma: float) -> float:
    return float(np.trapezoid(_RATIOS ** (order + 1) * _shape(_RATIOS, gamma), np.log(_RATIOS)))


def jonswap(frequency: ArrayLike, hs: ArrayLike, tp: ArrayLike, gamma: float = DEFAULT_GAMMA) -> np.ndarray:
    """Variance density in m²/Hz, scaled so that 4 √m0 is exactly `hs`. The arguments broadcast."""
    return np.square(hs) / 16 * np.asarray(tp) * _shape(np.multiply(frequency, tp), gamma) / _moment(0, gamma)


def te_over_tp(gamma: float = DEFAULT_GAMMA) -> float:
    """The energy period m₋₁/m₀ as a share of the peak period."""
    return _moment(-1, gamma) / _moment(0, gamma)


def tm01_over_tp(gamma: float = DEFAULT_GAMMA) -> float:
    """The mean period m₀/m₁ as a share of the peak period."""
    return _moment(0, gamma) / _moment(1, gamma)


def tz_over_tp(gamma: float = DEFAULT_GAMMA) -> float:
    """The zero-crossing period √(m₀/m₂) as a share of the peak period."""
    return float(np.sqrt(_moment(0, gamma) / _moment(2, gamma)))


def te_over(kind: str, gamma: float) -> float:
    """The energy period as a multiple of a period of the kind "te", "tp", "tm" or "tz"."""
    over_tp = {"te": te_over_tp(gamma), "tp": 1.0, "tm": tm01_over_tp(gamma), "tz": tz_over_tp(gamma)}
    return over_tp["te"] / over_tp[kind]


def deep_water_power(hs: ArrayLike, te: ArrayLike) -> np.ndarray:
    """ρ g² Hs² Te / 64π in W/m, which holds for any shape of spectrum."""
    return SEAWATER_DENSITY * GRAVITY**2 / (64 * np.pi) * np.square(hs) * np.asarray(te)


def wave_power(
    hs: ArrayLike, te: ArrayLike, depth: ArrayLike = np.inf, gamma: float = DEFAULT_GAMMA
) -> np.ndarray:
    """Omnidirectional power ρ g ∫ cg S df of a JONSWAP sea, in W/m. The arguments broadcast."""
    # The ratio to deep water depends on depth / Te² alone, so one table serves any number of records.
    depths, gain = _depth_gain(gamma)
    with np.errstate(divide="ignore", invalid="ignore"):
        scaled_depth = np.log(np.where(np.greater(depth, 0), depth, np.nan) / np.square(te))
    return deep_water_power(hs, te) * np.interp(scaled_depth, np.log(depths), gain)


@lru_cache(maxsize=16)
def _depth_gain(gamma: float) -> tuple[np.ndarray, np.ndarray]:
    depths = np.geomspace(1e-6, 10.0, 600)  # for Te = 1 s
    ratios = _RATIOS[:2600:4]
    omega = 2 * np.pi * ratios * te_over_tp(gamma)
    variance = ratios * _shape(ratios, gamma)
    return depths, group_velocity(omega[None], depths[:, None]) @ variance / (
        group_velocity(omega) @ variance
    )


def spread_of_power(power: ArrayLike) -> np.ndarray:
    """The directional spread √(2 (1 − m₁)) of cos^power, in degrees."""
    from scipy.special import gammaln

    half = np.asarray(power, float) / 2
    first_moment = np.exp(2 * gammaln(half + 1) - gammaln(half + 0.5) - gammaln(half + 1.5))
    return np.degrees(np.sqrt(2 * (1 - first_moment)))


def power_of_spread(spread: ArrayLike) -> np.ndarray:
    """The m of cos^m whose directional spread is `spread` degrees, between 0.6° and 48°."""
    powers = np.expm1(np.linspace(np.log(1e4), 0, 2000))
    return np.interp(np.asarray(spread, float), spread_of_power(powers), powers)


def spreading(directions: ArrayLike, mean: ArrayLike, spread: ArrayLike = DEFAULT_SPREAD) -> np.ndarray:
    """Each direction's share of the energy, (..., direction): cos^m within ±90° of the mean, summing to 1.

    All angles are in degrees, and `directions` are evenly spaced.
    """
    mean, power = np.broadcast_arrays(np.asarray(mean, float), power_of_spread(spread))
    cosine = np.cos(np.radians(np.asarray(directions, float) - mean[..., None]))
    shares = np.where(cosine > 1e-9, np.abs(cosine) ** power[..., None], 0.0)
    return shares / shares.sum(axis=-1, keepdims=True)
