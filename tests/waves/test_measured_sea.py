"""Periods, pools, years and storms, against integrals, plain loops and SciPy."""

import numpy as np
import pandas as pd
import pytest
from sample_records import seas
from scipy import stats

from wec_jax import InputError, load_climate
from wec_jax.errors import WecJaxWarning
from wec_jax.problem.converter import find_power_matrix
from wec_jax.waves.climate.storm import return_level
from wec_jax.waves.solver.offshore import maximum_entropy
from wec_jax.waves.spectra import jonswap

pytestmark = pytest.mark.filterwarnings("ignore::wec_jax.errors.WecJaxWarning")

FREQUENCY = np.geomspace(0.02, 10, 4000)


def periods(density):
    m = {n: np.trapezoid(density * FREQUENCY**n, FREQUENCY) for n in (-1, 0, 1, 2)}
    tp = 1 / FREQUENCY[density.argmax()]
    return pd.DataFrame([{"tp": tp, "te": m[-1] / m[0], "tm01": m[0] / m[1], "tz": (m[0] / m[2]) ** 0.5}])


def weather(years, seed=0, step=3):
    """Seas with seasons and spells of a few days."""
    table = seas(years * 8766 // step, f"{step}h", "2001-01-01", seed)
    random = np.random.default_rng(seed)
    spells = np.convolve(random.normal(size=len(table) + 15), np.full(16, 0.25), "valid")
    table["hs"] = np.exp(0.35 * spells + 0.3 * np.cos(table.time.dt.day_of_year / 58.1)).round(2)
    table["tp"] = (8 * table.hs**0.3 * random.lognormal(0, 0.15, len(table))).round(1)
    return table


@pytest.mark.parametrize("mean_period", ["tz", "tm01"])
def test_tp_and_a_mean_period_give_the_te_of_one_peak_and_come_nearer_to_that_of_two(mean_period):
    def estimate(table, *columns):
        return load_climate(table[list(columns)].assign(hs=1.0)).record.te[0] / table.te[0] - 1

    assert abs(estimate(periods(jonswap(FREQUENCY, 1, 10)), "tp", mean_period)) < 0.004
    mixed = periods(jonswap(FREQUENCY, 1, 15) + jonswap(FREQUENCY, 1.2, 6))
    with pytest.warns(WecJaxWarning, match="more than one peak"):
        assert abs(estimate(mixed, "tp", mean_period)) < 0.15
    assert estimate(mixed, "tp") > 0.5
    assert "Tp alone" in load_climate(mixed[["tp"]].assign(hs=1.0)).summary()["doubts"][0]


def test_pools_keep_the_hours_the_energy_and_the_yield_of_rare_seas():
    table, matrix = weather(2), find_power_matrix("generic", None)
    pooled, dropped = (load_climate(table, threshold=0.3, drop_rare=drop).states for drop in (False, True))
    assert dropped.energy_dropped > 0.2 and pooled.bins <= dropped.bins + 12
    assert (pooled.hours_per_year, pooled.energy_dropped) == (8760, 0)
    te = 0.9033 * table.tp
    assert pooled.weight @ (pooled.hs**2 * pooled.te) == pytest.approx((table.hs**2 * te).mean(), rel=1e-3)
    hourly = matrix(table.hs.to_numpy(), te.to_numpy()).mean()
    assert pooled.weight @ matrix(pooled.hs, pooled.te) == pytest.approx(hourly, rel=0.02)


def test_each_whole_year_has_its_weights_and_counts_in_the_variation():
    table = weather(5).query("time < '2005-05-01'").copy()
    table.loc[table.time.dt.year == 2002, "hs"] *= 1.3
    table.loc[::7, "direction"] = np.nan
    climate = load_climate(table)
    by_year = (table.hs**2 * 0.9033 * table.tp).groupby(table.time.dt.year).mean()[:4]
    fields, states = climate.year_fields(), climate.states
    assert list(fields["years"]) == [2001, 2002, 2003, 2004]
    np.testing.assert_allclose(fields["year_weight"].sum(axis=1), 1)
    np.testing.assert_allclose(fields["year_weight"] @ (states.hs**2 * states.te), by_year, rtol=0.02)
    assert climate.summary()["yearly_variation"] == pytest.approx(by_year.std() / by_year.mean(), rel=1e-3)


def test_weather_windows_match_a_plain_loop_and_pass_over_gaps():
    table = weather(1, step=1)
    table = table.drop(table.index[500:900])
    heights, calm = dict(zip(table.time, table.hs, strict=True)), {}
    for start in table.time:
        span = [heights.get(start + pd.Timedelta(hours=hour)) for hour in range(7)]
        if None not in span:
            calm.setdefault(start.month, []).append(max(span[:6]) < 1.1)
    found = load_climate(table, window_hs=1.1, window_hours=6).summary()["weather_windows"]
    np.testing.assert_allclose(found["monthly"], [np.mean(calm[month]) for month in range(1, 13)], atol=1e-9)


@pytest.mark.parametrize("shape", [-0.3, -0.1, 0.05])
def test_the_tail_is_scipys_likeliest(shape):
    excess = stats.genpareto(shape, scale=0.8).rvs(200, random_state=1)
    fitted = stats.genpareto(*stats.genpareto.fit(excess, floc=0))
    assert return_level(excess[None], 300)[0] == pytest.approx(fitted.isf(1 / 300), rel=0.01)


def test_the_50_year_sea_of_a_known_law_lies_in_its_interval():
    """Ten storms a year, each of four rows, whose peaks follow a generalised Pareto law."""
    table, law = seas(30 * 1461, "6h", "1990-01-01").assign(hs=1.0), stats.genpareto(-0.1, 3, 1)
    peaks = law.rvs(300, random_state=0)
    for offset, share in enumerate((0.8, 1, 0.9, 0.7)):
        table.loc[np.arange(300) * 146 + offset, "hs"] = share * peaks
    storm = load_climate(table).storm
    assert storm.low < law.isf(1 / 500) < storm.high < 1.5 * storm.low
    assert storm.hs == pytest.approx(law.isf(1 / 500), rel=0.1) and not storm.doubts


def test_a_short_record_is_doubted_and_a_shorter_one_needs_a_given_storm():
    with pytest.warns(WecJaxWarning, match="2.0 years, too short for a design"):
        assert load_climate(weather(2)).storm.hs >= weather(2).hs.max()
    assert load_climate(seas()).summary()["storm"] is None
    with pytest.raises(InputError, match="Give --storm-hs too"):
        load_climate(seas(), storm_tp=15).summary()
    given = load_climate(seas(), storm_hs=9, storm_tp=15, storm_direction=-90).summary()["storm"]
    assert [given[key] for key in ("hs_50_years", "low", "high", "tp", "direction")] == [9, 9, 9, 15, 270]


def test_two_seas_that_cross_in_one_band_are_parted_again():
    compass = np.radians(np.arange(360))
    crossing = sum(np.exp(20 * np.cos(compass - np.radians(mean))) for mean in (200, 300))
    waves = np.exp(1j * np.outer(np.arange(200), compass))
    harmonics = np.array(list(maximum_entropy((waves[1:3] @ crossing / crossing.sum())[None], 200)))[:, 0]
    density = 2 * (harmonics @ waves.conj()).real - 1
    np.testing.assert_allclose(waves[1:3] @ density / 360, waves[1:3] @ crossing / crossing.sum(), atol=1e-6)
    assert abs(density[:250].argmax() - 200) < 5 and density[250] < 0.1 * density.max()
    assert density.min() > 0


def test_the_storm_and_the_years_of_buoy_46225(shared):
    """pyextremes gives 5.98 m over a threshold of 2.5 m, and 6.0 to 6.2 m over others."""
    found = load_climate(sorted(shared.glob("data/climate/ndbc/46225h*"))).summary()
    assert 5.95 < found["storm"]["hs_50_years"] < 6.25
    assert found["yearly"]["year"] == list(range(2013, 2020))
