"""A problem as tables, from which a chain prices the move of one WEC in a time linear in their number.

docs/methods/search.md says what the estimate leaves out. Lengths are in spacings, money in shares of a
typical park's cost, and energy in shares of a typical WEC's.
"""

from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float

from wec_jax.problem.batched.estimates import starlike
from wec_jax.problem.model import Problem
from wec_jax.problem.places import Nodes, Places


class Estimate(NamedTuple):
    """All that the chains know of a problem. No value here is compiled in."""

    cost: Float[Any, "y x"]  # of a WEC; infinite where none may stand
    energy: Float[Any, "y x"]
    export: Float[Any, "y x"]  # the cable ashore from a hub on the node, with the worth of what it loses
    cell: Float[Any, "2"]
    clash: Float[Any, ""]  # the greatest squared distance that breaks the spacing
    park_rate: Float[Any, ""]
    starlike: Float[Any, ""]
    wecs: Any  # the chains' further rows are padding

    @classmethod
    def of(cls, problem: Problem, typical: Nodes) -> "Estimate":
        """`typical` is a good layout, which sets the scales and the export cable's loss."""
        settings, found = problem.settings, problem.quick().assess(typical)
        money, unit = max(float(sum(found.costs.values())), 1e-9), settings.spacing
        loss = problem.loss_per_metre(Places.of(problem.site, typical))
        export = problem.export_cost + (money * loss * problem.cables.ashore().sum(0) if loss else 0)
        cell = problem.spacing.cell / unit
        columns = np.arange(min(int(1 / cell[0]) + 1, export.shape[1]))
        rows = np.ceil(np.sqrt(np.maximum(1 - (columns * cell[0]) ** 2, 0)) / cell[1])
        offsets = np.concatenate([np.stack([columns, (rows - less).clip(0)], -1) for less in range(3)])
        clashing = offsets[problem.spacing.clash(offsets, np.zeros(2))] * cell[None]
        values = (
            np.where(problem.allowed, problem.node_cost / money, np.inf),
            np.where(problem.allowed, problem.energy / max(found.lone.mean(), 1e-9), 0),
            export / money,
            cell,
            np.square(clashing).sum(-1).max() * (1 + 1e-6),
            problem.park_rate * unit / money,
            starlike(settings),
        )
        return cls._make([*(np.asarray(value, np.float32) for value in values), np.int32(settings.wecs)])
