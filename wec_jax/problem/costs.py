"""What a park pays for: the prices of `[costs]` and a user's own items, as one kind of thing."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, get_args

import numpy as np

from wec_jax.economics.prices import PRICES, Costs, Per
from wec_jax.economics.project import AssetClass
from wec_jax.errors import InputError, refuse_unknown
from wec_jax.problem.places import Places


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


def flat_items(costs: Costs, keys: Collection[str] = PRICES) -> Iterator[CostItem]:
    """The prices of `[costs]`, or some of them. One that is 0 by default is left out until it is set."""
    amounts = dict(costs) | {"mooring": costs.mooring * costs.mooring_lines}
    amounts["onshore_cable"] = costs.export_cable if costs.onshore_cable is None else costs.onshore_cable
    for key, price in PRICES.items():
        if key in keys and (amounts[key] or Costs.model_fields[key].default != 0):
            yield CostItem(amount=amounts[key], **vars(price))


def own_items(given: Iterable[Any], everywhere: Places, allowed: np.ndarray) -> Iterator[CostItem]:
    """A user's items, with a bare function taken as a capital cost of each WEC."""
    for item in given:
        if callable(item):
            item = CostItem(getattr(item, "__name__", "own").replace("<lambda>", "own"), item)
        if not isinstance(item, CostItem):
            raise InputError(f"A cost item cannot be {item!r}. Give a CostItem, or a function of places.")
        yield item.tabulated(everywhere, allowed)
