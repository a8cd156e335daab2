"""How the genetic algorithm fared: Figures 4 to 6 and 10 to 12 of Santiago-Ojeda et al., and the ranking."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from wec_jax.problem.scenario import Scenario
from wec_jax.report.frame import maps
from wec_jax.report.frame.page import Page
from wec_jax.report.frame.style import BLUE, COST_COLOURS, INK, ORANGE, RED, legend_below, new_panels, styled
from wec_jax.report.frame.tables import by_row
from wec_jax.report.frame.text import counted, number, percent
from wec_jax.report.layout.figures import draw_wecs
from wec_jax.report.park.panels import PANEL_WIDTH, scenario_plots, widen_if_flat
from wec_jax.report.park.scenarios import add_ga_results
from wec_jax.report.park.study import SCENARIO_COLOURS, Study

_BINS = 24  # along the site's longer side, for counting where runs ended
_MOST_LABELLED_CELLS = 64


def add_search(page: Page, study: Study) -> None:
    """Where the runs ended, which settings did best, and how they converged."""
    settings = study.settings
    pairs = len(settings.mutation) * len(settings.selection)
    page.section(
        "Appendix A. The search",
        f"In each scenario the genetic algorithm (GA) ran {counted(settings.repetitions, 'time')} at "
        f"{'one setting' if pairs == 1 else f'each of {pairs} settings'} of mutation and selection, with "
        f"{settings.population:,} layouts over {counted(settings.generations, 'generation')}. "
        f"It priced {study.summary['evaluations']:,} layouts in all.",
    )
    add_ga_results(page, study)
    page.figure(
        "run-ends",
        _ends_figure(study),
        "Where the runs ended. A circle's area is the share of WECs, over all runs and settings, that ended "
        "there; the scale is the same in every map. Red dots are the scenario's cheapest layout: where "
        "the circles under them are small, the GA seldom found the best area.",
    )
    if pairs > 1:
        page.figure(
            "settings",
            _settings_figure(study),
            f"The best LCOE that each GA setting reached, in {study.money}/MWh. Paler is cheaper, on a scale "
            "of each scenario's own. The framed cell is the rank-1 setting, which also weighs typical cost "
            "and consistency.",
        )
    for scenario in reversed(study.scenarios):
        _add_ranking(page, study, scenario)
    page.figure(
        "convergence",
        _convergence_figure(study),
        "How the rank-1 setting converges. The line is the mean best LCOE so far, over the runs that have a "
        "feasible layout by then; the band is one standard deviation either side. A line that is still "
        "falling needs more generations, and one that levels off above the optimum has settled for less.",
    )
    for scenario in reversed(study.scenarios):
        page.figure(
            f"evolution-{scenario.alias}",
            _evolution_figure(study, scenario),
            f"One run from start to finish, counting {scenario.label}. This is the best run of the rank-1 "
            "setting: the map shows its best layout in the first and in the last generation, and the curves "
            "follow that layout's LCOE and energy.",
        )


@styled()
def _ends_figure(study: Study) -> Figure:
    site, grid = study.site, maps.whole(study.site)
    side = max(grid.width, grid.height) / _BINS
    figure, plots = scenario_plots(study, height=maps.map_height(site, 0.95 * PANEL_WIDTH) + 1.0)
    for scenario, axes in plots.items():
        runs = study.results.sel(scenario=scenario.name)
        nodes = runs["nodes"].values[runs["feasible"].values].reshape(-1, 2)
        places = site.positions(nodes)
        column, row = ((places - grid[::2]) // side).astype(int).T
        counts, *sums = (np.bincount(row * (_BINS + 1) + column, weights) for weights in (None, *places.T))
        x, y, counts = *(total[counts > 0] / counts[counts > 0] for total in sums), counts[counts > 0]
        maps.draw_map(axes, site, study.power, study.problem.areas, key="bottom", ticks=False)
        circles: dict[str, Any] = {"facecolors": "#ffffffb0", "edgecolors": INK, "linewidths": 0.4}
        axes.scatter(x, y, 600 * counts / counts.sum(), zorder=6, **circles)
        for share in (0.01, 0.1):
            axes.scatter([], [], 600 * share, label=percent(share, 0), **circles)
        cheapest = study.cheapest(scenario)
        axes.scatter(cheapest["x"], cheapest["y"], 4, RED, linewidths=0, zorder=7, label="Cheapest")
    legend_below(figure)
    return figure


@styled()
def _settings_figure(study: Study) -> Figure:
    figure, plots = scenario_plots(study, height=2.1)
    for scenario, axes in plots.items():
        lcoe = study.results["lcoe"].sel(scenario=scenario.name).sortby(["mutation", "selection"])
        best = lcoe.min("repetition").transpose("mutation", "selection").values
        low, high = maps.value_range(best)
        axes.pcolormesh(best, cmap=COST_COLOURS, vmin=low, vmax=high, edgecolors="white", linewidth=0.8)
        for (row, column), value in np.ndenumerate(best) if best.size <= _MOST_LABELLED_CELLS else ():
            colour = "white" if value > (low + high) / 2 else INK
            style: dict[str, Any] = {"ha": "center", "va": "center", "size": min(7, 30 / best.shape[1])}
            axes.text(column + 0.5, row + 0.5, number(value, 1), color=colour, **style)
        corner = []
        for axis, name in ((axes.xaxis, "selection"), (axes.yaxis, "mutation")):
            rates = lcoe[name].values
            axis.set_ticks(np.arange(rates.size) + 0.5, [f"{rate:g}" for rate in rates])
            corner.append(np.abs(rates - study.found(scenario)[name]).argmin())
        frame = Rectangle((corner[0], corner[1]), 1, 1, fill=False, color=INK, linewidth=1.4, clip_on=False)
        axes.add_patch(frame).set_zorder(3)
        axes.set(xlabel="Selection", ylabel=f"Mutation, per {study.settings.mutation_unit}")
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
        axes.grid(False)
    return figure


@styled()
def _convergence_figure(study: Study) -> Figure:
    """Figure 6: the mean and spread of the best LCOE by generation."""
    figure, plots = scenario_plots(study, height=2.3)
    for scenario, axes in plots.items():
        history = study.runs(scenario)["lcoe_history"].dropna("generation", how="all")
        mean, spread = history.mean("repetition"), history.std("repetition")
        generation, colour = history["generation"], SCENARIO_COLOURS[scenario]
        axes.plot(generation, mean, color=colour, marker="o" if generation.size == 1 else "", label="Mean")
        axes.fill_between(
            generation, mean - spread, mean + spread, color=colour, alpha=0.22, linewidth=0, label="±1σ"
        )
        _draw_optimum(axes, study, scenario, "lcoe")
        _by_generation(axes, f"LCOE ({study.money}/MWh)")
        axes.legend(loc="upper right")
    return figure


def _draw_optimum(axes: Axes, study: Study, scenario: Scenario, key: str) -> None:
    if optimum := study.found(scenario).get("optimum"):
        axes.axhline(optimum[key], color=INK, linestyle="--", linewidth=0.8, label="Optimum")
        axes.autoscale(axis="y")  # a line just inside the limits would otherwise hug the axis


def _by_generation(axes: Axes, label: str) -> None:
    axes.set(xlabel="Generation", ylabel=label)
    widen_if_flat(axes)
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 2.5, 5, 10], min_n_ticks=1))


@styled()
def _evolution_figure(study: Study, scenario: Scenario) -> Figure:
    site, runs = study.site, study.runs(scenario)
    run = runs.isel(repetition=int(np.nanargmin(runs["lcoe"].values)))
    figure, (left, right) = new_panels([1, 1], height=max(maps.map_height(site, 2.1), 2) + 0.8)
    axes = left.subplots()
    maps.draw_map(axes, site, study.power, study.problem.areas)
    axes.set_title(scenario.label)
    stages = {"First generation": ("first_nodes", "white", "o"), "Last generation": ("nodes", RED, "D")}
    for label, (name, colour, marker) in stages.items():
        x, y = site.positions(run[name].values).T
        draw_wecs(axes, x, y, 11, colour, marker=marker, label=label)
    curves = (
        ("lcoe_history", "lcoe", f"LCOE ({study.money}/MWh)", BLUE),
        ("aep_history", "aep_mwh", "MWh a year", ORANGE),
    )
    for axes, (name, key, label, colour) in zip(right.subplots(2, sharex=True), curves, strict=True):
        marker = "o" if run[name].count() == 1 else ""
        axes.plot(run["generation"], run[name], color=colour, marker=marker, drawstyle="steps-post")
        _draw_optimum(axes, study, scenario, key)
        _by_generation(axes, label)
        axes.label_outer()
    legend_below(figure)
    return figure


def _add_ranking(page: Page, study: Study, scenario: Scenario) -> None:
    rows = [
        {
            "Rank": row["rank"],
            "Mutation": f"{row['mutation']:g}",
            "Selection": f"{row['selection']:g}",
            "Score": number(row["score"], 3),
            "Best": number(row["best"], 2),
            "Median": number(row["median"], 2),
            "10th percentile": number(row["p10"], 2),
            "Variation": percent(row["cv"]),
            "Within 5 % of best": percent(row["within_5_percent"], 0),
        }
        for row in study.found(scenario)["ranking"]
    ]
    caption = (
        f"The GA settings ranked, counting {scenario.label}. LCOEs are in {study.money}/MWh. The score "
        "weighs the last five columns by 40, 30, 15, 10 and 5 %, each scaled from 0 for the best setting to "
        "1 for the worst."
    )
    page.table(by_row(caption, rows), highlight=[0], folded=scenario is not study.main)
