"""From a user's bathymetry and wave record to a site."""

import logging
from dataclasses import replace
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from wec_jax import __version__
from wec_jax.devices import describe, find_devices, on_device
from wec_jax.errors import refuse_unknown, warn
from wec_jax.progress import Progress
from wec_jax.settings import stated
from wec_jax.site.buoys.calibrate import calibrated, check_buoy
from wec_jax.site.buoys.hours import read_buoy
from wec_jax.site.coast import LOCAL_WAVES, Coast, read_coast
from wec_jax.site.doubts import record_doubts
from wec_jax.site.model import Site
from wec_jax.site.seas import grid_of
from wec_jax.site.settings import BathymetrySources, SiteKeywords, SiteSettings, as_fields
from wec_jax.site.trust import with_trust
from wec_jax.threads import usable_cores
from wec_jax.waves.climate.load import WaveClimate, Waves
from wec_jax.waves.solver.checks import check_domain, check_states, checked_grid
from wec_jax.waves.solver.offshore import OffshoreSpectra
from wec_jax.waves.solver.seabed import Seabed
from wec_jax.waves.solver.solve import WaveFields, carry

# Hs over the highest wave that the depth allows, when one wave in a thousand breaks (Battjes and Janssen)
_BREAKS = 0.54

_log = logging.getLogger(__name__)


def build_site(
    bathymetry: BathymetrySources | None = None,
    waves: "Waves | None" = None,
    substation: ArrayLike | None = None,
    *,
    calibrate: "Waves | None" = None,
    settings: SiteSettings | None = None,
    device: str = "auto",
    progress: Progress | None = None,
    **options: Unpack[SiteKeywords],
) -> Site:
    """Grid the bathymetry, reduce the record to sea states, and carry each of them across the seabed.

    `bathymetry` and `waves` are each a file, a list of files, or data in memory. `substation` is one point or
    several, in the bathymetry's coordinates. `calibrate` is the record of a buoy inside the site, at the
    longitude and latitude `calibrate_at`. `options` are the flags of `wecjax site build`, with underscores::

        site = build_site("gebco.nc", "46225h2019.txt", (-117.25, 32.87), bbox=(-117.4, 32.8, -117.23, 32.95))

    `settings` may hold any of these, and an argument wins. `progress(done, total)` follows the solver.
    """
    inputs = {"bathymetry": bathymetry, "waves": waves, "substation": substation, "calibrate": calibrate}
    refuse_unknown(options, SiteKeywords.__annotations__, "Unknown option")
    given = SiteSettings(**stated(settings or {}) | as_fields({**inputs, **options}))
    find_devices(device)  # refused before any file is read
    return site_of_coast(read_coast(given), given, device, progress)


def site_of_coast(coast: Coast, given: SiteSettings, device: str, progress: Progress | None) -> Site:
    """The long part of a build, once the files are read."""
    climate, buoy, devices = coast.climate, None, find_devices(device)
    assert climate is not None
    if given.calibrate is not None:
        buoy = read_buoy(given.calibrate, given.calibrate_at, given, climate.options, "--calibrate-at")
        check_buoy(coast.base, climate.record, buoy)
    _log.info(f"Device: {describe(devices[:1], usable_cores())}")
    with on_device(device):
        site = _site(coast, climate, _solve(coast, climate, progress))
    site = _with_doubts(site, coast, climate)
    site = calibrated(site, climate, buoy) if buoy else site
    if site.storm_hs is None:
        _log.info("The site has no 50-year sea: that needs a year of dated waves, or --storm-hs.")
        return site
    return replace(site, storm_breaks=site.storm_hs > _BREAKS * coast.physics.breaker_index * site.depth)


def _solve(coast: Coast, climate: WaveClimate, progress: Progress | None) -> WaveFields:
    """The fields of the states, and after them those of the storm."""
    grid, physics, seas = grid_of(coast.base), coast.physics, coast.seas()
    if climate.record.is_binned and not climate.options.drop_rare:
        offshore = OffshoreSpectra.of_record(climate.record, climate.states, grid.lean, physics)
    else:
        check_states(seas)
        offshore = OffshoreSpectra.jonswap(seas, physics)
    if climate.storm:
        offshore = offshore.joined(OffshoreSpectra.jonswap(grid.turned(climate.storm.seas), physics))
    seabed = Seabed.build(*checked_grid(grid.x, grid.y, coast.base.depth), coast.obstacles, physics)
    check_domain(seabed, seas)
    return carry(seabed, offshore, progress)


def _site(coast: Coast, climate: WaveClimate, fields: WaveFields) -> Site:
    count = len(climate.states)
    return coast.site(
        source=f"{coast.base.source} {LOCAL_WAVES} by wecjax {__version__}.",
        wave_power=fields.mean_power(np.pad(climate.states.weight, (0, len(fields.hs) - count))),
        hs=fields.hs[:count],
        te=fields.te[:count],
        direction=fields.direction[:count],
        storm_hs=fields.hs[count:].max(axis=0) if climate.storm else None,
        **climate.year_fields(),
    )


def _with_doubts(site: Site, coast: Coast, climate: WaveClimate) -> Site:
    record, storm, doubts = climate.record, climate.storm, record_doubts(site, climate)
    warn(*doubts)
    doubts = [*record.doubts, *doubts, *coast.doubts, *(storm.doubts if storm else ())]
    return with_trust(site, doubts, storm=storm and storm.to_dict(), waves_position=climate.position)
