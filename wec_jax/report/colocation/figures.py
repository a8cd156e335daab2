"""The figures of the co-location report; those of Meduri and Kang (2024) are named."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from wec_jax.colocation.climate import SITES, wave_spectra
from wec_jax.colocation.layout import Row
from wec_jax.errors import InputError, warn
from wec_jax.hydro.hull import PLANAR_DOFS
from wec_jax.hydro.mesh_file import read_hull
from wec_jax.report.colocation.text import Summary, settings_of
from wec_jax.report.frame.style import (
    BLUE,
    COST_COLOURS,
    GREEN,
    INK,
    MUTED,
    ORANGE,
    legend_below,
    new_figure,
    new_panels,
    new_plots,
    styled,
    write_beside,
)
from wec_jax.waves.states import SeaStates

_FORCE_UNITS = ("MN", "MN", "MN m")
_FREQUENCY = "Frequency (rad/s)"
SPECTRUM_HS = 1.25  # m, as in their Figure 8


def _draw_hulls(axes: Axes, result: Summary, centres: np.ndarray) -> None:
    settings = settings_of(result)
    try:
        platform = read_hull(path) if (path := settings.platform_mesh) else settings.platform.hull()
        converter = read_hull(path) if (path := settings.converter_mesh) else settings.converter.hull()
    except InputError as error:
        warn(f"The layout shows only the bodies' axes. {error}")
        axes.plot([0, *centres.real], [0, *centres.imag], "+", color=INK, label="Axes of the bodies")
        return
    row = centres[:, None, None] + converter.outline()[None] * np.exp(1j * np.radians(settings.facing))
    for plan, colour, label in ((platform.outline(), MUTED, "Platform"), (row, BLUE, "Converters")):
        corners = list(np.stack([plan.real, plan.imag], axis=-1).reshape(-1, 4, 2))
        axes.add_collection(PolyCollection(corners, color=colour, linewidths=0.3, label=label))
    limit = platform.radius + converter.radius
    axes.add_patch(Circle((0, 0), limit, fill=False, ls=":", lw=0.8, color=MUTED, label="Nearest allowed"))


@styled()
def layout_figure(result: Summary) -> Figure:
    """The bodies from above, with the waves' heading, beside the ratios by peak period."""
    figure, (axes, ratios) = new_plots(2, height=3.3)
    centres = np.array(result["x"]) + 1j * np.array(result["y"])
    _draw_hulls(axes, result, centres)
    reach, travel = np.abs(centres).max(), np.exp(1j * np.radians(settings_of(result).heading))
    tail, head = -travel * reach * np.array([1.4, 1.1])
    axes.annotate(
        "", (head.real, head.imag), (tail.real, tail.imag), arrowprops={"arrowstyle": "-|>", "color": INK}
    )
    side = 5 if travel.imag <= 0 else -12  # points: clear of the arrow
    write_beside(axes, "Waves", (tail.real, tail.imag), (0, side), ha="center")
    axes.update_datalim([(1.15 * tail.real, 1.15 * tail.imag)])
    axes.autoscale_view()
    axes.set(xlabel="x (m)", ylabel="y (m)", aspect="equal", adjustable="datalim")

    by_period = result["by_period"]
    for dof in PLANAR_DOFS:
        ratios.plot(
            by_period["tp"], np.array(by_period[dof], float), marker="o", ms=3, label=dof.capitalize()
        )
    ratios.axhline(1, color=MUTED, lw=0.8)
    ratios.set(xlabel="Peak period (s)", ylabel="Load variance over the lone platform's", ylim=(0, None))
    legend_below(figure, 3)
    return figure


def _two_periods(by_period: Summary) -> np.ndarray:
    """A long and a short one of the climate's periods, by wave variance where the summary has it."""
    share = np.cumsum(by_period.get("variance_share", np.ones(len(by_period["tp"]))))
    return np.unique(np.take(by_period["tp"], np.searchsorted(share / share[-1], [0.15, 0.9])))[::-1]


@styled()
def loads_figure(result: Summary) -> Figure:
    """Figure 8: excitation above, and its spectra in two seas below."""
    figure, panels = new_plots(3, height=4.9, nrows=2, sharex=True)
    omega, periods = result["omega"], _two_periods(result["by_period"])
    fine = np.linspace(omega[0], omega[-1], 400)
    seas = wave_spectra(fine, SeaStates(SPECTRUM_HS, periods, gamma=result["inputs"]["climate"]["gamma"])).T
    for dof, (above, below), unit in zip(PLANAR_DOFS, panels, _FORCE_UNITS, strict=True):
        for case, colour in (("alone", MUTED), ("shielded", BLUE)):
            size = np.array(result["excitation"][case][dof]) / 1e6
            above.plot(omega, size, color=colour, label=case.capitalize())
            for sea, style in zip(seas, ("-", "--"), strict=False):
                below.plot(fine, np.interp(fine, omega, size) ** 2 * sea, style, color=colour)
        above.set(title=dof.capitalize(), ylabel=f"Excitation ({unit}/m)", ylim=(0, None))
        for tp, style in zip(periods, ("-", "--"), strict=False):
            below.plot([], [], style, color=INK, label=f"Tp {tp:.3g} s")
        below.set(xlabel=_FREQUENCY, ylabel=f"Spectrum (({unit})² s/rad)", ylim=(0, None))
    legend_below(figure, 2)
    return figure


def _columns(rows: list[Summary], *keys: str) -> np.ndarray:
    """Each key's value in each row; of several distances, their mean."""
    return np.array([[np.mean(row[key]) for row in rows] for key in keys])


def _tried(optimum: Summary) -> np.ndarray:
    return _columns(optimum["steps"], "x_dis", "y_dis", "objective")


def _ranges(optimum: Summary) -> list[tuple[float, float]]:
    return [tuple(optimum["inputs"]["search"][name]) for name in ("x_range", "y_range")]


def _distance_label(optimum: Summary) -> str:
    independent = optimum["inputs"]["search"]["independent"]
    return f"{'Mean distance' if independent else 'Distance'} from the platform's axis (m)"


def _curve_figure(optimum: Summary, along: int) -> Figure:
    """The surface where the other variable is held: along the distance (0) or the spacing (1)."""
    figure, axes = new_figure(height=3.2)
    tried = _tried(optimum)
    place, objective = tried[along], tried[2]
    if grid := optimum["surface"]:
        places = grid[("x_dis", "y_dis")[along]]
        axes.plot(places, np.ravel(grid["objective"]), color=ORANGE, label="Straight rows")
    axes.plot(place, objective, "o", color=MUTED, ms=3, label="Steps of the search")
    axes.plot(place[objective.argmin()], objective.min(), "*", color=BLUE, ms=13, label="Best")
    axes.set(xlabel=(_distance_label(optimum), "Spacing (m)")[along], ylabel="Objective")
    legend_below(figure)
    return figure


@styled()
def surface_figure(optimum: Summary) -> Figure:
    """Figure 6: the steps of the search, over the whole surface where there is one."""
    for along, other in enumerate(_ranges(optimum)[::-1]):
        if other[0] == other[1]:
            return _curve_figure(optimum, along)
    figure, axes = new_figure(height=3.6)
    x, y, objective = _tried(optimum)
    marks: dict[str, Any] = {"edgecolors": INK, "linewidths": 0.5, "clip_on": False, "zorder": 3}
    if grid := optimum["surface"]:
        surface = np.transpose(grid["objective"])
        key: Any = axes.contourf(grid["x_dis"], grid["y_dis"], surface, 20, cmap=COST_COLOURS)
        axes.scatter(x, y, 12, "white", label="Steps of the search", **marks)
    else:
        key = axes.scatter(x, y, 22, objective, cmap=COST_COLOURS, label="Steps of the search", **marks)
    best = objective.argmin()
    axes.scatter(x[best], y[best], 170, BLUE, marker="*", label="Best", **marks)
    theirs = np.hstack([Row().x_dis, Row().y_dis])
    within = all(low <= at <= high for at, (low, high) in zip(theirs, _ranges(optimum), strict=True))
    if within and optimum["inputs"]["climate"]["name"] in dict(SITES.values()):
        axes.scatter(*theirs, 45, GREEN, marker="D", label="Meduri and Kang's best", **marks)
    figure.colorbar(key, ax=axes, label="Objective")
    axes.set(xlabel=_distance_label(optimum), ylabel="Spacing (m)")
    axes.grid(False)
    legend_below(figure)
    return figure


@styled()
def search_figure(optimum: Summary) -> Figure:
    """Figure 7: where the search looked, and how its best fell."""
    figure, panels = new_panels([1, 1, 1.4], height=2.6)
    x, y, objective = _tried(optimum)
    ranges = _ranges(optimum)
    for panel, values, limits, name in zip(panels, (x, y), ranges, ("Distance", "Spacing"), strict=False):
        axes = panel.subplots()
        axes.hist(values.clip(*limits), bins=14, range=limits, color=BLUE)
        axes.set(xlabel=f"{name} (m)", ylabel="Steps")
        axes.locator_params(axis="y", integer=True)
    axes, steps = panels[2].subplots(), np.arange(1, objective.size + 1)
    axes.plot(steps, objective, ".", color=MUTED, ms=3, label="Each step")
    axes.step(steps, np.minimum.accumulate(objective), where="post", color=BLUE, label="Best so far")
    axes.set(xlabel="Step", ylabel="Objective")
    legend_below(panels[2], 2)
    return figure


@styled()
def trade_off_figure(optimum: Summary) -> Figure:
    """Shielding against power for every row tried, and the rows that no other beats in both."""
    figure, axes = new_figure(height=3.2)
    surface: Summary = optimum["surface"] or {}
    trials = [*optimum["steps"], *(surface.get("rows") or optimum["trade_off"])]
    x, y, spacing = _columns(trials, "absorbing_objective", "power_kw", "y_dis")
    figure.colorbar(axes.scatter(x, y, 12, spacing, label="Rows tried"), ax=axes, label="Spacing (m)")
    x, y = _columns(optimum["trade_off"], "absorbing_objective", "power_kw")
    axes.plot(x, y, "o-", color=ORANGE, mfc="none", ms=6, label="Unbeaten in both")
    axes.set(
        xlabel=f"Objective with {settings_of(optimum).absorbing} converters", ylabel="Power of the row (kW)"
    )
    legend_below(figure)
    return figure
