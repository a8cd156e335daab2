"""A study's results, as the sections of its report ask for them."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from wec_jax.problem.scenario import SCENARIOS, Scenario
from wec_jax.problem.stored import problem_of
from wec_jax.report.frame import maps
from wec_jax.report.frame.style import BLUE, GREEN, ORANGE
from wec_jax.report.frame.text import Result
from wec_jax.search.exact.siting import siting_map
from wec_jax.study.analysis.places import priced_places, search_places
from wec_jax.study.analysis.scenario import ScenarioAnalysis
from wec_jax.study.analysis.sensitivity import analyse_sensitivity
from wec_jax.study.results import analyses_of, settings_of, summary_of
from wec_jax.summaries import main_scenario, recommended

LAYOUT_LABELS = {"optimum": "Optimum", "best": "Best GA run", "star": "Star layout"}
SCENARIO_COLOURS = dict(zip(SCENARIOS, (GREEN, ORANGE, BLUE), strict=True))


class Study:
    """`problem` is in the scenario that counts the most costs; `layout` is the one recommended there."""

    def __init__(self, results: xr.Dataset, analyses: Mapping[str, ScenarioAnalysis] | None = None) -> None:
        self._analyses = analyses
        self.results, self.summary, self.settings = results, summary_of(results), settings_of(results)
        self.scenarios = [scenario for scenario in SCENARIOS if scenario.name in self.summary["scenarios"]]
        self.problem = problem_of(results, main_scenario(self.summary))
        self.site, self.main = self.problem.site, self.problem.scenario
        self.money = self.problem.currency
        self.layout_name = recommended(self.found(self.main))
        self.layout = self.cheapest(self.main)

    @cached_property
    def analyses(self) -> Mapping[str, ScenarioAnalysis]:
        return self._analyses or analyses_of(self.results)

    @cached_property
    def siting(self) -> np.ndarray:
        """The LCOE of a compact park centred on each node."""
        return siting_map(self.problem)

    @cached_property
    def power(self) -> maps.Field:
        """The mean wave power, with one colour scale for all maps."""
        field = maps.power_field(self.site)
        return field._replace(limits=maps.value_range(field.values[self.site.wet]))

    @cached_property
    def sensitivity(self) -> dict[str, Any]:
        return analyse_sensitivity(self.problem, self.summary)

    @cached_property
    def places(self) -> list[Any]:
        """The best layouts elsewhere, in the main scenario."""
        found = search_places(self.problem, np.array(self.layout["nodes"]), seed=self.settings.seed)
        return priced_places(self.problem, self.layout, found)

    def found(self, scenario: Scenario) -> Result:
        """The scenario's part of the summary."""
        return self.summary["scenarios"][scenario.name]

    def layouts(self, scenario: Scenario) -> dict[str, Result]:
        """The optimum if there is one, the best run's layout and the star layout."""
        return {name: self.found(scenario)[name] for name in LAYOUT_LABELS if self.found(scenario).get(name)}

    def cheapest(self, scenario: Scenario) -> Result:
        """The layout that a scenario recommends."""
        return self.found(scenario)[recommended(self.found(scenario))]

    def notes(self, scenario: Scenario | None) -> list[str]:
        """The summary's remarks on one scenario; for None, those on no scenario."""
        names = tuple(f"{each.name}: " for each in self.scenarios)
        if scenario is None:
            return [note for note in self.summary["notes"] if not note.startswith(names)]
        own = [note for note in self.summary["notes"] if note.startswith(f"{scenario.name}: ")]
        texts = [note.partition(": ")[2] for note in own]
        if scenario is self.main:  # as is all that the page says without naming a scenario
            return [text[0].upper() + text[1:] for text in texts]
        return [f"Counting {scenario.label}, {text}" for text in texts]

    def runs(self, scenario: Scenario) -> xr.Dataset:
        """The repetitions of the scenario's rank-1 GA setting."""
        found = self.found(scenario)
        return self.results.sel(
            scenario=scenario.name, mutation=found["mutation"], selection=found["selection"]
        )


def added_costs(before: Scenario, after: Scenario) -> str:
    """The costs that one scenario counts beyond another, in words."""
    parts = ("cables", "moorings")
    return " and ".join(part for part in parts if getattr(after, part) and not getattr(before, part))
