"""How far a site's energy may be off at a place, by the buoys that the site has met."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wec_jax.site.buoys.calibrate import buoy_reach
from wec_jax.site.model import Site
from wec_jax.site.seas import grid_of, wet_node
from wec_jax.site.trust import site_trust

UNCHECKED_ERROR = 0.2  # an assumption, of the size of the biases in docs/validation/buoys.md


def energy_error(site: Site, x: ArrayLike, y: ArrayLike) -> float | None:
    """The standard error of the mean yearly energy at some points, as a share of it. None without a buoy.

    A buoy vouches only for places like its own. Elsewhere the error is `UNCHECKED_ERROR`, or that of the
    uncorrected site at the buoy if it is greater.
    """
    trust = site_trust(site)
    checks = [*trust["validation"], *filter(None, [trust["calibration"]])]
    if not checks or site.hs is None:
        return None
    places = grid_of(site).node(np.ravel(x), np.ravel(y))
    nodes = [wet_node(site, *map(float, site.from_lonlat(*check["position"]))) for check in checks]
    reach = np.array([buoy_reach(site, node)[places] for node in nodes])
    own = np.array([_of_energy(check["error"]) for check in checks])
    before = [_of_energy(check["before"]["bias"]) for check in checks if "before" in check]
    elsewhere, share = max(UNCHECKED_ERROR, *own, *before), reach.max(axis=0)
    return float(np.mean(np.sqrt(share * own[reach.argmax(axis=0)] ** 2 + (1 - share) * elsewhere**2)))


def _of_energy(error: dict[str, Any]) -> float:
    """A yield goes with Hs² but seldom with Te, so errors that cancel in the wave power need not in it."""
    return max(abs(error["power"]), 2 * abs(error["hs"]))
