"""NetCDF and GRIB files, opened as xarray Datasets."""

import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import xarray as xr

from wec_jax.errors import InputError, import_extra
from wec_jax.readers.source import Source


@contextmanager
def opened(source: Source, kind: str) -> Iterator[list[xr.Dataset]]:
    """The datasets of a "NetCDF" or "GRIB" file. GRIB may hold one for each grid or level."""
    with ExitStack() as stack:
        for category in (xr.SerializationWarning, FutureWarning):
            stack.enter_context(warnings.catch_warnings(action="ignore", category=category))
        path = stack.enter_context(source.on_disk())
        try:
            datasets = _grib(source, path) if kind == "GRIB" else [_netcdf(source, path)]
            yield [stack.enter_context(dataset) for dataset in datasets]
        except InputError:
            raise
        except (OSError, RuntimeError, ValueError, TypeError, LookupError, AttributeError) as error:
            reason = getattr(error, "strerror", None) or error
            raise InputError(
                f"{source.label}: the {kind} file is damaged or cut short ({reason}). Download it again."
            ) from None


def _netcdf(source: Source, path: Path) -> xr.Dataset:
    dataset = xr.open_dataset(path, engine="netcdf4", decode_times=False, decode_timedelta=False, cache=False)
    # A classic file that is cut short opens, and reads as zeros.
    stored = sum(v.size * np.dtype(v.encoding.get("dtype", "b")).itemsize for v in dataset.variables.values())
    if source.head(3) == b"CDF" and path.stat().st_size < stored:
        dataset.close()
        raise OSError(f"{path.stat().st_size:,} bytes where {stored:,} are due")
    return dataset


def _grib(source: Source, path: Path) -> list[xr.Dataset]:
    cfgrib = import_extra("cfgrib", "grib", f"{source.label} is GRIB, which")
    # With no index path, cfgrib leaves no file beside the user's.
    settings = {"indexpath": "", "errors": "raise"}
    try:
        try:
            return [xr.open_dataset(path, engine="cfgrib", backend_kwargs=settings, decode_timedelta=False)]
        except cfgrib.DatasetBuildError:
            return cfgrib.open_datasets(str(path), backend_kwargs=settings, decode_timedelta=False)
    except Exception as error:  # ecCodes has a class for each of its faults
        raise OSError(str(error)) from None
