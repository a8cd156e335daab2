"""Sentences for the user about runs that blew up, and about results that strain the model."""

import numpy as np
import xarray as xr

from wec_jax.colocation.climate import wave_spectra
from wec_jax.colocation.dynamics.hydrodynamics import FREQUENCIES
from wec_jax.colocation.dynamics.results import peak
from wec_jax.colocation.dynamics.settings import SimulationSettings
from wec_jax.waves.states import SeaStates

LONG_STEP = 0.2  # s
LARGE_PITCH = 30.0  # degrees
LARGE_HEAVE = 7.5  # m: the converter's draft
LOST_VARIANCE = 0.1
PLATFORM_MODES = {"surge": 0.046, "pitch": 0.22}  # rad/s
NAMED_STATES = 6


def _named(results: xr.Dataset, chosen: np.ndarray | xr.DataArray) -> str:
    """'2 of 35 sea states (Hs 1 m, Tp 5 s; ...)'."""
    chosen = np.asarray(chosen)
    pairs = zip(results.hs.values[chosen], results.tp.values[chosen], strict=True)
    names = [f"Hs {hs:g} m, Tp {tp:g} s" for hs, tp in pairs]
    listed = names if len(names) <= NAMED_STATES else [names[0], "…", names[-1]]
    return f"{len(names)} of {len(chosen)} sea states ({'; '.join(listed)})"


def explain_failures(results: xr.Dataset, settings: SimulationSettings) -> list[str]:
    """For each sea state that blew up: when, how, and the remedy."""
    shorter = f"Try a shorter step (--step {settings.step / 2:g})"
    sentences = []
    for index in np.flatnonzero(~results.sound.values):
        state = results.isel(state=index)
        first = state.isel(system=int(np.nanargmin(state.failed_at.values)))
        if first.capsized or first.system == "converter alone":
            cause, remedy = "a converter pitched beyond 90°", "raise 'viscous_ratio' under [converter]"
        else:
            cause, remedy = (
                "the platform left the reach of its lines",
                "check [platform], [mooring] and [rotor]",
            )
        sentences.append(
            f"The run at Hs {first.hs:g} m, Tp {first.tp:g} s blew up after {first.failed_at:.0f} s "
            f"({first.system.item()}): {cause}. That sea state is left out of every total. {shorter}; "
            f"if it still blows up, the sea is beyond this model: {remedy}, "
            "or leave the sea out with --hs and --tp."
        )
    return sentences


def doubts(results: xr.Dataset, settings: SimulationSettings, seas: SeaStates) -> list[str]:
    """One sentence for each way in which the results deserve a second look."""
    omega = np.linspace(0.01, FREQUENCIES[-1], 600)
    lost = 1 - 16 * np.trapezoid(wave_spectra(omega, seas), omega, axis=0) / seas.hs**2
    pitch, heave = (peak(results[f"wec_{name}_statistics"]).max("wec") for name in ("pitch", "heave"))
    mistuned = abs(results.pitch_period / results.target_period - 1) > 0.02
    wind = results.wind.values
    feeding = np.any([settings.rotor.damping(wind, omega) < 0 for omega in PLATFORM_MODES.values()], axis=0)
    checks = [
        (
            (pitch > LARGE_PITCH) | (heave > LARGE_HEAVE),
            f"a converter pitches beyond {LARGE_PITCH:g}° or heaves beyond its draft (at most "
            f"{pitch.max():.0f}° and {heave.max():.1f} m). The waves' forces are linear, so read those "
            "results as rough.",
        ),
        (
            mistuned,
            "the ballast cannot bring the pitch resonance to its target, and stays at its limit. The limits "
            "are under [converter].",
        ),
        (
            lost > LOST_VARIANCE,
            f"up to {lost.max():.0%} of the waves' variance lies above {FREQUENCIES[-1]:g} rad/s, where the "
            "hydrodynamics end, and is left out. Use longer periods for loads that must be complete.",
        ),
        (
            feeding,
            "the rotor feeds the platform's motion (negative damping above rated wind). Raise "
            "'controller_lag' under [rotor], unless that is what you study.",
        ),
    ]
    sentences = [f"In {_named(results, chosen)} {text}" for chosen, text in checks if chosen.any()]
    if settings.step > LONG_STEP:
        sentences.append(
            f"A step of {settings.step:g} s is coarse for waves of up to {FREQUENCIES[-1]:g} rad/s. "
            f"Use {LONG_STEP:g} s or less for figures that you will quote."
        )
    return sentences
