"""The lease and the exclusions, from files or geometries, in the site's metres."""

import logging
import os
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from wec_jax.errors import InputError, warn
from wec_jax.files import PathLike, to_json
from wec_jax.problem.places import to_site_metres
from wec_jax.problem.settings import ProblemSettings, label_of
from wec_jax.site.model import Site

_log = logging.getLogger(__name__)
_EDGE_STEP_DEGREES, _EDGE_STEP_METRES = 0.002, 200.0  # a straight edge bends in another projection


@dataclass(frozen=True, eq=False)
class Areas:
    """The lease and the exclusions, as shapely geometries in the site's metres."""

    lease: Any = None
    excluded: Any = None

    def permits(self, x: Any, y: Any) -> np.ndarray:
        """Whether points are in the lease and in no exclusion. An outline belongs to its area."""
        permitted = np.ones(np.broadcast(x, y).shape, bool)
        if self.lease is not None:
            permitted &= covers(self.lease, x, y)
        if self.excluded is not None:
            permitted &= ~covers(self.excluded, x, y)
        return permitted


def covers(area: Any, x: Any, y: Any) -> np.ndarray:
    shapely.prepare(area)
    x, y = np.broadcast_arrays(x, y)
    west, south, east, north = area.bounds
    covered = np.array((x >= west) & (x <= east) & (y >= south) & (y <= north))
    covered[covered] = shapely.intersects_xy(area, x[covered], y[covered])
    return covered


def load_areas(site: Site, settings: ProblemSettings) -> Areas:
    """Read the lease and the exclusions."""
    lease = None if settings.lease is None else read_site_area(site, settings.lease)
    if lease is not None and not lease.intersects(_outline(site)):
        raise InputError(f"The lease {label_of(settings.lease)} {_misses(site, lease)}")
    exclusions = [read_site_area(site, path) for path in settings.exclude]
    for path, exclusion in zip(settings.exclude, exclusions, strict=True):
        if not exclusion.intersects(_outline(site)):
            warn(f"The exclusion {label_of(path)} has no effect: it {_misses(site, exclusion)}")
    return Areas(lease, shapely.union_all(exclusions) if exclusions else None)


def read_site_area(site: Site, source: Any) -> Any:
    """All the polygons of a file, a geometry or a GeoDataFrame, as one geometry in the site's metres."""
    from wec_jax.readers.places.areas import read_areas

    if isinstance(source, str | os.PathLike):
        parts = [(area.geometry, area.crs) for area in read_areas(source)]
    else:
        crs = getattr(source, "crs", None)
        parts = [(_polygons(source), crs and str(crs))]
    return shapely.union_all([_placed(site, *part, label_of(source)) for part in parts])


def _polygons(source: Any) -> Any:
    try:
        shape = getattr(source, "__geo_interface__", source)
        geometry = shapely.make_valid(shapely.from_geojson(to_json(shape)), method="structure")
    except (TypeError, ValueError, shapely.errors.ShapelyError):
        geometry = shapely.Point()
    polygons = [part for part in shapely.get_parts(geometry) if part.area > 0]
    if not polygons:
        raise InputError(
            f"{label_of(source)} is no area. Give a file or a shapely polygon; buffer a point or a line."
        )
    return shapely.union_all(polygons)


def _placed(site: Site, geometry: Any, crs: str | None, path: PathLike) -> Any:
    from pyproj import CRS

    in_degrees = np.abs(geometry.bounds).max() <= 360
    if crs is None and not (in_degrees and site.crs):
        _log.info(f"{path} names no CRS: its coordinates are read as the site's metres.")
        return geometry
    crs = crs or "EPSG:4326"
    place, source = to_site_metres(site, crs, path), CRS(crs)
    if source.is_geographic and (not in_degrees or np.abs(geometry.bounds[1::2]).max() > 90):
        raise InputError(
            f"{path} should hold longitude and latitude, but spans {_span(geometry.bounds, 'g')}. "
            "Put the longitude first, or name the file's true CRS."
        )
    if source != site.crs:
        step = _EDGE_STEP_DEGREES if source.is_geographic else _EDGE_STEP_METRES
        geometry = geometry.segmentize(max(step, geometry.length / 1e5))
    return shapely.make_valid(shapely.transform(geometry, place), method="structure", keep_collapsed=False)


def _outline(site: Site) -> Any:
    return shapely.box(site.x[0], site.y[0], site.x[-1], site.y[-1])


def _span(bounds: Any, style: str = ",.0f") -> str:
    west, south, east, north = (format(value, style) for value in bounds)
    return f"x {west} to {east}, y {south} to {north}"


def _misses(site: Site, area: Any) -> str:
    remedy = (
        "Check the file's CRS, and that the longitude comes first."
        if site.crs
        else "The site has no CRS, so give the area in the site's metres."
    )
    grid = _span(_outline(site).bounds)
    return f"lies outside the grid: it spans {_span(area.bounds)} m, and the grid {grid} m. {remedy}"
