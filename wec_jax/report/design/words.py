"""A design's tables as text, the same on the page, on the terminal and in the workbook."""

import json

from wec_jax.report.frame.tables import Table, by_row
from wec_jax.report.frame.text import Result, counted, millions, number, percent
from wec_jax.report.layout.table import place_names

LOSSES = {
    "gross": "Gross: each WEC alone, always running",
    "shade": "Shade",
    "efficiency": "Conversion",
    "availability": "Availability",
    "losses": "Other losses",
    "cables": "Cables",
    "net": "Net, at the substation (P50)",
}
DOUBTS = {
    "waves": "Wave model",
    "converter": "Converter's output",
    "record": "Length of the record",
    "year": "Any one year",
    "capex": "Capital cost",
    "opex": "Running cost",
}
SOURCES = {
    "assumed": "Assumed",
    "project": "The project",
    "buoy": "The site against a buoy",
    "record": "The record's years",
}


def headlines(design: Result) -> list[tuple[str, str, str, str]]:
    """The label, value, unit and note of each figure that a reader wants first."""
    money, terms, rated = design["currency"], design["finance"], design["rated_mw"]
    size = "Size", str(len(design["x"])), "WECs", "No rated power is given"
    if rated:
        note = f"{counted(len(design['x']), 'WEC')}, capacity factor {percent(design['capacity_factor'], 0)}"
        size = "Capacity", _brief(rated), "MW", note
    price = f"{number(terms['price'])} {money}/MWh"
    sold = (
        f"To equity, selling at {price}"
        if "tariff" in terms["project"]["terms"]
        else f"At break-even: {price}"
    )
    cover = f", debt cover {number(terms['min_dscr'], 2)}" if terms["min_dscr"] is not None else ""
    irr = ("None", "") if terms["irr"] is None else (number(100 * terms["irr"], 1), "%")
    poor = design["uncertainty"]["life"]["lcoe"]["p90"]
    opex = design["opex_per_year"]
    running = f"{_brief(opex / 1e6)} M{money}" if opex >= 1e5 else f"{number(opex)} {money}"
    return [
        size,
        ("Yearly energy, P50", number(design["p50_mwh"]), "MWh", f"P90: {number(design['p90_mwh'])} MWh"),
        ("LCOE", number(design["lcoe"]), f"{money}/MWh", f"P90: {number(poor)} {money}/MWh"),
        ("Capital", _brief(design["capex_total"] / 1e6), f"M{money}", f"{running} a year to run"),
        ("NPV", _brief(terms["npv"] / 1e6), f"M{money}", sold),
        ("IRR", *irr, f"Target {percent(terms['equity_return'])}{cover}"),
    ]


def _brief(value: float) -> str:
    return number(value, (abs(value) < 100) + (abs(value) < 10))


def named_layouts(design: Result) -> dict[str, Result]:
    """Every layout of a design, the recommended one first."""
    named = {"Recommended": design, **place_names(design["alternatives"])}
    if design["regular_rows"]:
        named["Regular rows"] = design["regular_rows"]
    return named | {
        counted(each["wecs"], "WEC"): each for each in design["sizes"] if each["wecs"] != len(design["x"])
    }


def energy_steps(design: Result) -> dict[str, float]:
    """MWh a year from the gross to the net, by the names of `LOSSES`. A loss is negative."""
    return {name: mwh if name in ("gross", "net") else 0 - mwh for name, mwh in design["energy_mwh"].items()}


def assumed_text(design: Result) -> str:
    """The keys that the project leaves out, as they would be written in it."""
    values = {
        key: int(v) if isinstance(v, float) and v.is_integer() else v for key, v in design["assumed"].items()
    }
    return ", ".join(f"{key}\u00a0=\u00a0{json.dumps(value)}" for key, value in values.items())


def compared_table(design: Result) -> Table:
    """A row for each layout."""
    money = design["currency"]
    rows = [
        {
            "Layout": name,
            "WECs": len(each["x"]),
            "MWh a year": number(each["aep_mwh"]),
            f"LCOE, {money}/MWh": number(each["lcoe"], 1),
            f"Capital, M{money}": millions(each["capex_total"]),
            f"NPV, M{money}": millions(each.get("finance", each)["npv"]),
        }
        for name, each in named_layouts(design).items()
    ]
    return by_row("", rows)
