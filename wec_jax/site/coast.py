"""All of a site but its local waves: what our solver and SWAN both start from."""

import json
import logging
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from wec_jax.errors import InputError, warn
from wec_jax.site.doubts import seabed_doubts
from wec_jax.site.grid import Grid, place_points
from wec_jax.site.model import Site
from wec_jax.site.seabed.layers import read_seabed
from wec_jax.site.seas import grid_of, offshore_seas
from wec_jax.site.settings import SiteSettings, as_fields, obstacle_lines, substation_points
from wec_jax.site.variables import STATE_COLUMNS
from wec_jax.waves.climate.load import WaveClimate, load_climate
from wec_jax.waves.climate.options import fields_for
from wec_jax.waves.solver.checks import check_memory
from wec_jax.waves.solver.physics import CoastPhysics, Obstacle, WavePhysics
from wec_jax.waves.states import SeaStates

_log = logging.getLogger(__name__)

LOCAL_WAVES = "Local waves"  # how the last sentence of a site's source starts


@dataclass(frozen=True, eq=False)
class Coast:
    """A site whose local waves are yet to be found, and what they will meet on their way."""

    base: Site  # its depths, substations and offshore sea states count, and not its local waves
    physics: WavePhysics
    obstacles: tuple[Obstacle, ...]
    climate: WaveClimate | None = None  # unless the states come from a site file
    doubts: Sequence[str] = ()

    def site(self, **waves: Any) -> Site:
        """The site that has these fields of local waves."""
        return replace(self.base, attrs=self.attributes(), **waves)

    def seas(self) -> SeaStates:
        """The offshore states, with their directions from the grid's north."""
        return grid_of(self.base).turned(offshore_seas(self.base))

    def attributes(self) -> dict[str, Any]:
        """What a site file keeps of how its waves were made."""
        return {
            "gamma": self.physics.gamma,
            "wave_physics": self.physics.model_dump_json(),
            "obstacles": json.dumps([obstacle.model_dump() for obstacle in self.obstacles]),
        }


def read_coast(given: SiteSettings) -> Coast:
    """Read and grid the user's files. Cheap checks come before costly ones."""
    files = given.seabed_files()
    seabed = read_seabed(files, given)
    grid = seabed.grid
    substations = seabed.place(substation_points(given.substation), "--substation")
    obstacles = place_obstacles(given.obstacle, grid, seabed.place)
    climate = load_climate(given.waves, given, near=seabed.centre, need_direction=True)
    states = climate.states
    physics = CoastPhysics(**fields_for(CoastPhysics, given) | {"gamma": states.gamma})
    check_memory(grid.x.size * grid.y.size, len(states))
    depth, spacing = seabed.depths(substations, states.direction, states.weight, physics.open_sides)
    names = [
        Path(source).name if isinstance(source, str | os.PathLike) else layer.label
        for (source, _), layer in zip(files, seabed.layers, strict=True)
    ]
    base = Site(
        x=grid.x,
        y=grid.y,
        crs=grid.crs_text,
        depth=depth,
        wave_power=np.zeros(depth.shape),
        substations=substations,
        title=Path(names[0]).stem if given.title is None else given.title,
        source=f"Depths from {_names(names)}; offshore waves from {climate.record.source}.",
        **climate.site_fields(),
    )
    doubts = seabed_doubts(depth, spacing)
    warn(*doubts)
    return Coast(base, physics, obstacles, climate, doubts)


def coast_of_site(site: Site, changes: Mapping[str, Any]) -> Coast:
    """A site's seabed and states for SWAN, with any `changes` of its physics, and a further `obstacle`."""
    if any(getattr(site, name) is None for name in STATE_COLUMNS):
        raise InputError("The site holds no offshore sea states. Give --bathymetry and --waves instead.")
    if not all(np.isfinite(getattr(site, name)).all() for name in STATE_COLUMNS):
        raise InputError("Some of the site's sea states lack a value. Give --bathymetry and --waves instead.")
    try:
        stored = {"gamma": offshore_seas(site).gamma, **json.loads(site.attrs.get("wave_physics", "{}"))}
        obstacles = tuple(Obstacle(**line) for line in json.loads(site.attrs.get("obstacles", "[]")))
    except (ValueError, TypeError) as error:
        raise InputError(
            f"The site's 'wave_physics' or 'obstacles' is damaged ({error}). Build it again."
        ) from None
    grid, physics = grid_of(site), stored | as_fields(changes) | {"edges": "constant"}
    obstacles += place_obstacles(physics.pop("obstacle", None), grid, partial(place_points, grid, grid.crs))
    return Coast(site, WavePhysics(**physics), obstacles)


def place_obstacles(lines: Any, grid: Grid, place: Callable[..., np.ndarray]) -> tuple[Obstacle, ...]:
    """Straight obstacles, each from its two ends, which `place` puts on the grid, and its transmission."""
    obstacles = []
    for *ends, transmission in obstacle_lines(lines):
        x, y = place(np.reshape(ends, (2, 2)), "--obstacle's end").T
        obstacles.append(Obstacle(x=x.tolist(), y=y.tolist(), transmission=transmission))
        length = float(np.hypot(np.ptp(x), np.ptp(y)))
        _log.info(
            f"Obstacle {len(obstacles)}: {length:,.0f} m long, passing {transmission:.0%} of the wave height"
        )
        if length < 2 * grid.cell:
            warn(
                f"Obstacle {len(obstacles)} is {length:.0f} m long, but acts in whole cells of {grid.cell:g} "
                "m and may do nothing. Give a smaller --cell."
            )
    return tuple(obstacles)


def _names(names: Sequence[str]) -> str:
    return ", ".join(names) if len(names) < 4 else f"{len(names)} files, {names[0]} to {names[-1]}"
