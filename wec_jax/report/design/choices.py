"""What a park of another size, or one in regular rows, would give."""

from itertools import chain

from matplotlib.figure import Figure

from wec_jax.problem.layouts.layout import Layout
from wec_jax.report.frame import maps
from wec_jax.report.frame.page import Page
from wec_jax.report.frame.style import BLUE, INK, ORANGE, legend_below, new_plots, round_ticks, styled
from wec_jax.report.frame.tables import by_row
from wec_jax.report.frame.text import Result, counted, length_text, millions, number, percent
from wec_jax.report.layout.figures import draw_park

_NEGLIGIBLE = 0.005


def add_sizes(page: Page, design: Result) -> None:
    """LCOE, energy, capital and NPV against the number of WECs."""
    sizes, money, own = design["sizes"], design["currency"], len(design["x"])
    unfit = design.get("sizes_without_room")
    no_room = f"No room was found for {counted(unfit[0], 'WEC')}." if unfit else ""
    if len(sizes) < 2:
        if no_room:
            page.section("How big?", no_room)
        return
    cheapest, richest = min(sizes, key=lambda size: size["lcoe"]), max(sizes, key=lambda size: size["npv"])
    earns = (
        f"The NPV is highest with {counted(richest['wecs'], 'WEC')}."
        if richest["npv"] > 0
        else "None has an NPV above 0."
    )
    page.section(
        "How big?",
        f"Of the sizes tried, the LCOE is lowest with {counted(cheapest['wecs'], 'WEC')}, at "
        f"{number(cheapest['lcoe'])} {money}/MWh. {earns} {no_room}".strip(),
    )
    page.figure(
        "sizes",
        _sizes_figure(design),
        "The park against its number of WECs. Each size is optimised on its own, and may stand elsewhere. "
        "The orange dot is the project's.",
    )
    rows = [
        {
            "WECs": size["wecs"],
            "MW": number(size["rated_mw"], 2),
            "MWh a year": number(size["aep_mwh"]),
            "Lost to shade": percent(size["shading_loss"]),
            f"Capital (million {money})": millions(size["capex_total"]),
            f"LCOE ({money}/MWh)": number(size["lcoe"], 1),
            f"NPV (million {money})": millions(size["npv"]),
            "IRR": percent(size["irr"]),
        }
        for size in sizes
    ]
    page.table(
        by_row(f"Each size, selling at {number(design['finance']['price'])} {money}/MWh.", rows),
        highlight=[index for index, size in enumerate(sizes) if size["wecs"] == own],
    )


@styled()
def _sizes_figure(design: Result) -> Figure:
    money, sizes = design["currency"], design["sizes"]
    plots = {
        f"LCOE ({money}/MWh)": ("lcoe", 1),
        "Energy (MWh a year)": ("aep_mwh", 1),
        f"Capital (M{money})": ("capex_total", 1e6),
        f"NPV (M{money})": ("npv", 1e6),
    }
    figure, pairs = new_plots(2, height=1.65, ncols=2)
    wecs = [size["wecs"] for size in sizes]
    own = wecs.index(len(design["x"]))
    for axes, (title, (key, unit)) in zip(chain(*pairs), plots.items(), strict=True):
        values = [size[key] / unit for size in sizes]
        axes.plot(wecs, values, "o-", color=BLUE, markersize=3)
        axes.scatter(wecs[own], values[own], 28, ORANGE, edgecolors=INK, linewidths=0.5, zorder=3)
        axes.axhline(0, color=INK, linewidth=0.5)
        axes.set(title=title, xlabel="WECs", xlim=(0, 1.08 * wecs[-1]))
        axes.xaxis.set_major_locator(round_ticks(5, integer=True))
        axes.yaxis.set_major_locator(round_ticks(4))
        axes.yaxis.set_major_formatter(lambda value, _: f"{value:z,g}".replace("-", "−"))
    return figure


def add_rows(page: Page, design: Layout) -> None:
    """The best regular rows beside the free layout."""
    if (rows := design["regular_rows"]) is None:
        if "rows_fit" in design:
            page.section("How tidy?", "No regular rows of these WECs fit where they may stand.")
        return
    shape, money, above = rows["rows"], design["currency"], rows["above_best"]
    pitch = shape["gap_m"] + design.problem.settings.diameter
    text = (
        f"The best regular park has {counted(shape['lines'], 'row')}, with WECs {length_text(pitch)} apart. "
        f"Its LCOE is {number(rows['lcoe'], 1)} {money}/MWh, {percent(abs(above))} "
        f"{'above' if above >= 0 else 'below'} the free layout's, and its NPV is {millions(rows['npv'])} "
        f"million {money}."
    )
    if above < _NEGLIGIBLE:
        text += (
            " So rows cost next to nothing here." if above > -_NEGLIGIBLE else " So rows are the better buy."
        )
    if above < 0:
        text += " They may stand between the grid's nodes, which the free layout may not."
    page.section("How tidy?", text)
    page.figure(
        "rows",
        _rows_figure(design, rows),
        "The free layout and the best rows. Both have the same costs, shadows and rules. Rows are easier to "
        "permit, to moor and to sail through. Compare the scale bars.",
    )


@styled()
def _rows_figure(design: Layout, rows: Result) -> Figure:
    site, areas = design.problem.site, design.problem.areas
    figure, plots = new_plots(2, height=2.3)
    for axes, name, layout in zip(plots, ("Free", "Rows"), (design, rows), strict=True):
        window = maps.close_up(site, layout["x"], layout["y"], pad=0.15, shape=1.6)
        maps.draw_map(axes, site, maps.depth_field(site), areas, extent=window, ticks=False)
        draw_park(axes, layout, window, 2.8, numbers=False)
        axes.set_title(f"{name}: {number(layout['lcoe'], 1)} {design['currency']}/MWh")
    legend_below(figure, columns=3)
    return figure
