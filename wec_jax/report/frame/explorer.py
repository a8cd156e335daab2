"""The interactive map: what templates/explorer.html and its script need to know.

Its coordinates are metres east and south of the grid's north-west corner. SVG counts in single
precision, which cannot hold a northing to the metre.
"""

import base64
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from contourpy import contour_generator
from matplotlib.colors import Normalize, to_hex
from PIL import Image

from wec_jax.files import plain
from wec_jax.problem.areas import Areas
from wec_jax.problem.layouts.features import cables_of
from wec_jax.report.frame import maps
from wec_jax.report.frame.map_marks import contour_levels, land_mask
from wec_jax.report.frame.page import Page
from wec_jax.report.frame.pictures import image_address
from wec_jax.report.frame.style import round_ticks
from wec_jax.report.frame.text import Result
from wec_jax.site.model import Site
from wec_jax.site.seas import grid_of

Window = tuple[slice, slice]

_MOST_SAMPLES, _MOST_DETAIL = 400, 96  # along a side of the whole site, and of a close-up of a thinned one
_MOST_OUTLINE_POINTS = 60_000
_UNKNOWN = 65535  # among values packed into 16 bits


def add_explorer(
    page: Page,
    site: Site,
    areas: Areas,
    fields: Mapping[str, maps.Field],
    layouts: Mapping[str, Mapping[str, Result]],
    first: tuple[str, str],
) -> None:
    """Add the map. `layouts` goes by scenario and then name, as the menus show them; `first` opens."""
    grid = maps.whole(site)
    overview = maps.samples(site, grid, _MOST_SAMPLES)
    every = [layout for named in layouts.values() for layout in named.values()]
    windows = [overview, *_details(site, overview, every)]
    layers = [_layer(site, name, field, windows) for name, field in fields.items()]
    data = {
        "origin": [grid.west, grid.north],
        "size": [grid.width, grid.height],
        "cell": min(site.dx, site.dy),
        "substations": site.substations,
        "tiles": [_tile(site, at, fields.values()) for at in windows],
        "labels": [field.label for field in fields.values()],
        "scenarios": [
            {"name": scenario, "layouts": [_layout(site, *entry) for entry in named.items()]}
            for scenario, named in layouts.items()
        ],
        "first": first,
    }
    outlines = _outlines(site, overview, windows[1:]) | {
        "lease": _path(grid, maps.rings_of(areas.lease)),
        "excluded": _path(grid, maps.rings_of(areas.excluded)),
    }
    page.include("explorer.html", data=plain(data), layers=layers, north=grid_of(site).lean, **outlines)


def _details(site: Site, overview: Window, layouts: Iterable[Result]) -> list[Window]:
    """Where the overview is thinned: a finer window around each layout."""
    coarse = max(part.step for part in overview)
    around = (maps.close_up(site, layout["x"], layout["y"], pad=1) for layout in layouts)
    windows = {repr(at): at for at in (maps.samples(site, extent, _MOST_DETAIL) for extent in around)}
    return [at for at in windows.values() if max(part.step for part in at) < coarse]


def _box(site: Site, at: Window) -> list[float]:
    grid, part = maps.whole(site), maps.sampled_extent(site, at)
    return [part.west - grid.west, grid.north - part.north, part.width, part.height]


def _tile(site: Site, at: Window, fields: Iterable[maps.Field]) -> dict[str, Any]:
    """The values that the pointer reads, north row first."""
    wet, packed = site.depth[at][::-1] > 0, []
    for field in fields:
        values = np.where(wet, field.values[at][::-1], np.nan)
        # Packed by the logarithm, a shoal keeps its decimals beside an abyss.
        low, high = maps.value_range(logs := np.log1p(np.maximum(values, 0)))
        step = (high - low) / (_UNKNOWN - 1)
        codes = np.where(np.isfinite(logs), np.rint((logs - low) / step), _UNKNOWN).astype("<u2")
        packed.append({"low": low, "step": step, "codes": base64.b64encode(codes.tobytes()).decode()})
    return {"box": _box(site, at), "shape": wet.shape, "fields": packed}


def _layer(site: Site, name: str, field: maps.Field, windows: list[Window]) -> dict[str, Any]:
    seen = [maps.continued(field.values[at], site.depth[at] > 0) for at in windows]
    limits = field.limits or maps.value_range(np.concatenate([values.ravel() for values in seen]))
    scale = maps.colour_scale(field._replace(limits=limits), seen[0])
    pictures = []
    for at, values in zip(windows, seen, strict=True):
        colours = field.colours(scale(np.ma.masked_invalid(values[::-1])), bytes=True)
        address = image_address(Image.fromarray(colours), lossless=True)
        pictures.append({"box": _box(site, at), "address": address})
    ramp = ", ".join(to_hex(field.colours(share)) for share in np.linspace(0, 1, 12))
    return {"name": name, "label": field.label, "pictures": pictures, "ramp": ramp, "ticks": _ticks(scale)}


def _ticks(scale: Normalize) -> list[tuple[str, float]]:
    """Round values and where they stand along the key, in percent."""
    ticks = round_ticks(5).tick_values(scale.vmin or 0, scale.vmax or 0)
    return [(f"{tick:,g}", 100 * float(scale(tick))) for tick in ticks if 0.02 < scale(tick) < 0.98]


def _outlines(site: Site, at: Window, details: list[Window]) -> dict[str, Any]:
    """Depth contours, and the land of the overview and of each finer window."""
    grid, depth = maps.whole(site), np.where(site.depth[at] > 0, site.depth[at], np.nan)
    tracer = contour_generator(site.x[at[1]], site.y[at[0]], np.ma.masked_invalid(depth))
    levels = contour_levels(depth) if np.isfinite(depth).any() else []
    lines: list[Any] = [line for level in levels for line in tracer.lines(level)]
    land = []
    for window in (at, *details):
        mask = land_mask(site.x[window[1]], site.y[window[0]], site.depth[window] > 0)
        shapes: Any = contour_generator(*mask, fill_type="OuterOffset").filled(0.5, 1.5)
        rings = [ring for points, ends in zip(*shapes, strict=True) for ring in np.split(points, ends[1:-1])]
        land.append(_path(grid, rings))
    return {"contours": _path(grid, lines), "land": land}


def _path(grid: maps.Extent, lines: list[np.ndarray]) -> str:
    """Lines as an SVG path. Of very many, the longest are kept."""
    lines = sorted(lines, key=len, reverse=True)
    kept = max(1, int(np.searchsorted(np.cumsum([len(line) for line in lines]), _MOST_OUTLINE_POINTS)))
    local = ((line - [grid.west, grid.north]) * [1, -1] for line in lines[:kept])
    return "".join("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in line.tolist()) for line in local)


def _layout(site: Site, name: str, layout: Result) -> dict[str, Any]:
    keys = ("x", "y", "depth_m", "wec_aep_mwh", "lcoe", "aep_mwh")
    degrees = None if site.crs is None else np.transpose(site.to_lonlat(layout["x"], layout["y"]))
    more = {"currency": layout.get("currency", "EUR"), "shade": layout.get("wec_shading_loss")}
    more["cables"] = [cable.path.round(1) for cable in cables_of(layout)]
    return {"name": name, "degrees": degrees, **more, **{key: layout[key] for key in keys}}
