"""The row that shields the platform most, the surface around it, and what shielding costs in power."""

import itertools
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Unpack

import numpy as np
from jaxtyping import Float

from wec_jax.colocation.climate import Climate, Point, load_sea_states
from wec_jax.colocation.layout import Row
from wec_jax.colocation.model import ColocationModel
from wec_jax.colocation.settings import SAME_OBJECTIVE, ColocationSettings, RowSearch, RowSearchKeywords
from wec_jax.colocation.shielding import Shielding, describe_inputs
from wec_jax.colocation.stored import TEXT
from wec_jax.devices import on_device
from wec_jax.errors import InputError, refuse_unknown
from wec_jax.progress import Progress, silent
from wec_jax.site.file import SiteLike


@dataclass(frozen=True)
class Trial:
    """One row. Fixed converters yield nothing, so the last three are then those of pitching ones."""

    row: Row
    objective: float
    absorbing_objective: float
    power_kw: float  # of the whole row, mean over the year
    q: float

    def to_dict(self) -> dict[str, Any]:
        """In JSON's types."""
        values = {name: value for name, value in vars(self).items() if name != "row"}
        return self.row.model_dump(mode="json", exclude={"wecs"}) | values


@dataclass(frozen=True, eq=False, kw_only=True)
class RowOptimum:
    """The best row that the search tried, all its steps in order, and the straight rows of the surface."""

    best: Shielding
    search: RowSearch
    steps: tuple[Trial, ...]
    surface: tuple[Trial, ...]  # distance by distance; empty if it was not asked for

    @property
    def row(self) -> Row:
        """The best row."""
        return self.best.row

    @property
    def objective(self) -> float:
        """Of the best row."""
        return self.best.objective

    @property
    def settled_at(self) -> int:
        """The first step that came within 0.001 of the best."""
        return next(
            at for at, step in enumerate(self.steps, 1) if step.objective <= self.objective + SAME_OBJECTIVE
        )

    @property
    def surface_grid(self) -> tuple[np.ndarray, np.ndarray, Float[np.ndarray, "x y"]]:
        """The surface's distances, spacings and objective."""
        x, y = _surface_axes(self.search)
        return x, y, np.reshape([trial.objective for trial in self.surface], (x.size, y.size))

    @property
    def trade_off(self) -> list[Trial]:
        """The rows that no other beats in both shielding and power, the best shield first."""
        front: list[Trial] = []
        trials = self.steps + self.surface
        for trial in sorted(trials, key=lambda one: (one.absorbing_objective, -one.power_kw)):
            if not front or trial.power_kw > front[-1].power_kw:
                front.append(trial)
        return front

    def notes(self) -> list[str]:
        """What a reader should know before trusting the optimum."""
        return self.to_dict()["notes"]

    def to_dict(self) -> dict[str, Any]:
        """What `colocate optimise --json` prints: the best row's evaluation, and how it was found."""
        surface = None
        if self.surface:
            x, y, objective = self.surface_grid
            surface = {"x_dis": x.tolist(), "y_dis": y.tolist(), "objective": objective.tolist()}
            surface["rows"] = [trial.to_dict() for trial in self.surface]
        summary = self.best.to_dict() | {
            "settled_at_step": self.settled_at,
            "steps": [step.to_dict() for step in self.steps],
            "surface": surface,
            "trade_off": [trial.to_dict() for trial in self.trade_off],
            "inputs": describe_inputs(self.best.climate, self.best.settings, self.search),
        }
        return summary | {"notes": import_module(TEXT).search_notes(summary)}


def _surface_axes(search: RowSearch) -> tuple[np.ndarray, np.ndarray]:
    x_count, y_count = search.surface or (0, 0)
    return np.unique(np.linspace(*search.x_range, x_count)), np.unique(np.linspace(*search.y_range, y_count))


def search_rows(model: ColocationModel, search: RowSearch, progress: Progress = silent) -> RowOptimum:
    """Bayesian optimisation, then the surface. `progress` counts rows."""
    from wec_jax.colocation.bayes import minimise  # which loads scikit-learn

    for x_dis, y_dis in zip(search.x_range, search.y_range, strict=True):
        try:
            Row(x_dis=x_dis, y_dis=y_dis, wecs=search.wecs).check(model.platform, model.converter)
        except InputError as error:
            raise InputError(f"The search's range (--x-range, --y-range) cannot be used. {error}") from None
    chosen = model.settings.converters
    kinds = list(dict.fromkeys([chosen, model.settings.absorbing]))
    grid = list(itertools.product(*_surface_axes(search)))
    trials: list[Trial] = []

    def try_row(point: np.ndarray | tuple[float, ...]) -> float:
        row = Row(x_dis=point[:-1], y_dis=point[-1], wecs=search.wecs)
        results = model.evaluate(row, kinds)
        objective, moving = results[0].objective, results[-1]
        trials.append(Trial(row, objective, moving.objective, moving.total_power / 1e3, moving.q or 0.0))
        progress(len(trials), search.steps + len(grid))
        return objective

    bounds = np.array([search.x_range] * (search.wecs if search.independent else 1) + [search.y_range])
    _, values = minimise(try_row, bounds, search.steps, search.exploration, search.seed)
    for point in grid:
        try_row(point)
    (best,) = model.evaluate(trials[values.argmin()].row, [chosen])
    return RowOptimum(
        best=best, search=search, steps=tuple(trials[: search.steps]), surface=tuple(trials[search.steps :])
    )


def optimise_colocation(
    climate: Climate | None = None,
    *,
    site: SiteLike | None = None,
    at: Point | None = None,
    device: str = "auto",
    progress: Progress | None = None,
    **settings: Unpack[RowSearchKeywords],
) -> RowOptimum:
    """Search for the row that shields the platform most. The seas are given as to `evaluate_colocation`."""
    given = dict(settings)
    refuse_unknown(given, RowSearchKeywords.__annotations__)
    search = RowSearch(**{name: given.pop(name) for name in RowSearch.model_fields if name in given})
    model = ColocationModel(load_sea_states(climate, site, at), ColocationSettings(**given), search.wecs)
    with on_device(device):
        return search_rows(model, search, progress or silent)
