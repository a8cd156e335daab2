"""The rows of a record that hold more than one height and period: their partitions or their spectra."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from wec_jax.constants import GRAVITY, SEAWATER_DENSITY
from wec_jax.readers.records.series import Series
from wec_jax.readers.spectra.seas import Parts, Spectra
from wec_jax.waves.climate.periods import PeriodRules
from wec_jax.waves.dispersion import group_velocity
from wec_jax.waves.spectra import wave_power


@dataclass(frozen=True, eq=False)
class Systems:
    """The swells and wind seas of some rows. Every part has its Te, and no other period."""

    rows: np.ndarray
    seas: Parts | Spectra

    def moved(self, place: np.ndarray) -> Self:
        """With each row at its new `place`; a row whose place is negative goes."""
        stays = place[self.rows] >= 0
        return replace(
            self, rows=place[self.rows][stays], seas=self.seas if stays.all() else self.seas.take(stays)
        )

    def undirected(self) -> Self:
        """Without directions of their own, so that each takes its row's."""
        if isinstance(self.seas, Parts):
            return replace(self, seas=replace(self.seas, direction=np.full_like(self.seas.direction, np.nan)))
        return replace(self, seas=replace(self.seas, harmonics=np.full_like(self.seas.harmonics, np.nan)))

    def mean_vector(self) -> np.ndarray:
        """Each row's energy times exp(i direction), summed over what has a direction."""
        if isinstance(self.seas, Parts):
            return np.nansum(self.seas.hs**2 * np.exp(1j * np.radians(self.seas.direction)), axis=1)
        return np.nansum(self.seas.density * self.seas.width[None] * self.seas.harmonics[..., 0], axis=1)

    def te(self) -> np.ndarray:
        """Each row's energy period."""
        if isinstance(self.seas, Parts):
            return np.average(self.seas.periods["te"], axis=1, weights=self.seas.hs**2)
        return self.seas.moment(-1) / self.seas.moment(0)

    def power(self, depth: float, gamma: float) -> np.ndarray:
        """Each row's wave power for an Hs of 1 m, W/m."""
        if isinstance(self.seas, Parts):
            power = wave_power(self.seas.hs, self.seas.periods["te"], depth, gamma)
            return power.sum(axis=1) / np.square(self.seas.hs).sum(axis=1)
        flux = self.seas.density @ (self.seas.width * group_velocity(2 * np.pi * self.seas.frequency, depth))
        return SEAWATER_DENSITY * GRAVITY / 16 * flux / self.seas.moment(0)


def systems_of(series: Series, gamma: float) -> Systems | None:
    """A file's spectra, or else its partitions, in the rows where they hold waves."""
    if series.spectra is not None:
        rows = np.flatnonzero((series.spectra.moment(0) > 0) & (series.hs > 0))
        return Systems(rows, series.spectra.take(rows)) if rows.size else None
    if series.parts is None:
        return None
    te = PeriodRules(gamma).energy_period(series.parts.periods)
    hs = np.where(te > 0, np.nan_to_num(series.parts.hs), 0)
    parts = replace(series.parts, hs=hs, periods={"te": np.where(hs > 0, te, 1.0)})
    rows = np.flatnonzero(hs.any(axis=1) & (series.hs > 0))
    return Systems(rows, parts.take(rows)) if rows.size else None
