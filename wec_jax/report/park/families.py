"""Families of layouts: Figures 7 to 9 of Santiago-Ojeda et al., and each family's own layout."""

import math

import numpy as np
from matplotlib.figure import Figure, SubFigure
from matplotlib.patches import Ellipse
from matplotlib.ticker import MaxNLocator

from wec_jax.problem.scenario import Scenario
from wec_jax.report.frame import maps
from wec_jax.report.frame.map_marks import HALO
from wec_jax.report.frame.page import Page
from wec_jax.report.frame.style import (
    COLOURS,
    INK,
    MUTED,
    QUIET_COLOURS,
    WIDTH,
    draw_bars,
    legend_below,
    new_panels,
    styled,
)
from wec_jax.report.frame.tables import by_row
from wec_jax.report.frame.text import counted, length_text, number, percent
from wec_jax.report.layout.sections import place_text
from wec_jax.report.park.panels import draw_small_map, widen_if_flat
from wec_jax.report.park.study import Study
from wec_jax.study.analysis.scenario import ScenarioAnalysis

# Shapes as well as colours, so that families differ for every reader and on a grey printer.
_MARKERS = "os^Dv<>pPX"
_MOST_DOTS = 20_000
_ACROSS = 4  # alternatives in a row


def add_families(page: Page, study: Study) -> None:
    """How the rank-1 setting's runs group."""
    page.section(
        "Appendix B. Families",
        "Runs that end alike form a family. One large, tight family means that the GA finds the same park "
        "again and again. Other families show where runs stalled, not where else to build.",
    )
    for scenario in reversed(study.scenarios):
        analysis = study.analyses[scenario.name]
        count = len(analysis.families)
        page.heading(f"Counting {scenario.label}")
        page.text(_description(analysis))
        page.figure(
            f"families-{scenario.alias}",
            _families_figure(study, analysis),
            f"Spread and families, counting {scenario.label}. The map shows every WEC of every run in its "
            "family's colour, with ellipses of one and two standard deviations and the share of WECs that "
            "each really holds. In the middle, a point is a whole layout, on the two directions in which "
            "layouts differ most (PCA). Last come each family's costs and size.",
        )
        _add_table(page, study, scenario)
        if count > 1:
            page.figure(
                f"alternatives-{scenario.alias}",
                _alternatives_figure(study, scenario),
                f"Each family's own layout, counting {scenario.label}. It is the feasible layout nearest to "
                "the mean of the family's runs; family 1's is the star layout. Each map has its own scale "
                "bar, and brighter water has more power.",
            )


def _description(analysis: ScenarioAnalysis) -> str:
    runs, families = len(analysis.lcoe), analysis.families
    if runs == 1:
        return "There is one run, so one family and no spread."
    if not analysis.layout_rms_m:
        return f"All {runs:,} runs ended in the same layout."
    groups = "are too few to split into families"
    if len(families) > 1:
        groups = (
            f"fall into {len(families)} families (silhouette {number(analysis.clustering.silhouette, 2)}), "
            f"and the largest holds {counted(len(families[0].lcoe), 'run')}"
        )
    return (
        f"The {runs:,} runs of the rank-1 setting {groups}. Their diversity, the RMS distance of the parks' "
        f"centres from their mean, is {length_text(1e3 * analysis.diversity_km)}."
    )


def _add_table(page: Page, study: Study, scenario: Scenario) -> None:
    rows = [
        {
            "Family": index,
            "Runs": number(family["size"]),
            "Best run": number(family["best_lcoe"], 1),
            "Mean run": number(family["mean_lcoe"], 1),
            "Spread (m)": number(family["spread_m"]),
            "Own layout": number(family["layout"]["lcoe"], 1),
            "Its MWh a year": number(family["layout"]["aep_mwh"]),
            "Its centre": place_text(study.site, *family["layout"]["centroid"]),
        }
        for index, family in enumerate(study.found(scenario)["families"], 1)
    ]
    caption = (
        f"The families, counting {scenario.label}. Costs are LCOEs in {study.money}/MWh. Spread is the "
        "RMS distance of a WEC from its mean position in the family. A wide family's mean can cost more "
        "than its runs do."
    )
    page.table(by_row(caption, rows))


@styled()
def _families_figure(study: Study, analysis: ScenarioAnalysis) -> Figure:
    figure, panels = new_panels([1.05, 1.05, 0.9], height=3.3)
    _draw_spread(panels[0], study, analysis)
    _draw_projection(panels[1], analysis)
    _draw_costs_and_sizes(panels[2], analysis, study.money)
    return figure


def _draw_spread(panel: SubFigure, study: Study, analysis: ScenarioAnalysis) -> None:
    axes, site = panel.subplots(), study.site
    field = study.power._replace(colours=QUIET_COLOURS)
    window = maps.close_up(site, *analysis.positions.reshape(-1, 2).T, pad=0.15, shape=0.95)
    window = window if window.width < 0.8 * maps.whole(site).width else maps.whole(site)
    maps.draw_map(axes, site, field, study.problem.areas, extent=window, key="bottom", ticks=False)
    shown = slice(max(1, _MOST_DOTS // analysis.positions.shape[1]))
    positions, labels = analysis.positions[shown], analysis.clustering.labels[shown]
    colours = np.repeat(np.array(COLOURS)[labels], positions.shape[1])
    x, y = positions.reshape(-1, 2).T
    axes.scatter(x, y, 5, colours, edgecolors="white", linewidths=0.15, zorder=5)
    for ellipse, line in zip(analysis.ellipses, ("-", "--"), strict=True):
        if ellipse.major_m:
            centre = ellipse.x, ellipse.y
            shape = Ellipse(centre, 2 * ellipse.minor_m, 2 * ellipse.major_m, angle=-ellipse.bearing)
            label = f"{ellipse.sigma}σ: {percent(ellipse.share, 0)}"
            shape.set(fill=False, edgecolor=INK, linestyle=line, path_effects=HALO, zorder=6, label=label)
            axes.add_patch(shape)
    x, y = site.positions(analysis.star_nodes).mean(0)
    axes.scatter(x, y, 60, "white", marker="*", edgecolors=INK, linewidths=0.5, zorder=7, label="Star")
    axes.set_title("Where the WECs ended")
    legend_below(panel)


def _draw_projection(panel: SubFigure, analysis: ScenarioAnalysis) -> None:
    axes, clustering = panel.subplots(), analysis.clustering
    for label in range(clustering.count):
        x, y = clustering.projection[clustering.labels == label].T / 1e3
        colour, marker = COLOURS[label], _MARKERS[label]
        axes.scatter(
            x, y, 16, colour, marker=marker, edgecolors="white", linewidths=0.3, label=str(label + 1)
        )
    first, second = (percent(share, 0) for share in clustering.explained)
    axes.set(title="Families", xlabel=f"Component 1 ({first}), km", ylabel=f"Component 2 ({second}), km")
    axes.locator_params(nbins=5)
    legend_below(panel, columns=5)


def _draw_costs_and_sizes(panel: SubFigure, analysis: ScenarioAnalysis, money: str) -> None:
    costs, sizes = panel.subplots(2, sharex=True, height_ratios=[3, 2])
    names = np.arange(len(analysis.families)) + 1
    for name, family, colour in zip(names, analysis.families, COLOURS, strict=False):
        jitter = (np.arange(family.lcoe.size) * 0.618 + 0.5) % 1 - 0.5  # golden-ratio steps spread evenly
        costs.scatter(name + 0.5 * jitter, family.lcoe, 5, colour, linewidths=0)
        costs.hlines(np.median(family.lcoe), name - 0.35, name + 0.35, INK, linewidth=0.9)
    costs.set(title="Costs and sizes", ylabel=f"LCOE ({money}/MWh)")
    costs.grid(False, axis="x")
    widen_if_flat(costs)
    runs = [family.lcoe.size for family in analysis.families]
    bars = draw_bars(sizes, names, runs, COLOURS[: names.size], xlabel="Family", ylabel="Runs")
    sizes.bar_label(bars, size=6.5, color=MUTED, padding=1)
    sizes.set(xticks=names, xlim=(0.4, names.size + 0.6))
    sizes.margins(y=0.22)
    sizes.yaxis.set_major_locator(MaxNLocator(3, integer=True))


@styled()
def _alternatives_figure(study: Study, scenario: Scenario) -> Figure:
    layouts = [family["layout"] for family in study.found(scenario)["families"]]
    rows = math.ceil(len(layouts) / _ACROSS)
    columns, side = math.ceil(len(layouts) / rows), WIDTH / _ACROSS
    figure, (panel,) = new_panels([1], height=rows * (0.8 * side + 0.2), width=columns * side)
    for index, layout in enumerate(layouts, 1):
        axes = panel.add_subplot(rows, columns, index)
        draw_small_map(axes, study, scenario, f"Family {index}", layout, 1.25, side, key=None)
    return figure
