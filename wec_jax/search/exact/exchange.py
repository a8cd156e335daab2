"""Local search on the grid: greedy packings, exchanges of one WEC, and repacking parts of a park."""

from collections.abc import Callable

import numpy as np
from jaxtyping import Float

from wec_jax.problem.model import Problem
from wec_jax.problem.packing import NodeList, nodes_of, offsets_within
from wec_jax.problem.places import Nodes
from wec_jax.search.exact.candidates import lightest

_STEPS = offsets_within(1, 1)  # a node and its eight neighbours
_EXACT_TRIALS = 48  # exchanges priced exactly in each step, out of all those estimated
_LARGEST_POOL = 3000
_FINER = 1 - 1e-12  # what counts as cheaper


class LocalSearch:
    """Moves that keep a layout feasible, judged by the problem's own LCOE."""

    def __init__(self, problem: Problem, seed: int, may_go_on: Callable[[], bool]) -> None:
        self.problem, self.may_go_on = problem, may_go_on
        self.spacing = problem.spacing
        self.random = np.random.default_rng(seed)
        self.count = problem.settings.wecs
        self.nodes = _promising_nodes(problem)

    def weights(self, layout: Nodes, nodes: NodeList) -> Float[np.ndarray, " node"]:
        """What a WEC at each node adds to cost − LCOE × energy, to first order around `layout`."""
        problem = self.problem
        at = nodes[:, 1], nodes[:, 0]
        weights = problem.node_cost[at] - self._price(layout) * problem.energy[at]
        if not (problem.park_rate or problem.export_rate):
            return weights
        positions = problem.site.positions(layout)
        centroid = positions.mean(0, keepdims=True)
        from_shore = centroid - problem.site.substations
        from_shore = from_shore[np.linalg.norm(from_shore, axis=-1).argmin()]
        outwards = _unit(positions - centroid).sum(0)
        pull = problem.export_rate * _unit(from_shore) - problem.park_rate * outwards
        offsets = problem.site.positions(nodes) - centroid
        return weights + problem.park_rate * np.hypot(*offsets.T) + offsets @ pull / self.count

    def _price(self, layout: Nodes) -> float:
        """EUR of present value that a MWh a year is worth at this layout's LCOE."""
        lcoe = float(self.problem.lcoe(layout))
        return (lcoe if np.isfinite(lcoe) else 1e12) * self.problem.costs.annuity

    def pool(self, layout: Nodes) -> NodeList:
        """The layout's own nodes, then the best nodes anywhere, then those beside its WECs."""
        size = min(int(5 * (self.count + 2) * self.spacing.nodes_per_wec), _LARGEST_POOL)
        weights = self.weights(layout, self.nodes)
        best = self.nodes[lightest(weights, size)]
        jumps = [1] if self.problem.interaction is None else [1, 2, 3, 5, 8]
        jumps += [2**power for power in range(1, int(np.log2(self.spacing.nodes_per_wec) / 2))]
        beside = np.concatenate([layout[:, None] + jump * _STEPS[None] for jump in jumps]).reshape(-1, 2)
        nodes = np.concatenate([layout, best, beside[self._usable(beside)]])
        return nodes[np.sort(np.unique(nodes @ [1, 2**28], return_index=True)[1])]

    def _usable(self, nodes: Nodes) -> np.ndarray:
        rows, columns = self.problem.allowed.shape
        column, row = nodes[..., 0].clip(0, columns - 1), nodes[..., 1].clip(0, rows - 1)
        return self.problem.allowed[row, column] & (column == nodes[..., 0]) & (row == nodes[..., 1])

    def greedy(self) -> list[Nodes]:
        """The nodes that are cheapest alone, packed in order; nothing if that leaves too little room."""
        at = self.nodes[:, 1], self.nodes[:, 0]
        order = np.argsort(-self.problem.energy[at] / (self.problem.node_cost[at] + 1e-9), kind="stable")
        layout = self.spacing.pack(self.nodes[order], self.count)
        return [layout] if len(layout) == self.count else []

    def exchange(self, layout: Nodes) -> Nodes:
        """Move one WEC, or the whole park by a node, until neither helps."""
        lcoe = self.problem.lcoe(layout)
        for _ in range(50):
            pool, before = self.pool(layout), lcoe
            for _ in range(2 * self.count):
                trials = self._trials(layout, pool)
                prices = self.problem.lcoe(trials)
                if not (prices.min() < lcoe * _FINER and self.may_go_on()):
                    break
                layout, lcoe = trials[prices.argmin()], prices.min()
            if lcoe == before:
                break
        return layout

    def _trials(self, layout: Nodes, pool: NodeList) -> Nodes:
        """The exchanges that promise most, and the park moved in each direction."""
        weights = self.weights(layout, np.concatenate([layout, pool]))
        change = weights[None, self.count :] - weights[: self.count, None]
        if self.problem.interaction is not None:
            gain = self._interaction_gain(layout, np.concatenate([layout, pool]))
            change -= gain[:, self.count :] - np.diag(gain)[:, None]
        blocks = self.spacing.clash(layout[:, None], pool[None])
        elsewhere = (layout[:, None] != pool[None]).any(-1)
        wec, node = np.nonzero((blocks.sum(0, keepdims=True) == blocks) & elsewhere)
        best = np.argsort(change[wec, node], kind="stable")[:_EXACT_TRIALS]
        exchanged = np.repeat(layout[None], len(best), axis=0)
        exchanged[np.arange(len(best)), wec[best]] = pool[node[best]]
        shifted = layout[None] + _STEPS[:, None]
        return np.concatenate([exchanged, shifted[self._usable(shifted).all(1)]])

    def _interaction_gain(self, layout: Nodes, nodes: NodeList) -> Float[np.ndarray, "wec node"]:
        """EUR that Eq. A1 adds for each WEC at each node, the others staying where they are."""
        problem = self.problem
        assert problem.interaction is not None
        apart = (nodes[None] - layout[:, None]) * self.spacing.cell[None, None]
        excess = problem.interaction.pair(apart[..., 0], apart[..., 1]) - 1
        worth = self._price(layout) * problem.energy[layout[:, 1], layout[:, 0]].mean()
        return 2 * worth * (excess.sum(0, keepdims=True) - excess)

    def repack(self, layout: Nodes, rounds: int) -> Nodes:
        """Lift groups of neighbours and pack them again, greedily but with noise, in many copies at once."""
        pool = self.pool(layout)
        weights = self.weights(layout, pool)
        clashes = self.spacing.clash(pool[:, None], pool[None])
        copies = int(np.clip(40_000 // len(pool), 8, 48))
        chosen = np.repeat(np.arange(self.count)[None], copies, axis=0)
        prices = np.full(copies, self.problem.lcoe(layout))
        for done in range(1, rounds + 1):
            if not self.may_go_on():
                break
            trial, complete = self._repacked(pool, weights, clashes, chosen)
            priced = np.where(complete, self.problem.lcoe(pool[trial]), np.inf)
            better = priced <= prices
            chosen[better], prices[better] = trial[better], priced[better]
            if done % 8 == 0:  # the better half takes the place of the worse
                kept = np.argsort(prices, kind="stable")[np.arange(copies) // 2]
                chosen, prices = chosen[kept], prices[kept]
        return self.exchange(pool[chosen[prices.argmin()]])

    def _repacked(
        self, pool: NodeList, weights: np.ndarray, clashes: np.ndarray, chosen: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        random, copy = self.random, np.arange(len(chosen))
        lifted = int(random.integers(min(2, self.count), min(self.count, 10) + 1))
        points = pool * self.spacing.cell[None]
        focus = points[chosen[copy, random.integers(self.count, size=copy.size)]]
        distance = np.linalg.norm(points[chosen] - focus[:, None], axis=-1)
        distance *= random.uniform(0.7, 1.3, distance.shape)
        distance[copy, weights[chosen].argmax(1)] *= random.integers(2, size=copy.size)  # often the worst too
        trial = np.take_along_axis(chosen, np.argsort(distance, axis=1), axis=1)
        noise = np.ptp(weights[: self.count]) * random.uniform(0, 0.7, (copy.size, 1)) + 1e-6
        noisy = weights[None] + noise * random.random((copy.size, len(pool)))
        noisy[clashes[trial[:, lifted:]].any(1)] = np.inf
        complete = np.ones(copy.size, bool)
        for wec in range(lifted):
            trial[:, wec] = noisy.argmin(1)
            complete &= np.isfinite(noisy[copy, trial[:, wec]])
            noisy[clashes[trial[:, wec]]] = np.inf
        return trial, complete


def _promising_nodes(problem: Problem, most: int = 200_000) -> NodeList:
    """The allowed nodes; on a huge grid, those that are cheapest alone and an even sample of the rest."""
    nodes = nodes_of(problem.allowed)
    if len(nodes) <= most:
        return nodes
    merit = problem.energy[problem.allowed] / (problem.node_cost[problem.allowed] + 1e-9)
    best = np.argpartition(-merit, most // 2)[: most // 2]
    return nodes[np.union1d(best, np.linspace(0, len(nodes) - 1, most // 2).astype(int))]


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-9)
