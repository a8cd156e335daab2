"""A converter's file, format 1: the settings that belong to one machine."""

import os
from collections.abc import Mapping
from importlib import resources
from pathlib import Path
from typing import Any

from wec_jax.errors import InputError, check_format, naming, refuse_unknown
from wec_jax.readers.toml import read_keys, underscored
from wec_jax.settings import Settings, layered, stated

GENERIC = "generic"
_MACHINE = (
    *("power_matrix", "capture_width", "period", "efficiency", "pto_efficiency", "availability"),
    *("diameter", "draft", "clearance", "survival_hs"),
)
_KEYS = ("name", *_MACHINE, "min_depth", "max_depth", "spacing", "costs")
# A setting on the left also overrules the file's values on the right.
_RIVALS = {
    "power_matrix": ("capture_width", "period"),
    "capture_width": ("power_matrix", "period"),
    "opex": ("opex_per_wec",),
    "opex_per_wec": ("opex",),
}


def is_generic(value: Any) -> bool:
    """Whether `value` names the built-in converter. A config file puts its folder in front of the name."""
    named = isinstance(value, str | os.PathLike) and Path(value).name.lower() == GENERIC
    return named and not Path(value).is_file()


def with_converter(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings, with the values of their `converter` beneath them."""
    if settings.get("converter") is None:
        return dict(settings)
    machine = read_converter(settings["converter"])
    given = {name: value for name, value in settings.items() if value is not None and name != "converter"}
    return layered(machine, given | {"costs": stated(given.get("costs", {}))}, rivals=_RIVALS)


def amended(settings: Settings, changes: Mapping[str, Any]) -> dict[str, Any]:
    """The settings with changes, price by price. Another converter inherits nothing of the old one's body."""
    dropped = () if changes.get("converter") is None else _MACHINE
    kept = {name: value for name, value in stated(settings).items() if name not in dropped}
    layers = (each | {"costs": stated(each.get("costs", {}))} for each in (kept, with_converter(changes)))
    return layered(*layers, rivals=_RIVALS)


def read_converter(source: Any) -> dict[str, Any]:
    """The checked settings in a converter's file, or in a dictionary with the same keys."""
    from wec_jax.problem.settings import ProblemSettings

    if is_generic(source):
        with resources.as_file(resources.files("wec_jax_data") / "generic_converter.toml") as path:
            return read_converter(path)
    if isinstance(source, Mapping):
        label, folder, machine = "The converter", Path(), underscored(source, 2)
        check_format(machine.pop("format", 1), label)
    elif isinstance(source, str | os.PathLike):
        if Path(source).suffix.lower() in (".csv", ".xlsx"):
            raise InputError(f"{source}: --converter takes a TOML file. Give a matrix with --power-matrix.")
        label, folder = str(source), Path(source).parent
        machine = {"name": Path(source).stem} | read_keys(source, 2)
    else:
        raise InputError(f"The converter cannot be a {type(source).__name__}. Give a TOML file or a dict.")
    refuse_unknown(machine, _KEYS, f"{label}: unknown key")
    machine["converter_name"] = machine.pop("name", "Converter")
    if isinstance(matrix := machine.get("power_matrix"), str):
        path = folder / Path(matrix.replace("\\", "/")).expanduser()
        machine["power_matrix"] = GENERIC if is_generic(path) else path
    with naming(label):
        ProblemSettings(**machine)
    return machine
