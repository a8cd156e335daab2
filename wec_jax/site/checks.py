"""What makes a site unusable, and the slips of unit that make it doubtful."""

from typing import TYPE_CHECKING, Any

import numpy as np

from wec_jax.errors import InputError, warn
from wec_jax.site.variables import VARIABLES
from wec_jax.waves.arrays import check_grid_size

if TYPE_CHECKING:
    from wec_jax.site.model import Site

ABSURD_SUBSTATION = 500e3  # m from the grid
DISTANT = "distant_substation"  # the attribute of a site whose substation is allowed to be further
_LONGEST_YEAR = 8784.0  # hours
_WAVE_POWER = (200.0, 1e6)  # W/m: the best node of any sea lies between
_DEEPEST = 11_000.0  # m


def projected_crs(given: Any) -> str | None:
    """A site's CRS as text. It must be projected, in metres."""
    if given is None or not str(given).strip():
        return None
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    from wec_jax.readers.bathymetry.survey import crs_text

    try:
        crs = CRS.from_user_input(given)
    except CRSError:
        raise InputError(
            f"'crs' is {given!r}, which is no known CRS. Use a code such as EPSG:32611."
        ) from None
    if not crs.is_projected or crs.axis_info[0].unit_conversion_factor != 1:
        raise InputError(
            f"'crs' is {crs.name}, whose unit is the {crs.axis_info[0].unit_name}, but a site needs a "
            "projected CRS in metres. `wecjax site build` and `build_site` project a seabed."
        )
    return given.strip() if isinstance(given, str) else crs_text(crs)


def distance_outside(x: np.ndarray, y: np.ndarray, east: Any, north: Any) -> np.ndarray:
    """Metres from points to the box of the axes `x` and `y`; 0 inside it."""
    return np.hypot(east - np.clip(east, x[0], x[-1]), north - np.clip(north, y[0], y[-1]))


def check_site(site: "Site") -> None:
    """Refuse what cannot be a site, and warn of what is probably in another unit."""
    _check_axis("x", site.x)
    _check_axis("y", site.y)
    check_grid_size(site.x.size, site.y.size)
    _check_shapes(site)
    _check_fields(site)
    _check_weights(site)
    _check_substations(site)
    _warn_of_units(site)


def _check_axis(name: str, axis: np.ndarray) -> None:
    if axis.ndim != 1 or axis.size < 2 or not np.isfinite(axis).all():
        raise InputError(f"'{name}' must be a list of at least two finite coordinates in metres.")
    steps = np.diff(axis)
    if steps.min() <= 0:
        at = int(steps.argmin())
        raise InputError(
            f"'{name}' must ascend, but goes from {axis[at]:g} to {axis[at + 1]:g} at index {at}. "
            "Sort the grid along that axis."
        )
    if np.abs(axis - np.linspace(axis[0], axis[-1], axis.size)).max() > 0.02 * steps.mean():
        raise InputError(
            f"'{name}' is not evenly spaced: its steps run from {steps.min():g} to {steps.max():g} m. "
            "Interpolate to a regular grid, as `wecjax site build` does."
        )


def _check_shapes(site: "Site") -> None:
    sizes = {"month": 12}  # any other is set by the first variable that has it
    for name, variable in VARIABLES.items():
        if (values := getattr(site, name)) is None:
            continue
        own = values.shape + (1,) * len(variable.dims)
        shape = tuple(sizes.setdefault(dim, size) for dim, size in zip(variable.dims, own, strict=False))
        if values.shape != shape:
            raise InputError(f"'{name}' has the shape {values.shape}, but this site needs {shape}.")


def _check_fields(site: "Site") -> None:
    for name in ("depth", "wave_power"):
        if np.isinf(getattr(site, name)).any():
            raise InputError(f"'{name}' holds an infinite value. Mark land and gaps with NaN.")
    if not site.wet.any():
        raise InputError(
            "The site is all land: no node has a depth above 0. "
            "Depth is positive down; if the values are elevations, change their sign."
        )
    negative = np.argwhere(site.wet & (site.wave_power < 0))
    if negative.size:
        row, column = negative[0]
        raise InputError(
            f"'wave_power' is {site.wave_power[row, column]:g} W/m at column {column}, row {row}. "
            "It cannot be negative; mark gaps with NaN."
        )
    if not 0 < site.hours_per_year <= _LONGEST_YEAR:
        raise InputError(f"'hours_per_year' is {site.hours_per_year:g}. Give a value above 0 and up to 8784.")


def _check_weights(site: "Site") -> None:
    if (site.years is None) != (site.year_weight is None):
        raise InputError("'years' and 'year_weight' go together. Give both or neither.")
    for name in ("state_weight", "year_weight"):
        weight = getattr(site, name)
        if weight is not None and not (np.all((weight >= 0) & (weight < np.inf)) and weight.any(-1).all()):
            raise InputError(f"'{name}' must hold shares of time: finite, none negative, not all zero.")


def _check_substations(site: "Site") -> None:
    if site.substations.shape[1:] != (2,) or not site.substations.size:
        raise InputError("The site needs at least one substation, as an (x, y) pair in metres.")
    if not np.isfinite(site.substations).all():
        raise InputError(f"The substations {site.substations.tolist()} must be finite (x, y) in metres.")
    for x, y in site.substations:
        if distance_outside(site.x, site.y, x, y) > ABSURD_SUBSTATION:
            message = (
                f"The substation at {x:.10g}, {y:.10g} is over {ABSURD_SUBSTATION / 1e3:.0f} km from the "
                f"site, whose centre is {site.x.mean():.8g}, {site.y.mean():.8g}. Give it in the site's "
                "metres, easting first, not as longitude and latitude."
            )
            if not site.attrs.get(DISTANT):
                raise InputError(message)
            warn(message)


def _warn_of_units(site: "Site") -> None:
    if max(site.dx, site.dy) < 1:
        warn(
            f"The site's nodes are {site.dx:.3g} × {site.dy:.3g} m apart. 'x' and 'y' are projected metres: "
            "convert them if they are degrees or kilometres."
        )
    best = np.fmax.reduce(site.wave_power[site.wet])
    if 0 < best < _WAVE_POWER[0] or best > _WAVE_POWER[1]:
        advice = "If it is in kW/m, multiply it by 1,000." if best < _WAVE_POWER[0] else "No sea has so much."
        warn(f"'wave_power' is a mean in W/m, and its highest value is {best:,.4g}. {advice}")
    if (deepest := site.depth[site.wet].max()) > _DEEPEST:
        warn(f"'depth' is in metres, and reaches {deepest:,.6g}. Check its unit, and mark gaps with NaN.")
