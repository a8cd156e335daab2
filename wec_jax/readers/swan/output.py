"""SWAN's fields from .mat, NetCDF, BLOCK and TABLE files.

Every field comes back as (rows, columns) with row 0 in the south. Dry nodes are NaN, and a value that SWAN
printed as stars is infinite: it may be land, or a number too large for its column. A file that records its
convention of directions also gives them under that name: "nautical" or "cartesian".
"""

import re
import warnings
from itertools import pairwise
from pathlib import Path

import numpy as np

from wec_jax.errors import InputError
from wec_jax.readers.attributes import attribute
from wec_jax.readers.formats import NETCDF
from wec_jax.readers.source import read_text
from wec_jax.readers.swan.model import Deck, Lattice, Request
from wec_jax.readers.swan.quantities import MEAN_PERIODS, PERIODS, field_named

Fields = dict[str, np.ndarray]

_HEADER = re.compile(rb"^. Run:.*(Frame|Table):", re.MULTILINE)
_BLOCK_TITLE = re.compile(r"\*\*(.*), Unit: *(\S+)")
_TIME_SUFFIX = re.compile(r"_\d{8}_\d{6}$")
_ROW_PREFIX = 6  # characters that hold the row's index in a BLOCK with header


def has_header(head: bytes) -> bool:
    """Whether a file starts as SWAN's BLOCK and TABLE headers do."""
    return _HEADER.search(head[:600]) is not None


def is_matlab(path: Path, head: bytes) -> bool:
    """SWAN writes its own text where MATLAB's signature would stand, so the name counts too."""
    return path.suffix.lower() == ".mat" or head.startswith((b"MATLAB", b"Data produced by SWAN"))


def not_stationary(place: Path) -> InputError:
    """The refusal of a run through time."""
    return InputError(
        f"{place}: this is a non-stationary run, with fields for many times. A site is made from one "
        "stationary run for each sea state: `wecjax site swan-deck` writes them."
    )


def several_computations(place: Path) -> InputError:
    """The refusal of a run that computes more than once."""
    return InputError(
        f"{place}: the run has several COMPUTE commands, so its output holds several seas. Give each sea "
        "state a run of its own, as `wecjax site swan-deck` does."
    )


def read_fields(path: Path, deck: Deck | None = None, request: Request | None = None) -> Fields:
    """The known quantities in one output file. Without a header or names it needs its deck's request."""
    grid = deck.grids.get(request.grid) if deck and request else None
    renamed = deck.renamed if deck else {}
    with path.open("rb") as stream:
        head = stream.read(600)
    if not head:
        raise InputError(f"{path} is empty: SWAN stopped before it wrote anything. Run it again.")
    if head.startswith(b"SWAN "):
        raise InputError(f"{path} holds spectra, which are read only beside fields. Give the run's folder.")
    if head.startswith(NETCDF):
        fields = _netcdf(path)
    elif is_matlab(path, head):
        fields = _matlab(path, request, renamed)
    elif has_header(head) and b"Frame:" in head:
        fields = _block_with_header(path, request)
    elif has_header(head):
        fields = _table_with_header(path, grid, renamed)
    elif request and grid:
        fields = _bare(path, request, grid)
    else:
        raise InputError(
            f"{path} has no header, so only its deck can say what it holds, and no deck beside it writes it "
            "on a grid. Put the deck (INPUT or *.swn) beside it."
        )
    fields.pop("", None)
    for values in fields.values():
        expected = (grid.rows, grid.columns) if grid else next(iter(fields.values())).shape
        if values.shape != expected:
            raise InputError(
                f"{path} holds a field of {values.shape[::-1]} nodes where {expected[::-1]} are due: it is "
                "cut short, or comes from another deck. Run SWAN again."
            )
    return {name: _without_exceptions(name, values, deck) for name, values in fields.items()}


def _field_of(name: str, renamed: dict[str, str]) -> str:
    return renamed.get(name.lower(), field_named(name, "short"))


def _without_exceptions(name: str, values: np.ndarray, deck: Deck | None) -> np.ndarray:
    with np.errstate(invalid="ignore"):  # SWAN's NaNs are of the signalling kind
        values = values.astype(np.float64) * 1.0
    if deck and name in deck.exceptions and (name != "hs" or deck.exceptions[name]):
        values[np.isclose(values, deck.exceptions[name])] = np.nan
    if name == "hs":
        values[values < 0] = np.nan
    elif name == "depth" or name in (*PERIODS, *MEAN_PERIODS):
        values[values <= 0] = np.nan
    elif name == "direction":
        values[values < -360] = np.nan
    elif name == "bottom":
        values[np.isclose(values, -99)] = np.nan
    return values


def _netcdf(path: Path) -> Fields:
    import xarray as xr

    try:
        with xr.open_dataset(path, engine="netcdf4", decode_times=False, decode_timedelta=False) as dataset:
            named = {field_named(str(name), "netcdf"): dataset[name].squeeze() for name in dataset.data_vars}
            named.pop("", None)
            fields = {name: values.to_numpy() for name, values in named.items()}
            convention = attribute(dataset, "Directional_convention").lower()
            axes = [
                dataset[n].to_numpy() for n in ("x", "longitude", "y", "latitude") if n in dataset.variables
            ]
    except (OSError, RuntimeError, ValueError) as error:
        raise InputError(f"{path} is not a readable NetCDF file ({error}). Run SWAN again.") from error
    if any(values.ndim > 2 for values in fields.values()):
        raise not_stationary(path)
    if "direction" in fields and convention in ("nautical", "cartesian"):
        fields[convention] = fields["direction"]
    if len(axes) == 2:
        fields["x"], fields["y"] = np.meshgrid(*axes) if axes[0].ndim == 1 else axes
    return {name: values for name, values in fields.items() if values.ndim == 2}


def _matlab(path: Path, request: Request | None, renamed: dict[str, str]) -> Fields:
    from scipy.io import loadmat

    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("error", "Duplicate variable name")
            content = loadmat(path, appendmat=False)
    except Warning:
        raise several_computations(path) from None
    except Exception as error:  # a damaged file raises nearly anything
        raise InputError(f"{path} is not a readable .mat file ({error}). Run SWAN again.") from error
    if len({time[0] for name in content if (time := _TIME_SUFFIX.search(name))}) > 1:
        raise not_stationary(path)
    fields = {
        _field_of(_TIME_SUFFIX.sub("", name), renamed): values
        for name, values in content.items()
        if isinstance(values, np.ndarray) and values.ndim == 2 and values.dtype.kind in "fiu"
    }
    if request and any(unit != 1 for name, unit in zip(request.fields, request.units, strict=True) if name):
        raise InputError(
            f"{path}: its deck scales it by a [unit], which the file does not record. Leave it out."
        )
    if request is None and "y" not in fields:
        raise InputError(
            f"{path} holds no XP and YP, and no deck beside it writes it, so its nodes cannot be placed. "
            "Put the deck (INPUT or *.swn) beside it."
        )
    north_first = request.layout < 3 if request else fields["y"][0, 0] > fields["y"][-1, 0]
    return {name: values[::-1] if north_first else values for name, values in fields.items()}


def _numbers(words: list[str], path: Path) -> np.ndarray:
    try:
        return np.array([np.inf if word.startswith("*") else float(word) for word in words])
    except ValueError as error:
        raise InputError(f"{path} is damaged ({error}). Run SWAN again.") from None


def _bare(path: Path, request: Request, grid: Lattice) -> Fields:
    values, count = _numbers(read_text(path).split(), path), len(request.fields)
    if not request.countable:
        raise InputError(
            f"{path} has no header, and holds partitions, whose number depends on the version of SWAN. "
            "Ask for them in another file."
        )
    if values.size != count * grid.rows * grid.columns:
        raise InputError(
            f"{path} holds {values.size:,} numbers, but its deck asks for {count} fields of {grid.columns} × "
            f"{grid.rows}: it is cut short, or comes from another deck. Run SWAN again."
        )
    if request.kind == "TABLE":
        stack = np.moveaxis(values.reshape(grid.rows, grid.columns, count), -1, 0)
    else:
        stack = values.reshape(count, grid.rows, grid.columns) * np.reshape(request.units, (-1, 1, 1))
        stack = stack[:, ::-1] if request.layout < 3 else stack
    return dict(zip(request.fields, stack, strict=True))


def _table_with_header(path: Path, grid: Lattice | None, renamed: dict[str, str]) -> Fields:
    lines = read_text(path).strip().splitlines()
    comments = [line[1:] for line in lines if line.startswith(lines[0][0])]
    names = next((above for above, below in pairwise(comments) if "[" in below), "").split()
    rows = [line.split() for line in lines if not line.startswith(lines[0][0])]
    if rows and len(rows[0]) == len(names) + 1 and rows[0][0] == "1":  # TABLE INDEXED
        names = ["", *names]
    values = _numbers([word for row in rows for word in row], path)
    if not names or not values.size or values.size % len(names):
        raise InputError(f"{path}: the table's last row is incomplete, so it is cut short. Run SWAN again.")
    keys = [_field_of(name, renamed) for name in names]
    columns = dict(zip(keys, values.reshape(-1, len(names)).T, strict=True))
    width = grid.columns if grid else _row_length(columns)
    if not width or (values.size // len(names)) % width:
        raise InputError(
            f"{path}: the table's rows do not fill a grid. Ask SWAN for a TABLE on 'COMPGRID' or a FRAME, "
            "and put the deck beside it."
        )
    return {name: column.reshape(-1, width) for name, column in columns.items()}


def _row_length(columns: Fields) -> int:
    """x varies fastest, so a row ends where the step from node to node turns back."""
    if "x" not in columns or "y" not in columns or columns["x"].size < 4:
        return 0
    steps = np.diff([columns["x"], columns["y"]], axis=1)
    back = np.flatnonzero(steps[:, 0] @ steps < 0)
    return int(back[0]) + 1 if back.size else 0


def _block_with_header(path: Path, request: Request | None) -> Fields:
    """Whole numbers of a unit, in columns that touch, north first whatever the layout, perhaps in panels."""
    lines = read_text(path).strip("\n").splitlines()
    blocks: list[tuple[str, float, dict[float, list[str]]]] = []
    width = 4
    for line in filter(str.strip, lines):
        if title := _BLOCK_TITLE.search(line) if line[0] == lines[0][0] else None:
            blocks.append((field_named(title[1], "long"), _numbers([title[2]], path)[0], {}))
        elif line[0] == lines[0][0]:
            indices = re.match(r". +0( +1)\b", line)
            width = len(indices[1]) if indices else width
        elif blocks:
            cells = line[_ROW_PREFIX:].rstrip()
            row = blocks[-1][2].setdefault(_numbers([line[:_ROW_PREFIX]], path)[0], [])
            row += [cells[start : start + width] for start in range(0, len(cells), width)]
    request = request if request and request.countable else None
    if request and len(request.fields) != len(blocks):
        raise InputError(
            f"{path} holds {len(blocks)} fields, but its deck asks for {len(request.fields)}. Run SWAN again."
        )
    fields = {}
    for index, (name, unit, rows) in enumerate(blocks):
        if len({len(row) for row in rows.values()}) != 1 or min(rows) != 0:
            raise InputError(f"{path}: field {index + 1} is incomplete, so it is cut short. Run SWAN again.")
        values = np.array([_numbers(rows[row], path) for row in sorted(rows)])
        fields[request.fields[index] if request else name] = values * unit
    return fields
