"""One hull alone, by boundary elements: the direct method on Capytaine's influence matrices."""

import functools
import inspect
import logging
import math
from collections.abc import Callable
from types import ModuleType
from typing import Any

import numpy as np
from scipy import linalg

from wec_jax.constants import SEAWATER_DENSITY
from wec_jax.errors import import_extra
from wec_jax.hydro.body import Body
from wec_jax.hydro.hull import Hull, Panels
from wec_jax.hydro.modes import Modes, propagating_order
from wec_jax.progress import Progress, silent
from wec_jax.waves.dispersion import wavenumber

_SHORTEST_EVANESCENT = 16.0  # μ × radius of the last node: beyond it no neighbour is near enough


@functools.cache
def capytaine() -> ModuleType:
    """Import Capytaine, and undo its taking over of the root logger, which would print on stdout."""
    root = logging.getLogger()
    handlers, level = root.handlers[:], root.level
    try:
        module = import_extra("capytaine", "hydro", "Solving a hull other than the built-in ones")
    finally:
        root.handlers[:] = handlers
        root.setLevel(level)
    logging.getLogger("capytaine").setLevel(logging.ERROR)
    return module


def capytaine_mesh(panels: Panels) -> Any:
    """The same panels, in the same sequence, as Capytaine's mesh."""
    vertices, corners = np.unique(panels.reshape(-1, 3).round(9) + 0.0, axis=0, return_inverse=True)
    faces = corners.reshape(-1, 4)
    repeated = faces == np.roll(faces, 1, axis=1)
    start = repeated.argmax(axis=1)  # Capytaine knows a triangle by its first and last corner being one
    faces = np.take_along_axis(faces, (start[:, None] + np.arange(4)[None, :]) % 4, axis=1)
    mesh_type = capytaine().Mesh
    return mesh_type(vertices, faces, **_accepted(mesh_type, auto_clean=False, auto_check=False))


def _accepted(function: Callable[..., Any], **options: Any) -> dict[str, Any]:
    """The options that this release of Capytaine knows; release 2 behaves that way without them."""
    return {key: value for key, value in options.items() if key in inspect.signature(function).parameters}


@functools.cache
def green_function() -> Any:
    """Capytaine's own. It tabulates itself at its first use on a machine, in about half a minute."""
    return capytaine().Delhommeau()


class _Equations:
    """A hull's integral equations, split by its symmetry into one small system for each class.

    In class p the potential on each sector is exp(2πip/sectors) times that on the one before.
    """

    def __init__(self, hull: Hull, lid: bool) -> None:
        panels = np.concatenate([hull.panels, hull.lid]) if lid else hull.panels
        self.mesh = capytaine_mesh(hull.all_round(panels).reshape(-1, 4, 3))
        shape = (hull.sectors, len(panels), -1)
        centres, normals = self.mesh.faces_centers.reshape(shape), self.mesh.faces_normals.reshape(shape)
        wet = np.arange(len(panels)) < len(hull.panels)
        self.sectors, self.centres, self.normals = hull.sectors, centres[0], normals[0]
        self.areas = self.mesh.faces_areas[: len(panels)] * wet
        self.diagonal = np.diag(np.where(wet, 0.5, 1.0))  # a panel of the lid coincides with its image
        rigid = np.concatenate([normals, np.cross(centres, normals)], axis=-1) * wet[None, :, None]
        self.motions = np.fft.fft(rigid, axis=0) / hull.sectors  # normal velocities, by class

    def matrices(self, k: float) -> tuple[np.ndarray, np.ndarray]:
        """The single and the double layer, each (panel, class, panel)."""
        evaluate = green_function().evaluate
        layers = evaluate(
            np.ascontiguousarray(self.centres),
            self.mesh,
            wavenumber=k,
            adjoint_double_layer=False,
            **_accepted(evaluate, diagonal_term_in_double_layer=False),
        )
        shape = (len(self.centres), self.sectors, -1)
        single, double = (np.fft.ifft(layer.reshape(shape), axis=1, norm="forward") for layer in layers)
        return single, double + self.diagonal[:, None, :]

    def loads(self, group: int, potentials: np.ndarray) -> np.ndarray:
        """−∫ φ n dS over the whole hull, (6, potential), for potentials of one class."""
        return -self.sectors * (self.motions[-group].T * self.areas[None, :]) @ potentials


def _solve_frequency(equations: _Equations, modes: Modes, k: float) -> tuple[np.ndarray, ...]:
    """Transfer matrix, radiated waves and complex added mass; one factorisation serves a whole class."""
    single, double = equations.matrices(k)
    waves, slopes = modes.arriving(k, equations.centres, equations.normals)
    classes = modes.orders % equations.sectors
    transfer = np.zeros((classes.size, classes.size), complex)
    radiation = np.zeros((classes.size, 6), complex)
    added_mass = np.zeros((6, 6), complex)
    for group in np.unique(classes):
        own, opposite = classes == group, classes == -group % equations.sectors
        forcing = np.hstack([single[:, group] @ equations.motions[group], waves[:, own]])
        potentials = linalg.lu_solve(linalg.lu_factor(double[:, group]), forcing)
        loads = equations.loads(group, potentials)
        added_mass += SEAWATER_DENSITY * loads[:, :6]
        radiation[own] = loads[:, 6:].T  # Haskind: what a wave pushes is what radiates that wave
        flux = slopes[:, opposite].T * equations.areas[None, :]
        transfer[np.ix_(opposite, own)] = equations.sectors * flux @ potentials[:, 6:]
    return transfer, radiation, added_mass


def _infinite_added_mass(hull: Hull) -> np.ndarray:
    equations = _Equations(hull, lid=False)
    single, double = equations.matrices(np.inf)
    parts = (
        equations.loads(group, linalg.solve(double[:, group], single[:, group] @ equations.motions[group]))
        for group in {0, 1 % hull.sectors, -1 % hull.sectors}
    )
    return SEAWATER_DENSITY * np.sum(list(parts), axis=0).real


def solve_hull(hull: Hull, omega: np.ndarray, order: int, progress: Progress = silent) -> Body:
    """Solve a hull at ascending frequencies (rad/s), keeping near fields up to an angular `order`."""
    nodes = max(2 + math.floor(math.log2(_SHORTEST_EVANESCENT / hull.radius / 0.008)), 2)
    modes = Modes(hull.radius, propagating_order(hull.radius, wavenumber(omega[-1]), order), order, nodes)
    equations = _Equations(hull, lid=True)
    solutions = []
    for k in wavenumber(omega):
        solutions.append(_solve_frequency(equations, modes, k))
        progress(len(solutions), len(omega))
    transfer, radiation, added_mass = (np.stack(part) for part in zip(*solutions, strict=True))
    return Body(
        name=hull.name,
        sectors=hull.sectors,
        modes=modes,
        omega=np.asarray(omega, float),
        transfer=transfer,
        radiation=radiation,
        added_mass=added_mass,
        infinite_added_mass=_infinite_added_mass(hull),
        hydrostatics=hull.hydrostatics(),
        outline=hull.outline(),
    )
