"""Project finance after Sánchez and Mendoza (2024): the capacity charge, the LCOE and the cash flow."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from wec_jax.constants import HOURS_PER_YEAR
from wec_jax.economics.cash_flow import Ledger
from wec_jax.economics.doubts import project_doubts
from wec_jax.economics.project import Project
from wec_jax.economics.project_file import ProjectChanges, Source, load_project
from wec_jax.economics.project_sensitivity import Sensitivity, sensitivities
from wec_jax.errors import InputError, warn
from wec_jax.files import PathLike, read_json, write_csv, write_json
from wec_jax.folder import output_folder

FINANCE_FORMAT = 1


@dataclass(frozen=True, eq=False)
class FinanceResult:
    """A financed project. NPV, IRR and the cash flow are at `price`: the tariff, or else the LCOE."""

    ledger: Ledger
    lcoe_constant: float

    @property
    def project(self) -> Project:
        """The inputs."""
        return self.ledger.project

    @property
    def price(self) -> float:
        """What a MWh sells for, in constant money."""
        return self.project.terms.tariff or self.lcoe_constant

    @property
    def lcoe_current(self) -> float:
        """The flat price with the same present value as the indexed one."""
        ledger = self.ledger
        indexed = ledger.present_value(ledger.energy * ledger.price_index)
        return self.lcoe_constant * indexed / ledger.present_value(ledger.energy)

    @property
    def lcc_constant(self) -> float:
        """The capacity charge per MW and year, in constant money (Eq. 10)."""
        return self.lcoe_constant * self.project.plant.energy_mwh / self.project.plant.capacity_mw

    @property
    def lcc_current(self) -> float:
        """The capacity charge per MW and year, in current money."""
        return self.lcc_constant * self.lcoe_current / self.lcoe_constant

    @property
    def npv(self) -> float:
        """Equity's net present value when operation starts."""
        return self.ledger.npv(self.price)

    @cached_property
    def irr(self) -> float | None:
        """Equity's internal rate of return; None if it has none."""
        return self.ledger.irr(self.price)

    @property
    def min_dscr(self) -> float | None:
        """The debt's cover in its worst year; None without debt."""
        return float(np.nanmin(self.cash_flow["dscr"])) if self.ledger.debt else None

    @property
    def payback_years(self) -> int | None:
        """Years of operation until the owners have their payments back for good, undiscounted."""
        returned = self.cash_flow["equity_cash_flow"][1:].cumsum()
        short = np.flatnonzero(returned < self.ledger.construction["equity"].sum() * (1 - 1e-9))
        years = int(short[-1]) + 2 if short.size else 1
        return years if years <= returned.size else None

    @cached_property
    def cash_flow(self) -> dict[str, np.ndarray]:
        """Columns by year, in current money. The first row is the start of operation."""
        ledger = self.ledger
        opening = {"equity_cash_flow": -ledger.equity, "debt_balance": ledger.debt}
        opening |= dict.fromkeys(("price", "dscr"), np.nan)
        accounts = ledger.accounts(self.price)
        return {
            "year": self.project.terms.first_year - 1 + np.arange(ledger.year.size + 1),
            **{name: np.insert(column, 0, opening.get(name, 0.0)) for name, column in accounts.items()},
        }

    @cached_property
    def sensitivities(self) -> list[Sensitivity]:
        """The LCOE and the debt's cover as each variable of Table 22 moves alone."""
        return sensitivities(self.project, _headline)

    @property
    def doubts(self) -> list[str]:
        """Inputs that look like slips of unit."""
        return project_doubts(self.project, self.lcoe_constant)

    def summary(self) -> dict[str, Any]:
        """The headline figures."""
        project, plant, terms = self.project, self.project.plant, self.project.terms
        other = financed(
            project.replace(terms=terms.replace(construction_carry=not terms.construction_carry))
        )
        carried, bare = (self, other) if terms.construction_carry else (other, self)
        nameplate = plant.nameplate_mw
        return {
            "name": project.name,
            "currency": project.currency,
            "capex": project.capex,
            **{name: getattr(self, name) for name in _HEADLINES},
            "opex": project.opex,
            "debt": self.ledger.debt,
            "equity": self.ledger.equity,
            "equity_return": terms.required_return,
            "wacc": terms.wacc,
            "energy_mwh": plant.energy_mwh,
            "capacity_mw": plant.capacity_mw,
            "nameplate_mw": nameplate,
            "capacity_factor_paper": plant.max_energy_mwh and plant.energy_mwh / plant.max_energy_mwh,
            "capacity_factor": nameplate and plant.energy_mwh / (nameplate * HOURS_PER_YEAR),
            "construction_carry": terms.construction_carry,
            "with_carry": {name: getattr(carried, name) for name in _HEADLINES[:4]},
            "without_carry": {name: getattr(bare, name) for name in _HEADLINES[:4]},
        }

    def tables(self) -> dict[str, list[dict[str, Any]]]:
        """The budget, the construction payments, the cash flow and the sensitivities, as rows."""
        return {
            "costs": [line._asdict() for line in self.project.costs.lines(self.project.plant.wecs)],
            "construction": _rows(self.ledger.construction),
            "cash_flow": _rows(self.cash_flow),
            "sensitivities": [row for sweep in self.sensitivities for row in sweep.rows()],
        }

    def to_dict(self) -> dict[str, Any]:
        """What `wecjax finance --json` prints."""
        return {
            "format": FINANCE_FORMAT,
            **self.summary(),
            "notes": self.project.notes,
            "doubts": self.doubts,
            "definitions": import_module("wec_jax.report.finance.text").DEFINITIONS,
            **self.tables(),
            "project": self.project.model_dump(exclude_none=True),
        }


_HEADLINES = (
    *("lcc_constant", "lcc_current", "lcoe_constant", "lcoe_current"),
    *("irr", "min_dscr", "npv", "price", "payback_years"),
)


Financed = FinanceResult | Source


def finance(project: Source, **changes: Unpack[ProjectChanges]) -> FinanceResult:
    """Find the price of energy at which a project's equity earns its required return after tax.

    It takes whatever `load_project` does, such as the result of `optimise`, and the same changes.
    """
    result = financed(load_project(project, **changes))
    warn(*result.doubts)
    return result


def financed(project: Project) -> FinanceResult:
    """`finance` without its warnings, for a project that is one of many."""
    ledger = Ledger.of(project)
    return FinanceResult(ledger, ledger.break_even_price())


def _headline(project: Project) -> dict[str, float | None]:
    result = financed(project)
    return {name: getattr(result, name) for name in ("lcoe_constant", "lcoe_current", "min_dscr")}


def _rows(columns: dict[str, np.ndarray]) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def check_one_currency(projects: Sequence[Project]) -> None:
    """Refuse to put different currencies side by side."""
    if len({project.currency for project in projects}) > 1:
        which = "; ".join(f"'{project.name}' is in {project.currency}" for project in projects)
        raise InputError(
            f"These cannot be compared: {which}. Name one currency with --currency, and give "
            "--exchange-rate, the units of it that one unit of the other buys."
        )


def all_financed(results: Any) -> list[FinanceResult]:
    """One or several results, in one currency. Whatever `finance` takes is financed first."""
    several = isinstance(results, Sequence) and not isinstance(results, str)
    found = [r if isinstance(r, FinanceResult) else finance(r) for r in (results if several else [results])]
    check_one_currency([result.project for result in found])
    return found


def side_by_side(results: Sequence[Any]) -> dict[str, Any]:
    """The first result as a dictionary, with any further ones under "others"."""
    return {**results[0].to_dict(), "others": [result.to_dict() for result in results[1:]]}


def read_side_by_side(path: Path, command: str) -> list[dict[str, Any]]:
    """The dictionaries that `side_by_side` put into a file."""
    first = read_json(path, command)
    if "project" not in first:
        raise InputError(f"{path} holds no project. Run `wecjax {command}` again.")
    return [first, *first.get("others", ())]


def write_tables(path: Path, named: Sequence[tuple[dict[str, str], list[dict[str, Any]]]]) -> None:
    """Write several results' rows as one CSV table, each row led by its result's labels."""
    rows = [{**labels, **row} for labels, table in named for row in table]
    header = list(dict.fromkeys(key for row in (named[0][0], *rows) for key in row))
    write_csv(path, header, ([row.get(key) for key in header] for row in rows))


def save_finance(results: Financed | Sequence[Financed], folder: PathLike) -> None:
    """Write finance.json and the CSV tables of one project, or of several side by side."""
    results = all_financed(results)
    labels = [{"project": result.project.name, "currency": result.project.currency} for result in results]
    tables = [{"summary": [_flat_summary(result)], **result.tables()} for result in results]
    with output_folder(folder, "finance", only="results"):
        write_json(Path(folder) / "finance.json", side_by_side(results))
        for name in tables[0]:
            named = [(label, table[name]) for label, table in zip(labels, tables, strict=True)]
            write_tables(Path(folder) / f"finance_{name}.csv", named)


def _flat_summary(result: FinanceResult) -> dict[str, Any]:
    flat = {key: value for key, value in result.summary().items() if not isinstance(value, dict)}
    del flat["name"]
    return {**flat, "notes": " ".join(result.project.notes)}
