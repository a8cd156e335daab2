"""What a record may hold beyond one height and period a row: spectra, or swells and wind sea."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

Totals = tuple[np.ndarray, dict[str, np.ndarray], np.ndarray]  # Hs, the periods by kind, and the direction


@dataclass(frozen=True, eq=False)
class Spectra:
    """A spectrum for each row. Directions are nautical degrees, and NaN where they are unknown."""

    frequency: np.ndarray  # Hz, ascending
    width: np.ndarray  # Hz, of each band
    density: np.ndarray  # m²/Hz, (row, frequency)
    # (row, frequency, 2): the means of exp(i direction) and exp(2i direction) over each band's energy. They
    # are all that a buoy measures, and they tell two seas that cross in one band from one wide sea.
    harmonics: np.ndarray

    def moment(self, order: int) -> np.ndarray:
        """The spectral moment of each row, with frequency in Hz."""
        return self.density @ (self.width * self.frequency ** float(order))

    def take(self, rows: np.ndarray | slice) -> Self:
        """Some of the rows."""
        return replace(self, density=self.density[rows], harmonics=self.harmonics[rows])


@dataclass(frozen=True, eq=False)
class Parts:
    """The swells and the wind sea of each row, whose energies sum to its own. Every array is (row, part)."""

    names: tuple[str, ...]  # such as "wind sea" and "swell 1"
    hs: np.ndarray  # m; 0 where a row lacks the part. A row of zeros has no usable partition.
    periods: dict[str, np.ndarray]  # s, by kind; a part with a height has at least one
    direction: np.ndarray  # nautical degrees, NaN if unknown
    spread: np.ndarray  # degrees, the circular standard deviation (Kuik et al., 1988); NaN if unknown

    def take(self, rows: np.ndarray | slice) -> Self:
        """Some of the rows."""
        periods = {kind: values[rows] for kind, values in self.periods.items()}
        return replace(
            self, hs=self.hs[rows], periods=periods, direction=self.direction[rows], spread=self.spread[rows]
        )


def direction_of(pull: np.ndarray) -> np.ndarray:
    """Nautical degrees from a sum of exp(i direction), and NaN where that is nothing."""
    return np.where(np.abs(pull) > 0, np.degrees(np.angle(pull)) % 360, np.nan)
