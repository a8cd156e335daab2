import json
import os
import pty
import subprocess
import sys

import numpy as np
import plain_twins as plain
import pytest
import shapely
import xarray as xr
from sample_sites import bay
from small_study import FLAGS, SITE, assert_same_runs, study

import wec_jax
from wec_jax.problem.stored import problem_of
from wec_jax.site.file import site_to_dataset
from wec_jax.study.results import analyses_of, settings_of
from wec_jax.study.summary import missed_area

QUICK = "--no-report", "--no-optimum"


@pytest.fixture
def run(wecjax, tmp_path):
    wec_jax.save_site(SITE, tmp_path / "bay.nc")
    return lambda *more: wecjax(
        "run", "--site", tmp_path / "bay.nc", "--out", tmp_path / "out", *FLAGS, *more
    )


def test_the_study_from_end_to_end(run, wecjax, tmp_path):
    done = run("--scenario", "all", "--no-report", "--json")
    summary, out = json.loads(done.stdout), tmp_path / "out"
    assert "Device: cpu" in done.stderr
    assert summary == json.loads((out / "summary.json").read_text())
    assert (summary["format"], summary["device"], summary["evaluations"]) == (1, "cpu", 48 * 12 * 30)
    assert list(summary["scenarios"]) == ["CableNoDeepNo", "CableSiDeepNo", "CableSiDeepSi"]
    for name, scenario in summary["scenarios"].items():
        for kind in ("best", "star", "optimum"):
            layout = scenario[kind]
            assert layout["feasible"] and not plain.faults(SITE, layout["nodes"])
            assert layout["lcoe"] == pytest.approx(plain.lcoe(SITE, layout["nodes"], name))
            assert scenario["optimum"]["lower_bound"] <= scenario["optimum"]["lcoe"] <= layout["lcoe"] + 1e-9
        assert scenario["best_above_optimum"] == pytest.approx(
            scenario["best"]["lcoe"] / scenario["optimum"]["lcoe"] - 1
        )
        for file in ("layouts.csv", "layouts.geojson"):
            words = (
                out / file,
                "--site",
                tmp_path / "bay.nc",
                "--scenario",
                name,
                "--layout",
                "star",
                "--json",
            )
            again = json.loads(wecjax("evaluate", *words).stdout)
            assert again["feasible"] and again["lcoe"] == pytest.approx(scenario["star"]["lcoe"], rel=1e-12)
    stars = [scenario["star"]["lcoe"] for scenario in summary["scenarios"].values()]
    assert [row["lcoe_change"] for row in summary["comparison"]] == pytest.approx(np.diff(stars) / stars[:2])
    assert_same_runs(wec_jax.load_results(out), study())
    table = run("--resume", "--no-report").stdout
    assert f"{stars[2]:.2f}" in table and "Optimum" in table
    optimum = summary["scenarios"]["CableSiDeepSi"]["optimum"]
    assert f"{optimum['aep_with_shadows_mwh']:,.0f}" in table and f"{min(optimum['depth_m']):.1f} to" in table


def test_results_alone_restore_the_problem(run, tmp_path):
    lease = shapely.box(514_200, 3_518_200, 514_900, 3_519_000) - shapely.box(
        514_400, 3_518_600, 514_650, 3_518_900
    )
    (tmp_path / "lease.json").write_text(shapely.to_geojson(lease))
    summary = json.loads(
        run(
            *QUICK, "--json", "--lease", tmp_path / "lease.json", "--power-matrix", "generic", "--interaction"
        ).stdout
    )
    for name in ("lease.json", "bay.nc"):
        (tmp_path / name).unlink()
    results = wec_jax.load_results(tmp_path / "out")
    assert settings_of(results).problem.interaction and results["feasible"].all()
    assert shapely.covers(lease, shapely.points(SITE.positions(results["nodes"].values))).all()
    np.testing.assert_allclose(results["lcoe_history"][..., -1], results["lcoe"], rtol=1e-5)
    for name, analysis in analyses_of(results).items():
        problem, star = problem_of(results, name), summary["scenarios"][name]["star"]
        assert problem.areas.lease.equals(lease) and problem.wec.rated_kw == star["rated_kw"]
        assert problem.lcoe(analysis.star_nodes) == star["lcoe"]


def test_a_config_sets_flags_and_costs_and_a_flag_wins(run, wecjax, tmp_path):
    (tmp_path / "study.toml").write_text(
        'site = "bay.nc"\nout = "here"\nscenario = "Cable"\nwecs = 3\npopulation = 12\n'
        "generations = 9\nseed = 4\n"
        "repetitions = 2\nmutation = [0.1]\nselection = 0.5\nno-report = true\noptimum = false\ngap = 0.01\n"
        "[costs]\ncapex = 2e5\ndiscount-rate = 0.05\n",
        encoding="utf-16",
        newline="\r\n",
    )
    done = wecjax("run", "--config", tmp_path / "study.toml", "--seed", 5, "--json")
    summary = json.loads(done.stdout)
    assert (summary["settings"]["seed"], summary["evaluations"]) == (5, 2 * 12 * 9)
    best = summary["scenarios"]["CableSiDeepNo"]["best"]
    assert best["lcoe"] == pytest.approx(
        plain.lcoe(SITE, best["nodes"], "CableSiDeepNo", capex=2e5, rate=0.05)
    )
    assert not (tmp_path / "here/report.html").exists() and (tmp_path / "here/results.nc").exists()


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("repetitons = 3", "unknown key 'repetitons'. Did you mean 'repetitions'?"),
        ("[costs]\nmoring = 3", "Did you mean 'mooring'?"),
        ("[costs]\ndiscount_rate = 7", "0.07 is 7 %"),
        ("seed = 2.5", "'seed' cannot be 2.5"),
        ("seed = [1, 2]", "one value"),
        ("costs = 3", "must be a table"),
        ("seed = 1,5", "line 1"),
        ("format = 2", "Upgrade"),
    ],
)
def test_a_faulty_config_is_named(run, tmp_path, text, named):
    (tmp_path / "study.toml").write_text(text)
    done = run("--config", tmp_path / "study.toml")
    assert done.exit_code == 2 and named in done.stderr and "study.toml" in done.stderr


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("--mutation 1.5", "'mutation' (a rate from 0 to 1) cannot be 1.5"),
        ("--mutation nan", "mutation"),
        ("--selection 0.01", "keeps nobody"),
        ("--mutation-unit gene", "'bit', 'coordinate' or 'layout'"),
        ("--scenario cables", "Did you mean 'cable'?"),
        ("--wecs 50 --spacing 700", "700 m"),
        ("--wecs 257", "256"),
        ("--population 4097", "4096"),
        ("--repetitions 200000", "1,000,000"),
        ("--min-depth 30 --max-depth 20", "Swap"),
        ("--device gpu", 'pip install ".[cuda]"'),
        ("--device tpu", "Unknown device"),
        ("--site missing.nc", "no such site file"),
    ],
)
def test_bad_input_exits_2_before_any_work(run, tmp_path, words, named):
    done = run(*words.split())
    assert (done.exit_code, done.stdout) == (2, "") and named in done.stderr
    assert not (tmp_path / "out").exists()


def test_a_file_that_is_no_usable_site_is_named(run, tmp_path):
    (tmp_path / "text.nc").write_text("x,y\n")
    xr.Dataset({"elevation": ("lat", [1.0])}).to_netcdf(tmp_path / "other.nc")
    dry = site_to_dataset(SITE)
    dry.assign(depth=-dry["depth"]).to_netcdf(tmp_path / "dry.nc")
    for name, named in [
        ("text.nc", "not a readable"),
        ("other.nc", "lacks x, y, depth"),
        ("dry.nc", "all land"),
    ]:
        done = run("--site", tmp_path / name)
        assert done.exit_code == 2 and named in done.stderr and name in done.stderr


def test_a_search_that_finds_nothing_feasible_fails_and_names_the_constraint():
    with pytest.raises(wec_jax.InputError, match=r"No run of .* less than the spacing of 1050 m"):
        study(
            bay(depth=np.full((29, 33), 30.0), wave_power=np.full((29, 33), 8e3)),
            spacing=1050,
            generations=1,
            repetitions=1,
        )


def test_a_failure_while_drawing_keeps_the_results(run, tmp_path, monkeypatch):
    monkeypatch.setattr("wec_jax.report.park.page.write_page", lambda *_: 1 / 0)
    done = run("--no-optimum")
    assert done.exit_code == 1 and "wecjax report" in done.stderr
    assert_same_runs(wec_jax.load_results(tmp_path / "out"), study())


def test_it_says_when_the_ga_missed_the_best_area():
    here, there = {"x": [0, 60], "y": [0, 0]}, {"x": [900, 960], "y": [0, 0]}
    found = {
        "optimum": here,
        "best": there,
        "star": there,
        "best_above_optimum": 0.3,
        "star_above_optimum": 0.4,
    }
    assert "the GA missed the best area" in missed_area("S", found, 60)
    assert "runs missed" in missed_area("S", found | {"best": here}, 60)
    assert missed_area("S", found | {"best": here, "star": here}, 60) is None


def test_the_progress_bar_shows_rate_and_time_left_on_a_terminal_only():
    script = """
import time
from wec_jax_cli.console import progress_bar
with progress_bar("Searching", "evaluations") as advance:
    for done in range(4):
        advance(done * 10**7, 10**10)
        time.sleep(0.15)
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stderr == b""
    screen, terminal = pty.openpty()
    subprocess.run(
        [sys.executable, "-c", script],
        stderr=terminal,
        check=True,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "120"},
    )
    shown = os.read(screen, 2**16).decode()
    assert "million evaluations/s" in shown and "0:0" in shown
