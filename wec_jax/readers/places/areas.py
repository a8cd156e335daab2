"""Areas on a map, such as a lease: GeoJSON, KML, a table of corners, and shapefile or GeoPackage through
the `gis` extra."""

import re
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from wec_jax.errors import InputError, import_extra, warn
from wec_jax.files import PathLike
from wec_jax.readers.formats import format_by_content
from wec_jax.readers.places.geojson import Geometry, read_geojson
from wec_jax.readers.places.kml import kml_shapes
from wec_jax.readers.places.positions import read_positions
from wec_jax.readers.source import Source, sources

_GIS_SUFFIXES = (".shp", ".gpkg")
_WGS84 = "EPSG:4326"
_AREA_COLUMNS = ("area", "polygon", "part", "zone", "block", "lease", "site", "name")
_FORMATS = "Give GeoJSON, KML, KMZ, a shapefile, a GeoPackage, or a table of corners with lon and lat."
_SHAPEFILE_PARTS = (".dbf", ".shx", ".prj", ".cpg")
Layer = tuple[Any, str | None]  # shapes, and their CRS


@dataclass(frozen=True)
class Area:
    """The polygons of one layer, in the file's own coordinates."""

    geometry: Any
    crs: str | None  # None where the file names none


def read_areas(path: PathLike) -> list[Area]:
    """The polygons of a file, merged layer by layer. Holes and separate parts are kept."""
    path = Path(path)
    if path.suffix.lower() in _SHAPEFILE_PARTS:
        raise InputError(f"{path} is a side file of a shapefile. Give {path.with_suffix('.shp')} instead.")
    layers = [(_parts(shapes), crs) for shapes, crs in _layers(path)]
    others = [part.geom_type for parts, _ in layers for part in parts if part.geom_type != "Polygon"]
    areas = [Area(_merged(path, parts), crs) for parts, crs in layers]
    areas = [area for area in areas if area.geometry.area > 0]
    kinds = " and ".join(sorted(set(others)))
    remedy = "Draw the area as a polygon; give a line or a point a width first (a buffer, in a GIS)."
    if not areas:
        raise InputError(
            f"{path} holds no polygon with an area{f', only {kinds}' if kinds else ''}. {remedy}"
        )
    if others:
        warn(f"{path}: {len(others)} of its shapes ({kinds}) have no area and are left out. {remedy}")
    return areas


def _layers(path: Path) -> list[Layer]:
    """The shapes of each layer with their CRS. Among text formats the content decides."""
    if path.suffix.lower() in _GIS_SUFFIXES:
        return _gis_layers(path)
    members = sources(path)
    if path.suffix.lower() == ".zip" and any(m.label.lower().endswith(_GIS_SUFFIXES) for m in members):
        return _gis_layers(path)
    if members[0].is_sheet:
        return [_corners_layer(path)]
    members = [member for member in members if member.label.lower().endswith(".kml")] or members
    if len(members) > 1 and not members[0].label.lower().endswith(".kml"):
        raise InputError(f"{path} holds {len(members)} files, and no shapefile. Unpack it. {_FORMATS}")
    return [_text_layer(member) for member in members]


def _text_layer(source: Source) -> Layer:
    text = source.peek()
    start = text.lstrip()[:1]
    if start == "<" and re.search(r"<(\w+:)?(kml|Placemark)\b", text):
        return kml_shapes(text, source.label), _WGS84
    if start in ("{", "[") or (text and source.label.lower().endswith("json")):
        geometries, crs = read_geojson(text, source.label, _FORMATS)
        return list(map(_shape, geometries)), crs
    if (kind := format_by_content(source)) or not source.is_text():
        raise InputError(
            f"{source.label} is {kind or 'a binary file'}, from which no area is read. {_FORMATS}"
        )
    return _corners_layer(source)


def _corners_layer(path: Path | Source) -> Layer:
    """Corners in order round each area. An area ends where its name changes, or its first corner recurs."""
    try:
        found = read_positions(path, _AREA_COLUMNS)
    except InputError as error:
        raise InputError(f"{error} It was read as a table of an area's corners.") from None
    corners, crs = (np.asarray(found.metres), found.crs) if found.degrees is None else (found.degrees, _WGS84)
    columns = zip(*found.tags, strict=True)
    names = next((tags for tags in columns if 1 < len(set(tags)) <= len(tags) / 3), [""] * len(corners))
    rings: list[list[list[float]]] = []
    name_before = ""
    for name, corner in zip(names, corners.tolist(), strict=True):
        is_open = rings and not (len(rings[-1]) > 3 and rings[-1][0] == rings[-1][-1])
        if not is_open or name not in ("", name_before):
            rings.append([])
        rings[-1].append(corner)
        name_before = name or name_before
    return [_outline(ring, found.label) for ring in rings], crs


def _outline(corners: list[list[float]], label: str) -> Any:
    if len(corners) < 3:
        raise InputError(f"{label}: an area has only {len(corners)} corner(s). Give at least three.")
    outline = shapely.Polygon(corners)
    if not outline.is_valid:
        raise InputError(
            f"{label}: its corners make no simple outline ({shapely.is_valid_reason(outline)}). List them in "
            "order round the area, and tell several areas apart in a column named 'area'."
        )
    return outline


def _parts(shapes: Any) -> list[Any]:
    """Single points, lines and polygons, out of any nesting."""
    parts = shapely.get_parts(np.array(shapes, object))
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts = shapely.get_parts(parts)
    return list(shapely.force_2d(parts[~shapely.is_empty(parts)]))


def _merged(path: Path, parts: list[Any]) -> Any:
    polygons = [part for part in parts if part.geom_type == "Polygon"]
    if not np.isfinite(shapely.get_coordinates(polygons)).all():
        raise InputError(f"{path}: a corner of a polygon is not a finite number. Correct or remove it.")
    faults = [shapely.is_valid_reason(polygon) for polygon in polygons if not polygon.is_valid]
    if faults:
        warn(f"{path}: {len(faults)} of its polygons had to be repaired ({faults[0]}). Check the outline.")
    return shapely.union_all(shapely.make_valid(polygons, method="structure", keep_collapsed=False))


def _shape(geometry: Geometry) -> Any:
    try:
        with np.errstate(invalid="ignore"):
            return shapely.geometry.shape(geometry.content)
    except (shapely.errors.ShapelyError, ValueError, TypeError, LookupError) as error:
        raise InputError(
            f"{geometry.place}: its {geometry.content['type']} cannot be read ({error}). "
            "A Polygon's coordinates are a list of rings, each a list of [longitude, latitude] corners."
        ) from None


def _datasets(path: Path) -> list[str]:
    """The file itself or, in GDAL's notation, the shapefiles and GeoPackages in any folder of a zip."""
    if path.suffix.lower() != ".zip":
        return [str(path.resolve())]
    with zipfile.ZipFile(path) as archive:
        names = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
    return [f"/vsizip/{path.resolve()}/{name}" for name in names if name.lower().endswith(_GIS_SUFFIXES)]


def _gis_layers(path: Path) -> list[Layer]:
    if not path.is_file():
        raise InputError(f"{path} does not exist. Check the path.")
    pyogrio = import_extra("pyogrio", "gis", f"Reading {path}")
    names, layers = [], []
    try:
        for dataset in _datasets(path):
            for name in (name for name, kind in pyogrio.list_layers(dataset) if kind is not None):
                about, _, shapes, _ = pyogrio.raw.read(dataset, layer=name, columns=[], force_2d=True)
                names.append(name)
                layers.append((shapely.from_wkb(shapes, on_invalid="fix"), about["crs"]))
    except (RuntimeError, OSError, zipfile.BadZipFile, shapely.errors.ShapelyError) as error:
        raise InputError(
            f"{path} cannot be read as a shapefile or GeoPackage ({str(error).split(';')[0].rstrip('.')}). "
            "Keep a shapefile's .shx, .dbf and .prj beside it, or export the area as GeoJSON."
        ) from None
    if not names:
        raise InputError(f"{path} holds no layer of shapes. {_FORMATS}")
    if len(names) > 1:
        warn(f"{path} has the layers {', '.join(names)}, and all are used. To use one, export it alone.")
    return layers
