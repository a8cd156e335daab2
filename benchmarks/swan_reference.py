"""Solve the cases that SWAN 41.51 has solved, and measure the difference. The tests use this too."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from wec_jax.site.file import load_site
from wec_jax.waves.solver.physics import Obstacle, WavePhysics
from wec_jax.waves.solver.solve import solve_waves
from wec_jax.waves.spectra import spread_of_power

LEAST_DEPTH = 10.0  # m
TODOS_SANTOS_STATES = list(range(12))
_COSINE_POWER = {10: 31.16, 15: 12.74, 20: 6.995, 25: 4.303}  # what SWAN makes of a spread in degrees


class Case(NamedTuple):
    """The boundary and the switches of a SWAN run."""

    hs: float
    tp: float
    direction: float
    spread: int
    dissipation: bool = False
    obstacles: tuple[Obstacle, ...] = ()


CASES = {
    "plane_beach": Case(1, 10, 300, 15),
    "plane_beach_1d": Case(1, 10, 300, 15),
    "surf_1d": Case(3, 13.5, 280, 25, dissipation=True),
    "shoal_spread10": Case(1.25, 13.5, 280, 10),
    "shoal_spread10_144dir": Case(1.25, 13.5, 280, 10),
    "shoal_spread10_bsbt": Case(1.25, 13.5, 280, 10),
    "shoal_spread25": Case(1.25, 13.5, 280, 25),
    "shoal_dissipation": Case(3, 13.5, 280, 25, dissipation=True),
    "island": Case(2, 10, 280, 20),
    "obstacle": Case(
        2, 10, 270, 20, obstacles=(Obstacle(x=[762.5] * 2, y=[987.5, 1512.5], transmission=0.5),)
    ),
    "timing": Case(1.25, 13.5, 280, 25, dissipation=True),
}


def _physics(spread: int, dissipation: bool) -> WavePhysics:
    """SWAN's own settings, with nothing entering from the east."""
    return WavePhysics(
        spread=float(spread_of_power(_COSINE_POWER[spread])),
        friction=0.038 * dissipation,
        breaking=dissipation,
        open_sides=("west", "south", "north"),
        edges="constant",
    )


def _errors(offshore_hs: float, depth: np.ndarray, ours: list, swans: list) -> dict[str, float]:
    """Percentages: Hs against the offshore height; Te and power against SWAN's value at each node."""
    deep = depth > LEAST_DEPTH

    def rms(values: np.ndarray) -> float:
        return float(100 * np.sqrt(np.mean(np.square(values, dtype=float))))

    height = (ours[0] - swans[0]) / offshore_hs
    errors = {
        "Hs rms %": rms(height[deep]),
        "Hs worst %": float(100 * np.abs(height[deep]).max()),
        "Hs rms %, all depths": rms(height[depth > 0]),
    }
    for name, our, swan in zip(("Te rms %", "power rms %"), ours[1:], swans[1:], strict=True):
        if swan is not None:
            errors[name] = rms(our[deep] / swan[deep] - 1)
    return errors


def case_errors(shared: Path, name: str) -> dict[str, float]:
    """The differences from SWAN in one of its physics cases."""
    case = CASES[name]
    with np.load(shared / "data" / "swan" / name / f"{name}.npz") as archive:
        swan = dict(archive)
    y, depth, rows = swan["y"], swan["depth"], slice(None)
    if y.size == 1:  # SWAN's endless beach: take the middle of one 18 km long
        y, depth, rows = np.arange(121) * 150.0, np.repeat(depth, 121, axis=0), slice(60, 61)
    physics = _physics(case.spread, case.dissipation)
    waves = solve_waves(swan["x"], y, depth, *case[:3], obstacles=case.obstacles, physics=physics)
    ours = [field[0, rows] for field in (waves.hs, waves.te, waves.power)]
    return _errors(case.hs, swan["depth"], ours, [swan["hs"], swan["tm_10"], swan.get("power_omni")])


def todos_santos_errors(shared: Path, states: list[int]) -> dict[str, dict[str, float]]:
    """The same on real depths. That file's power is SWAN's net flux, so it is not compared."""
    site = load_site(shared / "data" / "sites" / "todos_santos_public.nc")
    hs, tp, direction = site.state_hs[states], site.state_tp[states], site.state_direction[states]
    waves = solve_waves(site.x, site.y, site.depth, hs, tp, direction, physics=_physics(25, True))
    return {
        f"Todos Santos, {hs[k]:g} m {tp[k]:g} s {direction[k]:g}°": _errors(
            hs[k], site.depth, [waves.hs[k], waves.te[k], None], [site.hs[state], site.te[state], None]
        )
        for k, state in enumerate(states)
    }
