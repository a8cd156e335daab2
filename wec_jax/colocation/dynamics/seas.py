"""Seeded seas, and the forces that they bring in time."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from jaxtyping import Complex, Float
from scipy.fft import irfft

from wec_jax.colocation.climate import wave_spectra
from wec_jax.waves.states import SeaStates


@dataclass(frozen=True)
class Clock:
    """A run's steps: the ramp, then the window from which statistics are taken."""

    step: float
    ramp: float
    window_steps: int

    @classmethod
    def fitting(cls, duration: float, ramp: float, step: float) -> Self:
        """The clock whose step is the longest up to `step` that divides the window."""
        steps = math.ceil((duration - ramp) / step - 1e-9)
        return cls((duration - ramp) / steps, ramp, steps)

    @property
    def ramp_steps(self) -> int:
        """The steps before the window."""
        return math.ceil(self.ramp / self.step - 1e-9)

    @property
    def steps(self) -> int:
        """All steps."""
        return self.ramp_steps + self.window_steps

    def frequencies(self, highest: float) -> np.ndarray:
        """The harmonics of the window (rad/s): a sea made of them does not repeat inside it."""
        lowest = 2 * np.pi / (self.window_steps * self.step)
        return lowest * np.arange(1, int(highest / lowest) + 1)

    def envelope(self, time: np.ndarray) -> np.ndarray:
        """Half a cosine from 0 to 1 over the ramp."""
        share = np.minimum(time / self.ramp, 1.0) if self.ramp else np.ones_like(time)
        return (1 - np.cos(np.pi * share)) / 2


def random_seas(
    omega: np.ndarray, seas: SeaStates, seed: int | list[int]
) -> Complex[np.ndarray, "omega sea"]:
    """Amplitudes at a clock's frequencies: the spectrum's sizes, with phases that all seas share.

    So a sea does not depend on the others in its batch, and the power matrix is smooth.
    """
    phases = np.random.default_rng(seed).uniform(0, 2 * np.pi, len(omega))
    return np.sqrt(2 * wave_spectra(omega, seas) * omega[0]) * np.exp(1j * phases)[:, None]


@dataclass(frozen=True)
class Forcing:
    """Re Σ amplitude × transfer × exp(-iωt) at every half step of one window, for several seas."""

    clock: Clock
    window: Float[np.ndarray, "sea half_steps ..."]
    seas: np.ndarray  # of each lane

    @classmethod
    def of(cls, clock: Clock, amplitudes: np.ndarray, transfer: np.ndarray, repeats: int = 1) -> Self:
        """From amplitudes (omega, sea) and a transfer function (omega, ...); `repeats` lanes a sea."""
        samples, seas = 2 * clock.window_steps, amplitudes.shape[1]
        window = np.empty((seas, samples, *transfer.shape[1:]), np.float32)
        for sea in range(seas):
            lines = np.insert((transfer.T * amplitudes[:, sea]).conj(), 0, 0.0, axis=-1)
            window[sea] = irfft(lines.astype(np.complex64) / 2, samples, norm="forward").T
        return cls(clock, window, np.repeat(np.arange(seas), repeats))

    def during(self, first_step: int, steps: int) -> Float[np.ndarray, "half_steps ... lane"]:
        """The ramped signal at the 2 × steps + 1 half steps from `first_step` on."""
        index = 2 * first_step + np.arange(2 * steps + 1)
        signal = np.moveaxis(self.window[:, index % self.window.shape[1]], 0, -1)[..., self.seas]
        return (signal.T * self.clock.envelope(index * self.clock.step / 2)).T
