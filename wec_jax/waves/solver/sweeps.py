"""Solve one frequency in all directions, by marching the four sectors in turn until they agree."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from wec_jax.waves.solver.edges import Inflow
from wec_jax.waves.solver.march import Entering, Marched, Medium, Surroundings, march
from wec_jax.waves.solver.seabed import SECTORS, Seabed, from_sector, to_sector

TOLERANCE = 1e-3  # power not yet handed on, as a share of the offshore power that crosses the domain
MOST_MARCHES = 80


class Surf(NamedTuple):
    """What makes each sea break."""

    saturation: Float[np.ndarray, "sea y x"]  # (Hrms / Hmax)² for a unit of energy
    mean_frequency: Float[np.ndarray, " sea"]  # Hz


class Frequency(NamedTuple):
    """The seabed and its side edges as one frequency feels them."""

    media: list[Medium]
    inflows: dict[int, Inflow]  # by edge; the others take the offshore sea as it is


class Propagated(NamedTuple):
    """The sectors of a batch of seas, solved."""

    sectors: list[Marched]
    seas: int
    converged: bool

    def energy(self) -> Float[np.ndarray, "sea y x"]:
        """The energy at each node."""
        return self._total([sector.energy for sector in self.sectors])

    def heading(self) -> Float[np.ndarray, "sea 2 y x"]:
        """The unbroken energy times the unit vector of its travel, east and north."""
        east, north, west, south = self.sectors
        eastward = [east.along - west.along, south.across - north.across]
        northward = [north.along - south.along, east.across - west.across]
        return np.stack([self._total(eastward), self._total(northward)], axis=1)

    def _total(self, fields: list[np.ndarray]) -> np.ndarray:
        return np.ascontiguousarray(sum(fields[1:], fields[0]).transpose(1, 2, 0)[: self.seas])


def propagate(
    seabed: Seabed,
    frequency: Frequency,
    offshore: Float[np.ndarray, "sea direction"],
    batch: int,
    surf: Surf | None = None,
) -> Propagated:
    """Solve up to `batch` seas, given their offshore energy in each bin.

    Calm seas fill the batch, so that one compilation serves every call.
    """
    count = len(offshore)
    saturation = np.zeros((seabed.depth.shape[0], batch, seabed.depth.shape[1]), np.float32)
    mean_frequency = np.zeros(batch, np.float32)
    if surf is not None:
        saturation[:, :count] = surf.saturation.transpose(2, 0, 1)
        mean_frequency[:count] = surf.mean_frequency
    offshore = np.pad(offshore, ((0, batch - count), (0, 0))).astype(np.float32)
    sectors, converged = _iterate(seabed, frequency, offshore, saturation, mean_frequency)
    return Propagated(sectors, count, converged)


def _entering(seabed: Seabed, inflows: dict[int, Inflow], offshore: np.ndarray, k: int) -> Entering:
    """What sector k gets through its own edge, and through those to its right and left."""
    start, size = sum(seabed.sector(j).angles.size for j in range(k)), seabed.sector(k).angles.size
    columns, rows = to_sector(seabed.depth, k).shape

    def through(edge: int, nodes: int, bins: slice) -> Float[np.ndarray, "node bin sea"]:
        if edge % 4 in inflows:
            return inflows[edge % 4].of(offshore.T, bins)
        return np.repeat(offshore.T[None, bins], nodes, axis=0)

    first = through(k, rows, slice(start, start + size))
    rightward = through(k - 1, columns, slice(start, start + size // 2))
    leftward = through(k + 1, columns, slice(start + size // 2, start + size))[::-1]
    return Entering(np.ascontiguousarray(first.transpose(1, 2, 0)), np.concatenate([rightward, leftward], 1))


def _iterate(
    seabed: Seabed,
    frequency: Frequency,
    offshore: np.ndarray,
    saturation: np.ndarray,
    mean_frequency: np.ndarray,
) -> tuple[list[Marched], bool]:
    """Gauss-Seidel over the sectors, always marching the one whose inflow has changed most."""
    sectors, media = [seabed.sector(k) for k in SECTORS], frequency.media
    inflow = [_entering(seabed, frequency.inflows, offshore, k) for k in SECTORS]
    nothing = np.zeros_like(saturation)
    solved = [Marched(*[nothing] * len(Marched._fields))] * 4
    breaks = saturation.any()
    size = np.maximum(np.abs(offshore).sum(axis=1), 1e-20)
    crossing = size * media[0].group_speed.max() * np.sqrt(seabed.depth.size * seabed.dx * seabed.dy)
    pending = np.array(
        [np.abs(first).sum(axis=(0, 2)) + np.abs(sides).sum(axis=(0, 1)) for first, sides in inflow]
    )
    pending /= size[None] * sum(seabed.depth.shape)
    pending += pending > 0  # however faint, waves from outside may be all that a sheltered node gets
    for _ in range(MOST_MARCHES):
        k = int(pending.max(axis=1).argmax())
        if pending[k].max() < TOLERANCE:
            break
        right, left = (k - 1) % 4, (k + 1) % 4
        others = sum(solved[k - turn].arriving for turn in (1, 2, 3)) if breaks else nothing
        around = Surroundings(solved[right].to_left, solved[left].to_right, others, saturation)
        around = Surroundings(*(to_sector(field, k) for field in around))
        marched = march(sectors[k], media[k], around, inflow[k], mean_frequency)
        old, new = solved[k], Marched(*(from_sector(np.asarray(field), k) for field in marched))
        pending[k] = 0
        pending[right] += np.abs(new.to_right - old.to_right).sum(axis=(0, 2)) / crossing
        pending[left] += np.abs(new.to_left - old.to_left).sum(axis=(0, 2)) / crossing
        solved[k] = new
    return solved, bool(pending.max() < TOLERANCE)
