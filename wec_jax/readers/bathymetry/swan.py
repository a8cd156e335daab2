"""Bathymetry from a SWAN case: a deck, the bottom file that it reads, or output that holds the bottom."""

import logging
from pathlib import Path

import numpy as np
from pyproj import CRS

from wec_jax.errors import InputError, warn
from wec_jax.readers.bathymetry.survey import Survey
from wec_jax.readers.swan.bottom import read_bottom
from wec_jax.readers.swan.deck import decks_near
from wec_jax.readers.swan.model import Deck
from wec_jax.readers.swan.run import read_output

_log = logging.getLogger(__name__)


def deck_that_reads(path: Path) -> Deck | None:
    """The deck near a file that takes it as its bottom."""
    return next(
        (deck for deck in decks_near(path) if deck.bottom.data and deck.names(deck.bottom.data.name, path)),
        None,
    )


def read_deck_bottom(deck: Deck) -> Survey:
    """The bottom that a deck reads."""
    x, y, bottom = read_bottom(deck)
    if deck.unread:
        warn(f"{deck.unread[0]} The bottom is read all the same.")
    if deck.level or deck.water_level.data:
        level = "a field of water levels" if deck.water_level.data else f"the water {deck.level:g} m up"
        _log.info(f"{deck.path} sets {level}, which is not added; --water-level does that here.")
    if deck.north != 90:
        warn(
            f"{deck.path} puts north at {deck.north:g}° from its x axis, but a site's y axis points north. "
            f"Add {90 - deck.north:g}° to the directions of the waves."
        )
    name = deck.bottom.data.name if deck.bottom.data else ""
    return _survey(str(deck.path), f"SWAN deck with the bottom file '{name}'", x, y, bottom, deck)


def read_output_bottom(path: Path) -> Survey:
    """BOTLEV or DEPTH from a SWAN output file."""
    output = read_output(path)
    name = next((name for name in ("bottom", "depth") if name in output.fields), None)
    if name is None:
        raise InputError(
            f"{path} is SWAN output without BOTLEV or DEPTH, so it holds no seabed. "
            "Give the run's deck as the bathymetry, or use `wecjax site from-swan`."
        )
    if np.isinf(output.fields[name]).any():
        raise InputError(f"{path}: SWAN printed some depths as stars. Give the run's deck as the bathymetry.")
    return _survey(
        str(path), f"SWAN output, its {name}", output.x, output.y, output.fields[name], output.deck
    )


def _survey(label: str, kind: str, x: np.ndarray, y: np.ndarray, z: np.ndarray, deck: Deck | None) -> Survey:
    is_grid = bool(np.all(x == x[:1]) and np.all(y == y[:, :1]))
    spherical = deck is not None and deck.spherical
    return Survey(
        label=label,
        description=kind,
        x=x[0] if is_grid else x.ravel(),
        y=y[:, 0] if is_grid else y.ravel(),
        z=z if is_grid else z.ravel(),
        crs=CRS.from_epsg(4326) if spherical else None,
        in_degrees=spherical if deck else None,
        stated_sign="down",
        unit="m",
        gaps_are_land=True,
    )
