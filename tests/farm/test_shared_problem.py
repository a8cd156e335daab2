"""A farm is a layout of the shared problem: the same settings give the same energy and cost everywhere."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
import shapely
from sample_sites import bay

import wec_jax
from wec_jax import Constraint, CostItem, InputError, WecJaxWarning, evaluate, finance, search_farm
from wec_jax.farm.settings import FarmKeywords, FarmSettings
from wec_jax.farm.trials import best_rows
from wec_jax.problem.build import make_problem
from wec_jax.problem.settings import ProblemSettings

pytestmark = pytest.mark.filterwarnings("ignore::wec_jax.WecJaxWarning")
SITE = bay()
REAL = {"converter": "generic", "wecs": 5, "spacing": 100, "shading": "shadow", "cost_model": "sam"}
REAL |= {"cables": "strings", "string_size": 3, "route": "sea", "draft": 18}
OWN = {
    "wecs": 4,
    "shading": lambda at: 1 - 0.02 * np.argsort(np.argsort(at.x)),
    "constraints": Constraint("south of the lane", lambda at: at.y < SITE.y[14] + 17),
    "cost_items": [
        CostItem("anchors", lambda at: 40 * at.depth**2, asset_class="civil_works"),
        CostItem("divers", 300, "depth", yearly=True),
    ],
}
SHARED = {"opex_per_wec": 1000, "opex_per_farm": 5e4, "fixed_capex": 7e5}


def test_the_keywords_are_the_settings():
    assert set(FarmKeywords.__annotations__) == set(FarmSettings.model_fields)


@pytest.mark.parametrize(
    "settings",
    [
        REAL,
        OWN,
        {"wecs": 5, "shading": "none", "route": "sea", "costs": SHARED | {"capex": 3e5, "currency": "NOK"}},
    ],
)
def test_evaluate_gives_a_farms_positions_the_same_energy_and_costs(settings):
    result = search_farm(SITE, facing=270, **settings)  # some WECs stand halfway between two nodes
    best, layout = result.to_dict()["best"], evaluate(result.best.positions, SITE, **settings)
    assert layout["feasible"] and best["feasible"] and best["currency"] == layout["currency"]
    assert best["energy_mwh"] == pytest.approx(layout["aep_mwh"], rel=1e-7)
    assert best["costs"] == pytest.approx(layout["costs"], rel=1e-6)
    assert best["plain_lcoe"] == pytest.approx(layout["lcoe"], rel=1e-6)
    for project in (finance(result).project, finance(layout).project):
        assert (project.capex, project.opex) == pytest.approx(
            (layout["capex_total"], layout["opex_per_year"])
        )
    assert finance(layout).lcoe_constant == pytest.approx(best["lcoe"], rel=1e-6)


@pytest.mark.parametrize("settings", [REAL | {"wecs": 3}, OWN])
def test_the_sweep_finds_the_best_position_that_pricing_each_in_full_finds(settings):
    lease = shapely.box(SITE.x[6], SITE.y[8], SITE.x[15], SITE.y[17])
    result = search_farm(SITE, facing=283, lease=lease, **settings)
    best = result.best
    every = [replace(best, anchor=at) for at in range(SITE.depth.size)]
    inside = [farm for farm in every if lease.covers(shapely.MultiPoint(farm.positions))]
    allowed = [farm for farm in inside if farm.layout["feasible"]]
    assert [farm.anchor for farm in allowed] == result.sweep.anchors.tolist() and len(allowed) > 10
    exact = [farm.finance.lcoe_constant for farm in allowed]
    assert best.finance.lcoe_constant == pytest.approx(min(exact))
    assert result.sweep.lcoe == pytest.approx(exact, rel=5e-3)


def test_a_row_formula_and_a_presets_budget_go_with_the_result():
    result = search_farm(SITE, preset="aws", wecs=5, power_matrix="generic", costs={"opex_share": 0.02})
    layout, project = evaluate(pickle.loads(pickle.dumps(result))), result.best.project
    assert (layout["shading"], layout["aep_mwh"]) == ("rows", pytest.approx(result.best.energy))
    assert (layout["capex_total"], layout["opex_per_year"]) == pytest.approx((project.capex, project.opex))
    with pytest.raises(InputError, match="holds for one farm's rows"):
        evaluate(result.positions[::-1], SITE, shading=result.problem.shading)


def test_the_best_rows_of_a_problem_keep_its_rules_and_have_its_lcoe():
    settings = {"wecs": 4, "spacing": 130, "max_depth": 40, "shading": "shadow", "capture_width": 8}
    layout = best_rows(make_problem(SITE, ProblemSettings(**settings)))
    again = evaluate(layout.positions, SITE, **settings)
    assert again["feasible"] and again["lcoe"] == pytest.approx(layout.lcoe)
    assert layout.lcoe < search_farm(SITE, lines=1, facing=0, **settings).layout.lcoe
    corners = Constraint("in a corner", lambda at: (at.column % 9 == 4) & (at.row % 11 == 4))
    assert best_rows(make_problem(SITE, ProblemSettings(wecs=3, constraints=corners))) is None


def test_the_shared_costs_mean_the_same_to_a_farm_and_to_finance():
    farm = search_farm(SITE, wecs=4, costs=SHARED)
    usual = search_farm(SITE, wecs=4)
    assert farm.best.project.opex == pytest.approx(54_000)
    assert search_farm(SITE, wecs=4, costs={"opex": 5e4}).best.project.opex == pytest.approx(5e4)
    for source in (usual, usual.layout):
        assert finance(source, costs={"opex_per_farm": 5e4}).project.opex == pytest.approx(4 * 3700 + 5e4)
        assert finance(source, costs={"opex": 5e4}).project.opex == 5e4
        assert finance(source, costs=SHARED).project.capex == pytest.approx(usual.best.project.capex + 7e5)
    for source in (farm, farm.layout):  # a config file that serves both counts nothing twice
        assert finance(source, costs=SHARED).lcoe_constant == pytest.approx(farm.best.finance.lcoe_constant)
    assert finance("aws", costs=SHARED).project.opex == 54 * 1000 + 5e4


def test_sams_dollars_are_converted_for_the_results():
    settings = {"wecs": 3, "power_matrix": "generic", "cost_model": "sam"}
    usd = search_farm(SITE, **settings).to_dict()["best"]
    eur = search_farm(SITE, currency="EUR", exchange_rate=0.9, **settings).to_dict()["best"]
    assert (usd["currency"], eur["currency"]) == ("USD", "EUR")
    for key in ("lcoe", "plain_lcoe", "capex", "capex_total", "opex_per_year"):
        assert eur[key] == pytest.approx(0.9 * usd[key])


def test_a_converters_spacing_sets_the_gaps_and_is_never_broken(tmp_path):
    wec_jax.save_site(SITE, tmp_path / "bay.nc")
    machine = {"diameter": 30, "spacing": 150, "costs": {"opex": 900}}
    best = search_farm(tmp_path / "bay.nc", converter=machine, wecs=3, device="cpu").best
    assert (best.arrangement.rows.gap, best.project.opex) == (120, pytest.approx(2700))
    with pytest.raises(InputError, match="less than the spacing of 150 m"):
        search_farm(SITE, converter=machine, wecs=3, gap=60)


def test_a_transmission_that_takes_more_than_the_matrix_absorbs_is_doubted_with_a_remedy():
    with pytest.warns(WecJaxWarning, match="takes the power of 15 m of wave front") as told:
        search_farm(SITE, wecs=3, power_matrix="generic")
    remedy = next(str(w.message) for w in told if "wave front" in str(w.message)).split()[-1][:-1]
    assert not search_farm(SITE, wecs=3, power_matrix="generic", transmission=remedy).doubts


def test_an_optimum_is_financed_with_each_of_sams_items():
    best = wec_jax.optimise(SITE, wecs=2, power_matrix="generic", cost_model="sam", time_limit=1)
    costs, project = best.layout["costs"], finance(best).project
    assert project.costs.wec_price == pytest.approx((costs["structure"] + costs["power_take_off"]) / 2)
    assert project.costs.items.keys() == costs.keys() - {"structure", "power_take_off", "opex"}
    assert project.costs.items["contingency"].asset_class == "pre_operating"
    assert finance(wec_jax.load_project(best, plain=True)).lcoe_constant == pytest.approx(best.lcoe)
