"""The report of a park study, drawn from its results alone."""

from collections.abc import Callable, Iterable
from pathlib import Path

import xarray as xr

from wec_jax.devices import on_device
from wec_jax.files import PathLike, write_json
from wec_jax.folder import output_folder
from wec_jax.folder_kinds import KINDS
from wec_jax.report.frame.formats import figure_formats
from wec_jax.report.layout.exports import layouts_of, write_layouts
from wec_jax.study.folder import SUMMARY_FILE, check_destination
from wec_jax.study.results import RESULTS_FILE, load_results, site_of, summary_of


def write_report(
    results: xr.Dataset | PathLike,
    folder: PathLike,
    formats: Iterable[str] = ("png",),
    progress: Callable[[int, int], None] | None = None,
    *,
    device: str = "auto",
) -> Path:
    """Write report.html and figures/ into `folder`, and return the page's path.

    `results` may also be a study's folder or its results.nc. `formats` may add "pdf" and "svg"; those
    that figures/ already holds are drawn again too, so that none is left from another study. An earlier
    page stays until the new one is whole.
    """
    from wec_jax.report.park.page import write_page  # a study without a report needs no matplotlib

    results = results if isinstance(results, xr.Dataset) else load_results(results)
    formats = figure_formats(formats)
    with on_device(device), output_folder(folder, "study", only="report", formats=formats):
        return write_page(results, Path(folder), formats, progress)


def redraw(source: Path, out: Path, formats: Iterable[str]) -> Path:
    """All that is made from a study's results.nc: the summary, the layouts and the report."""
    results = load_results(source)
    summary = summary_of(results)
    with output_folder(out, "study", only="report") as held:
        check_destination(out, results)
        held.claim(name for name in KINDS["study"].results if name != RESULTS_FILE)
        write_json(out / SUMMARY_FILE, summary)
        write_layouts(out, site_of(results), layouts_of(summary))
        return write_report(results, out, formats)
