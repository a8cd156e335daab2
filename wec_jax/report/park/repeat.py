"""What it takes to run the study again."""

from wec_jax.config import config_text
from wec_jax.report.frame.page import Page
from wec_jax.report.frame.text import Result, number, without_notice
from wec_jax.report.park.study import Study

_PYTHON_ONLY = ("constraints", "cost_items")
PAPER = (
    "The genetic algorithm and its analysis follow Santiago-Ojeda et al. (2026), “Effect of Submarine Cables "
    "and Variable Bathymetry on Wave Energy Converter Park Optimization: A Genetic Algorithm Study in Todos "
    "Santos Bay, Mexico”."
)


def add_repeat(page: Page, study: Study) -> None:
    """The command, every setting, the seed, the device and the versions."""
    summary, seconds = study.summary, study.summary["seconds"]
    page.section(
        "Repeat this study",
        "On one kind of device, the same site, settings and seed give the same runs. The file results.nc "
        "holds every run, and “wecjax report” draws this page again from it.",
    )
    page.facts(
        {
            "Site": without_notice(study.site.title) or None,
            "Site file": summary["site"].get("file"),
            "Coordinates": study.site.crs or "Local metres, with no CRS",
            "Seed": study.settings.seed,
            "Device": summary["device_description"],
            "Time": f"{number(seconds['total'], 1)} s, of which {number(seconds['search'], 1)} s searching",
            "Versions": ", ".join(f"{name} {version}" for name, version in summary["versions"].items()),
            "Method": PAPER,
        }
    )
    if summary["command"]:
        page.heading("The command")
        page.code(summary["command"])
    page.heading("Every setting")
    page.text("Save this as study.toml, and give it to “wecjax run --config study.toml” with the same site.")
    optimum = {} if "optimum" in study.layouts(study.main) else {"optimum": False}
    page.code(_study_toml(summary["settings"] | optimum))


def _study_toml(settings: Result) -> str:
    """A study's settings as the file that `--config` reads."""
    flags = {**settings, **settings["problem"]}
    return config_text(
        {name: value for name, value in flags.items() if name not in ("problem", *_PYTHON_ONLY)}
    )
