"""What an engineer would question about a layout, in plain sentences with a remedy."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial.distance import pdist

from wec_jax.errors import warn
from wec_jax.problem.converter_file import is_generic
from wec_jax.problem.model import Problem
from wec_jax.problem.places import Places, Positions, nearest_nodes
from wec_jax.site.model import Site

LAND_SHARE = 0.25  # of the export cable's length, beyond which its price is in doubt
OUTSIDE_SHARE = 0.10  # of the time outside the power matrix, beyond which the yield is in doubt
_HULL_DRAFT = 5 / 8  # of the diameter: the cylinder of the interaction model
_BREAKS = 0.78 / 1.86  # Hs over depth at which a sea's highest wave breaks
_NOTABLE_LOSS = 0.03


def cable_over_land(site: Site, positions: Positions) -> tuple[float, float]:
    """Metres of the straight export cable over the grid's land, and its whole length."""
    centroid = positions.mean(0)
    reach = site.substations - centroid[None]
    route = reach[np.linalg.norm(reach, axis=-1).argmin()]
    length = float(np.linalg.norm(route))
    near = min(length, float(np.hypot(np.ptp(site.x), np.ptp(site.y))))  # the rest is beyond the grid
    steps = int(4 * near / min(site.dx, site.dy)) + 1
    along = (np.arange(steps) + 0.5) / steps * (near / length if length else 0)
    nodes, on_grid = nearest_nodes(site, centroid[None] + along[:, None] * route[None])
    return near * float(np.mean(on_grid & ~(site.depth[nodes[:, 1], nodes[:, 0]] > 0))), length


def touched_edges(problem: Problem, positions: Positions) -> list[str]:
    """The sides of the grid on which a WEC stands as far out as the margin lets it."""
    site, (nodes, _) = problem.site, nearest_nodes(problem.site, positions)
    room = [*nodes.min(0), *([site.x.size - 1, site.y.size - 1] - nodes.max(0))]
    sides = "west", "south", "east", "north"
    return [side for side, left in zip(sides, room, strict=True) if left <= problem.settings.margin]


def layout_doubts(problem: Problem, positions: Positions, *, searched: bool = False) -> list[str]:
    """What makes a layout's price doubtful and, if a search chose it, its place."""
    at = Places.of(problem.site, nearest_nodes(problem.site, positions)[0], positions)
    doubts = [*_afloat(problem, at), *price_doubts(problem), *_cable_doubts(problem, at)]
    if problem.wec.outside is not None:
        share = np.nan_to_num(at.value(problem.wec.outside)).mean()
        if share > OUTSIDE_SHARE:
            doubts.append(
                f"The sea at the WECs lies outside the power matrix for {share:.0%} of the time, which "
                "counts as no power. Check the matrix's period (--period), or extend the matrix."
            )
    if searched and (sides := touched_edges(problem, positions)):
        doubts.append(
            f"The recommended layout touches the margin of the grid ({', '.join(sides)}). A better place "
            "may lie beyond it, and modelled waves are least reliable where an edge meets the shore. "
            "Build the site over a larger area."
        )
    return doubts


def _afloat(problem: Problem, at: Places) -> Iterator[str]:
    """A known draft and a survival limit are constraints; these speak where none was set."""
    site, settings, count = problem.site, problem.settings, at.x.size
    depth = np.where(at.depth > 0, at.depth, np.nan)

    def some(mask: np.ndarray) -> str:
        who = "The WEC" if count == 1 else f"{mask.sum()} of the {count} WECs"
        depths = " to ".join(dict.fromkeys(f"{end(depth[mask]):.1f}" for end in (min, max)))
        return f"{who} {'stands' if mask.sum() == 1 else 'stand'} in {depths} m of water"

    draft = _HULL_DRAFT * settings.diameter
    if settings.draft is None and (aground := depth < draft).any():
        yield (
            f"{some(aground)}, where a hull {settings.diameter:g} m wide, which we take to draw {draft:.3g} "
            "m, is aground. Give your machine's --draft, or --min-depth."
        )
    if site.storm_breaks is not None:
        breaking, sea, remedy = at.value(site.storm_breaks) & (depth > 0), "50-year sea", "--avoid-breaking"
    else:
        highest = np.zeros(count) if site.hs is None else np.nan_to_num(at.value(site.hs)).max(0)
        breaking, sea, remedy = highest > _BREAKS * depth, "site's highest sea state", "--min-depth"
    if breaking.any() and not (settings.survival_hs or settings.avoid_breaking):
        yield f"{some(breaking)}, where the {sea} breaks. {remedy} keeps them out of breaking waves."
    if (nearest := pdist(at.positions).min(initial=np.inf)) < settings.diameter * (1 - 1e-6):
        yield (
            f"WECs stand {nearest:.3g} m apart, so hulls {settings.diameter:g} m wide would overlap. "
            "Raise --spacing, or give your machine's --diameter."
        )


def price_doubts(problem: Problem) -> Iterator[str]:
    """Power comes from one place and prices from another: say so where they are not one machine's."""
    settings, rated = problem.settings, problem.wec.rated_kw
    unpriced = (
        settings.cost_model == "flat" and "capex" not in problem.costs.changed and not problem.own_costs
    )
    if rated and unpriced and not is_generic(settings.power_matrix):
        yield (
            f"This WEC of {rated:,.0f} kW has the default price of {problem.costs.capex:,.0f} "
            f"{problem.currency}, a placeholder that makes the LCOE far too low. Set 'capex' and "
            "'opex_per_wec' under [costs], or use --cost-model sam."
        )


def _cable_doubts(problem: Problem, at: Places) -> Iterator[str]:
    settings, positions = problem.settings, at.positions
    over_land, length = cable_over_land(problem.site, positions)
    if settings.route == "straight" and problem.export_rate and over_land > LAND_SHARE * length:
        yield (
            f"The straight export cable crosses land for {over_land:,.0f} m of its {length:,.0f} m "
            f"({over_land / length:.0%}), all priced as sea cable. --route sea takes it round."
        )
    if problem.cables.lay(positions).stranded:
        yield (
            "Land or an exclusion leaves a cable no way by water, so it is priced as a straight line. "
            "Keep the park in one body of water, with --lease."
        )
    if settings.cables == "strings":
        loss = float(problem.assess(at.nodes, positions).cable_loss)
        if loss > _NOTABLE_LOSS:
            yield (
                f"The cables lose {loss:.1%} of the energy at {settings.voltage:g} kV. "
                "A real park would raise --voltage, or use thicker cable (--resistance)."
            )


def warn_about_layout(problem: Problem, positions: Positions, *, searched: bool = False) -> list[str]:
    """Warn of a layout's doubts, and return the same sentences."""
    doubts = layout_doubts(problem, positions, searched=searched)
    warn(*doubts)
    return doubts
