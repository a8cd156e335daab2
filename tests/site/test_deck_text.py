import re

import numpy as np
import pytest

from wec_jax.site.swan.deck_text import deck_text
from wec_jax.waves.solver.physics import Obstacle, WavePhysics

X, Y = 25.0 * np.arange(121), 25.0 * np.arange(101)


def words(text):
    return [line.split() for line in text.replace("&\n", "").splitlines() if not line.startswith("$")]


def test_the_rules_that_swan_enforces_silently():
    line = Obstacle(x=np.linspace(100, 2900, 60).tolist(), y=[1000.0] * 60, transmission=0.4)
    text = deck_text(
        X + 412_345.6, Y + 9_938_765.4, (2, 10, 270), number=12345, physics=WavePhysics(), obstacles=[line]
    )
    assert max(map(len, text.splitlines())) < 180
    assert "120 100 CIRCLE" in text and "120 100 25.000000 25.000000" in text  # meshes, not nodes
    assert all(part in text for part in ("NAUTICAL", "INRHOG=1", "OFF QUADRUPL", "DSPR POWER", "'2345'"))
    assert len(next(command for command in words(text) if command[0] == "OBSTACLE")) == 6 + 120
    power = float(re.search(r"PAR \S+ \S+ \S+ (\S+)", text)[1])
    angle = np.linspace(-np.pi / 2, np.pi / 2, 2001)[1:-1]
    mean_cosine = np.average(np.cos(angle), weights=np.cos(angle) ** power)
    assert np.degrees(np.sqrt(2 - 2 * mean_cosine)) == pytest.approx(25, abs=0.8)


def test_the_commands_are_those_of_a_deck_that_swan_ran(shared):
    physics = WavePhysics(friction=0, breaking=False, open_sides=("west", "north", "south"))
    line = Obstacle(x=[762.5, 762.5], y=[987.5, 1512.5], transmission=0.5)
    ours = words(deck_text(X, Y, (2, 10, 270), number=1, physics=physics, obstacles=[line], spectra=True))
    theirs = [c for c in words((shared / "data/swan/obstacle/INPUT").read_text()) if c[0] != "NUMERIC"]
    differing = {"PROJECT": 1, "CGRID": 11, "BOUND": -1, "BOUNDSPEC": -1}  # name, frequencies, spread
    for mine, known in zip(ours, theirs, strict=True):
        for word, expected in zip(mine[: differing.get(mine[0])], known, strict=False):
            assert word == expected or float(word) == float(expected)
