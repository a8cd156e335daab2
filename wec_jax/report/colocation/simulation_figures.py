"""The figures of a time-domain simulation: Figures 10 to 16 of Meduri and Kang (2024), and free decay."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from wec_jax.colocation.dynamics.results import mean, on_grid
from wec_jax.hydro.hull import PLANAR_DOFS
from wec_jax.report.frame.style import (
    BLUE,
    INK,
    MUTED,
    ORANGE,
    POWER_COLOURS,
    legend_below,
    new_figure,
    new_plots,
    styled,
)

SHOWN_SECONDS = 100.0
MOST_LABELLED_CELLS = 100
CASES = (("alone", ORANGE), ("co-located", BLUE))


class Trace(NamedTuple):
    """A row of a figure: a variable, its axis label, and the size of that label's unit."""

    name: str
    label: str
    unit: float = 1.0


def _both(state: xr.Dataset, name: str, wec: int) -> tuple[xr.DataArray, xr.DataArray]:
    """A variable alone and co-located."""
    if name.startswith("wec_"):
        return state[f"lone_{name}"], state[name].sel(wec=wec)
    return state[name].sel(case="alone"), state[name].sel(case="colocated")


def _draw_pair(axes: Axes, state: xr.Dataset, trace: Trace, wec: int = 1) -> None:
    for values, (label, colour) in zip(_both(state, trace.name, wec), CASES, strict=True):
        if "time" in values.dims:
            values = values.sel(time=slice(values.time[-1] - SHOWN_SECONDS, None))
        axes.plot(values[values.dims[0]], values / trace.unit, color=colour, label=label, linewidth=0.8)
    axes.margins(x=0)


def _sea(state: xr.Dataset) -> str:
    return f"Hs {state.hs:g} m, Tp {state.tp:g} s"


@styled()
def comparison_figure(states: xr.Dataset, traces: Sequence[Trace], wec: int = 1) -> Figure:
    """Time series or spectra, alone and co-located: a row for each variable, a column for each sea."""
    count = states.sizes["state"]
    figure, grid = new_figure(len(traces), count, height=0.6 + 1.25 * len(traces), sharex=True, squeeze=False)
    for column in range(count):
        state = states.isel(state=column)
        for axes, trace in zip(grid[:, column], traces, strict=True):
            _draw_pair(axes, state, trace, wec)
            axes.set_ylabel("" if column else trace.label)
        grid[0, column].set_title(_sea(state))
        grid[-1, column].set_xlabel(
            "Time (s)" if "time" in state[traces[0].name].dims else "Frequency (rad/s)"
        )
    figure.align_ylabels()
    legend_below(figure)
    return figure


@styled()
def nacelle_figure(states: xr.Dataset) -> Figure:
    """Peak and rms nacelle acceleration against the period, and its history in the last sea."""
    figure, (axes, history) = new_plots(2, height=2.7)
    for name, style in (("peak", "o-"), ("rms", "s--")):
        for values, (label, colour) in zip(_both(states, f"nacelle_{name}", 1), CASES, strict=True):
            axes.plot(states.tp, values, style, color=colour, label=f"{name}, {label}")
    axes.set(
        title=f"Hs {states.hs[0]:g} m", xlabel="Tp (s)", ylabel="Nacelle acceleration (m/s²)", ylim=(0, None)
    )
    legend_below(axes.figure, 2)
    last = states.isel(state=-1)
    _draw_pair(history, last, Trace("nacelle_acceleration", ""))
    history.set(title=_sea(last), xlabel="Time (s)", ylabel="Nacelle acceleration (m/s²)")
    legend_below(history.figure, 1)
    return figure


@styled()
def ratio_figure(by_period: xr.Dataset, by_height: xr.Dataset) -> Figure:
    """Each converter's power ratio by period and by height, and the row's beside the shielding."""
    figure, panels = new_plots(3, height=3.0)
    sweeps = (
        (by_period, "tp", "s", f"Hs {by_period.hs[0]:g} m"),
        (by_height, "hs", "m", f"Tp {by_height.tp[0]:g} s"),
    )
    for axes, (states, key, unit, title) in zip(panels, sweeps, strict=False):
        colours = POWER_COLOURS(np.linspace(0, 0.9, states.sizes["state"]))
        for value, ratios, colour in zip(states[key].values, states.power_ratio, colours, strict=True):
            axes.plot(states.wec, 100 * ratios, "o-", color=colour, markersize=2.5, label=f"{value:g} {unit}")
        axes.axhline(100, color=MUTED, linewidth=0.6)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.set(title=f"By {key.capitalize()}, at {title}", xlabel="Converter", ylabel="Power ratio (%)")
        legend_below(axes.figure, 3)
    axes = panels[2]
    names = [f"{dof}_excitation_statistics" for dof in PLANAR_DOFS]
    variance = by_period[names].to_dataarray("dof").sel(statistic="std") ** 2
    shielding = (variance.sel(case="colocated") / variance.sel(case="alone")).mean("dof")
    axes.plot(
        by_period.tp, 100 * by_period.power_ratio.mean("wec"), "o-", color=BLUE, label="the row's power"
    )
    axes.plot(by_period.tp, 100 * shielding, "s-", color=INK, label="platform's excitation variance")
    axes.set(title=sweeps[0][3], xlabel="Tp (s)", ylabel="Share of the lone body's (%)", ylim=(0, None))
    legend_below(axes.figure, 1)
    return figure


def _draw_matrix(axes: Axes, values: xr.DataArray, title: str, top: float | None = None) -> None:
    grid = on_grid(values)
    image = axes.imshow(grid, origin="lower", aspect="auto", cmap=POWER_COLOURS, vmin=0, vmax=top)
    for set_ticks, axis in ((axes.set_xticks, grid.tp.values), (axes.set_yticks, grid.hs.values)):
        set_ticks(range(len(axis)), [f"{value:.{3 if len(axis) <= 8 else 2}g}" for value in axis])
    axes.set(title=title, xlabel="Tp (s)", ylabel="Hs (m)")
    axes.grid(False)
    if grid.size > MOST_LABELLED_CELLS:
        axes.figure.colorbar(image, ax=axes)
        return
    for (row, column), value in np.ndenumerate(grid.values):
        text = "×" if np.isnan(value) else f"{value:.{1 if grid.shape[1] <= 8 or value < 9.95 else 0}f}"
        colour = "white" if value < 0.55 * image.get_clim()[1] else INK
        axes.text(column, row, text, ha="center", va="center", size=6, color=colour)


@styled()
def power_figure(results: xr.Dataset) -> Figure:
    """The power matrix of a converter alone, and of the mean converter in the row."""
    figure, (left, right) = new_plots(2, height=2.7)
    lone = mean(results.lone_wec_power_statistics) / 1e3
    in_row = mean(results.wec_power_statistics).mean("wec") / 1e3
    top = max(lone.max().item(), in_row.max().item())
    _draw_matrix(left, lone, "One converter alone (kW)", top)
    _draw_matrix(right, in_row, "Mean converter of the row (kW)", top)
    return figure


@styled()
def tuning_figure(results: xr.Dataset) -> Figure:
    """The take-off's spring and damper in each sea state."""
    figure, (left, right) = new_plots(2, height=2.7)
    _draw_matrix(left, results.pto_stiffness / 1e3, "Take-off stiffness (kN/m)")
    _draw_matrix(right, results.pto_damping / 1e3, "Take-off damping (kN s/m)")
    return figure


@styled()
def decay_figure(results: xr.Dataset) -> Figure:
    """The first eight cycles of each free decay."""
    figure, panels = new_plots(3, height=2.3)
    for axes, name in zip(panels, results.release.values, strict=True):
        period = results.natural_period.sel(release=name).item()
        motion = results[name].sel(release=name, time=slice(0, 8 * period))
        axes.plot(motion.time, motion, linewidth=0.9)
        unit = motion.attrs["units"].replace("degree", "°")
        axes.set(title=f"Period {period:.1f} s", xlabel="Time (s)", ylabel=f"{name.capitalize()} ({unit})")
    return figure
