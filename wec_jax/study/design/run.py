"""The stages of a design, in order. Each is stored as soon as it ends."""

import datetime
from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any, Unpack

import numpy as np

from wec_jax import __version__
from wec_jax.constants import MAX_WECS
from wec_jax.devices import on_device
from wec_jax.errors import naming, warn
from wec_jax.farm.trials import best_rows
from wec_jax.files import PathLike, plain
from wec_jax.folder import Folder, optional_folder
from wec_jax.problem.build import make_problem
from wec_jax.problem.layouts.layout import Layout, describe_layout
from wec_jax.progress import silent
from wec_jax.search.choices import best_sizes
from wec_jax.search.optimise import find_optimum
from wec_jax.study.analysis.places import priced_places, search_places
from wec_jax.study.design import stored
from wec_jax.study.design.coast import SITE_FILE, design_site
from wec_jax.study.design.doubts import design_doubts
from wec_jax.study.design.energy import deviations, energy_losses, exceedance, yearly_energy
from wec_jax.study.design.money import downside_cases, financed, money_dict, sensitivity
from wec_jax.study.design.project import Brief, read_project
from wec_jax.study.design.settings import DesignKeywords

Progress = Callable[[str, int, int], None]

WRITING = "Writing the report"  # the last stage
_SIZES = (0.25, 0.5, 1.5, 2)  # times the project's


def design(
    project: PathLike | None = None, *, progress: Progress | None = None, **settings: Unpack[DesignKeywords]
) -> Layout:
    """From a project file to a park that can be built, and its business case.

    `settings` are the project's keys, and win over the file. The result is the recommended layout, with all
    that `wecjax design --json` prints. Files are written only if `out` is set. `progress(stage, done, total)`
    follows the work.
    """
    return carry_out(read_project(project, **settings), progress)


def carry_out(brief: Brief, progress: Progress | None = None) -> Layout:
    """The same for a project that has been read."""
    options, tell = brief.options, progress or silent
    formats = import_module("wec_jax.report.frame.formats").figure_formats(["png", *options.figures])
    held = optional_folder(options.out, "design", report=options.report, formats=formats)
    with on_device(options.device), held as folder:
        with naming(brief.path):
            site = design_site(brief, folder, partial(tell, "Building the site"))
            problem = make_problem(site, brief.settings(site))
        limits = options.model_dump(include={"gap", "time_limit", "seed"})
        tell("Finding the best layout", 0, 100)
        found = find_optimum(problem, **limits, progress=partial(tell, "Finding the best layout"))
        result = _business_case(found.layout, brief)
        if folder:
            _store(folder, result, brief)
        for stage, add in _COMPARISONS.items():
            tell(stage, 0, 1)
            try:
                add(result, brief)
            except Exception as error:  # whatever it is, the answer and the other comparisons stand
                result["doubts"].append(
                    f"{stage} failed, and is left out: {str(error) or type(error).__name__}"
                )
            if folder:
                stored.save_design(folder.path, result)
        warn(*result["doubts"])
        if folder:
            tell(WRITING, 0, 1)
            writer = import_module("wec_jax.report.design")  # by name, as reports import designs
            writer.write_design(result, folder.path, formats if options.report else ())
    return result


def _business_case(layout: Layout, brief: Brief) -> Layout:
    result = Layout(layout.to_dict() | plain(_figures(layout, brief)), layout.problem)
    result["settings"]["search"] = brief.options.model_dump(include={"gap", "time_limit", "seed"})
    result["doubts"] = design_doubts(result, brief)
    return result


def _figures(layout: Layout, brief: Brief) -> dict[str, Any]:
    """All that follows from the recommended layout without a search."""
    problem, years, money = layout.problem, yearly_energy(layout), financed(layout, brief)
    inputs = deviations(layout, years, brief.options.uncertainty)
    levels = exceedance(layout, {name: doubt["deviation"] for name, doubt in inputs.items()})
    return {
        "date": datetime.date.today().isoformat(),
        "version": __version__,
        "project_file": brief.path and brief.path.name,
        "rated_mw": money.project.plant.nameplate_mw,
        "p50_mwh": layout["aep_mwh"],
        "p90_mwh": levels["year"]["energy_mwh"]["p90"],
        "energy_mwh": energy_losses(layout),
        "years": years,
        "uncertainty": {"inputs": inputs, **levels},
        "finance": money_dict(money),
        "cases": downside_cases(money, levels["life"]["energy_mwh"]["p90"] / layout["aep_mwh"]),
        "sensitivity": sensitivity(layout),
        "alternatives": [],
        "sizes": [],
        "regular_rows": None,
        "assumed": brief.assumed(problem.settings),
    }


def _valued(layout: Layout, recommended: Layout, brief: Brief) -> dict[str, Any]:
    """Another layout, with what it earns at the recommended one's price of energy."""
    money = financed(layout, brief, recommended["finance"]["price"])
    size = {"wecs": len(layout["x"]), "rated_mw": money.project.plant.nameplate_mw}
    return plain({**layout, **size, "npv": money.npv, "irr": money.irr})


def _add_places(result: Layout, brief: Brief) -> None:
    problem, options, best = result.problem, brief.options, np.array(result["nodes"])
    found = search_places(problem, best, options.places, seed=options.seed, time_limit=options.time_limit)
    others = priced_places(problem, result, found)
    if others and others[0].lcoe < result.lcoe:  # the first search missed it; its bound holds all the same
        cheaper, bound = describe_layout(problem, np.array(others[0]["nodes"])), result["lower_bound"]
        cheaper |= {
            "lower_bound": bound,
            "gap": bound and 1 - bound / cheaper.lcoe,
            "reason": result["reason"],
        }
        result |= _business_case(cheaper, brief)
        others = priced_places(problem, result, [best, *(np.array(each["nodes"]) for each in others[1:])])
    result["alternatives"] = [_valued(each, result, brief) for each in others]


def _add_sizes(result: Layout, brief: Brief) -> None:
    problem, options, own = result.problem, brief.options, len(result["x"])
    asked = options.sizes or [min(max(round(own * factor), 1), MAX_WECS) for factor in _SIZES]
    sizes = sorted(set(asked) - {own})
    searches = best_sizes(problem, sizes, seed=options.seed, time_limit=options.time_limit)
    found = dict(zip(sizes, searches, strict=True))
    layouts = {own: describe_layout(problem, np.array(result["nodes"]))}
    layouts |= {
        size: describe_layout(problem.with_wecs(size), at) for size, at in found.items() if at is not None
    }
    result["sizes"] = [_valued(layouts[size], result, brief) for size in sorted(layouts)]
    result["sizes_without_room"] = [size for size in sizes if size not in layouts]


def _add_rows(result: Layout, brief: Brief) -> None:
    if brief.options.rows and len(result["x"]) > 2:
        rows = best_rows(result.problem)
        result["rows_fit"] = rows is not None
        if rows is not None:
            result["regular_rows"] = _valued(rows, result, brief) | {
                "above_best": rows.lcoe / result.lcoe - 1
            }


_COMPARISONS = {
    "Comparing places": _add_places,
    "Comparing sizes": _add_sizes,
    "Trying regular rows": _add_rows,
}


def _store(folder: Folder, result: Layout, brief: Brief) -> None:
    folder.keep(SITE_FILE)
    stored.save_maps(folder.path, result.problem)
    stored.save_design(folder.path, result)
    site = folder.path / SITE_FILE if brief.coast else brief.options.site
    stored.save_settings(folder.path, result.problem.settings, site)
