"""One machine: its power in a sea, and its yield at each node (Eq. 9, or a power matrix on local seas)."""

import logging
from dataclasses import dataclass
from importlib import resources
from typing import TYPE_CHECKING, Any

import numpy as np

from wec_jax.errors import InputError, warn
from wec_jax.problem.converter_file import is_generic
from wec_jax.problem.places import Places
from wec_jax.problem.settings import ProblemSettings
from wec_jax.site.model import Site, site_gamma
from wec_jax.waves.spectra import DEFAULT_GAMMA, te_over_tp, wave_power

if TYPE_CHECKING:
    from wec_jax.readers.power_matrix import PowerMatrix

GENERIC_NOTICE = "The generic converter is an invention of wecjax and stands for no real machine."
_NODES_AT_ONCE = 2**18  # keeps the interpolation's scratch arrays small on a huge grid

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Converter:
    """A machine on a site. Arrays by sea state have the states first."""

    site: Site
    settings: ProblemSettings
    matrix: "PowerMatrix | None"
    energy: np.ndarray  # (y, x) MWh a year of a lone WEC, after its losses; NaN where unknown
    rated_kw: float | None = None  # with a power matrix
    outside: np.ndarray | None = None  # (y, x) share of the time outside the power matrix

    @property
    def mwh_per_watt(self) -> float:
        """The yearly energy that a mean watt at the WEC delivers."""
        return _mwh_per_watt(self.site, self.settings)

    @property
    def shares(self) -> np.ndarray:
        """Each sea state's share of the time. A site without states is one state."""
        site = self.site
        local, offshore = (site.hs, site.te), (site.state_hs, site.state_tp)
        if site.state_weight is None or all(any(v is None for v in pair) for pair in (local, offshore)):
            return np.ones(1)
        return site.state_weight / site.state_weight.sum()

    def power(self, at: Places, reaching: Any = 1.0) -> np.ndarray:
        """Watts in each sea state, where `reaching` of the waves' energy arrives."""
        if self.matrix is None:
            return np.fmax(at.wave_power, 0) * self.settings.capture_width * self._over_mean(at) * reaching
        hs, te = self._seas(at)
        period = matrix_period(self.matrix, te, site_gamma(self.site))
        return np.nan_to_num(self.matrix(hs * np.sqrt(reaching), period))

    def capture_width(self, at: Places) -> np.ndarray:
        """Metres of wave front whose power it absorbs, in each sea state."""
        if self.matrix is None:
            return np.full((self.shares.size, *at.x.shape), self.settings.capture_width)
        flux = wave_power(*self._seas(at), at.depth[None], site_gamma(self.site))
        absorbed = self.power(at) / self.settings.pto_efficiency
        return np.divide(absorbed, flux, out=np.zeros(flux.shape), where=flux > 0)

    def _seas(self, at: Places) -> tuple[np.ndarray, np.ndarray]:
        assert self.site.hs is not None and self.site.te is not None
        return at.value(self.site.hs).astype(float), at.value(self.site.te).astype(float)

    def _over_mean(self, at: Places) -> np.ndarray:
        """Each state's wave power over the mean: by the local seas, else by those offshore."""
        site, shares = self.site, self.shares
        if shares.size == 1:
            return np.ones((1, *at.x.shape))
        if site.hs is not None and site.te is not None:
            hs, period = self._seas(at)
        else:
            hs, period = (
                np.multiply.outer(np.array(v), np.ones(at.x.shape)) for v in (site.state_hs, site.state_tp)
            )
        power = np.nan_to_num(hs**2 * period)
        mean = np.tensordot(shares, power, 1)
        return np.divide(power, mean, out=np.ones_like(power), where=mean > 0)


def find_power_matrix(value: Any, period: str | None = None) -> "PowerMatrix":
    """The matrix that `--power-matrix` names: a file, an object, or the generic converter."""
    from wec_jax.readers.power_matrix import read_power_matrix

    if not is_generic(value):
        return read_power_matrix(value, period)
    if period is not None and period.lower() != "te":
        raise InputError(f"The generic converter's matrix is on Te, not on '{period}'. Leave out --period.")
    _log.info(GENERIC_NOTICE)
    with resources.as_file(resources.files("wec_jax_data") / "generic_converter.csv") as path:
        return read_power_matrix(path)


def matrix_period(matrix: "PowerMatrix", te: Any, gamma: float = DEFAULT_GAMMA) -> Any:
    """Energy periods as the kind of period that the matrix is on."""
    return te if matrix.period == "te" else te / te_over_tp(gamma)


def delivered_share(settings: ProblemSettings) -> float:
    """The share of the captured energy that reaches the substation."""
    return settings.efficiency * settings.availability * (1 - settings.losses)


def _mwh_per_watt(site: Site, settings: ProblemSettings) -> float:
    return delivered_share(settings) * site.hours_per_year * 1e-6


def make_converter(site: Site, settings: ProblemSettings) -> Converter:
    """Read the power matrix, if there is one, and work out a lone WEC's yield at every node."""
    mwh_per_watt = _mwh_per_watt(site, settings)
    if settings.power_matrix is None:
        if settings.period:
            warn("--period describes a power matrix, and has no effect without --power-matrix.")
        return Converter(site, settings, None, site.wave_power * settings.capture_width * mwh_per_watt)
    if settings.capture_width != 1:
        raise InputError(
            f"A capture width ({settings.capture_width:g} m) cannot go with a power matrix, which already "
            "says how much the WEC takes. Leave out --capture-width, or scale the yield with --efficiency."
        )
    matrix = find_power_matrix(settings.power_matrix, settings.period)
    power, outside = _mean_over_states(site, matrix)
    return Converter(site, settings, matrix, power * mwh_per_watt, matrix.rated_power / 1e3, outside)


def _mean_over_states(site: Site, matrix: "PowerMatrix") -> tuple[np.ndarray, np.ndarray]:
    """Mean power in W, and the share of the time outside the matrix."""
    if site.hs is None or site.te is None or site.state_weight is None:
        missing = ", ".join(
            f"'{name}'" for name in ("hs", "te", "state_weight") if getattr(site, name) is None
        )
        raise InputError(
            f"A power matrix needs the sea states at each node, and this site has no {missing}. "
            "Build the site with `wecjax site build`, or use --capture-width instead of --power-matrix."
        )
    power, outside = np.zeros((2, site.depth.size))
    shares, gamma = site.state_weight / site.state_weight.sum(), site_gamma(site)
    for state in np.flatnonzero(shares):
        heights, periods = site.hs[state].ravel(), site.te[state].ravel()
        for start in range(0, power.size, _NODES_AT_ONCE):
            part = slice(start, start + _NODES_AT_ONCE)
            hs, period = heights[part], matrix_period(matrix, periods[part].astype(float), gamma)
            calm = hs == 0  # a wave model gives no period where no wave arrives
            power[part] += shares[state] * np.where(calm, 0, matrix(hs, period))
            outside[part] += shares[state] * (matrix.outside(hs, period) & ~calm)
    known = site.wet & np.isfinite(power.reshape(site.depth.shape))
    power, outside = (np.where(known, field.reshape(known.shape), np.nan) for field in (power, outside))
    return power, outside
