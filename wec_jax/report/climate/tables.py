"""A wave climate as rows of text, for the terminal and for the page alike."""

import numpy as np

from wec_jax.readers.records.table import COMPASS
from wec_jax.report.frame.tables import Table, of_series
from wec_jax.report.frame.text import Result, number
from wec_jax.waves.climate.diagrams import Diagrams

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def storm_text(storm: Result) -> str:
    """The 50-year Hs, with its interval if it was fitted."""
    basis = f"{storm['low']:.1f} to {storm['high']:.1f}" if "years" in storm else "as given"
    return f"{storm['hs_50_years']:.1f} m ({basis})"


def _share(share: float) -> str:
    return "" if share == 0 else "+" if share < 0.0005 else f"{100 * share:.1f}"


def summary_table(summary: Result) -> Table:
    """The means, the catalogue and the yield, from `WaveClimate.summary`."""
    rows = [
        ["Records", f"{summary['records']:,}", ""],
        ["Mean Hs", number(summary["mean_hs"], 2), "m"],
        ["Mean Tp", number(summary["mean_tp"], 1), "s"],
        ["Mean Te", number(summary["mean_te"], 1), "s"],
        ["Mean direction, from", number(summary["mean_direction"]), "deg"],
        ["Mean wave power", number(summary["mean_power_kw_per_m"], 2), "kW/m"],
        ["Sea states", f"{summary['states']:,}", ""],
        ["Time they cover", number(100 * summary["coverage"], 2), "%"],
        ["Hours they cover", number(summary["hours_per_year"], 1), "a year"],
        ["Energy left out", number(100 * summary["energy_dropped"], 1), "%"],
    ]
    if storm := summary.get("storm"):
        interval = (
            f", from {storm['low']:.1f} to {storm['high']:.1f} (95 %)" if "years" in storm else ", as given"
        )
        rows += [
            ["50-year Hs", number(storm["hs_50_years"], 2), "m" + interval],
            ["Its Tp", number(storm["tp"], 1), "s"],
        ]
    if (variation := summary.get("yearly_variation")) is not None:
        of = "power" if summary["annual_energy_kwh"] is None else "yield"
        rows += [["Variation between years", number(100 * variation, 1), f"% of the {of} (σ)"]]
    if windows := summary.get("weather_windows"):
        rows += [["Weather windows", number(100 * windows["share"], 1), f"% of {_spans(windows)}"]]
    if summary["annual_energy_kwh"] is not None:
        rows += [
            ["One WEC, before losses", number(summary["annual_energy_kwh"], 2), "kWh a year"],
            ["Rated power", number(summary["rated_power_kw"], 1), "kW"],
            ["Capacity factor", number(100 * summary["capacity_factor"], 1), "%"],
            ["Time outside the matrix", number(100 * summary["share_outside_matrix"], 2), "%"],
        ]
    return Table("Wave climate", ["Quantity", "Value", "Unit"], rows)


def _spans(windows: Result) -> str:
    return f"{windows['hours']:g} h spans under {windows['hs']:g} m"


def diagram_tables(diagrams: Diagrams, summary: Result) -> list[Table]:
    """The scatter diagram, and the wave rose, the months and the years where the record has them."""
    scatter = diagrams.coarse
    periods = [f"Hs m / {scatter.period} s, from", *(f"{edge:g}" for edge in scatter.period_edges[:-1])]
    rows = [
        [f"{max(edge, 0):g}", *map(_share, row)]
        for edge, row in zip(scatter.hs_edges, scatter.time, strict=False)
    ]
    tables = [Table("Scatter diagram, % of the year (+ is under 0.05)", periods, rows[::-1])]
    if rose := diagrams.rose:
        sectors = zip(COMPASS, rose.time.sum(axis=1), rose.energy.sum(axis=1), strict=True)
        rows = [[name, _share(time), _share(energy)] for name, time, energy in sectors if time]
        tables.append(Table("Wave rose", ["From", "% of time", "% of energy"], rows))
    if monthly := summary["monthly"]:
        columns = {
            "Hs m": (monthly["hs"], 2),
            "Power kW/m": (monthly["power_kw_per_m"], 1),
            "From deg": (monthly["direction"], 0),
        }
        if windows := summary.get("weather_windows"):
            columns[f"% of {_spans(windows)}"] = 100 * np.array(windows["monthly"], float), 0
        tables.append(of_series("Monthly means", "Month", MONTHS, columns))
    if yearly := summary.get("yearly"):
        columns = {"Power kW/m": (yearly["power_kw_per_m"], 2)}
        if "annual_energy_kwh" in yearly:
            columns["One WEC, MWh"] = np.divide(yearly["annual_energy_kwh"], 1e3), 1
        tables.append(of_series("Whole years", "Year", yearly["year"], columns))
    return tables
