"""A study's closing table, for the terminal."""

from wec_jax.report.frame.tables import Table, by_column
from wec_jax.report.frame.text import Result, number
from wec_jax.report.layout.table import depth_text
from wec_jax.summaries import recommended


def closing_table(summary: Result) -> Table:
    """A column for each scenario."""
    site, scenarios = summary["site"], summary["scenarios"]
    columns = [_column(scenario) for scenario in scenarios.values()]
    for row, column in zip(summary["comparison"], columns[1:], strict=True):
        column["Star LCOE over the column before"] = _percent(row["lcoe_change"])
        column["Shift of the park's centre, m"] = f"{row['shift_m']:,.0f}"
    return by_column(site["title"] or "Park study", scenarios, columns)


def closing_lines(summary: Result) -> list[str]:
    """The notes, and what the work took."""
    seconds = summary["seconds"]
    return [
        *filter(None, [summary["site"]["notice"], *summary["notes"]]),
        f"{summary['evaluations']:,} evaluations on {summary['device_description']}: "
        f"{seconds['compile']:.1f} s to compile, {seconds['search']:.1f} s to search, "
        f"{seconds['total']:.1f} s in all.",
    ]


def _column(scenario: Result) -> dict[str, str]:
    column, optimum = {}, scenario["optimum"]
    price = f"{scenario['best'].get('currency', 'EUR')}/MWh"
    if optimum:
        bound = optimum["lower_bound"]
        column[f"Optimum, {price}"] = f"{optimum['lcoe']:.2f}"
        column["  no layout is below"] = "no bound" if bound is None else f"{bound:.2f}"
    for kind, label in (("best", "Best GA layout"), ("star", "Star layout")):
        column[f"{label}, {price}"] = f"{scenario[kind]['lcoe']:.2f}"
        if optimum:
            column[f"  {kind} above the optimum"] = _percent(scenario[f"{kind}_above_optimum"])
    silhouette, cheapest = scenario["silhouette"], scenario[recommended(scenario)]
    return column | {
        "Cheapest layout's energy, MWh a year": number(cheapest["aep_mwh"]),
        "  with shadows": number(cheapest.get("aep_with_shadows_mwh")),
        "  its depth, m": depth_text(cheapest, 1),
        "Star's energy, MWh a year": f"{scenario['star']['aep_mwh']:,.0f}",
        "Rank-1 mutation, selection": f"{scenario['mutation']:g}, {scenario['selection']:g}",
        "Families of layouts": str(scenario["clusters"]),
        "Silhouette": "none" if silhouette is None else f"{silhouette:.3f}",
        "Layout RMS, m": f"{scenario['layout_rms_m']:,.0f}",
    }


def _percent(fraction: float | None) -> str:
    return "" if fraction is None else f"{100 * fraction:+.1f} %"
