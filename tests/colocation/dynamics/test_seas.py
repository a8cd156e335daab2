import numpy as np
import pytest

from wec_jax.colocation.dynamics.seas import Clock, Forcing, random_seas
from wec_jax.waves.states import SeaStates

CLOCK = Clock.fitting(700.0, 100.0, 0.25)
OMEGA = CLOCK.frequencies(3.0)


def seas(seed=1, hs=(1.0, 2.5), tp=(8.0, 10.0)):
    return random_seas(OMEGA, SeaStates(hs, tp), seed)


def test_the_window_has_the_significant_height_and_the_ramp_starts_calm():
    elevation = Forcing.of(CLOCK, seas(), np.ones((len(OMEGA), 1))).during(0, CLOCK.steps)[:-1, 0]
    assert 4 * elevation[2 * CLOCK.ramp_steps :].std(axis=0) == pytest.approx([1.0, 2.5], rel=0.005)
    assert abs(elevation[:8]).max() < 0.005


def test_the_forcing_is_the_plain_sum_of_its_waves():
    transfer = np.exp(1j * np.outer(OMEGA, [0.0, 3.0])) * OMEGA[:, None]
    time = (70 + np.arange(21) / 2) * CLOCK.step
    plain = np.einsum("tw,wc,ws->tcs", np.exp(-1j * np.outer(time, OMEGA)), transfer, seas()).real
    ramp = np.sin(np.pi * time / 200) ** 2
    found = Forcing.of(CLOCK, seas(), transfer).during(70, 10)
    assert found == pytest.approx(plain * ramp[:, None, None], abs=1e-6)


def test_a_sea_depends_on_its_seed_but_not_on_its_batch_or_the_step():
    assert np.array_equal(seas()[:, 1], seas(hs=[2.5], tp=[10.0])[:, 0])
    assert not np.allclose(seas(), seas(seed=2))
    assert np.array_equal(Clock.fitting(700.0, 100.0, 0.125).frequencies(3.0), OMEGA)


def test_a_step_that_does_not_divide_the_window_is_shortened():
    clock = Clock.fitting(130.0, 30.0, 0.3)
    assert clock.step <= 0.3
    assert clock.step * clock.window_steps == pytest.approx(100.0)
