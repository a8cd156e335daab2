"""The site's grid: its projection, its box and its cells, and how the user's points get onto it."""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypedDict

import numpy as np
import shapely
from pydantic import Field
from pyproj import CRS, Proj, Transformer

from wec_jax.errors import InputError, warn
from wec_jax.readers.bathymetry.survey import (
    CRS_AS_TEXT,
    Bathymetry,
    Box,
    CrsLike,
    crs_text,
    near_longitude,
    parse_crs,
    scaled_box,
)
from wec_jax.settings import Flag, Settings
from wec_jax.site.checks import ABSURD_SUBSTATION, distance_outside
from wec_jax.waves.arrays import check_grid_size

if TYPE_CHECKING:
    from wec_jax.waves.states import SeaStates

_log = logging.getLogger(__name__)

DEFAULT_NODES = 257  # along the longer side
FEWEST_NODES = 8  # along a side: a park keeps a margin of three
LONGEST_SIDE = 1_000_000.0  # m; beyond it no one projection keeps distances
_SCALE_TOLERANCE = 0.01
_LARGEST_LEAN = 45.0  # degrees between a projection's y axis and north
_LARGEST_TRIM = 0.3  # of the box's area
_FAR_SUBSTATION = 50e3  # m from the grid

Gaps = Literal["auto", "land", "water"]


class GridOptions(Settings):
    """Where the site lies, and how it is gridded."""

    bbox: Annotated[Box | None, Flag(metavar="W S E N", default="all of it")] = Field(
        None, description="the area, in the bathymetry's coordinates"
    )
    cell: Annotated[float | None, Flag(metavar="M", default="about 257 nodes on the longer side")] = Field(
        None, gt=0, description="distance between nodes, m"
    )
    crs: Annotated[str | None, CRS_AS_TEXT, Flag(metavar="CRS", default="the file's, or the UTM zone")] = (
        Field(
            None, description="the site's CRS, such as EPSG:32611; also that of a bathymetry that states none"
        )
    )
    water_level: Annotated[float, Flag(metavar="M")] = Field(
        0.0, ge=-50, le=50, description="mean sea level above the bathymetry's datum, m"
    )
    gaps: Gaps = Field("auto", description="what nodes without data become; auto goes by their rim")


class GridKeywords(TypedDict, total=False):
    """`GridOptions` as keywords."""

    bbox: Sequence[float] | None
    cell: float | None
    crs: CrsLike | None
    water_level: float
    gaps: Gaps


@dataclass(frozen=True, eq=False)
class Grid:
    """Ascending, even axes in projected or local metres."""

    x: np.ndarray
    y: np.ndarray
    crs: CRS | None

    @property
    def cell(self) -> float:
        """The smaller distance between nodes, m."""
        return float(min(self.x[1] - self.x[0], self.y[1] - self.y[0]))

    @property
    def crs_text(self) -> str | None:
        """The CRS as a site file stores it."""
        return None if self.crs is None else crs_text(self.crs)

    @property
    def lean(self) -> float:
        """The angle from the y axis to true north at the centre, degrees clockwise."""
        return lean(self.crs, *self.middle(self.crs))

    def middle(self, crs: CRS | None) -> tuple[np.ndarray, np.ndarray]:
        """The grid's centre in any CRS."""
        return convert(self.x.mean(), self.y.mean(), self.crs, crs)

    def from_grid_north(self, direction: np.ndarray) -> np.ndarray:
        """True nautical directions as angles from the grid's y axis, which leans from the meridian."""
        return direction if self.crs is None else (direction + self.lean) % 360

    def turned(self, seas: "SeaStates") -> "SeaStates":
        """The same seas, with their directions from the grid's north."""
        return replace(seas, direction=self.from_grid_north(seas.direction))

    def node(self, x: Any, y: Any) -> tuple[Any, Any]:
        """The row and the column nearest to a point, or to each of some."""
        rows, columns = np.abs(np.subtract.outer(y, self.y)), np.abs(np.subtract.outer(x, self.x))
        return rows.argmin(-1), columns.argmin(-1)

    def distance(self, x: Any, y: Any) -> np.ndarray:
        """Metres from points to the grid's box; 0 inside it."""
        return distance_outside(self.x, self.y, x, y)


def convert(x: Any, y: Any, source: CRS | None, target: CRS | None) -> tuple[np.ndarray, np.ndarray]:
    """Points in another CRS. Local metres stay as they are."""
    x, y = np.asarray(x, float), np.asarray(y, float)
    if source is None or target is None or source == target:
        return x, y
    x = near_longitude(x, 0) if source.is_geographic else x
    return Transformer.from_crs(source, target, always_xy=True).transform(x, y)


def choose_grid(bathymetry: Bathymetry, options: GridOptions) -> Grid:
    """The grid over `bbox`, or over the data. All limits are checked before anything is allocated."""
    outline = _box_outline(bathymetry, options.bbox) if options.bbox else _data_outline(bathymetry)
    if outline.area == 0:
        raise InputError(f"{bathymetry.label}: all points lie on one line. A site needs depths over an area.")
    if bathymetry.in_degrees:
        west, south, east, north = outline.bounds
        _check_sides(
            bathymetry, 111e3 * (east - west) * math.cos(math.radians(south)), 111e3 * (north - south)
        )
    given = None if options.crs is None else parse_crs(options.crs, "--crs")
    crs = site_crs(bathymetry.crs, outline.centroid.coords[0], given)
    points = shapely.get_coordinates(shapely.segmentize(outline, outline.length / 200))
    projected = np.column_stack(convert(points[:, 0], points[:, 1], bathymetry.crs, crs))
    if not np.isfinite(projected).all():
        raise InputError(
            f"{bathymetry.label}: the area cannot be projected. Check --crs and --bathymetry-crs."
        )
    west, south, east, north = _inner_box(shapely.Polygon(projected))
    _check_sides(bathymetry, east - west, north - south)
    cell = options.cell or _round_up(max(east - west, north - south) / (DEFAULT_NODES - 1))
    columns, rows = (math.floor(min(side / cell, 1e15) + 1e-6) + 1 for side in (east - west, north - south))
    check_grid_size(columns, rows)
    if min(columns, rows) < FEWEST_NODES:
        raise InputError(
            f"Cells of {cell:g} m put only {columns} × {rows} nodes on an area of {east - west:,.0f} × "
            f"{north - south:,.0f} m. Give a smaller --cell or a larger --bbox: each side needs "
            f"{FEWEST_NODES}."
        )
    _log.info(
        f"Grid: {columns} × {rows} nodes {cell:g} m apart, {(columns - 1) * cell / 1e3:.4g} × "
        f"{(rows - 1) * cell / 1e3:.4g} km, in "
        f"{f'{crs.name} ({crs_text(crs)[:20]})' if crs else 'local metres'}"
    )
    return Grid(west + cell * np.arange(columns), south + cell * np.arange(rows), crs)


def site_crs(own: CRS | None, centre: tuple[float, ...], given: CRS | None) -> CRS | None:
    """The given CRS or the data's own if its metres are true there, and otherwise the UTM zone."""
    if own is None:
        return None
    lon, lat = (float(value) for value in convert(centre[0], centre[1], own, CRS.from_epsg(4326)))
    if not (math.isfinite(lon) and abs(lat) <= 90):
        raise InputError(
            f"The point x = {centre[0]:g}, y = {centre[1]:g} is not on the Earth in {own.name}. "
            "Check --crs and --bathymetry-crs."
        )
    lon = float(near_longitude(lon, 0))
    wanted = given if given is not None and given.is_projected else own
    fault = _unfit(wanted, lon, lat) if wanted.is_projected else None
    if wanted.is_projected and fault is None:
        return wanted
    if abs(lat) > 84:
        crs = CRS.from_epsg(5041 if lat > 0 else 5042)  # the polar caps of the UTM system
    else:
        crs = CRS.from_epsg((32601 if lat >= 0 else 32701) + int((lon + 180) // 6) % 60)
    if fault:
        tell = _log.info if wanted == own else warn
        tell(f"{wanted.name} {fault} at {lon:.2f}° E, {lat:.2f}° N: the site uses {crs.name}.")
    return crs


def place_points(
    grid: Grid, own: CRS | None, points: np.ndarray, flag: str, scale: float = 1.0
) -> np.ndarray:
    """Points (n, 2) given in the seabed file's coordinates and unit, in the grid's metres."""
    return np.array([_place_point(a, b, own, grid, flag, scale) for a, b in points]).reshape(-1, 2)


def _place_point(a: float, b: float, own: CRS | None, grid: Grid, flag: str, scale: float) -> tuple[Any, Any]:
    given, placed = f"{flag} {a:.10g} {b:.10g}", convert(a * scale, b * scale, own, grid.crs)
    with np.errstate(invalid="ignore"):
        distance = grid.distance(*placed)
        if distance <= _FAR_SUBSTATION:
            return placed
        if own is not None and own.is_projected and abs(a) <= 360 and abs(b) <= 90:
            as_degrees = convert(a, b, CRS.from_epsg(4326), grid.crs)
            if grid.distance(*as_degrees) <= _FAR_SUBSTATION:
                warn(f"{given} is near the site only as longitude and latitude, and is read so.")
                return as_degrees
    if not distance <= ABSURD_SUBSTATION:
        east, north = grid.middle(own)
        order = "longitude, then latitude" if own and own.is_geographic else "easting, then northing"
        raise InputError(
            f"{given} is over {ABSURD_SUBSTATION / 1e3:.0f} km from the site. Give it in the coordinates of "
            f"the depths ({order}), in which the site's centre is {east / scale:.8g} {north / scale:.8g}."
        )
    warn(f"{given} lies {distance / 1e3:.0f} km outside the site. Check its position.")
    return placed


def _unfit(crs: CRS, lon: float, lat: float) -> str | None:
    """Why a projection cannot carry a site at that place, if so."""
    factors = Proj(crs).get_factors(lon, lat)
    errors = np.abs(np.array([factors.meridional_scale, factors.parallel_scale]) - 1)
    if crs.axis_info[0].unit_conversion_factor != 1 or not (errors < _SCALE_TOLERANCE).all():
        return "does not measure true metres"
    if abs(lean(crs, *convert(lon, lat, CRS.from_epsg(4326), crs))) > _LARGEST_LEAN:
        return "does not have north at the top"
    return None


def lean(crs: CRS | None, x: Any, y: Any) -> float:
    """The angle from the y axis to true north at a point, degrees clockwise. Local metres have none."""
    if crs is None:
        return 0.0
    to_degrees = Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True)
    lon, lat = to_degrees.transform(x, y)
    east, north = to_degrees.transform(lon, lat + 1e-3, direction="INVERSE")
    return float(np.nan_to_num(np.degrees(np.arctan2(east - x, north - y))))


def _data_outline(bathymetry: Bathymetry) -> Any:
    if bathymetry.is_grid:
        return shapely.box(*bathymetry.bounds)
    return shapely.LineString(np.column_stack([bathymetry.x, bathymetry.y])).convex_hull


def _box_outline(bathymetry: Bathymetry, box: Box) -> Any:
    west, south, east, north = scaled_box(box, bathymetry.scale)
    data = bathymetry.bounds
    if bathymetry.in_degrees:
        width = east - west if east > west or west - east < 180 else east - west + 360  # across the date line
        west = float(near_longitude(west, (data[0] + data[2]) / 2))
        east = west + width
    given = " ".join(f"{edge:.10g}" for edge in box)
    if not (west < east and south < north):
        raise InputError(f"--bbox {given} is empty. Give west, south, east and north, in that order.")
    outline = shapely.box(west, south, east, north)
    if not outline.intersects(shapely.box(*data)):
        raise InputError(
            f"--bbox {given} lies outside {bathymetry.label}, whose own box is "
            f"{bathymetry.box_text()}. Give west, south, east and north in its "
            "coordinates."
        )
    return outline


def _inner_box(outline: Any) -> Box:
    """The bounding box, drawn in until it fits a slightly turned outline. A much turned one keeps its box."""
    west, south, east, north = outline.bounds
    width, height = east - west, north - south
    roomy = outline.buffer(1e-9 * (width + height), join_style="mitre")
    insets = np.linspace(0, _LARGEST_TRIM / 2, 61) ** 2 / (_LARGEST_TRIM / 2)  # finer near zero
    across, along = (axis.ravel() for axis in np.meshgrid(insets * width, insets * height))
    boxes = np.array([west + across, south + along, east - across, north - along])
    areas = (width - 2 * across) * (height - 2 * along)
    shapely.prepare(roomy)
    fits = shapely.contains(roomy, shapely.box(*boxes)) & (areas > (1 - _LARGEST_TRIM) * width * height)
    return tuple(boxes[:, np.argmax(areas * fits)].tolist()) if fits.any() else outline.bounds


def _check_sides(bathymetry: Bathymetry, width: float, height: float) -> None:
    if max(width, height) > LONGEST_SIDE:
        hint = " If its coordinates are metres, give --bathymetry-crs local." if bathymetry.in_degrees else ""
        raise InputError(
            f"{bathymetry.label}: the area measures {width / 1e3:,.0f} × {height / 1e3:,.0f} km, more than "
            f"the limit of 1,000 km a side. Choose some tens of km with --bbox W S E N.{hint}"
        )


def _round_up(length: float) -> float:
    """To two significant digits."""
    unit = 10.0 ** (math.floor(math.log10(length)) - 1)
    return float(f"{math.ceil(length / unit - 1e-9) * unit:.2g}")
