"""The search for parks with shadows, strings and a sea route, and its bound, against brute force."""

from dataclasses import replace

import jax
import numpy as np
import pytest
import shapely
from brute_force import every_layout
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

from wec_jax import Site
from wec_jax.problem.batched.pairs import pair_table
from wec_jax.problem.build import make_problem
from wec_jax.problem.settings import ProblemSettings
from wec_jax.search.annealing.anneal import Annealing
from wec_jax.search.annealing.estimate import Estimate
from wec_jax.search.annealing.moves import Model, Moves
from wec_jax.search.choices import best_sizes, elsewhere_m, other_places
from wec_jax.search.exact.bound import Proof
from wec_jax.search.exact.floor import Floor
from wec_jax.search.optimise import find_optimum

SEAS = {
    "state_weight": [0.7, 0.3],
    "state_hs": [1.5, 2.5],
    "state_tp": [8, 11],
    "state_direction": [270, 310],
}
REAL = {"shading": "shadow", "cables": "strings", "capture_width": 6, "margin": 0}


def small_problem(seed, **changes):
    """Three WECs on 5 × 4 nodes, with islands, an exclusion, and prices that make the cables matter."""
    random = np.random.default_rng(seed)
    x, y = 70.0 * np.arange(5), 55.0 * np.arange(4)
    depth = np.where(random.random((4, 5)) < 0.15, np.nan, random.uniform(20, 40, (4, 5)))
    depth[:, -1] = np.nan if seed % 2 else 25
    power = 8e3 * random.uniform(1, random.choice([1.05, 2]), depth.shape)
    substations = random.uniform([300, -200], [900, 400], (1 + seed % 3 // 2, 2))
    corner = random.uniform([40, 20], [200, 130])
    costs = dict(
        zip(("export_cable", "onshore_cable", "park_cable"), random.choice([20, 300, 900], 3), strict=True)
    )
    settings = {"wecs": 3, "spacing": random.uniform(50, 120), "route": "sea", "costs": costs}
    settings |= {
        "string_size": int(random.integers(1, 4)),
        "exclude": shapely.box(*corner, *corner + [12, 70]),
    }
    site = Site(x=x, y=y, depth=depth, wave_power=power, substations=substations, **SEAS)
    return make_problem(site, ProblemSettings(**(REAL | settings | changes)))


def all_priced(problem):
    layouts = every_layout(problem.site, 3, problem.settings.spacing, problem.allowed)
    return layouts, problem.lcoe(layouts)


@pytest.mark.parametrize("seed", range(2))
def test_brute_force_matches_the_layout_and_never_beats_the_bound(seed):
    problem = small_problem(seed)
    optimum, found = all_priced(problem)[1].min(), find_optimum(problem)
    assert found.lcoe == pytest.approx(optimum, rel=1e-9) == problem.lcoe(found.nodes)
    assert 0.7 * optimum < found.lower_bound <= optimum and "leaves out shade" in found.reason


@pytest.mark.parametrize("seed", range(14, 20))
def test_the_bound_holds_for_every_layout_and_at_every_step(seed):
    """Without shade and resistance, which would hide a mistake in the cables."""
    kind = [{}, {"cables": "star"}, {"route": "straight"}][seed // 2 % 3]
    problem = small_problem(seed, shading=None, resistance=0, **kind)
    (layouts, prices), floor = all_priced(problem), Floor(problem)
    assert (np.array([floor.lcoe(layout) for layout in layouts]) <= prices * (1 + 1e-12)).all()
    proof = Proof(problem, lambda: 1.02 * prices.min(), lambda layout: None, np.inf)
    for _ in range(30):
        assert proof.lower_bound <= prices.min() * (1 + 1e-12)
        if proof.is_open:
            proof.step()
    assert proof.lower_bound > 0.5 * prices.min()


def shoals(*peaks, wecs=8, **settings):
    """Peaks of power at (x, y, height, width), on 60 × 40 cells of 50 m."""
    x, y = 50.0 * np.arange(60), 50.0 * np.arange(40)
    power = 6e3 + sum(
        high * np.exp(-((((x[None] - east) ** 2 + (y[:, None] - north) ** 2) / wide**2) ** 2))
        for east, north, high, wide in peaks
    )
    site = Site(
        x=x, y=y, depth=np.full(power.shape, 30.0), wave_power=power, substations=[[1500, -3e3]], **SEAS
    )
    return make_problem(site, ProblemSettings(**(REAL | {"wecs": wecs, "spacing": 100} | settings)))


def counts(problem, nodes, *peaks):
    return (cdist(problem.site.positions(nodes), np.array(peaks)[:, :2]) < 450).sum(0).tolist()


PINNACLE, BANK, KNOLL = (300, 300, 9e3, 40), (2500, 1500, 6e3, 350), (600, 1500, 4e3, 350)


def test_a_broad_bank_beats_a_higher_pinnacle_and_a_seed_repeats():
    problem = shoals(PINNACLE, BANK, KNOLL, costs={"park_cable": 200})
    found = find_optimum(problem, bound=False)
    assert counts(problem, found.nodes, PINNACLE, BANK, KNOLL) == [0, 8, 0]
    assert (find_optimum(problem, bound=False).nodes == found.nodes).all()
    assert found.lcoe < 0.99 * problem.lcoe(find_optimum(problem.plain(), bound=False).nodes)
    second = next(other_places(problem, found.nodes, 1))
    assert counts(problem, second, KNOLL) == [8] and problem.lcoe(second) > found.lcoe
    assert cdist(*problem.site.positions(np.array([second, found.nodes]))).min() >= elsewhere_m(problem)


def test_one_wide_batch_as_on_a_gpu_leaves_a_poor_start_and_keeps_other_places():
    problem = shoals(PINNACLE, BANK, KNOLL, costs={"park_cable": 200})
    annealing = Annealing(problem, 0, np.inf, lambda: None)
    annealing.batches, annealing.chains = 1, 96
    looked, cooled = annealing.run([np.array([[30 + 2 * wec, 2] for wec in range(8)])], effort=0.2)
    assert problem.feasible(cooled).all() and counts(problem, cooled[0], BANK) == [8]
    assert any(counts(problem, layout, KNOLL)[0] > 4 for layout in looked)


@pytest.mark.parametrize(("price", "split"), [(20, [4, 4]), (2000, [0, 8])])
def test_a_park_splits_where_that_pays(price, split):
    peaks = (425, 425, 9e3, 120), (2525, 1525, 9.1e3, 125)
    problem = shoals(*peaks, costs={"park_cable": price, "export_cable": 0})
    assert counts(problem, find_optimum(problem, bound=False).nodes, *peaks) == split


def test_each_size_is_optimised_and_one_that_does_not_fit_is_none():
    problem = shoals(BANK)
    for size, nodes in zip((1, 5), best_sizes(problem, [1, 5]), strict=True):
        assert problem.with_wecs(size).feasible(nodes) and counts(problem, nodes, BANK) == [size]
    corner = np.zeros_like(problem.allowed)
    corner[:2, :2] = True
    assert list(best_sizes(replace(problem, allowed=corner), [2])) == [None]


def test_a_hopeless_time_limit_still_gives_a_feasible_park_and_a_bound():
    problem = shoals(BANK)
    found = find_optimum(problem, time_limit=1e-3)
    assert problem.feasible(found.nodes) and 0 < found.lower_bound < found.lcoe


def test_moves_keep_the_price_of_a_park_priced_anew_and_that_follows_the_problem():
    problem = shoals(BANK, resistance=0, costs={"park_cable": 200})
    nodes = np.array([[44 + 3 * (wec % 4), 28 + 3 * (wec // 4)] for wec in range(8)])
    estimate, table = Estimate.of(problem, nodes), pair_table(problem, nodes[0])[None]

    @jax.jit
    def shaken(estimate, table, column, row):
        moves = Moves(estimate, table, np.zeros(6, "i4"), Model(shade=True, strings=True), 8)
        words = np.arange(6, dtype="u4") * 99_991

        def move(step, park):
            return moves.move_one(park, step % 8, step * 3 % 8, words + step.astype("u4"), np.float32(0.003))

        park = jax.lax.fori_loop(0, 200, move, moves.priced(column, row))
        return park, moves.priced(park.column, park.row)

    park, anew = jax.device_get(shaken(estimate, table, *np.repeat(np.float32(nodes.T)[..., None], 6, -1)))
    layouts = np.stack([park.column, park.row]).T.astype(int)
    assert park.taken.min() > 10 and problem.feasible(layouts).all()
    for name in ("own_cost", "lone", "change"):
        assert getattr(park, name) == pytest.approx(getattr(anew, name), rel=1e-3), name
    assert (park.cable_cost >= anew.cable_cost * (1 - 1e-5)).all()  # a mended tree is a tree
    money = sum(problem.cost_items(nodes).values())
    for points, cost in zip(problem.site.positions(layouts), anew.cable_cost, strict=True):
        points = np.vstack([points, points.mean(0) + 1e-6])
        ashore = 72.5 * np.linalg.norm(points[-1] - [1500, -3e3])
        tree = minimum_spanning_tree(cdist(points, points)).sum()
        assert cost * money == pytest.approx(200 * tree + ashore, rel=1e-3)
    assert np.ptp(np.log(problem.lcoe(layouts)) - anew.price) < 2e-3
