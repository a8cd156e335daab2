"""One farm at one place, priced by its problem: the figures of Sánchez and Mendoza's Tables 7 to 10."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float

from wec_jax.constants import HOURS_PER_YEAR
from wec_jax.economics.finance import FinanceResult, financed
from wec_jax.economics.project import Project
from wec_jax.farm.placement import anchor_positions, offsets_on, places_of
from wec_jax.farm.pricing import Pricing
from wec_jax.farm.rows import Arrangement
from wec_jax.farm.shading import RowShading, line_transmission, state_transmission
from wec_jax.problem.layouts.layout import Layout, describe_layout
from wec_jax.problem.layouts.violations import violations
from wec_jax.problem.model import Assessment, Problem
from wec_jax.problem.places import Places
from wec_jax.problem.shading.shadows import Shadows


class Metres(NamedTuple):
    """The lengths that a farm's place decides."""

    export_cable: float
    park_cables: float
    mooring: float  # the depths of all WECs together


@dataclass(frozen=True, eq=False)
class Farm:
    """An arrangement with its centroid on a node. Energies are MWh a year, after losses."""

    model: Problem  # with this arrangement's shading
    pricing: Pricing
    arrangement: Arrangement
    anchor: int
    power_share: Float[np.ndarray, " state"]  # of the power in the usable water

    @cached_property
    def offsets(self) -> Float[np.ndarray, "wec 2"]:
        """Metres east and north of the centroid."""
        return offsets_on(self.model.site, self.arrangement)

    @cached_property
    def places(self) -> Places:
        return places_of(self.model.site, np.array(self.anchor), self.offsets)

    @property
    def centre(self) -> Float[np.ndarray, "2"]:
        """The centroid in the site's metres."""
        return anchor_positions(self.model.site, np.array(self.anchor))

    @property
    def positions(self) -> Float[np.ndarray, "wec 2"]:
        """The WECs in the site's metres, line by line."""
        return self.places.positions

    @property
    def nodes(self) -> np.ndarray:
        """The flat index of the node whose waves and depth each WEC takes."""
        return self.places.row * self.model.site.x.size + self.places.column

    @cached_property
    def found(self) -> Assessment:
        return self.model.assess(self.places.nodes, self.positions)

    @cached_property
    def layout(self) -> Layout:
        """As `evaluate` prices it, with every cost of its project."""
        problem, (rows, facing) = self.pricing.with_budget(self.model, self.project), self.arrangement
        layout = describe_layout(problem, self.places.nodes, self.positions)
        shape = {"lines": rows.lines, "counts": rows.counts, "gap_m": rows.gap}
        shape |= {"line_spacing_m": rows.line_spacing, "facing_deg": facing}
        layout |= {"feasible": not violations(problem, self.positions), "rows": shape}
        return layout

    @property
    def problem(self) -> Problem:
        """What that layout is priced in."""
        return self.layout.problem

    def thorough(self) -> "Farm":
        """The same farm with its strings laid as for any reported layout."""
        return replace(self, model=replace(self.model, cables=replace(self.model.cables, quick=False)))

    @cached_property
    def shade(self) -> Float[np.ndarray, "state wec"]:
        """The ratio of wave heights at each WEC; 1 under a model that knows only energies."""
        shading = self.model.shading
        if isinstance(shading, Shadows):
            return np.sqrt(shading.reaching(self.places))
        return shading.heights if isinstance(shading, RowShading) else np.ones_like(self.open_power)

    @cached_property
    def power(self) -> Float[np.ndarray, "state wec"]:
        """Watts in the shade of the other WECs."""
        shading = self.model.shading
        if isinstance(shading, Shadows):
            return shading.powers(self.places)[1]
        if isinstance(shading, RowShading):
            return self.model.wec.power(self.places, self.shade**2)
        return self.open_power * shading.shares(self.places)

    @cached_property
    def open_power(self) -> Float[np.ndarray, "state wec"]:
        """Watts if no WEC shaded another."""
        return self.model.wec.power(self.places)

    def yearly(self, power: np.ndarray) -> Float[np.ndarray, " wec"]:
        """Each WEC's energy from its watts by sea state."""
        return self.model.wec.shares @ power * self.model.wec.mwh_per_watt

    @property
    def metres(self) -> Metres:
        """The lengths of its cables and moorings."""
        park, sea, land, _ = map(float, self.found.lengths)
        return Metres(sea + land, park, float(self.places.depth.sum()))

    @property
    def energy(self) -> float:
        """With shading."""
        return float(self.found.energy)

    @property
    def unshaded_energy(self) -> float:
        """Without shading: E_max."""
        return float(self.found.lone.sum() * (1 - self.found.cable_loss))

    @property
    def shading_loss(self) -> float | None:
        """The share of the energy that shading takes."""
        return 1 - self.energy / self.unshaded_energy if self.unshaded_energy else None

    @cached_property
    def project(self) -> Project:
        """The farm as `finance` takes it."""
        return self.pricing.project(self.found.costs, self.energy, self.unshaded_energy)

    @cached_property
    def finance(self) -> FinanceResult:
        """Its capacity charge, LCOE and cash flow."""
        return financed(self.project)

    def score(self, rank_by: str) -> float:
        """By "energy" or "lcoe". Lower is better."""
        if not self.energy > 0:
            return np.inf
        return -self.energy if rank_by == "energy" else self.finance.lcoe_constant

    def by_threshold(self, thresholds_kw: Sequence[float]) -> list[dict[str, Any]]:
        """The time that a WEC gives at least each power, and the energy credited at that step.

        A WEC is credited with the highest threshold that it reaches, so the steps add up to E_prod.
        """
        levels, wec = np.array(thresholds_kw), self.model.wec
        reached = wec.shares @ (self.power[None] >= 1e3 * levels[:, None, None]).mean(axis=2).T
        at_step = -np.diff(reached, append=0)
        credited = 1e3 * levels * at_step * self.nodes.size * wec.mwh_per_watt * (1 - self.found.cable_loss)
        return [
            {"threshold_kw": level, "time_at_or_above": time, "energy_mwh": energy}
            for level, time, energy in zip(levels, reached, credited + 0.0, strict=True)
        ]

    def outline(self) -> dict[str, Any]:
        """Its arrangement, place, energy and LCOE."""
        rows = self.arrangement.rows
        return {
            "lines": rows.lines,
            "gap_m": rows.gap,
            "line_spacing_m": rows.line_spacing,
            "facing_deg": self.arrangement.facing,
            "centre_x": self.centre[0],
            "centre_y": self.centre[1],
            "energy_mwh": self.energy,
            "unshaded_energy_mwh": self.unshaded_energy,
            "shading_loss": self.shading_loss,
            "capex": self.project.capex,
            "lcoe": self.finance.lcoe_constant,
        }

    def figures(self, thresholds_kw: Sequence[float]) -> dict[str, Any]:
        """The outline, with the usual measures and Sánchez and Mendoza's."""
        steps, nameplate = self.by_threshold(thresholds_kw), self.project.plant.nameplate_mw
        credited, most = sum(step["energy_mwh"] for step in steps), max(self.unshaded_energy, self.energy)
        return {
            **self.outline(),
            "nameplate_mw": nameplate,
            "capacity_factor": nameplate and self.energy / (nameplate * HOURS_PER_YEAR),
            "time_generating": self.model.wec.shares @ (self.power > 0).mean(axis=1),
            "paper_e_prod_mwh": credited,
            "paper_capacity_factor": credited / most,
            "paper_time_generating": steps[0]["time_at_or_above"],
            "paper_available_mw": most / HOURS_PER_YEAR,
            "paper_power_converted": nameplate and most / HOURS_PER_YEAR / nameplate,
            # The revenue that a project needs does not depend on its energy.
            "paper_lcoe": self.finance.lcoe_constant * self.energy / credited if credited else None,
            "min_depth_m": self.places.depth.min(),
            "max_depth_m": self.places.depth.max(),
            "export_cable_m": self.metres.export_cable,
            "park_cables_m": self.metres.park_cables,
        }

    def wec_rows(self) -> list[dict[str, Any]]:
        """Each WEC's line, place and energy."""
        site, (x, y) = self.model.site, self.positions.T
        columns = {
            "wec": np.arange(x.size) + 1,
            "line": self.arrangement.rows.line + 1,
            "x": x,
            "y": y,
            **(dict(zip(("lon", "lat"), site.to_lonlat(x, y), strict=True)) if site.crs else {}),
            "depth_m": self.places.depth,
            "energy_mwh": self.found.shaded,
            "unshaded_energy_mwh": self.found.lone,
        }
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def line_rows(self) -> list[dict[str, Any]]:
        """Each line's energy, and the ratio of wave heights that reaches it, weighted by power."""
        rows = self.arrangement.rows
        reaching = self.power_share @ self.shade**2
        passed = line_transmission(rows, self.power_share @ state_transmission(self.model.wec, rows))
        by_rows = isinstance(self.model.shading, RowShading)
        return [
            {
                "line": line + 1,
                "wecs": count,
                "height_ratio": np.sqrt(reaching[rows.line == line].mean()),
                "energy_mwh": self.found.shaded[rows.line == line].sum(),
                "unshaded_energy_mwh": self.found.lone[rows.line == line].sum(),
                "line_transmission": passed[line] if by_rows else None,
            }
            for line, count in enumerate(rows.counts)
        ]
