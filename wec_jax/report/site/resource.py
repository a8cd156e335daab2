"""The seabed and the waves of a site: Figures 1 to 3 of Santiago-Ojeda et al. (2026)."""

import numpy as np
from matplotlib.figure import Figure

from wec_jax.problem.areas import Areas
from wec_jax.report.climate.tables import MONTHS
from wec_jax.report.frame import maps
from wec_jax.report.frame.style import MUTED, draw_bars, legend_below, new_plots, styled
from wec_jax.site.model import Site


@styled()
def site_figure(site: Site, areas: Areas | None = None) -> Figure:
    """Depth and mean wave power, side by side."""
    figure, plots, _ = maps.map_pair(site, alike=True)
    fields = {"Bathymetry": maps.depth_field(site), "Mean wave power": maps.power_field(site)}
    for axes, (title, field) in zip(plots, fields.items(), strict=True):
        maps.draw_map(axes, site, field, areas)
        axes.set_title(title)
    legend_below(figure)
    return figure


@styled()
def seasons_figure(power: np.ndarray | None, direction: np.ndarray | None) -> Figure:
    """Each month's mean power (W/m) and direction (nautical degrees); either may be missing."""
    figure, plots = new_plots((power is not None) + (direction is not None), height=2.1)
    if power is not None:
        draw_bars(plots[0], range(12), power / 1e3, title="Mean wave power", ylabel="kW/m")
        plots[0].axhline(np.nanmean(power) / 1e3, color=MUTED, linestyle="--", linewidth=0.7)
    if direction is not None:
        mean = np.degrees(np.angle(np.nansum(np.exp(1j * np.radians(direction)))))
        around = mean + (direction - mean + 180) % 360 - 180  # so that 359° and 1° lie side by side
        plots[-1].plot(range(12), around, "o-")
        low, high = plots[-1].get_ylim()
        plots[-1].set_ylim(min(low, mean - 15), max(high, mean + 15))  # a degree or two is no season
        plots[-1].yaxis.set_major_formatter(lambda degrees, _: f"{degrees % 360:.4g}°")
        plots[-1].set(title="Mean direction", ylabel="From, clockwise from north")
    for axes in plots:
        axes.set_xticks(range(12), MONTHS, size=6)
        axes.grid(False, axis="x")
    return figure
