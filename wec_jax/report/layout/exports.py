"""Files for QGIS and Excel: layouts, which `wecjax evaluate` reads back, and fields."""

from pathlib import Path

import numpy as np

from wec_jax.files import PathLike, atomic_path, write_csv, write_json
from wec_jax.problem.layouts.features import LAYOUT_FORMAT, Layouts, about_site, feature_collection, wec_rows
from wec_jax.report.frame.text import Result
from wec_jax.site.model import Site


def layouts_of(summary: Result) -> dict[tuple[str, str], Result]:
    """Every layout in a study's summary, by scenario and name."""
    return {
        (scenario, name): found[name]
        for scenario, found in summary["scenarios"].items()
        for name in ("best", "star", "optimum")
        if found.get(name)
    }


def write_layouts(folder: PathLike, site: Site, layouts: Layouts) -> list[Path]:
    """Write layouts.csv and, where the site has a CRS, layouts.geojson. Returns their paths."""
    table, features = Path(folder, "layouts.csv"), Path(folder, "layouts.geojson")
    about = {name: text for name, text in about_site(site).items() if text}
    rows = [wec | about for wec in wec_rows(site, layouts)]
    write_csv(table, list(rows[0]) if rows else ["x", "y"], [list(row.values()) for row in rows])
    if site.crs is None:
        return [table]
    write_json(features, feature_collection(site, layouts))
    return [table, features]


def write_geotiff(path: PathLike, site: Site, values: np.ndarray, label: str) -> None:
    """Write a field (y, x) as a GeoTIFF with a pixel around each node; NaN marks no data."""
    from rasterio.io import MemoryFile
    from rasterio.transform import Affine

    corner = Affine(site.dx, 0, site.x[0] - site.dx / 2, 0, -site.dy, site.y[-1] + site.dy / 2)
    grid = {"width": site.x.size, "height": site.y.size, "crs": site.crs, "transform": corner}
    about = {"TIFFTAG_DOCUMENTNAME": site.title, "TIFFTAG_IMAGEDESCRIPTION": site.notice}
    with MemoryFile() as memory, atomic_path(path) as scratch:  # GDAL would only log a full disk
        with memory.open(
            "GTiff", count=1, dtype="float32", nodata=np.nan, compress="deflate", **grid
        ) as tiff:
            tiff.write(np.where(np.isfinite(values), values, np.nan)[::-1].astype(np.float32), 1)
            tiff.set_band_description(1, label)
            tiff.update_tags(
                wecjax_format=LAYOUT_FORMAT, **{key: text for key, text in about.items() if text}
            )
        scratch.write_bytes(memory.read())
