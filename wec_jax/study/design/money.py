"""A layout's business case, and the cases that a lender asks for."""

from typing import Any

import numpy as np

from wec_jax.economics.finance import FinanceResult, finance
from wec_jax.economics.project_file import load_project
from wec_jax.problem.layouts.layout import Layout
from wec_jax.study.analysis.sensitivity import scaling_bar, tornado, widest_first
from wec_jax.study.design.project import Brief

CHANGE = 0.2  # by which every input moves, in the cases and in the sensitivities


def financed(layout: Layout, brief: Brief, price: float | None = None) -> FinanceResult:
    """On the project's terms. Without a tariff, energy sells at `price`, or else at the break-even price."""
    terms = brief.terms.replace(tariff=brief.terms.tariff or price)
    project = load_project(
        layout, name=layout.problem.site.title or "Design", plant=dict(brief.options.plant)
    )
    return finance(project.replace(terms=terms))


def money_dict(result: FinanceResult) -> dict[str, Any]:
    """The headline figures of `wecjax finance --json`, and the project from which the rest follows."""
    return {**result.summary(), "project": result.project.model_dump(exclude_none=True)}


def downside_cases(base: FinanceResult, p90_share: float) -> dict[str, dict[str, float | None]]:
    """NPV, IRR and debt cover with one thing worse, all at the base case's price unless that is the thing."""
    project = base.project.replace(terms=base.project.terms.replace(tariff=base.price))
    plant, costs, terms = project.plant, project.costs, project.terms
    cases = {
        "base": project,
        "p90_energy": project.replace(plant=plant.replace(energy_mwh=plant.energy_mwh * p90_share)),
        "capex": project.replace(costs=costs.scaled(1 + CHANGE).replace(opex=costs.opex)),
        "opex": project.replace(costs=costs.replace(opex=costs.opex * (1 + CHANGE))),
        "price": project.replace(terms=terms.replace(tariff=base.price * (1 - CHANGE))),
    }
    keys = "lcoe_constant", "npv", "irr", "min_dscr"
    results = {name: finance(case) for name, case in cases.items()}
    return {name: {key: getattr(result, key) for key in keys} for name, result in results.items()}


def sensitivity(layout: Layout) -> dict[str, Any]:
    """The study's tornado, with a bar for all capital at once: split into items, it would look small."""
    part = layout.lcoe * layout["capex_total"] / sum(layout["costs"].values())
    capital = scaling_bar("capital", "Whole capital cost", CHANGE, lambda by: layout.lcoe + (by - 1) * part)
    others = tornado(layout.problem, np.array(layout["nodes"]), CHANGE)["tornado"]
    return {"change": CHANGE, "tornado": widest_first([capital, *others])}
