"""What the fitness, the annealing and the gradients put in place of rays, strings and routes.

docs/validation/speed.md gives their errors. Reported figures never come from here.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from wec_jax.compiler import lookup_table, take, wall
from wec_jax.problem.batched.lanes import Grid, as_is, fold, sum_over_pairs
from wec_jax.problem.model import Problem
from wec_jax.problem.places import Places
from wec_jax.problem.settings import ProblemSettings, on_a_string
from wec_jax.problem.shading.shadows import Shadows
from wec_jax.site.seabed.gaps import from_nearest

_ZONES = 16  # along each side of the window
_BEARINGS = 31  # in half the compass
_WHOLE = np.float32(2**23)  # adding it rounds to a whole number, which the last bits then spell
_TYPICAL = 2  # spacings: the distance at which a WEC's width blurs the rose
_ROUND_UP = 1.002  # makes up, on average, for the bits of a float32 that give way to a place in a table
_ID = 0xFF  # the bits of a squared length that hold a WEC's number instead


class Roses(NamedTuple):
    """For each zone and bearing: the share that two WECs take from each other, times their distance."""

    table: Any
    corner: Any  # (2,) the window's first column and row
    density: Any  # (2,) zones for each column and row


def make_roses(problem: Problem, shadows: Shadows) -> Roses:
    """Each zone has the rose of its best node, which is where a search will put its WECs."""
    site, settings, window = problem.site, problem.settings, problem.window
    corner, density = np.array(window[:2]), _ZONES / np.array(window[2:])
    rows, columns = np.nonzero(problem.allowed)
    nodes = np.column_stack([columns, rows])[np.argsort(-problem.energy[rows, columns], kind="stable")]
    zones, best = np.unique(((nodes - corner) * density).astype(int) @ [1, _ZONES], return_index=True)

    # `shaded_share` measures a distance as |east| + |north|, and a bearing as the east's share of that.
    across = np.linspace(-1, 1, _BEARINGS)
    east, north = across * site.dx, (1 - np.abs(across)) * site.dy
    metres, typical = np.hypot(east, north), _TYPICAL * settings.spacing
    change = shadows.pair_change(site, nodes[best], typical * east / metres, typical * north / metres)
    table, empty = np.zeros((_ZONES**2, _BEARINGS)), np.ones(_ZONES**2, bool)
    table[zones], empty[zones] = -change * typical / metres, False
    table = from_nearest(table.reshape(_ZONES, _ZONES, -1), ~empty.reshape(_ZONES, _ZONES))
    return Roses(lookup_table(table), corner.astype("f4"), density.astype("f4"))


def shaded_share(roses: Roses, x: Array, y: Array) -> Array:
    """The share of its energy that a park keeps."""
    column, row = (
        ((axis - roses.corner[at]) * roses.density[at]).clip(0, _ZONES - 1) for at, axis in enumerate((x, y))
    )
    middle = _BEARINGS // 2
    zone = wall((jnp.floor(row) * _ZONES + jnp.floor(column)) * _BEARINGS + (middle + _WHOLE))

    def sight(one: Sequence[Array], other: Sequence[Array]) -> Array:
        """1 / distance, with the place in the table in its last 16 bits."""
        east, north = one[0] - other[0], one[1] - other[1]
        nearness = _ROUND_UP / (jnp.abs(east) + jnp.abs(north) + 1e-3)
        zone = jnp.where(one[2] > other[2], one[2], other[2])
        place = _bits(zone + jnp.where(north < 0, -east, east) * middle * nearness) - _WHOLE.view(np.int32)
        return _bits(nearness) & -roses.table.size | place

    def taken(seen: Array) -> Array:
        return take(roses.table, seen) * _number(seen)

    lost = 2 / len(x) * sum_over_pairs(sight, x, y, zone, look_up=taken, grouped=True)
    # Shadows overlap. If they deepen evenly through the park, it keeps (1 − exp(−2 lost)) / (2 lost).
    return 1 / (1 + lost + lost * lost / 3)


def between_nodes(table: Array, grid: Grid, x: Array, y: Array) -> list[Array]:
    """A flat table by node, interpolated at columns and rows on the grid; each part of a complex one."""
    column = jnp.minimum(x.astype(jnp.int32), grid.columns - 2)
    row = jnp.minimum(y.astype(jnp.int32), grid.rows - 2)
    index = wall(row * grid.columns + column)
    corners = wall([take(table, index + step) for step in (0, 1, grid.columns, grid.columns + 1)])

    def between(south_west: Array, south_east: Array, north_west: Array, north_east: Array) -> Array:
        south = south_west + (x - column) * (south_east - south_west)
        north = north_west + (x - column) * (north_east - north_west)
        return south + (y - row) * (north - south)

    parts = (jnp.real, jnp.imag) if jnp.iscomplexobj(table) else (jnp.real,)
    return wall([between(*map(part, corners)) for part in parts])


def starlike(settings: ProblemSettings) -> float:
    """How far a park's cables are from its shortest tree, at 0, towards a star, at 1.

    The shortest tree has about two branches at its hub. Each further one moves it towards a star.
    """
    if on_a_string(settings) == 1:
        return 1.0
    return max(settings.wecs / settings.string_size - 2, 0) / max(settings.wecs - 2, 1)


class Strings(NamedTuple):
    """How long a park's strings are, and what they lose."""

    starlike: Any
    load: Any  # a link's mean squared load, over the export cable's
    loss: Any  # the share lost in a column width of export cable, for each MWh of `Tables.by_node`


def make_strings(problem: Problem) -> Strings:
    """The loss is scaled from that of the richest node."""
    settings, richest = problem.settings, np.where(problem.allowed, problem.energy, 0)
    at = Places.of(problem.site, np.array([np.unravel_index(richest.argmax(), richest.shape)[::-1]]))
    loss = problem.loss_per_metre(at) * problem.site.dx / (richest.max() * problem.costs.annuity)
    load = min(settings.string_size / settings.wecs, 0.5) ** 2 / 3
    return Strings(*np.array([starlike(settings), load, loss], "f4"))


def shortest_tree(grid: Grid, x: Array, y: Array, hub: Sequence[Array]) -> tuple[Array, Array]:
    """Prim's shortest tree through the WECs and their hub: its length, and each one's turn.

    A WEC's key is its squared distance from the tree, with its number in the last bits, so one minimum
    says both how far and who. Once it has joined, its key is negative: the least as a signed number, so it
    stays, and the greatest as an unsigned one, so it is never picked again.
    """
    number = jax.lax.broadcasted_iota(jnp.int32, x.shape, 0)
    lane = jnp.arange(x[0].size, dtype=jnp.int32).reshape(x.shape[1:])

    def keys_from(x_at: Array, y_at: Array) -> Array:
        return _bits(grid.squared(x - x_at[None], y - y_at[None])) & ~_ID | number

    def join(turn: Any, carry: tuple[Array, Array]) -> tuple[Array, Array]:
        keys, length = carry
        nearest = fold(jnp.minimum, as_is, keys.astype(jnp.uint32)).astype(jnp.int32)
        index = wall((nearest & _ID) * lane.size + lane)
        closer = jnp.minimum(keys, keys_from(*wall((take(x, index), take(y, index)))))
        link = jnp.sqrt(_number(nearest & ~_ID))
        return jnp.where(keys == nearest[None], ~turn, closer), length + link

    first = keys_from(*hub), jnp.zeros_like(hub[0])
    keys, length = jax.lax.fori_loop(np.int32(0), np.int32(len(x)), join, first)
    return length, ~keys


def tree_links(joined: Array, apart: Array, spokes: Array) -> tuple[Array, Array]:
    """In that tree, each WEC's link and the WEC at its other end, or -1 for the hub.

    `apart` (wec, wec, ...) are the distances between the WECs, and `spokes` those to the hub.
    """
    earlier = jnp.where(joined[:, None] < joined[None], apart, jnp.inf)
    nearest = earlier.min(0)
    return jnp.minimum(nearest, spokes), jnp.where(nearest < spokes, earlier.argmin(0), -1)


def _bits(number: Array) -> Array:
    return jax.lax.bitcast_convert_type(number, jnp.int32)


def _number(bits: Array) -> Array:
    return jax.lax.bitcast_convert_type(bits, jnp.float32)
