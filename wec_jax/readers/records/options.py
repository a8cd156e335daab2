"""What a wave record may not say about itself."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, TypedDict

from pydantic import Field, field_validator

from wec_jax.errors import suggestion
from wec_jax.settings import ANY_CASE, Flag, Settings, several

PeriodKind = Literal["te", "tp", "tz", "tm"]
Convention = Literal["from", "to", "cartesian", "cartesian-from"]

NONE = "none"  # in --column: the file's own is not to be used
NAMEABLE = (
    *("hs", "te", "tp", "tz", "tm", "ts", "fp", "period", "direction", "weight"),
    *("time", "date", "year", "month", "day", "hour", "minute", "second"),
    *("lon", "lat", "station", "depth", "ice", "flag", "variable", "value"),
)


class RecordOptions(Settings):
    """How to read wave records. None leaves it to the file."""

    at: Annotated[tuple[float, float] | None, Flag(metavar="LON LAT")] = Field(
        None, description="where to read a record that holds many places, degrees east and north"
    )
    station: Annotated[str | None, Flag(metavar="NAME")] = Field(
        None, description="the station to read, in a record that holds several"
    )
    column: Annotated[dict[str, str], Flag(kind=list[str], metavar="WHAT=NAME")] = Field(
        {},
        description="the column or variable that holds hs, te, tp, tz, tm, direction, time, flag and so on, "
        "by its name or by its number from 1, as in hs=VHM0 or tp=12; flag=none leaves one unread",
    )
    good_flag: Annotated[tuple[str, ...], Flag(metavar="VALUE")] = Field(
        (), description="a value of the record's quality flags that passes; all others then fail"
    )
    wave_period: Annotated[PeriodKind | None, ANY_CASE] = Field(
        None,
        description="the record's period to use, or what its column 'period' holds: "
        "energy, peak, zero-crossing or mean",
    )
    period: Annotated[PeriodKind | None, ANY_CASE, Flag(metavar="te|tp")] = Field(
        None, description="the kind of period in a file that does not say"
    )
    direction_convention: Annotated[Convention | None, ANY_CASE, Flag(default="the file's, or from")] = Field(
        None,
        description="how the record counts directions: 'from' or 'to', clockwise from north; "
        "'cartesian' (going to) or 'cartesian-from', anticlockwise from east",
    )
    direction_unit: Annotated[Literal["deg", "rad"] | None, ANY_CASE] = Field(
        None, description="the unit of the record's directions"
    )
    height_unit: Annotated[Literal["m", "cm", "ft"] | None, ANY_CASE] = Field(
        None, description="the unit of the record's wave heights"
    )
    date_order: Annotated[Literal["dmy", "mdy"] | None, ANY_CASE] = Field(
        None, description="how to read a date such as 01/02/2020"
    )

    def leaves_out(self, quantity: str) -> bool:
        """Whether the user said that the file's own column of a quantity is not to be used."""
        return self.column.get(quantity) == NONE

    @field_validator("at")
    @classmethod
    def _on_earth(cls, at: tuple[float, float] | None) -> tuple[float, float] | None:
        if at is not None and not (-180 <= at[0] <= 360 and -90 <= at[1] <= 90):
            raise ValueError(
                f"--at {at[0]:g} {at[1]:g} is not on Earth. Give the longitude, then the latitude."
            )
        return at

    @field_validator("station", mode="before")
    @classmethod
    def _station_as_text(cls, station: Any) -> Any:
        return None if station is None else str(station).strip()

    @field_validator("good_flag", mode="before")
    @classmethod
    def _flags_as_text(cls, given: Any) -> tuple[str, ...]:
        return tuple(value.strip() for entry in several(given) for value in str(entry).split(","))

    @field_validator("column", mode="before")
    @classmethod
    def _pairs(cls, given: Any) -> dict[str, str]:
        if isinstance(given, Mapping):
            given = [f"{what}={name}" for what, name in given.items()]
        named: dict[str, str] = {}
        for entry in several(given):
            what, _, name = (text.strip() for text in str(entry).partition("="))
            if not name:
                raise ValueError(f"--column {entry} names no column. Write it as in --column hs=VHM0.")
            if (what := what.lower()) not in NAMEABLE:
                raise ValueError(f"--column {entry}: '{what}' is not read. {suggestion(what, NAMEABLE)}")
            if named.setdefault(what, name) != name:
                raise ValueError(f"--column names both '{named[what]}' and '{name}' for {what}. Give one.")
        return named


class RecordKeywords(TypedDict, total=False):
    """`RecordOptions` as keywords."""

    at: tuple[float, float] | None
    station: str | int | None
    column: Mapping[str, str | int] | Sequence[str] | None
    good_flag: str | int | Sequence[str | int] | None
    wave_period: PeriodKind | None
    period: PeriodKind | None
    direction_convention: Convention | None
    direction_unit: Literal["deg", "rad"] | None
    height_unit: Literal["m", "cm", "ft"] | None
    date_order: Literal["dmy", "mdy"] | None
