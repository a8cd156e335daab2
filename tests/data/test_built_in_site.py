"""The built-in site holds the facts that its paper prints, and is what its script makes."""

import numpy as np
import pytest
from scipy import ndimage

from wec_jax.site.file import load_site
from wec_jax.waves.solver.solve import solve_waves
from wec_jax.waves.spectra import wave_power
from wec_jax_data import make_todos_santos


@pytest.fixture(scope="module")
def site():
    return load_site()


def test_the_grid_and_the_label(site):
    assert site.depth.shape == (257, 257) and (site.dx, site.dy) == pytest.approx((36.7, 43.4))
    corners = site.to_lonlat(site.x[[0, -1]], site.y[[0, -1]])
    np.testing.assert_allclose(corners, [[-116.85, -116.75], [31.8, 31.9]], atol=1e-3)
    assert site.hours_per_year == 8514.4
    assert all("not survey data" in text for text in (site.notice, site.title, site.source))


def test_the_reef_the_island_and_their_power_maxima(site):
    assert np.nanmean(site.wave_power) == pytest.approx(7500, rel=0.005)
    assert np.nanmin(site.depth[100:160]) == pytest.approx(10, abs=0.1)
    assert ndimage.label(~site.wet)[1] == 1
    zones, count = ndimage.label(site.wave_power > 14000)
    assert count == 2
    island, reef = ndimage.maximum_position(np.nan_to_num(site.wave_power), zones, [1, 2])
    assert site.wave_power[island] > site.wave_power[reef]
    assert np.hypot(reef[1] * site.dx - 4700, reef[0] * site.dy - 5745) < 300


def test_the_sea_states_and_the_seasons(site):
    for values, mean, deviation in ((site.state_hs, 1.28, 0.39), (site.state_tp, 12.04, 2.5)):
        assert site.state_weight @ values == pytest.approx(mean)
        assert site.state_weight @ (values - mean) ** 2 == pytest.approx(deviation**2)
    months = site.monthly_wave_power / site.monthly_wave_power.mean() * 7.5
    assert (months[[10, 11, 0, 1, 2]].mean(), months[5:9].mean()) == pytest.approx((9.9, 4.9))


def test_mean_power_agrees_with_the_local_heights_and_periods(site):
    power = np.tensordot(site.state_weight, wave_power(site.hs, site.te, site.depth[None]), 1)
    np.testing.assert_allclose(power[site.depth > 10], site.wave_power[site.depth > 10], rtol=0.03)


def test_the_file_is_what_the_script_and_the_solver_make_today(site):
    depth = make_todos_santos.seabed(*np.meshgrid((site.x - site.x[0]) / 1000, (site.y - site.y[0]) / 1000))
    np.testing.assert_allclose(site.depth[site.wet], depth[site.wet], atol=0.006)
    state = site.state_weight.argmax()
    hs = site.attrs["edge_height_ratio"] * site.state_hs[state]
    waves = solve_waves(site.x, site.y, site.depth, hs, site.state_tp[state], site.state_direction[state])
    assert np.sqrt(np.nanmean((waves.hs[0] - site.hs[state]) ** 2)) < 0.002
