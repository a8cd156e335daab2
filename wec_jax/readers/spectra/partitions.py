"""Swells and wind seas: their names, and their heights, periods and directions."""

import re
from dataclasses import replace
from functools import lru_cache

import numpy as np

from wec_jax.errors import warn
from wec_jax.readers import units
from wec_jax.readers.aliases import is_name, key_of, words_of
from wec_jax.readers.records import values
from wec_jax.readers.records.options import RecordOptions
from wec_jax.readers.records.raw import RawSeries, no_heights
from wec_jax.readers.spectra.seas import Parts, Totals, direction_of
from wec_jax.readers.tables.sea_matrix import PERIOD_NAMES

WIND_SEA, SWELL = "wind sea", "swell"
_MISMATCH = 0.2  # between the Hs of the parts together and that of the whole sea
_QUANTITIES = ("hs", *PERIOD_NAMES, "period", "direction", "spread")
_ECMWF = {"hs": "shww shts swh", "te": "mpww mpts mwp", "direction": "mdww mdts mwd"}
_ECMWF |= {"tm": "p1ww p1ps", "tz": "p2ww p2ps", "spread": "dwww dwps"}
_WAVEWATCH = {"hs": "phs", "tp": "ptp", "te": "ptm10", "tm": "pt01c", "direction": "pdir", "spread": "pspr"}
_CODES = {
    **{
        code: f"{part}:{q}"
        for q, codes in _ECMWF.items()
        for code, part in zip(codes.split(), (WIND_SEA, SWELL), strict=False)
    },
    **{
        code: f"{SWELL} {n}:{q}"
        for n in (1, 2, 3)
        for offset, q in enumerate(("hs", "direction", "te"))
        for code in (f"{_ECMWF[q].split()[2]}{n}", f"p{140118 + 3 * n + offset}")
    },
    **{
        f"{code}{n}": f"{f'{SWELL} {n}' if n else WIND_SEA}:{q}"
        for q, code in _WAVEWATCH.items()
        for n in range(6)
    },
}
_ORDINALS = {"primary": 1, "first": 1, "secondary": 2, "second": 2, "tertiary": 3, "third": 3}
_WIND_SEA = re.compile(r"\b(wind ?(sea|waves?)|ww|(?<!surface )sea(?! surface))\b")
_SWELL = re.compile(rf"\b(?:({'|'.join(_ORDINALS)}) )?(?:total )?(?:swell|sw(?=\d))(?: waves?)? ?(\d)?\b")


@lru_cache(maxsize=4096)
def split_part(name: str) -> str | None:
    """The partition and quantity that a name stands for, as "swell 1:hs"; None if it is no partition's."""
    if code := _CODES.get(key_of(name)):
        return code
    text = " ".join(words_of(name))
    sea, swell = _WIND_SEA.search(text), _SWELL.search(text)
    found = sea or swell
    if found is None or (sea and swell):
        return None
    number = (swell[2] or _ORDINALS.get(swell[1] or "")) if swell else None
    part = WIND_SEA if sea else f"{SWELL} {number}" if number else SWELL
    before, after = text[: found.start()], re.sub(r" partition$", "", text[found.end() :])
    rests = (
        f"{before} {after}",
        f"{before} wave {after}",
        re.sub(r" of $", "", before) + after,
        f"wave {before}",
    )
    quantity = next((q for rest in rests for q in _QUANTITIES if is_name(rest.strip(), q)), None)
    return f"{part}:{quantity}" if quantity else None


def read_parts(raw: RawSeries, options: RecordOptions) -> Parts | None:
    """The partitions that have a height and a period, if there are at least two."""
    kinds = {kind: kind for kind in PERIOD_NAMES}
    if unlabelled := options.wave_period or raw.period or options.period:
        kinds = {"period": unlabelled, **kinds}
    names = [key.removesuffix(":hs") for key in raw.fields if key.endswith(":hs")]
    names = [name for name in names if any(f"{name}:{key}" in raw.fields for key in kinds)]
    names.sort(key=lambda name: (name != WIND_SEA, name))
    if f"{SWELL} 1" in names:  # beside its own partitions, the swell is their sum
        names = [name for name in names if name != SWELL]
    if len(names) < 2:
        return None
    periods: dict[str, np.ndarray] = {}
    for index, name in enumerate(names):
        for key, kind in kinds.items():
            if f"{name}:{key}" in raw.fields:
                table = periods.setdefault(kind, np.full((len(raw), len(names)), np.nan))
                table[:, index] = values.period(raw, f"{name}:{key}", [], kind)
    hs = np.column_stack([values.heights(raw, f"{name}:hs", options, []) for name in names])
    return Parts(
        names=tuple(names),
        hs=np.where(np.isfinite(list(periods.values())).any(axis=0), np.nan_to_num(hs), 0.0),
        periods={kind: periods[kind] for kind in PERIOD_NAMES if kind in periods},
        direction=np.column_stack([values.directions(raw, f"{n}:direction", options, []) for n in names]),
        spread=np.column_stack([_spread(raw, f"{name}:spread") for name in names]),
    )


def _spread(raw: RawSeries, key: str) -> np.ndarray:
    if key not in raw.fields:
        return np.full(len(raw), np.nan)
    field = raw.fields[key]
    known = np.where((field.values > 0) & (field.values < 90), field.values, np.nan)
    if units.kind_of(field.unit) == "angle":
        return known * units.factor(field.unit, "angle", raw.label)
    return known if np.any(known > 1.5) else np.degrees(known)  # ECMWF's width is in radians, and has no unit


def fit_parts(label: str, parts: Parts, hs: np.ndarray, told: list[str]) -> Parts | None:
    """Scale the parts to each row's Hs, since files round them and leave out the least."""
    together = np.sqrt(np.square(parts.hs).sum(axis=1))
    fits = (together > 0) & (np.abs(together - hs) <= 0.05 + _MISMATCH * hs)
    share = fits.sum() / max(np.count_nonzero(hs > 0), 1)
    if share < 0.5:
        warn(
            f"{label}: its {' and '.join(parts.names)} add up to its Hs in only {share:.0%} of the rows, "
            "and are not used."
        )
        return None
    told.append(f"partitions ({', '.join(parts.names)}) in {min(share, 1):.0%} of the rows")
    return replace(parts, hs=parts.hs * np.divide(hs, together, out=np.zeros(hs.size), where=fits)[:, None])


@np.errstate(invalid="ignore", divide="ignore")
def totals_of_parts(raw: RawSeries, parts: Parts | None, told: list[str]) -> Totals:
    """The whole sea, for a file that gives only its parts."""
    if parts is None:
        raise no_heights(raw.label, raw.listing)
    energy = np.square(parts.hs)
    share = energy / energy.sum(axis=1, keepdims=True)
    periods = {}
    for kind, table in parts.periods.items():
        if kind == "tp":  # that of the highest peak
            periods[kind] = table[np.arange(len(table)), np.nan_to_num(energy * table).argmax(axis=1)]
        else:
            power = {"te": 1.0, "tm": -1.0, "tz": -2.0}[kind]
            periods[kind] = np.where(share == 0, 0, share * table**power).sum(axis=1) ** (1 / power)
    pull = np.nansum(energy * np.exp(1j * np.radians(parts.direction)), axis=1)
    told.append("the whole sea from its partitions")
    hs = np.sqrt(np.where(energy.any(axis=1), energy.sum(axis=1), np.nan))
    return hs, periods, direction_of(pull)
