"""Files as a release wrote them. Never make them again: add a folder for a new format."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import wec_jax
from wec_jax.files import plain
from wec_jax.problem.stored import problem_of
from wec_jax.study.results import analyses_of, summary_of

STORED = Path(__file__).parent / "stored/format-1"
FULL = "CableSiDeepSi"


def test_stored_results_open_whole():
    results = wec_jax.load_results(STORED)
    problem, found = problem_of(results, FULL), summary_of(results)["scenarios"][FULL]
    np.testing.assert_allclose(problem.lcoe(results["nodes"].values), results["lcoe"], rtol=1e-12)
    assert problem.lcoe(analyses_of(results)[FULL].best_nodes) == pytest.approx(found["best"]["lcoe"])


def test_a_stored_checkpoint_resumes_with_its_site_and_config(wecjax, tmp_path):
    shutil.copytree(STORED / "checkpoint", tmp_path / "checkpoint")
    done = wecjax(
        "run", "--config", STORED / "study.toml", "--out", tmp_path, "--resume", "--no-optimum", "--json"
    )
    assert json.loads(done.stdout)["resumed_runs"] == 16
    np.testing.assert_allclose(
        wec_jax.load_results(tmp_path)["lcoe"], wec_jax.load_results(STORED)["lcoe"], rtol=1e-6
    )


@pytest.mark.parametrize("name", ["layouts.csv", "layouts.geojson"])
def test_stored_layouts_price_the_same(wecjax, name):
    layout = json.loads(wecjax("evaluate", STORED / name, "--config", STORED / "study.toml", "--json").stdout)
    optimum = summary_of(wec_jax.load_results(STORED))["scenarios"][FULL]["optimum"]
    assert layout["lcoe"] == pytest.approx(optimum["lcoe"])


def assert_holds(now, then, where=""):
    """Every number, list and key of a released result is in today's, which may have more keys."""
    if isinstance(then, dict):
        prose = {"notes", "doubts", "warnings", "definitions"}
        for key in then.keys() - prose - {"seconds", "versions", "command", "device_description"}:
            assert_holds(now[key], then[key], f"{where}.{key}")
    elif isinstance(then, list):
        assert len(now) == len(then), where
        for index, pair in enumerate(zip(now, then, strict=True)):
            assert_holds(*pair, f"{where}[{index}]")
    else:
        assert now == (pytest.approx(then, rel=1e-5, abs=1e-7) if isinstance(then, float) else then), where


SEEDED = {
    "study/summary.json": "run --config study.toml",
    "optimum/optimum.json": "optimise --site site.nc --wecs 3 --time-limit 9",
    "evaluated.json": "evaluate optimum/layouts.csv --site site.nc",
    "farm/farm.json": "farm --site site.nc --wecs 5 --power-matrix generic --areas 2",
    "finance/finance.json": "finance project.toml",
    "colocation/summary.json": "colocate evaluate --wecs 2 --omega-step 0.4",
    "colocation-lcoe/summary.json": "colocate lcoe",
    "decay/summary.json": "colocate simulate --decay",
}


@pytest.mark.parametrize("name", SEEDED)
def test_a_command_still_gives_its_released_result(wecjax, tmp_path, monkeypatch, name):
    monkeypatch.chdir(shutil.copytree(STORED, tmp_path / "copy"))
    done = wecjax(*SEEDED[name].split(), "--json")
    assert_holds(json.loads(done.stdout), json.loads((STORED / name).read_text("utf-8")))


@pytest.mark.parametrize("source", ["study", "optimum", "evaluated.json", "farm", "finance", "project.toml"])
def test_stored_results_are_financed_as_released(source):
    released = json.loads((STORED / "financed.json").read_text())
    assert wec_jax.finance(wec_jax.load_project(STORED / source)).lcoe_constant == pytest.approx(
        released[source]
    )


def test_a_stored_simulation_opens_whole(wecjax):
    stored = json.loads((STORED / "simulation/summary.json").read_text("utf-8"))
    assert_holds(
        plain(wec_jax.simulation_summary(xr.load_dataset(STORED / "simulation/simulation.nc"))), stored
    )
    done = wecjax("colocate", "lcoe", "--simulation", STORED / "simulation", "--json")
    assert json.loads(done.stdout)["inputs"]["wave_energy"] == stored["wec_annual_energy_kwh"]


@pytest.mark.parametrize("name", ["farm/farm_layout.csv", "farm/farm_layout.geojson"])
def test_a_stored_farm_is_read_as_a_layout(name):
    layout = wec_jax.evaluate(STORED / name, STORED / "site.nc")
    np.testing.assert_allclose(layout["x"], pd.read_csv(STORED / "farm/farm_layout.csv")["x"], atol=0.1)


def test_stored_sea_states_keep_their_power():
    stored = json.loads((STORED / "climate/climate.json").read_text("utf-8"))["mean_power_kw_per_m"]
    power = wec_jax.load_climate(STORED / "climate/sea_states.csv").summary()["mean_power_kw_per_m"]
    assert power == pytest.approx(stored, rel=0.01)


def test_a_stored_design_opens_whole(wecjax, tmp_path):
    folder = shutil.copytree(STORED / "design", tmp_path / "design")
    stored = json.loads((folder / "design.json").read_text("utf-8"))
    assert wecjax("report", folder).exit_code == 0
    assert f"P90: {stored['p90_mwh']:,.0f} MWh" in (folder / "report.html").read_text("utf-8")
    assert wec_jax.finance(folder).npv == pytest.approx(stored["finance"]["npv"])
    config = "--config", STORED / "design/settings.toml"
    again = json.loads(wecjax("evaluate", folder / "layouts.csv", *config, "--json").stdout)
    assert again["lcoe"] == pytest.approx(stored["lcoe"])
