"""The page of `wecjax site validate`."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.colors import LogNorm
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from wec_jax.files import PathLike, read_json, write_csv, write_json
from wec_jax.folder import output_folder
from wec_jax.readers.records.points import describe
from wec_jax.report.frame.page import Page
from wec_jax.report.frame.style import INK, ORANGE, POWER_COLOURS, legend_below, new_plots, styled
from wec_jax.report.frame.tables import Table, by_row
from wec_jax.report.frame.text import Result, number, percent
from wec_jax.site.buoys.validate import COLUMNS, Validation

_SHOWN = {  # label, unit, and its size in SI
    "hs": ("Hs", "m", 1.0),
    "te": ("Te", "s", 1.0),
    "power": ("Wave power", "kW/m", 1e3),
    "yield": ("One WEC", "kW", 1e3),
}
_DRAWN = ("hs", "te", "power")
_MOST_HOURS = 2000  # in a time series; a longer one shows daily means


def validation_table(summary: Result) -> Table:
    """Each quantity's means, bias and scatter."""
    rows = [
        {
            "Mean": f"{label}, {unit}",
            "Buoy": number(summary["means"]["measured"][name] / size, 2),
            "Site": number(summary["means"]["site"][name] / size, 2),
            "Bias": percent(summary["bias"][name], signed=True),
            "Scatter": percent(summary["scatter"][name]),
        }
        for name, (label, unit, size) in _SHOWN.items()
        if name in summary["bias"]
    ]
    return by_row(f"The site against the buoy, over {summary['hours']:,} hours", rows)


def write_validation_report(validation: Validation, folder: PathLike) -> Path:
    """Write validation.html, validation.json, validation.csv and figures/; return the page's path."""
    folder, hours = Path(folder), validation.hours
    with output_folder(folder, "validation"):
        write_json(folder / "validation.json", validation.summary)
        rows = zip(hours.index.strftime("%Y-%m-%dT%H:%M"), *hours.round(3).to_numpy().T.tolist(), strict=True)
        write_csv(folder / "validation.csv", ["time", *hours.columns], rows)
        return _draw(validation, folder, ("png",))


def redraw(source: Path, out: Path, formats: tuple[str, ...]) -> Path:
    """Draw into `out` what `wecjax site validate` stored in `source`."""
    summary = read_json(source / "validation.json", "site validate")
    hours = pd.read_csv(source / "validation.csv", index_col="time", parse_dates=True)
    return _draw(Validation(summary, hours), out, formats)


def _draw(validation: Validation, folder: Path, formats: Iterable[str]) -> Path:
    summary, hours = validation.summary, validation.hours
    page = Page(
        summary["title"] or "The site",
        kind="A site against a buoy",
        subtitle=f"At {describe(summary['position'])}, where the site is {number(summary['depth_m'])} m deep",
        notice=summary["notice"],
        figures=folder / "figures",
        formats=formats,
    )
    for name, bias in summary["bias"].items():
        scatter = f"scatter {percent(summary['scatter'][name], 0)}"
        page.headline(f"{_SHOWN[name][0]}: bias", percent(bias, signed=True), "", scatter)
    if seen := summary["hours_calibrated_on"]:
        page.notice(f"The site was calibrated on {seen:,} of these hours, so they flatter it.", warning=True)
    page.section(
        "Hour by hour",
        "Each offshore hour is carried to the buoy as the site carries the sea states most like it. "
        "Where a record has no Te, it is estimated from the other periods, at the buoy too.",
    )
    daily = len(hours) > _MOST_HOURS
    step = pd.Series(hours.index).diff().median() if len(hours) > 1 else "h"
    series = hours.resample("D" if daily else step).mean()
    page.figure("time-series", series_figure(series), "Time series." + " Daily means." * daily)
    page.figure(
        "scatter-plots", scatter_figure(hours), "Scatter plots. On the line, the site agrees with the buoy."
    )
    title, header, rows = validation_table(summary)
    meaning = "Bias is the mean error, and scatter its standard deviation, over the buoy's mean."
    page.table(Table(f"{title}. {meaning}", header, rows))
    page.facts({"Offshore record": summary["offshore"], "Buoy": summary["buoy"]})
    return page.write(folder / "validation.html")


def _both(hours: pd.DataFrame, name: str) -> list[np.ndarray]:
    return [hours[f"{side} {COLUMNS[name]}"].to_numpy() / _SHOWN[name][2] for side in ("measured", "site")]


@styled()
def series_figure(hours: pd.DataFrame) -> Figure:
    """The buoy and the site through time."""
    figure, (plots,) = new_plots(1, height=4.6, nrows=len(_DRAWN), sharex=True)
    for axes, name in zip(plots, _DRAWN, strict=True):
        for values, label, colour in zip(_both(hours, name), ("Buoy", "Site"), (INK, ORANGE), strict=True):
            axes.plot(hours.index, values, color=colour, linewidth=0.6, label=label)
        axes.set(ylabel="{} ({})".format(*_SHOWN[name]), ylim=(0, None))
    plots[-1].xaxis.set_major_locator(locator := AutoDateLocator())
    plots[-1].xaxis.set_major_formatter(ConciseDateFormatter(locator))
    legend_below(figure)
    return figure


@styled()
def scatter_figure(hours: pd.DataFrame) -> Figure:
    """The site against the buoy; brighter cells hold more hours."""
    figure, plots = new_plots(len(_DRAWN), height=2.6)
    for axes, name in zip(plots, _DRAWN, strict=True):
        measured, site = _both(hours, name)
        span = 0, 1.05 * max(measured.max(), site.max())
        cells = axes.hexbin(measured, site, gridsize=60, extent=(*span, *span), mincnt=1, norm=LogNorm())
        cells.set(cmap=POWER_COLOURS, linewidth=0)
        axes.axline((0, 0), slope=1, color=ORANGE, linewidth=0.8)
        axes.set_title("{} ({})".format(*_SHOWN[name]))
        axes.set(xlabel="Buoy", ylabel="Site", xlim=span, ylim=span, aspect=1)
    return figure
