"""Running a batch of sea states: statistics at every step, a thinned record, and what blew up."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import jax
import numpy as np
from jaxtyping import Float

from wec_jax.colocation.dynamics.converter import Converters, converter_matrices
from wec_jax.colocation.dynamics.integrator import System, advance, at_rest, discretise
from wec_jax.colocation.dynamics.memory import Memory
from wec_jax.colocation.dynamics.seas import Forcing
from wec_jax.colocation.dynamics.turbine import Turbine, steady_position
from wec_jax.errors import InputError
from wec_jax.progress import silent

SEGMENT = 250  # steps between two looks at the results
STATISTICS = ("mean", "std", "min", "max")
SWEEP_TOLERANCE = 2e-3  # of the change in acceleration from one stage to the next


@dataclass(frozen=True)
class Run:
    """Each reading's statistics (statistic, ..., lane) and record (time, ..., lane); NaN if it blew up."""

    statistics: dict[str, np.ndarray]
    time: np.ndarray
    record: dict[str, np.ndarray]
    failed_at: Float[np.ndarray, " lane"]  # s; NaN for a sound run
    capsized: np.ndarray  # whether that failure was a converter pitching beyond 90°


def _tally(values: np.ndarray) -> list[np.ndarray]:
    """The sum, the sum of squares and the extremes of one reading over a segment."""
    squares = np.einsum("t...,t...->...", values, values)
    return [values.sum(axis=0), squares, values.min(axis=0), values.max(axis=0)]


def _statistics(tallies: list[list[np.ndarray]], steps: int) -> np.ndarray:
    sums, squares, lows, highs = np.swapaxes(tallies, 0, 1)
    mean = sums.sum(axis=0) / steps
    deviation = np.sqrt(np.maximum(squares.sum(axis=0) / steps - mean**2, 0.0))
    return np.stack([mean, deviation, lows.min(axis=0), highs.max(axis=0)])


def _sweeps(system: System) -> int:
    """How many Jacobi sweeps the added mass between bodies needs, from their rate of convergence."""
    turbine, converters, radiation = system.turbine, system.converters, system.radiation
    if turbine is None or converters is None:
        return 1
    bodies, rate = radiation.own_mass.shape[2], 0.0
    for hull in np.unique(converter_matrices(converters)[0][:, :3, :3], axis=0):
        own = np.moveaxis(radiation.own_mass[..., 0], 2, 0) + np.array([turbine.mass, *[hull] * (bodies - 1)])
        sweep = np.einsum("bij,jbk->ibk", np.linalg.inv(own), radiation.mutual_mass.reshape(3, bodies, -1))
        rate = max(rate, np.abs(np.linalg.eigvals(sweep.reshape(3 * bodies, -1))).max())
    if rate > 0.9:
        raise InputError("These bodies are too closely coupled to simulate. Move them further apart.")
    return max(1, int(np.ceil(np.log(SWEEP_TOLERANCE) / np.log(max(rate, 1e-9)))))


def _faults(readings: dict[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """For each step and lane: whether the run is lost, and whether a converter has capsized."""
    capsized = np.zeros((1, 1), bool)
    lost = ~np.isfinite(readings.get("nacelle_acceleration", 0.0))
    if "wec_motion" in readings:
        pitch = np.abs(readings["wec_motion"][:, 2]).max(axis=1)
        capsized, lost = pitch > np.pi / 2, lost | ~(pitch <= np.pi / 2)
    return lost, np.broadcast_to(capsized, lost.shape)


def run_batch(
    turbine: Turbine | None,
    converters: Converters | None,
    memory: Memory,
    forcing: Forcing,
    *,
    twin: Sequence[int] | np.ndarray = (0,),
    stride: int | None = None,
    offset: Float[np.ndarray, "3 body lane"] | float = 0.0,
    advanced: Callable[[int], None] = silent,
) -> Run:
    """Run every lane from its steady position plus `offset`, and record each `stride`-th step.

    The readings are those of the simulated bodies; `twin` is as in `Hydrodynamics`.
    """
    clock, lanes = forcing.clock, len(forcing.seas)
    position = np.zeros((3, len(memory.floor) // 3, lanes)) + offset
    if turbine is not None:
        position[:, 0] += steady_position(turbine)
    system = System(turbine, converters, discretise(memory, clock.step, np.bincount(twin)), clock.step)
    system = system._replace(sweeps=_sweeps(system))
    tallies: dict[str, list[list[np.ndarray]]] = {}
    pieces: dict[str, list[np.ndarray]] = {}
    failed_at, capsized = np.full(lanes, np.nan), np.zeros(lanes, bool)
    with jax.enable_x64(), np.errstate(over="ignore", invalid="ignore"):
        state, system = at_rest(system, position), jax.device_put(system)
        for start in range(0, clock.steps, SEGMENT):
            count, waves = min(SEGMENT, clock.steps - start), forcing.during(start, SEGMENT)
            state, found = advance(system, state, waves)
            readings = {name: np.asarray(values)[:count] for name, values in found.items()}
            readings["excitation"] = waves[: 2 * count : 2]
            lost, over = _faults(readings)
            fresh, when = lost.any(axis=0) & np.isnan(failed_at), lost.argmax(axis=0)
            failed_at[fresh] = (start + when[fresh]) * clock.step
            capsized[fresh] = over[when, np.arange(lanes)][fresh]
            for name, values in readings.items():
                if start + count > clock.ramp_steps:
                    tallies.setdefault(name, []).append(_tally(values[max(clock.ramp_steps - start, 0) :]))
                if stride:
                    pieces.setdefault(name, []).append(values[-start % stride :: stride].astype(np.float32))
            advanced(count)
        statistics = {name: _statistics(parts, clock.window_steps) for name, parts in tallies.items()}
    record = {name: np.concatenate(pieces.pop(name)) for name in list(pieces)}
    for values in (*statistics.values(), *record.values()):
        values[..., np.isfinite(failed_at)] = np.nan
    time = np.arange(0, clock.steps, stride or clock.steps) * clock.step
    return Run(statistics, time, record, failed_at, capsized)
