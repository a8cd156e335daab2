"""`wecjax sensitivity`: how a study's LCOE and layout answer to its assumptions."""

from pathlib import Path
from typing import Annotated, Any

import typer

from wec_jax.study.settings import SensitivitySettings
from wec_jax_cli.command import Device, Json, command, start_jax
from wec_jax_cli.console import print_json, print_table, progress_bar
from wec_jax_cli.flags import Flags


@command()
def sensitivity(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="The folder that `wecjax run` wrote, or its results.nc.")
    ],
    options: Annotated[dict[str, Any], Flags(SensitivitySettings)],
    device: Device = "auto",
    json: Json = False,
) -> None:
    """Show how the LCOE answers to efficiency, interaction and each cost.

    With the layouts held fixed: efficiency by interaction factor, the mooring rate and the discount
    rate. Then each cost in turn, with the best layout optimised again to see whether it moves.

    \b
    Example:
      wecjax sensitivity study --change 0.25
    """
    from wec_jax.study.sensitivity import study_sensitivity

    start_jax(device)
    with progress_bar("Optimising again", "searches") as advance:
        result = study_sensitivity(folder, **options, progress=advance)
    if json:
        print_json(result)
    else:
        _print(result)


def _print(result: dict[str, Any]) -> None:
    from wec_jax.problem.scenario import find_scenario
    from wec_jax.report.park import sensitivity_tables as tables

    scenarios = map(find_scenario, result["discount"][0]["lcoe"])
    for (caption, header, rows), _ in (
        *(tables.efficiency_table(result, scenario) for scenario in scenarios),
        *([tables.mooring_table(result)] if result["mooring"] else []),
        tables.discount_table(result),
        (tables.tornado_table(result), []),
    ):
        print(caption)
        print_table("", header, rows)
    print(*filter(None, [tables.verdict(result), result["site"]["notice"]]), sep="\n")
