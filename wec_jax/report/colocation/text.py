"""The tables and sentences that the terminal and the report share, from a result's summary."""

from typing import Any

import numpy as np

from wec_jax.colocation.lcoe import ColocationLcoe
from wec_jax.colocation.settings import SAME_OBJECTIVE, ColocationSettings
from wec_jax.hydro.hull import PLANAR_DOFS
from wec_jax.report.frame.tables import Table
from wec_jax.report.frame.text import number

Summary = dict[str, Any]
COST_COLUMNS = ("", "Converters alone", "Turbine alone", "Together")
_TRADE_OFF_ROWS = 8


def settings_of(summary: Summary) -> ColocationSettings:
    """The bodies and waves of an evaluation or a search."""
    return ColocationSettings(**summary["inputs"]["settings"])


def _distances(row: Summary) -> str:
    return ", ".join(f"{distance:.1f}" for distance in np.atleast_1d(row["x_dis"]))


def describe(summary: Summary) -> str:
    """The row and its waves in a sentence."""
    settings = settings_of(summary)
    spacing = f"s, {summary['y_dis']:.1f} m apart and" if summary["wecs"] > 1 else ","
    facing = "" if settings.facing == settings.heading else f"; the row faces {settings.facing:g}°"
    return (
        f"{summary['wecs']} {settings.converters} converter{spacing} {_distances(summary)} m "
        f"from the platform's axis. {summary['inputs']['climate']['name']}; "
        f"wave heading {settings.heading:g}°{facing}."
    )


def ratio_table(summary: Summary) -> Table:
    """The load variance over the lone platform's, for the year and by peak period."""
    keys, by_period = (*PLANAR_DOFS, "objective"), summary["by_period"]
    rows = [["The year", *(number(summary[key], 3) for key in keys)]]
    rows += [
        [f"Tp {tp:.2f} s", *(number(by_period[key][at], 3) for key in keys)]
        for at, tp in enumerate(by_period["tp"])
    ]
    caption = "Load variance behind the row over that of the lone platform. The year's mean is the objective."
    return Table(caption, ["Seas", *(dof.capitalize() for dof in PLANAR_DOFS), "Mean"], rows)


def power_sentences(summary: Summary) -> list[str]:
    """What the converters absorb, if they move."""
    if summary["q"] is None:
        return []
    return [
        f"The row absorbs {sum(summary['power_kw']):,.1f} kW over the year, {summary['q']:.1%} of what "
        "as many lone converters would (linear theory, with no power limit or end stop)."
    ]


def search_sentence(summary: Summary) -> str:
    """How soon the search settled."""
    return (
        f"Bayesian optimisation tried {len(summary['steps'])} rows, and was within {SAME_OBJECTIVE} "
        f"of its best at step {summary['settled_at_step']}."
    )


def trade_off_table(summary: Summary) -> Table:
    """Rows from along the front, its two ends included."""
    front, digits = summary["trade_off"], {"y_dis": 1, "absorbing_objective": 3, "power_kw": 1, "q": 3}
    shown = np.unique(np.linspace(0, len(front) - 1, _TRADE_OFF_ROWS).round().astype(int))
    rows = [[_distances(front[at]), *(number(front[at][key], digits[key]) for key in digits)] for at in shown]
    caption = "Rows that no other beats in both. q is the row's power over that of as many lone converters."
    return Table(caption, ["Distance (m)", "Spacing (m)", "Objective", "Power (kW)", "q"], rows)


def cost_rows(table: ColocationLcoe) -> list[list[str]]:
    """The table as text: a label, then wave, wind and combined."""
    lines = {
        "Devices (USD)": "{0.device:,.0f}",
        "Balance of system (USD)": "{0.balance:,.0f}",
        "Financial cost (USD)": "{0.financial:,.0f}",
        "Capital cost (USD)": "{0.capital:,.0f}",
        "Operating cost (USD a year)": "{0.opex:,.0f}",
        "Fixed charge rate": "{0.charge_rate:.2%}",
        "Energy (kWh a year)": "{0.energy_kwh:,.0f}",
        "LCOE (USD/kWh)": "{0.lcoe:.3f}",
    }
    plants = (table.wave, table.wind, table.combined)
    return [[label, *map(text.format, plants)] for label, text in lines.items()]


def cost_remark(table: ColocationLcoe) -> str:
    """What the combined figure does and does not show."""
    change = table.combined.lcoe / table.wind.lcoe - 1 if table.wind.lcoe else 0.0
    return (
        f"Together the energy costs {abs(change):.1%} {'more' if change > 0 else 'less'} than from wind "
        "alone. If each kept its own charge rate and operating cost, and they shared only the balance "
        f"of system, it would cost {table.lcoe_on_own_terms:.3f} USD/kWh."
    )


def search_notes(summary: Summary) -> list[str]:
    """What a reader should know before trusting the optimum."""
    notes = []
    for name, axis in (("distance", "x"), ("spacing", "y")):
        limits = summary["inputs"]["search"][f"{axis}_range"]
        for limit, side in zip(limits, ("least", "greatest"), strict=True):
            if np.any(np.abs(np.subtract(summary[f"{axis}_dis"], limit)) < 2e-3 * np.ptp(limits)):
                notes.append(f"The best row is at the {side} {name} allowed, {limit:g} m (--{axis}-range).")
    if summary["surface"]:
        rows = summary["surface"]["rows"]
        rival = min(rows, key=lambda row: row["objective"])
        where = "{objective:.4f} at {x_dis:.1f} m and {y_dis:.1f} m".format(**rival)
        if rival["objective"] < summary["objective"] - SAME_OBJECTIVE:
            notes.append(f"A straight row of the surface beats the search: {where}. Give it more --steps.")
        else:
            notes.append(f"None of the surface's {len(rows)} rows beats the search; their best is {where}.")
    return notes
