"""`wecjax design`: from a project file to a park and its business case."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from wec_jax.economics.project import Terms
from wec_jax.problem.settings import ProblemSettings
from wec_jax.site.settings import SiteSettings
from wec_jax.study.design.settings import DesignSettings
from wec_jax_cli.command import Json, command, start_jax
from wec_jax_cli.commands.finance import TERMS
from wec_jax_cli.commands.site import HEADINGS, NOT_IN_A_SITE
from wec_jax_cli.console import print_json, print_table, progress_bar, report_failed, tell, tell_results
from wec_jax_cli.flags import Flags
from wec_jax_cli.shared_flags import HEADINGS as PROBLEM_HEADINGS

Given = dict[str, Any]
_REALISTIC = {
    "converter": "generic",
    "shading": "shadow",
    "cables": "strings",
    "route": "sea",
    "avoid_breaking": "on, if the site has a 50-year sea",
    "cost_model": "sam, unless [costs] has a capex",
}


@command()
def design(
    project: Annotated[
        Path, typer.Argument(metavar="PROJECT", help="The project file (TOML), or its folder.")
    ],
    *,
    as_json: Json = False,
    own: Annotated[Given, Flags(DesignSettings, group={"places": "The search"})],
    problem: Annotated[Given, Flags(ProblemSettings, group=PROBLEM_HEADINGS, defaults=_REALISTIC)],
    terms: Annotated[Given, Flags(Terms, only=TERMS, group="Financing (more under [terms])")],
    coast: Annotated[Given, Flags(SiteSettings, without=NOT_IN_A_SITE, group=HEADINGS)],
) -> None:
    """Design a park: build its site, find its layout, finance it, and write its report.

    Shadows, strings, a sea route and the 50-year sea all count. Each flag is also a key of the project file,
    and wins over it. `wecjax init` writes a project to start from.

    \b
    Example:
      wecjax design bay/project.toml --out bay/design
    """
    from wec_jax.study.design.project import read_project

    brief = read_project(project, **own | problem | terms | coast)
    assert brief.path is not None
    out = brief.options.out or brief.path.parent / "design"
    start_jax(brief.options.device)

    from wec_jax.study.design.run import WRITING, carry_out

    started: list[str] = []
    try:
        with _stages(started) as advance:
            result = carry_out(replace(brief, options=brief.options.replace(out=out)), advance)
    except KeyboardInterrupt:
        tell(f"Interrupted. What was finished is in {out}, and the next run uses its site again.")
        raise typer.Exit(130) from None
    except Exception as error:
        if WRITING not in started:
            raise
        report_failed(out, error)
    (print_json if as_json else _print)(result)
    tell_results(out, brief.options.report and "report.html")


@contextmanager
def _stages(started: list[str]) -> Iterator[Callable[[str, int, int], None]]:
    """One bar at a time, for the stage that is running."""
    bars = []
    with ExitStack() as running:

        def advance(stage: str, done: int, total: int) -> None:
            if stage not in started:
                running.close()
                started.append(stage)
                bars.append(running.enter_context(progress_bar(stage, "steps")))
            if total > 1:
                bars[-1](done, total)

        yield advance


def _print(result: Given) -> None:
    from wec_jax.report.design import words

    figures = [(label, f"{value} {unit}", note) for label, value, unit, note in words.headlines(result)]
    print_table("", [result["site"]["title"], "", ""], figures)
    print_table(*words.compared_table(result))
    assumed = result["assumed"] and f"Assumed: {words.assumed_text(result)}.".replace("\u00a0", " ")
    print(*filter(None, [assumed, result["site"]["notice"]]), sep="\n")
