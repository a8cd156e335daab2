"""`wecjax finance`: from a farm or a layout to its cash flow."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from wec_jax.economics.project import Plant, Project, Terms, check_one_rate
from wec_jax.errors import InputError
from wec_jax_cli.command import Json, command
from wec_jax_cli.console import print_json, print_table, tell_results
from wec_jax_cli.flags import Flags

TERMS = (
    *("tariff", "debt_share", "interest_rate", "debt_years", "equity_return", "tax_rate", "inflation"),
    "construction_carry",
)
_FINANCING = "Financing (more under [plant], [costs] and [terms] in --config)"
TermsFlags = Annotated[dict[str, Any], Flags(Terms, only=TERMS, group=_FINANCING)]
PlantFlags = Annotated[dict[str, Any], Flags(Plant, only=["life_years"], group=_FINANCING)]


@command(tables=("plant", "costs", "terms"))
def finance(
    *,
    source: Annotated[
        list[Path] | None,
        Argument(help="A project's TOML file, or the folder or JSON of farm, run, optimise or evaluate."),
    ] = None,
    preset: Annotated[
        list[str] | None,
        Option(metavar="wave-dragon|aws", help="Farm E of Sánchez and Mendoza (2024). May repeat."),
    ] = None,
    scenario: Annotated[
        str | None,
        Option(
            help="The scenario to take from a study.",
            metavar="baseline|cable|full",
            show_default="its fullest",
        ),
    ] = None,
    layout: Annotated[
        str | None,
        Option(
            help="The layout to take from a study.", metavar="best|star|optimum", show_default="the cheapest"
        ),
    ] = None,
    name: Annotated[str | None, Option(help="The project's name in the results.")] = None,
    currency: Annotated[
        str | None, Option(help="Three-letter code of the results' currency.", show_default="the source's")
    ] = None,
    exchange_rate: Annotated[
        float | None, Option(help="Units of --currency that one unit of the source's currency buys.")
    ] = None,
    plain: Annotated[
        bool,
        Option("--plain", help="No tax, debt, inflation, carry, own use or decay: the park study's LCOE."),
    ] = False,
    out: Annotated[Path | None, Option(help="Folder for finance.json, CSV tables and finance.html.")] = None,
    report: Annotated[bool, Option(help="Draw finance.html in --out.")] = True,
    as_json: Json = False,
    terms_flags: TermsFlags,
    plant_flags: PlantFlags,
    plant: dict[str, Any],
    costs: dict[str, Any],
    terms: dict[str, Any],
) -> None:
    """Finance a farm: capacity charge, LCOE, cash flow, NPV, IRR and debt cover.

    Several sources and presets are shown side by side. The tables [plant], [costs] and [terms] of --config
    set every input.

    \b
    Examples:
      wecjax finance --preset wave-dragon --preset aws --out money
      wecjax optimise --json > best.json && wecjax finance best.json --tariff 300
    """
    from wec_jax.economics import finance as library
    from wec_jax.folder import optional_folder
    from wec_jax.report.finance.text import results_table

    flags = {"plant": plant_flags, "terms": terms_flags}
    file = {"plant": plant, "costs": costs, "terms": terms} | ({"name": name} if name else {})
    loaded = _load(source or [], preset or [], scenario, layout, plain)
    projects = _amended(loaded, currency, exchange_rate, file, flags, plain)
    library.check_one_currency(projects)
    with optional_folder(out, "finance", report=report):
        results = [library.finance(project) for project in projects]
        if out:
            _write(results, out, report)
    if as_json:
        print_json(library.side_by_side(results))
        return
    print_table(*results_table("Project finance", results))
    for note in dict.fromkeys(note for project in projects for note in project.notes):
        print(note)


def _write(results: list[Any], out: Path, report: bool) -> None:
    from wec_jax.economics.finance import save_finance

    save_finance(results, out)
    if report:
        from wec_jax.report.finance.page import write_finance_report

        write_finance_report(results, out / "finance.html")
    tell_results(out, report and "finance.html")


def _load(
    sources: list[Path], presets: list[str], scenario: str | None, layout: str | None, plain: bool
) -> list[Project]:
    from wec_jax.economics.project_file import PRESETS, preset_project, read_projects
    from wec_jax.problem.scenario import find_scenario

    scenario = scenario and find_scenario(scenario).name
    if (scenario or layout) and not sources:
        raise InputError(
            "--scenario and --layout choose within the results of `wecjax run`: name its folder."
        )
    named = [str(path) if str(path) in PRESETS and not path.exists() else path for path in sources]
    return [
        *(project for source in named for project in read_projects(source, scenario, layout, plain)),
        *(preset_project(name) for name in presets),
    ]


def _amended(
    loaded: list[Project],
    currency: str | None,
    exchange_rate: float | None,
    file: dict[str, Any],
    flags: dict[str, Any],
    plain: bool,
) -> list[Project]:
    """Each project with --config's tables and then the flags; without any, the one in --config."""
    from wec_jax.economics.project_file import PLAIN, amend, layered

    if not loaded and not (file["plant"] or file["costs"]):
        raise InputError(
            "Nothing to finance. Give --preset wave-dragon or aws, a project's TOML file, or the results "
            "of `wecjax farm`, `run` or `optimise`."
        )
    check_one_rate([project.currency for project in loaded], currency, exchange_rate)
    changes = layered(file, PLAIN if plain else {}, flags)
    changes |= {"currency": currency, "exchange_rate": exchange_rate}
    projects = [amend(project, **changes) for project in loaded] or [amend(None, **changes)]
    names = [project.name for project in projects]
    return [
        project.replace(name=f"{project.name} ({number})") if names.count(project.name) > 1 else project
        for number, project in enumerate(projects, 1)
    ]
