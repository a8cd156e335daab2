"""The moves of Metropolis chains over layouts, side by side: arrays are (wec, chain).

Each chain keeps a tree of cables, which the move of one WEC mends where it breaks it.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from wec_jax.compiler import take, wall
from wec_jax.problem.batched.estimates import between_nodes, shortest_tree, tree_links
from wec_jax.problem.batched.lanes import Grid
from wec_jax.problem.batched.pairs import SIDE, place_in_table
from wec_jax.search.annealing.estimate import Estimate
from wec_jax.search.genetic.randomness import below, branch, uniform

_HUB = np.float32(-1)  # in place of a parent's column
_FAR = np.float32(1e9)


class Model(NamedTuple):
    """The terms that are compiled in."""

    shade: bool
    strings: bool


class Park(NamedTuple):
    column: Float[Array, "wec chain"]
    row: Float[Array, "wec chain"]
    energy: Float[Array, "wec chain"]  # 0 for padding
    parent_column: Float[Array, "wec chain"]
    parent_row: Float[Array, "wec chain"]
    column_sum: Float[Array, " chain"]
    row_sum: Float[Array, " chain"]
    own_cost: Float[Array, " chain"]
    cable_cost: Float[Array, " chain"]
    lone: Float[Array, " chain"]
    change: Float[Array, " chain"]  # of the energy by shading, pair by pair
    taken: Float[Array, " chain"]  # moves, in this sweep

    @classmethod
    def at(cls, column: Array, row: Array) -> "Park":
        """Not yet priced, with every WEC joined to the hub."""
        hub = jnp.full_like(column, _HUB)
        return cls._make([column, row, 0 * row, hub, hub, *[0 * row[0]] * 7])

    @property
    def price(self) -> Array:
        """The logarithm of the LCOE. Shade adds up as in the law of Beer and Lambert."""
        lone = self.lone + 1e-9
        return jnp.log((self.own_cost + self.cable_cost + 1e-9) / lone) - self.change / lone


@dataclass(frozen=True)
class Moves:
    """The moves of all chains. `which` is each chain's table of pairs."""

    estimate: Estimate
    tables: Array
    which: Array
    model: Model
    rows: int

    @property
    def index(self) -> Array:
        return jnp.arange(self.rows)[:, None]

    @property
    def live(self) -> Array:
        return self.index < self.estimate.wecs

    @property
    def count(self) -> Array:
        return self.estimate.wecs.astype(jnp.float32)

    @property
    def grid(self) -> Grid:
        rows, columns = self.estimate.cost.shape
        return Grid(columns, rows, (self.estimate.cell[1] / self.estimate.cell[0]) ** 2)

    def apart(self, column: Array, row: Array, other_column: Array, other_row: Array) -> tuple[Array, Array]:
        return (column - other_column) * self.estimate.cell[0], (row - other_row) * self.estimate.cell[1]

    def distance(self, *nodes: Array) -> Array:
        east, north = self.apart(*nodes)
        return jnp.sqrt(east * east + north * north)

    def at(self, column: Array, row: Array) -> tuple[Array, Array]:
        """The cost and energy of nodes; off the grid the cost is infinite."""
        rows, columns = self.estimate.cost.shape
        inside = (column >= 0) & (column < columns) & (row >= 0) & (row < rows)
        node = jnp.where(inside, row.astype(jnp.int32) * columns + column.astype(jnp.int32), 0)
        return jnp.where(inside, take(self.estimate.cost, node), jnp.inf), take(self.estimate.energy, node)

    def shade(self, *nodes: Array) -> Array:
        """q − 1 of pairs of WECs."""
        *place, factor = place_in_table(*self.apart(*nodes))
        row, column = ((part + 0.5).astype(jnp.int32) for part in place)
        index = (jnp.broadcast_to(self.which, row.shape) * SIDE + row) * SIDE + column
        return wall(take(self.tables, wall(index))) * factor

    def cable_cost(self, tree: Array, spokes: Array, column_sum: Array, row_sum: Array) -> Array:
        length, grid = tree + self.estimate.starlike * (spokes - tree), self.grid
        hub = (
            (column_sum / self.count).clip(0, grid.columns - 1),
            (row_sum / self.count).clip(0, grid.rows - 1),
        )
        return self.estimate.park_rate * length + between_nodes(self.estimate.export, grid, *hub)[0]

    def priced(self, column: Array, row: Array) -> Park:
        """From nothing. A park that breaks a rule costs infinitely much."""
        live, (cost, energy) = self.live, self.at(column, row)
        column_sum, row_sum, cost, lone = (jnp.where(live, v, 0).sum(0) for v in (column, row, cost, energy))
        hub, energy = (
            ((column_sum / self.count)[None], (row_sum / self.count)[None]),
            jnp.where(live, energy, 0),
        )
        pairs = live[:, None] & live[None] & (self.index[:, None] != self.index[None])
        ends = column[None], row[None], column[:, None], row[:, None]
        apart = jnp.where(pairs, self.distance(*ends), _FAR)
        link = spokes = jnp.where(live, self.distance(column, row, *hub), 0)
        park = Park.at(column, row)._replace(
            energy=energy,
            column_sum=column_sum,
            row_sum=row_sum,
            own_cost=jnp.where(apart.min((0, 1)) ** 2 <= self.estimate.clash, jnp.inf, cost),
            lone=lone,
        )
        if self.model.shade:
            park = park._replace(change=(jnp.where(pairs, self.shade(*ends), 0) * energy[None]).sum((0, 1)))
        if self.model.strings:
            # Padding stands on the hub, where it adds no cable.
            x, y = jnp.where(live, column, hub[0]), jnp.where(live, row, hub[1])
            joined = shortest_tree(self.grid, x, y, (hub[0][0], hub[1][0]))[1]
            link, parent = tree_links(joined, apart, spokes)
            up = [jnp.where(parent < 0, _HUB, jnp.take_along_axis(v, parent, 0)) for v in (column, row)]
            park = park._replace(parent_column=up[0], parent_row=up[1])
        return park._replace(cable_cost=self.cable_cost(link.sum(0), spokes.sum(0), column_sum, row_sum))

    def step(self, word: Array, least: Any, most: Any) -> tuple[Array, Array]:
        """Columns and rows to a node in any direction, between `least` and `most` spacings off."""
        length = least * jnp.exp(uniform(branch(word, 0)) * jnp.log(most / least))
        east, north = (uniform(branch(word, axis)) - 0.5 for axis in (1, 2))
        length = length * jax.lax.rsqrt(east * east + north * north + 1e-12)
        cell = self.estimate.cell
        return jnp.rint(east * length / cell[0]), jnp.rint(north * length / cell[1])

    def move_one(self, park: Park, wec: Array, partner: Array, word: Array, heat: Array) -> Park:
        """One WEC steps aside, or jumps to the side of another."""
        cell, jumps = self.estimate.cell.max(), uniform(branch(word, 3)) < 0.35
        nearest, least = 0.75 * self.estimate.cell.min(), jnp.maximum(cell, 1)
        east, north = self.step(word, jnp.where(jumps, least, nearest), 3 * least)
        old_column, old_row, old_energy = (values[wec] for values in park[:3])
        column = jnp.where(jumps, park.column[partner], old_column) + east
        row = jnp.where(jumps, park.row[partner], old_row) + north
        cost, energy = self.at(column, row)
        column_sum, row_sum = park.column_sum + column - old_column, park.row_sum + row - old_row
        hub = column_sum / self.count, row_sum / self.count
        mover = self.index == wec
        others = self.live & ~mover

        def total(values: Array) -> Array:
            return jnp.where(others, values, 0).sum(0)

        distance = self.distance(park.column, park.row, column[None], row[None])
        clash = (others & (distance * distance <= self.estimate.clash)).any(0)
        change = 0 * energy
        if self.model.shade:
            now, before = (
                self.shade(park.column, park.row, x[None], y[None]) * (park.energy + own[None])
                for x, y, own in ((column, row, energy), (old_column, old_row, old_energy))
            )
            change = total(now - before)
        spoke = self.distance(column, row, *hub)
        spokes = total(self.distance(park.column, park.row, hub[0][None], hub[1][None])) + spoke
        tree, parents = spokes, [park.parent_column, park.parent_row]
        if self.model.strings:
            tree, parents = self.mended(park, wec, (column, row), hub, distance)
        cable_cost = self.cable_cost(tree, spokes, column_sum, row_sum)
        dearer, richer = cost - self.at(old_column, old_row)[0], energy - old_energy
        # The rise of the price, from differences: float32 would lose it between two prices.
        lone = park.lone + richer + 1e-9
        rise = (dearer + (cable_cost - park.cable_cost)) / (park.own_cost + park.cable_cost + 1e-9)
        rise -= (richer + change - park.change * richer / (park.lone + 1e-9)) / lone
        taken = ~clash & (rise < _allowance(word, heat))
        moved = Park(
            column=jnp.where(mover, column[None], park.column),
            row=jnp.where(mover, row[None], park.row),
            energy=jnp.where(mover, energy[None], park.energy),
            parent_column=parents[0],
            parent_row=parents[1],
            column_sum=column_sum,
            row_sum=row_sum,
            own_cost=park.own_cost + dearer,
            cable_cost=cable_cost,
            lone=park.lone + richer,
            change=park.change + change,
            taken=park.taken + ((column != old_column) | (row != old_row)),
        )
        return _either(taken, moved, park)

    def mended(
        self, park: Park, wec: Array, node: tuple[Array, Array], hub: tuple[Array, Array], distance: Array
    ) -> tuple[Array, list[Array]]:
        """The tree's length and parents once a WEC has moved to a node, at `distance` from the others.

        Its children pass to its parent. Then it keeps that parent and takes back the children that are
        nearer to it, or it joins the tree where that adds least: as a leaf, or inside a link.
        """
        mover = self.index == wec
        others, (column, row) = self.live & ~mover, (part[None] for part in node)
        child = (park.parent_column == park.column[wec][None]) & (park.parent_row == park.row[wec][None])
        up_column = jnp.where(child, park.parent_column[wec][None], park.parent_column)
        up_row = jnp.where(child, park.parent_row[wec][None], park.parent_row)
        up = jnp.where(up_column < 0, hub[0][None], up_column), jnp.where(up_column < 0, hub[1][None], up_row)
        link, onward = self.distance(park.column, park.row, *up), self.distance(column, row, *up)
        returns = child & (distance < link)
        in_place = jnp.where(mover, onward, jnp.where(returns, distance - link, 0)).sum(0)
        inside = onward < link
        added = jnp.where(others, distance + jnp.where(inside, onward - link, 0), _FAR)
        # The row's number takes the last bits, so that one minimum gives the least length and its row.
        bits = 2 ** (self.rows - 1).bit_length() - 1
        marked = (jax.lax.bitcast_convert_type(jnp.abs(added), jnp.int32) & ~bits | self.index).min(0)
        elsewhere = jax.lax.bitcast_convert_type(marked, jnp.float32)
        leaves = (elsewhere < in_place)[None]
        host = (marked & bits) * len(marked) + jnp.arange(len(marked))
        adopted = jnp.where(leaves, (self.index == (marked & bits)[None]) & inside, returns)
        parents = [
            jnp.where(
                mover & leaves,
                take(jnp.where(inside, above, own), host)[None],
                jnp.where(adopted, new, above),
            )
            for above, own, new in ((up_column, park.column, column), (up_row, park.row, row))
        ]
        return jnp.where(others, link, 0).sum(0) + jnp.minimum(elsewhere, in_place), parents

    def move_many(self, park: Park, word: Array, heat: Array, stay: Array) -> Park:
        """The whole park takes a step, or all of it beyond a line through one WEC; or it is priced anew."""
        cell = self.estimate.cell
        east, north = self.step(word, 0.75 * cell.min(), 1.5 * jnp.maximum(cell.max(), 1))
        across, up = (uniform(branch(word, axis)) - 0.5 for axis in (5, 6))
        along = park.column * across[None] + park.row * up[None]
        limit = jnp.take_along_axis(along, below(branch(word, 7), self.count)[None], 0)
        moves = ((along >= limit) | (uniform(branch(word, 3)) < 0.3)[None]) & self.live & ~stay
        moved = self.priced(
            park.column + jnp.where(moves, east[None], 0), park.row + jnp.where(moves, north[None], 0)
        )
        return _either(stay | (moved.price - park.price < _allowance(word, heat)), moved, park)


def _allowance(word: Array, heat: Array) -> Array:
    """Metropolis's rule: the rise of the price that a move may bring."""
    return -heat * jnp.log(uniform(branch(word, 4)) + 1e-9)


def _either(choice: Array, first: Park, second: Park) -> Park:
    return jax.tree.map(
        lambda a, b: jnp.where(choice.reshape((1,) * (a.ndim - 1) + (-1,)), a, b), first, second
    )
