"""Whether the best layout moves when prices change."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from wec_jax.problem.model import Problem
from wec_jax.problem.places import Nodes
from wec_jax.progress import Progress
from wec_jax.search.optimise import find_optimum

LEAST_SAVING = 1e-4  # a layout that saves less than this fraction is no reason to move


def optimise_again(
    problem: Problem,
    nodes: Nodes,
    cases: Sequence[Problem],
    *,
    time_limit: float,
    progress: Progress | None = None,
) -> list[dict[str, Any]]:
    """The best layout at the problem's own prices against `nodes`, then each case's against that one.

    Every case chooses among the layouts that all the searches found. So a start that was not the
    best, or a lucky search, is not mistaken for the effect of a price.
    """
    pool, cut_short = [nodes], []
    for done, case in enumerate([problem, *cases], 1):
        start = pool[int(case.lcoe(np.array(pool)).argmin())]
        # Half of an optimiser's time is kept for its proof, which is not asked for here.
        found = find_optimum(case, starts=[start], bound=False, time_limit=2 * time_limit)
        pool.append(found.nodes)
        cut_short.append(found.seconds >= time_limit)
        if progress:
            progress(done, 1 + len(cases))
    own = _move(problem, nodes, np.array(pool))
    moves = [own, *(_move(case, own["nodes"], np.array(pool)) for case in cases)]
    return [move | {"cut_short": cut} for move, cut in zip(moves, cut_short, strict=True)]


def _move(problem: Problem, start: Nodes, pool: Nodes) -> dict[str, Any]:
    """The cheapest layout of the pool, and how it differs from `start`."""
    kept, offers = float(problem.lcoe(start)), problem.lcoe(pool)
    moved = bool(offers.min() < kept * (1 - LEAST_SAVING))
    nodes, lcoe = (pool[offers.argmin()], float(offers.min())) if moved else (start, kept)
    before, after = problem.site.positions(np.stack([start, nodes]))
    return {
        "lcoe": lcoe,
        "saving": 1 - lcoe / kept if moved else 0.0,
        "moved": moved,
        "wecs_moved": len(set(map(tuple, start.tolist())) - set(map(tuple, nodes.tolist()))),
        "shift_m": float(np.linalg.norm(after.mean(0) - before.mean(0))),
        "nodes": nodes,
        "x": after[:, 0],
        "y": after[:, 1],
    }
