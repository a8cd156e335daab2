"""How much one row of converters shields the platform: the result of Eq. 2 and 3."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from jaxtyping import Complex, Float

from wec_jax.colocation.climate import YearOfSeas
from wec_jax.colocation.layout import Row
from wec_jax.colocation.settings import ColocationSettings, RowSearch
from wec_jax.hydro.body import Body
from wec_jax.hydro.hull import PLANAR_DOFS

FORMAT = 1
_LEAST_SHARE = 1e-12  # of the year's load: a period with less has no meaningful ratio


def trapezoid_weights(omega: np.ndarray) -> np.ndarray:
    """What each frequency stands for in an integral, rad/s."""
    return np.convolve(np.diff(omega), [0.5, 0.5])


def describe_inputs(
    climate: YearOfSeas, settings: ColocationSettings, task: Row | RowSearch
) -> dict[str, Any]:
    """The part of a summary that says what was asked."""
    return {
        "row" if isinstance(task, Row) else "search": task.model_dump(mode="json"),
        "climate": {
            "name": climate.name,
            "states": int(np.count_nonzero(climate.occurrence)),
            "share_of_year": round(float(climate.occurrence.sum()), 9),
            "variance_m2": round(climate.variance, 9),
            "gamma": climate.gamma,
        },
        "settings": settings.model_dump(mode="json"),
    }


@dataclass(frozen=True, eq=False, kw_only=True)
class Shielding:
    """Wave loads on the platform behind a row, beside those on the lone platform.

    The sea states are gathered by peak period, since moving converters are tuned to each. Loads are in
    surge, heave and pitch, in the platform's own axes, for each metre of wave amplitude.
    """

    climate: YearOfSeas
    settings: ColocationSettings
    row: Row
    platform: Body
    converter: Body
    periods: Float[np.ndarray, " period"]  # Tp, s
    spectra: Float[np.ndarray, "period omega"]  # Σ occurrence × S(ω), m² s/rad
    alone: Complex[np.ndarray, "omega 3"]
    shielded: Complex[np.ndarray, "period omega 3"]
    power: Float[np.ndarray, " wec"] | None = None  # W, mean over the year; None if they are fixed
    lone_power: float | None = None  # W, of one converter with no neighbour

    def _areas(self, loads: np.ndarray) -> Float[np.ndarray, "period 3"]:
        """Eq. 2, times the occurrence."""
        variance = self.spectra * trapezoid_weights(self.settings.omega)
        return (variance[..., None] * np.abs(loads) ** 2).sum(axis=1)

    @property
    def ratios(self) -> dict[str, float]:
        """Eq. 3 for surge, heave and pitch: the year's load variance over the lone platform's."""
        ratios = self._areas(self.shielded).sum(axis=0) / self._areas(self.alone).sum(axis=0)
        return dict(zip(PLANAR_DOFS, ratios.tolist(), strict=True))

    @property
    def objective(self) -> float:
        """The mean of the three ratios; 1 is no shielding."""
        return float(np.mean(list(self.ratios.values())))

    @property
    def ratios_by_period(self) -> Float[np.ndarray, "period 3"]:
        """The ratios in the seas of each peak period."""
        alone = self._areas(self.alone)
        return self._areas(self.shielded) / np.where(alone > _LEAST_SHARE * alone.sum(axis=0), alone, np.nan)

    @property
    def total_power(self) -> float:
        """What the whole row absorbs, W, as a mean over the year."""
        return 0.0 if self.power is None else float(self.power.sum())

    @property
    def q(self) -> float | None:
        """The row's power over that of as many lone converters."""
        return (
            None if self.power is None or not self.lone_power else float(self.power.mean() / self.lone_power)
        )

    @property
    def yearly_excitation(self) -> Float[np.ndarray, "omega 3"]:
        """The size of the shielded loads: their root mean square over the year's waves of each frequency."""
        weights = self.spectra[..., None] + 1e-300
        return np.sqrt((weights / weights.sum(axis=0) * np.abs(self.shielded) ** 2).sum(axis=0))

    def to_dict(self) -> dict[str, Any]:
        """What `colocate evaluate --json` prints."""
        spectrum = self.spectra.sum(axis=0)[:, None]
        sizes = {"alone": np.abs(self.alone), "shielded": self.yearly_excitation}
        x, y = self.row.positions(self.settings.facing)[1:].round(9).T + 0.0

        def by_dof(values: np.ndarray) -> dict[str, Any]:
            return dict(zip(PLANAR_DOFS, values.T.tolist(), strict=True))

        return {
            "format": FORMAT,
            "objective": self.objective,
            **self.ratios,
            **self.row.model_dump(mode="json"),
            "x": x.tolist(),
            "y": y.tolist(),
            "power_kw": None if self.power is None else (self.power / 1e3).tolist(),
            "lone_power_kw": None if self.lone_power is None else self.lone_power / 1e3,
            "q": self.q,
            "by_period": {
                "tp": self.periods.tolist(),
                "variance_share": (self.spectra.sum(axis=1) / self.spectra.sum()).tolist(),
                "objective": self.ratios_by_period.mean(axis=1).tolist(),
                **by_dof(self.ratios_by_period),
            },
            "omega": self.settings.omega.tolist(),
            "excitation": {name: by_dof(size) for name, size in sizes.items()},
            "spectra": {name: by_dof(size**2 * spectrum) for name, size in sizes.items()},
            "doubts": list(self.climate.doubts),
            "inputs": describe_inputs(self.climate, self.settings, self.row),
        }
