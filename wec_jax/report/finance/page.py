"""The report on project finance, and the sections of it that the farm report shares."""

from collections.abc import Sequence
from pathlib import Path

from wec_jax.economics.finance import Financed, FinanceResult, all_financed, financed, read_side_by_side
from wec_jax.economics.project import Project
from wec_jax.files import PathLike
from wec_jax.folder import report_file
from wec_jax.report.finance import figures, text
from wec_jax.report.frame.page import Page
from wec_jax.report.frame.tables import of_series
from wec_jax.report.frame.text import millions, number, percent

_CASH_FLOW = {
    "revenue": "Revenue",
    "opex": "Opex",
    "interest": "Interest",
    "principal": "Principal",
    "tax": "Tax",
    "equity_cash_flow": "To equity",
    "depreciation": "Depreciation",
    "loss_carried": "Loss carried",
    "debt_balance": "Debt left",
}
METHOD = (
    "The LCOE is the price per MWh sold at which equity earns its required return after opex, debt service "
    "and tax. In constant money it rises with inflation; in current money it is the flat price with the same "
    "present value.",
    "The capacity charge is the same revenue per MW. Its MW follow Sánchez and Mendoza (2024): the most "
    "energy that the site gives (E_max) over 8760 h, not the nameplate.",
    "With the construction carry, each monthly payment bears interest, or equity's return, until operation "
    "starts. Sánchez and Mendoza's tables fit without it, so the presets leave it out.",
    "Debt cover is revenue less opex and tax, over interest and principal. Tax losses are carried forward "
    "without limit. Yearly amounts fall at the year's end.",
)


def write_finance_report(results: Financed | Sequence[Financed], path: PathLike) -> Path:
    """Write one HTML file on a financed project, or on several side by side."""
    results = all_financed(results)
    with report_file(path, "finance"):
        return _page(results).write(path)


def redraw(source: Path, out: Path, formats: Sequence[str]) -> Path:
    """finance.html from a folder of `save_finance`. With PDF or SVG, the figures are saved too."""
    stored = read_side_by_side(source / "finance.json", "finance")
    results = [financed(Project(**document["project"])) for document in stored]
    saved = out / "finance_figures" if len(formats) > 1 else None
    return _page(results, saved, formats).write(out / "finance.html")


def _page(results: Sequence[FinanceResult], saved: Path | None = None, formats: Sequence[str] = ()) -> Page:
    first, money = results[0], results[0].project.currency
    notes = [note for result in results for note in result.project.notes]
    stamp = next((note for note in notes if "reconstruction" in note), None)
    title = " · ".join(result.project.name for result in results)
    page = Page(title, kind="Project finance", notice=stamp, figures=saved, formats=formats)
    if len(results) == 1:
        page.headline("LCOE", number(first.lcoe_constant, 1), f"{money}/MWh", "in constant money")
        page.headline("Capex", millions(first.project.capex), f"million {money}")
        page.headline("IRR of equity", percent(first.irr), note=f"at {number(first.price, 1)} {money}/MWh")
        page.headline(
            "Lowest debt cover", number(first.min_dscr, 2), note="" if first.min_dscr else "no debt"
        )
    else:
        for result in results[:6]:
            page.headline(
                result.project.name, number(result.lcoe_constant, 1), f"{money}/MWh", "constant LCOE"
            )
    page.notices(notes, [doubt for result in results for doubt in result.doubts])
    add_finance(page, results)
    page.section("Method")
    page.bullets(METHOD)
    return page


def add_finance(page: Page, results: Sequence[FinanceResult]) -> None:
    """The results, the budget, the cash flow, the debt's cover and the sensitivities."""
    page.section("Finance", _verdict(results))
    page.table(text.results_table("Results. The MW behind the charge are not the nameplate.", results))
    page.table(text.budget_table(results))
    page.table(text.inputs_table(results), folded=True)
    page.section("Cash flow and debt cover")
    for result in results:
        name, money = result.project.name, result.project.currency
        page.figure(
            f"cash-flow-{name}",
            figures.cash_flow_figure(result),
            f"Cash flow and debt cover. {name}, at {number(result.price, 1)} {money}/MWh in constant money. "
            "The bars show where each year's revenue goes; lenders want a cover well above 1.",
        )
        flow = result.cash_flow
        columns = {label: (flow[key] / 1e3, 0) for key, label in _CASH_FLOW.items()} | {
            "Cover": (flow["dscr"], 2)
        }
        caption = f"Cash flow by year. {name}, in thousand {money}."
        page.table(of_series(caption, "Year", flow["year"], columns), folded=True)
    page.section("Sensitivities")
    page.figure(
        "sensitivities",
        figures.sensitivity_figure(results),
        "What moves the LCOE. Each variable moves alone, and a dot marks the base case.",
    )


def _verdict(results: Sequence[FinanceResult]) -> str:
    best = min(results, key=lambda result: result.lcoe_constant)
    lead = f"{best.project.name} is the cheapest. It needs" if len(results) > 1 else "The project needs"
    sentence = (
        f"{lead} {number(best.lcoe_constant, 1)} {best.project.currency}/MWh, rising with inflation, for its "
        f"owners to earn {percent(best.project.terms.required_return)} after tax."
    )
    if best.min_dscr is not None and best.min_dscr < 1:
        sentence += " In its worst year it cannot pay its lenders from its own income."
    return sentence
