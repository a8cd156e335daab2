"""Wave records in an xarray Dataset, which is what NetCDF and GRIB files become: grids, stations, spectra."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import xarray as xr

from wec_jax.errors import InputError, warn
from wec_jax.readers.aliases import find_name, has_name, is_name
from wec_jax.readers.attributes import attribute, listed
from wec_jax.readers.places.positions import by_hemisphere
from wec_jax.readers.records.flags import mention_possible_flag
from wec_jax.readers.records.meaning import PLACE, WAVES, Choice
from wec_jax.readers.records.options import RecordOptions
from wec_jax.readers.records.points import Point
from wec_jax.readers.records.providers import recognise
from wec_jax.readers.records.raw import Heading, NoWaves, RawSeries, in_file, no_heights, too_many_records
from wec_jax.readers.records.stated import read_pairs
from wec_jax.readers.records.stations import choose_rows, choose_station, station_name
from wec_jax.readers.records.times import as_seconds, counted_seconds, iso_seconds
from wec_jax.readers.records.values import plausible
from wec_jax.readers.spectra.variables import find_density, spectral_fields
from wec_jax.readers.units import kind_of

_PROBES = 12  # times at which to look for water; sea ice hides a cell for part of the year
_LAYERS = ("expver", "number", "depth", "deph", "z", "altitude")  # of these, one is filled at a time


@dataclass
class _Cut:
    """Reads variables at one place, along the record's time."""

    label: str
    sizes: dict[Hashable, int]  # of the dimensions of time
    index: dict[Hashable, int] = field(default_factory=dict)

    def here(self, variable: xr.DataArray) -> xr.DataArray:
        return variable.isel(self.index, missing_dims="ignore")

    def __call__(
        self, variable: xr.DataArray, keep: Sequence[Hashable] = (), steps: slice = slice(None)
    ) -> np.ndarray:
        """(row, *keep). Of ERA5's `expver` and `number`, or a buoy's depths, the first filled one."""
        series = self.here(variable)
        series = series.expand_dims({dim: n for dim, n in self.sizes.items() if dim not in series.dims})
        series = series.isel(dict.fromkeys(list(self.sizes)[:1], steps))
        extra = [dim for dim in series.dims if dim not in (*self.sizes, *keep)]
        for dim in extra:
            if series.sizes[dim] > 1 and str(dim).lower() not in _LAYERS:
                raise InputError(
                    f"{self.label}: '{variable.name}' has {series.sizes[dim]} values along '{dim}' at each "
                    "time, and no longitude and latitude to choose by. Cut the file down to one of them."
                )
        layers = series.transpose(*extra, *self.sizes, *keep).to_numpy()
        layers = layers.reshape(
            math.prod(layers.shape[: len(extra)]), -1, *(series.sizes[dim] for dim in keep)
        )
        if layers.dtype.kind in "OSU":
            return layers[0]
        layers = layers / np.timedelta64(1, "s") if layers.dtype.kind == "m" else layers.astype(np.float64)
        for layer in layers[1:]:
            np.copyto(layers[0], layer, where=np.isnan(layers[0]))
        return layers[0]


def read_dataset(
    label: str, dataset: xr.Dataset, options: RecordOptions, limit: int, seen: list[Sequence[str]]
) -> RawSeries:
    """The waves at one place. Only that place is read from the disk. Its names are added to `seen`."""
    if "wecjax_site_format" in dataset.attrs:
        raise NoWaves(f"{label}: this is a site file, not a wave record. Give it to `wecjax site show`.")
    dataset = _unragged(dataset)
    variables = [dataset[name] for name in dataset.variables]
    seen.append([str(variable.name) for variable in variables])
    listing = f"Its variables are {', '.join(map(str, list(dataset.data_vars)[:25])) or 'none'}."
    density = find_density(label, dataset)
    choice = Choice(label, [_heading(v, dataset) for v in variables], recognise(seen[-1]), options, PLACE)
    waves = choice.waves
    if density is None and not waves:
        raise no_heights(label, listing)
    lead, axes = (density.variable, density.axes) if density else (variables[waves[0]], [])
    if not lead.size:
        raise InputError(f"{label}: '{lead.name}' is empty. Download it again, with some dates.")
    dims = [dim for dim in lead.dims if dim not in axes]
    clock = _clock(variables, dims, options)
    along = dims[find_name(dims, "time") or 0 :][:1] if clock is None else list(clock.dims)
    cut = _Cut(label, {dim: lead.sizes[dim] for dim in along})
    if math.prod(cut.sizes.values()) > limit:
        raise too_many_records(label)
    _drop_misfits(choice, variables, dims, along)
    where = _where(choice, variables, dims)
    position, station = _go_to_place(cut, where, lead, dims, options)

    indices = {
        *choice.flags,
        *(i for key, found in choice.columns.items() if key not in PLACE for i in found),
    }
    for flag, owner in choice.flags.items():  # the depths at which nothing was measured are flagged so
        if owner is not None and any(str(dim).lower() in _LAYERS for dim in variables[flag].dims):
            variables[flag] = cut.here(variables[flag]).where(cut.here(variables[owner]).notnull())
    values = {index: _within_range(cut(variables[index]), variables[index]) for index in indices}
    steps = next(iter(cut.sizes.values()), 1)
    more = spectral_fields(dataset, density, cut, steps, options) if density else {}
    seconds = None if clock is None or options.leaves_out("time") else _seconds(label, clock)
    by_row = {key: cut(variable) for key, variable in where.items() if set(along) & set(variable.dims)}
    wet = more["density"].values.sum(axis=1) > 0 if more else plausible("hs", values[waves[0]])
    rows, moving, name = choose_rows(label, by_row, seconds, wet, options)
    more = {key: replace(each, values=each.values[rows]) for key, each in more.items()}
    fields, failed = choice.gather({index: column[rows] for index, column in values.items()}, more)
    for variable in _unexplained(choice, variables):
        mention_possible_flag(label, str(variable.name), cut(variable)[rows])
    depth, stated = fields.pop("depth", None), read_pairs(dataset.attrs)
    is_grid = {"lon", "lat"} <= set(where) and all(where[axis].name in dims for axis in ("lon", "lat"))
    is_buoy = bool(choice.flags) or has_name(dataset.attrs, "station")
    return RawSeries(
        label=label,
        fields=fields,
        seconds=None if seconds is None else seconds[rows],
        time_source=None if clock is None else f"'{clock.name}'",
        place_of=lambda row: f"time step {in_file(rows, row) + 1}",
        listing=listing,
        position=moving or position or stated.position,
        station=name or station,
        depth=stated.depth_with(depth),
        failed=failed,
        is_model=choice.provider.is_model or (is_grid and not is_buoy),
    )


def _unragged(dataset: xr.Dataset) -> xr.Dataset:
    """CF's ragged arrays list each station once. Here each observation gets its station's name and place."""
    for variable in dataset.variables.values():
        if (rows := variable.attrs.get("sample_dimension")) in dataset.dims and variable.ndim == 1:
            stations = np.repeat(np.arange(variable.size), variable.to_numpy().astype(int))
            return dataset.isel({variable.dims[0]: xr.Variable(rows, stations)})
        if (dim := variable.attrs.get("instance_dimension")) in dataset.dims and variable.ndim == 1:
            return dataset.isel({dim: xr.Variable(variable.dims, variable.to_numpy().astype(int))})
    return dataset


def _within_range(values: np.ndarray, variable: xr.DataArray) -> np.ndarray:
    """By CF, what exceeds the valid range is missing. That of packed values is written in either unit."""
    most = np.ravel(variable.attrs.get("valid_max", variable.attrs.get("valid_range", np.inf)))[-1]
    if values.dtype.kind == "f" and isinstance(most, np.number) and "scale_factor" not in variable.encoding:
        values[values > most] = np.nan
    return values


def _heading(variable: xr.DataArray, dataset: xr.Dataset) -> Heading:
    name, attrs = str(variable.name), {str(key).lower(): value for key, value in variable.attrs.items()}
    attrs.setdefault("units", attrs.get("unit", ""))
    attrs.setdefault("convention", attribute(dataset, "Directional_convention"))
    unit, standard, note = (str(attrs.get(key, "")) for key in ("units", "standard_name", "long_name"))
    note = "station" if attrs.get("cf_role") == "timeseries_id" else note
    is_axis = name in dataset.dims and not has_name((name, standard), "lon", "lat")
    by_band = any("freq" in str(dim).lower() for dim in variable.dims)  # a spectrum has directions too
    is_numeric = variable.dtype.kind in "iufm"
    if by_band or (is_axis and not is_name(name, "station")):
        return Heading(f"({name})" if is_axis else f"{name} by band", is_numeric=False)
    return Heading(name, unit, standard, note, attrs, is_numeric)


def _drop_misfits(
    choice: Choice, variables: Sequence[xr.DataArray], dims: list[Hashable], along: list[Hashable]
) -> None:
    """Leave out what belongs to another clock, such as a buoy's thermometer's."""

    def fits(index: int, key: str) -> bool:
        own = variables[index]
        others = [dim for dim in own.dims if dim not in dims and own.sizes[dim] > 1]
        is_timed = key == "depth" or set(along) <= set(own.dims)
        return key in PLACE or (is_timed and all(str(dim).lower() in _LAYERS for dim in others))

    for key, found in list(choice.columns.items()):
        choice.columns[key] = [index for index in found if fits(index, key)]
        if not choice.columns[key]:
            del choice.columns[key]
            if key in WAVES and (key in choice.options.column or key in ("te", "tp")):
                raise InputError(
                    f"{choice.label}: '{variables[found[0]].name}' does not run along {along}, as the "
                    f"wave height does. Name another with --column {key}=NAME, or give {key}=none."
                )
    choice.flags = {flag: owner for flag, owner in choice.flags.items() if fits(flag, "flag")}


def _unexplained(choice: Choice, variables: Sequence[xr.DataArray]) -> list[xr.DataArray]:
    """What the file ties to its waves, with nothing to say that it is a flag, an error or a count."""
    owners = () if "flag" in choice.options.column else [variables[index] for index in choice.waves]
    return [
        variable
        for index, (variable, heading) in enumerate(zip(variables, choice.headings, strict=True))
        if any(heading.name in listed(o, "ancillary_variables") and o.dims == variable.dims for o in owners)
        and not (index in choice.flags or heading.standard or kind_of(heading.unit))
    ]


def _where(
    choice: Choice, variables: Sequence[xr.DataArray], dims: list[Hashable]
) -> dict[str, xr.DataArray]:
    where = {}
    for key in PLACE:
        if (index := choice.first(key)) is None:
            continue
        variable = variables[index]
        variable = variable if variable.name in dims else variable.reset_coords(drop=True)
        foreign = [dim for dim in variable.dims if dim not in dims]
        if key != "station":  # a buoy's fixes may have a clock of their own
            variable = variable.median(foreign) if foreign else variable
            variable = variable.copy(
                data=by_hemisphere(variable.to_numpy(), choice.headings[index].unit, key)
            )
        elif foreign:
            continue
        where[key] = variable
    return where


def _go_to_place(
    cut: _Cut,
    where: dict[str, xr.DataArray],
    lead: xr.DataArray,
    dims: list[Hashable],
    options: RecordOptions,
) -> tuple[Point | None, str | None]:
    """Point `cut` at one station or cell, and give its position and name."""
    first = dict.fromkeys(cut.sizes, 0)
    fixed = {key: variable.variable.isel(first, missing_dims="ignore") for key, variable in where.items()}
    across = [dim for dim in dims if any(dim in variable.dims for variable in fixed.values())]
    # Stations may have neither names nor positions.
    across = across or [dim for dim in dims if dim not in first and is_name(str(dim), "station")]
    space = {dim: lead.sizes[dim] for dim in across}
    flat = {
        key: v.to_base_variable().set_dims(space).transpose(*space).to_numpy().ravel()
        for key, v in fixed.items()
    }
    count = math.prod(space.values())
    places = np.column_stack(
        [flat.get(axis, np.full(count, np.nan)).astype(float) for axis in ("lon", "lat")]
    )
    has_names = "station" in flat and not set(first) & set(where["station"].dims)
    names = [station_name(name) for name in flat["station"]] if has_names else None
    if names is None and len(space) == 1 and (options.station or np.isnan(places).all()):
        names = [str(number + 1) for number in range(count)]
    wet = np.ones(count, bool)
    if count > 1:
        probes = {dim: np.unique(np.linspace(0, n - 1, _PROBES).astype(int)) for dim, n in cut.sizes.items()}
        some = lead.isel(probes)
        is_wet = some.notnull() if some.ndim > len(dims) or some.dtype.kind == "m" else some > 0
        wet = is_wet.any([dim for dim in lead.dims if dim not in space]).transpose(*space).to_numpy().ravel()
    chosen, position, name = choose_station(cut.label, names, places, wet, options)
    cut.index = dict(zip(space, map(int, np.unravel_index(chosen, tuple(space.values()))), strict=True))
    return position, name


def _clock(
    variables: Sequence[xr.DataArray], dims: list[Hashable], options: RecordOptions
) -> xr.DataArray | None:
    def is_named(variable: xr.DataArray) -> bool:
        return is_name(str(variable.name), "time", "date")

    def is_clock(variable: xr.DataArray) -> bool:
        return variable.dtype.kind == "M" or " since " in attribute(variable, "units") or is_named(variable)

    named = options.column.get("time") or options.column.get("date")
    clocks = [v for v in variables if set(v.dims) <= set(dims) and (v.name == named or is_clock(v))]
    # Converted from GRIB, a file has the time of the forecast's start beside the time it is valid for.
    return max(
        clocks, key=lambda v: (v.name == named, v.size, v.name == "valid_time", is_named(v)), default=None
    )


def _seconds(label: str, clock: xr.DataArray) -> np.ndarray | None:
    times: Any = clock.to_numpy().ravel()
    if " since " in attribute(clock, "units") and times.dtype.kind in "iuf":
        try:
            decoded = xr.decode_cf(xr.Dataset({"when": clock.variable.to_base_variable()}))
            times = decoded["when"].to_numpy().ravel()
        except (ValueError, OverflowError):
            warn(
                f"{label}: the unit of '{clock.name}', '{clock.attrs['units']}', is unknown, "
                "so the dates are left out."
            )
            return None
    if hasattr(times[0], "calendar"):  # a climate model's, whose 30 February runs over into March
        months = np.array([(t.year - 1970) * 12 + t.month - 1 for t in times]).astype("datetime64[M]")
        within = [(t.day - 1) * 86400 + t.hour * 3600 + t.minute * 60 for t in times]
        times = months.astype("datetime64[s]") + np.array(within, "timedelta64[s]")
    if times.dtype.kind == "M":
        return as_seconds(times + np.timedelta64(500, "ms"))
    seconds = (
        counted_seconds(times.astype(float)) if times.dtype.kind in "iuf" else iso_seconds(times.astype(str))
    )
    if seconds is None:
        warn(f"{label}: '{clock.name}' is not written like 2020-01-31 06:00, so the dates are left out.")
    return seconds
