"""The turbine and its row of converters in every sea state, beside each of them alone."""

import time
from collections.abc import Callable

import numpy as np
import xarray as xr

from wec_jax.colocation.climate import Climate, Point, YearOfSeas, load_sea_states
from wec_jax.colocation.dynamics.batch import run_batch
from wec_jax.colocation.dynamics.channels import TURBINE_CHANNELS, converter_channels, describe
from wec_jax.colocation.dynamics.converter import Converters
from wec_jax.colocation.dynamics.doubts import doubts, explain_failures
from wec_jax.colocation.dynamics.hydrodynamics import Hydrodynamics, alone, check_memory, colocated
from wec_jax.colocation.dynamics.results import add_findings, inputs_of, labelled, provenance
from wec_jax.colocation.dynamics.seas import Forcing, random_seas
from wec_jax.colocation.dynamics.settings import SimulationSettings
from wec_jax.colocation.dynamics.states import choose_states
from wec_jax.colocation.dynamics.tuning import SEARCH_CLOCK, tune
from wec_jax.colocation.dynamics.turbine import Turbine, make_turbine
from wec_jax.colocation.layout import Row, row_of
from wec_jax.colocation.stored import Result
from wec_jax.devices import on_device
from wec_jax.errors import InputError, warn
from wec_jax.files import to_json
from wec_jax.hydro import builtin
from wec_jax.progress import Progress, silent
from wec_jax.site.file import SiteLike
from wec_jax.waves.states import SeaStates

SYSTEMS = ["turbine alone", "converter alone", "co-located"]
RECORD_INTERVAL = 0.4  # s
BATCH_BYTES = 1.2e9  # of wave forces and records; more sea states than fit are run in turns
MAX_BODIES = 21
MAX_STORED_VALUES = 2.5e8


def _run_systems(
    settings: SimulationSettings,
    seas: SeaStates,
    turbine: Turbine,
    converters: Converters,
    waters: tuple[Hydrodynamics, ...],
    advanced: Callable[[int], None],
) -> xr.Dataset:
    """Each of SYSTEMS in its water, under the same waves. The turbine's variables get the axis `case`."""
    clock, array = settings.clock, waters[-1]
    omega, stride = clock.frequencies(array.omega[-1]), max(1, round(RECORD_INTERVAL / clock.step))
    amplitudes = random_seas(omega, seas, settings.seed)
    in_row = converter_channels("wec", array.twin[1:] - 1, array.twin[1:])
    systems = (  # the lone converter stands where the row does
        ((turbine, None), 0.0, TURBINE_CHANNELS),
        ((None, converters), array.x[1:].mean(), converter_channels("lone_wec", 0, 0)),
        ((turbine, converters), 0.0, TURBINE_CHANNELS | in_row),
    )
    parts, failed_at, capsized = [], [], []
    for (bodies, shift, channels), water in zip(systems, waters, strict=True):
        waves = Forcing.of(clock, amplitudes, water.excitation_at(omega, shift).mT)
        run = run_batch(*bodies, water.memory, waves, twin=water.twin, stride=stride, advanced=advanced)
        parts.append(describe(run, channels, clock.ramp, settings.record))
        failed_at.append(run.failed_at)
        capsized.append(run.capsized)
    lone_turbine, lone_wec, together = parts
    both = list(lone_turbine)
    cases = xr.concat([lone_turbine, together[both]], "case")
    found = xr.merge([cases, lone_wec, together.drop_vars(both)], compat="equals", join="exact")
    dims = ("system", "state")
    found["failed_at"] = labelled(dims, failed_at, "s", "when the run blew up; NaN if it did not")
    found["capsized"] = labelled(dims, capsized, "1", "whether a converter pitched beyond 90 degrees")
    return found.assign_coords(case=["alone", "colocated"], system=SYSTEMS)


def _batches(settings: SimulationSettings, states: int, bodies: int) -> list[np.ndarray]:
    """The sea states in as few batches as memory allows; refuses what cannot fit at all."""
    if not 1 < bodies <= MAX_BODIES:
        raise InputError(
            f"A simulation takes 1 to {MAX_BODIES - 1} converters, not {bodies - 1}. Change 'wecs'."
        )
    channels, interval = 6 * bodies + 2 * len(TURBINE_CHANNELS), max(RECORD_INTERVAL, settings.step)
    longest = MAX_STORED_VALUES / (states * channels) * interval
    if min(settings.record, settings.duration) > longest:
        raise InputError(
            f"Storing {min(settings.record, settings.duration):g} s of {states} sea states takes over "
            f"{MAX_STORED_VALUES * 4 / 1e9:g} GB. Lower 'record' to {longest:.0f} s, or give fewer states."
        )
    lane_bytes = 4 * (6 * bodies * settings.clock.window_steps + 2 * channels * settings.duration / interval)
    return np.array_split(np.arange(states), np.ceil(states / max(BATCH_BYTES // lane_bytes, 1)))


def _counter(total: int, progress: Progress) -> Callable[[int], None]:
    done = 0

    def advanced(steps: int) -> None:
        nonlocal done
        done += steps
        progress(done, total)

    return advanced


def _inputs(
    states: SeaStates, wind: np.ndarray, converters: Converters, targets: np.ndarray, positions: np.ndarray
) -> xr.Dataset:
    tuning = converters.tuning
    variables = {
        "wind": (wind, "m s-1", "steady wind at the hub"),
        "occurrence": (states.weight, "1", "share of the year that the state stands for"),
        "target_period": (2 * np.pi / targets, "s", "the natural period in pitch that the tuning aims at"),
        "pitch_period": (2 * np.pi / tuning.pitch_frequency, "s", "the converter's natural period in pitch"),
        "centre_of_gravity": (tuning.centre, "m", "z of the hull's centre of gravity"),
        "gyration": (tuning.gyration, "m", "the hull's radius of gyration in pitch"),
        "pto_stiffness": (tuning.pto_stiffness, "N m-1", "the take-off's spring"),
        "pto_damping": (tuning.pto_damping, "N s m-1", "the take-off's damper"),
    }
    coordinates = {
        "hs": labelled("state", states.hs, "m", "significant wave height"),
        "tp": labelled("state", states.tp, "s", "peak period"),
        "wec": np.arange(1, len(positions)),
        "wec_x": labelled("wec", positions[1:, 0], "m", "down-wave of the tower"),
        "wec_y": labelled("wec", positions[1:, 1], "m", "across the waves"),
    }
    return xr.Dataset({name: labelled("state", *entry) for name, entry in variables.items()}, coordinates)


def simulate_colocation(
    climate: Climate | None = None,
    row: Row | Result | None = None,
    settings: SimulationSettings | None = None,
    *,
    site: SiteLike | None = None,
    at: Point | None = None,
    device: str = "auto",
    progress: Progress | None = None,
) -> xr.Dataset:
    """Simulate the turbine behind a row of converters, the turbine alone and one converter alone.

    The seas are given as to `evaluate_colocation`, and `row` may be any result that holds one. Each variable
    of the result has its units and meaning. A sea state that blows up is warned of, holds NaN, and counts
    in no total.
    """
    row = Row() if row is None else row_of(row)
    row.check(builtin.platform(), builtin.cylinder())
    with on_device(device):
        return _simulate(load_sea_states(climate, site, at), row, settings or SimulationSettings(), progress)


def _simulate(
    climate: YearOfSeas, row: Row, settings: SimulationSettings, progress: Progress | None
) -> xr.Dataset:
    started = time.perf_counter()
    (states, wind), positions = choose_states(settings, climate), row.positions()
    batches = _batches(settings, len(states), len(positions))
    turbine = make_turbine(settings.platform, settings.mooring, settings.rotor, wind)

    design = settings.converter
    rounds = settings.tuning_rounds if None in (design.pto_stiffness, design.pto_damping) else 0
    advanced = _counter(
        rounds * SEARCH_CLOCK.steps + 3 * len(batches) * settings.clock.steps, progress or silent
    )
    converters, targets = tune(design, states, rounds, advanced)
    tuned = time.perf_counter()

    waters = alone(builtin.platform()), alone(builtin.cylinder()), colocated(positions)
    fits = {
        name: check_memory(water.memory, f"the system '{name}'")
        for name, water in zip(SYSTEMS, waters, strict=True)
    }
    fitted = time.perf_counter()

    def run(lanes: np.ndarray) -> xr.Dataset:
        seas = SeaStates(states.hs[lanes], states.tp[lanes], gamma=states.gamma)
        in_wind = turbine._replace(wind=wind[lanes], running=turbine.running[lanes])
        return _run_systems(settings, seas, in_wind, converters.take(lanes), waters, advanced)

    runs = xr.concat([run(lanes) for lanes in batches], "state", data_vars="minimal", join="exact")
    results = add_findings(runs.merge(_inputs(states, wind, converters, targets, positions), compat="equals"))
    failures = explain_failures(results, settings)
    if not results.sound.any():
        raise InputError(f"No sea state gave a result. {failures[0]}")
    notes = [*failures, *doubts(results, settings, states)]
    warn(*notes)
    finished = time.perf_counter()
    seconds = {"tuning": tuned - started, "hydrodynamics": fitted - tuned, "simulation": finished - fitted}
    results.attrs = provenance(inputs_of(settings, row, climate)) | {
        "memory": to_json(fits),
        "notes": to_json([*climate.doubts, *notes]),
        "seconds": to_json(seconds | {"total": finished - started}),
    }
    return results
