"""What a park pays for. An item that is added here reaches every search, table, report and cash flow."""

from collections.abc import Iterable, Iterator
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Literal, get_args

import numpy as np

from wec_jax.economics.lcoe import Costs
from wec_jax.economics.project import AssetClass
from wec_jax.errors import InputError, refuse_unknown
from wec_jax.problem.places import Places

Per = Literal["park", "wec", "depth", "park_cable", "export_cable", "onshore_cable"]


@dataclass(frozen=True, eq=False)
class CostItem:
    """A cost, in the problem's currency. Items of one name add up.

    `amount` is paid for each `per`: the "park", a "wec", a metre of "depth" at a WEC, or a metre of
    "park_cable", "export_cable" or "onshore_cable". For each WEC it may also be an array (y, x) on the
    site's grid, or a function of places, which have the arrays `x`, `y`, `depth` and `wave_power`:

    >>> anchors = CostItem("anchors", lambda at: 2e4 + 30 * at.depth**2, asset_class="civil_works")
    """

    name: str
    amount: Any
    per: Per = "wec"
    _: KW_ONLY
    yearly: bool = False  # paid each year of the life, not once
    label: str = ""
    asset_class: AssetClass = "machinery"  # how `finance` writes it off

    def __post_init__(self) -> None:
        for word, known in ((self.per, Per), (self.asset_class, AssetClass)):
            refuse_unknown([word], get_args(known), f"The cost '{self.name}' cannot take")
        if self.by_node and self.per != "wec":
            raise InputError(f"The cost '{self.name}' varies by place, so it must be per 'wec'.")
        if not self.by_node and not (
            isinstance(self.amount, int | float | np.number) and 0 <= self.amount < 1e30
        ):
            raise InputError(f"The cost '{self.name}' cannot be {self.amount!r}. Give a number from 0 up.")
        object.__setattr__(self, "label", self.label or self.name.replace("_", " ").capitalize())

    @property
    def by_node(self) -> bool:
        return callable(self.amount) or np.ndim(self.amount) > 0

    def times(self, factor: float, **changes: Any) -> "CostItem":
        return replace(self, amount=factor * np.asarray(self.amount)[()], **changes)

    def tabulated(self, everywhere: Places, allowed: np.ndarray) -> "CostItem":
        """The item with an amount by node as a table, which is all that a search needs of it."""
        if not self.by_node:
            return self
        table = everywhere.ask(self.amount, f"The cost '{self.name}'").astype(float)
        valid = np.isfinite(table) & (table >= 0)
        for row, column in np.argwhere(allowed & ~valid)[:1]:
            raise InputError(
                f"The cost '{self.name}' is {table[row, column]:g} at the usable node ({column}, {row}). "
                "Give a finite amount from 0 up, or a constraint that keeps WECs away from there."
            )
        return replace(self, amount=np.where(valid, table, 0))


def flat_items(costs: Costs) -> Iterator[CostItem]:
    """The prices of `[costs]`. The first five are those of Eq. 1 and 11."""
    yield CostItem("capex", costs.capex, label="WECs")
    yield CostItem("opex", costs.opex, yearly=True, label="Operation")
    yield CostItem("export_cable", costs.export_cable, "export_cable")
    yield CostItem("park_cables", costs.park_cable, "park_cable")
    yield CostItem(
        "mooring", costs.mooring * costs.mooring_lines, "depth", label="Moorings", asset_class="civil_works"
    )
    ashore = costs.export_cable if costs.onshore_cable is None else costs.onshore_cable
    yield CostItem("onshore_cable", ashore, "onshore_cable", label="Cable ashore")
    if costs.fixed_capex:
        yield CostItem("fixed_capex", costs.fixed_capex, "park", label="Fixed capital cost")
    if costs.opex_per_farm:
        yield CostItem("opex", costs.opex_per_farm, "park", yearly=True, label="Operation")


def own_items(given: Iterable[Any], everywhere: Places, allowed: np.ndarray) -> Iterator[CostItem]:
    """A user's items, with a bare function taken as a capital cost of each WEC."""
    for item in given:
        if callable(item):
            item = CostItem(getattr(item, "__name__", "own").replace("<lambda>", "own"), item)
        if not isinstance(item, CostItem):
            raise InputError(f"A cost item cannot be {item!r}. Give a CostItem, or a function of places.")
        yield item.tabulated(everywhere, allowed)
