"""The site file: NetCDF-4, format 1, following the CF conventions."""

import os
import shutil
from importlib import resources
from pathlib import Path

import numpy as np
import xarray as xr

from wec_jax.errors import InputError, check_format
from wec_jax.files import PathLike, atomic_path, write_netcdf
from wec_jax.site.checks import ABSURD_SUBSTATION, DISTANT, distance_outside
from wec_jax.site.model import Site
from wec_jax.site.variables import (
    GRID,
    LOCAL_FIELDS,
    MONTH_COLUMNS,
    REQUIRED,
    STATE_COLUMNS,
    VARIABLES,
    Variable,
)
from wec_jax.waves.arrays import check_grid_size

SITE_FORMAT = 1

SiteLike = Site | xr.Dataset | PathLike

_SUBSTATION = {
    "substation_x": Variable(("substation",), "m", "easting of the substation"),
    "substation_y": Variable(("substation",), "m", "northing of the substation"),
}
_STORED = VARIABLES | _SUBSTATION
# Other names came later, and an older file may use them for something of its user's own.
_RESERVED = (*REQUIRED, *_SUBSTATION, *STATE_COLUMNS, *MONTH_COLUMNS, "hs", "te")
_PACKED_ANGLE = {"dtype": "int16", "scale_factor": np.float32(1 / 16), "_FillValue": -32768}
_CONVENTIONS, _GRID_MAPPING = "CF-1.8", "spatial_ref"
_NAMED_ATTRIBUTES = ("wecjax_site_format", "crs", "hours_per_year", "title", "source", "reconstruction")
_REMEDY = "Make a site file with `wecjax site build`."


def load_site(path: SiteLike | None = None) -> Site:
    """Read a site file, or a Dataset laid out like one. A `Site` is returned as it is.

    Without a path: the built-in reconstruction of Todos Santos Bay.
    """
    if isinstance(path, Site):
        return path
    if isinstance(path, xr.Dataset):
        return site_from_dataset(path)
    if path is None:
        with resources.as_file(
            resources.files("wec_jax_data") / "todos_santos_reconstruction.nc"
        ) as built_in:
            return load_site(built_in)
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            f"The site cannot be a {type(path).__name__}. Give a site file, or what load_site returns."
        )
    if not Path(path).is_file():
        raise InputError(f"{path}: there is no such site file. Check the path. {_REMEDY}")
    try:
        with xr.open_dataset(path, engine="netcdf4", decode_times=False, decode_timedelta=False) as dataset:
            return site_from_dataset(dataset)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (OSError, RuntimeError, ValueError, TypeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: not a readable NetCDF site file ({reason}). {_REMEDY}") from error


def save_site(site: Site, path: PathLike) -> None:
    """Write a site file atomically."""
    write_netcdf(path, site_to_dataset(site))


def save_attribute(path: PathLike, name: str, text: str) -> None:
    """Set one attribute of a site file atomically. Whatever else its user keeps there stays."""
    import netCDF4

    with atomic_path(path) as scratch:
        shutil.copy(path, scratch)
        with netCDF4.Dataset(scratch, "a") as dataset:
            dataset.setncattr(name, text)


def site_to_dataset(site: Site, *, local_fields: bool = True) -> xr.Dataset:
    """The site as its file holds it, with or without the bulky fields of each state."""
    values = {name: getattr(site, name) for name in VARIABLES if local_fields or name not in LOCAL_FIELDS}
    values["substation_x"], values["substation_y"] = site.substations.T
    attrs = {
        "Conventions": _CONVENTIONS,
        **site.attrs,
        "wecjax_site_format": SITE_FORMAT,
        "hours_per_year": site.hours_per_year,
        "title": site.title,
        "source": site.source,
    }
    if site.crs is not None:
        attrs["crs"] = site.crs
    if site.reconstruction:
        attrs["reconstruction"] = 1
    variables = {name: _stored(name, array) for name, array in values.items() if array is not None}
    return georeferenced(xr.Dataset(variables, attrs=attrs))


def georeferenced(dataset: xr.Dataset) -> xr.Dataset:
    """Tie every variable on (y, x) to the dataset's `crs` attribute, so that a GIS can place it."""
    if "crs" not in dataset.attrs:
        return dataset
    from pyproj import CRS

    gridded = {
        name: variable.assign_attrs(grid_mapping=_GRID_MAPPING)
        for name, variable in dataset.data_vars.items()
        if set(GRID) <= set(variable.dims)
    }
    return dataset.assign({**gridded, _GRID_MAPPING: ((), np.int32(0), CRS(dataset.attrs["crs"]).to_cf())})


def site_from_dataset(dataset: xr.Dataset) -> Site:
    """Check a dataset against the format and load it."""
    missing = [name for name in (*REQUIRED, *_SUBSTATION) if name not in dataset.variables]
    missing += [name for name in ("wecjax_site_format", "hours_per_year") if name not in dataset.attrs]
    if missing:
        raise InputError(f"not a wecjax site file: it lacks {', '.join(missing)}. {_REMEDY}")
    check_format(dataset.attrs["wecjax_site_format"])
    check_grid_size(dataset["x"].size, dataset["y"].size)
    values = {name: _values(dataset, name) for name in _STORED if _is_ours(dataset, name)}
    east, north = values.pop("substation_x"), values.pop("substation_y")
    attrs = {name: value for name, value in dataset.attrs.items() if name not in _NAMED_ATTRIBUTES}
    if attrs.get("Conventions") == _CONVENTIONS:
        del attrs["Conventions"]
    x, y = values["x"], values["y"]
    if x.size and y.size and (distance_outside(x, y, east, north) > ABSURD_SUBSTATION).any():
        attrs[DISTANT] = 1  # what is stored still opens, with a warning
    return Site(
        substations=np.column_stack([east, north]),
        crs=str(dataset.attrs.get("crs", "")),
        hours_per_year=float(dataset.attrs["hours_per_year"]),
        title=str(dataset.attrs.get("title", "")),
        source=str(dataset.attrs.get("source", "")),
        reconstruction=bool(dataset.attrs.get("reconstruction", 0)),
        attrs=attrs,
        **values,
    )


def _stored(name: str, values: np.ndarray) -> xr.Variable:
    variable = _STORED[name]
    attrs = {"units": variable.units, "long_name": variable.long_name}
    if variable.standard_name:
        attrs["standard_name"] = variable.standard_name
    if name in GRID:
        return xr.Variable(variable.dims, values, attrs | {"axis": name.upper()}, {"_FillValue": None})
    if name in LOCAL_FIELDS and variable.units == "degree":
        return xr.Variable(variable.dims, values % 360, attrs, _PACKED_ANGLE)
    return xr.Variable(variable.dims, values, attrs)


def _is_ours(dataset: xr.Dataset, name: str) -> bool:
    return name in dataset.variables and (
        name in _RESERVED or set(dataset[name].dims) == set(_STORED[name].dims)
    )


def _values(dataset: xr.Dataset, name: str) -> np.ndarray:
    variable, dims, units = dataset[name], _STORED[name].dims, _STORED[name].units
    if _STORED[name].in_wrong_unit(stated := variable.attrs.get("units", units)):
        raise InputError(f"'{name}' is in {stated}, but a site file holds it in {units}. Convert it.")
    if name in _SUBSTATION and variable.ndim == 0:
        return variable.to_numpy()[None]
    if set(variable.dims) != set(dims):
        raise InputError(f"'{name}' has the dimensions {variable.dims}, but a site file needs {dims}.")
    values = variable.transpose(*dims).to_numpy()
    return _unrounded(values) if name in GRID and values.dtype == np.float32 else values


def _unrounded(axis: np.ndarray) -> np.ndarray:
    """The even axis that float32 stands for: at UTM northings, it rounds to a quarter of a metre."""
    index, values = np.arange(axis.size), axis.astype(float)
    if axis.size < 2 or not np.isfinite(values).all():
        return values
    step = np.polyfit(index, values - values[0], 1)[0]
    for digits in range(7):
        starts = values - round(step, digits) * index
        if np.ptp(starts) <= np.spacing(np.abs(axis).max()):
            return starts.mean() + round(step, digits) * index
    return values
