"""Layouts as KML, for Google Earth."""

import html
import re
from collections.abc import Mapping
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from wec_jax.files import PathLike, write_text
from wec_jax.problem.layouts.features import cables_of, wec_columns
from wec_jax.report.frame.text import Result
from wec_jax.routing.waters import path_length
from wec_jax.site.model import Site

_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
# The colour as alpha, blue, green and red, and the width.
_LINES = {"park_cable": ("ff00ffff", "2"), "export_cable": ("ff009fe6", "3")}


def xml_text(text: str) -> str:
    """Without the characters that XML cannot hold."""
    return _NOT_XML.sub("\ufffd", text)


def write_kml(path: PathLike, site: Site, layouts: Mapping[str, Result]) -> None:
    """A folder for each layout, by name; only the first is switched on. The site needs a CRS."""
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    about = html.escape(" ".join(filter(None, [site.source, site.notice])))  # a description is read as HTML
    document = _add(root, "Document", name=site.title or "Wave energy park", description=about)
    for kind, (colour, width) in _LINES.items():
        _add(SubElement(document, "Style", id=kind), "LineStyle", color=colour, width=width)
    for index, (name, layout) in enumerate(layouts.items()):
        shown = int(index == 0)
        folder, columns = _add(document, "Folder", name=name, visibility=shown), wec_columns(site, layout)
        for row in zip(*columns.values(), strict=True):
            wec = dict(zip(columns, row, strict=True))
            mark = _placemark(folder, wec, name=f"WEC {wec['wec']}", visibility=shown)
            _add(mark, "Point", coordinates=_coordinates(site, [[wec["x"], wec["y"]]]))
        for kind, points, start, load in cables_of(layout):
            if length := round(path_length(points), 1):
                label = f"Cable from WEC {start}" if start else "Export cable"
                data = {"length_m": length, "load": load}
                mark = _placemark(folder, data, name=label, visibility=shown, styleUrl=f"#{kind}")
                _add(mark, "LineString", tessellate=1, coordinates=_coordinates(site, points))
    indent(root)
    write_text(path, f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n')


def _add(parent: Element, tag: str, **children: Any) -> Element:
    element = SubElement(parent, tag)
    for child, text in children.items():
        SubElement(element, child).text = xml_text(str(text))
    return element


def _placemark(folder: Element, data: Result, **children: Any) -> Element:
    mark = _add(folder, "Placemark", **children)
    extended = SubElement(mark, "ExtendedData")
    for key, value in data.items():
        _add(extended, "Data", value=value).set("name", key)
    return mark


def _coordinates(site: Site, points: Any) -> str:
    return " ".join(
        f"{lon:.8f},{lat:.8f},0" for lon, lat in np.transpose(site.to_lonlat(*np.transpose(points)))
    )
