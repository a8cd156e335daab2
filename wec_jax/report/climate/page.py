"""The page, figures and tables that `wecjax climate --out` writes."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from wec_jax.files import PathLike, read_json, write_csv, write_json
from wec_jax.folder import output_folder
from wec_jax.readers.records.table import COMPASS
from wec_jax.report.climate.tables import MONTHS, diagram_tables, storm_text, summary_table
from wec_jax.report.frame.page import Page
from wec_jax.report.frame.style import (
    COST_COLOURS,
    DEPTH_COLOURS,
    INK,
    draw_bars,
    legend_below,
    new_plots,
    round_ticks,
    styled,
)
from wec_jax.report.frame.text import Result, number, percent
from wec_jax.report.site.resource import seasons_figure
from wec_jax.waves.climate.diagrams import ROSE_SECTORS, Diagrams, Rose, Scatter, diagrams_of, wave_rose
from wec_jax.waves.climate.load import WaveClimate, load_climate

_SHARES = {"Time": DEPTH_COLOURS, "Energy": COST_COLOURS}


def write_climate_report(folder: PathLike, climate: WaveClimate, summary: dict[str, Any]) -> Path:
    """Write climate.html, climate.json, sea_states.csv, scatter.csv and figures/; return the page's path."""
    folder, diagrams = Path(folder), diagrams_of(climate)
    with output_folder(folder, "climate"):
        write_json(folder / "climate.json", summary | {"diagrams": diagrams.to_dict()})
        _write_tables(folder, climate, diagrams.scatter)
        return _draw(folder, summary, diagrams, ["png"])


def redraw(source: Path, out: Path, formats: Iterable[str]) -> Path:
    """Draw into `out` what `wecjax climate` stored in `source`."""
    summary = read_json(source / "climate.json", "climate")
    diagrams = Diagrams.from_dict(summary["diagrams"]) if "diagrams" in summary else _from_tables(source)
    return _draw(out, summary, diagrams, formats)


def _from_tables(source: Path) -> Diagrams:
    """Release 0.1 kept no diagrams, but its tables hold nearly the same."""
    scatter, states = (load_climate(source / name) for name in ("scatter.csv", "sea_states.csv"))
    return replace(diagrams_of(scatter), source="From the stored tables", rose=wave_rose(states))


def _draw(folder: Path, summary: Result, diagrams: Diagrams, formats: Iterable[str]) -> Path:
    page = Page(
        "Waves offshore",
        kind="Wave climate",
        subtitle=diagrams.source,
        figures=folder / "figures",
        formats=formats,
    )
    _headlines(page, summary)
    page.section("The seas")
    dropped = summary["energy_dropped"]
    page.figure(
        "scatter-diagram",
        scatter_figure(summary["sea_states"], diagrams.scatter),
        "Scatter diagram. Dots are the sea states that stand for the record."
        + f" The seas that they leave out hold {percent(dropped)} of the energy." * (dropped > 0),
    )
    if diagrams.rose:
        caption = "Wave rose. Each petal points to where the waves come from."
        page.figure("wave-rose", rose_figure(diagrams.rose), caption)
    if monthly := summary["monthly"]:
        power, direction = (np.array(monthly[name], float) for name in ("power_kw_per_m", "direction"))
        figure = seasons_figure(1e3 * power, direction if np.isfinite(direction).any() else None)
        page.figure("monthly-means", figure, "Monthly means.")
    if windows := summary.get("weather_windows"):
        page.figure(
            "years-and-windows",
            years_figure(windows, summary["yearly"]),
            f"Access and years. A window is {windows['hours']:g} hours "
            f"in which Hs stays under {windows['hs']:g} m.",
        )
    page.section("Tables")
    for table in (summary_table(summary), *diagram_tables(diagrams, summary)):
        page.table(table)
    return page.write(folder / "climate.html")


def _headlines(page: Page, summary: Result) -> None:
    page.headline("Mean wave power", number(summary["mean_power_kw_per_m"], 1), "kW/m")
    page.headline("Mean Hs", number(summary["mean_hs"], 2), "m", f"{summary['records']:,} records")
    page.headline(
        "Sea states", number(summary["states"]), "", f"cover {percent(summary['coverage'])} of the year"
    )
    if summary["annual_energy_kwh"] is not None:
        page.headline("One WEC", number(summary["annual_energy_kwh"] / 1e3), "MWh a year", "before losses")
    if storm := summary.get("storm"):
        height, _, basis = storm_text(storm).partition(" m ")
        page.headline("50-year Hs", height, "m", basis.strip("()"))
    page.notices(filter(None, [summary.get("notice")]), summary.get("doubts", ()))


def _write_tables(folder: Path, climate: WaveClimate, scatter: Scatter) -> None:
    """Both read back through `--waves`, with the share of the year that they cover."""
    states = climate.states
    columns = (states.hs, states.tp, states.te, states.direction, states.weight * states.coverage)
    header = ["hs (m)", "tp (s)", "te (s)", "direction (deg)", "weight"]
    write_csv(folder / "sea_states.csv", header, np.column_stack(columns).round(10))
    hs, periods = (
        ((edges[1:] + edges[:-1]) / 2).round(6) for edges in (scatter.hs_edges, scatter.period_edges)
    )
    rows = np.column_stack([hs, (100 * scatter.time).round(8)])
    write_csv(folder / "scatter.csv", [f"Hs (m) / {scatter.period} (s): %", *map(str, periods)], rows)


@styled()
def scatter_figure(states: Result, scatter: Scatter) -> Figure:
    """Where the time lies and where the energy lies, with the sea states."""
    figure, plots = new_plots(2, height=2.9)
    for axes, share, (title, colours) in zip(
        plots, (scatter.time, scatter.energy), _SHARES.items(), strict=True
    ):
        filled = np.ma.masked_equal(100 * share, 0)
        mesh = axes.pcolormesh(scatter.period_edges, scatter.hs_edges, filled, cmap=colours, vmin=0)
        axes.plot(states[scatter.period.lower()], states["hs"], ".", color=INK, markersize=1.2)
        axes.set(title=title, xlabel=f"{scatter.period} (s)", ylabel="Hs (m)", ylim=(0, None))
        axes.figure.colorbar(mesh, ax=axes, label=f"% of the {title.lower()}").outline.set_visible(False)
    return figure


@styled()
def years_figure(windows: Result, yearly: Result | None) -> Figure:
    """The weather windows by month, and each whole year's mean power."""
    figure, plots = new_plots(2 if yearly else 1, height=2.1)
    share = 100 * np.array(windows["monthly"], float)
    draw_bars(plots[0], range(12), share, title="Weather windows", ylabel="% of the time", ylim=(0, 100))
    plots[0].set_xticks(range(12), MONTHS, size=6)
    if yearly:
        power = yearly["power_kw_per_m"]
        draw_bars(plots[1], yearly["year"], power, title="Mean wave power by year", ylabel="kW/m")
    return figure


@styled()
def rose_figure(rose: Rose) -> Figure:
    """Time and energy by direction and height."""
    figure, plots = new_plots(2, height=3.3, subplot_kw={"projection": "polar"})
    angles, width = np.linspace(0, 2 * np.pi, ROSE_SECTORS, endpoint=False), 0.92 * 2 * np.pi / ROSE_SECTORS
    labels = [f"{low:g} to {high:g} m" for low, high in pairwise(rose.hs_edges)]
    labels.append(f"over {rose.hs_edges[-1]:g} m")
    # The scale goes opposite the largest petal, where nothing hides it.
    scale_angle = (rose.time.sum(axis=1).argmax() * 360 / ROSE_SECTORS + 180) // 45 * 45 + 22.5
    for axes, share, (title, colours) in zip(
        plots, (100 * rose.time, 100 * rose.energy), _SHARES.items(), strict=True
    ):
        bottoms = share.cumsum(axis=1) - share
        for index, colour in enumerate(colours(np.linspace(0.15, 1, len(labels)))):
            axes.bar(angles, share[:, index], width, bottoms[:, index], color=colour, label=labels[index])
        axes.set(theta_zero_location="N", theta_direction=-1, rlabel_position=scale_angle, title=title)
        axes.set_thetagrids(range(0, 360, 45), COMPASS[::2])
        axes.yaxis.set_major_locator(round_ticks(4, prune="lower"))
        axes.yaxis.set_major_formatter("{x:g} %")
        axes.tick_params(axis="x", pad=-2)
    legend_below(figure, columns=3)
    return figure
