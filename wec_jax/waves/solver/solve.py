"""Carry a catalogue of offshore sea states across a seabed. docs/methods/wave-solver.md describes the method.

All but breaking is linear. So a few frequencies and directional patterns are solved once and mixed into
every state, and then each state that breaks anywhere is corrected by one more solution at one frequency.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from jaxtyping import Float
from numpy.typing import ArrayLike

from wec_jax.constants import GRAVITY, SEAWATER_DENSITY
from wec_jax.errors import InputError, warn
from wec_jax.progress import Progress
from wec_jax.threads import in_order, one_blas_thread, usable_cores
from wec_jax.waves.dispersion import group_velocity
from wec_jax.waves.solver.basis import LADDER, direction_basis
from wec_jax.waves.solver.checks import check_domain, check_memory, check_states, checked_grid
from wec_jax.waves.solver.edges import Inflow, inflow, side_edges
from wec_jax.waves.solver.march import BREAKING_ONSET
from wec_jax.waves.solver.offshore import OffshoreSpectra
from wec_jax.waves.solver.physics import Obstacle, WavePhysics
from wec_jax.waves.solver.seabed import Seabed
from wec_jax.waves.solver.sweeps import Frequency, Propagated, Surf, propagate
from wec_jax.waves.spectra import te_over
from wec_jax.waves.states import SeaStates

_LARGEST_BATCH = 8  # seas in one march
_BATCH_NODES = 2_500_000  # nodes × seas in one march
_WORK_NODES = 8_000_000  # nodes × seas on all threads together, at about 200 bytes each
_WAITING = 0.1  # patterns held back, for each state
_MIXED_AT_ONCE = 16  # states
_FAINT = 1e-4  # share of the offshore energy below which a ratio of two energies is noise
_MISPLACED = 3e-4  # share of a state's energy that the patterns of one rung may put in the wrong bins
_CARRIER_SCALE = 0.3  # about the share that a state has in its strongest rung


@dataclass(frozen=True, eq=False, repr=False)
class WaveFields:
    """The local sea in each state, in float32. Land is NaN."""

    hs: Float[np.ndarray, "state y x"]  # Hm0, m
    te: Float[np.ndarray, "state y x"]  # energy period, s; the offshore one where no wave arrives
    power: Float[np.ndarray, "state y x"]  # omnidirectional, ρ g ∬ cg E df dθ, W/m
    direction: Float[np.ndarray, "state y x"]  # the energy's mean, from, clockwise from the grid's north

    def mean_power(self, weights: ArrayLike) -> Float[np.ndarray, "y x"]:
        """The mean over the states in W/m, given each one's share of the time on any scale."""
        shares = np.atleast_1d(np.asarray(weights, float))
        if shares.shape != self.power.shape[:1] or not (shares.min() >= 0 and 0 < shares.sum() < np.inf):
            raise InputError(f"Give {len(self.power)} weights, one a state: none negative, not all zero.")
        return np.tensordot((shares / shares.sum()).astype(np.float32), self.power, 1).astype(float)


def solve_waves(
    x: ArrayLike,
    y: ArrayLike,
    depth: ArrayLike,
    hs: ArrayLike,
    tp: ArrayLike,
    direction: ArrayLike,
    *,
    obstacles: Sequence[Obstacle] = (),
    physics: WavePhysics | None = None,
    progress: Progress | None = None,
) -> WaveFields:
    """The stationary wave field of each offshore sea state.

    `x` and `y` are ascending, evenly spaced metres. `depth` (y, x) is positive down; NaN or ≤ 0 is land.
    `hs` (m), `tp` (s) and `direction` (coming from, degrees clockwise from the grid's north) hold one value
    for each state, which is imposed on every wet node of the open edges. With `edges="refracted"` in
    `physics`, as in a site, it first refracts on its way to the side edges.
    """
    x, y, depth = checked_grid(x, y, depth)
    seas = SeaStates(hs, tp, direction)
    check_states(seas)
    check_memory(depth.size, len(seas))
    seabed = Seabed.build(x, y, depth, obstacles, physics or WavePhysics())
    check_domain(seabed, seas)
    return carry(seabed, OffshoreSpectra.jonswap(seas, seabed.physics), progress)


@one_blas_thread()
def carry(seabed: Seabed, offshore: OffshoreSpectra, progress: Progress | None = None) -> WaveFields:
    """The wave field of each offshore spectrum."""
    solution = _Solution(seabed, offshore)
    done = 0
    for seas in solution.steps():
        done += seas
        if progress is not None:
            progress(done, solution.total_seas)
    if not solution.converged:
        warn(
            "The wave solver stopped before it converged: some waves circle an island or a shoal again and "
            "again, and heights there may be too low. Bottom friction or smaller cells would settle them."
        )
    return solution.fields()


class _Rung(NamedTuple):
    """One solved frequency, and the directional patterns that make up the states' energy there."""

    number: int  # on the ladder
    patterns: Float[np.ndarray, "pattern direction"]


class _Response(NamedTuple):
    """The energy that each pattern of a rung brings to each node, without breaking, and where it heads."""

    rung: _Rung
    energy: Float[np.ndarray, "pattern y x"]
    heading: Float[np.ndarray, "pattern 2 y x"]


class _Solution:
    """The sums over frequency, for a unit of offshore variance, as they are built up."""

    def __init__(self, seabed: Seabed, offshore: OffshoreSpectra) -> None:
        self.seabed, self.side_edges, count = seabed, side_edges(seabed), offshore.hs.size
        bins = (seabed.directions() % 360 * (seabed.physics.directions / 360)).astype(int)
        self.weights = offshore.weights[..., bins]
        self.offshore_variance = (offshore.hs**2 / 16).astype(np.float32)
        self.offshore_te = self.weights[1].sum(axis=(0, 2)).astype(np.float32)
        self.mean_frequency = te_over("tm", seabed.physics.gamma) / self.offshore_te
        self.highest_wave = np.ascontiguousarray(seabed.physics.breaker_index * seabed.depth.T, np.float32)
        self.batch = max(1, min(_LARGEST_BATCH, count, _BATCH_NODES // seabed.depth.size))
        self.threads = max(1, min(usable_cores(), _WORK_NODES // (seabed.depth.size * self.batch)))
        self.converged = True
        # When a state breaks, the rung nearest to its energy period stands for its whole spectrum.
        self.carrier = np.abs(np.log(np.outer(self.offshore_te, LADDER))).argmin(axis=1)
        self.shares = self.weights[0].sum(axis=0)
        self.rungs = [rung for index in range(LADDER.size) if (rung := self._rung(index))]
        self.inflows: dict[int, dict[int, Inflow]] = {}
        self.total_seas = sum(len(rung.patterns) for rung in self.rungs) + count * seabed.physics.breaking
        shape = (count, *seabed.depth.T.shape)
        # m0, m₋₁ (Te in the end) and ∫ cg E df
        self.variance, self.period, self.flux = (np.zeros(shape, np.float32) for _ in range(3))
        self.heading = np.zeros((count, 2, *shape[1:]), np.float16)  # good to a tenth of a degree
        self.carried: dict[int, tuple[_Rung, np.ndarray]] = {}  # the energies of the rungs that are carriers

    def _rung(self, index: int) -> _Rung | None:
        variance, period = self.weights[0, index], self.weights[1, index] / self.offshore_te[:, None]
        carries = self.carrier == index
        states = np.flatnonzero(variance.any(axis=1) | carries)
        seas = np.concatenate([variance[states], period[states], _CARRIER_SCALE * self.shares[carries]])
        return _Rung(index, direction_basis(seas, _MISPLACED)) if states.size else None

    def steps(self) -> Iterator[int]:
        """Do the work, yielding the number of seas dealt with at each step."""
        yield 0
        # Adding to every state costs the same for one rung as for several, so rungs wait for one another.
        waiting: list[_Response] = []
        for response in in_order(self._respond, self.rungs, self.threads):
            waiting.append(response)
            is_last = response.rung is self.rungs[-1]
            if is_last or sum(len(each.energy) for each in waiting) > _WAITING * self.carrier.size:
                self._add(waiting)
                waiting = []
            yield len(response.energy)
        self._finish_periods()
        if self.seabed.physics.breaking:
            breaks = np.array([self._load(k).max() > BREAKING_ONSET for k in range(self.carrier.size)])
            yield int((~breaks).sum())
            groups = [np.flatnonzero(breaks & (self.carrier == rung.number)) for rung in self.rungs]
            batches = [states for group in groups for states in self._batches(group)]
            yield from in_order(self._break, batches, self.threads)

    def fields(self) -> WaveFields:
        """Scale the sums in place to each state's height."""
        self.variance *= 16 * self.offshore_variance[:, None, None]
        self.flux *= SEAWATER_DENSITY * GRAVITY * self.offshore_variance[:, None, None]
        offshore = self.shares @ np.exp(1j * np.radians(self.seabed.directions()))
        direction = self.heading.reshape(-1).view(np.float32).reshape(self.variance.shape)  # the same memory
        for state, faint in enumerate((1e-3 * _FAINT * offshore).astype(np.complex64)):
            east, north = self.heading[state].astype(np.float32)
            direction[state] = np.degrees(np.arctan2(east - faint.imag, north - faint.real)) + 180
        direction[direction >= 360] = 0
        fields = np.sqrt(self.variance, out=self.variance), self.period, self.flux, direction
        for field in fields:
            field[:, ~self.seabed.wet.T] = np.nan
        return WaveFields(*fields)

    def _batches(self, items: np.ndarray) -> list[np.ndarray]:
        return [items[start : start + self.batch] for start in range(0, len(items), self.batch)]

    def _frequency(self, index: int) -> Frequency:
        if index not in self.inflows:
            edges = self.side_edges.items()
            self.inflows[index] = {k: inflow(self.seabed, k, trend, LADDER[index]) for k, trend in edges}
        return Frequency(self.seabed.media(LADDER[index]), self.inflows[index])

    def _propagate(self, frequency: Frequency, offshore: np.ndarray, surf: Surf | None = None) -> Propagated:
        solved = propagate(self.seabed, frequency, offshore, self.batch, surf)
        if not solved.converged:
            self.converged = False
        return solved

    def _respond(self, rung: _Rung) -> _Response:
        frequency, count = self._frequency(rung.number), len(rung.patterns)
        energy = np.empty((count, *self.variance.shape[1:]), np.float32)
        heading = np.empty((count, *self.heading.shape[1:]), np.float32)
        for batch in self._batches(np.arange(count)):
            solved = self._propagate(frequency, rung.patterns[batch])
            energy[batch], heading[batch] = solved.energy(), solved.heading()
        return _Response(rung, energy, heading)

    def _add(self, responses: list[_Response]) -> None:
        """Mix the responses of some frequencies into the states."""
        rungs = [response.rung for response in responses]
        mix = np.concatenate([self.weights[:, rung.number] @ rung.patterns.T for rung in rungs], axis=-1)
        variance, period = mix.astype(np.float32)

        def add(total: np.ndarray, shares: np.ndarray, fields: list[np.ndarray]) -> None:
            stacked = np.concatenate(fields)
            for start in range(0, len(total), _MIXED_AT_ONCE):
                states = slice(start, start + _MIXED_AT_ONCE)
                total[states] += np.tensordot(shares[states], stacked, 1)

        energies = [response.energy for response in responses]
        add(self.variance, variance, energies)
        add(self.period, period, energies)
        add(self.flux, period, [each.energy * self._speed(each.rung)[None] for each in responses])
        for axis in range(2):
            add(self.heading[:, axis], variance, [response.heading[:, axis] for response in responses])
        for rung, energy, _ in responses:
            if self.seabed.physics.breaking and rung.number in self.carrier:
                self.carried[rung.number] = rung, energy

    def _speed(self, rung: _Rung) -> np.ndarray:
        """cg f is constant in deep water, so weighting it as a period makes the power exact there."""
        frequency = LADDER[rung.number]
        speed = group_velocity(2 * np.pi * frequency, self.seabed.depth.T) * frequency
        return np.ascontiguousarray(speed, np.float32)

    def _finish_periods(self) -> None:
        """Drop the slight undershoots of the schemes in deep shadow, and turn m₋₁ into Te."""
        for field in (self.variance, self.period, self.flux):
            np.maximum(field, 0, out=field)
        for state, te in enumerate(self.offshore_te):
            periods = 1 / LADDER[self.weights[0, :, state].sum(axis=1) > _MISPLACED]
            local = (self.period[state] + _FAINT * te) / (self.variance[state] + _FAINT)
            self.period[state] = np.clip(local, min(te / 3, periods.min()), max(2 * te, periods.max()))

    def _load(self, states: int | np.ndarray) -> np.ndarray:
        """(Hrms / Hmax)², with Hrms² = 8 m0."""
        return 8 * self.variance[states] * self.offshore_variance[states, None, None] / self.highest_wave**2

    def _break(self, states: np.ndarray) -> int:
        """Solve states of one carrier again with breaking, and scale their fields by what it leaves."""
        rung, energy = self.carried[self.carrier[states[0]]]
        mix = (self.shares[states] @ rung.patterns.T).astype(np.float32)
        unbroken, load = np.maximum(np.tensordot(mix, energy, 1), 0) + _FAINT, self._load(states)
        surf = Surf(load / unbroken, self.mean_frequency[states])
        broken = self._propagate(self._frequency(rung.number), self.shares[states], surf).energy()
        kept = np.clip((broken + _FAINT) / unbroken, 0, 1 / np.maximum(load, 1))
        self.variance[states] *= kept
        self.flux[states] *= kept
        return states.size
