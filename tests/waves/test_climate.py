import math
from collections import defaultdict

import numpy as np
import pandas as pd
import pytest
from sample_records import era5, seas, write

from wec_jax.errors import InputError, WecJaxWarning
from wec_jax.readers.power_matrix import PowerMatrix
from wec_jax.waves.climate.diagrams import scatter_diagram, wave_rose
from wec_jax.waves.climate.load import WaveOptions, load_climate

pytestmark = pytest.mark.filterwarnings("ignore:The record does not cover the seasons")
MATRIX = PowerMatrix(hs=[0, 5], periods=[0, 20], power=[[0, 0], [5e5, 5e5]], period="te")  # 100 kW a metre


@pytest.fixture
def climate_of(tmp_path):
    return lambda content, **options: load_climate(write(tmp_path, content), WaveOptions(**options))


def seasonal(time):
    """One sea, whenever it is sampled: rough in January, calm in July."""
    hs = 2 + np.cos(2 * np.pi * (time.day_of_year + time.hour / 24) / 365)
    return pd.DataFrame({"time": time, "hs": hs, "te": 9.0})


def test_the_catalogue_matches_a_plain_loop(climate_of):
    table = seas(3000)
    bins = defaultdict(list)
    for row in table.itertuples():
        bins[round(row.hs * 100) // 25, round(row.tp * 100) // 50].append(row)
    kept = [rows for _, rows in sorted(bins.items()) if len(rows) >= 6]  # 0.2 %
    count = sum(map(len, kept))
    expected = []
    for rows in kept:
        east, north = (sum(part(math.radians(r.direction)) for r in rows) for part in (math.sin, math.cos))
        means = [np.mean([r.hs for r in rows]), np.mean([r.tp for r in rows])]
        expected.append([*means, math.degrees(math.atan2(east, north)) % 360, len(rows) / count])
    energy = sum(r.hs**2 * r.tp for rows in kept for r in rows) / (table.hs**2 * table.tp).sum()

    states = climate_of(table, threshold=0.2, split_directions=False, drop_rare=True).states
    assert len(kept) < len(bins)
    np.testing.assert_allclose(
        np.column_stack([states.hs, states.tp, states.direction, states.weight]), expected
    )
    assert states.coverage == pytest.approx(count / 3000)
    assert states.hours_per_year == pytest.approx(8760 * count / 3000)
    assert states.energy_dropped == pytest.approx(1 - energy)


@pytest.mark.parametrize(
    ("directions", "expected"),
    [
        ([359, 1], {0: 1}),
        ([260, 270, 280, 290], {275: 1}),
        ([180, 190, 275, 285, 275, 285], {185: 1 / 3, 280: 2 / 3}),
        ([350, 10, 120, 240], {0: 0.5, 120: 0.25, 240: 0.25}),
        ([90] + [270] * 19, {270: 1}),
        ([180, 270, 270, 270, 999, 999], {180: 0.25, 270: 0.75}),
    ],
)
def test_a_bin_is_split_only_between_swells_from_different_quarters(climate_of, directions, expected):
    states = climate_of(pd.DataFrame({"hs": 1.1, "tp": 12.2, "direction": directions})).states
    assert dict(zip(states.direction.round(6), states.weight, strict=True)) == pytest.approx(expected)
    np.testing.assert_allclose(states.hs, 1.1)


def test_a_bin_without_direction_takes_that_of_the_nearest_period(climate_of):
    states = climate_of("hs,tp,dir\n1,6,300\n1,15,200\n2,14,\n").states
    np.testing.assert_allclose(states.direction, [300, 200, 200])


def test_the_same_sea_gives_the_same_energy_at_any_step(climate_of):
    hourly = pd.date_range("2019-01-01", "2019-12-31 23:00", freq="h")
    samplings = {
        "hourly": hourly,
        "three-hourly": hourly[::3],
        "hourly in winter only": hourly[(hourly.month < 4) | (hourly.hour % 3 == 0)],
        "a gap each month": hourly[(hourly.day < 10) | (hourly.day > 14)],
        "dropouts": hourly[np.random.default_rng(0).random(hourly.size) > 0.3],
        "newest first, in pairs": hourly[hourly.hour % 6 < 2][::-1],
    }
    for name, time in samplings.items():
        energy = climate_of(seasonal(time)).wec_yield(MATRIX)["annual_energy_kwh"]
        assert energy == pytest.approx(200 * 8760, rel=3e-3), name


def test_rows_beside_a_gap_count_like_any_other(climate_of):
    table = pd.concat([seas(3), seas(2, start="2020-06-01")])
    np.testing.assert_allclose(climate_of(table).record.weight, 0.2)


def test_a_missing_winter_is_noticed_and_can_be_made_up_for(climate_of):
    table = seasonal(pd.date_range("2018-01-01", "2019-09-30 18:00", freq="6h")[4 * 90 :])
    with pytest.warns(WecJaxWarning, match="lowers the mean power.*--balance-months"):
        assert climate_of(table).summary()["mean_hs"] < 1.85
    assert climate_of(table, balance_months=True).summary()["mean_hs"] == pytest.approx(2, rel=1e-3)
    with pytest.raises(InputError, match="nothing for Feb"):
        climate_of(seas(), balance_months=True)


def test_monthly_means_reach_the_site(climate_of):
    table = "time,hs,te,dir\n2020-01-31,1,10,350\n2020-02-01,2,10,350\n2020-02-02,2,10,30\n"
    with pytest.warns(WecJaxWarning, match="nothing for Mar"):
        fields = climate_of(table).site_fields()
    np.testing.assert_allclose(fields["monthly_wave_power"][:3], [4906.05, 4 * 4906.05, np.nan], rtol=1e-5)
    np.testing.assert_allclose(fields["monthly_direction"][:3], [350, 10, np.nan])


@pytest.mark.parametrize(
    ("name", "share_of_tp"), [("tp", 1), ("te", 0.8572), ("tm01", 0.7718), ("tz", 0.7104)]
)
def test_periods_are_converted_by_the_pierson_moskowitz_closed_forms(climate_of, name, share_of_tp):
    record = climate_of(f"hs,{name}\n2,{10 * share_of_tp}\n", gamma=1).record
    np.testing.assert_allclose([record.tp[0], record.te[0]], [10, 8.572], rtol=2e-4)


def test_a_measured_te_reaches_the_site(climate_of):
    climate = climate_of("hs,tp,te,dir\n2,12,9,270\n")
    assert climate.record.te[0] == 9
    assert climate.site_fields()["state_tp"][0] == pytest.approx(9 / 0.9033, rel=1e-3)


def test_power_in_shallow_water_goes_with_the_root_of_g_h(climate_of):
    power = climate_of("hs,te\n0.1,20\n", water_depth=0.5).power[0]
    assert power == pytest.approx(1025 * 9.81 * 0.1**2 / 16 * math.sqrt(9.81 * 0.5), rel=0.01)


def test_ready_states_stay_as_they_are(climate_of):
    states = climate_of("hs,tp,direction,weight\n1.1,9.1,270,0.9499\n1.2,9.2,180,0.0001\n").states
    np.testing.assert_allclose([states.hs, states.tp, states.direction], [[1.1, 1.2], [9.1, 9.2], [270, 180]])
    assert (states.weight.sum(), states.coverage) == pytest.approx((1, 0.95))


def test_a_scatter_diagram_is_not_rescaled(climate_of):
    climate = climate_of("Hs/Te,6.5,7.5\n1,40,20\n2,0,30\n6,0,9.8\n")
    assert climate.wec_yield(MATRIX)["annual_energy_kwh"] == pytest.approx(8760 * (60 + 60))
    assert climate.wec_yield(MATRIX)["share_outside_matrix"] == pytest.approx(9.8 / 99.8)
    scatter = scatter_diagram(climate)
    assert (scatter.period, scatter.period_edges.tolist(), scatter.time[0].tolist()) == (
        "Te",
        [6, 7, 8],
        [0.4, 0.2],
    )


def test_the_rose_is_centred_on_the_points_of_the_compass(climate_of):
    rose = wave_rose(climate_of("hs,te,dir\n1,9,355\n1,9,10\n2,9,270\n3,9,\n"))
    np.testing.assert_allclose(rose.time.sum(axis=1)[[0, 12]], [2 / 3, 1 / 3])
    np.testing.assert_allclose(rose.energy.sum(axis=1)[[0, 12]], [1 / 3, 2 / 3])


def test_no_direction_asks_for_the_flag_only_where_one_is_needed(tmp_path):
    path = write(tmp_path, seas().drop(columns="direction"))
    assert np.isnan(load_climate(path).states.direction).all()
    with pytest.raises(InputError, match="--direction DEGREES"):
        load_climate(path, need_direction=True)
    np.testing.assert_allclose(
        load_climate(path, WaveOptions(direction=-80), need_direction=True).states.direction, 280
    )


def test_old_and_new_files_that_overlap_give_each_hour_once(tmp_path):
    era5(24).to_netcdf(tmp_path / "old.nc")
    era5(24, "2020-01-13 12:00", "valid_time").to_netcdf(tmp_path / "new.nc")
    record = load_climate(tmp_path, near=(-10, 41)).record
    np.testing.assert_allclose(record.hs, 1 + np.arange(36) % 24 / 100)
    assert record.dropped == {"repeated": 12}
    assert record.source == "new.nc, old.nc at 10° W, 41° N, 2020-01-13 to 2020-01-14"


def test_files_that_do_not_belong_together(tmp_path):
    first, other = write(tmp_path, seas()), write(tmp_path, seas(seed=1), "other.csv")
    with pytest.warns(WecJaxWarning, match="different waves for the same days"):
        np.testing.assert_allclose(load_climate([first, other]).record.hs, seas().hs)
    with pytest.raises(InputError, match="cannot be joined"):
        load_climate([first, write(tmp_path, "hs,tp,weight\n1,9,1\n", "states.csv")])


def test_rows_that_share_a_date_share_its_day(climate_of):
    table = "date,hs,tp\n2020-01-01,1,9\n2020-01-01,2,9\n2020-01-02,3,9\n"
    np.testing.assert_allclose(climate_of(table).record.weight, [0.25, 0.25, 0.5])


def test_monthly_means_are_doubted(climate_of):
    with pytest.warns(WecJaxWarning, match="a month apart"):
        climate_of(seas(24, "MS"))


def test_a_year_without_waves_among_others_is_named_and_passed_over(tmp_path):
    paths = [write(tmp_path, seas().assign(hs=99), "2019.csv"), write(tmp_path, seas())]
    with pytest.warns(WecJaxWarning, match=r"Passed over .*2019.csv: 'hs' has no wave height"):
        assert len(load_climate(paths).record) == 48


def test_a_threshold_that_leaves_nothing_is_refused(climate_of):
    with pytest.raises(InputError, match=r"No bin holds 60 %.*Lower --threshold"):
        climate_of(seas(), threshold=60, drop_rare=True)


# Rows and mean Hs as awk gives them: 0 <= Hs < 99 and 0 < period < 99, each time once.
@pytest.mark.parametrize(
    ("pattern", "records", "mean_hs"),
    [
        ("ndbc/46035h1998.txt", 7657, 2.4359),
        ("ndbc/46035h2005.txt", 8726, 2.7091),
        ("ndbc/46097.txt", 1082, 2.1852),
        ("ndbc/46225h*", 118222, 1.0686),
        ("ndbc/sanclemente*", 17168, 1.4720),
        ("sam/Wave_resource_timeseries.csv", 2920, 3.1633),
        ("wpto/*multiparam.csv", 8748, 2.3611),
    ],
)
def test_real_records(shared, pattern, records, mean_hs):
    summary = load_climate(
        sorted((shared / "data/climate").glob(pattern)),
        WaveOptions(threshold=0.01, direction_convention="from"),
    ).summary()
    assert (summary["records"], summary["mean_hs"]) == (records, pytest.approx(mean_hs, rel=2e-3))


def test_buoy_46086_keeps_its_southern_and_western_swells_apart(shared):
    paths = sorted((shared / "data/climate/ndbc").glob("sanclemente*"))
    split, merged = (
        load_climate(paths, WaveOptions(split_directions=flag, drop_rare=True)) for flag in (True, False)
    )

    def long_swell(states):
        return sorted(states.direction[(states.hs // 0.25 == 5) & (states.tp // 0.5 == 32)])

    (south, west), (between,) = long_swell(split.states), long_swell(merged.states)
    assert 170 < south < 205 < between < 250 < west < 290
    assert split.states.coverage == merged.states.coverage
