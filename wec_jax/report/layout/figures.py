"""The pictures of one layout: where it lies, and what it costs."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from scipy.spatial.distance import pdist

from wec_jax.problem.layouts.features import cables_of
from wec_jax.problem.model import Problem
from wec_jax.report.frame import maps
from wec_jax.report.frame.style import INK, OUTLINED, legend_below, render, styled
from wec_jax.report.frame.text import Result

_NUMBERED_MARKER = 7.5  # points across: the least that holds a number
_DEEP_SHADE = 0.03  # of a WEC's energy: less never gets the full colour
_SHADE = LinearSegmentedColormap.from_list("shade", ["white", "#f0785a"])


@styled()
def layout_figure(problem: Problem, layout: Result) -> Figure:
    """The park on the depths of the whole site, and close up on the wave power."""
    site, areas = problem.site, problem.areas
    figure, (overview, detail), (width, height) = maps.map_pair(site)
    window = maps.close_up(site, layout["x"], layout["y"], pad=0.2, shape=width / height)
    maps.draw_map(overview, site, maps.depth_field(site), areas, park=layout)
    draw_far_park(overview, layout)
    maps.mark_extent(overview, window, label="Close-up")
    overview.set_title("The site")
    maps.draw_map(detail, site, _open_water(problem, window), areas, extent=window, park=layout)
    draw_park(detail, layout, window, width)
    detail.set_title("The park")
    legend_below(figure)
    return figure


def _open_water(problem: Problem, window: maps.Extent) -> maps.Field:
    """The wave power, with its colours spent on the part of a window in which WECs may stand."""
    field, at = maps.power_field(problem.site), maps.samples(problem.site, window)
    values = field.values[at][problem.allowed[at]]
    return field._replace(limits=maps.value_range(values)) if values.size > 1 else field


def layout_picture(layout: Any) -> Figure:
    """The finished figure of a layout that knows its problem, with the site's notice."""
    figure = layout_figure(layout.problem, layout)
    render(figure, layout.problem.site.notice)
    return figure


def draw_wecs(axes: Axes, x: Any, y: Any, size: float, colour: Any = "white", **style: Any) -> None:
    """Markers, over all else on a map but its lettering."""
    axes.scatter(x, y, size, colour, zorder=6, **OUTLINED, **style)


def draw_far_park(axes: Axes, layout: Result, label: str | None = None) -> None:
    """A layout on a map of the whole site, with its export cable."""
    _draw_export(axes, layout)
    draw_wecs(axes, layout["x"], layout["y"], 4, label=label)


def draw_park(
    axes: Axes,
    layout: Result,
    window: maps.Extent,
    inches: float,
    *,
    cables: bool = True,
    numbers: bool = True,
) -> None:
    """A layout on a close-up `inches` wide, with its cables as they are priced.

    Markers are as large as fit, numbered if that is enough, and tinted by what each WEC loses to shade.
    """
    x, y = layout["x"], layout["y"]
    nearest = pdist(np.column_stack([x, y])).min(initial=np.inf)
    across = float(np.clip(0.75 * 72 * inches * nearest / window.width, 3, min(3.8 * inches, 10)))
    size, loss = across**2, np.array(layout.get("wec_shading_loss", 0), float).clip(0)
    if cables:
        _draw_cables(axes, layout, hub_size=min(size, 16))
    if (most := np.nanmax(loss)) >= 0.001:
        full = max(most, _DEEP_SHADE)
        draw_wecs(axes, [], [], size, [_SHADE(most / full)], label=f"Loses {most:.1%} to shade")
        draw_wecs(axes, [], [], size, label="Unshaded WEC")
        draw_wecs(axes, x, y, size, _SHADE(np.nan_to_num(loss) / full))
    else:
        draw_wecs(axes, x, y, size, label="WEC")
    if numbers and across >= _NUMBERED_MARKER:
        for index in range(len(x)):
            axes.text(x[index], y[index], str(index + 1), size=5, ha="center", va="center_baseline", zorder=7)


def _draw_cables(axes: Axes, layout: Result, hub_size: float) -> None:
    *links, export = cables_of(layout)
    if len(links) > 1:
        width = 0.8 if max(link.load for link in links) > 1 else 0.45
        _draw_lines(axes, [link.path for link in links], width, "Park cables")
    _draw_export(axes, layout)
    if len(links) > 1:
        x, y = export.path[0]
        axes.scatter(
            x, y, hub_size, INK, marker="s", edgecolors="white", linewidths=0.5, zorder=5, label="Hub"
        )


def _draw_export(axes: Axes, layout: Result) -> None:
    if layout.get("substation") is not None:
        _draw_lines(axes, [cables_of(layout)[-1].path], 1.1, "Export cable")


def _draw_lines(axes: Axes, paths: list[np.ndarray], width: float, label: str) -> None:
    x, y = np.vstack([part for path in paths for part in (path, [[np.nan, np.nan]])]).T
    edge = withStroke(linewidth=width + 0.9, foreground="white", alpha=0.85)
    axes.plot(x, y, color=INK, linewidth=width, label=label, path_effects=[edge], zorder=4)
