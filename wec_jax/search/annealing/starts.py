"""First layouts for the chains: round each good place of a site, and split between them."""

import itertools
import math

import numpy as np

from wec_jax.problem.model import Problem
from wec_jax.problem.packing import NodeList, nodes_of
from wec_jax.problem.places import Nodes
from wec_jax.problem.settings import on_a_string

_HOMES = 24
_PAIRED = 5  # of the best homes
_MOST_NODES = 40_000


def spread_starts(problem: Problem, known: list[Nodes]) -> Nodes:
    """The first of the `known` layouts, then feasible ones of many places and shapes, the best first."""
    count, spacing = problem.settings.wecs, problem.spacing
    nodes = nodes_of(problem.allowed)
    at = nodes[:, 1], nodes[:, 0]
    found = problem.quick().assess(known[0])
    worth = sum(found.costs.values()) / max(found.lone.sum(), 1e-9)
    export = problem.export_cost[at] / count
    weights = problem.node_cost[at] + export - worth * problem.energy[at]
    kept = _lightest_of_blocks(nodes, weights, math.ceil(math.sqrt(len(nodes) / _MOST_NODES)))
    nodes, weights = nodes[kept], weights[kept]
    points = nodes * spacing.cell[None]
    # A WEC far from the others costs at least its share of a string.
    rough = problem.plain().with_factor("park_cables", on_a_string(problem.settings) ** -0.5)
    pull = rough.park_rate

    def price(layout: Nodes) -> float:
        return float(rough.lcoe(layout)) if len(layout) == count else np.inf

    def packed(*homes: np.ndarray) -> Nodes:
        distance = np.min([np.linalg.norm(points - home[None], axis=-1) for home in homes], axis=0)
        return spacing.pack(nodes[np.argsort(weights + pull * distance, kind="stable")], count)

    homes = _homes(points, 1.5 * problem.settings.spacing * math.sqrt(count))
    around = [packed(home) for home in homes]
    order = np.argsort([price(layout) for layout in around], kind="stable")
    layouts = [
        *around,
        *(packed(*pair) for pair in itertools.combinations(homes[order[:_PAIRED]], 2)),
        *(packed(*homes[order[:many]]) for many in (3, 4, 6)),
        spacing.pack(nodes, count),
        *known[1:],
    ]
    complete = sorted((layout for layout in layouts if len(layout) == count), key=price)
    ordered = np.array([layout[np.lexsort(layout.T)] for layout in [known[0], *complete]])
    return ordered[np.sort(np.unique(ordered, axis=0, return_index=True)[1])]


def _lightest_of_blocks(nodes: NodeList, weights: np.ndarray, side: int) -> np.ndarray:
    """The index of each square block's lightest node, the lightest first."""
    order = np.argsort(weights, kind="stable")
    return order[np.sort(np.unique(nodes[order] // side @ [1, 2**28], return_index=True)[1])]


def _homes(points: np.ndarray, apart: float) -> np.ndarray:
    """The first points that are far from all before them. The distance grows, so that they reach far."""
    homes: list[np.ndarray] = []
    while len(points) and len(homes) < _HOMES:
        homes.append(points[0])
        points = points[np.linalg.norm(points - points[:1], axis=-1) > apart * (1 + len(homes) / 12)]
    return np.array(homes)
