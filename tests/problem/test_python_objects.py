"""A user's own constraint, cost and shading; objects for files; and results that feed each other."""

import json
import pickle

import jax
import jax.numpy as jnp
import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr
from sample_sites import bay
from small_study import study

import wec_jax
from wec_jax import Constraint, CostItem, InputError
from wec_jax.problem.stored import problem_of
from wec_jax.study.results import summary_of

pytestmark = pytest.mark.filterwarnings("ignore::wec_jax.WecJaxWarning")
SITE = bay()
NODES = np.array([[5, 5], [8, 6], [13, 15]])
PARK = SITE.positions(NODES)
SOUTH = Constraint("south of the <wreck>", lambda at: at.y < SITE.y[10])
ANCHORS = CostItem("anchors", lambda at: 50 * at.depth**2, asset_class="civil_works")
RENT = CostItem("rent", 3.0, "park_cable", yearly=True)


def crowded(at):
    apart = np.hypot(at.x[:, None] - at.x, at.y[:, None] - at.y)
    return 1 - 0.1 * (np.exp(-apart / 150).sum(1) - 1)


def test_own_models_reach_evaluate_the_fitness_and_finance():
    own = {"constraints": [SOUTH], "cost_items": [ANCHORS, RENT]}
    layout, usual = wec_jax.evaluate(PARK, SITE, **own), wec_jax.evaluate(PARK, SITE)
    assert layout["violations"] == ["WEC 3 at (514520.0, 3518750.0) breaks the rule 'south of the <wreck>'."]
    assert layout["costs"]["anchors"] == pytest.approx(50 * np.square(layout["depth_m"]).sum())
    assert layout["opex_per_year"] - usual["opex_per_year"] == pytest.approx(3 * usual["park_cables_m"])
    assert wec_jax.make_fitness(SITE, wecs=3, **own)(NODES) > 1e12
    assert wec_jax.make_fitness(SITE, wecs=3, cost_items=own["cost_items"])(NODES) == pytest.approx(
        layout.lcoe
    )
    assert wec_jax.load_project(layout).costs.items["anchors"].asset_class == "civil_works"
    assert "&lt;wreck&gt;" in layout._repr_html_() and "Anchors, EUR" in layout._repr_html_()


def test_the_optimum_under_own_models_is_that_of_brute_force():
    best = wec_jax.optimise(SITE, wecs=1, constraints=SOUTH, cost_items=ANCHORS, gap=0, time_limit=5)
    x, y = np.meshgrid(SITE.x, SITE.y)
    cost = 125e3 + 3700 * 10.594014 + 1600 * SITE.depth + 50 * SITE.depth**2
    lcoe = (cost + 72.5 * np.hypot(x - SITE.substations[0, 0], y - SITE.substations[0, 1])) / SITE.wave_power
    assert best.lcoe == pytest.approx(np.nanmin(lcoe[3:10, 3:-3]) / 8760e-6 / 10.594014)
    assert best.lower_bound == pytest.approx(best.lcoe)


def test_own_models_reach_a_study_its_stored_results_and_its_report(tmp_path):
    study(scenario="full", constraints=SOUTH, cost_items=[ANCHORS, RENT], shading=crowded, out=tmp_path)
    results = wec_jax.load_results(tmp_path)
    best = summary_of(results)["scenarios"]["CableSiDeepSi"]["best"]
    assert max(best["y"]) < SITE.y[10] and best["shading"] == "own"
    assert best["wec_shading_loss"] == pytest.approx(
        1 - crowded(pd.DataFrame(best, columns=["x", "y"]).to_records())
    )
    assert problem_of(results, "full").lcoe(np.array(best["nodes"])) == pytest.approx(best["lcoe"], rel=2e-3)
    page = wec_jax.write_report(tmp_path, tmp_path).read_text("utf-8")
    assert "Anchors" in page and "south of the &lt;wreck&gt;" in page


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"constraints": lambda at: at.depth > 500}, "No usable node meets the rule"),
        ({"constraints": lambda at: at.depth}, "gives numbers"),
        ({"constraints": Constraint("here", np.ones((3, 3), bool))}, r"shape \(3, 3\)"),
        ({"cost_items": lambda at: 30 - at.depth}, "from 0 up"),
        ({"cost_items": [7]}, "Give a CostItem"),
        ({"shading": lambda at: -at.depth}, "finite share"),
        ({"lease": shapely.Point(0, 0)}, "is no area"),
    ],
)
def test_a_faulty_model_is_named(settings, said):
    with pytest.raises(InputError, match=said):
        wec_jax.evaluate(PARK, SITE, **settings)


def test_a_mask_is_read_by_its_dimensions_and_coordinates():
    mask = xr.DataArray(SITE.depth > 35, {"y": SITE.y, "x": SITE.x}).T.sortby("y", ascending=False)
    found = wec_jax.evaluate(PARK, SITE, constraints=Constraint("deep", mask)).problem.allowed
    assert (found == wec_jax.evaluate(PARK, SITE, min_depth=35.000001).problem.allowed).all()


def test_geometry_in_metres_or_degrees_is_an_area():
    lease = shapely.MultiPoint(PARK[:2]).buffer(30)
    in_degrees = shapely.transform(lease, SITE.to_lonlat, interleaved=False)
    for area in (lease, in_degrees, shapely.geometry.mapping(in_degrees)):
        (fault,) = wec_jax.evaluate(PARK, SITE, lease=area)["violations"]
        assert fault.startswith("WEC 3") and "outside the lease" in fault
    assert len(wec_jax.evaluate(PARK, SITE, exclude=lease)["violations"]) == 2


def test_positions_are_read_by_their_names():
    (x, y), (lon, lat) = PARK.T, SITE.to_lonlat(*PARK.T)
    layout = wec_jax.evaluate(PARK, SITE)
    for given in (
        pd.DataFrame({"name": list("abc"), "Y": y, "X": x}),
        pd.DataFrame({"lat": lat, "lon": lon}),
        xr.Dataset({"y": ("wec", y), "x": ("wec", x)}),
        xr.DataArray(PARK.T, dims=("axis", "wec")),
        shapely.MultiPoint(PARK),
        json.loads(json.dumps(layout)),
        layout.to_frame(),
    ):
        assert wec_jax.evaluate(given, SITE).lcoe == pytest.approx(layout.lcoe)
    with pytest.raises(InputError, match="WEC 2"):
        wec_jax.evaluate(np.ma.masked_equal(PARK, PARK[1, 0]), SITE)


def test_each_function_takes_the_others_results():
    best = pickle.loads(
        pickle.dumps(wec_jax.optimise(SITE, wecs=3, costs={"discount_rate": 0.1}, time_limit=2))
    )
    assert wec_jax.evaluate(best).lcoe == pytest.approx(best.lcoe)
    assert wec_jax.finance(wec_jax.load_project(best, plain=True)).lcoe_constant == pytest.approx(best.lcoe)
    assert wec_jax.finance(best).lcoe_constant == wec_jax.finance(best.layout).lcoe_constant > 0
    assert len(best.layout.to_geojson()["features"]) == 7 and len(best.plot().subfigs) == 2
    results = study()
    assert (
        wec_jax.evaluate(results, SITE).lcoe <= results["lcoe"].sel(scenario="CableSiDeepSi").min() * 1.000001
    )
    assert wec_jax.finance(results).project.plant.wecs == 3


def test_a_results_settings_hold_but_for_those_that_are_given():
    own = {"costs": {"capex": 5e5, "opex_per_wec": 9e3}, "cost_items": [ANCHORS], "capture_width": 4}
    layout = wec_jax.evaluate(PARK, SITE, **own)
    changed = wec_jax.evaluate(layout, costs={"mooring": 500, "opex": 1e3})
    same = own | {"costs": {"capex": 5e5, "mooring": 500, "opex": 1e3}}
    assert changed.lcoe == wec_jax.evaluate(PARK, SITE, **same).lcoe != layout.lcoe
    machine = {"capture_width": 7, "costs": {"capex": 2e5}}
    same = {"converter": machine, "costs": {"opex": 9e3}, "cost_items": [ANCHORS]}
    other = wec_jax.evaluate(wec_jax.evaluate(layout, efficiency=0.5), converter=machine)
    assert other.lcoe == wec_jax.evaluate(PARK, SITE, **same).lcoe


@pytest.mark.parametrize("machine", [{"capture_width": 4}, {"power_matrix": "generic"}, {"shading": crowded}])
def test_a_studys_layout_is_priced_as_the_study_did(machine):
    lease = shapely.box(SITE.x[4], SITE.y[4], SITE.x[14], SITE.y[14])
    own = {"costs": {"capex": 5e5}, "cost_items": [ANCHORS], "constraints": [SOUTH], "lease": lease} | machine
    results = wec_jax.run_study(SITE, wecs=3, scenario="cable", repetitions=1, generations=3, **own)
    needed = {"site": SITE} | (machine if "shading" in machine else {})
    layout = wec_jax.evaluate(results, **needed)
    fresh = wec_jax.evaluate(layout.positions, SITE, "cable", **own)
    assert layout["feasible"] and layout["scenario"] == fresh["scenario"]
    assert layout.lcoe == pytest.approx(fresh.lcoe, rel=1e-6)
    dearer = wec_jax.evaluate(results, costs={"opex": 9e3}, **needed)
    assert dearer["costs"]["capex"] == 1.5e6 and dearer["costs"]["opex"] > fresh["costs"]["opex"]
    if "shading" in machine:
        with pytest.raises(InputError, match="pass it again"):
            wec_jax.evaluate(results)
    else:
        assert wec_jax.evaluate(results).lcoe == pytest.approx(fresh.lcoe, rel=1e-6)


def test_writers_take_an_optimum_or_name_what_they_take(tmp_path):
    best = wec_jax.optimise(SITE, wecs=3, time_limit=2)
    assert "Optimised layout" in wec_jax.write_report(best, tmp_path).read_text(encoding="utf-8")
    assert json.loads((tmp_path / "optimum.json").read_text())["lcoe"] == pytest.approx(best.lcoe)
    wec_jax.save_finance([best, tmp_path], tmp_path)
    stored = json.loads((tmp_path / "finance.json").read_text())
    assert stored["project"]["costs"] == stored["others"][0]["project"]["costs"]
    assert wec_jax.write_finance_report(best, tmp_path / "money.html").is_file()
    for writer, given, remedy in [
        (wec_jax.write_report, best.layout, "run_study or optimise"),
        (wec_jax.save_farm, best, "search_farm"),
        (wec_jax.write_farm_report, [], "search_farm"),
    ]:
        with pytest.raises(InputError, match=remedy):
            writer(given, tmp_path / "no")
    with pytest.raises(InputError, match="run_study"):
        wec_jax.study_sensitivity(best)
    assert not (tmp_path / "no").exists()


@pytest.mark.parametrize(
    ("settings", "close"),
    [({}, 1e-5), ({"shading": "shadow", "capture_width": 6, "cables": "strings", "route": "sea"}, 4e-3)],
)
def test_the_smooth_lcoe_meets_the_true_one_at_nodes_and_has_its_own_slope(settings, close):
    lcoe = wec_jax.make_smooth_lcoe(SITE, wecs=3, **settings)
    assert lcoe(PARK) == pytest.approx(wec_jax.evaluate(PARK, SITE, **settings).lcoe, rel=close)
    between, steps = PARK + np.array([[13, 21]]), 4 * np.eye(6).reshape(6, 3, 2)
    slope = jax.jit(jax.grad(lcoe))(jnp.asarray(between))
    differences = (lcoe(between[None] + steps) - lcoe(between[None] - steps)) / 8
    np.testing.assert_allclose(slope.ravel(), differences, rtol=0.05, atol=0.02 * abs(slope).max())
    assert lcoe.penalty(PARK) == 0 and lcoe.penalty(PARK[[0, 0, 1]]) > 0 and lcoe.penalty(PARK - 500) > 0


@pytest.mark.parametrize(
    ("key", "message"), [("capx", "Did you mean 'capex'"), ("lifetime", "cannot be None")]
)
def test_only_a_price_may_be_none(key, message):
    with pytest.raises(InputError, match=message):
        wec_jax.evaluate(PARK, SITE, costs={key: None})
