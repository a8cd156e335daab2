"""The layout problem in float64, made of a converter, constraints, costs, cables and a shading model.

All that depends on one node alone is folded into tables ahead of any search. Only cables, spacing and
shading couple WECs.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Bool, Float

from wec_jax.economics.lcoe import levelised_cost
from wec_jax.economics.prices import Costs
from wec_jax.problem.areas import Areas
from wec_jax.problem.cables import Cables, Lengths
from wec_jax.problem.constraints import Constraint, constraints_of
from wec_jax.problem.converter import Converter
from wec_jax.problem.costs import CostItem, flat_items
from wec_jax.problem.packing import ROUNDING, Spacing
from wec_jax.problem.places import Nodes, Places, Positions
from wec_jax.problem.sam import added_items, sam_items
from wec_jax.problem.scenario import Scenario, find_scenario
from wec_jax.problem.settings import ProblemSettings
from wec_jax.problem.shading.interaction_table import InteractionTable
from wec_jax.problem.shading.models import Pairs, Shading
from wec_jax.routing.estimates import electrical_loss
from wec_jax.site.model import Site


class Window(NamedTuple):
    """The block of nodes that a genome can reach."""

    column: int
    row: int
    columns: int
    rows: int

    def block(self, stride: int = 1) -> tuple[slice, slice]:
        """Its rows and columns, as an index of a field (y, x)."""
        return np.s_[
            self.row : self.row + self.rows : stride, self.column : self.column + self.columns : stride
        ]


class Assessment(NamedTuple):
    """What layouts yield and cost."""

    lcoe: np.ndarray  # infinite without energy
    energy: np.ndarray  # MWh a year, at the substation
    costs: dict[str, np.ndarray]  # present values, which add up to the park's cost
    lone: np.ndarray  # (..., wec) MWh a year of each WEC in nobody's shade
    shaded: np.ndarray  # (..., wec) the same in the park
    cable_loss: np.ndarray  # a share of that
    lengths: Lengths


@dataclass(frozen=True, eq=False)
class Problem:
    """A site, a park and one cost scenario. Money is a present value, in `currency`."""

    site: Site
    settings: ProblemSettings
    scenario: Scenario
    wec: Converter
    areas: Areas
    cables: Cables
    shading: Shading
    allowed: Bool[np.ndarray, "y x"]
    own_costs: tuple[CostItem, ...] = ()  # the user's, tabulated
    factors: Mapping[str, float] = field(default_factory=dict)  # on cost items by name, for sensitivities

    @property
    def costs(self) -> Costs:
        return self.settings.costs

    @property
    def currency(self) -> str:
        return self.costs.currency or ("USD" if self.settings.cost_model == "sam" else "EUR")

    @property
    def energy(self) -> Float[np.ndarray, "y x"]:
        """MWh a year of a lone WEC."""
        return self.wec.energy

    @property
    def constraints(self) -> list[Constraint]:
        return list(constraints_of(self))

    @property
    def interaction(self) -> InteractionTable | None:
        """The table of pairs, where that is the shading model."""
        return self.shading.table if isinstance(self.shading, Pairs) else None

    @cached_property
    def items(self) -> list[CostItem]:
        """Every cost. Those that the scenario leaves out are 0."""
        by_sam = self.settings.cost_model == "sam"
        factors = {**self.factors, **dict.fromkeys(self.scenario.left_out, 0.0)}

        def scaled(items: Any) -> list[CostItem]:
            counted = (item for item in items if item.per != "onshore_cable" or self.settings.route == "sea")
            return [item.times(factors[item.name]) if item.name in factors else item for item in counted]

        usual = scaled(sam_items(self.settings, self.wec.rated_kw) if by_sam else flat_items(self.costs))
        return [*usual, *scaled(added_items(usual) if by_sam else ()), *scaled(self.own_costs)]

    def present(self, item: CostItem) -> Any:
        """An item's amount as a present value."""
        return np.asarray(item.amount)[()] * (self.costs.annuity if item.yearly else 1.0)

    def rate(self, per: str) -> float:
        """What one more of a quantity costs, such as a metre of "depth", apart from `own_table`."""
        return float(sum(self.present(item) for item in self.items if item.per == per and not item.by_node))

    @cached_property
    def own_table(self) -> Float[np.ndarray, "y x"] | None:
        """The costs of a WEC that are given by node."""
        tables = [self.present(item) for item in self.items if item.by_node]
        return sum(tables[1:], tables[0]) if tables else None

    @property
    def fixed_cost(self) -> float:
        """What the park costs wherever it stands."""
        return self.rate("park") + self.settings.wecs * self.rate("wec")

    @cached_property
    def node_cost(self) -> Float[np.ndarray, "y x"]:
        """All that one WEC costs but cables, with its share of the park's fixed cost."""
        anywhere = self.rate("wec") + self.rate("park") / self.settings.wecs
        cost = anywhere + self.mooring_rate * np.where(self.site.wet, self.site.depth, 0)
        return cost if self.own_table is None else cost + self.own_table

    @cached_property
    def export_rate(self) -> float:
        """For each metre of export cable at sea."""
        return self.rate("export_cable")

    @cached_property
    def park_rate(self) -> float:
        """For each metre of cable in the park."""
        return self.rate("park_cable")

    @cached_property
    def mooring_rate(self) -> float:
        """For each metre of depth at a WEC (Eq. 11)."""
        return self.rate("depth")

    @cached_property
    def export_cost(self) -> Float[np.ndarray, "y x"]:
        """The export cable from a hub on each node."""
        sea, land = self.cables.ashore()
        return self.export_rate * sea + self.rate("onshore_cable") * land

    @property
    def too_close(self) -> float:
        """Two WECs nearer than this, in metres, break the spacing."""
        return self.settings.spacing * (1 - ROUNDING)

    @property
    def spacing(self) -> Spacing:
        """The least spacing, on this site's grid."""
        return Spacing(self.site.dx, self.site.dy, self.too_close)

    @cached_property
    def window(self) -> Window:
        """The grid inside its margin or, under a lease or a like limit, the box around what is left."""
        if all(constraint.limit is None for constraint in self.constraints):
            margin = self.settings.margin
            return Window(margin, margin, self.site.x.size - 2 * margin, self.site.y.size - 2 * margin)
        columns, rows = (np.flatnonzero(self.allowed.any(axis)).tolist() for axis in (0, 1))
        return Window(columns[0], rows[0], columns[-1] - columns[0] + 1, rows[-1] - rows[0] + 1)

    @property
    def best_node(self) -> Nodes:
        """Where one WEC's energy is cheapest, cables aside."""
        merit = np.where(self.allowed, self.energy / (self.node_cost + 1e-9), -np.inf)
        return np.array(np.unravel_index(merit.argmax(), merit.shape)[::-1])

    def in_scenario(self, scenario: str) -> "Problem":
        """The same problem with other costs switched on."""
        return replace(self, scenario=find_scenario(scenario))

    def with_costs(self, **changes: Any) -> "Problem":
        """The same problem at other prices."""
        return replace(self, settings=self.settings.replace(costs=self.costs.replace(**changes)))

    def with_factor(self, item: str, factor: float) -> "Problem":
        """The same problem with one cost item, by name, so many times as dear."""
        return replace(self, factors={**self.factors, item: factor})

    def with_wecs(self, wecs: int) -> "Problem":
        """The same problem for a park of another size, which may not fit."""
        return replace(self, settings=self.settings.replace(wecs=wecs))

    def quick(self) -> "Problem":
        """The same problem with strings laid in milliseconds, for ranking many layouts."""
        return replace(self, cables=replace(self.cables, quick=True))

    @property
    def is_plain(self) -> bool:
        """Whether it is Eq. 1 as printed, with or without Eq. A1, which prices whole batches at once."""
        return self.cables.are_straight and self.shading.name in ("none", "pairs")

    def plain(self) -> "Problem":
        """The same tables by node and the same rates, with straight cables and no shadows."""
        if self.is_plain:
            return self
        straight = self.settings.replace(cables="star", route="straight")
        shading = self.shading if isinstance(self.shading, Pairs) else Shading()
        return replace(self, cables=Cables(self.site, straight, self.cables.waters), shading=shading)

    def assess(self, nodes: Nodes, positions: Positions | None = None) -> Assessment:
        """Eq. 1 for layouts, feasible or not. `positions` may lie between nodes; land yields nothing."""
        at = Places.of(self.site, nodes, positions)
        wet, lengths = at.depth > 0, self.cables.measure(at.positions)
        lone = np.nan_to_num(np.where(wet, at.value(self.energy), 0))
        shaded, loss = lone * self.shading.shares(at), self._cable_loss(at, lengths)
        energy, once = shaded.sum(-1) * (1 - loss), np.ones(loss.shape)
        depth = np.where(wet, at.depth, 0).sum(-1)
        quantities = {"park": once, "wec": nodes.shape[-2] * once, "depth": depth, **lengths._asdict()}
        costs: dict[str, np.ndarray] = {}
        for item in self.items:
            amount = self.present(item)
            cost = at.value(amount).sum(-1) if item.by_node else amount * quantities[item.per]
            costs[item.name] = costs.get(item.name, 0) + cost
        with np.errstate(divide="ignore", invalid="ignore"):
            lcoe = levelised_cost(sum(costs.values()), energy, self.costs.discount_rate, self.costs.lifetime)
        return Assessment(np.where(energy > 0, lcoe, np.inf), energy, costs, lone, shaded, loss, lengths)

    def loss_per_metre(self, at: Places) -> float:
        """The share of their energy that WECs (wec,) lose in a metre of cable that carries them all.

        Only strings have a voltage and a resistance: a star's loss is part of `losses`.
        """
        if (settings := self.settings).cables != "strings":
            return 0.0
        watts = settings.efficiency * self.wec.power(at).sum(-1)
        return electrical_loss(watts, self.wec.shares, 1e3 * settings.voltage, settings.resistance / 1e3)

    def _cable_loss(self, at: Places, lengths: Lengths) -> np.ndarray:
        loss = np.zeros(at.x.shape[:-1])
        for layout in np.ndindex(loss.shape) if self.settings.cables == "strings" else ():
            loss[layout] = self.loss_per_metre(at[layout]) * lengths.loaded[layout] / at.x.shape[-1] ** 2
        return np.minimum(loss, 1)

    def lcoe(self, nodes: Nodes, positions: Positions | None = None) -> np.ndarray:
        return self.assess(nodes, positions).lcoe

    def annual_energy(self, nodes: Nodes, positions: Positions | None = None) -> np.ndarray:
        return self.assess(nodes, positions).energy

    def cost_items(self, nodes: Nodes, positions: Positions | None = None) -> dict[str, np.ndarray]:
        return self.assess(nodes, positions).costs

    def cable_lengths(self, positions: Positions) -> tuple[np.ndarray, np.ndarray]:
        """Metres of export cable, and of park cables in all."""
        lengths = self.cables.measure(positions)
        return lengths.export_cable + lengths.onshore_cable, lengths.park_cable

    def feasible(self, nodes: Nodes) -> np.ndarray:
        """Whether every WEC is on an allowed node and no two are too close."""
        feasible, spacing = self.allowed[nodes[..., 1], nodes[..., 0]].all(-1), self.spacing
        for index in range(1, nodes.shape[-2]):
            feasible = feasible & ~spacing.clash(nodes[..., :index, :], nodes[..., index, None, :]).any(-1)
        return feasible
