"""What the recommended layout costs, and what cables and moorings add."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wec_jax.report.frame.page import Page
from wec_jax.report.frame.style import (
    BLUE,
    INK,
    MUTED,
    ORANGE,
    RED,
    SKY,
    YELLOW,
    new_plots,
    styled,
    write_beside,
)
from wec_jax.report.frame.text import Result, number, percent
from wec_jax.report.layout.costs import add_cost_table, lcoe_parts
from wec_jax.report.layout.table import cost_labels
from wec_jax.report.park.study import Study, added_costs

_COLOURS = BLUE, SKY, ORANGE, YELLOW, RED


def add_costs(page: Page, study: Study) -> None:
    """The breakdown in words, as a chart and as a table."""
    page.heading("What it costs")
    page.text(_additions(study))
    caption = (
        "What the LCOE is made of. The first chart builds up the recommended layout's LCOE item by item."
    )
    if len(study.scenarios) > 1:
        caption += (
            " The second shows the cheapest layout of each cost scenario; the park may move when a cost is "
            "added."
        )
    page.figure("costs", _costs_figure(study), caption)
    add_cost_table(page, study.problem, study.layout)


def _colours(names: Iterable[str], layout: Result) -> list[str]:
    order = list(layout["costs"])
    return [_COLOURS[order.index(name) % len(_COLOURS)] for name in names]


def _additions(study: Study) -> str:
    """What cables and moorings add, within the recommended layout and between scenarios."""
    parts, main = lcoe_parts(study.layout), study.main
    if not main.cables:
        return "This scenario counts neither cables nor moorings: a real park pays for both."
    cables = number(parts.get("export_cable", 0) + parts.get("park_cables", 0), 1)
    moorings = f" and moorings for {number(parts.get('mooring', 0), 1)}." if main.moorings else "."
    sentences = [
        f"Of the {number(study.layout['lcoe'], 1)} {study.money}/MWh, cables account for {cables}{moorings}"
    ]
    for before, after in pairwise(study.scenarios):
        old, new = study.cheapest(before)["lcoe"], study.cheapest(after)["lcoe"]
        change = percent(new / old - 1 if old else None, signed=True)
        sentences.append(
            f"Counting {added_costs(before, after)} takes the least LCOE from {number(old, 1)} to "
            f"{number(new, 1)} ({change})."
        )
    return " ".join(sentences if main.moorings else [*sentences, "Moorings are not counted."])


@styled()
def _costs_figure(study: Study) -> Figure:
    parts, lcoe, count = lcoe_parts(study.layout), study.layout["lcoe"], min(2, len(study.scenarios))
    figure, (axes, *beside) = new_plots(count, height=max(1.9, 0.2 * len(parts)), width=3.7 * count)
    values = np.array([*parts.values(), lcoe])
    starts = np.append(np.cumsum(values[:-1]) - values[:-1], 0)
    names = [*(cost_labels(study.layout)[name] for name in parts), "LCOE"]
    bars = axes.barh(names, values, 0.68, starts, color=[*_colours(parts, study.layout), INK])
    axes.bar_label(bars, [number(value, 1) for value in values], padding=3, size=7)
    _finish_bars(study, axes, "The recommended layout", lcoe)
    if beside:
        _draw_scenarios(beside[0], study)
    return figure


def _draw_scenarios(axes: Axes, study: Study) -> None:
    layouts = [study.cheapest(scenario) for scenario in study.scenarios]
    for row, (scenario, layout) in enumerate(zip(study.scenarios, layouts, strict=True)):
        parts = lcoe_parts(layout)
        values, colours = np.array(list(parts.values())), _colours(parts, study.layout)
        axes.barh(row, values, 0.42, np.cumsum(values) - values, color=colours, edgecolor="white")
        write_beside(axes, number(layout["lcoe"], 1), (layout["lcoe"], row), (3, 0), va="center")
        write_beside(axes, scenario.label, (0, row - 0.25), (2, 0), va="bottom", color=MUTED, size=7)
    axes.set(yticks=[], ylim=(-0.65, len(layouts) - 0.65))
    _finish_bars(study, axes, "Each cost scenario", max(layout["lcoe"] for layout in layouts))


def _finish_bars(study: Study, axes: Axes, title: str, longest: float) -> None:
    axes.set(title=title, xlabel=f"{study.money}/MWh", xlim=(0, 1.17 * longest or 1))
    axes.invert_yaxis()
    axes.grid(False, axis="y")
    axes.tick_params("y", length=0, labelsize=7, labelcolor=INK)
