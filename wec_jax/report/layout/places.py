"""The best layouts in other places, and what it costs to move there."""

from collections.abc import Sequence
from string import ascii_uppercase
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from wec_jax.problem.layouts.features import cables_of
from wec_jax.problem.model import Problem
from wec_jax.report.frame import maps
from wec_jax.report.frame.map_marks import HALO
from wec_jax.report.frame.page import Page
from wec_jax.report.frame.style import INK, WIDTH, legend_below, new_figure, styled, write_beside
from wec_jax.report.frame.tables import by_row
from wec_jax.report.frame.text import Result, length_text, millions, number, percent
from wec_jax.report.layout.figures import draw_wecs
from wec_jax.report.layout.sections import place_text
from wec_jax.report.layout.table import depth_text

_A_TIE = 0.02
_LETTER = {"ha": "center", "va": "center", "weight": "bold", "size": 7, "zorder": 9, "in_layout": False}


def add_places(page: Page, problem: Problem, layout: Result, others: Sequence[Result]) -> None:
    """A section with a map and a table. Layouts that have been financed show their NPV."""
    if not others:
        return
    money, second = problem.currency, others[0]
    text = (
        f"The next best place lies {length_text(second['shift_m'])} away, and its LCOE is "
        f"{percent(abs(second['above_best']))} {'higher' if second['above_best'] >= 0 else 'lower'}."
    )
    if abs(second["above_best"]) < _A_TIE:
        text += " No wave model can tell places that close apart, so permits and the seabed should choose."
    page.section("Where else?", text)
    page.figure(
        "places",
        _places_figure(problem, [layout, *others]),
        "The best layout in each place. A is the recommended one. Each is optimised where it stands, with "
        "its own cables. The colours give a lone WEC's yield wherever one may stand.",
    )
    rows = []
    for letter, each in zip(ascii_uppercase, [layout, *others], strict=False):
        row = {
            "": letter,
            "Centre": place_text(problem.site, *each["centroid"]),
            "Depth (m)": depth_text(each),
            "Export (km)": number(each["export_cable_m"] / 1e3, 1),
            "MWh a year": number(each["aep_mwh"]),
            "With shadows": None
            if problem.shading.name == "shadow"
            else number(each.get("aep_with_shadows_mwh")),
            f"LCOE ({money}/MWh)": number(each["lcoe"], 1),
            "Above A": percent(each["above_best"], signed=True) if "above_best" in each else "",
        }
        if "npv" in second:
            row[f"NPV (million {money})"] = millions(each.get("finance", each)["npv"])
        rows.append(row)
    page.table(by_row("What it costs to move", rows), highlight=[0])


@styled()
def _places_figure(problem: Problem, layouts: Sequence[Result]) -> Figure:
    site, grid = problem.site, maps.whole(problem.site)
    height = min(2.7, 6 * grid.height / grid.width)
    width = float(np.clip(height * grid.width / grid.height + 1.4, 4, WIDTH))
    figure, axes = new_figure(height=max(height, 1.4) + 0.65, width=width)
    energy = np.where(problem.allowed, problem.energy, np.nan)
    limits = maps.value_range(np.nanpercentile(energy, [2, 100]))
    field = maps.Field(energy, "One WEC's yield (MWh a year)", limits=limits)
    maps.draw_map(axes, site, field, problem.areas, park=layouts[0])
    for letter, layout in zip(ascii_uppercase, layouts, strict=False):
        x, y, best = layout["x"], layout["y"], letter == "A"
        style: dict[str, Any] = {"linewidth": 1.1 if best else 0.6, "linestyle": "-" if best else (0, (1, 1))}
        axes.plot(*cables_of(layout)[-1].path.T, color=INK, path_effects=HALO, zorder=4, **style)
        draw_wecs(axes, x, y, 7, label="WEC")
        margin = 0.08 * grid.width
        beside, points = (
            (max(x), 9) if min(x) < grid.west + margin and max(x) < grid.east - margin else (min(x), -9)
        )
        ink, paper = ("white", INK) if best else (INK, "white")
        plate = {"boxstyle": "circle,pad=0.2", "facecolor": paper, "edgecolor": INK, "linewidth": 0.5}
        write_beside(axes, letter, (beside, np.mean(y)), (points, 0), color=ink, bbox=plate, **_LETTER)
    axes.plot([], [], color=INK, linewidth=1.1, label="Export cable")
    legend_below(figure, columns=5)
    return figure
