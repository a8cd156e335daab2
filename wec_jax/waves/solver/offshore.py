"""The offshore spectrum of each sea state, as the solver takes it.

A state's spectrum is the mean of the spectra of its hours. The solver is linear, so the state then brings
to every node just the energy that its hours would, however many swells they hold and however they differ.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from jaxtyping import Complex, Float

from wec_jax.readers.spectra.seas import Parts, Spectra
from wec_jax.threads import one_blas_thread
from wec_jax.waves.climate.catalogue import Catalogue
from wec_jax.waves.climate.record import WaveRecord
from wec_jax.waves.solver.basis import LADDER, band_weights, jonswap_weights
from wec_jax.waves.solver.physics import WavePhysics
from wec_jax.waves.spectra import spreading, te_over_tp
from wec_jax.waves.states import SeaStates

_CHUNK = 20_000  # seas at a time
_PEAK_PERIODS = np.geomspace(1, 40, 740)  # s, half a per cent apart
_SPREADS = np.arange(2, 48.1, 0.25)  # degrees
_MOST_HARMONICS = 90
_SHARPEST = 0.99  # the size of a measured harmonic; 1 would be a single ray

Harmonics = Complex[np.ndarray, "... order"]  # the means of exp(i n direction), from n = 0


@dataclass(frozen=True, eq=False)
class OffshoreSpectra:
    """For each state its Hs, and the `basis.Weights` of its energy in each direction bin."""

    hs: Float[np.ndarray, " state"]
    weights: Float[np.ndarray, "2 rung state direction"]  # the bins run clockwise from the grid's north

    @classmethod
    def jonswap(cls, seas: SeaStates, physics: WavePhysics) -> Self:
        """One JONSWAP sea for each state, with its direction from the grid's north."""
        shares = spreading(physics.compass(), seas.direction, physics.spread)
        return cls(seas.hs, jonswap_weights(seas.tp, physics.gamma)[..., None] * shares[None, None])

    @classmethod
    @one_blas_thread()
    def of_record(cls, record: WaveRecord, states: Catalogue, lean: float, physics: WavePhysics) -> Self:
        """The mean spectrum of each state's rows. `lean` turns a true direction to the grid's north."""
        mixer = _Mixer(record, states, physics)
        mixer.add_record()
        orders = np.arange(mixer.orders)[:, None]
        waves = np.exp(-1j * orders * np.radians(physics.compass() - lean)[None]) * np.where(orders, 2, 1)
        weights = (mixer.sums @ waves).real
        # Each state keeps its own Hs and Te exactly, whatever its rows' parts add up to.
        weights /= weights.sum(axis=(1, 3), keepdims=True)
        weights[1] *= states.te[None, :, None]
        return cls(states.hs, weights)

    def joined(self, other: Self) -> Self:
        """These states, and then the others."""
        return type(self)(np.append(self.hs, other.hs), np.concatenate([self.weights, other.weights], axis=2))


class _Mixer:
    """Sums the rows' spectra by state, with directions as Fourier series."""

    def __init__(self, record: WaveRecord, states: Catalogue, physics: WavePhysics) -> None:
        self.record, self.states, self.physics = record, states, physics
        self.orders = min(physics.directions // 2, _MOST_HARMONICS)
        self.sums = np.zeros((2, LADDER.size, len(states), self.orders), complex)
        self.ladder = jonswap_weights(_PEAK_PERIODS, physics.gamma)
        fine = np.arange(720) / 2
        self.cosine = np.fft.rfft(spreading(fine, 0, np.append(_SPREADS, physics.spread))).real[
            :, : self.orders
        ]

    def add_record(self) -> None:
        """Add every row that has a direction. The others are taken to be like these."""
        record, states = self.record, self.states
        plain = np.ones(len(record), bool)
        for systems in record.systems:
            plain[systems.rows] = False
            for state, among in self._by_state(systems.rows):
                rows, seas = systems.rows[among], systems.seas.take(among)
                if isinstance(seas, Parts):
                    self._add_parts(state, rows, seas)
                else:
                    self._add_spectra(state, rows, seas)
        others = np.flatnonzero(plain)
        for state, among in self._by_state(others):
            rows = others[among]
            self._add_jonswap(
                state, self._energy(rows), record.te[rows], self._spread(record.direction[rows])
            )
        for state in np.flatnonzero(self.sums[0, :, :, 0].real.sum(axis=0) <= 0).tolist():
            self._add_jonswap(state, np.ones(1), states.te[[state]], self._spread(states.direction[[state]]))

    def _by_state(self, rows: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
        state = self.states.members.state[rows]
        order = np.argsort(state, kind="stable")
        bounds = np.searchsorted(state[order], np.arange(len(self.states) + 1))
        for index in range(len(self.states)):
            for start in range(bounds[index], bounds[index + 1], _CHUNK):
                yield index, order[start : min(start + _CHUNK, bounds[index + 1])]

    def _energy(self, rows: np.ndarray) -> np.ndarray:
        return self.record.weight[rows] * self.record.hs[rows] ** 2

    def _spread(self, direction: np.ndarray, spread: np.ndarray | float = np.nan) -> Harmonics:
        """A cosine power about each direction; with the physics' spread where a sea states none."""
        known = np.clip(np.nan_to_num(spread), 360 / self.physics.directions, _SPREADS[-1])
        row = np.where(np.isnan(spread), -1, np.searchsorted(_SPREADS, known - 0.125))
        turn = np.repeat(np.exp(1j * np.radians(direction))[:, None], self.orders, axis=1)
        turn[:, 0] = 1
        return np.atleast_2d(self.cosine[row]) * np.cumprod(turn, axis=1)

    def _add_jonswap(self, state: int, energy: np.ndarray, te: np.ndarray, harmonics: Harmonics) -> None:
        place = np.interp(te / te_over_tp(self.physics.gamma), _PEAK_PERIODS, np.arange(_PEAK_PERIODS.size))
        weights = self.ladder[..., place.round().astype(int)] * energy[None, None]
        self.sums[:, :, state] += (weights @ harmonics.view(float)).view(complex)

    def _add_parts(self, state: int, rows: np.ndarray, parts: Parts) -> None:
        """The parts are scaled to add up to their row's Hs and Te."""
        share = parts.hs**2 / np.sum(parts.hs**2, axis=1, keepdims=True)
        te = parts.periods["te"]
        te = te * (self.record.te[rows] / np.sum(share * te, axis=1))[:, None]
        direction = np.where(np.isnan(parts.direction), self.record.direction[rows, None], parts.direction)
        there = share > 0
        energy = share * self._energy(rows)[:, None]
        self._add_jonswap(
            state, energy[there], te[there], self._spread(direction[there], parts.spread[there])
        )

    def _add_spectra(self, state: int, rows: np.ndarray, spectra: Spectra) -> None:
        energy = spectra.density * spectra.width[None] * (self._energy(rows) / spectra.moment(0))[:, None]
        known = np.isfinite(spectra.harmonics[..., 0])
        bands = (energy * ~known).T @ self._spread(self.record.direction[rows])
        # The series is cut off, so it is tapered: a peak as narrow as a bin would otherwise ring.
        taper = np.exp(-0.5 * (3.5 * np.arange(self.orders) / self.orders) ** 2)
        for order, harmonic in enumerate(maximum_entropy(spectra.harmonics, self.orders)):
            bands[:, order] += taper[order] * np.sum(energy * known * harmonic, axis=0)
        self.sums[:, :, state] += band_weights(spectra.frequency) @ bands


def maximum_entropy(measured: Complex[np.ndarray, "... 2"], orders: int) -> Iterator[np.ndarray]:
    """Each harmonic in turn of the least committed distribution with the two that a buoy measures.

    It is the method of Lygre and Krogstad (1986), which parts two seas that cross in one band.
    """

    def bounded(values: np.ndarray) -> np.ndarray:
        return values * np.minimum(1, _SHARPEST / np.maximum(np.abs(values), 1e-9))

    first = bounded(np.nan_to_num(measured[..., 0]))
    size = np.abs(first) ** 2
    second = np.where(np.isnan(measured[..., 1]), first**2 * size, measured[..., 1])  # as a normal law has it
    far = bounded((second - first**2) / (1 - size))
    near = first - far * np.conj(first)
    harmonic, following = np.ones_like(first), first
    for _ in range(orders):
        yield harmonic
        harmonic, following = following, near * following + far * harmonic
