"""The report of a park study, drawn from its results alone."""

import os
from collections.abc import Iterable
from pathlib import Path

import xarray as xr

from wec_jax.devices import on_device
from wec_jax.errors import InputError
from wec_jax.files import PathLike, write_json
from wec_jax.folder import output_folder
from wec_jax.folder_kinds import KINDS
from wec_jax.problem.stored import site_of
from wec_jax.progress import Progress
from wec_jax.report.frame.formats import figure_formats
from wec_jax.report.layout.exports import layouts_of, write_layouts
from wec_jax.search.optimise import Optimum, reported
from wec_jax.study.folder import SUMMARY_FILE, check_destination
from wec_jax.study.results import RESULTS_FILE, load_results, summary_of


def write_report(
    results: xr.Dataset | Optimum | PathLike,
    folder: PathLike,
    formats: Iterable[str] = ("png",),
    progress: Progress | None = None,
    *,
    device: str = "auto",
) -> Path:
    """Write report.html and figures/ into `folder`, and return the page's path.

    `results` may also be a study's folder or its results.nc. `formats` may add "pdf" and "svg"; those
    that figures/ already holds are drawn again too, so that none is left from another study. An earlier
    page stays until the new one is whole. For the result of `optimise`, it writes what `--out` does.
    """
    from wec_jax.report.layout.optimum import write_optimum
    from wec_jax.report.park.page import write_page  # a study without a report needs no matplotlib

    formats = figure_formats(formats)
    if isinstance(results, Optimum):
        with on_device(device):
            write_optimum(Path(folder), results.problem, reported(results), formats=("png", *formats))
        return Path(folder) / "report.html"
    if not isinstance(results, xr.Dataset | str | os.PathLike):
        raise InputError(
            f"write_report takes what run_study or optimise returns, and no {type(results).__name__}. Others "
            "go to write_farm_report, write_finance_report or write_colocation_report, and design takes out=."
        )
    results = results if isinstance(results, xr.Dataset) else load_results(results)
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
