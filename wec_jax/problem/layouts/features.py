"""A layout's WECs as columns, and its WECs and cables as GeoJSON features."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from wec_jax.errors import InputError
from wec_jax.routing.waters import path_length
from wec_jax.site.model import Site

LAYOUT_FORMAT = 1
Layouts = Mapping[tuple[str, str], Mapping[str, Any]]  # by scenario and name

_METRE_DIGITS, _DEGREE_DIGITS = 4, 9  # both about a tenth of a millimetre


class Cable(NamedTuple):
    """One cable, as a polyline in the site's metres."""

    kind: str  # "park_cable" or "export_cable"
    path: np.ndarray
    wec: int | None  # at its outer end, from 1
    load: int  # the WECs whose power it carries


def cables_of(layout: Mapping[str, Any]) -> list[Cable]:
    """A layout's cables. One that was stored without them has a star, and a straight line ashore."""
    positions = np.column_stack([layout["x"], layout["y"]])
    hub, count = positions.mean(0), len(positions)
    star: dict[str, Any] = {"paths": [[position, hub] for position in positions], "load": [1] * count}
    cables = layout.get("cables") or star | {"export": [hub, layout.get("substation", hub)]}
    links = enumerate(zip(cables["paths"], cables["load"], strict=True), 1)
    return [
        *(Cable("park_cable", np.array(path), wec, load) for wec, (path, load) in links),
        Cable("export_cable", np.array(cables["export"]), None, count),
    ]


def wec_columns(site: Site, layout: Mapping[str, Any]) -> dict[str, np.ndarray]:
    """Each WEC's number, place, depth, energy and shade."""
    columns = {"wec": np.arange(len(layout["x"])) + 1}
    columns |= {axis: np.round(layout[axis], _METRE_DIGITS) for axis in "xy"}
    if site.crs is not None:
        columns["lon"], columns["lat"] = np.round(site.to_lonlat(layout["x"], layout["y"]), _DEGREE_DIGITS)
    digits = {"depth_m": 3, "wec_aep_mwh": 3, "wec_shading_loss": 5}
    return columns | {key: np.array(layout[key], float).round(digits[key]) for key in digits if key in layout}


def wec_rows(site: Site, layouts: Layouts) -> Iterator[dict[str, Any]]:
    """Every WEC of every layout, with its park's LCOE and energy."""
    for (scenario, name), layout in layouts.items():
        columns, money = wec_columns(site, layout), layout.get("currency", "EUR").lower()
        park = {f"park_lcoe_{money}_per_mwh": layout["lcoe"], "park_aep_mwh": layout["aep_mwh"]}
        for row in zip(*columns.values(), strict=True):
            yield {"scenario": scenario, "layout": name, **dict(zip(columns, row, strict=True)), **park}


def feature_collection(site: Site, layouts: Layouts) -> dict[str, Any]:
    """GeoJSON with a point for each WEC and a line for each cable."""
    if site.crs is None:
        raise InputError("GeoJSON holds longitude and latitude, and the site has no CRS. Give it one.")
    wecs = wec_rows(site, layouts)
    features = [_feature(site, "Point", [wec["lon"], wec["lat"]], {"kind": "wec", **wec}) for wec in wecs]
    for (scenario, name), layout in layouts.items():
        for kind, path, wec, load in cables_of(layout):
            if length := round(path_length(path), 3):
                about = {"kind": kind, "scenario": scenario, "layout": name, "wec": wec}
                features.append(_line(site, path, about | {"length_m": length, "load": load}))
    return {
        "type": "FeatureCollection",
        "format": LAYOUT_FORMAT,
        "site": about_site(site),
        "features": features,
    }


def about_site(site: Site) -> dict[str, str | None]:
    """What a file of layouts says of their site."""
    return {"site": site.title, "crs": site.crs, "notice": site.notice}


def _line(site: Site, path: np.ndarray, properties: dict[str, Any]) -> dict[str, Any]:
    """A line, cut where it crosses the antimeridian (RFC 7946, section 3.1.9)."""
    start, *rest = np.round(site.to_lonlat(*path.T), _DEGREE_DIGITS).T
    parts: list[list[Any]] = [[start]]
    for stop in rest:
        if abs(stop[0] - start[0]) > 180:
            edge = np.copysign(180, start[0])
            lat = start[1] + (edge - start[0]) / (stop[0] + 2 * edge - start[0]) * (stop[1] - start[1])
            parts[-1].append([edge, lat])
            parts.append([[-edge, lat]])
        parts[-1].append(start := stop)
    if len(parts) == 1:
        return _feature(site, "LineString", parts[0], properties)
    return _feature(site, "MultiLineString", parts, properties)


def _feature(site: Site, kind: str, coordinates: Any, properties: dict[str, Any]) -> dict[str, Any]:
    notice = {"notice": site.notice} if site.notice else {}
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties | notice}
