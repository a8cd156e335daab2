import itertools
import json

import numpy as np
import pytest
import shapely
from sample_waters import ORIGIN, archipelago, land_of, sea
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

from wec_jax.routing.strings import lay_strings
from wec_jax.routing.waters import Waters

EFFORTS = [True, False]


def loads(parent):
    """How many WECs each link carries, by walking from each to the hub; None for a loop."""
    load = [0] * len(parent)
    for wec in range(len(parent)):
        for _ in range(len(parent)):
            load[wec] += 1
            if (wec := parent[wec]) < 0:
                break
        else:
            return None
    return load


def check(strings, positions, hub, capacity, obstacles=None):
    """A tree within its capacity, whose links meet at their ends alone and keep off the obstacles."""
    assert strings.load.tolist() == loads(strings.parent)
    assert strings.load.max() <= capacity
    points = np.vstack([positions, hub])
    assert np.array_equal([path[0] for path in strings.paths], points[:-1])
    assert np.array_equal([path[-1] for path in strings.paths], points[strings.parent])
    lines = np.array([shapely.LineString(path) for path in strings.paths])
    np.testing.assert_allclose(strings.length, shapely.length(lines))
    clear = lines[~strings.through & (strings.length > 0)]
    assert not np.triu(shapely.relate_pattern(clear[:, None], clear, "T********"), 1).any()
    assert not shapely.intersects(lines[~strings.stranded], obstacles).any()


def lattice(columns, rows, step=100.0):
    return step * np.argwhere(np.ones((columns, rows)))


def test_within_two_percent_of_optiwindnet(shared):
    for case in json.loads((shared / "data/references/cables.json").read_text()):
        obstacles = shapely.MultiPolygon([shapely.Polygon(ring) for ring in case["obstacles"]])
        job = case["wecs"], case["hub"], case["capacity"]
        strings = lay_strings(*job, Waters(sea(nodes=101), obstacles))
        check(strings, *job, obstacles)
        assert not strings.through.any()
        assert 0.999 * case["spanning_tree_m"] < strings.total_m < 1.02 * case["best_m"], case["name"]


@pytest.mark.parametrize(("seed", "capacity"), [(0, 2), (1, 2), (2, 3), (3, 3), (4, 4)])
def test_small_trees_equal_brute_force(seed, capacity):
    points = np.random.default_rng(seed).uniform(0, 1000, (7, 2))
    parents = np.array(list(itertools.product(range(-1, 6), repeat=6)))
    lengths = cdist(points, points)[np.arange(6), parents].sum(1)

    def allowed(parent):
        if max(loads(parent) or [np.inf]) > capacity:
            return False
        lines = shapely.linestrings(np.stack([points[:6], points[parent]], 1))
        return not shapely.crosses(lines[:, None], lines).any()

    shortest = next(lengths[tree] for tree in lengths.argsort() if allowed(parents[tree]))
    assert lay_strings(points[:6], points[6], capacity).total_m == pytest.approx(shortest)


@pytest.mark.parametrize("quick", EFFORTS)
@pytest.mark.parametrize("wecs", [1, 2, 3, 40, 256])
def test_the_limits_are_a_star_and_a_spanning_tree(wecs, quick):
    points = np.random.default_rng(wecs).uniform(0, 1e5, (wecs + 1, 2))
    distances = cdist(points, points)
    assert lay_strings(points[:-1], points[-1], 1, quick=quick).length == pytest.approx(distances[-1, :-1])
    spanning = lay_strings(points[:-1], points[-1], wecs, quick=quick)
    assert spanning.total_m == pytest.approx(minimum_spanning_tree(distances).sum())


@pytest.mark.parametrize(("shape", "quick"), [((5, 5), False), ((5, 5), True), ((16, 16), True)])
def test_on_a_lattice_no_link_runs_through_a_wec(shape, quick):
    positions = lattice(*shape)
    job = positions, positions.mean(0), 4
    strings = lay_strings(*job, quick=quick)
    check(strings, *job)
    assert quick or not strings.through.any()


@pytest.mark.parametrize("quick", EFFORTS)
@pytest.mark.parametrize("direction", [(1, 0), (0, 1), (0.6, 0.8)])
def test_in_a_single_row_the_outer_feeders_must_pass_the_inner_wecs(direction, quick):
    positions = np.outer(np.arange(1, 13), direction) * 100
    strings = lay_strings(positions, (0, 0), 4, quick=quick)
    check(strings, positions, (0, 0), 4)
    assert strings.total_m == pytest.approx(400 + 800 + 1200)
    assert np.flatnonzero(strings.through).tolist() == [4, 8]


@pytest.mark.parametrize("quick", EFFORTS)
def test_neither_the_order_nor_the_origin_changes_the_tree(quick):
    positions, order = lattice(6, 4, 73.4), np.random.default_rng(0).permutation(24)
    wall = np.array([(100, -50), (110, 160)])

    def lay(points, origin):
        waters = Waters(sea(origin=origin), shapely.LineString(wall + origin))
        return lay_strings(points + origin, (points + origin).mean(0), 5, waters, quick=quick)

    first, second = lay(positions, np.zeros(2)), lay(positions[order], ORIGIN)
    assert np.append(order, -1)[second.parent].tolist() == first.parent[order].tolist()
    assert second.total_m == pytest.approx(first.total_m, abs=1e-6)


@pytest.mark.parametrize("quick", EFFORTS)
def test_feeders_round_one_corner_lie_side_by_side(quick):
    positions, wall = lattice(3, 4) + (300, -420), shapely.box(100, -3000, 130, 400)
    strings = lay_strings(positions, (0, 0), 2, Waters(sea(), wall), quick=quick)
    check(strings, positions, (0, 0), 2, wall)
    assert sum(len(path) > 2 for path in strings.paths) >= 6


@pytest.mark.parametrize("seed", range(6))
def test_strings_among_islands(seed):
    site, rng = archipelago(seed, origin=ORIGIN), np.random.default_rng(seed)
    waters = Waters(site)
    hub = waters.hub(ORIGIN)
    nodes = site.positions(rng.permutation(np.argwhere(site.wet))[:40, ::-1])
    positions = [node for node in nodes if waters.between(node, hub) is not None][:14]
    job = positions, hub, 1 + seed
    for quick in EFFORTS:
        strings = lay_strings(*job, waters, quick=quick)
        check(strings, *job, land_of(site))
        assert not strings.stranded.any()


@pytest.mark.parametrize("quick", EFFORTS)
def test_a_wec_on_land_or_excluded_gets_a_straight_link_and_is_named(quick):
    waters = Waters(sea(lambda x, y: x > 1500), shapely.box(-50, 450, 50, 550))
    positions = [(400, 0), (1800, 0), (0, 500), (0, 900), (1200, 0)]
    strings = lay_strings(positions, (0, 0), 3, waters, quick=quick)
    assert strings.stranded.tolist() == [False, True, True, False, False]
    assert strings.paths[1].tolist() == [[1800, 0], [1200, 0]]


@pytest.mark.parametrize("waters", [None, Waters(sea())])
def test_wecs_on_the_hub_or_on_each_other(waters):
    positions = [(0, 0), (100, 0), (100, 0), (200, 0), (0, 100)]
    strings = lay_strings(positions, (0, 0), 3, waters)
    assert (strings.total_m, strings.length[0], strings.load.max()) == (300, 0, 3)
    assert not strings.stranded.any()
    assert lay_strings(np.zeros((12, 2)), (0, 0), 3, waters).total_m == 0
    assert lay_strings(np.zeros((12, 2)), (30, 40), 3, waters).total_m == 200
