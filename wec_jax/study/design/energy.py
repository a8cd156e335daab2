"""From gross energy to net, and how sure the net is."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from wec_jax.problem.converter import delivered_share
from wec_jax.problem.layouts.layout import Layout
from wec_jax.problem.places import Places
from wec_jax.problem.shading.shadows import Shadows
from wec_jax.site.buoys.error import UNCHECKED_ERROR, energy_error
from wec_jax.study.design.settings import Uncertainty

FEWEST_YEARS = 3  # of a record, for their scatter to be used
USUAL_YEAR = 0.1  # that scatter otherwise
_PAIRS = 100_000


def energy_losses(layout: Layout) -> dict[str, float]:
    """MWh a year: the gross energy, what each loss takes in turn, and the net."""
    settings = layout.problem.settings
    shares = {
        "shade": layout["shading_loss"],
        "efficiency": 1 - settings.efficiency,
        "availability": 1 - settings.availability,
        "losses": settings.losses,
        "cables": layout["cable_loss"],
    }
    lone = _places(layout).value(layout.problem.energy).sum()
    steps = {"gross": (left := float(lone / delivered_share(settings)))}
    for name, share in shares.items():
        steps[name], left = left * share, left * (1 - share)
    return steps | {"net": left}


def yearly_energy(layout: Layout) -> dict[int, float]:
    """The park's net MWh in each whole year of the record."""
    problem, site, at = layout.problem, layout.problem.site, _places(layout)
    if site.years is None or site.year_weight is None or problem.wec.shares.size != site.year_weight.shape[1]:
        return {}
    shading = problem.shading
    watts = (shading.powers(at)[1] if isinstance(shading, Shadows) else problem.wec.power(at)).sum(1)
    energy = layout["aep_mwh"] * (site.year_weight @ watts) / (site.state_weight @ watts)
    return dict(zip(site.years.tolist(), energy.tolist(), strict=True))


def deviations(layout: Layout, years: Mapping[int, float], stated: Uncertainty) -> dict[str, dict[str, Any]]:
    """Each doubt's standard deviation, as a fraction, and its source: project, buoy, record or assumed."""
    found: dict[str, tuple[float, str]] = {name: (value, "assumed") for name, value in stated}
    checked = energy_error(layout.problem.site, layout["x"], layout["y"])
    found["waves"] = (UNCHECKED_ERROR, "assumed") if checked is None else (checked, "buoy")
    found["year"] = USUAL_YEAR, "assumed"
    if len(energy := list(years.values())) >= FEWEST_YEARS:
        found["year"] = float(np.std(energy, ddof=1) / np.mean(energy)), "record"
    found |= {
        name: (value, "project")
        for name, value in stated.model_dump(exclude_unset=True, exclude_none=True).items()
    }
    found["record"] = found["year"][0] / np.sqrt(max(len(years), 1)), "record" if years else "assumed"
    return {name: {"deviation": value, "source": source} for name, (value, source) in found.items()}


def exceedance(layout: Layout, deviation: Mapping[str, float]) -> dict[str, dict[str, dict[str, float]]]:
    """P50, P75, P90 and P99 of the energy and the LCOE, for one year and over the life.

    Each doubt is an independent log-normal factor with the median 1. P90 is the energy that is reached, and
    the LCOE that is kept to, nine times in ten.
    """
    costs = layout.problem.costs
    draws = np.random.default_rng(0).standard_normal((len(deviation), _PAIRS))
    draws = np.hstack([draws, -draws])  # in mirrored pairs, so that the median energy is the net energy
    logs = {
        name: np.sqrt(np.log1p(deviation[name] ** 2)) * row
        for name, row in zip(sorted(deviation), draws, strict=True)
    }
    cost = layout["capex_total"] / costs.annuity * np.exp(logs["capex"])
    cost += layout["opex_per_year"] * np.exp(logs["opex"])
    lasting, levels = logs["waves"] + logs["converter"] + logs["record"], np.array([50, 75, 90, 99])
    names, found = [f"p{level}" for level in levels], {}
    for span, years in (("year", 1), ("life", costs.lifetime)):
        energy = layout["aep_mwh"] * np.exp(lasting + logs["year"] / np.sqrt(years))
        found[span] = {
            "energy_mwh": dict(zip(names, np.percentile(energy, 100 - levels), strict=True)),
            "lcoe": dict(zip(names, np.percentile(cost / energy, levels), strict=True)),
        }
    return found


def _places(layout: Layout) -> Places:
    return Places.of(layout.problem.site, np.array(layout["nodes"]), layout.positions)
