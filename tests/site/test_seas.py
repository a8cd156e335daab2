import numpy as np
import pytest

from wec_jax import InputError, Site
from wec_jax.site.seas import offshore_seas, seas_at
from wec_jax.waves.states import SeaStates


@pytest.fixture
def site():
    hs = np.arange(12.0).reshape(2, 2, 3)
    return Site(
        x=[0, 100, 200],
        y=[0, 100],
        depth=[[30, 20, 10], [30, 20, -1]],
        wave_power=np.ones((2, 3)),
        substations=[0, 0],
        state_weight=[3, 1],
        state_hs=[1, 2],
        state_tp=[8, 12],
        state_direction=[270, 300],
        hs=hs,
        te=hs + 5,
    )


def test_states_fill_in_what_is_left_out():
    states = SeaStates([1, 2], 10)
    assert states.te == pytest.approx([9.03, 9.03], abs=0.01)
    assert np.isnan(states.direction).all() and states.weight.tolist() == [0.5, 0.5]
    with pytest.raises(InputError, match="one length"):
        SeaStates([1, 2], [8, 9, 10])


def test_a_masked_value_is_unknown():
    states = SeaStates([1, 2], 10, np.ma.masked_equal([270, 999], 999))
    np.testing.assert_array_equal(states.direction, [270, np.nan])


def test_a_site_gives_its_seas_offshore_and_at_the_nearest_node(site):
    assert offshore_seas(site).weight.tolist() == [0.75, 0.25]
    local = seas_at(site, 120, 90)
    assert (local.hs.tolist(), local.te.tolist(), local.direction.tolist()) == ([4, 10], [9, 15], [270, 300])


@pytest.mark.parametrize(("point", "cause"), [((200, 100), "on land"), ((900, 0), "outside")])
def test_a_point_must_be_in_the_water(site, point, cause):
    with pytest.raises(InputError, match=cause):
        seas_at(site, *point)
