"""What a simulation found: derived figures, the summary, and the files."""

import hashlib
import json
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from wec_jax import __version__
from wec_jax.colocation.climate import YearOfSeas
from wec_jax.colocation.dynamics.settings import SimulationSettings
from wec_jax.colocation.layout import Row
from wec_jax.colocation.lcoe import ColocationCosts, colocation_lcoe
from wec_jax.colocation.stored import SUMMARY
from wec_jax.constants import HOURS_PER_YEAR
from wec_jax.errors import InputError, warn
from wec_jax.files import PathLike, plain, read_netcdf, to_json, write_json, write_netcdf
from wec_jax.folder import output_folder
from wec_jax.readers.power_matrix import PowerMatrix, write_power_matrix

_FORMAT_KEY, SIMULATION_FORMAT = "wecjax_simulation_format", 1
MATRIX_FILE = "power_matrix.csv"


def labelled(dims: str | tuple[str, ...], values: Any, units: str, meaning: str) -> xr.Variable:
    """A variable with its units and its meaning."""
    return xr.Variable(dims, np.asarray(values), {"units": units, "long_name": meaning})


def inputs_of(
    settings: SimulationSettings, row: Row | None = None, climate: YearOfSeas | None = None
) -> dict[str, Any]:
    """All that decides a result, in JSON's types; a free decay has no row and no climate."""
    inputs = {"settings": settings.model_dump(mode="json")}
    if row and climate:
        digest = hashlib.sha256(np.array([climate.hs, climate.tp, climate.occurrence]).tobytes()).hexdigest()
        inputs["row"] = row.model_dump(mode="json")
        inputs["climate"] = {"name": climate.name, "gamma": climate.gamma, "sha256": digest}
    return inputs


def provenance(inputs: dict[str, Any]) -> dict[str, Any]:
    """The attributes of every stored result."""
    return {_FORMAT_KEY: SIMULATION_FORMAT, "wecjax_version": __version__, "inputs": to_json(inputs)}


def mean(statistics: xr.DataArray) -> xr.DataArray:
    """The mean after the ramp."""
    return statistics.sel(statistic="mean", drop=True)


def peak(statistics: xr.DataArray) -> xr.DataArray:
    """The largest size after the ramp."""
    return abs(statistics.sel(statistic=["min", "max"])).max("statistic", skipna=False)


def add_findings(runs: xr.Dataset) -> xr.Dataset:
    """Nacelle acceleration, power ratios and yearly energy. Only sound sea states count in the energy."""
    sound = runs.failed_at.isnull().all("system")
    nacelle = runs.nacelle_acceleration_statistics
    rms = np.hypot(mean(nacelle), nacelle.sel(statistic="std", drop=True))
    in_row, lone = mean(runs.wec_power_statistics), mean(runs.lone_wec_power_statistics)
    hours = HOURS_PER_YEAR * runs.occurrence.where(sound, 0.0)
    ratio = in_row / lone.where(lone > 0)
    row_energy, lone_energy = ((power * hours).sum() / 1e3 for power in (in_row, lone))
    found = {
        "sound": (sound, "1", "whether all three systems ran to the end"),
        "nacelle_rms": (rms, "m s-2", "rms fore-aft acceleration at the hub"),
        "nacelle_peak": (peak(nacelle), "m s-2", "peak fore-aft acceleration at the hub"),
        "power_ratio": (ratio, "1", "a converter's mean power over a lone converter's"),
        "year_share": (hours.sum() / HOURS_PER_YEAR, "1", "share of the year in the sound sea states"),
        "wec_annual_energy_kwh": (row_energy, "kW h", "yearly energy of the whole row"),
        "lone_wec_annual_energy_kwh": (lone_energy, "kW h", "yearly energy of one converter alone"),
    }
    return runs.assign(
        {name: labelled(values.dims, values, *label) for name, (values, *label) in found.items()}
    )


def on_grid(values: xr.DataArray) -> xr.DataArray:
    """A variable over `state`, with `hs` and `tp` as its last dimensions instead."""
    return values.set_index(state=["hs", "tp"]).unstack("state")


def fall(values: xr.DataArray) -> xr.DataArray:
    """By what share the converters lower a variable of the turbine."""
    return 1 - values.sel(case="colocated", drop=True) / values.sel(case="alone", drop=True)


def _state_summary(state: xr.Dataset) -> dict[str, Any]:
    def cases(values: xr.DataArray) -> dict[str, Any]:
        return dict(zip(state.case.values, values.values, strict=True))

    deviations = ("surge", "heave", "pitch", "surge_load", "heave_load", "pitch_load")
    inputs = ("hs", "tp", "wind", "occurrence", "sound", "pitch_period", "pto_stiffness", "pto_damping")
    return {name: state[name].item() for name in inputs} | {
        "nacelle_rms": cases(state.nacelle_rms),
        "nacelle_peak": cases(state.nacelle_peak),
        "std": {name: cases(state[f"{name}_statistics"].sel(statistic="std")) for name in deviations},
        "turbine_power_kw": cases(mean(state.turbine_power_statistics) / 1e3),
        "lone_wec_power_kw": mean(state.lone_wec_power_statistics).item() / 1e3,
        "row_power_kw": mean(state.wec_power_statistics).values.sum() / 1e3,
        "power_ratios": state.power_ratio.values,
    }


def kind_of(results: xr.Dataset) -> str:
    """'decay' or 'simulation': the kind of its folder, and the name of its NetCDF file."""
    return "decay" if "natural_period" in results else "simulation"


def load_simulation(source: xr.Dataset | PathLike) -> xr.Dataset:
    """A simulation or a free decay: itself, its NetCDF file, or the folder of that."""
    if isinstance(source, xr.Dataset):
        return source
    path = Path(source)
    if path.is_dir():
        path /= "decay.nc" if (path / "decay.nc").exists() else "simulation.nc"
    return read_netcdf(path, _FORMAT_KEY, "colocate simulate").assign_attrs({_FORMAT_KEY: SIMULATION_FORMAT})


def simulation_summary(results: xr.Dataset | PathLike) -> dict[str, Any]:
    """The figures of `simulate_colocation` or `simulate_decay` in JSON's types: what summary.json holds."""
    results = load_simulation(results)
    found = _decay_summary(results) if kind_of(results) == "decay" else _seas_summary(results)
    return plain({"format": SIMULATION_FORMAT, **found, "version": results.attrs["wecjax_version"]})


def _decay_summary(results: xr.Dataset) -> dict[str, Any]:
    return {
        "natural_periods_s": results.natural_period.to_series().to_dict(),
        "damping_ratios": results.damping_ratio.to_series().to_dict(),
        "line_tension_mn": results.rest_tension.item() / 1e6,
        "inputs": json.loads(results.attrs["inputs"]),
    }


def _seas_summary(results: xr.Dataset) -> dict[str, Any]:
    energy, stored = results.wec_annual_energy_kwh.item(), results.attrs
    documents = {key: json.loads(stored[key]) for key in ("notes", "memory", "inputs", "seconds")}
    rated = documents["inputs"]["settings"]["converter"]["rated_power_kw"] * results.sizes["wec"]
    states = [_state_summary(results.isel(state=index)) for index in range(results.sizes["state"])]
    # Table 1's costs are those of ten converters.
    priced = energy > 0 and results.sizes["wec"] == Row().wecs
    lcoe = colocation_lcoe(ColocationCosts(wave_energy=energy)) if priced else None
    return {
        "climate": documents["inputs"]["climate"]["name"],
        "year_share": results.year_share.item(),
        "wec_annual_energy_kwh": energy,
        "lone_wec_annual_energy_kwh": results.lone_wec_annual_energy_kwh.item(),
        "capacity_factor": energy / (rated * HOURS_PER_YEAR),
        "lcoe_usd_per_kwh": lcoe
        and {name: getattr(lcoe, name).lcoe for name in ("wave", "wind", "combined")},
        "failed": [{"hs": state["hs"], "tp": state["tp"]} for state in states if not state["sound"]],
        "states": states,
        **documents,
    }


def power_matrix_of(results: xr.Dataset) -> PowerMatrix:
    """The lone converter's mean power on the grid of sea states, for use in a park study."""
    power = on_grid(mean(results.lone_wec_power_statistics))
    if min(power.shape) < 2:
        raise InputError("A power matrix needs at least two heights and two periods. Repeat --hs and --tp.")
    if power.isnull().any():
        raise InputError(
            "The lone converter blew up in some sea states, and a power matrix cannot have holes. "
            "Mend those runs, or choose --hs and --tp without them."
        )
    return PowerMatrix(
        hs=power.hs.values,
        periods=power.tp.values,
        power=power.values,
        period="tp",
        name="sliding-mass converter",
    )


def save_simulation(results: xr.Dataset | PathLike, folder: PathLike) -> list[Path]:
    """Write simulation.nc (or decay.nc), summary.json and, where the grid is complete, power_matrix.csv."""
    results = load_simulation(results)
    kind = kind_of(results)
    paths = [Path(folder) / name for name in (f"{kind}.nc", SUMMARY, MATRIX_FILE)]
    with output_folder(folder, kind, only="results"):
        write_netcdf(paths[0], results)
        write_json(paths[1], simulation_summary(results))
        if kind == "decay":
            return paths[:2]
        try:
            matrix = power_matrix_of(results)
        except InputError as error:
            warn(f"{MATRIX_FILE} is not written. {error}")
            return paths[:2]
        write_power_matrix(
            paths[2], matrix, note="Simulated by wecjax colocate simulate: one converter alone."
        )
    return paths
