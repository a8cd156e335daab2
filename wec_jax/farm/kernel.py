"""`Converter.power` in JAX: the mean power of shaded rows at many positions, in one call."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int

from wec_jax.problem.converter import Converter, matrix_period
from wec_jax.problem.places import Places
from wec_jax.readers.power_matrix import between_cells
from wec_jax.site.model import site_gamma

_CHUNK = 256  # positions at a time: with all their sea states they stay in the cache
_SMALL_BATCH = 16 * _CHUNK


class Lookup(NamedTuple):
    """A power matrix, with each node's periods already placed on it: shade changes only the height."""

    column: Float[Array, "node state"]  # the period as a fractional index; negative outside the matrix
    heights: Float[Array, " hs"]
    power: Float[Array, "hs period"]  # W
    lowest: Float[Array, ""]  # the range of Hs in which the WEC works
    highest: Float[Array, ""]


class Tables(NamedTuple):
    """A site's waves and a converter, laid out so that one node's sea states lie together.

    Without a power matrix, `height` is the square root of the WEC's power, which shade scales as it would Hs.
    """

    share: Float[Array, " state"]
    height: Float[Array, "node state"]
    lookup: Lookup | None = None


def make_tables(wec: Converter) -> Tables:
    """A converter on its site, on the compute device."""
    site, matrix, lookup = wec.site, wec.matrix, None
    if matrix is None or site.hs is None:
        everywhere = Places.everywhere(site)
        height = np.stack([np.float32(wec.power(everywhere[row])) ** 0.5 for row in range(site.y.size)], 1)
    else:
        height, period = site.hs, matrix_period(matrix, site.te, site_gamma(site))
        column = np.empty(period.shape, np.float32)
        for state, values in enumerate(period):
            index = np.interp(values, matrix.periods, np.arange(matrix.periods.size))
            column[state] = np.where(matrix.outside(matrix.hs[0], values) | np.isnan(values), -1, index)
        # A matrix reaches to its first and last rows, or half a bin beyond them.
        ends = np.concatenate([matrix.hs, 1.5 * matrix.hs[[0, -1]] - 0.5 * matrix.hs[[1, -2]]])
        ends = ends[~matrix.outside(ends, matrix.periods[0])]
        arrays = (_by_node(column), matrix.hs, matrix.power, ends.min(), ends.max())
        lookup = Lookup(*(jnp.asarray(values, jnp.float32) for values in arrays))
    return Tables(jnp.asarray(wec.shares, jnp.float32), jnp.asarray(_by_node(height), jnp.float32), lookup)


def _by_node(field: np.ndarray) -> np.ndarray:
    return np.nan_to_num(field.reshape(len(field), -1).T)


def mean_power(
    tables: Tables,
    anchors: Int[np.ndarray, " position"],
    steps: Int[np.ndarray, " wec"],
    shade: Float[np.ndarray, "state wec"],
) -> Float[np.ndarray, " position"]:
    """Watts of a farm whose WECs stand at the flat node indices `anchor + steps`."""
    # Only two lengths, so that every arrangement of a search shares two compilations.
    nodes = tables.height.shape[0]
    length = _SMALL_BATCH if anchors.size <= _SMALL_BATCH else -(-nodes // _CHUNK) * _CHUNK
    padded = np.zeros(length, np.int32)
    padded[: anchors.size] = anchors
    chunks = -(-anchors.size // _CHUNK)
    power = _batch(tables, padded.reshape(-1, _CHUNK), chunks, steps.astype(np.int32), np.float32(shade.T))
    return np.asarray(power).ravel()[: anchors.size].astype(np.float64)


@jax.jit
def _batch(tables: Tables, anchors: Array, chunks: Array, steps: Array, shade: Array) -> Array:
    def one_chunk(chunk: Array, power: Array) -> Array:
        def add_wec(wec: Array, total: Array) -> Array:
            return total + _wec_power(tables, anchors[chunk] + steps[wec], shade[wec])

        by_state = jax.lax.fori_loop(0, steps.size, add_wec, jnp.zeros((_CHUNK, shade.shape[1]), jnp.float32))
        return power.at[chunk].set((by_state * tables.share[None]).sum(axis=1))

    return jax.lax.fori_loop(0, chunks, one_chunk, jnp.zeros(anchors.shape, jnp.float32))


def _wec_power(tables: Tables, nodes: Array, shade: Array) -> Float[Array, "position state"]:
    height, lookup = _take(tables.height, nodes) * shade[None], tables.lookup
    if lookup is None:
        return height**2
    column, axis = _take(lookup.column, nodes), lookup.heights
    rows, columns = lookup.power.shape
    # A count of the rows below vectorises well, which a binary search does not.
    row = sum((height >= axis[k] for k in range(1, rows - 1)), jnp.zeros(height.shape, jnp.int32))
    left = jnp.clip(column.astype(jnp.int32), 0, columns - 2)
    power = between_cells(axis, lookup.power, height, row, left, column - left)
    return jnp.where((column >= 0) & (height >= lookup.lowest) & (height <= lookup.highest), power, 0)


def _take(table: Array, index: Array) -> Array:
    return jnp.take(table, index, axis=0, mode="clip")
