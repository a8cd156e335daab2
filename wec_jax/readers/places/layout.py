"""Positions of WECs, from a table or from GeoJSON points."""

import numpy as np

from wec_jax.errors import InputError, suggestion
from wec_jax.files import PathLike
from wec_jax.readers.places.geojson import read_geojson
from wec_jax.readers.places.kml import kml_shapes
from wec_jax.readers.places.positions import Points, read_positions
from wec_jax.readers.source import read_text, sources

_GEOJSON_TYPES = (
    *("Feature", "FeatureCollection", "GeometryCollection"),
    *(prefix + shape for shape in ("Point", "LineString", "Polygon") for prefix in ("", "Multi")),
)
_TAGS = ("scenario", "layout")  # an exported file holds several layouts


def read_points(path: PathLike) -> Points:
    """Read a CSV file or workbook with x, y or lon, lat; GeoJSON; or KML."""
    source = sources(path)[0]
    start = source.peek(256).lstrip()[:1]
    if start == "{":
        points = _from_geojson(read_text(path), str(path))
    elif start == "<":
        pins = [
            shape.coords[0] for shape in kml_shapes(source.peek(), source.label) if shape.geom_type == "Point"
        ]
        points = Points(source.label, None, np.reshape(pins, (-1, 2)), None, [("", "")] * len(pins))
    else:
        points = read_positions(path, _TAGS)
    if not points.tags:
        raise InputError(f"{path} holds no position. Give one row, or one GeoJSON Point, for each WEC.")
    return points


def _from_geojson(text: str, label: str) -> Points:
    """Lines and areas, such as cables, are passed over."""
    geometries, crs = read_geojson(text, label, "Correct it.")
    for content, _, place in geometries:
        if (kind := content["type"]) not in _GEOJSON_TYPES:  # a misspelt Point would lose a WEC in silence
            raise InputError(f"{place}: {kind!r} is not a GeoJSON type. {suggestion(kind, _GEOJSON_TYPES)}")
    positions, tags = [], []
    try:
        for content, properties, _ in geometries:
            if content["type"].endswith("Point"):
                found = [content["coordinates"]] if content["type"] == "Point" else content["coordinates"]
                positions += [position[:2] for position in found]
                tags += [tuple(str(properties.get(name) or "") for name in _TAGS)] * len(found)
        values = np.array(positions, float).reshape(len(positions), 2)
    except (AttributeError, LookupError, TypeError, ValueError):
        raise InputError(
            f"{label}: not GeoJSON with Points of [longitude, latitude]. Export it again."
        ) from None
    if not np.isfinite(values).all():
        raise InputError(f"{label}: a Point's coordinates are not finite numbers. Correct or remove it.")
    if crs is None and (np.abs(values) <= [[360, 90]]).all():
        return Points(label, None, values, None, tags)
    return Points(label, values, None, crs, tags)
