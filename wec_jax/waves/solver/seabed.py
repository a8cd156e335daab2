"""The grid as the wave solver sees it: from each of four sectors, and at each frequency.

Arrays here have x first and y last. Sector 0 heads east, 1 north, 2 west and 3 south.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from jaxtyping import Bool, Float

from wec_jax.constants import GRAVITY
from wec_jax.errors import warn
from wec_jax.waves.dispersion import group_velocity, relative_depth
from wec_jax.waves.solver.march import Medium, Sector
from wec_jax.waves.solver.physics import SIDES, Obstacle, WavePhysics

SECTORS = range(4)
_LEAST_DEPTH = 0.05  # m: shallower water is given this depth
_LEAST_REFRACTING_DEPTH = 1.0  # m: at the waterline itself the turning rate has no bound


def to_sector(field: np.ndarray, sector: int) -> np.ndarray:
    """A view of an (x, ..., y) array in which the sector heads along the first axis."""
    return np.rot90(field, -sector, axes=(0, -1))


def from_sector(field: np.ndarray, sector: int) -> np.ndarray:
    """The inverse of `to_sector`."""
    return to_sector(field, -sector)


@dataclass(frozen=True)
class Seabed:
    """Depths, the links between nodes, and the edges that let waves in."""

    dx: float
    dy: float
    depth: Float[np.ndarray, "x y"]  # m; positive on land too
    wet: Bool[np.ndarray, "x y"]
    inlet: Bool[np.ndarray, "x y"]  # the wet nodes of open edges
    passing: tuple[np.ndarray, np.ndarray]  # share of energy that crosses each link in x and in y
    physics: WavePhysics

    @classmethod
    def build(
        cls,
        x: np.ndarray,
        y: np.ndarray,
        depth: Float[np.ndarray, "y x"],
        obstacles: Sequence[Obstacle],
        physics: WavePhysics,
    ) -> "Seabed":
        """From the caller's grid."""
        wet = np.ascontiguousarray(depth.T > 0)
        passing = (wet[1:] & wet[:-1]).astype(np.float32), (wet[:, 1:] & wet[:, :-1]).astype(np.float32)
        dx, dy = (float(axis[-1] - axis[0]) / (axis.size - 1) for axis in (x, y))
        for number, obstacle in enumerate(obstacles, 1):
            # The nudge moves a line off any node that it meets, where it could leave a gap or count twice.
            columns, rows = (obstacle.x - x[0]) / dx + 1.0e-6, (obstacle.y - y[0]) / dy + 1.618e-6
            cuts = _cut_links(columns, rows, wet.shape), _cut_links(rows, columns, depth.shape).T
            if not any(links[cut].any() for links, cut in zip(passing, cuts, strict=True)):
                warn(f"Obstacle {number} passes between no two wet nodes, so it does nothing.")
            for links, cut in zip(passing, cuts, strict=True):
                links[cut] *= obstacle.transmission**2
        edge = np.zeros_like(wet)
        for side in physics.open_sides:
            to_sector(edge, SIDES.index(side))[0] = True
        depth = np.where(wet, np.maximum(depth.T, _LEAST_DEPTH), 1.0)
        return cls(dx, dy, depth, wet, wet & edge, passing, physics)

    def sector(self, sector: int) -> Sector:
        """A sector's bins and cell. Its bins reach as far as the cell's diagonal."""
        quarter = self.physics.directions // 4
        width = np.pi / 2 / quarter
        half = int(np.clip(round(np.arctan2(self.dy, self.dx) / width), 1, quarter - 1))
        half, step, spacing = (quarter - half, self.dy, self.dx) if sector % 2 else (half, self.dx, self.dy)
        return Sector((np.arange(-half, half) + 0.5) * width, width, step, spacing)

    def directions(self) -> np.ndarray:
        """Nautical degrees of every bin, sector after sector."""
        return np.concatenate([270 - 90 * k - np.degrees(self.sector(k).angles) for k in SECTORS])

    def log_celerity(self, frequency: float, depth: np.ndarray | None = None) -> np.ndarray:
        """ln of the phase speed over that in deep water: its slope is what turns the waves."""
        depth = np.maximum(self.depth if depth is None else depth, _LEAST_REFRACTING_DEPTH)
        return np.log(np.tanh(relative_depth(2 * np.pi * frequency, depth)))

    def friction(self, frequency: float, depth: np.ndarray) -> np.ndarray:
        """The rate at which the bottom takes energy, 1/s."""
        omega = 2 * np.pi * frequency
        return self.physics.friction * (omega / GRAVITY / np.sinh(relative_depth(omega, depth))) ** 2

    def media(self, frequency: float) -> list[Medium]:
        """What each sector needs to carry one frequency."""
        speed, friction = (
            group_velocity(2 * np.pi * frequency, self.depth),
            self.friction(frequency, self.depth),
        )
        log_celerity = self.log_celerity(frequency)
        media = []
        for k in SECTORS:
            sector = self.sector(k)
            along, across = _slopes(to_sector(log_celerity, k), to_sector(self.wet, k))
            fields = Medium(
                group_speed=to_sector(speed, k),
                friction=to_sector(friction, k),
                slope_along=along,
                slope_across=across * sector.step / sector.spacing,
                pass_along=np.pad(to_sector(self.passing[k % 2], k), ((1, 0), (1, 1))),
                pass_across=np.pad(to_sector(self.passing[1 - k % 2], k), ((0, 0), (1, 1))),
                inlet=to_sector(self.inlet, k),
            )
            media.append(Medium(*(np.ascontiguousarray(field, np.float32) for field in fields)))
        return media


def _slopes(field: np.ndarray, wet: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Change since the last column, and for each row at the node. The step up to land refracts nothing."""
    joined = np.pad(wet[:, 1:] & wet[:, :-1], ((0, 0), (1, 1)))
    change = np.pad(np.diff(field, axis=1), ((0, 0), (1, 1))) * joined
    across = (change[:, 1:] + change[:, :-1]) / np.maximum(1 * joined[:, 1:] + joined[:, :-1], 1)
    entered = np.pad(wet[1:] & wet[:-1], ((1, 0), (0, 0)))
    return (field - np.roll(field, 1, axis=0)) * entered, across


def _cut_links(columns: np.ndarray, rows: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """Which links from (i, j) to (i + 1, j) a polyline crosses. Its points are in grid indices."""
    cut = np.zeros((shape[0] - 1, shape[1]), bool)
    row = np.arange(shape[1])
    for (x0, y0), (x1, y1) in pairwise(zip(columns, rows, strict=True)):
        crossed = row[(row > min(y0, y1)) & (row <= max(y0, y1))]
        column = np.floor(x0 + (crossed - y0) / (y1 - y0) * (x1 - x0))
        inside = (column >= 0) & (column < shape[0] - 1)
        cut[column[inside].astype(int), crossed[inside]] = True
    return cut
