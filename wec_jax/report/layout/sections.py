"""The parts that the pages of a design, an optimum and a study share."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
from scipy.spatial.distance import pdist

from wec_jax.problem.model import Problem
from wec_jax.report.frame import maps
from wec_jax.report.frame.explorer import add_explorer
from wec_jax.report.frame.page import Page
from wec_jax.report.frame.tables import of_series
from wec_jax.report.frame.text import Result, counted, length_text, millions, number, percent
from wec_jax.report.layout.figures import layout_figure
from wec_jax.report.layout.table import depth_text
from wec_jax.site.model import Site


def site_page(site: Site, kind: str, figures: Path, formats: Iterable[str], subtitle: str = "") -> Page:
    """An empty page under the site's title and notice."""
    title = site.title or "Wave energy park"
    return Page(title, kind=kind, subtitle=subtitle, notice=site.notice, figures=figures, formats=formats)


def answer_page(problem: Problem, layout: Result, kind: str, figures: Path, formats: Iterable[str]) -> Page:
    """A page that opens with a layout's headlines, its place and its map."""
    wecs = counted(problem.settings.wecs, "wave energy converter (WEC)", "wave energy converters (WECs)")
    subtitle = f"Where to put {wecs} and what the energy will cost, counting {problem.scenario.label}."
    page = site_page(problem.site, kind, figures, formats, subtitle)
    _add_headlines(page, problem, layout)
    page.section("The answer", answer_text(problem.site, layout))
    add_layout(page, problem, layout)
    return page


def _add_headlines(page: Page, problem: Problem, layout: Result) -> None:
    """The LCOE, the energy, the cost, and how much better a layout could be."""
    money, factor, energy = problem.currency, layout.get("capacity_factor"), layout["aep_mwh"]
    page.headline(
        "Cost of energy (LCOE)", number(layout["lcoe"], 1), f"{money}/MWh", "Levelised over the park's life"
    )
    note = f"Capacity factor {percent(factor)}" if factor else f"From {counted(len(layout['x']), 'WEC')}"
    page.headline("Energy", number(energy, int(energy < 100)), "MWh a year", note)
    total = sum(layout["costs"].values())
    page.headline("Lifetime cost", millions(total), f"million {money}", "Present value")
    if layout.get("gap") is None:
        page.headline("From the optimum", "Not proven", "", "There is no lower bound")
    else:
        bound = number(np.floor(layout["lower_bound"] * 10) / 10, 1)
        page.headline("From the optimum", f"≤ {_gap(layout)}", "%", f"Lower bound: {bound} {money}/MWh")


def _gap(layout: Result) -> str:
    """In per cent. Rounding must not claim more than was proven."""
    return number(np.ceil(layout["gap"] * 1e4 - 1e-6) / 100, 2)


def place_text(site: Site, x: float, y: float) -> str:
    """A point in degrees, or in the site's metres where it has no CRS."""
    if site.crs is None:
        return f"x = {number(x)} m, y = {number(y)} m"
    lon, lat = site.to_lonlat(x, y)
    return f"{abs(lat):.4f}°\u00a0{'NS'[int(lat < 0)]}, {abs(lon):.4f}°\u00a0{'EW'[int(lon < 0)]}"


def answer_text(site: Site, layout: Result) -> str:
    """The recommended layout's size, place and cables, and what the lower bound says of it."""
    across = pdist(np.column_stack([layout["x"], layout["y"]])).max(initial=0)
    size = f"{length_text(across)} across and " if across else ""
    cables = layout.get("cables") or {}
    ashore = f", {length_text(cables['onshore_m'])} of it on land" if cables.get("onshore_m") else ""
    strings = ""
    if max(cables.get("load", [1])) > 1:
        count = sum(parent < 0 for _, parent in cables["links"])
        strings = (
            f" {length_text(layout['park_cables_m'])} of cable, in {counted(count, 'string')}, join the WECs."
        )
    proof = "It comes with no proof that it is the best."
    if layout.get("gap") is not None:
        proof = f"In this model, no feasible layout on the grid is more than {_gap(layout)}\u00a0% cheaper."
    return (
        f"The recommended layout is {size}centred on {place_text(site, *layout['centroid'])}, in "
        f"{depth_text(layout)}\u00a0m of water.{strings} The way to the substation is "
        f"{length_text(layout['export_cable_m'])} long{ashore}. {proof} {layout.get('reason') or ''}"
    ).strip()


def add_layout(page: Page, problem: Problem, layout: Result) -> None:
    """The map of the recommended layout."""
    caption = "The recommended layout. Cables are drawn as they are priced, and thin lines join equal depths."
    page.figure("layout", layout_figure(problem, layout), caption)


def add_positions(page: Page, site: Site, layout: Result, *, printed: bool = True) -> None:
    """A folded table with a row for each WEC."""
    columns = {"x (m)": (layout["x"], 1), "y (m)": (layout["y"], 1)}
    if site.crs is not None:
        lon, lat = site.to_lonlat(layout["x"], layout["y"])
        columns |= {"Longitude (°)": (lon, 6), "Latitude (°)": (lat, 6)}
    columns |= {"Depth (m)": (layout["depth_m"], 1), "Yield (MWh a year)": (layout["wec_aep_mwh"], 1)}
    if any(layout.get("wec_shading_loss", ())):
        columns["Lost to shade (%)"] = 100 * np.array(layout["wec_shading_loss"]), 1
    frame = f"x and y are in {site.crs}; degrees are WGS 84." if site.crs else "x and y are local."
    table = of_series(f"Where each WEC stands. {frame}", "WEC", range(1, len(layout["x"]) + 1), columns)
    page.table(table, folded=True, printed=printed)


def add_map(
    page: Page,
    problem: Problem,
    layouts: Mapping[str, Mapping[str, Result]],
    first: tuple[str, str] | None = None,
    siting: maps.Field | None = None,
) -> None:
    """The interactive map. `layouts` goes by scenario and then name."""
    page.section(
        "Explore the map",
        "Drag to pan, and scroll or pinch to zoom. Point at a WEC for its position, depth and yield.",
    )
    fields = {"Depth": maps.depth_field(problem.site), "Power": maps.power_field(problem.site)}
    if siting:
        fields["Siting"] = siting
    if problem.wec.rated_kw:
        fields["Yield"] = maps.Field(problem.energy, "One WEC's yield (MWh a year)")
    if problem.site.storm_hs is not None:
        fields["Storm"] = maps.Field(problem.site.storm_hs, "50-year Hs (m)")
    scenario, named = next(iter(layouts.items()))
    add_explorer(page, problem.site, problem.areas, fields, layouts, first or (scenario, next(iter(named))))
