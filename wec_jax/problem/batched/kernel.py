"""The penalised LCOE of many layouts at once, with the WECs on the first axis."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import jax.numpy as jnp
from jaxtyping import Array, Float, Int

from wec_jax.compiler import take, wall
from wec_jax.problem.batched.estimates import between_nodes, shaded_share, shortest_tree
from wec_jax.problem.batched.lanes import PRODUCTS, as_is, fold, sum_over_pairs, total
from wec_jax.problem.batched.tables import FORBIDDEN, SIZE_WEIGHT, Interaction, Rates, Tables

# Feasible layouts score at most this for each MWh, and infeasible ones at least twice as much.
CEILING = 1e12


def penalised_lcoe(
    tables: Tables, rates: Rates, columns: Int[Array, "wec *batch"], rows: Int[Array, "wec *batch"]
) -> tuple[Float[Array, "*batch"], Float[Array, "*batch"]]:
    """Eq. 1, or the penalty; and the discounted energy. Every node must be on the grid."""
    wecs, grid = len(columns), tables.grid
    x, y, index = wall((columns.astype(jnp.float32), rows.astype(jnp.float32), rows * grid.columns + columns))
    found = total(partial(take, tables.by_node), index)
    energy, depth = wall((found.real, found.imag))
    export, onshore, park = _cable_lengths(tables, x, y)
    cost = rates.fixed + rates.export * export + rates.park * park + rates.mooring * depth
    violation = jnp.where(energy < 0, energy / -FORBIDDEN, 0) + sum_over_pairs(
        partial(_crowding, tables), x, y
    )
    if tables.sea_route is not None:
        cost = cost + rates.onshore * onshore
    if tables.own_cost is not None:
        start = rates.scenario.astype(jnp.int32) * (grid.columns * grid.rows)
        cost = cost + total(lambda at: take(tables.own_cost, start + at), index)
    delivered: Any = 1.0
    if (strings := tables.strings) is not None:
        delivered = jnp.maximum(1 - strings.loss * energy * (export + onshore + strings.load * park), 0)
    if tables.interaction is not None:
        offset, look_up = partial(_offset, tables.interaction), partial(take, tables.interaction.table)
        change = sum_over_pairs(offset, *wall((columns, rows)), look_up=look_up)
        energy = energy * (1 + 2 / wecs * change)  # Eq. A1
    if tables.roses is not None:
        energy = energy * shaded_share(tables.roses, x, y)
    energy = energy * delivered
    lcoe = cost / energy
    lcoe = jnp.where((energy > 0) & (lcoe < CEILING), lcoe, CEILING)
    return wall((jnp.where(violation > 0, CEILING * (1 + violation), lcoe), energy))


def _cable_lengths(tables: Tables, x: Array, y: Array) -> tuple[Array, Any, Array]:
    """The export cable at sea and ashore, and the cables in the park.

    Offsets from the centroid are taken times the number of WECs: whole numbers, exact in float32.
    """
    wecs, grid = len(x), tables.grid
    x_sum, y_sum = (total(as_is, axis, at_once=PRODUCTS) for axis in (x, y))
    hub = x_sum / wecs, y_sum / wecs

    def length(x_at: Array, y_at: Array) -> Array:
        return jnp.sqrt(grid.squared(wecs * x_at - x_sum, wecs * y_at - y_sum))

    park = total(length, x, y, at_once=PRODUCTS) / wecs
    if tables.strings is not None:
        tree, _ = shortest_tree(grid, x, y, hub)
        park = tree + tables.strings.starlike * (park - tree)
    if tables.sea_route is not None:
        sea, land = between_nodes(tables.sea_route, grid, *hub)
        return sea, land, park
    return fold(jnp.minimum, length, *tables.substations.T, at_once=PRODUCTS) / wecs, 0.0, park


def _crowding(tables: Tables, one: Sequence[Array], other: Sequence[Array]) -> Array:
    squared = tables.grid.squared(one[0] - other[0], one[1] - other[1])
    return jnp.where(
        squared < tables.too_close, 1 + SIZE_WEIGHT - SIZE_WEIGHT / tables.too_close * squared, 0
    )


def _offset(reach: Interaction, one: Sequence[Array], other: Sequence[Array]) -> Array:
    column, row = (jnp.clip(one[axis] - other[axis] + far, 0, 2 * far) for axis, far in enumerate(reach[1:]))
    return row * (2 * reach.columns + 1) + column
