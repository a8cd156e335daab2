"""`wecjax farm`: where a farm of staggered rows should stand, and what its rows take from each other."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from wec_jax.economics.project_file import layered
from wec_jax.errors import InputError
from wec_jax.farm.settings import FarmSettings
from wec_jax_cli.command import Device, Json, SiteFile, command, start_jax
from wec_jax_cli.commands.finance import PlantFlags, TermsFlags
from wec_jax_cli.console import print_json, print_table, progress_bar, tell_results
from wec_jax_cli.flags import Flags
from wec_jax_cli.shared_flags import HEADINGS

ARRANGEMENTS_SHOWN = 8
_FOR_EACH = ("preset", "converter", "power_matrix", "period", "name")
_DEFAULTS = {"wecs": "the preset's, or 10", "shading": "rows; directional with several facings"}
_HEADINGS = HEADINGS | {
    "preset": "The rows",
    "cell": "Cells and candidate areas",
    "export_cable_cost": HEADINGS["cables"],
}


@command()
def farm(
    *,
    site: SiteFile = None,
    out: Annotated[Path | None, Option(help="Folder for farm.json, CSV tables and farm.html.")] = None,
    report: Annotated[bool, Option(help="Draw farm.html in --out.")] = True,
    device: Device = "auto",
    as_json: Json = False,
    settings: Annotated[
        dict[str, Any], Flags(FarmSettings, repeating=_FOR_EACH, group=_HEADINGS, defaults=_DEFAULTS)
    ],
    terms_flags: TermsFlags,
    plant_flags: PlantFlags,
) -> None:
    """Place a farm of staggered rows that shade each other, and price its energy.

    Every position on the site is tried. Several presets, converters or matrices are compared side by side;
    --period and --name are then given once, or once for each. The tables [plant], [costs] and [terms] of
    --config set the costs and the financing, as for `wecjax finance`.

    \b
    Examples:
      wecjax farm --preset aws --power-matrix aws.csv --site bay.nc --out farm
      wecjax farm --power-matrix generic --wecs 20 --search --out farm && wecjax finance farm
    """
    from wec_jax.economics.finance import side_by_side
    from wec_jax.farm.search import search_farm
    from wec_jax.folder import optional_folder
    from wec_jax.site.file import load_site

    converters = _converters({flag: settings.pop(flag) for flag in _FOR_EACH if flag in settings})
    settings = layered(settings, {"terms": terms_flags, "plant": plant_flags})
    start_jax(device)
    place, results = load_site(site), []
    with optional_folder(out, "farm", report=report):
        for each in converters:
            with progress_bar("Placing the farm", "arrangements") as advance:
                results.append(search_farm(place, progress=advance, **settings, **each))
        if out:
            _write(results, out, report)
    if as_json:
        print_json(side_by_side(results))
        return
    _print([result.to_dict() for result in results])


def _print(results: list[dict[str, Any]]) -> None:
    from wec_jax.report.farm import text

    print_table(*text.chosen_table(f"The farm with the {text.RANKING[results[0]['rank_by']]}", results))
    for result in results:
        name = result["name"]
        if priced := text.priced_table(f"{name}: the layout, without financing", result):
            print_table(*priced)
        print_table(*text.farms_table(f"{name}: the best farms, and those of the candidate areas", result))
        if len(result["arrangements"]) > 1:
            print_table(*text.arrangements_table(f"{name}: arrangements", result, ARRANGEMENTS_SHOWN))
    print(text.PAPER)
    for note in dict.fromkeys(note for result in results for note in result["project"]["notes"]):
        print(note)


def _write(results: list[Any], out: Path, report: bool) -> None:
    from wec_jax.farm.result import save_farm

    save_farm(results, out)
    if report:
        from wec_jax.report.farm.page import write_farm_report

        write_farm_report(results, out / "farm.html")
    tell_results(out, report and "farm.html")


def _converters(flags: dict[str, list[Any]]) -> list[dict[str, Any]]:
    """One set of keywords for each converter: a flag given once serves them all."""
    count = max(len(flags.get(flag, [None])) for flag in ("preset", "converter", "power_matrix"))
    for flag, values in flags.items():
        if len(values) not in (1, count):
            raise InputError(
                f"There are {count} converters, but --{flag.replace('_', '-')} is given {len(values)} times. "
                "Give it once for all, or once for each, in the same order."
            )
    found = [{flag: values[at % len(values)] for flag, values in flags.items()} for at in range(count)]
    files = [Path(one.get("converter") or one.get("power_matrix", "")).stem for one in found]
    labels = [one.get("name") or one.get("preset") or file for one, file in zip(found, files, strict=True)]
    for number, (converter, label, file) in enumerate(zip(found, labels, files, strict=True), 1):
        if labels.count(label) > 1:
            converter["name"] = f"{label} {number} {file}".strip()
    return found
