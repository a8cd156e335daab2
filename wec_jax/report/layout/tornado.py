"""What moves a layout's LCOE, one input at a time."""

from matplotlib.figure import Figure

from wec_jax.report.frame.style import (
    BLUE,
    INK,
    MUTED,
    ORANGE,
    OUTLINED,
    legend_below,
    new_figure,
    styled,
    write_beside,
)
from wec_jax.report.frame.text import Result, input_text, number

_MOST_BARS = 9


def widest_text(result: Result) -> str:
    """The input that matters most, in a sentence."""
    bar = result["tornado"][0]
    low, high = sorted(bar[side]["lcoe"] for side in ("low", "high"))
    name = bar["label"] if bar["label"].startswith("WEC") else f"the {bar['label'].lower()}"
    return (
        f"With each input moved by {100 * result['change']:g}\u00a0% either way, {name} matters most: it "
        f"takes the LCOE from {number(low)} to {number(high)} {result['currency']}/MWh."
    )


@styled()
def tornado_figure(result: Result) -> Figure:
    """The widest bars."""
    bars, base = result["tornado"][:_MOST_BARS], result["lcoe"]
    figure, axes = new_figure(height=0.25 * len(bars) + 0.85, width=5.4)
    for row, bar in enumerate(bars):
        leftmost = min(("low", "high"), key=lambda side: bar[side]["lcoe"])
        for side, colour in (("low", BLUE), ("high", ORANGE)):
            end = bar[side]
            axes.barh(row, end["lcoe"] - base, 0.62, base, color=colour, label=f"{side.capitalize()} value")
            points, align = (-6, "right") if side == leftmost else (6, "left")
            text = input_text(bar, end["value"])
            write_beside(
                axes, text, (end["lcoe"], row), (points, 0), ha=align, va="center", size=6.5, color=MUTED
            )
            if again := end["reoptimised"]:
                axes.scatter(
                    again["lcoe"], row, 12, "white", marker="D", zorder=3, label="Optimised again", **OUTLINED
                )
    axes.axvline(base, color=INK, linewidth=0.8)
    axes.set_yticks(range(len(bars)), [bar["label"] for bar in bars], size=7.5, color=INK)
    axes.set_xlabel(f"LCOE ({result['currency']}/MWh); the line is at {number(base, 1)}")
    axes.set_ylim(len(bars) - 0.4, -0.6)
    axes.use_sticky_edges = False
    axes.margins(x=0.25)
    axes.grid(False, axis="y")
    axes.tick_params("y", length=0)
    axes.spines["left"].set_visible(False)
    legend_below(figure)
    return figure
