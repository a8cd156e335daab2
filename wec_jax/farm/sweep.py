"""One arrangement moved over a problem's site: to every position, or to a sample and around its best."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from jaxtyping import Float

from wec_jax.errors import InputError
from wec_jax.farm import kernel
from wec_jax.farm.farm import Farm
from wec_jax.farm.placement import Anchors, Ground, flat_steps, offsets_on
from wec_jax.farm.pricing import Pricing
from wec_jax.farm.resource import state_directions
from wec_jax.farm.rows import Arrangement
from wec_jax.farm.shading import RowShading
from wec_jax.problem.model import Assessment, Problem
from wec_jax.waves.directions import mean_direction

SAMPLE = 900  # about this many positions screen an arrangement
_PEAKS = 3  # for each ranking, the best samples whose surroundings are tried too
_JUDGED = 4  # where the sweep only estimates, the best positions that are then priced in full

ByPosition = Float[np.ndarray, " position"]


@dataclass(frozen=True, eq=False)
class Sweep:
    """The energy and the ranking LCOE of an arrangement at the positions tried."""

    sweeper: "Sweeper"
    problem: Problem  # with this arrangement's shading
    arrangement: Arrangement
    possible: int  # positions at which it fits
    anchors: Anchors
    energy: ByPosition
    unshaded: ByPosition
    lcoe: ByPosition
    judged: int = 1
    _farms: dict[int, Farm] = field(default_factory=dict, repr=False)

    def best(self, rank_by: str, among: np.ndarray | bool = True) -> Farm | None:
        """The best farm by "energy" or "lcoe" that yields anything, among some of the positions."""
        open_to = np.flatnonzero((self.energy > 0) & among)
        score = (-self.energy if rank_by == "energy" else self.lcoe)[open_to]
        leading = self.anchors[open_to[np.argsort(score, kind="stable")[: self.judged]]].tolist()
        pricing, share = self.sweeper.pricing, self.sweeper.power_share
        farms = [
            self._farms.setdefault(at, Farm(self.problem, pricing, self.arrangement, at, share))
            for at in leading
        ]
        return min((farm for farm in farms if farm.energy > 0), key=lambda f: f.score(rank_by), default=None)

    def on_grid(self, values: np.ndarray) -> Float[np.ndarray, "y x"]:
        """Values by position as a map; NaN where the farm was not tried."""
        grid = np.full(self.problem.site.depth.shape, np.nan)
        grid.ravel()[self.anchors] = np.where(np.isfinite(values), values, np.nan)
        return grid


@dataclass(frozen=True, eq=False)
class Sweeper:
    """A problem made ready for rows. `formula` is "rows" or "directional", or None for its own shading."""

    pricing: Pricing
    formula: str | None = None

    @property
    def problem(self) -> Problem:
        return self.pricing.problem

    @cached_property
    def ground(self) -> Ground:
        return Ground(self.problem)

    @property
    def is_exact(self) -> bool:
        """Whether a sweep gives each position its true shade and cables, and not those of a good one."""
        return self.problem.cables.are_straight and self.problem.shading.name == "none"

    @cached_property
    def power_share(self) -> Float[np.ndarray, " state"]:
        """Each sea state's share of the power in the usable water."""
        wec, usable = self.problem.wec, self.problem.allowed
        if wec.matrix is None or wec.site.hs is None or wec.site.te is None:
            power = np.square(self._tables.height)[usable.ravel()].sum(0, float)
        else:
            power = [np.nansum((h**2 * t)[usable]) for h, t in zip(wec.site.hs, wec.site.te, strict=True)]
        return wec.shares * power / (wec.shares @ power)

    def main_direction(self) -> float:
        """The power-weighted mean of the sea states' directions."""
        if (directions := state_directions(self.problem.wec)) is None:
            raise InputError(
                "The site does not say where its waves come from. Give --facing, the compass direction "
                "that the farm's first line faces (270 is west)."
            )
        return float(np.nan_to_num(mean_direction(directions, self.power_share)))

    def sweep(self, arrangement: Arrangement, screen: bool = False) -> Sweep:
        """Evaluate an arrangement at every position or, to `screen` it, at a few thousand."""
        problem, width = self.problem.quick(), self.problem.site.x.size
        if self.formula:
            shading = RowShading(self.formula, problem.wec, arrangement)
            problem = replace(problem, shading=shading, settings=problem.settings.replace(shading=shading))
        possible = self.ground.positions(offsets_on(problem.site, arrangement))
        like: Assessment | None = None

        def at(anchors: Anchors) -> Sweep:
            figures = self._estimate(problem, arrangement, anchors, like)
            return Sweep(self, problem, arrangement, possible.size, anchors, *figures)

        stride = math.ceil(math.sqrt(possible.size / SAMPLE)) if possible.size > 3 * SAMPLE else 1
        rows, columns = np.divmod(possible, width)
        # One position from each square of the grid that has any, so that a narrow lease is not missed.
        sampled = np.unique(rows // stride * width + columns // stride, return_index=True)[1]
        for _ in range(0 if self.is_exact else 1 if screen else 2):
            good = at(possible[sampled]).best("lcoe")
            like = good.found if good else None
        if not screen or stride == 1:
            return replace(at(possible), judged=1 if screen or self.is_exact else _JUDGED)
        coarse, near = at(possible[sampled]), np.zeros(possible.size, bool)
        for peak in sampled[
            np.union1d(np.argsort(-coarse.energy)[:_PEAKS], np.argsort(coarse.lcoe)[:_PEAKS])
        ]:
            near |= (np.abs(rows - rows[peak]) <= stride) & (np.abs(columns - columns[peak]) <= stride)
        return at(possible[near])

    def _estimate(
        self, problem: Problem, arrangement: Arrangement, anchors: Anchors, like: Assessment | None
    ) -> tuple[ByPosition, ByPosition, ByPosition]:
        """Energy with and without shade, and the LCOE. Shadows and strings are taken to be as in `like`."""
        offsets = offsets_on(problem.site, arrangement)
        steps, each = flat_steps(problem.site, offsets), np.ones(len(offsets))

        def total(table: np.ndarray, weights: np.ndarray = each) -> ByPosition:
            terms = (part * table.ravel()[anchors + step] for part, step in zip(weights, steps, strict=True))
            return sum(terms, np.zeros(anchors.size))

        energy = unshaded = total(problem.energy)
        if isinstance(problem.shading, RowShading):
            energy = kernel.mean_power(self._tables, anchors, steps, problem.shading.heights)
            energy *= problem.wec.mwh_per_watt
        elif like:
            energy = total(
                problem.energy, np.divide(like.shaded, like.lone, out=0 * each, where=like.lone > 0)
            )
        sea, land = self._ashore[:, anchors]
        park, kept = np.hypot(*offsets.T).sum() if like is None else like.lengths.park_cable, 1.0
        if like and like.cable_loss:
            further = sea + land - like.lengths.export_cable - like.lengths.onshore_cable
            kept = np.maximum(1 - like.cable_loss * (1 + each.size**2 * further / like.lengths.loaded), 0)
        metres = {"park_cable": park, "export_cable": sea, "onshore_cable": land}
        metres["depth"] = total(problem.site.depth)
        revenue = self.pricing.fixed_revenue + sum(
            slope * (total(item.amount) if item.by_node else item.amount * metres[item.per])
            for item, slope in self.pricing.revenues
        )
        energy = energy * kept
        return (
            energy,
            unshaded * kept,
            np.divide(revenue, energy, out=np.full(energy.shape, np.inf), where=energy > 0),
        )

    @cached_property
    def _ashore(self) -> Float[np.ndarray, "2 node"]:
        return self.problem.cables.ashore().reshape(2, -1)

    @cached_property
    def _tables(self) -> kernel.Tables:
        return kernel.make_tables(self.problem.wec)
