"""The co-located system in the time domain: its speed, its accuracy, and the paper's figures.

`python benchmarks/time_domain.py --quick` runs short seas and fewer regular waves.
"""

import os
import resource
import tempfile
import time
from typing import Any
from unittest import mock

import harness
import numpy as np
import xarray as xr
from regular_waves import linear_response, regular_response

from wec_jax.colocation.dynamics import hydrodynamics
from wec_jax.colocation.dynamics.decay import simulate_decay
from wec_jax.colocation.dynamics.results import fall, mean, simulation_summary
from wec_jax.colocation.dynamics.settings import SimulationSettings
from wec_jax.colocation.dynamics.simulate import simulate_colocation
from wec_jax.colocation.dynamics.tuning import tune
from wec_jax.colocation.dynamics.turbine import make_turbine
from wec_jax.colocation.layout import Row
from wec_jax.waves.states import SeaStates

MOTIONS = {"platform surge": [0], "platform heave": [1], "platform pitch": [2]} | {
    f"converter {name}": list(range(3 + index, 43, 4))
    for index, name in enumerate(("surge", "heave", "pitch", "slide"))
}


def _row(figure: str, ours: Any, reference: Any = "") -> dict[str, Any]:
    return {"figure": figure, "ours": ours, "target or paper": reference}


def _speed(results: xr.Dataset, settings: SimulationSettings, seconds: float) -> list[dict[str, Any]]:
    parts = simulation_summary(results)["seconds"]
    return [
        _row(
            "times faster than real time, all included",
            results.sizes["state"] * settings.duration / seconds,
            "300",
        ),
        *(_row(f"seconds: {name}", value) for name, value in parts.items()),
        _row("peak memory, GB", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9, "4"),
    ]


def _beside_the_paper(results: xr.Dataset) -> list[dict[str, Any]]:
    featured, summary = results.isel(state=results.hs.values == 1.25), simulation_summary(results)

    def by_period(shares: xr.DataArray) -> str:
        return ", ".join(f"{100 * share:.0f}" for share in shares.values)

    return [
        _row("fall in rms nacelle acceleration by Tp, %", by_period(fall(featured.nacelle_rms)), "up to 58"),
        _row(
            "fall in peak nacelle acceleration by Tp, %", by_period(fall(featured.nacelle_peak)), "up to 67"
        ),
        _row("the row's power ratio by Tp, %", by_period(featured.power_ratio.mean("wec")), "72 to 99"),
        _row("best converter's power ratio, %", 100 * featured.power_ratio.max().item(), "108.2"),
        _row("yearly energy at Site B, GWh", summary["wec_annual_energy_kwh"] / 1e6, "1.44"),
        _row("LCOE together, USD/kWh", summary["lcoe_usd_per_kwh"]["combined"], "0.123"),
        *(
            _row(
                f"memory, {name}: pole pairs, rms and worst error",
                "{pole_pairs}, {rms_error:.2%}, {worst_error:.2%}".format(**fit),
            )
            for name, fit in summary["memory"].items()
        ),
    ]


def _half_step(results: xr.Dataset, settings: SimulationSettings) -> list[dict[str, Any]]:
    finer = simulate_colocation(settings=settings.replace(step=settings.step / 2))

    def change(power: xr.DataArray, finer_power: xr.DataArray) -> float:
        return 100 * abs(finer_power / power - 1).max().item()

    row, finer_row = (mean(found.wec_power_statistics) for found in (results, finer))
    lone = (mean(found.lone_wec_power_statistics) for found in (results, finer))
    return [
        _row(
            "half the step: worst change in the row's power, %",
            change(row.sum("wec"), finer_row.sum("wec")),
            "1",
        ),
        _row("... in any converter of the row, %", change(row, finer_row), "1"),
        _row("... in the lone converter, %", change(*lone), "1"),
    ]


def _regular_waves(settings: SimulationSettings, every: int) -> list[dict[str, Any]]:
    """Waves from 0.4 to 2.1 rad/s, each with the converters tuned for a sea of its period."""
    water = hydrodynamics.colocated(Row().positions())
    chosen = np.flatnonzero((water.omega > 0.4) & (water.omega < 2.101))[::every]
    omega = water.omega[chosen]
    periods = np.clip(2 * np.pi / omega, 4.06, 8.7)
    converters = tune(settings.converter, SeaStates(1.0, periods), 0)[0]
    turbine = make_turbine(settings.platform, settings.mooring, settings.rotor, np.zeros_like(omega))
    lanes = (converters.take([lane]) for lane in range(len(omega)))
    expected = np.array(
        [linear_response(turbine, one, water)[0, at] for one, at in zip(lanes, chosen, strict=True)]
    )
    miss = regular_response(turbine, converters, water, omega) - expected
    rows = []
    for name, columns in MOTIONS.items():
        error, size = (np.linalg.norm(values[:, columns], axis=1) for values in (miss, expected))
        over = error >= 0.03 * size
        text = (
            f"{error.max() / size.max():.2%} of its peak; median {np.median(error / size):.2%} of itself; "
            f"{(~over).sum()} of {len(omega)} within 3 %; "
            f"the rest are under {size[over].max(initial=0) / size.max():.2%} of the peak"
        )
        rows.append(_row(f"regular waves, {name}: error", text, "3 %"))
    return rows


def _decay() -> list[dict[str, Any]]:
    decay = simulate_decay()
    periods = zip(decay.release.values, decay.natural_period.values, ("135.2", "20.4", "28.2"), strict=True)
    return [
        *(_row(f"natural period in {name}, s", float(period), target) for name, period, target in periods),
        _row("line tension at rest, MN", decay.rest_tension.item() / 1e6, "2.436"),
    ]


def measure(quick: bool = False) -> dict[str, Any]:
    """The paper's 35 sea states from a cold start, then the checks of accuracy."""
    settings = SimulationSettings(duration=600, ramp=100, tuning_rounds=0) if quick else SimulationSettings()
    with tempfile.TemporaryDirectory() as empty, mock.patch.dict(os.environ, WECJAX_CACHE=empty):
        start = time.perf_counter()
        results = simulate_colocation(settings=settings)
        rows = _speed(results, settings, time.perf_counter() - start)
        rows += _beside_the_paper(results) + _decay() + _regular_waves(settings, 10 if quick else 1)
        rows += _half_step(results, settings)
    return {"rows": rows, "sea states": results.sizes["state"], "seconds each": settings.duration}


if __name__ == "__main__":
    harness.main(measure)
