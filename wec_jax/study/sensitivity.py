"""The sensitivity analysis of a finished study."""

from typing import Any

import xarray as xr

from wec_jax.devices import on_device
from wec_jax.errors import InputError
from wec_jax.files import PathLike
from wec_jax.problem.scenario import find_scenario
from wec_jax.problem.stored import problem_of
from wec_jax.progress import Progress
from wec_jax.study.analysis.sensitivity import analyse_sensitivity
from wec_jax.study.results import load_results, summary_of
from wec_jax.study.settings import AGAIN_TIME_LIMIT, CHANGE, SensitivitySettings
from wec_jax.summaries import main_scenario


def study_sensitivity(
    results: xr.Dataset | PathLike,
    scenario: str | None = None,
    *,
    change: float = CHANGE,
    reoptimise: bool = True,
    time_limit: float = AGAIN_TIME_LIMIT,
    device: str = "auto",
    progress: Progress | None = None,
) -> dict[str, Any]:
    """What `wecjax sensitivity --json` prints, for a study's results or their folder.

    The tornado is for `scenario`, by default the one that counts the most costs. `change` is the
    fraction by which each input goes down and up, and `time_limit` the seconds for each new search.
    """
    options = SensitivitySettings(change=change, reoptimise=reoptimise, time_limit=time_limit)
    results = results if isinstance(results, xr.Dataset) else load_results(results)
    summary = summary_of(results)
    name = main_scenario(summary) if scenario is None else find_scenario(scenario).name
    if name not in summary["scenarios"]:
        raise InputError(f"This study did not run {name}. Choose from: {', '.join(summary['scenarios'])}.")
    problem = problem_of(results, name)
    with on_device(device):
        return analyse_sensitivity(problem, summary, options, progress)
