"""The seas that a co-located system meets: Meduri and Kang's two sites, a wave file, or a site's point."""

from pathlib import Path

import numpy as np
from jaxtyping import Float

from wec_jax.constants import HOURS_PER_YEAR
from wec_jax.errors import InputError, warn
from wec_jax.files import PathLike
from wec_jax.hydro.shapes import Semisubmersible
from wec_jax.site.file import SiteLike, load_site
from wec_jax.site.model import Site
from wec_jax.site.seas import seas_at, wet_node
from wec_jax.waves.climate.load import WaveClimate, WaveOptions, load_climate
from wec_jax.waves.dispersion import wavenumber
from wec_jax.waves.spectra import jonswap
from wec_jax.waves.states import SeaStates

Climate = PathLike | WaveClimate | SeaStates | Site
Point = tuple[float, float]

# Figure 2 of Meduri and Kang (2024): per cent of the year, by Tp (rows, s) and Hs (columns, m).
_HS, _TP = 0.25 + 0.5 * np.arange(8), np.array([4.06, 5.22, 6.38, 7.54, 8.7])
_A = [
    [0.91, 0.78, 0, 0, 0, 0, 0, 0],
    [3.41, 10.01, 1.22, 0, 0, 0, 0, 0],
    [6.24, 14.33, 5.62, 1.03, 0.02, 0, 0, 0],
    [5.61, 12.45, 4.58, 2.45, 0.39, 0, 0, 0],
    [2.16, 8.08, 3.65, 1.69, 0.56, 0.08, 0, 0],
]
_B = [
    [0, 0.44, 0.61, 0.01, 0, 0, 0, 0],
    [0, 2.42, 5.57, 1.18, 0.15, 0, 0, 0],
    [0.07, 2.38, 8.11, 5.36, 2.13, 0.74, 0.1, 0.01],
    [0.18, 4.85, 3.88, 4.44, 3.69, 2.21, 1.27, 0.33],
    [0.23, 7.47, 8.84, 5.35, 2.43, 2.97, 2.43, 1.27],
]
SITES = {"A": ("Site A (near NDBC buoy 44056)", _A), "B": ("Site B (near NDBC buoy 41002)", _B)}
_MOST_PERIODS = 16


def wave_spectra(omega: np.ndarray, seas: SeaStates) -> Float[np.ndarray, "omega state"]:
    """JONSWAP spectra in m² s/rad."""
    return jonswap(omega[:, None] / (2 * np.pi), seas.hs, seas.tp, seas.gamma) / (2 * np.pi)


class YearOfSeas(SeaStates):
    """Sea states with a name, whose weights are shares of the year. They may sum to less than 1."""

    name: str
    doubts: tuple[str, ...]  # what every result in these seas must say

    def __init__(self, name: str, seas: SeaStates, scale: float = 1.0, doubts: tuple[str, ...] = ()) -> None:
        vars(self).update(vars(seas), name=name, weight=seas.weight * scale, doubts=doubts)
        values = np.array([self.hs, self.tp, self.weight])
        if not (np.isfinite(values).all() and values.min() >= 0 and values.prod(axis=0).any()):
            raise InputError(f"{name}: give Hs, Tp and weights that are finite, not negative and not all 0.")

    @property
    def occurrence(self) -> np.ndarray:
        """Each state's share of the year."""
        return self.weight

    @property
    def from_paper(self) -> bool:
        """Whether they are one of Meduri and Kang's sites."""
        return self.name in dict(SITES.values())

    def spectra(
        self, omega: np.ndarray
    ) -> tuple[Float[np.ndarray, " period"], Float[np.ndarray, "period omega"]]:
        """The states gathered by peak period: each group's period and Σ occurrence × S(ω), m² s/rad."""
        energy = self.weight * self.hs**2
        hs, tp, weight, energy = (values[energy > 0] for values in (self.hs, self.tp, self.weight, energy))
        labels = tp.round(2)
        if np.unique(labels).size > _MOST_PERIODS:
            labels = np.digitize(tp, np.geomspace(tp.min(), tp.max(), _MOST_PERIODS + 1)[1:-1])
        members = np.unique(labels)[:, None] == labels[None, :]
        density = wave_spectra(omega, SeaStates(hs, tp, gamma=self.gamma)).T
        return members @ (energy * tp) / (members @ energy), members @ (weight[:, None] * density)

    @property
    def variance(self) -> float:
        """Σ occurrence × Hs²/16, m²."""
        return float(self.weight @ self.hs**2 / 16)


def load_sea_states(
    climate: Climate | None = None,
    site: SiteLike | None = None,
    at: Point | None = None,
    options: WaveOptions | None = None,
) -> YearOfSeas:
    """The seas of a climate (Site B if there is none), or of a site at a point."""
    if climate is not None and site is not None:
        if at is not None:
            raise InputError("Both --climate and --site give the seas. Keep one of them.")
        warn("The seas are those of --climate: the site is not used.")  # a project's config file names one
        site = None
    if isinstance(climate, Site):
        site, climate = climate, None
    if site is not None:
        return _at_point(load_site(site), at)
    if isinstance(climate, YearOfSeas):
        return climate
    if isinstance(climate, WaveClimate):
        return YearOfSeas(Path(climate.record.source).name, climate.states, climate.states.coverage)
    if isinstance(climate, SeaStates):  # weights beyond a whole year are hours, counts or per cent
        share = getattr(climate, "coverage", 1.0) / max(1.0, climate.weight.sum())
        return YearOfSeas("Your sea states", climate, share)
    return _by_name(climate or "B", at, options or WaveOptions())


def _by_name(source: PathLike, at: Point | None, options: WaveOptions) -> YearOfSeas:
    path = Path(source)
    # A config file's value arrives joined to that file's folder.
    if path.name.upper() in SITES and (str(source) == path.name or not path.is_file()):
        name, percent = SITES[path.name.upper()]
        if at is not None:
            warn(f"--at is not used: the seas are those of {name}. Give --site for those of your own point.")
        hs, tp = (axis.ravel() for axis in np.meshgrid(_HS, _TP, indexing="ij"))
        return YearOfSeas(name, SeaStates(hs, tp, weight=np.ravel(percent, "F") / 100, gamma=options.gamma))
    if not path.exists():
        raise InputError(
            f"The climate '{source}' is neither A nor B, Meduri and Kang's sites, nor a file that exists. "
            "Give one of those: a file may be a wave record, a scatter diagram or a table of sea states."
        )
    # Rare storms weigh much in a load that goes as Hs², so no bin is dropped.
    states = load_climate(path, options.replace(at=at, threshold=0, split_directions=False)).states
    return YearOfSeas(path.name, states, states.coverage)


def _at_point(site: Site, at: Point | None) -> YearOfSeas:
    form = "LON LAT, in degrees" if site.crs else "X Y, in the site's metres, since it has no CRS"
    if at is None or np.shape(at) != (2,):
        raise InputError(f"Say where on the site the turbine stands: --at {form}.")
    try:
        x, y = map(float, site.from_lonlat(*WaveOptions(at=at).at or ()) if site.crs else at)
        depth = site.depth[wet_node(site, x, y)]
    except InputError as error:
        raise InputError(f"{error} --at is read as {form}.") from None
    name = f"{site.title or 'The site'} at {at[0]:.10g}, {at[1]:.10g} ({depth:.0f} m deep)"
    seas = seas_at(site, x, y)
    reach = (seas.hs > 0) & (seas.tp > 0) & (seas.weight > 0)
    if not reach.any():
        raise InputError(f"No waves reach {name}. Choose a point in open water.")
    seas = SeaStates(seas.hs[reach], seas.tp[reach], weight=seas.weight[reach], gamma=seas.gamma)
    doubts = tuple(filter(None, [site.notice, _too_shallow(seas, depth)]))
    warn(*doubts)
    return YearOfSeas(name, seas, min(1.0, site.hours_per_year / HOURS_PER_YEAR), doubts=doubts)


def _too_shallow(seas: SeaStates, depth: float) -> str | None:
    period = np.average(seas.te, weights=seas.weight * seas.hs**2)
    draft, deep = Semisubmersible().draft, np.pi / wavenumber(2 * np.pi / period)  # half a wavelength
    if depth >= max(deep, draft):
        return None
    aground = f" The built-in platform draws {draft:g} m, and would stand aground." if depth < draft else ""
    return (
        f"The water is {depth:.0f} m deep. The model is for deep water, which in these seas "
        f"(Te {period:.1f} s) starts at {deep:.0f} m.{aground} Read the results as rough, "
        "or choose a deeper point."
    )
