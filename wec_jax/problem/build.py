"""From a site and settings to a `Problem`. What cannot work is refused here, before any search."""

from dataclasses import replace

import numpy as np

from wec_jax.errors import InputError, refuse_unknown, warn
from wec_jax.problem.areas import load_areas
from wec_jax.problem.cables import Cables
from wec_jax.problem.converter import Converter, make_converter
from wec_jax.problem.costs import own_items
from wec_jax.problem.model import Problem
from wec_jax.problem.packing import nodes_of
from wec_jax.problem.places import Places
from wec_jax.problem.scenario import FULL, find_scenario
from wec_jax.problem.settings import ProblemSettings
from wec_jax.problem.shading.models import OwnShading, Pairs, Shading
from wec_jax.problem.shading.shadows import Shadows, say_if_undirected
from wec_jax.routing.waters import Waters
from wec_jax.site.file import SiteLike, load_site

SHADINGS, ROW_SHADINGS = ("none", "shadow", "pairs"), ("rows", "directional")


def make_problem(
    site: SiteLike | None,
    settings: ProblemSettings | None = None,
    scenario: str = FULL,
    *,
    must_fit: bool = True,
) -> Problem:
    """Fold the converter, the constraints and the costs into tables by node."""
    chosen, site, settings = find_scenario(scenario), load_site(site), _settled(settings or ProblemSettings())
    wec, areas = make_converter(site, settings), load_areas(site, settings)
    cables = Cables(site, settings, Waters(site, areas.excluded))
    problem = Problem(site, settings, chosen, wec, areas, cables, shading_of(wec), site.wet)
    allowed = _allowed_nodes(problem)
    own = tuple(own_items(settings.cost_items, Places.everywhere(site), allowed))
    problem = replace(problem, allowed=allowed, own_costs=own)
    _check_costs(problem)
    if must_fit:
        check_room(problem)
    return problem


def _settled(settings: ProblemSettings) -> ProblemSettings:
    """One spelling for the opex, and a spacing at which hulls cannot overlap."""
    costs = settings.costs
    if costs.opex_per_wec is not None:
        settings = settings.replace(costs=costs.replace(opex=costs.opex_per_wec, opex_per_wec=None))
    usual = ProblemSettings.model_fields["diameter"].default
    has_hull = settings.diameter != usual or settings.converter_name or settings.shading == "shadow"
    if has_hull and settings.spacing < settings.diameter:
        warn(
            f"WECs {settings.diameter:g} m wide would overlap at a spacing of {settings.spacing:g} m, so "
            f"the spacing is {settings.diameter:g} m. Moorings need more: set --spacing."
        )
        settings = settings.replace(spacing=settings.diameter)
    return settings


def shading_of(wec: Converter) -> Shading:
    """The model that the converter's settings name."""
    from wec_jax.problem.shading.interaction import interaction_table

    site, settings = wec.site, wec.settings
    choice = "pairs" if settings.interaction else "none" if settings.shading is None else settings.shading
    if isinstance(choice, Shading):
        return choice.of(wec)
    if callable(choice):
        return OwnShading(choice)
    if not isinstance(choice, str):
        raise InputError(f"The shading cannot be a {type(choice).__name__}. Give a name or a function.")
    if choice in ROW_SHADINGS:
        raise InputError(f"--shading {choice} needs rows. Use `wecjax farm`, or --shading shadow.")
    refuse_unknown([choice], (*SHADINGS, *ROW_SHADINGS), "Unknown shading")
    if choice == "pairs":
        return Pairs(interaction_table(site, settings), wec.energy)
    if settings.q_table is not None:
        interaction_table(site, settings)  # it is only reported, but a fault in it must show now
    if choice == "shadow":
        say_if_undirected(site)
        return Shadows(wec)
    return Shading()


def _allowed_nodes(problem: Problem) -> np.ndarray:
    """The nodes that can hold a WEC. A refusal names the constraint that takes the last."""
    everywhere, allowed = Places.everywhere(problem.site), np.ones(problem.site.depth.shape, bool)
    for constraint in problem.constraints:
        if not (kept := allowed & constraint.mask(everywhere)).any():
            raise InputError(constraint.why_nowhere(everywhere[allowed]))
        allowed = kept
    if not (problem.energy[allowed] > 0).any():
        cause = (
            "every sea state lies where the power matrix is zero. Check the matrix and its --period"
            if problem.wec.matrix
            else "'wave_power' is zero there. Check the site's waves"
        )
        raise InputError(f"A WEC yields no energy at any usable node: {cause}.")
    return allowed


def _check_costs(problem: Problem) -> None:
    yearly: dict[str, bool] = {}
    for item in problem.items:
        if yearly.setdefault(item.name, item.yearly) != item.yearly:
            raise InputError(f"The cost '{item.name}' is both yearly and paid once. Give one another name.")
    if problem.settings.cost_model == "sam" and problem.currency != "USD":
        raise InputError(
            f"--cost-model sam is in USD, and [costs] in {problem.currency}. Give those prices in USD; "
            "`wecjax finance --currency` converts the result."
        )


def check_room(problem: Problem) -> None:
    """Refuse a park that provably does not fit."""
    wecs = problem.settings.wecs
    found, limit = problem.spacing.fill(nodes_of(problem.allowed), wecs)
    if limit < wecs:
        room = f"at most {limit}" + (f" (a layout of {len(found)} was found)" if len(found) < limit else "")
        raise InputError(f"{wecs} WECs do not fit: {no_room(problem, room)}")


def no_room(problem: Problem, room: str) -> str:
    """The end of a refusal: which constraints leave how much room, and the remedy."""
    limits = (
        each.limit or f"the rule '{each.rule}'" for each in problem.constraints if each.limit is not None
    )
    named, nodes = " and ".join(dict.fromkeys(limits)), int(problem.allowed.sum())
    usable, have = ("one usable node", "has") if nodes == 1 else (f"{nodes:,} usable nodes", "have")
    return (
        f"at a spacing of {problem.settings.spacing:g} m, the {usable} "
        f"{f'left by {named}' if named else 'of the site'} {have} room for {room}. "
        "Lower --wecs or --spacing, or allow a larger area."
    )
