"""Multiple scattering against boundary elements on the whole array: its errors, and its speed."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import harness
import numpy as np
from direct_array import DirectArray

from wec_jax.colocation.layout import Row
from wec_jax.colocation.model import evaluate_colocation
from wec_jax.colocation.settings import ColocationSettings
from wec_jax.constants import GRAVITY, SEAWATER_DENSITY
from wec_jax.errors import InputError
from wec_jax.hydro.array import WaveArray
from wec_jax.hydro.builtin import cylinder, platform
from wec_jax.hydro.hull import PLANAR_DOFS
from wec_jax.hydro.shapes import Cylinder, Semisubmersible
from wec_jax.problem.settings import ProblemSettings
from wec_jax.problem.shading.interaction import interaction_table, scattering_q
from wec_jax.site.file import load_site

OMEGA = ColocationSettings().omega
FULL_BOUNDARY_ELEMENTS = {"A": 0.614, "B": 0.646}  # the objective at 83.3 m and 13 m, whole array


def _row(what: str, value: float | None, unit: str = "") -> dict[str, Any]:
    return {"measure": what, "value": value, "unit": unit}


def _errors(
    what: str, ours: np.ndarray, reference: np.ndarray | None, peak: Any = None
) -> list[dict[str, Any]]:
    """The greatest complex error of each load, as a share of that load's peak."""
    errors = [None] * 3
    if reference is not None:
        errors = (
            100
            * np.abs(ours - reference).max(axis=0)
            / np.abs(reference if peak is None else peak).max(axis=0)
        ).tolist()
    return [
        _row(f"{what}, {dof}", error, "% of peak") for dof, error in zip(PLANAR_DOFS, errors, strict=True)
    ]


def _wamit(folder: Path) -> np.ndarray:
    table = np.loadtxt(folder / "IEA-15-240-RWT-UMaineSemi_heading0.3")
    loads = [table[table[:, 2] == mode] for mode in (1, 3, 5)]
    nearest = np.abs(2 * np.pi / loads[0][:, :1] - OMEGA).argmin(axis=0)
    return (
        SEAWATER_DENSITY
        * GRAVITY
        * np.stack([(rows[:, 5] - 1j * rows[:, 6])[nearest] for rows in loads], axis=1)
    )


def _accuracy() -> list[dict[str, Any]]:
    results = {site: evaluate_colocation(site) for site in FULL_BOUNDARY_ELEMENTS}
    alone = array = None
    if shared := harness.shared_folder():
        folder = shared / "data" / "volturnus"
        table = np.loadtxt(folder / "array_excitation.csv", delimiter=",", skiprows=1, usecols=range(8, 14))
        alone, array = _wamit(folder), table[:, 0::2] + 1j * table[:, 1::2]
    return [
        *_errors("Lone platform against WAMIT", results["A"].alone, alone),
        *_errors("Shielded platform against stored boundary elements", results["A"].shielded[0], array),
        *(
            _row(f"Objective at Site {site} (boundary elements: {full})", results[site].objective)
            for site, full in FULL_BOUNDARY_ELEMENTS.items()
        ),
    ]


def _speed(quick: bool) -> list[dict[str, Any]]:
    """Capytaine's cost is the same at every frequency, so a few of them give a layout's."""
    positions = Row(x_dis=96.0).positions()
    array = WaveArray([platform(), *[cylinder()] * 10], OMEGA, PLANAR_DOFS)
    ours = array.coefficients(positions).excitation[:, 0]
    seconds = harness.best_seconds(lambda: array.coefficients(positions))
    rows = [_row("A layout by multiple scattering: excitation, added mass and damping", seconds, "s")]
    try:
        direct = DirectArray(
            [Semisubmersible().hull(0.6), *[Cylinder().hull(0.17)] * 10], positions, PLANAR_DOFS
        )
    except InputError:
        return [*rows, _row("Capytaine's time over ours (needs the hydro extra)", None)]
    sample, loads, times = [8] if quick else [4, 8, 12, 18, 24], [], []
    for index in sample:
        start = time.perf_counter()
        loads.append(direct.excitation(OMEGA[index])[:3])
        times.append(time.perf_counter() - start)
    whole = min(times) * OMEGA.size
    return [
        *rows,
        _row(
            f"A layout by Capytaine: excitation alone, {direct.panels} panels, "
            f"from {len(sample)} of 35 frequencies",
            whole,
            "s",
        ),
        _row("Capytaine's time over ours", whole / seconds),
        *_errors("Shielded platform at 96 m against that solution", ours[sample], np.array(loads), ours),
    ]


def _park() -> list[dict[str, Any]]:
    """Square grids of WECs on the built-in site."""
    site, settings, rows = load_site(), ProblemSettings(), []
    for side, spacing in ((3, 60), (3, 300), (7, 60)):
        positions = float(spacing) * np.array(list(np.ndindex(side, side)))
        name = f"q of {side} × {side} WECs {spacing} m apart"
        rows += [
            _row(f"{name}, by pairs", float(interaction_table(site, settings).park(positions))),
            _row(f"{name}, by full scattering", scattering_q(site, settings, positions)),
        ]
    return rows


def _search(quick: bool) -> list[dict[str, Any]]:
    """The command as a user runs it, with nothing compiled beforehand."""
    steps = 10 if quick else 100
    words = ["colocate", "optimise", "--climate", "B", "--steps", str(steps), "--no-surface", "--json"]
    program = [sys.executable, "-c", "from wec_jax_cli.main import app; app()", *words]
    cold = os.environ | {"JAX_ENABLE_COMPILATION_CACHE": "false"}
    start = time.perf_counter()
    with subprocess.Popen(program, stdout=subprocess.PIPE, env=cold) as process:
        found = json.load(process.stdout)
        memory = os.wait4(process.pid, 0)[2].ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return [
        _row(f"{steps} steps at Site B, start to finish", time.perf_counter() - start, "s"),
        _row("Their peak memory", memory / 1e9, "GB"),
        _row(f"Their best, at {found['x_dis']:.1f} m and {found['y_dis']:.1f} m", found["objective"]),
        _row("The step that came within 0.001 of it", found["settled_at_step"]),
    ]


def measure(quick: bool = False) -> dict[str, Any]:
    """Errors and speed of multiple scattering, and the cost of the co-location search."""
    search = _search(quick)  # first: a child starts with its parent's peak memory
    return {"rows": [*_accuracy(), *_speed(quick), *search, *_park()]}


if __name__ == "__main__":
    harness.main(measure)
