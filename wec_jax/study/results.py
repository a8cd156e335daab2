"""results.nc, format 1: every run, and enough of the problem to draw and price it again."""

import json
import os
from pathlib import Path
from typing import Any

import xarray as xr

from wec_jax.errors import InputError, check_format
from wec_jax.files import PathLike
from wec_jax.problem.model import Problem
from wec_jax.problem.stored import problem_of, problem_variables
from wec_jax.study.analysis.scenario import ScenarioAnalysis, analyse_scenario
from wec_jax.study.settings import StudySettings

RESULTS_FILE = "results.nc"
RESULTS_FORMAT = 1


def load_results(path: PathLike) -> xr.Dataset:
    """Read a study's results, from its folder or from the file itself."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{type(path).__name__} is no study. Give what run_study returns, or its folder.")
    file = Path(path) / RESULTS_FILE if Path(path).is_dir() else Path(path)
    if not file.is_file():
        remedy = (
            "Finish the study with `wecjax run --resume`"
            if (file.parent / "checkpoint").is_dir()
            else "Give the folder that `wecjax run` wrote"
        )
        raise InputError(f"{file}: there is no such file. {remedy}.")
    try:
        with xr.open_dataset(file, engine="netcdf4") as stored:
            results = stored.load() if "wecjax_results_format" in stored.attrs else None
    except (OSError, RuntimeError, ValueError) as error:
        raise InputError(f"{file} is damaged or is not NetCDF, so it holds no usable results.") from error
    if results is None:
        raise InputError(f"{file} does not hold the results of `wecjax run`.")
    check_format(results.attrs["wecjax_results_format"], file)
    return results


def problem_to_dataset(problem: Problem) -> xr.Dataset:
    """The site, and the tables that were folded from the user's files."""
    return problem_variables(problem).assign_attrs(wecjax_results_format=RESULTS_FORMAT)


def stored_json(results: xr.Dataset, name: str) -> dict[str, Any]:
    """An attribute that holds JSON."""
    return json.loads(results.attrs[name])


def settings_of(results: xr.Dataset) -> StudySettings:
    """The study's full configuration."""
    return StudySettings(**stored_json(results, "settings"))


def summary_of(results: xr.Dataset) -> dict[str, Any]:
    """What summary.json holds."""
    return stored_json(results, "summary")


def analyses_of(results: xr.Dataset) -> dict[str, ScenarioAnalysis]:
    """Each scenario's analysis, worked out again from the runs."""
    names = results["scenario"].values.tolist()
    problem = problem_of(results, names[0])
    return {name: analyse_scenario(problem.in_scenario(name), results) for name in names}
