"""The pictures of one layout: where it lies, and what it costs."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.spatial.distance import pdist

from wec_jax.problem.model import Problem
from wec_jax.report.frame import maps
from wec_jax.report.frame.style import legend_below, render, styled
from wec_jax.report.frame.text import Result

_NUMBERED_MARKER = 7.5  # points across: the least that holds a number


@styled()
def layout_figure(problem: Problem, layout: Result, field: maps.Field | None = None) -> Figure:
    """The park on the whole site and close up, over `field`; by default, over depth and then wave power."""
    site = problem.site
    figure, (left, right), (width, height) = maps.map_pair(site)
    window = maps.close_up(site, layout["x"], layout["y"], pad=0.2, shape=width / height)
    overview, detail = left.subplots(), right.subplots()
    maps.draw_map(overview, site, field or maps.depth_field(site), park=layout)
    maps.draw_areas(overview, problem.areas)
    maps.draw_layout(overview, layout, size=4, label=None, park_cables=False)
    maps.mark_extent(overview, window, label="Close-up")
    overview.set_title("The site")
    maps.draw_map(detail, site, field or _open_water(problem, window), extent=window, park=layout)
    maps.draw_areas(detail, problem.areas, named=False)
    draw_park(detail, layout, window, width)
    detail.set_title("The park")
    for panel in (left, right):
        legend_below(panel)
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


def draw_park(axes: Axes, layout: Result, window: maps.Extent, inches: float, **style: Any) -> None:
    """A layout on a close-up `inches` wide: markers as large as fit, and numbered if that is enough."""
    nearest = pdist(np.column_stack([layout["x"], layout["y"]])).min(initial=np.inf)
    across = float(np.clip(0.75 * 72 * inches * nearest / window.width, 3, min(3.8 * inches, 10)))
    usual: dict[str, Any] = {"numbers": across >= _NUMBERED_MARKER, "shade": "colour" not in style}
    maps.draw_layout(axes, layout, size=across**2, **usual | style)
