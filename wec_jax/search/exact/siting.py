"""The siting map: the LCOE of a good compact park centred on each node."""

import math
from collections.abc import Iterator

import numpy as np
from jaxtyping import Float

from wec_jax.problem.model import Problem
from wec_jax.problem.packing import NodeList, Spacing, nodes_of, offsets_within
from wec_jax.problem.places import Nodes

# (length over width, degrees from the x axis): round first, then long ones for ridges and strips.
_OUTLINES = ((1, 0), *((stretch, angle) for stretch in (2.5, 8) for angle in (0, 90, 45, 135)))
_MOST_SUMS = 3e9  # WECs × nodes × shapes, beyond which the longer shapes are left out
_MOST_FITTINGS = 1e9  # the like limit on fitting parks to the edges of the allowed area


def siting_map(problem: Problem) -> Float[np.ndarray, "y x"]:
    """EUR/MWh of the cheapest of several compact parks around each node; NaN where none fits.

    Each value is the exact LCOE of a feasible layout, so none is below the optimum.
    """
    problem, lcoe = problem.plain(), np.full(problem.allowed.shape, np.inf)
    rows, columns = problem.window.block()
    lcoe[rows, columns] = _cheapest_shape(problem, 1)[0]
    cramped = nodes_of(problem.allowed & np.isinf(lcoe))
    for centres, layouts in _fitted_parks(problem, cramped):
        lcoe[centres[:, 1], centres[:, 0]] = problem.lcoe(layouts)
    return np.where(np.isfinite(lcoe), lcoe, np.nan)


def best_compact_parks(problem: Problem, count: int) -> list[Nodes]:
    """The map's cheapest parks, each in another neighbourhood."""
    rows, columns = problem.window.block()
    stride = math.ceil(math.sqrt(problem.allowed[rows, columns].size * problem.settings.wecs / 1e7))
    lcoe, which, shapes = _cheapest_shape(problem, stride)
    radius = problem.settings.spacing * math.sqrt(problem.settings.wecs)
    east, north = (math.ceil(radius / (stride * cell)) for cell in (problem.site.dx, problem.site.dy))
    parks: list[Nodes] = []
    while len(parks) < count and np.isfinite(lcoe.min()):
        row, column = divmod(int(lcoe.argmin()), lcoe.shape[1])
        centre = np.array([[columns.start + stride * column, rows.start + stride * row]])
        parks.append(shapes[which[row, column]] + centre)
        lcoe[max(row - north, 0) : row + north + 1, max(column - east, 0) : column + east + 1] = np.inf
    return parks


def park_shapes(spacing: Spacing, count: int) -> list[NodeList]:
    """Dense packings of `count` WECs in round and long outlines, as offsets from their middle node."""
    lattices = (
        _staggered_rows(spacing.dx, spacing.dy, spacing.too_close, count),
        _staggered_rows(spacing.dy, spacing.dx, spacing.too_close, count)[:, ::-1],
    )
    shapes = {}
    for stretch, degrees in _OUTLINES:
        for lattice in lattices:
            east, north = (lattice * spacing.cell[None]).T
            turned = (east + 1j * north) * np.exp(-1j * math.radians(degrees))
            middle = 0.0
            for _ in range(3):  # Lloyd's iteration centres the outline on the WECs that it holds
                reach = np.hypot((turned - middle).real / stretch, (turned - middle).imag)
                inside = np.sort(np.argsort(reach.round(6), kind="stable")[:count])
                middle = turned[inside].mean()
            shape = lattice[inside] - np.rint(lattice[inside].mean(0, keepdims=True)).astype(int)
            shapes[shape.tobytes()] = shape
    return list(shapes.values())


def _staggered_rows(along: float, across: float, too_close: float, count: int) -> NodeList:
    """The densest rows of WECs, each shifted by half a step, that the grid allows."""
    steps = math.ceil(too_close / along) + np.arange(min(math.ceil(too_close / along), 4096) + 1)
    clearance = np.sqrt(np.maximum(too_close**2 - (steps // 2 * along) ** 2, too_close**2 / 4))
    gaps = np.ceil(clearance / across * (1 + 1e-12)).astype(int)
    best = (steps * gaps).argmin()
    side = 2 * math.ceil(math.sqrt(count)) + 1
    place, row = offsets_within(side, side).T
    return np.stack([place * steps[best] + row % 2 * (steps[best] // 2), row * gaps[best]], axis=-1)


def _cheapest_shape(problem: Problem, stride: int) -> tuple[np.ndarray, np.ndarray, list[NodeList]]:
    """At every `stride`-th node of the window: the least LCOE, and which of the shapes gives it."""
    block, count = problem.window.block(), problem.settings.wecs
    allowed = problem.allowed[block]
    lcoe = np.full(allowed[::stride, ::stride].shape, np.inf)
    which = np.zeros(lcoe.shape, np.int8)
    shapes = park_shapes(problem.spacing, count)
    shapes = shapes[: max(2, int(_MOST_SUMS / (count * lcoe.size)))]
    cost = np.where(allowed, problem.node_cost[block], np.inf)
    energy = np.where(allowed, problem.energy[block], 0)
    for index, shape in enumerate(shapes):
        first = -(shape.min(0).clip(max=0) // stride)
        stop = (allowed.shape[::-1] - shape.max(0).clip(min=0) - 1) // stride + 1
        if (stop > first).all():
            columns, rows = (
                slice(a * stride, (b - 1) * stride + 1, stride) for a, b in zip(first, stop, strict=True)
            )
            priced = _price_shape(problem, shape, cost, energy, columns, rows)
            part = np.s_[first[1] : stop[1], first[0] : stop[0]]
            which[part][priced < lcoe[part]] = index
            np.minimum(lcoe[part], priced, out=lcoe[part])
    return lcoe, which, shapes


def _price_shape(
    problem: Problem, shape: NodeList, cost: np.ndarray, energy: np.ndarray, columns: slice, rows: slice
) -> np.ndarray:
    """Eq. 1 for one shape moved over a block of centres: sums of shifted tables."""
    site, window = problem.site, problem.window
    park_cost, park_energy = np.zeros((2, *cost[rows, columns].shape))
    east, north = np.zeros(park_cost.shape[1]), np.zeros(park_cost.shape[0])
    for column, row in shape:
        across, up = _moved(columns, column), _moved(rows, row)
        park_cost += cost[up, across]
        park_energy += energy[up, across]
        east += site.x[window.column :][across] / len(shape)
        north += site.y[window.row :][up] / len(shape)
    offsets = shape * np.array([[site.dx, site.dy]])
    park_cost += problem.park_rate * problem.cable_lengths(offsets)[1]
    if problem.export_rate:
        squares = np.full(park_cost.shape, np.inf)
        for x, y in site.substations:
            np.minimum(squares, np.square(east - x)[None] + np.square(north - y)[:, None], out=squares)
        park_cost += problem.export_rate * np.sqrt(squares)
    q = 1 if problem.interaction is None else problem.interaction.park(offsets)
    park_energy *= q * problem.costs.annuity
    return np.divide(park_cost, park_energy, out=np.full(park_cost.shape, np.inf), where=park_energy > 0)


def _moved(part: slice, by: int) -> slice:
    return slice(part.start + by, part.stop + by, part.step)


def _fitted_parks(problem: Problem, centres: NodeList) -> Iterator[tuple[NodeList, Nodes]]:
    """Where no shape fits, as along a lease's edge: the nearest allowed nodes that keep the spacing."""
    spacing, count = problem.spacing, problem.settings.wecs
    offsets = _nearby(spacing, count, problem.allowed.shape)
    if len(centres) * len(offsets) * count > _MOST_FITTINGS:
        return
    reach = np.abs(offsets).max(0)
    allowed = np.pad(problem.allowed, [(reach[1], reach[1]), (reach[0], reach[0])])
    batch = max(1, 2**20 // len(offsets))
    for start in range(0, len(centres), batch):
        part = centres[start : start + batch]
        at = part[:, None] + offsets[None] + reach[None, None]
        free, layouts = allowed[at[..., 1], at[..., 0]], np.zeros((len(part), count, 2), int)
        complete = np.ones(len(part), bool)
        for wec in range(count):
            complete &= free.any(1)
            taken, user = np.unique(free.argmax(1), return_inverse=True)
            layouts[:, wec] = part + offsets[taken[user]]
            free &= ~spacing.clash(offsets[taken, None], offsets[None])[user]
        yield part[complete], layouts[complete]


def _nearby(spacing: Spacing, count: int, grid: tuple[int, ...]) -> NodeList:
    """Offsets, nearest first, in a disc with room for about eight parks; thinned on a fine grid."""
    radius = math.sqrt(8 * count * spacing.nodes_per_wec * spacing.cell.prod() / math.pi)
    step = np.maximum(spacing.too_close / spacing.cell // 3, 1).astype(int)
    reach = np.minimum(np.ceil(radius / spacing.cell), grid[::-1]).astype(int) // step
    offsets = offsets_within(*reach) * step[None]
    distance = np.linalg.norm(offsets * spacing.cell[None], axis=-1)
    return offsets[np.argsort(distance, kind="stable")[: (distance <= radius).sum()]]
