"""Where a cable may lie on a site, and the shortest ways through it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely
from jaxtyping import Float
from numpy.typing import ArrayLike

from wec_jax.errors import InputError
from wec_jax.routing.basin import Paths, in_sight
from wec_jax.routing.chart import MARGIN, Chart, cell_edges, wet_cells
from wec_jax.routing.sight import norm
from wec_jax.site.model import Site


class Ashore(NamedTuple):
    """The export cable from each node, m. Both are infinite where there is no route."""

    sea_m: Float[np.ndarray, "y x"]
    land_m: Float[np.ndarray, "y x"]


@dataclass(frozen=True, eq=False)
class Route:
    """An export cable: by sea to its landfall, and from there straight to its substation."""

    path: Float[np.ndarray, "point 2"]  # from the start to the substation
    sea_m: float
    land_m: float
    landfall: Float[np.ndarray, "2"]
    substation: Float[np.ndarray, "2"]


def path_length(path: np.ndarray) -> float:
    """The length of a polyline."""
    return float(norm(np.diff(path, axis=0)).sum())


class Waters:
    """The cells of a site's wet nodes, less `excluded`: any shapely geometry in the site's metres.

    A substation on water is its own landfall. For one on land it is the nearest point of the shore that is
    not excluded, in the water where the cable starts. Beyond the grid, a substation is on whatever its
    nearest node is: if that is water, the cable leaves through the grid's edge and all of it counts as sea.
    """

    def __init__(self, site: Site, excluded: shapely.Geometry | None = None) -> None:
        self._x, self._y, self._wet, self._substations = site.x, site.y, site.wet, site.substations
        self._excluded = shapely.Polygon() if excluded is None else excluded

    def hub(self, point: ArrayLike) -> np.ndarray:
        """The point if it is in open water, or the nearest such node."""
        point = _point(point)
        if self._wet[self._node(point)] and self._chart.piece_at(point) is not None:
            return point
        reach = 2 * max(self._x[1] - self._x[0], self._y[1] - self._y[0])
        furthest = np.abs(np.reshape(self._chart.frame.bounds, (2, 2)) - point).sum()
        while reach < 4 * furthest:
            nodes = self._open_nodes(point, reach)
            if nodes.size:  # the rounding keeps ties from depending on the origin
                return nodes[norm(nodes - point).round(6).argmin()]
            reach *= 2
        raise InputError(
            "No node is left for the hub: all are land or excluded. Make the exclusions smaller."
        )

    def is_open(self, low: np.ndarray, high: np.ndarray) -> bool:
        """Whether all of a box is open water."""
        shapely.prepare(self._chart.water)
        return bool(self._chart.water.contains_properly(shapely.box(*(low - MARGIN), *(high + MARGIN))))

    @property
    def open(self) -> np.ndarray:
        """(y, x): the nodes in open water."""
        shapely.prepare(self._chart.excluded)
        return self._wet & ~shapely.intersects_xy(self._chart.excluded, self._x[None], self._y[:, None])

    def in_sight(self, starts: np.ndarray, stops: np.ndarray) -> np.ndarray:
        """Whether straight cables between points (..., 2) stay in open water."""
        return in_sight(self._chart.water, starts, stops)

    def between(self, a: ArrayLike, b: ArrayLike) -> np.ndarray | None:
        """The shortest polyline from `a` to `b` round land and exclusions; None if there is none."""
        a, b = _point(a), _point(b)
        piece = self._chart.piece_at(a)
        if piece is None or piece != self._chart.piece_at(b):
            return None
        return self._chart.basin(piece).path(a, b)

    def route(self, point: ArrayLike) -> Route | None:
        """The shortest export cable from a point to any substation; None if there is none."""
        point, routes = _point(point), []
        for substation, chart, landfalls in self._approaches:
            piece = chart.piece_at(point)
            if piece is not None and piece in landfalls:
                landfall = landfalls[piece]
                by_sea, land_m = chart.basin(piece).path(point, landfall), float(norm(substation - landfall))
                path = np.vstack([by_sea, substation]) if land_m else by_sea
                routes.append(Route(path, path_length(by_sea), land_m, landfall, substation))
        return min(routes, key=lambda route: route.sea_m + route.land_m, default=None)

    @cached_property
    def ashore(self) -> Ashore:
        """The lengths of `route` from every node."""
        total, land = np.full((2, self._wet.size), np.inf)
        for substation, chart, landfalls in self._approaches:
            for piece, landfall in landfalls.items():
                land_m = norm(substation - landfall)
                for nodes, sea_m in Paths(chart.basin(piece), landfall).distances(self._x, self._y):
                    length = sea_m + land_m
                    land[nodes[length < total[nodes]]] = land_m
                    np.minimum.at(total, nodes, length)
        np.subtract(total, land, out=total, where=np.isfinite(land))
        return Ashore(total.reshape(self._wet.shape), land.reshape(self._wet.shape))

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("_chart", "_approaches")}

    @cached_property
    def _chart(self) -> Chart:
        x, y = cell_edges(self._x), cell_edges(self._y)
        parts = shapely.get_parts(shapely.make_valid(self._excluded))
        excluded = shapely.union_all(shapely.buffer(parts, MARGIN, cap_style="square", join_style="mitre"))
        return Chart(wet_cells(self._x, self._y, self._wet), shapely.box(x[0], y[0], x[-1], y[-1]), excluded)

    @cached_property
    def _approaches(self) -> list[tuple[np.ndarray, Chart, dict[int, np.ndarray]]]:
        """Each substation, with the chart on which it is reached and its landfalls."""
        charts = [
            self._chart.opened_towards(point) if self._wet[self._node(point)] else self._chart
            for point in self._substations
        ]
        return [(at, chart, chart.landfalls(at)) for at, chart in zip(self._substations, charts, strict=True)]

    def _node(self, point: np.ndarray) -> tuple[int, int]:
        return int(np.abs(self._y - point[1]).argmin()), int(np.abs(self._x - point[0]).argmin())

    def _open_nodes(self, point: np.ndarray, reach: float) -> np.ndarray:
        """The wet nodes within reach of a point that are not excluded."""
        columns, rows = np.abs(self._x - point[0]) <= reach, np.abs(self._y - point[1]) <= reach
        row, column = np.nonzero(self._wet[np.ix_(rows, columns)])
        nodes = np.stack([self._x[columns][column], self._y[rows][row]], 1)
        nodes = nodes[norm(nodes - point) <= reach]
        shapely.prepare(self._chart.excluded)
        return nodes[~shapely.intersects_xy(self._chart.excluded, nodes)]


def _point(point: ArrayLike) -> np.ndarray:
    values = np.array(point, float)
    if values.shape != (2,) or not np.isfinite(values).all():
        raise InputError(f"{values.tolist()} is not a point. Give a finite x and y in the site's metres.")
    return values
