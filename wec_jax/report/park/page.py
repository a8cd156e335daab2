"""The sections of a park study's page, in their order."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import xarray as xr

from wec_jax.progress import Progress
from wec_jax.report.layout.sections import answer_page
from wec_jax.report.park import answer, families, repeat, scenarios, search, sensitivity, setting
from wec_jax.report.park.study import Study
from wec_jax.study.analysis.scenario import ScenarioAnalysis

_SECTIONS = (
    answer.add_answer,
    answer.add_maps,
    setting.add_site,
    scenarios.add_scenarios,
    sensitivity.add_sensitivity,
    repeat.add_repeat,
    search.add_search,
    families.add_families,
)


def write_page(
    results: xr.Dataset,
    folder: Path,
    formats: Iterable[str],
    progress: Progress | None,
    analyses: Mapping[str, ScenarioAnalysis] | None = None,
) -> Path:
    """Draw figures/ and then report.html. Without `analyses`, they are worked out again from the runs."""
    study = Study(results, analyses)
    page = answer_page(study.problem, study.layout, "Wave energy park study", folder / "figures", formats)
    for done, add in enumerate(_SECTIONS, 1):
        add(page, study)
        if progress:
            progress(done, len(_SECTIONS))
    return page.write(folder / "report.html")
