"""`wecjax run`: the park study."""

import shlex
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

from wec_jax.search.genetic.settings import SearchSettings
from wec_jax.study.settings import Execution, StudySettings
from wec_jax_cli.command import Device, FigureFormats, Json, SiteFile, command, start_jax
from wec_jax_cli.console import print_json, print_table, progress_bar, report_failed, tell, tell_results
from wec_jax_cli.flags import Flags
from wec_jax_cli.shared_flags import Problem

_RUNNING = "Running it"


@command()
def run(
    *,
    site: SiteFile = None,
    out: Annotated[Path, Option(help="Folder for the results.")] = Path("wecjax-study"),
    report: Annotated[bool, Option(help="Write report.html and figures/.")] = True,
    figures: FigureFormats = None,
    optimum: Annotated[bool, Option(help="Find the best layout and its lower bound too.")] = True,
    device: Device = "auto",
    as_json: Json = False,
    search: Annotated[dict[str, Any], Flags(SearchSettings, group="The genetic algorithms")],
    execution: Annotated[dict[str, Any], Flags(Execution, without=("device", "optimum"), group=_RUNNING)],
    scheduler: Annotated[
        str | None,
        Option(help="A dask scheduler, to run on its workers.", metavar="ADDRESS", rich_help_panel=_RUNNING),
    ] = None,
    problem: Problem,
) -> None:
    """Run the park study: many genetic algorithms at once, their analysis and a report.

    \b
    Example:
      wecjax run --scenario all --site bay.nc --out study
    """
    from wec_jax.folder import output_folder
    from wec_jax.problem.stored import site_of
    from wec_jax.report.frame.formats import figure_formats
    from wec_jax.report.layout.exports import layouts_of, write_layouts
    from wec_jax.search.genetic.cluster import connect
    from wec_jax.site.file import load_site
    from wec_jax.study.results import summary_of
    from wec_jax.study.run import Study

    settings, formats = StudySettings(problem=problem, **search), figure_formats(["png", *(figures or ())])
    typed = shlex.join(["wecjax", *sys.argv[1:]])
    how = Execution(**execution, device=device, optimum=optimum, site_file=site and str(site), command=typed)
    start_jax("cpu" if scheduler else device)  # on a cluster, --device is the workers'
    place = load_site(site)
    with ExitStack() as stack:
        if scheduler:
            how = how.replace(client=stack.enter_context(connect(scheduler)))
        study = Study.plan(place, settings, how)
        folder = stack.enter_context(
            output_folder(out, "study", report=report, formats=formats, force=how.force)
        )
        try:
            with progress_bar("Searching", "evaluations") as advance:
                results = study.carry_out(folder, advance)
        except KeyboardInterrupt:
            tell(f"Interrupted. Finished runs are safe in {out}: add --resume to go on.")
            raise typer.Exit(130) from None
        summary = summary_of(results)
        (print_json if as_json else _print)(summary)
        write_layouts(out, site_of(results), layouts_of(summary))
        if report:
            _draw(study, results, out, formats)
    tell_results(out, report and "report.html")


def _print(summary: dict[str, Any]) -> None:
    from wec_jax.report.park.terminal import closing_lines, closing_table

    print_table(*closing_table(summary))
    print(*closing_lines(summary), sep="\n")


def _draw(study: Any, results: Any, out: Path, formats: tuple[str, ...]) -> None:
    try:
        from wec_jax.report.frame.pictures import painters
        from wec_jax.report.park.page import write_page
        from wec_jax.threads import usable_cores

        with (
            painters(study.how.cores or usable_cores()),
            progress_bar("Drawing", "figures") as advance,
        ):
            write_page(results, out, formats, advance, study.analyses)
    except Exception as error:
        report_failed(out, error)
