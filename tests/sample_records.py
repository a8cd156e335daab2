"""Made-up wave records, written in the layouts that users have."""

import numpy as np
import pandas as pd
import xarray as xr

from wec_jax.readers.records.options import RecordOptions
from wec_jax.readers.records.read import read_series


def seas(count=48, step="h", start="2020-01-13", seed=0):
    """A table of time, hs, tp and direction, rounded as a buoy would round it."""
    random = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "time": pd.date_range(start, periods=count, freq=step),
            "hs": random.uniform(0.5, 4, count).round(2),
            "tp": random.uniform(7, 16, count).round(2),
            "direction": random.uniform(200, 300, count).round(),
        }
    )


def write(folder, content, name="waves.csv"):
    """Save text, bytes or a table, and return the path."""
    if isinstance(content, pd.DataFrame):
        content = content.to_csv(index=False)
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def saved(folder, dataset, name="waves.nc"):
    dataset.to_netcdf(folder / name)
    return folder / name


def era5(hours=24, start="2020-01-13", clock="time"):
    """Three latitudes, descending, by three longitudes; the eastern column is land.

    Hs is 1 + row + column / 10 + hour of the day / 100, so that a value tells where it came from.
    """
    time = pd.date_range(start, periods=hours, freq="h")
    hour, row, column = np.meshgrid(time.hour, range(3), range(3), indexing="ij")
    hs = 1 + row + column / 10 + hour / 100
    hs[:, :, 2] = np.nan
    dims = (clock, "latitude", "longitude")
    return xr.Dataset(
        {
            "swh": (dims, hs, {"units": "m"}),
            "mwp": (dims, 0 * hs + 9, {"units": "s", "long_name": "Mean wave period"}),
            "pp1d": (dims, 0 * hs + 12, {"units": "s"}),
            "mwd": (dims, 0 * hs + 280, {"units": "Degree true"}),
        },
        {clock: time, "latitude": [41.0, 40.5, 40.0], "longitude": [-10.0, -9.5, -9.0]},
    )


SEAS = seas()
OTHER = seas(seed=1)
BAD = SEAS.index.isin([3, 20, 21])


def as_dataset(table=SEAS):
    return table.set_index("time").to_xarray()


def read(path, **options):
    (series,) = read_series(path, RecordOptions(**options))
    return series


def assert_is_the_sample(series):
    np.testing.assert_allclose(series.hs, SEAS.hs)
    np.testing.assert_allclose(series.periods["tp"], SEAS.tp)
    np.testing.assert_allclose(series.direction, SEAS.direction)
    np.testing.assert_array_equal(series.time, SEAS.time.to_numpy("datetime64[s]"))
