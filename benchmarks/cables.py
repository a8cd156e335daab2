"""Strings beside OptiWindNet's on its reference layouts, and the cost of the table of distances ashore."""

import json
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import harness
import numpy as np
import shapely
from scipy.ndimage import gaussian_filter, zoom

from wec_jax import Site
from wec_jax.routing.strings import lay_strings
from wec_jax.routing.waters import Waters


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    """A result and its CPU seconds."""
    start = time.process_time()
    return work(), time.process_time() - start


def sea(depth: np.ndarray, substation: tuple[float, float]) -> Site:
    """A site of 20 km square round the origin."""
    axis = np.linspace(-10e3, 10e3, len(depth))
    return Site(
        x=axis, y=axis, depth=depth, wave_power=np.full(depth.shape, 2e4), substations=np.array(substation)
    )


def ragged_coast(nodes: int) -> Site:
    """A coast in the east with bays and islands, the same on any grid."""
    noise = np.random.default_rng(0).normal(size=(257, 257))
    relief = sum(width**1.6 * gaussian_filter(noise, width) for width in (2, 4, 8, 16))
    return sea(zoom(relief + np.linspace(9, -5, 257), nodes / 257, order=3), (9e3, 0))


def strings_row(case: dict[str, Any]) -> dict[str, Any]:
    """Both efforts on one reference layout."""
    obstacles = shapely.MultiPolygon([shapely.Polygon(ring) for ring in case["obstacles"]])
    waters = Waters(sea(np.full((2, 2), 50.0), (0, 0)), obstacles)
    row = {"layout": case["name"], "OptiWindNet's best, m": case["best_m"]}
    for effort in ("quick", "thorough"):
        strings, seconds = timed(
            partial(lay_strings, case["wecs"], case["hub"], case["capacity"], waters, quick=effort == "quick")
        )
        excess = round(100 * (strings.total_m / case["best_m"] - 1), 2)
        row |= {f"{effort}, % longer": excess, f"{effort}, CPU s": round(seconds, 3)}
    return row


def measure(quick: bool = False) -> dict[str, Any]:
    """Lay the reference layouts' strings, and route every node of a ragged coast ashore."""
    folder = harness.shared_folder()
    cases = json.loads((folder / "data/references/cables.json").read_text("utf-8")) if folder else []
    lay_strings(np.random.default_rng(0).random((20, 2)), (0, 0), 5, quick=True)  # imports
    result: dict[str, Any] = {"rows": [strings_row(case) for case in cases[: 3 if quick else None]]}
    for nodes in (257,) if quick else (257, 1025, 4097):
        waters = Waters(ragged_coast(nodes))
        result[f"table of {nodes} × {nodes} nodes, CPU s"] = timed(partial(getattr, waters, "ashore"))[1]
    return result


if __name__ == "__main__":
    harness.main(measure)
