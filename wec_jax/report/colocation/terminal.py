"""What each `colocate` command prints: sentences, and tables with their titles."""

from collections.abc import Iterator

from wec_jax.colocation.lcoe import ColocationCosts, colocation_lcoe
from wec_jax.report.colocation import text
from wec_jax.report.colocation.text import Summary
from wec_jax.report.frame.tables import Table

Blocks = Iterator[str | Table]


def shielding(summary: Summary) -> Blocks:
    """Of one row, and of the search that found it."""
    yield f"{text.describe(summary)}\nObjective: {summary['objective']:.4f}\n"
    yield text.ratio_table(summary)._replace(caption="Load variance over the lone platform's")
    yield from text.power_sentences(summary)
    if "steps" in summary:
        title = f"Shielding against power, with {text.settings_of(summary).absorbing} converters"
        yield text.trade_off_table(summary)._replace(caption=title)
        yield from (text.search_sentence(summary), *summary["notes"])


def costs(summary: Summary) -> Blocks:
    """Of `lcoe`."""
    table = colocation_lcoe(ColocationCosts(**summary["inputs"]))
    yield Table("Levelised cost of energy", text.COST_COLUMNS, table.rows())
    yield table.remark()


def decay(summary: Summary) -> Blocks:
    """Of a free decay."""
    rows = [
        [name, f"{period:.1f}", f"{100 * summary['damping_ratios'][name]:.1f}"]
        for name, period in summary["natural_periods_s"].items()
    ]
    yield Table("Free decay of the turbine alone", ["", "Period (s)", "Damping (% of critical)"], rows)
    yield f"Each line pulls {summary['line_tension_mn']:.3f} MN at rest."


def simulation(summary: Summary) -> Blocks:
    """Of a simulation."""
    yield Table(
        "Nacelle acceleration, alone → behind the row; power of one converter alone and of the row",
        ["Hs (m)", "Tp (s)", "Wind (m/s)", "Rms (m/s²)", "Peak (m/s²)", "One (kW)", "Row (kW)", "Ratio (%)"],
        [_state_row(state) for state in summary["states"]],
    )
    yield (
        f"The row gives {summary['wec_annual_energy_kwh'] / 1e3:,.1f} MWh a year, in sea states that "
        f"stand for {100 * summary['year_share']:.1f} % of the year at {summary['climate']}."
    )
    if lcoe := summary["lcoe_usd_per_kwh"]:
        line = "LCOE, USD/kWh: {wave:.3f} waves alone, {wind:.3f} wind alone, {combined:.3f} together."
        yield line.format(**lcoe)


def _state_row(state: Summary) -> list[str]:
    sea = [f"{state['hs']:g}", f"{state['tp']:g}", f"{state['wind']:.1f}"]
    if not state["sound"]:
        return [*sea, *["failed"] * 5]
    nacelle = ["{alone:.3f} → {colocated:.3f}".format(**state[f"nacelle_{name}"]) for name in ("rms", "peak")]
    lone, row = state["lone_wec_power_kw"], state["row_power_kw"]
    ratio = f"{100 * row / (lone * len(state['power_ratios'])):.0f}" if lone else "-"
    return [*sea, *nacelle, f"{lone:.1f}", f"{row:.1f}", ratio]
