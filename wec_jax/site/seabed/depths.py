"""From bathymetry files to depths on the site's grid."""

import logging
from collections.abc import Sequence

import numpy as np

from wec_jax.errors import InputError
from wec_jax.readers.bathymetry.read import read_bathymetry
from wec_jax.readers.bathymetry.survey import (
    Bathymetry,
    parse_whole_crs,
    scaled_box,
)
from wec_jax.site.grid import Grid, GridOptions, convert
from wec_jax.site.seabed.gaps import fill_gaps, joined
from wec_jax.site.seabed.resample import resample
from wec_jax.site.settings import SeabedFile

_log = logging.getLogger(__name__)

_LEAST_DEPTH = 0.05  # m: less is dry, as in SWAN
_LEAST_COVER = 0.4  # of the grid, within the extent of the files


def read_layers(files: Sequence[SeabedFile], grid: GridOptions) -> list[Bathymetry]:
    """The files in order. The box is in the coordinates of the first."""
    given = None if grid.crs is None else parse_whole_crs(grid.crs, "--crs")
    first = read_bathymetry(*files[0], box=grid.bbox, fallback_crs=given)
    box = scaled_box(grid.bbox, first.scale) if grid.bbox else first.bounds
    layers = [first]
    layers += [
        read_bathymetry(*file, box=box, box_of=first, fallback_crs=given or first.crs) for file in files[1:]
    ]
    local = [layer.label for layer in layers if layer.crs is None]
    if local and (given is not None or len(local) < len(layers)):
        raise InputError(
            f"{local[0]} is in metres of no stated CRS, so it cannot be placed on the Earth. "
            "Give its projected CRS, such as --crs EPSG:32630."
        )
    return layers


def grid_depths(
    layers: Sequence[Bathymetry], grid: Grid, options: GridOptions
) -> tuple[np.ndarray, np.ndarray]:
    """Depth (y, x) below the water level, NaN on land, and the metres between the data that serve each node.

    Each file fills what those before it leave open.
    """
    _check_cover(layers, grid)
    depth = np.full((grid.y.size, grid.x.size), np.nan)
    spacing = np.zeros(depth.shape)
    for layer in layers:
        values, step = resample(layer, grid)
        used = np.isnan(depth) & np.isfinite(values)
        depth = joined(depth, values + options.water_level, step / grid.cell)
        spacing[used] = step
        coarse = ", and finer cells add no detail" if step > 3 * grid.cell and used.any() else ""
        _log.info(
            f"Depths at {used.mean():.0%} of the nodes from {layer.label}: data {step:,.0f} m apart{coarse}"
        )
    if not (depth > _LEAST_DEPTH).any():
        raise InputError(
            f"There is no sea on the grid: {layers[0].label} has only land or no data there. "
            "Check --bbox, and that the sign of the depths is right (--depth-sign)."
        )
    policy = "land" if options.gaps == "auto" and layers[-1].gaps_are_land else options.gaps
    if policy != "auto" and (count := int(np.isnan(depth).sum())):
        reason = "as the format has it; else give --gaps water" if options.gaps == "auto" else "as given"
        _log.info(f"  {count:,} nodes without data are {policy} ({reason})")
    depth = fill_gaps(depth, policy, spacing.max() / grid.cell)
    wet = depth > _LEAST_DEPTH
    _log.info(f"  {wet.mean():.0%} sea, {depth[wet].min():.1f} to {depth[wet].max():,.1f} m deep")
    return np.where(wet, depth, np.nan), spacing


def _check_cover(layers: Sequence[Bathymetry], grid: Grid) -> None:
    x, y = np.meshgrid(*(np.linspace(axis[0], axis[-1], 41) for axis in (grid.x, grid.y)))
    covered = np.zeros(x.shape, bool)
    for layer in layers:
        west, south, east, north = layer.bounds
        across, along = convert(x, y, grid.crs, layer.crs)
        across = west + (across - west) % 360 if layer.in_degrees else across
        covered |= (across >= west) & (across <= east) & (along >= south) & (along <= north)
    if covered.mean() < _LEAST_COVER:
        raise InputError(
            f"Only {covered.mean():.0%} of --bbox lies within the bathymetry; the box of {layers[0].label} "
            f"is {layers[0].box_text()}. Narrow --bbox, or add a wider "
            "--bathymetry."
        )
