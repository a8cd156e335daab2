"""Conventions, columns and containers, in files made up for providers that the reader does not know."""

import json

import numpy as np
import pandas as pd
import pytest
from sample_records import BAD, OTHER, SEAS, as_dataset, assert_is_the_sample, era5, read, saved, seas, write

from wec_jax.errors import InputError, WecJaxWarning
from wec_jax.readers.records.options import RecordOptions
from wec_jax.readers.records.read import read_series

pytestmark = pytest.mark.filterwarnings("error::wec_jax.errors.WecJaxWarning")
TEXT = SEAS.assign(time=SEAS.time.dt.strftime("%Y-%m-%dT%H:%M:%SZ"))


AWAY = SEAS.assign(direction=SEAS.direction - 180)


@pytest.mark.parametrize(
    "text",
    [
        "# Wave directions are those the waves travel towards, from north\n" + AWAY.to_csv(index=False),
        "#direction;sea_surface_wave_to_direction;degree\n" + AWAY.to_csv(index=False),
        "#thq;sea_surface_wave_from_direction\n"
        + SEAS.rename(columns={"direction": "thq"}).to_csv(index=False),
        "# direction: 0 to 360\n# Current direction: going to\n" + SEAS.to_csv(index=False),
        AWAY.rename(columns={"direction": "Wave direction (going to, from true north)"}).to_csv(index=False),
    ],
    ids=range(5),
)
def test_a_convention_that_the_file_states(tmp_path, text):
    assert_is_the_sample(read(write(tmp_path, text)))


def test_waves_that_always_run_against_the_wind_are_doubted(tmp_path):
    with pytest.warns(WecJaxWarning, match=r"opposite to 'wind_dir'.*--direction-convention to"):
        read(write(tmp_path, AWAY.assign(wind_dir=SEAS.direction + 15)))


@pytest.mark.parametrize(
    "text",
    [
        SEAS.assign(**{"Longitude (°W)": 71.5, "Latitude (S)": 33, "Water depth (ft)": 200}).to_csv(
            index=False
        ),
        SEAS.assign(lon_west=71.5, lat=-33, depth=60.96).to_csv(index=False),
        "Latitude: 33.0 S  Longitude: 71.5 W\nWater depth = 60.96 m\n" + SEAS.to_csv(index=False),
        "Latitude,-33\nLongitude,288.5\nDepth (m),60.96\n" + SEAS.to_csv(index=False),
    ],
    ids=range(4),
)
def test_position_and_depth(tmp_path, text):
    series = read(write(tmp_path, text))
    assert (series.position, series.depth) == ((-71.5, -33), pytest.approx(60.96))


@pytest.mark.parametrize(
    ("code", "title"), [(999.999, ""), (9.999, ""), (-32767, ""), (19.99, "Missing value: 19.99\n")]
)
def test_codes_for_missing(tmp_path, code, title):
    series = read(write(tmp_path, title + SEAS.assign(hs=SEAS.hs.mask(BAD, code)).to_csv(index=False)))
    np.testing.assert_allclose(series.hs, SEAS.hs[~BAD])


def test_of_two_columns_for_one_quantity_the_full_one_is_read(tmp_path):
    assert_is_the_sample(read(write(tmp_path, SEAS.assign(VAVH=SEAS.hs, hs=OTHER.hs.where(BAD)))))
    data = as_dataset().rename(hs="b").assign(a=("time", OTHER.hs.where(BAD)))[["a", "b", "tp", "direction"]]
    for name in "ab":
        data[name].attrs["standard_name"] = "sea_surface_wave_significant_height"
    assert_is_the_sample(read(data))


def test_era5s_precipitation_is_no_peak_period(tmp_path):
    assert_is_the_sample(read(write(tmp_path, SEAS.assign(pp1d=SEAS.tp, tp=1e-4))))
    data = era5().assign(tp=lambda d: (1e-4 + 0 * d.swh).assign_attrs(units="m"))
    assert read(data, at=(-10, 41)).periods["tp"][0] == 12


def test_ice_is_calm_in_a_model_but_a_gap_is_a_gap(tmp_path):
    data = era5().assign_coords(latitude=[61.0, 60.5, 60.0]).where(lambda d: d.time.dt.hour >= 6)
    with pytest.warns(WecJaxWarning, match=r"6 of its 24 rows.*ice=none"):
        assert read(data, at=(-10, 61)).hs[:7].tolist() == [0] * 6 + [1.06]
    assert read(data, at=(-10, 61), column={"ice": "none"}).hs.size == 18
    assert read(data.assign_coords(latitude=[21, 20.5, 20]), at=(-10, 21)).hs.size == 18
    buoy = SEAS.assign(hs=SEAS.hs.mask(BAD), lon=20, lat=62)
    assert read(buoy).hs.size == 45
    with pytest.warns(WecJaxWarning, match="'siconc' shows ice"):
        assert read(buoy.assign(siconc=0.8 * (SEAS.index > 10))).hs.size == 47


@pytest.mark.parametrize("spelling", ["%Y%m%d%H", "%Y%m%d%H%M", "%s"])
def test_dates_as_integers_in_netcdf(spelling):
    unix = (SEAS.time - pd.Timestamp(0)).dt.total_seconds()
    numbers = (unix if spelling == "%s" else SEAS.time.dt.strftime(spelling)).astype("int64")
    assert_is_the_sample(read(as_dataset(SEAS.assign(time=numbers)).rename(time="date")))


def test_columns_by_name_and_by_number(tmp_path):
    names = {"time": "Tid", "hs": "Våghöjd", "tp": "hs", "direction": "Riktning"}
    column = {"hs": "våghöjd", "tp": "hs", "direction": "Riktning", "time": "Tid"}
    assert_is_the_sample(read(write(tmp_path, SEAS.rename(columns=names)), column=column))
    assert_is_the_sample(read(as_dataset().rename(names), column=column))
    parts = [SEAS.time.dt.day, SEAS.time.dt.month, SEAS.time.dt.year, SEAS.time.dt.hour]
    bare = write(tmp_path, pd.concat([*parts, SEAS.iloc[:, 1:]], axis=1).to_csv(index=False, header=False))
    column = {what: n for n, what in enumerate(("day", "month", "year", "hour", "hs", "tp", "direction"), 1)}
    assert_is_the_sample(read(bare, column=column))
    with pytest.raises(InputError, match=r"7 columns and no header.*--column hs="):
        read(bare)
    with pytest.raises(InputError, match=r"hs=9 names none.*from 1 to 7"):
        read(bare, column={"hs": 9})


@pytest.mark.parametrize(
    ("column", "message"),
    [
        ("tp=tpp", "Did you mean 'tp'"),
        ("hs", "names no column"),
        ("hz=a", "is not read"),
        (["hs=a", "hs=b"], "both"),
    ],
)
def test_a_slip_in_a_column_is_refused(column, message):
    with pytest.raises(InputError, match=message):
        read(SEAS, column=column)


def test_names_with_a_word_of_their_own():
    assert_is_the_sample(read(SEAS.add_suffix("_obs").assign(hs_max=9, dir_wind=10)))
    both = SEAS.add_suffix("_obs").join(OTHER.add_suffix("_model").iloc[:, 1:])
    with pytest.raises(InputError, match=r"hs_obs.*hs_model.*--column hs="):
        read(both)
    assert_is_the_sample(read(both, column={"hs": "hs_obs"}))


def test_one_variable_a_row(tmp_path):
    def long(table, name):
        rows = table.assign(hs=table.hs * 100, temp=9).melt("time", var_name="Parameter", value_name="Result")
        units = rows.Parameter.map({"hs": "cm", "tp": "s", "direction": "deg", "temp": "C"})
        return rows.assign(Unit=units, Site=name, Quality="good").sample(frac=1, random_state=0)

    rows = pd.concat([long(OTHER, "a"), long(SEAS, "b")]).sort_values("time", kind="stable")
    assert_is_the_sample(read(write(tmp_path, rows), station="b"))
    rows["Quality"] = np.where((rows.Parameter == "tp") & rows.time.isin(SEAS.time[BAD]), "bad", "good")
    np.testing.assert_allclose(read(rows, station="b").hs, SEAS.hs[~BAD])
    own = rows.rename(columns={"Parameter": "was", "Result": "viel"}).replace({"was": {"hs": "H"}})
    assert read(own, station="b", column={"variable": "was", "value": "viel", "hs": "H"}).hs.size == 45
    with pytest.raises(InputError, match="another sea"):
        read(rows.drop(columns="Site"))


def test_one_variable_a_file(tmp_path):
    paths = [
        write(tmp_path, SEAS[["time", name]][rows][:: -1 if name == "tp" else 1], f"{name}{rows.start}.csv")
        for name in ("direction", "hs", "tp")
        for rows in ((slice(0, 30), slice(30, 48)) if name != "hs" else [slice(0, 48)])
    ]
    assert_is_the_sample(read(paths))
    write(tmp_path, SEAS[["time"]].assign(speed=7, direction=10), "wind.csv")
    assert_is_the_sample(read(tmp_path))
    with pytest.raises(InputError, match=r"late\.csv.*adds nothing at the times"):
        read([*paths, write(tmp_path, seas(start="2022-01-01")[["time", "tp"]], "late.csv")])
    with pytest.raises(InputError, match="differs from another file's"):
        read([*paths, write(tmp_path, OTHER[["time", "tp"]], "other.csv")])


RECORDS = TEXT.to_dict("records")
JSON = {
    **{
        f"pandas' {way}": SEAS.set_index("time").to_json(orient=way, date_format="iso")
        for way in ("columns", "index", "split", "table")
    },
    "records": json.dumps(RECORDS, indent=1),
    "lines": "\n".join(map(json.dumps, RECORDS)),
    "nested": json.dumps({"meta": {"n": 48}, "data": {"wind": [{"speed": 3}] * 99, "waves": RECORDS}}),
    "by source": json.dumps(
        {"hours": [{**r, "hs": {"sg": r["hs"]}, "tp": {"value": r["tp"]}} for r in RECORDS]}
    ),
    "GeoJSON": json.dumps(
        {"features": [{"geometry": {"coordinates": [3, 51]}, "properties": r} for r in RECORDS]}
    ),
    "ERDDAP": json.dumps(
        {
            "table": {
                "columnNames": list(TEXT),
                "columnUnits": ["UTC", "cm", "s", None],
                "rows": TEXT.assign(hs=TEXT.hs * 100).to_numpy().tolist(),
            }
        }
    ),
    "two places": json.dumps(
        [
            {"longitude": lon, "latitude": 51, "hourly": TEXT.assign(hs=table.hs).to_dict("list")}
            for lon, table in ((2, OTHER), (3, SEAS))
        ]
    ),
}


@pytest.mark.parametrize("layout", JSON)
def test_json(tmp_path, layout):
    assert_is_the_sample(read(write(tmp_path, JSON[layout]), at=(3, 51)))


@pytest.mark.parametrize(
    ("text", "message"),
    [('{"error": true, "reason": "limit"}', "holds no table"), (JSON["records"][:99], "JSON is damaged")],
)
def test_json_without_a_table(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(write(tmp_path, text))


def test_grib(tmp_path):
    eccodes = pytest.importorskip("eccodes")
    data, path = era5(3), tmp_path / "era5.grib"
    grid = {"Ni": 3, "Nj": 3, "iDirectionIncrementInDegrees": 0.5, "jDirectionIncrementInDegrees": 0.5}
    for corner, lat, lon in (("First", 41.0, -10.0), ("Last", 40.0, -9.0)):
        grid |= {f"latitudeOf{corner}GridPointInDegrees": lat, f"longitudeOf{corner}GridPointInDegrees": lon}
    with path.open("wb") as stream:
        for hour in range(3):
            for name, code in (("swh", 140229), ("mwp", 140232), ("mwd", 140230), ("pp1d", 228)):
                message = eccodes.codes_grib_new_from_samples("regular_ll_sfc_grib1")
                when = {"dataDate": 20200113, "dataTime": 100 * hour, "paramId": code, "bitmapPresent": 1}
                for key, value in (grid | when | {"level": 2 * (code == 228)}).items():
                    eccodes.codes_set(message, key, value)
                eccodes.codes_set_values(message, data[name][hour].fillna(9999).to_numpy().ravel())
                eccodes.codes_write(message, stream)
                eccodes.codes_release(message)
    series = read(path, at=(-9.5, 40.5))
    np.testing.assert_allclose(
        [series.hs, series.periods["te"], series.direction], [[2.1, 2.11, 2.12], [9] * 3, [280] * 3], 1e-4
    )
    assert (list(series.periods), str(series.time[2])) == (["te"], "2020-01-13T02:00:00")
    assert list(tmp_path.iterdir()) == [path]
    with pytest.raises(InputError, match="GRIB file is damaged"):
        read(write(tmp_path, path.read_bytes()[:-30]), at=(-9.5, 40.5))


def test_dataframes_and_datasets_are_read_and_left_as_they_were():
    zoned = SEAS.set_index(pd.DatetimeIndex(SEAS.time, name=None).tz_localize("UTC").tz_convert("Etc/GMT-2"))
    spans = as_dataset().assign(tp=("time", pd.to_timedelta(SEAS.tp, "s")))
    for given in (SEAS, SEAS.set_index("time"), zoned.drop(columns="time"), as_dataset(), spans):
        assert_is_the_sample(read(given))
    flagged = as_dataset().assign(hs_qc=("time", np.where(BAD, 4, 1)))
    assert read(flagged).hs.size == 45 and flagged.hs.notnull().all()
    assert [s.hs.size for s in read_series([SEAS[:10], as_dataset(SEAS[10:])], RecordOptions())] == [10, 38]
    assert_is_the_sample(read([as_dataset()[name] for name in ("hs", "tp", "direction")]))
    with pytest.raises(InputError, match="cannot be a dict"):
        read({"hs": [1]})


def test_a_netcdf_date_with_the_share_of_its_day(tmp_path):
    """As CDO writes an absolute time axis: 20200113.75 is 18:00 on the 13th."""
    days = SEAS.time.dt.strftime("%Y%m%d").astype(int) + SEAS.time.dt.hour / 24
    data = as_dataset().assign_coords(time=("time", days, {"units": "day as %Y%m%d.%f"}))
    np.testing.assert_array_equal(read(saved(tmp_path, data)).time, SEAS.time.to_numpy("datetime64[s]"))
