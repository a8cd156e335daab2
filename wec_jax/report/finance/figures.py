"""Pictures of a financed project."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from wec_jax.economics.finance import FinanceResult
from wec_jax.report.frame.style import (
    BLUE,
    COLOURS,
    GREEN,
    INK,
    MUTED,
    ORANGE,
    RED,
    SKY,
    legend_below,
    new_figure,
    new_panels,
    round_ticks,
    styled,
)

_USES = {
    "opex": ("Opex", MUTED),
    "interest": ("Interest", SKY),
    "principal": ("Principal", BLUE),
    "tax": ("Tax", ORANGE),
    "equity_cash_flow": ("To equity", GREEN),
}
_HIGHEST_COVER = 4.0
_SHARES = ("capacity_factor", "site_capacity", "debt_share", "sharing_factor")


@styled()
def cash_flow_figure(result: FinanceResult) -> Figure:
    """Where each year's revenue goes, beside the debt's cover if there is a debt."""
    flow = {name: column[1:] for name, column in result.cash_flow.items()}
    figure, panels = new_panels([1.5, 1] if result.ledger.debt else [1], height=2.8)
    axes, stacked = panels[0].subplots(), np.zeros(flow["year"].size)
    for name, (label, colour) in _USES.items():
        amount = flow[name] / 1e6
        if amount.any():
            axes.bar(flow["year"], amount, 0.8, np.where(amount < 0, 0, stacked), color=colour, label=label)
            stacked = stacked + np.maximum(amount, 0)
    axes.plot(flow["year"], flow["revenue"] / 1e6, color=INK, linewidth=0.9, label="Revenue")
    axes.set(title="Cash flow", xlabel="Year", ylabel=f"Million {result.project.currency}, current money")
    if result.ledger.debt:
        cover = panels[1].subplots()
        cover.plot(flow["year"], flow["dscr"], "o-", color=BLUE, markersize=3, label="Cover")
        cover.axhline(1, color=RED, linestyle="--", linewidth=0.8, label="Income just pays the debt")
        cover.set(title="Debt cover (DSCR)", xlabel="Year", ylabel="Income over debt service")
    legend_below(figure, columns=6)
    for axes in figure.axes:
        axes.xaxis.set_major_locator(round_ticks(7, integer=True, min_n_ticks=1))
    return figure


@styled()
def sensitivity_figure(results: Sequence[FinanceResult]) -> Figure:
    """The LCOE against each variable, and the debt's cover against its share."""
    labels = {sweep.variable: sweep.label for result in results for sweep in result.sensitivities}
    plots = [(variable, "lcoe_constant") for variable in labels] + [("debt_share", "min_dscr")]
    columns = 2 if len(plots) == 4 else 3
    rows = -(-len(plots) // columns)
    figure, grid = new_figure(rows, columns, height=2.1 * rows + 0.2, squeeze=False)
    for axes, (variable, outcome) in zip(grid.flat, plots, strict=False):
        for result, colour in zip(results, cycle(COLOURS)):
            _draw_sweep(axes, result, variable, outcome, colour)
        price = f"LCOE, constant {results[0].project.currency}/MWh"
        axes.set(xlabel=labels[variable], ylabel="Lowest debt cover" if outcome == "min_dscr" else price)
        axes.xaxis.set_major_locator(round_ticks(5))
        if variable in _SHARES:
            axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        elif axes.dataLim.x1 > 1e4:
            axes.xaxis.set_major_formatter("{x:,.0f}")
        if outcome == "min_dscr":
            axes.axhline(1, color=RED, linestyle="--", linewidth=0.8)
        # A small debt has a huge cover, which would flatten the part that matters.
        axes.set_ylim(0, _HIGHEST_COVER if outcome == "min_dscr" else 1.08 * axes.dataLim.y1)
    for unused in grid.flat[len(plots) :]:
        unused.remove()
    if len(results) > 1:
        legend_below(figure, columns=3)
    return figure


def _draw_sweep(axes: Axes, result: FinanceResult, variable: str, outcome: str, colour: str) -> None:
    for sweep in result.sensitivities:
        if sweep.variable == variable:
            values = np.array([found[outcome] for found in sweep.outcomes], float)
            base = [sweep.values.index(sweep.base)]
            # A label that starts with an underscore would be left out of the legend.
            axes.plot(
                sweep.values, values, "o-", color=colour, markevery=base, label=f" {result.project.name}"
            )
