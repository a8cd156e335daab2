"""The nodes that a proof chooses from, and the boxes of centroids that it works through."""

from typing import NamedTuple

import numpy as np

from wec_jax.problem.model import Problem
from wec_jax.problem.packing import nodes_of
from wec_jax.search.exact.floor import Floor

SIMPLEX_COLUMNS = 1000  # from more than these at the start, `Tolls` solves a linear program faster


class Box(NamedTuple):
    """Layouts that use one substation, and whose columns and rows add up to between `low` and `high`."""

    substation: int
    low: np.ndarray
    high: np.ndarray

    def halves(self, cell: np.ndarray) -> tuple["Box", "Box"]:
        """Cut across the longer side."""
        axis = ((self.high - self.low) * cell).argmax()
        last, first = self.high.copy(), self.low.copy()
        last[axis] = (self.low[axis] + self.high[axis]) // 2
        first[axis] = last[axis] + 1
        return self._replace(high=last), self._replace(low=first)


class Candidates:
    """The allowed nodes with their costs and energies, in the order of their tiles."""

    def __init__(self, problem: Problem) -> None:
        site = problem.site
        self.problem, self.count = problem, problem.settings.wecs
        self.spacing, self.floor = problem.spacing, Floor(problem)
        nodes = nodes_of(problem.allowed)
        tiles = self.spacing.tile_of(nodes)
        order = np.argsort(tiles, kind="stable")
        self.nodes, self.tiles = nodes[order].astype(np.int32), tiles[order]
        column, row = self.nodes.T
        self.origin = np.array([site.x[0], site.y[0]])
        self.x, self.y = site.x[column] - site.x[0], site.y[row] - site.y[0]
        self.cost = problem.node_cost[row, column]
        self.energy = problem.energy[row, column] * problem.costs.annuity
        self.columns = int(2 * (self.count + 3) * self.spacing.nodes_per_wec)  # of a first linear program
        self._least_own = float(self.count * self.cost.min())
        if self.columns > SIMPLEX_COLUMNS or self.floor.by_strings:
            # Discs round the n WECs nearest to the hub do not overlap, which keeps the last of them away.
            nearest = problem.too_close * (np.sqrt(np.arange(1, self.count + 1)) - 1) / 2
            self._least_own += float(self.floor.park(nearest).sum())
        self.substations = site.substations - self.origin[None]
        # Stored coordinates may stray a little from an even grid; each box is widened by as much.
        self.stray = np.array([np.abs(self.x - column * site.dx).max(), np.abs(self.y - row * site.dy).max()])

    def corners(self, box: Box) -> tuple[np.ndarray, np.ndarray]:
        """The south-west and north-east limits of the centroid, in metres from the grid's corner."""
        step = self.spacing.cell / self.count
        return box.low * step - self.stray, box.high * step + self.stray

    def beyond(self, box: Box) -> tuple[float, float]:
        low, high = self.corners(box)
        return self.floor.beyond(low + self.origin, high + self.origin)

    def least_cost(self, box: Box) -> float:
        """Of any layout in the box."""
        substation = self.substations[box.substation]
        export = self.problem.export_rate * np.linalg.norm(substation - substation.clip(*self.corners(box)))
        return self._least_own + max(float(export) + self.beyond(box)[0], 0)

    def is_shadowed(self, box: Box) -> bool:
        """Whether another substation is nearer than the box's own to all four corners, so to all of it."""
        (west, south), (east, north) = self.corners(box)
        corners = np.array([[west, south], [west, north], [east, south], [east, north]])
        distance = np.linalg.norm(corners[None] - self.substations[:, None], axis=-1)
        return bool((distance < distance[box.substation, None]).all(1).any())


def lightest(weights: np.ndarray, size: int) -> np.ndarray:
    """The indices of so many of the least weights, ascending."""
    return np.sort(np.argpartition(weights, size)[:size]) if size < weights.size else np.arange(weights.size)
