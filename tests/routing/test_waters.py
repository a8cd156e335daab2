import pickle

import numpy as np
import pytest
import shapely
from sample_waters import ORIGIN, archipelago, by_visibility_graph, land_of, sea

from wec_jax import InputError
from wec_jax.routing import basin
from wec_jax.routing.waters import Waters, path_length


def nodes_of(site):
    return np.stack(np.meshgrid(site.x, site.y), -1)


def east_coast(x, y):
    return x > 1500


@pytest.mark.parametrize("substation", [(0, 0), (130, -777), (2050, 0), (9000, 300), (-5000, -7000)])
def test_open_water_gives_the_straight_distance_inside_the_grid_and_beyond(substation):
    site = sea(substations=substation, origin=ORIGIN)
    waters = Waters(site)
    straight = np.linalg.norm(nodes_of(site) - site.substations[0], axis=-1)
    np.testing.assert_allclose(waters.ashore.sea_m, straight, rtol=1e-14)
    assert not waters.ashore.land_m.any()
    assert waters.route(ORIGIN + 5).path.tolist() == [(ORIGIN + 5).tolist(), site.substations[0].tolist()]


def test_round_a_circle_by_two_tangents_and_an_arc():
    radius, away = 1000, 1900
    exact = 2 * np.sqrt(away**2 - radius**2) + radius * (np.pi - 2 * np.arccos(radius / away))
    zone = Waters(sea(substations=(away, 0)), shapely.Point(0, 0).buffer(radius, quad_segs=64))
    assert zone.ashore.sea_m[20, 1] == pytest.approx(exact, rel=1e-4)
    island = Waters(sea(lambda x, y: np.hypot(x, y) < radius, (away, 0), nodes=201, dx=20, dy=20))
    assert island.ashore.sea_m[100, 5] == pytest.approx(exact, rel=0.005)


@pytest.mark.parametrize(
    "wall", [shapely.box(49, -3000, 51, 1200), shapely.LineString([(50, -3000), (50, 1200)])]
)
def test_a_wall_thinner_than_a_cell_is_not_crossed(wall):
    waters = Waters(sea(substations=(950, 0)), wall)
    exact = np.hypot(550, 1200) + 1500
    assert waters.ashore.sea_m[20, 15] == pytest.approx(exact, abs=2)
    path = waters.between((-500, 0), (950, 0))
    assert path_length(path) == pytest.approx(exact, abs=2)
    assert not wall.intersects(shapely.LineString(path))


def test_a_path_runs_on_past_points_in_a_straight_wall():
    waters = Waters(sea(substations=(1000, 10)), shapely.box(-500, -900, 500, 300).segmentize(70))
    assert waters.ashore.sea_m[20, 10] == pytest.approx(
        np.hypot(500, 290) + 1000 + np.hypot(500, 300), abs=0.1
    )
    outline = shapely.box(-2000, -2000, 2000, 2000) - shapely.box(-500, -900, 500, 300).segmentize(70)
    path = basin.Basin(outline).path(np.array([-1000.0, 0]), np.array([1000.0, 0]))
    assert path_length(path) == pytest.approx(1000 + 2 * np.hypot(500, 300))


@pytest.mark.parametrize("seed", range(6))
def test_tables_and_routes_equal_a_visibility_graph(seed, monkeypatch):
    monkeypatch.setattr(basin, "_FEW_WALLS", 0 if seed % 3 else 1000)
    site, rng = archipelago(seed, 17, origin=ORIGIN), np.random.default_rng(seed)
    excluded = shapely.LineString(ORIGIN + rng.uniform(-500, 500, (3, 2))).buffer(8, 1) if seed % 2 else None
    obstacles = shapely.union_all([land_of(site), excluded])
    waters, nodes = Waters(site, excluded), nodes_of(site).reshape(-1, 2)
    table = waters.ashore.sea_m.ravel()
    routes = [waters.route(node) for node in nodes[::5]]
    assert [route.sea_m if route else np.inf for route in routes] == pytest.approx(table[::5])
    assert not any(obstacles.intersects(shapely.LineString([*r.path[:-1], r.landfall])) for r in routes if r)

    landfalls = [route.landfall.tolist() for route in routes if route]
    exact = by_visibility_graph(site, obstacles, max(landfalls, key=landfalls.count), nodes)
    reached = np.isfinite(exact)
    assert reached.sum() > 50
    np.testing.assert_allclose(table[reached], exact[reached], atol=0.3)


def test_the_cable_goes_round_a_headland_to_the_shore_nearest_the_substation():
    site = sea(lambda x, y: east_coast(x, y) | ((x > 0) & (np.abs(y) < 150)), (1900, 600))
    route = Waters(site).route((1400, -300))
    assert route.landfall == pytest.approx([1550, 600], abs=0.02)
    assert route.land_m == pytest.approx(350, abs=0.02)
    assert route.sea_m == pytest.approx(np.hypot(1350, 150) + 300 + np.hypot(1500, 450), abs=0.1)
    assert path_length(route.path) == pytest.approx(route.sea_m + route.land_m)


def test_a_pond_or_a_cut_off_inlet_is_no_landfall_and_a_lake_has_no_route():
    def land(x, y):
        return (x > 500) & ~((x == 1500) & (y == 0)) & ~((x > 1700) & (y == 200))

    for substation, land_m in [((1600, 0), 1050), ((1500, 0), 950), ((6000, 200), 5450)]:
        assert Waters(sea(land, substation)).ashore.land_m[3, 3] == pytest.approx(land_m, abs=0.02)
    waters = Waters(sea(land, (1600, 0)))
    assert np.isinf([waters.ashore.sea_m[20, 35], waters.ashore.land_m[20, 35]]).all()
    assert waters.route((1500, 0)) is None
    assert waters.between((1500, 0), (0, 0)) is None


def test_land_cells_that_meet_at_a_corner_let_nothing_through():
    assert Waters(sea(lambda x, y: x == y)).between((-500, 500), (500, -500)) is None


def test_an_area_enclosed_by_an_exclusion_has_no_route():
    ring = shapely.Point(0, 0).buffer(450).exterior
    site = sea(east_coast, (1900, 0))
    inside = np.linalg.norm(nodes_of(site), axis=-1) < 450
    assert (np.isinf(Waters(site, ring).ashore.sea_m) == (inside | ~site.wet)).all()


def test_the_landfall_moves_along_the_shore_out_of_an_exclusion():
    reserve = shapely.box(1000, -400, 1600, 700) - shapely.box(1500, -50, 1600, 50)  # it leaves a pocket
    route = Waters(sea(east_coast, (1900, 0)), reserve).route((0, 0))
    assert route.landfall == pytest.approx([1550, -400], abs=0.03)


def test_an_island_is_no_landfall_when_all_the_shore_is_excluded():
    site = sea(lambda x, y: east_coast(x, y) | (np.hypot(x, y) < 300), (1900, 0))
    assert np.isinf(Waters(site, shapely.box(1200, -3000, 1600, 3000)).ashore.sea_m).all()


def test_a_substation_at_sea_is_reached_through_its_own_safety_zone():
    route = Waters(sea(), shapely.box(-500, -600, 700, 600)).route((-1500, 0))
    assert (route.sea_m, route.land_m) == pytest.approx((1000, 500), abs=0.02)


def test_an_exclusion_beyond_the_grid_counts():
    route = Waters(sea(substations=(7000, 0)), shapely.LineString([(4000, -4000), (4000, 5000)])).route(
        (1000, 0)
    )
    assert route.sea_m == pytest.approx(10_000, abs=0.1)


def test_each_node_takes_its_best_substation():
    substations = [(1900, 1500), (1600, -1500), (-9000, 0)]
    each = [Waters(sea(east_coast, one)).ashore for one in substations]
    waters = Waters(sea(east_coast, substations))
    np.testing.assert_allclose(sum(waters.ashore), np.min([sum(one) for one in each], 0))
    assert waters.ashore.land_m[[0, -1], 30] == pytest.approx([50, 350], abs=0.02)
    assert waters.route((1000, -2000)).substation.tolist() == [1600, -1500]


def test_the_hub_is_on_usable_water():
    site = sea(east_coast)
    waters = Waters(site, shapely.box(-250, -150, 250, 350))
    assert waters.hub((777, 12)).tolist() == [777, 12]
    assert waters.hub((1900, 20)).tolist() == [1500, 0]
    assert waters.hub((10, 0)).tolist() == [0, -200]
    assert waters.hub((-90_000, 0)).tolist() == [-2000, 0]
    with pytest.raises(InputError, match="No node is left for the hub"):
        Waters(site, shapely.box(-9000, -9000, 9000, 9000)).hub((0, 0))
    with pytest.raises(InputError, match="not a point"):
        waters.hub((np.nan, 0))


def test_nothing_is_left_when_all_is_excluded():
    waters = Waters(sea(), shapely.box(-9000, -9000, 9000, 9000))
    assert np.isinf(waters.ashore.sea_m).all()
    assert waters.route((0, 0)) is None


def test_waters_can_be_pickled_before_and_after_use():
    waters = Waters(site := archipelago(1), shapely.box(0, 0, 200, 200))
    fresh, hub = pickle.dumps(waters), nodes_of(site)[np.isfinite(waters.ashore.sea_m)][0]
    for stored in (fresh, pickle.dumps(waters)):
        assert pickle.loads(stored).route(hub).sea_m == waters.route(hub).sea_m
