"""The whole system with three converters: one on the centre line and a mirrored pair.

Every batch has four lanes, so that each system is compiled once.
"""

import json
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from yardsticks import linear_response, regular_response

from wec_jax.colocation.climate import wave_spectra
from wec_jax.colocation.dynamics import hydrodynamics, simulate
from wec_jax.colocation.dynamics.batch import run_batch
from wec_jax.colocation.dynamics.results import mean, save_simulation
from wec_jax.colocation.dynamics.rotor import Rotor
from wec_jax.colocation.dynamics.seas import Clock, Forcing
from wec_jax.colocation.dynamics.settings import SimulationSettings
from wec_jax.colocation.dynamics.tuning import tune
from wec_jax.colocation.dynamics.turbine import make_turbine
from wec_jax.colocation.layout import Row
from wec_jax.errors import InputError, WecJaxWarning
from wec_jax.hydro import builtin
from wec_jax.readers.power_matrix import read_power_matrix
from wec_jax.waves.states import SeaStates

ROW = Row(wecs=3)
SETTINGS = SimulationSettings(hs=(0.75, 2.75), tp=(5.22, 7.54), duration=250, ramp=50, tuning_rounds=0)
FLAGS = ["--wecs", 3, "--hs", 0.75, "--hs", 2.75, "--tp", 5.22, "--tp", 7.54, "--tuning-rounds", 0]


@pytest.fixture(scope="module")
def water():
    """On a third of the product's frequencies, which is enough for this short row and these seas."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(hydrodynamics, "FREQUENCIES", hydrodynamics.FREQUENCIES[:140:2])
        yield hydrodynamics.colocated(ROW.positions())
    hydrodynamics.alone.cache_clear()


@pytest.fixture(scope="module")
def results(water):
    return simulate.simulate_colocation("B", ROW, SETTINGS)


def turbine_in(wind, rotor=SETTINGS.rotor):
    return make_turbine(SETTINGS.platform, SETTINGS.mooring, rotor, np.array(wind, float))


def tuned(hs, tp):
    return tune(SETTINGS.converter, SeaStates(hs, tp), 0)[0]


def test_small_regular_waves_give_the_frequency_domains_motions(water):
    periods = np.array([8.7, 7.54, 6.38, 5.22])
    chosen = np.abs(water.omega[:, None] - 2 * np.pi / periods).argmin(axis=0)
    turbine, converters = turbine_in([0] * 4), tuned([1.0] * 4, periods)
    expected = linear_response(turbine, converters, water)[np.arange(4), chosen]
    found = regular_response(turbine, converters, water, water.omega[chosen])
    assert abs(found / expected - 1).max() < 0.03


def test_a_small_irregular_sea_gives_the_spectral_power_and_nacelle_acceleration(results, water):
    state, omega = results.isel(state=1), water.omega
    converters = tuned([0.75], [7.54])
    motion = linear_response(turbine_in([0]), converters, water)[0]
    spectrum = wave_spectra(omega, SeaStates(0.75, 7.54)) * (omega[1] - omega[0])
    power = converters.tuning.pto_damping * (spectrum * abs(omega[:, None] * motion[:, 6::4]) ** 2).sum(
        axis=0
    )
    nacelle = np.sqrt(spectrum[:, 0] @ abs(omega**2 * (motion[:, 0] + 150 * motion[:, 2])) ** 2)
    assert mean(state.wec_power_statistics).values == pytest.approx(power, rel=0.02)
    assert state.nacelle_rms.sel(case="colocated").item() == pytest.approx(nacelle, rel=0.02)


def test_a_spectrum_holds_the_variance_of_its_tapered_series(results):
    state = results.isel(state=1).sel(case="colocated", time=slice(SETTINGS.ramp, None))
    taper = np.hanning(state.sizes["time"]) ** 2
    variance = np.average(state.nacelle_acceleration**2, weights=taper)
    assert state.nacelle_acceleration_spectrum.integrate("omega").item() == pytest.approx(variance, rel=0.01)


def test_halving_the_step_keeps_the_mean_power(results):
    finer = simulate.simulate_colocation("B", ROW, SETTINGS.replace(step=0.05))
    for name in ("wec_power_statistics", "lone_wec_power_statistics"):
        assert mean(finer[name]).values == pytest.approx(mean(results[name]).values, rel=0.01)
    assert results.wec_power_statistics.sel(statistic="max").max() == 80e3


def test_the_turbine_starts_in_balance_with_its_wind_and_the_row_shields_it(results):
    power = mean(results.turbine_power_statistics).sel(case="alone")
    assert power.values == pytest.approx(Rotor().power(results.wind.values), rel=0.01)
    assert (results.surge_statistics.sel(statistic="std") < 0.3).all()
    assert (mean(results.surge_statistics) > 4).all()
    assert (results.nacelle_rms.sel(case="colocated") < results.nacelle_rms.sel(case="alone")).all()


@pytest.mark.parametrize(("lag", "grows"), [(100, False), (1, True)])
def test_above_rated_wind_only_an_instant_controller_feeds_the_pitch(lag, grows):
    clock = Clock.fitting(600, 0, 0.2)
    calm = Forcing(clock, np.zeros((1, 1, 3, 1)), np.zeros(4, int))
    turbine = turbine_in([11.0, 11.5, 12.0, 13.0], Rotor(controller_lag=lag))
    memory, offset = hydrodynamics.alone(builtin.platform()).memory, np.array([0, 0, 0.002])[:, None, None]
    pitch = run_batch(turbine, None, memory, calm, stride=1, offset=offset).record["platform_motion"][:, 2]
    assert ((np.ptp(pitch[-500:], axis=0) > 0.004) == grows).all()


def test_a_sea_that_blows_up_is_named_and_left_out(results, tmp_path):
    with pytest.warns(WecJaxWarning) as caught:
        wild = simulate.simulate_colocation("B", ROW, SETTINGS.replace(hs=(0.75, 20.0)))
    message = str(caught[0].message)
    assert "Hs 20 m, Tp 5.22 s blew up" in message
    assert "--step 0.05" in message
    assert wild.sound.values[[0, 1, 2]].tolist() == [True, True, False]
    assert wild.nacelle_rms.sel(case="colocated")[2].isnull()
    assert wild.nacelle_rms[..., :2].values == pytest.approx(results.nacelle_rms[..., :2].values)
    sound = wild.isel(state=wild.sound.values)
    energy = 8.76 * (mean(sound.wec_power_statistics) * sound.occurrence).sum()
    assert wild.wec_annual_energy_kwh.item() == pytest.approx(energy.item())
    assert tmp_path / "power_matrix.csv" in save_simulation(results, tmp_path)
    with pytest.warns(WecJaxWarning, match="cannot have holes"):
        save_simulation(wild, tmp_path)
    assert not (tmp_path / "power_matrix.csv").exists()
    assert {"hs": 20.0, "tp": 5.22} in json.loads((tmp_path / "summary.json").read_text())["failed"]


def test_when_every_sea_blows_up_there_is_no_result(water):
    stiff = SETTINGS.replace(converter={"pto_damping": 1e7, "rated_power_kw": 1e30}, duration=110)
    with pytest.raises(InputError, match=r"No sea state gave a result.*shorter step"):
        simulate.simulate_colocation("B", ROW, stiff)


def test_sea_states_beyond_the_memory_budget_run_in_turns(results, monkeypatch):
    monkeypatch.setattr(simulate, "BATCH_BYTES", 2.2e6)
    seen = []
    more = SETTINGS.replace(hs=(0.75, 1.0, 1.5, 2.75))
    found = simulate.simulate_colocation("B", ROW, more, progress=lambda *counts: seen.append(counts))
    assert seen[-1] == (15_000, 15_000)
    assert found.power_ratio[[0, 1, 6, 7]].values == pytest.approx(results.power_ratio.values)


def test_the_cache_gives_back_the_same_model_and_survives_damage(water, tmp_path, monkeypatch):
    kept = hydrodynamics.colocated(ROW.positions())
    assert np.array_equal(kept.memory.residues, water.memory.residues)
    (tmp_path / "time-domain").mkdir()
    for path in hydrodynamics.cache_folder("time-domain").iterdir():
        (tmp_path / "time-domain" / path.name).write_bytes(path.read_bytes()[:1000])
    monkeypatch.setenv("WECJAX_CACHE", str(tmp_path))
    monkeypatch.setattr(hydrodynamics, "_solve", lambda positions: replace(water, x=water.x + 1))
    assert hydrodynamics.colocated(ROW.positions()).x[0] == 1


def test_only_a_mirrored_layout_shares_its_converters():
    assert hydrodynamics._twins(Row(wecs=4).positions()).tolist() == [0, 1, 2, 2, 1]
    assert hydrodynamics._twins(Row(wecs=3, x_dis=(80, 90, 95)).positions()).tolist() == [0, 1, 2, 3]


def test_the_command_writes_results_that_the_other_commands_read(wecjax, water, tmp_path, monkeypatch):
    monkeypatch.setattr("wec_jax.report.frame.style.DPI", 50)
    climate, out = tmp_path / "<b>bay.csv", tmp_path / "out"
    climate.write_text("hs,tp,weight\n0.75,5.22,0.25\n1.75,7.54,0.5\n5,12,0.25\n")
    (tmp_path / "study.toml").write_text(
        "duration = 100\nramp = 25\nwind = 12\n[converter]\nrated_power_kw = 60\n"
    )
    words = [
        "colocate",
        "simulate",
        *FLAGS,
        "--climate",
        climate,
        "--config",
        tmp_path / "study.toml",
        "--out",
        out,
    ]
    summary = json.loads(wecjax(*words, "--json").stdout)
    assert summary == json.loads((out / "summary.json").read_text())

    row, lone = (
        np.array([state[f"{name}_power_kw"] for state in summary["states"]]) for name in ("row", "lone_wec")
    )
    assert summary["year_share"] == pytest.approx(0.75)
    assert summary["wec_annual_energy_kwh"] == pytest.approx(8760 * row @ [0.25, 0.25, 0, 0.25])
    matrix = read_power_matrix(out / "power_matrix.csv")
    assert (matrix.period, matrix.power.ravel()) == ("tp", pytest.approx(1e3 * lone))
    with xr.open_dataset(out / "simulation.nc") as stored:
        assert stored.wecjax_simulation_format == 1
        assert stored.wec_power.max() == 60e3
        assert (stored.wind == 12).all()
        assert all("units" in variable.attrs for variable in stored.data_vars.values())
    page = (out / "report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;bay.csv" in page
    assert len(list((out / "figures").iterdir())) == 9
    priced = wecjax("colocate", "lcoe", "--simulation", out)
    assert f"{summary['wec_annual_energy_kwh']:,.0f} kWh" in priced.stderr

    assert "--force" in wecjax(*words, "--seed", 1).stderr
    again = wecjax(*words, "--seed", 1, "--force", "--no-report")
    assert "MWh a year" in again.stdout
    assert not (out / "report.html").exists()


def test_free_decay_gives_the_platforms_natural_periods(wecjax, tmp_path):
    summary = json.loads(
        wecjax("colocate", "simulate", "--decay", "--step", 0.25, "--json", "--out", tmp_path).stdout
    )
    assert summary["natural_periods_s"] == pytest.approx(
        {"surge": 135.2, "heave": 20.4, "pitch": 28.2}, rel=0.05
    )
    assert summary["line_tension_mn"] == pytest.approx(2.436, rel=0.01)
    assert {"decay.nc", "report.html"} < {path.name for path in tmp_path.iterdir()}


@pytest.mark.parametrize(
    ("words", "config", "message"),
    [
        (["--duration", 200], "", "at least 360 s"),
        (["--step", 0.001], "", "1,000,000 steps"),
        (["--tp", 0.15], "", "'tp'"),
        (["--hs", 1, "--hs", 1], "", "Give each once"),
        (["--wind", 8, "--wind", 9], "", "2 wind speeds for 7 wave heights"),
        (["--x-dis", 40], "", "needs at least"),
        (["--wecs", 21], "", "1 to 20 converters"),
        (["--duration", 9e4, "--record", 9e4], "", "Lower 'record'"),
        ([], "[converter]\nslider_mas = 1", "slider_mass"),
        ([], "[converter]\nlowest_centre = -2", "not stable enough"),
        ([], "[platform]\ncentre = 20", "capsize"),
    ],
)
def test_bad_input_is_refused_before_the_work(wecjax, tmp_path, words, config, message):
    (tmp_path / "study.toml").write_text(config)
    result = wecjax(
        "colocate", "simulate", *words, "--config", tmp_path / "study.toml", "--out", tmp_path / "out"
    )
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
    assert "Solving" not in result.stderr
