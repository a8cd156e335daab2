"""`wecjax evaluate`: the price of the user's own layout."""

from pathlib import Path
from typing import Annotated, Any

import typer

from wec_jax.report.layout.table import layout_remarks, layout_table
from wec_jax_cli.command import Json, SiteFile, command
from wec_jax_cli.console import print_json, print_table
from wec_jax_cli.shared_flags import SCENARIO, SCENARIOS, Problem


@command()
def evaluate(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="LAYOUT", help="CSV with x,y (the site's metres) or lon,lat; or GeoJSON points."
        ),
    ],
    problem: Problem,
    site: SiteFile = None,
    scenario: Annotated[
        str | None, typer.Option(help=SCENARIO, metavar=SCENARIOS, show_default="the file's own, or full")
    ] = None,
    layout: Annotated[
        str | None,
        typer.Option(
            help="Which layout of an exported file.", metavar="optimum|best|star", show_default="the cheapest"
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Price a layout and list the constraints that it breaks.

    \b
    Example:
      wecjax evaluate my-park.csv --site bay.nc --scenario full --json
    """
    from wec_jax.problem.layouts import evaluate as pricing
    from wec_jax.problem.layouts.positions import read_layout
    from wec_jax.site.file import load_site

    place = load_site(site)
    positions, scenario = read_layout(file, place, scenario, layout)
    (print_json if as_json else print_layout)(pricing.evaluate(positions, place, scenario, **problem))


def print_layout(layout: dict[str, Any]) -> None:
    """Print as a table what `--json` would."""
    print_table(*layout_table(layout))
    for line in layout_remarks(layout):
        print(line)
