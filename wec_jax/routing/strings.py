"""Strings of cable: a short tree from the WECs to the hub, with a limit on each branch and no crossings."""

from dataclasses import dataclass

import numpy as np
from jaxtyping import Bool, Float, Int
from numpy.typing import ArrayLike

from wec_jax.routing.anneal import anneal
from wec_jax.routing.branches import Wiring, crossings, fits, rank
from wec_jax.routing.lanes import in_lanes
from wec_jax.routing.links import HUB, Links, candidate_links, rounded
from wec_jax.routing.recombine import recombine
from wec_jax.routing.savings import savings_tree
from wec_jax.routing.waters import Waters, path_length


@dataclass(frozen=True, eq=False)
class Strings:
    """A tree of cables. Link `i` leads from WEC `i` towards the hub."""

    parent: Int[np.ndarray, " wec"]  # the WEC at its other end, or -1 for the hub
    paths: tuple[np.ndarray, ...]  # its polyline, from the WEC to the parent
    length: Float[np.ndarray, " wec"]  # horizontal, m
    load: Int[np.ndarray, " wec"]  # the WECs whose power it carries
    stranded: Bool[np.ndarray, " wec"]  # it is straight, because no way by water joins its ends
    through: Bool[np.ndarray, " wec"]  # it passes under another WEC, as some must in a single row

    @property
    def total_m(self) -> float:
        """The length of all links."""
        return float(np.sort(self.length).sum())  # sorted, so the WECs' order cannot change the last digit


def lay_strings(
    positions: ArrayLike,
    hub: ArrayLike,
    capacity: int,
    waters: Waters | None = None,
    *,
    quick: bool = False,
) -> Strings:
    """Join WECs (n, 2) to the hub, with at most `capacity` on a branch, round what `waters` rules out.

    The result depends on neither the clock, the WECs' order nor the origin. `quick` takes milliseconds, and
    gives the tree from which the full search starts.
    """
    positions, hub = np.asarray(positions, float), np.asarray(hub, float)
    order = np.lexsort(rounded(positions - hub).T)
    points = np.vstack([positions[order], hub])
    links = candidate_links(points, waters)
    parent, link, load = _rooted(links, _choose(links, capacity, quick))
    paths = []
    for wec, chosen in enumerate(link):
        path = links.detours.get(chosen, points[links.ends[chosen]])
        paths.append(path if links.ends[chosen, 0] == wec else path[::-1])
    if waters is not None:
        paths = in_lanes(paths, parent, waters)
    back = np.argsort(order)
    return Strings(
        parent=np.append(order, HUB)[parent][back],
        paths=tuple(paths[wec] for wec in back),
        length=np.array([path_length(paths[wec]) for wec in back]),
        load=load[back],
        stranded=links.stranded[link][back],
        through=links.through[link][back],
    )


def _choose(links: Links, capacity: int, quick: bool) -> list[int]:
    wiring = Wiring(links)
    spanning = wiring.shortest((1 << links.wecs) - 1)
    if fits(spanning, capacity) and not crossings(spanning):
        return wiring.tree(spanning)
    tree = savings_tree(links, capacity)
    if quick or capacity == 1:
        return tree
    annealed = anneal(wiring, wiring.branches(tree), capacity)
    return wiring.tree(min(annealed, recombine(wiring, annealed, capacity), key=rank))


def _rooted(links: Links, tree: list[int]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each WEC's parent, its link to it, and that link's load."""
    touching: dict[int, list[tuple[int, int]]] = {point: [] for point in range(HUB, links.wecs)}
    for chosen, (a, b) in zip(tree, links.ends[tree].tolist(), strict=True):
        touching[a].append((b, chosen))
        touching[b].append((a, chosen))
    parent, link, load = np.full(links.wecs + 1, HUB), np.zeros(links.wecs, int), np.ones(links.wecs + 1, int)
    outwards = [HUB]
    for point in outwards:
        for child, chosen in touching[point]:
            if child != parent[point]:
                parent[child], link[child] = point, chosen
                outwards.append(child)
    for wec in outwards[:0:-1]:
        load[parent[wec]] += load[wec]
    return parent[:HUB], link, load[:HUB]
