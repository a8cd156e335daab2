"""The 50-year sea, by peaks over a threshold and a generalised Pareto tail (Coles, 2001, chapter 4)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from wec_jax.errors import InputError, warn
from wec_jax.waves.climate.options import ClimateOptions
from wec_jax.waves.climate.record import WaveRecord, month_of
from wec_jax.waves.directions import mean_direction
from wec_jax.waves.spectra import te_over_tp
from wec_jax.waves.states import SeaStates

RETURN_PERIOD = 50  # years
_SHORTEST, _SHORT = 0.75, 20.0  # years of record: for any fit, and for one that a design can rest on
_QUANTILES = (0.99, 0.98, 0.95, 0.9)  # of Hs: the threshold is the first to leave enough storms
_FEWEST_STORMS, _ENOUGH_STORMS, _MOST_STORMS = 8, 20, 500
_APART = np.timedelta64(48, "h")
_SHAPES = (-0.5, 0.2)  # a few peaks can suggest any tail; the sea's lie between these
_RESAMPLES = 400
_SECTORS = 8
_NEAR_THE_TOP = 0.9  # of the highest sea: those above it give a storm its steepness and direction


@dataclass(frozen=True, eq=False)
class Storm:
    """The 50-year Hs offshore with its 95 % interval, and the seas that stand for it."""

    hs: float
    low: float
    high: float
    seas: SeaStates  # the highest first
    fit: dict[str, float]  # empty if the height was given
    doubts: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The figures that JSON and a site file hold."""
        sea = {"tp": float(self.seas.tp[0]), "direction": float(self.seas.direction[0])}
        return {"hs_50_years": self.hs, "low": self.low, "high": self.high, **sea, **self.fit}


def design_storm(record: WaveRecord, options: ClimateOptions) -> Storm | None:
    """The storm that the options give, with the rest from the record."""
    storm = (
        _fitted(record, options) if options.storm_hs is None else _given(options.storm_hs, record, options)
    )
    if storm is None and (options.storm_tp is not None or options.storm_direction is not None):
        raise InputError(f"{record.source} is too short to give the 50-year Hs. Give --storm-hs too.")
    warn(*storm.doubts if storm else ())
    return storm


def storm_peaks(time: np.ndarray, hs: np.ndarray, threshold: float) -> np.ndarray:
    """The highest Hs of each storm. A storm is over once Hs has stayed under the threshold for 48 hours."""
    above = np.flatnonzero(hs > threshold)
    starts = np.flatnonzero(np.diff(time[above]) > _APART) + 1
    return np.maximum.reduceat(hs[above], np.append(0, starts)) if above.size else hs[above]


def return_level(excess: np.ndarray, storms: float) -> np.ndarray:
    """The excess that one in so many storms reaches, fitted by maximum likelihood to each row of a sample.

    For a given shape / scale, the likeliest shape has a closed form (Grimshaw, 1993), which leaves a scan.
    """
    reach = np.expm1(np.linspace(-4, 2, 240))[:, None]  # shape / scale × the largest excess; never 0
    ratio = reach / excess.max(axis=1)[None]
    logs = np.array([np.log1p(each[:, None] * excess).mean(axis=1) for each in ratio])
    shape = np.clip(logs, *_SHAPES)
    best = np.argmax(-np.log(shape / ratio) - (1 + 1 / shape) * logs, axis=0), np.arange(len(excess))
    return np.expm1(shape[best] * np.log(storms)) / ratio[best]


def _given(hs: float, record: WaveRecord, options: ClimateOptions) -> Storm:
    doubt = f"--storm-hs is {hs:g} m, but the record itself holds {record.hs.max():.2f} m."
    return Storm(hs, hs, hs, _seas(record, hs, options), {}, (doubt,) if hs < record.hs.max() else ())


def _fitted(record: WaveRecord, options: ClimateOptions) -> Storm | None:
    if (
        record.time is None
        or record.years < _SHORTEST
        or not np.bincount(month_of(record.time), None, 12).all()
    ):
        return None
    for threshold in np.quantile(record.hs, _QUANTILES):
        peaks = storm_peaks(record.time, record.hs, threshold)
        if peaks.size >= _ENOUGH_STORMS:
            break
    if peaks.size > _MOST_STORMS:  # the highest say most about the tail
        peaks = np.sort(peaks)[-_MOST_STORMS - 1 :]
        threshold, peaks = peaks[0] - 1e-3, peaks[1:]
    if peaks.size < _FEWEST_STORMS:
        return None
    samples = np.vstack([peaks, np.random.default_rng(0).choice(peaks, (_RESAMPLES, peaks.size))])
    levels = threshold + return_level(samples - threshold, max(peaks.size * RETURN_PERIOD / record.years, 1))
    # A sea that has been measured in fewer years is not one to design below.
    hs = max(levels[0], peaks.max() * (record.years <= RETURN_PERIOD))
    low, high = np.quantile(levels[1:], [0.025, 0.975])
    low, high = min(low, hs), max(high, hs)
    fit = {
        "years": record.years,
        "storms": peaks.size,
        "threshold": float(threshold),
        "highest": float(peaks.max()),
    }
    doubt = (
        f"The 50-year Hs of {hs:.1f} m ({low:.1f} to {high:.1f}) comes from a record of {record.years:.1f} "
        f"years, too short for a design. Use {_SHORT:.0f} years or more, or give --storm-hs."
    )
    doubts = (doubt,) if record.years < _SHORT - 0.5 else ()
    return Storm(float(hs), float(low), float(high), _seas(record, hs, options), fit, doubts)


def _seas(record: WaveRecord, hs: float, options: ClimateOptions) -> SeaStates:
    """The record's highest sea, and that from each other quarter, raised alike and kept as steep.

    A place that is sheltered from the greatest storms may lie open to lesser ones.
    """
    sector = np.nan_to_num(record.direction % 360 * (_SECTORS / 360), nan=-1).astype(np.int8)
    quarters = [] if options.storm_direction is not None else range(_SECTORS)
    groups = [rows for index in quarters if record.hs[rows := sector == index].any()]
    seas = sorted((_top_sea(record, rows) for rows in groups), reverse=True)
    seas = seas or [_top_sea(record, np.ones(len(record), bool))]
    height, te, direction = np.transpose(seas)
    tp = np.clip(te * np.sqrt(hs / height[0]) / te_over_tp(options.gamma), 1, 30)
    tp = tp if options.storm_tp is None else np.clip(tp * options.storm_tp / tp[0], 1, 40)
    direction = direction if options.storm_direction is None else options.storm_direction % 360
    return SeaStates(height * hs / height[0], tp, direction, gamma=options.gamma)


def _top_sea(record: WaveRecord, among: np.ndarray) -> tuple[float, float, float]:
    """Hs, Te and direction of the highest sea among some rows."""
    highest = record.hs[among].max()
    rows = np.flatnonzero(among & (record.hs >= _NEAR_THE_TOP * highest))
    te = np.mean(record.te[rows] * np.sqrt(highest / record.hs[rows]))
    return float(highest), float(te), mean_direction(record.direction[rows], np.ones(rows.size))
