"""Pricing and checking a layout that the user brings."""

import os
from typing import Any, Unpack

import numpy as np

from wec_jax.errors import InputError
from wec_jax.problem.build import SHADINGS, make_problem
from wec_jax.problem.converter_file import amended
from wec_jax.problem.layouts.doubts import warn_about_layout
from wec_jax.problem.layouts.layout import Layout, report_layout
from wec_jax.problem.layouts.positions import as_positions, read_layout
from wec_jax.problem.layouts.violations import violations
from wec_jax.problem.model import Problem
from wec_jax.problem.places import Positions, nearest_nodes
from wec_jax.problem.scenario import FULL
from wec_jax.problem.settings import ProblemKeywords, ProblemSettings
from wec_jax.problem.stored import problem_of
from wec_jax.site.file import SiteLike, load_site
from wec_jax.summaries import document_of, is_study, main_scenario

_ON_NODE = 0.1  # m: six decimals of a degree come this near to the node that they stand for


def evaluate(
    positions: Any,
    site: SiteLike | None = None,
    scenario: str | None = None,
    **settings: Unpack[ProblemKeywords],
) -> Layout:
    """Price WECs at `positions` (wec, 2), in the site's metres, and list the constraints that they break.

    Cables, spacing and shadows use the positions as given; depth and waves are those of the nearest node.
    `positions` may also be a layout file, a table with the columns x and y or lon and lat, points, or
    another function's result, whose site, scenario and settings then hold unless others are given.
    A file or a plain dictionary gives no settings. The result is what `wecjax evaluate --json` prints.
    """
    given: dict[str, Any] = dict(settings)
    if is_study(positions):
        return _of_study(positions, site, scenario, given)
    if isinstance(source := getattr(positions, "problem", None), Problem):
        site, scenario = source.site if site is None else site, scenario or source.scenario.name
        given = amended(source.settings, given)
    site = load_site(site)
    if isinstance(positions, str | os.PathLike):
        positions, scenario = read_layout(positions, site, scenario, None)
    positions = as_positions(positions, site)
    if given.setdefault("wecs", len(positions)) != len(positions):
        raise InputError(
            f"The layout has {len(positions)} WECs, but wecs is {given['wecs']}. Leave --wecs out."
        )
    return _judged(make_problem(site, ProblemSettings(**given), scenario or FULL, must_fit=False), positions)


def _of_study(results: Any, site: SiteLike | None, scenario: str | None, changes: dict[str, Any]) -> Layout:
    """A study's recommended layout. Its stored tables serve as long as nothing changes."""
    stored = problem_of(results, scenario or main_scenario(document_of(results)))
    positions, areas = as_positions(results, stored.site), stored.areas
    if site is None and not changes and stored.settings.shading in (None, *SHADINGS):
        return _judged(stored, positions)
    settings = stored.settings.replace(lease=areas.lease, exclude=areas.excluded, cost_items=stored.own_costs)
    given = amended(settings, changes)
    try:
        return evaluate(positions, stored.site if site is None else site, stored.scenario.name, **given)
    except InputError as error:
        raise InputError(
            f"{error} A study stores only a part of its site, and no shading function or table from Python: "
            "if one is lacking, pass it again."
        ) from None


def _judged(problem: Problem, positions: Positions) -> Layout:
    site = problem.site
    nodes, on_grid = nearest_nodes(site, positions)
    if not on_grid.any():
        raise InputError(
            f"No WEC is on the site: the first is at ({positions[0, 0]:.10g}, {positions[0, 1]:.10g}), "
            f"and the site spans x = {site.x[0]:.0f} to {site.x[-1]:.0f} m, "
            f"y = {site.y[0]:.0f} to {site.y[-1]:.0f} m. "
            "Give x and y in the site's CRS, or name the columns lon and lat."
        )
    on_node = np.linalg.norm(site.positions(nodes) - positions, axis=-1, keepdims=True) <= _ON_NODE
    positions = np.where(on_node, site.positions(nodes), positions)
    layout, faults = report_layout(problem, nodes, positions), violations(problem, positions)
    if not on_grid.all():  # nothing is known beyond the grid
        layout |= dict.fromkeys(("lcoe", "aep_mwh", "aep_with_shadows_mwh", "capacity_factor", "capex_total"))
        unknown = (item for item in problem.items if item.by_node or (item.per == "depth" and item.amount))
        layout["costs"] |= {item.name: None for item in unknown}
        for name in ("nodes", "depth_m", "wec_aep_mwh"):
            layout[name] = [
                value if known else None for value, known in zip(layout[name], on_grid, strict=True)
            ]
    verdict = {"feasible": not faults, "violations": faults, "doubts": warn_about_layout(problem, positions)}
    return Layout(layout.to_dict() | verdict, problem)
