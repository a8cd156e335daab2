"""`wecjax optimise`: the best layout, with a lower bound."""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from wec_jax.errors import InputError
from wec_jax.problem.build import make_problem
from wec_jax.problem.settings import ProblemSettings
from wec_jax.search.optimise import Limits, find_optimum, reported
from wec_jax_cli.command import Device, Json, SiteFile, command, start_jax
from wec_jax_cli.commands.evaluate import print_layout
from wec_jax_cli.console import print_json, progress_bar, tell_results
from wec_jax_cli.flags import Flags
from wec_jax_cli.shared_flags import SCENARIO, SCENARIOS, Problem


@command()
def optimise(
    *,
    site: SiteFile = None,
    scenario: Annotated[str, Option(help=SCENARIO, metavar=SCENARIOS)] = "full",
    search: Annotated[dict[str, Any], Flags(Limits)],
    out: Annotated[
        Path | None, Option(help="Folder for the layout (JSON, CSV, GeoJSON), the siting map and the report.")
    ] = None,
    report: Annotated[bool, Option(help="Draw report.html in --out, with the best other places.")] = True,
    device: Device = "auto",
    as_json: Json = False,
    problem: Problem,
) -> None:
    """Find the cheapest layout, and prove a lower bound on the LCOE of every other.

    \b
    Example:
      wecjax optimise --site bay.nc --wecs 20 --lease lease.geojson --out best
    """
    if scenario.strip().lower() == "all":
        raise InputError("optimise takes one scenario at a time. Give --scenario baseline, cable or full.")
    limits, settings = Limits(**search), ProblemSettings(**problem)
    start_jax(device)
    task = make_problem(site, settings, scenario)
    with ExitStack() as stack:
        folder = None if out is None else _claim(out, stack, report)
        with progress_bar("Closing the gap", "%") as advance:
            found = find_optimum(task, **dict(limits), progress=advance)
        layout = reported(found)
        layout["settings"]["search"] = dict(limits)
        (print_json if as_json else print_layout)(layout)
        if folder is not None:
            from wec_jax.report.layout.optimum import write_optimum

            write_optimum(folder, task, layout, formats=["png"] if report else [])
            tell_results(folder, report and "report.html")


def _claim(out: Path, stack: ExitStack, report: bool) -> Path:
    """Hold the folder before the search. A study's own layouts.csv is never replaced."""
    from wec_jax.folder import CHECKPOINT, kinds_in, output_folder

    kinds = kinds_in(out)
    if (
        "study" in kinds
        or (out / CHECKPOINT).exists()
        or (any(out.glob("layouts.*")) and "optimum" not in kinds)
    ):
        out = out / "optimum"
    return stack.enter_context(output_folder(out, "optimum", report=report)).path
