"""The stages of a search for one best layout, and its clock: first layouts, improvement, proof."""

import time
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from pydantic import Field

from wec_jax.errors import InputError
from wec_jax.problem.build import no_room
from wec_jax.problem.layouts.nearest import nearest_feasible
from wec_jax.problem.model import Problem
from wec_jax.problem.packing import nodes_of
from wec_jax.problem.places import Nodes
from wec_jax.progress import Progress
from wec_jax.search.exact.bound import Proof
from wec_jax.search.exact.exchange import LocalSearch
from wec_jax.search.exact.floor import Floor
from wec_jax.search.exact.siting import best_compact_parks
from wec_jax.settings import Settings

DEFAULT_GAP = 1e-3
DEFAULT_TIME_LIMIT = 60.0  # s
QUICK = 0.2  # an effort; 1 is the full search
_LEAST_GAP = 1e-8  # below this, the solver's own tolerances decide
_REFINED_STARTS = 16


class Limits(Settings):
    """When the work stops, and its seed."""

    gap: float = Field(
        DEFAULT_GAP,
        ge=0,
        lt=1,
        description="stop once no layout can be cheaper by this fraction: 0.001 is 0.1 %",
    )
    time_limit: float = Field(
        DEFAULT_TIME_LIMIT, gt=0, description="the most seconds for the search and the proof"
    )
    seed: int = Field(0, ge=0, lt=2**63, description="the seed of the random numbers")


class Milestone(NamedTuple):
    """Where the search stood after so many seconds."""

    seconds: float
    lcoe: float
    lower_bound: float | None


class Search:
    """The best layout so far, the clock, and the stages that improve the layout."""

    def __init__(self, problem: Problem, limits: Limits, progress: Progress | None) -> None:
        self.started = time.perf_counter()
        self.problem, self.limits, self.progress = problem, limits, progress
        self.allowance = limits.time_limit / 2  # the other half is kept for the proof
        self.nodes, self.lcoe = np.zeros((0, 2), int), np.inf
        self.history: list[Milestone] = []

    @cached_property
    def local(self) -> LocalSearch:
        return LocalSearch(self.problem, self.limits.seed, lambda: self.has_time)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.started

    @property
    def has_time(self) -> bool:
        return self.seconds < self.allowance

    @property
    def is_worth_refining(self) -> bool:
        """Compiling takes a second or two, which a short limit or a few hundred nodes cannot repay."""
        return self.has_time and self.limits.time_limit >= 10 and len(self.local.nodes) > 500

    @property
    def layout(self) -> Nodes:
        """The best so far, row by row."""
        return self.nodes[np.lexsort(self.nodes.T)].astype(int)

    def target(self) -> float:
        """The LCOE to prove: a hair inside the gap, so that rounding cannot put it outside."""
        return self.lcoe * (1 - 0.999 * max(self.limits.gap, _LEAST_GAP))

    def keep(self, layout: Nodes) -> None:
        lcoe = float(self.problem.lcoe(layout))
        if lcoe < self.lcoe * (1 - 1e-12) and self.problem.feasible(layout):
            self.nodes, self.lcoe = layout, lcoe
            self.history.append(Milestone(self.seconds, lcoe, self.history[-1][2] if self.history else None))

    def offer(self, layout: Nodes) -> None:
        """A layout met during the proof; one that comes close is worth a few exchanges."""
        if self.problem.lcoe(layout) < self.lcoe * 1.0005:
            self.keep(self.local.exchange(layout))

    def cheapest(self, layouts: list[Nodes], count: int) -> list[Nodes]:
        _, first = np.unique([self.problem.lcoe(layout) for layout in layouts], return_index=True)
        return [layouts[index] for index in first[:count]]

    def improve(self, layouts: list[Nodes], move: Callable[[Nodes], Nodes]) -> list[Nodes]:
        improved = []
        for layout in layouts:
            improved.append(move(layout) if self.has_time else layout)
            self.keep(improved[-1])
        return improved

    def first_layouts(self, starts: list[Nodes], count: int) -> list[Nodes]:
        layouts = [
            *self.cheapest(starts, count),
            *best_compact_parks(self.problem, count),
            *self.local.greedy(),
        ]
        if not layouts:
            settings, nodes = self.problem.settings, nodes_of(self.problem.allowed)
            layout, _ = self.local.spacing.fill(nodes, settings.wecs)
            if len(layout) < settings.wecs:
                room = f"{len(layout)} in the densest packing found"
                raise InputError(
                    f"No layout of {settings.wecs} WECs was found: {no_room(self.problem, room)}"
                )
            layouts = [layout]
        layouts = self.cheapest(layouts, 2 * count)
        self.keep(layouts[0])
        return layouts

    def refined(self, layouts: list[Nodes]) -> list[Nodes]:
        """Shake the layouts, descend between the nodes, and return to the grid."""
        from wec_jax.search.exact.refine import refine

        chosen = np.arange(_REFINED_STARTS) ** 2 * len(layouts) // _REFINED_STARTS**2  # the best most often
        starts = self.problem.site.positions(np.array(layouts)[chosen])
        starts += self.local.random.normal(0, 0.3 * self.problem.settings.spacing, starts.shape)
        ends = refine(self.problem, starts)
        snapped = (nearest_feasible(self.problem, end, exact=False) for end in ends if self.has_time)
        return [layout for layout in snapped if layout is not None]

    def run(self, starts: list[Nodes], effort: float, rows: int) -> None:
        thorough = effort >= 1
        layouts = self.improve(self.first_layouts(starts, 6 if thorough else 2), self.local.exchange)
        if thorough and self.is_worth_refining:
            ends = self.refined(self.cheapest(layouts, len(layouts)))
            layouts += self.improve(self.cheapest(ends, 4), self.local.exchange)
        rounds = (4 if thorough else 2) * min(self.problem.settings.wecs, 60)
        self.improve(
            self.cheapest(layouts, 3 if thorough else 1), lambda nodes: self.local.repack(nodes, rounds)
        )

    def prove(self) -> tuple[float, str | None]:
        self.allowance = self.limits.time_limit
        proof = Proof(self.problem, self.target, self.offer, self.started + self.limits.time_limit)
        while True:
            last = self.history[-1].lower_bound
            if last is None or proof.lower_bound - last > 0.02 * (self.lcoe - last):
                self.history.append(Milestone(self.seconds, self.lcoe, proof.lower_bound))
            if not (proof.is_open and self.has_time):
                break
            proof.step()
            self.tell(proof.lower_bound)
        reason = "The bound cannot be raised to the gap on this grid."
        if proof.is_open:
            reason = (
                f"The time limit of {self.limits.time_limit:g} s ended the proof before it reached the gap."
            )
        return proof.lower_bound, None if proof.lower_bound >= self.target() else reason

    def tell(self, lower_bound: float = 0.0) -> None:
        """Progress is the share of the time used, or of the gap's digits won if that is larger."""
        gap, goal = np.clip([1 - lower_bound / self.lcoe, self.limits.gap], _LEAST_GAP, 0.99)
        won = np.log(gap) / np.log(goal) if lower_bound else 0
        if self.progress:
            self.progress(int(100 * min(max(won, self.seconds / self.limits.time_limit), 1)), 100)


class RealSearch(Search):
    """For shadows, strings or a sea route, which price one layout at a time: annealing on an estimate."""

    floor_lcoe = np.inf  # the least that any layout met would cost with the bound's own cables and no shade

    @cached_property
    def floor(self) -> Floor:
        return Floor(self.problem)

    def run(self, starts: list[Nodes], effort: float, rows: int) -> None:
        from wec_jax.search.annealing.anneal import Annealing

        quick, count = self.problem.quick(), self.problem.settings.wecs
        plain = Search(self.problem.plain(), self.limits, None).first_layouts([], 6)
        known = [*starts[:4], *plain[:4]]
        known = [known[index] for index in np.argsort(quick.lcoe(np.array(known)), kind="stable")]
        self.allowance = 0.6 * self.limits.time_limit
        annealing = Annealing(self.problem, self.limits.seed, self.started + self.allowance, self.tell, rows)
        finalists = known[:1]
        for layouts in annealing.run([*known, *plain[4:]], effort):
            self.history.append(Milestone(self.seconds, float(quick.lcoe(layouts[0])), None))
            finalists += list(layouts[:4])
        # Strings take up to seconds to lay well, and quick ones differ from them by a few per cent.
        order = np.argsort(quick.lcoe(np.array(finalists)), kind="stable")
        for index in order[: int(np.clip(effort * 80 / count, 1, 4))]:
            self.keep(finalists[index])
        for start in starts:
            if quick.lcoe(start) < 1.01 * self.lcoe:
                self.keep(start)
        self.history = [step for step in self.history if step.lcoe >= self.lcoe]

    def target(self) -> float:
        """The bound can never pass `floor_lcoe`. If that is outside the gap, it aims a little lower."""
        goal = super().target()
        return (
            goal if self.floor_lcoe >= goal else max(self.floor_lcoe - 0.1 * (self.lcoe - self.floor_lcoe), 0)
        )

    def offer(self, layout: Nodes) -> None:
        if (lcoe := self.floor.lcoe(layout)) < self.floor_lcoe:
            self.floor_lcoe = lcoe
            if self.problem.quick().lcoe(layout) < self.lcoe:
                self.keep(layout)

    def prove(self) -> tuple[float, str | None]:
        self.floor_lcoe = self.floor.lcoe(self.nodes)
        bound, reason = super().prove()
        if reason is None and bound < super().target():
            reason = "The bound leaves out shade and the cables' losses, and takes the least length of cable."
        return bound, reason


def best_layout(
    problem: Problem,
    limits: Limits,
    starts: list[Nodes],
    effort: float,
    progress: Progress | None = None,
    rows: int = 0,
) -> Search:
    """A search that has run, and may go on to its proof. `rows` is as in `Annealing`."""
    search = (Search if problem.is_plain else RealSearch)(problem, limits, progress)
    search.run(starts, effort, rows)
    if not np.isfinite(search.lcoe):
        raise InputError(
            "No layout that yields any energy was found. Check the site's waves and the converter."
        )
    return search
