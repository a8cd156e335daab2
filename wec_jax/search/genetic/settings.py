"""The GA's experiment: which settings are tried, and how often. The defaults are Table 3's."""

import math
import os
from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self, TypedDict

from pydantic import Field, field_validator, model_validator

from wec_jax.constants import MAX_POPULATION, MAX_RUNS
from wec_jax.errors import InputError
from wec_jax.problem.scenario import scenario_names
from wec_jax.settings import ONE_OR_SEVERAL, Flag, Settings

SCENARIO_HELP = (
    "the costs that count: WECs (CableNoDeepNo), cables too (CableSiDeepNo), or all (CableSiDeepSi)"
)
MAX_GENERATIONS = 1_000_000
_HISTORY_BYTES = 16  # for each generation of each run: LCOE and energy in float32, gathered and stored


def survivors(selection: float, population: int) -> int:
    """floor(selection × population), as it would be in decimals: 0.29 of 100 is 29."""
    return math.floor(selection * population + 1e-9)


class SearchSettings(Settings):
    """Every combination of scenario, mutation and selection is run `repetitions` times."""

    scenario: Annotated[tuple[str, ...], Flag(metavar="all|baseline|cable|full")] = Field(
        ("all",), min_length=1, description=SCENARIO_HELP
    )
    mutation: Annotated[tuple[Annotated[float, Field(ge=0, le=1)], ...], ONE_OR_SEVERAL] = Field(
        (0.01, 0.025, 0.05, 0.10), min_length=1, description="a rate from 0 to 1"
    )
    selection: Annotated[tuple[Annotated[float, Field(gt=0, le=1)], ...], ONE_OR_SEVERAL] = Field(
        (0.6, 0.7, 0.8, 0.9), min_length=1, description="the share that survives, above 0 and up to 1"
    )
    mutation_unit: Literal["bit", "coordinate", "layout"] = Field(
        "bit", description="what the mutation rate applies to"
    )
    population: int = Field(100, ge=2, le=MAX_POPULATION, description="layouts in a generation")
    generations: int = Field(1000, ge=1, le=10**9, description="generations in a run")
    repetitions: int = Field(100, ge=1, le=MAX_RUNS, description="runs of each setting")
    seed: int = Field(0, ge=0, lt=2**63, description="the seed of the random numbers")

    @field_validator("scenario", mode="before")
    @classmethod
    def _full_names(cls, value: Any) -> Any:
        return scenario_names(value)

    @field_validator("mutation", "selection")
    @classmethod
    def _ascending(cls, value: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(sorted(set(value)))

    @model_validator(mode="after")
    def _within_reach(self) -> Self:
        if survivors(self.selection[0], self.population) < 1:
            raise InputError(
                f"A selection of {self.selection[0]:g} keeps nobody in a population of {self.population}. "
                "Raise --selection or --population."
            )
        if self.runs > MAX_RUNS:
            raise InputError(
                f"The study has {self.runs:,} runs, more than the limit of {MAX_RUNS:,}. "
                "Lower --repetitions, or try fewer settings."
            )
        return self

    def check_size(self) -> None:
        """Refuse a study whose histories cannot be held. Stored settings are not held to this."""
        if self.generations > MAX_GENERATIONS:
            raise InputError(
                f"{self.generations:,} generations are more than the limit of {MAX_GENERATIONS:,}. "
                "Lower --generations."
            )
        needed, memory = self.runs * self.generations * _HISTORY_BYTES, _memory()
        if needed > memory:
            raise InputError(
                f"The histories of {self.runs:,} runs of {self.generations:,} generations need "
                f"{needed / 1e9:,.0f} GB, and this machine has {memory / 1e9:,.0f} GB. "
                "Lower --generations or --repetitions."
            )

    @property
    def shape(self) -> tuple[int, int, int, int]:
        """Runs are numbered through (scenario, mutation, selection, repetition), the last fastest."""
        return len(self.scenario), len(self.mutation), len(self.selection), self.repetitions

    @property
    def runs(self) -> int:
        return math.prod(self.shape)

    @property
    def evaluations_per_run(self) -> int:
        """The random start is the first generation."""
        return self.population * self.generations


class SearchKeywords(TypedDict, total=False):
    """`SearchSettings` as keywords."""

    scenario: str | Sequence[str]
    mutation: float | Sequence[float]
    selection: float | Sequence[float]
    mutation_unit: str
    population: int
    generations: int
    repetitions: int
    seed: int


def _memory() -> float:
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError):  # Windows does not say
        return math.inf
