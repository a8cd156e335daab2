"""`wecjax colocate`: a row of converters that shields a floating wind turbine."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from wec_jax.colocation.dynamics.runs import RunSettings
from wec_jax.colocation.layout import Row
from wec_jax.colocation.lcoe import ColocationCosts, colocation_lcoe
from wec_jax.colocation.settings import ColocationSettings, RowSearch, SeaSource
from wec_jax.colocation.stored import SUMMARY, summary_of
from wec_jax.errors import InputError
from wec_jax.files import write_json
from wec_jax.folder import optional_folder
from wec_jax.hydro.shapes import Cylinder
from wec_jax.report.colocation import terminal
from wec_jax.waves.climate.load import WaveOptions
from wec_jax_cli.command import Device, Json, command, start_jax
from wec_jax_cli.console import print_json, print_table, progress_bar, tell
from wec_jax_cli.flags import Flags

if TYPE_CHECKING:
    from wec_jax.colocation.climate import YearOfSeas

HELP = "Wave and wind together: a row of converters that shields a floating wind turbine."
_RECORD_FLAGS = (
    *("wave_period", "period", "station", "column", "height_unit", "date_order"),
    *("balance_months", "gamma", "hs_bin", "tp_bin"),
)

Given = dict[str, Any]
Seas = Annotated[Given, Flags(SeaSource, group="Seas")]
Waves = Annotated[Given, Flags(WaveOptions, only=_RECORD_FLAGS, group="Wave records")]
RowFlags = Annotated[Given, Flags(Row, group="Row")]
Model = Annotated[Given, Flags(ColocationSettings, without=("converter", "platform"), group="Model")]
Hull = Annotated[Given, Flags(Cylinder, group="Model")]
Out = Annotated[Path | None, Option(metavar="DIR", help="Folder for report.html, summary.json and figures.")]
Force = Annotated[bool, Option("--force", help="Replace other results of wecjax in --out.")]


@command(tables=["semisubmersible"])
def evaluate(
    *,
    out: Out = None,
    force: Force = False,
    as_json: Json = False,
    device: Device = "auto",
    seas: Seas,
    row: RowFlags,
    model: Model,
    hull: Hull,
    waves: Waves,
    semisubmersible: Given,
) -> None:
    """How much one row of converters lowers the wave loads on the platform.

    The objective is the year's load variance over the lone platform's, as a mean of surge, heave and
    pitch: 1 is no shielding. The table [semisubmersible] of --config changes the platform.

    \b
    Examples:
      wecjax colocate evaluate --climate B --x-dis 83.3 --y-dis 13 --out row
      wecjax colocate evaluate --site site.nc --at -116.78 31.85 --converters pitching --json
    """
    settings = ColocationSettings(converter=hull, platform=semisubmersible, **model)
    start_jax(device)
    _shield(Row(**row), settings, _seas(seas, waves), out, force, as_json)


@command(tables=["semisubmersible"])
def optimise(
    *,
    out: Out = None,
    force: Force = False,
    as_json: Json = False,
    no_surface: Annotated[bool, Option("--no-surface", help="Skip the surface.")] = False,
    device: Device = "auto",
    seas: Seas,
    search: Annotated[Given, Flags(RowSearch, group="Search")],
    model: Model,
    hull: Hull,
    waves: Waves,
    semisubmersible: Given,
) -> None:
    """Find the row's best distance and spacing by Bayesian optimisation.

    A grid of rows then shows the whole objective surface, and every row tried shows what shielding
    costs in power. The defaults take about three minutes.

    \b
    Examples:
      wecjax colocate optimise --climate B --out best-row
      wecjax colocate optimise --x-range 70 110 --steps 30 --no-surface --json
    """
    plan = RowSearch(**search | ({"surface": None} if no_surface else {}))
    settings = ColocationSettings(converter=hull, platform=semisubmersible, **model)
    start_jax(device)
    _shield(plan, settings, _seas(seas, waves), out, force, as_json)


@command(tables=("converter", "platform", "mooring", "rotor"))
def simulate(
    *,
    decay: Annotated[bool, Option("--decay", help="Run the turbine's free-decay tests instead.")] = False,
    out: Annotated[
        Path | None, Option(help="Folder for the results.", show_default="simulation; none with --decay")
    ] = None,
    force: Force = False,
    report: Annotated[bool, Option(help="Draw the HTML report and its figures.")] = True,
    as_json: Json = False,
    device: Device = "auto",
    seas: Seas,
    row: RowFlags,
    runs: Annotated[Given, Flags(RunSettings, group="Runs")],
    waves: Waves,
    converter: Given,
    platform: Given,
    mooring: Given,
    rotor: Given,
) -> None:
    """Simulate the floating turbine and its converters in time, together and each alone.

    Gives loads, motions, nacelle acceleration, power ratios, a power matrix and the yearly energy, for every
    pair of Hs and Tp. The tables [converter], [platform], [mooring] and [rotor] of --config set the machines.

    \b
    Examples:
      wecjax colocate simulate --out simulation
      wecjax colocate simulate --hs 1.25 --tp 6.38 --wind 12 --duration 900 --out one-sea
      wecjax colocate simulate --decay --json
    """
    from wec_jax.colocation.dynamics.decay import simulate_decay
    from wec_jax.colocation.dynamics.results import inputs_of, save_simulation, simulation_summary
    from wec_jax.colocation.dynamics.settings import SimulationSettings
    from wec_jax.colocation.dynamics.simulate import simulate_colocation

    start_jax(device)
    settings = SimulationSettings(
        **runs, converter=converter, platform=platform, mooring=mooring, rotor=rotor
    )
    layout, climate = (None, None) if decay else (Row(**row), _seas(seas, waves))
    out = out or (None if decay else Path("simulation"))
    with _folder(
        out, "decay" if decay else "simulation", inputs_of(settings, layout, climate), force, report
    ):
        if decay:
            results = simulate_decay(settings)
        else:
            with progress_bar("Simulating", "steps") as advance:
                results = simulate_colocation(climate, layout, settings, progress=advance)
        if out:
            _finish(results, out, save_simulation(results, out), report)
    _show(simulation_summary(results), terminal.decay if decay else terminal.simulation, as_json)


@command()
def lcoe(
    *,
    simulation: Annotated[
        Path | None, Option(metavar="DIR", help="Take --wave-energy from the results of `colocate simulate`.")
    ] = None,
    out: Out = None,
    force: Force = False,
    as_json: Json = False,
    costs: Annotated[Given, Flags(ColocationCosts, group="Costs")],
) -> None:
    """The cost of energy from the converters, the turbine, and both together, in USD/kWh.

    The defaults are those of Meduri and Kang's Table 1.

    \b
    Examples:
      wecjax colocate lcoe
      wecjax colocate lcoe --wave-energy 900000 --shared-opex-factor 1 --json
    """
    table = colocation_lcoe(ColocationCosts(**costs), simulation=simulation)
    if simulation:
        tell(f"The converters yield {table.wave.energy_kwh:,.0f} kWh a year, by {simulation}.")
    summary = table.to_dict()
    with _folder(out, "colocation", summary["inputs"], force):
        _save(summary, out)
    _show(summary, terminal.costs, as_json)


def _seas(seas: Given, waves: Given) -> "YearOfSeas":
    from wec_jax.colocation.climate import load_sea_states

    return load_sea_states(**seas, options=WaveOptions(**waves))


def _shield(
    task: Row | RowSearch,
    settings: ColocationSettings,
    seas: "YearOfSeas",
    out: Path | None,
    force: bool,
    as_json: bool,
) -> None:
    from wec_jax.colocation.model import ColocationModel
    from wec_jax.colocation.optimise import search_rows
    from wec_jax.colocation.shielding import describe_inputs

    with _folder(out, "colocation", describe_inputs(seas, settings, task), force):
        with progress_bar("Solving the hull", "frequencies") as advance:
            model = ColocationModel(seas, settings, task.wecs, advance)
        if isinstance(task, Row):
            summary = model.evaluate(task, [settings.converters])[0].to_dict()
        else:
            with progress_bar("Trying rows", "rows") as advance:
                summary = search_rows(model, task, advance).to_dict()
        _save(summary, out)
    _show(summary, terminal.shielding, as_json)


@contextmanager
def _folder(out: Path | None, kind: str, inputs: Given, force: bool, report: bool = True) -> Iterator[None]:
    """Hold --out, if there is one, from before the work. Only the same work is replaced without --force."""
    with optional_folder(out, kind, report=report, force=force) as folder:
        replaces = folder and not force and folder.is_ours(SUMMARY)
        if replaces and summary_of(out, "").get("inputs") != inputs:
            raise InputError(f"{out} holds the results of other work. Choose another --out, or give --force.")
        yield


def _save(summary: Given, out: Path | None) -> None:
    if out:
        write_json(out / SUMMARY, summary)
        _finish(summary, out, [out / SUMMARY])


def _finish(result: Any, out: Path, written: list[Path], report: bool = True) -> None:
    if report:
        from wec_jax.report.colocation.page import write_colocation_report

        written.append(write_colocation_report(result, out))
    tell(f"Wrote {', '.join(path.name for path in written)} in {out}")


def _show(summary: Given, blocks: Callable[[Given], terminal.Blocks], as_json: bool) -> None:
    if as_json:
        print_json(summary)
        return
    for block in blocks(summary):
        print(block) if isinstance(block, str) else print_table(*block)
