"""`wecjax site`: build a site, with our solver or with SWAN, check it and draw it."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wec_jax.errors import InputError
from wec_jax.folder_kinds import is_our_figure
from wec_jax.readers.records.options import RecordOptions
from wec_jax.site.settings import BuoyOptions, SiteSettings, ValidationSettings
from wec_jax.site.swan.settings import SwanSettings
from wec_jax.waves.solver.physics import WavePhysics
from wec_jax_cli.command import Device, Json, SiteFile, command, start_jax
from wec_jax_cli.console import print_json, print_table, progress_bar, tell
from wec_jax_cli.flags import Flags

if TYPE_CHECKING:
    from wec_jax.site.model import Site

HELP = "Make a site from bathymetry and waves, or from SWAN; check one, or draw it."
Given = dict[str, Any]
SiteOut = Annotated[Path, typer.Option("--out", help="The site file to write (NetCDF).", metavar="FILE")]
HEADINGS = {
    "bathymetry": "The inputs",
    "bbox": "The grid",
    "bathymetry_crs": "Reading the depths",
    "at": "The record",
    "storm_hs": "The 50-year sea",
    "spread": "The physics",
    "calibrate": "A buoy inside the site",
}
_SWAN_HEADINGS = {"substation": "The runs", "at": "The record"}
NOT_IN_A_SITE = ("window_hs", "window_hours")
_NOT_IN_A_DECK = (
    *NOT_IN_A_SITE,
    *("water_depth", "storm_hs", "storm_tp", "storm_direction", "edges", "calibrate", "calibrate_at"),
    *BuoyOptions.model_fields,
)


@command()
def build(
    *,
    out: SiteOut = Path("site.nc"),
    device: Device = "auto",
    json: Json = False,
    given: Annotated[Given, Flags(SiteSettings, without=NOT_IN_A_SITE, group=HEADINGS)],
) -> None:
    """Make a site from a bathymetry and a wave record.

    Grids the depths, reduces the record to sea states and carries each across the seabed. Needs
    --bathymetry, --waves and --substation. It prints what it understood; the flags overrule that.

    \b
    Example:
      wecjax site build --bathymetry gebco.nc --waves 46225h*.txt \\
          --substation -117.25 32.87 --bbox -117.40 32.80 -117.23 32.95 --out bay.nc
    """
    from wec_jax.site.build import build_site
    from wec_jax.site.target import check_target

    settings = SiteSettings(**given)
    check_target(out, [*settings.bathymetry, *settings.waves, *(settings.calibrate or ())])
    start_jax(device)
    with progress_bar("Carrying the waves ashore", "sweeps") as advance:
        site = build_site(settings=settings, device=device, progress=advance)
    _save(site, out, json)


@command()
def validate(
    file: Annotated[
        Path | None, typer.Argument(metavar="SITE", help="The site file; the same as --site.")
    ] = None,
    *,
    site: Annotated[Path | None, typer.Option(help="The site file.", metavar="FILE")] = None,
    waves: Annotated[list[Path], typer.Option(help="The offshore record, with dates.", metavar="FILE...")],
    measured: Annotated[
        list[Path], typer.Option(help="The record of a buoy inside the site.", metavar="FILE...")
    ],
    power_matrix: Annotated[
        Path | None,
        typer.Option(help="Compare this WEC's yield too: a power matrix, or 'generic'.", metavar="FILE"),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(help="Folder for validation.html, its figures and the hours.", metavar="DIR"),
    ] = None,
    save: Annotated[
        bool, typer.Option("--save", help="Keep the errors in the site file, for the P90 of a design.")
    ] = False,
    json: Json = False,
    places: Annotated[Given, Flags(ValidationSettings, only=("at", "waves_at"))],
    record: Annotated[Given, Flags(RecordOptions, without=("at",), group="Reading the offshore record")],
    inshore: Annotated[Given, Flags(BuoyOptions, group="Reading the inshore record")],
) -> None:
    """Set a site beside a buoy inside it, hour by hour.

    Gives the bias and the scatter of Hs, Te and wave power, as shares of the measured mean.

    \b
    Example:
      wecjax site validate bay.nc --waves 46225h2016.txt --measured 46254h2016.txt \\
          --at -117.267 32.868 --out validation
    """
    from wec_jax.folder import optional_folder
    from wec_jax.problem.converter import find_power_matrix
    from wec_jax.report.site.validation import validation_table, write_validation_report
    from wec_jax.site.buoys.validate import validate_site
    from wec_jax.site.file import load_site, save_attribute

    if (chosen := file or site) is None:
        raise InputError("Name the site file: wecjax site validate SITE --waves ... --measured ...")
    matrix = None if power_matrix is None else find_power_matrix(power_matrix, record.get("period"))
    with optional_folder(out, "validation"):
        loaded = load_site(chosen)
        result = validate_site(loaded, waves, measured, power_matrix=matrix, **places, **record, **inshore)
        tell(
            f"Wrote {write_validation_report(result, out)}"
            if out
            else "--out DIR would draw the hours on a page."
        )
    if save:
        save_attribute(chosen, "validation", result.attach_to(loaded).attrs["validation"])
        tell(f"Kept the errors in {chosen}.")
    if json:
        print_json(result.summary)
    else:
        print_table(*validation_table(result.summary))


@command()
def swan_deck(
    *,
    site: SiteFile = None,
    out: Annotated[Path, typer.Option(help="The folder for the runs.", metavar="DIR")] = Path("swan_runs"),
    spectra: Annotated[
        bool,
        typer.Option("--spectra", help="Have SWAN write spectra too (about 1 kB a node), for exact power."),
    ] = False,
    force: Annotated[bool, typer.Option("--force", help="Replace decks that have not been run.")] = False,
    json: Json = False,
    given: Annotated[Given, Flags(SiteSettings, without=_NOT_IN_A_DECK, group=HEADINGS)],
) -> None:
    """Write a runnable SWAN deck for each sea state.

    Takes the seabed and the states from --site, or from --bathymetry, --waves and --substation as
    `site build` does. Run SWAN or SNL-SWAN in each folder, then `wecjax site from-swan`.

    \b
    Example:
      wecjax site swan-deck --site bay.nc --out runs
    """
    from wec_jax.site.coast import coast_of_site, read_coast
    from wec_jax.site.file import load_site
    from wec_jax.site.swan.decks import write_swan_decks

    if site is None and given.keys() & {"bathymetry", "waves"}:
        coast = read_coast(SiteSettings(**given, edges="constant"))
    elif extra := sorted(given.keys() - {"obstacle", *WavePhysics.model_fields}):
        raise InputError(
            f"--{extra[0].replace('_', '-')} does not apply to a site file, whose seabed and sea states are "
            "settled. Leave it out, or give --bathymetry, --waves and --substation instead of --site."
        )
    else:
        coast = coast_of_site(load_site(site), given)
    runs = write_swan_decks(coast, out, spectra=spectra, force=force)
    if coast.base.notice:
        tell(coast.base.notice)
    if json:
        print_json({"format": 1, "folder": out, "runs": runs, "notice": coast.base.notice})
        return
    folder = shlex.quote(str(out))
    print(f"Wrote {len(runs)} SWAN run(s) in {out}. Run SWAN in each, then make the site:")
    print(f'  for run in {folder}/state_*; do (cd "$run" && swan.exe); done')
    print(f"  wecjax site from-swan {folder} --out site.nc")


@command()
def from_swan(
    runs: Annotated[
        list[Path],
        typer.Argument(
            help="The folder that swan-deck wrote; or your own runs: folders, decks or output files."
        ),
    ],
    *,
    out: SiteOut = Path("site.nc"),
    given: Annotated[Given, Flags(SwanSettings, without=("at", "water_depth"), group=_SWAN_HEADINGS)],
    json: Json = False,
) -> None:
    """Make a site from SWAN or SNL-SWAN output.

    Reads .mat, BLOCK, TABLE and NetCDF files of stationary runs, one for each sea state. Each needs HSIGN, a
    period (best TMM10) and DEPTH or its bottom file, in m and s. A failed or missing run is named.

    \b
    Examples:
      wecjax site from-swan runs --out bay.nc
      wecjax site from-swan calm storm --weight 0.9 0.1 --substation 5200 800
    """
    from wec_jax.site.swan.build import site_from_swan
    from wec_jax.site.target import check_target

    check_target(out, [*runs, *given.get("waves", ())])
    with progress_bar("Reading SWAN's output", "runs") as advance:
        site = site_from_swan(runs, progress=advance, **given)
    _save(site, out, json)


@command()
def show(
    file: Annotated[Path | None, typer.Argument(help="The site file; the same as --site.")] = None,
    site: SiteFile = None,
    out: Annotated[Path, typer.Option(help="The picture: .png, .pdf or .svg.", metavar="FILE")] = Path(
        "site.png"
    ),
    json: Json = False,
) -> None:
    """Draw a site's depth (m) and mean wave power (kW/m), and list what it holds.

    \b
    Example:
      wecjax site show bay.nc --out bay.png
    """
    from wec_jax.report.site.picture import draw_site
    from wec_jax.site.file import load_site

    if file and site:
        raise InputError(f"Two sites are given, {file} and {site}. Give one.")
    picture = out if out.suffix and not out.is_dir() else out / "site.png"
    if picture.exists() and not is_our_figure(picture):
        raise InputError(f"{picture} exists, and wecjax did not draw it. Move it, or choose another --out.")
    loaded = load_site(file or site)
    draw_site(loaded, picture)
    _describe(loaded, {"site": file or site, "figure": picture}, json)
    if not json:
        print(f"Drew {picture}.")


def _save(site: "Site", out: Path, json: bool) -> None:
    from wec_jax.site.file import save_site

    save_site(site, out)
    _describe(site, {"site": out}, json)
    if not json:
        name = shlex.quote(str(out))
        print(
            f"Wrote {out}. Look at it with `wecjax site show {name}`, then `wecjax optimise --site {name}`."
        )


def _describe(site: "Site", files: dict[str, Path | None], json: bool) -> None:
    from wec_jax.site.summary import site_summary

    if json:
        print_json(site_summary(site) | files)
        return
    from wec_jax.report.site.picture import site_table

    print_table(*site_table(site))
    if site.notice:
        print(site.notice)
