"""Correct a site by a buoy inside it: a gain on Hs and on Te for each state, fading away from the buoy."""

import logging
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from wec_jax.errors import InputError, warn
from wec_jax.site.buoys.hours import (
    Buoy,
    Hours,
    buoy_point,
    errors,
    lasting_error,
    likeness,
    pair_hours,
    places_of,
    quarters,
    shared_hours,
)
from wec_jax.site.model import Site
from wec_jax.site.seas import offshore_seas
from wec_jax.site.trust import with_trust
from wec_jax.waves.climate.load import WaveClimate
from wec_jax.waves.climate.record import WaveRecord, month_of
from wec_jax.waves.spectra import wave_power

FEWEST_HOURS = 100
_PRIOR_HOURS = 10.0  # seas that the buoy saw for less lean on the gain of all seas together
_GAINS = (1 / 3, 3.0)
# Where the correction has fallen to 61 %, each by itself:
_DISTANCE = 10e3  # m from the buoy
_DEPTH_RATIO = 2.0
_SHELTER = 0.2  # rms over the states of ln(Hs / Hs at the buoy)
_EXPOSED = 0.05  # the same of ln(Hs / Hs offshore), within which a node has the offshore sea
_DEEP = 100.0  # m: greater depths are alike

_log = logging.getLogger(__name__)


def check_buoy(site: Site, offshore: WaveRecord, buoy: Buoy) -> None:
    """Refuse a buoy that is not in the site's water, or that shares too few hours with the record."""
    buoy_point(site, buoy)
    if (count := shared_hours(offshore, buoy.record).size) < FEWEST_HOURS:
        raise InputError(
            f"The buoy shares {count} hours with the offshore record, and --calibrate needs "
            f"{FEWEST_HOURS} or more; a year is best. Give longer records."
        )


def calibrated(site: Site, climate: WaveClimate, buoy: Buoy) -> Site:
    """The corrected site. Its arrays are those of `site`, changed in place."""
    hours = pair_hours(site, climate.record, buoy)
    if not hours.modelled()[0].mean() > 0.01 * hours.measured.hs.mean():
        raise InputError(
            "The site has no waves at the buoy to correct. Check --calibrate-at, and the depths there."
        )
    gains, reach = fit_gains(hours, np.ones(hours.time.size, bool)), buoy_reach(site, hours.node)
    report: dict[str, Any] = _report(hours, buoy) | {"reach": float(np.mean(reach[site.wet] > 0.5))}
    _log.info(
        f"Calibrated: the bias of wave power at the buoy was {report['before']['bias']['power']:+.1%}. "
        f"On hours that the fit has not seen it is {report['unseen']['bias']['power']:+.1%}, and "
        f"±{report['error']['power']:.1%} from one quarter of the record to another. "
        f"At least half of the correction reaches {report['reach']:.0%} of the sea."
    )
    doubts = _doubts(hours, report)
    warn(*doubts)
    return with_trust(_corrected(site, climate, gains, reach), calibration=report, doubts=doubts)


def fit_gains(hours: Hours, among: np.ndarray) -> np.ndarray:
    """The gains (Hs and Te, state) that give the site the buoy's means among seas like each state.

    The solver is linear, so its errors go by period and direction. Seas of all heights therefore share a
    gain, and a year without storms still corrects them.
    """
    state, share = hours.like.state[among], hours.like.share[among]
    places = places_of(hours.states)[:, 1:]
    near = np.exp(-0.5 * cdist(places, places, "sqeuclidean"))

    def total(values: np.ndarray) -> np.ndarray:
        own = np.bincount(state.ravel(), (share * values[among, None]).ravel(), len(places))
        return near @ own + _PRIOR_HOURS * values[among].mean()

    sides = zip((hours.measured.hs, hours.measured.te), hours.modelled(), strict=True)
    return np.clip([total(buoy) / np.maximum(total(site), 1e-9) for buoy, site in sides], *_GAINS)


def buoy_reach(site: Site, node: tuple[int, int]) -> np.ndarray:
    """The share of the correction that each node takes: 1 at the buoy, and less in unlike places.

    The offshore record is a measurement too, so a node whose waves are more like its than the buoy's takes
    little.
    """
    assert site.hs is not None
    states, (shelter, changed) = offshore_seas(site), np.zeros((2, *site.depth.shape))
    energy = states.weight * states.hs**2
    for hs, offshore, share in zip(site.hs, states.hs, energy / energy.sum(), strict=True):
        floor = 0.05 * offshore + 1e-6
        shelter += share * np.log((hs + floor) / (hs[node] + floor)) ** 2
        changed += share * np.log((hs + floor) / (offshore + floor)) ** 2
    depth = np.log(np.clip(site.depth, 0.05, _DEEP))
    distance = np.hypot(site.x[None] - site.x[node[1]], site.y[:, None] - site.y[node[0]])
    unlike = (distance / _DISTANCE) ** 2 + ((depth - depth[node]) / np.log(_DEPTH_RATIO)) ** 2
    inshore = 1 / (1 + shelter / (changed + _EXPOSED**2))
    return np.nan_to_num(inshore * np.exp(-0.5 * (unlike + shelter / _SHELTER**2)))


def _corrected(site: Site, climate: WaveClimate, gains: np.ndarray, reach: np.ndarray) -> Site:
    assert site.hs is not None and site.te is not None
    states, (before, after) = climate.states, np.zeros((2, *reach.shape))
    for hs, te, weight, hs_gain, te_gain in zip(site.hs, site.te, states.weight, *gains, strict=True):
        before += weight * wave_power(hs, te, site.depth, states.gamma)
        hs *= hs_gain**reach
        te *= te_gain**reach
        after += weight * wave_power(hs, te, site.depth, states.gamma)
    changes: dict[str, Any] = {"wave_power": site.wave_power * (after + 1e-9) / (before + 1e-9)}
    if (
        climate.storm and site.storm_hs is not None
    ):  # a buoy's few years may raise the storm, but not lower it
        gain = likeness(states, climate.storm.seas).mean(gains[0])[0]
        changes["storm_hs"] = site.storm_hs * max(gain, 1.0) ** reach
    return replace(site, **changes)


def _report(hours: Hours, buoy: Buoy) -> dict[str, Any]:
    """The errors at the buoy: before, and with each quarter of the hours corrected by a fit to the others."""
    seas = [hours.modelled(*fit_gains(hours, ~span))[:, span] for span in quarters(hours.time.size)]
    unseen, measured = (
        hours.quantities(*np.hstack(seas)),
        hours.quantities(hours.measured.hs, hours.measured.te),
    )
    return {
        "buoy": buoy.record.source,
        "position": buoy.position,
        "hours": hours.time.size,
        "start": str(hours.time[0]),
        "end": str(hours.time[-1]),
        "before": errors(hours.quantities(*hours.modelled()), measured),
        "unseen": errors(unseen, measured),
        "error": lasting_error(unseen, measured),
    }


def _doubts(hours: Hours, report: dict[str, Any]) -> list[str]:
    doubts = []
    if (months := np.unique(month_of(hours.time)).size) < 11:
        doubts.append(
            f"The calibration has seen {months} of the 12 months, so it may be further off in other seasons "
            "than its stated error. A whole year is best."
        )
    if not -0.4 < (bias := report["before"]["bias"]["hs"]) < 0.6:
        doubts.append(
            f"Before calibration, Hs at the buoy was {bias:+.0%} off, which is more than a calibration "
            "should mend. Check the buoy's place, its unit and the depths."
        )
    return doubts
