"""Bathymetry in NetCDF: GEBCO, ETOPO, EMODnet, GMT and model grids, whatever their names and axis order."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import xarray as xr
from pyproj import CRS
from pyproj.crs import CompoundCRS
from pyproj.exceptions import CRSError

from wec_jax.errors import InputError, suggestion
from wec_jax.readers import units
from wec_jax.readers.aliases import find_name
from wec_jax.readers.attributes import attribute
from wec_jax.readers.bathymetry.masks import find_mask
from wec_jax.readers.bathymetry.survey import (
    BathymetryOptions,
    Sign,
    Survey,
    as_sign,
    check_cells,
    check_soundings,
    parse_whole_crs,
    stated_unit,
)
from wec_jax.readers.places.positions import by_hemisphere

_MODEL_NAMES = ("botl", "h", "rose", "band_data", "height", "dem", "zb", "bed", "bottom", "ht")
_UNNAMED = "__xarray_dataarray_variable__"
_DOWNWARD = ("sea_floor_depth", "depth_below")
_UPWARD = ("height", "altitude", "elevation")


def survey_of(data: xr.DataArray | xr.Dataset, options: BathymetryOptions) -> Survey:
    """The survey in xarray's objects, which are read as their file would be."""
    label = type(data).__name__
    if isinstance(data, xr.DataArray):
        name = "z" if data.name is None or data.name in data.coords else str(data.name)
        data, options = data.to_dataset(name=name), options.replace(depth_variable=name)
    return netcdf_survey(xr.decode_cf(data, decode_times=False, decode_timedelta=False), label, options)


def _from_gmt(dataset: xr.Dataset, label: str) -> xr.Dataset:
    """GMT 3 and GEBCO's '1D' files hold one long vector, north first, and the grid's ranges."""
    if not {"x_range", "y_range", "dimension", "z"} <= set(dataset.variables):
        return dataset
    columns, rows = (int(count) for count in dataset["dimension"].to_numpy())
    check_cells(label, columns, rows, "Download the area as 2D NetCDF.")
    offset = int(dataset["z"].attrs.get("node_offset", 0))

    def axis(name: str, count: int) -> np.ndarray:
        low, high = dataset[f"{name}_range"].to_numpy()
        return low + (np.arange(count) + offset / 2) * (high - low) / (count - 1 + offset)

    values = dataset["z"].to_numpy().reshape(rows, columns)[::-1]
    return xr.Dataset({"z": (("y", "x"), values)}, {"x": axis("x", columns), "y": axis("y", rows)})


def netcdf_survey(dataset: xr.Dataset, label: str, options: BathymetryOptions) -> Survey:
    """A dataset's survey. The values of a grid stay on disk."""
    dataset = _from_gmt(dataset, label)
    z = _depth_variable(dataset, label, options.depth_variable).squeeze()
    if z.ndim > 2:
        raise InputError(
            f"{label}: '{z.name}' has the dimensions {dict(z.sizes)}, but a seabed has two. "
            "Name another variable with --depth-variable, or save one layer of this one."
        )
    x, y, in_degrees = _coordinates(dataset, z, label, options.xy_variables)
    is_grid = z.ndim == 2 and x.ndim == y.ndim == 1
    if is_grid:
        z = z.transpose(*y.dims, *x.dims)
    else:
        check_soundings(label, z.size)
        x, y = (axis.broadcast_like(z).transpose(*z.dims) for axis in (x, y))
    crs = _crs(dataset, z)
    if crs is not None and in_degrees and not crs.is_geographic:
        flat = crs.geodetic_crs
        crs = CompoundCRS(crs.name, [flat, *crs.sub_crs_list[1:]]) if crs.is_compound else flat
    mask = find_mask(dataset, z, options.land_mask, label)
    if mask and not is_grid:
        mask = replace(mask, values=mask.values.to_numpy().ravel())
    vertical = {
        key: value for key, value in dataset.attrs.items() if "vertical" in str(key) and ":" not in str(value)
    }
    x_unit, y_unit = (_axis_unit(axis, crs, label) for axis in (x, y))
    y_ratio = y_unit / x_unit if x_unit and y_unit else 1.0
    is_site = "wecjax_site_format" in dataset.attrs
    return Survey(
        label=label,
        description=f"NetCDF, '{z.name}' on '{x.name}' and '{y.name}'",
        x=_along(x, "lon", in_degrees),
        y=_along(y, "lat", in_degrees) * y_ratio,
        z=z if is_grid else z.to_numpy().ravel(),
        crs=crs,
        in_degrees=in_degrees,
        axis_unit=x_unit,
        stated_sign="down" if is_site else _stated_sign(z),
        named_sign=_named_sign(z) or as_sign(vertical.get("geospatial_vertical_positive")),
        unit=stated_unit(z.attrs, {"name": z.name}, vertical),
        mask=mask,
        gaps_are_land=is_site or "Directional_convention" in dataset.attrs,
    )


def _along(axis: xr.DataArray, quantity: str, in_degrees: bool | None) -> np.ndarray:
    values = axis.to_numpy().astype(np.float64).ravel()
    return by_hemisphere(values, attribute(axis, "units"), quantity) if in_degrees else values


def _depth_variable(dataset: xr.Dataset, label: str, wanted: str | None) -> xr.DataArray:
    names = [str(name) for name, v in dataset.variables.items() if v.size > 2 and v.dtype.kind in "fiu"]
    if wanted is not None:
        if wanted not in names:
            raise InputError(f"{label} has no variable '{wanted}'. {suggestion(wanted, names)}")
        return dataset[wanted]
    names = [name for name in names if name not in dataset.dims]  # an ocean model's 'depth' is an axis
    for fields in ([name for name in names if dataset[name].ndim > 1], names):
        standard = [attribute(dataset[name], "standard_name") for name in fields]
        found = [find_name(words, kind) for words in (fields, standard) for kind in ("depth", "elevation")]
        found += [index for index, name in enumerate(fields) if name.lower() in (*_MODEL_NAMES, _UNNAMED)]
        found += [index for index, name in enumerate(standard) if name.startswith(_DOWNWARD)]
        found += [index for index, name in enumerate(fields) if _is_described_as_seabed(dataset[name])]
        if (best := next((index for index in found if index is not None), None)) is not None:
            return dataset[fields[best]]
    raise InputError(
        f"{label} holds no depth or elevation: its variables are {', '.join(names) or 'none'}. "
        "If one of them is the seabed, name it with --depth-variable."
    )


def _is_described_as_seabed(variable: xr.DataArray) -> bool:
    words = attribute(variable, "long_name").lower()
    return words.startswith(("bathymetry", "topography", "elevation", "water depth", "sea floor depth"))


def _coordinates(
    dataset: xr.Dataset, z: xr.DataArray, label: str, wanted: tuple[str, str] | None
) -> tuple[xr.DataArray, xr.DataArray, bool | None]:
    """x, y, and whether they are in degrees. Axes are preferred to two-dimensional coordinates."""
    usable = [
        squeezed
        for name in dataset.variables
        if name != z.name and (squeezed := dataset[name].squeeze()).ndim and set(squeezed.dims) <= set(z.dims)
    ]
    pairs = [
        (_axis(usable, east), _axis(usable, north), east) for east, north in (("lon", "lat"), ("x", "y"))
    ]
    by_name = {str(variable.name): variable for variable in usable}
    if wanted:
        pairs = [(by_name.get(wanted[0]), by_name.get(wanted[1]), "x")]
    else:
        pairs.append((_by_letter(usable, "x"), _by_letter(usable, "y"), "x"))
    found = [
        (x, y, kind)
        for x, y, kind in pairs
        if x is not None and y is not None and x is not y and {*x.dims, *y.dims} == set(z.dims)
    ]
    if not found:
        called = " and ".join(wanted) if wanted else "lon and lat, or x and y"
        remedy = (
            f"Name two of {', '.join(by_name)} with --xy-variables X Y." if len(by_name) > 1 else "Add them."
        )
        raise InputError(
            f"{label}: '{z.name}' has the dimensions {z.dims}, but no coordinates called {called}. {remedy}"
        )
    x, y, kind = found[0]
    if x.ndim > 1 and _crs(dataset, z) is not None:
        x, y, kind = min(found, key=lambda pair: pair[0].ndim)
    measures = units.kind_of(attribute(x, "units"))
    return x, y, measures == "angle" if measures else (kind == "lon" or None)


def _axis(candidates: list[xr.DataArray], quantity: str) -> xr.DataArray | None:
    """By name (lon, lon_rho, ETOPO05_X), by standard name, or by CF's units and axis attributes."""
    names = [str(candidate.name) for candidate in candidates]
    standard = [attribute(candidate, "standard_name") for candidate in candidates]
    for words in (names, standard, [name.split("_")[0] for name in names]):
        if (index := find_name(words, quantity)) is not None:
            return candidates[index]
    key, values = {
        "lon": ("units", ("degrees_east", "degree_east", "degrees_e")),
        "lat": ("units", ("degrees_north", "degree_north", "degrees_n")),
    }.get(quantity, ("axis", (quantity,)))
    return next((c for c in candidates if attribute(c, key).lower() in values), None)


def _by_letter(candidates: list[xr.DataArray], letter: str) -> xr.DataArray | None:
    """The only axis with such a name as cx, xc, X_m or grid_x."""
    pattern = rf"{letter}([a-z]|_.*|coord.*|axis)?|(.*_|[a-z]){letter}"
    found = [c for c in candidates if c.dims == (c.name,) and re.fullmatch(pattern, str(c.name).lower())]
    return found[0] if len(found) == 1 else None


def _axis_unit(axis: xr.DataArray, crs: CRS | None, label: str) -> float | None:
    """Metres in the axis's unit. Where the file's own CRS counts in another unit, that decides."""
    unit = attribute(axis, "units")
    if units.kind_of(unit) == "length" and not (crs and crs.axis_info[0].unit_conversion_factor != 1):
        return units.factor(unit, "length", f"{label}, '{axis.name}'")
    return None


def _crs(dataset: xr.Dataset, z: xr.DataArray) -> CRS | None:
    names = (attribute(z, "grid_mapping"), str(z.encoding.get("grid_mapping", "")), "crs", "spatial_ref")
    mapping = next((dataset[name].attrs for name in names if name in dataset.variables), {})
    keys = ("crs_wkt", "spatial_ref", "epsg_code", "esri_pe_string", "crs", "proj4", "epsg", "EPSG")
    for text in (attrs[key] for attrs in (mapping, z.attrs, dataset.attrs) for key in keys if key in attrs):
        with suppress(InputError):
            return parse_whole_crs(str(text), "")
    try:
        return CRS.from_cf(mapping) if "grid_mapping_name" in mapping else None
    except (CRSError, KeyError):
        return None


def _stated_sign(z: xr.DataArray) -> Sign | None:
    is_height = attribute(z, "standard_name").startswith(_UPWARD)
    return as_sign(z.attrs.get("positive")) or ("up" if is_height else None)


def _named_sign(z: xr.DataArray) -> Sign | None:
    words = f"{z.name} {attribute(z, 'standard_name')} {attribute(z, 'long_name')}".lower()
    if "depth" in words or z.name in ("h", "botl"):
        return "down"
    return "up" if any(word in words for word in _UPWARD) else None
