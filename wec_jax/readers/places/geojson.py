"""The geometries of a GeoJSON document, for areas and layouts alike."""

import json
from collections.abc import Iterator
from typing import Any, NamedTuple

from wec_jax.errors import InputError

_MEMBERS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}


class Geometry(NamedTuple):
    """One geometry as the file has it."""

    content: dict[str, Any]
    properties: Any  # of its feature
    place: str  # for messages


def read_geojson(text: str, label: str, remedy: str) -> tuple[list[Geometry], str | None]:
    """The geometries, out of any nesting, and their CRS if the file names one."""
    try:
        document = json.loads(text)
        return list(_geometries(document, {}, label)), _named_crs(document.get("crs"), label)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{label}, line {error.lineno}, column {error.colno}: this is not valid GeoJSON ({error.msg}). "
            f"{remedy}"
        ) from None
    except RecursionError:
        raise InputError(f"{label} is nested too deeply to be GeoJSON. Export it again from a GIS.") from None


def _geometries(item: Any, properties: Any, place: str) -> Iterator[Geometry]:
    kind = item.get("type") if isinstance(item, dict) else None
    if not isinstance(kind, str):
        raise InputError(f"{place} has no GeoJSON 'type'. Give a geometry, a Feature or a FeatureCollection.")
    if kind in _MEMBERS:
        members = item.get(_MEMBERS[kind])
        if not isinstance(members, list):
            raise InputError(f"{place}: a {kind} needs a list named '{_MEMBERS[kind]}'. Add it.")
        for number, member in enumerate(members, 1):
            yield from _geometries(member, properties, f"{place}, feature {number}")
    elif kind != "Feature":
        yield Geometry(item, properties, place)
    elif item.get("geometry"):
        yield from _geometries(item["geometry"], item.get("properties") or {}, place)


def _named_crs(member: Any, label: str) -> str | None:
    """The `crs` member of GeoJSON's 2008 edition, which GIS programs still write."""
    if member is None or isinstance(member, str):
        return member
    properties = member.get("properties") if isinstance(member, dict) else None
    if isinstance(properties, dict) and (properties.get("name") or properties.get("code")):
        return str(properties.get("name") or f"EPSG:{properties['code']}")
    raise InputError(f"{label}: its 'crs' names no CRS. Remove it, and give longitude and latitude.")
