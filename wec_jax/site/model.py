"""A site: depth and wave power on a regular grid, and where the cable comes ashore."""

import importlib
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from jaxtyping import Bool, Float, Int

from wec_jax.constants import HOURS_PER_YEAR
from wec_jax.errors import InputError
from wec_jax.site.checks import check_site, projected_crs
from wec_jax.site.variables import REQUIRED, VARIABLES, as_arrays, as_points
from wec_jax.waves.spectra import DEFAULT_GAMMA

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Site:
    """Fields on a grid in projected metres. Row 0 is in the south; NaN or depth ≤ 0 is land.

    Masked values count as NaN. A DataArray is placed by its own dimension names and coordinates.
    `crs` may be text, an EPSG number or a pyproj CRS, and is kept as text.
    """

    x: Float[np.ndarray, " x"]
    y: Float[np.ndarray, " y"]
    depth: Float[np.ndarray, "y x"]  # m, positive down
    wave_power: Float[np.ndarray, "y x"]  # annual mean, W/m
    substations: Float[np.ndarray, "substation 2"]  # m
    crs: str | None = None
    hours_per_year: float = HOURS_PER_YEAR
    title: str = ""
    source: str = ""
    reconstruction: bool = False  # made up to resemble a place; every output then says so
    state_weight: Float[np.ndarray, " state"] | None = None
    state_hs: Float[np.ndarray, " state"] | None = None  # offshore, m
    state_tp: Float[np.ndarray, " state"] | None = None  # offshore, s
    state_direction: Float[np.ndarray, " state"] | None = None  # nautical degrees
    hs: Float[np.ndarray, "state y x"] | None = None  # local Hm0, m
    te: Float[np.ndarray, "state y x"] | None = None  # local energy period, s
    monthly_wave_power: Float[np.ndarray, "12"] | None = None  # offshore, W/m, January first
    monthly_direction: Float[np.ndarray, "12"] | None = None  # offshore, nautical degrees
    attrs: dict[str, Any] = field(default_factory=dict)  # further NetCDF attributes
    direction: Float[np.ndarray, "state y x"] | None = None  # local mean, from, clockwise from +y
    years: Int[np.ndarray, " year"] | None = None  # of the record
    year_weight: Float[np.ndarray, "year state"] | None = None  # `state_weight` in each of them
    storm_hs: Float[np.ndarray, "y x"] | None = None  # the 50-year Hs, m
    storm_breaks: Bool[np.ndarray, "y x"] | None = None  # whether the depth limits it

    def __post_init__(self) -> None:
        given = {name: getattr(self, name) for name in VARIABLES}
        arrays = as_arrays({name: v for name, v in given.items() if v is not None or name in REQUIRED})
        settled = {**arrays, "substations": as_points(self.substations), "crs": projected_crs(self.crs)}
        for name, value in settled.items():
            object.__setattr__(self, name, value)
        check_site(self)

    def __repr__(self) -> str:
        return f"Site({self.title!r}, {self.x.size} × {self.y.size} nodes of {self.dx:.4g} × {self.dy:.4g} m)"

    def _repr_html_(self) -> str:
        return _report().site_html(self)

    def plot(self) -> "Figure":
        """Maps of the depth and the mean wave power."""
        return _report().site_picture(self)

    @property
    def dx(self) -> float:
        """Distance between columns, m."""
        return float((self.x[-1] - self.x[0]) / (self.x.size - 1))

    @property
    def dy(self) -> float:
        """Distance between rows, m."""
        return float((self.y[-1] - self.y[0]) / (self.y.size - 1))

    @property
    def wet(self) -> np.ndarray:
        """Which nodes are water, (y, x)."""
        return self.depth > 0

    @property
    def notice(self) -> str | None:
        """What every output must say about this site, if anything."""
        return "This site is a reconstruction, not survey data." if self.reconstruction else None

    def positions(self, nodes: np.ndarray) -> np.ndarray:
        """(x, y) in metres of nodes (..., 2) given as (column, row)."""
        return np.stack([self.x[nodes[..., 0]], self.y[nodes[..., 1]]], axis=-1)

    def to_lonlat(self, x: Any, y: Any) -> tuple[np.ndarray, np.ndarray]:
        """WGS 84 longitude and latitude of points in the site's metres."""
        return self._transformer().transform(np.asarray(x, float), np.asarray(y, float))

    def from_lonlat(self, lon: Any, lat: Any) -> tuple[np.ndarray, np.ndarray]:
        """The site's metres of points in WGS 84 longitude and latitude."""
        lon, lat = np.asarray(lon, float), np.asarray(lat, float)
        return self._transformer().transform(lon, lat, direction="INVERSE")

    def _transformer(self) -> Any:
        from pyproj import Transformer

        if self.crs is None:
            raise InputError(
                "The site has no CRS, so longitude and latitude cannot be placed on it. "
                "Give positions as x and y in the site's metres, or add a 'crs' attribute to the site."
            )
        return Transformer.from_crs(self.crs, "EPSG:4326", always_xy=True)


def site_gamma(site: Site) -> float:
    """The JONSWAP peak enhancement of the site's sea states."""
    stated = site.attrs.get("gamma", DEFAULT_GAMMA)
    if not isinstance(stated, int | float | np.number) or not 1 <= stated <= 20:
        raise InputError(f"The site's attribute 'gamma' is {stated!r}. Give a number from 1 to 20, or none.")
    return float(stated)


def _report() -> Any:
    return importlib.import_module("wec_jax.report.site.picture")  # by name, as reports import sites
