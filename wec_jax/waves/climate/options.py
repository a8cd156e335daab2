"""How a wave record becomes a climate."""

from typing import Annotated, Any

from pydantic import Field

from wec_jax.readers.records.options import RecordKeywords, RecordOptions
from wec_jax.settings import Flag, Settings, stated
from wec_jax.waves.spectra import DEFAULT_GAMMA


class WaveOptions(RecordOptions):
    """How to read wave records, and how to reduce them to sea states."""

    direction: Annotated[float | None, Flag(metavar="DEGREES", default="the record's")] = Field(
        None, ge=-360, le=360, description="let every sea come from here, degrees clockwise from north"
    )
    balance_months: bool = Field(
        False, description="weight each month by its length, however much of it was recorded"
    )
    gamma: float = Field(
        DEFAULT_GAMMA,
        ge=1,
        le=20,
        description="JONSWAP peak enhancement; it sets the ratios of Te, Tp and Tz",
    )
    hs_bin: float = Field(0.25, ge=0.05, le=30, description="height of a bin of the scatter diagram, m")
    tp_bin: float = Field(0.5, ge=0.1, le=40, description="width of a bin of the scatter diagram, s")
    threshold: float = Field(
        0.05, ge=0, le=100, description="a bin with less of the time than this is rare, per cent"
    )
    drop_rare: bool = Field(
        False, description="leave out rare bins, as Santiago-Ojeda et al. do, instead of pooling them"
    )
    split_directions: bool = Field(True, description="split a bin that holds swells from different quarters")
    water_depth: Annotated[float | None, Flag(metavar="M", default="deep water")] = Field(
        None, gt=0, description="depth at the record, m"
    )


class ClimateOptions(WaveOptions):
    """The same, with the design storm and the weather windows."""

    storm_hs: Annotated[float | None, Flag(metavar="M", default="fitted to the record")] = Field(
        None, gt=0, le=30, description="the 50-year Hs offshore, m"
    )
    storm_tp: Annotated[float | None, Flag(metavar="S", default="as steep as the record's storms")] = Field(
        None, ge=1, le=40, description="the 50-year sea's peak period, s"
    )
    storm_direction: Annotated[float | None, Flag(metavar="DEGREES", default="each that has storms")] = Field(
        None, ge=-360, le=360, description="where the 50-year sea comes from, degrees clockwise from north"
    )
    window_hs: Annotated[float, Flag(metavar="M")] = Field(
        1.5, gt=0, le=30, description="Hs stays under this in a weather window, m"
    )
    window_hours: Annotated[float, Flag(metavar="H")] = Field(
        12.0, gt=0, le=720, description="length of a weather window, hours"
    )


class WaveKeywords(RecordKeywords, total=False):
    """`WaveOptions` as keywords."""

    direction: float | None
    balance_months: bool
    gamma: float
    hs_bin: float
    tp_bin: float
    threshold: float
    drop_rare: bool
    split_directions: bool
    water_depth: float | None


class ClimateKeywords(WaveKeywords, total=False):
    """`ClimateOptions` as keywords."""

    storm_hs: float | None
    storm_tp: float | None
    storm_direction: float | None
    window_hs: float
    window_hours: float


def fields_for(kind: type[Settings], given: Settings | None) -> dict[str, Any]:
    """Of the values that were given, those that another group of settings has too."""
    return {name: value for name, value in stated(given or {}).items() if name in kind.model_fields}
