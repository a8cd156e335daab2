"""What the park report's charts share."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wec_jax.problem.scenario import Scenario
from wec_jax.report.frame import maps
from wec_jax.report.frame.style import WIDTH, new_plots
from wec_jax.report.frame.text import Result, number
from wec_jax.report.layout.figures import draw_park
from wec_jax.report.park.study import Study

PANEL_WIDTH = WIDTH / 3


def scenario_plots(study: Study, height: float, rows: int = 1) -> tuple[Figure, dict[Scenario, Any]]:
    """The axes of a titled panel for each scenario. A lone one is drawn half as large again."""
    count = len(study.scenarios)
    growth = 1.5 if count == 1 else 1.0
    figure, plots = new_plots(
        count, height=height * growth**0.7, width=PANEL_WIDTH * count * growth, nrows=rows
    )
    for scenario, panel in zip(study.scenarios, figure.subfigs, strict=True):
        panel.suptitle(scenario.label, size=8)
    return figure, dict(zip(study.scenarios, plots, strict=True))


def draw_small_map(
    axes: Axes,
    study: Study,
    scenario: Scenario,
    name: str,
    layout: Result,
    shape: float,
    inches: float,
    key: str | None,
) -> None:
    """A layout under its price, `shape` times as wide as high, on the whole site's scale of power."""
    window = maps.close_up(study.site, layout["x"], layout["y"], pad=0.25, shape=shape)
    maps.draw_map(axes, study.site, study.power, study.problem.areas, extent=window, key=key, ticks=False)
    draw_park(axes, layout, window, 0.75 * inches, cables=scenario.cables, numbers=False)
    axes.set_title(f"{name}: {number(layout['lcoe'], 1)} {study.money}/MWh", weight="normal", size=7)


def widen_if_flat(axes: Axes) -> None:
    """Keep values that differ only by rounding from filling the y axis."""
    low, high = axes.get_ylim()
    if high - low < 1e-3 * high:
        axes.set_ylim(0.99 * low, 1.01 * high)
