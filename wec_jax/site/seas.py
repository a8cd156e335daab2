"""A site's sea states: offshore, and at a point."""

import numpy as np
from pyproj import CRS

from wec_jax.errors import InputError
from wec_jax.site.grid import Grid
from wec_jax.site.model import Site, site_gamma
from wec_jax.waves.spectra import te_over_tp
from wec_jax.waves.states import SeaStates

_REMEDY = "Make the site with `wecjax site build`."


def offshore_seas(site: Site) -> SeaStates:
    """The seas at the site's boundary. Their weights sum to 1, and their directions are from true north."""
    if site.state_hs is None or site.state_tp is None or site.state_weight is None:
        raise InputError(f"The site holds no offshore sea states. {_REMEDY}")
    direction = np.nan if site.state_direction is None else site.state_direction
    weight = site.state_weight / site.state_weight.sum()
    return SeaStates(site.state_hs, site.state_tp, direction, weight, gamma=site_gamma(site))


def seas_at(site: Site, x: float, y: float) -> SeaStates:
    """The seas at the node nearest to a point in the site's metres. Their weights sum to 1.

    Directions are from the grid's north, as a layout is; a site without local ones gives those offshore.
    Tp is that of a JONSWAP sea with the local Te.
    """
    if site.hs is None or site.te is None or site.state_weight is None:
        raise InputError(f"The site holds no local Hs and Te for its sea states. {_REMEDY}")
    row, column = wet_node(site, x, y)
    if site.direction is not None:
        direction = site.direction[:, row, column]
    elif site.state_direction is not None:
        direction = grid_of(site).from_grid_north(site.state_direction)
    else:
        direction = np.full(len(site.hs), np.nan)
    te, gamma = site.te[:, row, column], site_gamma(site)
    weight = site.state_weight / site.state_weight.sum()
    return SeaStates(site.hs[:, row, column], te / te_over_tp(gamma), direction, weight, te, gamma)


def grid_of(site: Site) -> Grid:
    """The site's nodes and CRS."""
    return Grid(site.x, site.y, None if site.crs is None else CRS.from_user_input(site.crs))


def wet_node(site: Site, x: float, y: float) -> tuple[int, int]:
    """The row and column nearest to a point, which must be in the site's water."""
    row, column = grid_of(site).node(x, y)
    if not (abs(site.x[column] - x) <= site.dx and abs(site.y[row] - y) <= site.dy):
        raise InputError(
            f"The point {x:,.0f} E, {y:,.0f} N is outside the site, which spans {site.x[0]:,.0f} to "
            f"{site.x[-1]:,.0f} E and {site.y[0]:,.0f} to {site.y[-1]:,.0f} N. Choose a point inside it."
        )
    if not site.wet[row, column]:
        raise InputError(f"The point {x:,.0f} E, {y:,.0f} N is on land. Choose a point in the water.")
    return row, column
