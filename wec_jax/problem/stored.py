"""A problem as NetCDF variables: enough to draw it and price it again, without any of the user's files."""

import json
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
import xarray as xr

from wec_jax.problem.areas import Areas
from wec_jax.problem.cables import Cables
from wec_jax.problem.constraints import Constraint
from wec_jax.problem.converter import Converter
from wec_jax.problem.costs import CostItem
from wec_jax.problem.model import Problem
from wec_jax.problem.scenario import find_scenario
from wec_jax.problem.settings import ProblemSettings
from wec_jax.problem.shading.interaction_table import InteractionTable
from wec_jax.problem.shading.models import OwnShading, Pairs, Shading
from wec_jax.problem.shading.shadows import Shadows
from wec_jax.readers.power_matrix import PowerMatrix
from wec_jax.routing.waters import Waters
from wec_jax.site.file import georeferenced, site_from_dataset, site_to_dataset
from wec_jax.site.model import Site

_GRID = ("y", "x")
_AREAS = {"lease_wkb": "lease", "excluded_wkb": "excluded"}
_ITEM_FIELDS = ("name", "per", "yearly", "label", "asset_class")
_NOT_THE_SITES = {
    "wecjax_results_format",
    "settings",
    "identity",
    "summary",
    "versions",
    "command",
    "device",
    "seed",
}


def problem_variables(problem: Problem) -> xr.Dataset:
    """The site and the folded tables. The bulky local seas are kept only where pricing needs them."""
    wec, settings = problem.wec, problem.settings
    needs_seas = isinstance(problem.shading, Shadows) or settings.cables == "strings"
    dataset = site_to_dataset(problem.site, local_fields=needs_seas)
    dataset["wec_energy"] = _GRID, wec.energy, {"units": "MWh", "long_name": "yearly energy of one WEC"}
    dataset["allowed"] = _GRID, problem.allowed, {"settings": settings.model_dump_json()}
    if wec.rated_kw is not None:
        dataset["wec_rated_power"] = (), wec.rated_kw, {"units": "kW"}
    if wec.outside is not None:
        dataset["time_outside_matrix"] = _GRID, wec.outside
    if needs_seas and (matrix := wec.matrix):
        axes = {"matrix_hs": matrix.hs, "matrix_period": matrix.periods}
        dataset["power_matrix"] = xr.DataArray(
            matrix.power, axes, attrs={"units": "W", "period": matrix.period}
        )
    for name, part in _AREAS.items():
        if (area := getattr(problem.areas, part)) is not None:
            dataset[name] = f"{name}_byte", np.frombuffer(shapely.to_wkb(area), np.uint8)
    for index, item in enumerate(problem.own_costs):
        about = json.dumps({name: getattr(item, name) for name in _ITEM_FIELDS})
        dataset[f"own_cost_{index}"] = _GRID if item.by_node else (), item.amount, {"item": about}
    if table := _by_pairs(problem) if isinstance(problem.shading, OwnShading) else problem.interaction:
        axes = {"q_distance": table.distance, "q_bearing": table.bearing}
        dataset["q"] = xr.DataArray(table.q, axes, attrs={"source": table.source})
    return georeferenced(dataset)


def _by_pairs(problem: Problem) -> InteractionTable:
    """A user's function cannot be stored, so what it does to a pair of WECs stands in for it."""
    distance, bearing = problem.settings.spacing * np.geomspace(1, 100, 40), np.arange(0.0, 180, 5)
    east, north = (distance[:, None] * part(np.radians(bearing))[None] for part in (np.sin, np.cos))
    q = 1 + problem.shading.pair_change(problem.site, problem.best_node, east, north)
    return InteractionTable(distance, bearing, q, "your shading model, pair by pair")


def site_of(results: xr.Dataset) -> Site:
    """The site that was studied; its local sea states only where pricing needs them."""
    stored = results.copy()
    stored.attrs = {name: value for name, value in results.attrs.items() if name not in _NOT_THE_SITES}
    return site_from_dataset(stored)


def problem_of(stored: xr.Dataset, scenario: str) -> Problem:
    """The problem that was solved. Release 0.1 kept its settings only among the study's."""
    values: dict[Any, Any] = {
        name: stored[name].to_numpy() for name in stored.variables if "scenario" not in stored[name].dims
    }
    allowed, text = values["allowed"].astype(bool), stored["allowed"].attrs.get("settings")
    given = json.loads(stored.attrs["settings"])["problem"] if text is None else json.loads(text)
    site, settings = site_of(stored), ProblemSettings(**given)
    rules = [Constraint(str(rule)[1:-1], allowed) for rule in settings.constraints]
    settings = settings.replace(constraints=rules)
    rated = values.get("wec_rated_power")
    wec = Converter(
        site, settings, None, values["wec_energy"], rated and float(rated), values.get("time_outside_matrix")
    )
    if "power_matrix" in values:
        axes = {"hs": values["matrix_hs"], "periods": values["matrix_period"]}
        wec = replace(
            wec,
            matrix=PowerMatrix(**axes, power=values["power_matrix"], period=stored["power_matrix"].period),
        )
    areas = Areas(
        **{part: shapely.from_wkb(values[name].tobytes()) for name, part in _AREAS.items() if name in values}
    )
    own = tuple(
        CostItem(amount=values[name][()], **json.loads(stored[name].attrs["item"]))
        for name in values
        if str(name).startswith("own_cost_")
    )
    cables, shading = Cables(site, settings, Waters(site, areas.excluded)), _shading(stored, values, wec)
    return Problem(site, settings, find_scenario(scenario), wec, areas, cables, shading, allowed, own)


def _shading(stored: xr.Dataset, values: dict[Any, np.ndarray], wec: Converter) -> Shading:
    if "q" in values:
        table = InteractionTable(values["q_distance"], values["q_bearing"], values["q"], stored["q"].source)
        return Pairs(table, wec.energy)
    return Shadows(wec) if wec.settings.shading == "shadow" else Shading()
