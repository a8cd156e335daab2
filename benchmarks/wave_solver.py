"""The wave solver: its accuracy against SWAN, its speed on a whole catalogue, and how it scales.

Each timed job runs in a new process without a compilation cache, so its time includes compiling and its
memory is its own. SWAN is not run here: its 42 CPU seconds a state come from a separate run of SWAN 41.51 on
one server core, on the reef of 257 × 257 nodes with 36 directions and 25 frequencies.
"""

import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import harness
import jax
import numpy as np
from scipy import ndimage, stats
from swan_reference import CASES, TODOS_SANTOS_STATES, case_errors, todos_santos_errors

from wec_jax.site.file import load_site
from wec_jax.waves.solver.solve import solve_waves

SWAN_SECONDS = 42.0
SAN_DIEGO = "data/bathymetry/gebco/gebco_2022_n33.7802_s32.3273_w-119.5189_e-116.992.asc"

Grid = tuple[np.ndarray, np.ndarray, np.ndarray]


def reef(nodes: int) -> Grid:
    """The seabed on which SWAN was timed: a slope with a reef 10 m deep."""
    x, y = np.linspace(0, 9395.2, nodes), np.linspace(0, 11110.4, nodes)
    east, north = np.meshgrid(x, y)
    return x, y, 58 - east / 200 - 30 * np.exp(-((east - 3600) ** 2 + (north - 5555.2) ** 2) / (2 * 500**2))


def san_diego(shared: Path) -> Grid:
    """A hard case: 33 × 39 km of real coast from GEBCO, with canyons, a headland and a long shoreline."""
    depth = -np.loadtxt(shared / SAN_DIEGO, skiprows=6)[::-1][60:146, 490:576]
    return np.arange(257) * 130.0, np.arange(257) * 154.0, ndimage.zoom(depth, 3, order=1)[:257, :257]


def catalogue(states: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The commonest bins of a Pacific scatter diagram, each with a direction of its own from 180° to 310°."""
    hs, tp = (grid.ravel() for grid in np.meshgrid(np.arange(0.5, 3.1, 0.25), np.arange(5, 18.1, 0.5)))
    likelihood = stats.lognorm.pdf(hs, 0.3, scale=1.22) * stats.norm.pdf(tp, 12, 2.5)
    chosen = np.argsort(-likelihood)[:179][np.linspace(0, 178, states).astype(int)]
    return hs[chosen], tp[chosen], np.random.default_rng(0).uniform(180, 310, states)


def _job(grid: Grid, states: int) -> dict[str, Any]:
    jax.config.update("jax_enable_compilation_cache", False)
    cpu, wall = time.process_time(), time.perf_counter()
    solve_waves(*grid, *catalogue(states))
    cpu, wall = time.process_time() - cpu, time.perf_counter() - wall
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return {
        "nodes": grid[2].size,
        "states": states,
        "wall s": round(wall, 1),
        "CPU s": round(cpu, 1),
        "peak GB": round(peak / 1e9, 2),
    }


def timing(name: str, grid: Grid, states: int) -> dict[str, Any]:
    """One row of the table of speeds."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        row = {"case": name, **process.submit(_job, grid, states).result()}
    if grid[2].shape == (257, 257) and states == 179:
        row["times faster than SWAN"] = round(SWAN_SECONDS * states / row["CPU s"])
    return row


def measure(quick: bool = False) -> dict[str, Any]:
    """The wave solver's speed, scaling and difference from SWAN."""
    shared = harness.shared_folder()
    rows = [timing("reef", reef(65 if quick else 257), 179)]
    if not quick:
        site = load_site()
        rows.append(timing("built-in site", (site.x, site.y, site.depth), 179))
        if shared is not None:
            rows.append(timing("San Diego", san_diego(shared), 179))
        rows += [timing("reef, scaling", reef(nodes), 16) for nodes in (129, 257, 513)]
    if shared is not None:
        errors = {name: case_errors(shared, name) for name in (["shoal_spread25"] if quick else CASES)}
        if not quick:
            errors |= todos_santos_errors(shared, TODOS_SANTOS_STATES)
        rows += [{"case": name, **{k: round(v, 2) for k, v in row.items()}} for name, row in errors.items()]
    return {
        "rows": rows,
        "SWAN": f"{SWAN_SECONDS:g} CPU s a state, from a separate run on another core",
        "accuracy": "rms over water deeper than 10 m" if shared else None,
    }


if __name__ == "__main__":
    harness.main(measure)
