"""A project from a layout of the park study, as `run`, `optimise` and `evaluate` store it."""

import logging
import math
from collections.abc import Mapping
from typing import Any

from wec_jax.economics.lcoe import levelised_cost
from wec_jax.economics.prices import Costs
from wec_jax.economics.project import Budget, Item, Plant, Project, Terms
from wec_jax.errors import InputError, suggestion, warn
from wec_jax.summaries import LAYOUT_NAMES, main_scenario, recommended

_WEC_ITSELF = ("capex", "structure", "power_take_off")


def project_from_layout(
    document: Mapping[str, Any], scenario: str | None, layout: str | None, plain: bool
) -> Project:
    """The layout's energy, costs and life. If `plain`, equity asks for the study's discount rate."""
    try:
        name, chosen = _choose(document, scenario, layout)
        settings = document.get("settings", {}).get("problem", {})
        costs = Costs(**settings.get("costs", {}))
        notice = document.get("site", {}).get("notice")
        project = _priced(chosen, costs, settings.get("cost_model", "flat"))
        study = (
            f"The park study's plain LCOE for this layout is {chosen['lcoe']:,.2f} {project.currency}/MWh."
        )
    except InputError:
        raise
    except (KeyError, TypeError, AttributeError, ValueError, ZeroDivisionError, StopIteration) as error:
        fault = f"lack {error}" if isinstance(error, KeyError) else "are damaged"
        raise InputError(f"these results {fault}. Run the command that made them again.") from None
    if not chosen.get("feasible", True):
        warn("This layout breaks a constraint of its study. It is financed as it stands.")
    return project.replace(
        name=name,
        terms=Terms(equity_return=costs.discount_rate if plain else None),
        notes=tuple(str(note) for note in (notice, study) if note),
    )


def _choose(document: Mapping[str, Any], scenario: str | None, layout: str | None) -> tuple[str, Any]:
    """By default the study's last scenario, which counts the most costs, and its cheapest layout."""
    if "scenarios" not in document:
        own = document.get("scenario")
        if scenario and own and scenario.lower() != own.lower():
            raise InputError(f"this layout was priced in {own}, not in {scenario}. Leave out --scenario.")
        return f"Layout, {own}" if own else "Layout", document
    names = {name.lower(): name for name in document["scenarios"]}
    name = names.get(scenario.lower()) if scenario else main_scenario(document)
    if name is None:
        raise InputError(f"the study has no scenario '{scenario}'. It has {', '.join(names.values())}.")
    stored = {kind: found for kind in LAYOUT_NAMES if (found := document["scenarios"][name].get(kind))}
    kind = layout.lower() if layout else recommended(stored)
    if kind not in stored:
        raise InputError(f"the study has no layout '{layout}' in {name}. {suggestion(kind, stored)}")
    logging.getLogger(__name__).info("Financing the %s layout of %s (--layout, --scenario).", kind, name)
    return f"{kind.capitalize()} layout, {name}", stored[kind]


def _priced(layout: Mapping[str, Any], costs: Costs, cost_model: str) -> Project:
    present, wecs = layout["costs"], len(layout["x"])
    lcoe = levelised_cost(sum(present.values()), layout["aep_mwh"], costs.discount_rate, costs.lifetime)
    if not math.isclose(lcoe, layout["lcoe"], rel_tol=1e-4):
        raise InputError(
            f"the layout's costs and energy give an LCOE of {lcoe:,.2f}, not its {layout['lcoe']:,.2f}. "
            "Use the whole file as the command wrote it, with its settings."
        )
    kinds = layout.get("cost_items", {"opex": {"yearly": True}, "mooring": {"asset_class": "civil_works"}})
    return Project(
        currency=layout.get("currency", "EUR"),
        plant=Plant(
            wecs=wecs,
            energy_mwh=layout["aep_mwh"],
            rated_power_kw=layout.get("rated_kw"),
            life_years=costs.lifetime,
        ),
        costs=budget_of(present, kinds, wecs, costs, cost_model),
    )


def budget_of(
    present: Mapping[str, Any], kinds: Mapping[str, Any], wecs: int, costs: Costs, cost_model: str
) -> Budget:
    """A budget from present values by name. `kinds` says which are yearly, and their asset classes."""
    present = {name: float(amount) for name, amount in present.items()}
    yearly = [name for name in present if kinds.get(name, {}).get("yearly")]
    opex = sum(present.pop(name) for name in yearly) / costs.annuity
    by_size = cost_model == "sam" and "opex" not in costs.given  # SAM's opex is the whole park's
    wec_price = sum(present.pop(name, 0) for name in _WEC_ITSELF) / wecs
    items = {
        name: Item(amount=amount, asset_class=kinds.get(name, {}).get("asset_class", "machinery"))
        for name, amount in present.items()
    }
    return Budget(wec_price=wec_price, opex=opex, opex_each=None if by_size else costs.opex, items=items)
