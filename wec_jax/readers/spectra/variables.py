"""Spectra in NetCDF and GRIB: by frequency and direction, as models give them, or by frequency alone."""

import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from wec_jax.errors import InputError, warn
from wec_jax.readers import units
from wec_jax.readers.aliases import key_of
from wec_jax.readers.attributes import attribute
from wec_jax.readers.records.options import RecordOptions
from wec_jax.readers.records.raw import Field

# A variable at the chosen place, as (row, *these dimensions), for a slice of the record.
Reader = Callable[[xr.DataArray, Sequence[Hashable], slice], np.ndarray]

_ERA5_FREQUENCIES = 0.03453 * 1.1 ** np.arange(30)  # Hz
_ERA5_DIRECTIONS = 7.5 + 15.0 * np.arange(24)  # going to
_ROWS_AT_ONCE = 2000
_DENSITY = re.compile(r"efth|efd?|d?2d?fd|v?spec(tra|trum)?([12]d)?|.*density|energy")
_BY_BAND = {
    "alpha1": "alpha1 meanwavedir wavemeandirection meandirection th1m theta1",
    "alpha2": "alpha2 principalwavedir",
    "r1": "r1 wavespectrumr1",
    "r2": "r2 wavespectrumr2",
    "a1": "a1 wavea1value",
    "b1": "b1 waveb1value",
    "spread": "sth1m stheta1 wavespread",
}


@dataclass(frozen=True)
class Density:
    """A variable that holds spectra, with its axes."""

    label: str  # of its file
    variable: xr.DataArray
    frequency: Hashable
    direction: Hashable | None

    @property
    def axes(self) -> list[Hashable]:
        """Its dimensions that are neither time nor place."""
        return [self.frequency] + [self.direction] * (self.direction is not None)

    @property
    def is_era5(self) -> bool:
        """ECMWF numbers its bands and directions, and does not give their values."""
        return key_of(str(self.variable.name)) in ("d2fd", "2dfd")

    def axis(self, dim: Hashable) -> xr.DataArray:
        """The values along one of its dimensions."""
        if dim not in self.variable.coords:
            raise InputError(
                f"{self.label}: it holds spectra, but not the values of their axis '{dim}'. Add them."
            )
        return self.variable[dim]

    def linear(self, values: np.ndarray) -> np.ndarray:
        """Some of its values, which may be stored as logarithms."""
        return 10**values if self.is_era5 or "log10" in attribute(self.variable, "units") else values


def find_density(label: str, dataset: xr.Dataset) -> Density | None:
    """The variable that holds spectra, by direction too if there is one such."""
    found = []
    for name, variable in dataset.data_vars.items():
        names = (key_of(str(name)), key_of(attribute(variable, "standard_name")))
        frequency = next((dim for dim in variable.dims if re.search("freq|^f$", str(dim).lower())), None)
        if frequency is not None and any(map(_DENSITY.fullmatch, names)):
            direction = next((dim for dim in variable.dims if re.search("dir|theta", str(dim).lower())), None)
            found.append(Density(label, variable, frequency, direction))
    return max(found, key=lambda density: len(density.axes), default=None)


def spectral_fields(
    dataset: xr.Dataset, density: Density, read: Reader, steps: int, options: RecordOptions
) -> dict[str, Field]:
    """The density in m²/Hz, and what is known of each band's directions."""
    frequency = _frequencies(density)
    if density.direction is None:
        values = density.linear(read(density.variable, density.axes, slice(None)))
        fields = {
            "density": Field(str(density.variable.name), values),
            **_band_fields(dataset, density, read),
        }
    else:
        fields = _folded(density, read, steps, options)
    widths = [
        v
        for n, v in dataset.variables.items()
        if v.dims == (density.frequency,) and "width" in str(n).lower()
    ]
    for field in fields.values():
        field.frequency, field.width = frequency, widths[0].to_numpy() if widths else None
    return fields


def _frequencies(density: Density) -> np.ndarray:
    if density.is_era5:
        sizes = [density.variable.sizes[dim] for dim in density.axes]
        if sizes != [_ERA5_FREQUENCIES.size, _ERA5_DIRECTIONS.size]:
            raise InputError(
                f"{density.label}: it holds spectra on {' by '.join(map(str, sizes))} numbered frequencies "
                "and directions, where ERA5's have 30 by 24. Download all of them, or else swh, mwp and mwd."
            )
        return _ERA5_FREQUENCIES
    axis = density.axis(density.frequency)
    if "rad" in attribute(axis, "units"):
        raise InputError(
            f"{density.label}: its spectra are on '{axis.name}' in rad/s. Convert them to Hz and m²/Hz."
        )
    return axis.to_numpy().astype(str).astype(float)  # so that a float32's 0.1 stays 0.1


def _band_fields(dataset: xr.Dataset, density: Density, read: Reader) -> dict[str, Field]:
    fields = {
        key: Field(
            str(name),
            read(variable, density.axes, slice(None)),
            attribute(variable, "units"),
            attribute(variable, "standard_name"),
        )
        for name, variable in dataset.data_vars.items()
        for key, spellings in _BY_BAND.items()
        if key_of(str(name)) in spellings.split() and set(variable.dims) == set(density.variable.dims)
    }
    a1, b1, spread = (fields.pop(key, None) for key in ("a1", "b1", "spread"))
    if a1 and b1:  # their angle is counted in many ways, but their length in one
        fields.setdefault("r1", Field(a1.name, np.hypot(a1.values, b1.values)))
    if spread:
        fields.setdefault("r1", Field(spread.name, 1 - np.radians(spread.values) ** 2 / 2))
    return fields


def _folded(density: Density, read: Reader, steps: int, options: RecordOptions) -> dict[str, Field]:
    """Spectra by frequency and direction, reduced to what a buoy would measure of them."""
    degrees, note = (_ERA5_DIRECTIONS, "going to") if density.is_era5 else _directions(density, options)
    distinct, first = np.unique(degrees % 360, return_index=True)
    is_per_radian = density.is_era5 or _is_per_radian(density, options)
    step = np.median(np.diff(distinct)) * (np.pi / 180 if is_per_radian else 1)
    is_first = np.isin(np.arange(degrees.size), first)  # not 0 and 360
    waves = step * is_first[:, None] * np.exp(1j * np.outer(np.radians(degrees), [0, 1, 2]))
    pieces = []
    for start in range(0, steps, _ROWS_AT_ONCE):
        values = density.linear(read(density.variable, density.axes, slice(start, start + _ROWS_AT_ONCE)))
        is_empty = ~(values >= 0).any(axis=(1, 2), keepdims=True)  # one empty bin is too small to store
        pieces.append(np.where(is_empty, np.nan, np.where(values >= 0, values, 0) @ waves))
    sums, name = np.concatenate(pieces), str(density.direction)
    energy = np.where(sums[..., 0].real > 0, sums[..., 0].real, np.nan)
    fields = {"density": Field(str(density.variable.name), sums[..., 0].real.copy())}
    for n in (1, 2):
        fields[f"alpha{n}"] = Field(name, np.degrees(np.angle(sums[..., n])) / n % 360, "degrees", note)
        fields[f"r{n}"] = Field(name, np.abs(sums[..., n]) / energy)
    return fields


def _directions(density: Density, options: RecordOptions) -> tuple[np.ndarray, str]:
    label, axis = density.label, density.axis(density.direction)
    values, unit = axis.to_numpy().astype(float), attribute(axis, "units")
    if values.size < 4:
        raise InputError(f"{label}: its spectra have {values.size} directions. Sum them over '{axis.name}'.")
    note = f"{attribute(axis, 'standard_name')} {attribute(axis, 'long_name')}"
    if not options.direction_convention and not re.search(r"(\b|_)(from|to|towards)(\b|_)", note.lower()):
        warn(
            f"{label}: '{axis.name}' does not say whether the waves come from there or go there, and is read "
            "as coming from. If the wave rose points at land, give --direction-convention to."
        )
    is_radians = units.kind_of(unit) is None and np.abs(values).max() < 6.3
    return values * units.factor("rad" if is_radians else unit, "angle", f"{label}, '{axis.name}'"), note


def _is_per_radian(density: Density, options: RecordOptions) -> bool:
    unit = attribute(density.variable, "units").lower()
    angle = options.direction_unit or next((word for word in ("rad", "deg") if word in unit), None)
    if angle is None:
        raise InputError(
            f"{density.label}: the unit of '{density.variable.name}', '{unit}', does not say whether its "
            "spectra are per degree or per radian. Give --direction-unit deg or rad."
        )
    return angle == "rad"
