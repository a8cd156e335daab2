"""Where projects come from: presets, TOML files, and what `farm`, `run` and `optimise` have stored."""

import functools
import json
import logging
import os
import tomllib
from collections.abc import Mapping
from importlib import resources
from pathlib import Path
from typing import Any, Protocol, TypedDict, Unpack

from wec_jax import settings
from wec_jax.economics.project import Project, SharedCosts, currency_code
from wec_jax.economics.project_from_layout import project_from_layout
from wec_jax.errors import InputError, check_format, naming, refuse_unknown, warn
from wec_jax.files import PathLike
from wec_jax.readers.source import read_text
from wec_jax.readers.toml import read_keys
from wec_jax.summaries import document_of

PRESETS = ("wave-dragon", "aws")
# Looked for in a folder, in this order.
_STORED = "farm.json", "summary.json", "optimum.json", "design.json", "finance.json"
_MONEY = ("wec_price", "steel_price", "ballast_price", "items", "opex", *SharedCosts.model_fields)
_log = logging.getLogger(__name__)

# Setting a key drops the inherited value of its rival.
_RIVALS = {
    "wec_price": ["wec_mass_t"],
    "wec_mass_t": ["wec_price"],
    "capm": ["equity_return"],
    "equity_return": ["capm"],
    "steel_share": ["ballast_share"],
    "debt_share": ["equity_share"],
    "opex": ["opex_each"],
}
# What separates the financed LCOE from plain discounted cost over discounted energy.
PLAIN = {
    "plant": {"own_use": 0, "decay": 0},
    "terms": {"debt_share": 0, "tax_rate": 0, "inflation": 0, "construction_carry": False},
}


class _Result(Protocol):
    def to_dict(self) -> dict[str, Any]: ...


Source = PathLike | Mapping[str, Any] | Project | _Result


class ProjectChanges(TypedDict, total=False):
    """What `load_project` can change."""

    name: str
    currency: str | None
    exchange_rate: float | None
    plant: Mapping[str, Any]
    costs: Mapping[str, Any]
    terms: Mapping[str, Any]
    notes: tuple[str, ...]


def preset_document(name: str) -> dict[str, Any]:
    """A preset's file: a project, and a table `farm` with its geometry."""
    key = name.strip().lower().replace("_", "-").replace(" ", "-")
    refuse_unknown([key], PRESETS, "Unknown preset")
    return tomllib.loads((resources.files("wec_jax_data") / "farms" / f"{key}.toml").read_text("utf-8"))


def preset_project(name: str) -> Project:
    """Farm E of Sánchez and Mendoza (2024), for one of its two converters."""
    return Project(
        **{key: value for key, value in preset_document(name).items() if key not in ("format", "farm")}
    )


def load_project(
    source: Source,
    *,
    scenario: str | None = None,
    layout: str | None = None,
    plain: bool = False,
    **changes: Unpack[ProjectChanges],
) -> Project:
    """A project from a preset's name, a TOML file, or the results of `farm`, `run` or `optimise`.

    Results may be a folder, a JSON file or a function's own; `scenario` and `layout` choose within a study.
    `plain` takes away tax, debt, inflation, carry, own use and decay. `changes` are as for `amend`.
    """
    project, *others = read_projects(source, scenario, layout, plain)
    if others:
        warn(f"These results hold {1 + len(others)} projects, and only '{project.name}' is taken.")
    return amend(project, **layered(PLAIN if plain else {}, changes))


def read_projects(source: Source, scenario: str | None, layout: str | None, plain: bool) -> list[Project]:
    """Every project in a source. If `plain`, a study's layout asks for the study's discount rate."""
    if isinstance(project := getattr(source, "project", source), Project):
        return [project]
    if not isinstance(source, str | os.PathLike):
        return _from_results(document_of(source), scenario, layout, plain)
    if isinstance(source, str) and source in PRESETS:
        return [preset_project(source)]
    path = _stored_file(Path(source))
    if path.suffix.lower() in (".nc", ".csv", ".xlsx", ".geojson", ".html"):
        raise InputError(
            f"{path} is no project. Give a project's TOML file, or the --out folder or the JSON of `wecjax "
            "farm`, `run` or `optimise`. For a layout of your own, give the JSON of `wecjax evaluate`."
        )
    text = read_text(path)
    is_json = text.lstrip().startswith("{") or path.suffix.lower() == ".json"
    document = _parse_json(path, text) if is_json else read_keys(path, 2)
    with naming(path):
        return _from_results(document, scenario, layout, plain) if is_json else [_from_toml(document, path)]


layered = functools.partial(settings.layered, rivals=_RIVALS)


def amend(
    project: Project | None,
    *,
    currency: str | None = None,
    exchange_rate: float | None = None,
    **changes: Any,
) -> Project:
    """A project with its `name` or some keys of `plant`, `costs` and `terms` changed; from None, a new one.

    A new `currency` needs `exchange_rate`: the units of it that one unit of the old one buys. Money in
    `changes` is in the new currency.
    """
    costs = changes.get("costs")
    if isinstance(costs, Mapping) and {"opex", "opex_per_farm"} <= costs.keys():
        raise InputError("'opex' and 'opex_per_farm' are the same cost here. Keep 'opex_per_farm'.")
    if isinstance(costs, Mapping) and "currency" in costs:  # these prices say what they are in
        changes["costs"] = {key: value for key, value in costs.items() if key != "currency"}
        stated = currency_code(costs["currency"])
        if currency is not None and currency_code(currency) != stated:
            priced = amend(
                project, currency=stated, costs=changes.pop("costs"), plant=changes.get("plant", {})
            )
            return amend(priced, currency=currency, exchange_rate=exchange_rate, **changes)
        currency = stated
    if exchange_rate is not None and (currency is None or project is None):
        raise InputError(
            "An exchange rate needs a project to convert and the currency to convert it to: give --currency "
            "with a preset or a file, or leave out --exchange-rate."
        )
    if project is None:
        return Project(**changes, **({} if currency is None else {"currency": currency}))
    if currency is not None and currency_code(currency) != project.currency:
        if exchange_rate is None:
            raise InputError(
                f"'{project.name}' is priced in {project.currency}, not in {currency_code(currency)}. Give "
                f"--exchange-rate: how many {currency_code(currency)} one {project.currency} buys."
            )
        project = project.converted(currency, exchange_rate)
    if currency is None and isinstance(costs, Mapping) and (money := [key for key in _MONEY if key in costs]):
        _log.info("No currency is given for %s: it is taken as %s.", ", ".join(money), project.currency)
    changes |= {"costs": _spelt_out(changes["costs"])} if "costs" in changes else {}
    amended = Project(**layered(project.model_dump(exclude_none=True), changes))
    if amended.plant.wecs != project.plant.wecs and amended.plant.energy_mwh == project.plant.energy_mwh:
        warn(
            f"'wecs' went from {project.plant.wecs} to {amended.plant.wecs}, but the farm's energy is still "
            f"{project.plant.energy_mwh:,.0f} MWh a year. Set 'energy_mwh' too."
        )
    return amended


def _spelt_out(costs: Any) -> Any:
    """A bare number under `items` or `infrastructure` as a table, so that it keeps an inherited class."""
    if not isinstance(costs, Mapping):
        return costs
    return dict(costs) | {
        table: {name: {key: v} if isinstance(v, int | float) else v for name, v in costs[table].items()}
        for table, key in (("items", "amount"), ("infrastructure", "share"))
        if isinstance(costs.get(table), Mapping)
    }


def _stored_file(path: Path) -> Path:
    if path.name == "results.nc":
        path = path.with_name("summary.json")
    if path.is_file():
        return path
    if not path.is_dir():
        raise InputError(f"{path}: there is no such file or folder. The presets are {', '.join(PRESETS)}.")
    found = [name for name in _STORED if (path / name).is_file()]
    if not found:
        raise InputError(
            f"{path} holds no {' or '.join(_STORED)}. Give the --out folder of a finished "
            "`wecjax farm`, `run` or `optimise`."
        )
    sources = [name for name in found if name != "finance.json"]
    if len(sources) > 1:
        raise InputError(f"{path} holds both {' and '.join(sources)}. Name the one to finance.")
    return path / found[0]


def _parse_json(path: Path, text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}: not valid JSON at line {error.lineno}: {error.msg}. Save the command's stdout alone, "
            "as in `wecjax optimise --json > best.json`."
        ) from None


def _from_toml(document: dict[str, Any], path: Path) -> Project:
    refuse_unknown(document, [*Project.model_fields, "preset", "exchange_rate"], "unknown key")
    base = preset_project(str(document.pop("preset"))) if "preset" in document else None
    if not isinstance(document.get("exchange_rate", 1), int | float):
        raise InputError(f"'exchange_rate' cannot be {document['exchange_rate']!r}: give a number.")
    return amend(base, **{"name": path.stem, **document})


def _from_results(document: Any, scenario: str | None, layout: str | None, plain: bool) -> list[Project]:
    if isinstance(document, Mapping):
        check_format(document.get("format", 1))
        if isinstance(document.get("project"), Mapping):
            others = document.get("others")
            further = others if isinstance(others, list) else []
            more = [project for other in further for project in _from_results(other, None, None, plain)]
            return [Project(**document["project"]), *more]
        if isinstance(document.get("finance"), Mapping) and not plain:  # a design, on its own terms
            return _from_results(document["finance"], None, None, plain)
        if "scenarios" in document or "aep_mwh" in document:
            return [project_from_layout(document, scenario, layout, plain)]
    raise InputError(
        "these are not the results of `wecjax farm`, `run`, `optimise`, `evaluate` or `finance`."
    )
