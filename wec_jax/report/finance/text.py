"""A financed project's figures as labelled text, the same on the terminal and in the report."""

from collections.abc import Sequence

from wec_jax.economics.finance import FinanceResult
from wec_jax.economics.project import Project
from wec_jax.report.frame.tables import Table, by_column, formatted
from wec_jax.report.frame.text import number

DEFINITIONS = {
    "lcc_constant": "levelised capacity charge per MW of capacity_mw and year; it rises with inflation",
    "lcc_current": "the flat charge that has the same present value",
    "lcoe_constant": "price per MWh sold at which equity earns its required return; it rises with inflation",
    "lcoe_current": "the flat price that has the same present value",
    "capacity_mw": "Sánchez and Mendoza's: E_max / 8760 h, not the nameplate",
    "capacity_factor_paper": "their E_prod / E_max, with energy_mwh as E_prod",
    "capacity_factor": "the usual one: yearly energy / (nameplate × 8760 h)",
    "npv": "of equity, at its required return, when operation starts",
    "min_dscr": "lowest yearly (revenue − opex − tax) / (interest + principal)",
}
_VARIABLES = {
    "capacity_factor": "Capacity factor, energy / E_max",
    "site_capacity": "Site capacity, {most} / nameplate energy",
    "energy_mwh": "Yearly energy, MWh",
    "debt_share": "Debt share",
    "sharing_factor": "Sharing factor",
    "steel_price": "Steel price, {money} / t",
    "wec_price": "WEC price, {money}",
}


def variable_label(variable: str, project: Project) -> str:
    """The name of a sensitivity's variable."""
    most = "E_max" if project.plant.max_energy_mwh else "energy"
    return _VARIABLES[variable].format(most=most, money=project.currency)


def results_table(caption: str, results: Sequence[FinanceResult]) -> Table:
    """The main results, a column for each project."""
    money = results[0].project.currency
    columns = [result.summary() for result in results]
    for column in columns:
        column["carry"] = "counted" if column["construction_carry"] else "left out"
        for case in ("with_carry", "without_carry"):
            column |= {f"{case}.{key}": value for key, value in column[case].items()}
    lines = [
        (f"Capex, {money}", "capex", ",.0f"),
        (f"Opex, {money} a year", "opex", ",.0f"),
        ("Energy, MWh a year", "energy_mwh", ",.0f"),
        (f"LCOE, constant {money}/MWh", "lcoe_constant", ",.2f"),
        (f"LCOE, current {money}/MWh", "lcoe_current", ",.2f"),
        (f"Capacity charge, constant {money}/MW a year", "lcc_constant", ",.0f"),
        (f"Capacity charge, current {money}/MW a year", "lcc_current", ",.0f"),
        ("MW behind the charge (E_max, or else the energy, / 8760 h)", "capacity_mw", ",.3f"),
        ("Nameplate, MW", "nameplate_mw", ",.3f"),
        ("Capacity factor over E_max", "capacity_factor_paper", ".1%"),
        ("Capacity factor, usual (over the nameplate)", "capacity_factor", ".1%"),
        ("Construction carry", "carry", "s"),
        (f"LCOE with the carry, constant {money}/MWh", "with_carry.lcoe_constant", ",.2f"),
        (f"LCOE without the carry, constant {money}/MWh", "without_carry.lcoe_constant", ",.2f"),
        ("WACC", "wacc", ".2%"),
        ("Return that equity asks for", "equity_return", ".2%"),
        (f"Selling price, constant {money}/MWh", "price", ",.2f"),
        (f"NPV of equity at that price, {money}", "npv", ",.0f"),
        ("IRR of equity", "irr", ".2%"),
        ("Payback, years of operation", "payback_years", "d"),
        ("Lowest debt cover (DSCR)", "min_dscr", ".2f"),
    ]
    return by_column(caption, _names(results), [formatted(column, lines) for column in columns])


def budget_table(results: Sequence[FinanceResult]) -> Table:
    """The capital cost item by item, a column for each project."""
    names: dict[str, list[float]] = {}
    for column, project in enumerate(result.project for result in results):
        for line in project.costs.lines(project.plant.wecs):
            label = "WECs" if line.name == "wecs" else line.name[:1].upper() + line.name[1:].replace("_", " ")
            names.setdefault(label, [0.0] * len(results))[column] += line.amount
    lines = [*names.items(), ("Total", [result.project.capex for result in results])]
    rows = [[label, *map(number, amounts)] for label, amounts in lines]
    return Table(
        f"Capital budget. In {results[0].project.currency}, before carry.", ["", *_names(results)], rows
    )


def inputs_table(results: Sequence[FinanceResult]) -> Table:
    """The assumptions, a column for each project."""
    columns = [
        {**dict(p.plant), **dict(p.terms), **dict(p.terms.depreciation), "debt_years": p.debt_years}
        for p in (result.project for result in results)
    ]
    lines = [
        ("WECs", "wecs", "d"),
        ("Life, years", "life_years", "d"),
        ("Own use", "own_use", ".2%"),
        ("Decay a year", "decay", ".2%"),
        ("Construction, months", "construction_months", "d"),
        ("Debt share", "debt_share", ".1%"),
        ("Interest", "interest_rate", ".2%"),
        ("Term of the debt, years", "debt_years", "d"),
        ("Repayment", "repayment", "s"),
        ("Income tax", "tax_rate", ".1%"),
        ("Depreciation a year: machinery", "machinery", ".1%"),
        ("Depreciation a year: civil works", "civil_works", ".1%"),
        ("Depreciation a year: pre-operating costs", "pre_operating", ".1%"),
        ("Inflation", "inflation", ".2%"),
        ("Years of inflation before the first year", "inflation_lead_years", "g"),
    ]
    return by_column("Assumptions", _names(results), [formatted(column, lines) for column in columns])


def _names(results: Sequence[FinanceResult]) -> list[str]:
    return [result.project.name for result in results]
