"""Lower bounds on cost − target × energy, over the layouts whose centroid lies in one box.

docs/methods/bound.md gives the proof. Money is a present value, and all is in float64.
"""

import itertools
import time
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from wec_jax.problem.integer_program import Choice, choose
from wec_jax.search.exact.candidates import SIMPLEX_COLUMNS, Box, Candidates, lightest
from wec_jax.search.exact.tolls import Guess, Tolls

_MOST_COLUMNS = 4000  # nodes in one linear program; the others are priced through its multipliers
_MOST_LOOKS = 20  # at its prices, in one box
_WORTH_SPLITTING = 0.3  # share of the shortfall that a box's size must explain; below it, integers decide
_DENSE_COLUMNS = 150  # up to here SciPy takes a dense matrix faster than a sparse one
_FINER = 1e3  # puts the integer solver's absolute tolerance far below a euro


class Multipliers(NamedTuple):
    """Prices on the constraints. Any prices give a valid bound in any box; good ones give a tight one."""

    tilt: np.ndarray = np.zeros(2)  # on the centroid's limits, EUR for each column and row
    tolled: np.ndarray = np.zeros(0, int)  # candidates in cliques that carry a price
    tolls: np.ndarray = np.zeros(0)  # for each of them, the sum of its cliques' prices
    total: float = 0.0  # the sum of all cliques' prices
    guess: Guess | None = None


class Estimate(NamedTuple):
    """A lower bound, and how much each member would raise it by being used."""

    bound: float
    surplus: np.ndarray
    multipliers: Multipliers


@dataclass(frozen=True, eq=False)
class Relaxation:
    """In one box, cost − target × energy is at least a sum of one weight for each WEC."""

    candidates: Candidates
    box: Box
    members: np.ndarray  # the candidates that a layout below the target could still use
    target: float
    guess: Guess | None = None  # of the layout, from a box nearby

    @cached_property
    def nodes(self) -> np.ndarray:
        return self.candidates.nodes[self.members]

    @cached_property
    def weights(self) -> np.ndarray:
        """Park cables reach only as far as the box; the export cable is its tangent at the box's middle."""
        table, members, problem = self.candidates, self.members, self.candidates.problem
        weights = table.cost[members] - self.target * table.energy[members]
        low, high = table.corners(self.box)
        x, y = table.x[members], table.y[members]
        extra, moved = table.beyond(self.box)
        weights += extra / table.count
        if problem.park_rate:
            weights += table.floor.park(self._spokes(np.stack([x, y]), moved))
        if problem.export_rate:
            shore = table.substations[self.box.substation]
            outward = (low + high) / 2 - shore
            slope = outward / max(np.hypot(*outward), 1e-9) * problem.export_rate / table.count
            weights += slope[0] * (x - shore[0]) + slope[1] * (y - shore[1])
        return weights

    def _spokes(self, points: np.ndarray, moved: float) -> np.ndarray:
        """Lengths for points (2, node) that, over a layout, add up to at most its distances to the hub."""
        table = self.candidates
        low, high = (corner[:, None] for corner in table.corners(self.box))

        def to_box(points: np.ndarray) -> np.ndarray:
            return np.maximum(_length(points - points.clip(low, high)) - moved, 0)

        if self.guess is None or moved or table.floor.by_strings:
            return to_box(points)
        # Offsets from the centroid add up to 0, so any multiple of them can offset the tangent's slope.
        middle, half, shares = (low + high) / 2, (high - low) / 2, self.guess.shares
        likely = (self.guess.nodes * table.spacing.cell[None]).T
        lean = table.count / max(shares @ _length(likely - middle), 1)

        def by_tangent(points: np.ndarray) -> np.ndarray:
            radius = _length(points - middle) + 1e-9
            slope = np.abs(1 / radius - lean) * np.abs(points - middle)
            return radius - 1e-9 - (slope * half).sum(0) - lean * np.square(half).sum()

        return by_tangent(points) if shares @ (by_tangent(likely) - to_box(likely)) > 0 else to_box(points)

    def _priced(self, multipliers: Multipliers) -> tuple[np.ndarray, float]:
        """The weights with the constraints priced in, and the constant that goes with them."""
        tilt, tolled, tolls, total, _ = multipliers
        weights = self.weights + self.nodes[:, 0] * tilt[0] + self.nodes[:, 1] * tilt[1]
        at = np.minimum(np.searchsorted(self.members, tolled), self.members.size - 1)
        present = self.members[at] == tolled
        weights[at[present]] += tolls[present]
        return weights, -float(tilt @ np.where(tilt > 0, self.box.high, self.box.low)) - total

    @cached_property
    def _tile_starts(self) -> np.ndarray:
        return np.flatnonzero(np.diff(self.candidates.tiles[self.members], prepend=-1))

    def estimate(self, multipliers: Multipliers) -> Estimate:
        """The lightest node of each tile, and of those the lightest: a tile holds one WEC at most."""
        starts, count = self._tile_starts, self.candidates.count
        if starts.size < count:
            return Estimate(np.inf, self.weights, multipliers)
        weights, constant = self._priced(multipliers)
        least = np.minimum.reduceat(weights, starts)
        chosen = np.partition(least, count - 1)[:count]
        displaced = np.repeat(np.minimum(least, chosen[-1]), np.diff(starts, append=weights.size))
        return Estimate(chosen.sum() + constant, weights - displaced, multipliers)

    def by_linear_program(self, start: Multipliers, seconds: float) -> tuple[Estimate, np.ndarray] | None:
        """The estimate at the linear program's multipliers, and its share of a WEC at each member.

        The program starts from the lightest nodes and takes in more while they spoil the estimate.
        """
        size = self.candidates.columns
        weights, deadline = self._priced(Multipliers(start.tilt))[0], time.perf_counter() + seconds
        if min(size, weights.size) > SIMPLEX_COLUMNS:
            # Shares spread evenly over 0.79 of so many nodes already hold all WECs.
            return self._by_tolls(lightest(weights, int(0.42 * size)), start, deadline)
        columns, best = lightest(weights, size), None
        for _ in range(4):
            solved = self._solve(columns, deadline - time.perf_counter())
            if solved is None:
                break
            value, shares, multipliers = solved
            estimate = self.estimate(multipliers)
            if best is None or estimate.bound > best[0].bound:
                best = estimate, np.bincount(columns, shares, self.members.size)
            if estimate.bound >= min(0, value - 0.1 * abs(value)) or columns.size >= _MOST_COLUMNS:
                break
            weights, _ = self._priced(multipliers)
            weights[columns] = np.inf
            columns = np.union1d(columns, lightest(weights, columns.size // 2 + 1))
        return best

    def _by_tolls(
        self, columns: np.ndarray, start: Multipliers, deadline: float
    ) -> tuple[Estimate, np.ndarray]:
        table, weights = self.candidates, self.weights[columns]
        tolls, best = Tolls(table.spacing, self.nodes[columns]), None
        if start.guess is not None:
            tolls.start_from(start.guess)
        offsets, least, most = self._centroid_limits(self.nodes[columns])
        rows, limits = np.vstack([offsets, -offsets]), np.concatenate([most, -least])
        dues = np.concatenate([start.tilt, -start.tilt]).clip(0)
        steps = tolls.iterate(weights, table.count, rows, limits, dues, np.tile(self._straying, 2))
        for dues in itertools.islice(steps, _MOST_LOOKS):
            inside, amounts, total = tolls.on(self.nodes)
            estimate = self.estimate(Multipliers(dues[:2] - dues[2:], self.members[inside], amounts, total))
            gain = np.inf if best is None else estimate.bound - best.bound
            best = estimate if best is None or estimate.bound > best.bound else best
            shares = np.bincount(columns, tolls.shares, self.members.size)
            if best.bound >= 0 or time.perf_counter() > deadline:
                break
            if gain < 0.15 * self.slack(shares) and self.wants_split(best, shares):
                break
        assert best is not None
        best = best._replace(multipliers=best.multipliers._replace(guess=tolls.guess))
        return best, shares

    @property
    def _straying(self) -> np.ndarray:
        """Above half this price for each column and row, no layout gains by standing outside the box."""
        table, problem = self.candidates, self.candidates.problem
        return 2 * (problem.park_rate + 2 * problem.export_rate / table.count) * table.spacing.cell

    def _centroid_limits(self, nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Columns and rows (2, node) and the limits on their sums, kept small for the solver."""
        count = self.candidates.count
        middle = (self.box.low + self.box.high) // (2 * count)
        return (nodes - middle[None]).T, self.box.low - count * middle, self.box.high - count * middle

    def _solve(self, columns: np.ndarray, seconds: float) -> tuple[float, np.ndarray, Multipliers] | None:
        """Shares of WECs at `columns`; a stray centroid and missing WECs are allowed at a price."""
        table, count = self.candidates, self.candidates.count
        nodes, (costs, scale, floor) = self.nodes[columns], _scaled(self.weights[columns])
        offsets, least, most = self._centroid_limits(nodes)
        limits = np.block([[offsets, -np.eye(2, 3)], [-offsets, -np.eye(2, 3)]])
        rows = table.spacing.cliques(nodes, after=limits)
        result = linprog(
            np.concatenate([costs, self._straying / scale, [10.0 * count]]),
            A_ub=rows if rows.shape[1] > _DENSE_COLUMNS else rows.toarray(),
            b_ub=np.concatenate([most, -least, np.ones(rows.shape[0] - 4)]),
            A_eq=np.append(np.ones(columns.size), [0, 0, 1])[None],
            b_eq=[count],
            bounds=[(0, 1)] * columns.size + [(0, None)] * 3,
            method="highs-ds",
            options={"presolve": False, "time_limit": max(seconds, 0.01)},
        )
        if result.status != 0:
            return None
        prices = np.maximum(-result.ineqlin.marginals, 0) * scale
        tolls = np.bincount(rows.col, rows.data * np.where(rows.row < 4, 0, prices[rows.row]))[: columns.size]
        multipliers = Multipliers(prices[:2] - prices[2:4], self.members[columns], tolls, prices[4:].sum())
        return result.fun * scale + count * floor, result.x[: columns.size], multipliers

    def by_integer_program(self, branches: int, seconds: float) -> Choice:
        """The least sum of weights over whole layouts with their centroid in the box."""
        count, (costs, scale, floor) = self.candidates.count, _scaled(self.weights)
        offsets, least, most = self._centroid_limits(self.nodes)
        rows = self.candidates.spacing.cliques(self.nodes, after=np.vstack([offsets, np.ones(costs.size)]))
        least = np.concatenate([least, [count], np.zeros(rows.shape[0] - 3)])
        most = np.concatenate([most, [count], np.ones(rows.shape[0] - 3)])
        choice = choose(_FINER * costs, rows, least, most, branches=branches, seconds=seconds)
        return choice._replace(bound=choice.bound / _FINER * scale + count * floor)

    def wants_split(self, estimate: Estimate, shares: np.ndarray) -> bool:
        return self.slack(shares) > -_WORTH_SPLITTING * estimate.bound

    def slack(self, shares: np.ndarray) -> float:
        """How far the weights of these shares fall short of their cables: what a smaller box gains."""
        table, used = self.candidates, np.flatnonzero(shares > 1e-9)
        if not used.size:
            return np.inf
        members, shares = self.members[used], shares[used]
        cables = table.floor.cables(table.problem.site.positions(table.nodes[members]), shares)
        own = table.cost[members] - self.target * table.energy[members]
        return float(cables - shares @ (self.weights[used] - own))


def _length(offsets: np.ndarray) -> np.ndarray:
    return np.sqrt(offsets[0] * offsets[0] + offsets[1] * offsets[1])  # far quicker than hypot


def _scaled(weights: np.ndarray) -> tuple[np.ndarray, float, float]:
    """Weights from 0 to 1, with the scale and the floor that restore them."""
    floor = weights.min()
    scale = max(np.ptp(weights), 1e-9 * abs(floor), 1e-9)
    return (weights - floor) / scale, scale, floor
