"""The picture of the siting map: where a park would be cheap."""

import numpy as np
from matplotlib.figure import Figure

from wec_jax.problem.model import Problem
from wec_jax.report.frame import maps
from wec_jax.report.frame.page import Page
from wec_jax.report.frame.style import COST_COLOURS, legend_below, styled
from wec_jax.report.frame.text import Result
from wec_jax.report.layout.figures import draw_wecs

_DEAREST_SHOWN = 95  # percentile: a few sheltered nodes would otherwise take the whole colour scale


def siting_field(lcoe: np.ndarray, currency: str = "EUR") -> maps.Field:
    """The siting map as a field; dear nodes share the last colour."""
    lcoe = np.where(np.isfinite(lcoe), lcoe, np.nan)
    low = maps.value_range(lcoe)[0]
    high = min(np.nanpercentile(lcoe, _DEAREST_SHOWN), 3 * low) if np.isfinite(lcoe).any() else low
    limits = maps.value_range(np.array([low, high]))
    return maps.Field(lcoe, f"LCOE of a park centred here ({currency}/MWh)", COST_COLOURS, limits=limits)


def add_siting(page: Page, problem: Problem, lcoe: np.ndarray, layout: Result) -> None:
    """The map, with its caption."""
    plain = "" if problem.is_plain else ", with straight cables and no shadows"
    page.figure(
        "siting",
        siting_figure(problem, lcoe, layout),
        "Where to ask for a lease. Each point shows the LCOE of a compact park centred there, counting "
        f"{problem.scenario.label}{plain}. Pale is cheap; in grey water no such park fits. The dots are the "
        "recommended layout, which is free to take any shape.",
    )


@styled()
def siting_figure(problem: Problem, lcoe: np.ndarray, layout: Result) -> Figure:
    """The LCOE (y, x) of a compact park centred on each node: the whole site, and the cheapest part."""
    site, field = problem.site, siting_field(lcoe, problem.currency)
    grid = maps.whole(site)
    row, column = np.unravel_index(np.nan_to_num(field.values, nan=np.inf).argmin(), lcoe.shape)
    rows, columns = (np.flatnonzero(np.isfinite(field.values).any(axis)) for axis in (1, 0))
    mapped = max(columns.size * site.dx, rows.size * site.dy)  # far less than the site, under a small lease
    reach = np.array([-1, 1]) * min(grid.width / 8, grid.height / 8, mapped)
    figure, (overview, detail), (width, height) = maps.map_pair(site)
    x, y = np.clip(site.x[column] + reach, *grid[:2]), np.clip(site.y[row] + reach, *grid[2:])
    window = maps.close_up(site, x, y, pad=0, shape=width / height)
    near = field._replace(limits=siting_field(lcoe[maps.samples(site, window)]).limits)
    for axes, shown, extent, size in ((overview, field, grid, 5), (detail, near, window, 11)):
        maps.draw_map(axes, site, shown, problem.areas, extent=extent, park=layout)
        draw_wecs(axes, layout["x"], layout["y"], size, label="Recommended layout")
    maps.mark_extent(overview, window)
    overview.set_title("The site")
    detail.set_title("The cheapest area")
    legend_below(figure)
    return figure
