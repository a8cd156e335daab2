"""What a site's inputs leave uncertain, as sentences."""

import numpy as np

from wec_jax.constants import GRAVITY
from wec_jax.site.model import Site
from wec_jax.site.seas import grid_of
from wec_jax.waves.climate.load import WaveClimate
from wec_jax.waves.spectra import wave_power

_FAR = 50e3  # m from the grid
_DEEP = GRAVITY / (4 * np.pi)  # depth over Te² at half a wavelength, where waves do not feel the bottom
_NOTABLE_LOSS = 0.1  # of the record's power, at its own place
_COARSE = 200.0  # m between soundings
_SHALLOW = 20.0  # m
_RESTS = "rest on depths"


def record_doubts(site: Site, climate: WaveClimate) -> list[str]:
    """Whether the record can stand for the sea at the site's boundary."""
    depth, doubts = climate.options.water_depth or climate.record.depth, []
    if climate.position is not None and site.crs is not None:
        grid, point = grid_of(site), site.from_lonlat(*climate.position)
        if not (away := grid.distance(*point)) <= _FAR:
            doubts.append(
                f"The waves were recorded {away / 1e3:,.0f} km from the site. Islands, headlands and wind "
                "in between are not modelled. Use a nearer record, or check the site against a buoy."
            )
        elif away == 0 and site.wet[node := grid.node(*point)]:
            depth = depth or float(site.depth[node])
            doubts += _lost_on_the_way(site, climate, node)
    return doubts + (_shallow_record(site, climate, depth) if depth else [])


def _lost_on_the_way(site: Site, climate: WaveClimate, node: tuple[int, int]) -> list[str]:
    states = climate.states
    recorded = wave_power(states.hs, states.te, site.depth[node], states.gamma) @ states.weight
    change = site.wave_power[node] / recorded - 1
    if abs(change) < _NOTABLE_LOSS:
        return []
    return [
        f"At the record's own place, the site has {abs(change):.0%} {'more' if change > 0 else 'less'} wave "
        "power than was recorded there: those waves had crossed this seabed already. Give an offshore "
        "record as --waves, and this one as --calibrate."
    ]


def _shallow_record(site: Site, climate: WaveClimate, depth: float) -> list[str]:
    boundary = np.nanmax(np.concatenate([[0], *site.depth[[0, -1]], *site.depth.T[[0, -1]]]))
    te = np.average(climate.states.te, weights=climate.states.weight * climate.states.hs**2)
    if depth > min(boundary / 2, _DEEP * te**2):
        return []
    return [
        f"The waves were recorded in {depth:,.0f} m of water, but enter the site in up to {boundary:,.0f} m, "
        "so they are refracted and sheltered twice. Use a record from deeper water, or draw --bbox in to "
        "the record's depth."
    ]


def seabed_doubts(depth: np.ndarray, spacing: np.ndarray) -> list[str]:
    """Whether the depths are fine enough for the shallow nodes. `spacing` is that of each node's data."""
    shallow = (depth > 0) & (depth < _SHALLOW)
    spacing = spacing[shallow]
    if (coarse := spacing > _COARSE).sum() <= 0.1 * shallow.sum():
        return []
    return [
        f"{coarse.sum():,} nodes in less than {_SHALLOW:.0f} m of water {_RESTS} "
        f"{np.median(spacing[coarse]):,.0f} m apart. On such data, wave power may be 30 % off there, and 4 % "
        f"in {_SHALLOW:.0f} to 50 m. Add a survey to --bathymetry, or keep the park deeper with --min-depth."
    ]


def doubts_for(doubts: list[str], least_depth: float) -> list[str]:
    """Those of a site's doubts that concern a park: one in deep water need not mind coarse shallows."""
    return [doubt for doubt in doubts if least_depth < _SHALLOW or _RESTS not in doubt]
