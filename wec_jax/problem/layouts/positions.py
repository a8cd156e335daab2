"""A user's WECs in the site's metres: from a file, a table, points or another result."""

import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from wec_jax.errors import InputError, suggestion
from wec_jax.files import PathLike
from wec_jax.problem.places import Positions, to_site_metres
from wec_jax.problem.scenario import FULL, find_scenario
from wec_jax.readers.places.layout import read_points
from wec_jax.readers.places.positions import Points
from wec_jax.site.model import Site
from wec_jax.summaries import LAYOUT_NAMES, document_of, is_study, main_scenario, recommended

_BESIDE_LAYOUTS = ("summary.json", "optimum.json", "results.nc")
_METRES = (("x", "y"), ("easting", "northing"))
_DEGREES = (("lon", "lat"), ("longitude", "latitude"))

_log = logging.getLogger(__name__)


def as_positions(given: Any, site: Site) -> Positions:
    """(wec, 2) from an array, named columns, points, or what a search or a study returns."""
    given = getattr(given, "best", given)
    if is_study(given):
        summary = document_of(given)
        found = summary["scenarios"][main_scenario(summary)]
        given = found[recommended(found)]
    given = getattr(given, "positions", given)
    if hasattr(given, "geometry") or isinstance(given, shapely.Geometry) or _holds_points(given):
        points, crs = (
            _checked(shapely.get_coordinates(getattr(given, "geometry", given))),
            getattr(given, "crs", None),
        )
        return points if crs is None else to_site_metres(site, crs, "The layout")(points)
    if isinstance(given, Mapping) or hasattr(given, "columns"):
        return _from_columns(given, site)
    if "wec" in getattr(given, "dims", ()):
        given = given.transpose("wec", ...)
    return _checked(given)


def _holds_points(given: Any) -> bool:
    return isinstance(given, list | tuple) and bool(given) and isinstance(given[0], shapely.Geometry)


def _from_columns(table: Any, site: Site) -> Positions:
    names = {str(name).strip().lower(): name for name in getattr(table, "variables", table)}
    for pair in (*_METRES, *_DEGREES):
        if set(pair) <= set(names):
            points = _checked(np.ma.column_stack([np.ma.asarray(table[names[name]]) for name in pair]))
            return points if pair in _METRES else to_site_metres(site, "EPSG:4326", "The layout")(points)
    if hasattr(table, "columns") and len(names) == 2:
        _log.info("The layout's columns %s are taken as x and y.", " and ".join(names))
        return _checked(table)
    raise InputError(
        f"The layout has {', '.join(names) or 'nothing'}. Name its columns x and y, or lon and lat."
    )


def _checked(given: Any) -> Positions:
    rule = "Positions must be finite (x, y) pairs in metres"
    try:
        positions: np.ndarray = np.ma.filled(np.ma.asarray(given, float), np.nan)
    except (TypeError, ValueError):
        raise InputError(f"{rule}; these are not a table of numbers.") from None
    if positions.ndim != 2 or positions.shape[1] != 2 or not positions.size:
        raise InputError(f"{rule}; these have the shape {positions.shape}.")
    for index in np.flatnonzero(~np.isfinite(positions).all(1)):
        raise InputError(f"{rule}; WEC {index + 1} is at {positions[index].tolist()}.")
    return positions


def read_layout(path: PathLike, site: Site, scenario: str | None, name: str | None) -> tuple[Positions, str]:
    """One layout of a file in the site's metres, and the scenario to price it in."""
    _refuse_other_output(Path(path))
    points = read_points(path)
    scenarios = list(dict.fromkeys(tag[0] for tag in points.tags))
    stored = [known for known in scenarios if known.startswith("Cable")]
    scenario = find_scenario(scenario or (stored[0] if len(stored) == 1 else FULL)).name
    own = scenarios[0] if len(scenarios) == 1 else scenario
    names = list(dict.fromkeys(tag[1] for tag in points.tags if tag[0] == own))
    if not names:
        raise InputError(
            f"{path} has no layout for {scenario}. Give --scenario as one of: {', '.join(scenarios)}."
        )
    name = name or next((kind for kind in LAYOUT_NAMES if kind in names), names[0] if len(names) == 1 else "")
    if name not in names:
        hint = f"Set --layout. {suggestion(name, names)}" if any(names) else "Leave --layout out."
        raise InputError(
            f"{path} {f'has no layout named {name!r}' if name else 'holds several layouts'}. {hint}"
        )
    if len(set(points.tags)) > 1:
        _log.info(
            "%s holds several layouts: this is '%s' of %s. --layout picks another.", path, name, scenario
        )
    return _placed(points, site, path)[[tag == (own, name) for tag in points.tags]], scenario


def _refuse_other_output(path: Path) -> None:
    """Point from a study's folder, or from another of its files, to the one that holds the layouts."""
    table = (path if path.is_dir() else path.parent) / "layouts.csv"
    if (path.is_dir() or path.name in _BESIDE_LAYOUTS) and table.is_file():
        raise InputError(f"{path} is not a layout file. Give {table}.")


def _placed(points: Points, site: Site, path: PathLike) -> Positions:
    if points.metres is not None and (points.crs in (None, site.crs) or site.crs is None):
        return points.metres
    source, values = (points.crs, points.metres) if points.degrees is None else ("EPSG:4326", points.degrees)
    assert values is not None
    return to_site_metres(site, source, path)(values)
