"""The cost scenarios side by side: Figure 13 and Tables 4 to 6 of Santiago-Ojeda et al."""

from matplotlib.figure import Figure

from wec_jax.problem.scenario import Scenario, find_scenario
from wec_jax.report.frame.page import Page
from wec_jax.report.frame.style import new_plots, styled
from wec_jax.report.frame.tables import Cells, Table, by_column, by_row
from wec_jax.report.frame.text import Result, number, percent
from wec_jax.report.layout.table import depth_text
from wec_jax.report.park.panels import PANEL_WIDTH, draw_small_map, scenario_plots
from wec_jax.report.park.study import LAYOUT_LABELS, Study, added_costs
from wec_jax.study.summary import MISSED


def add_scenarios(page: Page, study: Study) -> None:
    """Every layout's price."""
    optimum = "The optimum comes from a separate search. " if study.found(study.main).get("optimum") else ""
    page.section(
        "Layouts compared",
        f"Each cost scenario is optimised on its own. {optimum}The best run is the cheapest result of the "
        "genetic algorithm (GA). The star layout is its typical result: the mean of the largest family of "
        "runs.",
    )
    rows: list[Cells] = []
    chosen = []
    for scenario in study.scenarios:
        for index, (name, layout) in enumerate(study.layouts(scenario).items()):
            chosen += [len(rows)] if layout is study.layout else []
            rows.append({"Scenario": "" if index else scenario.label, **_price(study, scenario, name)})
    caption = (
        "Every layout's price. The recommended one is shaded. No feasible layout on the grid has an LCOE "
        "under its scenario's lower bound."
    )
    page.table(by_row(caption, rows), highlight=chosen)


def _price(study: Study, scenario: Scenario, name: str) -> Cells:
    layout, optimum = study.found(scenario)[name], study.found(scenario).get("optimum")
    above = layout["lcoe"] / optimum["lcoe"] - 1 if optimum and optimum["lcoe"] else None
    return {
        "Layout": LAYOUT_LABELS[name],
        f"LCOE ({study.money}/MWh)": number(layout["lcoe"], 2),
        "Lower bound": number(layout.get("lower_bound"), 2) if name == "optimum" else "",
        "Above the optimum": "" if name == "optimum" else percent(above, signed=True),
        "Energy (MWh a year)": number(layout["aep_mwh"], 1),
        "With shadows": number(layout.get("aep_with_shadows_mwh"), 1),
        "Depth (m)": depth_text(layout),
        "To substation (km)": number(layout["export_cable_m"] / 1e3, 2),
    }


def add_ga_results(page: Page, study: Study) -> None:
    """The GA's layouts on maps, and what each further cost does to them."""
    for scenario in study.scenarios:
        for note in study.notes(scenario):
            if scenario is not study.main or MISSED in note:  # the others head the page
                page.notice(note)
    page.figure(
        "best-and-star",
        _layouts_figure(study),
        "Best against star layouts. The background is the mean wave power, on one colour scale. Each map is "
        "framed on its own layout, so compare their scale bars; the interactive map shows where each lies. "
        "Cables are drawn where the scenario pays for them.",
    )
    caption = (
        "The rank-1 GA setting of each scenario. The silhouette runs up to 1 for families that are well "
        "apart. Layout RMS is how far a WEC typically lies from its counterpart in another run: the lower, "
        "the more repeatable the GA."
    )
    page.table(by_row(caption, [_setting(study, scenario) for scenario in study.scenarios]))
    for change in study.summary["comparison"]:
        page.table(_comparison_table(study, change))


@styled()
def _layouts_figure(study: Study) -> Figure:
    """A column for each scenario; a lone scenario's layouts stand side by side instead."""
    names = list(study.layouts(study.main))
    if lone := len(study.scenarios) == 1:
        figure, row = new_plots(len(names), height=2.35, width=PANEL_WIDTH * len(names))
        plots = {study.main: row}
    else:
        figure, plots = scenario_plots(study, height=len(names) * 1.85 + 0.7, rows=len(names))
    for scenario, own in plots.items():
        for axes, name in zip(own, names, strict=True):
            layout, key = study.found(scenario)[name], "bottom" if lone or name == names[-1] else None
            draw_small_map(axes, study, scenario, LAYOUT_LABELS[name], layout, 1.42, PANEL_WIDTH, key)
    return figure


def _setting(study: Study, scenario: Scenario) -> Cells:
    found = study.found(scenario)
    return {
        "Scenario": scenario.label,
        "Name": scenario.name,
        "Mutation": f"{found['mutation']:g}",
        "Selection": f"{found['selection']:g}",
        f"Star LCOE ({study.money}/MWh)": number(found["star"]["lcoe"], 2),
        "Silhouette": number(found["silhouette"], 3),
        "Families": found["clusters"],
        "Layout RMS (m)": number(found["layout_rms_m"]),
    }


def _comparison_table(study: Study, change: Result) -> Table:
    before, after = find_scenario(change["from"]), find_scenario(change["to"])
    lcoe, east, north = f"Star LCOE ({study.money}/MWh)", "Park centre, east (km)", "Park centre, north (km)"
    columns = [
        {
            lcoe: number(found["star"]["lcoe"], 2),
            "Silhouette": number(found["silhouette"], 3),
            "Families": number(found["clusters"]),
            east: number(found["centre_km"][0], 3),
            north: number(found["centre_km"][1], 3),
        }
        for found in map(study.found, (before, after))
    ]
    changes = {
        lcoe: percent(change["lcoe_change"], signed=True),
        "Silhouette": percent(change["silhouette_change"], signed=True),
        "Families": number(change["clusters_change"], signed=True),
        east: f"{number(change['shift_east_m'], signed=True)} m",
        north: f"{number(change['shift_north_m'], signed=True)} m",
        "Displacement": f"{number(change['shift_m'])} m",
    }
    caption = (
        f"What {added_costs(before, after)} do to the GA's typical result. The park's centre is the mean "
        "position in the largest family, from the grid's south-west node."
    )
    return by_column(caption, [before.label, after.label, "Change"], [*columns, changes])
