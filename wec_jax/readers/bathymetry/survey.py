"""What a bathymetry file holds, before and after its sign, unit and CRS are settled."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypedDict, Union, get_args

import numpy as np
from pydantic import BeforeValidator, Field
from pyproj import CRS
from pyproj.exceptions import CRSError

from wec_jax.errors import InputError
from wec_jax.files import PathLike
from wec_jax.readers.aliases import split_unit
from wec_jax.readers.units import kind_of
from wec_jax.settings import Flag, Settings

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

MAX_CELLS = 100_000_000  # of a grid, counted inside the box where the format can be read in part
MAX_SOUNDINGS = 20_000_000
_UNIT_KEY = re.compile(r"((geospatial_)?vertical_|z_?)?units?")

Box = tuple[float, float, float, float]  # west, south, east, north
Sign = Literal["down", "up"]
Certainty = Literal["known", "likely", "doubtful"]  # of a sign
DepthUnit = Literal["m", "cm", "mm", "ft", "fathom"]
CrsLike = str | int | CRS
BathymetrySource = Union[PathLike, "xr.DataArray", "xr.Dataset", "pd.DataFrame"]


def _as_text(crs: Any) -> Any:
    return crs.to_wkt() if hasattr(crs, "to_wkt") else f"EPSG:{crs}" if isinstance(crs, int) else crs


CRS_AS_TEXT = BeforeValidator(_as_text)


class BathymetryOptions(Settings):
    """What a file does not say, or says wrongly."""

    bathymetry_crs: Annotated[str | None, CRS_AS_TEXT, Flag(kind=list[str], metavar="CRS")] = Field(
        None, description="the CRS of the bathymetry's coordinates, or 'local'"
    )
    depth_sign: Annotated[Sign | None, Flag(kind=list[str], metavar="down|up|auto")] = Field(
        None, description="the file holds depths (down) or elevations (up)"
    )
    depth_unit: Annotated[DepthUnit | None, Flag(kind=list[str], metavar="m|cm|mm|ft|fathom")] = Field(
        None, description="the unit of the depths"
    )
    depth_variable: Annotated[str | None, Flag(kind=list[str], metavar="NAME")] = Field(
        None, description="the variable, band or column that holds the seabed"
    )
    xyz_columns: Annotated[tuple[int, int, int] | None, Flag(metavar="X Y Z")] = Field(
        None, description="the columns of x, y and depth, from 1"
    )
    nodata: Annotated[float | None, Flag(kind=list[float], metavar="VALUE")] = Field(
        None, description="a value that marks cells without data"
    )
    xy_variables: Annotated[tuple[str, str] | None, Flag(metavar="X Y")] = Field(
        None, description="the NetCDF variables that hold x and y, or longitude and latitude"
    )
    land_mask: Annotated[str | None, Flag(kind=list[str], metavar="NAME", default="found by name")] = Field(
        None, description="the variable or column that tells land from sea, or 'none'"
    )


class BathymetryKeywords(TypedDict, total=False):
    """`BathymetryOptions` as keywords. A list gives a value for each file, with "auto" for none."""

    bathymetry_crs: CrsLike | list[CrsLike] | None
    depth_sign: Sign | Literal["auto"] | list[str] | None
    depth_unit: DepthUnit | list[str] | None
    depth_variable: str | list[str] | None
    xyz_columns: Sequence[int] | None
    nodata: float | list[float | str] | None
    xy_variables: Sequence[str] | None
    land_mask: str | list[str] | None


@dataclass(frozen=True)
class LandMask:
    """A model's mask, whose `values` are laid out and read as its survey's `z`."""

    name: str
    values: Any
    zero_is_land: bool | None  # None if the file does not say


@dataclass(frozen=True, kw_only=True)
class Survey:
    """A file's own values: `z` is (y, x) on the two axes, or one value for each point.

    A grid's `z` need only answer `ndim`, and `z[rows, columns]` for slices: a large file is read in part.
    """

    label: str
    description: str  # the format, and which of its columns or variables were taken
    x: np.ndarray
    y: np.ndarray
    z: Any
    crs: CRS | None = None  # with its vertical part
    in_degrees: bool | None = None  # what the coordinates' names or units say
    counts_back: tuple[bool, bool] = (False, False)  # whether the file wrote x as west, and y as south
    unordered: bool = False  # whether nothing says which of the coordinates is x
    axis_unit: float | None = None  # metres in one unit of the coordinates, if the file says
    stated_sign: Sign | None = None
    named_sign: Sign | None = None  # what the variable's name suggests, which is often wrong
    unit: str = ""
    mask: LandMask | None = None
    gaps_are_land: bool = False

    @property
    def is_grid(self) -> bool:
        """Whether `x` and `y` are axes."""
        return self.z.ndim == 2


@dataclass(frozen=True, kw_only=True)
class Bathymetry:
    """Depth in metres, positive down and NaN where unknown: (y, x) on ascending axes, or one for each point.

    Longitudes run on through 180° and 360° without a jump. Without a CRS, coordinates are local metres.
    """

    label: str
    x: np.ndarray
    y: np.ndarray
    depth: np.ndarray
    crs: CRS | None = None
    gaps_are_land: bool = False
    sign: Sign = "down"  # as which the file was read
    sign_is: Certainty = "known"
    scale: float = 1.0  # from the file's coordinates, in which users give places, to `x` and `y`
    counts_back: tuple[bool, bool] = (False, False)

    def signed(self, points: np.ndarray) -> np.ndarray:
        """Beside a file in degrees west or south, a user's point may be written so too, or with its sign."""
        is_back = np.logical_and(self.counts_back, [self.x.max() <= 0, self.y.max() <= 0])
        return np.where(is_back[None], -np.abs(points), points)

    @property
    def is_grid(self) -> bool:
        """Whether `x` and `y` are axes."""
        return self.depth.ndim == 2

    @property
    def in_degrees(self) -> bool:
        """Whether `x` and `y` are longitude and latitude."""
        return self.crs is not None and self.crs.is_geographic

    @property
    def bounds(self) -> Box:
        """The extent of the nodes or points."""
        return float(self.x.min()), float(self.y.min()), float(self.x.max()), float(self.y.max())

    def box_text(self) -> str:
        """The extent as --bbox would give it."""
        return " ".join(f"{edge / self.scale:.8g}" for edge in self.bounds)


def stated_unit(*remarks: Mapping[Any, Any]) -> str:
    """The unit of the values, by the first attributes that state one, or spell it out in a name."""
    pairs = [(str(key).lower(), str(value)) for attrs in remarks for key, value in attrs.items()]
    stated = (value for key, value in pairs if _UNIT_KEY.fullmatch(key))
    spelt = (split_unit(value)[1] for key, value in pairs if key in ("name", "long_name"))
    return next(stated, "") or next((unit for unit in spelt if kind_of(unit) == "length"), "")


def as_sign(positive: Any) -> Sign | None:
    """CF's attribute `positive`, if it is there."""
    return next((sign for sign in get_args(Sign) if sign == str(positive).strip().lower()), None)


def parse_crs(given: CrsLike, where: str) -> CRS:
    """The horizontal part of a CRS given as a code, WKT or PROJ text."""
    return horizontal(parse_whole_crs(given, where))


def horizontal(crs: CRS) -> CRS:
    """A CRS without its vertical part."""
    return crs.sub_crs_list[0] if crs.is_compound else crs


def parse_whole_crs(given: CrsLike, where: str) -> CRS:
    """A CRS that has horizontal coordinates, and perhaps vertical ones."""
    text = str(_as_text(given))
    try:
        crs = CRS.from_user_input(text.strip())
    except (CRSError, ValueError):
        raise InputError(
            f"{where}: {text[:60]!r} is no known CRS. Use a code such as EPSG:32611 (UTM 11N) or EPSG:4326."
        ) from None
    if not (crs.is_projected or crs.is_geographic):
        raise InputError(f"{where}: {crs.name} has no horizontal coordinates. Use a code such as EPSG:32611.")
    return crs


def crs_text(crs: CRS) -> str:
    """The CRS as a site file stores it: its code if it has one."""
    authority = crs.to_authority(min_confidence=90)
    return ":".join(authority) if authority else crs.to_wkt()


def check_cells(label: str, columns: int, rows: int, remedy: str) -> None:
    """Refuse a grid beyond the limit before reading it."""
    if columns * rows > MAX_CELLS:
        raise InputError(
            f"{label}: {columns:,} × {rows:,} cells are more than the limit of 100 million. {remedy}"
        )


def check_soundings(label: str, count: int) -> None:
    """Refuse a cloud of points beyond the limit before reading it."""
    if count > MAX_SOUNDINGS:
        raise InputError(
            f"{label}: {count:,} points are more than the limit of 20 million. Crop or thin the file."
        )


def scaled_box(box: Box, scale: float) -> Box:
    """A box in another unit."""
    return box[0] * scale, box[1] * scale, box[2] * scale, box[3] * scale


def near_longitude(longitude: Any, centre: float) -> Any:
    """The same meridians, within 180° of `centre`."""
    return longitude - 360 * np.round((longitude - centre) / 360)
