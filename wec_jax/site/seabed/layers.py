"""The seabed half of a site: the user's depths, the grid chosen for them, and places given on them."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from pyproj import CRS

from wec_jax.errors import InputError, warn
from wec_jax.readers.bathymetry.survey import (
    Bathymetry,
)
from wec_jax.site.grid import Grid, GridOptions, choose_grid, place_points
from wec_jax.site.seabed.depths import grid_depths, read_layers
from wec_jax.site.seabed.exposure import mean_exposure, warn_if_from_land
from wec_jax.site.seabed.resample import resample
from wec_jax.site.settings import SeabedFile

_log = logging.getLogger(__name__)

_FAR_MORE_OPEN = 2.0


@dataclass(frozen=True, eq=False)
class SeabedLayers:
    """Layers of depths, read but not yet gridded. Users give places in the coordinates of the first."""

    layers: list[Bathymetry]
    grid: Grid
    options: GridOptions

    @property
    def centre(self) -> tuple[float, float] | None:
        """Longitude and latitude of the grid's middle, if it is on the Earth."""
        if self.grid.crs is None:
            return None
        lon, lat = self.grid.middle(CRS.from_epsg(4326))
        return float(lon), float(lat)

    def place(self, points: np.ndarray, flag: str) -> np.ndarray:
        """The user's points (n, 2) in the grid's metres."""
        first = self.layers[0]
        return place_points(self.grid, first.crs, first.signed(points), flag, first.scale)

    def depths(
        self, substations: np.ndarray, direction: np.ndarray, weight: np.ndarray, open_sides: Sequence[str]
    ) -> tuple[np.ndarray, np.ndarray]:
        """What `grid_depths` gives, checked against the substations and the waves' true directions."""
        waves = open_sides, self.grid.from_grid_north(direction), weight
        first, *others = self.layers
        depth, spacing = grid_depths(self.layers, self.grid, self.options)
        if first.sign_is != "known" and self._is_swapped(depth, substations, waves):
            _yield_or_refuse(first)
            turned = replace(first, depth=-first.depth)
            depth, spacing = grid_depths([turned, *others], self.grid, self.options)
        _tell_substations(substations, self.grid, depth)
        warn_if_from_land(depth > 0, *waves)
        return depth, spacing

    def _is_swapped(self, depth: np.ndarray, substations: np.ndarray, waves: tuple[Any, ...]) -> bool:
        """Whether the substations are at sea, and the other sign opens the site far more to its waves."""
        if not (depth[self.grid.node(*substations.T)] > 0).all():
            return False
        land = resample(self.layers[0], self.grid)[0] < 0
        return mean_exposure(land, *waves) > _FAR_MORE_OPEN * mean_exposure(depth > 0, *waves)


def _yield_or_refuse(layer: Bathymetry) -> None:
    """An offshore substation with going-to directions looks like a swap, so only a doubtful sign yields."""
    other = "up" if layer.sign == "down" else "down"
    evidence = (
        f"{layer.label}: read as positive {layer.sign}, it puts the substation at sea and has most waves "
        "come from land"
    )
    if layer.sign_is != "doubtful":
        raise InputError(
            f"{evidence}, so land and sea may be swapped. If so, give --depth-sign {other}. If not, give "
            f"--depth-sign {layer.sign}, and check --direction-convention."
        )
    warn(f"{evidence}. So it is read as positive {other} after all. Confirm it with --depth-sign {other}.")


def read_seabed(files: Sequence[SeabedFile], options: GridOptions) -> SeabedLayers:
    """Read the seabed and choose its grid."""
    layers = read_layers(files, options)
    return SeabedLayers(layers, choose_grid(layers[0], options), options)


def _tell_substations(substations: np.ndarray, grid: Grid, depth: np.ndarray) -> None:
    """A substation at sea may be meant, or may show that land and sea are swapped."""
    for x, y in substations:
        below, outside = depth[grid.node(x, y)], grid.distance(x, y)
        place = f"at sea, in {below:.0f} m of water" if below > 0 else "on land"
        _log.info(
            f"Substation: {f'{outside / 1e3:.1f} km outside the grid' if outside > grid.cell else place}"
        )
