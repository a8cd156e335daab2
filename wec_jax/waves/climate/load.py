"""From wave files to a climate: its record, sea states, means, and what one WEC would yield."""

import calendar
import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias, Unpack

import numpy as np

from wec_jax.constants import HOURS_PER_YEAR
from wec_jax.errors import InputError, warn
from wec_jax.readers.power_matrix import PowerMatrix
from wec_jax.readers.records.options import RecordOptions
from wec_jax.readers.records.read import RecordInput, read_series
from wec_jax.waves.climate.catalogue import Catalogue, catalogue
from wec_jax.waves.climate.options import ClimateKeywords, ClimateOptions, fields_for
from wec_jax.waves.climate.options import WaveOptions as WaveOptions
from wec_jax.waves.climate.record import WaveRecord, join_series
from wec_jax.waves.climate.storm import Storm, design_storm
from wec_jax.waves.climate.years import weather_windows, whole_years
from wec_jax.waves.directions import direction_of, direction_sums, mean_direction
from wec_jax.waves.spectra import deep_water_power, wave_power
from wec_jax.waves.states import SeaStates

CLIMATE_FORMAT = 1
_MONTH_SHARES = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]) / 365
_CHUNK = 1 << 18  # rows at a time, where a step needs many scratch arrays
_NOTABLE = 0.05  # a bias in wave power that deserves a warning

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False, repr=False)
class WaveClimate:
    """A wave record and the sea states that stand for it. Means and yields are over the whole record."""

    record: WaveRecord
    power: np.ndarray  # W/m, for each row of the record
    states: Catalogue
    options: ClimateOptions

    def __repr__(self) -> str:
        return f"WaveClimate({self.record.source!r}, {len(self.record):,} rows, {len(self.states)} states)"

    @property
    def position(self) -> tuple[float, float] | None:
        """The record's longitude and latitude, as its file or else `at` gives them."""
        return self.record.position or self.options.at

    @cached_property
    def storm(self) -> Storm | None:
        """The 50-year sea offshore, if it was given or the record covers a year."""
        return design_storm(self.record, self.options)

    @cached_property
    def monthly(self) -> dict[str, np.ndarray] | None:
        """For each month from January: "share" of the record, mean "hs", "power" and "direction"."""
        months, weight = self.record.months(), self.record.weight
        if months is None:
            return None
        share = np.bincount(months, weight, 12)
        divisor = np.where(share > 0, share, np.nan)
        return {
            "share": share,
            "hs": np.bincount(months, weight * self.record.hs, 12) / divisor,
            "power": np.bincount(months, weight * self.power, 12) / divisor,
            "direction": direction_of(*direction_sums(self.record.direction, weight, months, 12)),
        }

    def site_fields(self) -> dict[str, Any]:
        """What a `Site` keeps of its offshore climate. Tp is that of a JONSWAP sea with the state's Te."""
        monthly = self.monthly
        return {
            "state_weight": self.states.weight,
            "state_hs": self.states.hs,
            "state_tp": self.states.jonswap_tp,
            "state_direction": self.states.direction,
            "hours_per_year": self.states.hours_per_year,
            "monthly_wave_power": monthly and monthly["power"],
            "monthly_direction": monthly and monthly["direction"],
        }

    def year_fields(self) -> dict[str, np.ndarray]:
        """The record's whole years, and the states' weights in each, as a `Site` keeps them."""
        years, weight = whole_years(self.record), self.record.weight
        shares = [self.states.shares(weight, rows) / weight[rows].sum() for rows in years.values()]
        return (
            {"years": np.array(list(years)), "year_weight": np.array(shares) / self.states.coverage}
            if years
            else {}
        )

    def wec_yield(self, matrix: PowerMatrix) -> dict[str, float]:
        """One WEC's year before any loss, and the share of time outside its matrix."""
        mean_power = float(self._rows(matrix, matrix.period) @ self.record.weight)
        return {
            "annual_energy_kwh": mean_power * HOURS_PER_YEAR / 1e3,
            "rated_power_kw": matrix.rated_power / 1e3,
            "capacity_factor": mean_power / matrix.rated_power,
            "share_outside_matrix": self.record.mean(self._rows(matrix.outside, matrix.period)),
        }

    def _checked_yield(self, matrix: PowerMatrix) -> dict[str, Any]:
        found = self.wec_yield(matrix)
        if (outside := found["share_outside_matrix"]) > _NOTABLE:
            warn(f"For {outside:.0%} of the time the sea is outside the power matrix, and yields nothing.")
        if matrix.period == "tp" and found["capacity_factor"]:
            by_te = self._rows(matrix, "jonswap_tp")
            change = by_te @ self.record.weight / (found["capacity_factor"] * matrix.rated_power) - 1
            if abs(change) > 0.02:
                warn(
                    "The power matrix is on Tp, and this yield takes the record's own. A site takes the Tp "
                    f"of a single peak with the same Te, which changes the yield by {change:+.0%}."
                )
        return found

    def _rows(self, look_up: Callable[[np.ndarray, np.ndarray], np.ndarray], period: str) -> np.ndarray:
        hs, periods = self.record.hs, getattr(self.record, period)
        chunks = (slice(start, start + _CHUNK) for start in range(0, hs.size, _CHUNK))
        return np.concatenate([look_up(hs[rows], periods[rows]) for rows in chunks])

    def _years(self, matrix: PowerMatrix | None) -> dict[str, Any]:
        """Each whole year's mean power and yield, and the variation of the last of these."""
        years, weight = whole_years(self.record), self.record.weight
        columns = {"power_kw_per_m": self.power / 1e3}
        if matrix is not None and years:
            columns["annual_energy_kwh"] = self._rows(matrix, matrix.period) * (HOURS_PER_YEAR / 1e3)
        means = {
            name: np.array([np.average(values[rows], weights=weight[rows]) for rows in years.values()])
            for name, values in columns.items()
        }
        *_, last = means.values()
        return {
            "yearly_variation": float(last.std(ddof=1) / last.mean())
            if last.size > 1 and last.any()
            else None,
            "yearly": {"year": list(years), **means} if years else None,
        }

    def summary(self, matrix: PowerMatrix | None = None) -> dict[str, Any]:
        """The figures that `wecjax climate --json` prints."""
        record, states, monthly = self.record, self.states, self.monthly
        output = {"annual_energy_kwh": None} if matrix is None else self._checked_yield(matrix)
        return {
            "format": CLIMATE_FORMAT,
            "records": len(record),
            "dropped": record.dropped,
            "start": None if record.time is None else str(record.time[0]),
            "end": None if record.time is None else str(record.time[-1]),
            "position": record.position,
            "mean_hs": record.mean(record.hs),
            "mean_tp": record.mean(record.tp),
            "mean_te": record.mean(record.te),
            "mean_direction": mean_direction(record.direction, record.weight),
            "mean_power_kw_per_m": record.mean(self.power) / 1e3,
            "states": len(states),
            "bins": states.bins,
            "coverage": states.coverage,
            "hours_per_year": states.hours_per_year,
            "energy_dropped": states.energy_dropped,
            **output,
            "monthly": monthly
            and {
                "hs": monthly["hs"],
                "power_kw_per_m": monthly["power"] / 1e3,
                "direction": monthly["direction"],
            },
            "storm": self.storm and self.storm.to_dict(),
            **self._years(matrix),
            "weather_windows": weather_windows(record, self.options.window_hs, self.options.window_hours),
            "doubts": [*record.doubts, *(self.storm.doubts if self.storm else ())],
            "sea_states": {name: getattr(states, name) for name in ("hs", "tp", "te", "direction", "weight")},
        }


Waves: TypeAlias = "RecordInput | SeaStates | WaveClimate"


def load_climate(
    paths: Waves,
    options: WaveOptions | None = None,
    *,
    near: tuple[float, float] | None = None,
    need_direction: bool = False,
    **settings: Unpack[ClimateKeywords],
) -> WaveClimate:
    """Read wave records, ready sea states or a scatter diagram, and reduce them to sea states.

    `paths` may also be a DataFrame, a Dataset, `SeaStates`, or a climate, whose record is reduced anew.
    `settings` are the flags of `wecjax climate`, and win over `options`. A gridded file is read at `at`, or
    else at `near`, a longitude and latitude.
    `need_direction` is for callers that go on to propagate the states.
    """
    given = fields_for(ClimateOptions, options) | dict(settings)
    options = _changed(paths.options, given) if isinstance(paths, WaveClimate) else ClimateOptions(**given)
    record = read_record(paths, options, near)
    if options.direction is not None:
        log.info(f"Every sea is taken to come from {options.direction % 360:g}°.")
        record = record.coming_from(options.direction)
    if need_direction:
        _check_directions(record)
    if options.balance_months:
        record = _balanced(record)
    power = _power(record, options)
    climate = WaveClimate(record, power, catalogue(record, power, options), options)
    _check_seasons(climate)
    _tell_states(climate.states, options)
    return climate


def read_record(
    paths: Waves,
    options: WaveOptions,
    near: tuple[float, float] | None = None,
    *,
    doubting: bool = True,
) -> WaveRecord:
    """The rows of all the files. To name one period is to take each row as one sea.

    `doubting` tells what the periods leave uncertain, which a comparison with a buoy measures instead.
    """
    if isinstance(paths, WaveClimate):
        return paths.record
    paths = paths.to_frame() if isinstance(paths, SeaStates) else paths
    record = join_series(
        read_series(paths, options, near), options.gamma, systems=not options.wave_period, doubting=doubting
    )
    if not np.any(record.hs > 1e-3):
        raise InputError(f"{record.source}: every wave height is 0. Choose a record with waves.")
    return record


def _changed(options: ClimateOptions, given: dict[str, Any]) -> ClimateOptions:
    """The options of a climate that is reduced anew. Its files are read, so how to read them is settled."""
    changed = options.replace(**given)
    for name in (*RecordOptions.model_fields, "gamma"):
        if getattr(changed, name) != getattr(options, name) and name != "period":
            raise InputError(f"'{name}' cannot change a climate that is loaded. Give it with the files.")
    return changed


def _power(record: WaveRecord, options: WaveOptions) -> np.ndarray:
    if options.water_depth is None:
        return deep_water_power(record.hs, record.te)
    power = wave_power(record.hs, record.te, options.water_depth, options.gamma)
    for systems in record.systems:
        power[systems.rows] = systems.power(options.water_depth, options.gamma) * record.hs[systems.rows] ** 2
    return power


def _check_directions(record: WaveRecord) -> None:
    lacking = record.mean(np.isnan(record.direction))
    if np.isnan(record.direction).all():
        raise InputError(
            f"{record.source}: there is no wave direction, "
            "and the waves cannot be carried to the coast without "
            "one. Give --direction DEGREES, where they come from, "
            "clockwise from north (270 is from the west)."
        )
    if lacking > 0.2:
        warn(f"{lacking:.0%} of the record has no direction, and takes that of like seas in the rest.")


def _balanced(record: WaveRecord) -> WaveRecord:
    if (months := record.months()) is None:
        raise InputError(f"{record.source}: --balance-months needs dates, and there are none. Leave it out.")
    share = np.bincount(months, record.weight, 12)
    if not share.all():
        raise InputError(
            f"{record.source}: --balance-months needs every month, but {_absent(share)}. Add a longer record."
        )
    return replace(record, weight=record.weight * (_MONTH_SHARES / share)[months])


def _absent(share: np.ndarray) -> str:
    return "there is nothing for " + ", ".join(calendar.month_abbr[m + 1] for m in range(12) if not share[m])


def _check_seasons(climate: WaveClimate) -> None:
    """A record that is short of winters is short of energy."""
    time = climate.record.time
    if time is None or climate.monthly is None:
        return
    if time.size > 11 and np.diff(time[:12]).min() > np.timedelta64(27, "D"):
        warn(
            "The rows are a month apart. Monthly means understate wave power, which goes with Hs²: "
            "use hourly data."
        )
    share, power = climate.monthly["share"], climate.monthly["power"]
    if not share.all():
        warn(
            f"The record does not cover the seasons: {_absent(share)}. "
            "Annual figures need at least a whole year."
        )
    elif abs(bias := (share @ power) / (_MONTH_SHARES @ power) - 1) > _NOTABLE:
        warn(
            "Some months have more of the record than others, "
            f"which {'raises' if bias > 0 else 'lowers'} the "
            f"mean power by {abs(bias):.0%}. Give --balance-months to weight each month by its length."
        )


def _tell_states(states: Catalogue, options: WaveOptions) -> None:
    split = f" ({states.bins} bins, some split by direction)" if len(states) > states.bins else ""
    rest = f"; rare seas, {states.pooled:.1%} of the time, are pooled" if states.pooled else ""
    if options.drop_rare:
        rest = f"; the seas left out hold {states.energy_dropped:.1%} of the energy"
    log.info(
        f"{len(states)} sea states{split} cover {states.coverage:.2%} of the year, "
        f"{states.hours_per_year:,.1f} h{rest}."
    )
    if states.energy_dropped > 2 * _NOTABLE:
        warn(
            f"The threshold of {options.threshold:g} % drops {states.energy_dropped:.0%} of the energy, "
            "which comes in rare storms. To keep it, leave out --drop-rare."
        )
