"""A project file, read and checked, with realistic defaults for what it leaves out."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from wec_jax.config import read_settings
from wec_jax.economics.project import Budget, Plant, Project, Terms
from wec_jax.economics.project_file import layered
from wec_jax.errors import InputError, naming, refuse_unknown, warn
from wec_jax.files import PathLike
from wec_jax.problem.settings import ProblemSettings
from wec_jax.readers.toml import read_toml
from wec_jax.settings import Settings, stated
from wec_jax.site.model import Site
from wec_jax.site.settings import SiteSettings
from wec_jax.study.design.settings import DesignSettings

_GROUPS: tuple[type[Settings], ...] = DesignSettings, ProblemSettings, SiteSettings, Terms
# Keys of other commands that a user may take for a design's, and where a design has them.
_LOOKALIKES = {"currency": "'currency' under [costs]", "life_years": "'lifetime' under [costs]"}
_COAST = {"bathymetry", "waves", "substation"}
# The defaults that an answer leans on, which are listed wherever the project is silent.
_WEIGHTY = (
    *("wecs", "spacing", "diameter", "availability", "shading", "cables", "string_size", "voltage"),
    *("route", "avoid_breaking", "cost_model"),
)
_WEIGHTY_TERMS = "debt_share", "interest_rate", "construction_months", "tax_rate", "inflation"


@dataclass(frozen=True, eq=False)
class Brief:
    """All that a project says."""

    path: Path | None
    options: DesignSettings
    given: ProblemSettings  # the fields that are set are the user's, or the converter's
    coast: SiteSettings | None  # unless there is a finished site
    terms: Terms
    title: str | None

    def states(self, name: str) -> bool:
        """Whether the project or its converter sets this field of the problem."""
        return name in self.given.model_fields_set

    def settings(self, site: Site) -> ProblemSettings:
        """The problem's settings, with a design's own defaults."""
        given, usual = self.given, dict[str, Any](cables="strings", route="sea")
        if not given.interaction:
            usual["shading"] = "shadow"
        if given.survival_hs is None and site.storm_breaks is not None:
            usual["avoid_breaking"] = True
        if not self.has_converter and site.hs is not None:
            usual["converter"] = "generic"
        if (given.power_matrix is not None or "converter" in usual) and not self.has_prices:
            usual["cost_model"] = "sam"
        return ProblemSettings(**usual | stated(given))

    @property
    def has_converter(self) -> bool:
        return self.given.power_matrix is not None or self.states("capture_width")

    @property
    def has_prices(self) -> bool:
        return "capex" in self.given.costs.model_fields_set

    def assumed(self, settings: ProblemSettings) -> dict[str, Any]:
        """The weighty keys that the project leaves out, with the values taken."""
        found = {} if self.has_converter or settings.power_matrix is None else {"converter": "generic"}
        found |= {name: getattr(settings, name) for name in _WEIGHTY if not self.states(name)}
        if settings.survival_hs:
            found.pop("avoid_breaking", None)
        costs = {name: getattr(settings.costs, name) for name in ("discount_rate", "lifetime")}
        terms = {name: getattr(self.terms, name) for name in _WEIGHTY_TERMS}
        if self.terms.capm is None:
            terms["equity_return"] = self.terms.required_return
        for table, given, taken in (("costs", self.given.costs, costs), ("terms", self.terms, terms)):
            found |= {f"{table}.{name}": value for name, value in taken.items() if name not in stated(given)}
        return found


def read_project(path: PathLike | None, **changes: Any) -> Brief:
    """Read a project file; `changes` win over it. All that needs no other file is checked here."""
    refuse_unknown(changes, [name for group in _GROUPS for name in group.model_fields])
    file = None if path is None else Path(path) / "project.toml" if Path(path).is_dir() else Path(path)
    stored = [{}] * len(_GROUPS) if file is None else read_settings(file, "design", *_GROUPS)
    for key in sorted(read_toml(file).keys() & _LOOKALIKES.keys()) if file else ():
        warn(f"{file}: '{key}' is for `wecjax finance` and `farm`. A design takes {_LOOKALIKES[key]}.")
    design, problem, coast, _ = (
        _over(values, {name: changes[name] for name in group.model_fields if name in changes})
        for group, values in zip(_GROUPS, stored, strict=True)
    )
    if "bathymetry" in changes and "site" not in changes:
        design.pop("site", None)
    with naming(file):
        options, given = DesignSettings(**design), ProblemSettings(**problem)
        builds = options.site is None and bool(coast.keys() & _COAST)
        if file and options.site is None and not builds:
            raise InputError("it names no coast. Give 'site', or 'bathymetry', 'waves' and 'substation'.")
        flags = {name: changes[name] for name in Terms.model_fields if name in changes}
        money = Terms(**layered(stored[0].get("terms", {}), stored[3], dict(changes.get("terms", {})), flags))
        plant = Plant(wecs=1, energy_mwh=1, life_years=given.costs.lifetime)
        Project(currency="EUR", plant=plant, costs=Budget(wec_price=1), terms=money)  # a debt within the life
        return Brief(
            file, options, given, SiteSettings(**coast) if builds else None, money, coast.get("title")
        )


def _over(below: Mapping[str, Any], above: Mapping[str, Any]) -> dict[str, Any]:
    """Tables are merged key by key. None takes a key away."""
    merged = layered(below, {name: stated(value) for name, value in above.items()})
    return {name: value for name, value in merged.items() if value is not None}
