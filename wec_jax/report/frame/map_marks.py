"""What stands on every map: frame, coast, depth contours, substations, scale bar and north."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter
from matplotlib.transforms import Affine2D, ScaledTranslation
from scipy.spatial.distance import cdist

from wec_jax.report.frame.style import INK, LAND, OUTLINED, YELLOW, round_ticks, write_beside
from wec_jax.report.frame.text import length_text

NO_DATA, COAST = "#eceff1", "#6f6650"
HALO = [withStroke(linewidth=1.6, foreground="white")]
_PLATE = {"facecolor": "white", "alpha": 0.85, "linewidth": 0, "boxstyle": "round,pad=0.25"}
_SMALL: dict[str, Any] = {"size": 5.5, "zorder": 8, "in_layout": False}  # lettering on a map
_NEEDLE = np.array([(0, 1), (0.6, -0.9), (0, -0.45), (-0.6, -0.9), (0, 1)])
_CHART_DEPTHS = (5, 10, 20, 30, 50, 100, 200, 500, 1000, 2000, 5000)  # m, as on a nautical chart


def contour_levels(depth: np.ndarray) -> list[float]:
    """Round depths strictly inside the range of `depth`."""
    low, high = np.nanmin(depth), np.nanmax(depth)
    levels = [float(level) for level in _CHART_DEPTHS if low < level < high]
    if len(levels) >= 4:
        return levels
    even = round_ticks(6).tick_values(low, high)
    return [float(level) for level in even if low < level < high and high - low > 0.01]


def land_mask(x: np.ndarray, y: np.ndarray, wet: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """1 on land and 0 at sea, out to the cells' outer edges. Its 0.5 contour is the coast."""
    x, y = (np.concatenate([[1.5 * v[0] - v[1] / 2], v, [1.5 * v[-1] - v[-2] / 2]]) for v in (x, y))
    return x, y, np.pad(~wet, 1, mode="edge").astype(float)


def draw_contours(
    axes: Axes,
    x: np.ndarray,
    y: np.ndarray,
    depth: np.ndarray,
    *,
    labelled: bool,
    pale: bool,
    avoid: np.ndarray,
) -> None:
    """Lines of equal depth; `pale` ones for a dark map. Labels keep away from the points to `avoid`."""
    levels = contour_levels(depth)
    if not levels:
        return
    colour = "white" if pale else INK
    lines = axes.contour(x, y, depth, levels, colors=colour, linewidths=0.3, alpha=0.45, zorder=1)
    low, size = np.array([x[0], y[0]]), np.array([np.ptp(x), np.ptp(y)])
    taken = [*(avoid - low) / size, *np.array([(0.08, 0.9), (0.15, 0.08)])]  # north and the scale bar too
    for level, pieces in zip(levels, lines.allsegs, strict=True) if labelled else ():
        spot = _label_spot((max(pieces, key=len, default=np.empty((0, 2))) - low) / size, taken)
        if spot is not None:
            taken.append(spot)
            east, north = low + spot * size
            style: dict[str, Any] = {"ha": "center", "va": "center", "size": 4.5, "clip_on": True}
            plate = _PLATE | {"alpha": 0.7, "boxstyle": "round,pad=0.15"}
            axes.text(east, north, f"{level:g} m", bbox=plate, zorder=3, in_layout=False, **style)


def _label_spot(line: np.ndarray, taken: list[np.ndarray]) -> np.ndarray | None:
    """The point of a long line, in fractions of the map, that is clearest of the frame and other labels."""
    if not len(line) or np.ptp(line, axis=0).max() < 0.2:
        return None
    from_frame = 0.5 - np.abs(line - 0.5).max(1)
    room = np.minimum(cdist(line, taken).min(1), from_frame)
    return line[room.argmax()] if room.max() > 0.1 else None


def draw_gaps(axes: Axes, x: np.ndarray, y: np.ndarray, known: np.ndarray) -> None:
    """Grey out the cells that have no value."""
    axes.contourf(*land_mask(x, y, known), [0.5, 1.5], colors=NO_DATA, zorder=0.5)


def draw_land(axes: Axes, x: np.ndarray, y: np.ndarray, wet: np.ndarray) -> None:
    """Land in the colour of sand, with its coast."""
    if wet.all():
        return
    mask = land_mask(x, y, wet)
    axes.contourf(*mask, [0.5, 1.5], colors=LAND, zorder=2).set_gid("land")
    if wet.any():
        axes.contour(*mask, [0.5], colors=COAST, linewidths=0.5, zorder=2)


def draw_frame(axes: Axes, extent: tuple[float, float, float, float], ticks: bool) -> None:
    """Fix the window at true aspect, with ticks in kilometres or none."""
    axes.set(xlim=extent[:2], ylim=extent[2:], aspect="equal", facecolor=NO_DATA, autoscale_on=False)
    axes.set_gid("map")
    axes.grid(False)
    axes.spines[:].set(visible=True, zorder=9)
    if not ticks:
        axes.set(xticks=[], yticks=[])
        return
    axes.set(xlabel="Easting (km)", ylabel="Northing (km)")
    spans = np.diff(extent)[::2]
    for axis, span in zip((axes.xaxis, axes.yaxis), spans, strict=True):
        bins = max(2, round(6 * span / spans.max()))
        axis.set_major_locator(round_ticks(bins))
        axis.set_major_formatter(FuncFormatter(lambda metres, _: f"{metres / 1e3:z.10g}"))
    for label in axes.get_yticklabels():
        label.set(rotation=90, verticalalignment="center")


def draw_substations(axes: Axes, places: np.ndarray, origin: Any, *, named: bool) -> None:
    """Those on the map and, given an `origin`, a pointer where the line to each other one leaves it."""
    low, high = np.transpose([axes.get_xlim(), axes.get_ylim()])
    style: dict[str, Any] = {"color": YELLOW, "zorder": 8, **OUTLINED}
    for place in places:
        if np.all((low <= place) & (place <= high)):
            axes.scatter(place[0], place[1], s=28, marker="s", label="Substation", **style)
        elif origin is not None:
            way, inset = place - origin, 0.02 * (high - low).max()
            room = np.where(way > 0, high - inset, low + inset) - origin
            share = max(0, min(room[axis] / way[axis] for axis in (0, 1) if way[axis]))
            edge = origin + share * way
            pointer = Path(_NEEDLE, closed=True).transformed(Affine2D().rotate(-math.atan2(*way)))
            axes.scatter(edge[0], edge[1], s=80 if named else 45, marker=pointer, **style)
            if named:
                text = f"Substation\n{length_text((1 - share) * math.hypot(*way))} further"
                _name_pointer(axes, text, edge, (edge - low) / (high - low))


def _name_pointer(axes: Axes, text: str, edge: np.ndarray, fraction: np.ndarray) -> None:
    across = "right" if fraction[0] > 0.5 else "left"
    up, side = (-7, "top") if fraction[1] > 0.85 else (7, "bottom")
    write_beside(axes, text, edge, (0, up), ha=across, va=side, bbox=_PLATE, **_SMALL)


def draw_scale(axes: Axes) -> None:
    """A bar of a round length in the bottom left corner."""
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    longest = (east - west) / 3.5
    power = 10 ** math.floor(math.log10(longest))
    length = max(step * power for step in (1, 2, 5) if step == 1 or step * power <= longest)
    left, low = west + 0.04 * (east - west), south + 0.04 * (north - south)
    (bar,) = axes.plot([left, left + length], [low, low], color=INK, linewidth=1.8, zorder=8, gid="scale")
    bar.set(solid_capstyle="butt", path_effects=[withStroke(linewidth=3, foreground="w")])
    style = _SMALL | {"ha": "center", "va": "bottom", "path_effects": HALO, "gid": "scale-text"}
    write_beside(axes, length_text(length), (left + length / 2, low), (0, 3), **style)


def draw_north(axes: Axes, angle: float) -> None:
    """A needle over the letter N, placed in points from the top left corner."""
    frame: Any = axes.transAxes
    corner = Affine2D().scale(1 / 72) + axes.figure.dpi_scale_trans + ScaledTranslation(0, 1, frame)
    points = Affine2D().rotate_deg(-angle).translate(9, -11) + corner
    shared: dict[str, Any] = {"transform": points, "path_effects": HALO, "zorder": 8, "in_layout": False}
    needle = [(0, 6.5), (2.3, -1), (0, 0.8), (-2.3, -1)]
    axes.add_artist(Polygon(needle, color=INK, linewidth=0.3, gid="north", **shared))
    axes.text(0, -5.5, "N", ha="center", va="center", size=5.5, weight="bold", **shared)
