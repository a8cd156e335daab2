"""All that a study's answer depends on beside its site, and how it is carried out."""

from typing import Annotated, Any

from pydantic import Field

from wec_jax.errors import refuse_unknown
from wec_jax.problem.settings import ProblemKeywords, ProblemSettings
from wec_jax.search.genetic.settings import SearchKeywords, SearchSettings
from wec_jax.settings import Flag, Settings

OPTIMUM_TIME_LIMIT = 30.0  # s
AGAIN_TIME_LIMIT = 2.0  # s; the default park needs a tenth of a second
CHANGE = 0.5  # Appendix B varies the mooring rate by half
_MOST_CORES = 4096
_UNFLAGGED = Flag(python_only=True)


class StudyKeywords(SearchKeywords, ProblemKeywords, total=False):
    """`StudySettings` as flat keywords."""


class StudySettings(SearchSettings):
    """The experiment, and the problem that it is run on."""

    problem: ProblemSettings = ProblemSettings()

    @classmethod
    def from_keywords(cls, **keywords: Any) -> "StudySettings":
        """Sort flat keywords, named as the flags are, into the experiment's and the problem's."""
        refuse_unknown(keywords, [*SearchSettings.model_fields, *ProblemSettings.model_fields])
        problem = {name: keywords.pop(name) for name in ProblemSettings.model_fields if name in keywords}
        return cls(problem=ProblemSettings(**problem), **keywords)


class SensitivitySettings(Settings):
    """How far a finished study's inputs move, and whether its layout may move with them."""

    scenario: Annotated[
        str | None, Flag(metavar="baseline|cable|full", default="the one with most costs")
    ] = Field(None, description="the scenario of the tornado")
    change: float = Field(
        CHANGE, gt=0, lt=1, description="how far each input goes down and up, between 0 and 1: 0.5 is ±50 %"
    )
    reoptimise: bool = Field(True, description="optimise the layout again at each changed cost")
    time_limit: float = Field(
        AGAIN_TIME_LIMIT, gt=0, description="the most seconds for each of those searches"
    )


class Execution(Settings):
    """How and where a study is carried out. None of this changes a run's result."""

    device: str = "auto"
    chunk: Annotated[int | None, Flag(default="to suit the device")] = Field(
        None, ge=1, description="the most runs in a batch"
    )
    cores: Annotated[int | None, Flag(default="all")] = Field(
        None, ge=1, le=_MOST_CORES, description="CPU cores to use"
    )
    client: Annotated[Any, _UNFLAGGED] = None
    resume: bool = Field(False, description="go on with the interrupted study in --out")
    force: bool = Field(False, description="replace a different study in --out")
    optimum: bool = False
    time_limit: float = Field(
        OPTIMUM_TIME_LIMIT, gt=0, description="the most seconds for each scenario's optimum"
    )
    command: Annotated[str, _UNFLAGGED] = ""  # this and the next are recorded, for whoever repeats the study
    site_file: Annotated[str | None, _UNFLAGGED] = None
