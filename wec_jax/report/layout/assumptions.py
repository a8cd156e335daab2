"""What a layout's price rests on, in words."""

from pathlib import PurePath

from wec_jax.problem.converter_file import is_generic
from wec_jax.problem.model import Problem
from wec_jax.problem.settings import label_of
from wec_jax.report.frame.text import Result, counted, number, percent, rate_text, without_notice

_NOTABLE_INTERACTION = 0.02


def main_caveats(problem: Problem, layout: Result) -> list[str]:
    """The simplifications that change the headline LCOE by much, each with its effect."""
    settings, caveats = problem.settings, []
    if settings.efficiency == 1 and not problem.wec.rated_kw:
        caveats.append(
            "These figures take a conversion efficiency of η = 1, so they rank layouts but understate a "
            f"real park's cost: at η = 0.3 the LCOE is {number(layout['lcoe'] / 0.3)} {problem.currency}/MWh."
        )
    q = layout.get("q_scattering") or layout.get("q_pairwise") or 1
    if problem.shading.name == "none" and abs(q - 1) > _NOTABLE_INTERACTION:
        caveats.append(
            f"The WECs' effect on each other is left out; counting it (q = {q:.2f}) would change the LCOE "
            f"by {percent(1 / q - 1, 0, signed=True)}."
        )
    return caveats


def assumptions(problem: Problem, layout: Result) -> dict[str, str]:
    """A sentence or two on each subject."""
    site, settings = problem.site, problem.settings
    return {
        "Site": without_notice(site.source) or "The site file names no source.",
        "Converter": _converter(problem, layout),
        "Efficiency": f"η = {settings.efficiency:g}, with {rate_text(settings.availability)} availability "
        f"and {rate_text(settings.losses)} losses, over {site.hours_per_year:,.0f} hours a year.",
        "Interaction between WECs": _interaction(problem, layout),
        "Cables": _cables(problem),
        "Prices": _prices(problem),
        "LCOE": f"{rate_text(problem.costs.discount_rate)} discount rate over "
        f"{counted(settings.costs.lifetime, 'year')}, without tax, inflation or decommissioning.",
        "Constraints": _constraints(problem),
    }


def _converter(problem: Problem, layout: Result) -> str:
    settings = problem.settings
    name = f"{settings.converter_name}. " if settings.converter_name else ""
    if settings.power_matrix is None:
        return f"{name}Each WEC takes the mean wave power of {settings.capture_width:g} m of wave front."
    rated = f", rated at {number(layout['rated_kw'])} kW" if layout.get("rated_kw") else ""
    text = f"{name}The power matrix '{PurePath(label_of(settings.power_matrix)).name}'{rated}."
    if is_generic(settings.power_matrix):
        text += " It is a generic converter of our own making, not a product."
    return f"{text} The sea is outside the matrix {percent(layout.get('time_outside_matrix'))} of the time."


def _cables(problem: Problem) -> str:
    settings = problem.settings
    inside = "One cable joins each WEC to the hub."
    if settings.cables == "strings":
        inside = f"Strings of up to {counted(settings.string_size, 'WEC')}, at {settings.voltage:g} kV."
    way = (
        "takes the shortest way by water, however shallow"
        if settings.route == "sea"
        else "is a straight line, even over land"
    )
    return f"{inside} The export cable {way}."


def _prices(problem: Problem) -> str:
    own = problem.costs.given - {"currency", "discount_rate", "lifetime"}
    changed = [name for name, _ in problem.costs if name in own] + [item.label for item in problem.own_costs]
    defaults = "wecjax's defaults, chosen to agree with Santiago-Ojeda et al. (2026), not a supplier's quotes"
    if problem.settings.cost_model == "sam":
        defaults = (
            "those of NREL's System Advisor Model (SAM) for the RM3 converter. They go by rated power, so "
            "its moorings cost the same in any depth"
        )
    if not changed:
        return f"All are {defaults}."
    return f"These are given: {', '.join(changed).replace('_', ' ')}. Any others are {defaults}."


def _interaction(problem: Problem, layout: Result) -> str:
    text = {
        "none": "Not counted in the energy (q = 1).",
        "pairs": "Counted in the energy, pair by pair.",
        "shadow": "Counted in the energy, as wave shadows: what a WEC absorbs is missing behind it.",
    }.get(problem.shading.name, "Counted in the energy, by a model of your own.")
    for key, name in (("q_pairwise", "The pairwise model"), ("q_scattering", "Multiple scattering")):
        if layout.get(key):
            text += f" {name} gives q = {layout[key]:.3f} for this layout."
    return text


def _constraints(problem: Problem) -> str:
    settings, site = problem.settings, problem.site
    rules = [
        f"WECs stand on the nodes of a {site.dx:.4g} × {site.dy:.4g} m grid",
        f"at least {settings.spacing:g} m apart",
        *(constraint.rule for constraint in problem.constraints if constraint.limit is not None),
    ]
    return ", ".join(rules) + "."
