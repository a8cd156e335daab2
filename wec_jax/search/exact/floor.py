"""The least that a park's cables can cost, for a centroid anywhere in a box.

Eq. 1's straight cables meet it exactly as the box shrinks. docs/methods/bound.md gives the proof.
"""

from functools import cached_property

import numpy as np
from scipy import ndimage

from wec_jax.problem.model import Problem
from wec_jax.problem.places import Nodes
from wec_jax.problem.settings import on_a_string
from wec_jax.routing.estimates import least_share, shortfall_at_hub


class Floor:
    """Cables cost at least Σ `park` over the WECs, plus the straight export cable, plus `beyond`."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.site, self.settings = problem, problem.site, problem.settings
        self.by_strings = on_a_string(self.settings) > 1

    def park(self, distance: np.ndarray) -> np.ndarray:
        """For a WEC so many metres from the hub."""
        if self.by_strings:
            spacing, count = self.problem.too_close, self.settings.wecs
            distance = least_share(distance, spacing, on_a_string(self.settings))
            distance -= spacing * shortfall_at_hub(count) / count
        return self.problem.park_rate * distance

    def beyond(self, low: np.ndarray, high: np.ndarray) -> tuple[float, float]:
        """What the export cable adds to a straight one, and how far the hub can be from the centroid.

        The box's corners are in the site's metres. The cost is negative where the hub may move shorewards.
        """
        problem, site = self.problem, self.site
        if problem.cables.are_straight:
            return 0.0, 0.0
        cell, origin = problem.spacing.cell, np.array([site.x[0], site.y[0]])
        first, last = (np.rint((corner - origin) / cell).astype(int).clip(0) for corner in (low, high))
        block, diagonal = np.s_[first[1] : last[1] + 1, first[0] : last[0] + 1], float(np.hypot(*cell))
        nodes = origin + cell * np.array([first, last])
        by_sea = self.settings.route == "sea"
        if not problem.cables.waters.is_open(np.minimum(low, nodes[0]), np.maximum(high, nodes[1])):
            moved = float(self._to_water[block].max()) + 0.51 * diagonal
            return min(self._ashore if by_sea else 0, 0) - problem.export_rate * moved, moved
        if not by_sea:
            return 0.0, 0.0
        detour = self._detour[block]
        if np.isinf(detour).any():  # a cable with no way ashore is priced as a straight one
            return min(self._ashore, 0), 0.0
        return self._ashore + problem.export_rate * max(float(detour.min()) - diagonal, 0), 0.0

    def cables(self, positions: np.ndarray, shares: np.ndarray) -> float:
        """For these shares of WECs at positions (wec, 2), in the smallest box."""
        centroid = shares @ positions / max(shares.sum(), 1e-9)
        extra, moved = self.beyond(centroid, centroid)
        park = shares @ self.park(np.maximum(np.linalg.norm(positions - centroid[None], axis=-1) - moved, 0))
        ashore = np.linalg.norm(self.site.substations - centroid[None], axis=-1).min()
        return float(park + self.problem.export_rate * ashore + extra)

    def lcoe(self, layout: Nodes) -> float:
        """With these cables, and with no loss to shade or resistance: never above the layout's own."""
        problem, at = self.problem, (layout[:, 1], layout[:, 0])
        cost = problem.node_cost[at].sum() + self.cables(self.site.positions(layout), np.ones(len(layout)))
        return float(cost / max(problem.energy[at].sum() * problem.costs.annuity, 1e-300))

    @cached_property
    def _to_water(self) -> np.ndarray:
        """Metres from each node to the nearest that can hold the hub."""
        return ndimage.distance_transform_edt(~self.problem.cables.waters.open, (self.site.dy, self.site.dx))

    @cached_property
    def _detour(self) -> np.ndarray:
        sea, land = self.problem.cables.waters.ashore
        return sea + land - self.problem.cables.straight_ashore()

    @cached_property
    def _ashore(self) -> float:
        """The least by which a stretch ashore costs more than as much at sea."""
        land = self.problem.cables.waters.ashore.land_m
        extra = (self.problem.rate("onshore_cable") - self.problem.export_rate) * land[np.isfinite(land)]
        return float(extra.min()) if extra.size else 0.0
