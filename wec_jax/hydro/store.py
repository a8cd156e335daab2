"""A solved body as a small file (NumPy's zip, format 1)."""

import zipfile
import zlib
from dataclasses import astuple
from pathlib import Path

import numpy as np

from wec_jax.errors import InputError
from wec_jax.files import PathLike, atomic_path
from wec_jax.hydro.body import Body
from wec_jax.hydro.hull import Hydrostatics, levers
from wec_jax.hydro.modes import Modes

FORMAT = 1
_LEVELS = 32000  # of 16-bit integers: rounding then stays far below the panels' own error


def _packed(name: str, values: np.ndarray) -> dict[str, np.ndarray]:
    """(omega, entry) rounded to integers. Symmetry makes most entries 0 or twins: those are kept once."""
    step = np.abs(values).max(initial=1e-300) / _LEVELS
    integers = np.vstack([values.real / step, values.imag / step]).round().astype("<i2")
    _, first, index = np.unique(integers, axis=1, return_index=True, return_inverse=True)
    sequence = np.argsort(first)
    distinct = np.ascontiguousarray(integers[:, first[sequence]].T)
    zigzag = ((distinct << 1) ^ (distinct >> 15)).view(np.uint8)  # small numbers get a zero high byte
    return {
        f"{name}_step": np.asarray(step),
        f"{name}_bytes": np.stack([zigzag[:, 0::2], zigzag[:, 1::2]]),
        f"{name}_index": np.argsort(sequence)[index.ravel()].astype(np.int32),
    }


def _unpacked(name: str, stored: np.lib.npyio.NpzFile) -> np.ndarray:
    low, high = stored[f"{name}_bytes"].astype(np.int32)
    zigzag = low | high << 8
    real, imaginary = np.split(((zigzag >> 1) ^ -(zigzag & 1)).T * stored[f"{name}_step"], 2)
    return (real + 1j * imaginary).astype(np.complex64)[:, stored[f"{name}_index"]]


def save_body(path: PathLike, body: Body) -> None:
    """Write a body. Reciprocity makes two of its matrices symmetric, so their two halves are averaged."""
    rows, columns = np.triu_indices(body.transfer.shape[1])
    transfer = (body.transfer[:, rows, columns] + body.transfer[:, columns, rows]) / 2
    radiation = (body.radiation / levers(body.radius)).reshape(body.omega.size, -1)
    contents = {
        "format": FORMAT,
        "name": body.name,
        "sectors": body.sectors,
        "modes": astuple(body.modes),
        "omega": body.omega,
        "added_mass": (body.added_mass + body.added_mass.mT) / 2,
        "infinite_added_mass": (body.infinite_added_mass + body.infinite_added_mass.T) / 2,
        "outline": body.outline,
        **body.hydrostatics._asdict(),
        **_packed("transfer", transfer),
        **_packed("radiation", radiation),
    }
    with atomic_path(path) as scratch, scratch.open("wb") as stream:
        np.savez_compressed(stream, **contents)


def load_body(path: PathLike) -> Body:
    """Read what `save_body` wrote."""
    try:
        with Path(path).open("rb") as stream, np.load(stream, allow_pickle=False) as stored:
            if stored["format"] != FORMAT:
                raise ValueError(f"its format is {stored['format']}, and this release reads {FORMAT}")
            return _body(stored)
    except (OSError, ValueError, KeyError, EOFError, TypeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{path} cannot be read as a solved body: {error}. Solve the hull again.") from error


def _body(stored: np.lib.npyio.NpzFile) -> Body:
    radius, *counts = stored["modes"]
    modes, omega = Modes(float(radius), *map(int, counts)), stored["omega"]
    upper = np.triu_indices(modes.orders.size)
    entry = np.zeros((modes.orders.size,) * 2, int)
    entry[upper] = entry[upper[::-1]] = np.arange(upper[0].size)
    return Body(
        name=str(stored["name"]),
        sectors=int(stored["sectors"]),
        modes=modes,
        omega=omega,
        transfer=_unpacked("transfer", stored)[:, entry],
        radiation=_unpacked("radiation", stored).reshape(omega.size, -1, 6) * levers(modes.radius),
        added_mass=stored["added_mass"],
        infinite_added_mass=stored["infinite_added_mass"],
        outline=stored["outline"],
        hydrostatics=Hydrostatics(float(stored["volume"]), stored["buoyancy_centre"], stored["stiffness"]),
    )
