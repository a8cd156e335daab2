"""Records that come as one variable a file or one variable a row, joined by their times."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from wec_jax.errors import InputError, warn
from wec_jax.readers.records.points import Point, kilometres
from wec_jax.readers.records.raw import Field, RawSeries
from wec_jax.readers.records.stations import SAME_MOORING
from wec_jax.readers.spectra.partitions import WIND_SEA

_SAME_PLACE = 40.0  # km: ERA5 keeps its ice on a finer grid than its waves


def rows_at(wanted: np.ndarray, seconds: np.ndarray) -> np.ndarray:
    """For each wanted time the index of a row that has it, or -1."""
    order = np.argsort(seconds, kind="stable")
    rows = order[np.minimum(np.searchsorted(seconds[order], wanted), seconds.size - 1)]
    return np.where(seconds[rows] == wanted, rows, -1)


def merge(files: Sequence[RawSeries]) -> tuple[list[RawSeries], list[RawSeries]]:
    """The files that hold wave heights, completed by the others; and the others that found no use."""
    hosts = [raw for raw in files if raw.has_heights] or [
        raw for raw in files if f"{WIND_SEA}:hs" in raw.fields
    ]
    own = {host: set(host.fields) for host in hosts}
    unused = []
    for guest in files:
        if guest not in own and not sum(_complete(host, guest, own[host]) for host in hosts):
            unused.append(guest)
    return hosts, unused


def elsewhere(files: Sequence[RawSeries], target: Point | None) -> list[RawSeries]:
    """Of files with positions, those of another place than the one nearest to `target`."""

    def apart(raw: RawSeries, point: Any) -> float:
        return float(kilometres(point[0], point[1], raw.position or point))

    if not files:
        return []
    nearest, others = min(files, key=lambda raw: apart(raw, target) if target else 0), []
    for raw in files:
        is_other = raw.station and nearest.station and raw.station != nearest.station
        if (away := apart(raw, nearest.position)) > (SAME_MOORING if is_other else _SAME_PLACE):
            fact = f"{raw.label}: its waves are from {away:,.0f} km away from those of {nearest.label}"
            if target is None:
                raise InputError(f"{fact}. Give the files of one place, or choose with --at LON LAT.")
            warn(f"{fact}, and are left out.")
            others.append(raw)
    return others


def _complete(host: RawSeries, guest: RawSeries, own: set[str]) -> bool:
    if host.seconds is None or guest.seconds is None or not _is_same_place(host, guest):
        return False
    source = rows_at(host.seconds, guest.seconds)
    rows = np.flatnonzero(source >= 0)
    keys = [
        key
        for key, new in guest.fields.items()
        if key not in own and (new.values.ndim == 1 or "density" in own)
    ]
    for key in keys if rows.size else ():
        new = guest.fields[key]
        blank = np.full((len(host), *new.values.shape[1:]), np.nan)
        old = host.fields.setdefault(key, replace(new, values=blank))
        _check_agreement(host, guest, old, new, rows, source[rows])
        old.values[rows] = np.where(np.isnan(old.values[rows]), new.values[source[rows]], old.values[rows])
    host.position, host.depth = host.position or guest.position, host.depth or guest.depth
    return bool(keys and rows.size)


def _is_same_place(host: RawSeries, guest: RawSeries) -> bool:
    if host.station and guest.station and host.station != guest.station:
        return False
    return not (host.position and guest.position and kilometres(*host.position, guest.position) > _SAME_PLACE)


def _check_agreement(
    host: RawSeries, guest: RawSeries, old: Field, new: Field, rows: np.ndarray, source: np.ndarray
) -> None:
    own, other = host.fields.get("density", new).frequency, new.frequency
    if own is not None and other is not None and (own.size != other.size or np.abs(own - other).max() > 1e-3):
        raise InputError(f"{guest.label}: its frequencies are not those of {host.label}. Leave it out.")
    differing = np.abs(old.values[rows] - new.values[source]) > 0.05 * np.abs(new.values[source])
    if (old.unit, old.convention) != (new.unit, new.convention) or differing.mean() > 0.2:
        raise InputError(
            f"{guest.label}: its '{new.name}' differs from another file's that completes {host.label}. "
            "Give the files of one place, in one unit."
        )
