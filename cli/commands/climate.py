"""`wecjax climate`: what a wave record holds."""

from pathlib import Path
from typing import Annotated, Any

import typer

from wec_jax.waves.climate.options import ClimateOptions
from wec_jax_cli.command import Json, command
from wec_jax_cli.console import print_json, print_table, tell
from wec_jax_cli.flags import Flags

Waves = Annotated[
    list[Path],
    typer.Argument(
        metavar="WAVES",
        help="Wave records or spectra (NDBC, ERA5, WPTO, SAM, tables), sea states or a scatter diagram.",
    ),
]
Matrix = Annotated[
    Path | None, typer.Option(help="A WEC's power matrix (CSV, kW), or 'generic' for the built-in one.")
]
Period = Annotated[
    str | None,
    typer.Option(metavar="te|tp", help="The power matrix's period, and that of a record that does not say."),
]
Out = Annotated[
    Path | None, typer.Option(help="Folder for climate.html, its figures, and the tables as CSV.")
]


@command()
def climate(
    waves: Waves,
    power_matrix: Matrix = None,
    period: Period = None,
    out: Out = None,
    json: Json = False,
    *,
    settings: Annotated[dict[str, Any], Flags(ClimateOptions, group="The record")],
) -> None:
    """Show a wave record's scatter diagram, sea states and mean power, and one WEC's yield.

    Means and yield are over the whole record, and need no direction. A record with dates also gives the
    50-year sea, the variation between years and the weather windows.

    \b
    Examples:
      wecjax climate 46225h2018.txt 46225h2019.txt --out climate
      wecjax climate era5.nc --at -9.5 39.5 --power-matrix generic --json
    """
    from wec_jax.errors import InputError
    from wec_jax.folder import optional_folder
    from wec_jax.problem.converter import GENERIC_NOTICE, find_power_matrix, is_generic
    from wec_jax.report.climate.tables import diagram_tables, summary_table
    from wec_jax.waves.climate.diagrams import diagrams_of
    from wec_jax.waves.climate.load import load_climate

    for name in ("sea_states.csv", "scatter.csv"):
        if out and (out / name).resolve() in [path.resolve() for path in waves]:
            raise InputError(f"--out {out} would overwrite its own input, {name}. Choose another folder.")
    options = ClimateOptions(**settings)
    matrix = None if power_matrix is None else find_power_matrix(power_matrix, period)
    with optional_folder(out, "climate"):
        result = load_climate(waves, options)
        summary = result.summary(matrix)
        if power_matrix is not None and is_generic(power_matrix):
            summary["notice"] = GENERIC_NOTICE
        if out is not None:
            from wec_jax.report.climate.page import write_climate_report

            tell(f"Wrote {write_climate_report(out, result, summary)}")
    if json:
        print_json(summary)
    else:
        for table in (*diagram_tables(diagrams_of(result), summary), summary_table(summary)):
            print_table(*table)
