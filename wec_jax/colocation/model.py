"""The platform and its converters in one climate, prepared once for any number of rows."""

import functools
import itertools
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Unpack, cast

import numpy as np

from wec_jax.colocation.absorber import tuned_absorber
from wec_jax.colocation.climate import Climate, Point, YearOfSeas, load_sea_states
from wec_jax.colocation.layout import Row, row_of
from wec_jax.colocation.settings import ColocationKeywords, ColocationSettings
from wec_jax.colocation.shielding import Shielding, trapezoid_weights
from wec_jax.colocation.stored import Result
from wec_jax.devices import on_device
from wec_jax.errors import InputError, warn
from wec_jax.hydro.array import WaveArray
from wec_jax.hydro.body import Body
from wec_jax.hydro.hull import PLANAR, PLANAR_DOFS
from wec_jax.hydro.mechanics import Mechanics
from wec_jax.hydro.mesh_file import read_hull
from wec_jax.hydro.motion import respond
from wec_jax.hydro.shapes import Cylinder, Semisubmersible
from wec_jax.hydro.solve import solve_body
from wec_jax.progress import Progress
from wec_jax.site.file import SiteLike

_NOTABLE_OUTSIDE = 0.15  # of the wave variance
_COARSEST_STEP = 0.14  # of the peak frequency: the width of JONSWAP's peak
_NO_LOAD = 1e-3  # of the load in waves from the best side


class ColocationModel:
    """The platform and `wecs` converters. `progress` follows Capytaine, if it has to run."""

    def __init__(
        self, climate: YearOfSeas, settings: ColocationSettings, wecs: int, progress: Progress | None = None
    ) -> None:
        self.climate, self.settings, self.wecs = climate, settings, wecs
        omega = settings.omega
        self.periods, self.spectra = climate.spectra(omega)
        self._variance = self.spectra * trapezoid_weights(omega)
        self._check_band()
        self._check_step()
        if np.any(np.abs(abs(settings.heading) - np.pi * np.array([0.25, 0.5, 1, 1.5])) < 0.005):
            warn(f"The heading {settings.heading:g} looks like radians, and is taken as degrees.")
        self.converter = _body(settings.converter_mesh or settings.converter, omega, progress)
        self.platform = _body(settings.platform_mesh or settings.platform, omega, progress)
        self.alone = self.platform.lone_excitation(omega, settings.heading)[:, PLANAR]
        self._check_loads()

    @functools.cached_property
    def _array(self) -> WaveArray:
        """In the row's own axes, where the converters pitch along x and it is the platform that turns."""
        bodies = [self.platform.turned(-self.settings.facing), *[self.converter] * self.wecs]
        return WaveArray(bodies, self.settings.omega, PLANAR_DOFS)

    @functools.cached_property
    def _absorbers(self) -> dict[str, list[tuple[Mechanics, float]]]:
        omega = self.settings.omega
        return {
            kind: [tuned_absorber(self.converter, kind, omega, variance) for variance in self._variance]
            for kind in ("pitching", "heaving")
        }

    def evaluate(self, row: Row, kinds: Sequence[str]) -> list[Shielding]:
        """One row, with converters of each of these kinds; they share one scattering solution."""
        row.check(self.platform, self.converter)
        loads = self._array.coefficients(row.positions(), self.settings.heading - self.settings.facing)
        fixed = Shielding(
            climate=self.climate,
            settings=self.settings.replace(converters="fixed"),
            row=row,
            platform=self.platform,
            converter=self.converter,
            periods=self.periods,
            spectra=self.spectra,
            alone=self.alone,
            shielded=np.broadcast_to(loads.excitation[:, 0], (len(self.periods), *self.alone.shape)),
        )

        def moving(kind: str) -> Shielding:
            responses = [
                respond(loads, [None, *[absorber] * row.wecs]) for absorber, _ in self._absorbers[kind]
            ]
            power = np.stack([response.power[:, 1:] for response in responses])
            return replace(
                fixed,
                settings=self.settings.replace(converters=kind),
                shielded=np.stack([response.force[:, 0] for response in responses]),
                power=np.einsum("pw,pwc->c", 2 * self._variance, power),  # amplitude² is twice the variance
                lone_power=sum(lone for _, lone in self._absorbers[kind]),
            )

        return [fixed if kind == "fixed" else moving(kind) for kind in kinds]

    def _check_band(self) -> None:
        outside = 1 - self._variance.sum() / self.climate.variance
        band = f"{self.settings.omega_min:g} to {self.settings.omega_max:g} rad/s"
        highest, lowest = 2 * np.pi / self.periods[[0, -1]]
        peaks = f"its spectra peak from {lowest:.2f} to {highest:.2f} rad/s"
        if outside > 0.99:
            raise InputError(
                f"{self.climate.name} has next to no waves from {band}: {peaks}. "
                "Set omega_min and omega_max to suit."
            )
        if outside > _NOTABLE_OUTSIDE:
            warn(
                f"{outside:.0%} of the wave variance of {self.climate.name} lies outside {band} and is left "
                f"out; {peaks}. Widen the band with --omega-min and --omega-max."
            )

    def _check_step(self) -> None:
        peak = 2 * np.pi / self.periods[self._variance.sum(axis=1).argmax()]
        if self.settings.omega_step > _COARSEST_STEP * peak:
            warn(
                f"Steps of {self.settings.omega_step:g} rad/s are coarse for seas that peak at {peak:.2f} "
                f"rad/s, and can miss a resonance. Lower --omega-step to {_COARSEST_STEP * peak / 2:.2g}."
            )

    def _check_loads(self) -> None:
        sides = [self.platform.lone_excitation(self.settings.omega, side)[:, PLANAR] for side in (0, 90)]
        unloaded = np.abs(self.alone).max(axis=0) <= _NO_LOAD * np.abs(sides).max(axis=(0, 1))
        idle = list(itertools.compress(PLANAR_DOFS, unloaded))
        if idle:
            raise InputError(
                f"At a heading of {self.settings.heading:g}° the lone platform feels no {' or '.join(idle)}, "
                "so there is no ratio to take. Choose a heading that is not square to its x axis."
            )


def _body(source: Path | Cylinder | Semisubmersible, omega: np.ndarray, progress: Progress | None) -> Body:
    return solve_body(read_hull(source) if isinstance(source, Path) else source, omega, progress=progress)


def evaluate_colocation(
    climate: Climate | None = None,
    x_dis: float | Sequence[float] | np.ndarray | Row | Result = 83.3,
    y_dis: float | None = None,
    *,
    wecs: int | None = None,
    site: SiteLike | None = None,
    at: Point | None = None,
    device: str = "auto",
    progress: Progress | None = None,
    **settings: Unpack[ColocationKeywords],
) -> Shielding:
    """How much a row of converters shields the platform.

    The seas are a `climate` ("A", "B" by default, a file, a `WaveClimate` or `SeaStates`), or those of a
    `site` `at` a longitude and latitude; at its metres if it has no CRS. `x_dis` is the row's distance
    up-wave in metres, or a `Row`, or a result that holds one. `y_dis` (13 m) and `wecs` (10) change that row.
    """
    stored = isinstance(x_dis, Row | str | os.PathLike | Mapping) or hasattr(x_dis, "row")
    given = {name: value for name, value in {"y_dis": y_dis, "wecs": wecs}.items() if value is not None}
    row = row_of(cast(Row | Result, x_dis)).replace(**given) if stored else Row(x_dis=x_dis, **given)
    chosen = ColocationSettings(**settings)
    model = ColocationModel(load_sea_states(climate, site, at), chosen, row.wecs, progress)
    with on_device(device):
        return model.evaluate(row, [chosen.converters])[0]
