"""The report's opening: the recommended layout, its price, and what that rests on."""

from wec_jax.report.frame.page import Page
from wec_jax.report.frame.text import number, percent
from wec_jax.report.layout import places, sections
from wec_jax.report.layout.assumptions import assumptions, main_caveats
from wec_jax.report.layout.siting import siting_field
from wec_jax.report.layout.table import place_names
from wec_jax.report.park.costs import add_costs
from wec_jax.report.park.study import LAYOUT_LABELS, Study
from wec_jax.study.summary import MISSED

_NOTABLE_SAVING = 0.005


def add_answer(page: Page, study: Study) -> None:
    """The recommended layout's caveats, its costs and the assumptions."""
    problem, layout = study.problem, study.layout
    notes = [note for note in (*study.notes(None), *study.notes(study.main)) if MISSED not in note]
    page.warnings([*_better_layout(study), *main_caveats(problem, layout), *notes])
    page.text(_against_ga(study))
    add_costs(page, study)
    page.heading("What this rests on")
    page.facts(assumptions(problem, layout))
    sections.add_positions(page, study.site, layout)


def _better_layout(study: Study) -> list[str]:
    again = study.sensitivity["reoptimised"]
    warning = (
        f"This is not the best layout: a quick search for this report found one {percent(again['saving'])} "
        f"cheaper, at {number(again['lcoe'], 1)} {study.money}/MWh. Use “wecjax optimise” to get it."
    )
    return [warning] * (again["saving"] > _NOTABLE_SAVING)


def _against_ga(study: Study) -> str:
    if study.layout_name != "optimum":
        return (
            "The layout comes from the genetic algorithm (GA) alone. The appendices show how its runs fared."
        )
    found = study.found(study.main)
    best, star = (percent(found[f"{name}_above_optimum"]) for name in ("best", "star"))
    return (
        f"The best run of the genetic algorithm (GA) lies {best} above this layout's LCOE, and its typical "
        f"result, the star layout, {star} above. The appendices show how its runs fared."
    )


def add_maps(page: Page, study: Study) -> None:
    """The interactive map, and the alternatives should the recommended place be ruled out."""
    label = f"Park LCOE with {study.main.label} ({study.money}/MWh)"
    siting = siting_field(study.siting)._replace(label=label)
    layouts = {
        scenario.label: {LAYOUT_LABELS[name]: layout for name, layout in study.layouts(scenario).items()}
        for scenario in study.scenarios
    }
    layouts[study.main.label] |= place_names(study.places)
    first = study.main.label, LAYOUT_LABELS[study.layout_name]
    sections.add_map(page, study.problem, layouts, first, siting)
    places.add_places(page, study.problem, study.layout, study.places)
