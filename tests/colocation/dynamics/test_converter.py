"""The converter's equations against its energy, written here from the bodies' places alone."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest

from wec_jax.colocation.dynamics.batch import run_batch
from wec_jax.colocation.dynamics.converter import Converters, Tuning, converter_matrices
from wec_jax.colocation.dynamics.integrator import System, advance, at_rest, discretise
from wec_jax.colocation.dynamics.memory import Memory
from wec_jax.colocation.dynamics.seas import Clock, Forcing
from wec_jax.hydro.hull import Hydrostatics

VOLUME, WATERPLANE, METACENTRE = 840.0, 113.0, -2.5
HULL = Hydrostatics(VOLUME, np.zeros(3), 1025 * 9.81 * np.diag([0, 0, WATERPLANE, 0, VOLUME * METACENTRE, 0]))
SLIDER, HEIGHT, CENTRE, GYRATION, SPRING, MOORING = 60e3, 3.0, -6.0, 3.5, 5e4, 1800.0
ADDED = np.array([[5e5, 0, -1.5e6], [0, 4e5, 0], [-1.5e6, 0, 9e6]])
NO_WAVES = Memory(np.array([-1 + 1j]), np.zeros((1, 3, 3), complex), ADDED, np.zeros((3, 3)))
RELEASE = np.array([2.0, 1.5, 0.5])[:, None, None]


def converter(stroke=1e3, damper=0.0, cap=np.inf):
    tuning = Tuning(*np.c_[[CENTRE, GYRATION, 1.0, 0.0, SPRING, damper]])
    return Converters(HULL, SLIDER, HEIGHT, stroke, 1e8, 1e8, cap, MOORING, 0.0, 0.0, tuning)


def places(q):
    x, z, pitch, slide = q
    along, up = jnp.array([jnp.cos(pitch), -jnp.sin(pitch)]), jnp.array([jnp.sin(pitch), jnp.cos(pitch)])
    return jnp.array([x, z]) + CENTRE * up, jnp.array([x, z]) + slide * along + HEIGHT * up


def energy(q, speed):
    (hull, slider), (hull_speed, slider_speed) = jax.jvp(places, (q,), (speed,))
    mass, weight = 1025 * VOLUME - SLIDER, 1025 * 9.81
    moving = (
        mass * (hull_speed @ hull_speed + (GYRATION * speed[2]) ** 2) + SLIDER * slider_speed @ slider_speed
    )
    springs = MOORING * q[0] ** 2 + weight * WATERPLANE * q[1] ** 2 + SPRING * q[3] ** 2
    buoyancy = -weight * VOLUME * (q[1] + METACENTRE * jnp.cos(q[2]))
    return (
        (moving + speed[:3] @ ADDED @ speed[:3] + springs) / 2
        + buoyancy
        + 9.81 * (mass * hull[1] + SLIDER * slider[1])
    )


def released(model, step, seconds):
    """The energy above rest every 250 steps, and the readings at every step."""
    with jax.enable_x64():
        system = System(None, model, discretise(NO_WAVES, step, np.ones(1)), step)
        states, readings = [at_rest(system, RELEASE)], []
        for _ in range(round(seconds / step / 250)):
            state, found = advance(jax.device_put(system), states[-1], np.zeros((501, 3, 1, 1)))
            states.append(state)
            readings.append(found)
        pairs = [(np.append(m.position, m.slide), np.append(m.velocity, m.slide_speed)) for m, *_ in states]
        energies = np.array([_energy(*pair) for pair in pairs]) - float(_energy(np.zeros(4), np.zeros(4)))
    return energies, {key: np.concatenate([part[key] for part in readings]).squeeze() for key in readings[0]}


_energy = jax.jit(energy)


def test_without_damping_a_large_motion_keeps_its_energy():
    energies, readings = released(converter(), 0.025, 200)
    assert abs(readings["slide"]).max() > 5
    assert energies == pytest.approx(energies[0], rel=1e-6)


def test_the_error_falls_as_the_fourth_power_of_the_step():
    coarse, fine, finest = (
        released(converter(), step, 25)[1]["slide"][round(20 / step)] for step in (0.1, 0.05, 0.025)
    )
    assert (coarse - fine) / (fine - finest) == pytest.approx(16, rel=0.25)


def test_the_take_off_absorbs_what_the_motion_loses_and_never_passes_its_cap():
    energies, readings = released(converter(damper=4e4, cap=80e3), 0.025, 200)
    assert readings["wec_power"].max() == 80e3
    assert readings["wec_power"].sum() * 0.025 == pytest.approx(energies[0] - energies[-1], rel=1e-3)


def test_the_end_stops_hold_the_slider_and_only_take_energy():
    (coarse, readings), (fine, fine_readings) = (
        released(converter(stroke=2.0), step, 50) for step in (0.1, 0.002)
    )
    assert 2.0 < abs(fine_readings["slide"]).max() < 2.02
    assert 2.0 < abs(readings["slide"]).max() < 2.2
    assert (np.diff(fine) < 1e-4 * fine[0]).all()  # the stops' own springs give back a little
    assert coarse[0] - coarse[-1] == pytest.approx(fine[0] - fine[-1], rel=0.02)


def test_the_linear_matrices_are_the_energys_second_derivatives():
    mass, _, stiffness = converter_matrices(converter())
    with jax.enable_x64():
        (potential, _), (_, kinetic) = jax.jit(jax.hessian(energy, (0, 1)))(np.zeros(4), np.zeros(4))
    assert mass[0] + np.pad(ADDED, (0, 1)) == pytest.approx(np.asarray(kinetic))
    assert stiffness[0] == pytest.approx(np.asarray(potential))


def test_statistics_are_taken_at_every_step_after_the_ramp():
    clock = Clock.fitting(33.0, 7.0, 0.1)
    calm = Forcing(clock, np.zeros((1, 1, 3, 1)), np.zeros(1, int))
    run = run_batch(None, converter(), NO_WAVES, calm, stride=3, offset=RELEASE)
    slide = released(converter(), 0.1, 50)[1]["slide"][:330]
    expected = [measure(slide[70:]) for measure in (np.mean, np.std, np.min, np.max)]
    assert run.statistics["slide"].ravel() == pytest.approx(expected)
    assert run.record["slide"].ravel() == pytest.approx(slide[::3], abs=1e-5)
