"""A hull from the user's mesh file: metres, z up, and the origin on its axis at still water."""

import logging
import re
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from wec_jax.errors import InputError
from wec_jax.files import PathLike
from wec_jax.hydro.bem import capytaine, capytaine_mesh
from wec_jax.hydro.hull import Hull, Panels, vector_areas
from wec_jax.readers.source import read_text

logger = logging.getLogger(__name__)

_CAPYTAINE_FORMATS = {".gdf": "gdf", ".dat": "nemoh", ".mar": "nemoh", ".hst": "hst", ".pnl": "pnl"}
_FORMATS = "STL, OBJ, WAMIT (.gdf), Nemoh (.dat, .mar), HydroStar (.hst) or HAMS (.pnl)"
_STL_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
_MOST_PANELS = 50_000  # in the file, dry ones included
_LEAK = 0.02  # of the wetted area
_PLACE = "The mesh must be in metres, with z up and the origin on its axis at the still-water level."


def read_hull(path: PathLike) -> Hull:
    """Read a mesh, keep its wetted part, and close its waterplane with a lid."""
    path = Path(path)
    panels = _wetted(path, _read_panels(path))
    hull = Hull(f"hull of {path.name}", panels, panels[:0])
    if hull.hydrostatics().volume < 0:
        logger.info(f"{path}: the panels face into the hull, and are turned over.")
        hull = Hull(hull.name, panels[:, ::-1], panels[:0])
    _check_closed(path, hull)
    size = np.median(np.linalg.norm(panels[:, 2] - panels[:, 0], axis=-1)) / 2
    lid = capytaine_mesh(hull.panels).generate_lid(
        faces_max_radius=np.clip(size, hull.radius / 40, hull.radius / 8)
    )
    pierces = hull.panels[..., 2].max() > -1e-6 and lid.nb_faces
    hull = Hull(hull.name, hull.panels, _corners(lid) if pierces else panels[:0])
    logger.info(
        f"{path}: {len(hull.panels)} wetted panels and a lid of {len(hull.lid)}; draft {hull.draft:.3g} m, "
        f"{hull.hydrostatics().volume:.5g} m³, reaching {hull.radius:.3g} m from the axis."
    )
    return hull


def _corners(mesh: Any) -> Panels:
    return np.asarray(mesh.vertices, float)[np.asarray(mesh.faces)]


def _read_panels(path: Path) -> Panels:
    suffix = path.suffix.lower()
    if suffix not in (".stl", ".obj", *_CAPYTAINE_FORMATS):
        raise InputError(f"{path}: '{suffix}' is not a known kind of mesh. Save it as {_FORMATS}.")
    capytaine()
    try:
        panels = {".stl": _read_stl, ".obj": _read_obj}.get(suffix, _read_with_capytaine)(path)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror or error}). Check the path.") from None
    except Exception as error:  # Capytaine's readers raise whatever their parsing happens to
        raise InputError(
            f"{path}: not a whole {suffix} mesh ({type(error).__name__}: {str(error)[:200]}). "
            f"Export it again as {_FORMATS}."
        ) from error
    if not (0 < len(panels) <= _MOST_PANELS and np.isfinite(panels).all()):
        raise InputError(
            f"{path}: it holds {len(panels)} panels. A mesh needs finite corners and up to {_MOST_PANELS} "
            "panels; about 2000 under water serve most hulls. Export it again."
        )
    return panels


def _read_stl(path: Path) -> Panels:
    raw = path.read_bytes()
    if len(raw) == 84 + _STL_FACET.itemsize * int.from_bytes(raw[80:84], "little"):
        corners = np.frombuffer(raw, _STL_FACET, offset=84)["corners"].astype(float)
    else:
        found = re.findall(r"vertex\s+(\S+)\s+(\S+)\s+(\S+)", read_text(path), re.IGNORECASE)
        corners = np.array(found, float).reshape(-1, 3, 3)
    return corners[:, [0, 1, 2, 0]]


def _read_obj(path: Path) -> Panels:
    vertices: list[list[float]] = []
    faces = []
    for kind, *words in (line.split() or [""] for line in read_text(path).splitlines()):
        if kind == "v":
            vertices.append([float(word) for word in words[:3]])
        elif kind == "f":
            numbers = [int(word.split("/")[0]) for word in words]
            at = [number - 1 if number > 0 else len(vertices) + number for number in numbers]
            fan = [[at[0], at[i], at[i + 1], at[0]] for i in range(1, len(at) - 1)]
            faces += [at] if len(at) == 4 else fan
    return np.array(vertices).reshape(-1, 3)[np.array(faces, int).reshape(-1, 4)]


def _read_with_capytaine(path: Path) -> Panels:
    """Through a plain copy, since Capytaine knows no byte-order marks, code pages or blank lines."""
    title, *lines = read_text(path).splitlines()
    text = "\n".join([title, *filter(str.strip, lines)]) + "\n"
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / f"mesh{path.suffix.lower()}"
        copy.write_text(text, encoding="ascii", errors="replace")
        return _corners(
            capytaine().load_mesh(str(copy), file_format=_CAPYTAINE_FORMATS[copy.suffix]).merged()
        )


def _wetted(path: Path, panels: Panels) -> Panels:
    """The part under water, without slivers, doubles or a lid of the file's own."""
    extent = np.ptp(panels.reshape(-1, 3), axis=0).max()

    def proper(panels: Panels) -> Panels:
        area = np.linalg.norm(vector_areas(panels), axis=-1)
        return panels[(area > 1e-9 * extent**2) & (panels[..., 2].min(axis=1) < -1e-5 * extent)]

    wet = proper(np.where((np.abs(panels) < 1e-5 * extent) & (np.arange(3) == 2), 0, panels))
    wet = wet[np.sort(np.unique((wet.mean(axis=1) / extent).round(7) + 0.0, axis=0, return_index=True)[1])]
    if not len(wet):
        raise InputError(f"{path}: no part of it lies below z = 0. {_PLACE}")
    return proper(_corners(capytaine_mesh(wet).immersed_part())) if wet[..., 2].max() > 0 else wet


def _check_closed(path: Path, hull: Hull) -> None:
    """A closed surface has no net side area, and the same volume along each axis."""
    areas, centres = vector_areas(hull.panels), hull.panels.mean(axis=1)
    volumes = (areas * centres).sum(axis=0)
    open_side = np.abs(areas[:, :2].sum(axis=0)).max() > _LEAK * np.linalg.norm(areas, axis=-1).sum()
    if open_side or volumes.min() <= 0 or np.ptp(volumes) > 5 * _LEAK * volumes.max():
        raise InputError(
            f"{path}: the hull is not closed below the water: along x, y and z it encloses "
            f"{', '.join(f'{volume:.4g}' for volume in volumes)} m³. Close its holes, let all its panels "
            f"face the water, and give both halves of a symmetric hull. {_PLACE}"
        )
    plan = hull.panels[..., :2].reshape(-1, 2)
    if np.any(plan.min(axis=0) > 0) or np.any(plan.max(axis=0) < 0):
        x, y = (plan.min(axis=0) + plan.max(axis=0)) / 2
        raise InputError(
            f"{path}: the hull lies around x = {x:.4g}, y = {y:.4g}, away from the origin. {_PLACE}"
        )
