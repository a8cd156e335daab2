"""Spectra from a file's values for each band, and the whole sea from its spectrum."""

from dataclasses import replace

import numpy as np

from wec_jax.errors import InputError, warn
from wec_jax.readers.records import values
from wec_jax.readers.records.options import RecordOptions
from wec_jax.readers.records.raw import RawSeries
from wec_jax.readers.spectra.seas import Spectra, Totals, direction_of
from wec_jax.readers.tables.sea_matrix import LARGEST_HS

_USUAL_SPREAD = 30.0  # degrees
_MISSING = 999.0


def read_spectra(raw: RawSeries, options: RecordOptions, told: list[str]) -> Spectra | None:
    """The file's spectra, with NaN for a row that lacks one. None if it has none, or fuller plain values."""
    field = raw.fields.get("density")
    if field is None or field.frequency is None:
        return None
    order = np.argsort(field.frequency)
    frequency = field.frequency[order]
    rises = frequency.size > 2 and np.all(np.diff(frequency) > 0)
    if not (rises and 0 <= frequency[0] < 0.2 < 50 / frequency[-1]):
        raise InputError(
            f"{raw.label}: its {frequency.size} frequencies, {frequency[0]:g} to {frequency[-1]:g}, "
            "are not those of a wave spectrum. Give them in Hz, each once."
        )
    order = order[frequency > 0]
    width = np.gradient(frequency)[frequency > 0] if field.width is None else field.width[order].astype(float)
    density = _whole_rows(field.values[:, order])
    notes: list[str] = []
    density[density @ width > (LARGEST_HS / 4) ** 2] = np.nan
    spectra = Spectra(field.frequency[order], width, density, _harmonics(raw, order, options, notes))
    if "hs" in raw.fields and not _agrees_with_heights(raw, spectra, options):
        return None
    told += [f"spectra in {order.size} bands from '{field.name}', and Hs, Te and Tp from them", *notes]
    return spectra


def _whole_rows(density: np.ndarray) -> np.ndarray:
    """An instrument may lack the outermost bands, but a hole in a spectrum spoils it."""
    known = (density >= 0) & (density != _MISSING) & (density < 9999)
    runs = known[:, 0] + np.count_nonzero(known[:, 1:] & ~known[:, :-1], axis=1)
    is_whole = (runs == 1) & (known.mean(axis=1) > 0.6)
    return np.where(is_whole[:, None], np.where(known, density, 0.0), np.nan)


def _harmonics(raw: RawSeries, order: np.ndarray, options: RecordOptions, told: list[str]) -> np.ndarray:
    shape = (len(raw), order.size, 2)
    if "alpha1" not in raw.fields:
        told.append("no direction")
        return np.broadcast_to(np.complex64(np.nan), shape)
    harmonics = np.full(shape, np.nan, np.complex64)
    for n in (1, 2):
        if angle := raw.fields.get(f"alpha{n}"):
            own = options.replace(direction_unit=None) if angle.unit else options
            degrees = values.directions(raw, f"alpha{n}", own, told if n == 1 else [])
            mean = _concentration(raw, n, told) * np.exp(1j * n * np.radians(degrees))
            harmonics[..., n - 1] = mean[:, order]
    return harmonics


def _concentration(raw: RawSeries, n: int, told: list[str]) -> np.ndarray | float:
    if field := raw.fields.get(f"r{n}"):
        known = np.where((field.values >= 0) & (field.values <= 100), field.values, np.nan)
        return np.minimum(known / (100 if np.any(known > 1.5) else 1), 1)  # NDBC's archive is in per cent
    if n == 2:
        return np.nan
    told.append(f"no spread, so {_USUAL_SPREAD:g}° is taken")
    return 1 - np.radians(_USUAL_SPREAD) ** 2 / 2


def _agrees_with_heights(raw: RawSeries, spectra: Spectra, options: RecordOptions) -> bool:
    stated, own = values.heights(raw, "hs", options, []), 4 * np.sqrt(spectra.moment(0))
    if raw.failed is not None:
        spectra.density[raw.failed & np.isnan(stated)] = np.nan
    both = (stated > 0) & (own > 0)
    if not np.any(stated > 0):
        return True
    ratio = np.median(own[both] / stated[both]) if both.any() else np.nan
    if both.sum() >= 0.9 * np.count_nonzero(stated > 0) and abs(ratio - 1) < 0.1:
        return True
    fault = f"give {ratio:.2f} times its Hs" if abs(ratio - 1) >= 0.1 else "are missing in many rows"
    warn(f"{raw.label}: its spectra {fault}, so '{raw.fields['hs'].name}' and its periods are read instead.")
    return False


@np.errstate(invalid="ignore", divide="ignore")
def totals_of_spectra(spectra: Spectra) -> Totals:
    """Hm0, the periods and the mean direction, from the moments."""
    energy = spectra.moment(0)
    peak = spectra.frequency[np.nan_to_num(spectra.density).argmax(axis=1)]
    periods = {
        "te": spectra.moment(-1) / energy,
        "tp": np.where(energy > 0, 1 / peak, np.nan),
        "tm": energy / spectra.moment(1),
        "tz": np.sqrt(energy / spectra.moment(2)),
    }
    pull = replace(spectra, density=spectra.density * np.nan_to_num(spectra.harmonics[..., 0])).moment(0)
    return 4 * np.sqrt(energy), periods, direction_of(pull)
