"""A farm search's figures as labelled text, the same on the terminal and in the report."""

from collections.abc import Sequence
from typing import Any

from wec_jax.report.frame.tables import Table, by_column, by_row, formatted
from wec_jax.report.frame.text import Result
from wec_jax.report.layout.table import layout_table

DEFINITIONS = {
    "plain_lcoe": "discounted cost over discounted energy, as `wecjax evaluate` gives it",
    "energy_mwh": "yearly energy with shading, after losses; what is financed",
    "unshaded_energy_mwh": "the same if no WEC shaded another; the paper's E_max",
    "lcoe": "financed, per MWh in constant money, as `wecjax finance` gives it",
    "capacity_factor": "the usual one: energy_mwh / (nameplate × 8760 h)",
    "time_generating": "the usual one: the share of the time that a WEC gives any power",
    "paper_e_prod_mwh": "the paper's E_prod: shaded power, rounded down to the highest threshold reached",
    "paper_capacity_factor": "the paper's: E_prod / E_max",
    "paper_time_generating": "the paper's: the share of the time that a WEC reaches the lowest threshold",
    "paper_available_mw": "the paper's capacity: E_max / 8760 h",
    "paper_power_converted": "the paper's: that capacity over the nameplate",
    "paper_lcoe": "the LCOE if only E_prod is sold",
}
PAPER = "The paper is Sánchez and Mendoza (2024)."
PLAIN = "This LCOE is that of `wecjax evaluate`: discounted cost over discounted energy, without financing."
RANKING = {"lcoe": "lowest LCOE", "energy": "most energy"}
SHADING = {
    "rows": "the paper's row formula, with all waves head-on",
    "directional": "the row formula along each sea state's direction",
    "shadow": "the shadow of what each WEC absorbs",
    "pairs": "the interaction factors of all pairs",
    "own": "your own model",
}


def _in_gwh(row: Result) -> dict[str, Any]:
    energies = row.keys() & {"energy_mwh", "unshaded_energy_mwh", "paper_e_prod_mwh"}
    return {**row, **{key.replace("_mwh", "_gwh"): row[key] / 1e3 for key in energies}}


def _energy_style(*results: Result) -> str:
    """Decimals enough for a single small WEC."""
    return ",.2f" if min(result["best"]["energy_mwh"] for result in results) >= 5e3 else ",.4f"


def chosen_table(caption: str, results: Sequence[Result]) -> Table:
    """The chosen farm, a column for each converter."""
    money, gwh = results[0]["currency"], _energy_style(*results)
    columns = [
        {
            **_in_gwh(result["best"]),
            "counts": _counts(result["rows"]["counts"]),
            "size": "{length_m:,.0f} × {breadth_m:,.0f}".format(**result["rows"]),
            "shading": result["shading"],
            "positions": result["positions"],
            "arrangements": len(result["arrangements"]),
        }
        for result in results
    ]
    lines = [
        ("WECs by line", "counts", "s"),
        ("Length × breadth, m", "size", "s"),
        ("Gap, m", "gap_m", ",.0f"),
        ("Facing, degrees", "facing_deg", "g"),
        ("Centroid x, m", "centre_x", ",.0f"),
        ("Centroid y, m", "centre_y", ",.0f"),
        ("Least depth, m", "min_depth_m", ".1f"),
        ("Greatest depth, m", "max_depth_m", ".1f"),
        ("Energy with shading, GWh a year", "energy_gwh", gwh),
        ("Energy without shading (the paper's E_max), GWh a year", "unshaded_energy_gwh", gwh),
        ("Lost to shading", "shading_loss", ".1%"),
        ("Nameplate, MW", "nameplate_mw", ",.2f"),
        ("Capacity factor, usual (over the nameplate)", "capacity_factor", ".1%"),
        ("Generating time, usual (any power)", "time_generating", ".1%"),
        (f"Capex, {money}", "capex", ",.0f"),
        (f"LCOE, financed, constant {money}/MWh", "lcoe", ",.1f"),
        ("The paper's E_prod (power rounded down to thresholds), GWh a year", "paper_e_prod_gwh", gwh),
        ("The paper's capacity factor (E_prod / E_max)", "paper_capacity_factor", ".1%"),
        ("The paper's generating time (above the lowest threshold)", "paper_time_generating", ".1%"),
        ("The paper's available power (E_max / 8760 h), MW", "paper_available_mw", ",.3f"),
        ("The paper's power converted (that over the nameplate)", "paper_power_converted", ".1%"),
        (f"The paper's LCOE (on E_prod), constant {money}/MWh", "paper_lcoe", ",.1f"),
        ("Shading", "shading", "s"),
        ("Arrangements that fit", "arrangements", ",d"),
        ("Positions of the chosen one", "positions", ",d"),
    ]
    names = [result["name"] for result in results]
    return by_column(caption, names, [formatted(column, lines) for column in columns])


def priced_table(caption: str, result: Result) -> Table | None:
    """The chosen farm as every command shows a layout. Results of release 0.1 have no such figures."""
    best = result["best"]
    if "plain_lcoe" not in best:
        return None
    return layout_table({**best, "lcoe": best["plain_lcoe"], "site": {"title": caption}, "scenario": ""})


def _counts(counts: list[int]) -> str:
    return " + ".join(map(str, counts)) if len(counts) <= 6 else f"{sum(counts)} in {len(counts)} lines"


def _table(caption: str, columns: Sequence[tuple[str, str, str]], rows: Sequence[Result]) -> Table:
    return by_row(caption, [formatted(_in_gwh(row), columns) for row in rows])


def farms_table(caption: str, result: Result) -> Table:
    """The best farms, and those of the candidate areas: the paper's Tables 7 to 10."""
    gwh = _energy_style(result)
    power = {f"area {area['name']}": area["power_kw_per_m"] for area in result["areas"]}
    columns = [
        ("Farm", "farm", "s"),
        ("Area, kW/m", "power", ".1f"),
        ("x, m", "centre_x", ",.0f"),
        ("y, m", "centre_y", ",.0f"),
        ("Shaded, GWh", "energy_gwh", gwh),
        ("CF, usual", "capacity_factor", ".1%"),
        (f"LCOE, {result['currency']}/MWh", "lcoe", ",.1f"),
        ("E_max, GWh", "unshaded_energy_gwh", gwh),
        ("E_prod, GWh", "paper_e_prod_gwh", gwh),
        ("CF, paper's", "paper_capacity_factor", ".0%"),
        ("Time, paper's", "paper_time_generating", ".0%"),
    ]
    return _table(caption, columns, [{**row, "power": power.get(row["farm"])} for row in result["farms"]])


def arrangements_table(caption: str, result: Result, most: int) -> Table:
    """The best arrangements, and the one that was given wherever it ranks."""
    rows = [
        {**row, "note": "as given" if row["as_given"] else "" if row["every_position"] else "screened"}
        for place, row in enumerate(result["arrangements"])
        if place < most or row["as_given"]
    ]
    columns = [
        ("Rank by LCOE", "lcoe_rank", "d"),
        ("by energy", "energy_rank", "d"),
        ("Lines", "lines", "d"),
        ("Gap, m", "gap_m", ",.0f"),
        ("Spacing, m", "line_spacing_m", ",.0f"),
        ("Facing, °", "facing_deg", "g"),
        ("Energy, GWh", "energy_gwh", _energy_style(result)),
        ("Shading", "shading_loss", ".1%"),
        (f"LCOE, {result['currency']}/MWh", "lcoe", ",.1f"),
        ("", "note", "s"),
    ]
    return _table(caption, columns, rows)


def lines_table(result: Result) -> Table:
    """What each line of the chosen farm gets and passes on."""
    gwh = _energy_style(result)
    columns = [
        ("Line", "line", "d"),
        ("WECs", "wecs", "d"),
        ("Height that reaches it", "height_ratio", ".3f"),
        ("Passed head-on (Eq. 1)", "line_transmission", ".3f"),
        ("Shaded, GWh", "energy_gwh", gwh),
        ("Unshaded, GWh", "unshaded_energy_gwh", gwh),
    ]
    return _table("Line by line. Heights are ratios to the undisturbed sea.", columns, result["lines"])


def thresholds_table(result: Result) -> Table:
    """The chosen farm's generating time by power threshold."""
    columns = [
        ("Threshold, kW", "threshold_kw", ",g"),
        ("Time at or above it", "time_at_or_above", ".1%"),
        ("Credited at this step, GWh", "energy_gwh", _energy_style(result)),
    ]
    return _table("Generating time by power threshold. Of the mean WEC.", columns, result["thresholds"])
