import json
import math

import numpy as np
import pytest
import shapely
from sample_sites import bay

from wec_jax import InputError, WecJaxWarning
from wec_jax.economics.finance import finance
from wec_jax.economics.project_file import load_project
from wec_jax.farm import sweep
from wec_jax.farm.search import search_farm
from wec_jax.problem.build import make_problem
from wec_jax.problem.settings import ProblemSettings
from wec_jax.readers.power_matrix import PowerMatrix, read_power_matrix, write_power_matrix
from wec_jax.waves.spectra import te_over_tp

pytestmark = pytest.mark.filterwarnings("ignore::wec_jax.errors.WecJaxWarning")
SMALL = {"wecs": 5, "width": 30, "gap": 70, "line_spacing": 80, "margin": 1}
NO_STATES = dict.fromkeys(("hs", "te", "state_weight", "state_hs", "state_tp", "state_direction"))


def matrix_file(folder, hs=(0.9, 1.3, 2.0, 2.4), periods=(8.0, 9.0, 11.5, 12.0), period="te"):
    """Uneven axes, which the bay's shaded sea states leave on several sides."""
    power = 4e3 * np.outer(np.square(hs), periods) * np.random.default_rng(1).uniform(0.5, 1, (4, 4))
    write_power_matrix(folder / "wec.csv", PowerMatrix(hs=hs, periods=periods, power=power, period=period))
    return folder / "wec.csv"


def area_file(path, shape):
    crs = {"type": "name", "properties": {"name": "EPSG:32611"}}
    features = [{"type": "Feature", "properties": {}, "geometry": shapely.geometry.mapping(shape)}]
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))
    return path


def looped(site, offsets, shade, watts, allowed):
    """The energy map, one position and one WEC at a time."""
    energy = np.full(site.depth.shape, np.nan)
    for row, column in np.ndindex(site.depth.shape):
        total = 0.0
        for wec, (east, north) in enumerate(offsets):
            i, j = math.floor(column + east / site.dx + 0.5), math.floor(row + north / site.dy + 0.5)
            inside = 1 <= i < site.x.size - 1 and 1 <= j < site.y.size - 1
            if not (inside and allowed(site.x[column] + east, site.y[row] + north, site.depth[j, i])):
                break
            total += site.state_weight @ watts(
                site.hs[:, j, i] * shade[:, wec], site.te[:, j, i].astype(float)
            )
        else:
            energy[row, column] = total * 8760 / 1e6
    return energy


@pytest.mark.parametrize(
    ("axes", "shading"),
    [({}, "directional"), ({"hs": (0, 1, 2, 2.5), "periods": (0, 9, 12, 15), "period": "tp"}, "rows")],
)
def test_the_batched_energy_equals_a_loop(tmp_path, axes, shading):
    site, path = bay(21, 19), matrix_file(tmp_path, **axes)
    result = search_farm(site, power_matrix=path, facing=255, shading=shading, losses=0.1, **SMALL)
    matrix, factor = read_power_matrix(path), 1 / te_over_tp() if axes else 1

    def energy(shade):
        watts = lambda hs, te: 0.9 * matrix(hs, te * factor)  # noqa: E731
        return looped(site, result.best.offsets, shade, watts, lambda x, y, depth: depth > 0)

    expected, maps = energy(result.best.shade), result.maps()
    np.testing.assert_allclose(maps["energy_mwh"], expected, rtol=2e-5)
    np.testing.assert_allclose(maps["unshaded_energy_mwh"], energy(np.ones((3, 5))), rtol=2e-5)
    assert result.best_by("energy").energy == pytest.approx(np.nanmax(expected), rel=1e-6)


def test_positions_are_exactly_those_inside_the_lease_and_the_depth_limits(tmp_path):
    site = bay()
    x, y = site.x[0], site.y[0]
    corners = [(0, 0), (1210, 30), (1190, 520), (610, 490), (590, 1300), (20, 1310)]
    lease = shapely.Polygon(np.add(corners, (x, y))).difference(shapely.Point(x + 300, y + 300).buffer(65))
    pipe = shapely.box(x + 851, y, x + 859, y + 1400)  # narrower than a cell, and between nodes
    limits = {
        "lease": area_file(tmp_path / "l.geojson", lease),
        "exclude": area_file(tmp_path / "e.geojson", pipe),
    }
    result = search_farm(site, facing=283, min_depth=25, max_depth=43, **limits, **SMALL)

    def allowed(x, y, depth):
        return (
            25 <= depth <= 43 and lease.covers(shapely.Point(x, y)) and not pipe.covers(shapely.Point(x, y))
        )

    expected = looped(
        site, result.best.offsets, result.best.shade, lambda hs, te: 490.6 * hs**2 * te, allowed
    )
    assert np.isfinite(expected).sum() > 50
    np.testing.assert_allclose(result.maps()["energy_mwh"], expected, rtol=2e-5)


def test_one_line_with_plain_terms_has_the_park_studys_lcoe():
    site = bay()
    terms = {
        "debt_share": 0,
        "tax_rate": 0,
        "inflation": 0,
        "construction_carry": False,
        "equity_return": 0.07,
    }
    farm = search_farm(
        site, wecs=3, lines=1, gap=80, facing=270, plant={"own_use": 0, "decay": 0}, terms=terms
    ).best
    nodes = np.column_stack(np.divmod(farm.nodes, site.x.size)[::-1])
    assert farm.finance.lcoe_constant == pytest.approx(
        make_problem(site, ProblemSettings(wecs=3)).lcoe(nodes)
    )


@pytest.fixture(scope="module")
def searched():
    return search_farm(bay(), search=True, exhaustive=True, export_cable_cost=900, cell=(120, 150), **SMALL)


def test_the_two_rankings_choose_different_farms_and_each_wins_its_own(searched):
    cheapest, largest = searched.best_by("lcoe"), searched.best_by("energy")
    assert searched.best is cheapest and searched.shading == "directional"
    assert cheapest.finance.lcoe_constant < largest.finance.lcoe_constant and cheapest.energy < largest.energy
    rows = searched.tables["arrangements"]
    assert len(rows) == 12 * 3 and sum(row["as_given"] for row in rows) == 1
    assert [row["lcoe"] for row in rows] == sorted(row["lcoe"] for row in rows)


def test_the_lcoe_map_agrees_with_the_finance_of_the_farm(searched):
    stored = finance(load_project(searched.to_dict()))
    assert stored.lcoe_constant == searched.best.finance.lcoe_constant
    assert np.nanmin(searched.maps()["lcoe"]) == pytest.approx(stored.lcoe_constant, rel=3e-3)


def test_screening_finds_what_the_exhaustive_search_finds(searched, monkeypatch):
    monkeypatch.setattr(sweep, "SAMPLE", 30)
    steps = []
    screened = search_farm(
        bay(), search=True, export_cable_cost=900, progress=lambda *s: steps.append(s), **SMALL
    )
    assert not all(trial.every_position for trial in screened.trials)
    for ranking in ("energy", "lcoe"):
        assert screened.best_by(ranking).outline() == searched.best_by(ranking).outline()
    assert steps[-1][0] == steps[-1][1]


def test_a_limit_on_the_length_leaves_out_the_long_arrangements():
    rows = search_farm(bay(), search=True, facing=270, max_length=200, **SMALL).tables["arrangements"]
    assert [(row["lines"], row["as_given"]) for row in rows] == [(3, False)]


def test_on_a_flat_site_the_farm_turns_to_face_the_waves():
    flat = bay(depth=np.full((29, 33), 30.0), wave_power=np.full((29, 33), 1e4), hs=None, te=None)
    site = bay(**{**vars(flat), "state_direction": [330.0, 330.0, 330.0]})
    result = search_farm(site, wecs=6, lines=1, facing=range(240, 361, 30), rank_by="energy")
    assert result.best.arrangement.facing == 330
    assert result.trials[-1].best["energy"].arrangement.facing == 240


def test_cells_follow_equations_6_and_7(searched):
    site, cells = searched.site, searched.cells
    power = 1025 * 9.81**2 / (64 * np.pi) * np.tensordot(site.state_weight, site.hs**2 * site.te, 1) / 1e3
    assert cells.power[2, 1] == pytest.approx(power[6:9, 3:6].mean())
    assert cells.energy[2, 1] == pytest.approx(power[6:9, 3:6].mean() * 8.76)
    first = next(iter(searched.areas))
    blocks = [power[j : j + 9, i : i + 9].mean() for j in range(0, 21, 3) for i in range(0, 25, 3)]
    assert first.power_kw_per_m == pytest.approx(np.nanmax(blocks))


def test_candidate_areas_pass_the_threshold_do_not_overlap_and_hold_their_farms():
    result = search_farm(bay(), cell=(80, 100), block=(2, 3), min_power=11, areas=50, **SMALL)
    boxes = [shapely.box(area.west, area.south, area.east, area.north) for area in result.areas]
    assert len(boxes) > 2 and shapely.union_all(boxes).area == pytest.approx(len(boxes) * 160 * 300)
    for box, (area, farm) in zip(boxes, result.areas.items(), strict=True):
        assert area.power_kw_per_m >= 11 and (farm is None or box.contains(shapely.Point(farm.centre)))
    with pytest.warns(WecJaxWarning, match="No block of cells reaches 200 kW/m"):
        assert not search_farm(bay(), cell=(80, 100), min_power=200, **SMALL).areas


def test_the_papers_measures_and_the_usual_ones_by_hand(tmp_path):
    hs = np.array([1.0, 2.0, 4.0])[:, None, None] * np.ones((29, 33))
    site = bay(depth=np.full((29, 33), 30.0), hs=hs, te=0 * hs + 10)
    linear = PowerMatrix(hs=[0, 3], periods=[0, 20], power=[[0, 0], [3e5, 3e5]], period="te")  # 100 kW per m
    write_power_matrix(tmp_path / "wec.csv", linear)
    rows = {"wecs": 3, "width": 30, "gap": 30, "transmission": 0.4, "thresholds_kw": (80, 150)}
    best = search_farm(site, power_matrix=tmp_path / "wec.csv", **rows).to_dict()["best"]
    # The rear WEC gets 0.6 of the height, which also keeps it running in the storm that stops the others.
    shaded, alone = 0.5 * 260 + 0.3 * 520 + 0.2 * 240, 0.5 * 300 + 0.3 * 600
    credited = 0.5 * 160 + 0.3 * 380 + 0.2 * 150
    expected = {
        "energy_mwh": shaded * 8.76,
        "unshaded_energy_mwh": alone * 8.76,
        "capacity_factor": shaded / 900,
        "time_generating": 0.8 + 0.2 / 3,
        "paper_e_prod_mwh": credited * 8.76,
        "paper_capacity_factor": credited / max(alone, shaded),
        "paper_time_generating": 0.5 * 2 / 3 + 0.3 + 0.2 / 3,
    }
    assert {key: best[key] for key in expected} == pytest.approx(expected)


def test_wave_dragons_formula_follows_each_states_wavelength():
    farm = search_farm(bay(), wecs=3, width=225, gap=225, line_spacing=225, transmission="Wave-Dragon").best
    ratios = np.array([1.232, 225 / (9.81 * 12**2 / (2 * np.pi)), 0.905])
    assert farm.shade[:, 2] == pytest.approx((2 * (0.82 - 0.087 * ratios) + 1) / 3, abs=5e-4)


def test_a_site_with_mean_power_alone_needs_a_facing():
    site = bay(**NO_STATES)
    with pytest.raises(InputError, match="--facing"):
        search_farm(site)
    with pytest.raises(InputError, match="--shading rows"):
        search_farm(site, facing=(270, 300))
    farm = search_farm(site, facing=270, wecs=3, width=20, gap=20).best
    assert farm.energy == pytest.approx(site.wave_power.ravel()[farm.nodes] @ [1, 1, (2 / 3) ** 2] * 8760e-6)


def test_money_is_converted_or_the_users_own_but_never_mixed():
    euros = search_farm(bay()).best.finance.lcoe_constant
    assert search_farm(bay(), currency="GBP", exchange_rate=0.8).best.finance.lcoe_constant == pytest.approx(
        0.8 * euros
    )
    own = search_farm(bay(), currency="GBP", costs={"wec_price": 1e5}).best.project
    assert (own.currency, own.capex, own.opex) == ("GBP", 1e6, 0)
    with pytest.raises(InputError, match="--exchange-rate"):
        search_farm(bay(), currency="GBP", mooring_cost=10)


def test_a_preset_brings_its_costs_with_the_carry_and_says_what_it_lacks():
    with pytest.warns(WecJaxWarning, match="holds no power matrix"):
        project = search_farm(bay(dx=80, dy=90), preset="aws").best.project
    assert project.capex == load_project("aws").capex and project.terms.construction_carry


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"preset": "aws"}, "larger than the site of 1,280 by 1,400 m"),
        ({"preset": "aws", "facing": (260, 280)}, "None of the 2 arrangements"),
        ({"max_depth": 19, "gap": 100}, "ease the depth limits"),
        ({"preset": "dragon"}, "Did you mean 'wave-dragon'"),
        ({"wecs": 5, "lines": (2, 4)}, "one would be empty"),
        ({"max_length": 200}, "shortest line would be 320 m"),
        ({"wecs": 0}, "wecs"),
        ({"plant": {"energy_mwh": 1}}, "fills it in"),
        ({"terms": {"debt_years": 25}}, "longer than the plant's life"),
        ({"facing": range(360), "gap": range(10)}, "limit"),
        ({"shading": "sideways"}, "directional"),
    ],
)
def test_impossible_farms_are_refused_with_the_cause(settings, cause):
    with pytest.raises(InputError, match=cause):
        search_farm(bay(), **settings)


def test_a_lease_too_small_for_the_farm_is_named(tmp_path):
    lease = area_file(tmp_path / "lease.geojson", shapely.box(514_300, 3_518_300, 514_450, 3_518_450))
    with pytest.raises(InputError, match="inside the lease"):
        search_farm(bay(), lease=lease)


@pytest.mark.parametrize("name", ["aws.csv", "Machine_WaveDragon.csv", "rm5_power_matrix.csv"])
def test_real_matrices_give_the_same_energy_batched_and_alone(shared, name):
    result = search_farm(bay(), power_matrix=shared / "data/wecs" / name, rank_by="energy", **SMALL)
    assert np.nanmax(result.maps()["energy_mwh"]) == pytest.approx(result.best.energy, rel=1e-5)
    assert 0 < result.best.shading_loss < 0.3


def test_the_best_farm_gives_its_lengths_and_each_wecs_energy():
    best = search_farm(bay(), power_matrix="generic", wecs=3, facing=270).best
    spokes = np.linalg.norm(best.positions - best.centre, axis=1).sum()
    assert best.metres.park_cables == pytest.approx(spokes)
    assert best.yearly(best.power).sum() == pytest.approx(best.energy)
