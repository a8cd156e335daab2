"""The farm search: the best position for each arrangement, and the best arrangement."""

from dataclasses import replace
from typing import Unpack

import numpy as np

from wec_jax.devices import on_device
from wec_jax.errors import InputError, warn
from wec_jax.farm.doubts import farm_doubts
from wec_jax.farm.farm import Farm
from wec_jax.farm.placement import anchor_positions, offsets_on
from wec_jax.farm.pricing import financed_pricing
from wec_jax.farm.resource import Area, candidate_areas, resource_cells
from wec_jax.farm.result import FarmResult
from wec_jax.farm.rows import Arrangement
from wec_jax.farm.settings import FarmKeywords, FarmSettings
from wec_jax.farm.sweep import Sweep, Sweeper
from wec_jax.farm.trials import try_all
from wec_jax.problem.build import ROW_SHADINGS
from wec_jax.progress import Progress, silent
from wec_jax.site.file import SiteLike, load_site
from wec_jax.site.model import Site


def search_farm(
    site: SiteLike | None = None,
    *,
    device: str = "auto",
    progress: Progress | None = None,
    **settings: Unpack[FarmKeywords],
) -> FarmResult:
    """Find where a farm of staggered rows should stand, and how it should be arranged.

    The keywords are the flags of `wecjax farm`, and `plant`, `costs` and `terms` as dictionaries.
    `facing`, `lines`, `gap` and `line_spacing` take one value or several.
    """
    options = FarmSettings(**settings)
    with on_device(device):
        result = _search(load_site(site), options, progress or silent)
    warn(*result.doubts)
    return result


def _search(site: Site, options: FarmSettings, progress: Progress) -> FarmResult:
    sweeper, rank_by = Sweeper(financed_pricing(site, options)), options.rank_by
    direction = 0 if options.facing else sweeper.main_direction()
    arrangements = options.arrangements(direction)
    turns = len({arrangement.facing for arrangement in arrangements}) > 1
    if options.shading in (None, *ROW_SHADINGS) and not options.interaction:
        sweeper = replace(sweeper, formula=options.shading or ("directional" if turns else "rows"))
    trials = try_all(sweeper, arrangements, ("energy", "lcoe"), options.exhaustive, progress)
    if not trials:
        raise InputError(_refusal(sweeper, arrangements))
    trials.sort(key=lambda trial: trial.best[rank_by].score(rank_by))
    farm = trials[0].best[rank_by]
    chosen = sweeper.sweep(farm.arrangement)
    cells = resource_cells(site, sweeper.problem.allowed, options.cell)
    areas = candidate_areas(cells, options.block, options.min_power, options.areas)
    return FarmResult(
        settings=options,
        shading=farm.model.shading.name,
        thresholds_kw=_thresholds(options, farm),
        cells=cells,
        areas={area: _best_in(area, chosen, farm, rank_by) for area in areas},
        given=options.arrangements(direction, any_length=True)[0],
        trials=trials,
        not_fitting=len(arrangements) - len(trials),
        sweep=chosen,
        doubts=farm_doubts(farm, options, turns),
    )


def _refusal(sweeper: Sweeper, arrangements: list[Arrangement]) -> str:
    offsets = [offsets_on(sweeper.problem.site, arrangement) for arrangement in arrangements]
    if any(sweeper.ground.positions(each).size for each in offsets):
        return "The farm yields no energy wherever it fits. Check the power matrix and its --period."
    others = f"None of the {len(arrangements)} arrangements fits. " if len(arrangements) > 1 else ""
    return others + sweeper.ground.why_not(offsets[0])


def _best_in(area: Area, chosen: Sweep, best: Farm, rank_by: str) -> Farm | None:
    x, y = anchor_positions(chosen.problem.site, chosen.anchors).T
    inside = (area.west <= x) & (x < area.east) & (area.south <= y) & (y < area.north)
    return best if best.anchor in chosen.anchors[inside] else chosen.best(rank_by, inside)


def _thresholds(options: FarmSettings, farm: Farm) -> tuple[float, ...]:
    """The user's; the preset's, for a machine of its size; or nine, spaced much as the presets' are."""
    if options.thresholds_kw:
        return tuple(sorted(set(options.thresholds_kw)))
    preset, rated = options.from_preset(), farm.model.wec.rated_kw
    if rated and preset and 1 / 2 <= rated / preset["rated_power_kw"] <= 2:
        return tuple(map(float, preset["thresholds_kw"]))
    top = rated or farm.open_power.max() / 1e3
    return tuple(float(f"{level:.3g}") for level in np.linspace(top / 50, top, 9))
