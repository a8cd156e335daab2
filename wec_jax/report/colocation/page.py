"""The reports of `colocate evaluate`, `optimise` and `lcoe`, drawn from the summary alone."""

import os
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import xarray as xr

from wec_jax import __version__
from wec_jax.colocation.lcoe import ColocationCosts, ColocationLcoe, colocation_lcoe
from wec_jax.colocation.optimise import RowOptimum
from wec_jax.colocation.settings import RowSearch
from wec_jax.colocation.shielding import Shielding
from wec_jax.colocation.stored import summary_of
from wec_jax.errors import InputError
from wec_jax.files import PathLike
from wec_jax.folder import output_folder
from wec_jax.hydro.hull import PLANAR_DOFS
from wec_jax.report.colocation import figures, text
from wec_jax.report.colocation.simulation import write_simulation_report
from wec_jax.report.colocation.text import Summary
from wec_jax.report.frame.page import Page
from wec_jax.report.frame.style import figure_formats
from wec_jax.report.frame.tables import Table, of_series
from wec_jax.report.frame.text import number, percent

_KIND = "Wave and wind together"


def write_colocation_report(
    result: Shielding | RowOptimum | ColocationLcoe | xr.Dataset | Summary | PathLike,
    folder: PathLike,
    formats: Iterable[str] = ("png",),
) -> Path:
    """Write report.html and figures/ in `folder`, from a result or its folder. Returns the page's path."""
    remedy = "Give the results of `wecjax colocate`, or run it again."
    summary = {} if isinstance(result, xr.Dataset) else summary_of(result, remedy)
    if not summary.keys() & {"objective", "lcoe_on_own_terms"}:
        if not isinstance(result, xr.Dataset | str | os.PathLike):
            raise InputError(f"There is nothing to draw in what was given. {remedy}")
        return write_simulation_report(result, folder, formats)
    formats = figure_formats(formats)
    with output_folder(folder, "colocation", only="report", formats=formats):
        if "objective" in summary:
            page = _shielding_page(summary, Path(folder, "figures"), formats)
        else:
            page = _cost_page(colocation_lcoe(ColocationCosts(**summary["inputs"])))
        return page.write(Path(folder, "report.html"))


redraw = write_colocation_report  # for `wecjax report`


def _shielding_page(summary: Summary, folder: Path, formats: Iterable[str]) -> Page:
    title = "The row that shields most" if "steps" in summary else "A row shielding a platform"
    page = Page(title, kind=_KIND, subtitle=text.describe(summary), figures=folder, formats=formats)
    _answer(page, summary)
    if "steps" in summary:
        _search(page, summary)
        _trade_off(page, summary)
    _loads(page, summary)
    _method(page, summary)
    return page


def _answer(page: Page, result: Summary) -> None:
    page.headline("Objective", number(result["objective"], 3), note="1 is the lone platform")
    for dof in PLANAR_DOFS:
        note = f"rms load {percent(result[dof] ** 0.5 - 1, 0, signed=True)}"
        page.headline(dof.capitalize(), number(result[dof], 3), note=note)
    if result["q"] is not None:
        page.headline("Power", number(sum(result["power_kw"]), 1), "kW", note=f"q = {result['q']:.3f}")
    page.notices((), result.get("doubts", ()))
    change = result["objective"] - 1
    page.section(
        "The answer",
        f"The row {'raises' if change > 0 else 'lowers'} the year's variance of the wave loads on the "
        f"platform by {percent(abs(change))}, as a mean of surge, heave and pitch.",
    )
    for sentence in text.power_sentences(result):
        page.text(sentence)
    page.figure(
        "layout",
        figures.layout_figure(result),
        "The layout, and its shielding in the seas of each peak period. No converter's axis may enter the "
        "dotted circle, where the method fails.",
    )
    page.table(text.ratio_table(result), highlight=[0])
    if result["q"] is not None:
        power = np.array(result["power_kw"])
        series = {"Power (kW)": (power, 2), "Over a lone one's": (power / result["lone_power_kw"], 3)}
        caption = "Each converter's mean power. They are numbered along the row."
        page.table(of_series(caption, "Converter", range(1, len(power) + 1), series), folded=True)


def _search(page: Page, optimum: Summary) -> None:
    search = RowSearch(**optimum["inputs"]["search"])
    page.section("The search", text.search_sentence(optimum))
    if notes := optimum["notes"]:
        page.bullets(notes)
    behind = " Behind the steps lie straight rows on a grid." if optimum["surface"] else ""
    page.figure(
        "surface",
        figures.surface_figure(optimum),
        f"The objective by distance and spacing. Lower is better.{behind} See Meduri and Kang's Figure 6.",
    )
    page.figure(
        "search",
        figures.search_figure(optimum),
        "Where the search looked, and how its best fell. See Meduri and Kang's Figure 7.",
    )
    page.facts(
        {
            "Distance": f"{search.x_range[0]:g} to {search.x_range[1]:g} m"
            + (", for each converter apart" if search.independent else ""),
            "Spacing": f"{search.y_range[0]:g} to {search.y_range[1]:g} m",
            "Exploration": f"{search.exploration:g}",
            "Seed": search.seed,
        }
    )


def _trade_off(page: Page, optimum: Summary) -> None:
    page.section(
        "Shielding against power",
        f"Every row tried, with {text.settings_of(optimum).absorbing} converters that move and absorb. Their "
        "power is that of linear theory, with no limit or end stop.",
    )
    page.figure(
        "trade-off",
        figures.trade_off_figure(optimum),
        "Shielding against the converters' power. Further left and higher is better.",
    )
    page.table(text.trade_off_table(optimum))


def _loads(page: Page, result: Summary) -> None:
    page.section("Loads", "The waves' forces and moment on the platform, which is held fixed.")
    page.figure(
        "loads",
        figures.loads_figure(result),
        "Excitation for each metre of wave amplitude, and its spectra. The spectra are for seas of Hs "
        f"{figures.SPECTRUM_HS:g} m; the area under one is the load's variance. "
        "See Meduri and Kang's Figure 8.",
    )


def _method(page: Page, result: Summary) -> None:
    settings, climate = text.settings_of(result), result["inputs"]["climate"]
    converter = settings.converter_mesh or settings.converter.hull().name
    page.section(
        "Method",
        "The objective is Eq. 2 and 3 of Meduri and Kang (2024), J. Mar. Sci. Eng. 12, 1455. Each hull is "
        "solved alone by boundary elements, and multiple scattering couples them.",
    )
    page.facts(
        {
            "Platform": settings.platform_mesh or settings.platform.hull().name,
            "Converter": f"{converter}, {settings.converters}",
            "Climate": f"{climate['name']}, {percent(climate['share_of_year'])} of the year",
            "Spectrum": f"JONSWAP, γ {climate['gamma']:g}",
            "Frequencies": f"{settings.omega_min:g} to {settings.omega_max:g} rad/s ({settings.omega.size})",
            "Wave heading": f"{settings.heading:g}° from the platform's x axis",
            "wecjax": __version__,
        }
    )
    page.bullets(
        [
            "The theory is linear and the water deep. There is no drift force, and no drag in the gaps.",
            "Every sea is long-crested and has the one heading; a record's own directions are not used.",
            "A smaller wave load need not mean a smaller motion: wecjax colocate simulate gives those.",
        ]
    )


def _cost_page(table: ColocationLcoe) -> Page:
    page = Page("The cost of wave and wind energy", kind=_KIND, subtitle="Table 1 of Meduri and Kang (2024)")
    for name, plant in zip(text.COST_COLUMNS[1:], (table.wave, table.wind, table.combined), strict=True):
        page.headline(name, number(plant.lcoe, 3), "USD/kWh")
    page.section("The answer", table.remark())
    caption = "Costs and energy. LCOE is (fixed charge rate × capital cost + operating cost) / energy."
    page.table(Table(caption, text.COST_COLUMNS, table.rows()), highlight=[len(table.rows()) - 1])
    return page
