"""The LCOE of positions between the nodes, in JAX, for gradients."""

from functools import partial
from typing import NamedTuple, Unpack

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.ndimage import map_coordinates
from jaxtyping import Array, ArrayLike, Float
from scipy.ndimage import distance_transform_edt

from wec_jax.errors import InputError
from wec_jax.problem.batched.estimates import shortest_tree, starlike, tree_links
from wec_jax.problem.batched.lanes import Grid
from wec_jax.problem.batched.pairs import pair_table, place_in_table
from wec_jax.problem.build import make_problem
from wec_jax.problem.model import Problem
from wec_jax.problem.scenario import FULL
from wec_jax.problem.settings import ProblemKeywords, ProblemSettings
from wec_jax.site.file import SiteLike

_LONGEST_SIDE = 1025  # nodes; larger grids are thinned


class Landscape(NamedTuple):
    """The problem with lengths in spacings, from the window's corner."""

    fields: Float[Array, "3 y x"]  # cost and energy of one WEC, and the distance to an allowed node
    cell: Float[Array, "2"]
    substations: Float[Array, "substation 2"]
    export_rate: Float[Array, ""]
    park_rate: Float[Array, ""]
    export_cost: Float[Array, "y x"] | None = None  # by the hub's node, for a sea route
    starlike: Float[Array, ""] | None = None  # of strings
    pairs: Float[Array, "row column"] | None = None

    @classmethod
    def of(cls, problem: Problem, shaded: bool = True) -> "Landscape":
        site, settings, unit = problem.site, problem.settings, problem.settings.spacing
        block = problem.window.block(stride := -(-max(problem.window[2:]) // _LONGEST_SIDE))
        cell = stride * np.array([site.dx, site.dy]) / unit
        # Forbidden nodes take the values of the nearest allowed one, so that only the penalty pushes there.
        away, nearest = distance_transform_edt(~problem.allowed[block], cell[::-1], return_indices=True)
        cost, energy = (np.nan_to_num(f[block][tuple(nearest)]) for f in (problem.node_cost, problem.energy))
        export = problem.export_cost[block] if settings.route == "sea" else None
        strings = starlike(settings) if settings.cables == "strings" else None
        pairs = pair_table(problem, problem.best_node) if shaded and problem.shading.name != "none" else None
        substations = (site.substations - corner_of(problem)) / unit
        rates = problem.export_rate * unit, problem.park_rate * unit
        parts = cls(np.stack([cost, energy, away]), cell, substations, *rates, export, strings, pairs)  # type: ignore[arg-type]
        return jax.tree.map(partial(jnp.asarray, dtype=jnp.float32), parts)


def corner_of(problem: Problem) -> Float[np.ndarray, "1 2"]:
    """Where a landscape's lengths start, in the site's metres."""
    return problem.site.positions(np.array([problem.window[:2]]))


def _length(vectors: Array) -> Array:
    return jnp.sqrt(jnp.sum(vectors**2, axis=-1) + 1e-6)  # smooth at zero


def terms(positions: Float[Array, "wec 2"], landscape: Landscape) -> tuple[Array, ...]:
    """The park's cost and yearly energy, and how far its WECs are out of place."""
    column, row = (positions / landscape.cell[None]).T
    cost, energy, away = (map_coordinates(field, [row, column], 1, "nearest") for field in landscape.fields)
    centroid, apart = positions.mean(0, keepdims=True), positions[:, None] - positions[None]
    if landscape.export_cost is None:
        cables = landscape.export_rate * _length(landscape.substations - centroid).min()
    else:
        cables = map_coordinates(landscape.export_cost, [row.mean(), column.mean()], 1, "nearest")
    spokes = _length(positions - centroid)
    park = spokes.sum()
    if landscape.starlike is not None:
        x, y, *hub = jax.lax.stop_gradient((*positions.T, *centroid[0]))
        tree = tree_links(shortest_tree(Grid(0, 0, 1.0), x, y, hub)[1], _length(apart), spokes)[0].sum()
        park = tree + landscape.starlike * (park - tree)
    cables += landscape.park_rate * park
    if landscape.pairs is not None:
        *place, factor = place_in_table(apart[..., 0], apart[..., 1])
        energy *= (1 + map_coordinates(landscape.pairs, place, 1, "nearest") * factor).prod(1)
    overlap = jnp.triu(jax.nn.relu(1 - _length(apart)), 1)
    return cost.sum() + cables, energy.sum(), (jnp.sum(overlap**2) + jnp.sum(away**2)) / len(positions)


class SmoothLcoe:
    """The LCOE of positions (..., n_wecs, 2) in the site's metres, for `jax.grad`, `jit` and `vmap`.

    Depth and energy are interpolated between the nodes. Strings and shade are estimated, so
    price the result with `evaluate`. Constraints are left to `penalty`.
    """

    def __init__(self, problem: Problem) -> None:
        self.n_wecs, self._problem = problem.settings.wecs, problem
        with jax.ensure_compile_time_eval():
            self._landscape = Landscape.of(problem)

    def __call__(self, positions: ArrayLike) -> Float[Array, "*batch"]:
        cost, energy, _ = self._terms(positions)
        return cost / (energy * self._problem.costs.annuity)

    def penalty(self, positions: ArrayLike) -> Float[Array, "*batch"]:
        """0 where all is in order; else the mean square of the WECs' trespass and crowding, in spacings."""
        return self._terms(positions)[2]

    def _terms(self, positions: ArrayLike) -> tuple[Array, ...]:
        points = positions if isinstance(positions, jax.Array) else np.asarray(positions, float)
        if points.shape[-2:] != (self.n_wecs, 2):
            raise InputError(f"Positions have the shape {points.shape}, but must end in ({self.n_wecs}, 2).")
        problem, landscape = self._problem, self._landscape
        local = (points.reshape(-1, self.n_wecs, 2) - corner_of(problem)[None]) / problem.settings.spacing
        far = (np.array(landscape.fields.shape[:0:-1]) - 1) * landscape.cell
        with jax.numpy_dtype_promotion("standard"):  # map_coordinates mixes integers and floats
            cost, energy, misplaced = jax.vmap(terms, (0, None))(jnp.asarray(local), landscape)
            misplaced += jnp.square(local - jnp.clip(local, 0, far[None, None])).sum(-1).mean(-1)
        return tuple(part.reshape(points.shape[:-2]) for part in (cost, energy, misplaced))


def make_smooth_lcoe(
    site: SiteLike | None = None, scenario: str = FULL, **settings: Unpack[ProblemKeywords]
) -> SmoothLcoe:
    """A differentiable LCOE of continuous positions. `settings` are named as the problem's flags are.

    >>> lcoe = make_smooth_lcoe(wecs=2)
    >>> jax.grad(lcoe)(jnp.array([[519e3, 3523e3], [519.2e3, 3523e3]])).shape
    (2, 2)
    """
    return SmoothLcoe(make_problem(site, ProblemSettings(**settings), scenario))
