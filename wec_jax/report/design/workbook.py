"""A design as a workbook. Numbers stay numbers, and text is never a formula."""

import io
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill

from wec_jax.economics.finance import finance
from wec_jax.economics.project import Project
from wec_jax.files import atomic_path, plain
from wec_jax.problem.layouts.features import wec_columns
from wec_jax.problem.layouts.layout import Layout
from wec_jax.report.design import words
from wec_jax.report.layout.assumptions import assumptions
from wec_jax.report.layout.kml import xml_text

Rows = Iterator[Sequence[Any]]  # the header first

_WEC_COLUMNS = {
    "wec": "WEC",
    "x": "x (m)",
    "y": "y (m)",
    "lon": "Longitude (°)",
    "lat": "Latitude (°)",
    "depth_m": "Depth (m)",
    "wec_aep_mwh": "Yield (MWh a year)",
    "wec_shading_loss": "Share lost to shade",
}
_CASH_COLUMNS = {
    "energy_mwh": "Energy sold (MWh)",
    "price": "Price ({}/MWh)",
    "dscr": "Debt cover",
    "year": "Year",
}
_WIDEST = 100  # characters


def write_workbook(path: Path, design: Layout) -> None:
    """A sheet for each table."""
    book = Workbook()
    book.remove(book.active)
    tables = {
        "Summary": _summary,
        "Layout": _layout,
        "Costs": _costs,
        "Cash flow": _cash_flow,
        "Energy": _energy,
        "Compared": _compared,
        "Assumptions": _assumptions,
    }
    for title, rows in tables.items():
        _fill(book.create_sheet(title), plain(list(rows(design))))
    stream = io.BytesIO()
    book.save(stream)
    with atomic_path(path) as scratch:
        scratch.write_bytes(stream.getvalue())


def _fill(sheet: Any, rows: list[list[Any]]) -> None:
    for down, row in enumerate(rows, 1):
        for across, value in enumerate(row, 1):
            cell = sheet.cell(down, across, xml_text(value) if isinstance(value, str) else value)
            if isinstance(value, str):
                cell.data_type, cell.alignment = "s", Alignment(wrap_text=True, vertical="top")
            elif isinstance(value, float):
                cell.number_format = "#,##0.000000" if "°" in rows[0][across - 1] else _number_format(value)
    for head, *cells in sheet.columns:
        head.font, head.fill = Font(bold=True, color="FFFFFF"), PatternFill("solid", fgColor="0B2D45")
        longest = max((len(cell.value) for cell in cells if isinstance(cell.value, str)), default=0)
        sheet.column_dimensions[head.column_letter].width = min(max(longest + 2, 16), _WIDEST)
    sheet.freeze_panes = "A2"


def _number_format(value: float) -> str:
    if abs(value) >= 1e3 or not value:
        return "#,##0"
    return "#,##0.0" if abs(value) >= 10 else "#,##0.000"


def _summary(design: Layout) -> Rows:
    money, terms, site = design["currency"], design["finance"], design["site"]
    yield "Figure", "Value", "Unit"
    yield "Project", site["title"], site["notice"]
    yield "Date", design["date"], f"wecjax {design['version']}"
    yield "WECs", len(design["x"])
    yield "Capacity", design["rated_mw"], "MW"
    for span, label in (("year", "one year"), ("life", "mean over the life")):
        for key, name, unit in (("energy_mwh", "Energy", "MWh a year"), ("lcoe", "LCOE", f"{money}/MWh")):
            for level in ("p50", "p90"):
                yield f"{name}, {level.upper()}, {label}", design["uncertainty"][span][key][level], unit
    yield "LCOE", design["lcoe"], f"{money}/MWh"
    yield "No layout on the grid is below", design["lower_bound"], f"{money}/MWh"
    yield "Capital cost", design["capex_total"], money
    yield "Running cost", design["opex_per_year"], f"{money} a year"
    yield "Selling price", terms["price"], f"{money}/MWh, in constant money"
    yield "Break-even price", terms["lcoe_constant"], f"{money}/MWh, in constant money"
    yield "NPV of equity", terms["npv"], money
    yield "IRR of equity", terms["irr"], "a fraction"
    yield "Lowest debt cover", terms["min_dscr"]
    yield "Coordinates", site["crs"] or "Local metres"


def _layout(design: Layout) -> Rows:
    columns, cables = wec_columns(design.problem.site, design), design["cables"]
    onward = ["Hub" if parent < 0 else parent + 1 for _, parent in cables["links"]]
    yield *(_WEC_COLUMNS[name] for name in columns), "Cable to", "Its length (m)", "WECs on it"
    yield from zip(*columns.values(), onward, cables["length_m"], cables["load"], strict=True)


def _costs(design: Layout) -> Rows:
    money, annuity, total = design["currency"], design.problem.costs.annuity, sum(design["costs"].values())
    amounts = f"Capital ({money})", f"Running ({money} a year)", f"Present value ({money})"
    yield "Item", *amounts, f"{money}/MWh"
    for name, cost in design["costs"].items():
        item = design["cost_items"][name]
        paid = (None, cost / annuity) if item["yearly"] else (cost, None)
        yield item["label"], *paid, cost, design["lcoe"] * cost / total
    yield "Total", design["capex_total"], design["opex_per_year"], total, design["lcoe"]


def _cash_flow(design: Layout) -> Rows:
    """In current money. Year 0 is the start of operation."""
    flow = finance(Project(**design["finance"]["project"])).cash_flow
    labels = (_CASH_COLUMNS.get(name, name.replace("_", " ").capitalize() + " ({})") for name in flow)
    yield [label.format(design["currency"]) for label in labels]
    yield from zip(*flow.values(), strict=True)


def _energy(design: Layout) -> Rows:
    yield "Energy", "MWh a year"
    for name, energy in words.energy_steps(design).items():
        yield words.LOSSES[name], energy
    for year, energy in design["years"].items():
        yield f"Net, in the waves of {year}", energy


def _compared(design: Layout) -> Rows:
    money = design["currency"]
    yield "Layout", "WECs", "MWh a year", f"LCOE ({money}/MWh)", f"Capital ({money})", f"NPV ({money})", "IRR"
    for name, each in words.named_layouts(design).items():
        wecs, terms = len(each["x"]), each.get("finance", each)
        yield name, wecs, each["aep_mwh"], each["lcoe"], each["capex_total"], terms["npv"], terms["irr"]


def _assumptions(design: Layout) -> Rows:
    yield "Subject", "What it rests on"
    yield from (("Warning", doubt) for doubt in design["doubts"])
    yield from assumptions(design.problem, design).items()
    yield "Not in the project", words.assumed_text(design)
    for name, doubt in design["uncertainty"]["inputs"].items():
        source = words.SOURCES[doubt["source"]]
        yield f"Uncertainty: {words.DOUBTS[name]}", f"{doubt['deviation']:.1%} ({source})"
