"""Writing files so that a crash or a full disk never leaves half of one."""

import csv
import errno
import glob
import json
import math
import os
import secrets
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from wec_jax.errors import InputError, check_format

if TYPE_CHECKING:
    import xarray as xr

PathLike = str | os.PathLike[str]

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_PROBE = 1 << 20  # bytes


class Keeper(Protocol):
    """An output folder, which keeps account of the files that are written into it."""

    def place(self, scratch: Path, target: Path) -> bool:
        """Move a finished file to its place; False if that is outside the folder."""


KEEPERS: ContextVar[tuple[Keeper, ...]] = ContextVar("keepers", default=())  # the innermost first


@contextmanager
def atomic_path(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, which replaces `path` if the block succeeds."""
    target = Path(path)
    scratch = target.parent / f".{target.stem[:100]}.{secrets.token_hex(4)}.partial{target.suffix}"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            with scratch.open("rb+") as written:
                os.fsync(written.fileno())
            if not any(keeper.place(scratch, target) for keeper in KEEPERS.get()):
                scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        remedy = (
            "The disk is full, or your share of it. Make room"
            if error.errno in _NO_ROOM
            else "Check that the folder is writable"
        )
        raise InputError(
            f"Cannot write {target}: {error.strerror or error}. {remedy}, or choose another place."
        ) from error


def scratch_files(path: Path) -> Iterator[Path]:
    """What `atomic_path` left of `path` in processes that were killed."""
    return path.parent.glob(f".{glob.escape(path.stem[:100])}.{'[0-9a-f]' * 8}.partial{path.suffix}")


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8 text atomically."""
    with atomic_path(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def plain(value: Any) -> Any:
    """`value` in JSON's own types: arrays become lists, paths text, NaN and infinities None."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def to_json(value: Any) -> str:
    """Strict JSON, which any parser reads."""
    return json.dumps(plain(value), indent=2, allow_nan=False)


def write_json(path: PathLike, value: Any) -> None:
    """Write strict JSON atomically."""
    write_text(path, to_json(value) + "\n")


def _cell(value: Any) -> Any:
    """A spreadsheet would run text that starts like a formula; an apostrophe keeps it text."""
    value = plain(value)
    if isinstance(value, str) and (value.lstrip().startswith(tuple("=+-@")) or value[:1] in ("\t", "\r")):
        return "'" + value
    return value


def write_csv(path: PathLike, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Write a CSV table atomically. Text beyond ASCII gets the byte-order mark that Excel needs."""
    table = [[_cell(value) for value in row] for row in (header, *rows)]
    ascii_only = all(cell.isascii() for row in table for cell in row if isinstance(cell, str))
    encoding = "utf-8" if ascii_only else "utf-8-sig"
    with atomic_path(path) as scratch, scratch.open("w", newline="", encoding=encoding) as stream:
        csv.writer(stream).writerows(table)


def write_netcdf(path: PathLike, dataset: "xr.Dataset") -> None:
    """Write compressed NetCDF-4 atomically. A variable's own `encoding` (packing, say) is kept."""
    dataset = dataset.copy()
    for variable in dataset.data_vars.values():
        if variable.ndim and variable.dtype.kind in "biuf":
            variable.encoding = {"zlib": True, "complevel": 1, "shuffle": True, **variable.encoding}
            variable.encoding.pop("contiguous", None)
    with atomic_path(path) as scratch:
        try:
            dataset.to_netcdf(scratch, engine="netcdf4", format="NETCDF4")
        except (RuntimeError, OSError) as error:
            # NetCDF calls a full disk "HDF error" or "Permission denied". A plain write tells the truth.
            with scratch.open("ab") as probe:
                probe.write(bytes(_PROBE))
                probe.flush()
                os.fsync(probe.fileno())
            raise OSError(str(error)) from error


def read_json(path: Path, command: str) -> dict[str, Any]:
    """Results of format 1 that `wecjax <command>` stored."""
    try:
        document = json.loads(path.read_text(encoding="utf-8-sig"))
        version = document["format"]
    except (OSError, ValueError, KeyError, TypeError):
        raise _unreadable(path, command) from None
    check_format(version, path)
    return document


def read_netcdf(path: Path, attribute: str, command: str) -> "xr.Dataset":
    """Likewise from NetCDF, where `attribute` holds the format."""
    import xarray as xr

    try:
        dataset = xr.load_dataset(path, engine="netcdf4")
        version = dataset.attrs.pop(attribute)
    except (OSError, RuntimeError, ValueError, KeyError):
        raise _unreadable(path, command) from None
    check_format(version, path)
    return dataset


def _unreadable(path: Path, command: str) -> InputError:
    return InputError(f"{path} is {'damaged' if path.exists() else 'missing'}. Run `wecjax {command}` again.")
