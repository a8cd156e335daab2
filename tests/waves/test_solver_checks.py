import numpy as np
import pytest

from wec_jax.errors import InputError, WecJaxWarning
from wec_jax.waves.solver import sweeps
from wec_jax.waves.solver.physics import Obstacle, WavePhysics
from wec_jax.waves.solver.solve import WaveFields, solve_waves

AXIS = np.arange(65) * 40.0
FLAT = np.full((65, 65), 30.0)


def solve(**changes):
    return solve_waves(**{"x": AXIS, "y": AXIS, "depth": FLAT, "hs": 1, "tp": 10, "direction": 270} | changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"x": AXIS[::-1]}, "'x' must hold two or more coordinates, ascending"),
        ({"y": AXIS**1.5}, "evenly spaced"),
        ({"y": [0.0]}, "two or more"),
        ({"x": AXIS / 1e4}, "degrees"),
        ({"x": np.arange(5000), "y": np.arange(5000)}, "limit of 4097"),
        ({"depth": FLAT[1:]}, r"shape \(64, 65\)"),
        ({"depth": -FLAT}, "positive down"),
        ({"depth": "deep"}, "array of numbers"),
        ({"depth": np.pad(FLAT[1:-1, 1:-1], 1)}, "all land"),
        ({"hs": [1, 2], "tp": [8, 9, 10]}, "one value for each state"),
        ({"hs": []}, "one value for each state"),
        ({"hs": [1, 99]}, "'hs' is 99 in sea state 2"),
        ({"tp": 0.1}, "from 1 to 40 s"),
        ({"direction": np.nan}, "'direction' is nan"),
        (
            {"x": np.arange(2000), "y": np.arange(2000), "depth": np.ones((2000, 2000)), "hs": [1] * 10**5},
            "GB",
        ),
    ],
)
def test_bad_input_is_refused_by_name(changes, message):
    with pytest.raises(InputError, match=message):
        solve(**changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"x": AXIS * 12, "y": AXIS * 12, "depth": FLAT}, None),
        ({"x": AXIS * 15, "y": AXIS * 15}, "Cells of 600 m are too coarse"),
        ({"x": AXIS * 25, "y": AXIS * 25}, "64 km across.*wind growth"),
        ({"depth": FLAT + 19 * (-1) ** np.arange(65)}, "refraction is poorly resolved"),
        ({"depth": FLAT / 10, "hs": 2}, "at most 3 m deep"),
        (
            {"obstacles": [Obstacle(x=[-116.8, -116.7], y=[31.8, 31.9], transmission=0)]},
            "Obstacle 1 .* nothing",
        ),
    ],
)
def test_warnings_where_the_physics_falls_short(changes, message, recwarn):
    if message is None:
        solve(**changes)
        assert not recwarn.list
    else:
        with pytest.warns(WecJaxWarning, match=message):
            solve(**changes)


def test_stopping_early_is_said_once(monkeypatch):
    monkeypatch.setattr(sweeps, "MOST_MARCHES", 2)
    with pytest.warns(WecJaxWarning, match="before it converged") as warnings:
        solve()
    assert len(warnings) == 1


def test_masked_depths_are_land_and_infinite_ones_are_deep():
    waves = solve(depth=np.ma.masked_array(FLAT * np.inf, np.tile(AXIS > 2000, (65, 1))))
    assert np.isnan(waves.hs[0, :, 51:]).all()
    np.testing.assert_allclose(waves.hs[0, :, :10], 1, atol=0.01)


def test_settings_are_checked():
    with pytest.raises(InputError, match="Raise 'directions'"):
        WavePhysics(spread=3)
    with pytest.raises(InputError, match="multiple of 8"):
        WavePhysics(directions=36)
    with pytest.raises(InputError, match="3 x and 2 y"):
        Obstacle(x=[0, 1, 2], y=[0, 1], transmission=0.5)
    with pytest.raises(InputError, match="Give 2 weights"):
        WaveFields(*np.ones((4, 2, 4, 4))).mean_power([1, -1])
