"""The files of `wecjax optimise --out`."""

import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from wec_jax.errors import InputError, warn
from wec_jax.files import read_json, read_netcdf, write_json, write_netcdf
from wec_jax.folder import output_folder
from wec_jax.problem.model import Problem
from wec_jax.problem.places import Nodes
from wec_jax.problem.stored import problem_of
from wec_jax.report.frame.text import Result
from wec_jax.report.layout import sections
from wec_jax.report.layout.assumptions import assumptions, main_caveats
from wec_jax.report.layout.costs import add_cost_table
from wec_jax.report.layout.exports import write_geotiff, write_layouts
from wec_jax.report.layout.places import add_places
from wec_jax.report.layout.siting import add_siting, siting_field
from wec_jax.report.layout.table import place_names
from wec_jax.search.exact.siting import siting_map
from wec_jax.site.file import georeferenced
from wec_jax.study.analysis.places import priced_places, search_places
from wec_jax.study.results import problem_to_dataset
from wec_jax.study.settings import StudySettings

_PROBLEM_FILE, _FORMAT = "optimum.nc", "wecjax_optimum_format"


def write_optimum(
    folder: Path, problem: Problem, layout: Result, *, formats: Sequence[str] = ("png",)
) -> None:
    """Write the layout as JSON, CSV and GeoJSON, the siting map as GeoTIFF, and a page if `formats`."""
    with output_folder(folder, "optimum", report=bool(formats), formats=formats) as held:
        write_json(folder / "optimum.json", layout)
        write_layouts(folder, problem.site, {(problem.scenario.name, "optimum"): layout})
        lcoe = siting_map(problem)
        if np.isnan(lcoe).all():
            warn("The siting map is empty: the allowed area has no room for a compact park.")
        stored = problem_to_dataset(problem).assign(siting_lcoe=(("y", "x"), lcoe))
        del stored.attrs["wecjax_results_format"]  # it holds no study
        places = _places(problem, layout) if formats else []
        if places:
            stored["place_nodes"] = ("place", "wec", "axis"), np.array(places, "i4")
        settings = json.dumps(StudySettings(problem=problem.settings).model_dump(mode="json"))
        write_netcdf(
            folder / _PROBLEM_FILE, georeferenced(stored.assign_attrs({_FORMAT: 1}, settings=settings))
        )
        _draw(folder, problem, layout, lcoe, places, [*formats, *held.figure_formats] if formats else [])


def _places(problem: Problem, layout: Result) -> list[Nodes]:
    limits = layout["settings"].get("search", {})
    limits = {name: limits[name] for name in ("seed", "time_limit") if name in limits}
    return search_places(problem, np.array(layout["nodes"]), **limits)


def redraw(source: Path, out: Path, formats: Sequence[str]) -> Path:
    """The page, its pictures and the siting map, from a folder of `write_optimum`."""
    layout = read_json(source / "optimum.json", "optimise")
    if not (source / _PROBLEM_FILE).exists():
        raise InputError(
            f"{source} has no {_PROBLEM_FILE}, which the pictures need (wecjax 0.1 wrote none). "
            f"Run `wecjax optimise --out {source}` again, with the settings in its optimum.json."
        )
    stored = read_netcdf(source / _PROBLEM_FILE, _FORMAT, "optimise")
    problem = problem_of(stored, layout["scenario"])
    places = list(stored["place_nodes"].to_numpy()) if "place_nodes" in stored else []
    _draw(out, problem, layout, stored["siting_lcoe"].to_numpy(), places, formats)
    return out / "report.html"


def _draw(
    folder: Path,
    problem: Problem,
    layout: Result,
    lcoe: np.ndarray,
    places: list[Nodes],
    formats: Sequence[str],
) -> None:
    site, siting = problem.site, siting_field(lcoe, problem.currency)
    write_geotiff(folder / "siting.tif", site, lcoe, siting.label)
    if not formats:
        return
    page = sections.answer_page(problem, layout, "Optimised layout", folder, formats)
    others = priced_places(problem, layout, places)
    page.warnings([*main_caveats(problem, layout), *layout.get("doubts", ())])
    add_cost_table(page, problem, layout)
    sections.add_map(page, problem, {"": {"Recommended": layout, **place_names(others)}}, siting=siting)
    add_places(page, problem, layout, others)
    if not others:
        page.section("Where else?", "No other place has room for this park.")
    add_siting(page, problem, lcoe, layout)
    page.section("What it rests on")
    page.facts(assumptions(problem, layout))
    sections.add_positions(page, site, layout)
    page.write(folder / "report.html")
