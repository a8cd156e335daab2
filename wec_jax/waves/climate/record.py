"""A wave record: the rows of all its files, once each, weighted by the time that each stands for."""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any, Self

import numpy as np

from wec_jax.constants import HOURS_PER_YEAR
from wec_jax.errors import InputError, warn
from wec_jax.readers.records.points import Point, describe
from wec_jax.readers.records.series import Series
from wec_jax.readers.spectra.seas import Parts, Spectra
from wec_jax.waves.climate.periods import PeriodRules
from wec_jax.waves.climate.systems import Systems, systems_of
from wec_jax.waves.states import SeaStates

MAX_STATES = 5000
_LONGEST_STEP = 86400.0  # s; a longer silence is a gap
_NEIGHBOURS = 25  # intervals that set the local step

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class WaveRecord(SeaStates):
    """Offshore seas. Their weights sum to 1, or a little less for a table that covers less than the year."""

    kind: str  # "series", "states" (ready sea states), or "diagram" (cells of a scatter diagram)
    position: Point | None
    source: str
    dropped: dict[str, int]  # rows, by reason
    systems: tuple[Systems, ...]  # of the rows that have spectra or partitions
    depth: float | None  # m of water, where a file states it
    years: float  # of time that the rows cover, without the gaps
    doubts: tuple[str, ...]
    time: np.ndarray | None = None  # datetime64[s], ascending

    @property
    def is_binned(self) -> bool:
        """Whether its rows go into bins. Ready sea states stay as they are, and so do a diagram's cells."""
        return self.kind == "series" or len(self) > MAX_STATES

    def mean(self, values: np.ndarray) -> float:
        """The mean over time of one value for each row."""
        return float(values @ self.weight / self.weight.sum())

    def months(self) -> np.ndarray | None:
        """The month of each row, 0 for January; None without dates."""
        return None if self.time is None else month_of(self.time)

    def coming_from(self, direction: float) -> Self:
        """The same seas, all from one direction."""
        systems = tuple(each.undirected() for each in self.systems)
        return replace(self, direction=np.full(len(self), direction % 360), systems=systems)


def month_of(time: np.ndarray) -> np.ndarray:
    """The month of each time, 0 for January."""
    return (time.astype("datetime64[M]").view(np.int64) % 12).astype(np.int8)


def join_series(parts: Iterable[Series], gamma: float, *, systems: bool, doubting: bool) -> WaveRecord:
    """One record from many files. A missing period follows from a JONSWAP spectrum of this `gamma`.

    Without `systems`, each row is one sea, whatever spectra or partitions it has.
    """
    pieces: defaultdict[str, list[np.ndarray]] = defaultdict(list)
    labels: list[str] = []
    dropped: Counter[str] = Counter()
    found: list[Systems] = []
    rules, weight, position, depth, kind = PeriodRules(gamma), None, None, None, "series"
    for part in parts:
        if labels and (
            weight is not None or part.weight is not None or ("time" in pieces) != (part.time is not None)
        ):
            raise InputError(
                f"{labels[0]} and {part.label} cannot be joined. Give several records that all have dates, "
                "or one table of sea states."
            )
        if own := systems_of(part, gamma) if systems else None:
            found.append(replace(own, rows=own.rows + sum(map(len, pieces["hs"]))))
        for name, column in _columns(part, own, rules).items():
            pieces[name].append(column)
        pieces["file"].append(np.full(part.hs.size, len(labels), np.int32))
        labels.append(part.label)
        dropped.update(part.dropped)
        weight, position, depth = part.weight, position or part.position, depth or part.depth
        kind = "diagram" if part.is_diagram else "series" if weight is None else "states"
    del part, column  # or each would hold a column of ten million rows
    rows: dict[str, Any] = {name: np.concatenate(pieces.pop(name)) for name in list(pieces)}
    years = 0.0
    if "time" in rows:
        count = rows["hs"].size
        found = _in_order_of_time(rows, found, labels)
        if repeats := count - rows["hs"].size:
            dropped["repeated"] = repeats
            log.info(f"{repeats:,} rows repeat the time of another, and are counted once.")
        weight = durations(rows["time"])
        years = weight.sum() / (3600 * HOURS_PER_YEAR)
        weight /= weight.sum()
    del rows["file"]
    _tell_systems(found)
    rules.tell()
    return WaveRecord(
        **rows,
        gamma=gamma,
        weight=np.full(rows["hs"].size, 1 / rows["hs"].size) if weight is None else weight,
        kind=kind,
        position=position,
        source=_source(labels, position, rows.get("time")),
        dropped=dict(dropped),
        systems=tuple(found),
        depth=depth,
        years=float(years),
        doubts=tuple(rules.doubts() if doubting else ()),
    )


def _columns(part: Series, systems: Systems | None, rules: PeriodRules) -> dict[str, np.ndarray]:
    """A file's columns. Its systems supply the Te and the direction that a row lacks."""
    periods, direction = dict(part.periods), part.direction
    if systems:
        rows, vector = systems.rows, systems.mean_vector()
        te, direction = periods.get("te", np.full(part.hs.size, np.nan)).copy(), direction.copy()
        te[rows] = np.where(np.isnan(te[rows]), systems.te(), te[rows])
        lacking = np.isnan(direction[rows]) & (vector != 0)
        direction[rows[lacking]] = np.degrees(np.angle(vector[lacking])) % 360
        periods["te"] = te
    te = rules.energy_period(periods)
    columns = {"hs": part.hs, "tp": rules.peak_period(periods, te), "te": te, "direction": direction}
    return columns if part.time is None else columns | {"time": part.time}


def _in_order_of_time(
    rows: dict[str, np.ndarray], systems: list[Systems], labels: list[str]
) -> list[Systems]:
    """Sort the rows in place and drop their repeats; return the systems of those that stay."""
    count = rows["hs"].size
    if systems:
        rows["origin"] = np.arange(count)
    _sort_and_drop_repeats(rows, labels)
    if not systems:
        return []
    place = np.full(count, -1)
    place[rows.pop("origin")] = np.arange(rows["hs"].size)
    return [moved for each in systems if (moved := each.moved(place)).rows.size]


def _tell_systems(systems: list[Systems]) -> None:
    for kind, name in ((Spectra, "spectrum"), (Parts, "swells and wind sea")):
        if count := sum(each.rows.size for each in systems if isinstance(each.seas, kind)):
            log.info(f"{count:,} rows keep their own {name}.")


def _sort_and_drop_repeats(rows: dict[str, np.ndarray], labels: list[str]) -> None:
    """Where files share a time the first one wins. Within a file, only true copies go."""
    if np.any(rows["time"][1:] < rows["time"][:-1]):
        order = np.argsort(rows["time"], kind="stable")
        for name in rows:
            rows[name] = rows[name][order]
    time, file, hs, tp = (rows[name] for name in ("time", "file", "hs", "tp"))
    later = np.flatnonzero(time[1:] == time[:-1]) + 1
    first = np.searchsorted(time, time[later])
    elsewhere = file[later] != file[first]
    repeats = later[elsewhere | ((hs[later] == hs[later - 1]) & (tp[later] == tp[later - 1]))]
    differing = later[elsewhere & (np.abs(hs[later] - hs[first]) > 0.05 + 0.05 * hs[first])]
    takes_over = (file[1:] != file[:-1]) & (time[1:] != time[:-1])
    takes_over[later[later < takes_over.size]] = False  # the row before is a second copy, as in an overlap
    turns = np.flatnonzero(takes_over & (np.abs(np.diff(hs)) > 0.2 * hs[1:])) + 1
    if differing.size > 0.2 * elsewhere.sum() or turns.size > 20 * len(labels):
        row = (differing if differing.size else turns)[0]
        warn(
            f"{labels[file[row - 1]]} and {labels[file[row]]} give different waves for the same days, "
            "such as "
            f"{time[row].astype('datetime64[D]')}. If they are from different places, give only one."
        )
    del time, file, hs, tp
    for name in rows if repeats.size else ():
        rows[name] = np.delete(rows[name], repeats)


def durations(time: np.ndarray) -> np.ndarray:
    """The seconds that each of these ascending times stands for.

    That is half the way to each neighbour, but never more than the step that is usual around it. So a
    three-hourly row counts for three hourly ones, and the rows beside a gap count like any other.
    """
    from scipy.ndimage import percentile_filter

    intervals = np.diff(time.view(np.int64)).astype(np.float32)
    starts = np.flatnonzero(intervals) + 1 if not intervals.all() else None
    intervals = intervals if starts is None else intervals[starts - 1]
    if not intervals.size:
        return np.ones(time.size)
    # Above the median, so that rows which come in pairs still reach the next pair.
    padded = np.pad(intervals, _NEIGHBOURS // 2, "symmetric")
    usual = percentile_filter(padded, 60, _NEIGHBOURS)[_NEIGHBOURS // 2 :][: intervals.size]
    spans = np.pad(np.minimum(np.minimum(intervals, usual), _LONGEST_STEP), 1, "edge")
    seconds = (spans[1:] + spans[:-1]).astype(np.float64) / 2
    if starts is None:
        return seconds
    sharing = np.diff(starts, prepend=0, append=time.size)
    return np.repeat(seconds / sharing, sharing)


def _source(labels: list[str], position: Point | None, time: np.ndarray | None) -> str:
    """Names without their folders, since a site file travels."""
    names = [PurePath(label).name for label in labels]
    files = ", ".join(names) if len(names) < 3 else f"{names[0]} and {len(names) - 1} more files"
    place = f" at {describe(position)}" if position else ""
    span = "" if time is None else ", {} to {}".format(*time[[0, -1]].astype("datetime64[D]"))
    return files + place + span
