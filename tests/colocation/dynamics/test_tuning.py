import numpy as np
import pytest
from scipy.linalg import eigvalsh

from wec_jax.colocation.climate import load_sea_states
from wec_jax.colocation.dynamics import tuning
from wec_jax.colocation.dynamics.batch import run_batch
from wec_jax.colocation.dynamics.converter import SlidingMassConverter, converter_matrices
from wec_jax.colocation.dynamics.hydrodynamics import alone
from wec_jax.colocation.dynamics.seas import Clock, Forcing, random_seas
from wec_jax.colocation.dynamics.settings import SimulationSettings
from wec_jax.colocation.dynamics.states import choose_states
from wec_jax.hydro import builtin
from wec_jax.waves.states import SeaStates


def tuned(hs, tp, rounds=0, **design):
    return tuning.tune(SlidingMassConverter(**design), SeaStates(hs, tp), rounds)


def test_the_pitch_resonates_at_the_peak_of_the_excitation():
    periods = [4.06, 6.38, 8.7]
    model, targets = tuned([1.0] * 3, periods)
    assert 2 * np.pi / targets == pytest.approx(periods, rel=0.03)
    for mass, _, stiffness, target in zip(*converter_matrices(model), targets, strict=True):
        added = alone(builtin.cylinder()).added_mass_at(target)
        squares = eigvalsh(stiffness[:3:2, :3:2], mass[:3:2, :3:2] + added[::2, ::2])
        assert np.sqrt(squares[-1]) == pytest.approx(target, rel=0.005)


def test_the_ballast_stops_at_its_limits_and_given_values_are_kept():
    model, targets = tuned([1.0, 1.0], [3.0, 20.0], pto_damping=123.0)
    assert model.tuning.gyration.tolist() == [2.5, 5.0]
    assert (model.tuning.pitch_frequency < targets).tolist() == [True, False]
    assert model.tuning.pto_damping.tolist() == [123.0, 123.0]
    assert tuned([1.0], [6.0], pitch_period=7.0)[0].tuning.pitch_frequency == pytest.approx([2 * np.pi / 7])


def test_in_another_sea_the_tuned_take_off_beats_its_neighbours():
    hs, tp, water = np.array([3.25]), np.array([5.22]), alone(builtin.cylinder())
    model = tuned(hs, tp, rounds=1)[0]
    trials, (stiffer, harder) = model.take([0] * 9).tuning, 3.0**tuning.PATTERN.T
    trials = trials._replace(
        pto_stiffness=trials.pto_stiffness * stiffer, pto_damping=trials.pto_damping * harder
    )
    clock = Clock.fitting(1000, 100, 0.1)
    omega = clock.frequencies(3.0)
    forcing = Forcing.of(
        clock, random_seas(omega, SeaStates(hs, tp), 5), water.excitation_at(omega).mT, repeats=9
    )
    power = run_batch(None, model._replace(tuning=trials), water.memory, forcing).statistics["wec_power"][
        0, 0
    ]
    assert power.argmax() == 0


def test_the_papers_sites_give_its_35_sea_states():
    states, _ = choose_states(SimulationSettings(), load_sea_states("B"))
    assert (len(states.hs), states.hs.min(), states.hs.max()) == (35, 0.75, 3.75)
    assert states.weight[(states.hs == 1.25) & (states.tp == 8.7)] == pytest.approx([0.0884])


def test_a_wide_climate_gets_a_grid_that_keeps_its_means():
    generator = np.random.default_rng(0)
    hs, tp = generator.uniform(0.6, 5, 200), generator.uniform(5, 15, 200)
    states, _ = choose_states(SimulationSettings(), load_sea_states(SeaStates(hs, tp)))
    assert len(states.hs) == 96
    assert states.weight @ (states.hs * states.tp) == pytest.approx(np.mean(hs * tp))


def test_each_wind_stays_with_its_height():
    states, wind = choose_states(SimulationSettings(hs=(2, 1), tp=(6,), wind=(20, 10)), load_sea_states("A"))
    assert (states.hs.tolist(), wind.tolist()) == ([1, 2], [10, 20])
