"""Drawing any output folder again from what it stores."""

from collections.abc import Iterable
from importlib import import_module
from pathlib import Path

from wec_jax.errors import InputError, warn
from wec_jax.folder import CHECKPOINT, kinds_in, output_folder
from wec_jax.folder_kinds import KINDS
from wec_jax.report.frame.formats import figure_formats

# Each of these modules under `report` has `redraw(source, out, formats)`, which returns the main file.
DRAWERS = {
    "design": "design",
    "study": "park",
    "optimum": "layout.optimum",
    "farm": "farm.page",
    "finance": "finance.page",
    "climate": "climate.page",
    "validation": "site.validation",
    "colocation": "colocation.page",
    "simulation": "colocation.page",
    "decay": "colocation.page",
}


def redraw(source: Path, out: Path | None, formats: Iterable[str]) -> dict[str, list[Path]]:
    """Draw each kind of results in a folder, or one file's. Gives the files by kind, the page first."""
    formats, drawn, faults = figure_formats(formats), {}, []
    for kind in _kinds(source):
        try:
            drawn[kind] = _redraw(kind, source, out, formats)
        except InputError as error:  # one kind need not hold up the others
            faults.append(str(error))
    if not drawn:
        raise InputError(" ".join(faults))
    warn(*faults)
    return drawn


def _redraw(kind: str, source: Path, out: Path | None, formats: tuple[str, ...]) -> list[Path]:
    folder = source.parent if source.is_file() else source
    out, stored = out or folder, next(iter(KINDS[kind].results))
    with output_folder(out, kind, only="report", formats=formats) as held:
        if kind != "study" and (out / stored).exists() and not out.samefile(folder):
            raise InputError(f"{out} holds a {stored} of its own. Choose another --out.")
        drawer = import_module(f"wec_jax.report.{DRAWERS[kind]}")
        formats = figure_formats([*formats, *held.figure_formats])
        try:
            page = drawer.redraw(source if kind == "study" else folder, out, formats)
        except InputError:
            raise
        except (OSError, ValueError, KeyError, TypeError) as error:
            remedy = f"Run `wecjax {KINDS[kind].command}` again."
            raise InputError(f"{source} is not as this wecjax writes it ({error}). {remedy}") from None
        return list(dict.fromkeys([page, *held.written]))


def _kinds(source: Path) -> list[str]:
    """A study's results.nc is read wherever it lies and whatever its name, and explains its own faults."""
    if source.is_file():
        beside = (kind for kind in kinds_in(source.parent) if kind in DRAWERS)
        return [kind for kind in beside if source.name in KINDS[kind].results] or ["study"]
    if not source.is_dir():
        raise InputError(f"{source}: there is no such folder. Give the --out folder of a wecjax command.")
    found = set(kinds_in(source))
    if (source / "results.nc").exists() or (not found and (source / CHECKPOINT).is_dir()):
        found.add("study")
    if not found & DRAWERS.keys():
        commands = ", ".join(dict.fromkeys(KINDS[kind].command.split()[0] for kind in DRAWERS))
        raise InputError(
            f"{source} holds no results.nc and no other results. Give the --out folder of: {commands}."
        )
    return [kind for kind in DRAWERS if kind in found]
