"""Records that hold several stations, which must never be mixed."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from sample_records import OTHER, SEAS, as_dataset, assert_is_the_sample, read, saved, seas, write

from wec_jax.errors import InputError, WecJaxWarning

pytestmark = pytest.mark.filterwarnings("error::wec_jax.errors.WecJaxWarning")


def moored(table, lon, lat, swing=3e-4):
    lons, lats = np.random.default_rng(round(lat * 1e3)).normal(0, swing, (2, len(table)))
    return table.assign(lon=(lon + lons).round(5), lat=(lat + lats).round(5))


TWO_PLACES = {
    "named": pd.concat([moored(OTHER, 3, 51).assign(buoy="N"), moored(SEAS, 3.5, 51.4).assign(buoy="S")]),
    "unnamed": pd.concat([moored(OTHER, 3, 51), moored(SEAS, 3.5, 51.4)]).sort_values("time"),
    "2 km apart": pd.concat([moored(OTHER, 3.5, 51.38), moored(SEAS, 3.5, 51.4)]),
    "on other clocks": pd.concat([moored(seas(start="2020-01-13 00:30"), 3, 51), moored(SEAS, 3.5, 51.4)]),
    "in other years": pd.concat([moored(seas(start="2011-01-01"), 3, 51), moored(SEAS, 3.5, 51.4)]),
}


@pytest.mark.parametrize("kind", TWO_PLACES)
@pytest.mark.parametrize("as_rows", [False, True])
def test_two_buoys_are_never_mixed(tmp_path, kind, as_rows):
    table = TWO_PLACES[kind].reset_index(drop=True)
    path = saved(tmp_path, table.rename_axis("row").to_xarray()) if as_rows else write(tmp_path, table)
    series = read(path, at=(3.5, 51.4))
    assert_is_the_sample(series)
    assert series.position == pytest.approx((3.5, 51.4), abs=1e-3)
    with pytest.raises(InputError, match="--at LON LAT"):
        read(path)


def test_a_drifter_and_a_buoy_that_was_replaced_keep_all_their_rows(tmp_path):
    track = SEAS.assign(lon=3 + SEAS.index / 100, lat=51.0)
    track.loc[7, ["lon", "lat"]] = 0  # a bad fix
    assert_is_the_sample(read(write(tmp_path, track)))
    assert read(write(tmp_path, pd.concat([track, track]))).hs.size == 96
    assert_is_the_sample(read(write(tmp_path, moored(SEAS, 3, 51).assign(station=["a"] * 20 + ["b"] * 28))))


def test_stations_by_name(tmp_path):
    path = write(tmp_path, pd.concat([OTHER.assign(Messpunkt=7), SEAS.assign(Messpunkt=12)]))
    with pytest.raises(InputError, match=r"another sea for the time.*--column station=NAME"):
        read(path)
    assert_is_the_sample(read(path, column={"station": "messpunkt"}, station=12))
    with pytest.raises(InputError, match="no station '13'"):
        read(path, column={"station": "messpunkt"}, station=13)
    with pytest.raises(InputError, match=r"no station 'x'.*--column station"):
        read(write(tmp_path, SEAS), station="x")


def test_a_station_among_files_and_along_a_dimension(tmp_path):
    paths = [write(tmp_path, t.assign(station=n), n) for n, t in (("north", OTHER), ("south", SEAS))]
    assert_is_the_sample(read(paths, station="SOUTH"))
    both = xr.concat([as_dataset(OTHER), as_dataset()], "n").assign(station_name=("n", [b"north", b"south"]))
    assert_is_the_sample(read(saved(tmp_path, both), station="south"))
    with pytest.raises(InputError, match=r"'north', 'south'.*--station NAME\."):
        read(both)


def test_files_of_two_places_are_not_joined(tmp_path):
    files = [moored(seas(start="2011-01-01"), 2, 51), moored(SEAS, 3.5, 51.4)]
    with pytest.raises(InputError, match=r"114 km away.*--at LON LAT"):
        read(files)
    with pytest.warns(WecJaxWarning, match=r"114 km away.*left out"):
        assert_is_the_sample(read(files, at=(3.5, 51.4)))


def test_a_station_for_each_sheet_or_suffix(tmp_path):
    with pd.ExcelWriter(tmp_path / "buoys.xlsx") as book:
        OTHER.to_excel(book, sheet_name="North", index=False)
        SEAS.to_excel(book, sheet_name="South", index=False)
    assert_is_the_sample(read(tmp_path / "buoys.xlsx", station="south"))
    both = OTHER.set_index("time").add_suffix("_0").join(SEAS.set_index("time").add_suffix("_1"))
    with pytest.warns(WecJaxWarning, match="--column hs=hs_1"):
        read(both)
    assert_is_the_sample(read(both, column={"hs": "hs_1"}))


def test_a_clock_put_back_is_no_second_station(tmp_path):
    table = seas(400)
    table.loc[100:, "time"] -= pd.Timedelta("1h")
    with pytest.warns(WecJaxWarning, match="They share that time"):
        assert read(write(tmp_path, table)).hs.size == 400
