"""The batched fitness of a real park, against the problem's own float64 figures."""

import jax
import numpy as np
import pytest
import shapely
from sample_sites import bay
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

import wec_jax
from wec_jax import CostItem
from wec_jax.constants import MAX_WECS
from wec_jax.problem.batched import estimates
from wec_jax.problem.batched.fitness import Fitness
from wec_jax.problem.batched.kernel import CEILING
from wec_jax.problem.batched.lanes import Grid
from wec_jax.problem.build import make_problem
from wec_jax.problem.settings import ProblemSettings

pytestmark = pytest.mark.filterwarnings("ignore::wec_jax.WecJaxWarning")
SITE = bay(60, 48)
BARRIER = shapely.box(515_600, 3_517_000, 515_700, 3_519_600)  # between the parks and the substation
REAL = {
    "power_matrix": "generic",
    "shading": "shadow",
    "cables": "strings",
    "route": "sea",
    "exclude": BARRIER,
}


def parks(problem, count=12):
    """Feasible layouts, from tight to loose, on every second node."""
    random, wecs = np.random.default_rng(0), problem.settings.wecs
    sides = np.linspace(np.ceil(wecs**0.5) + 1, 16, count).astype(int)
    picked = [np.divmod(random.choice(side**2, wecs, replace=False), side) for side in sides]
    return 4 + 2 * np.transpose(picked, (0, 2, 1))


def ratio_to_plain(**settings):
    """What the settings do to the LCOE: in the fitness, and in the problem."""
    problem = make_problem(SITE, ProblemSettings(**settings))
    nodes = parks(problem)
    plain = problem.plain().lcoe(nodes)
    return np.asarray(Fitness(problem)(nodes)) / plain, problem.quick().lcoe(nodes) / plain


@pytest.mark.parametrize(
    "settings", [{"power_matrix": "generic", "wecs": 6}, {"capture_width": 8, "spread": 15, "wecs": 18}]
)
def test_the_shade_is_within_a_fifth_of_that_of_rays(settings):
    estimated, own = ratio_to_plain(shading="shadow", **settings)
    assert own.max() > 1.02
    np.testing.assert_allclose(estimated - 1, own - 1, rtol=0.2)


def test_a_sea_route_strings_and_their_loss():
    dear = {"costs": {"park_cable": 500, "export_cable": 500}, "voltage": 1, "capture_width": 3}
    estimated, own = ratio_to_plain(wecs=6, cables="strings", route="sea", exclude=BARRIER, **dear)
    assert np.abs(own - 1).max() > 0.05
    np.testing.assert_allclose(estimated, own, rtol=0.01)


def test_short_strings_cost_about_what_laid_ones_do():
    only_cables = {"capex": 0, "opex": 0, "mooring": 0, "export_cable": 0}
    estimated, own = ratio_to_plain(wecs=12, cables="strings", string_size=3, costs=only_cables)
    np.testing.assert_allclose(estimated, own, rtol=0.2)
    assert estimated.mean() == pytest.approx(own.mean(), rel=0.07)


@pytest.mark.parametrize("wecs", [1, 7, MAX_WECS])
def test_the_shortest_tree_is_scipys(wecs):
    points = np.random.default_rng(wecs).uniform(0, 200, (2, wecs + 1, 3)).astype("f4")
    found, joined = jax.jit(estimates.shortest_tree)(Grid(0, 0, 4.0), *points[:, 1:], tuple(points[:, 0]))
    expected = [minimum_spanning_tree(cdist(each, each)).sum() for each in points.T * [[[1, 2]]]]
    np.testing.assert_allclose(found, expected, rtol=3e-5)
    apart = np.stack([cdist(each, each) for each in points.T * [[[1, 2]]]], -1)
    links, parents = estimates.tree_links(joined, apart[1:, 1:], apart[0, 1:])
    np.testing.assert_allclose(links.sum(0), expected, rtol=3e-5)
    np.testing.assert_allclose(np.take_along_axis(apart[:, 1:], parents[None] + 1, 0)[0], links, rtol=1e-6)


def test_an_exact_fitness_is_what_evaluate_gives():
    settings = {**REAL, "wecs": 3, "cost_model": "sam"}
    nodes = np.array([[(5, 5), (8, 5), (9, 9)], [(5, 5), (5, 5), (9, 9)], [(5, 5), (8, 5), (99, 9)]])
    fitness = wec_jax.make_fitness(SITE, exact=True, **settings)
    expected = wec_jax.evaluate(SITE.positions(nodes[0]), SITE, **settings)["lcoe"]
    for values in (fitness(nodes), jax.jit(jax.vmap(fitness))(nodes)):
        assert values[0] == pytest.approx(expected, rel=1e-6) and (values[1:] > CEILING).all()


def test_a_users_own_shading_is_asked():
    fitness = wec_jax.make_fitness(SITE, wecs=3, shading=lambda at: np.full(3, 0.8))
    bits = np.random.default_rng(0).integers(0, 2, (20, fitness.n_bits))
    plain = np.asarray(wec_jax.make_fitness(SITE, wecs=3).from_bits(bits))
    np.testing.assert_allclose(fitness.from_bits(bits), np.where(plain < CEILING, plain / 0.8, plain), 1e-5)


def test_the_ga_follows_the_whole_problem_in_every_scenario():
    own = [CostItem("mooring", lambda at: 100 * at.depth**2), CostItem("survey", lambda at: at.x - 513e3)]
    size = {"wecs": 4, "population": 16, "generations": 40, "repetitions": 2, "mutation": 0.03}
    results = wec_jax.run_study(SITE, selection=0.5, cost_items=own, cores=1, **size, **REAL)
    np.testing.assert_allclose(results["lcoe_history"][..., -1], results["lcoe"], rtol=0.005)
    np.testing.assert_allclose(results["aep_history"][..., -1], results["aep"], rtol=0.005)
