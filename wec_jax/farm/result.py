"""What a farm search finds, and how it is stored."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from jaxtyping import Float

from wec_jax.economics.finance import check_one_currency, side_by_side, write_tables
from wec_jax.errors import InputError
from wec_jax.farm.farm import Farm
from wec_jax.farm.resource import Area, Cells, state_directions
from wec_jax.farm.rows import Arrangement
from wec_jax.farm.settings import FarmSettings
from wec_jax.farm.stored import MAPS_FILE, StoredFarm, area_variables, maps_dataset
from wec_jax.farm.sweep import Sweep
from wec_jax.farm.trials import Trial
from wec_jax.files import PathLike, plain, write_json, write_netcdf
from wec_jax.folder import output_folder
from wec_jax.problem.layouts.features import feature_collection
from wec_jax.problem.layouts.layout import Layout, provenance
from wec_jax.problem.model import Problem
from wec_jax.site.model import Site

FARM_FORMAT = 1


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FarmResult:
    """The chosen farm, its maps, the best farm of each candidate area, and every arrangement tried."""

    settings: FarmSettings
    shading: str
    thresholds_kw: tuple[float, ...]
    cells: Cells
    areas: dict[Area, Farm | None]
    given: Arrangement
    trials: list[Trial]  # best first
    not_fitting: int  # arrangements that have no position
    sweep: Sweep  # of the chosen arrangement
    doubts: list[str]  # what was warned of

    def __repr__(self) -> str:
        return (
            f"FarmResult({self.name!r}, {self.best.energy:,.0f} MWh a year, {len(self.trials)} arrangements)"
        )

    @property
    def site(self) -> Site:
        """Where it stands."""
        return self.best.model.site

    @property
    def layout(self) -> Layout:
        """The chosen farm, as `evaluate` gives a layout."""
        return self.best.layout

    @property
    def problem(self) -> Problem:
        """What that layout was priced in."""
        return self.layout.problem

    @property
    def positions(self) -> Float[np.ndarray, "wec 2"]:
        """Its WECs, in the site's metres."""
        return self.best.positions

    @property
    def name(self) -> str:
        """The converter's name, or the one given."""
        return self.best.project.name

    @cached_property
    def best(self) -> Farm:
        """The chosen farm. Its `project` is what `finance` takes."""
        return self.best_by(self.settings.rank_by)

    def best_by(self, ranking: str) -> Farm:
        """The best farm of all arrangements, by "energy" or by "lcoe"."""
        return min((trial.best[ranking] for trial in self.trials), key=lambda farm: farm.score(ranking))

    def maps(self) -> dict[str, Float[np.ndarray, "y x"]]:
        """The chosen arrangement's energies and LCOE by the node under its centroid; NaN if it won't fit."""
        sweep = self.sweep
        values = {"energy_mwh": sweep.energy, "unshaded_energy_mwh": sweep.unshaded, "lcoe": sweep.lcoe}
        return {name: sweep.on_grid(by_position) for name, by_position in values.items()}

    def farms(self) -> dict[str, Farm]:
        """The best farm by each ranking, and the best whose centroid lies in each candidate area."""
        return {
            "lowest LCOE": self.best_by("lcoe"),
            "most energy": self.best_by("energy"),
            **{f"area {area.name}": farm for area, farm in self.areas.items() if farm},
        }

    @cached_property
    def tables(self) -> dict[str, list[dict[str, Any]]]:
        """The results as rows."""
        return {
            "farms": [
                {"farm": name, **farm.figures(self.thresholds_kw)} for name, farm in self.farms().items()
            ],
            "areas": [asdict(area) for area in self.areas],
            "arrangements": self._arrangement_rows(),
            "layout": self.best.wec_rows(),
            "lines": self.best.line_rows(),
            "thresholds": self.best.by_threshold(self.thresholds_kw),
        }

    def to_dict(self) -> dict[str, Any]:
        """What `wecjax farm --json` prints."""
        best, rows = self.best, self.best.arrangement.rows
        return {
            "format": FARM_FORMAT,
            "name": self.name,
            "currency": best.project.currency,
            "site": provenance(best.model)["site"],
            "shading": self.shading,
            "rank_by": self.settings.rank_by,
            "positions": self.sweep.possible,
            "arrangements_not_fitting": self.not_fitting,
            "rows": {**dict(rows), "counts": rows.counts, "length_m": rows.length, "breadth_m": rows.breadth},
            "best": self._best_row(),
            "finance": best.finance.summary(),
            "warnings": self.doubts,
            "definitions": import_module("wec_jax.report.farm.text").DEFINITIONS,
            **self.tables,
            "settings": self.settings.model_dump(mode="json", exclude_none=True),
            "project": best.project.model_dump(exclude_none=True),
        }

    def stored(self) -> StoredFarm:
        """All that its report shows."""
        return StoredFarm(plain(self.to_dict()), self.site, self._maps_dataset)

    @cached_property
    def _maps_dataset(self) -> xr.Dataset:
        site, cells, sweeper = self.site, self.cells, self.sweep.sweeper
        directed = state_directions(sweeper.problem.wec) is not None
        row, column = np.searchsorted(cells.y_edges, site.y) - 1, np.searchsorted(cells.x_edges, site.x) - 1
        fields = self.maps() | {"cell_energy_mwh_per_m": cells.energy[np.ix_(row, column)]}
        return xr.Dataset(
            {name: (("y", "x"), values.astype(np.float32)) for name, values in fields.items()}
            | {"wave_direction": sweeper.main_direction() if directed else np.nan}
            | area_variables(sweeper.problem.areas)
        )

    def _best_row(self) -> dict[str, Any]:
        """The layout's keys in the project's currency, and the farm's own. The LCOE is the financed one."""
        layout, rate = self.layout, self.best.pricing.rate
        money = {key: rate * layout[key] for key in ("capex_total", "opex_per_year")}
        money |= {"costs": {name: rate * cost for name, cost in layout["costs"].items()}}
        money |= {"plain_lcoe": rate * layout.lcoe, "currency": self.best.project.currency}
        return {**layout, **money, **self.best.figures(self.thresholds_kw)}

    def _arrangement_rows(self) -> list[dict[str, Any]]:
        by_energy = sorted(self.trials, key=lambda trial: trial.best["energy"].score("energy"))
        by_lcoe = sorted(self.trials, key=lambda trial: trial.best["lcoe"].score("lcoe"))
        energy_rank, lcoe_rank = (
            {id(t): n for n, t in enumerate(order, 1)} for order in (by_energy, by_lcoe)
        )
        return [
            {
                "lcoe_rank": lcoe_rank[id(trial)],
                "energy_rank": energy_rank[id(trial)],
                **trial.best[self.settings.rank_by].outline(),
                "as_given": trial.best["lcoe"].arrangement == self.given,
                "positions": trial.positions,
                "every_position": trial.every_position,
            }
            for trial in self.trials
        ]


def all_farms(results: FarmResult | Sequence[FarmResult]) -> Sequence[FarmResult]:
    """One or several searches, in one currency."""
    results = results if isinstance(results, Sequence) else [results]
    if not results or not all(isinstance(result, FarmResult) for result in results):
        raise InputError("This is no farm search. Give what search_farm returns, or a list of those.")
    check_one_currency([result.best.project for result in results])
    return results


def save_farm(results: FarmResult | Sequence[FarmResult], folder: PathLike) -> None:
    """Write farm.json, the CSV tables and the maps of one search, or of several side by side."""
    results = all_farms(results)
    with output_folder(folder, "farm", only="results"):
        write_json(Path(folder) / "farm.json", side_by_side(results))
        _write_tables(results, Path(folder))
        if all(result.site is results[0].site for result in results):  # one file holds one grid
            maps = maps_dataset(results[0].site, [result._maps_dataset for result in results])
            write_netcdf(Path(folder) / MAPS_FILE, maps)


def _write_tables(results: Sequence[FarmResult], folder: Path) -> None:
    tables = [{**result.tables, "cells": result.cells.rows()} for result in results]
    for name in tables[0]:
        named = [(_labels(result, name), table[name]) for result, table in zip(results, tables, strict=True)]
        write_tables(folder / f"farm_{name}.csv", named)
    if mapped := [result for result in results if result.site.crs]:
        write_json(folder / "farm_layout.geojson", _features(mapped))


def _features(results: Sequence[FarmResult]) -> dict[str, Any]:
    """The shared features of each converter's layout, whose WECs also carry their rows of the CSV table."""
    features = []
    for result in results:
        named = {(result.problem.scenario.name, result.name): result.layout}
        collection = feature_collection(result.site, named)
        for feature, row in zip(collection["features"], result.tables["layout"], strict=False):
            feature["properties"] |= _labels(result, "layout") | row
        features += collection["features"]
    return collection | {"features": features}


def _labels(result: FarmResult, table: str) -> dict[str, str]:
    money = {"currency": result.best.project.currency} if table in ("farms", "arrangements") else {}
    return {
        "converter": result.name,
        **money,
        **({"notice": result.site.notice} if result.site.notice else {}),
    }
