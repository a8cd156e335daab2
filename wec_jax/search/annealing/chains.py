"""Sweeps of many chains as one program, in which nothing leaves the device."""

from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int

from wec_jax.search.annealing.estimate import Estimate
from wec_jax.search.annealing.moves import Model, Moves, Park
from wec_jax.search.genetic.randomness import below, branch

TURNS = 6  # moves that each WEC tries in a sweep
_GAIN, _HOTTEST = 0.15, 0.2  # of the thermostat


class State(NamedTuple):
    """Feasible layouts, each with its temperature and the logarithm of its estimated LCOE."""

    nodes: Int[Any, "chain wec 2"]
    heat: Float[Any, " chain"]  # the rise of one WEC's LCOE that a move can afford
    price: Float[Any, " chain"]
    which: Int[Any, " chain"]  # its table of pairs


@partial(jax.jit, static_argnames="model")
def advance(
    state: State,
    keys: Array,
    rates: Float[Array, " sweep"],
    estimate: Estimate,
    tables: Float[Array, "table row column"],
    model: Model,
) -> State:
    """One sweep for each rate. A chain's temperature follows so that it takes that share of its moves."""
    moves = Moves(estimate, tables, state.which, model, state.nodes.shape[1])
    steps = TURNS * moves.rows

    def sweep(carry: tuple[Array, ...], turn: tuple[Array, Array]) -> tuple[tuple[Array, ...], None]:
        (column, row, heat, _), (number, rate) = carry, turn
        key = branch(keys, number)

        def move(step: Array, park: Park) -> Park:
            partner = below(branch(branch(np.uint32(1), number), step), moves.count)
            return moves.move_one(park, step % estimate.wecs, partner, branch(key, step + 1), heat)

        def move_many(turn: Array, park: Park) -> Park:
            return moves.move_many(park, branch(key, 0), heat, stay=turn == 0)

        park = jax.lax.fori_loop(0, 2, move_many, Park.at(column, row))
        park = jax.lax.fori_loop(0, steps, move, park)
        excess = (park.taken - rate * steps) / (rate * steps + 3)
        heat = jnp.minimum(heat * jnp.exp(-_GAIN * jnp.minimum(excess, 2)), _HOTTEST / moves.count)
        return (park.column, park.row, heat, park.price), None

    first = *state.nodes.astype(jnp.float32).T, state.heat / moves.count, state.price
    (column, row, heat, price), _ = jax.lax.scan(sweep, first, (jnp.arange(len(rates)), rates))
    return State(jnp.stack([column, row]).T.astype(jnp.int32), heat * moves.count, price, state.which)
