"""The text of a SWAN run that carries one sea state over a seabed, with the physics of our own solver."""

from collections.abc import Sequence

import numpy as np

from wec_jax.constants import GRAVITY, SEAWATER_DENSITY
from wec_jax.waves.solver.physics import Obstacle, WavePhysics
from wec_jax.waves.spectra import power_of_spread

BOTTOM_FILE, OUTPUT_FILE, SPECTRA_FILE = "bottom.bot", "out.mat", "out.sp1"

_LAND = -5.0  # m. An exception value would also take the waves from the wet node behind it.
_LOWEST, _HIGHEST, _FREQUENCY_STEPS = 0.5, 4.0, 24  # in peak frequencies: 9 % apart, with one on the peak


def bottom_text(depth: np.ndarray) -> str:
    """The bottom file in layout 3: rows from south to north, positive down."""
    rows = np.where(depth > 0, depth, _LAND).tolist()
    return "".join(" ".join(f"{value:.3f}" for value in row) + "\n" for row in rows)


def deck_text(
    x: np.ndarray,
    y: np.ndarray,
    sea: tuple[float, float, float],
    *,
    number: int,
    physics: WavePhysics,
    obstacles: Sequence[Obstacle] = (),
    spectra: bool = False,
    notice: str | None = None,
) -> str:
    """The INPUT file for a sea of (Hs, Tp, nautical direction from the grid's north).

    It holds no text of the user's, and no line near the 180 characters beyond which SWAN drops the rest.
    """
    hs, tp, direction = sea
    columns, rows = x.size - 1, y.size - 1  # SWAN counts meshes
    dx, dy = round((x[-1] - x[0]) / columns, 6), round((y[-1] - y[0]) / rows, 6)
    origin = f"{x[0]:.3f} {y[0]:.3f} 0."
    # The spread is given as the power of the cosine, as SWAN and SNL-SWAN convert degrees differently.
    parameters = f"{hs:.4f} {tp:.4f} {direction:.2f} {power_of_spread(physics.spread):.3f}"
    lines = [
        f"$ Sea state {number}, written by wecjax. Directions count from grid north.",
        *([f"$ {notice}"] if notice else []),
        f"PROJECT 'wecjax' '{number % 10_000}'",
        f"SET LEVEL=0. DEPMIN=0.05 GRAV={GRAVITY:g} RHO={SEAWATER_DENSITY:g}. INRHOG=1 NAUTICAL",
        "MODE STATIONARY TWODIMENSIONAL",
        "COORDINATES CARTESIAN",
        f"CGRID REGULAR {origin} {dx * columns:.6f} {dy * rows:.6f} {columns} {rows} "
        f"CIRCLE {physics.directions} {_LOWEST / tp:.5f} {_HIGHEST / tp:.5f} {_FREQUENCY_STEPS}",
        f"INPGRID BOTTOM REGULAR {origin} {columns} {rows} {dx:.6f} {dy:.6f}",
        f"READINP BOTTOM 1. '{BOTTOM_FILE}' 3 0 FREE",
        f"BOUND SHAPESPEC JONSWAP {physics.gamma:g} PEAK DSPR POWER",
        *(f"BOUNDSPEC SIDE {side.upper()} CCW CONSTANT PAR {parameters}" for side in physics.open_sides),
        "GEN3 KOMEN",
        "OFF WINDGROWTH",
        "OFF QUADRUPL",  # without wind, SWAN refuses to compute unless this is off
        "OFF WCAPPING",
        *([f"FRICTION JONSWAP CONSTANT {physics.friction:g}"] if physics.friction else []),
        f"BREAKING CONSTANT 1.0 {physics.breaker_index:g}" if physics.breaking else "OFF BREAKING",
        *map(_obstacle, obstacles),
        f"BLOCK 'COMPGRID' NOHEADER '{OUTPUT_FILE}' LAYOUT 3 XP YP DEPTH HSIGN DIR TMM10 TRANSP",
        *([f"SPECOUT 'COMPGRID' SPEC1D ABS '{SPECTRA_FILE}'"] if spectra else []),
        "COMPUTE",
        "STOP",
    ]
    return "\n".join(lines) + "\n"


def _obstacle(obstacle: Obstacle) -> str:
    """SWAN's coefficient is a ratio of wave heights, as ours is."""
    points = (f"  {x:.3f} {y:.3f}" for x, y in zip(obstacle.x, obstacle.y, strict=True))
    return " &\n".join([f"OBSTACLE TRANSM {obstacle.transmission:g} REFL 0. LINE", *points])
