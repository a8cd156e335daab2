"""A hull's solved `Body`: from the package, from the disk cache, or from Capytaine."""

import contextlib
import hashlib
import logging
import math

import numpy as np
from numpy.typing import ArrayLike

from wec_jax.cache import cache_folder
from wec_jax.errors import InputError, warn
from wec_jax.hydro import bem, builtin
from wec_jax.hydro.body import Body
from wec_jax.hydro.hull import Hull
from wec_jax.hydro.modes import propagating_order
from wec_jax.hydro.shapes import Cylinder, Semisubmersible
from wec_jax.hydro.store import FORMAT, load_body, save_body
from wec_jax.progress import Progress, silent
from wec_jax.waves.dispersion import wavenumber

logger = logging.getLogger(__name__)

MAX_PANELS = 6000  # of a hull without symmetry: its matrices then take about 3 GB
MAX_ORDER = 100
_PANELS_A_WAVELENGTH = 5


def solve_body(
    hull: Hull | Cylinder | Semisubmersible,
    omega: ArrayLike,
    *,
    order: int | None = None,
    progress: Progress | None = None,
) -> Body:
    """How a hull alone responds at the frequencies `omega` (rad/s). Each hull is solved once, and cached.

    `order` is the highest angular order of the near field; by default it follows the hull's shape.
    """
    omega = np.unique(np.asarray(omega, float))
    if not (omega.size and omega[0] > 0 and np.isfinite(omega[-1])):
        raise InputError("Give at least one frequency, each above 0 and finite, in rad/s.")
    for shape, shipped in ((Cylinder(), builtin.cylinder), (Semisubmersible(), builtin.platform)):
        if hull == shape and order is None and shipped().covers(omega).all():
            return shipped()
    hull = hull if isinstance(hull, Hull) else hull.hull()
    order = near_field_order(hull) if order is None else order
    _check_size(hull, omega[-1], order)

    key = hashlib.sha256(repr((FORMAT, hull.fingerprint, hull.name, omega.round(9).tolist(), order)).encode())
    path = cache_folder("hydro") / f"{key.hexdigest()[:32]}.npz"
    with contextlib.suppress(InputError):  # a missing or damaged file is solved again
        return load_body(path)
    bem.capytaine()
    logger.info(f"Solving the {hull.name} with Capytaine at {omega.size} frequencies; this is done once.")
    body = bem.solve_hull(hull, omega, order, progress or silent)
    try:
        save_body(path, body)
    except InputError as error:
        warn(f"The solved hull is not cached. {error} WECJAX_CACHE sets the cache's folder.")
        return body
    return load_body(path)  # as every later call will see it


def near_field_order(hull: Hull) -> int:
    """A body of revolution mixes no orders and needs few; a platform's thin columns need many."""
    if hull.sectors > 12:
        return 6
    return 18 if hull.radius > 2 * hull.draft else 10


def _check_size(hull: Hull, highest: float, order: int) -> None:
    panels = len(hull.panels) + len(hull.lid)
    if panels * math.sqrt(hull.sectors) > MAX_PANELS:
        raise InputError(
            f"The {hull.name} has {panels * hull.sectors} panels with its lid; the limit for its symmetry is "
            f"{MAX_PANELS * math.sqrt(hull.sectors):.0f}. Use a coarser mesh: 2000 panels serve most hulls."
        )
    if order < 1 or propagating_order(hull.radius, wavenumber(highest), order) > MAX_ORDER:
        raise InputError(
            f"The {hull.name} reaches {hull.radius:g} m from its axis, so at {highest:g} rad/s it needs "
            f"angular orders outside 1 to {MAX_ORDER}. Check that it is in metres and centred on the origin, "
            "or lower the highest frequency."
        )
    wavelength = 2 * math.pi / wavenumber(highest)
    at_surface = hull.panels[hull.panels[..., 2].max(axis=1) > -wavelength / 8]
    longest = np.linalg.norm(at_surface - np.roll(at_surface, 1, axis=1), axis=-1).max(initial=0)
    if longest > wavelength / _PANELS_A_WAVELENGTH:
        warn(
            f"The {hull.name} has panels {longest:.2g} m long near the surface, and the shortest wave is "
            f"{wavelength:.2g} m ({highest:g} rad/s). Loads there may be poor: refine the mesh to "
            f"{wavelength / _PANELS_A_WAVELENGTH:.2g} m, or lower the highest frequency."
        )
