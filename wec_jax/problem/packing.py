"""The spacing rule on a grid: which nodes clash, and how many WECs a set of nodes can hold."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from jaxtyping import Int
from scipy import sparse

from wec_jax.problem.integer_program import choose

NodeList = Int[np.ndarray, "node 2"]  # (column, row)

ROUNDING = 1e-9  # so that exactly the least spacing is allowed, however the coordinates were rounded
_FINE_GRID = 50  # nodes in a disc of half the spacing, beyond which cliques are thinned
_SOLVER_ENTRIES = 60_000  # the largest clique matrix on which the room is counted exactly


@dataclass(frozen=True)
class Spacing:
    """Two nodes clash when they are less than `too_close` metres apart."""

    dx: float
    dy: float
    too_close: float

    @property
    def cell(self) -> np.ndarray:
        return np.array([self.dx, self.dy])

    @property
    def nodes_per_wec(self) -> float:
        """About how many nodes one WEC of a dense park takes up."""
        return max(self.too_close / self.dx, 1) * max(self.too_close / self.dy, 1)

    def clash(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """Whether nodes (..., 2) are too close. The arguments broadcast."""
        east, north = (first[..., 0] - second[..., 0]) * self.dx, (first[..., 1] - second[..., 1]) * self.dy
        return east * east + north * north < self.too_close**2

    @cached_property
    def tile(self) -> tuple[int, int]:
        """Columns and rows of the largest block of nodes that can hold only one WEC."""
        columns = np.arange(min(math.ceil(self.too_close / self.dx), 8192))
        height = np.sqrt(np.maximum(self.too_close**2 - (columns * self.dx) ** 2, 0)) * (1 - ROUNDING)
        rows = np.minimum(height // self.dy, 8192)
        best = ((columns + 1) * (rows + 1)).argmax()
        return int(columns[best]) + 1, int(rows[best]) + 1

    def tile_of(self, nodes: NodeList) -> np.ndarray:
        """A number for each node, shared by the nodes of one tile."""
        columns, rows = self.tile
        return _key(np.stack([nodes[:, 0] // columns, nodes[:, 1] // rows], axis=-1))

    @property
    def is_coarse(self) -> bool:
        """Whether `cliques` can afford to cover every pair that clashes."""
        return math.pi / 4 * self.nodes_per_wec <= _FINE_GRID

    def cliques(self, nodes: NodeList, after: np.ndarray) -> sparse.coo_array:
        """Rows of 0 and 1 by node, which follow the rows `after`. The nodes of a row all clash."""
        keys, members = self._small_cliques(nodes) if self.is_coarse else self._discs(nodes)
        _, clique, sizes = np.unique(keys, return_inverse=True, return_counts=True)
        useful = sizes[clique] > 1
        row, column = np.nonzero(after)
        values = np.concatenate([after[row, column], np.ones(useful.sum())])
        rows = np.concatenate([row, len(after) - 1 + np.cumsum(sizes > 1)[clique[useful]]])
        shape = len(after) + int((sizes > 1).sum()), after.shape[1]
        return sparse.coo_array((values, (rows, np.concatenate([column, members[useful]]))), shape=shape)

    def _small_cliques(self, nodes: NodeList) -> tuple[np.ndarray, np.ndarray]:
        offsets = np.concatenate(self.shapes)
        shape = np.repeat(np.arange(len(self.shapes)), [len(shape) for shape in self.shapes])
        keys = _key(nodes[:, None] - offsets[None]) * len(self.shapes) + shape[None]
        return keys.ravel(), np.repeat(np.arange(len(nodes)), len(offsets))

    def _discs(self, nodes: NodeList) -> tuple[np.ndarray, np.ndarray]:
        """Discs as wide as the spacing, with centres an eighth of it apart."""
        pitch, points = self.too_close / 8, nodes * self.cell
        centres = np.rint(points / pitch).astype(np.int64)[:, None] + offsets_within(4, 4)[None]
        inside = np.linalg.norm(centres * pitch - points[:, None], axis=-1) < 4 * pitch * (1 - ROUNDING)
        return _key(centres[inside]), np.nonzero(inside)[0]

    @cached_property
    def shapes(self) -> list[np.ndarray]:
        """Cliques grown from the four kinds of midpoint of two nodes, so that every clash is in one."""
        around = offsets_within(*np.ceil(self.too_close / self.cell).astype(int))
        shapes: list[np.ndarray] = []
        for middle in ((0.5, 0.5), (0.5, 0), (0, 0.5), (0, 0)):
            distance = np.linalg.norm((around - np.array([middle])) * self.cell[None], axis=-1)
            left, shape = around[np.argsort(distance, kind="stable")], []
            while len(left):
                shape.append(left[0])
                left = left[1:][self.clash(left[1:], left[0])]
            shapes.append(np.array(shape))
        kept: list[np.ndarray] = []
        for grown in sorted(shapes, key=len, reverse=True):
            if not any(_fits_inside(grown, larger) for larger in kept):
                kept.append(grown)
        return kept

    def pack(self, nodes: NodeList, count: int) -> NodeList:
        """Take nodes in their order, skipping those that clash, until there are `count` or none is left."""
        taken: list[np.ndarray] = []
        for start in range(0, len(nodes), 4096):
            left = nodes[start : start + 4096]
            for node in taken:
                left = left[~self.clash(left, node)]
            while len(left) and len(taken) < count:
                taken.append(left[0])
                left = left[~self.clash(left, left[0])]
            if len(taken) == count:
                break
        return np.array(taken, int).reshape(-1, 2)

    def fill(self, nodes: NodeList, count: int) -> tuple[NodeList, int]:
        """Up to `count` nodes that keep the spacing, and a proven limit (at most `count`) on how many can."""
        best = self.pack(nodes, count)
        if len(best) == count:
            return best, count
        for angle in np.radians([0, 30, 45, 60, 120, 135, 150, 180, 270]):
            along = nodes @ (self.cell * [np.cos(angle), np.sin(angle)])
            best = max(best, self.pack(nodes[np.argsort(along, kind="stable")], count), key=len)
            if len(best) == count:
                return best, count
        limit = min(count, np.unique(self.tile_of(nodes)).size, self._limit_by_area(nodes))
        if len(best) < limit and len(nodes) * min(4 * self.nodes_per_wec, _FINE_GRID) <= _SOLVER_ENTRIES:
            # Once the answer is no, the solver only sharpens the message.
            found, proven = self._fill_exactly(nodes, limit, seconds=20 if limit == count else 1)
            best, limit = max(best, found, key=len), min(limit, proven)
        return best, limit

    def _limit_by_area(self, nodes: NodeList) -> int:
        """Oler's inequality for points a unit apart in a convex region: 2 A / √3 + P / 2 + 1."""
        by_row = nodes[np.argsort(_key(nodes))]
        ends = np.flatnonzero(np.diff(by_row[:, 1]))
        outline = by_row[np.concatenate([[0, -1], ends, ends + 1])]
        hull = shapely.multipoints(outline * self.cell[None] / self.too_close).convex_hull
        perimeter = hull.length if hull.area else 2 * hull.length
        return int(2 * hull.area / math.sqrt(3) + perimeter / 2 + 1 + 1e-6)

    def _fill_exactly(self, nodes: NodeList, limit: int, seconds: float) -> tuple[NodeList, int]:
        rows = self.cliques(nodes, after=np.ones((1, len(nodes))))
        most = np.append(limit, np.ones(rows.shape[0] - 1))
        choice = choose(-np.ones(len(nodes)), rows, np.zeros_like(most), most, branches=200, seconds=seconds)
        found = nodes[:0] if choice.taken is None else self.pack(nodes[choice.taken], limit)
        return found, int(min(limit, 1e-6 - choice.bound))


def nodes_of(mask: np.ndarray) -> NodeList:
    """The (column, row) of each true cell of a (y, x) mask, row by row."""
    return np.argwhere(mask)[:, ::-1]


def _key(nodes: np.ndarray) -> np.ndarray:
    return nodes[..., 1].astype(np.int64) * 2**28 + nodes[..., 0]


def offsets_within(columns: int, rows: int) -> NodeList:
    """All offsets of up to so many columns and rows."""
    return nodes_of(np.ones((2 * rows + 1, 2 * columns + 1), bool)) - np.array([[columns, rows]])


def _fits_inside(shape: NodeList, larger: NodeList) -> bool:
    moved = _key(shape - shape[:1])[None] + _key(larger)[:, None]
    return bool(np.isin(moved, _key(larger)).all(1).any())
