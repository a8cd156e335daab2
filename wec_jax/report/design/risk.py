"""A design's energy: from gross to net, and how sure it is."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy.special import ndtr, ndtri

from wec_jax.report.design.words import DOUBTS, LOSSES, SOURCES, energy_steps
from wec_jax.report.frame.page import Page
from wec_jax.report.frame.style import (
    BLUE,
    INK,
    MUTED,
    ORANGE,
    SKY,
    draw_bars,
    legend_below,
    new_plots,
    styled,
    write_beside,
)
from wec_jax.report.frame.tables import Table, by_column
from wec_jax.report.frame.text import Result, number, percent

_SPANS = {"year": ("One year", ORANGE), "life": ("Mean over the life", BLUE)}


def add_losses(page: Page, design: Result) -> None:
    """The table from gross to net."""
    steps = energy_steps(design)
    rows = [
        [LOSSES[name], number(energy), percent(energy / steps["gross"])]
        for name, energy in steps.items()
        if energy or name in ("shade", "availability")
    ]
    page.table(Table("From gross energy to net", ["", "MWh a year", "Of the gross"], rows), [len(rows) - 1])


def add_risk(page: Page, design: Result) -> None:
    """P50 to P99, and the doubts behind them."""
    found, money = design["uncertainty"], design["currency"]
    inputs, life = found["inputs"], found["life"]
    largest = max(("waves", "converter", "record"), key=lambda name: inputs[name]["deviation"])
    page.section(
        "How sure?",
        f"Nine times in ten, the park gives at least {number(design['p90_mwh'])} MWh in any one year (P90), "
        f"and {number(life['energy_mwh']['p90'])} MWh a year over its life. With the doubts on its costs "
        f"too, the P90 of the LCOE is {number(life['lcoe']['p90'])} {money}/MWh. The largest lasting doubt "
        f"on the energy is the {DOUBTS[largest].lower()}.",
    )
    years = " The bars give this park's energy in each whole year of the record."
    page.figure(
        "energy",
        _energy_figure(design),
        f"How the energy may vary. The curves count every doubt below.{years * bool(design['years'])}",
    )
    rows = [
        [f"{label}, {_SPANS[span][0].lower()} ({unit})", *map(number, found[span][key].values())]
        for key, label, unit in (("energy_mwh", "Energy", "MWh a year"), ("lcoe", "LCOE", f"{money}/MWh"))
        for span in _SPANS
    ]
    caption = (
        "Levels of confidence. P90 is met or bettered nine times in ten. The P50 of the LCOE lies a little "
        "above the plain LCOE, since costs can overrun by more than they can fall short."
    )
    page.table(Table(caption, ["", *map(str.upper, life["lcoe"])], rows))
    doubts = [
        {"Standard deviation": percent(inputs[name]["deviation"]), "Source": SOURCES[inputs[name]["source"]]}
        for name in DOUBTS
    ]
    caption = (
        "The doubts behind those levels. They are taken as independent. Set your own under [uncertainty]."
    )
    page.table(by_column(caption, DOUBTS.values(), doubts))


@styled()
def _energy_figure(design: Result) -> Figure:
    count = 1 + bool(design["years"])
    figure, plots = new_plots(count, height=2.0, width=3.7 * count)
    axes = plots[0]
    for span, (label, colour) in _SPANS.items():
        levels, normal = design["uncertainty"][span]["energy_mwh"], np.linspace(-3, 3, 121)
        energy = levels["p50"] * (levels["p50"] / levels["p90"]) ** (normal / ndtri(0.9))
        axes.plot(energy, 100 * ndtr(-normal), color=colour, label=label)
        axes.scatter([levels["p50"], levels["p90"]], [50, 90], 12, colour, zorder=3)
    for name, chance in (("p50", 50), ("p90", 90)):
        write_beside(axes, name.upper(), (levels[name], chance), (5, 2), color=MUTED)
    axes.set(title="The chance of at least so much", xlabel="MWh a year", ylabel="%", ylim=(0, 102))
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.xaxis.set_major_locator(MaxNLocator(5))
    if years := design["years"]:
        axes, title = plots[1], "In the waves of each year"
        draw_bars(axes, list(map(int, years)), years.values(), SKY, title=title, xlabel="Year", ylabel="MWh")
        axes.axhline(design["p50_mwh"], color=INK, linestyle="--", linewidth=0.8, label="P50")
        axes.yaxis.set_major_formatter("{x:,.0f}")
    legend_below(figure)
    return figure
