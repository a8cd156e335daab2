"""The waves that enter through a side edge have already crossed the seabed outside the grid.

Beyond an edge that runs towards the shore, its depths are taken to go on along straight contours. Each
direction bin is traced back through them by Snell's law, to where it was the offshore sea.
"""

from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from wec_jax.waves.dispersion import group_velocity
from wec_jax.waves.solver.physics import SIDES
from wec_jax.waves.solver.seabed import Seabed, to_sector

REACH = 10e3  # m along the coast: further off, the depths of the edge say little
_SWELL = 1 / 15  # Hz: its speed is the measure of depth
_LEAST_SHOALING = 0.05  # change of that speed between the ends of a side edge
_STEEPEST_TREND = np.tan(np.radians(60))  # contours that lean further run along the edge: it faces the sea
_RAYS = 3  # in each bin
_MOST_NODES = 257  # traced along an edge; on a longer one, neighbours share their rays


class Inflow(NamedTuple):
    """For each node of an edge, the rays of each bin: the offshore bin that they left, and their gain."""

    source: np.ndarray  # (node, bin, ray)
    gain: np.ndarray

    def of(
        self, offshore: Float[np.ndarray, "direction sea"], bins: slice
    ) -> Float[np.ndarray, "node bin sea"]:
        """The energy that arrives in some of the bins."""
        return np.einsum("nbr,nbrs->nbs", self.gain[:, bins], offshore[self.source[:, bins]])


def side_edges(seabed: Seabed) -> dict[int, float]:
    """The open edges that run from deep water towards the shore, each with the trend of its contours.

    That is their angle from the edge's normal, anticlockwise in radians. Edge k is where sector k starts.
    """
    if seabed.physics.edges == "constant":
        return {}
    speed, trends = np.exp(seabed.log_celerity(_SWELL)) * seabed.wet, {}
    for edge in {SIDES.index(side) for side in seabed.physics.open_sides}:
        sector, field = seabed.sector(edge), to_sector(speed, edge)
        fall = field[0, 0] - field[0, -1]
        if abs(fall) <= _LEAST_SHOALING * field[0].max():
            continue
        inward = np.arange(1, max(2, min(round(REACH / sector.step), len(field) // 2)))
        shift = (field[inward] - field[:1]).sum(axis=1) * sector.spacing / fall  # of the contours, on average
        slope = shift @ inward / (inward @ inward * sector.step)
        if abs(slope) < _STEEPEST_TREND:
            trends[edge] = float(np.arctan(slope))
    return trends


def inflow(seabed: Seabed, edge: int, trend: float, frequency: float) -> Inflow:
    """What one frequency brings to an edge, whose nodes are in the order of its own sector."""
    depth, wet = (to_sector(field, edge)[0] for field in (seabed.depth, seabed.wet))
    traced = np.linspace(0, depth.size - 1, min(depth.size, _MOST_NODES)).round().astype(int)
    width = seabed.sector(edge).spacing * (depth.size - 1) / (traced.size - 1) * np.cos(trend)
    depth, wet = depth[traced], wet[traced]
    profile = _Profile(
        wet,
        np.exp(seabed.log_celerity(frequency, depth)),
        group_velocity(2 * np.pi * frequency, depth),
        seabed.friction(frequency, depth),
        width,
    )
    count = seabed.physics.directions
    step, first = 2 * np.pi / count, np.radians(270 - seabed.directions()[0]) - edge * np.pi / 2 - trend
    heading = first + step * (np.arange(count)[:, None] + (np.arange(_RAYS)[None] + 0.5) / _RAYS - 0.5)
    entering = np.broadcast_to(np.cos(heading + trend) > 0, (traced.size, count, _RAYS)) & wet[:, None, None]
    node, bins, ray = np.nonzero(entering)
    source, gain = np.zeros(entering.shape, np.int16), np.zeros(entering.shape, np.float32)
    start, gains = _trace_back(profile, node, heading[bins, ray])
    source[entering], gain[entering] = np.round((start - first) / step) % count, gains / _RAYS
    nearest = np.linspace(0, traced.size - 1, traced[-1] + 1).round().astype(int)
    return Inflow(source[nearest], gain[nearest])


class _Profile(NamedTuple):
    """Strips of even depth that lie along the contours, one for each node."""

    wet: np.ndarray
    celerity: np.ndarray
    group_speed: np.ndarray
    friction: np.ndarray  # 1/s
    width: float  # m


def _trace_back(profile: _Profile, node: np.ndarray, heading: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The heading with which each ray set out, from the contours' direction, and the gain of its energy.

    A ray sets out at the end of the profile or of its reach. One that comes from land brings nothing.
    """
    wet, celerity, group_speed, friction, width = profile
    loss = np.maximum(friction / group_speed - (friction / group_speed)[wet].min(), 0)  # beyond that offshore
    invariant = np.cos(heading) / celerity[node]
    place, way = node.copy(), np.where(np.sin(heading) > 0, -1, 1)
    left, gain = np.full(node.size, REACH), np.ones(node.size)
    active, share = np.arange(node.size), 0.5  # a ray starts in the middle of its strip
    for _ in range(4 * wet.size):
        here = place[active]
        along = np.maximum(np.abs(invariant[active] * celerity[here]), 1e-6)
        path = np.minimum(share * width / np.sqrt(np.maximum(1 - along**2, 1e-9)), left[active] / along)
        left[active] -= path * along
        gain[active] *= np.exp(-loss[here] * path)
        ahead = here + way[active]
        goes_on = (left[active] > 1e-3) & (ahead >= 0) & (ahead < wet.size)
        active, ahead, share = active[goes_on], ahead[goes_on], 1.0
        gain[active[~wet[ahead]]] = 0
        active, ahead = active[wet[ahead]], ahead[wet[ahead]]
        turns = np.abs(invariant[active]) * celerity[ahead] >= 1
        way[active[turns]] *= -1
        place[active[~turns]] = ahead[~turns]
        if not active.size:
            break
    along = invariant * celerity[place]
    speeds = celerity * group_speed  # the density of energy times c cg is kept along a ray
    return np.arctan2(-way * np.sqrt(np.maximum(1 - along**2, 0)), along), gain * speeds[place] / speeds[node]
