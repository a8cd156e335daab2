"""A problem as float32 arrays, which the compiled kernels take as arguments."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.ndimage import distance_transform_edt

from wec_jax.compiler import lookup_table
from wec_jax.problem.batched.estimates import Roses, Strings, make_roses, make_strings
from wec_jax.problem.batched.lanes import Grid
from wec_jax.problem.model import Problem
from wec_jax.problem.shading.shadows import Shadows

# One violation weighs 1, and its size adds up to this much: fewer violations first, then smaller.
SIZE_WEIGHT = 0.125
# A forbidden node's energy is minus this times its violation, which swamps any park's real energy.
FORBIDDEN = 2.0**80
_OWN_REACH = 100  # diameters, to which a user's shading model is tabulated


class Interaction(NamedTuple):
    """q − 1 by the rows and columns between two WECs, with no offset in the middle."""

    table: Any
    columns: Any  # the farthest offset either way
    rows: Any


class Tables(NamedTuple):
    """All that a problem's scenarios share. Lengths are in column widths from the grid's first node.

    Tables by node are flat. A complex one fetches two values in one look-up. None compiles to nothing.
    """

    grid: Grid
    by_node: Any  # real: MWh over the life, discounted, negative where no WEC may stand; imaginary: depth, m
    own_cost: Any | None  # the user's costs by node, for one scenario after another
    too_close: Any  # a squared distance
    substations: Any  # (substation, 2) column, row
    sea_route: Any | None  # the export cable from a hub on each node; real: at sea, imaginary: ashore
    strings: Strings | None
    interaction: Interaction | None
    roses: Roses | None


class Rates(NamedTuple):
    """What tells the scenarios apart: scalars, or one value for each run."""

    fixed: Any  # of the whole park
    export: Any  # for each column width
    onshore: Any  # for each column width
    park: Any  # for each column width
    mooring: Any  # for each metre of depth
    scenario: Any  # its place in `Tables.own_cost`


def make_tables(problems: Sequence[Problem]) -> Tables:
    """Fold one problem, in one or more scenarios, into arrays.

    Counting in nodes keeps UTM coordinates out of float32.
    """
    problem = problems[0]
    site, settings, shading = problem.site, problem.cables.settings, problem.shading
    energy = np.where(
        problem.allowed, problem.energy * problem.costs.annuity, -FORBIDDEN * _trespass(problem)
    )
    own = None if problem.own_table is None else np.array([each.own_table for each in problems], "f4")
    shadows = shading if isinstance(shading, Shadows) else None
    ashore = problem.cables.ashore() / site.dx if settings.route == "sea" else None
    return Tables(
        grid=Grid(np.int32(site.x.size), np.int32(site.y.size), np.float32((site.dy / site.dx) ** 2)),
        by_node=lookup_table(energy + 1j * np.where(site.wet, site.depth, 0), "c8"),
        own_cost=None if own is None else lookup_table(own),
        too_close=np.float32(_spacing_threshold(problem) / site.dx**2),
        substations=((site.substations - [site.x[0], site.y[0]]) / [site.dx, site.dy]).astype("f4"),
        sea_route=None if ashore is None else lookup_table(ashore[0] + 1j * ashore[1], "c8"),
        strings=make_strings(problem) if settings.cables == "strings" else None,
        interaction=None if shadows or shading.name == "none" else _interaction_by_offset(problem),
        roses=make_roses(problem, shadows) if shadows else None,
    )


def make_rates(problem: Problem, place: int = 0) -> Rates:
    """The prices that the problem's scenario switches on. `place` is its place in `make_tables`."""
    cables = problem.export_rate, problem.rate("onshore_cable"), problem.park_rate
    rates = problem.fixed_cost, *np.multiply(cables, problem.site.dx), problem.mooring_rate, place
    return Rates(*np.array(rates, "f4"))


def _trespass(problem: Problem) -> np.ndarray:
    """A violation that grows with the distance from allowed water, and so leads the search back to it."""
    distance = distance_transform_edt(~problem.allowed)
    return 1 + SIZE_WEIGHT * distance / max(distance.max(), 1)


def _spacing_threshold(problem: Problem) -> float:
    """A squared distance midway between the grid's last forbidden one and its first allowed one.

    Rounding in float32 then cannot change a verdict, even at exactly the least spacing.
    """
    site, limit = problem.site, problem.too_close
    east = site.dx * np.arange(min(site.x.size, int(limit / site.dx) + 2))[:, None]
    edge = np.floor(np.sqrt(np.maximum(limit**2 - east**2, 0)) / site.dy)
    squares = east**2 + (site.dy * np.maximum(edge + np.arange(-1, 2), 0)) ** 2
    return float(squares[squares < limit**2].max() + squares[squares >= limit**2].min()) / 2


def _interaction_by_offset(problem: Problem) -> Interaction:
    """q − 1 for each offset between two nodes, out to a rim where the interaction has ended."""
    site, table = problem.site, problem.interaction
    reach = table.distance[-1] if table else _OWN_REACH * problem.settings.diameter
    columns, rows = min(site.x.size, int(reach / site.dx) + 1), min(site.y.size, int(reach / site.dy) + 1)
    east, north = np.meshgrid(
        site.dx * np.arange(-columns, columns + 1), site.dy * np.arange(-rows, rows + 1)
    )
    change = problem.shading.pair_change(site, problem.best_node, east, north)
    return Interaction(lookup_table(change), np.int32(columns), np.int32(rows))
