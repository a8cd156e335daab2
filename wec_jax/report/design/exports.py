"""A design's files for a GIS, for Google Earth and for a spreadsheet."""

import logging
from pathlib import Path

from wec_jax.files import write_json
from wec_jax.problem.layouts.features import feature_collection
from wec_jax.problem.layouts.layout import Layout
from wec_jax.report.design.words import named_layouts
from wec_jax.report.design.workbook import write_workbook
from wec_jax.report.layout.exports import write_layouts
from wec_jax.report.layout.kml import write_kml

_LAYERS = {"wecs": "wec", "cables": "park_cable", "route": "export_cable"}


def write_exports(design: Layout, folder: Path) -> None:
    """The recommended layout's layers, every layout in one table and as KML, and the workbook."""
    site, named, scenario = design.problem.site, named_layouts(design), design["scenario"]
    names = ["optimum", *(name.lower().replace(" ", "-") for name in list(named)[1:])]
    layouts = {(scenario, name): each for name, each in zip(names, named.values(), strict=True)}
    write_layouts(folder, site, layouts)
    write_workbook(folder / "design.xlsx", design)
    if site.crs is None:
        logging.getLogger(__name__).info("The site has no CRS, so there is no GeoJSON and no KML.")
        return
    write_kml(folder / "design.kml", site, named)
    whole = feature_collection(site, {(scenario, "optimum"): design})
    for name, kind in _LAYERS.items():
        features = [feature for feature in whole["features"] if feature["properties"]["kind"] == kind]
        write_json(folder / f"{name}.geojson", whole | {"features": features})
