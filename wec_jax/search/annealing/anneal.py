"""The course of the annealing: a short look at many places, then a long cooling of the best."""

import time
from collections.abc import Callable, Iterator

import jax
import numpy as np

from wec_jax.problem.batched.pairs import pair_table
from wec_jax.problem.model import Problem
from wec_jax.problem.places import Nodes
from wec_jax.search.annealing.chains import State, advance
from wec_jax.search.annealing.estimate import Estimate
from wec_jax.search.annealing.moves import Model
from wec_jax.search.annealing.starts import spread_starts
from wec_jax.search.genetic.randomness import run_keys
from wec_jax.threads import in_order, usable_cores

PLACES = 32  # looked at, each with its own table of pairs
GPU_CHAINS = 1024
_KEPT = 8  # of those places, for the long cooling
_LOOK = 0.2  # the look's share of the work
_LOOSE, _MOLTEN, _FROZEN = 0.15, 0.25, 1e-3  # shares of moves taken
_SELECTIONS = np.linspace(0.35, 0.8, 10)  # when, in the long cooling


def model_of(problem: Problem) -> Model:
    return Model(problem.shading.name != "none", problem.settings.cables == "strings")


def sweeps_at_once(rows: int) -> int:
    """Between two looks at the clock."""
    return int(np.clip(40_000 // rows**2, 1, 10))


class Annealing:
    """The same arguments give the same layouts on one kind of device, unless the deadline hurries it.

    `rows` pads the chains to so many WECs, so that parks of several sizes share one compilation.
    """

    def __init__(
        self, problem: Problem, seed: int, deadline: float, progress: Callable[[], None], rows: int = 0
    ) -> None:
        self.problem, self.seed, self.deadline, self.progress = problem.quick(), seed, deadline, progress
        self.count, self.model = problem.settings.wecs, model_of(problem)
        self.rows = max(rows, self.count)
        on_cpu = jax.device_put(0).device.platform == "cpu"
        self.batches = 2 if on_cpu else 1  # a core each
        self.chains = (PLACES if self.rows <= 200 else _KEPT) if on_cpu else GPU_CHAINS
        self.done, self.turns = 0.0, 0
        self.met: dict[bytes, tuple[float, float]] = {}  # layouts: their estimates, corrected and not

    def run(self, starts: list[Nodes], effort: float) -> Iterator[Nodes]:
        """The best layouts after each stage, the cheapest first. `starts[0]` must be a good one."""
        self.estimate = jax.device_put(Estimate.of(self.problem, starts[0]))
        self.stride = sweeps_at_once(self.rows) / (effort * np.clip(50 * self.count, 300, 1500))
        layouts = spread_starts(self.problem, starts)[:PLACES]
        self._seat(layouts, np.zeros(len(layouts)))
        self._cool(_LOOK, _LOOSE)
        layouts, errors = self._ranked(self.chains if self.count <= 50 else 2 * _KEPT)
        yield layouts
        self._seat(layouts[:_KEPT], errors[:_KEPT])
        self._cool(1.0, _MOLTEN)
        yield self._ranked(int(np.clip(effort * 60_000 / self.count**2, 4, 100)))[0]

    def _seat(self, layouts: Nodes, errors: np.ndarray) -> None:
        """Share the chains out among layouts, each with its estimate's error and its own table of pairs."""
        which = np.arange(self.chains, dtype=np.int32) % len(layouts)
        padded = layouts[:, np.minimum(np.arange(self.rows), self.count - 1)].astype(np.int32)
        heat = np.full(self.chains, 3e-3, np.float32)
        self.state, self.errors = State(padded[which], heat, 0 * heat, which), errors
        tables = np.zeros((1, 1, 1), np.float32)
        if self.model.shade:
            middles = [layout[np.square(layout - layout.mean(0)).sum(1).argmin()] for layout in layouts]
            nodes, node = np.unique(middles, axis=0, return_inverse=True)
            tables = np.array([pair_table(self.problem, at) for at in nodes])[np.resize(node, PLACES)]
        self.tables = jax.device_put(tables)

    def _cool(self, until: float, hottest: float) -> None:
        """At least one turn. Where the clock would run out, the strides grow."""
        first, last_turn, self.met = self.done, 0.0, {}
        while self.done < until:
            started = time.perf_counter()
            hurried = (1 - self.done) * last_turn / left if (left := self.deadline - started) > 0 else 1
            end = min(self.done + max(self.stride, hurried), until)
            shares = (np.linspace(self.done, end, sweeps_at_once(self.rows) + 1) - first) / (until - first)
            self._advance(hottest * (_FROZEN / hottest) ** shares[1:] ** 1.5)
            last_turn = (time.perf_counter() - started) * (self.turns > 1)  # the first one compiles
            prices, self.done = self.state.price + self.errors[self.state.which], end
            if first or end == until:
                self._remember(prices, self.chains if end == until else _KEPT)
            if first and ((shares[0] < _SELECTIONS) & (shares[-1] >= _SELECTIONS)).any():
                order, few = np.argsort(prices, kind="stable"), self.chains // 8
                order[-few:] = order[:few]  # the best chains take the places of the worst
                self.state = State(*(values[order] for values in self.state))
            self.progress()

    def _advance(self, rates: np.ndarray) -> None:
        self.turns += 1
        keys = run_keys(f"annealing {self.seed} {self.turns}", np.arange(self.chains))[0]

        def work(part: np.ndarray) -> State:
            state = State(*(values[part] for values in self.state))
            moved = advance(state, keys[part], np.float32(rates), self.estimate, self.tables, self.model)
            return jax.device_get(moved)

        parts = in_order(work, np.split(np.arange(self.chains), self.batches), usable_cores())
        self.state = State(*map(np.concatenate, zip(*parts, strict=True)))

    def _remember(self, prices: np.ndarray, count: int) -> None:
        order = np.argsort(prices, kind="stable")
        if count > PLACES:  # so many chains would crowd out all places but the best
            order = np.append(order[np.unique(self.state.which[order], return_index=True)[1]], order)
        for chain in order[: min(count, PLACES)]:
            layout = self.state.nodes[chain, : self.count]
            self.met[layout[np.lexsort(layout.T)].tobytes()] = prices[chain], self.state.price[chain]

    def _ranked(self, count: int) -> tuple[Nodes, np.ndarray]:
        """The most promising layouts met, by the problem's own LCOE, and the errors of their estimates."""
        layouts, exact, estimated = [], [], []
        for key in sorted(self.met, key=self.met.__getitem__)[:count]:
            layouts.append(np.frombuffer(key, np.int32).reshape(-1, 2).astype(int))
            exact.append(np.log(np.clip(self.problem.lcoe(layouts[-1]), 1e-300, 1e300)))
            estimated.append(self.met[key][1])
            if time.perf_counter() > self.deadline + 1:
                break
        order = np.argsort(exact, kind="stable")
        return np.array(layouts)[order], np.subtract(exact, estimated)[order]
