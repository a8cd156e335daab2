"""The best layout on the grid, with a lower bound on the LCOE of every other."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from wec_jax.errors import InputError
from wec_jax.problem.build import make_problem
from wec_jax.problem.layouts.doubts import warn_about_layout
from wec_jax.problem.layouts.layout import Layout, describe_layout, report_layout
from wec_jax.problem.model import Problem
from wec_jax.problem.places import Nodes
from wec_jax.problem.scenario import FULL
from wec_jax.problem.settings import ProblemKeywords, ProblemSettings
from wec_jax.progress import Progress
from wec_jax.search.exact.siting import siting_map
from wec_jax.search.stages import (
    DEFAULT_GAP,
    DEFAULT_TIME_LIMIT,
    QUICK,
    Limits,
    Milestone,
    best_layout,
)
from wec_jax.site.file import SiteLike

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Optimum:
    """The best layout found, and how far from the best possible it can be."""

    problem: Problem = field(repr=False)
    nodes: Nodes = field(repr=False)  # (wec, 2): column and row
    lcoe: float  # per MWh, in the problem's currency
    lower_bound: float | None  # no feasible layout on the grid is below it
    reason: str | None  # why there is no bound, or why the gap is wider than asked
    seconds: float
    history: tuple[Milestone, ...] = field(repr=False)

    @property
    def gap(self) -> float | None:
        """(lcoe − lower_bound) / lcoe."""
        if self.lower_bound is None:
            return None
        return (self.lcoe - self.lower_bound) / self.lcoe if self.lcoe else 0.0

    @property
    def positions(self) -> np.ndarray:
        """(wec, 2): x and y in the site's metres."""
        return self.problem.site.positions(self.nodes)

    def siting_map(self) -> np.ndarray:
        """(y, x): the LCOE of a good compact park centred on each node; NaN where none fits."""
        return siting_map(self.problem)

    @cached_property
    def layout(self) -> Layout:
        """Its energy, costs and cables, with the bound."""
        layout = describe_layout(self.problem, self.nodes)
        layout |= {"lower_bound": self.lower_bound, "gap": self.gap, "reason": self.reason}
        return layout

    def to_dict(self) -> dict[str, Any]:
        """The layout, its costs and its bound, in JSON's types."""
        return self.layout.to_dict()

    def plot(self) -> "Figure":
        """The park on its site, and close up."""
        return self.layout.plot()

    def _repr_html_(self) -> str:
        return self.layout._repr_html_()


def reported(found: Optimum) -> dict[str, Any]:
    """What `wecjax optimise --json` prints. Its doubts are warned of."""
    doubts = warn_about_layout(found.problem, found.positions, searched=True)
    return found.to_dict() | report_layout(found.problem, found.nodes) | {"doubts": doubts}


def find_optimum(
    problem: Problem,
    *,
    starts: Iterable[Nodes] = (),
    gap: float = DEFAULT_GAP,
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    bound: bool = True,
    progress: Progress | None = None,
) -> Optimum:
    """Search for the cheapest layout, and prove it to within `gap`.

    The result is never worse than a feasible one of `starts`, and depends only on the arguments
    unless `time_limit` cuts the work short. `bound=False` is a quick search, without a proof.
    """
    limits = Limits(gap=gap, time_limit=time_limit, seed=seed)
    search = best_layout(problem, limits, _feasible(problem, starts), 1 if bound else QUICK, progress)
    lower_bound: float | None = None
    reason: str | None = "No bound was asked for."
    if bound and not problem.shading.only_takes:
        reason = (
            "With interaction, a WEC's energy depends on its neighbours, and the bound's proof does not hold."
        )
    elif bound:
        lower_bound, reason = search.prove()
    history = (*search.history, Milestone(search.seconds, search.lcoe, lower_bound))
    nodes = search.layout
    return Optimum(problem, nodes, float(problem.lcoe(nodes)), lower_bound, reason, search.seconds, history)


def _feasible(problem: Problem, starts: Iterable[Nodes]) -> list[Nodes]:
    layouts = [np.asarray(start) for start in starts]
    for layout in layouts:
        if layout.shape != (problem.settings.wecs, 2) or layout.dtype.kind not in "iu":
            raise InputError(
                f"A start must be {problem.settings.wecs} nodes as whole (column, row) pairs, "
                f"but one is {layout.dtype} of the shape {layout.shape}."
            )
    stacked = np.array(layouts, int).reshape(-1, problem.settings.wecs, 2)
    stacked = stacked[((stacked >= 0) & (stacked < np.array([[problem.allowed.shape[::-1]]]))).all((1, 2))]
    return list(stacked[problem.feasible(stacked)])


def optimise(
    site: SiteLike | None = None,
    scenario: str = FULL,
    *,
    gap: float = DEFAULT_GAP,
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    progress: Progress | None = None,
    device: str = "auto",
    **settings: Unpack[ProblemKeywords],
) -> Optimum:
    """The cheapest layout on a site, and a lower bound on the LCOE of every feasible layout.

    `site` is a `Site`, a site file, or None for the built-in site. `settings` are the problem's:
    `wecs`, `spacing`, `lease`, `exclude`, `min_depth`, `max_depth`, `power_matrix`, `costs` and so on.
    """
    from wec_jax.devices import on_device

    Limits(gap=gap, time_limit=time_limit, seed=seed)  # refuse these before any file is read
    problem = make_problem(site, ProblemSettings(**settings), scenario)
    with on_device(device):
        optimum = find_optimum(problem, gap=gap, time_limit=time_limit, seed=seed, progress=progress)
    warn_about_layout(problem, optimum.positions, searched=True)
    return optimum
