"""A converter's file, its limits, SAM's costs and real cables, as `evaluate` and `optimise` see them."""

import json
import warnings
from dataclasses import replace

import numpy as np
import pytest
import shapely
from sample_sites import bay

import wec_jax
from wec_jax import InputError, WecJaxWarning
from wec_jax.problem.settings import ProblemKeywords, ProblemSettings
from wec_jax.problem.stored import problem_of
from wec_jax.readers.power_matrix import PowerMatrix

pytestmark = pytest.mark.filterwarnings("ignore::wec_jax.WecJaxWarning")
SITE = bay()
PARK = SITE.positions(np.array([[5, 5], [8, 5], [11, 5], [5, 8], [8, 8], [13, 15]]))
RM3 = PowerMatrix(hs=[0.5, 6], periods=[4, 16], power=[[5e3, 5e3], [286e3, 286e3]], period="te")
MACHINE = """\ufeffname = "Buoy <2>"
power-matrix = "generic"
draft = 30
spacing = 150
[costs]
capex = 2e6
opex = 5e4
"""


def test_the_keywords_are_the_settings():
    assert set(ProblemKeywords.__annotations__) == set(ProblemSettings.model_fields)


def test_a_converters_file_is_its_settings_and_a_flag_wins(tmp_path):
    (file := tmp_path / "buoy.toml").write_text(MACHINE, encoding="utf-8")
    spelt = {"power_matrix": "generic", "draft": 30, "spacing": 100, "costs": {"capex": 2e6, "opex": 1e4}}
    found = wec_jax.evaluate(PARK, SITE, converter=file, spacing=100, costs={"opex_per_wec": 1e4})
    expected = wec_jax.evaluate(PARK, SITE, **spelt)
    assert (found["lcoe"], found["violations"]) == (expected["lcoe"], expected["violations"])
    assert "less than the draft of 30 m and its clearance of 5 m" in found["violations"][0]
    assert wec_jax.evaluate(PARK, SITE, converter=file, capture_width=3)["rated_kw"] is None


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("drauft = 3", "buoy.toml: unknown key 'drauft'. Did you mean 'draft'"),
        ("draft = -3", "buoy.toml: 'draft'"),
        ("format = 2", "Upgrade"),
    ],
)
def test_a_fault_in_a_converters_file_is_named(tmp_path, text, said):
    (tmp_path / "buoy.toml").write_text(text)
    with pytest.raises(InputError, match=said):
        wec_jax.make_fitness(SITE, converter=tmp_path / "buoy.toml")


STORMY = replace(SITE, storm_hs=4 * SITE.hs[-1], storm_breaks=SITE.depth < 25)


def test_the_search_keeps_to_draft_storms_and_hulls():
    with pytest.warns(WecJaxWarning, match="would overlap"):
        best = wec_jax.optimise(STORMY, wecs=3, draft=24, survival_hs=10, diameter=90, time_limit=2)
    column, row = best.nodes.T
    assert SITE.depth[row, column].min() >= 29 and STORMY.storm_hs[row, column].max() <= 10
    assert shapely.minimum_clearance(shapely.multipoints(best.positions)) >= 90


@pytest.mark.parametrize(
    ("site", "settings", "said"),
    [
        (SITE, {"draft": 60}, "the draft of 60 m"),
        (SITE, {"draft": 38, "spacing": 700}, "do not fit.*left by the draft of 38 m"),
        (STORMY, {"survival_hs": 3}, "above the survival limit of 3 m"),
        (STORMY, {"avoid_breaking": True, "max_depth": 24}, "breaks at every usable node"),
        (SITE, {"survival_hs": 3}, "needs the 50-year sea.*site build"),
        (SITE, {"cost_model": "sam"}, "rated power"),
        (SITE, {"shading": "rows"}, "needs rows"),
        (SITE, {"shading": "shadows"}, "Did you mean 'shadow'"),
    ],
)
def test_a_refusal_names_the_limit(site, settings, said):
    with pytest.raises(InputError, match=said):
        wec_jax.make_fitness(site, **settings)


def doubts(site, **settings):
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always")
        wec_jax.evaluate(PARK, site, **settings)
    return " ".join(str(each.message) for each in seen)


def test_the_defaults_say_what_an_engineer_would_question():
    shallow = replace(SITE, depth=SITE.depth / 4)
    assert doubts(SITE) == ""
    assert "aground" in doubts(shallow) and "highest sea state breaks" in doubts(shallow)
    assert "1 of the 6 WECs stands in" in doubts(STORMY) and "50-year sea breaks" in doubts(STORMY)
    assert "placeholder" in doubts(SITE, power_matrix=RM3)
    assert doubts(SITE, power_matrix=RM3, costs={"capex": 1e7}) == ""


def flat_sea(shore):
    axis, flat = 100.0 * np.arange(-40, 41), np.ones((81, 81))
    fields = {"depth": 50 * flat, "wave_power": 2e4 * flat, "hs": [2 * flat], "te": [9 * flat]}
    return wec_jax.Site(x=axis, y=axis, substations=[shore, 0], state_weight=[1], **fields)


def test_one_rm3_costs_what_pysam_says():
    layout = wec_jax.evaluate([[0, 0]], flat_sea(5000), power_matrix=RM3, cost_model="sam")
    assert layout["capex_total"] == pytest.approx(15_277_428, rel=1e-6)
    assert (layout["opex_per_year"], layout["currency"]) == (pytest.approx(1_239_344), "USD")
    project = wec_jax.load_project(layout)
    assert (project.capex, project.currency) == (pytest.approx(layout["capex_total"]), "USD")
    own = wec_jax.evaluate([[0, 0]], flat_sea(5000), power_matrix=RM3, cost_model="sam", costs={"capex": 1e6})
    saved = layout["costs"]["structure"] + layout["costs"]["power_take_off"] - 1e6
    assert layout["capex_total"] - own["capex_total"] == pytest.approx(1.12 * saved)


def test_pysams_parks_for_the_same_cable_lengths(shared):
    for case in json.loads((shared / "data/references/sam_rm3.json").read_text()):
        wecs, theirs = case["devices"], case["costs_usd"]
        settings = {"power_matrix": RM3, "cost_model": "sam", "cables": "strings", "string_size": 10}
        problem = wec_jax.evaluate([[0, 0]], flat_sea(5000), **settings).problem.with_wecs(wecs)
        quantity = {"park": 1, "depth": 50 * wecs, "export_cable": 5000}
        quantity["park_cable"] = case["inputs"]["inter_array_cable_length"] / 1.1

        def total(name, problem=problem, quantity=quantity):
            chosen = [item for item in problem.items if item.name == name or (not name and not item.yearly)]
            return sum(item.amount * quantity[item.per] for item in chosen)

        assert total("") == pytest.approx(case["capex_usd"], rel=1e-5)
        assert total("opex") == pytest.approx(case["opex_usd_per_year"], rel=1e-5)
        assert total("park_cables") == pytest.approx(theirs["array_cable_system_cost_modeled"], rel=1e-5)
        assert total("export_cable") == pytest.approx(theirs["export_cable_system_cost_modeled"], rel=1e-5)
        assert total("contingency") == pytest.approx(theirs["project_contingency"], rel=1e-5)


def test_each_opex_and_the_fixed_capex_add_what_they_say():
    costs = {"opex_per_wec": 1000, "opex_per_farm": 5e4, "fixed_capex": 7e5}
    layout, usual = wec_jax.evaluate(PARK, SITE, costs=costs), wec_jax.evaluate(PARK, SITE)
    assert layout["opex_per_year"] == pytest.approx(56_000)
    assert layout["capex_total"] - usual["capex_total"] == pytest.approx(7e5)
    assert wec_jax.load_project(layout).opex == pytest.approx(56_000)


def test_strings_are_priced_by_their_length_and_lose_i_squared_r():
    site, line = flat_sea(5000), [[-600, 0], [-200, 0], [200, 0], [600, 0]]
    layout = wec_jax.evaluate(line, site, cables="strings", capture_width=50, voltage=11, resistance=0.2)
    assert layout["cables"]["links"] == [[0, 1], [1, -1], [2, -1], [3, 2]]
    assert layout["costs"]["park_cables"] == pytest.approx(46 * 1200)
    amperes = 1e6 / (np.sqrt(3) * 11e3)
    watts = 3 * 0.2e-3 * (800 * amperes**2 + 400 * (2 * amperes) ** 2 + 5000 * (4 * amperes) ** 2)
    assert layout["aep_mwh"] == pytest.approx((4e6 - watts) * 8760e-6)


def test_the_export_cable_goes_round_an_exclusion_and_has_its_own_price_ashore():
    site = flat_sea(3950)
    site = replace(site, depth=np.where(site.x[None] > 3000, np.nan, site.depth))
    wall = shapely.box(1000, -2000, 1001, 2000)
    layout = wec_jax.evaluate([[0, 0]], site, route="sea", exclude=wall, costs={"onshore_cable": 10})
    at_sea = np.hypot(1000, 2000) + 1 + np.hypot(2049, 2000)
    assert layout["costs"]["export_cable"] == pytest.approx(72.5 * at_sea, rel=1e-3)
    assert layout["costs"]["onshore_cable"] == pytest.approx(10 * 900, rel=1e-3)
    assert layout["export_cable_m"] == pytest.approx(shapely.LineString(layout["cables"]["export"]).length)
    assert not shapely.LineString(layout["cables"]["export"]).crosses(wall)


def test_under_sam_a_given_price_counts_though_it_equals_the_default(tmp_path):
    site, sam = bay(25, 23), {"power_matrix": "generic", "cost_model": "sam", "wecs": 2}
    size = {"scenario": "full", "mutation": 0.05, "selection": 0.5, "repetitions": 2, "generations": 3}
    costs = {"export_cable": 72.5, "opex_per_farm": 0}
    wec_jax.run_study(site, out=tmp_path, population=8, costs=costs, **size, **sam)
    results = wec_jax.load_results(tmp_path)
    best = json.loads(results.attrs["summary"])["scenarios"]["CableSiDeepSi"]["best"]
    assert best["costs"]["export_cable"] == pytest.approx(72.5 * best["export_cable_m"])
    assert best["opex_per_year"] == 0 and best["costs"]["structure"] > 3e6
    assert problem_of(results, "full").lcoe(np.array(best["nodes"])) == pytest.approx(best["lcoe"])
    with pytest.raises(InputError, match=r"export_cable was 72\.5"):
        wec_jax.run_study(site, out=tmp_path, population=8, costs={"opex_per_farm": 0}, **size, **sam)


def test_a_copy_of_every_setting_does_not_overrule_sam():
    sam, copied = {"power_matrix": RM3, "cost_model": "sam"}, ProblemSettings().model_dump()["costs"]
    for own in ({}, {"park_cable": 90}):
        expected = wec_jax.evaluate(PARK, SITE, costs=own, **sam)["costs"]
        assert wec_jax.evaluate(PARK, SITE, costs=copied | own, **sam)["costs"] == expected
