"""A buoy inside a site: its hours beside the offshore record's, and what the site makes of each."""

import logging
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from wec_jax.errors import InputError, warn
from wec_jax.readers.records.points import Point, describe
from wec_jax.site.model import Site
from wec_jax.site.seas import offshore_seas, seas_at, wet_node
from wec_jax.site.settings import BuoyOptions, checked_place
from wec_jax.waves.climate.load import Waves, read_record
from wec_jax.waves.climate.options import WaveOptions
from wec_jax.waves.climate.record import WaveRecord
from wec_jax.waves.directions import direction_of, direction_sums
from wec_jax.waves.spectra import wave_power
from wec_jax.waves.states import SeaStates

_LIKENESS = (0.3, 0.06, np.radians(12))  # seas are alike within these, in ln Hs, ln Te and direction
_NEIGHBOURS = 12
_UNLIKE = 4.0  # in those units
_QUARTERS = 4

log = logging.getLogger(__name__)


class Buoy(NamedTuple):
    """An inshore record and its place."""

    record: WaveRecord
    position: Point


def read_buoy(measured: Waves, at: Point | None, own: BuoyOptions, offshore: WaveOptions, flag: str) -> Buoy:
    """Read the inshore record. `flag` is the one that gives its place."""
    reading = own.buoy_reading(checked_place(at, flag), offshore.gamma)
    record = _read(measured, reading, offshore)
    if (position := reading.at or record.position) is None:
        raise InputError(f"{record.source} does not say where it was measured. Give {flag} LON LAT.")
    return Buoy(record, position)


def _read(measured: Waves, reading: WaveOptions, offshore: WaveOptions) -> WaveRecord:
    """Two records from one source need the same columns named, so those of the offshore one are tried too."""
    try:
        return read_record(measured, reading, doubting=False)
    except InputError as fault:
        if reading.column or not offshore.column:
            hint = "For the inshore record, such flags start with --measured-." * ("--" in str(fault))
            raise InputError(f"{fault} {hint}".strip()) from None
        return _read(measured, reading.replace(column=offshore.column), offshore)


class Likeness(NamedTuple):
    """For each of some seas, the states that are most like it, and their shares, which sum to 1."""

    state: np.ndarray  # (sea, neighbour)
    share: np.ndarray
    distance: np.ndarray  # (sea,), to the nearest

    def mean(self, by_state: np.ndarray) -> np.ndarray:
        """A value of the states, for each sea."""
        return np.sum(self.share * by_state[self.state], axis=1)


def likeness(states: SeaStates, seas: SeaStates) -> Likeness:
    """Place seas among the states. A sea without a direction goes by height and period alone."""
    count = min(_NEIGHBOURS, len(states))
    distance, state = np.empty((len(seas), count)), np.empty((len(seas), count), int)
    directed = np.isfinite(seas.direction) & np.isfinite(states.direction).all()
    for rows, axes in ((directed, 4), (~directed, 2)):
        if rows.any():
            tree = KDTree(places_of(states)[:, :axes])
            distance[rows], state[rows] = tree.query(places_of(seas)[rows, :axes], range(1, count + 1))
    share = np.maximum(states.weight[state], 1e-12) * np.exp(-0.5 * (distance**2 - distance[:, :1] ** 2))
    return Likeness(state, share / share.sum(axis=1, keepdims=True), distance[:, 0])


def places_of(seas: SeaStates) -> np.ndarray:
    """Height, period and two parts of the direction, on scales on which like seas lie within 1."""
    height, period, turn = _LIKENESS
    angle = np.radians(seas.direction)
    logs = np.log(np.maximum(seas.hs, 0.05)) / height, np.log(seas.te) / period
    return np.column_stack([*logs, np.sin(angle) / turn, np.cos(angle) / turn])


@dataclass(frozen=True, eq=False)
class Hours:
    """The hours that both records have.

    The site gives an hour the same change of height and period as it gives the states most like it.
    """

    time: np.ndarray  # datetime64[h]
    offshore: SeaStates
    measured: SeaStates
    states: SeaStates
    like: Likeness
    energy_ratio: np.ndarray  # of each state: Hs² at the buoy over that offshore
    period_ratio: np.ndarray
    node: tuple[int, int]  # row and column
    depth: float

    def modelled(self, hs_gain: np.ndarray | float = 1.0, te_gain: np.ndarray | float = 1.0) -> np.ndarray:
        """The site's Hs and Te in each hour, with a gain on each state's."""
        energy_ratio = self.energy_ratio * np.square(hs_gain)
        energy = self.like.mean(energy_ratio)
        period = self.like.mean((energy_ratio + 1e-12) * self.period_ratio * te_gain) / (energy + 1e-12)
        return np.array([self.offshore.hs * np.sqrt(energy), self.offshore.te * period])

    def quantities(self, hs: np.ndarray, te: np.ndarray) -> dict[str, np.ndarray]:
        """Hs, Te, and the power of such a sea at the node's depth in W/m."""
        return {"hs": hs, "te": te, "power": wave_power(hs, te, self.depth, self.offshore.gamma)}


def pair_hours(site: Site, offshore: WaveRecord, buoy: Buoy) -> Hours:
    """Set the buoy beside the offshore record, at the site's node nearest to it."""
    point, time = buoy_point(site, buoy), shared_hours(offshore, buoy.record)
    states, local, node = offshore_seas(site), seas_at(site, *point), wet_node(site, *point)
    seas = [_hourly(record, time, states.gamma) for record in (offshore, buoy.record)]
    like = likeness(states, seas[0])
    if (unlike := np.mean(like.distance > _UNLIKE)) > 0.2:
        warn(
            f"In {unlike:.0%} of the hours, the offshore sea is unlike any of the site's sea states. "
            "Check that the site was built from a record of the same place, read in the same way."
        )
    log.info(f"{time.size:,} hours are in both records. The buoy's node is {site.depth[node]:,.0f} m deep.")
    ratios = np.nan_to_num([(local.hs / np.maximum(states.hs, 1e-6)) ** 2, local.te / states.te])
    return Hours(time, seas[0], seas[1], states, like, ratios[0], ratios[1], node, float(site.depth[node]))


def buoy_point(site: Site, buoy: Buoy) -> tuple[float, float]:
    """The buoy in the site's metres. It must be in the site's water."""
    x, y = (float(value) for value in site.from_lonlat(*buoy.position))
    try:
        wet_node(site, x, y)
    except InputError as fault:
        raise InputError(
            f"The buoy is at {describe(buoy.position)}. {fault} Longitude comes first."
        ) from None
    return x, y


def shared_hours(offshore: WaveRecord, measured: WaveRecord) -> np.ndarray:
    """The hours of the clock in which both records have a row."""
    time = np.intersect1d(_clock(offshore), _clock(measured))
    if not time.size:
        raise InputError(
            f"The offshore record ({offshore.source}) and the buoy's ({measured.source}) share no hour. "
            "Give records of the same days, both in UTC."
        )
    return time


def _clock(record: WaveRecord) -> np.ndarray:
    """The hour nearest to each row."""
    if record.time is None:
        raise InputError(
            f"{record.source} has no dates, so it cannot be compared hour by hour. Give a time series."
        )
    return (record.time + np.timedelta64(1799, "s")).astype("datetime64[h]")


def _hourly(record: WaveRecord, time: np.ndarray, gamma: float) -> SeaStates:
    """The mean sea of each hour's rows."""
    clock = _clock(record)
    rows = np.isin(clock, time)
    if not record.hs[rows].any():
        raise InputError(
            f"{record.source} has no waves in the hours that both records have. Give longer ones."
        )
    hour, energy = np.searchsorted(time, clock[rows]), record.hs[rows] ** 2
    count, total = np.bincount(hour), np.bincount(hour, energy)
    te = np.bincount(hour, (energy + 1e-12) * record.te[rows]) / (total + 1e-12 * count)
    direction = direction_of(*direction_sums(record.direction[rows], energy, hour, time.size))
    return SeaStates(
        np.sqrt(total / count), np.bincount(hour, record.tp[rows]) / count, direction, te=te, gamma=gamma
    )


def errors(modelled: dict[str, np.ndarray], measured: dict[str, np.ndarray]) -> dict[str, dict[str, float]]:
    """The mean and the standard deviation of each quantity's error, as fractions of its measured mean."""
    error = {name: (modelled[name] - values) / (values.mean() or np.nan) for name, values in measured.items()}
    return {
        "bias": {name: float(values.mean()) for name, values in error.items()},
        "scatter": {name: float(values.std()) for name, values in error.items()},
    }


def quarters(count: int) -> list[np.ndarray]:
    """Which of so many hours lie in each quarter of them."""
    quarter = np.arange(count) * _QUARTERS // count
    return [quarter == index for index in np.unique(quarter)]


def lasting_error(modelled: dict[str, np.ndarray], measured: dict[str, np.ndarray]) -> dict[str, float]:
    """The rms over the quarters of each quantity's mean error, as a fraction of its measured mean."""
    spans = quarters(measured["hs"].size)
    return {
        name: float(
            np.sqrt(np.mean([(modelled[name] - values)[span].mean() ** 2 for span in spans]))
            / (values.mean() or np.nan)
        )
        for name, values in measured.items()
    }
