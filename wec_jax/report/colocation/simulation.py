"""The reports of `wecjax colocate simulate`, drawn from the stored results alone."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from wec_jax.colocation.dynamics.results import fall, kind_of, load_simulation, mean, peak, simulation_summary
from wec_jax.colocation.dynamics.settings import SimulationSettings
from wec_jax.files import PathLike
from wec_jax.folder import output_folder
from wec_jax.report.colocation import simulation_figures as draw
from wec_jax.report.colocation.simulation_figures import Trace
from wec_jax.report.frame.page import Page
from wec_jax.report.frame.style import figure_formats
from wec_jax.report.frame.tables import Table
from wec_jax.report.frame.text import number, percent

KIND = "Co-location in the time domain"
LOADS = [
    Trace("surge_load", "Surge (MN)", 1e6),
    Trace("heave_load", "Heave (MN)", 1e6),
    Trace("pitch_load", "Pitch (MN m)", 1e6),
]
MOTIONS = [Trace("surge", "Surge (m)"), Trace("heave", "Heave (m)"), Trace("pitch", "Pitch (°)")]
TURBINE_SPECTRA = [
    Trace("surge_load_spectrum", "Surge load (MN² s)", 1e12),
    Trace("nacelle_acceleration_spectrum", "Nacelle (m²/s³)"),
]
CONVERTER = [
    Trace("wec_pitch", "Pitch (°)"),
    Trace("wec_slide", "Slide (m)"),
    Trace("wec_power", "Power (kW)", 1e3),
]
CONVERTER_SPECTRA = [
    Trace("wec_pitch_spectrum", "Pitch (deg² s)"),
    Trace("wec_slide_spectrum", "Slide (m² s)"),
    Trace("wec_pitch_excitation_spectrum", "Moment (MN² m² s)", 1e12),
]


def _commonest(results: xr.Dataset, key: str) -> xr.Dataset:
    """The sound states that share the height, or the period, which occurs most."""
    sound = results.isel(state=results.sound.values)
    values = sound[key].values
    best = max(np.unique(values), key=lambda value: sound.occurrence.values[values == value].sum())
    return sound.isel(state=values == best)


def _ends_and_middle(states: xr.Dataset) -> xr.Dataset:
    return states.isel(state=np.unique(np.linspace(0, states.sizes["state"] - 1, 3).astype(int)))


def _span(shares: xr.DataArray) -> str:
    low, high = (number(100 * share.item()) for share in (shares.min(), shares.max()))
    return low if low == high else f"{low} to {high}"


def _state_table(
    page: Page, results: xr.Dataset, columns: dict[str, tuple[xr.DataArray, int]], caption: str
) -> None:
    """A row for each sea state; each column is its values and their decimals."""
    columns = {"Hs (m)": (results.hs, 2), "Tp (s)": (results.tp, 2)} | columns
    cells = [[number(value, digits) for value in values.values] for values, digits in columns.values()]
    page.table(Table(caption, list(columns), list(zip(*cells, strict=True))), folded=True)


def _headlines(page: Page, summary: dict[str, Any], featured: xr.Dataset) -> None:
    where = f"at Hs {featured.hs[0]:g} m, over the periods"
    covered = f"in {percent(summary['year_share'], 0)} of the year"
    page.headline("The row's energy", number(summary["wec_annual_energy_kwh"] / 1e3), "MWh a year", covered)
    page.headline("Fall in rms nacelle acceleration", _span(fall(featured.nacelle_rms)), "%", where)
    page.headline("Fall in its peak", _span(fall(featured.nacelle_peak)), "%", where)
    page.headline("The row's power ratio", _span(featured.power_ratio.mean("wec")), "%", where)
    page.notices((), doubts=summary["notes"])


def _turbine_section(page: Page, results: xr.Dataset, featured: xr.Dataset) -> None:
    page.section(
        "The turbine", "The turbine meets the same waves and the same wind alone and behind the row."
    )
    page.figure(
        "nacelle",
        draw.nacelle_figure(featured),
        "Nacelle acceleration. Fore and aft at hub height, in the commonest wave height.",
    )
    shown = _ends_and_middle(featured)
    for name, traces, caption in (
        (
            "loads",
            LOADS,
            "Hydrodynamic loads on the platform. Excitation and radiation; moments are about still water.",
        ),
        ("motions", MOTIONS, "Motions of the platform. The wind's thrust sets their means."),
        ("turbine-spectra", TURBINE_SPECTRA, "Spectra of the surge load and of the nacelle's acceleration."),
    ):
        page.figure(name, draw.comparison_figure(shown, traces), caption)
    together = results.sel(case="colocated")
    columns = {
        "Wind (m/s)": (results.wind, 1),
        "Power (MW)": (mean(together.turbine_power_statistics) / 1e6, 2),
        "Rms (m/s²)": (together.nacelle_rms, 3),
        "Fall in rms (%)": (100 * fall(results.nacelle_rms), 0),
        "Peak (m/s²)": (together.nacelle_peak, 3),
        "Fall in peak (%)": (100 * fall(results.nacelle_peak), 0),
        "Mean surge (m)": (mean(together.surge_statistics), 1),
        "Peak pitch (°)": (peak(together.pitch_statistics), 1),
        "Peak tension (MN)": (peak(together.front_tension_statistics) / 1e6, 2),
    }
    _state_table(
        page,
        results,
        columns,
        "The turbine behind the row in every sea state. Rms and peak are the nacelle's acceleration; "
        "falls are against the turbine alone.",
    )


def _converter_section(page: Page, results: xr.Dataset, featured: xr.Dataset) -> None:
    page.section(
        "The converters",
        "A converter's power ratio is its mean power in the row over that of one alone, tuned alike.",
    )
    page.figure(
        "power-ratios",
        draw.ratio_figure(featured, _commonest(results, "tp")),
        "Power ratios along the row. The platform's line is the mean of surge, heave and pitch.",
    )
    wec, shown = min(2, results.sizes["wec"]), _ends_and_middle(featured)
    page.figure(
        "converter",
        draw.comparison_figure(shown, CONVERTER, wec),
        f"Converter {wec} beside a converter alone.",
    )
    page.figure(
        "converter-spectra",
        draw.comparison_figure(shown, CONVERTER_SPECTRA, wec),
        f"Spectra of converter {wec}. The last row is the waves' pitch moment, which the ballast follows.",
    )
    page.figure(
        "tuning",
        draw.tuning_figure(results),
        "The take-off in each sea state. It is tuned for a converter alone.",
    )
    columns = {
        "Share of year (%)": (100 * results.occurrence, 2),
        "Pitch period (s)": (results.pitch_period, 2),
        "Centre of gravity (m)": (results.centre_of_gravity, 2),
        "Gyration (m)": (results.gyration, 2),
        "Alone (kW)": (mean(results.lone_wec_power_statistics) / 1e3, 1),
        "Row's ratio (%)": (100 * results.power_ratio.mean("wec"), 0),
        "Peak pitch (°)": (peak(results.wec_pitch_statistics).max("wec"), 0),
        "Peak slide (m)": (peak(results.wec_slide_statistics).max("wec"), 2),
    }
    _state_table(page, results, columns, "The converters in every sea state. Peaks are the row's largest.")


def _energy_section(page: Page, results: xr.Dataset, summary: dict[str, Any]) -> None:
    page.section(
        "Power and energy",
        f"The simulated sea states stand for {percent(summary['year_share'])} of the year. "
        "The rest of the year counts as no energy. Power is what the take-off absorbs, before any losses.",
    )
    page.figure(
        "power-matrix",
        draw.power_figure(results),
        "Mean power. The lone converter's is the matrix for a park study; × marks a run that blew up.",
    )
    lcoe = summary["lcoe_usd_per_kwh"] or {}
    names = {"wave": "the converters alone", "wind": "the turbine alone", "combined": "both together"}
    page.facts(
        {
            "The row": f"{number(summary['wec_annual_energy_kwh'] / 1e3, 1)} MWh a year",
            "One converter alone": f"{number(summary['lone_wec_annual_energy_kwh'] / 1e3, 1)} MWh a year",
            "The row's capacity factor": percent(summary["capacity_factor"]),
        }
        | {f"LCOE of {names[key]}": f"{number(cost, 3)} USD/kWh" for key, cost in lcoe.items()}
    )
    if lcoe:
        page.text("The costs and the turbine's energy are those of Meduri and Kang (2024). To change them:")
        page.code("wecjax colocate lcoe --simulation THIS_FOLDER")


def _settings_table(page: Page, results: xr.Dataset, groups: Iterable[str]) -> None:
    settings, rows = SimulationSettings(**json.loads(results.attrs["inputs"])["settings"]), []
    for group in groups:
        model = getattr(settings, group) if group else settings
        for name, field in type(model).model_fields.items():
            value = getattr(model, name)
            if isinstance(value, int | float):
                rows.append([f"{group}.{name}".lstrip("."), f"{value:g}", field.description])
    page.table(
        Table("Settings. Each can be changed with --config.", ["Setting", "Value", "Meaning"], rows),
        folded=True,
    )


def _method_section(page: Page, results: xr.Dataset, summary: dict[str, Any]) -> None:
    page.section(
        "Method and checks", "Cummins' equation in surge, heave and pitch, in long-crested head seas."
    )
    page.bullets(
        [
            "The waves' forces are linear and belong to the layout at rest: there is no slow drift, and "
            "the wind's push does not change the distance to the row.",
            "The wind is steady, and tower and blades are rigid. So only the waves shake the nacelle.",
            "The converter's masses are our choice: Meduri and Kang print none. Its power depends on them.",
        ]
    )
    rows = [
        [name, fit["pole_pairs"], percent(fit["rms_error"], 2), percent(fit["worst_error"], 2)]
        for name, fit in summary["memory"].items()
    ]
    caption = (
        "The radiation memory. Each model was checked to be stable and passive. Its errors in added mass and "
        "damping are shares of the bodies' own added mass."
    )
    page.table(Table(caption, ["System", "Pole pairs", "Rms error", "Worst error"], rows))
    _settings_table(page, results, ("", "converter", "platform", "mooring", "rotor"))


def write_simulation_report(
    results: xr.Dataset | PathLike, folder: PathLike, formats: Iterable[str] = ("png",)
) -> Path:
    """Write report.html and figures/ for a simulation or a free decay, or for the folder of one."""
    results, formats = load_simulation(results), figure_formats(formats)
    with output_folder(folder, kind_of(results), only="report", formats=formats):
        draw_page = _decay_page if kind_of(results) == "decay" else _simulation_page
        return draw_page(results, Path(folder, "figures"), formats).write(Path(folder, "report.html"))


def _simulation_page(results: xr.Dataset, figures: Path, formats: Iterable[str]) -> Page:
    summary, featured, count = simulation_summary(results), _commonest(results, "hs"), results.sizes["wec"]
    row, duration = summary["inputs"]["row"], summary["inputs"]["settings"]["duration"]
    page = Page(
        f"A floating wind turbine behind {count} wave energy converter{'s' * (count > 1)}",
        kind=KIND,
        subtitle=f"{summary['climate']}: {results.sizes['state']} sea states of {duration:g} s. "
        f"The row is {-results.wec_x.mean():g} m up-wave, at a spacing of {row['y_dis']:g} m.",
        figures=figures,
        formats=formats,
    )
    _headlines(page, summary, featured)
    _turbine_section(page, results, featured)
    _converter_section(page, results, featured)
    _energy_section(page, results, summary)
    _method_section(page, results, summary)
    return page


def _decay_page(results: xr.Dataset, figures: Path, formats: Iterable[str]) -> Page:
    page = Page("Free decay of the floating wind turbine", kind=KIND, figures=figures, formats=formats)
    for name, period, ratio in zip(
        results.release.values, results.natural_period, results.damping_ratio, strict=True
    ):
        note = f"damping {percent(ratio.item())} of critical"
        page.headline(f"Period in {name}", number(period.item(), 1), "s", note)
    page.headline("Line tension at rest", number(results.rest_tension.item() / 1e6, 3), "MN")
    page.section("Free decay", "The turbine alone is released from rest, in calm water and still air.")
    page.figure(
        "decay",
        draw.decay_figure(results),
        "Three releases. The drag is quadratic, so small motions last long.",
    )
    _settings_table(page, results, ("platform", "mooring"))
    return page
