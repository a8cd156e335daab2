"""The report on a farm search: the resource, the chosen farm, its shading and its finance."""

from collections.abc import Sequence
from pathlib import Path

from wec_jax.errors import InputError, warn
from wec_jax.farm.result import FarmResult, all_farms
from wec_jax.farm.stored import MAPS_FILE, StoredFarm, load_farms
from wec_jax.files import PathLike
from wec_jax.folder import report_file
from wec_jax.problem.build import ROW_SHADINGS
from wec_jax.report.farm import figures, text
from wec_jax.report.finance import page as finance
from wec_jax.report.frame.page import Page
from wec_jax.report.frame.text import Result, number, percent

ARRANGEMENTS_SHOWN = 12
_MAPS_TITLE = "Energy and cost by position"
ROW_METHOD = (
    "A line passes a share of the wave height: that of its WECs and its gaps, averaged along it. Each line "
    "gets the product of the lines before it. Directions are the offshore ones.",
    "The formula lets no wave recover behind a line, and overstates the loss of a line with gaps, since it "
    "averages heights where energies add. Energy with and without shading bracket the likely yield.",
)
METHOD = (
    text.PAPER,
    "Each WEC takes the sea states and the depth of its nearest node.",
    "The paper's E_max is the energy without shading. Its E_prod credits each WEC with the highest power "
    "threshold that it reaches. The finance here sells all the energy with shading.",
)


def write_farm_report(results: FarmResult | Sequence[FarmResult], path: PathLike) -> Path:
    """Write one HTML file on a farm search, or on several converters side by side."""
    results = all_farms(results)
    with report_file(path, "farm"):
        return _page([result.stored() for result in results]).write(path)


def redraw(source: Path, out: Path, formats: Sequence[str]) -> Path:
    """farm.html from a folder of `save_farm`. With PDF or SVG, its figures get files of their own."""
    farms, page = load_farms(source), out / "farm.html"
    if farms[0].maps is None:
        lack = (
            f"{source} has no {MAPS_FILE} (wecjax 0.1 wrote none): the maps cannot be drawn. For them, run "
            f"`wecjax farm --out {source}` again, with the settings in its farm.json."
        )
        if page.exists() and _MAPS_TITLE.encode() in page.read_bytes():
            raise InputError(f"{lack} {page} is left as it is; --out draws a page without maps elsewhere.")
        warn(lack)
    return _page(farms, out / "farm_figures" if len(formats) > 1 else None, formats).write(page)


def _page(farms: Sequence[StoredFarm], saved: Path | None = None, formats: Sequence[str] = ()) -> Page:
    results, site = [farm.results for farm in farms], farms[0].results["site"]
    names = " · ".join(farm.name for farm in farms)
    title, notice = site["title"] or names, site["notice"]
    page = Page(title, kind="Farm study", subtitle=names, notice=notice, figures=saved, formats=formats)
    _add_headlines(page, results)
    notes = [note for result in results for note in result["project"]["notes"]]
    page.notices(notes, [doubt for result in results for doubt in result["warnings"]])
    page.section("The chosen farm" if len(farms) == 1 else "Converters side by side")
    ranking = text.RANKING[results[0]["rank_by"]]
    page.table(text.chosen_table(f"The farm with the {ranking}. {text.PAPER}", results))
    if len(farms) > 1:
        caption = "The converters compared. Each stands at its own best place."
        page.figure("converters", figures.comparison_figure(farms), caption)
    for farm in farms:
        _add_converter(page, farm, farm.name if len(farms) > 1 else "Place and shading")
    finance.add_finance(page, [farm.finance for farm in farms])
    page.section("Method")
    by_rows = any(result["shading"] in ROW_SHADINGS for result in results)
    page.bullets((*METHOD, *ROW_METHOD * by_rows, *finance.METHOD))
    page.facts({"Site": site["title"] or None, "Source": site["source"] or None, "CRS": site["crs"]})
    return page


def _add_headlines(page: Page, results: Sequence[Result]) -> None:
    for result in results[:3]:
        best, note = result["best"], result["name"] if len(results) > 1 else ""
        unit = f"{result['currency']}/MWh"
        page.headline("LCOE", number(best["lcoe"], 1), unit, note or "financed, constant money")
        page.headline("Energy", number(best["energy_mwh"] / 1e3, 2), "GWh a year", note or "with shading")
    if len(results) == 1:
        page.headline("Lost to shading", percent(best["shading_loss"]))
        page.headline("Positions tried", number(result["positions"]), note="of the chosen arrangement")


def _add_maps(page: Page, farm: StoredFarm) -> None:
    page.figure(
        f"resource-{farm.name}",
        figures.resource_figure(farm),
        "The resource and the chosen farm. Left: theoretical energy by cell, with candidate areas numbered "
        "from the most powerful. Right: the farm on the depths, with its cables and each WEC's shade.",
    )
    page.figure(
        f"energy-{farm.name}",
        figures.energy_figure(farm),
        f"{_MAPS_TITLE}. Each point is the whole farm with its centroid there; where the map is "
        "blank, the farm does not fit. The star marks the best point of each map.",
    )


def _add_converter(page: Page, farm: StoredFarm, title: str) -> None:
    result, best = farm.results, farm.results["best"]
    model = text.SHADING.get(result["shading"])
    page.section(
        title,
        f"{len(best['x'])} WECs face {best['facing_deg']:g}°. "
        + (f"Shading takes {percent(best['shading_loss'])} of their energy, by {model}." if model else ""),
    )
    if farm.maps is not None:
        _add_maps(page, farm)
    if priced := text.priced_table(f"The layout and its costs. {text.PLAIN}", result):
        page.table(priced)
    caption = (
        "The best farms, and the best with its centroid in each candidate area. E_max is unshaded, and "
        "the paper's CF is E_prod over it. Areas in which the farm does not fit are left out."
    )
    page.table(text.farms_table(caption, result))
    if len(result["arrangements"]) > 1:
        page.figure(
            f"arrangements-{farm.name}",
            figures.arrangements_figure(farm),
            "What the arrangement is worth. Each point is an arrangement at its best place, and each curve "
            "joins the best for one number of lines.",
        )
        page.table(
            text.arrangements_table("The best arrangements", result, ARRANGEMENTS_SHOWN), highlight=[0]
        )
    page.table(text.lines_table(result))
    page.table(text.thresholds_table(result))
