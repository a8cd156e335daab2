"""A layout's cables: a star or strings from the WECs to a hub, and the export cable from there."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from wec_jax.problem.places import Positions
from wec_jax.problem.settings import ProblemSettings
from wec_jax.routing.strings import lay_strings
from wec_jax.routing.waters import Route, Waters, path_length
from wec_jax.site.model import Site
from wec_jax.site.seabed.gaps import from_nearest

_REMEMBERED = 64  # networks: strings take a while to lay, and one layout is priced many times


class Lengths(NamedTuple):
    """Horizontal metres, for one layout or many."""

    park_cable: np.ndarray
    export_cable: np.ndarray  # at sea; all of a straight one
    onshore_cable: np.ndarray
    loaded: np.ndarray  # Σ metres × (WECs carried)², to which the electrical loss is proportional


@dataclass(frozen=True, eq=False)
class Network:
    """One layout's cables. Each WEC has one link, towards the hub."""

    hub: np.ndarray
    parent: np.ndarray  # the WEC at a link's other end, or -1 for the hub
    paths: tuple[np.ndarray, ...]
    load: np.ndarray  # the WECs whose power a link carries
    export: Route
    stranded: bool  # some cable is straight for want of a way by water

    @property
    def link_lengths(self) -> np.ndarray:
        return np.array([path_length(path) for path in self.paths])

    @property
    def lengths(self) -> np.ndarray:
        """As in `Lengths`."""
        links, sea, land = self.link_lengths, self.export.sea_m, self.export.land_m
        return np.array([links.sum(), sea, land, links @ self.load**2 + (sea + land) * links.size**2])


@dataclass(frozen=True, eq=False)
class Cables:
    """Lays cables. They depend on the WECs' positions alone, so every command gets the same."""

    site: Site
    settings: ProblemSettings
    waters: Waters
    quick: bool = False  # strings by a heuristic, a few per cent longer, to rank many layouts
    _laid: dict[tuple[bool, bytes], Network] = field(default_factory=dict, repr=False)

    @property
    def are_straight(self) -> bool:
        """Whether they are Eq. 1's: straight lines through the centroid, wherever that is."""
        return self.settings.cables == "star" and self.settings.route == "straight"

    def straight_ashore(self) -> np.ndarray:
        """(y, x): metres from each node to its nearest substation, over land too."""
        site = self.site
        return np.min([np.hypot(site.x[None] - x, site.y[:, None] - y) for x, y in site.substations], axis=0)

    def ashore(self) -> Float[np.ndarray, "2 y x"]:
        """Metres of export cable at sea and on land, from a hub on each node.

        On a sea route, a hub on land or in an exclusion moves to the nearest open water.
        """
        if self.settings.route == "straight":
            return np.stack([self.straight_ashore(), np.zeros(self.site.depth.shape)])
        metres = np.stack(self.waters.ashore, axis=-1)
        return np.moveaxis(from_nearest(metres, np.isfinite(metres[..., 0])), -1, 0).copy()

    def measure(self, positions: Positions) -> Lengths:
        if self.are_straight:
            centroid = positions.mean(-2, keepdims=True)
            export = np.linalg.norm(self.site.substations - centroid, axis=-1).min(-1)
            spokes = np.linalg.norm(positions - centroid, axis=-1).sum(-1)
            return Lengths(spokes, export, 0 * export, 0 * export)
        lengths = [self.lay(positions[layout]).lengths for layout in np.ndindex(positions.shape[:-2])]
        return Lengths(*np.reshape(lengths, (-1, 4)).T.reshape(4, *positions.shape[:-2]))

    def lay(self, positions: Positions) -> Network:
        """The cables of one layout."""
        key = self.quick, np.asarray(positions, float).tobytes()
        if (network := self._laid.get(key)) is None:
            if len(self._laid) >= _REMEMBERED:
                self._laid.clear()
            network = self._laid[key] = self._lay(positions)
        return network

    def _lay(self, positions: Positions) -> Network:
        settings, centroid, count = self.settings, positions.mean(0), len(positions)
        hub = centroid if self.are_straight else self.waters.hub(centroid)
        by_sea = self.waters.route(hub) if settings.route == "sea" else None
        export, lost = by_sea or self._straight(hub), settings.route == "sea" and by_sea is None
        if settings.cables == "strings":
            tree = lay_strings(positions, hub, settings.string_size, self.waters, quick=self.quick)
            return Network(hub, tree.parent, tree.paths, tree.load, export, lost or bool(tree.stranded.any()))
        spokes = [np.array([position, hub]) for position in positions]
        for wec in () if self.are_straight else np.flatnonzero(~self.waters.in_sight(positions, hub[None])):
            detour = self.waters.between(positions[wec], hub)
            spokes[wec], lost = (spokes[wec], True) if detour is None else (detour, lost)
        return Network(hub, np.full(count, -1), tuple(spokes), np.ones(count, int), export, lost)

    def _straight(self, hub: np.ndarray) -> Route:
        distances = np.linalg.norm(self.site.substations - hub[None], axis=-1)
        substation = self.site.substations[distances.argmin()]
        return Route(np.array([hub, substation]), float(distances.min()), 0.0, substation, substation)
