"""Everything that defines the build of a site. A field is a flag and a key."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypedDict

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, field_validator, model_validator

from wec_jax.errors import InputError
from wec_jax.readers.bathymetry.survey import BathymetryKeywords, BathymetryOptions, BathymetrySource
from wec_jax.readers.records.options import PeriodKind, RecordOptions
from wec_jax.settings import ANY_CASE, Flag, Settings
from wec_jax.site.grid import GridKeywords, GridOptions
from wec_jax.waves.climate.options import ClimateKeywords, ClimateOptions, WaveOptions
from wec_jax.waves.solver.physics import CoastPhysics, Edges, PhysicsKeywords

BathymetrySources = BathymetrySource | Sequence[BathymetrySource]
SeabedFile = tuple[BathymetrySource, BathymetryOptions]
_FILES = Flag(kind=list[Path], metavar="FILE...")


class BuoyOptions(Settings):
    """How to read the inshore record. The other flags of reading are the offshore record's."""

    measured_column: Annotated[Any, Flag(kind=list[str], metavar="WHAT=NAME")] = Field(
        None, description="as --column, for the inshore record"
    )
    measured_station: Annotated[str | int | None, Flag(metavar="NAME")] = Field(
        None, description="as --station, for the inshore record"
    )
    measured_period: Annotated[PeriodKind | None, ANY_CASE] = Field(
        None, description="as --wave-period, for the inshore record"
    )
    measured_height_unit: Annotated[Literal["m", "cm", "ft"] | None, ANY_CASE] = Field(
        None, description="as --height-unit, for the inshore record"
    )
    measured_date_order: Annotated[Literal["dmy", "mdy"] | None, ANY_CASE] = Field(
        None, description="as --date-order, for the inshore record"
    )

    def buoy_reading(self, at: tuple[float, float] | None, gamma: float) -> WaveOptions:
        """The same by their usual names."""
        return WaveOptions(
            at=at,
            gamma=gamma,
            column=self.measured_column,
            station=self.measured_station,
            wave_period=self.measured_period,
            height_unit=self.measured_height_unit,
            date_order=self.measured_date_order,
        )


class ValidationSettings(BuoyOptions, WaveOptions):
    """Where the two records of a validation are, and how to read them."""

    at: Annotated[tuple[float, float] | None, Flag(metavar="LON LAT")] = Field(
        None, description="the inshore buoy's place, degrees east and north"
    )
    waves_at: Annotated[tuple[float, float] | None, Flag(metavar="LON LAT", default="as for the site")] = (
        Field(None, description="where to read an offshore grid")
    )


class _Inputs(Settings):
    bathymetry: Annotated[Any, _FILES] = Field(
        None,
        description="depths: NetCDF, GeoTIFF, ESRI ASCII, XYZ, or a SWAN deck or bottom file; zipped or not. "
        "Of several files, each fills the gaps of those before it",
    )
    waves: Annotated[Any, _FILES] = Field(
        None, description="offshore records or spectra, or a table of hs, tp, direction and weight"
    )
    substation: Annotated[Any, Flag(kind=list[float], metavar="A B")] = Field(
        None, description="where the export cable comes ashore, in the bathymetry's coordinates"
    )
    title: Annotated[str | None, Flag(default="the bathymetry's name")] = Field(
        None, description="the site's name in reports"
    )
    obstacle: Annotated[Any, Flag(kind=list[float], metavar="X1 Y1 X2 Y2 KT")] = Field(
        None,
        description="a straight obstacle: its ends, in the bathymetry's coordinates, and the share of the "
        "wave height that it lets through",
    )


class _Calibration(Settings):
    calibrate: Annotated[Any, _FILES] = Field(
        None, description="correct the site by this record of a buoy inside it"
    )
    calibrate_at: Annotated[tuple[float, float] | None, Flag(metavar="LON LAT")] = Field(
        None, description="that buoy's place, degrees east and north"
    )


# Pydantic lists the fields of the last base first.
class SiteSettings(
    BuoyOptions, _Calibration, CoastPhysics, ClimateOptions, BathymetryOptions, GridOptions, _Inputs
):
    """The flags of `wecjax site build`, checked as far as they can be without reading a file.

    `bathymetry`, `waves` and `calibrate` are each a file, a list of files, or data in memory.
    """

    def __init__(self, **values: Any) -> None:
        super().__init__(**as_fields(values))

    @field_validator(*BathymetryOptions.model_fields, mode="plain")
    @classmethod
    def _once_or_for_each_file(cls, value: Any) -> Any:
        """`seabed_files` checks these."""
        return value

    @field_validator("bathymetry", "waves", "calibrate")
    @classmethod
    def _none_if_empty(cls, value: Any) -> Any:
        return None if isinstance(value, list | tuple) and not value else value

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.bathymetry is None:
            raise InputError("Give --bathymetry: a file of depths.")
        if self.waves is None:
            raise InputError("Give --waves: a wave record, or a table of sea states.")
        of_a_buoy = (getattr(self, name) for name in ("calibrate_at", *BuoyOptions.model_fields))
        if self.calibrate is None and any(of_a_buoy):
            raise InputError("Give --calibrate too: the record of the buoy inside the site.")
        substation_points(self.substation)
        obstacle_lines(self.obstacle)
        self.seabed_files()
        self.buoy_reading(None, self.gamma)
        checked_place(self.calibrate_at, "--calibrate-at")
        return self

    def seabed_files(self) -> list[SeabedFile]:
        """Each bathymetry, and how to read it. An option is given once for all files, or once for each."""
        sources = self.bathymetry if isinstance(self.bathymetry, list | tuple) else [self.bathymetry]
        spread = {
            name: _for_each_file(name, getattr(self, name), len(sources))
            for name in BathymetryOptions.model_fields
        }
        return [
            (source, BathymetryOptions(**{name: values[index] for name, values in spread.items()}))
            for index, source in enumerate(sources)
        ]


class BuoyKeywords(TypedDict, total=False):
    """`BuoyOptions` as keywords."""

    measured_column: Mapping[str, str | int] | Sequence[str] | None
    measured_station: str | int | None
    measured_period: PeriodKind | None
    measured_height_unit: Literal["m", "cm", "ft"] | None
    measured_date_order: Literal["dmy", "mdy"] | None


class SiteKeywords(
    BathymetryKeywords, GridKeywords, ClimateKeywords, PhysicsKeywords, BuoyKeywords, total=False
):
    """`SiteSettings` as keywords, but for its files and its substation."""

    obstacle: ArrayLike | None
    title: str | None
    edges: Edges
    calibrate_at: tuple[float, float] | None


def as_fields(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords that are not None, by the names of their fields.

    As a keyword, `directions` would be one letter from `direction`, which means something else.
    """
    return {
        "directions" if name == "direction_bins" else name: value
        for name, value in keywords.items()
        if value is not None
    }


def checked_place(at: tuple[float, float] | None, flag: str) -> tuple[float, float] | None:
    """A longitude and latitude, or an error that names the flag."""
    try:
        return RecordOptions(at=at).at
    except InputError as fault:
        raise InputError(str(fault).replace("--at", flag)) from None


def number_groups(values: Any, size: int, usage: str) -> np.ndarray:
    """Finite numbers, flat or nested, in rows of `size`."""
    try:
        groups = np.asarray(values, float).reshape(-1, size)
    except (ValueError, TypeError):
        groups = np.array([np.nan])
    if not np.isfinite(groups).all():
        raise InputError(f"{usage} takes {size} finite numbers each time, not {values!r}.")
    return groups


def substation_points(substation: Any) -> np.ndarray:
    """The user's substations as (n, 2); there must be one."""
    if substation is None or not np.size(np.asarray(substation, object)):
        raise InputError(
            "Give --substation A B: where the export cable comes ashore, in the bathymetry's coordinates "
            "(longitude and latitude if those are degrees)."
        )
    return number_groups(substation, 2, "--substation A B")


def obstacle_lines(lines: Any) -> np.ndarray:
    """The user's obstacles as (n, 5)."""
    return number_groups(() if lines is None else lines, 5, "--obstacle X1 Y1 X2 Y2 KT")


def _for_each_file(name: str, value: Any, count: int) -> list[Any]:
    values = value if isinstance(value, list) and name not in ("xyz_columns", "xy_variables") else [value]
    if name in ("depth_sign", "depth_unit") and all(isinstance(item, str) for item in values):
        values = " ".join(values).replace(",", " ").lower().split()
    if len(values) not in (1, count):
        raise InputError(
            f"--{name.replace('_', '-')} is given {len(values)} times for {count} bathymetry file(s). "
            "Give it once, or once for each file."
        )
    return [None if item == "auto" else item for item in values] * (count // len(values))
