"""Pictures of a farm search."""

from collections.abc import Hashable, Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from wec_jax.farm.stored import StoredFarm
from wec_jax.report.frame import maps
from wec_jax.report.frame.map_marks import HALO
from wec_jax.report.frame.style import (
    BLUE,
    COLOURS,
    COST_COLOURS,
    ORANGE,
    RED,
    SKY,
    legend_below,
    new_plots,
    styled,
)
from wec_jax.report.frame.text import counted
from wec_jax.report.layout.figures import draw_far_park, draw_park, draw_wecs
from wec_jax.site.model import Site

_MAP_INCHES = 2.7
_VARIED = {
    "facing_deg": "Facing (degrees)",
    "gap_m": "Gap (m)",
    "line_spacing_m": "Line spacing (m)",
    "lines": "Lines",
}


def _mapped(result: StoredFarm) -> tuple[Site, dict[Hashable, np.ndarray]]:
    assert result.site is not None and result.maps is not None
    return result.site, {name: values.to_numpy() for name, values in result.maps.items()}


@styled()
def resource_figure(result: StoredFarm) -> Figure:
    """Theoretical energy by cell with the candidate areas, and the chosen farm from close by."""
    site, fields = _mapped(result)
    figure, (axes, detail) = new_plots(2, height=maps.map_height(site, _MAP_INCHES) + 0.8)
    field = maps.Field(fields["cell_energy_mwh_per_m"], "Theoretical energy (MWh/m a year)")
    maps.draw_map(axes, site, field, result.areas, contours=False)
    for area in result.results["areas"]:
        west, south, east, north = (area[side] for side in ("west", "south", "east", "north"))
        box = Rectangle((west, south), east - west, north - south, fill=False, edgecolor=RED)
        axes.add_patch(box).set_label("Candidate area")
        axes.text(west, north, f" {area['name']}", va="top", size=6.5, path_effects=HALO, zorder=7)
    draw_far_park(axes, result.results["best"], "Chosen farm")
    _draw_farm(detail, result)
    legend_below(figure)
    return figure


def _draw_farm(axes: Axes, result: StoredFarm) -> None:
    site, fields = _mapped(result)
    best = result.results["best"]
    window = maps.close_up(site, best["x"], best["y"], pad=0.3)
    maps.draw_map(axes, site, maps.depth_field(site), result.areas, extent=window, park=best)
    draw_park(axes, best, window, _MAP_INCHES)
    if np.isfinite(angle := np.radians(fields["wave_direction"])):
        towards = np.array([np.sin(angle), np.cos(angle)])
        arrow = {"arrowstyle": "-|>", "color": RED, "linewidth": 1.2}
        head, tail = (tuple(0.5 + reach * towards) for reach in (0.36, 0.48))
        axes.annotate("", head, tail, "axes fraction", arrowprops=arrow, zorder=7)
        axes.plot([], [], color=RED, label="Mean direction of the waves")


@styled()
def energy_figure(result: StoredFarm) -> Figure:
    """The farm's energy without and with shading, and its LCOE, by the position of its centroid."""
    (site, fields), money = _mapped(result), result.results["currency"]
    lcoe = fields["lcoe"]
    # Sheltered corners cost without limit.
    limits = maps.value_range(np.fmin(lcoe, np.nanquantile(lcoe, 0.9)))
    shown = [
        maps.Field(fields["unshaded_energy_mwh"] / 1e3, "Without shading (GWh a year)"),
        maps.Field(fields["energy_mwh"] / 1e3, "With shading (GWh a year)"),
        maps.Field(lcoe, f"LCOE ({money}/MWh)", COST_COLOURS, limits=limits),
    ]
    figure, plots = new_plots(3, height=maps.map_height(site, 2.4) + 0.75)
    for axes, field, best in zip(plots, shown, (np.nanargmax, np.nanargmax, np.nanargmin), strict=True):
        maps.draw_map(axes, site, field, result.areas, key="bottom", ticks=False, contours=False)
        row, column = np.unravel_index(best(field.values), field.values.shape)
        draw_wecs(axes, site.x[column], site.y[row], 60, marker="*")
    return figure


@styled()
def arrangements_figure(result: StoredFarm) -> Figure:
    """Energy and LCOE against the facing, or else what was varied, by the number of lines."""
    rows = result.results["arrangements"]
    front = max(rows, key=lambda row: row["as_given"])["facing_deg"]
    column = {key: np.array([row[key] for row in rows]) for key in (*_VARIED, "energy_mwh", "lcoe")}
    column["facing_deg"] = front + (column["facing_deg"] - front + 180) % 360 - 180  # unbroken across north
    varied = next((key for key in _VARIED if np.ptp(column[key])), "lines")
    x, lines = column[varied], column["lines"]
    figure, plots = new_plots(2, height=2.8)
    shown = (
        (column["energy_mwh"] / 1e3, "Energy (GWh a year)", np.max),
        (column["lcoe"], f"LCOE ({result.results['currency']}/MWh)", np.min),
    )
    for axes, (values, label, best) in zip(plots, shown, strict=True):
        for count, colour in zip(np.unique(lines).tolist(), cycle(COLOURS)):
            own, tried = lines == count, np.unique(x[lines == count])
            axes.scatter(x[own], values[own], 6, colour, alpha=0.45, linewidths=0)
            bests = [best(values[own & (x == one)]) for one in tried]
            axes.plot(tried, bests, ".-", color=colour, label=counted(count, "line"))
        axes.set(xlabel=_VARIED[varied], ylabel=label)
        axes.xaxis.set_major_locator(MaxNLocator(7, integer=True))
        if varied == "facing_deg":
            axes.xaxis.set_major_formatter(lambda value, _: f"{value % 360:g}")
    legend_below(figure, columns=5)
    return figure


@styled()
def comparison_figure(results: Sequence[StoredFarm]) -> Figure:
    """The converters' energy, generating time and LCOE."""
    money = results[0].results["currency"]
    by_shade, by_paper = [("Unshaded", SKY), ("Shaded", BLUE)], [("Usual", BLUE), ("Paper's", ORANGE)]
    shown = (
        ("Energy (GWh a year)", 1e-3, ("unshaded_energy_mwh", "energy_mwh"), by_shade),
        ("Generating time (%)", 100, ("time_generating", "paper_time_generating"), by_paper),
        (f"LCOE ({money}/MWh)", 1, ("lcoe", "paper_lcoe"), by_paper),
    )
    figure, plots = new_plots(3, height=1.0 + 0.65 * len(results))
    for axes, (title, scale, keys, styles) in zip(plots, shown, strict=True):
        for shift, key, (label, colour) in zip((-0.14, 0.14), keys, styles, strict=True):
            values = scale * np.array([result.results["best"][key] for result in results], float)
            axes.barh(np.arange(len(results)) + shift, values, 0.26, color=colour, label=label)
        for place, result in enumerate(results):
            axes.text(0, place - 0.31, f" {result.name[:40]}", va="bottom", size=6.5)
        axes.set(title=title, yticks=[], ylim=(len(results) - 0.6, -0.6))
    legend_below(figure, columns=2)
    return figure
