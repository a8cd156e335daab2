"""Many arrangements, each at its best position."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

from wec_jax.farm.farm import Farm
from wec_jax.farm.pricing import plain_pricing
from wec_jax.farm.rows import Arrangement, Rows, can_stagger
from wec_jax.farm.sweep import Sweeper
from wec_jax.problem.layouts.layout import Layout
from wec_jax.problem.model import Problem
from wec_jax.progress import Progress, silent

FINALISTS = 4  # for each ranking, the screened arrangements that are then tried at every position


class Trial(NamedTuple):
    """An arrangement's best farm by "energy" and by "lcoe"."""

    best: dict[str, Farm]
    positions: int  # at which it fits
    every_position: bool  # False if it was only screened


def best_rows(problem: Problem) -> Layout | None:
    """The staggered rows of the problem's WECs that have its lowest LCOE; None if no rows fit.

    It tries 12 facings, up to 8 numbers of lines, and the least spacing or half as much again.
    """
    wecs, spacing = problem.settings.wecs, problem.settings.spacing * (1 + 1e-6)
    width, square = min(problem.settings.diameter, spacing), round(math.sqrt(wecs))
    counts = sorted(n for n in {1, 2, 3, 4, 6, *range(square - 1, square + 2)} if can_stagger(wecs, n))
    shapes = [
        Rows(wecs=wecs, lines=lines, width=width, gap=pitch - width, line_spacing=pitch * math.sqrt(3) / 2)
        for lines, pitch in itertools.product(counts, (spacing, 1.5 * spacing))
    ]
    arrangements = [Arrangement(rows, float(facing)) for rows in shapes for facing in range(180, 360, 15)]
    trials = try_all(Sweeper(plain_pricing(problem)), arrangements, ("lcoe",))
    return (
        min((trial.best["lcoe"] for trial in trials), key=lambda farm: farm.score("lcoe")).layout
        if trials
        else None
    )


def try_all(
    sweeper: Sweeper,
    arrangements: Sequence[Arrangement],
    rankings: Sequence[str],
    exhaustive: bool = False,
    progress: Progress = silent,
) -> list[Trial]:
    """Many arrangements are screened first; the winner by each ranking has always been tried everywhere."""
    screen = not exhaustive and len(arrangements) > 2 * FINALISTS
    trials: dict[Arrangement, Trial] = {}
    total = len(arrangements) + screen * len(rankings) * FINALISTS

    def attempt(arrangement: Arrangement, screen: bool) -> None:
        swept = sweeper.sweep(arrangement, screen)
        best = {ranking: farm for ranking in rankings if (farm := swept.best(ranking))}
        whole = not screen or (sweeper.is_exact and swept.anchors.size == swept.possible)
        if len(best) == len(rankings):
            trials[arrangement] = Trial(best, swept.possible, whole)
        else:
            trials.pop(arrangement, None)

    def leaders(ranking: str) -> list[Arrangement]:
        return sorted(trials, key=lambda each: trials[each].best[ranking].score(ranking))[:FINALISTS]

    for done, arrangement in enumerate(arrangements, 1):
        attempt(arrangement, screen and done > 1)
        progress(done, total)
    while waiting := [each for by in rankings for each in leaders(by) if not trials[each].every_position]:
        attempt(waiting[0], False)
        done += 1
        progress(min(done, total), total)
    for ranking in rankings if trials else ():
        while (best := trials[leaders(ranking)[0]].best)[ranking].model.cables.quick:
            best[ranking] = best[ranking].thorough()
    progress(total, total)
    return list(trials.values())
