"""A farm's financed price: exactly for one farm, and as a linear rule for ranking every position."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from wec_jax.economics.finance import financed
from wec_jax.economics.prices import PRICES, Costs
from wec_jax.economics.project import Budget, Item, Plant, Project, currency_code
from wec_jax.economics.project_file import PLAIN, amend, layered, preset_project
from wec_jax.economics.project_from_layout import budget_of
from wec_jax.errors import InputError, refuse_unknown
from wec_jax.farm.settings import FarmSettings
from wec_jax.problem.build import make_problem
from wec_jax.problem.converter import GENERIC_NOTICE
from wec_jax.problem.converter_file import is_generic
from wec_jax.problem.costs import CostItem
from wec_jax.problem.model import Problem
from wec_jax.site.model import Site

_COMPUTED = ("wecs", "energy_mwh", "max_energy_mwh")
_MONEY = ["opex_per_wec" if key == "opex" else key for key in PRICES]


@dataclass(frozen=True, eq=False)
class Pricing:
    """A problem, and the project that a farm's costs and energy complete."""

    problem: Problem
    template: Project  # the terms, the plant, and the costs that only a `Budget` knows
    rated_kw: float | None
    rate: float = 1.0  # units of the project's currency to one of the problem's

    def project(self, present: Mapping[str, Any], energy: float, unshaded: float) -> Project:
        """One farm's, from its costs by name. Shade can help a WEC that stops in storms, hence the `max`."""
        plant = self.template.plant.replace(
            energy_mwh=energy, max_energy_mwh=max(energy, unshaded), rated_power_kw=self.rated_kw
        )
        return self.template.replace(plant=plant, costs=self._budget(present))

    @cached_property
    def fixed_revenue(self) -> float:
        """The yearly revenue that pays for all that is the same at every place."""
        return financed(self._base).lcoe_constant

    @cached_property
    def revenues(self) -> list[tuple[CostItem, float]]:
        """Each cost that depends on the place, with the revenue that one unit of money of it needs.

        Only the timing of tax losses keeps this from being exact.
        """
        base, step = self._base, self._base.capex / 4

        def slope(item: CostItem) -> float:
            more = {**base.costs.items, "": Item(amount=step, asset_class=item.asset_class)}
            costs = base.costs.replace(**{"opex": base.costs.opex + step} if item.yearly else {"items": more})
            return self.rate * (financed(base.replace(costs=costs)).lcoe_constant - self.fixed_revenue) / step

        return [
            (item, slope(item))
            for item in self.problem.items
            if _varies(item) and (item.by_node or item.amount)
        ]

    def with_budget(self, problem: Problem, project: Project) -> Problem:
        """The problem with the costs that only the project has."""
        own = self.template.costs.replace(wec_price=project.costs.cost_per_wec, wec_mass_t=None)
        items = [
            CostItem(name, amount / self.rate, "park", asset_class=kind)
            for name, amount, kind in own.lines(project.plant.wecs)[1:]
        ]
        if own.opex_share:
            items += [CostItem("opex", own.opex_share * project.capex / self.rate, "park", yearly=True)]
        settings = problem.settings.replace(cost_items=(*problem.settings.cost_items, *items))
        return replace(problem, settings=settings, own_costs=(*problem.own_costs, *items))

    @cached_property
    def _base(self) -> Project:
        """It makes 1 MWh a year, so that its LCOE is the revenue that it needs."""
        problem, present = self.problem, {"capex": 1e-6}  # a project needs some capex
        for item in (item for item in problem.items if not _varies(item)):
            count = problem.settings.wecs if item.per == "wec" else 1
            present[item.name] = present.get(item.name, 0) + count * problem.present(item)
        return self.template.replace(costs=self._budget(present))

    def _budget(self, present: Mapping[str, Any]) -> Budget:
        settings, own = self.problem.settings, self.template.costs
        kinds = {item.name: vars(item) for item in reversed(self.problem.items)}
        priced = {item.name for item in self.problem.items if item.by_node or item.amount}
        paid = {name: amount for name, amount in present.items() if amount or name in priced}
        budget = budget_of(paid, kinds, settings.wecs, settings.costs, settings.cost_model).scaled(self.rate)
        taken = own.items.keys() | own.infrastructure.keys()
        items = {f"{name}_by_length" if name in taken else name: item for name, item in budget.items.items()}
        price = None if own.wec_mass_t else budget.wec_price
        return own.replace(
            wec_price=price, opex=budget.opex, opex_each=budget.opex_each, items=own.items | items
        )


def _varies(item: CostItem) -> bool:
    return item.by_node or item.per not in ("park", "wec")


def plain_pricing(problem: Problem) -> Pricing:
    """Terms on which the financed LCOE is the problem's own."""
    terms = {"terms": {"equity_return": problem.costs.discount_rate}}
    template = _usual_project(problem.currency, problem.settings.wecs, problem.costs.lifetime)
    return Pricing(problem, amend(template, **layered(PLAIN, terms)), None)


def financed_pricing(site: Site, settings: FarmSettings) -> Pricing:
    """The problem of these settings, financed on their terms. A preset replaces the usual prices."""
    for name in settings.plant.keys() & set(_COMPUTED):
        raise InputError(f"[plant] cannot set '{name}' for a farm search, which fills it in. Leave it out.")
    refuse_unknown(settings.costs, [*Costs.model_fields, *Budget.model_fields], "Unknown cost")
    given = {key: value for key, value in settings.costs.items() if key in Costs.model_fields}
    shared = Costs(**given)
    source, inherits = _source(settings, shared)
    template = _template(source, settings, shared)
    rate = 1.0 if template.currency == source.currency else settings.exchange_rate or 1.0
    unit = 1.0 if shared.currency == source.currency else rate  # unlabelled money is in the new currency
    prices: dict[str, Any] = {} if inherits else dict.fromkeys(_MONEY, 0.0) | {"onshore_cable": None}
    prices |= {
        key: value / unit if key in _MONEY else value
        for key in given
        if (value := getattr(shared, key)) is not None
    }
    flags = {"export_cable": settings.export_cable_cost, "park_cable": settings.park_cable_cost}
    flags |= {"mooring": settings.mooring_cost}
    prices |= {key: value / rate for key, value in flags.items() if value is not None}
    prices |= {} if settings.mooring_cost is None else {"mooring_lines": 1}
    if settings.costs.keys() & {"wec_price", "wec_mass_t"} or (settings.preset and "capex" not in given):
        prices["capex"] = template.costs.cost_per_wec / rate
    prices |= {"currency": source.currency, "lifetime": template.plant.life_years}
    problem = make_problem(site, settings.problem(prices), must_fit=False)
    rated_kw = settings.plant.get("rated_power_kw", problem.wec.rated_kw)
    pricing = Pricing(problem, _named(template, settings, problem), rated_kw, rate)
    if not pricing.revenues:
        logging.getLogger(__name__).info(
            "No cost depends on the farm's place, so the LCOE ranks farms as energy does. "
            "--export-cable-cost, --park-cable-cost and --mooring-cost add such costs, in %s.",
            template.currency,
        )
    return pricing


def _usual_project(currency: str, wecs: int, life: int) -> Project:
    plant = Plant(wecs=wecs, energy_mwh=1, life_years=life)
    return Project(currency=currency, plant=plant, costs=Budget(wec_price=Costs().capex))


def _source(settings: FarmSettings, shared: Costs) -> tuple[Project, bool]:
    """The project to start from, in the problem's currency, and whether the default prices hold.

    A user who prices the WEC in another currency, and gives no rate, inherits no euro amount, and
    the life of any project.
    """
    if settings.preset:
        source = preset_project(settings.preset)
        plant = source.plant.replace(
            wecs=settings.wecs, energy_mwh=1, max_energy_mwh=None, rated_power_kw=None
        )
        return source.replace(name=source.name.removesuffix(", farm E"), plant=plant, notes=()), False
    stated = shared.currency or ("USD" if settings.cost_model == "sam" else None)
    wanted = currency_code(settings.currency or "EUR")
    own = not stated and wanted != "EUR" and settings.prices_its_wec and settings.exchange_rate is None
    life = Plant.model_fields["life_years"].default if own else shared.lifetime
    source = _usual_project(wanted if own else stated or "EUR", settings.wecs, life)
    return source.replace(name="The farm"), not own


def _template(source: Project, settings: FarmSettings, shared: Costs) -> Project:
    budget = {key: value for key, value in settings.costs.items() if key not in Costs.model_fields}
    if "capex" in settings.costs and not budget.keys() & {"wec_price", "wec_mass_t"}:
        budget["wec_price"] = shared.capex or 1  # it stands for the problem's
    life = {"life_years": shared.lifetime} if "lifetime" in settings.costs else {}
    changes = layered(
        {"plant": life, "terms": {"construction_carry": True}},
        {"plant": settings.plant, "costs": budget, "terms": settings.terms},
        {"plant": {"rated_power_kw": None}},
    )
    currency = settings.currency or shared.currency
    if shared.currency not in (None, source.currency, currency_code(currency or source.currency)):
        raise InputError(
            f"[costs] is in {shared.currency}, and --currency is {currency}. Make them the same."
        )
    return amend(source, currency=currency, exchange_rate=settings.exchange_rate, **changes)


def _named(template: Project, settings: FarmSettings, problem: Problem) -> Project:
    matrix = problem.wec.matrix
    machine = (
        template.name if settings.preset else settings.converter_name or (matrix.name if matrix else "Farm")
    )
    generic = GENERIC_NOTICE if is_generic(settings.power_matrix) else None
    notes = (*filter(None, [problem.site.notice, generic]), *template.notes)
    return template.replace(name=settings.name or machine, notes=notes)
