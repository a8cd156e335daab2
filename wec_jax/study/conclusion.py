"""From finished runs to findings: the analysis of each scenario, and its optimum."""

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import numpy as np
import xarray as xr

from wec_jax.errors import warn
from wec_jax.problem.layouts.doubts import layout_doubts
from wec_jax.problem.layouts.layout import report_layout
from wec_jax.problem.layouts.violations import violations
from wec_jax.problem.model import Problem
from wec_jax.problem.shading.interaction import scattering_q
from wec_jax.study.analysis.scenario import ScenarioAnalysis
from wec_jax.study.settings import StudySettings
from wec_jax.study.summary import compare_scenarios, missed_area, summarise_scenario
from wec_jax.summaries import recommended
from wec_jax.threads import one_blas_thread


def refusal(problem: Problem, results: xr.Dataset) -> str | None:
    """Why nothing can be concluded, if some scenario has no feasible run."""
    for name in results["scenario"].values.tolist():
        if not results["feasible"].sel(scenario=name).any():
            return _why_infeasible(problem, name, results["nodes"].sel(scenario=name).to_numpy())
    return None


def conclude(
    problem: Problem,
    settings: StudySettings,
    results: xr.Dataset,
    analyses: Mapping[str, ScenarioAnalysis],
    time_limit: float | None,
) -> tuple[xr.Dataset, dict[str, Any]]:
    """The results with the star layouts and optima added, and the summary's findings.

    Each scenario's optimum may take `time_limit` seconds; None leaves it out.
    """
    scenarios, notes = {}, []
    with _reporter() as report:
        for name, analysis in analyses.items():
            own, optimum = problem.in_scenario(name), None
            best, star = (report(own, nodes) for nodes in (analysis.best_nodes, analysis.star_nodes))
            if time_limit is not None:
                from wec_jax.search.optimise import find_optimum

                starts = np.array([analysis.best_nodes, analysis.star_nodes])
                found = find_optimum(own, starts=starts, time_limit=time_limit, seed=settings.seed)
                optimum = report(own, found.nodes, found.layout)
            scenarios[name] = summarise_scenario(own, analysis, best, star, optimum)
            notes += _notes(own, scenarios[name])
    if failed := int((~results["feasible"]).sum()):
        notes.append(
            f"{failed} of {settings.runs} runs found no feasible layout, and are left out of the analysis."
        )
    layouts = {
        f"{kind}_nodes": (
            ("scenario", "wec", "axis"),
            np.array([s[kind]["nodes"] for s in scenarios.values()], "i4"),
        )
        for kind in ("best", "star", "optimum")[: 2 if time_limit is None else 3]
    }
    findings = {
        "scenarios": scenarios,
        "comparison": compare_scenarios(scenarios),
        "notes": notes,
    }
    return results.assign(layouts), findings


@contextmanager
def _reporter() -> Iterator[Callable[..., dict[str, Any]]]:
    """A `report_layout` whose slow multiple scattering runs on another core, until the block's end."""
    pool, waiting = ThreadPoolExecutor(1), []

    def report(problem: Problem, nodes: np.ndarray, beside: dict[str, Any] | None = None) -> dict[str, Any]:
        own = report_layout(problem, nodes, scattering=False)
        layout = own if beside is None else beside | own
        waiting.append((layout, pool.submit(scattering_q, problem.site, problem.settings, own.positions)))
        return layout

    with one_blas_thread():
        try:
            yield report
            for layout, future in waiting:
                layout["q_scattering"] = future.result()
        finally:
            pool.shutdown(cancel_futures=True)


def _notes(problem: Problem, scenario: dict[str, Any]) -> list[str]:
    """Remarks on one scenario, each under its name. The doubts among them are also warnings."""
    name, advised = problem.scenario.name, scenario[recommended(scenario)]
    positions = np.column_stack([advised["x"], advised["y"]])
    doubts = [
        f"{name}: {doubt[0].lower()}{doubt[1:]}" for doubt in layout_doubts(problem, positions, searched=True)
    ]
    warn(*doubts)
    missed = missed_area(name, scenario, problem.settings.spacing)
    return ([missed] if missed else []) + doubts


def _why_infeasible(problem: Problem, scenario: str, nodes: np.ndarray) -> str:
    """Name what is wrong with the least bad of some final layouts."""
    sample = problem.site.positions(nodes.reshape(-1, *nodes.shape[-2:])[:20])
    faults = min((violations(problem, positions) for positions in sample), key=len)
    return (
        f"No run of {scenario} found a feasible layout of {problem.settings.wecs} WECs at a spacing of "
        f"{problem.settings.spacing:g} m. {' '.join(faults[:3]) or 'Their layouts yield no energy.'} "
        "Use `wecjax optimise`, which copes with a tight fit; or raise --generations, "
        "or ease --wecs, --spacing or the area's limits."
    )
