import numpy as np
import pytest

from wec_jax.routing.estimates import electrical_loss, least_share, shortfall_at_hub
from wec_jax.routing.strings import lay_strings


def test_the_loss_equals_three_phases_summed_hour_by_hour():
    power = np.random.default_rng(0).uniform(0, 286e3, 500)
    lost = sum(3 * (watts / (np.sqrt(3) * 11e3)) ** 2 * 2.4 for watts in power)
    assert electrical_loss(power, np.full(500, 1 / 500), 11e3, 2.4) == pytest.approx(lost / power.sum())


def test_a_park_without_power_loses_none():
    assert electrical_loss(np.zeros(1), np.ones(1), 33e3, 1) == 0


def test_the_bound_is_met_by_one_two_and_three_wecs():
    assert [wecs - shortfall_at_hub(wecs) for wecs in (1, 2, 3)] == pytest.approx([0, 1, np.sqrt(3)])


@pytest.mark.parametrize("capacity", [1, 2, 5, 100])
@pytest.mark.parametrize("wecs", [2, 3, 4, 7, 12, 19, 61])
def test_the_densest_parks_are_longer_than_the_bound_but_not_by_much(wecs, capacity):
    lattice = (np.argwhere(np.ones((13, 13))) - 6) @ [[600, 0], [300, 300 * np.sqrt(3)]]
    for hub in ([0, 0], [300, 0], [300, 100 * np.sqrt(3)], [170, 40]):
        nearest = lattice[np.argsort(np.linalg.norm(lattice - hub, axis=1))[:wecs]]
        least = least_share(np.linalg.norm(nearest - hub, axis=1), 600, capacity).sum()
        length = lay_strings(nearest, hub, capacity, quick=True).total_m
        assert 0.55 * length < least - 600 * shortfall_at_hub(wecs) <= length + 1e-6
