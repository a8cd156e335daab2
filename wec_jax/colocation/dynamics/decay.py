"""Free-decay tests of the turbine alone, in calm water and still air."""

import numpy as np
import xarray as xr

from wec_jax.colocation.dynamics.batch import run_batch
from wec_jax.colocation.dynamics.channels import TURBINE_CHANNELS, pick
from wec_jax.colocation.dynamics.hydrodynamics import alone, check_memory
from wec_jax.colocation.dynamics.mooring import catenary
from wec_jax.colocation.dynamics.results import inputs_of, labelled, provenance
from wec_jax.colocation.dynamics.seas import Clock, Forcing
from wec_jax.colocation.dynamics.settings import SimulationSettings
from wec_jax.colocation.dynamics.turbine import make_turbine
from wec_jax.devices import on_device
from wec_jax.errors import InputError
from wec_jax.hydro import builtin
from wec_jax.hydro.hull import PLANAR_DOFS

RELEASES = np.array([3.0, 1.0, np.radians(2.0)])  # m, m, rad
DURATION = 1500.0  # s
CYCLES = 5


def measure_decay(time: np.ndarray, motion: np.ndarray) -> tuple[float, float]:
    """The period and the damping ratio over the first cycles; NaN if there are under two."""
    before = np.flatnonzero((motion[:-1] > 0) & (motion[1:] <= 0))[: CYCLES + 1]
    if len(before) < 3:
        return np.nan, np.nan
    crossings = time[before] + time[1] * motion[before] / (motion[before] - motion[before + 1])
    first, last = (np.ptp(motion[before[cycle] : before[cycle + 1]]) for cycle in (0, -2))
    decrement = np.log(first / last) / (len(before) - 2)
    return float(np.diff(crossings).mean()), float(decrement / np.hypot(2 * np.pi, decrement))


def simulate_decay(settings: SimulationSettings | None = None, *, device: str = "auto") -> xr.Dataset:
    """Release the turbine from a surge, a heave and a pitch, and measure each natural period."""
    settings, water = settings or SimulationSettings(), alone(builtin.platform())
    check_memory(water.memory, "the turbine alone")
    clock = Clock.fitting(DURATION, 0.0, settings.step)
    calm, stride = Forcing(clock, np.zeros((1, 1, 3, 1)), np.zeros(3, int)), max(1, round(0.2 / clock.step))
    with on_device(device):
        turbine = make_turbine(settings.platform, settings.mooring, settings.rotor, np.zeros(3))
        run = run_batch(turbine, None, water.memory, calm, stride=stride, offset=np.diag(RELEASES)[:, None])
    motions = {name: pick(run.record, TURBINE_CHANNELS[name]) for name in PLANAR_DOFS}
    periods, ratios = np.transpose(
        [measure_decay(run.time, motions[name][lane]) for lane, name in enumerate(PLANAR_DOFS)]
    )
    for name, period, failed_at in zip(PLANAR_DOFS, periods, run.failed_at, strict=True):
        if np.isnan(period):
            what = (
                f"blew up after {failed_at:.0f} s"
                if failed_at >= 0
                else f"made under two cycles in {DURATION:g} s"
            )
            raise InputError(
                f"The {name} decay {what}. Try a shorter --step, and check [platform] and [mooring]."
            )
    tension = np.hypot(*catenary(*settings.mooring.rest, settings.mooring))
    variables = {
        name: labelled(("release", "time"), motions[name], *TURBINE_CHANNELS[name][2:])
        for name in PLANAR_DOFS
    }
    variables |= {
        "natural_period": labelled("release", periods, "s", f"mean period of the first {CYCLES} cycles"),
        "damping_ratio": labelled("release", ratios, "1", "from the logarithmic decrement over those cycles"),
        "rest_tension": labelled((), tension, "N", "each line's tension at its fairlead, at rest"),
    }
    return xr.Dataset(
        variables,
        {"release": list(PLANAR_DOFS), "time": ("time", run.time, {"units": "s"})},
        provenance(inputs_of(settings)),
    )
