"""Tuning the lone converter to each sea state, by the rule of Meduri and Kang (2024).

Ballast puts the pitch resonance at the peak of the pitch excitation's spectrum. The take-off's spring
and damper then give the most power, end stops and cap included: a linear estimate starts a pattern
search in the time domain.
"""

from collections.abc import Callable

import numpy as np
from jaxtyping import Complex
from scipy.optimize import brentq
from scipy.special import erf

from wec_jax.colocation.climate import wave_spectra
from wec_jax.colocation.dynamics.batch import run_batch
from wec_jax.colocation.dynamics.converter import Converters, SlidingMassConverter, Tuning, converter_matrices
from wec_jax.colocation.dynamics.hydrodynamics import Hydrodynamics, alone
from wec_jax.colocation.dynamics.seas import Clock, Forcing, random_seas
from wec_jax.constants import GRAVITY
from wec_jax.errors import InputError
from wec_jax.hydro import builtin
from wec_jax.hydro.hull import Hydrostatics
from wec_jax.progress import silent
from wec_jax.waves.states import SeaStates

# The search has its own sea and step: it cannot fit the luck of the run, and `step` does not move it.
SEARCH_CLOCK = Clock.fitting(duration=1000.0, ramp=100.0, step=0.1)
SEARCH_SEED = [0, 1]
FIRST_FACTORS = np.array([1.5, 2.0])  # in stiffness and damping
PATTERN = np.array([(i, j) for i in (0, -1, 1) for j in (0, -1, 1)])
FASTEST_DAMPER = 15.0  # damping over the slider's mass, 1/s, that the search's step can follow


def excitation_peaks(water: Hydrodynamics, seas: SeaStates) -> np.ndarray:
    """The frequency at which each sea's spectrum of pitch moment is highest."""
    omega = np.arange(water.omega[0], water.omega[-1], 0.001)
    moment = np.abs(water.excitation_at(omega)[:, 0, 2:]) ** 2
    return omega[np.argmax(moment * wave_spectra(omega, seas), axis=0)]


def _untuned(design: SlidingMassConverter, hull: Hydrostatics, water: Hydrodynamics) -> Converters:
    def viscous(dof: int, stiffness: float) -> float:
        def mass(omega: float) -> float:
            return hull.displacement + water.added_mass_at(omega)[dof, dof]

        natural = brentq(lambda omega: omega**2 * mass(omega) - stiffness, 0.0, 1e6)
        return 2 * design.viscous_ratio * natural * mass(natural)

    return Converters(
        hull,
        design.slider_mass,
        design.rail_height,
        design.stator_length / 2,
        design.end_stop_stiffness,
        design.end_stop_damping,
        design.rated_power_kw * 1e3,
        design.mooring_stiffness,
        viscous(0, design.mooring_stiffness),
        viscous(1, hull.stiffness[2, 2]),
        Tuning(*np.zeros((6, 1))),
    )


def _ballast(design: SlidingMassConverter, model: Converters, water: Hydrodynamics, target: float) -> Tuning:
    """The lowest centre of gravity that resonates at `target`, or the ballast that comes nearest.

    Waves pitch a free hull in proportion to its metacentric height, so the ballast first moves
    outwards, and rises only when that is not enough.
    """

    def matrices(centre: float, gyration: float) -> list[np.ndarray]:
        ballasted = model.tuned(centre=np.array([centre]), gyration=np.array([gyration]))
        return [matrix[0, :3, :3] for matrix in converter_matrices(ballasted)]

    def spare_stiffness(centre: float, gyration: float, omega: float) -> float:
        """Zero at the pitch resonance of a hull that is free to surge; its mooring is too soft to count."""
        mass, _, stiffness = matrices(centre, gyration)
        mass = mass + water.added_mass_at(omega)
        return stiffness[2, 2] - omega**2 * (mass[2, 2] - mass[0, 2] ** 2 / mass[0, 0])

    def nearest_zero(falling: Callable[[float], float], low: float, high: float) -> float:
        return low if falling(low) <= 0 else high if falling(high) >= 0 else brentq(falling, low, high)

    highest_moment = model.hull.displacement * (model.hull.metacentre - design.least_stability)
    highest = (highest_moment - model.slider_mass * model.rail_height) / model.hull_mass
    lowest = design.lowest_centre
    if lowest > highest:
        raise InputError(
            f"A converter with its centre of gravity at z = {lowest:g} m is not stable enough: with this "
            f"slider it must be below {highest:.2f} m. Lower 'lowest_centre', 'rail_height', 'slider_mass' "
            "or 'least_stability'."
        )
    gyration = nearest_zero(
        lambda k: spare_stiffness(lowest, k, target), design.least_gyration, design.most_gyration
    )
    centre = nearest_zero(lambda z: spare_stiffness(z, gyration, target), lowest, highest)
    natural = nearest_zero(lambda omega: spare_stiffness(centre, gyration, omega), 0.0, 10.0)
    viscous = 2 * design.viscous_ratio * matrices(centre, gyration)[2][2, 2] / natural
    return Tuning(*np.array([[centre], [gyration], [natural], [viscous], [0.0], [0.0]]))


def _limited(design: SlidingMassConverter, model: Converters, take_off: np.ndarray) -> Converters:
    """The model with these (stiffness, damping) rows, where the design leaves them open and they are safe."""
    righting = converter_matrices(model)[2][:, 2, 2]
    # A weaker spring than this lets the slider heel the hull.
    upright = 1.5 * (model.slider_mass * GRAVITY) ** 2 / righting
    stiffness = np.maximum(take_off[:, 0], upright)
    damping = np.minimum(take_off[:, 1], FASTEST_DAMPER * model.slider_mass)
    for values, given in ((stiffness, design.pto_stiffness), (damping, design.pto_damping)):
        if given is not None:
            values[:] = given
    return model.tuned(pto_stiffness=stiffness, pto_damping=damping)


def _slide(model: Converters, water: Hydrodynamics) -> Complex[np.ndarray, "lane omega"]:
    """The slider's small motion for each metre of amplitude at `water.omega`."""
    mass, damping, stiffness = (matrix[:, None] for matrix in converter_matrices(model))
    wet, omega = np.eye(4, 3), water.omega[:, None, None]  # the slider is dry
    mass, damping = mass + wet @ water.added_mass @ wet.T, damping + wet @ water.damping @ wet.T
    impedance = stiffness - omega**2 * mass - 1j * omega * damping
    return np.linalg.solve(impedance, wet @ water.excitation.mT)[..., 3, 0]


def _linear_optimum(
    design: SlidingMassConverter, model: Converters, water: Hydrodynamics, spectra: np.ndarray
) -> Tuning:
    """For seas that share one ballast: the most capped power, among sliders that seldom reach a stop."""
    omega, mass = model.tuning.pitch_frequency[0], model.slider_mass
    ratios = np.array([(k, c) for k in np.geomspace(0.1, 3, 12) for c in np.geomspace(0.05, 8, 14)])
    grid = _limited(design, model.take(np.zeros(len(ratios), int)), ratios * [mass * omega**2, mass * omega])
    slide = np.abs(_slide(grid, water)) ** 2 * np.gradient(water.omega)
    power = grid.tuning.pto_damping[:, None] * ((slide * water.omega**2) @ spectra)
    # The mean of min(power × u², cap) for a Gaussian u of unit variance.
    edge = np.sqrt(model.rated_power / np.maximum(power, 1e-30) / 2)
    below_cap = power * (erf(edge) - 2 * edge * np.exp(-(edge**2)) / np.sqrt(np.pi))
    capped = below_cap + model.rated_power * (1 - erf(edge))
    overshoot = np.maximum(np.sqrt(slide @ spectra) / (model.stroke / 2), 1.0)
    return grid.take(np.argmax(capped / overshoot**4, axis=0)).tuning


def tune(
    design: SlidingMassConverter, seas: SeaStates, rounds: int, advanced: Callable[[int], None] = silent
) -> tuple[Converters, np.ndarray]:
    """Converters with a lane for each sea, and the pitch frequency that each lane was meant to have."""
    water = alone(builtin.cylinder())
    model = _untuned(design, builtin.cylinder().hydrostatics, water)
    targets, spectra = excitation_peaks(water, seas), wave_spectra(water.omega, seas)
    if design.pitch_period is not None:
        targets[:] = 2 * np.pi / design.pitch_period
    table = np.zeros((len(Tuning._fields), len(seas)))
    for target in np.unique(targets):
        ballasted = model._replace(tuning=_ballast(design, model, water, target))
        table[:, targets == target] = _linear_optimum(design, ballasted, water, spectra[:, targets == target])
    model = model._replace(tuning=Tuning(*table))
    if rounds:
        omega = SEARCH_CLOCK.frequencies(water.omega[-1])
        amplitudes = random_seas(omega, seas, SEARCH_SEED)
        forcing = Forcing.of(SEARCH_CLOCK, amplitudes, water.excitation_at(omega).mT, repeats=len(PATTERN))
    for number in range(rounds):
        trials = model.take(forcing.seas)
        factors = np.tile(FIRST_FACTORS ** (PATTERN * 0.7**number), (len(seas), 1))
        trials = _limited(design, trials, np.column_stack(trials.tuning[-2:]) * factors)
        run = run_batch(None, trials, water.memory, forcing, advanced=advanced)
        power = np.nan_to_num(run.statistics["wec_power"][0, 0], nan=-1.0).reshape(len(seas), -1)
        model = trials.take(np.argmax(power, axis=1) + len(PATTERN) * np.arange(len(seas)))
    return model, targets
