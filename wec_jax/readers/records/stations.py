"""One station's rows, from a table that may hold several."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from wec_jax.errors import InputError, suggestion, warn
from wec_jax.readers.records.options import RecordOptions
from wec_jax.readers.records.points import FAR, Point, as_point, choose_point, kilometres
from wec_jax.readers.records.raw import Rows

_REACHES = (20.0, 5.0, 1.0, 0.2)  # km: how far apart two fixes of one buoy may lie, the widest tried first
SAME_MOORING = 2.0  # km
_KM_A_DEGREE = 111.2


def choose_station(
    label: str, names: Sequence[str] | None, places: np.ndarray, wet: np.ndarray, options: RecordOptions
) -> tuple[int, Point | None, str | None]:
    """The index, position and name of the station to read. `places` is (station, 2), and NaN if unknown."""
    is_placed = np.isfinite(places).all(axis=1)
    if len(places) == 1:  # if it is another station, the next file may hold the one that is wanted
        chosen = 0
    elif options.station is not None and names is not None:
        folded = [name.casefold() for name in names]
        if options.station.casefold() not in folded:
            remedy = suggestion(options.station, names[:200])
            raise InputError(f"{label}: it has no station '{options.station}'. {remedy}")
        chosen = folded.index(options.station.casefold())
    elif is_placed.any() and (names is None or options.at):
        chosen = choose_point(label, places[:, 0], places[:, 1], wet, options.at)
    else:
        listed = ", ".join(repr(name[:30]) for name in (names or [])[:12])
        raise InputError(
            f"{label}: it holds {len(places):,} stations: {listed}{' and more' * (len(places) > 12)}. "
            f"Choose one with --station NAME{' or --at LON LAT' if is_placed.any() else ''}."
        )
    return chosen, as_point(*places[chosen]) if is_placed[chosen] else None, names[chosen] if names else None


def choose_rows(
    label: str,
    where: Mapping[str, Any],
    seconds: np.ndarray | None,
    wet: np.ndarray,
    options: RecordOptions,
    stated: Mapping[str, Point] | None = None,
) -> tuple[Rows, Point | None, str | None]:
    """The rows of one station, its position and its name.

    `where` may hold each row's "lon", "lat" and "station"; `stated` gives stations' positions by name.
    """
    import pandas as pd

    lon, lat = where.get("lon"), where.get("lat")
    fixes = None if lon is None or lat is None or seconds is None else _on_earth(lon, lat)
    codes, names = None, None
    if "station" in where:
        codes, names = _named(*pd.factorize(where["station"], use_na_sentinel=False))
    is_unnamed = names is None or len(names) == 1
    if (
        is_unnamed
        and fixes is not None
        and seconds is not None
        and (groups := _by_nearness(fixes, seconds)) is not None
    ):
        codes, names = groups, None
    if codes is None:
        return slice(None), _middle(label, fixes), None
    places = np.full((codes.max() + 1, 2), np.nan)
    if fixes is not None:
        places = pd.DataFrame({"lon": fixes.real, "lat": fixes.imag}).groupby(codes).median().to_numpy()
    elif names and stated:
        places = np.array([stated.get(name, (np.nan, np.nan)) for name in names])
    if options.station is None and seconds is not None and _is_renamed(codes, places, seconds):
        return slice(None), _middle(label, fixes), None
    chosen, position, name = choose_station(label, names, places, np.bincount(codes, wet) > 0, options)
    rows = slice(None) if len(places) == 1 else np.flatnonzero(codes == chosen)
    return rows, position if fixes is None else _middle(label, fixes[rows]), name


def station_name(value: Any) -> str:
    """A station's name or number as a user would type it."""
    text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    return text.strip(" \0").removesuffix(".0")


def _named(codes: np.ndarray, distinct: Sequence[Any]) -> tuple[np.ndarray, list[str]]:
    """A row without a name is of the station above it, as in a sheet with merged cells."""
    names, same = np.unique([station_name(value) for value in distinct], return_inverse=True)
    codes = same[codes]
    if names.size > 1 and names[0] == "":
        filled = np.flatnonzero(codes)
        above = np.maximum(np.searchsorted(filled, np.arange(codes.size), "right") - 1, 0)
        codes, names = codes[filled[above]] - 1, names[1:]
    return codes, names.tolist()


def _on_earth(lon: np.ndarray, lat: np.ndarray) -> np.ndarray | None:
    """Positions as lon + i lat, with NaN for codes that mean "no fix"."""
    known = (np.abs(lon) <= 360) & (np.abs(lat) <= 90)
    return np.where(known, lon + 1j * lat, complex(np.nan, np.nan)) if known.any() else None


def _middle(label: str, fixes: np.ndarray | None) -> Point | None:
    if fixes is None or np.isnan(fixes).all():
        return None
    some = fixes[np.isfinite(fixes)]
    some = some[:: 1 + some.size // 10_000]
    lon = some.real[0] + (some.real - some.real[0] + 180) % 360 - 180
    middle = as_point(np.median(lon), np.median(some.imag))
    if (reach := np.percentile(kilometres(lon, some.imag, middle), 90)) > FAR:
        warn(f"{label}: its position wanders {reach:,.0f} km, so its waves are not those of one place.")
    return middle


def _is_renamed(codes: np.ndarray, places: np.ndarray, seconds: np.ndarray) -> bool:
    """Whether these are buoys that followed each other on one mooring."""
    apart = kilometres(places[:, 0], places[:, 1], tuple(places[0]))
    if len(places) == 1 or not np.all(apart < SAME_MOORING):
        return False
    return int(np.count_nonzero(np.diff(codes[np.argsort(seconds, kind="stable")]))) < len(places)


def _by_nearness(fixes: np.ndarray, seconds: np.ndarray) -> np.ndarray | None:
    """The group of each row, or None if all are one buoy's. Nothing is in two places at one time."""
    import pandas as pd

    if np.nanmin(fixes.real) == np.nanmax(fixes.real) and np.nanmin(fixes.imag) == np.nanmax(fixes.imag):
        return None
    exact, points = pd.factorize(fixes, use_na_sentinel=False)

    def clashes(groups: np.ndarray) -> bool:
        order = np.lexsort((groups, seconds))
        same = (np.diff(seconds[order]) == 0) & (np.diff(groups[order]) == 0) & (np.diff(exact[order]) != 0)
        return int(np.count_nonzero(same)) > 0.02 * seconds.size

    if not clashes(np.zeros_like(exact)):
        groups = _linked(points, _REACHES[0])[exact]
        return groups if _are_moorings(groups, fixes) else None
    if points.size * np.unique(seconds).size == seconds.size:  # a grid
        return exact
    attempts = (_linked(points, reach)[exact] for reach in _REACHES)
    return next((groups for groups in attempts if not clashes(groups)), exact)


def _linked(points: np.ndarray, reach: float) -> np.ndarray:
    """Groups of points that steps of about `reach` km join."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    lon, lat = np.radians(points.real), np.radians(points.imag)
    space = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    cells = np.nan_to_num(np.round(space * np.degrees(_KM_A_DEGREE) / (reach / 2)))
    filled, cell = np.unique(cells, axis=0, return_inverse=True)
    pairs = KDTree(filled).query_pairs(2, output_type="ndarray")
    links = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(filled),) * 2)
    return connected_components(links, directed=False)[1][cell.ravel()]


def _are_moorings(groups: np.ndarray, fixes: np.ndarray) -> bool:
    """Whether several groups stay put, unlike the track of a drifter or a few bad fixes."""
    large = np.flatnonzero(np.bincount(groups) >= max(3, 0.05 * groups.size))
    spreads = (np.std(fixes[groups == group]) * _KM_A_DEGREE for group in large)
    return sum(spread < SAME_MOORING for spread in spreads) > 1
