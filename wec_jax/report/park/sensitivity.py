"""The sensitivity section: the tornado, whether the layout moves, and Appendices A and B."""

import numpy as np
from matplotlib.figure import Figure

from wec_jax.report.frame import maps
from wec_jax.report.frame.page import Page
from wec_jax.report.frame.style import RED, new_plots, styled
from wec_jax.report.frame.text import Result, input_text, length_text, percent
from wec_jax.report.layout.figures import draw_park, draw_wecs
from wec_jax.report.layout.tornado import tornado_figure, widest_text
from wec_jax.report.park import sensitivity_tables
from wec_jax.report.park.study import Study

_MOVES_DRAWN = 3


def add_sensitivity(page: Page, study: Study) -> None:
    """Which inputs matter to the price, and which to the layout."""
    result = study.sensitivity
    page.section("Sensitivity", f"{widest_text(result)} {sensitivity_tables.verdict(result)}")
    page.figure(
        "tornado",
        tornado_figure(result),
        "What moves the LCOE. Each bar changes one input with the recommended layout held fixed, and its "
        "ends name the values tried. A diamond is the LCOE after optimising again at that value: the "
        "further it lies left of the bar's end, the more a different layout would save.",
    )
    page.table(sensitivity_tables.tornado_table(result))
    moves = sensitivity_tables.moves(result)[:_MOVES_DRAWN]
    if moves:
        page.figure(
            "reoptimised",
            _moves_figure(study, result, moves),
            "How the layout moves when it is optimised again. These are the changes that save most. White "
            "circles are the best layout at the study's prices; red diamonds are the best at the new price.",
        )
    page.heading("With the layouts held fixed")
    page.text(
        "These tables price each scenario's recommended layout and its star layout again, without moving "
        "them, as Appendices A and B of Santiago-Ojeda et al. (2026) do."
    )
    for scenario in reversed(study.scenarios):
        page.table(*sensitivity_tables.efficiency_table(result, scenario), folded=scenario is not study.main)
    if result["mooring"]:
        page.table(*sensitivity_tables.mooring_table(result))
    page.table(*sensitivity_tables.discount_table(result))


@styled()
def _moves_figure(study: Study, result: Result, moves: list[tuple[Result, Result]]) -> Figure:
    site, before = study.site, result["reoptimised"]
    figure, plots = new_plots(len(moves), height=2.75, width=2.46 * len(moves))
    for axes, (bar, end) in zip(plots, moves, strict=True):
        after, field = end["reoptimised"], maps.depth_field(site)
        window = maps.close_up(
            site, *(np.append(before[axis], after[axis]) for axis in "xy"), pad=0.22, shape=1.25
        )
        maps.draw_map(axes, site, field, study.problem.areas, extent=window, key="bottom", ticks=False)
        draw_park(axes, before, window, 2.3, cables=False, numbers=False)
        draw_wecs(axes, after["x"], after["y"], 8, RED, marker="D")
        axes.figure.suptitle(f"{bar['label']} at {input_text(bar, end['value'])}", size=7.5)
        saved = f"Saves {percent(after['saving'], 2)}; centre moves {length_text(after['shift_m'])}"
        axes.set_title(saved, weight="normal", size=7, loc="center")
    return figure
