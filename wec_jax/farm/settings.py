"""Everything that defines a farm search beside its site: a problem's settings, and the rows to try."""

import itertools
import logging
import math
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from wec_jax.economics.prices import Costs
from wec_jax.economics.project_file import preset_document
from wec_jax.errors import InputError
from wec_jax.farm.rows import Arrangement, Rows, can_stagger
from wec_jax.problem.build import ROW_SHADINGS
from wec_jax.problem.converter_file import with_converter
from wec_jax.problem.settings import ProblemKeywords, ProblemSettings
from wec_jax.settings import ANY_CASE, ONE_OR_SEVERAL, Flag

MAX_ARRANGEMENTS = 2_000
SEARCHED_TURNS = range(-75, 91, 15)  # degrees from head-on; a further half turn gives nearly the same farm
SEARCHED_LINES = (1, 2, 3, 4, 6)
SEARCHED_GAPS = (0.5, 1.0, 2.0)  # times the gap

_Size = Annotated[float, Field(gt=0, le=1e7)]
_Count = Annotated[int, Field(ge=1)]
_Degrees = Annotated[float, Field(ge=-360, le=360)]
_Power = Annotated[float, Field(gt=0)]


class FarmSettings(ProblemSettings):
    """A problem, its rows and its financing. What is left out comes from the converter, then the preset."""

    spacing: Annotated[float | None, Flag(default="what the rows give")] = Field(  # type: ignore[assignment]
        None, gt=0, description="the least distance between WECs, m"
    )
    costs: dict[str, Any] = Field(default_factory=dict)  # type: ignore[assignment]

    preset: Annotated[str | None, Flag(metavar="wave-dragon|aws")] = Field(
        None, description="the rows and costs (USD) of Sánchez and Mendoza"
    )
    name: str | None = Field(None, description="the converter's name in the results")
    width: Annotated[float | None, Flag(default="the preset's, or 20")] = Field(
        None, description="the same as --diameter: a WEC's width along its line, m"
    )
    transmission: Annotated[float | str | None, Flag(default="the preset's, or 0.5")] = Field(
        None, description="the wave height behind a WEC over that before it, 0 to 1, or 'wave-dragon'"
    )
    lines: Annotated[tuple[int, ...], ONE_OR_SEVERAL, Flag(default="the preset's, or 2")] = Field(
        (), description="the number of staggered lines"
    )
    gap: Annotated[tuple[float, ...], ONE_OR_SEVERAL, Flag(default="by --spacing, or 2 widths")] = Field(
        (), description="open water between WECs in a line, m"
    )
    line_spacing: Annotated[tuple[float, ...], ONE_OR_SEVERAL, Flag(default="--spacing, or 3 widths")] = (
        Field((), description="from line to line, m")
    )
    facing: Annotated[tuple[_Degrees, ...], ONE_OR_SEVERAL, Flag(default="the waves")] = Field(
        (), description="the compass degrees that line 1 faces; 270 is west"
    )
    max_length: float | None = Field(None, gt=0, description="the greatest length of a line, m")
    search: bool = Field(False, description="try 12 facings, up to 6 lines and 3 gaps, where none are given")
    exhaustive: bool = Field(False, description="try every arrangement at every position")
    rank_by: Annotated[Literal["lcoe", "energy"], ANY_CASE] = Field(
        "lcoe", description="what chooses the farm"
    )

    cell: Annotated[tuple[_Size, _Size], Flag(metavar="EAST NORTH")] = Field(
        (225.0, 555.0), description="the size of a resource cell, m"
    )
    block: Annotated[tuple[_Count, _Count], Flag(metavar="EAST NORTH")] = Field(
        (3, 3), description="the cells in a candidate area"
    )
    min_power: Annotated[float | None, Flag(default="the best quarter")] = Field(
        None, ge=0, description="the least mean power of a candidate area, kW/m"
    )
    areas: int = Field(7, ge=0, le=100, description="the most candidate areas")
    thresholds_kw: Annotated[tuple[_Power, ...], ONE_OR_SEVERAL, Flag("--threshold", default="nine")] = Field(
        (), description="a power threshold of one WEC, kW"
    )

    export_cable_cost: float | None = Field(
        None, ge=0, description="per metre of export cable; 72.5 EUR, or 0 with a preset"
    )
    park_cable_cost: float | None = Field(
        None, ge=0, description="per metre of cable in the farm; 46 EUR, or 0 with a preset"
    )
    mooring_cost: float | None = Field(
        None, ge=0, description="mooring per WEC and metre of depth; 1,600 EUR, or 0 with a preset"
    )
    currency: str | None = Field(None, description="the three-letter code of the results' currency")
    exchange_rate: float | None = Field(
        None, description="the units of --currency that one unit of the prices' own currency buys"
    )
    plant: dict[str, Any] = Field(default_factory=dict)
    terms: dict[str, Any] = Field(default_factory=dict)

    @model_validator(mode="before")
    @classmethod
    def _converter_beneath(cls, values: Any) -> Any:
        """Also the preset beneath that, and one spelling for the width and for the opex."""
        if not isinstance(values, Mapping):
            return values
        given = {name: value for name, value in values.items() if value is not None}
        if "width" in given and given.setdefault("diameter", given["width"]) != given["width"]:
            raise InputError("--width and --diameter are the same size, and they differ. Keep one.")
        given = with_converter(given | {"costs": _whole_farm_opex(given.get("costs", {}))})
        if "opex" in given["costs"]:  # the converter's
            given["costs"]["opex_per_wec"] = given["costs"].pop("opex")
        preset = _preset(given.get("preset"))
        usual = {"wecs": preset["wecs"], "diameter": preset["width"]} if preset else {}
        if (depth := preset.get("min_depth")) and not given.keys() & {"min_depth", "draft"}:
            logging.getLogger(__name__).info("The preset's WEC needs %g m of water (--min-depth).", depth)
            usual |= {"min_depth": depth, "draft": depth, "clearance": 0}
        return usual | given

    @model_validator(mode="after")
    def _one_cost_model(self) -> Self:
        if self.preset and self.cost_model != "flat":
            raise InputError("--preset and --cost-model sam each price the whole farm. Keep one.")
        return self

    @property
    def prices_its_wec(self) -> bool:
        """Whether the user has said what a WEC costs."""
        return bool(self.costs.keys() & {"capex", "wec_price", "wec_mass_t"})

    def from_preset(self) -> dict[str, Any]:
        """What the preset says about the farm; nothing without one."""
        return _preset(self.preset)

    def problem(self, costs: Mapping[str, Any] | None = None) -> ProblemSettings:
        """The shared settings. A row formula is left out, since it comes with each arrangement."""
        shared = {name: getattr(self, name) for name in ProblemSettings.model_fields}
        shared |= {"costs": costs or {}, "spacing": self.spacing or self.diameter}
        return ProblemSettings(**shared | ({"shading": None} if self.shading in ROW_SHADINGS else {}))

    def arrangements(self, wave_direction: float, *, any_length: bool = False) -> list[Arrangement]:
        """Every combination of the values to try. The first is the farm as given, unless too long."""
        base = self._base_rows()
        turns = (0, *SEARCHED_TURNS) if self.search else (0,)
        more_lines = [lines for lines in SEARCHED_LINES if self.search and can_stagger(base.wecs, lines)]
        more_gaps = [base.gap * factor for factor in SEARCHED_GAPS if self.search]
        choices = [
            self.lines or (base.lines, *more_lines),
            self.gap or (base.gap, *more_gaps),
            self.line_spacing or (base.line_spacing,),
            [facing % 360 for facing in self.facing or [round(wave_direction) + turn for turn in turns]],
        ]
        *shapes, facings = (list(dict.fromkeys(values)) for values in choices)
        if (count := math.prod(map(len, shapes)) * len(facings)) > MAX_ARRANGEMENTS:
            raise InputError(
                f"These values make {count:,} arrangements, more than the limit of {MAX_ARRANGEMENTS:,}. "
                "Give fewer values of --facing, --lines, --gap or --line-spacing."
            )
        found = [rows for shape in itertools.product(*shapes) if (rows := self._variant(base, *shape))]
        short = [rows for rows in found if any_length or rows.length <= (self.max_length or math.inf)]
        if not short:
            raise InputError(
                f"The shortest line would be {min(rows.length for rows in found):,.0f} m long, more than "
                f"--max-length {self.max_length:g}. Use more lines, smaller gaps or fewer WECs."
            )
        return [Arrangement(rows, float(facing)) for rows in short for facing in facings]

    def _base_rows(self) -> Rows:
        """What the user left out yields to what they gave: a lone WEC needs no second line."""
        width, spacing = self.diameter, max(self.spacing or 0, self.diameter)
        pitch = spacing if self.spacing else 3 * width
        values: dict[str, Any] = {"lines": 2, "gap": pitch - width, "line_spacing": pitch}
        values |= {name: value for name, value in self.from_preset().items() if name in Rows.model_fields}
        if self.spacing:
            values |= {
                "gap": max(values["gap"], pitch - width),
                "line_spacing": max(values["line_spacing"], pitch),
            }
        values["lines"] = max(
            lines for lines in range(1, values["lines"] + 1) if can_stagger(self.wecs, lines)
        )
        values |= {
            name: given[0] for name in ("lines", "gap", "line_spacing") if (given := getattr(self, name))
        }
        values |= {} if self.transmission is None else {"transmission": self.transmission}
        return Rows(**values | {"wecs": self.wecs, "width": width})

    def _variant(self, base: Rows, lines: Any, gap: float, line_spacing: float) -> Rows | None:
        """Values that the user typed must be possible; those that --search adds are dropped if not."""
        try:
            rows = base.replace(lines=lines, gap=gap, line_spacing=line_spacing)
            if rows.wecs > 1 and rows.nearest < (self.spacing or 0) * (1 - 1e-9):
                raise InputError(
                    f"These rows put WECs {rows.nearest:,.4g} m apart, less than the spacing of "
                    f"{self.spacing:g} m. Raise --gap or --line-spacing, or lower --spacing."
                )
            return rows
        except InputError:
            if lines in (self.lines or [base.lines]) and gap in (self.gap or [base.gap]):
                raise
            return None


def _preset(name: Any) -> dict[str, Any]:
    if name is None:
        return {}
    document = preset_document(str(name))
    return document["farm"] | {key: document["plant"][key] for key in ("wecs", "rated_power_kw")}


def _whole_farm_opex(costs: Any) -> dict[str, Any]:
    """To a farm, a bare `opex` is the whole farm's, and takes the place of the usual one for each WEC."""
    if isinstance(costs, Costs):
        return {"opex_per_wec" if key == "opex" else key: getattr(costs, key) for key in costs.given}
    if not isinstance(costs, Mapping):
        raise InputError(f"'costs' cannot be {costs!r}. Give a table of prices.")
    if {"opex", "opex_per_farm"} <= costs.keys():
        raise InputError("'opex' and 'opex_per_farm' are the same cost here. Keep 'opex_per_farm'.")
    renamed = {"opex_per_farm" if key == "opex" else key: value for key, value in costs.items()}
    return {"opex_per_wec": 0} | renamed if "opex" in costs else renamed


class FarmKeywords(ProblemKeywords, total=False):
    """`FarmSettings` as keywords."""

    preset: str | None
    name: str | None
    width: float | None
    transmission: float | str | None
    lines: int | Sequence[int]
    gap: float | Sequence[float]
    line_spacing: float | Sequence[float]
    facing: float | Sequence[float]
    max_length: float | None
    search: bool
    exhaustive: bool
    rank_by: str
    cell: tuple[float, float]
    block: tuple[int, int]
    min_power: float | None
    areas: int
    thresholds_kw: float | Sequence[float]
    export_cable_cost: float | None
    park_cable_cost: float | None
    mooring_cost: float | None
    currency: str | None
    exchange_rate: float | None
    plant: Mapping[str, Any]
    terms: Mapping[str, Any]
