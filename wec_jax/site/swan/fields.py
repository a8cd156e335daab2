"""From the output of one SWAN run to depth, Hs, Te and wave power at its nodes."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from wec_jax.constants import GRAVITY, SEAWATER_DENSITY
from wec_jax.errors import InputError
from wec_jax.readers.swan.bottom import read_field
from wec_jax.readers.swan.model import Deck, InputField
from wec_jax.readers.swan.quantities import PERIODS, QUANTITIES
from wec_jax.readers.swan.run import Output
from wec_jax.readers.swan.spectra import read_spectra
from wec_jax.waves import spectra
from wec_jax.waves.directions import mean_direction
from wec_jax.waves.dispersion import group_velocity

_USE_MAT = "Ask SWAN for a .mat file, or give OUTPUT OPTIONS BLOCK 9."
_LEAST_WATTS = 30.0  # W/m for Hs = 1 m. A sea carries thousands, and under 2 in SWAN's default m³/s.
_PERIOD_KINDS = {"smooth_tp": "tp", "tp": "tp", "tm01": "tm", "relative_tm01": "tm", "tz": "tz"}
_CALM = 0.05  # m
_MISSING_SHARE = 0.05  # of the wet nodes: output grids interpolate, so a few near the shore may lack waves


@dataclass(frozen=True, eq=False)
class LocalSea:
    """Fields (rows, columns), NaN on dry nodes, and how they were found."""

    depth: np.ndarray
    hs: np.ndarray
    te: np.ndarray
    power: np.ndarray
    direction: np.ndarray | None  # coming from, clockwise from SWAN's y axis
    method: str


def local_sea(output: Output, gamma: float, net_flux: bool) -> LocalSea:
    """Omnidirectional power is no output of SWAN: it comes from the spectra, or from Hs, Te and depth."""
    place = output.files[0]
    if "hs" not in output.fields:
        raise InputError(f"{place} holds no HSIGN. Ask SWAN for DEPTH, HSIGN and TMM10.")
    depth, depth_from = _depth(output)
    wet = _wet(output, depth)
    hs, depth = np.where(wet, output.fields["hs"], np.nan), np.where(wet, depth, np.nan)
    te, te_from = _energy_period(output, wet, gamma)
    if net_flux:
        power, power_from = _net_flux(output, hs, wet)
    elif (path := _spectra_file(output)) is not None:
        power, power_from = _power_of_spectra(path, depth), "the spectra"
    else:
        power, power_from = spectra.wave_power(hs, te, depth, gamma), "Hs, Te and depth"
    if not np.isfinite(power[wet]).all():
        raise InputError(f"{place}: the wave power is unknown at some wet nodes. {_USE_MAT}")
    method = f"depth from {depth_from}, Te from {te_from}, power from {power_from}"
    return LocalSea(depth, hs, te, power, _direction(output, hs), method)


def _direction(output: Output, hs: np.ndarray) -> np.ndarray | None:
    """DIR, if its convention is known and no value of it is lost."""
    deck, fields = output.deck, output.fields
    nautical = deck.nautical if deck else "nautical" in fields
    if "direction" not in fields or not (deck or nautical or "cartesian" in fields):
        return None
    direction = (
        fields["direction"] + (90 - deck.north if deck else 0) if nautical else 270 - fields["direction"]
    )
    if deck and deck.frame_directions and not nautical:
        grid = deck.grids[output.grid]
        direction = direction - (grid.angle if grid.steps else np.nan)
    known = np.isfinite(direction) & np.isfinite(hs)
    if (~known & (hs > _CALM)).any() or not known.any():
        return None
    mean = np.nan_to_num(mean_direction(direction[known], hs[known] ** 2))
    return np.where(known, direction, mean + 0 * hs) % 360  # SWAN gives none where no wave arrives


def _depth(output: Output) -> tuple[np.ndarray, str]:
    """DEPTH; where that is absent or starred, BOTLEV or the bottom file plus the water level."""
    deck, depth, origins = output.deck, np.full(output.x.shape, np.inf), []
    for name in ("depth", "bottom"):
        if name in output.fields and np.isinf(depth).any():
            level = _water_level(output) if name == "bottom" else 0.0
            depth = np.where(np.isinf(depth), output.fields[name] + level, depth)
            origins.append(QUANTITIES[name].short.upper())
    data = deck.bottom.data if deck else None
    if np.isinf(depth).any() and deck and data and (not origins or deck.locate(data.name)):
        bottom = _input_at(deck, deck.bottom, "BOTTOM", output)
        depth = np.where(np.isinf(depth), bottom + _water_level(output), depth)
        origins.append("the bottom file")
    if not origins:
        raise InputError(
            f"{output.files[0]} holds no DEPTH. Ask SWAN for it, or put the deck and bottom beside it."
        )
    return np.where(depth > (deck.least_depth if deck else 0), depth, np.nan), " and ".join(origins)


def _water_level(output: Output) -> np.ndarray | float:
    deck = output.deck
    if deck is None or deck.water_level.data is None:
        return deck.level if deck else 0.0
    return deck.level + _input_at(deck, deck.water_level, "WLEVEL", output)


def _input_at(deck: Deck, field: InputField, name: str, output: Output) -> np.ndarray:
    """An input field on the nodes of the output."""
    grid, given = read_field(deck, field, name)
    if grid.steps is None:
        if grid != deck.grids[output.grid]:
            raise InputError(f"{deck.path}: the output is not on the curvilinear grid. Ask SWAN for DEPTH.")
        return given
    offset = (output.x - grid.origin[0] + 1j * (output.y - grid.origin[1])) * np.exp(
        -1j * np.radians(grid.angle)
    )
    # Rounded, so that a node of the input grid takes nothing from an exception value beside it.
    at = np.round(np.stack([offset.imag / grid.steps[1], offset.real / grid.steps[0]], axis=-1), 4)
    axes = (np.arange(grid.rows), np.arange(grid.columns))
    total, known = (
        RegularGridInterpolator(axes, values, bounds_error=False)(at)
        for values in (np.nan_to_num(given), np.isfinite(given) * 1.0)
    )
    return np.where(known > 0.5, total / np.maximum(known, 0.5), np.nan)


def _wet(output: Output, depth: np.ndarray) -> np.ndarray:
    """Stars mean land only where something else says so."""
    hs, place = output.fields["hs"], output.files[0]
    dry = np.isnan(depth) | np.isnan(hs)
    for name in set(PERIODS) & set(output.fields):
        dry |= np.isinf(hs) & np.isnan(output.fields[name])
    if (starred := ~dry & (np.isinf(hs) | np.isinf(depth))).any():
        raise InputError(f"{place}: SWAN printed Hs or depth as stars at {starred.sum()} nodes. {_USE_MAT}")
    lacking = np.isnan(hs) & np.isfinite(depth)
    if dry.all() or ("depth" in output.fields and lacking.sum() > _MISSING_SHARE * (~dry).sum()):
        raise InputError(f"{place} has no wave height at {lacking.sum():,} wet nodes. Run SWAN again.")
    return ~dry


def _energy_period(output: Output, wet: np.ndarray, gamma: float) -> tuple[np.ndarray, str]:
    name = next((name for name in PERIODS if name in output.fields), None)
    if name is None:
        raise InputError(
            f"{output.files[0]} holds no wave period that can be told by name. Ask SWAN for TMM10."
        )
    ratio = spectra.te_over(_PERIOD_KINDS.get(name, "te"), gamma)
    te = output.fields[name] * ratio
    known = wet & np.isfinite(te)
    if (wet & ~known & (output.fields["hs"] > _CALM)).any():
        raise InputError(f"{output.files[0]}: the period is missing at nodes that have waves. {_USE_MAT}")
    calm = np.median(te[known]) if known.any() else 1.0  # SWAN gives no period where no wave arrives
    origin = QUANTITIES[name].keyword + ("" if ratio == 1 else f" × {ratio:.3f}")
    return np.where(known, te, np.where(wet, calm, np.nan)), origin


def _net_flux(output: Output, hs: np.ndarray, wet: np.ndarray) -> tuple[np.ndarray, str]:
    """Most formats do not record TRANSP's unit, but the two differ by a factor of 10,000."""
    if not {"transport_x", "transport_y"} <= set(output.fields):
        raise InputError(f"{output.files[0]} holds no TRANSP. Ask SWAN for it, or leave out --net-flux.")
    flux = np.where(wet, np.hypot(output.fields["transport_x"], output.fields["transport_y"]), np.nan)
    if np.nansum(flux) >= _LEAST_WATTS * np.nansum(hs**2):
        return flux, "the size of TRANSP, in W/m"
    return flux * SEAWATER_DENSITY * GRAVITY, "the size of TRANSP, in m³/s"


def _spectra_file(output: Output) -> Path | None:
    deck = output.deck
    for request in deck.requests if deck else ():
        if deck and request.kind == "SPECOUT" and request.grid == output.grid:
            return deck.locate(request.name)
    return None


def _power_of_spectra(path: Path, depth: np.ndarray) -> np.ndarray:
    """ρ g ∫ cg E df. The frequencies are evenly spaced in their logarithm."""
    frequencies, density = read_spectra(path)
    if len(density) != depth.size:
        raise InputError(f"{path} holds {len(density):,} spectra for {depth.size:,} nodes. Run SWAN again.")
    speed = group_velocity(2 * np.pi * frequencies[None], depth.reshape(-1, 1))
    flux = np.trapezoid(speed * np.nan_to_num(density) * frequencies[None], np.log(frequencies), axis=1)
    return SEAWATER_DENSITY * GRAVITY * flux.reshape(depth.shape)
