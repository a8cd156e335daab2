"""Everything that defines a layout problem beside its site and scenario. A field is a flag and a key."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypedDict

from pydantic import BeforeValidator, Field, PlainSerializer, field_serializer, model_validator

from wec_jax.constants import MAX_WECS
from wec_jax.economics.prices import PRICES, Costs
from wec_jax.errors import InputError
from wec_jax.files import PathLike
from wec_jax.problem.converter_file import with_converter
from wec_jax.settings import ANY_CASE, Flag, Settings
from wec_jax.waves.spectra import DEFAULT_SPREAD


def label_of(value: Any) -> str:
    """A file by its path, and an object from Python by its name or its kind."""
    if isinstance(value, str | os.PathLike):
        return os.fspath(value)
    name = getattr(value, "name", None) or getattr(value, "rule", None) or getattr(value, "__name__", None)
    name = name if isinstance(name, str) else type(value).__name__
    return name if name == "<lambda>" else f"<{name}>"


def _as_path(value: Any) -> Any:
    return Path(value) if isinstance(value, str | os.PathLike) else value


def _listed(value: Any) -> Any:
    return () if value is None else value if isinstance(value, list | tuple | set) else (value,)


_LABELLED = PlainSerializer(label_of, when_used="json-unless-none")
_FileOrObject = Annotated[Any, BeforeValidator(_as_path), _LABELLED]
_Several = Annotated[tuple[_FileOrObject, ...], BeforeValidator(_listed)]
_FILE = Flag(kind=Path)
_SHADINGS = Flag(kind=str, metavar="none|shadow|pairs|rows|directional", default="none")


class ProblemSettings(Settings):
    """The park, its converter, its constraints and its costs. The defaults are Santiago-Ojeda et al.'s."""

    wecs: int = Field(10, ge=1, le=MAX_WECS, description="the number of WECs")
    spacing: float = Field(60.0, gt=0, description="the least distance between WECs, m")

    converter: Annotated[None, _FILE] = Field(
        None, description="a TOML file that describes one machine, or 'generic'; a flag wins over it"
    )
    converter_name: str | None = Field(None, description="the machine's name in the results")
    power_matrix: Annotated[_FileOrObject, _FILE] = Field(
        None, description="the WEC's power matrix (CSV, kW), or 'generic' for the built-in one"
    )
    period: Annotated[Literal["te", "tp"] | None, ANY_CASE] = Field(
        None, description="the power matrix's period, where its file does not say"
    )
    capture_width: float = Field(
        1.0, gt=0, description="the wave front that a WEC without a power matrix takes, m"
    )
    efficiency: float = Field(1.0, gt=0, le=1, description="the share of that power that is converted")
    pto_efficiency: float = Field(
        1.0, gt=0, le=1, description="the matrix's power over what the WEC absorbs; it deepens shadows"
    )
    availability: float = Field(1.0, gt=0, le=1, description="the share of the time that a WEC runs")
    losses: float = Field(0.0, ge=0, lt=1, description="the share of the energy lost on the way ashore")
    diameter: float = Field(20.0, gt=0, le=1e4, description="the width of a WEC, m")
    draft: float | None = Field(None, gt=0, description="how deep a WEC reaches, m")
    clearance: float = Field(5.0, ge=0, description="the least water under that draft, m")
    survival_hs: float | None = Field(
        None, ge=0, description="the highest 50-year Hs at a WEC, m, where it must not break; 0 is no limit"
    )
    avoid_breaking: bool = Field(False, description="put no WEC where the 50-year sea breaks")

    lease: Annotated[_FileOrObject, _FILE] = Field(
        None, description="the area that must hold every WEC: GeoJSON, KML, shapefile or GeoPackage"
    )
    exclude: Annotated[_Several, Flag(kind=list[Path])] = Field((), description="an area that holds no WEC")
    min_depth: float | None = Field(None, ge=0, description="the least depth at a WEC, m")
    max_depth: float | None = Field(None, gt=0, description="the greatest depth at a WEC, m")
    margin: int = Field(3, ge=0, description="nodes left unused along each edge of the grid")
    constraints: Annotated[_Several, Flag(python_only=True)] = ()

    shading: Annotated[Any, ANY_CASE, _LABELLED, _SHADINGS] = Field(
        None, description="how WECs take energy from each other; the last two need a farm's rows"
    )
    spread: float = Field(DEFAULT_SPREAD, ge=0, le=45, description="the directional spread of a sea, degrees")
    interaction: bool = Field(False, description="the same as --shading pairs")
    q_table: Annotated[_FileOrObject, _FILE] = Field(
        None, description="your own table of a pair's interaction factor by distance and angle (CSV)"
    )

    cables: Annotated[Literal["star", "strings"], ANY_CASE] = Field(
        "star", description="a cable from each WEC to the hub, or a tree without crossings"
    )
    string_size: int = Field(10, ge=1, description="the most WECs on one string from the hub")
    route: Annotated[Literal["straight", "sea"], ANY_CASE] = Field(
        "straight", description="the export cable's way: 'sea' goes round land and exclusions"
    )
    voltage: float = Field(33.0, ge=0.4, le=600, description="of strings and their export cable, kV")
    resistance: float = Field(0.06, ge=0, le=10, description="of one conductor of those cables, Ω/km")

    cost_model: Annotated[Literal["flat", "sam"], ANY_CASE] = Field(
        "flat", description="the prices of [costs], or NREL SAM's for RM3 (USD), which fall with size"
    )
    costs: Costs = Costs()
    cost_items: Annotated[_Several, Flag(python_only=True)] = ()

    @model_validator(mode="before")
    @classmethod
    def _converter_beneath(cls, values: Any) -> Any:
        """The file's values become ordinary settings, so stored settings never need it again."""
        return with_converter(values) if isinstance(values, Mapping) else values

    @field_serializer("costs", mode="wrap")
    def _only_own_prices_under_sam(self, costs: Any, dump: Callable[[Any], dict[str, Any]]) -> dict[str, Any]:
        """There a price that is not given is SAM's and not the default, so it is stored as None."""
        by_sam = self.cost_model == "sam" and isinstance(costs, Costs)
        return dump(costs) | dict.fromkeys({*PRICES, "mooring_lines"} - costs.given if by_sam else ())

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.min_depth is not None and self.max_depth is not None and self.min_depth > self.max_depth:
            raise InputError(
                f"The least depth, {self.min_depth:g} m, is above the greatest, {self.max_depth:g} m. "
                "Swap --min-depth and --max-depth."
            )
        if self.interaction and self.shading not in (None, "pairs"):
            raise InputError("--interaction is --shading pairs, and another shading is given. Keep one.")
        return self

    @property
    def restricts_area(self) -> bool:
        """Whether a lease, an exclusion or a depth limit narrows the site."""
        return self.lease is not None or bool(self.exclude or self.min_depth or self.max_depth)


def on_a_string(settings: ProblemSettings) -> int:
    """The most WECs whose power one cable in the park carries."""
    return min(settings.string_size, settings.wecs) if settings.cables == "strings" else 1


class ProblemKeywords(TypedDict, total=False):
    """`ProblemSettings` as keywords. Where a flag takes a file, Python takes the object too."""

    wecs: int
    spacing: float
    converter: PathLike | Mapping[str, Any] | None
    converter_name: str | None
    power_matrix: PathLike | Any
    period: str | None
    capture_width: float
    efficiency: float
    pto_efficiency: float
    availability: float
    losses: float
    diameter: float
    draft: float | None
    clearance: float
    survival_hs: float | None
    avoid_breaking: bool
    lease: PathLike | Any
    exclude: PathLike | Sequence[Any] | Any
    min_depth: float | None
    max_depth: float | None
    margin: int
    constraints: Sequence[Any] | Any
    shading: str | Callable[[Any], Any] | None
    spread: float
    interaction: bool
    q_table: PathLike | Any
    cables: str
    string_size: int
    route: str
    voltage: float
    resistance: float
    cost_model: str
    costs: Costs | Mapping[str, Any]
    cost_items: Sequence[Any] | Any
