from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from sample_sites import bay

from wec_jax import InputError
from wec_jax.problem.build import make_problem
from wec_jax.problem.layouts.layout import describe_layout
from wec_jax.problem.scenario import SCENARIOS
from wec_jax.problem.settings import ProblemSettings
from wec_jax.problem.shading.interaction_table import InteractionTable
from wec_jax.problem.shading.models import Pairs
from wec_jax.report.park.sensitivity_tables import verdict
from wec_jax.study.analysis.sensitivity import analyse_sensitivity
from wec_jax.study.settings import SensitivitySettings
from wec_jax.summaries import main_scenario, recommended

STAR = np.array([[3, 3], [6, 4]])
BARE, CABLES, FULL = (scenario.name for scenario in SCENARIOS)


def small_problem(**settings):
    """Deeper water, further from the substation, has more power: the best place depends on the prices."""
    site = bay(13, 11, 200.0, 200.0)
    power = 9e3 * (site.depth / 45) ** 0.35 * (1 + 0.01 * np.random.default_rng(0).random(site.depth.shape))
    return make_problem(replace(site, wave_power=power), ProblemSettings(wecs=2, margin=1, **settings))


def brute_force(problem):
    pairs = np.array(list(combinations(np.argwhere(problem.allowed)[:, ::-1], 2)))
    return pairs[problem.lcoe(pairs).argmin()]


def summary_of(problem, names=(BARE, CABLES, FULL), optimum=True):
    def found(own):
        star = describe_layout(own, STAR) | {"q_pairwise": 1.0175}
        return {
            "best": star,
            "star": star,
            "optimum": describe_layout(own, brute_force(own)) if optimum else None,
        }

    return {"site": {}, "scenarios": {name: found(problem.in_scenario(name)) for name in names}}


def yearly_lcoe(layout, rate=0.07, years=20, mooring=400):
    """Eq. 1 as a sum over the years, at the default prices."""
    upfront = 2 * 125_000 + 72.5 * layout["export_cable_m"] + 46 * layout["park_cables_m"]
    discounts = [(1 + rate) ** -year for year in range(1, years + 1)]
    cost = upfront + 4 * mooring * sum(layout["depth_m"]) + sum(2 * 3700 * share for share in discounts)
    return cost / sum(layout["aep_mwh"] * share for share in discounts)


@pytest.fixture(scope="module")
def analysed():
    problem = small_problem()
    summary = summary_of(problem)
    return (
        problem,
        summary,
        analyse_sensitivity(problem, summary, SensitivitySettings(change=0.9, time_limit=60)),
    )


def test_fixed_layouts_agree_with_a_sum_over_the_years(analysed):
    _, summary, result = analysed
    layouts = {
        "star": summary["scenarios"][FULL]["star"],
        "recommended": summary["scenarios"][FULL]["optimum"],
    }
    assert [row["rate"] for row in result["mooring"]] == pytest.approx([40, 400, 760] * 2)
    for row in result["mooring"]:
        layout = layouts[row["layout"]]
        assert row["lcoe"][FULL] == pytest.approx(yearly_lcoe(layout, mooring=row["rate"]))
        assert row["mooring_lcoe"] == pytest.approx(row["lcoe"][FULL] - yearly_lcoe(layout, mooring=0))
    for row in result["discount"]:
        assert row["lcoe"][FULL] == pytest.approx(yearly_lcoe(layouts[row["layout"]], rate=row["rate"]))
    life = next(bar for bar in result["tornado"] if bar["name"] == "lifetime")
    assert life["low"]["lcoe"] == pytest.approx(yearly_lcoe(layouts["recommended"], years=2))


def test_the_discount_rate_scales_scenarios_alike_only_without_opex(analysed):
    def additions(result):
        return [row["cables_add"] for row in result["discount"] if row["layout"] == "star"]

    assert np.all(np.diff(additions(analysed[2])) > 1e-3)
    free = small_problem(costs={"opex": 0})
    assert (
        np.ptp(additions(analyse_sensitivity(free, summary_of(free), SensitivitySettings(reoptimise=False))))
        < 1e-12
    )


def test_efficiency_cells_are_those_of_a_study_at_that_efficiency():
    problem = small_problem(efficiency=0.5)
    rows = analyse_sensitivity(problem, summary_of(problem), SensitivitySettings(reoptimise=False))[
        "efficiency"
    ]
    rows = [row for row in rows if (row["layout"], row["scenario"]) == ("star", CABLES)]
    assert {row["efficiency"] for row in rows} == {0.2, 0.3, 0.4, 0.5}
    assert {row["q"] for row in rows if row["own_q"]} == {1.0175}
    for row in rows:
        other = small_problem(efficiency=row["efficiency"], capture_width=row["q"]).in_scenario(CABLES)
        assert row["lcoe"] == pytest.approx(other.lcoe(STAR))


def test_an_interaction_that_the_study_counted_is_not_counted_twice():
    plain = small_problem()
    table = InteractionTable(np.array([0.0, 1e5]), np.array([0.0, 90.0]), np.full((2, 2), 0.9))
    shaded = replace(
        plain, shading=Pairs(table, plain.energy), settings=plain.settings.replace(interaction=True)
    )
    rows = analyse_sensitivity(shaded, summary_of(shaded, [FULL]), SensitivitySettings(reoptimise=False))[
        "efficiency"
    ]
    lcoe = {row["q"]: row["lcoe"] for row in rows if (row["layout"], row["efficiency"]) == ("star", 1)}
    assert [lcoe[1], lcoe[0.9]] == pytest.approx(np.array([plain.lcoe(STAR), shaded.lcoe(STAR)]))


def test_layouts_move_where_brute_force_says_so(analysed):
    problem, _, result = analysed
    base, moved = brute_force(problem), []
    assert not result["reoptimised"]["moved"]
    for bar in (bar for bar in result["tornado"] if bar["name"] != "energy"):
        for end in (bar["low"], bar["high"]):
            changed, again = problem.with_costs(**{bar["name"]: end["value"]}), end["reoptimised"]
            best = brute_force(changed)
            assert again["lcoe"] == pytest.approx(changed.lcoe(best), rel=1e-4)
            assert again["lcoe"] <= end["lcoe"]
            if again["moved"]:
                assert again["shift_m"] == pytest.approx(200 * np.linalg.norm((best - base).mean(0)))
            moved.append(again["moved"])
    assert any(moved)
    assert not all(moved)


def test_the_tornado_has_every_cost_widest_first(analysed):
    problem, summary, result = analysed
    widths = [abs(bar["high"]["lcoe"] - bar["low"]["lcoe"]) for bar in result["tornado"]]
    assert widths == sorted(widths, reverse=True)
    assert {bar["name"] for bar in result["tornado"]} == {
        *("capex", "opex", "export_cable", "park_cable", "mooring"),
        *("discount_rate", "lifetime", "energy"),
    }
    bare = analyse_sensitivity(problem.in_scenario(BARE), summary, SensitivitySettings(reoptimise=False))
    assert {bar["name"] for bar in bare["tornado"]} == {
        "capex",
        "opex",
        "discount_rate",
        "lifetime",
        "energy",
    }


def test_without_an_optimum_a_poor_start_is_not_blamed_on_the_prices():
    problem = small_problem().in_scenario(BARE)
    summary = summary_of(problem, [BARE], optimum=False)
    result = analyse_sensitivity(problem, summary)
    assert recommended(summary["scenarios"][BARE]) == "best"
    assert result["reoptimised"]["moved"]
    assert result["mooring"] == []
    ends = [bar[side]["reoptimised"] for bar in result["tornado"] for side in ("low", "high")]
    assert not any(end["moved"] for end in ends if end)


def test_a_search_that_runs_out_of_time_says_so(analysed):
    assert "Time cut" not in verdict(analysed[2])
    hurried = analyse_sensitivity(*analysed[:2], SensitivitySettings(time_limit=1e-9))
    assert "Time cut 14 of the searches short" in verdict(hurried)
    assert hurried["reoptimised"]["lcoe"] <= hurried["lcoe"]


@pytest.mark.parametrize("change", [0, 1, 50, float("nan")])
def test_a_change_that_is_no_fraction_is_refused(analysed, change):
    with pytest.raises(InputError, match="between 0 and 1"):
        analyse_sensitivity(*analysed[:2], SensitivitySettings(change=change))


def test_the_main_scenario_is_the_one_that_counts_most_costs():
    for pair in combinations(SCENARIOS, 2):
        fullest = min(pair, key=lambda scenario: len(scenario.left_out))
        assert main_scenario({"scenarios": {scenario.name: {} for scenario in pair}}) == fullest.name
