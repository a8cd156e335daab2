"""Maps of a site. Axes count in the site's metres, and their ticks read in kilometres."""

import math
from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, Normalize, PowerNorm
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path

from wec_jax.problem.areas import Areas
from wec_jax.report.frame import map_marks as marks
from wec_jax.report.frame.map_marks import HALO
from wec_jax.report.frame.style import DEPTH_COLOURS, INK, POWER_COLOURS, RED, new_plots, new_rows
from wec_jax.report.frame.text import Result
from wec_jax.site.model import Site
from wec_jax.site.seabed.gaps import from_nearest
from wec_jax.site.seas import grid_of

MOST_SAMPLES = 640  # along a side of a map; larger grids are thinned
_LUMA = (0.3, 0.59, 0.11)


class Extent(NamedTuple):
    """A window on the site, in metres."""

    west: float
    east: float
    south: float
    north: float

    @property
    def width(self) -> float:
        return self.east - self.west

    @property
    def height(self) -> float:
        return self.north - self.south


class Field(NamedTuple):
    """Values on the site's grid, (y, x), with the label and colours of their key."""

    values: np.ndarray
    label: str
    colours: Colormap = POWER_COLOURS
    stretched: bool = False  # most colours go to the low values, if high ones are rare
    limits: tuple[float, float] | None = None  # of the colours; by default, of the values shown


def depth_field(site: Site) -> Field:
    """The bathymetry."""
    return Field(site.depth, "Depth (m)", DEPTH_COLOURS, stretched=True)


def power_field(site: Site) -> Field:
    """The mean wave power."""
    return Field(site.wave_power / 1e3, "Mean wave power (kW/m)", POWER_COLOURS)


def whole(site: Site) -> Extent:
    """The grid, out to the edges of its cells."""
    return sampled_extent(site, np.s_[:, :])


def map_height(site: Site, width: float) -> float:
    """Inches of height for a map of the whole site, `width` wide; a long, thin site gets less width."""
    grid = whole(site)
    return float(np.clip(width * grid.height / grid.width, 0.5 * width, 1.25 * width))


def map_pair(site: Site, *, alike: bool = False) -> tuple[Figure, list[Axes], tuple[float, float]]:
    """Axes for a map of the whole site and a second map, with the second's width and height in inches.

    They stand side by side, or one under the other for a long coast that runs east and west.
    """
    grid, rim = whole(site), 0.85  # inches for a title, ticks and a legend
    if grid.width > 2.2 * grid.height:
        first = max(6.2 * grid.height / grid.width, 1.3)
        second = first if alike else 2.8
        return *new_rows([first + rim, second + rim]), (6.2, second)
    height = map_height(site, 2.6) if alike else 2.6
    return *new_plots(2, height=height + rim), (2.6, height)


def close_up(site: Site, x: Any, y: Any, *, pad: float = 0.3, shape: float = 1.0) -> Extent:
    """A window around some points, `shape` times as wide as high, and on the grid if it fits there."""
    grid, needed, edges = whole(site), max(np.ptp(x) / shape, np.ptp(y)), []
    span = max(needed, 6 * max(site.dx, site.dy)) * (1 + 2 * pad)
    span = min(span, max(min(grid.width / shape, grid.height), needed * (1 + pad / 2)))
    for values, size, low, high in ((x, span * shape, *grid[:2]), (y, span, *grid[2:])):
        start = (np.min(values) + np.max(values) - size) / 2
        slack = min(0.08, pad / 6) * size  # points at the grid's edge stay clear of the frame
        start = np.clip(start, low, high - size) if size < high - low else (low + high - size) / 2
        start = np.clip(start, np.max(values) + slack - size, np.min(values) - slack)
        edges += [float(start), float(start + size)]
    return Extent(*edges)


def samples(site: Site, extent: Extent, most: int = MOST_SAMPLES) -> tuple[slice, slice]:
    """The rows and columns that cover a window, at most about `most` of each."""

    def along(axis: np.ndarray, low: float, high: float) -> slice:
        first = int(np.clip(np.searchsorted(axis, low) - 2, 0, axis.size - 2))
        last = int(np.clip(np.searchsorted(axis, high) + 2, first + 2, axis.size))
        return slice(first, last, math.ceil((last - first) / most))

    return along(site.y, extent.south, extent.north), along(site.x, extent.west, extent.east)


def sampled_extent(site: Site, at: tuple[slice, slice]) -> Extent:
    """The outer edges of a picture with a pixel for each sample."""
    x, y = site.x[at[1]], site.y[at[0]]
    east, north = (x[1] - x[0]) / 2, (y[1] - y[0]) / 2
    return Extent(x[0] - east, x[-1] + east, y[0] - north, y[-1] + north)


def continued(values: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Known values, carried on under land and gaps so that smoothing opens no seam along their edge."""
    if not known.any():
        return np.full(known.shape, np.nan)
    return from_nearest(values, known)


def value_range(values: np.ndarray) -> tuple[float, float]:
    """The limits of a colour scale, apart even for a flat or empty field."""
    known = values[np.isfinite(values)]
    low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 1.0)
    margin = 0.05 * (abs(high) or 1.0) if high - low <= 1e-6 * abs(high) else 0.0
    return low - margin, high + margin


def colour_scale(field: Field, values: np.ndarray) -> Normalize:
    """From values to colours: linear, or by the square root where deep water would wash out a shelf."""
    low, high = field.limits or value_range(values)
    known = values[np.isfinite(values)]
    skewed = field.stretched and known.size and np.median(known) < low + (high - low) / 4
    return PowerNorm(0.5, low, high) if skewed else Normalize(low, high)


def draw_map(
    axes: Axes,
    site: Site,
    field: Field,
    areas: Areas | None = None,
    *,
    extent: Extent | None = None,
    key: str | None = "right",
    contours: bool = True,
    ticks: bool = True,
    park: Result | None = None,
) -> AxesImage:
    """A field with land, depth contours, areas, substations, a scale bar and north, at true aspect.

    `key` is the side of the colour bar: "right", "bottom" on a map without ticks, or None. A substation
    beyond the grid gets a pointer on the map's edge, where the line to it from `park` (a layout) leaves;
    labels keep clear of that park. Only a map of the whole site, with ticks, names the areas for a legend.
    """
    extent = extent or whole(site)
    at = samples(site, extent)
    x, y, wet = site.x[at[1]], site.y[at[0]], site.depth[at] > 0
    focus = np.column_stack([park["x"], park["y"]] if park else [x.mean(), y.mean()])
    known = wet & np.isfinite(field.values[at])
    values = continued(field.values[at], known)
    norm = colour_scale(field, values[known])
    image = axes.imshow(
        values,
        origin="lower",
        extent=sampled_extent(site, at),
        cmap=field.colours,
        norm=norm,
        interpolation="bilinear",
        interpolation_stage="data",
    )
    if (wet != known).any():
        marks.draw_gaps(axes, x, y, known)
    if contours and wet.any():
        dark = np.dot(field.colours(norm(np.median(np.nan_to_num(values))))[:3], _LUMA) < 0.5
        depth = np.where(wet, site.depth[at], np.nan)
        marks.draw_contours(axes, x, y, depth, labelled=ticks, pale=dark, avoid=focus)
    marks.draw_land(axes, x, y, wet)
    marks.draw_frame(axes, extent, ticks)
    is_whole = extent == whole(site)
    marks.draw_substations(axes, site.substations, focus.mean(0) if is_whole else None, named=ticks)
    marks.draw_scale(axes)
    marks.draw_north(axes, grid_of(site).lean)
    if key:
        _draw_key(axes, image, field.label, key)
    if areas is not None:
        _draw_areas(axes, areas, named=ticks and is_whole)
    return image


def _draw_key(axes: Axes, image: AxesImage, label: str, side: str) -> None:
    """A colour bar exactly as long as the map's side."""
    upright = side == "right"
    stretch = max(1.0, 0.8 * np.ptp(axes.get_xlim()) / np.ptp(axes.get_ylim()))  # of a long, low map
    box = (1 + 0.025 / stretch, 0, 0.035 / stretch, 1) if upright else (0, -0.07, 1, 0.035)
    place = axes.inset_axes(box)
    orientation = "vertical" if upright else "horizontal"
    shares: Any = image.norm(np.ma.array(image.get_array()))
    ends = ("neither", "min", "max", "both")[int(np.any(shares < -0.05)) + 2 * int(np.any(shares > 1.05))]
    bar = axes.figure.colorbar(image, cax=place, label=label, orientation=orientation, extend=ends)
    bar.outline.set_visible(False)  # type: ignore[operator]


def _draw_areas(axes: Axes, areas: Areas, *, named: bool) -> None:
    """The lease in outline and the exclusions hatched."""
    styles: list[tuple[Any, dict[str, Any]]] = [
        (areas.lease, {"label": "Lease", "edgecolor": INK, "linestyle": "--", "path_effects": HALO}),
        (areas.excluded, {"label": "Excluded", "edgecolor": RED, "hatch": "////"}),
    ]
    for shape, style in styles:
        rings = [Path(ring, closed=True) for ring in rings_of(shape)]
        style["label"] = style["label"] if named else None
        if rings:
            axes.add_patch(PathPatch(Path.make_compound_path(*rings), fill=False, zorder=3, **style))


def rings_of(shape: Any) -> list[np.ndarray]:
    """The outlines of a shapely area, with holes turning the other way."""
    if shape is None:
        return []
    parts = shapely.get_parts(shapely.get_parts(shapely.orient_polygons(shape)))
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(parts)]


def mark_extent(axes: Axes, extent: Extent, label: str | None = None) -> None:
    """Outline a close-up on the wider map."""
    box = Rectangle(extent[::2], extent.width, extent.height, fill=False, edgecolor=INK, zorder=5)
    box.set(path_effects=HALO, label=label)
    axes.add_patch(box)
