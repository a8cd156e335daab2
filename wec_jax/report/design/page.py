"""The page of a design: the answer on its first screen, and then a section for each question."""

from collections.abc import Sequence
from pathlib import Path

from wec_jax.economics.finance import finance
from wec_jax.economics.project import Project
from wec_jax.problem.layouts.layout import Layout
from wec_jax.report.design import choices, risk, words
from wec_jax.report.finance.figures import cash_flow_figure
from wec_jax.report.frame.page import Page
from wec_jax.report.frame.tables import by_row
from wec_jax.report.frame.text import counted, millions, number, percent, rate_text
from wec_jax.report.layout import sections
from wec_jax.report.layout.assumptions import assumptions, main_caveats
from wec_jax.report.layout.costs import add_cost_table
from wec_jax.report.layout.places import add_places
from wec_jax.report.layout.tornado import tornado_figure, widest_text


def write_page(design: Layout, folder: Path, formats: Sequence[str]) -> Path:
    """Draw figures/ and then report.html."""
    problem, site = design.problem, design.problem.site
    page = sections.site_page(site, f"Wave park design · {design['date']}", folder / "figures", formats)
    for headline in words.headlines(design):
        page.headline(*headline)
    sections.add_layout(page, problem, design)
    page.warnings([*design["doubts"], *main_caveats(problem, design)])
    page.section("The park", sections.answer_text(site, design))
    risk.add_losses(page, design)
    add_cost_table(page, problem, design)
    sections.add_map(page, problem, {"": words.named_layouts(design)})
    risk.add_risk(page, design)
    _add_money(page, design)
    add_places(page, problem, design, design["alternatives"])
    choices.add_sizes(page, design)
    choices.add_rows(page, design)
    _add_sensitivity(page, design)
    _add_assumptions(page, design)
    sections.add_positions(page, site, design, printed=False)
    return page.write(folder / "report.html")


def _add_money(page: Page, design: Layout) -> None:
    terms, money = design["finance"], design["currency"]
    change = rate_text(design["sensitivity"]["change"])
    years = terms["payback_years"]
    payback = "never get their money back"
    if years:
        payback = f"have their money back in {counted(years, 'year')} of operation"
    page.section(
        "What does it earn?",
        f"At {number(terms['price'])} {money}/MWh, the owners {payback}. To earn the "
        f"{percent(terms['equity_return'])} that they ask for, they need {number(terms['lcoe_constant'])} "
        f"{money}/MWh. That break-even price counts tax, debt, inflation and the years of building, which "
        "the LCOE does not.",
    )
    page.figure(
        "cash-flow",
        cash_flow_figure(finance(Project(**terms["project"]))),
        "Where the revenue goes, at the P50 energy. The price and the running cost rise with inflation.",
    )
    labels = {
        "base": "As designed",
        "p90_energy": "Energy at its P90, over the life",
        "capex": f"Capital cost {change} higher",
        "opex": f"Running cost {change} higher",
        "price": f"Price {change} lower",
    }
    rows = [
        {
            "Case": labels[name],
            f"Break-even ({money}/MWh)": number(case["lcoe_constant"]),
            f"NPV (million {money})": millions(case["npv"]),
            "IRR": percent(case["irr"]),
            "Lowest debt cover": number(case["min_dscr"], 2),
        }
        for name, case in design["cases"].items()
    ]
    caption = (
        "If one thing goes wrong. NPV and IRR are equity's, after tax. Under a cover of 1, a year's income "
        "does not pay the debt."
    )
    page.table(by_row(caption, rows), highlight=[0])


def _add_sensitivity(page: Page, design: Layout) -> None:
    result = design["sensitivity"] | {"lcoe": design["lcoe"], "currency": design["currency"]}
    page.section("What matters?", widest_text(result))
    page.figure(
        "tornado",
        tornado_figure(result),
        "What moves the LCOE most. Each bar changes one input by the same share, with the layout held "
        "fixed. Each item of capital is also part of the whole.",
    )


def _add_assumptions(page: Page, design: Layout) -> None:
    project = Project(**design["finance"]["project"])
    terms, plant = project.terms, project.plant
    financing = (
        f"{rate_text(terms.debt_share)} debt at {rate_text(terms.interest_rate)} over "
        f"{counted(project.debt_years, 'year')}, {rate_text(terms.tax_rate)} tax, "
        f"{rate_text(terms.inflation)} inflation and {counted(terms.construction_months, 'month')} of "
        f"building. Prices are in the money of {terms.inflation_lead_years:g} years before the first year "
        f"of operation. The cash flow takes off {rate_text(plant.own_use)} of the energy for own use, and "
        f"{rate_text(plant.decay)} a year for ageing."
    )
    source = f"{design['project_file']}, " if design["project_file"] else ""
    source += f"seed {design['settings']['search']['seed']}, by wecjax {design['version']}"
    page.section("What it rests on")
    page.facts(
        {
            **assumptions(design.problem, design),
            "Financing": financing,
            "Not in the project, so assumed": words.assumed_text(design) or None,
            "Not studied": "Soil, currents, permits, the grid connection and the design of moorings.",
            "Made from": f"{source}. design.xlsx holds the tables, and design.json every figure.",
        }
    )
